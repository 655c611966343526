"""A history is weights @ frames. Kernels make it one node at a time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.jit.kernel import inlined, kernel
from fepost.tensors.components import HYDROSTATIC, Deviator, deviator, difference, inner, plus, to_state

PROPORTIONAL = 5e-5
"""How far a history may lie from a straight line, relative to its amplitude, and still count as one.

Solvers write about six digits, so a proportional load does not come back exactly proportional.
"""

State = tuple[float, float, float, float, float, float]
_ZEROS, _HUGE, _LEAST = ((v, v, v, v, v, v) for v in (0.0, math.inf, -math.inf))


class Weights(NamedTuple):
    """A sparse matrix: sample t is Σₖ factors[t, k] · frame[frames[t, k]]. Both arrays are (samples, terms)."""

    frames: Ints
    factors: Floats

    def piece(self, number: int, size: int) -> "Weights":
        """Cut the samples into pieces of this size, and give one."""
        rows = slice(number * size, (number + 1) * size)
        return Weights(self.frames[rows], self.factors[rows])


class Path(NamedTuple):
    """One node's history, as states (see tensors.components), in the form that criteria work on.

    The mean is kept apart so that a small amplitude on a large mean keeps its digits.
    """

    states: Floats
    """(samples, 6), less the mean."""
    mean: Floats
    """(1, 6)"""


def path_scratch(weights: Weights) -> Path:
    return Path(np.empty((max(len(weights.frames), 2), 6)), np.empty((1, 6)))


def history_of(frames: Floats, weights: Weights) -> Floats:
    """The stress history (..., samples, 6) from frames (..., frames, 6). Only for a chunk of nodes."""
    history = np.zeros((*frames.shape[:-2], len(weights.frames), frames.shape[-1]))
    for own, factors in zip(weights.frames.T, weights.factors.T, strict=True):
        history += factors[:, np.newaxis] * frames[..., own, :]
    return history


def joined(blocks: Sequence[Weights]) -> tuple[Weights, Ints]:
    """One after the other, and the sample at which each starts, then the end."""
    if len(blocks) == 1:
        return blocks[0], np.array([0, len(blocks[0].frames)])
    terms = max(weights.frames.shape[1] for weights in blocks)
    paddings = [[(0, 0), (0, terms - weights.frames.shape[1])] for weights in blocks]
    frames = [np.pad(weights.frames, pad, "edge") for weights, pad in zip(blocks, paddings, strict=True)]
    factors = [np.pad(weights.factors, pad) for weights, pad in zip(blocks, paddings, strict=True)]
    return Weights(np.vstack(frames), np.vstack(factors)), np.cumsum([0, *map(len, frames)])


def as_given(samples: int) -> Weights:
    """The weights for frames that are the history."""
    return Weights(np.arange(samples).reshape(-1, 1), np.ones((samples, 1)))


@inlined
def deviator_at(frames: Floats, weights: Weights, t: int) -> Deviator:
    a, b, c, d, e = 0.0, 0.0, 0.0, 0.0, 0.0
    for k in range(weights.frames.shape[1]):
        s, f = to_state(frames[weights.frames[t, k]]), weights.factors[t, k]
        a, b, c, d, e = a + f * s[0], b + f * s[1], c + f * s[2], d + f * s[3], e + f * s[4]
    return a, b, c, d, e


@inlined
def whole_state(path: Path, t: int) -> tuple[Deviator, float]:
    """Give the deviator and the hydrostatic stress of one sample, with the mean added back."""
    states, mean = path
    return plus(deviator(states, t), 1.0, deviator(mean, 0)), states[t, HYDROSTATIC] + mean[0, HYDROSTATIC]


@inlined
def hydrostatic_max(path: Path, count: int) -> float:
    highest = -math.inf
    for t in range(count):
        highest = max(highest, path.states[t, HYDROSTATIC])
    return highest + path.mean[0, HYDROSTATIC]  # type: ignore[no-any-return]


@kernel
def fill_peak_mises(frames: Floats, weights: Weights, peaks: Floats) -> None:
    """Raise each node's peak (nodes,) to the greatest von Mises stress of its history."""
    for node in range(len(frames)):
        square = 0.0
        for t in range(len(weights.frames)):
            s = deviator_at(frames[node], weights, t)
            square = inner(s, s) if inner(s, s) > square else square
        peaks[node] = max(peaks[node], math.sqrt(3 * square))


@kernel
def fill_path(frames: Floats, weights: Weights, path: Path) -> int:
    """Fill in the states as `fill_states` does, but cut a straight history down to its two ends.

    Every measure of a cycle depends only on the convex hull.
    """
    count = fill_states(frames, weights, path)
    return _ends_if_straight(path.states, count) if count else 0


@inlined
def _outer(a: State, b: State, side: float) -> State:
    """Take, of each pair of components, the one further to that side."""
    return (
        b[0] if side * b[0] > side * a[0] else a[0],
        b[1] if side * b[1] > side * a[1] else a[1],
        b[2] if side * b[2] > side * a[2] else a[2],
        b[3] if side * b[3] > side * a[3] else a[3],
        b[4] if side * b[4] > side * a[4] else a[4],
        b[5] if side * b[5] > side * a[5] else a[5],
    )


@inlined
def fill_states(frames: Floats, weights: Weights, path: Path) -> int:
    """Fill the path from one node's frames (frames, 6), and return its number of states: 0 if a stress is NaN."""
    states, mean = path
    count = len(weights.frames)
    low, high, total = _HUGE, _LEAST, 0.0
    # Tuples stay in registers, so that one pass over the samples does it all.
    for t in range(count):
        s = _ZEROS
        for k in range(weights.frames.shape[1]):
            own, f = to_state(frames[weights.frames[t, k]]), weights.factors[t, k]
            s = (
                s[0] + f * own[0],
                s[1] + f * own[1],
                s[2] + f * own[2],
                s[3] + f * own[3],
                s[4] + f * own[4],
                s[5] + f * own[5],
            )
        states[t, 0], states[t, 1], states[t, 2], states[t, 3], states[t, 4], states[t, 5] = s
        low, high, total = _outer(low, s, -1.0), _outer(high, s, 1.0), total + (s[0] + s[1] + s[2] + s[3] + s[4] + s[5])
    if not math.isfinite(total):
        return 0
    for c in range(6):
        mean[0, c] = (low[c] + high[c]) / 2
    a, b, m, d, e, p = mean[0]
    for row in states[:count]:
        row[0], row[1], row[2], row[3], row[4], row[5] = (
            row[0] - a,
            row[1] - b,
            row[2] - m,
            row[3] - d,
            row[4] - e,
            row[5] - p,
        )
    return count


@kernel
def _ends_if_straight(states: Floats, count: int) -> int:
    # The middle of a straight path's bounding box lies on the path, so that its ends are ± its farthest state.
    size, end = -1.0, 0
    for t in range(count):
        square = inner(deviator(states, t), deviator(states, t)) + states[t, HYDROSTATIC] ** 2
        if square > size:
            size, end = square, t
    axis, pressure = deviator(states, end), states[end, HYDROSTATIC]
    for t in range(count if size > 0 else 0):
        f = (inner(deviator(states, t), axis) + states[t, HYDROSTATIC] * pressure) / size
        off = difference(deviator(states, t), (f * axis[0], f * axis[1], f * axis[2], f * axis[3], f * axis[4]))
        if count > 2 and (
            inner(off, off) + (states[t, HYDROSTATIC] - f * pressure) ** 2 > PROPORTIONAL**2 * inner(axis, axis)
        ):
            return count
    for c in range(6):
        value = states[end, c]
        states[0, c], states[1, c] = value, -value
    return 2
