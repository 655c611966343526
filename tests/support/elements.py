"""Integration points by Abaqus element type, and a linear stress field to put at them.

The points are those of the Abaqus Elements Guide, with the first coordinate running fastest. VTK maps them into space.
"""

import itertools

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkGenericCell

from fepost.mesh.shapes import SHAPES
from tests.support.blocks import block_mesh

_TWO, _THREE = [0.21132486540518713, 0.7886751345948129], [0.1127016653792583, 0.5, 0.8872983346207417]
_TRIANGLE = [(1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)]
_A, _B = 0.5854101966249685, 0.1381966011250105


def _grid(values, dimension):
    return [(*point[::-1], 0, 0)[:3] for point in itertools.product(values, repeat=dimension)]


TYPES = {
    "C3D4": ("tet4", [(0.25, 0.25, 0.25)]),
    "C3D10": ("tet10", [(_B, _B, _B), (_A, _B, _B), (_B, _A, _B), (_B, _B, _A)]),
    "C3D6": ("wedge6", [(1 / 3, 1 / 3, z) for z in _TWO]),
    "C3D15": ("wedge15", [(*point, z) for z in _THREE for point in _TRIANGLE]),
    "C3D8R": ("hex8", _grid([0.5], 3)),
    "C3D8": ("hex8", _grid(_TWO, 3)),
    "C3D8I": ("hex8", _grid(_TWO, 3)),
    "C3D20R": ("hex20", _grid(_TWO, 3)),
    "C3D20": ("hex20", _grid(_THREE, 3)),
    "CPS3": ("tri3", [(1 / 3, 1 / 3, 0)]),
    "CPE6": ("tri6", [(*point, 0) for point in _TRIANGLE]),
    "CPS4R": ("quad4", _grid([0.5], 2)),
    "CPS4": ("quad4", _grid(_TWO, 2)),
    "CAX8R": ("quad8", _grid(_TWO, 2)),
    "CPE8": ("quad8", _grid(_THREE, 2)),
    "S4": ("quad4", _grid(_TWO, 2)),
    "S4R": ("quad4", _grid([0.5], 2)),
    "S8R": ("quad8", _grid(_TWO, 2)),
    "STRI65": ("tri6", [(*point, 0) for point in _TRIANGLE]),
}

_GRADIENT = np.array([[9, -4, 2, 5, 1, -7], [3, 8, -6, -2, 4, 1], [-5, 2, 7, 3, -8, 6.0]])


def written_components(kind):
    """Places in xx, yy, zz, xy, yz, xz, in Abaqus's order 11, 22, 33, 12, 13, 23."""
    return [0, 1, 2, 3, 5, 4] if kind.startswith("C3D") else [0, 1, 2, 3] if kind[:3] in ("CPE", "CAX") else [0, 1, 3]


def linear_field(kind, points, slope=1.0):
    return ([100, 40, -30, 25, 60, -80] + slope * points @ _GRADIENT) * np.isin(range(6), written_components(kind))


class Part:
    """A sheared block of one element type. Labels have gaps."""

    def __init__(self, kind, cells=(2, 2, 2)):
        self.kind, self.shape = kind, SHAPES[TYPES[kind][0]]
        mesh = block_mesh(self.shape.name, cells[: self.shape.dimension])
        self.points = mesh.points @ [[1, 0.1, 0], [0.3, 1.2, 0], [0.2, -0.1, 0.8]]
        self.rows = mesh.connectivity.reshape(len(mesh.types), -1)
        self.node_ids, self.element_ids = 3 * mesh.node_ids + 10, 2 * mesh.element_ids + 5

    def integration_points(self):
        """(elements, points, 3)"""
        cell, weights = vtkGenericCell(), [[0.0] * self.rows.shape[1] for _ in TYPES[self.kind][1]]
        cell.SetCellType(self.shape.vtk_type)
        for point, own in zip(TYPES[self.kind][1], weights, strict=True):
            cell.InterpolateFunctions(point, own)
        return np.array(weights) @ self.points[self.rows]

    def samples(self, position="points", scale=1.0, slope=1.0):
        """Rows (element, point or node, stress) of the linear field."""
        if position == "nodes":
            labels, places = [(0, n) for n in self.node_ids], self.points
        elif position == "element nodes":
            labels = [(e, n) for e, row in zip(self.element_ids, self.rows, strict=True) for n in self.node_ids[row]]
            places = self.points[self.rows.ravel()]
        elif position == "centroids":
            labels, places = [(e, 0) for e in self.element_ids], self.points[self.rows].mean(axis=1)
        else:
            labels = list(itertools.product(self.element_ids, range(1, len(TYPES[self.kind][1]) + 1)))
            places = self.integration_points().reshape(-1, 3)
        return [(*label, s) for label, s in zip(labels, scale * linear_field(self.kind, places, slope), strict=True)]

    def deck(self):
        """Its *NODE and *ELEMENT lines, with at most 16 numbers on each."""
        lines = ["*Node", *(f"{n}, {x}, {y}, {z}" for n, (x, y, z) in zip(self.node_ids, self.points, strict=True))]
        lines.append(f"*Element, type={self.kind}, elset=All")
        for label, row in zip(self.element_ids, self.rows, strict=True):
            numbers = [str(number) for number in (label, *self.node_ids[row])]
            lines.append(",\n".join(", ".join(numbers[k : k + 16]) for k in range(0, len(numbers), 16)))
        return "\n".join(lines) + "\n"
