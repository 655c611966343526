"""The NESF with the static stress held: the inverse of the factor on the varying load at which Λ is 1."""

from collections.abc import Callable

import numpy as np

from fepost.arrays import Floats
from fepost.jit.kernel import kernel_input
from fepost.loading.static import static_apart
from fepost.solvers.evaluation import Fields
from fepost.solvers.method import Method
from fepost.solvers.solver import Chunk

HIGHEST_NESF = 1e4
"""A node has this NESF if its static stress alone breaks it."""

_HIGHEST_LOAD, _CLOSE, _MOST_STEPS, _LONGEST_STEP = 1e9, 2e-4, 40, 30.0


def held_nesf(solve: Callable[[Method, Chunk], Fields], method: Method, frames: Floats, nesf: Floats) -> Floats:
    """Find each node's root by secants, which are kept inside a bracket. `nesf` is Λ at the given load."""
    count = frames.shape[1]
    apart = method.kept("static apart", lambda: method.changed(static_apart(method.programme, count), hold_static=None))
    survived, broken = np.where(nesf < 1, 1.0, 0.0), np.where(nesf < 1, np.inf, 1.0)
    before, nesf_before = np.ones(len(nesf)), nesf.copy()
    with np.errstate(divide="ignore", over="ignore"):
        load = np.clip(1 / nesf, 1 / _LONGEST_STEP, _LONGEST_STEP)
    rows = np.flatnonzero(np.abs(load - 1) > 1e-9)
    for step in range(_MOST_STEPS):
        if not len(rows):
            break
        tried = load[rows]
        both = np.concatenate([tried[:, np.newaxis, np.newaxis] * frames[rows], frames[rows]], axis=1)
        found = solve(apart, Chunk(kernel_input(both)))["nesf"]
        low = survived[rows] = np.where(found < 1, tried, survived[rows])
        high = broken[rows] = np.where(found < 1, broken[rows], tried)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            secant = tried + (1 - found) * (tried - before[rows]) / (found - nesf_before[rows])
            halved = np.clip(np.sqrt(low * high), high / _LONGEST_STEP, low * _LONGEST_STEP)
            halved = np.where(low == 0, high / _LONGEST_STEP, np.where(np.isinf(high), low * _LONGEST_STEP, halved))
        # Secants may creep up on a root at a kink, so from the sixth step on every other one halves the bracket.
        is_sound = (secant >= low) & (secant <= high) & (step < 6 or step % 2 == 0)
        before[rows], nesf_before[rows] = tried, found
        load[rows] = np.clip(np.where(is_sound, secant, halved), 1 / HIGHEST_NESF, _HIGHEST_LOAD)
        is_close = (np.abs(load[rows] / tried - 1) < _CLOSE) & (np.abs(found - 1) < _CLOSE)
        rows = rows[~(is_close | (high - low < _CLOSE * low) | (load[rows] == tried))]
    return np.where(load >= _HIGHEST_LOAD, 0.0, 1 / load)
