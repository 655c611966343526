"""Warnings for values of a material that are possible, but more likely a slip."""

import math

from fepost.material.material import Material, sn_curve
from fepost.notices import Notice, void, warning

LOW_CYCLE = 1e3
"""Lives below this are beyond the reach of an S-N curve."""
_STIFFEST = 700


def material_slips(material: Material, repeats: float | None) -> list[Notice]:
    """Notices on the material. `repeats` is the number of cycles at which its curve will be read, if there is one."""
    found = []
    coefficient = material.fatigue_strength_coefficient or math.inf
    limit = material.fatigue_limit or material.torsion_limit or coefficient / 4
    if (material.youngs_modulus or 0) > _STIFFEST * coefficient:
        text = (
            f"youngs_modulus = {material.youngs_modulus:g} is over {_STIFFEST} times fatigue_strength_coefficient, "
            "which no metal's is. Check both."
        )
        found.append(void("material-slip", text))
    if material.estimated:
        text = "the material is an estimate, not measured: lives may be wrong tenfold. Do not sign a part off on it."
        found.append(warning("estimated-material", text))
    for key in ("ultimate_strength", "yield_strength"):
        if (getattr(material, key) or 0) > 30 * limit:
            text = f"{key} = {getattr(material, key):g} is over 30 times the fatigue limit. Are they in the same unit?"
            found.append(void("material-slip", text))
    if material.surface_factor > 3:
        text = f"surface_factor = {material.surface_factor:g} multiplies the fatigue limits. For 80%, write 0.8."
        found.append(void("material-slip", text))
    if material.survival_probability < 0.5:
        text = (
            f"survival_probability = {material.survival_probability:g} raises the S-N curve. "
            f"If that is the probability of failure, write {1 - material.survival_probability:g}."
        )
        found.append(void("material-slip", text))
    if curve := sn_curve(material):
        if curve.knee_cycles < LOW_CYCLE:
            text = f"knee_cycles = {curve.knee_cycles:g} is a number of cycles, usually 1e6 or so. Check it."
            found.append(warning("material-slip", text))
        elif repeats and (
            repeats < LOW_CYCLE or curve.level(repeats) * limit > (material.ultimate_strength or math.inf)
        ):
            text = f"the S-N curve does not hold at repeats = {repeats:g}, so the safety factor may be far too high."
            found.append(warning("low-cycle", text))
        if curve.slopes[-1] < curve.slopes[-2] * (1 - 1e-3):
            text = "slope_after_knee is below slope, so the S-N curve gets steeper past its knee. Check both."
            found.append(warning("material-slip", text))
    return found
