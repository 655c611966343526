"""The way into the material from each node of the surface, crack tips included."""

from typing import NamedTuple

import numpy as np
import scipy

from fepost.arrays import Floats, Ints
from fepost.averaging.ball import ball_average
from fepost.averaging.walk import Elements
from fepost.mesh.surface import Faces

_TINY, _SHARP = 2e-3, 0.06
"""A radius, as a share of the element's; and the offset of that ball's centroid, in radii, below which it is a tip."""


class Inward(NamedTuple):
    direction: Floats
    """(nodes, 3). NaN inside. At an edge it halves the angle, and at a crack tip it points ahead."""
    crack_normal: Floats
    """(nodes, 3). NaN but at a tip."""


def inward(elements: Elements, faces: Faces) -> Inward:
    """Towards the centroid of the material in a tiny ball."""
    points, joined = elements.points, elements.joined
    rows = np.unique(faces.nodes.indices).astype(np.int64)
    sizes = np.append(elements.spheres[joined.node_elements, 3], np.inf)
    sizes[sizes <= 0] = np.inf  # of an element whose nodes all lie in one place
    radii = _TINY * np.minimum.reduceat(sizes, joined.node_start[:-1])[rows]
    ball_average(elements, points, rows, radii, "uniform", centroids := np.empty(points.shape))
    offset = (centroids[rows] - points[rows]) / radii[:, np.newaxis]
    found = Inward(np.full(points.shape, np.nan), np.full(points.shape, np.nan))
    found.direction[rows] = offset
    tips = rows[np.linalg.norm(offset, axis=1) < _SHARP]
    at_node = faces.nodes.T.tocsr()
    for tip in tips:
        own = at_node[[tip]].indices
        found.direction[tip], found.crack_normal[tip] = _ahead(points, faces, own, tip, tips)
    with np.errstate(invalid="ignore"):
        return found._replace(direction=found.direction / np.linalg.norm(found.direction, axis=1, keepdims=True))


def without_lips(elements: Elements, found: Inward, reach: float) -> Floats:
    """The directions, with NaN on a crack's faces near its tip: from there a line would pass beside the tip."""
    directions, tips = found.direction.copy(), np.flatnonzero(~np.isnan(found.crack_normal[:, 0]))
    rows = np.setdiff1d(np.flatnonzero(~np.isnan(directions[:, 0])), tips)
    if len(tips):
        distance, nearest = scipy.spatial.KDTree(elements.points[tips]).query(elements.points[rows])
        along = abs((directions[rows] * found.crack_normal[tips[nearest]]).sum(axis=1)) > 0.5
        directions[rows[along & (distance < 2 * reach)]] = np.nan
    return directions


def _ahead(points: Floats, faces: Faces, own: Ints, tip: int, tips: Ints) -> tuple[Floats, Floats]:
    """Away from the tip's own faces and square to the front, and the normal of those faces."""
    away = points[tip] - faces.centres[own]
    away = (away / np.linalg.norm(away, axis=1, keepdims=True)).sum(axis=0)
    normal = np.linalg.eigh(faces.normals[own].T @ faces.normals[own])[1][:, -1]
    along = points[np.intersect1d(faces.nodes[own].indices, tips)] - points[tip]
    tangent = np.linalg.eigh(along.T @ along)[1][:, -1] * along.any()
    return away - (away @ tangent) * tangent - (away @ normal) * normal, normal
