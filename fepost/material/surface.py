"""Roughness by the FKM guideline (2012), and treatments. They act in full at the knee, and fade by 1000 cycles."""

import math
from typing import Any

import numpy as np

from fepost.errors import InputError, one_of, positive
from fepost.material.curve import SNCurve, Value, through_points
from fepost.material.fkm import GROUPS, check_group

NO_EFFECT_AT = 1e3
USUAL_KNEE = 1e6
"""It stands in for `knee_cycles`, which a strain-life curve does not have."""
_MOST_GAIN = 3.0


def check_surface(material: Any) -> None:
    if material.group is not None:
        one_of("group", material.group, GROUPS)
    if material.roughness is not None:
        if not 0.05 <= positive("roughness", material.roughness) <= 1000:
            raise InputError(f"roughness = {material.roughness:g} must be Rz in µm, such as 6.3 or 200.")
        check_group(material, "roughness")
    if material.treatment_factor is not None and positive("treatment_factor", material.treatment_factor) > _MOST_GAIN:
        raise InputError(
            f"treatment_factor = {material.treatment_factor:g} multiplies the limits. For +20%, write 1.2."
        )
    if (factor := knee_factor(material)) != 1 and (material.knee_cycles or math.inf) <= NO_EFFECT_AT:
        raise InputError("the surface's effect fades out at 1000 cycles, so knee_cycles must be above that. Check it.")
    span = math.log((material.knee_cycles or USUAL_KNEE) / NO_EFFECT_AT)
    if factor > 1 and math.log(factor) >= 0.9 * span * _least_fall(material):
        raise InputError(
            f"treatment_factor = {material.treatment_factor:g} lifts the curve at its knee nearly to its strength at "
            "1000 cycles, or above. Lower it, or state the treated material's own curve."
        )


def _least_fall(material: Any) -> float:
    """Give the least fall of log strength over log life that any curve of the material has before its knee."""
    falls = [math.inf]
    for prefix in ("", "torsion_", "pulsating_"):
        if points := getattr(material, f"{prefix}sn_points"):
            falls += [1 / slope for slope in through_points(points, None)[0].slopes[:-1]]
        elif slope := getattr(material, f"{prefix}slope"):
            falls.append(1 / slope)
    return float(min(falls + [-b for b in (material.fatigue_strength_exponent, material.shear_strength_exponent) if b]))


def roughness_factor(material: Any, in_shear: bool = False) -> float:
    """Give K_R = 1 − a_R·lg Rz·lg(2Rm/Rm,N,min). In shear, a_R is less by τ₋₁/σ₋₁."""
    if material.roughness is None:
        return 1.0
    group = GROUPS[material.group]
    on_roughness = group.on_roughness
    if in_shear and material.torsion_limit and material.fatigue_limit:
        on_roughness *= material.torsion_limit / material.fatigue_limit
    by_strength = max(math.log10(2 * material.ultimate_strength / group.least_strength), 0.0)
    return float(1 - on_roughness * max(math.log10(material.roughness), 0.0) * by_strength)


def knee_factor(material: Any, in_shear: bool = False) -> float:
    """Give the factor that roughness and treatment together have on the strength from the knee on."""
    return float(roughness_factor(material, in_shear) * (material.treatment_factor or 1.0))


def fading(log_cycles: Value, knee_cycles: float) -> Value:
    """Give the power on a factor of the surface, which rises from 0 to 1 along the logarithm of life."""
    return np.clip((log_cycles - math.log(NO_EFFECT_AT)) / math.log(knee_cycles / NO_EFFECT_AT), 0, 1)


def with_surface(curve: SNCurve, factor: float) -> SNCurve:
    """Tilt a curve from 1000 cycles to its knee, where the strength has this factor."""
    if factor == 1:
        return curve
    steeper = -math.log(factor) / math.log(curve.knee_cycles / NO_EFFECT_AT)
    cycles = sorted({NO_EFFECT_AT, *curve.cycles})
    slopes = [curve.slopes[int(np.searchsorted(curve.cycles, end))] for end in cycles]
    slopes = [
        1 / (1 / slope + steeper) if end > NO_EFFECT_AT else slope for end, slope in zip(cycles, slopes, strict=True)
    ]
    return SNCurve(tuple(cycles), (*slopes, curve.slopes[-1]))
