"""The skin of a model: the faces or the edges on which a crack from a weld's toe would show."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.mesh.keys import distinct, occurrence
from fepost.mesh.mesh import Mesh, offsets_of
from fepost.mesh.nearest import centres, dot, geometry_at, own_coordinates, unit
from fepost.mesh.results import Results
from fepost.mesh.shapes import SHAPES, Shape
from fepost.mesh.surface import free_sides

FOLD = np.cos(np.radians(35))
"""Faces whose directions differ by more than this angle meet at a fold."""
START, END, MIDDLE = 0, 1, 2


class Borders(NamedTuple):
    """The edges of each face of a skin, or the two ends of each of its lines."""

    cells: Ints
    places: Ints
    """(borders, 3): where its START, END and MIDDLE stand in the connectivity. One that it lacks is its start."""
    sites: Ints
    """(borders, 3): the sites at those places. The start has the lower number."""
    inward: Floats
    """The direction into the cell, at right angles to the border."""
    depth: Floats
    """How far the cell reaches that way."""


@dataclass(frozen=True, eq=False)
class Skin:
    mesh: Mesh
    """Its nodes are the sites of the results, and its elements are called cells here."""
    elements: Ints
    """(cells,): the element of the sites' body that each lies on."""
    faces: Ints
    """(cells,): 1 on the top of a shell, −1 on its bottom, and 0 elsewhere."""
    is_sheet: Bools
    """(cells,): it belongs to a shell or a plane element."""
    normals: Floats
    """(cells, 3): out of the material, at the centre."""

    @cached_property
    def is_lines(self) -> bool:
        return bool((self.mesh.dimensions() == 1).any())

    def normals_at(self, cells: Ints, coordinates: Floats) -> Floats:
        # Just inside the cell, since a collapsed corner has no normal.
        inside = coordinates + 1e-4 * (self.centres[cells] - coordinates)
        tangents, outward = geometry_at(self.mesh, cells, inside)[1], self.normals[cells]
        if self.is_lines:
            way = unit(tangents[:, 0])
            return unit(outward - dot(outward, way)[:, np.newaxis] * way)
        return _turned_like(unit(np.cross(tangents[:, 0], tangents[:, 1])), outward)

    @cached_property
    def centres(self) -> Floats:
        """The cells' centres in their own coordinates."""
        return centres(self.mesh, np.arange(len(self.elements))).coordinates

    @cached_property
    def borders(self) -> Borders:
        mesh = self.mesh
        of_cells, of_places = [np.zeros(0, np.int64)], [np.zeros((0, 3), np.int64)]
        for shape, places in mesh.groups():
            for border in _borders_of(shape):
                of_cells.append(np.flatnonzero(mesh.types == shape.vtk_type))
                of_places.append(places[:, border])
        cells, places = np.concatenate(of_cells), np.concatenate(of_places)
        start, end = mesh.connectivity[places[:, :MIDDLE]].T
        has_middle = places[:, MIDDLE] != places[:, START]
        places[start > end, :MIDDLE] = places[start > end][:, [END, START]]
        places[~has_middle, MIDDLE] = places[~has_middle, START]
        kept = (start != end) | self.is_lines  # a collapsed edge borders on nothing
        cells, places = cells[kept], places[kept]

        ends = [own_coordinates(mesh, cells, places[:, which]) for which in (START, END)]
        middle = (ends[0] + ends[1]) / 2
        points, tangents = geometry_at(mesh, cells, middle)
        along, across = (
            np.einsum("ni,nij->nj", way, tangents) for way in (ends[1] - ends[0], self.centres[cells] - middle)
        )
        inward = unit(across - dot(across, unit(along))[:, np.newaxis] * unit(along))
        corners = mesh.offsets[cells, np.newaxis] + np.arange(4).clip(0, np.diff(mesh.offsets)[cells, np.newaxis] - 1)
        depth = dot(mesh.points[mesh.connectivity[corners]] - points[:, np.newaxis], inward[:, np.newaxis]).max(axis=1)
        return Borders(cells, places, mesh.connectivity[places], inward, depth)

    @cached_property
    def facing_borders(self) -> tuple[Ints, Ints]:
        """The pairs of borders along which just two cells meet."""
        return pairs_of(distinct(*self.borders.sites[:, :MIDDLE].T)[1])


def pairs_of(numbers: Ints) -> tuple[Ints, Ints]:
    """Give the two rows that have each number, for the numbers that just two rows have."""
    order = np.argsort(numbers, kind="stable")
    order = order[np.bincount(numbers)[numbers[order]] == 2]
    return order[::2], order[1::2]


def _borders_of(shape: Shape) -> list[list[int]]:
    if shape.dimension == 1:
        return [[0, 0, 0], [1, 1, 1]]
    return [[a, b, len(shape.corners) + k if shape.quadratic else a] for k, (a, b) in enumerate(shape.edges)]


def _turned_like(vectors: Floats, others: Floats) -> Floats:
    return np.asarray(np.where(dot(vectors, others)[:, np.newaxis] < 0, -vectors, vectors))


def _faces_of(shape: Shape) -> Iterator[tuple[int, Shape, list[int]]]:
    """Give each side of a solid's cube that is not collapsed, with its shape and its nodes in VTK's order."""
    middles = {frozenset(edge): len(shape.corners) + k for k, edge in enumerate(shape.edges)}
    for side in range(6):
        ring = list(dict.fromkeys(shape.cube_corners.take(side % 2, axis=side // 2).ravel()[[0, 2, 3, 1]].tolist()))
        if len(ring) > 2:
            edges = map(frozenset, zip(ring, ring[1:] + ring[:1], strict=True))
            nodes = ring + ([middles[edge] for edge in edges] if shape.quadratic else [])
            yield side, SHAPES[f"{'tri' if len(ring) == 3 else 'quad'}{len(nodes)}"], nodes


def _cells(points: Floats, types: Ints, counts: Ints, nodes: Ints) -> Mesh:
    return Mesh(points, np.arange(len(points)), np.arange(len(types)), types, offsets_of(counts), nodes)


def face_skin(results: Results) -> Skin:
    """Collect the free faces of solids, both faces of shells, and plane elements as they are."""
    body, of_solver = results.sites.body, results.sites.elements
    expanded = results.mesh.expanded_shells
    is_expanded = np.zeros(len(of_solver), bool) if expanded is None else expanded[of_solver]
    layer, layers = occurrence(of_solver), np.bincount(of_solver)[of_solver]
    of_layer = (layer == layers - 1).astype(np.int64) - (layer == 0)
    free = free_sides(body) if (body.dimensions() == 3).any() else np.zeros((0, 6), bool)

    groups = [(np.zeros(0, np.int64),) * 5]
    for shape, places in body.groups():
        elements, nodes = np.flatnonzero(body.types == shape.vtk_type), body.connectivity[places]
        sides = _faces_of(shape) if shape.dimension == 3 else [(-1, shape, list(range(len(shape.nodes))))]
        for side, face, order in sides if shape.dimension > 1 else ():
            kept, faces = np.ones(len(elements), bool), of_layer[elements]
            if shape.dimension == 3:
                # The cube's third axis is the normal of an expanded shell.
                kept = free[elements, side] & (~is_expanded[elements] | (side >= 4))
                kept &= np.count_nonzero(np.diff(np.sort(nodes[:, order[: len(face.corners)]])), axis=1) >= 2
                faces = is_expanded[elements] * (1 if side == 5 else -1)
            types, counts = np.full(kept.sum(), face.vtk_type), np.full(kept.sum(), len(order))
            groups.append((elements[kept], faces[kept], types, counts, nodes[kept][:, order].ravel()))
    elements, faces, *cells = map(np.concatenate, zip(*groups, strict=True))
    mesh = _cells(body.points, *cells)

    middle = centres(mesh, np.arange(len(elements)))
    tangents = geometry_at(mesh, middle.elements, middle.coordinates)[1]
    normals, is_solid = unit(np.cross(tangents[:, 0], tangents[:, 1])), body.dimensions()[elements] == 3
    normals[is_solid] = _turned_like(normals, middle.points - centres(body, elements).points)[is_solid]
    return Skin(mesh, elements, faces, ~is_solid | is_expanded[elements], normals)


def edge_skin(faces: Skin, free: Bools) -> Skin:
    """Make lines of the borders that are `free` edges of shells or of plane elements."""
    borders = faces.borders
    cells, sites = borders.cells[free], borders.sites[free]
    is_quadratic = sites[:, MIDDLE] != sites[:, START]
    types = np.where(is_quadratic, SHAPES["line3"].vtk_type, SHAPES["line2"].vtk_type)
    nodes = sites[np.arange(3) < 2 + is_quadratic[:, np.newaxis]]
    mesh = _cells(faces.mesh.points, types, 2 + is_quadratic, nodes)
    return Skin(mesh, faces.elements[cells], faces.faces[cells], faces.is_sheet[cells], -borders.inward[free])
