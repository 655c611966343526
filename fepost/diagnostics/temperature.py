"""The check for results whose temperatures are far from those at which the material was tested."""

import numpy as np

from fepost.arrays import Bools
from fepost.execution.store import pieces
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
