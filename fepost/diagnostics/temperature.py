"""Checks of temperatures that are far from those at which the material was tested."""

from dataclasses import replace

import numpy as np

from fepost.arrays import Bools
from fepost.diagnostics.solved import Solved
from fepost.execution.store import pieces
from fepost.material.by_node import ratio_of
from fepost.material.haigh import sensitivity_of
from fepost.material.surface import knee_factor
from fepost.mesh.results import TEMPERATURE, Results
from fepost.notices import Notice, warning

_ROOM = ((-40.0, 100.0), (283.0, 299.0))
"""In °C, the span over which the FKM guideline leaves a steel's strength alone; and room temperature in K."""


def temperature_notices(results: Results, covered: Bools) -> list[Notice]:
    """Files do not state their unit, so the temperatures may lie in either span."""
    field = results.fields.get(TEMPERATURE)
    if field is None:
        return []
    lowest, highest = (
        np.where(covered, np.concatenate([extreme.reduce(field[rows], axis=1) for rows in pieces(field)]), np.nan)
        for extreme in (np.fmin, np.fmax)
    )
    if np.isnan(lowest).all() or any(low <= np.nanmin(lowest) and np.nanmax(highest) <= high for low, high in _ROOM):
        return []
    text = (
        f"the results have temperatures from {np.nanmin(lowest):.4g} to {np.nanmax(highest):.4g} "
        f"({results.site_name(int(np.nanargmax(highest)))}), which is far from room temperature if it is in °C. The "
        "material's strengths are used as they are stated, so give those for that temperature, "
        "or a table at_temperature."
    )
    return [warning("temperature", text)]


def lower_ultimate(solved: Solved) -> list[Notice]:
    """The guideline's K_R and M are milder for a softer metal, but heat makes no surface smoother."""
    method, material = solved.method, solved.method.material
    heat = [own for own in method.strengths if own.name == "temperature"]
    chosen = solved.passes & (ratio_of(heat, "ultimate_strength", solved.rows) < 1)
    if not chosen.any():
        return []
    cold = material
    if material.roughness is not None:
        cold = replace(cold, roughness=None, treatment_factor=knee_factor(material))
    if method.options.get("mean_stress") == "fkm" and not material.pulsating_limit:
        cold = replace(cold, mean_stress_sensitivity=sensitivity_of(material))
    if cold == material:
        return []
    broken = solved.compare(method.of_material(cold), chosen)[1]
    text = (
        "{place} passes only since its lower ultimate strength in the heat softens the effect of roughness or of mean "
        "stress. State those as they are when cold: treatment_factor in place of roughness, and "
        "mean_stress_sensitivity."
    )
    return solved.notices("lower-ultimate", broken, broken, text)
