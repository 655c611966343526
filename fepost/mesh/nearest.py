"""The point of a mesh that is nearest to a given one, found by walking from element to element."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fepost.arrays import Bools, Floats, Ints
from fepost.mesh.mesh import Mesh
from fepost.mesh.shapes import SHAPE_OF_TYPE, Shape

_NEWTON_STEPS, _MOST_HOPS, _PAIRS_AT_ONCE = 6, 200, 2**15
_DIFFERENCE = 1e-6


class Places(NamedTuple):
    """Points that lie in elements."""

    elements: Ints
    coordinates: Floats
    """(points, 3), in the element's own coordinates."""
    points: Floats

    def only(self, chosen: Bools | Ints) -> "Places":
        return Places._make(own[chosen] for own in self)

    def put(self, rows: Ints, other: "Places") -> None:
        self.elements[rows], self.coordinates[rows], self.points[rows] = other


def unit(vectors: Floats) -> Floats:
    """Scale vectors (..., 3) to a length of 1. A zero stays one."""
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-300))


def dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", a, b))


def _by_shape(mesh: Mesh, elements: Ints) -> Iterator[tuple[Shape, Ints, Ints]]:
    """Give each shape, the rows of `elements` that have it, and the places of their nodes in the connectivity."""
    types = mesh.types[elements]
    for vtk_type in np.flatnonzero(np.bincount(types)).tolist():
        shape, of_shape = SHAPE_OF_TYPE[vtk_type], np.flatnonzero(types == vtk_type)
        for start in range(0, len(of_shape), _PAIRS_AT_ONCE):
            rows = of_shape[start : start + _PAIRS_AT_ONCE]
            yield shape, rows, mesh.offsets[elements[rows], np.newaxis] + np.arange(len(shape.nodes))


def _geometry(shape: Shape, nodes: Floats, coordinates: Floats) -> tuple[Floats, Floats]:
    """Give the points (n, 3) at these coordinates, and the tangents (n, dimension, 3) along the element's axes."""
    shifts = np.vstack([np.zeros(3), _DIFFERENCE * np.eye(3)[: shape.dimension]])
    functions = shape.functions((coordinates[:, np.newaxis] + shifts).reshape(-1, 3))
    points = functions.reshape(len(nodes), len(shifts), -1) @ (nodes - nodes[:, :1])
    return nodes[:, 0] + points[:, 0], (points[:, 1:] - points[:, :1]) / _DIFFERENCE


def _along_tangents(tangents: Floats, vectors: Floats) -> Floats:
    """Give the multiples (n, dimension) of the tangents whose sum is nearest to each vector."""
    metric = tangents @ tangents.transpose(0, 2, 1)
    # A collapsed corner has parallel tangents.
    floor = 1e-12 * np.trace(metric, axis1=1, axis2=2) + 1e-300
    metric += np.multiply.outer(floor, np.eye(tangents.shape[1]))
    return np.asarray(np.linalg.solve(metric, tangents @ vectors[..., np.newaxis])[..., 0])


def centres(mesh: Mesh, elements: Ints) -> Places:
    coordinates = np.zeros((len(elements), 3))
    for shape, rows, _ in _by_shape(mesh, elements):
        coordinates[rows] = np.mean(shape.corners, axis=0)
    return Places(elements, coordinates, geometry_at(mesh, elements, coordinates)[0])


def own_coordinates(mesh: Mesh, elements: Ints, places: Ints) -> Floats:
    """Give the coordinates that nodes have in their elements. `places` are those in the connectivity."""
    coordinates = np.zeros((len(elements), 3))
    for shape, rows, of_nodes in _by_shape(mesh, elements):
        coordinates[rows] = shape.nodes[places[rows] - of_nodes[:, 0]]
    return coordinates


def geometry_at(mesh: Mesh, elements: Ints, coordinates: Floats) -> tuple[Floats, Floats]:
    """Give the points (n, 3), and the tangents (n, 3, 3) along the element's axes: zero for an axis that it lacks."""
    points, tangents = np.zeros((len(elements), 3)), np.zeros((len(elements), 3, 3))
    for shape, rows, places in _by_shape(mesh, elements):
        nodes = mesh.points[mesh.connectivity[places]]
        points[rows], tangents[rows, : shape.dimension] = _geometry(shape, nodes, coordinates[rows])
    return points, tangents


def in_tangent_plane(mesh: Mesh, places: Places, vectors: Floats) -> Floats:
    """Take from each vector what points out of the face or the line that it starts in."""
    tangents = geometry_at(mesh, places.elements, places.coordinates)[1]
    return np.asarray(np.einsum("ni,nij->nj", _along_tangents(tangents, vectors), tangents))


def interpolation(mesh: Mesh, places: Places, columns: Ints, width: int) -> sparse.csr_array:
    """Give the shape functions as a matrix (points, width). Each place in the connectivity has one of the `columns`."""
    entries = [(np.zeros(0), np.zeros(0, np.int64), np.zeros(0, np.int64))]
    for shape, rows, of_nodes in _by_shape(mesh, places.elements):
        functions = shape.functions(places.coordinates[rows]).ravel()
        entries.append((functions, np.repeat(rows, len(shape.nodes)), columns[of_nodes].ravel()))
    weights, rows, own = map(np.concatenate, zip(*entries, strict=True))
    return sparse.csr_array((weights, (rows, own)), shape=(len(places.elements), width))


def _clamped(shape: Shape, coordinates: Floats) -> Floats:
    """Move coordinates that lie outside the shape onto its boundary."""
    if shape.name.startswith("pyramid"):
        height = coordinates[:, 2:].clip(0, 1)
        return np.hstack([coordinates[:, :2].clip(height - 1, 1 - height), height])
    clamped, summed = coordinates.clip(0, 1), {"tri": 2, "wed": 2, "tet": 3}.get(shape.name[:3], 0)
    clamped[:, :summed] /= clamped[:, :summed].sum(axis=1, keepdims=True).clip(1)
    return clamped


def _on_nearest_edge(shape: Shape, nodes: Floats, targets: Floats) -> Floats:
    """Give the coordinates of the nearest point on the chords of a face's edges."""
    first, second = np.array(shape.edges).T
    chords, gaps = nodes[:, second] - nodes[:, first], targets[:, np.newaxis] - nodes[:, first]
    shares = (dot(gaps, chords) / dot(chords, chords).clip(1e-300)).clip(0, 1)
    edge = np.linalg.norm(gaps - shares[..., np.newaxis] * chords, axis=2).argmin(axis=1)
    start, end = shape.nodes[first[edge]], shape.nodes[second[edge]]
    return np.asarray(start + shares[np.arange(len(edge)), edge, np.newaxis] * (end - start))


def _projected(mesh: Mesh, elements: Ints, targets: Floats) -> tuple[Places, Bools]:
    """Find the point of each element that is nearest to its target, and whether that lies off its boundary."""
    found = Places(elements.copy(), np.zeros((len(elements), 3)), np.zeros((len(elements), 3)))
    is_inside = np.zeros(len(elements), bool)
    for shape, rows, places in _by_shape(mesh, elements):
        nodes = mesh.points[mesh.connectivity[places]]
        free, moving = np.tile(np.mean(shape.corners, axis=0), (len(rows), 1)), np.arange(len(rows))
        for _ in range(_NEWTON_STEPS):
            points, tangents = _geometry(shape, nodes[moving], free[moving])
            before = free[moving, : shape.dimension]
            after = (before + _along_tangents(tangents, targets[rows[moving]] - points)).clip(-1.5, 2)
            free[moving, : shape.dimension] = after
            if not len(moving := moving[abs(after - before).max(axis=1) > 1e-4]):
                break
        coordinates = _clamped(shape, free)
        inside = is_inside[rows] = abs(coordinates - free).max(axis=1) < 1e-4
        if shape.dimension == 2 and not inside.all():
            coordinates[~inside] = _on_nearest_edge(shape, nodes[~inside], targets[rows[~inside]])
        found.coordinates[rows] = coordinates
        found.points[rows] = (shape.functions(coordinates)[:, np.newaxis] @ nodes)[:, 0]
    return found, is_inside


class Walker:
    """Walks through a mesh towards given points, so that it never jumps a gap."""

    def __init__(self, mesh: Mesh, joints: Ints | None = None) -> None:
        """Elements are neighbours if they share a node, or one of the `joints`, which stand for the connectivity."""
        joints = mesh.connectivity if joints is None else joints
        self.mesh = mesh
        self._joints_of = sparse.csr_array((np.ones(len(joints), bool), joints.copy(), mesh.offsets.copy()))
        self._elements_at = self._joints_of.T.tocsr()
        nodes = mesh.points[mesh.connectivity]
        low, high = (extreme.reduceat(nodes, mesh.offsets[:-1]) for extreme in (np.minimum, np.maximum))
        bulge = 0.05 * (high - low).max(axis=1, keepdims=True)  # of a curved edge beyond its nodes
        self._low, self._high = low - bulge, high + bulge

    def nearest(self, start: Ints, targets: Floats, allowed: Bools) -> Places:
        """Walk from these elements, through the allowed ones, for as long as that leads nearer to the targets."""
        found, is_inside = _projected(self.mesh, start, targets)
        walking = np.flatnonzero(~is_inside)
        for _ in range(_MOST_HOPS):
            if not len(walking):
                break
            pairs = (self._joints_of[found.elements[walking]] @ self._elements_at).tocoo()
            rows, elements = walking[pairs.row], pairs.col.astype(np.int64)
            aims = targets[rows]
            gaps = np.linalg.norm(aims - found.points[rows], axis=1)
            to_box = np.linalg.norm(aims - aims.clip(self._low[elements], self._high[elements]), axis=1)
            kept = allowed[elements] & (elements != found.elements[rows]) & (to_box < gaps)
            rows, gaps = rows[kept], gaps[kept]
            tried, is_inside = _projected(self.mesh, elements[kept], targets[rows])
            new_gaps = np.linalg.norm(targets[rows] - tried.points, axis=1)
            order = np.lexsort([new_gaps, rows])
            best = order[np.diff(rows[order], prepend=-1) > 0]
            best = best[new_gaps[best] < (1 - 1e-6) * gaps[best]]
            found.put(rows[best], tried.only(best))
            walking = rows[best[~is_inside[best]]]
        return found
