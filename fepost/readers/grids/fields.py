"""Which of a grid's arrays is the stress, and which component is where."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, unknown
from fepost.mesh.results import PLASTIC_STRAIN
from fepost.notices import Notice, warning
from fepost.readers.grids.grid import Array, Grid
from fepost.readers.names import components, means_stress, name_list, stated_components
from fepost.readers.scalars import named_field, scalar_named
from fepost.readers.strains import is_mechanical, strain_named
from fepost.tensors.components import COMPONENTS

ORDERS = {
    "vtk": (0, 1, 2, 3, 4, 5),
    "abaqus": (0, 1, 2, 3, 5, 4),
    "voigt": (0, 1, 2, 4, 5, 3),
    "xdmf": (0, 3, 5, 1, 4, 2),
}
"""For each column, its place in xx, yy, zz, xy, yz, xz."""

MATRIX, PLANE_MATRIX = (0, 3, 5, 3, 1, 4, 5, 4, 2), (0, 3, 3, 1)
_UNNAMED = {3: (0, 1, 3), 4: (0, 1, 2, 3), 6: ORDERS["vtk"], 9: MATRIX}

Order = tuple[int | None, ...]


@dataclass(frozen=True)
class Field:
    name: str
    at_points: bool
    arrays: tuple[str, ...]
    """One array of several components, or one array for each."""
    named: Order | None
    """The order, if the file or the user names the components."""
    is_whole: bool = False
    """The user has stated that the components which it lacks are zero."""

    def columns(self, grid: Grid) -> Floats:
        """Give the field's values (points or cells, columns)."""
        arrays = grid.at_points if self.at_points else grid.at_cells
        if missing := [name for name in self.arrays if name not in arrays]:
            raise InputError(f'it lacks the array "{missing[0]}". Write the stresses at every time.')
        if len(self.arrays) == 1:
            return np.ascontiguousarray(arrays[self.arrays[0]].values, np.float64)
        return np.hstack([arrays[name].values for name in self.arrays], dtype=np.float64)

    def __str__(self) -> str:
        return f'"{self.name}" ({"points" if self.at_points else "cells"})'


def choose_field(grid: Grid, stated: str | None, solid: bool) -> tuple[Field, list[Notice]]:
    """The field and a note on any others that could have been meant."""
    fields = [*_fields(grid.at_points, True), *_fields(grid.at_cells, False)]
    if stated is not None:
        stem = (components([stated])[0] or (stated,))[0]
        matches = [f for f in fields if f.name == stated] or [
            f for f in fields if f.name.lower() in (stem.lower(), stated.lower().rstrip("_"))
        ]
        if not matches:
            raise unknown("tensor field", stated, dict.fromkeys(field.name for field in fields))
        return matches[0], []
    tensors = [f for f in fields if len(f.arrays) > 1 or f.named or f.columns(grid).shape[1] > (4 if solid else 0)]
    stresses = [field for field in tensors if means_stress(field.name)]
    if not stresses:
        known = ", ".join(map(str, tensors)) or ", ".join([*grid.at_points, *grid.at_cells]) or "none"
        remedy = (
            "Name the stress with --field (in a job: field)."
            if tensors
            else "Have the solver write the stress tensor, or name its six arrays with --components."
        )
        raise InputError(
            f"it has no stresses that fepost recognises; its {'tensors' if tensors else 'arrays'} are {known}. {remedy}"
        )
    best, *others = stresses
    # The same stress, given at the points and also per cell, is no real choice.
    if not all(best.at_points and not other.at_points and other.name.startswith(best.name) for other in others):
        raise InputError(
            f"it has several stress fields: {', '.join(map(str, stresses))}. Choose one with --field (in a job: field)."
        )
    text = f"the stress is taken from {best}, not from {', '.join(map(str, others))}."
    return best, [warning("field-chosen", text)] if others else []


def stated_field(grid: Grid, stated: str | Sequence[str], name: str | None) -> Field:
    """The field whose components the user has named: as arrays, or as the components of one, which may be named too."""
    places = stated_components(stated, [*grid.at_points, *grid.at_cells]) or {}
    for arrays, at_points in ((grid.at_points, True), (grid.at_cells, False)):
        scalars = {own.lower(): own for own, array in arrays.items() if array.values.shape[1] == 1}
        if places.keys() <= scalars.keys():
            return Field(
                ", ".join(scalars[own] for own in places),
                at_points,
                tuple(scalars[own] for own in places),
                tuple(places.values()),
                True,
            )
        fitting = [
            own
            for own, array in arrays.items()
            if places.keys() <= set(map(str.lower, array.names)) and name in (None, own)
        ]
        if len(fitting) > 1:
            raise InputError(
                f"{' and '.join(fitting)} have those components. Choose one with --field (in a job: field)."
            )
        for own in fitting:
            return Field(own, at_points, (own,), tuple(places.get(part.lower()) for part in arrays[own].names), True)
    known = [
        own
        for arrays in (grid.at_points, grid.at_cells)
        for name, array in arrays.items()
        for own in (name, *array.names)
    ]
    absent = next((own for own in places if own not in map(str.lower, known)), None)
    if absent is None:
        raise InputError("the stated components must be six arrays at the points, or in the cells, or be those of one.")
    raise unknown("array or component", absent, dict.fromkeys(known))


def scalar_fields(grid: Grid, named: Sequence[str]) -> dict[str, Field]:
    """The arrays that hold the equivalent plastic strain, or else its tensor, the temperature, and those named."""
    found: dict[str, Field] = {}
    for widths in ((1,), (3, 4, 6, 9)):
        for arrays, at_points in ((grid.at_points, True), (grid.at_cells, False)):
            for name, array in arrays.items():
                if array.values.shape[1] == 1 and named_field(name) in map(named_field, named):
                    found.setdefault(named_field(name), Field(name, at_points, (name,), None))
                meaning = scalar_named(name)
                if meaning and array.values.shape[1] in widths and (widths == (1,) or meaning == PLASTIC_STRAIN):
                    found.setdefault(meaning, Field(name, at_points, (name,), None))
    return found


def strain_fields(grid: Grid, stress: Field) -> dict[str, Field]:
    """Find the tensors of strain. The mechanical strain goes before the total one."""
    found: dict[str, Field] = {}
    fields = [*_fields(grid.at_points, True), *_fields(grid.at_cells, False)]
    for field in sorted(fields, key=lambda field: (not is_mechanical(field.name), field.at_points != stress.at_points)):
        if (kind := strain_named(field.name)) and field != stress:
            found.setdefault(kind, field)
    return found


def stated_order(order: str | Sequence[str], columns: int) -> Order:
    names = name_list(order)
    found = ORDERS.get(names[0].lower()) if len(names) == 1 else None
    places = found or tuple(part[1] for part in components(names) if part)
    if (
        len(places) != columns
        or (not found and len(names) != columns)
        or (len(set(places)) < columns and sorted(places) not in (sorted(MATRIX), sorted(PLANE_MATRIX)))
    ):
        raise InputError(
            f"order must name each of the field's {columns} components once, as in xx,yy,zz,xy,xz,yz, "
            f"or be one of {', '.join(ORDERS)} for six."
        )
    return places


def assumed_order(frames: Sequence[Floats]) -> Order:
    """VTK's. Four columns whose middle two are equal are a 2 × 2 matrix."""
    width = frames[0].shape[1]
    if (
        width == 4
        and all(_equal(frame[:, 1], frame[:, 2], frame) for frame in frames)
        and any(np.nan_to_num(f[:, 1]).any() for f in frames)
    ):
        return PLANE_MATRIX
    return _UNNAMED[width]


def order_text(order: Order) -> str:
    return ",".join(COMPONENTS[place] for place in order if place is not None)


def tensors(columns: Floats, order: Order, needed: Sequence[int], scale: float) -> Floats:
    """The stress (rows, 6) from columns of values up to `scale`. A component that is not `needed` may be absent."""
    if lacking := [COMPONENTS[place] for place in needed if place not in order]:
        raise InputError(
            f"the stress tensor is incomplete: it lacks {', '.join(lacking)}. Have the solver write all components, "
            "or name them with --components."
        )
    stress = np.zeros((len(columns), 6))
    for place in set(order) - {None}:
        first, *twins = (columns[:, k] for k in range(len(order)) if order[k] == place)
        if not all(_equal(first, twin, np.array(scale)) for twin in twins):
            raise InputError(
                "the tensor is not symmetric, so it is not the Cauchy stress. Choose another with --field."
            )
        stress[:, place] = first
    return stress


def _equal(a: Floats, b: Floats, scale: Floats) -> bool:
    return not (np.abs(np.nan_to_num(a) - np.nan_to_num(b)) > 1e-4 * np.abs(np.nan_to_num(scale)).max()).any()


def _fields(arrays: Mapping[str, Array], at_points: bool) -> list[Field]:
    fields: list[Field] = []
    scalars: dict[str, dict[str, int]] = {}
    for (name, (values, names)), part in zip(arrays.items(), components(list(arrays)), strict=True):
        named = tuple(own[1] if own else None for own in components(names))
        if values.shape[1] == 1:
            if part:
                scalars.setdefault(part[0], {})[name] = part[1]
        elif len(set(named) - {None}) >= 3:
            fields.append(Field(name, at_points, (name,), named))
        elif values.shape[1] in _UNNAMED:
            fields.append(Field(name, at_points, (name,), None))
    return fields + [
        Field(stem, at_points, tuple(parts), tuple(parts.values()))
        for stem, parts in scalars.items()
        if len(parts) > 1 or means_stress(stem)
    ]
