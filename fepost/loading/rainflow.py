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
    stack: Ints
    cycles: Ints


def counter_for(samples: int) -> Counter:
    return Counter(
        np.empty(samples + 2, np.int64), np.empty(samples + 2, np.int64), np.empty((samples + 1, 3), np.int64)
    )


@inlined
def _find_turns(signal: NDArray[Any], first: int, last: int, turns: Ints) -> int:
    """The samples after `first` at which the signal stops rising or falling, and the last. It has no branch."""
    count, before, here = 0, signal[first], signal[first + 1]
    for t in range(first + 1, last):
        after = signal[t + 1]
        turns[count] = t
        count += ((before < here) & (here >= after)) | ((before > here) & (here <= after))
        before, here = here, after
    turns[count] = last
    return count + 1


@inlined
def _record(cycles: Ints, count: int, first: int, second: int, closing: int) -> int:
    cycles[count, FIRST], cycles[count, SECOND], cycles[count, CLOSING] = first, second, closing
    return count + 1


@kernel
def count_cycles(signal: NDArray[Any], first: int, last: int, closed: bool, gate: float, counter: Counter) -> int:
    """Fill counter.cycles from samples `first` to `last`, in order of closing, and return their number.

    A `closed` signal starts and ends at its highest peak, so it leaves no residue. Ranges up to `gate` are dropped.
    """
    turns, stack, cycles = counter
    bottom, top, count, scanned = 0, 0, 0, first
    stack[0] = first
    for k in range(_find_turns(signal, first, last, turns)):
        t = turns[k]
        step = signal[t] - signal[stack[top]]
        leg = signal[stack[top]] - signal[stack[max(top - 1, bottom)]]
        if step != 0 and leg != 0 and (step > 0) == (leg > 0):  # the leg goes on
            stack[top] = t
        elif step != 0 and abs(step) >= min(gate, abs(leg)):
            top += 1
            stack[top] = t
        while top - bottom >= 2 and stack[top] == t:
            start, turn = stack[top - 2], stack[top - 1]
            level, size = signal[start], signal[start] - signal[turn]
            if (signal[t] < level) if size > 0 else (signal[t] > level):
                break
            if top - bottom == 2 and not closed:  # the range holds the starting point
                count = _record(cycles, count, start, turn, turn) if abs(size) > gate else count
                bottom += 1
                continue
            if abs(size) > gate:
                while (signal[scanned] < level) if size > 0 else (signal[scanned] > level):
                    scanned += 1
                count = _record(cycles, count, start, turn, scanned)
            top -= 2
            stack[top] = t
        scanned = t
    for k in range(bottom, top):
        if abs(signal[stack[k + 1]] - signal[stack[k]]) > gate:
            count = _record(cycles, count, stack[k], stack[k + 1], stack[k + 1])
    return count


@inlined
def cycle_count(cycles: Ints, row: int) -> float:
    return 0.5 if cycles[row, CLOSING] == cycles[row, SECOND] else 1.0


@inlined
def closing_share(signal: NDArray[Any], cycles: Ints, row: int) -> float:
    """How far into the step before its closing sample the signal is back at the cycle's level."""
    end = cycles[row, CLOSING]
    step = signal[end] - signal[end - 1]
    if end == cycles[row, SECOND] or step == 0:
        return 1.0
    return 1.0 * (signal[cycles[row, FIRST]] - signal[end - 1]) / step  # type: ignore[no-any-return]


def rainflow(signal: ArrayLike, residue: str = "closed") -> Floats:
    """The cycles of one signal, as rows of (range, mean, count), in the order in which they close.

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
    start = 0 if residue == "half" else int(values.argmax())
    turns = np.empty(len(values) + 1)
    count = _fill_turning_values(kernel_input(values), start, len(values) - (residue == "half"), turns)
    cycles = np.empty((count, 3))
    return cycles[: _fill_ranges(turns[:count], residue != "half", cycles)]


@kernel
def _fill_turning_values(signal: Floats, start: int, steps: int, turns: Floats) -> int:
    """Over so many steps from `start`, going round the end. The last value is overwritten while its leg goes on."""
    count, last, rising, falling = 0, signal[start], False, False
    turns[0] = last
    for t in range(start + 1, start + steps + 1):
        value = signal[t if t < len(signal) else t - len(signal)]
        up, down = value > last, value < last
        count += (up & ~rising) | (down & ~falling)
        turns[count] = last = value
        rising, falling = up | (rising & ~down), down | (falling & ~up)
    return count + 1


@kernel
def _fill_ranges(turns: Floats, closed: bool, cycles: Floats) -> int:
    """As `count_cycles` without spans or a gate, which is all that a bare signal needs. `turns` is its stack too."""
    bottom, top, count = 0, 0, 0
    for k in range(1, len(turns)):
        value = turns[k]
        while top > bottom and abs(value - turns[top]) >= abs(turns[top] - turns[top - 1]):
            is_half = top - bottom == 1 and not closed
            cycles[count, 0], cycles[count, 1] = abs(turns[top] - turns[top - 1]), (turns[top] + turns[top - 1]) / 2
            cycles[count, 2], count = 0.5 if is_half else 1.0, count + 1
            bottom, top = (bottom + 1, top) if is_half else (bottom, top - 2)
        top += 1
        turns[top] = value
    for k in range(bottom, top):
        cycles[count, 0], cycles[count, 1], cycles[count, 2] = (
            abs(turns[k + 1] - turns[k]),
            (turns[k + 1] + turns[k]) / 2,
            0.5,
        )
        count += 1
    return count
