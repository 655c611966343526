"""Checks for results that rest on the S-N curve at lives so short that it does not hold."""

from collections.abc import Sequence

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.diagnostics.solved import Solved
from fepost.loading.cycle_content import cycle_counts, largest_cycles
from fepost.loading.history import Weights
from fepost.loading.programme import Stage, life_unit
from fepost.loading.static import static_stress
from fepost.material.by_node import ratio_of
from fepost.material.plausibility import LOW_CYCLE
from fepost.material.tables import FATIGUE
from fepost.notices import Notice, void, void_if, warning
from fepost.solvers.solve import solve_chunk
from fepost.solvers.solver import Chunk

_MARGIN = 1.05


def low_cycle_notices(solved: Solved) -> list[Notice]:
    method, evaluation = solved.method, solved.evaluation
    if not (method.rule.uses_criterion and method.rule.uses_cycles) or evaluation.damage is None:
        return []
    # No cycle's NESF at LOW_CYCLE repeats exceeds this, which spares most nodes a second look.
    fewest = min(n * _largest_cycles(stage) for n, stage in zip(method.repeats, method.programme, strict=True))
    ceiling = evaluation.nesf * max(LOW_CYCLE / fewest, 1.0) ** (1 / solved.slopes[0])
    lowest = min(1 / solved.required_load, solved.worst_nesf if fewest < LOW_CYCLE else np.inf)
    candidates = (ceiling >= lowest) & ((fewest < LOW_CYCLE) | (evaluation.damage >= fewest / LOW_CYCLE))
    level = _largest_cycle_nesf(solved, candidates, method.programme, LOW_CYCLE)
    return [*_short_lives(solved, level), *_at_breaking_load(solved, level)]


def _largest_cycles(stage: Stage) -> float:
    """Give how often at least the largest cycle occurs in one pass. Under a PSD it is one of about 3.2
    times the RMS."""
    if not (stage.excitation and stage.is_spectral):
        return 0.5
    m0, _, m2, _ = stage.excitation.moments.diagonal(axis1=1, axis2=2)
    return 0.005 * stage.excitation.duration * float(np.sqrt(np.min(m2[m0 > 0] / m0[m0 > 0], initial=1e18)))


def _largest_cycle_nesf(solved: Solved, chosen: Bools, stages: Sequence[Stage], repeats: float) -> Floats:
    """The NESF that the largest cycle of these blocks has by itself, applied so many times."""
    if not chosen.any():
        return np.zeros(len(chosen))
    on_static = Weights(np.array([[0, 2], [1, 2]]), np.ones((2, 2)))
    alone = solved.method.changed([Stage(on_static, (), repeats, False, None, None, None, static=1)], rule="miner")

    def nesf(frames: Floats, stage: Stage) -> Floats:
        static = static_stress(frames, stage)
        return solve_chunk(alone, Chunk(np.hstack([largest_cycles(frames, stage.weights) - static, static])))["nesf"]

    level = solved.at(chosen, lambda frames: np.max([nesf(frames, stage) for stage in stages], axis=0))
    strengths = solved.method.strengths
    weakest = ratio_of(strengths, FATIGUE, solved.rows)
    if solved.method.criterion.has_static_strength:
        weakest = np.minimum(weakest, ratio_of(strengths, "ultimate_strength", solved.rows))
    level /= weakest
    # Beside discs, the frames hold the local stress.
    support = solved.evaluation.support_factor
    return level / np.fmax(support, 1.0) if solved.discs and support is not None else level


def _short_lives(solved: Solved, level: Floats) -> list[Notice]:
    """Lives below LOW_CYCLE, at the given load or at the one that the check asks the part to survive."""
    short, unfounded = level > 1, solved.passes & (level * solved.required_load > 1)
    if unfounded.any():
        text = (
            f"{solved.place(unfounded, level)} keeps to the check only by the S-N curve below {LOW_CYCLE:.0f} cycles, "
            "where it does not hold. Lower the load of its largest cycle, or use a strain-life criterion, "
            "such as brown-miller."
        )
        return [void("low-cycle", text)]
    text = f"some lives are below {LOW_CYCLE:.0f} cycles, where the S-N curve does not hold."
    return [warning("low-cycle", text)] if short.any() else []


def _at_breaking_load(solved: Solved, level: Floats) -> list[Notice]:
    """A safety factor that is high because there are so few cycles."""
    programme = solved.method.programme
    if life_unit(programme) == "cycles" or not 0 < solved.worst_nesf < 1:
        return []
    beyond = level > _MARGIN * solved.worst_nesf
    once = [stage for stage in programme if stage.rainflow and stage.repeats is None]
    is_limited = solved.check is not None and solved.check.min_safety_factor is not None
    if beyond.any():
        text = (
            f"the safety factor takes the largest cycle at {solved.place(beyond, level)} to a life below "
            f"{LOW_CYCLE:.0f}, where the S-N curve does not hold, so it may be far too high."
        )
        if not once:
            return [warning("low-cycle", f"{text} Check the repeats, and go by the damage or the life.")]
    elif once and len(programme) > 1 and is_limited and (short := _short_and_damaging(solved, once)).any():
        text = f"the safety factor at {solved.place(short)} counts a short history that is above the fatigue limit."
    else:
        return []
    remedy = "It is for one pass of the history. State in repeats how many the part must bear."
    return [void_if(is_limited, "history-applied-once", f"{text} {remedy}")]


def _short_and_damaging(solved: Solved, stages: Sequence[Stage]) -> Bools:
    """The nodes that pass, but would not bear one of these blocks for long, and see few cycles in it."""
    knee, found = solved.method.material.knee_cycles, np.zeros(len(solved.rows), bool)
    assert knee
    for stage in stages:
        candidates = solved.fails_with(cycles=2 * knee)
        damaging = _largest_cycle_nesf(solved, candidates, [stage], knee) * solved.required_load > 1

        def equivalent(frames: Floats, stage: Stage = stage) -> Floats:
            return cycle_counts(frames, stage.weights, solved.slopes[0]).equivalent

        found |= solved.at(damaging, equivalent, np.inf) < LOW_CYCLE
    return found
