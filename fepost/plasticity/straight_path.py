"""The notch correction where all of a node's stresses are multiples of one tensor.

One number then describes the elastic stress, one the true stress and one the strain, and all three turn together. So
the cycles are counted once, for every plane and every load, and the spheres move along one axis.
"""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints, Singles
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import inlined, internal, kernel
from fepost.jit.lanes import WIDTH, Lanes, lane_sum, load, maximum, minimum, spread
from fepost.loading.history import PROPORTIONAL
from fepost.loading.rainflow import FIRST, SECOND, count_cycles, cycle_count
from fepost.planes.counting import Signals
from fepost.planes.histories import CYCLE, HALF, Blocks
from fepost.plasticity.elastic_path import (
    Source,
    farthest_from,
    keep,
    reader_of,
    samples_of,
    sparse_step,
    squared,
    state_at,
)
from fepost.plasticity.spheres import at_rest
from fepost.plasticity.true_histories import HARDENING, ROUND_OFF, SIZE, Notch
from fepost.tensors.components import Deviator, inner, plus, resolver, to_state
from fepost.tensors.principal import principal

PRESSURE, ON_SURFACE, UNIT = 5, 6, 7
"""The places in `StraightPath.axis` after the deviator, whose length is 1: the hydrostatic stress that goes with it,
its normal stress on the least loaded plane, and the stress that a level of 1 stands for at the present load."""
_ZERO = (0.0, 0.0, 0.0, 0.0, 0.0)
_FAINT = 1e-4


class StraightPath(NamedTuple):
    axis: Floats
    starts: Ints
    """(blocks + 1,): each block's first turning point."""
    elastic: Singles
    stress: Singles
    strain: Singles
    """These three are the levels at the turning points. The last is E times the strain."""
    rows: Ints
    """(blocks + 1,): each block's first loop."""
    tips: Ints
    """(loops, 2): the turning points of each."""
    counts: Floats


def straight_path_for(blocks: Blocks) -> StraightPath:
    starts, rows = np.zeros((2, len(blocks.starts)), np.int64)
    room = blocks.starts[-1] + len(blocks.starts)
    elastic, stress, strain = np.zeros((3, room), np.float32)
    return StraightPath(
        np.zeros(8), starts, elastic, stress, strain, rows, np.zeros((room, 2), np.int64), np.zeros(room)
    )


@internal
def _keep_axis(deviator: Deviator, pressure: float, axis: Floats) -> float:
    """Keep the direction of a stress. Returns the length of its deviator, or 0 if that is too short to give one."""
    size = math.sqrt(inner(deviator, deviator))
    if not _FAINT * abs(pressure) < size < math.inf:
        return 0.0
    deviator, pressure = plus(_ZERO, 1 / size, deviator), pressure / size
    normal = principal(squared(deviator, pressure))[3]
    keep(axis, deviator)
    axis[PRESSURE], axis[ON_SURFACE] = pressure, inner(resolver(normal, normal), deviator)
    return size


@internal
def _keep_turns(source: Source, factor: float, block: int, path: StraightPath) -> bool:
    """Keep a block's turning points, with its first and last sample. Returns False if a sample is off the axis."""
    axis, levels = (path.axis[0], path.axis[1], path.axis[2], path.axis[3], path.axis[4]), path.elastic
    at, before, rising, falling = path.starts[block], 0.0, False, False
    reader = reader_of(source, block, factor)
    for t in range(samples_of(source, block)):
        state, pressure = state_at(reader, t)
        level = inner(state, axis)
        off = plus(state, -level, axis)
        if inner(off, off) + (pressure - level * path.axis[PRESSURE]) ** 2 > (PROPORTIONAL / 2) ** 2:
            return False
        up, down = t > 0 and level > before, t > 0 and level < before
        at += (up and not rising) or (down and not falling)
        levels[at] = before = level
        rising, falling = up or (rising and not down), down or (falling and not up)
    path.starts[block + 1] = at + 1
    return True


@internal
def _count(counting: int, block: int, path: StraightPath, signals: Signals) -> None:
    start, row = path.starts[block], path.rows[block]
    levels, highest, lowest = path.elastic[start : path.starts[block + 1]], 0, 0
    for t in range(len(levels)):
        highest, lowest = t if levels[t] > levels[highest] else highest, t if levels[t] < levels[lowest] else lowest
        signals.counted[t] = signals.counted[t + len(levels)] = levels[t]
    count, gate = 0, ROUND_OFF * (levels[highest] - levels[lowest])
    if counting == HALF:
        count = count_cycles(signals.counted, 0, len(levels) - 1, False, gate, signals.counter)
    elif counting != CYCLE:
        count = count_cycles(signals.counted, highest, highest + len(levels), True, gate, signals.counter)
    for k in range(count):
        for tip, t in enumerate((signals.counter.cycles[k, FIRST], signals.counter.cycles[k, SECOND])):
            path.tips[row + k, tip] = start + (t if t < len(levels) else t - len(levels))
        path.counts[row + k] = cycle_count(signals.counter.cycles, k)
    if counting == CYCLE:
        path.tips[row, 0], path.tips[row, 1], path.counts[row], count = start + highest, start + lowest, 1.0, 1
    path.rows[block + 1] = row + count


@kernel
def take_straight(
    take_elastic: Bound, notch: Notch, counting: Ints, path: StraightPath, signals: Signals, frames: Floats
) -> bool:
    """Count the loops of one node's elastic frames. Returns False if its stresses are not proportional."""
    if not call(take_elastic, (frames,)):
        return False
    source, factor, deviator, pressure = notch.source, 1 / notch.numbers[SIZE], _ZERO, 0.0
    for block in range(len(counting)):
        t, size = farthest_from(source, block, factor, _ZERO, sparse_step(source, block))
        if size == 0:
            t, size = farthest_from(source, block, factor, _ZERO, 1)
        if size**2 > inner(deviator, deviator):
            deviator, pressure = state_at(reader_of(source, block, factor), t)
    if not _keep_axis(deviator, pressure, path.axis):
        return False
    for block in range(len(counting)):
        if not _keep_turns(source, factor, block, path):
            return False
        _count(counting[block], block, path, signals)
    return True


@kernel
def take_one_frame(frame: int, size: float, notch: Notch, path: StraightPath, frames: Floats) -> bool:
    """Do as `take_straight` does where the programme scales one frame, so that all nodes have the same loops.

    The path holds those already. `size` is the factor on the frame at which its level is 1.
    """
    state = to_state(frames[frame])
    deviator, pressure = plus(_ZERO, size, state[:5]), size * state[5]
    if inner(deviator, deviator) <= (_FAINT * pressure) ** 2:  # a pressure has no axis, and any will do
        deviator = (2 * _FAINT * abs(pressure) + 1e-100, 0.0, 0.0, 0.0, 0.0)
    notch.numbers[SIZE] = _keep_axis(deviator, pressure, path.axis)
    return bool(notch.numbers[SIZE] > 0)


@inlined
def _dragged(centres: tuple[Lanes, ...], radii: tuple[Lanes, ...], level: float) -> tuple[Lanes, ...]:
    return (
        minimum(maximum(centres[0], level - radii[0]), level + radii[0]),
        minimum(maximum(centres[1], level - radii[1]), level + radii[1]),
        minimum(maximum(centres[2], level - radii[2]), level + radii[2]),
    )


@inlined
def _all_of(values: Singles) -> tuple[Lanes, ...]:
    return load(values, 0), load(values, WIDTH), load(values, 2 * WIDTH)


@inlined
def _sum(weights: tuple[Lanes, ...], centres: tuple[Lanes, ...]) -> float:
    return lane_sum(weights[0] * centres[0] + weights[1] * centres[1] + weights[2] * centres[2])  # type: ignore[no-any-return]


@kernel
def correct_straight(notch: Notch, path: StraightPath, load: float) -> None:
    """Fill in the true levels for so many times the elastic stress, as `correct` does on any path."""
    spheres, path.axis[UNIT] = notch.spheres, load * notch.numbers[SIZE]
    at_rest(spheres, path.axis[UNIT] / notch.numbers[HARDENING])
    radii, on_stress, on_strain = _all_of(spheres.scaled_radii), _all_of(spheres.on_stress), _all_of(spheres.on_strain)
    centres, stiffness = (spread(0.0), spread(0.0), spread(0.0)), np.float32(1 + notch.poisson_ratio)
    for turn in range(notch.runs * len(notch.is_once)):
        block = turn % len(notch.is_once)
        first, end = path.starts[block], path.starts[block + 1]
        for t in range(first, first if notch.is_once[block] else end):  # along one axis, one pass settles the loops
            centres = _dragged(centres, radii, path.elastic[t])
        for t in range(first, end):
            centres = _dragged(centres, radii, path.elastic[t])
            path.stress[t] = path.elastic[t] + _sum(on_stress, centres)
            path.strain[t] = stiffness * path.elastic[t] + _sum(on_strain, centres)
