"""One node's true stress and strain: corrected from the elastic stress, or as the solver gave them."""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Singles
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import inlined, internal, kernel
from fepost.planes.histories import CYCLE, HALF, Blocks, Histories, singles_of
from fepost.planes.spectra import Node
from fepost.plasticity.elastic_path import (
    Source,
    farthest_from,
    keep,
    least_loaded_plane,
    reader_of,
    samples_of,
    size_of,
    sparse_step,
    state_at,
)
from fepost.plasticity.spheres import Spheres, at_rest, drag, plastic_parts, room_within
from fepost.tensors.components import Deviator, deviator, difference, inner, plus

SIZE, HARDENING = 0, 1
_ZERO = (0.0, 0.0, 0.0, 0.0, 0.0)
_LONG, _SPARE_SAMPLES, _STEPS_PER_RANGE = 1024, 128, 10
_MOST_PASSES, _SETTLED = 40, 1e-4
_RUN_UP, _SMALL = 1000, 0.25
ROUND_OFF = 2e-6


class Notch(NamedTuple):
    """The notch correction, with what it knows of the node at hand."""

    source: Source
    spheres: Spheres
    youngs_modulus: float
    poisson_ratio: float
    is_once: Bools
    """(blocks,): whether a block is gone through once, so that its loops do not settle."""
    runs: int
    """The programme is gone through so often, and the last run counts."""
    numbers: Floats
    """The node's SIZE of stress, and the factor on the spheres for its HARDENING."""
    to_surface: Floats
    """(1, 5): the weights of its `least_loaded_plane`."""
    parts: Floats
    """(2, 5): room for the `plastic_parts`."""


def with_room(blocks: Blocks) -> Blocks:
    """Give short blocks room for samples between their own.

    The true path is curved where the elastic one is straight.
    """
    samples = np.diff(blocks.starts)
    spare = np.where(samples < _LONG, _SPARE_SAMPLES + samples * (blocks.counting != CYCLE), 0)
    return blocks._replace(starts=np.append(0, np.cumsum(samples + spare)))


@kernel
def take_elastic(fill_histories: Bound, notch: Notch, with_surface: bool, frames: Floats) -> bool:
    """Take in one node's elastic frames. Returns False if a stress is NaN."""
    if not call(fill_histories, (frames,)):
        return False
    notch.numbers[SIZE] = size_of(notch.source)
    if with_surface:
        keep(notch.to_surface[0], least_loaded_plane(notch.source, 1 / notch.numbers[SIZE]))
    return True


@inlined
def _put(singles: Singles, start: int, stride: int, state: Deviator, pressure: float) -> None:
    at = np.uint64(start)
    for value in (*state, pressure):
        singles[at] = value
        at += np.uint64(stride)


@internal
def _finish(blocks: Blocks, histories: Histories, block: int, count: int, scale: float) -> None:
    """Make a history of so many samples, which are in place. A counted block with only one has no cycles."""
    (start, stride), singles = singles_of(blocks, block), histories.singles
    is_cycle, states = blocks.counting[block] == CYCLE, histories.states[blocks.starts[block] :]
    histories.counts[block] = count if is_cycle or count > 1 else 0
    histories.scales[block], histories.gates[block] = scale, ROUND_OFF * scale
    for c in range(6):
        histories.means[block, c], at = 0.0, start + c * stride
        for t in range(count, stride):
            singles[at + t] = singles[at + count - 1]
        for t in range(count if is_cycle or blocks.keeps_states else 1):
            states[t, c] = scale * singles[at + t]


@internal
def _settle(notch: Notch, reached: int, block: int, state: Deviator) -> Deviator:
    """Go from `state` into a short block, and round it until its loops repeat. Returns its last state.

    It is entered at its farthest sample, so that it does not matter where its list of samples starts.
    """
    source, factor, before = notch.source, 1 / notch.numbers[SIZE], _ZERO
    first, reader = farthest_from(source, block, factor, state, 1)[0], reader_of(source, block, factor)
    for done in range(_MOST_PASSES):
        for t in range(first, samples_of(source, block)):
            start, state = state, state_at(reader, t)[0]
            drag(notch.spheres, reached, start, state, None)
        first, strain = 0, plastic_parts(notch.spheres)[1]
        change, before = difference(strain, before), strain
        if done and inner(change, change) < _SETTLED**2:
            break
    return state


@internal
def _settle_long(notch: Notch, reached: int, block: int, state: Deviator) -> Deviator:
    """Go once through a long block. Small spheres soon forget, so until its end only what moves a large one counts."""
    source, factor, samples = notch.source, 1 / notch.numbers[SIZE], samples_of(notch.source, block)
    reader = reader_of(source, block, factor)
    small = _SMALL * farthest_from(source, block, factor, state_at(reader, 0)[0], sparse_step(source, block))[1]
    centre, room = state, -1.0
    for t in range(samples):
        end = state_at(reader, t)[0]
        if t >= samples - _RUN_UP or inner(difference(end, centre), difference(end, centre)) > room:
            centre, room = end, room_within(notch.spheres, reached, end, small)
            if t >= samples - _RUN_UP or room < 0:
                drag(notch.spheres, reached, state, end, None)
                state = end
            room = max(room, 0.0) ** 2
    return state


@internal
def _longest_step(notch: Notch, block: int, spare: int) -> float:
    """Give the length to which the steps of a block are cut, so that they fit into so many further samples."""
    if not spare:
        return math.inf
    source, factor, samples = notch.source, 1 / notch.numbers[SIZE], samples_of(notch.source, block)
    reader = reader_of(source, block, factor)
    before, length = state_at(reader, samples - 1)[0], 0.0
    for t in range(samples):
        state = state_at(reader, t)[0]
        before, length = state, length + math.sqrt(inner(difference(state, before), difference(state, before)))
    end = state_at(reader, farthest_from(source, block, factor, before, 1)[0])[0]
    return max(farthest_from(source, block, factor, end, 1)[1] / _STEPS_PER_RANGE, 1.001 * length / spare, 1e-30)


@internal
def _record(
    notch: Notch, reached: int, block: int, state: Deviator, pressure: float, node: Node, longest: float
) -> int:
    """Go once through a block from this state, and keep the true stress and strain. Returns the number of samples."""
    reader, nu, (first, stride) = (
        reader_of(notch.source, block, 1 / notch.numbers[SIZE]),
        notch.poisson_ratio,
        singles_of(node.blocks, block),
    )
    of_stress, of_strain = plastic_parts(notch.spheres)
    keep(notch.parts[0], of_stress)
    keep(notch.parts[1], of_strain)
    to_surface, at = deviator(notch.to_surface, 0), first
    for t in range(samples_of(notch.source, block)):
        end, end_pressure = state_at(reader, t)
        step, rise, parts = difference(end, state), end_pressure - pressure, 1
        if longest < math.inf and (t or node.blocks.counting[block] != HALF):
            parts += int(math.sqrt(inner(step, step)) / longest)
        for left in range(parts - 1, -1, -1):
            start, state, pressure = state, end, end_pressure
            if left:
                state, pressure = plus(end, -left / parts, step), end_pressure - left / parts * rise
            drag(notch.spheres, reached, start, state, notch.parts)
            of_stress, of_strain = deviator(notch.parts, 0), deviator(notch.parts, 1)
            # The normal stress on the surface stays what it is.
            true_pressure = pressure - inner(to_surface, of_stress)
            _put(node.stress.histories.singles, at, stride, plus(state, 1.0, of_stress), true_pressure)
            _put(node.histories.singles, at, stride, plus(of_strain, 1 + nu, state), (1 - 2 * nu) * true_pressure)
            at += 1
    return at - first


@kernel
def correct(notch: Notch, node: Node, load: float) -> None:
    """Fill the node's histories for so many times its elastic stress, from rest and through the blocks in order."""
    source, unit, state = notch.source, load * notch.numbers[SIZE], _ZERO
    reached, factor = at_rest(notch.spheres, unit / notch.numbers[HARDENING]), 1 / notch.numbers[SIZE]
    for turn in range(notch.runs * len(notch.is_once)):
        block = turn % len(notch.is_once)
        last, pressure = state_at(reader_of(source, block, factor), samples_of(source, block) - 1)
        if reached and not notch.is_once[block]:
            is_long = samples_of(source, block) >= _LONG
            state = _settle_long(notch, reached, block, state) if is_long else _settle(notch, reached, block, state)
        room = node.blocks.starts[block + 1] - node.blocks.starts[block]
        spare = room - (source.blocks.starts[block + 1] - source.blocks.starts[block])
        longest = _longest_step(notch, block, spare if reached else 0)
        count, state = _record(notch, reached, block, state, pressure, node, longest), last
        _finish(node.blocks, node.stress.histories, block, count, unit)
        _finish(node.blocks, node.histories, block, count, unit / notch.youngs_modulus)


@internal
def _copy(source: Source, blocks: Blocks, histories: Histories) -> None:
    size = size_of(source)
    for block in range(len(blocks.counting)):
        samples = blocks.starts[block + 1] - blocks.starts[block]
        reader, (start, stride) = reader_of(source, block, 1 / size), singles_of(blocks, block)
        for t in range(samples):
            state, pressure = state_at(reader, t)
            _put(histories.singles, start + t, stride, state, pressure)
        _finish(blocks, histories, block, samples, size)


@kernel
def take_true(fill_histories: Bound, source: Source, node: Node, frames: Floats) -> bool:
    """Fill the node's histories from its frames of true stress, which those of strain follow. Returns False for NaN."""
    if not call(fill_histories, (frames[: len(frames) // 2],)):
        return False
    _copy(source, node.blocks, node.stress.histories)
    if not call(fill_histories, (frames[len(frames) // 2 :],)):
        return False
    _copy(source, node.blocks, node.histories)
    return True
