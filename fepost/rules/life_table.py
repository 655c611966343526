"""The life table: Λ of a cycle at any life, and its life at any load, for one criterion and one material.

Loads, lives and Λ are all natural logarithms here, so that no unit of stress overflows.
"""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.criteria.criterion import Criterion
from fepost.criteria.equation import Equation, nesf_of
from fepost.jit.kernel import inlined, kernel
from fepost.loading.spectrum import LEVEL
from fepost.material.curve import SNCurve
from fepost.material.material import Material, pulsating_curve, strength_at, torsion_curve

_LOG_CYCLES, _LOG_LEVEL = 0, 1
_STEP, _REACH = 0.002, 12.0
"""The table's step and extent, in the logarithm of the level. Between rows, Λ is then right to 1e-7."""
_FLAT = 1e-9
_STOP, _MOST_STOPS = 25, 64
_ANY_CYCLE_AT_THE_LIMIT_BREAKS = SNCurve((1e-30,), (1.0, math.inf))


class LifeTable(NamedTuple):
    equation: Equation
    """It has constants for each of the rows below, and last those at the fatigue limit."""
    rows: Floats
    """(lives, 2): a life, and the curve's level there."""
    scales: bool
    """Whether Λ is a cycle's level over the curve's. The rows are then only the curve's corners."""
    level_scales: bool
    """Whether a cycle's level is Λ at the limits. With σᵤ it is that of the reversed cycle with the same life."""
    corners: Floats
    """The numbers of cycles at which a slope changes."""
    steepest: float
    """The greatest finite slope."""
    stops: Ints
    """Rows, up to the last, between which Λ is taken to rise. Two curves shift a criterion's weights against each
    other, so Λ may fall for a while, and a cycle breaks the point where it first reaches 1."""

    def log_lives(self, cycles: Floats) -> Floats:
        """Find the life of each cycle by itself. It is NaN for one that has not been measured."""
        found = np.empty(len(cycles))
        _fill_lives(self, cycles, found)
        return found


def life_table(criterion: Criterion, material: Material) -> LifeTable:
    """Tabulate the criterion over life. Without an S-N curve, a programme is as severe as its worst cycle."""
    own = criterion.curve(material)
    curve = own or _ANY_CYCLE_AT_THE_LIMIT_BREAKS
    scales = own is None or criterion.scales_with_life(material)
    curves = [curve] if scales else criterion.curves(material)
    corners = np.unique(np.concatenate([c.cycles for c in curves])).astype(float)  # or each kernel compiles twice
    slopes = [slope for c in curves for slope in c.slopes if math.isfinite(slope)]
    ends, reach = np.log(corners), max(_REACH * min(slopes), 60)
    ends = np.concatenate([[ends[0] - reach], ends, [ends[-1] + reach]])
    rise = np.max([-np.diff(c.log_level(ends)) for c in curves], axis=0)
    steps = np.ones(len(rise), int) if scales else np.maximum(np.ceil(rise / _STEP), 1).astype(int)
    pieces = [np.linspace(a, b, n, endpoint=False) for a, b, n in zip(ends, ends[1:], steps, strict=False)]
    log_cycles = np.concatenate([*pieces, ends[-1:]])
    equation = criterion.equation(criterion.strength(material, log_cycles))
    rows = np.column_stack([log_cycles, curve.log_level(log_cycles)])
    constants = [np.broadcast_to(equation.constants, (len(rows), equation.constants.shape[1]))]

    limits, stops = criterion.strength(material, math.log(curve.knee_cycles)), np.empty(0, np.int64)
    if criterion.has_two_curves(material) and not scales and (torsion := torsion_curve(material)):
        limits = limits._replace(torsion=strength_at(material, math.log(torsion.knee_cycles)).torsion)
        if pulsating := pulsating_curve(material):
            limits = limits._replace(pulsating=strength_at(material, math.log(pulsating.knee_cycles)).pulsating)
        stops = _shifting_rows(equation)
    level_scales = scales or not criterion.has_static_strength
    if not level_scales and all(math.isinf(c.slopes[-1]) for c in curves):
        # Below a true limit, rows without a life still give a cycle its level: some rules count such cycles.
        levels, last = -np.arange(_STEP, _REACH / 2, _STEP), criterion.strength(material, log_cycles[-1])
        constants.append(criterion.equation(last.scaled(np.exp(levels))).constants)
        rows = np.vstack([rows, np.column_stack([np.full(len(levels), np.inf), levels])])
    constants.append(criterion.equation(limits).constants)
    equation = equation._replace(constants=np.ascontiguousarray(np.vstack(constants)))
    stops = np.union1d(stops, [len(rows) - 1])
    return LifeTable(equation, rows, scales, level_scales, corners, float(max(slopes)), stops)


def _shifting_rows(equation: Equation) -> Ints:
    """Pick some of the rows at which the weights of the measures do not all grow by the same factor."""
    weights = np.nan_to_num(equation.constants[:, :3] if equation.compiled else equation.constants)
    weights = np.sign(weights) * np.abs(weights) ** (1 if equation.compiled else 1 / equation.terms[:, 0])
    directions = weights / np.linalg.norm(weights, axis=1, keepdims=True)
    rows = np.flatnonzero(np.abs(np.diff(directions, axis=0)).max(axis=1) > 1e-9)
    edges = rows[np.diff(rows, prepend=-2) > 1]
    return np.union1d(rows[:: max(_STOP, len(rows) // _MOST_STOPS)], edges[edges > 0])[1 if 0 in rows else 0 :]


@inlined
def level_of(table: LifeTable, cycle: Floats) -> float:
    """Find log Λ at the fatigue limit."""
    return math.log(nesf_of(table.equation, len(table.rows), cycle))


@inlined
def _between(table: LifeTable, column: int, at: int, share: float) -> float:
    return table.rows[at, column] + share * (table.rows[at + 1, column] - table.rows[at, column])  # type: ignore[no-any-return]


@inlined
def _fall(table: LifeTable, at: int) -> float:
    """Give the fall of the level to the next row. Between rows Λ is taken as linear in 1/strength, as most are."""
    return table.rows[at, _LOG_LEVEL] - table.rows[at + 1, _LOG_LEVEL]  # type: ignore[no-any-return]


@inlined
def _place_of_life(table: LifeTable, log_cycles: float) -> tuple[int, float]:
    """Find the row before this life, and how far it lies towards the next."""
    low, high = 0, len(table.rows) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if table.rows[middle, _LOG_CYCLES] < log_cycles else (low, middle)
    start = table.rows[low, _LOG_CYCLES]
    return low, (log_cycles - start) / (table.rows[high, _LOG_CYCLES] - start)


@inlined
def knee_and_slopes(table: LifeTable) -> tuple[float, float, float]:
    """Give the life at the one corner of a curve that scales, and the slopes before and after it."""
    before, knee, after = table.rows[0], table.rows[1], table.rows[2]
    return (
        knee[_LOG_CYCLES],
        (knee[_LOG_CYCLES] - before[_LOG_CYCLES]) / before[_LOG_LEVEL],
        (after[_LOG_CYCLES] - knee[_LOG_CYCLES]) / abs(after[_LOG_LEVEL]),
    )


@inlined
def curve_level(table: LifeTable, log_cycles: float) -> float:
    at, share = _place_of_life(table, log_cycles)
    return _between(table, _LOG_LEVEL, at, share)


@inlined
def nesf_at(table: LifeTable, cycle: Floats, log_cycles: float) -> float:
    """Find log Λ of the cycle, applied so many times."""
    if table.scales:
        return cycle[LEVEL] - curve_level(table, log_cycles)  # type: ignore[no-any-return]
    at, share = _place_of_life(table, log_cycles)
    before, after = nesf_of(table.equation, at, cycle), nesf_of(table.equation, at + 1, cycle)
    nesf = before * (after / before) ** share if min(before, after) > 0 else before if share < 0.5 else after
    if _fall(table, at) > _FLAT and 0 <= share <= 1 and min(before, after) > 0:
        nesf = before + (after - before) * math.expm1(share * _fall(table, at)) / math.expm1(_fall(table, at))
    for stop in table.stops:
        if stop > at:
            break
        nesf = max(nesf, nesf_of(table.equation, stop, cycle))
    return math.log(nesf)


@inlined
def life_at(table: LifeTable, cycle: Floats, log_load: float) -> tuple[float, float]:
    """Find the life of the cycle times the load, and its level."""
    life, level = _life_and_level(table, cycle, log_load)
    return life, cycle[LEVEL] + log_load if table.level_scales else level


@inlined
def _life_and_level(table: LifeTable, cycle: Floats, log_load: float) -> tuple[float, float]:
    low, high = 0, len(table.rows) - 1
    if table.scales:
        level = cycle[LEVEL] + log_load
        while low + 1 < high and table.rows[low + 1, _LOG_LEVEL] > level:
            low += 1
        # Along a true limit the level does not fall, and the division gives an infinite life.
        share = (table.rows[low, _LOG_LEVEL] - level) / (table.rows[low, _LOG_LEVEL] - table.rows[low + 1, _LOG_LEVEL])
        return _between(table, _LOG_CYCLES, low, share), level
    load = math.exp(log_load)
    for k in range(len(table.stops) - 1):
        if load * nesf_of(table.equation, table.stops[k], cycle) >= 1:
            high = table.stops[k]
            break
        low = table.stops[k]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if load * nesf_of(table.equation, middle, cycle) < 1 else (low, middle)
    before, after = load * nesf_of(table.equation, low, cycle), load * nesf_of(table.equation, high, cycle)
    if low == 0 and before >= 1:  # the static terms alone are enough
        return -math.inf, math.inf
    if high == len(table.rows) - 1 and after < 1:
        return math.inf, -math.inf
    # At a row, round-off may put both on one side of 1.
    share = min(max(math.log(before) / math.log(before / after), 0.0), 1.0) if 0 < before < after else 1.0
    if _fall(table, low) > _FLAT and 0 < share < 1:
        share = math.log1p((1 - before) / (after - before) * math.expm1(_fall(table, low))) / _fall(table, low)
    life = _between(table, _LOG_CYCLES, low, share) if table.rows[high, _LOG_CYCLES] < math.inf else math.inf
    return life, _between(table, _LOG_LEVEL, low, share)


@kernel
def _fill_lives(table: LifeTable, cycles: Floats, found: Floats) -> None:
    for node in range(len(cycles)):
        cycles[node, LEVEL] = level_of(table, cycles[node])
        found[node] = math.nan if math.isnan(cycles[node, LEVEL]) else life_at(table, cycles[node], 0.0)[0]
