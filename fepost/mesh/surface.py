"""The free surface."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError
from fepost.mesh.mesh import Mesh
from fepost.mesh.sets import members
from fepost.mesh.shapes import SHAPES, Shape
from fepost.mesh.topology import topology

_SMOOTH, _MOST_SIDES = 0.85, 50
"""Faces whose normals have this cosine lie on one side of a part. The sides with most faces are looked at."""


class Faces(NamedTuple):
    """Faces of solids; or edges of plane elements, whose normals lie in those."""

    elements: Ints
    nodes: sparse.csr_array
    """(faces, nodes of the mesh): 1 where a face has a node."""
    centres: Floats
    normals: Floats


def free_sides(mesh: Mesh) -> Bools:
    """Whether each side (elements, 6) of each element's cube is joined to nothing. Sides 2k and 2k + 1 are opposite."""
    joined = topology(mesh)
    free = np.repeat(joined.counts[:, np.newaxis], 6, axis=1)
    elements = np.repeat(np.arange(len(mesh.types)), np.diff(joined.join_start))
    free[elements, joined.joins[: joined.join_start[-1]] % 8] = False
    return free


def one_layer_thick(mesh: Mesh) -> Bools:
    """Find the linear elements that are the only layer through the part.

    A brick, wedge or quadrilateral is so if two opposite sides are free. A tetrahedron or triangle is so if no node
    of it or of its neighbours lies inside the part.
    """
    is_brick, is_wedge, is_quad, is_tet, is_triangle = (
        mesh.types == SHAPES[name].vtk_type for name in ("hex8", "wedge6", "quad4", "tet4", "tri3")
    )
    thin = np.zeros(len(mesh.types), bool)
    if (is_brick | is_wedge | is_quad).any():
        free = free_sides(mesh)
        both = free[:, ::2] & free[:, 1::2]
        thin = (is_brick & both.any(axis=1)) | (is_wedge & both[:, 2]) | (is_quad & both[:, :2].any(axis=1))
    if (is_tet | is_triangle).any():
        near_inside = ~surface_nodes(mesh)
        for _ in range(2):
            has_inside = np.logical_or.reduceat(near_inside[mesh.connectivity], mesh.offsets[:-1])
            near_inside = mesh.nodes_of(has_inside)
        thin |= (is_tet | (is_triangle & (not mesh.has_shells))) & ~has_inside
    return thin


def free_faces(mesh: Mesh) -> Iterator[tuple[Shape, Ints, Ints, Ints]]:
    """The faces of solids, and edges of plane elements, that are joined to nothing.

    In groups of one shape and side: the elements, their faces' corners as a 2 × 2 grid (faces, 4), and all their nodes.
    """
    free = free_sides(mesh)
    for shape, places in mesh.groups():
        elements = np.flatnonzero(mesh.types == shape.vtk_type)
        for face in range(2 * shape.dimension):
            own = free[elements, face]
            nodes = mesh.connectivity[places[own]]
            corners = nodes[:, shape.cube_corners.take(face % 2, axis=face // 2).ravel()]
            has_area = np.count_nonzero(np.diff(np.sort(corners)), axis=1) + 1 >= shape.dimension  # or it is collapsed
            on_face = np.moveaxis(shape.net.reshape(3, 3, 3, -1), face // 2, 0)[2 * (face % 2)].any(axis=(0, 1))
            yield shape, elements[own][has_area], corners[has_area], nodes[has_area][:, on_face]


def surface_nodes(mesh: Mesh) -> Bools:
    """The nodes on free faces and edges, and all nodes of shells and beams."""
    thin = mesh.dimensions() < (3 if mesh.has_shells or not mesh.is_flat() else 2)
    on_surface = mesh.nodes_of(thin)
    for *_, nodes in free_faces(mesh):
        on_surface[nodes] = True
    return on_surface


def all_free_faces(mesh: Mesh) -> Faces:
    parts = [(np.empty(0, np.int64), sparse.csr_array((0, len(mesh.points))), np.empty((0, 3)), np.empty((0, 3)))]
    for shape, elements, corners, nodes in free_faces(mesh):
        if shape.dimension > 1 and len(elements):
            a, b, c, d = np.moveaxis(mesh.points[corners], 1, 0)
            normals, centres = np.cross(d - a, c - b), (a + b + c + d) / 4
            if shape.dimension == 2:
                own = mesh.connectivity[mesh.offsets[elements, np.newaxis] + np.arange(len(shape.corners))]
                normals = np.cross(np.cross(d - a, mesh.points[own].mean(axis=1) - centres), d - a)
            normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
            starts = nodes.shape[1] * np.arange(len(nodes) + 1)
            has = sparse.csr_array((np.ones(nodes.size), nodes.ravel(), starts), (len(nodes), len(mesh.points)))
            parts.append((elements, has, centres, normals))
    elements, has, centres, normals = zip(*parts, strict=True)
    return Faces(np.concatenate(elements), sparse.csr_array(sparse.vstack(has)), np.vstack(centres), np.vstack(normals))


def faces_in_plane(mesh: Mesh, normal: Floats, at: float, sizes: Floats) -> tuple[Ints, sparse.csr_array]:
    """The elements and the nodes of the free faces in normal·x = at, for elements of these sizes."""
    faces = all_free_faces(mesh)
    # Solvers write coordinates with six digits.
    off = np.maximum(abs(mesh.points @ normal - at) - 1e-5 * abs(mesh.points) @ abs(normal), 0)
    chosen = np.flatnonzero((faces.nodes @ off < 1e-3 * sizes[faces.elements]) & (abs(faces.normals @ normal) > 0.5))
    return faces.elements[chosen], faces.nodes[chosen]


Plane = tuple[Floats, float]
"""The plane normal·x = at."""


def chosen_faces(mesh: Mesh, sets: Sequence[str], cuts: Sequence[Plane]) -> Iterator[tuple[Shape, int, Ints]]:
    """List the free faces that lie in these sets, if any are named, and in none of these planes.

    They come in groups of one shape and one side of its cube, with their elements.
    """
    wanted = np.ones(len(mesh.points), bool)
    if sets:
        nodes, elements = members(mesh, sets, nodes_first=True)
        wanted = nodes | mesh.nodes_of(elements)
    on_planes, is_met = [nodes_in_plane(mesh, plane) for plane in cuts], [False] * len(cuts)
    sides = [side for shape, _ in mesh.groups() for side in range(2 * shape.dimension)]
    for side, (shape, own, _, face_nodes) in zip(sides, free_faces(mesh), strict=True):
        kept = wanted[face_nodes].all(axis=1)
        for number, on_plane in enumerate(on_planes):
            is_cut = on_plane[face_nodes].all(axis=1)
            kept, is_met[number] = kept & ~is_cut, is_met[number] or bool(is_cut.any())
        if kept.any() and shape.dimension == mesh.dimensions().max():
            yield shape, side, own[kept]
    if not all(is_met):
        raise InputError(
            f"plane {is_met.index(False) + 1} of the symmetry or the cuts is no face of the model. Check it."
        )


def nodes_in_plane(mesh: Mesh, plane: Plane) -> Bools:
    """Solvers write coordinates with six digits."""
    normal, at = plane
    slack = 1e-5 * abs(mesh.points) @ abs(normal) + 1e-6 * np.ptp(mesh.points, axis=0).max()
    return np.asarray(abs(mesh.points @ normal - at) <= slack)


def oblique_ends(mesh: Mesh, faces: Faces) -> list[Plane]:
    """Find the flat sides with sharp edges that have the whole model behind them, and are square to no axis."""
    one, other = (faces.nodes @ faces.nodes.T).nonzero()
    is_smooth = np.einsum("ij,ij->i", faces.normals[one], faces.normals[other]) > _SMOOTH
    links = sparse.coo_array((is_smooth[is_smooth], (one[is_smooth], other[is_smooth])), (len(faces.elements),) * 2)
    sides = csgraph.connected_components(links, directed=False)[1]
    found, in_element, size = [], mesh.in_element(), 2 if mesh.is_flat() else 3
    for side in np.argsort(-np.bincount(sides), kind="stable")[:_MOST_SIDES]:
        nodes = np.unique(faces.nodes[np.flatnonzero(sides == side)].indices)
        middle, normal = mesh.points[nodes].mean(axis=0), np.zeros(3)
        spread = (mesh.points[nodes] - middle)[:, :size]
        normal[:size] = np.linalg.eigh(spread.T @ spread)[1][:, 0]
        on_plane = nodes_in_plane(mesh, plane := (normal, float(middle @ normal)))
        heights = mesh.points[in_element & ~on_plane] @ normal - plane[1]
        if abs(normal).max() < 1 - 1e-8 and on_plane[nodes].all() and ((heights > 0).all() or (heights < 0).all()):
            found.append(plane)
    return found
