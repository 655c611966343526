"""The cycles that one plane sees over all blocks."""

import math
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.jit.kernel import inlined, internal, kernel
from fepost.jit.lanes import WIDTH
from fepost.loading.history import hydrostatic_max
from fepost.loading.rainflow import FIRST, SECOND, cycle_count
from fepost.loading.spectrum import COUNT, PEAK_STRESS, Spectrum
from fepost.planes.counting import Signals, count_block, fill_span_maxima, project, repeat_start
from fepost.planes.histories import CYCLE, Blocks, Histories, path_of
from fepost.planes.measures import (
    HYDROSTATIC_MAX,
    INSTANT_NORMAL,
    INSTANT_SHEAR,
    NORMAL_AMPLITUDE,
    NORMAL_MAX,
    SHEAR_AMPLITUDE,
    SHEAR_MEAN,
    PlaneScratch,
    keep_measures,
    on_plane,
    shear_mean,
    stresses_on,
)
from fepost.planes.transition import Extremes, add_transition, keep_normal_stress, no_extremes, widened
from fepost.planes.true_stress import add_to_counted, add_to_cycle, add_to_transition
from fepost.tensors.components import HYDROSTATIC, Deviator, deviator, inner, resolver
from fepost.tensors.vectors import Vector


class _Count(NamedTuple):
    """What the counter holds of a block."""

    cycles: int
    first: int
    """The sample at which the count starts."""
    lowest: float
    highest: float
    """These two are the extremes of the signal that was counted."""


class Pieces(NamedTuple):
    """Short stretches that stand for the small cycles which a digest leaves out. A whole history has none."""

    first: Ints
    """(blocks + 1,): each block's first piece, by its place in the histories."""
    weights: Floats
    """By the same place: how many stretches like it each stands for."""
    is_kept: Bools
    """By sample: whether it is counted elsewhere in the digest too."""


def no_pieces(blocks: int) -> Pieces:
    return Pieces(np.zeros(blocks + 1, np.int64), np.empty(0), np.empty(0, bool))


class Node(NamedTuple):
    """One node's loading, with one thread's working arrays."""

    blocks: Blocks
    histories: Histories
    signals: Signals
    scratch: PlaneScratch
    pieces: Pieces
    stress: Any = None
    """For strain-life, the histories above are those of the strain, and this is their `TrueStress`."""


@inlined
def _peak_stress(node: Node, block: int, count: int) -> float:
    peak = -math.inf
    for t in range(count):
        peak = max(peak, node.histories.peaks[node.blocks.starts[block] + t])
    return peak


@internal
def add_cycle(node: Node, block: int, normal: Vector, spectrum: Spectrum) -> None:
    """Add a block that is one cycle."""
    path, count = path_of(node.blocks, node.histories, block), node.histories.counts[block]
    found, cycle = (
        on_plane(path.states, count, path.mean, normal, node.scratch),
        spectrum.cycles[spectrum.starts[block]],
    )
    wanted, cycle[COUNT] = node.blocks.wanted, 1.0
    keep_measures(found, cycle)
    add_to_cycle(node.stress, node.blocks, block, normal, node.signals, cycle)
    if wanted.shear_mean:
        cycle[SHEAR_MEAN] = shear_mean(path.mean, normal, found, node.scratch)
    if wanted.hydrostatic_max:
        cycle[HYDROSTATIC_MAX] = hydrostatic_max(path, count)
    if wanted.peak_stress:
        cycle[PEAK_STRESS] = _peak_stress(node, block, count)
    worst = -math.inf
    for t in range(count if wanted.instant else 0):
        shear, stress = stresses_on(path, t, normal)
        if shear + node.blocks.instant_weight * stress > worst:
            worst, cycle[INSTANT_SHEAR], cycle[INSTANT_NORMAL] = (
                shear + node.blocks.instant_weight * stress,
                shear,
                stress,
            )
    spectrum.starts[block + 1] = spectrum.starts[block] + 1


@inlined
def _fill_highest(node: Node, block: int, resolved: Deviator, counted: _Count, highest: Floats) -> tuple[float, float]:
    """Find each cycle's highest value of σH plus a resolved deviator. Returns the extremes of the whole block."""
    extremes = project(node.blocks, node.histories, block, resolved, 1.0, node.signals.beside)
    repeat_start(node.signals.beside, node.histories.counts[block], counted.first)
    fill_span_maxima(node.signals, counted.cycles, highest)
    return extremes


@inlined
def _add_counted(
    node: Node, block: int, normal: Vector, direction: Vector, counted: _Count, cycles: Floats
) -> Extremes:
    """Fill rows from the counter. The signals are scaled and have no mean, so both are put back at the end."""
    histories, signals, wanted = node.histories, node.signals, node.blocks.wanted
    found, scale = signals.counter.cycles, histories.scales[block]
    samples, mean_pressure = histories.counts[block], histories.means[block, HYDROSTATIC]
    mean = inner(resolver(normal, normal), deviator(histories.means, block)) + mean_pressure
    mean_shear = inner(resolver(normal, direction), deviator(histories.means, block))
    lowest, highest, pressure = counted.lowest, counted.highest, 0.0
    if wanted.peak_stress:
        for t in range(samples):
            signals.beside[t] = histories.peaks[node.blocks.starts[block] + t]
        repeat_start(signals.beside, samples, counted.first)
        fill_span_maxima(signals, counted.cycles, cycles[:, PEAK_STRESS])
    if wanted.hydrostatic_max:
        pressure = _fill_highest(node, block, (0.0, 0.0, 0.0, 0.0, 0.0), counted, cycles[:, HYDROSTATIC_MAX])[1]
    if not node.blocks.by_normal_stress and (wanted.normal_max or wanted.normal_range):
        lowest, highest = _fill_highest(node, block, resolver(normal, normal), counted, cycles[:, NORMAL_MAX])
        if wanted.normal_range:  # the lowest value is the highest of the negative
            for t in range(samples + counted.first + 1):
                signals.beside[t] = -signals.beside[t]
            fill_span_maxima(signals, counted.cycles, cycles[:, NORMAL_AMPLITUDE])
    for k in range(counted.cycles):
        one, other, cycle = (
            scale * signals.counted[found[k, FIRST]],
            scale * signals.counted[found[k, SECOND]],
            cycles[k],
        )
        cycle[COUNT], hydrostatic = cycle_count(found, k), mean_pressure + scale * cycle[HYDROSTATIC_MAX]
        if node.blocks.by_normal_stress:
            cycle[SHEAR_AMPLITUDE] = 0.0
            keep_normal_stress(cycle, mean + min(one, other), mean + max(one, other), hydrostatic, math.inf)
        else:
            cycle[SHEAR_AMPLITUDE], cycle[SHEAR_MEAN] = abs(one - other) / 2, abs(mean_shear + (one + other) / 2)
            high = mean + scale * cycle[NORMAL_MAX]
            low = mean - scale * cycle[NORMAL_AMPLITUDE] if wanted.normal_range else high
            keep_normal_stress(cycle, low, high, hydrostatic, node.blocks.normal_limits[block] * cycle[SHEAR_AMPLITUDE])
    shear_low, shear_high = mean_shear + scale * counted.lowest, mean_shear + scale * counted.highest
    return Extremes(
        shear_low, shear_high, mean + scale * lowest, mean + scale * highest, mean_pressure + scale * pressure
    )


@internal
def _add_still(node: Node, block: int, normal: Vector, spectrum: Spectrum) -> None:
    """Add a rainflow block that has no cycles, for the sake of its static stress."""
    cycle, means = spectrum.cycles[spectrum.starts[block]], node.histories.means
    stress = inner(resolver(normal, normal), deviator(means, block)) + means[block, HYDROSTATIC]
    cycle[COUNT], cycle[SHEAR_AMPLITUDE], cycle[SHEAR_MEAN] = node.blocks.still_count, 0.0, 0.0
    keep_normal_stress(cycle, stress, stress, means[block, HYDROSTATIC], math.inf)
    if node.blocks.wanted.peak_stress:
        cycle[PEAK_STRESS] = _peak_stress(node, block, node.blocks.starts[block + 1] - node.blocks.starts[block])
    spectrum.starts[block + 1] = spectrum.starts[block] + 1


@inlined
def _count(node: Node, path: int, normal: Vector, direction: Vector) -> _Count:
    blocks, histories = node.blocks, node.histories
    weights = resolver(normal, normal if blocks.by_normal_stress else direction)
    low, high = project(blocks, histories, path, weights, 1.0 * blocks.by_normal_stress, node.signals.counted)
    cycles, first = count_block(blocks, histories, path, high, node.signals)
    return _Count(cycles, first, 1.0 * low, 1.0 * high)


@inlined
def _weigh_piece(node: Node, piece: int, count: int, cycles: Floats) -> int:
    """Keep those of a piece's rows that the digest lacks, and return their number. The largest cycle closes last."""
    is_kept, found, rows = node.pieces.is_kept[node.blocks.starts[piece] :], node.signals.counter.cycles, 0
    for k in range(count - 1):
        if not (is_kept[found[k, FIRST] % WIDTH] and is_kept[found[k, SECOND] % WIDTH]):
            for column in range(cycles.shape[1]):
                cycles[rows, column] = cycles[k, column]
            cycles[rows, COUNT] = node.pieces.weights[piece]
            rows += 1
    return rows


@kernel
def fill_spectra(node: Node, own: Spectrum, twin: Spectrum, normal: Vector, direction: Vector, with_twin: bool) -> None:
    """Rainflow follows the shear along `direction`. The twin plane, normal to that, has the same shear cycles."""
    blocks, histories, pieces = node.blocks, node.histories, node.pieces.first
    on_own, on_twin = no_extremes(), no_extremes()
    for block in range(len(blocks.counting)):
        own.starts[block + 1], twin.starts[block + 1] = own.starts[block], twin.starts[block]
        is_counted = blocks.counting[block] != CYCLE and histories.counts[block] > 0
        for piece in range(pieces[block] - 1, pieces[block + 1]):
            path = block if piece < pieces[block] else piece
            counted = _count(node, path, normal, direction) if is_counted else _Count(0, 0, 0.0, 0.0)
            for side in range(1 + with_twin):
                spectrum, n, d = (twin, direction, normal) if side else (own, normal, direction)
                cycles = spectrum.cycles[spectrum.starts[block + 1] :]
                if is_counted:
                    extremes = _add_counted(node, path, n, d, counted, cycles)
                    add_to_counted(node.stress, blocks, path, n, node.signals, counted.first, cycles[: counted.cycles])
                    on_own, on_twin = (
                        (on_own, widened(on_twin, extremes)) if side else (widened(on_own, extremes), on_twin)
                    )
                    rows = counted.cycles if path == block else _weigh_piece(node, path, counted.cycles, cycles)
                    spectrum.starts[block + 1] += rows
                elif blocks.counting[block] == CYCLE:
                    add_cycle(node, block, n, spectrum)
                elif blocks.still_count >= 0:
                    _add_still(node, block, n, spectrum)
    for side in range(1 + with_twin if blocks.transitions else 0):
        spectrum, n, d, extremes = (twin, direction, normal, on_twin) if side else (own, normal, direction, on_own)
        add_transition(blocks, histories, n, d, extremes, node.scratch, spectrum)
        add_to_transition(node.stress, blocks, n, node.signals, spectrum.cycles[spectrum.starts[-2]])
