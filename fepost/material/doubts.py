"""Warnings for values of a material that are possible, but more likely a slip."""

import math

from fepost.material.material import Material, sn_curve

LOW_CYCLE = 1e3
"""Lives below this are beyond the reach of an S-N curve."""


def doubts(material: Material, repeats: float | None) -> list[str]:
    """`repeats` is the number of cycles at which the curve will be read, if there is just one."""
    found = []
    limit = material.fatigue_limit or material.torsion_limit or math.inf
    if material.estimated:
        found.append(
            "the material is an estimate, not measured: lives may be wrong tenfold. Do not sign a part off on it."
        )
    for key in ("ultimate_strength", "yield_strength"):
        if (getattr(material, key) or 0) > 30 * limit:
            found.append(
                f"{key} = {getattr(material, key):g} is over 30 times the fatigue limit. Are they in the same unit?"
            )
    if material.surface_factor > 3:
        found.append(f"surface_factor = {material.surface_factor:g} multiplies the fatigue limits. For 80%, write 0.8.")
    if material.survival_probability < 0.5:
        found.append(
            f"survival_probability = {material.survival_probability:g} raises the S-N curve. "
            f"If that is the probability of failure, write {1 - material.survival_probability:g}."
        )
    if curve := sn_curve(material):
        if curve.knee_cycles < LOW_CYCLE:
            found.append(f"knee_cycles = {curve.knee_cycles:g} is a number of cycles, usually 1e6 or so. Check it.")
        elif repeats and (
            repeats < LOW_CYCLE or curve.level(repeats) * limit > (material.ultimate_strength or math.inf)
        ):
            found.append(
                f"the S-N curve does not hold at repeats = {repeats:g}, so the safety factor may be far too high."
            )
        if curve.slopes[-1] < curve.slopes[-2] * (1 - 1e-3):
            found.append("slope_after_knee is below slope, so the S-N curve gets steeper past its knee. Check both.")
    return found
