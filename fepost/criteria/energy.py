"""Froustey and Lasserre's criterion: the mean strain energy of a cycle, weighted by its triaxiality.

Morel, Palin-Luc and Froustey (2001), eqs. 6 to 15. Energies are given times E, which cancels.
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.criterion import Criterion, History, Validity
from fepost.errors import InputError
from fepost.jit.kernel import inlined, kernel
from fepost.loading.history import Path, Weights, fill_states, path_scratch
from fepost.material.material import Strength
from fepost.tensors.components import HYDROSTATIC, deviator, difference, inner, plus


class Energies(NamedTuple):
    """The roots of the two weighted energies, as stresses."""

    alternating: Any
    mean: Any


def energy(cycle: Energies, strength: Strength) -> Any:
    """Wa/(F(dTa)·W_torsion) + Wm·F(dT_uniaxial)/(F(dTm)·σᵤ²/2E) = 1."""
    return (cycle.alternating / strength.torsion) ** 2 + (cycle.mean / strength.ultimate) ** 2


@inlined
def _weight(triaxiality: float, beta: float) -> float:
    """Give F of eq. 11, in a form that holds up to a triaxiality of 1 and through β = 0."""
    rest, fall = max(1 - triaxiality, 1e-12), -math.expm1(-beta)
    return -math.log1p(-min(rest * fall, 1 - 1e-16)) / (beta * rest) if beta and triaxiality > 0 else 1.0


@functools.cache
def _beta(ratio: float, poisson: float) -> float:
    """Solve eq. 15, with ratio = σ₋₁/τ₋₁."""
    from scipy.optimize import brentq

    def excess(beta: float) -> float:
        return 2 * (1 + poisson) * _weight.py_func((1 - 2 * poisson) / 3, beta) - ratio**2  # type: ignore[attr-defined,no-any-return]

    if not excess(-700) > 0 > excess(30):
        raise InputError(
            f"the constant β of energy does not exist for torsion_limit / fatigue_limit = {1 / ratio:.4g} and "
            f"poisson_ratio = {poisson:g}. Check them, or choose another criterion."
        )
    return float(brentq(excess, -700, 30))


def _dwell(times: Floats | None, samples: int) -> Floats:
    """Give each sample's share of the period: if a further step leads back to the first, and if the last is the first.

    Unless the times give that further step, it is like its neighbours.
    """
    steps = np.ones(samples) if times is None else np.diff(times)
    steps = steps if len(steps) == samples else np.append(steps, (steps[0] + steps[-1]) / 2)
    rows = [(own + np.roll(own, 1)) / (2 * own.sum()) for own in (steps, steps[:-1])]
    return np.array([rows[0], [*rows[1], 0.0]])


def _energies(history: History, strength: Strength, _: object) -> Energies:
    (frames, weights, times), found = history, np.full((2, len(history.frames)), np.nan)
    beta = _beta(round(float(np.ravel(strength.tension / strength.torsion)[0]), 12), strength.poisson)
    dwell = _dwell(times, len(weights.frames))
    _fill(frames, weights, dwell, times is None, strength.poisson, beta, found, path_scratch(weights))
    return Energies(*found)


@inlined
def _weighted(j2: float, pressure_squared: float, poisson: float, beta: float) -> float:
    """Give W/F(dT), by eqs. 8 to 11."""
    spherical, distortion = 1.5 * (1 - 2 * poisson) * pressure_squared, (1 + poisson) * j2
    return (spherical + distortion) / _weight(spherical / (spherical + distortion), beta)


@inlined
def _ends_as_it_starts(states: Floats, count: int, even: bool) -> bool:
    """Tell whether the history ends as it starts. Without times, equal states at both ends are steps of a hold."""
    gap, step = 0.0, 0.0
    for c in range(6):
        gap += (states[count - 1, c] - states[0, c]) ** 2
        step += (states[count - 1, c] - states[count - 2, c]) ** 2
    return count > 2 and (gap < 1e-8 * step or (gap == 0 and not even))


@kernel
def _fill(
    frames: Floats, weights: Weights, dwell: Floats, even: bool, poisson: float, beta: float, found: Floats, path: Path
) -> None:
    states, uniaxial = path.states, _weight((1 - 2 * poisson) / 3, beta)
    for node in range(len(frames)):
        count = fill_states(frames[node], weights, path)
        if count:
            mean, pressure, j2, square = (0.0, 0.0, 0.0, 0.0, 0.0), 0.0, 0.0, 0.0
            closed = int(_ends_as_it_starts(states, count, even))
            count -= closed
            for t in range(count):
                share = dwell[closed, t]
                mean, pressure = plus(mean, share, deviator(states, t)), pressure + share * states[t, HYDROSTATIC]
            for t in range(count):
                share = 0.25 if count == 2 else dwell[closed, t]  # two states stand for a sinusoid
                change = difference(deviator(states, t), mean)
                j2, square = (
                    j2 + share * inner(change, change),
                    square + share * (states[t, HYDROSTATIC] - pressure) ** 2,
                )
            mean, pressure = plus(mean, 1.0, deviator(path.mean, 0)), pressure + path.mean[0, HYDROSTATIC]
            found[0, node] = math.sqrt(2 * _weighted(j2, square, poisson, beta) / (1 + poisson))
            found[1, node] = math.sqrt(2 * _weighted(inner(mean, mean), pressure**2, poisson, beta) * uniaxial)


CRITERION = Criterion(
    formula=energy,
    measures=Energies,
    find_measures=_energies,
    needs=("fatigue_limit", "torsion_limit", "ultimate_strength", "poisson_ratio"),
    validity=Validity("torsion_limit", 1 / math.sqrt(3), 1, undefined_up_to=1 / math.sqrt(3)),
    follows_torsion_curve=False,
    needs_order=True,
    not_counted_because="it takes means over the time of a period, which a counted cycle does not have",
)
