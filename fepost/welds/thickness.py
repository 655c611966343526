"""The thickness of the plate at a toe: that of the shell, or measured through the solid."""

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.mesh.nearest import Walker, centres, geometry_at
from fepost.mesh.results import Results
from fepost.welds.skin import Skin

_DOUBLINGS, _HALVINGS = 14, 17


def shell_thickness(results: Results, skin: Skin, cells: Ints) -> Floats:
    """Give the thickness of the shells that these cells lie on, or NaN where nothing states it."""
    body, elements, stated = results.sites.body, skin.elements[cells], results.mesh.shell_thickness
    found = np.full(len(cells), np.nan) if stated is None else stated[results.sites.elements[elements]]
    # An expanded shell is as thick as its third axis is long, unless it is one layer of several.
    is_whole = np.bincount(skin.elements)[elements] >= 2
    measured = np.flatnonzero(np.isnan(found) & (body.dimensions()[elements] == 3) & is_whole)
    middle = centres(body, elements[measured])
    found[measured] = np.linalg.norm(geometry_at(body, middle.elements, middle.coordinates)[1][:, 2], axis=1)
    return found


def measured_thickness(walker: Walker, skin: Skin, cells: Ints, sizes: Floats, plate: Bools) -> Floats:
    """Measure from the centre of each cell, against its normal, to where the `plate`'s elements end."""
    cells, first, number = np.unique(cells, return_index=True, return_inverse=True)
    start, way, sizes = centres(skin.mesh, cells).points, -skin.normals[cells], sizes[first]
    elements, inside, outside = skin.elements[cells], np.zeros(len(cells)), np.full(len(cells), np.inf)
    for _ in range(_DOUBLINGS + _HALVINGS):
        rows = np.flatnonzero(outside - inside > 2e-5 * inside)
        if not len(rows):
            break
        depths = np.where(np.isinf(outside), 2 * inside + sizes / 2, (inside + outside) / 2)[rows]
        targets = start[rows] + depths[:, np.newaxis] * way[rows]
        found = walker.nearest(elements[rows], targets, plate)
        is_in = np.linalg.norm(found.points - targets, axis=1) < 1e-5 * depths
        inside[rows[is_in]], outside[rows[~is_in]] = depths[is_in], depths[~is_in]
        elements[rows[is_in]] = found.elements[is_in]
    # Plates have round thicknesses, and coordinates have six digits.
    digits = 10 ** np.floor(np.log10(inside.clip(1e-300)) - 3)
    return np.asarray((np.round(inside / digits) * digits)[number])
