"""A history is weights @ frames. Kernels make it one node at a time."""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.jit.kernel import kernel
from fepost.tensors.components import HYDROSTATIC, deviator, difference, inner, to_state

PROPORTIONAL = 5e-5
"""How far a history may lie from a straight line, relative to its amplitude, and still count as one.

Solvers write about six digits, so a proportional load does not come back exactly proportional.
"""


class Weights(NamedTuple):
    """A sparse matrix: sample t is Σₖ factors[t, k] · frame[frames[t, k]]. Both arrays are (samples, terms)."""

    frames: Ints
    factors: Floats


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
    """The stress history (samples, 6) of one node with frames (frames, 6)."""
    return np.asarray(np.einsum("tk,tkc->tc", weights.factors, frames[weights.frames]))


@kernel
def fill_path(frames: Floats, weights: Weights, path: Path) -> int:
    """Fill the path from one node's frames (frames, 6), and return its number of states: 0 if a stress is NaN.

    A straight history is cut down to its two ends, since every measure of a cycle depends only on the convex hull.
    """
    states, mean = path
    count = len(weights.frames)
    for t in range(count):
        for c in range(6):
            states[t, c] = 0.0
        for k in range(weights.frames.shape[1]):
            state = to_state(frames[weights.frames[t, k]])
            for c in range(6):
                states[t, c] += weights.factors[t, k] * state[c]
    for c in range(6):
        low, high, total = math.inf, -math.inf, 0.0
        for t in range(count):
            low, high, total = min(low, states[t, c]), max(high, states[t, c]), total + states[t, c]
        if not math.isfinite(total):
            return 0
        mean[0, c] = (low + high) / 2
        for t in range(count):
            states[t, c] -= mean[0, c]
    return _ends_if_straight(states, count)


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
