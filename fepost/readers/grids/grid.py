"""A grid with named arrays, as these formats hold it, and its mesh."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.mesh.keys import distinct, occurrence
from fepost.mesh.mesh import Mesh, offsets_of, places_in
from fepost.mesh.shapes import SHAPE_OF_TYPE
from fepost.readers.kinds import plain_kind
from fepost.readers.model import Model

_NODE_LABELS = r"(original|global|kratos)?_?node_?(ids?|labels?|numbers?)|global_?ids|ccx_id"
_ELEMENT_LABELS = r"(original|global|kratos)?_?element_?(ids?|labels?|numbers?)"
_ZONES = (
    r"(mat(erial)?|block|region|part|(sub)?domain|object|entity|physical|propert(y|ie)|tag|attribute|zone)s?(ids?)?"
)
IN_SET = "in_set_"
"""Starts the name of a point array that is 1 at the nodes of a set."""
_NOT_ZONES = r"partition|rank|proc|ghost"

# (VTK's cell type, its nodes): our shape's type. Nodes in the middle of a face or a cell are left out.
_ALIKE = {
    **{(kind, len(shape.nodes)): kind for kind, shape in SHAPE_OF_TYPE.items()},
    **{(4, 2): 3, (7, 3): 5, (7, 4): 9, (8, 4): 9, (11, 8): 12, (34, 7): 22, (28, 9): 23, (24, 15): 24},
    **{(29, 27): 25, (33, 24): 25, (32, 18): 26, (37, 19): 27},
    **{(68, 2): 3, (68, 3): 21, (69, 3): 5, (69, 6): 22, (70, 4): 9, (70, 9): 23},
    **{(71, 4): 10, (71, 10): 24, (72, 8): 12, (72, 27): 25, (73, 6): 13, (73, 18): 26},
}
_SOLIDS = [kind for (kind, _), ours in _ALIKE.items() if SHAPE_OF_TYPE[ours].dimension == 3]
_PIXEL_ORDER = np.array([0, 1, 3, 2, 4, 5, 7, 6])
_VERTICES = (0, 1, 2)


class Array(NamedTuple):
    values: NDArray[Any]
    """(points or cells, components)"""
    names: tuple[str, ...] = ()
    """Of the components, if the file has them."""


@dataclass(frozen=True, eq=False)
class Grid:
    points: Floats
    types: Ints
    offsets: Ints
    connectivity: Ints
    at_points: Mapping[str, Array]
    at_cells: Mapping[str, Array]
    node_sets: Mapping[str, Ints] = field(default_factory=dict)
    element_sets: Mapping[str, Ints] = field(default_factory=dict)
    of_file: Mapping[str, list[Any]] = field(default_factory=dict)
    """VTK's field data."""

    def check(self) -> None:
        sound = (
            len(self.offsets) == len(self.types) + 1
            and self.offsets[0] == 0
            and self.offsets[-1] == len(self.connectivity)
            and (np.diff(self.offsets) >= 0).all()
            and ((self.connectivity >= 0) & (self.connectivity < len(self.points))).all()
            and np.isfinite(self.points).all()
            and all(len(array.values) == len(self.points) for array in self.at_points.values())
            and all(len(array.values) == len(self.types) for array in self.at_cells.values())
        )
        if not sound:
            raise InputError(
                "its points, cells and arrays do not fit together: the file is damaged. Write or copy it again."
            )

    def is_solid(self) -> bool:
        return bool(np.isin(self.types, _SOLIDS).any())

    def without_tensors(self) -> "Grid":
        """Keep only the arrays that may be labels or sets."""
        at_points, at_cells = (
            {name: array for name, array in arrays.items() if array.values.shape[1] == 1}
            for arrays in (self.at_points, self.at_cells)
        )
        return replace(self, at_points=at_points, at_cells=at_cells)

    def has_mesh_of(self, other: "Grid") -> bool:
        return np.array_equal(self.connectivity, other.connectivity) and np.array_equal(self.points, other.points)

    def with_arrays_of(self, other: "Grid") -> "Grid":
        """Add the arrays that this grid lacks, from another on the same mesh."""
        at_points, at_cells = {**other.at_points, **self.at_points}, {**other.at_cells, **self.at_cells}
        return replace(self, at_points=at_points, at_cells=at_cells)

    def is_complement_of(self, other: "Grid") -> bool:
        """Whether it has further arrays on the same mesh, and the same values in those that both have."""
        pairs = (self.at_points, other.at_points), (self.at_cells, other.at_cells)
        agrees = all(
            np.array_equal(ours[name].values, theirs[name].values, equal_nan=True)
            for ours, theirs in pairs
            for name in ours.keys() & theirs.keys()
        )
        return self.has_mesh_of(other) and agrees and any(ours.keys() - theirs.keys() for ours, theirs in pairs)

    def cells(self, kept: Ints) -> "Grid":
        counts, places = np.diff(self.offsets)[kept], places_in(self.offsets, kept)
        arrays = {name: array._replace(values=array.values[kept]) for name, array in self.at_cells.items()}
        sets = {name: np.flatnonzero(np.isin(kept, rows)) for name, rows in self.element_sets.items()}
        cells = self.types[kept], offsets_of(counts), self.connectivity[places]
        return Grid(self.points, *cells, self.at_points, arrays, self.node_sets, sets)


def joined(pieces: Sequence[Grid]) -> Grid:
    """The pieces of a parallel run as one grid, without ghost cells and vertices, and with shared points merged."""
    kept = []
    for piece in pieces:
        piece.check()
        unwanted = np.isin(piece.types, _VERTICES)
        for name in {"vtkGhostType", "vtkGhostLevels"} & set(piece.at_cells):
            unwanted |= piece.at_cells[name].values[:, 0].astype(np.int64) & (1 if name == "vtkGhostType" else 255) > 0
        if not unwanted.all():
            kept.append(piece.cells(np.flatnonzero(~unwanted)) if unwanted.any() else piece)
    if not kept:
        raise InputError("it has no cells. Write the mesh with the results.")
    if len(kept) == 1:
        return kept[0]

    def arrays(of: list[Mapping[str, Array]]) -> dict[str, Array]:
        shared = (
            name
            for name in of[0]
            if all(name in own and own[name].values.shape[1] == of[0][name].values.shape[1] for own in of)
        )
        return {name: of[0][name]._replace(values=np.concatenate([own[name].values for own in of])) for name in shared}

    starts = offsets_of(np.array([len(piece.points) for piece in kept]))
    points, at_points = np.concatenate([piece.points for piece in kept]), arrays([piece.at_points for piece in kept])
    labels = _labels(at_points, _NODE_LABELS)
    place = distinct(*(points + 0.0).T, 0 if labels is None else labels)[1]
    # Points that coincide within one piece are the two sides of a crack or a contact, and stay apart everywhere.
    twins = np.bincount(place, occurrence(place, np.repeat(np.arange(len(kept)), np.diff(starts))))[place] > 0
    first, number = distinct(place, np.where(twins, np.arange(len(points)), -1))
    order = np.argsort(first)
    connectivity = np.concatenate([piece.connectivity + start for piece, start in zip(kept, starts, strict=False)])
    return Grid(
        points[first[order]],
        np.concatenate([piece.types for piece in kept]),
        offsets_of(np.concatenate([np.diff(piece.offsets) for piece in kept])),
        np.argsort(order)[number[connectivity]],
        {name: array._replace(values=array.values[first[order]]) for name, array in at_points.items()},
        arrays([piece.at_cells for piece in kept]),
    )


def grid_model(grid: Grid) -> Model:
    """Integer cell arrays that name materials, blocks or parts become sections, and sets such as "MaterialIDs=2"."""
    counts = np.diff(grid.offsets)
    first, numbers = distinct(grid.types, counts)
    pairs = list(zip(grid.types[first].tolist(), counts[first].tolist(), strict=True))
    for kind, nodes in pairs:
        if (kind, nodes) not in _ALIKE:
            raise InputError(
                f"it has cells of VTK type {kind} with {nodes} points. Write linear or quadratic finite elements."
            )
    shapes = [SHAPE_OF_TYPE[_ALIKE[pair]] for pair in pairs]
    counts = np.array([len(shape.nodes) for shape in shapes])[numbers]
    offsets = offsets_of(counts)
    corner = np.arange(offsets[-1]) - np.repeat(offsets[:-1], counts)
    in_pixel = np.repeat(np.isin(grid.types, (8, 11)), counts)
    corner[in_pixel] = _PIXEL_ORDER[corner[in_pixel]]
    connectivity = grid.connectivity[np.repeat(grid.offsets[:-1], counts) + corner]

    zones = {
        name: array.values[:, 0].astype(np.int64)
        for name, array in grid.at_cells.items()
        if _names_zones(name) and _is_whole(array)
    }
    sets = dict(grid.element_sets)
    for name, column in zones.items():
        values = np.unique(column)
        sets |= {f"{name}={value}": np.flatnonzero(column == value) for value in values if len(values) <= 1000}
    ids = _labels(grid.at_points, _NODE_LABELS), _labels(grid.at_cells, _ELEMENT_LABELS)
    mesh = Mesh(
        grid.points,
        np.arange(len(grid.points)) if ids[0] is None else ids[0],
        np.arange(len(counts)) if ids[1] is None else ids[1],
        np.array([shape.vtk_type for shape in shapes])[numbers],
        offsets,
        connectivity,
        dict(grid.node_sets)
        | {
            name.removeprefix(IN_SET): np.flatnonzero(array.values[:, 0])
            for name, array in grid.at_points.items()
            if name.startswith(IN_SET)
        },
        sets,
    )
    sections = distinct(np.zeros(len(counts), np.int64), *zones.values())[1]
    return Model(mesh, [plain_kind(shape) for shape in shapes], numbers, sections, np.zeros(len(counts), bool))


def _names_zones(name: str) -> bool:
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)
    return any(re.fullmatch(_ZONES, word.lower()) for word in words) and not re.search(_NOT_ZONES, name.lower())


def _is_whole(array: Array) -> bool:
    values = array.values
    return values.shape[1] == 1 and (
        values.dtype.kind in "iu" or bool(((values == values.round()) & (abs(values) < 2**53)).all())
    )


def _labels(arrays: Mapping[str, Array], pattern: str) -> Ints | None:
    for name, array in arrays.items():
        if re.fullmatch(pattern, name, re.IGNORECASE) and _is_whole(array):
            return array.values[:, 0].astype(np.int64)
    return None
