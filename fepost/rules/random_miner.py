"""Miner's rule where some blocks have distributions of amplitude in the place of counted cycles."""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import special

from fepost.arrays import Bools, Floats, Ints
from fepost.jit.kernel import inlined, internal, kernel
from fepost.jit.root import advanced, search_from
from fepost.loading.spectrum import COUNT, LEVEL, MEASURES, Spectrum
from fepost.material.curve import SNCurve
from fepost.rules.life_table import LifeTable, curve_level, level_of, life_at
from fepost.rules.miner import highest_level
from fepost.spectral.amplitudes import PARTS, RATE, SCALE, SHAPE

_EDGES = (-7.0, -2.0, 0.0, 1.2, 2.2, 3.0, 3.7, 4.3, 4.9)
"""Those of the panels of the integral over a Weibull distribution, in log((x/scale)^shape)."""
_ROOTS, _WEIGHTS = (tuple(own.tolist()) for own in np.polynomial.legendre.leggauss(5))
_LOWEST, _STEP, _LEVELS, _SHAPES = -12.0, 0.02, 1201, 11
"""The table of rough sums has so many log scales from the lowest up, and so many shapes from 1 to 2."""


class Distributions(NamedTuple):
    """The cycles of the blocks with a PSD. The arrays from `parts` on start with (nodes, such blocks).

    The cycle of amplitude x has the measures mean·min(1, cap·x) + unit·x.
    """

    places: Ints
    """Those of these blocks in the spectrum."""
    is_random: Bools
    """(all blocks,)"""
    rough_sums: Floats
    """From `rough_sums_of`, if there is no mean stress or planes are only compared. Otherwise it is empty."""
    row: Floats
    edges: Floats
    """These two are scratch."""
    parts: Floats
    """(PARTS, 3), with the number of cycles in the place of their rate."""
    unit: Floats
    mean: Floats
    caps: Floats
    typical: Floats
    """The amplitude that does most damage."""
    rows: Floats
    log_scales: Floats
    """These two are scratch: the typical cycle, and each part's scale over its amplitude."""


def distributions_for(nodes: int, is_random: Bools, columns: int) -> Distributions:
    shape = nodes, int(is_random.sum())
    return Distributions(
        np.flatnonzero(is_random),
        is_random,
        np.empty((0, 0)),
        np.zeros(columns),
        np.zeros(len(_EDGES) + 3),
        *(np.zeros((*shape, *own)) for own in ((PARTS, 3), (columns,), (columns,), (), (), (columns,), (PARTS,))),
    )


@functools.lru_cache(64)
def rough_sums_of(curve: SNCurve) -> Floats:
    """Tabulate the logarithm of one cycle's mean damage (shapes, log scales), by incomplete gamma functions."""
    shapes, scales = np.linspace(1, 2, _SHAPES)[:, np.newaxis], _LOWEST + _STEP * np.arange(_LEVELS)
    corners, found = curve.log_level(np.log(curve.cycles)), np.full((_SHAPES, _LEVELS), -1e4) + scales
    for piece, slope in enumerate(curve.slopes):
        if math.isfinite(slope):
            corner = min(piece, len(corners) - 1)
            ends = corners[piece] if piece < len(corners) else -np.inf, corners[piece - 1] if piece else np.inf
            low, high = (np.exp(shapes * (end - scales)) for end in ends)
            order = 1 + slope / shapes
            below = special.gammainc(order, high) - special.gammainc(order, low)
            share = np.where(low > order, special.gammaincc(order, low) - special.gammaincc(order, high), below)
            with np.errstate(divide="ignore"):
                own = slope * (scales - corners[corner]) + special.gammaln(order) + np.log(share.clip(0))
            found = np.logaddexp(found, own - math.log(curve.cycles[corner]))
    return np.asarray(found)


@inlined
def _fill_cycle(table: LifeTable, own: Distributions, node: int, block: int, amplitude: float, row: Floats) -> float:
    """Fill in the measures of the cycle with this amplitude, and give its level."""
    share = min(1.0, own.caps[node, block] * amplitude)
    for column in range(MEASURES, len(row)):
        row[column] = share * own.mean[node, block, column] + amplitude * own.unit[node, block, column]
    row[LEVEL] = level_of(table, row)
    return row[LEVEL]  # type: ignore[no-any-return]


@inlined
def _damage_of_cycle(table: LifeTable, own: Distributions, node: int, block: int, x: float, log_load: float) -> float:
    if _fill_cycle(table, own, node, block, x, own.row) == -math.inf:
        return 0.0
    return math.exp(-life_at(table, own.row, log_load)[0])


@internal
def _exact_damage(table: LifeTable, own: Distributions, node: int, block: int, log_load: float) -> float:
    """Integrate over the amplitudes. The knee is the edge of a panel, so that a fatigue limit costs no accuracy."""
    knee = search_from(math.log(own.typical[node, block]), 1.0)
    while not knee.found:
        knee = advanced(knee, _fill_cycle(table, own, node, block, math.exp(knee.at), own.row) + log_load)
    total, edges = 0.0, own.edges
    for part in own.parts[node, block]:
        if not (part[RATE] > 0 and part[SCALE] > 0):
            continue
        if math.isinf(part[SHAPE]):
            total += part[RATE] * _damage_of_cycle(table, own, node, block, part[SCALE], log_load)
            continue
        at_knee = part[SHAPE] * (knee.at - math.log(part[SCALE]))
        count = len(_EDGES)
        for k in range(count):
            edges[k] = _EDGES[k]
        for beyond in (0.0, 3.0, 9.0):
            if _EDGES[0] < at_knee < _EDGES[-1] and (beyond == 0 or at_knee > 1):
                place, edge = count, math.log(math.exp(at_knee) + beyond)
                while edges[place - 1] > edge:
                    edges[place], place = edges[place - 1], place - 1
                edges[place], count = edge, count + 1
        for panel in range(count - 1):
            half = (edges[panel + 1] - edges[panel]) / 2
            for k in range(len(_ROOTS)):
                u = edges[panel] + half * (1 + _ROOTS[k])
                damage = _damage_of_cycle(table, own, node, block, part[SCALE] * math.exp(u / part[SHAPE]), log_load)
                total += part[RATE] * half * _WEIGHTS[k] * math.exp(u - math.exp(u)) * damage
    return total


@inlined
def _on_parabola(values: Floats, i: int, place: float) -> float:
    """Interpolate between three values. Past the ends, and where the damage vanishes, go on straight."""
    j = int(min(max(place + 0.5, 1.0), _LEVELS - 2.0))
    x, before, here, after = place - j, values[i, j - 1], values[i, j], values[i, j + 1]
    if abs(x) > 0.5 or before < -700:
        return here + x * (after - here if x > 0 else here - before)  # type: ignore[no-any-return]
    return here + x * ((after - before) + x * (after + before - 2 * here)) / 2  # type: ignore[no-any-return]


@inlined
def mean_damage(sums: Floats, shape: float, log_scale: float) -> float:
    """Read one cycle's mean damage from the table of `rough_sums_of`."""
    across, along = (shape - 1) * (_SHAPES - 1), (log_scale - _LOWEST) / _STEP
    i = min(int(across), _SHAPES - 1)
    first = _on_parabola(sums, i, along)
    if across <= i:
        return math.exp(first)
    return math.exp(first + (across - i) * (_on_parabola(sums, i + 1, along) - first))


@inlined
def _rough_damage(table: LifeTable, own: Distributions, node: int, block: int, log_load: float) -> float:
    """Take each cycle's level as proportional to its amplitude. Without a mean stress that is exact."""
    row, total = own.rows[node, block], 0.0
    level = row[LEVEL] + log_load
    if not table.scales:
        life, level = life_at(table, row, log_load)
        level = curve_level(table, life) if math.isfinite(life) else level
    if not math.isfinite(level):
        return math.inf if level > 0 else 0.0
    for k in range(PARTS):
        count, shape = own.parts[node, block, k, RATE], own.parts[node, block, k, SHAPE]
        if math.isinf(shape):
            total += count * _damage_of_cycle(table, own, node, block, own.parts[node, block, k, SCALE], log_load)
        elif count > 0 and own.log_scales[node, block, k] > -math.inf:
            total += count * mean_damage(own.rough_sums, shape, level + own.log_scales[node, block, k])
    return total


@internal
def _log_sum(table: LifeTable, own: Distributions, spectrum: Spectrum, node: int, log_load: float) -> float:
    total, number = 0.0, 0
    for block in range(len(spectrum.repeats)):
        damage = 0.0
        if not own.is_random[block]:
            for k in range(spectrum.starts[block], spectrum.starts[block + 1]):
                row = spectrum.cycles[k]
                damage += row[COUNT] * math.exp(-life_at(table, row, log_load)[0])
        else:
            if own.typical[node, number] > 0 and len(own.rough_sums):
                damage = _rough_damage(table, own, node, number, log_load)
            elif own.typical[node, number] > 0:
                damage = _exact_damage(table, own, node, number, log_load)
            number += 1
        spectrum.shares[block] = spectrum.repeats[block] * damage
        total += spectrum.shares[block]
    return math.log(total)


@kernel
def random_miner(table: LifeTable, own: Distributions, spectrum: Spectrum, node: int) -> tuple[float, float]:
    """Give the logarithms of Λ and of the damage. Distributions for one node stand for whichever is being solved."""
    node, highest = min(node, len(own.typical) - 1), highest_level(spectrum, len(spectrum.repeats))
    for block in range(len(own.places)):
        if own.typical[node, block] > 0:
            highest = max(
                highest, _fill_cycle(table, own, node, block, own.typical[node, block], own.rows[node, block])
            )
            for k in range(PARTS):
                own.log_scales[node, block, k] = math.log(own.parts[node, block, k, SCALE] / own.typical[node, block])
    root = search_from(-highest if highest > -math.inf else 0.0, table.steepest)
    while not root.found:
        root = advanced(root, _log_sum(table, own, spectrum, node, root.at))
    return -root.at, _log_sum(table, own, spectrum, node, 0.0)
