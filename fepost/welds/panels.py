"""A skin, cut apart at its folds and at every weld, so that a walk on it stays on one plate."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fepost.arrays import Bools, Floats, Ints
from fepost.mesh.nearest import Places, Walker, dot, in_tangent_plane, interpolation, unit
from fepost.welds.lines import is_fold
from fepost.welds.skin import Skin

_MOST_STEPS = 40
_LEAST_GAIN = 0.3
"""A step that gains less than this share of its length has met an edge head on. Otherwise it slides along it."""


class Reached(NamedTuple):
    places: Places
    directions: Floats
    """The direction of the walk there."""
    is_blocked: Bools


class Panels:
    def __init__(self, skin: Skin, is_weld: Bools) -> None:
        """Cut the skin at its folds, and at the borders that lie on a weld."""
        one, other = skin.facing_borders
        joined = ~(is_weld[one] | is_fold(skin, one, other))
        places, sites = skin.borders.places, skin.mesh.connectivity
        here, there = places[one[joined]].ravel(), places[other[joined]].ravel()
        same = sites[here] == sites[there]
        links = sparse.coo_array((np.ones(same.sum(), bool), (here[same], there[same])), shape=(len(sites),) * 2)
        count, corners = connected_components(links, directed=False)
        self.skin = skin
        self.corners: Ints = corners.astype(np.int64)
        """For each place in the skin's connectivity, its corner: a site has one for each panel that meets at it."""
        self.sites = np.zeros(count, np.int64)
        self.sites[corners] = sites
        self._walker = Walker(skin.mesh, self.corners)

    def weights(self, places: Places) -> sparse.csr_array:
        """Give the matrix (places, corners) that interpolates at these places."""
        return interpolation(self.skin.mesh, places, self.corners, len(self.sites))

    def walk(self, start: Reached, distances: Floats, allowed: Bools) -> Reached:
        """Go on over the allowed cells for these distances, following the surface where it curves."""
        places = start.places.only(np.arange(len(distances)))
        directions, is_blocked, left = start.directions.copy(), start.is_blocked.copy(), distances.copy()
        for _ in range(_MOST_STEPS):
            rows = np.flatnonzero(~is_blocked & (abs(left) > 1e-4 * distances))
            if not len(rows):
                break
            here, way = places.only(rows), directions[rows]
            there = self._walker.nearest(here.elements, here.points + left[rows, np.newaxis] * way, allowed)
            onward = unit(in_tangent_plane(self.skin.mesh, there, way))
            gain = dot(there.points - here.points, unit(way + onward))
            is_blocked[rows] = (gain < _LEAST_GAIN * left[rows]) & (left[rows] > 0.02 * distances[rows])
            left[rows] = np.where(abs(gain) < _LEAST_GAIN * abs(left[rows]), 0.0, left[rows] - gain)
            places.put(rows, there)
            directions[rows] = onward
        return Reached(places, directions, is_blocked)
