"""The strain-life curve and the cyclic curve of fully reversed tests under strain control.

As in ASTM E739 and E606, the logarithm of life is fitted on that of stress, and on that of plastic strain.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fepost.arrays import Floats
from fepost.errors import InputError, positive
from fepost.material.strain_keys import IN_TENSION, RAMBERG_OSGOOD

_MEASURABLE = 2e-4
"""A smaller plastic strain is the difference of two nearly equal numbers, and is left out."""


def fitted_strain_keys(
    strains: ArrayLike, stresses: ArrayLike, cycles: ArrayLike, run_outs: ArrayLike | None, given: Mapping[str, Any]
) -> dict[str, Any]:
    """Give the keys of a Material, from each test's amplitudes at half its life.

    Run-outs serve the cyclic curve only.
    """
    for key in set(given) & {*IN_TENSION, *RAMBERG_OSGOOD, "cyclic_points", "scatter"}:
        raise InputError(f"{key} is what the fit finds. Leave it out.")
    if given.get("youngs_modulus") is None:
        raise InputError("a fit to strain_amplitudes needs youngs_modulus. Add it, in the unit of the stresses.")
    modulus = positive("youngs_modulus", given["youngs_modulus"])
    strain, stress, lives, unbroken = _columns(strains, stresses, cycles, run_outs)
    if strain.max() > 0.1:
        raise InputError(f"strain_amplitudes has a strain of {strain.max():g}. For 1%, write 0.01.")
    plastic, broken = strain - stress / modulus, unbroken == 0
    yielded = plastic > _MEASURABLE
    if (yielded & broken).sum() < 3 or 0 in (np.ptp(own[yielded & broken]) for own in (plastic, stress, lives)):
        raise InputError(
            "a fit needs three failures with a plastic strain above 0.02%, at two or more amplitudes. "
            "Add tests, and check that youngs_modulus is in the unit of the stresses."
        )
    strength, b = _power_law(stress[broken], 2 * lives[broken])
    ductility, c = _power_law(plastic[yielded & broken], 2 * lives[yielded & broken])
    exponent, log_coefficient = np.polyfit(np.log(plastic[yielded]), np.log(stress[yielded]), 1)
    reversals = np.geomspace(1e12, 1e-2, 2000)
    on_curve = np.interp(
        strain[broken], strength / modulus * reversals**b + ductility * reversals**c, np.log10(reversals)
    )
    return {
        "source": f"fitted to {broken.sum()} failures and {(~broken).sum()} run-outs under strain control",
        **given,
        **dict(zip(IN_TENSION, (strength, b, ductility, c), strict=True)),
        **dict(zip(RAMBERG_OSGOOD, (math.exp(log_coefficient), float(exponent)), strict=True)),
        "scatter": math.sqrt(np.sum((np.log10(2 * lives[broken]) - on_curve) ** 2) / (broken.sum() - 2)),
    }


def _columns(strains: ArrayLike, stresses: ArrayLike, cycles: ArrayLike, run_outs: ArrayLike | None) -> Floats:
    try:
        columns = np.array(
            [strains, stresses, cycles, np.zeros(np.shape(cycles)) if run_outs is None else run_outs], float
        )
    except (TypeError, ValueError):
        columns = np.empty(0)
    if (
        columns.ndim != 2
        or not (np.isfinite(columns[:3]) & (columns[:3] > 0)).all()
        or not np.isin(columns[3], (0, 1)).all()
    ):
        raise InputError(
            "strain_amplitudes, amplitudes and cycles must each have a number above 0 for every test, "
            "and run_outs true or false."
        )
    return columns


def _power_law(amplitudes: Floats, reversals: Floats) -> tuple[float, float]:
    """Fit amplitude = coefficient·reversals^exponent, with the scatter in life."""
    rise, intercept = np.polyfit(np.log(amplitudes), np.log(reversals), 1)
    if not rise < -0.1:
        raise InputError("in these tests, life does not fall as the amplitude rises. Check the order of the lists.")
    return math.exp(-intercept / rise), float(1 / rise)
