"""A quick spectrum of strain for the planes of a search, where no block is counted in half cycles.

One pass finds the cycles with the extremes of their normal strain and stress, where `fill_spectra` takes five. It only
steers the search: no result comes from it.
"""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints, Singles
from fepost.jit.kernel import inlined, internal, kernel
from fepost.jit.lanes import WIDTH
from fepost.loading.spectrum import COUNT, Spectrum
from fepost.planes.counting import project, repeat_start
from fepost.planes.histories import CYCLE
from fepost.planes.measures import NORMAL_AMPLITUDE, SHEAR_AMPLITUDE
from fepost.planes.spectra import Node, add_cycle
from fepost.planes.transition import Extremes, add_transition, no_extremes, widened
from fepost.planes.true_stress import STRESS_MAX, STRESS_MEAN, add_to_transition
from fepost.tensors.components import resolver
from fepost.tensors.vectors import Vector

Span = tuple[float, float, float, float]
"""The highest and the lowest normal strain, and then the same of the stress."""


class QuickRoom(NamedTuple):
    stress: Singles
    stack: Singles
    """(turning points, 5): the level of each, and the span on the way to it."""
    samples: Ints


def quick_room(samples: int) -> QuickRoom:
    return QuickRoom(np.zeros(samples, np.float32), np.empty((samples, 5), np.float32), np.empty(samples, np.int64))


@inlined
def _wider(one: Span, other: Span) -> Span:
    return max(one[0], other[0]), min(one[1], other[1]), max(one[2], other[2]), min(one[3], other[3])


@inlined
def _stacked(stack: Singles, place: int) -> Span:
    return stack[place, 1], stack[place, 2], stack[place, 3], stack[place, 4]


@internal
def _count(
    counted: Singles, strain: Singles, room: QuickRoom, first: int, last: int, is_kept: Bools, cycles: Floats
) -> int:
    """Count from the highest peak to that peak again. The rows get the range, and the span."""
    stress, stack, samples = room
    stack[0, 0], samples[0], top, rows = counted[first], first, 1, 0
    before, sign, span = counted[first], np.float32(-1), (strain[first], strain[first], stress[first], stress[first])
    for t in range(first + 1, last + 1):
        now = counted[t]
        if sign * (now - before) < 0:
            stack[top, 0], samples[top] = before, t - 1
            stack[top, 1], stack[top, 2], stack[top, 3], stack[top, 4] = span
            top, sign, span = top + 1, -sign, (strain[t - 1], strain[t - 1], stress[t - 1], stress[t - 1])
        while top > 1 and sign * (now - stack[top - 2, 0]) >= 0:
            share = (stack[top - 2, 0] - before) / (now - before) if now != before else np.float32(1)
            at_end = (
                strain[t - 1] + share * (strain[t] - strain[t - 1]),
                stress[t - 1] + share * (stress[t] - stress[t - 1]),
            )
            span = _wider(_wider(span, _stacked(stack, top - 1)), (at_end[0], at_end[0], at_end[1], at_end[1]))
            cycles[rows, SHEAR_AMPLITUDE], cycles[rows, NORMAL_AMPLITUDE] = (
                abs(stack[top - 1, 0] - stack[top - 2, 0]),
                span[0] - span[1],
            )
            cycles[rows, STRESS_MAX], cycles[rows, STRESS_MEAN] = span[2], (span[2] + span[3]) / 2
            rows += not (len(is_kept) and is_kept[samples[top - 1] % WIDTH] and is_kept[samples[top - 2] % WIDTH])
            top -= 2
            if top == 0:  # the highest peak has come again
                stack[0, 0], samples[0], top, sign = now, t, 1, np.float32(-1)
                span = strain[t], strain[t], stress[t], stress[t]
            else:
                span = _wider(span, _stacked(stack, top))
        before, span = now, _wider(span, (strain[t], strain[t], stress[t], stress[t]))
    return rows


@internal
def _add_path(
    node: Node, room: QuickRoom, path: int, normal: Vector, direction: Vector, cycles: Floats
) -> tuple[int, Extremes]:
    """Fill in the rows of a block or of a piece, and give their number."""
    blocks, histories, (counted, strain, _) = node.blocks, node.histories, node.signals
    to_normal, is_piece, first = resolver(normal, normal), path >= len(blocks.counting), 0
    by_normal, scale, of_stress = (
        blocks.by_normal_stress,
        histories.scales[path] / 2,
        node.stress.histories.scales[path],
    )
    low, high = project(
        blocks, histories, path, to_normal if by_normal else resolver(normal, direction), 1.0 * by_normal, counted
    )
    least, most = project(blocks, histories, path, to_normal, 1.0, strain)
    project(blocks, node.stress.histories, path, to_normal, 1.0, room.stress)
    while counted[first] < high:
        first += 1
    for signal in (counted, strain, room.stress):
        repeat_start(signal, histories.counts[path], first)
    is_kept = node.pieces.is_kept[blocks.starts[path] : blocks.starts[path] + WIDTH * is_piece]
    rows = _count(counted, strain, room, first, first + histories.counts[path], is_kept, cycles)
    for cycle in cycles[:rows]:
        is_largest = is_piece and cycle[SHEAR_AMPLITUDE] >= high - low
        cycle[COUNT] = 0.0 if is_largest else node.pieces.weights[path] if is_piece else 1.0
        cycle[SHEAR_AMPLITUDE] *= scale
        limit = math.inf if by_normal else blocks.normal_limits[path] * cycle[SHEAR_AMPLITUDE]
        cycle[NORMAL_AMPLITUDE] = min(scale * cycle[NORMAL_AMPLITUDE], limit)
        for column in (STRESS_MAX, STRESS_MEAN):
            cycle[column] = min(of_stress * cycle[column], limit * node.stress.shear_modulus)
    return rows, Extremes(2 * scale * low, 2 * scale * high, 2 * scale * least, 2 * scale * most, 0.0)


@kernel
def fill_quick_spectra(
    node: Node, room: QuickRoom, own: Spectrum, twin: Spectrum, normal: Vector, direction: Vector, with_twin: bool
) -> None:
    """Take the place of `fill_spectra`."""
    blocks, pieces = node.blocks, node.pieces.first
    for side in range(1 + with_twin):
        spectrum, n, d = (twin, direction, normal) if side else (own, normal, direction)
        extremes = no_extremes()
        for block in range(len(blocks.counting)):
            spectrum.starts[block + 1] = spectrum.starts[block]
            if blocks.counting[block] == CYCLE:
                add_cycle(node, block, n, spectrum)
                continue
            for piece in range(pieces[block] - 1, pieces[block + 1] if node.histories.counts[block] else -1):
                path = block if piece < pieces[block] else piece
                rows, found = _add_path(node, room, path, n, d, spectrum.cycles[spectrum.starts[block + 1] :])
                spectrum.starts[block + 1] += rows
                extremes = widened(extremes, found)
        if blocks.transitions:
            add_transition(blocks, node.histories, n, d, extremes, node.scratch, spectrum)
            add_to_transition(node.stress, blocks, n, node.signals, spectrum.cycles[spectrum.starts[-2]])
