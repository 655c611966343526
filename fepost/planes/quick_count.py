"""The closed rainflow count behind the quick score: each cycle's range, and the highest normal stress in its span.

A processor cannot guess where a rough signal turns, and each wrong guess costs more than a cycle does. So the turning
points are found sixteen samples at a time, and only their pairing branches. A *leg* leads from one to the next.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uintp as at  # numba does not test an unsigned index for counting from the end

from fepost.arrays import Bools, Ints, Singles
from fepost.jit.kernel import inlined, internal
from fepost.jit.lanes import WIDTH, first_lane, lane_bits, load, lowest_bit, maximum, running_max, store, where

_BITS = 3 * WIDTH
"""So many samples share one whole number, with a bit each."""
_TINY = np.float32(1e-30)


class Legs(NamedTuple):
    ends: Ints
    """A bit for each sample after the first, which is set where a leg ends."""
    highest: Singles
    """By sample: the highest normal stress on its leg so far."""


class Stack(NamedTuple):
    """The turning points that are not yet paired."""

    levels: Singles
    highest: Singles
    """The highest normal stress on the way to each."""
    samples: Ints


class Cycles(NamedTuple):
    ranges: Singles
    """That of a cycle which starts in a valley is negative."""
    highest: Singles
    levels: Singles
    """The level at which each starts and closes."""
    closing: Ints
    """The sample at which each closes. Until that is found, the first of its last leg."""


class QuickCounter(NamedTuple):
    legs: Legs
    stack: Stack
    cycles: Cycles


def quick_counter(samples: int) -> QuickCounter:
    singles, whole = np.empty((6, samples + 2 * WIDTH), np.float32), np.empty((3, samples + 2), np.int64)
    return QuickCounter(
        Legs(whole[0], singles[0]),
        Stack(singles[1], singles[2], whole[1]),
        Cycles(singles[3], singles[4], singles[5], whole[2]),
    )


@inlined
def first_reaching(signal: Singles, start: int, sign: float, level: float) -> int:
    """Find the first sample from `start` on that has risen to a level, or fallen to it if the sign is −1. One must."""
    lane = WIDTH - 1
    while lane == WIDTH - 1:
        lane = first_lane((load(signal, start) - level) * sign > -_TINY)
        start += lane
    return start


@internal
def _find_legs(shear: Singles, normal: Singles, first: int, last: int, legs: Legs) -> int:
    """Fill in the legs, and give how many numbers their bits take. A level step counts as falling."""
    legs.highest[first + 1], numbers = max(normal[first], normal[first + 1]), 0
    for start in range(first + 1, last + 1, _BITS):
        bits = 0
        for t in range(start, min(start + _BITS, last + 1), WIDTH):
            here = load(shear, t)
            caps = where(load(shear, t + 1) > here, 1.0, -1.0) * where(here > load(shear, t - 1), math.inf, -math.inf)
            on_step = maximum(load(normal, t), load(normal, t + 1))
            store(legs.highest, t + 1, running_max(on_step, caps, legs.highest[at(t)]))
            bits |= lane_bits(caps < 0) << (t - start)
        legs.ends[numbers], numbers = bits, numbers + 1
    end = 1 << (last - first - 1) % _BITS
    legs.ends[numbers - 1] = legs.ends[numbers - 1] & (end - 1) | end
    return numbers


@inlined
def _pair(shear: Singles, first: int, numbers: int, is_kept: Bools, counter: QuickCounter, rows: int) -> int:
    """Add the cycles after so many rows, each with the highest normal stress before its last leg."""
    legs, (levels, highest, samples), cycles = counter
    levels[0], highest[0], samples[0] = shear[first], -math.inf, first
    top, leg, sign = 1, first, np.float32(-1)
    for number in range(numbers):
        bits = legs.ends[number]
        while bits:
            t, bits = first + 1 + _BITS * number + lowest_bit(bits), bits & (bits - 1)
            now, high = shear[at(t)], np.float32(-math.inf)
            while top > 1 and sign * now >= sign * levels[at(top - 2)]:
                one, other, row = at(top - 2), at(top - 1), at(rows)
                high = max(high, highest[other])
                cycles.ranges[row], cycles.highest[row] = levels[one] - levels[other], high
                cycles.levels[row], cycles.closing[row] = levels[one], leg + 1
                rows += not (len(is_kept) and is_kept[samples[one] % WIDTH] and is_kept[samples[other] % WIDTH])
                top, high = top - 2, max(high, highest[one])
            levels[at(top)], highest[at(top)], samples[at(top)] = now, max(high, legs.highest[at(t)]), t
            top, leg, sign = top + 1, t, -sign
    return rows


@internal
def _close(shear: Singles, normal: Singles, legs: Legs, cycles: Cycles, start: int, end: int) -> None:
    """Let these cycles take in their last leg, as far as the instant at which they close."""
    for row in range(at(start), at(end)):
        sign = math.copysign(np.float32(1), cycles.ranges[row])
        cycles.closing[row] = first_reaching(shear, cycles.closing[row], sign, cycles.levels[row])
    for row in range(at(start), at(end)):
        before, after = at(cycles.closing[row] - 1), at(cycles.closing[row])
        share = abs(cycles.levels[row] - shear[before]) / (abs(shear[after] - shear[before]) + _TINY)
        at_closing = normal[before] + share * (normal[after] - normal[before])
        cycles.highest[row] = max(max(cycles.highest[row], legs.highest[before]), at_closing)


@inlined
def count_quickly(
    shear: Singles, normal: Singles, first: int, last: int, is_kept: Bools, counter: QuickCounter, rows: int
) -> int:
    """Count from the highest peak to that peak again. Adds to so many rows of the cycles, and gives their new number.

    In a piece of a digest, a cycle is left out if both its ends are kept. A pause on a rise gives a cycle of no range.
    """
    end = _pair(shear, first, _find_legs(shear, normal, first, last, counter.legs), is_kept, counter, rows)
    _close(shear, normal, counter.legs, counter.cycles, rows, end)
    return end
