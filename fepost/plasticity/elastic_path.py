"""One node's elastic stress through all blocks, and what the notch correction needs to know of it as a whole."""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Singles
from fepost.jit.kernel import inlined, internal
from fepost.planes.histories import CLOSED, Blocks, Histories, histories_for, singles_of
from fepost.tensors.components import HYDROSTATIC, ROOT3, Deviator, deviator, difference, inner, plus, resolver
from fepost.tensors.principal import principal

_ZERO = (0.0, 0.0, 0.0, 0.0, 0.0)
_TWO, _THREE, _FOUR, _FIVE = map(np.uint64, range(2, 6))
_MOST_STEPS = 512
"""Of a longer block, so many steps tell where the free surface is."""


class Source(NamedTuple):
    """A programme's histories with every sample in its order, as `fill_histories` leaves them for counting."""

    blocks: Blocks
    histories: Histories


def source_for(blocks: Blocks) -> Source:
    counted = blocks._replace(counting=np.full_like(blocks.counting, CLOSED), keeps_states=False)
    return Source(counted, histories_for(counted))


@inlined
def samples_of(source: Source, block: int) -> int:
    """Give the number of samples, which is 1 where the stress is constant."""
    return max(source.histories.counts[block], 1)


class Reader(NamedTuple):
    """What it takes to read a block's samples. Made before a loop, it stays in registers."""

    singles: Singles
    start: int
    stride: int
    scale: float
    mean: Deviator
    pressure: float


@inlined
def reader_of(source: Source, block: int, factor: float) -> Reader:
    """Make a reader of a block's stresses times a factor."""
    (start, stride), histories = singles_of(source.blocks, block), source.histories
    mean, pressure = plus(_ZERO, factor, deviator(histories.means, block)), factor * histories.means[block, HYDROSTATIC]
    return Reader(
        histories.singles,
        start,
        stride,
        factor * histories.scales[block] * (histories.counts[block] > 0),
        mean,
        pressure,
    )


@inlined
def state_at(reader: Reader, t: int) -> tuple[Deviator, float]:
    """Give the deviator and the hydrostatic stress of one sample."""
    own, start, stride, scale, mean, pressure = reader
    if scale == 0:
        return mean, pressure
    at, step = np.uint64(start + t), np.uint64(stride)  # an index without a sign needs no test for wrapping round
    state = own[at], own[at + step], own[at + _TWO * step], own[at + _THREE * step], own[at + _FOUR * step]
    return plus(mean, scale, state), pressure + scale * own[at + _FIVE * step]


@internal
def size_of(source: Source) -> float:
    """Give a stress that neither √J2 nor σH ever exceeds. It is 1 where there is no stress."""
    size, histories = 0.0, source.histories
    for block in range(len(source.blocks.counting)):
        mean = deviator(histories.means, block)
        size = max(
            size, math.sqrt(inner(mean, mean)) + abs(histories.means[block, HYDROSTATIC]) + histories.scales[block]
        )
    return size if size > 0 else 1.0


@internal
def farthest_from(source: Source, block: int, factor: float, state: Deviator, step: int) -> tuple[int, float]:
    """Find the sample whose deviator is farthest from a given one, among every so many. Gives the distance too."""
    farthest, square, reader = 0, -1.0, reader_of(source, block, factor)
    for t in range(0, samples_of(source, block), step):
        change = difference(state_at(reader, t)[0], state)
        if inner(change, change) > square:
            farthest, square = t, inner(change, change)
    return farthest, math.sqrt(square)


@inlined
def sparse_step(source: Source, block: int) -> int:
    return 1 + samples_of(source, block) // _MOST_STEPS


@inlined
def squared(s: Deviator, pressure: float) -> Deviator:
    """Give the deviator of the stress tensor's square."""
    xx, yy, zz = pressure + s[0] - s[1] / ROOT3, pressure - s[0] - s[1] / ROOT3, pressure + 2 * s[1] / ROOT3
    xy, yz, xz = s[2], s[3], s[4]
    a, b, c = xx * xx + xy * xy + xz * xz, xy * xy + yy * yy + yz * yz, xz * xz + yz * yz + zz * zz
    shears = xy * (xx + yy) + xz * yz, yz * (yy + zz) + xy * xz, xz * (xx + zz) + xy * yz
    return (a - b) / 2, (2 * c - a - b) / (2 * ROOT3), shears[0], shears[1], shears[2]


@internal
def least_loaded_plane(source: Source, factor: float) -> Deviator:
    """Find the plane whose traction is least along the path: the free surface, if the node is on one.

    Returns the weights that resolve a deviator normal to it.
    """
    total = _ZERO
    for block in range(len(source.blocks.counting)):
        step, reader = sparse_step(source, block), reader_of(source, block, factor)
        a, p = state_at(reader, (samples_of(source, block) - 1) // step * step)
        total = plus(total, 1e-3, squared(a, p))  # for a stress that never changes
        for t in range(0, samples_of(source, block), step):
            b, q = state_at(reader, t)
            length = math.sqrt(inner(difference(a, b), difference(a, b)) + (p - q) ** 2)
            # Simpson's rule is exact here, so that further samples on the line change nothing.
            ends = plus(squared(a, p), 1.0, squared(b, q))
            total = plus(total, length / 6, plus(ends, 1.0, squared(plus(a, 1.0, b), p + q)))
            a, p = b, q
    normal = principal(total)[3]
    return resolver(normal, normal)


@inlined
def keep(values: Floats, state: Deviator) -> None:
    values[0], values[1], values[2], values[3], values[4] = state
