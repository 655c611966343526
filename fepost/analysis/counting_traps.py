"""Warnings for cycles that the chosen blocks and counting leave out, judged at one node."""

import numpy as np

from fepost.accumulation.verdicts import Task
from fepost.arrays import Floats
from fepost.criteria.criterion import PlaneCriterion
from fepost.jit.kernel import kernel_input
from fepost.loading.history import history_of
from fepost.loading.programme import Programme
from fepost.loading.proportionality import nonproportionality, spread_weights
from fepost.loading.rainflow import rainflow

_LARGE_REVERSAL = 0.5
_LARGER = 1.05
_FAR_FROM_PROPORTIONAL = 0.3
_TO_TENSOR_NORM = np.sqrt([1, 1, 1, 2, 2, 2])


def counting_traps(task: Task, frames: Floats, place: str) -> list[str]:
    """At the node with these frames (frames, 6)."""
    if not task.rule.uses_cycles:
        return []
    return _change_over(task.programme, frames, place) + _not_proportional(task, frames, place)


def several_cycles(programme: Programme, frames: Floats, place: str) -> list[str]:
    """A history that holds more than one large cycle, and is not counted."""
    found = []
    for number, stage in enumerate(programme, 1):
        if stage.rainflow or len(stage.weights.frames) < 4:
            continue
        history = history_of(frames, stage.weights) * _TO_TENSOR_NORM
        history -= history.mean(axis=0)
        signal = history @ np.linalg.eigh(history.T @ history)[1][:, -1]
        cycles = _large_cycles(signal)
        if cycles > 1:
            found.append(
                f"the history{f' of block {number}' * (len(programme) > 1)} at {place} holds {cycles} large cycles, "
                "but counts as one, so damage is too low. "
                'Add --counting rainflow (in a job: counting = "rainflow"), or choose the frames of one cycle.'
            )
    return found


def _large_cycles(signal: Floats) -> int:
    return int(np.count_nonzero(rainflow(signal)[:, 0] > _LARGE_REVERSAL * np.ptp(signal)))


def _change_over(programme: Programme, frames: Floats, place: str) -> list[str]:
    if len(programme) < 2:
        return []
    histories = [history_of(frames, stage.weights) * _TO_TENSOR_NORM for stage in programme]
    within = max(_longest_chord(history)[0] for history in histories)
    overall, *ends = _longest_chord(np.concatenate(histories))
    if overall <= _LARGER * within or overall <= 1e-9 * np.abs(histories[0]).max():
        return []
    first, second = sorted(np.searchsorted(np.cumsum([len(h) for h in histories]), ends, "right") + 1)
    return [
        f"at {place}, the change from block {first} to block {second} is a larger cycle than any block holds, and is "
        "not counted. Add a block for it that repeats as often as the change occurs."
    ]


def _longest_chord(points: Floats) -> tuple[float, int, int]:
    """Its length and ends, by going to the farthest point again and again."""
    start = end = 0
    for _ in range(4):
        start, end = end, int(np.linalg.norm(points - points[end], axis=1).argmax())
    return float(np.linalg.norm(points[end] - points[start])), start, end


def _not_proportional(task: Task, frames: Floats, place: str) -> list[str]:
    counted = [stage for stage in task.programme if stage.rainflow]
    if isinstance(task.criterion, PlaneCriterion) or not counted:
        return []
    if all(_is_constant(history_of(frames, stage.weights)) for stage in counted):
        return []
    factor = max(nonproportionality(kernel_input(frames[np.newaxis]), [own])[0] for own in spread_weights(counted))
    return [
        f"the history at {place} is far from proportional ({factor:.2f} of 1). An invariant criterion finds its cycles "
        "along one direction of stress, and misses those across it. Use a plane criterion such as findley."
    ] * bool(factor > _FAR_FROM_PROPORTIONAL)


def _is_constant(history: Floats) -> bool:
    return bool(np.ptp(history, axis=0).max() <= 1e-9 * np.abs(history).max())
