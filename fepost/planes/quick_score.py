"""A quick score for the planes of a digest, where Λ of a cycle is τa + k·σn,max and the rule is Miner's.

The cycles come from `quick_count`, and the S-N curve is applied to sixteen at a time, with its slopes rounded.
That is several times faster than a spectrum. It only steers the search: no result comes from it.
"""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Singles
from fepost.jit.kernel import inlined, internal, kernel
from fepost.jit.lanes import WIDTH, Lanes, absolute, lane_max, lane_sum, load, maximum, minimum, spread, store, where
from fepost.planes.counting import project, repeat_start
from fepost.planes.quick_count import QuickCounter, count_quickly, first_reaching, quick_counter
from fepost.planes.spectra import Node
from fepost.planes.transition import LARGER
from fepost.tensors.components import HYDROSTATIC, deviator, inner, resolver
from fepost.tensors.vectors import Vector

_FLOOR, _NO_DAMAGE = -1e3, -500.0
_SMALL = 0.03
"""Cycles below this share of the greatest are raised to it, which keeps their powers in the range of a float32."""


class QuickLaw(NamedTuple):
    on_shear: float
    on_normal: float
    """These two give Λ at the knee."""
    slopes: tuple[int, int]
    """Before and after the knee. The second is 0 for a true limit."""
    shares: Floats
    """(blocks + 1,): each block's repeats over those at the knee, and then the same for the change between them."""


class QuickWork(NamedTuple):
    counter: QuickCounter
    nesf: Singles
    counts: Singles
    """These two are by cycle."""


def quick_work(samples: int) -> QuickWork:
    nesf, counts = np.empty((2, samples + 2 * WIDTH), np.float32)
    return QuickWork(quick_counter(samples), nesf, counts)


@inlined
def _power(value: Lanes, exponent: int) -> Lanes:
    result = spread(1.0)
    while exponent:
        result, value, exponent = result * value if exponent & 1 else result, value * value, exponent >> 1
    return result


@internal
def _log_damage(law: QuickLaw, work: QuickWork, rows: int, greatest: float, log_load: float) -> tuple[float, float]:
    """Give the logarithm of Miner's sum at a load, and its slope against that of the load."""
    (steep, flat), above, below, top = law.slopes, spread(0.0), spread(0.0), math.log(greatest) + log_load
    knee = math.exp(min(-top, 1.0))
    for at in range(0, rows, WIDTH):
        share, count = maximum(load(work.nesf, at) * (1 / greatest), _SMALL), load(work.counts, at)
        above += where(share < knee, 0.0, count * _power(share, steep))
        if flat:
            below += where(share < knee, count * _power(share, flat), 0.0)
    first, second = 1.0 * lane_sum(above), lane_sum(below) * math.exp(min((flat - steep) * top, 600.0))
    if top < 0:
        return (math.log(lane_sum(below)) + flat * top, 1.0 * flat) if flat else (-math.inf, 1.0 * steep)
    return math.log(first + second) + steep * top, (steep * first + flat * second) / (first + second)


@internal
def _scores(law: QuickLaw, work: QuickWork, rows: int) -> tuple[float, float]:
    """Give log Λ, and the damage in the same units."""
    store(work.nesf, rows, spread(0.0))
    store(work.counts, rows, spread(0.0))
    highest = spread(0.0)
    for at in range(0, rows, WIDTH):
        highest = maximum(load(work.nesf, at), highest)
    greatest, (steep, flat) = 1.0 * lane_max(highest), law.slopes
    if not greatest > 0:
        return _FLOOR, _FLOOR
    log_load = 1e-6 - math.log(greatest)
    for _ in range(1 if steep == flat else 4):
        damage, slope = _log_damage(law, work, rows, greatest, log_load)
        log_load = log_load - damage / slope if flat else max(log_load - damage / slope, 1e-6 - math.log(greatest))
    if steep == flat:
        return -log_load, -log_load
    damage = _log_damage(law, work, rows, greatest, 0.0)[0]
    return -log_load, damage / max(steep, flat) if damage > -math.inf else _NO_DAMAGE + math.log(greatest)


@kernel
def quick_scores(node: Node, law: QuickLaw, work: QuickWork, plane: Floats, is_twin: bool) -> tuple[float, float]:
    """Score the plane that `aim` has put in `plane`, or its twin."""
    normal, direction = (plane[0], plane[1], plane[2]), (plane[3], plane[4], plane[5])
    to_shear, to_normal = (
        resolver(normal, direction),
        resolver(direction, direction) if is_twin else resolver(normal, normal),
    )
    blocks, histories, pieces, (shear, stress, _) = node.blocks, node.histories, node.pieces, node.signals
    rows, lowest, highest, highest_stress, own_range = 0, math.inf, -math.inf, -math.inf, 0.0
    for block in range(len(blocks.counting)):
        scale, mean, limit = histories.scales[block], deviator(histories.means, block), blocks.normal_limits[block]
        mean_shear, mean_stress = inner(to_shear, mean), inner(to_normal, mean) + histories.means[block, HYDROSTATIC]
        low, high, peak = 0.0, 0.0, 0.0
        for piece in range(pieces.first[block] - 1, pieces.first[block + 1] if histories.counts[block] else -1):
            is_piece, start = piece >= pieces.first[block], rows
            path = piece if is_piece else block
            least, top = project(blocks, histories, path, to_shear, 0.0, shear)
            peak = max(peak if is_piece else -math.inf, project(blocks, histories, path, to_normal, 1.0, stress)[1])
            low, high = (low, high) if is_piece else (1.0 * least, 1.0 * top)
            first, samples = first_reaching(shear, 0, 1.0, top), histories.counts[path]
            repeat_start(shear, samples, first)
            repeat_start(stress, samples, first)
            is_kept = pieces.is_kept[blocks.starts[path] : blocks.starts[path] + WIDTH * is_piece]
            rows = count_quickly(shear, stress, first, first + samples, is_kept, work.counter, rows)
            count = law.shares[block] * (pieces.weights[piece] if is_piece else 1.0)
            largest = top - least if is_piece else math.inf  # the digest has a piece's largest cycle already
            for row in range(start, rows, WIDTH):
                size = absolute(load(work.counter.cycles.ranges, row))
                amplitude = size * (scale / 2)
                on_plane = minimum(load(work.counter.cycles.highest, row) * scale + mean_stress, amplitude * limit)
                store(work.nesf, row, amplitude * law.on_shear + on_plane * law.on_normal)
                store(work.counts, row, where((size > 0) & (size < largest), count, 0.0))
        lowest, highest = min(lowest, mean_shear + scale * low), max(highest, mean_shear + scale * high)
        highest_stress, own_range = (
            max(highest_stress, mean_stress + scale * peak),
            max(own_range, scale * (high - low)),
        )
    if blocks.transitions and highest - lowest > LARGER * own_range:
        amplitude = (highest - lowest) / 2
        work.nesf[rows] = law.on_shear * amplitude + law.on_normal * min(
            highest_stress, blocks.transition_limit * amplitude
        )
        work.counts[rows] = law.shares[-1]
        rows += 1
    return _scores(law, work, rows)


@kernel
def aim(plane: Floats, normal: Vector, direction: Vector, _: bool) -> None:
    """Take the place of `fill_spectra`."""
    plane[0], plane[1], plane[2] = normal
    plane[3], plane[4], plane[5] = direction
