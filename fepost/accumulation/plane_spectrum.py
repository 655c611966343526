"""The cycles that one plane sees over all blocks."""

import math
from typing import NamedTuple

from fepost.accumulation.counted import Signals, count_block, fill_span_maxima, project, repeat_start
from fepost.accumulation.histories import CYCLE, Blocks, Histories, path_of
from fepost.criteria.planes.exact import on_plane, shear_mean
from fepost.criteria.planes.scratch import PlaneScratch
from fepost.jit.kernel import inlined, internal, kernel
from fepost.loading.rainflow import FIRST, SECOND, cycle_count
from fepost.rules.spectrum import COUNT, EXTRA, PEAK_STRESS, SHEAR_MEAN, Spectrum
from fepost.tensors.components import HYDROSTATIC, deviator, inner, resolver
from fepost.tensors.vectors import Vector


class Node(NamedTuple):
    """One node's loading, with one thread's working arrays."""

    blocks: Blocks
    histories: Histories
    extra: int
    signals: Signals
    scratch: PlaneScratch


@internal
def _add_cycle(node: Node, block: int, normal: Vector, spectrum: Spectrum) -> None:
    path, count = path_of(node.blocks, node.histories, block), node.histories.counts[block]
    found, row = on_plane(path.states, count, path.mean, normal, node.scratch), spectrum.cycles[spectrum.starts[block]]
    row[0], row[1], row[2], row[COUNT] = found.shear_amplitude, found.normal_amplitude, found.normal_mean, 1.0
    if node.extra == SHEAR_MEAN:
        row[EXTRA] = shear_mean(path.mean, normal, found, node.scratch)
    elif node.extra == PEAK_STRESS:
        row[EXTRA] = -math.inf
        for t in range(count):
            row[EXTRA] = max(row[EXTRA], node.histories.peaks[node.blocks.starts[block] + t])
    spectrum.starts[block + 1] = spectrum.starts[block] + 1


@internal
def _add_counted(node: Node, block: int, normal: Vector, count: int, first: int, spectrum: Spectrum) -> None:
    """From the cycles in the counter. Those of shear have σn,max as their mean, and no normal amplitude."""
    histories, signals, start = node.histories, node.signals, spectrum.starts[block]
    cycles, rows, scale = signals.counter.cycles, spectrum.cycles[start : start + count], histories.scales[block]
    to_normal, samples = resolver(normal, normal), histories.counts[block]
    mean = inner(to_normal, deviator(histories.means, block)) + histories.means[block, HYDROSTATIC]
    if node.extra == PEAK_STRESS:
        for t in range(samples):
            signals.beside[t] = histories.peaks[node.blocks.starts[block] + t]
        repeat_start(signals.beside, samples, first)
        fill_span_maxima(signals, count, rows[:, EXTRA])
    if not node.blocks.by_normal_stress:
        project(node.blocks, histories, block, to_normal, 1.0, signals.beside)
        repeat_start(signals.beside, samples, first)
        fill_span_maxima(signals, count, rows[:, 2])
    for k in range(count):
        one, other = 1.0 * signals.counted[cycles[k, FIRST]], 1.0 * signals.counted[cycles[k, SECOND]]
        amplitude, rows[k, COUNT] = scale * abs(one - other) / 2, cycle_count(cycles, k)
        if node.blocks.by_normal_stress:
            rows[k, 0], rows[k, 1], rows[k, 2] = 0.0, amplitude, mean + scale * (one + other) / 2
        else:
            rows[k, 0], rows[k, 1], rows[k, 2] = amplitude, 0.0, mean + scale * rows[k, 2]
    spectrum.starts[block + 1] = start + count


@internal
def _add_still(node: Node, block: int, normal: Vector, spectrum: Spectrum) -> None:
    row, means = spectrum.cycles[spectrum.starts[block]], node.histories.means
    row[0], row[1], row[COUNT], row[EXTRA] = 0.0, 0.0, node.blocks.still_count, -math.inf
    row[2] = inner(resolver(normal, normal), deviator(means, block)) + means[block, HYDROSTATIC]
    for t in range(node.blocks.starts[block], node.blocks.starts[block + 1] if node.extra == PEAK_STRESS else 0):
        row[EXTRA] = max(row[EXTRA], node.histories.peaks[t])
    spectrum.starts[block + 1] = spectrum.starts[block] + 1


@inlined
def _add_block(node: Node, block: int, normal: Vector, counted: tuple[int, int], spectrum: Spectrum) -> None:
    if node.blocks.counting[block] == CYCLE:
        _add_cycle(node, block, normal, spectrum)
    elif counted[0]:
        _add_counted(node, block, normal, counted[0], counted[1], spectrum)
    elif node.blocks.still_count >= 0:
        _add_still(node, block, normal, spectrum)
    else:
        spectrum.starts[block + 1] = spectrum.starts[block]


@kernel
def fill_spectra(node: Node, own: Spectrum, twin: Spectrum, normal: Vector, direction: Vector, with_twin: bool) -> None:
    """Rainflow follows the shear along `direction`. The twin plane, normal to that, has the same shear cycles."""
    blocks = node.blocks
    for block in range(len(blocks.counting)):
        counted = (0, 0)
        if blocks.counting[block] != CYCLE and node.histories.counts[block]:
            weights = resolver(normal, normal if blocks.by_normal_stress else direction)
            highest = project(
                blocks, node.histories, block, weights, 1.0 * blocks.by_normal_stress, node.signals.counted
            )
            counted = count_block(blocks, node.histories, block, highest, node.signals)
        _add_block(node, block, normal, counted, own)
        if with_twin:
            _add_block(node, block, direction, counted, twin)
