"""Checks of the frames that blocks scale, and of the loads that scale them."""

from collections.abc import Sequence

import numpy as np

from fepost.arrays import Ints
from fepost.diagnostics.frames import sampled_fields
from fepost.diagnostics.stress_level import ABSURD
from fepost.loading.block import TABLES, Block, Term, channel_terms, static_terms
from fepost.loading.frames import frame_numbers, frame_ranges
from fepost.loading.series import LoadSeries
from fepost.loading.vibration.keys import is_timed, is_vibration
from fepost.mesh.results import Results
from fepost.notices import Notice, Severity, Understatement, void, warning
from fepost.readers.model import Model

_ALIKE = 0.5


def unit_load_notices(
    results: Results, blocks: Sequence[Block], loads: Sequence[LoadSeries | None], used_frames: Ints, deck: Model | None
) -> list[Notice]:
    """Hold a job's unit loads against the results as they were read."""
    found = [own for block in blocks for own in not_a_whole_load(results, block)]
    found += not_apart(results, blocks, deck)
    found += [own for block in blocks if block.rotating for own in not_a_turn(results, block.rotating)]
    return found + units_differ(blocks, loads) + unused_loads(results, used_frames, blocks, loads)


def _unit_loads(results: Results, block: Block) -> list[list[Term]]:
    """Give the frames that each column of the block's loads multiplies."""
    if block.channels is None and block.modes is None and any(getattr(block, key) is not None for key in TABLES):
        frames = frame_numbers(block.frames) if block.frames else range(1, len(results.frames) + 1)
        return [[Term(frame)] for frame in frames if block.frames or frame not in _static_frames(block)]
    by_column: dict[str, list[Term]] = {}
    for column, term in channel_terms(block):
        by_column.setdefault(column, []).append(term)
    return list(by_column.values())


def _static_frames(block: Block) -> list[int]:
    return [term.frame for term in static_terms(block) if term.frame and not term.results]


def not_a_whole_load(results: Results, block: Block) -> list[Notice]:
    """A peak or a unit load that is only on the way to its step's load, as if steps had been taken for frames."""
    chosen = [term.frame or 1 for terms in _unit_loads(results, block) for term in terms]
    if block.frames and len(frame_numbers(block.frames)) == 1 and (block.ratio is not None or block.with_zero):
        chosen += frame_numbers(block.frames)
    found: list[Notice] = []
    for number in dict.fromkeys(chosen):
        last, step = number, results.frames[number - 1].step
        while last < len(results.frames) and results.frames[last].step == step:
            last += 1
        fields = sampled_fields(results, range(number - 1, last))
        if last == number or not 0 < np.abs(fields).max() < ABSURD:
            continue
        sizes = np.linalg.norm(fields, axis=1)
        is_ramp = (np.diff(sizes) > 0).all() and fields[0] @ fields[-1] >= 0.98 * sizes[0] * sizes[-1]
        if is_ramp and sizes[0] < 0.98 * sizes[-1]:
            text = (
                f"frame {number} is not the end of step {step}: it has {sizes[0] / sizes[-1]:.0%} of the stress of "
                f"frame {last}, which is. Frames count increments, not steps; `fepost info` lists them."
            )
            # Without times, the frames of a table may be load cases that only look like a ramp.
            is_timed = results.frames[last - 1].time > results.frames[number - 1].time > 0
            found.append(
                Understatement("not-end-of-step", Severity.WARNING, text, sizes[-1] / sizes[0] if is_timed else 1)
            )
    return found


def not_apart(results: Results, blocks: Sequence[Block], deck: Model | None) -> list[Notice]:
    """Unit loads of which one holds another, since a solver keeps a step's loads in the next."""
    loads = [
        [(results.frames[(term.frame or 1) - 1].step, term.scale) for term in terms]
        for block in blocks
        for terms in _unit_loads(results, block)
    ]
    used = {step for load in loads for step, _ in load}
    used |= {results.frames[frame - 1].step for block in blocks for frame in _static_frames(block)}
    carried = sorted(deck.carried_loads if deck else ())
    for first, second in carried:
        # A channel may take the difference of two steps that both bear the load.
        bearing = {first} | {later for earlier, later in carried if earlier == first}
        in_second = [load for load in loads if second in dict(load)]
        if first in used and any(sum(scale for step, scale in load if step in bearing) for load in in_second):
            text = (
                f"in the deck, step {second} still bears the load of step {first}, so its frame is no unit load. "
                "Take it off with OP=NEW on *CLOAD, *DLOAD or *BOUNDARY, or by the initial temperature, "
                "and solve again."
            )
            return [void("carried-load", text)]
    return []


def not_a_turn(results: Results, frames: Sequence[int]) -> list[Notice]:
    """Look for two frames of a rotating block that are not the same load, turned by 90°."""
    fields = sampled_fields(results, [frame - 1 for frame in frames])
    if not 0 < np.abs(fields).max() < ABSURD:
        return []
    sizes = np.linalg.norm(fields, axis=1)
    if abs(fields[0] @ fields[1]) <= _ALIKE * sizes.prod() and sizes.min() >= _ALIKE * sizes.max():
        return []
    text = (
        f"frames {frames[0]} and {frames[1]} do not look like one load, turned by 90°: they have much in common, or "
        "differ in size. Each must hold the bending alone. A steady torque or force goes into static."
    )
    return [void("not-a-turn", text)]


def units_differ(blocks: Sequence[Block], loads: Sequence[LoadSeries | None]) -> list[Notice]:
    """One channel with one scale, in files that give it different units. A column's unit converts nothing."""
    seen: dict[object, tuple[str, str]] = {}
    for block, series in zip(blocks, loads, strict=True):
        if series is None or is_timed(block):
            continue
        for key, term in channel_terms(block):
            if not (unit := series.unit(series.column(key))):
                continue
            other, source = seen.setdefault((key, term.frame, term.scale * block.scale), (unit, series.source))
            if other != unit:
                text = (
                    f'"{key}" is in {other} in {source} and in {unit} in {series.source}, but has the same scale. '
                    "Give one of the blocks its own channels, or a scale."
                )
                return [void("units", text)]
    return []


def unused_loads(
    results: Results, used_frames: Ints, blocks: Sequence[Block], loads: Sequence[LoadSeries | None]
) -> list[Notice]:
    """A column of loads and a frame that no block uses, as a forgotten channel leaves them."""
    steps = np.array([frame.step for frame in results.frames])
    used = np.isin(np.arange(len(steps)), used_frames)
    # The other increments of a step that is used are no loads of their own.
    spare = np.flatnonzero(~(np.isin(steps, steps[used]) if len(set(steps)) > 1 else used)) + 1
    by_source: dict[str, tuple[LoadSeries, set[int]]] = {}
    for block, series in zip(blocks, loads, strict=True):
        if series and block.channels and not is_vibration(block):
            columns = by_source.setdefault(series.source, (series, set()))[1]
            columns.update(series.column(key) for key, _ in channel_terms(block))
    found = []
    for series, columns in by_source.values():
        idle = [
            title
            for column, title in enumerate(series.titles())
            if column not in columns and np.ptp(series.values[:, column]) > 0 and not series.looks_like_time(column)
        ]
        if idle and len(spare):
            text = (
                f"no block uses {', '.join(idle[:6])} of {series.source}, and none uses "
                f"frame{'s' if len(spare) > 1 else ''} {frame_ranges(spare.tolist())}. "
                "If they belong together, add them to channels."
            )
            found.append(warning("unused-load", text))
    return found
