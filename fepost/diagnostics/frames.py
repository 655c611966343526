"""Checks for a choice of frames that is probably not what the user means."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.diagnostics.solved import Solved
from fepost.diagnostics.stress_level import ABSURD
from fepost.loading.block import Block, channel_terms
from fepost.loading.frames import frame_ranges
from fepost.loading.programme import Programme, Stage, block_places
from fepost.loading.vibration.keys import is_vibration
from fepost.mesh.results import Results
from fepost.notices import Notice, void_if, warning

_SAMPLE_NODES = 4000


def sampled_fields(results: Results, frames: Ints | Sequence[int]) -> Floats:
    """A row for each of these frames, of the stresses at some nodes."""
    sample = np.nan_to_num(results.stress[:: max(1, results.stress.size // (6 * 16 * _SAMPLE_NODES))])
    return np.asarray(sample.transpose(1, 0, 2).reshape(sample.shape[1], -1)[frames])


def not_a_cycle(results: Results, stage: Stage) -> list[Notice]:
    """Frames that look like a constant stress, a ramp without its start, or separate load cases."""
    if len(stage.chosen) < 2:
        return []
    frames, chosen = frame_ranges(stage.chosen), stage.weights.frames[-len(stage.chosen) :, 0]
    with_zero = len(stage.weights.frames) > len(chosen)
    fields = sampled_fields(results, chosen)
    if not np.abs(fields).max() < ABSURD:
        return []
    sizes = np.linalg.norm(fields, axis=1)
    if not with_zero and np.ptp(fields, axis=0).max() <= 1e-5 * np.abs(fields).max():
        text = f"frames {frames} hold the same stresses, so nothing alternates. Check the loads of the steps."
        return [warning("nothing-alternates", text)]
    if sizes.min() <= 1e-3 * sizes.max():
        return []
    directions = fields / sizes[:, np.newaxis]
    steps = np.diff(sizes) / sizes.max()
    first, second = (results.frames[frame] for frame in chosen[:2])
    starts_to_load = sizes.argmin() == 0 and (first.increment, first.step) == (1, second.step)
    is_ramp = steps.min() > -1e-4 or steps.max() < 1e-4 or starts_to_load
    if is_ramp and not with_zero and (directions @ directions[sizes.argmax()]).min() > 0.9:
        text = (
            f"frames {frames} are a ramp without the unloaded state: the cycle runs from "
            f"{sizes.min() / sizes.max():.0%} of the peak load to the peak. "
            "If the load is released, add --with-zero (in a job: with_zero = true)."
        )
        return [warning("ramp", text)]
    if not stage.is_envelope and len(fields) <= 24 and np.abs(np.triu(directions @ directions.T, 1)).max() < 0.5:
        text = (
            f"frames {frames} look like separate load cases, yet they are taken as the instants of one cycle. "
            "To cycle one of them, use --frames and --ratio (in a job: frames and ratio). "
            "To combine them, give a block loads and channels. If any may follow any other, "
            'state counting = "envelope".'
        )
        return [warning("load-cases", text)]
    return []


def loading_notices(results: Results, blocks: Sequence[Block], programme: Programme) -> list[Notice]:
    """Hold a job's blocks against the results as they were read. This includes the reader's own notices."""
    found = [decided_by_blocks(notice, results, blocks, programme) for notice in results.notices]
    if any(map(is_vibration, blocks)):
        found = [notice for notice in found if notice.code != "steps-left-out"]
        found += [notice for stage in programme if stage.excitation for notice in stage.notices]
    return found


def decided_by_blocks(notice: Notice, results: Results, blocks: Sequence[Block], programme: Programme) -> Notice:
    """Make a reader's notice void where the blocks take the frames that it is about as they stand."""
    if notice.code == "step-without-stress":
        is_void = any(
            block.frames is None and block.loads is None and block.histogram is None and not channel_terms(block)
            for block in blocks
            if not is_vibration(block)
        )
    elif notice.code == "perturbation-steps":
        is_void = any(
            block.static is None and any(results.frames[frame - 1].is_perturbation for frame in _named(block, stage))
            for block, stage in zip(blocks, programme, strict=True)
            if not _adds_base_state(results, block)
        )
    else:
        return notice
    return void_if(is_void, notice.code, notice.text)


def _named(block: Block, stage: Stage) -> list[int]:
    return [*stage.chosen, *(term.frame or 1 for _, term in channel_terms(block))]


def _adds_base_state(results: Results, block: Block) -> bool:
    """Whether one of the block's channels is a general step."""
    return any(not results.frames[(term.frame or 1) - 1].is_perturbation for _, term in channel_terms(block))


def without_unloaded_state(solved: Solved, results: Results, blocks: Sequence[Block], notice: Notice) -> list[Notice]:
    """Void the notice on a ramp where the solver's increments made it, and the cycle from zero fails the check."""
    programme = from_unloaded(solved.method.programme, results, blocks, notice)
    if programme == list(solved.method.programme):
        return []
    broken = solved.compare(solved.method.changed(programme), solved.passes)[1]
    return solved.notices("ramp", broken, broken, f"{notice.text} From zero, the check fails at {{place}}.")


def from_unloaded(given: Programme, results: Results, blocks: Sequence[Block], notice: Notice) -> list[Stage]:
    """Add the unloaded state to the blocks that this notice is about, if they are the solver's increments."""
    programme = list(given)
    for number, (place, stage) in enumerate(zip(block_places(programme), programme, strict=True)):
        block, (frames, factors) = blocks[place], stage.weights
        first, second = (results.frames[frame] for frame in frames[:2, 0])
        is_increments = first.step == second.step and 0 < first.time < second.time
        if block.frames is None and is_increments and notice in not_a_cycle(results, stage):
            unloaded = np.append(0.0, factors[0, 1:])
            weights = stage.weights._replace(
                frames=np.vstack([frames[:1], frames]), factors=np.vstack([unloaded, factors])
            )
            times = None if stage.times is None else np.append(0.0, stage.times + first.time)
            programme[number] = replace(stage, weights=weights, times=times)
    return programme
