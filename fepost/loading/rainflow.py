"""Rainflow counting (ASTM E1049), which also gives each cycle's span of samples."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.jit.kernel import inlined, kernel, kernel_input
from fepost.loading.block import check_counting_options

FIRST, SECOND, CLOSING = 0, 1, 2
"""The columns of `Counter.cycles`: the samples of the two turning points, and the first that is back at the level of
the first. A half cycle ends at its second turning point."""


class Counter(NamedTuple):
    """Working arrays for signals of up to some number of samples."""

    turns: Ints
    levels: Floats
    """These two hold the sample and the value of each turning point."""
    stack: Ints
    cycles: Ints


def counter_for(samples: int) -> Counter:
    turns, stack = np.empty((2, samples + 2), np.int64)
    return Counter(turns, np.empty(samples + 2), stack, np.empty((samples + 1, 3), np.int64))


@inlined
def _find_turns(signal: NDArray[Any], first: int, last: int, levels: Floats, turns: Ints | None) -> int:
    """Find the turning points, both ends included, without a branch. A plateau turns at its first sample."""
    count, at, before, rising, falling = 0, first, signal[first], False, False
    levels[0] = before
    for t in range(first + 1, last + 1):
        up, down = signal[t] > before, signal[t] < before
        if turns is not None:
            turns[count], at = at, t if up | down else at
        count += (up & ~rising) | (down & ~falling)
        levels[count] = before = signal[t]
        rising, falling = up | (rising & ~down), down | (falling & ~up)
    if turns is not None:
        turns[count] = at
    return count + 1


@inlined
def pair_turns(levels: Floats, closed: bool, gate: float, stack: Ints, cycles: NDArray[Any]) -> int:
    """Count by the three-point rule.

    Each cycle gets the numbers of its two turning points and of the one that closes it.
    """
    bottom, top, count = 0, 0, 0
    stack[0], last, before = 0, levels[0], levels[0]  # the two levels on top of the stack
    for k in range(1, len(levels)):
        level = levels[k]
        while top > bottom and ((level >= before) if before > last else (level <= before)):
            is_half = top - bottom == 1 and not closed  # the range holds the starting point
            cycles[count, FIRST], cycles[count, SECOND] = stack[top - 1], stack[top]
            cycles[count, CLOSING] = stack[top] if is_half else k
            count += abs(last - before) > gate
            bottom, top = (bottom + 1, top) if is_half else (bottom, top - 2)
            last, before = levels[stack[max(top, 0)]], levels[stack[max(top - 1, 0)]]
        top += 1
        stack[top], last, before = k, level, last
    for k in range(bottom, top):
        cycles[count, FIRST], cycles[count, SECOND], cycles[count, CLOSING] = stack[k], stack[k + 1], stack[k + 1]
        count += abs(levels[stack[k + 1]] - levels[stack[k]]) > gate
    return count


@kernel
def count_cycles(signal: NDArray[Any], first: int, last: int, closed: bool, gate: float, counter: Counter) -> int:
    """Fill counter.cycles from samples `first` to `last`, in order of closing, and return their number.

    A `closed` signal starts and ends at its highest peak, so it leaves no residue. Ranges up to `gate` are dropped.
    """
    turns, levels, stack, cycles = counter
    count, scanned = (
        pair_turns(levels[: _find_turns(signal, first, last, levels, turns)], closed, gate, stack, cycles),
        0,
    )
    for row in range(count):
        one, other, closing = cycles[row, FIRST], cycles[row, SECOND], cycles[row, CLOSING]
        if closing != other:
            level, scanned = levels[one], max(scanned, turns[closing - 1])
            while (signal[scanned] < level) if level > levels[other] else (signal[scanned] > level):
                scanned += 1
        cycles[row, FIRST], cycles[row, SECOND] = turns[one], turns[other]
        cycles[row, CLOSING] = turns[other] if closing == other else scanned
    return count


@inlined
def cycle_count(cycles: NDArray[Any], row: int) -> float:
    return 0.5 if cycles[row, CLOSING] == cycles[row, SECOND] else 1.0


@inlined
def closing_share(signal: NDArray[Any], cycles: Ints, row: int) -> float:
    """Find how far into the step before its closing sample the signal is back at the cycle's level."""
    end = cycles[row, CLOSING]
    step = signal[end] - signal[end - 1]
    if end == cycles[row, SECOND] or step == 0:
        return 1.0
    return 1.0 * (signal[cycles[row, FIRST]] - signal[end - 1]) / step  # type: ignore[no-any-return]


def rainflow(signal: ArrayLike, residue: str = "closed") -> Floats:
    """Count the cycles of one signal, as rows of (range, mean, count), in the order in which they close.

    The signal is taken to repeat, unless `residue="half"` counts what is left open as half cycles.

        ranges, means, counts = fepost.rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2], residue="half").T
    """
    check_counting_options(residue, None)
    try:
        values = np.ascontiguousarray(signal, float) if np.ndim(signal) else np.array(np.nan)
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if values.ndim != 1 or not np.isfinite(values).all():
        raise InputError("signal must be one list of finite numbers.")
    if len(values) < 2:
        return np.empty((0, 3))
    is_closed = residue != "half"
    if is_closed:
        values = np.concatenate([values[values.argmax() :], values[: values.argmax() + 1]])
    cycles = np.empty((len(values), 3))
    count = fill_ranges(kernel_input(values), is_closed, np.empty(len(values)), np.empty(len(values), np.int64), cycles)
    return cycles[:count]


@kernel
def fill_ranges(signal: Floats, closed: bool, levels: Floats, stack: Ints, cycles: Floats) -> int:
    """Count as `count_cycles` does, but give each cycle its range, mean and count in place of its span."""
    count = pair_turns(levels[: _find_turns(signal, 0, len(signal) - 1, levels, None)], closed, 0.0, stack, cycles)
    for row in range(count):
        one, other = levels[int(cycles[row, FIRST])], levels[int(cycles[row, SECOND])]
        cycles[row, 0], cycles[row, 1], cycles[row, 2] = abs(one - other), (one + other) / 2, cycle_count(cycles, row)
    return count
