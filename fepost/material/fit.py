"""The most likely S-N curve for fatigue tests, some of which did not break.

Each specimen has the median curve times a strength factor of its own, which is log-normal. A failure gives that
factor, and a run-out a lower bound on it. With failures alone and no knee, this is the least-squares line of
log life on log stress (ASTM E739).
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fepost.arrays import Bools, Floats
from fepost.errors import InputError, number, positive
from fepost.material.curve import with_knee

_SIGNIFICANT = 1.92
"""The gain in log-likelihood that one more parameter must bring: χ²(1) at 95%, halved."""

_LEAST_SPREAD = 1e-7


class Tests(NamedTuple):
    log_stress: Floats
    log_cycles: Floats
    broken: Bools


class Fit(NamedTuple):
    log_likelihood: float
    knee_cycles: float
    limit: float
    slope: float
    spread: float
    """The standard deviation of the logarithm of the strength factor."""


def fitted_keys(
    amplitudes: ArrayLike, cycles: ArrayLike, run_outs: ArrayLike | None, given: Mapping[str, Any]
) -> dict[str, Any]:
    """The keys of a Material. The knee is the longest test, unless it is given or the tests show an earlier one."""
    for key in set(given) & {"fatigue_limit", "slope", "sn_points", "scatter"}:
        raise InputError(f"{key} is what the fit finds. Leave it out.")
    tests, after_knee = _tests(amplitudes, cycles, run_outs), given.get("slope_after_knee")
    if after_knee is not None:
        after_knee = max(1.0, number("slope_after_knee", after_knee, allow_infinite=True))
    lives = np.asarray(cycles, float)
    # No specimen breaks past the knee of a true limit.
    earliest = lives[tests.broken].max() if after_knee == math.inf else np.median(lives[tests.broken])
    if given.get("knee_cycles") is None:
        fits = [_fit(tests, knee, after_knee) for knee in np.geomspace(earliest, lives.max(), 25)]
        best = max(fits)
        best = best if best.log_likelihood > fits[-1].log_likelihood + _SIGNIFICANT else fits[-1]
    elif after_knee == math.inf and positive("knee_cycles", given["knee_cycles"]) < earliest:
        raise InputError(f"a test broke at {earliest:g} cycles, past the knee of a true limit. Raise knee_cycles.")
    else:
        best = _fit(tests, positive("knee_cycles", given["knee_cycles"]), after_knee)
    failures = int(tests.broken.sum())
    return {
        "source": f"fitted to {failures} failures and {len(lives) - failures} run-outs",
        **given,
        "fatigue_limit": best.limit,
        "knee_cycles": best.knee_cycles,
        "slope": best.slope,
        # Two degrees of freedom went into the line.
        "scatter": best.spread * best.slope / math.log(10) * math.sqrt(failures / (failures - 2)),
    }


def _tests(amplitudes: ArrayLike, cycles: ArrayLike, run_outs: ArrayLike | None) -> Tests:
    try:
        stress, lives = np.asarray(amplitudes, float), np.asarray(cycles, float)
        unbroken = np.zeros(stress.shape) if run_outs is None else np.asarray(run_outs, float)
    except (TypeError, ValueError):
        raise InputError("amplitudes, cycles and run_outs must each be a list of numbers.") from None
    if stress.ndim != 1 or not stress.shape == lives.shape == unbroken.shape or not np.isin(unbroken, (0, 1)).all():
        raise InputError("amplitudes, cycles and run_outs (true or false) must have one value for each test.")
    for test, (amplitude, life) in enumerate(zip(stress, lives, strict=True), 1):
        positive(f"the amplitude of test {test}", amplitude)
        positive(f"the cycles of test {test}", life)
    tests = Tests(np.log(stress), np.log(lives), unbroken == 0)
    if tests.broken.sum() < 3 or np.ptp(stress[tests.broken]) == 0:
        raise InputError("a fit needs at least three failures, at two or more amplitudes. Add tests.")
    if _line(tests)[0] < 1:
        raise InputError(
            f"the tests give a slope of {_line(tests)[0]:.2g}, and an S-N curve has at least 1. "
            "Give amplitudes first and cycles second, over a range of amplitudes."
        )
    return tests


def _line(tests: Tests) -> tuple[float, float]:
    """k and c of log N = c − k·log σ, through the failures."""
    rise, intercept = np.polyfit(tests.log_stress[tests.broken], tests.log_cycles[tests.broken], 1)
    return -rise, intercept


def _fit(tests: Tests, knee: float, after_knee: float | None) -> Fit:
    from scipy.optimize import minimize
    from scipy.special import log_ndtr

    def cost(parameters: Floats) -> float:
        log_limit, slope, spread = parameters[0], math.exp(parameters[1]), math.exp(parameters[2])
        curve = with_knee([knee], [slope], after_knee)
        factor = (tests.log_stress - log_limit - curve.log_level(tests.log_cycles)) / spread
        slopes = np.where(tests.log_cycles <= math.log(knee) + 1e-12, *curve.slopes)[tests.broken]
        failures = factor[tests.broken] ** 2 / 2 + np.log(spread * slopes)
        return float(failures.sum() - log_ndtr(-factor[~tests.broken]).sum())

    slope, intercept = _line(tests)
    start = np.array([(intercept - math.log(knee)) / slope, math.log(slope), math.log(0.03)])
    options = {"initial_simplex": start + np.eye(4, 3) * 0.1, "xatol": 1e-8, "fatol": 1e-9, "maxfev": 4000}
    bounds = [(None, None), (0, math.log(1e3)), (math.log(_LEAST_SPREAD), 2)]
    found = minimize(cost, start, method="Nelder-Mead", bounds=bounds, options=options)
    return Fit(-found.fun, float(knee), *np.exp(found.x).tolist())
