"""meshio's and pyvista's meshes as grids, so that a program needs no file between its solver and fepost."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fepost.arrays import Ints
from fepost.errors import InputError
from fepost.mesh.mesh import offsets_of
from fepost.readers.grids.dynamics import MODAL_FIELD_DATA
from fepost.readers.grids.grid import Array, Grid
from fepost.readers.grids.vtk_library import grids_of

CELL_TYPES = {
    **{"vertex": (1, 0), "line": (3, 1), "line3": (21, 1), "triangle": (5, 2), "triangle6": (22, 2)},
    **{"quad": (9, 2), "quad8": (23, 2), "quad9": (28, 2), "tetra": (10, 3), "tetra10": (24, 3)},
    **{"pyramid": (14, 3), "pyramid13": (27, 3), "wedge": (13, 3), "wedge15": (26, 3), "wedge18": (32, 3)},
    **{"hexahedron": (12, 3), "hexahedron20": (25, 3), "hexahedron27": (29, 3)},
}
"""meshio's names, with VTK's type and the dimension."""


@dataclass(frozen=True, eq=False)
class InMemory:
    """Results that are no files. Each mesh is a frame."""

    meshes: Sequence[Any]

    def __str__(self) -> str:
        return "the given mesh" + "es" * (len(self.meshes) > 1)

    def series(self, *_: object) -> Iterator[tuple[float, list[Grid]]]:
        for number, mesh in enumerate(self.meshes, 1):
            yield float(number), list(grids_of(mesh)) if hasattr(mesh, "IsA") else [meshio_grid(mesh)]


def is_mesh(given: object) -> bool:
    return hasattr(given, "IsA") or (hasattr(given, "cells_dict") and hasattr(given, "point_data"))


def meshio_grid(mesh: Any) -> Grid:
    """Faces and edges of the body, which a mesher lists for the loads, are no elements. Their sets keep their nodes."""
    for block in mesh.cells:
        if block.type not in CELL_TYPES:
            raise InputError(f"it has cells of the type {block.type}. Give linear or quadratic finite elements.")
    points, dimensions = np.asarray(mesh.points, float), [CELL_TYPES[block.type][1] for block in mesh.cells]
    body = [block.data.ravel() for block, own in zip(mesh.cells, dimensions, strict=True) if own == max(dimensions)]
    if not body or not max(dimensions):
        raise InputError("it has no cells. Give the mesh with the results.")
    in_body = np.unique(np.concatenate(body))
    is_kept = np.concatenate(
        [
            np.full(len(block.data), own == max(dimensions)) | (~np.isin(block.data, in_body).all(axis=1) & (own > 0))
            for block, own in zip(mesh.cells, dimensions, strict=True)
        ]
    )
    sizes = [len(block.data) for block in mesh.cells]
    whole = Grid(
        np.pad(points, [(0, 0), (0, 3 - points.shape[1])]),
        np.repeat([CELL_TYPES[block.type][0] for block in mesh.cells], sizes),
        offsets_of(np.repeat([block.data.shape[1] for block in mesh.cells], sizes)),
        np.concatenate([block.data.ravel() for block in mesh.cells]).astype(np.int64),
        {name: _array(values) for name, values in mesh.point_data.items() if not name.startswith("gmsh:")},
        {name: _array(np.concatenate(values)) for name, values in mesh.cell_data.items()},
        {name: np.asarray(rows, np.int64) for name, rows in mesh.point_sets.items()},
    )
    whole.check()
    node_sets, element_sets = dict(whole.node_sets), {}
    for name, rows in _cell_sets(mesh, sizes, dimensions).items():
        if is_kept[rows].any():
            element_sets[name] = rows
        else:
            node_sets[name] = np.unique(whole.cells(rows).connectivity)
    grid = replace(whole, node_sets=node_sets, element_sets=element_sets).cells(np.flatnonzero(is_kept))
    data = {key: np.ravel(own).tolist() for key, own in mesh.field_data.items() if key in MODAL_FIELD_DATA}
    return replace(grid, of_file=data)


def _array(values: Any) -> Array:
    values = np.asarray(values)
    if values.dtype.kind not in "fiub":
        raise InputError(f"an array holds {values.dtype}. Give real numbers; a complex stress as _real and _imag.")
    return Array(values.reshape(len(values), -1).copy())


def _cell_sets(mesh: Any, sizes: list[int], dimensions: list[int]) -> dict[str, Ints]:
    starts, found = np.cumsum([0, *sizes]), {}
    for name, by_block in mesh.cell_sets.items():
        if not name.startswith("gmsh:"):
            own = [
                start + np.asarray(rows, np.int64)
                for start, rows in zip(starts, by_block, strict=False)
                if rows is not None
            ]
            found[name] = np.concatenate([starts[:0], *own])
    if "gmsh:physical" in mesh.cell_data:
        tags = np.concatenate(mesh.cell_data["gmsh:physical"])
        for name, value in mesh.field_data.items():
            if np.shape(value) == (2,):
                found.setdefault(name, np.flatnonzero((tags == value[0]) & (np.repeat(dimensions, sizes) == value[1])))
    return {name: rows for name, rows in found.items() if len(rows)}
