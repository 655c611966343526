"""The smallest ball round a path of deviators, in five dimensions.

An active-set method on the dual problem: the centre is a convex combination of at most six affinely independent
points, all on the sphere. The farthest point joins them, and those whose share falls to zero on the way leave.
"""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.jit.kernel import inlined, kernel
from fepost.tensors.components import Deviator, deviator, difference, inner


class BallScratch(NamedTuple):
    support: Ints
    share: Floats
    move: Floats
    gram: Floats


def ball_scratch() -> BallScratch:
    return BallScratch(np.empty(7, np.int64), np.empty(7), np.empty(7), np.empty((7, 7)))


@inlined
def _centre(states: Floats, scratch: BallScratch, size: int) -> Deviator:
    c = (0.0, 0.0, 0.0, 0.0, 0.0)
    for k in range(size):
        w, s = scratch.share[k], deviator(states, scratch.support[k])
        c = (c[0] + w * s[0], c[1] + w * s[1], c[2] + w * s[2], c[3] + w * s[3], c[4] + w * s[4])
    return c


@kernel
def _direction(states: Floats, scratch: BallScratch, size: int) -> float:
    """Fill scratch.move with the change of shares that leads to the support's circumcentre, and return 1.

    If the newest point lies in the others' affine hull there is none. Then the move is the exchange of shares
    that raises the newest and leaves the centre where it is, and its length has no limit.
    """
    support, share, move, gram = scratch
    origin = deviator(states, support[0])
    for i in range(1, size):
        edge = difference(deviator(states, support[i]), origin)
        for j in range(1, size):
            gram[i, j] = inner(edge, difference(deviator(states, support[j]), origin))
        move[i] = gram[i, i] / 2
    last = size - 1
    length = gram[last, last]
    for i in range(1, last):
        for j in range(i + 1, size):
            factor = gram[j, i] / gram[i, i]
            move[j] -= factor * move[i]
            for k in range(i, size):
                gram[j, k] -= factor * gram[i, k]

    dependent = size == 7 or gram[last, last] <= 1e-13 * length
    move[last] = 1.0 if dependent else move[last] / gram[last, last]
    for i in range(last - 1, 0, -1):
        value = 0.0 if dependent else move[i]
        for j in range(i + 1, size):
            value -= gram[i, j] * move[j]
        move[i] = value / gram[i, i]
    move[0] = 0.0
    for i in range(1, size):
        if not dependent:
            move[i] -= share[i]
        move[0] -= move[i]
    return math.inf if dependent else 1.0


@kernel
def smallest_ball(states: Floats, count: int, scratch: BallScratch) -> tuple[float, Deviator]:
    """The radius and centre round the deviators of the first `count` states."""
    support, share, move, _ = scratch
    support[0], share[0], size = 0, 1.0, 1
    previous = -1.0
    while True:
        centre = _centre(states, scratch, size)
        reach, far = 0.0, 0
        for i in range(count):
            offset = difference(deviator(states, i), centre)
            if inner(offset, offset) > reach:
                reach, far = inner(offset, offset), i
        square = 0.0
        for k in range(size):
            offset = difference(deviator(states, support[k]), centre)
            square += share[k] * inner(offset, offset)
        if reach <= square * (1 + 1e-12) or not square > previous:  # the second: what is left is round-off
            return math.sqrt(reach), centre
        previous = square

        support[size], share[size] = far, 0.0
        size += 1
        while size > 1:
            step, leaving = _direction(states, scratch, size), -1
            for k in range(size):
                if move[k] < 0 and share[k] < -step * move[k]:
                    step, leaving = -share[k] / move[k], k
            for k in range(size):
                share[k] += step * move[k]
            if leaving < 0:
                break
            size -= 1
            for k in range(leaving, size):
                support[k], share[k] = support[k + 1], share[k + 1]
