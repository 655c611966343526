"""Warnings for a choice of frames that is probably not what the user means."""

from collections.abc import Sequence

import numpy as np

from fepost.analysis.traps import ABSURD
from fepost.arrays import Floats, Ints
from fepost.loading.block import Block, channel_terms
from fepost.loading.frames import frame_numbers, frame_ranges
from fepost.loading.programme import Stage
from fepost.mesh.results import Results
from fepost.readers.model import Model

_SAMPLE_NODES = 4000


def _fields(results: Results, frames: Ints | Sequence[int]) -> Floats:
    """A row for each of these frames, of the stresses at some nodes."""
    sample = np.nan_to_num(results.stress[:: max(1, results.stress.size // (6 * 16 * _SAMPLE_NODES))])
    return np.asarray(sample.transpose(1, 0, 2).reshape(sample.shape[1], -1)[frames])


def not_a_cycle(results: Results, stage: Stage) -> list[str]:
    """Frames that look like a constant stress, a ramp without its start, or separate load cases."""
    if len(stage.chosen) < 2:
        return []
    frames, chosen = frame_ranges(stage.chosen), stage.weights.frames[-len(stage.chosen) :, 0]
    with_zero = len(stage.weights.frames) > len(chosen)
    fields = _fields(results, chosen)
    if not np.abs(fields).max() < ABSURD:
        return []
    sizes = np.linalg.norm(fields, axis=1)
    if not with_zero and np.ptp(fields, axis=0).max() <= 1e-5 * np.abs(fields).max():
        return [f"frames {frames} hold the same stresses, so nothing alternates. Check the loads of the steps."]
    if sizes.min() <= 1e-3 * sizes.max():
        return []
    directions = fields / sizes[:, np.newaxis]
    steps = np.diff(sizes) / sizes.max()
    first, second = (results.frames[frame] for frame in chosen[:2])
    starts_to_load = sizes.argmin() == 0 and (first.increment, first.step) == (1, second.step)
    is_ramp = steps.min() > -1e-4 or steps.max() < 1e-4 or starts_to_load
    if is_ramp and not with_zero and (directions @ directions[sizes.argmax()]).min() > 0.9:
        return [
            f"frames {frames} are a ramp without the unloaded state: the cycle runs from "
            f"{sizes.min() / sizes.max():.0%} of the peak load to the peak. "
            "If the load is released, add --with-zero (in a job: with_zero = true)."
        ]
    if len(fields) <= 24 and np.abs(np.triu(directions @ directions.T, 1)).max() < 0.5:
        return [
            f"frames {frames} look like separate load cases, yet they are taken as the instants of one cycle. "
            "To cycle one of them, use --frames and --ratio (in a job: frames and ratio). "
            "To combine them, give a job's block loads and channels."
        ]
    return []


def not_a_whole_load(results: Results, block: Block) -> list[str]:
    """A peak or a unit load that is only on the way to its step's load, as if steps had been taken for frames."""
    chosen = [term.frame or 1 for _, term in channel_terms(block)]
    chosen += frame_numbers(block.frames) if block.frames and block.ratio is not None else ()
    found = []
    for number in dict.fromkeys(chosen):
        last, step = number, results.frames[number - 1].step
        while last < len(results.frames) and results.frames[last].step == step:
            last += 1
        fields = _fields(results, range(number - 1, last))
        if last == number or not 0 < np.abs(fields).max() < ABSURD:
            continue
        sizes = np.linalg.norm(fields, axis=1)
        is_ramp = (np.diff(sizes) > 0).all() and fields[0] @ fields[-1] >= 0.98 * sizes[0] * sizes[-1]
        if is_ramp and sizes[0] < 0.98 * sizes[-1]:
            found.append(
                f"frame {number} is not the end of step {step}: it has {sizes[0] / sizes[-1]:.0%} of the stress of "
                f"frame {last}, which is. Frames count increments, not steps; `fepost info` lists them."
            )
    return found


def not_apart(results: Results, block: Block, deck: Model | None) -> list[str]:
    """Unit loads of which one holds another, since a solver keeps a step's loads in the next."""
    steps = {results.frames[(term.frame or 1) - 1].step for _, term in channel_terms(block)}
    return [
        f"in the deck, step {second} still bears the load of step {first}, so its frame is no unit load. "
        "Add OP=NEW to its *CLOAD or *DLOAD, and solve again."
        for first, second in sorted(deck.carried_loads if deck else ())
        if {first, second} <= steps
    ][:1]
