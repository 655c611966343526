"""Miner sums on the codes' curves, and each code's rule for stresses that act together.

A signal's utilisation u is the factor by which it must be divided for its Miner sum to be the allowable one. For one
range that is Δσ/Δσ_R. The rules combine these:

    IIW         max(√((u⊥² + uτ²)/CV), u∥)
    Eurocode 3  the same factor for the sum D⊥ + Dτ, or u∥ if that is greater
    DNV         max(√(u⊥² + 0.81·uτ²), α·u1), with u1 that of the greater principal stress

The damage of signals together is the allowable sum at which their utilisation would be 1.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.jit.kernel import internal, kernel
from fepost.welds.curves import WeldCurve

BY_IIW, BY_EUROCODE, BY_DNV = 0, 1, 2
NORMAL, SHEAR, PARALLEL = 0, 1, 2
HALF_SUM, HALF_DIFFERENCE = 2, 3
"""The signals. DNV has (σ⊥ ± σ∥)/2 in the place of σ∥."""
_LOWEST, _LOG_A, _SLOPE, _MOMENT = 0, 1, 2, 3
_SEGMENTS = 3


class Curves(NamedTuple):
    segments: Floats
    """(classes, signals, 3, 4). A curve with fewer segments repeats its last one, which then spans nothing."""
    limits: Floats
    """(classes, signals)"""
    slopes: Floats
    """All that occur."""


class Moments(NamedTuple):
    tops: Floats
    """(stations, signals): the greatest range."""
    shares: Floats
    """(stations, signals, entries): the ranges over that one, rising."""
    sums: Floats
    """(slopes, stations, signals, entries + 1): Σ count·share^slope over the entries before each."""


class Rule(NamedTuple):
    code: int
    alpha: float
    comparison_values: Floats
    """(stations,)"""
    factors: Floats
    """(stations, classes): on the ranges."""


def curves_of(by_class: Sequence[Sequence[WeldCurve]]) -> Curves:
    slopes = sorted({segment.slope for curves in by_class for curve in curves for segment in curve.segments})
    segments = [
        [
            [
                (lowest, log_a * math.log(10), slope, slopes.index(slope))
                for lowest, log_a, slope in (curve.segments + curve.segments[-1:] * _SEGMENTS)[:_SEGMENTS]
            ]
            for curve in curves
        ]
        for curves in by_class
    ]
    limits = [[curve.limit for curve in curves] for curves in by_class]
    return Curves(np.array(segments, float), np.array(limits, float), np.array(slopes, float))


def moments_of(ranges: Floats, counts: Floats, slopes: Floats) -> Moments:
    """Prepare spectra (stations, signals, entries), so that a Miner sum at any load takes one search per knee."""
    order = np.argsort(ranges, axis=2)
    tops, counts = ranges.max(axis=2), np.take_along_axis(counts, order, axis=2)
    shares = np.take_along_axis(ranges, order, axis=2) / tops.clip(1e-300)[..., np.newaxis]
    sums = np.zeros((len(slopes), *tops.shape, ranges.shape[2] + 1))
    for own, slope in zip(sums, slopes, strict=True):
        np.cumsum(counts * shares**slope, axis=2, out=own[..., 1:])
    return Moments(tops, shares, sums)


@internal
def _miner_sum(
    moments: Moments, curves: Curves, station: int, detail: int, signal: int, load: float
) -> tuple[float, float]:
    """Give a signal's Miner sum at so many times its ranges, and its derivative by the load's logarithm."""
    top = load * moments.tops[station, signal]
    if not top > 0 or top < curves.limits[detail, signal]:
        return 0.0, 0.0
    shares, log_top = moments.shares[station, signal], math.log(top)
    damage, rate, above = 0.0, 0.0, len(shares)
    for segment in curves.segments[detail, signal]:
        low, high = 0, above
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if shares[middle] * top >= segment[_LOWEST] else (middle + 1, high)
        if low < above:
            sums = moments.sums[int(segment[_MOMENT]), station, signal]
            part = (sums[above] - sums[low]) * math.exp(min(segment[_SLOPE] * log_top - segment[_LOG_A], 600.0))
            damage, rate, above = damage + part, rate + segment[_SLOPE] * part, low
    return damage, rate


@internal
def _utilisation(
    moments: Moments, curves: Curves, station: int, detail: int, first: int, last: int, allowed: float
) -> float:
    """Find the divisor that brings the Miner sum of some signals to the allowed one.

    Newton's method is exact on one straight piece of a curve. Halving takes over at a cut-off, where the sum jumps.
    """
    top = max(moments.tops[station, first], moments.tops[station, last])
    if not top > 0:
        return 0.0
    low, high, log_top = -80.0, 80.0, 4.5
    for _ in range(100):
        damage, rate = 0.0, 0.0
        for signal in range(first, last + 1):
            own, own_rate = _miner_sum(moments, curves, station, detail, signal, math.exp(log_top) / top)
            damage, rate = damage + own, rate + own_rate
        low, high = (low, log_top) if damage > allowed else (log_top, high)
        step = math.log(allowed / damage) * damage / rate if damage > 0 else math.inf
        if abs(step) < 1e-12 or high - low < 1e-12:
            break
        log_top = log_top + step if low < log_top + step < high else (low + high) / 2
    return top / math.exp(log_top)  # type: ignore[no-any-return]


@internal
def _combined(moments: Moments, curves: Curves, rule: Rule, station: int, detail: int, allowed: float) -> float:
    """Give the utilisation of a station by its code's rule."""
    factor = rule.factors[station, detail]
    third = _utilisation(moments, curves, station, detail, PARALLEL, PARALLEL, allowed)
    if rule.code == BY_EUROCODE:
        return factor * max(_utilisation(moments, curves, station, detail, NORMAL, SHEAR, allowed), third)  # type: ignore[no-any-return]
    normal = _utilisation(moments, curves, station, detail, NORMAL, NORMAL, allowed)
    shear = _utilisation(moments, curves, station, detail, SHEAR, SHEAR, allowed)
    if rule.code == BY_IIW:
        return factor * max(math.sqrt((normal**2 + shear**2) / rule.comparison_values[station]), third)  # type: ignore[no-any-return]
    half_difference = _utilisation(moments, curves, station, detail, HALF_DIFFERENCE, HALF_DIFFERENCE, allowed)
    principal = third + math.sqrt(half_difference**2 + shear**2)
    return factor * max(math.sqrt(normal**2 + 0.81 * shear**2), rule.alpha * principal)  # type: ignore[no-any-return]


@kernel
def fill_utilisations(moments: Moments, curves: Curves, rule: Rule, allowed: float, found: Floats) -> None:
    """Fill in (stations, classes) for this allowable Miner sum."""
    for station in range(found.shape[0]):
        for detail in range(found.shape[1]):
            found[station, detail] = _combined(moments, curves, rule, station, detail, allowed)


@kernel
def fill_damage(moments: Moments, curves: Curves, rule: Rule, allowed: float, damage: Floats, governing: Ints) -> None:
    """Fill in each station's damage in the first class, and the signal that is most utilised on its own."""
    for station in range(len(damage)):
        greatest, governing[station] = 0.0, NORMAL
        for signal in range(PARALLEL + 1):
            own = _utilisation(moments, curves, station, 0, signal, signal, allowed)
            if own > greatest * (1 + 1e-6):
                greatest, governing[station] = own, signal
        if rule.code == BY_EUROCODE:
            factor = rule.factors[station, 0]
            normal = _miner_sum(moments, curves, station, 0, NORMAL, factor)[0]
            shear = _miner_sum(moments, curves, station, 0, SHEAR, factor)[0]
            damage[station] = max(normal + shear, _miner_sum(moments, curves, station, 0, PARALLEL, factor)[0])
            continue
        low, high = -150.0, 150.0
        for _ in range(44):
            middle = (low + high) / 2
            is_failing = _combined(moments, curves, rule, station, 0, math.exp(middle)) > 1
            low, high = (middle, high) if is_failing else (low, middle)
        damage[station] = math.exp((low + high) / 2) if low > -150 else 0.0
