"""Miner's sum on a strain-life curve. Loads and lives are natural logarithms here."""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Singles
from fepost.criteria.equation import Equation
from fepost.criteria.strain_criterion import StrainCriterion
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import inlined, kernel
from fepost.jit.lanes import WIDTH, first_lane, load
from fepost.loading.spectrum import COUNT, Spectrum
from fepost.material.material import Material
from fepost.material.strain_life import at_life

_LEVELS = 3
_ROWS, _SHORTEST, _STEP = WIDTH**_LEVELS, -20.0, 0.04
"""The table's lives run from 1e-9 to 1e62 cycles. Between its rows, a life is right to 0.03%."""
_TERMS = 3
_FLOOR = -1e3


class StrainTable(NamedTuple):
    equation: Equation
    """It has constants for each life. A polynomial is filled up to three terms."""
    tree: Singles
    """The same constants, laid out so that a search looks at sixteen lives at a time, and is done in three steps."""
    damages: Floats
    """What one cycle does at each life."""
    levels: Floats
    """The elastic stress that gives each life by Neuber's rule. It tells roughly how life goes with the load."""


def strain_table(criterion: StrainCriterion, material: Material) -> StrainTable:
    log_cycles = _SHORTEST + _STEP * np.arange(_ROWS + 1)
    life = at_life(material, log_cycles)
    equation, tree = criterion.over_life(life), np.empty(0, np.float32)
    if equation.compiled is None:
        spare = _TERMS - len(equation.terms)
        terms, constants = (
            np.pad(equation.terms, [(0, spare), (0, 0)], "edge"),
            np.pad(equation.constants, [(0, 0), (0, spare)]),
        )
        equation, levels = Equation(terms, constants), [constants[WIDTH**k :: WIDTH**k] for k in range(_LEVELS)][::-1]
        nodes = np.vstack(levels).reshape(-1, WIDTH, _TERMS).swapaxes(1, 2)
        tree = np.clip(nodes, -1e30, 1e30).astype(np.float32).ravel()
    stresses = np.log(life.youngs_modulus * life.stress_amplitude * life.strain_amplitude) / 2
    return StrainTable(equation, tree, np.exp(-log_cycles), np.asarray(stresses))


@inlined
def _term(equation: Equation, term: int, cycle: Floats) -> float:
    degree, first, second = equation.terms[term, 0], equation.terms[term, 1], equation.terms[term, 2]
    return cycle[first] * (cycle[second] if degree == 2 else 1.0)  # type: ignore[no-any-return]


@inlined
def _place_of(table: StrainTable, compiled: Bound | None, cycle: Floats) -> tuple[int, float]:
    """Find the last row at which a cycle is survived, and how far its life lies towards the next."""
    constants, row = table.equation.constants, 0
    if compiled is not None:
        for power in range(_LEVELS * 4 - 1, -1, -1):
            row += 2**power * (call(compiled, (constants[row + 2**power], cycle)) < 1)
        before, after = call(compiled, (constants[row], cycle)), call(compiled, (constants[row + 1], cycle))
    else:
        equation, at = table.equation, 0
        a, b, c = _term(equation, 0, cycle), _term(equation, 1, cycle), _term(equation, 2, cycle)
        for level in range(_LEVELS):
            own = _TERMS * WIDTH * (at + row)
            values = (
                a * load(table.tree, own) + b * load(table.tree, own + WIDTH) + c * load(table.tree, own + 2 * WIDTH)
            )
            at, row = at + (1 << 4 * level), WIDTH * row + first_lane(values > 1)
        before = a * constants[row, 0] + b * constants[row, 1] + c * constants[row, 2]
        after = a * constants[row + 1, 0] + b * constants[row + 1, 1] + c * constants[row + 1, 2]
    return row, min((1 - before) / (after - before), 1.0) if before < 1 and before < after else 0.0


@inlined
def _level_at(table: StrainTable, log_cycles: float) -> float:
    place = (log_cycles - _SHORTEST) / _STEP
    row = int(min(max(place, 0.0), _ROWS - 2))
    return table.levels[row] + (place - row) * (table.levels[row + 1] - table.levels[row])  # type: ignore[no-any-return]


@kernel
def strain_miner(table: StrainTable, spectrum: Spectrum) -> tuple[float, float]:
    """Give a guess at log Λ, which is exact where it is 0, and the logarithm of the damage.

    The guess takes all cycles to be like the one that is typical of the damage.
    """
    total, moment = 0.0, 0.0
    for block in range(len(spectrum.repeats)):
        damage, places = 0.0, 0.0
        for k in range(spectrum.starts[block], spectrum.starts[block + 1]):
            row, share = _place_of(table, table.equation.compiled, spectrum.cycles[k])
            if row < _ROWS - 1:
                own = spectrum.cycles[k, COUNT] * table.damages[row] * (1 - share * _STEP * (1 - share * _STEP / 2))
                damage, places = damage + own, places + own * (row + share)
        spectrum.shares[block] = spectrum.repeats[block] * damage
        total, moment = total + spectrum.shares[block], moment + spectrum.repeats[block] * places
    if not total > 0:
        return -math.inf, -math.inf
    typical = _SHORTEST + _STEP * moment / total
    return _level_at(table, typical) - _level_at(table, typical + math.log(total)), math.log(total)


@kernel
def strain_scores(miner: Bound, table: StrainTable, spectrum: Spectrum, log_repeats: float) -> tuple[float, float]:
    """Score a plane by the elastic stress that would do its damage in so many cycles.

    `miner` is a bound `strain_miner`.
    """
    log_damage = call(miner, (spectrum,))[1]
    score = _level_at(table, log_repeats - log_damage) if log_damage > -math.inf else _FLOOR
    return score, score
