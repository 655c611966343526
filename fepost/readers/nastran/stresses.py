"""From Nastran's tables of stress, in its own axes, to frames in global ones."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError
from fepost.mesh.results import PLASTIC_STRAIN, Frame
from fepost.notices import warning
from fepost.readers.by_element import STRESS, ElementFrame, Item, Table, Unread, by_kind, from_centre, from_corners
from fepost.readers.dynamics import ModeFrame, response_frames
from fepost.readers.kinds import SHELL
from fepost.readers.nastran.bulk import NOT_READ, Bulk
from fepost.readers.notes import NO_STATES
from fepost.readers.request import Request
from fepost.tensors.components import in_global_axes

STATIC, MODES, FREQUENCY, TRANSIENT, NONLINEAR = 1, 2, 5, 6, 10
STATES = (STATIC, 3, 4, TRANSIENT, NONLINEAR, 11)
"""Nastran's codes of the approach."""
UNKNOWN_AXES = -1
NO_MESH = (
    "it has stresses but no mesh. Give the deck with --mesh model.bdf (in a job: mesh), "
    "or solve with PARAM,POST,-1 and PARAM,OGEOM,YES."
)


class Case(NamedTuple):
    approach: int
    subcase: int
    value: float
    """The time, the load factor or the frequency in Hz."""
    number: int = 0
    """That of a mode."""


class Stresses(NamedTuple):
    """One table of one case."""

    labels: Ints
    grids: Ints | None
    """(elements, corners), or None for values at the centre."""
    values: np.ndarray
    """(elements, sides, points, 6), which is complex in a frequency response. A shell has its bottom first."""
    systems: Ints | int = 0
    """For solids, the coordinate system. For both kinds, UNKNOWN_AXES."""
    plastic_strain: Floats | None = None
    """(elements, points)"""
    is_second: bool = False
    """Whether it counts only for elements that no other table has."""


class NotRead(NamedTuple):
    name: str
    labels: Ints


def given_bulk(request: Request) -> Bulk | None:
    if request.options.mesh is not None and request.bulk is None:
        raise InputError(
            f"{request.options.mesh} is no Nastran deck. Give the .bdf or .dat file of this run as the mesh."
        )
    return request.bulk


def shell_stresses(labels: Ints, grids: Ints | None, fibres: Floats, plane: np.ndarray, systems: int) -> Stresses:
    """Make a table from xx, yy and xy (elements, 2, points, 3), and the two fibres' distances (elements, 2)."""
    plane = np.where((fibres[:, 0] > fibres[:, 1])[:, np.newaxis, np.newaxis, np.newaxis], plane[:, ::-1], plane)
    values = np.zeros((*plane.shape[:3], 6), complex if np.iscomplexobj(plane) else float)
    values[..., [0, 1, 3]] = plane
    return Stresses(labels, grids, values, systems)


def nastran_items(
    bulk: Bulk, cases: Iterable[tuple[Case, Iterable[Stresses | NotRead]]], has_dynamics: bool
) -> Iterator[Item]:
    model = bulk.model
    yield model
    for card in NOT_READ:
        if len(rows := bulk.rows_of(card)):
            nodes = model.nodes.rows(rows[:, 2:].ravel())
            yield Unread(f"{card} elements", nodes[nodes >= 0])
    named = np.concatenate([bulk.rows_of(card)[:, 0] for card in NOT_READ])
    increments: dict[int, int] = {}
    for case, listed in cases:
        if case.approach not in STATES:
            yield NO_STATES
            if not (has_dynamics and case.approach in (MODES, FREQUENCY)):
                continue
        given = list(listed)
        own = sorted((table for table in given if isinstance(table, Stresses)), key=lambda table: table.is_second)
        tables, is_read = _tables(bulk, own, case)
        for table in (table for table in given if isinstance(table, NotRead)):
            rows = model.elements.rows(table.labels)
            if len(left := rows[(rows >= 0) & ~is_read[rows]]):
                yield Unread(table.name, model.mesh.connectivity[model.mesh.places_of(left)])
            if ((rows < 0) & ~np.isin(table.labels, named)).any():
                yield Unread(table.name, np.zeros(0, np.int64))
        increments[case.subcase] = increments.get(case.subcase, 0) + 1
        place = case.subcase, increments[case.subcase], case.value
        if case.approach == FREQUENCY:
            for frame, part in zip(response_frames(*place), (np.real, np.imag), strict=True):
                yield ElementFrame(frame, {STRESS: [own._replace(values=part(own.values)) for own in tables[STRESS]]})
        elif not any(np.iscomplexobj(table.values) for table in own):
            yield ElementFrame((ModeFrame if case.approach == MODES else Frame)(*place), tables)
        if not own and case.approach in STATES:
            yield warning("step-without-stress", f"subcase {case.subcase} has no stresses that fepost reads.")


def _tables(bulk: Bulk, given: Sequence[Stresses], case: Case) -> tuple[dict[str, list[Table]], Bools]:
    """Also tell which elements have a stress."""
    model, tables = bulk.model, {STRESS: list[Table](), PLASTIC_STRAIN: list[Table]()}
    sizes = np.full(len(model.kind_numbers), np.nan)
    for table in given:
        rows = model.elements.rows(table.labels)
        if rows.min(initial=0) < 0:
            raise InputError(
                f"it has a stress for element {table.labels[rows.argmin()]}, which is no solid or shell of the mesh. "
                "Give the deck of this run with --mesh."
            )
        with np.errstate(all="ignore"):
            size, is_new = abs(table.values).max(axis=(1, 2, 3), initial=0), np.isnan(sizes[rows])
        if not table.is_second and (abs(size - sizes[rows]) > 1e-3 * size.max(initial=0))[~is_new].any():
            raise InputError(
                f"subcase {case.subcase} has several stresses for one element, as the cycles of an optimisation or "
                "the copies of a superelement leave them. Solve the final design alone."
            )
        sizes[rows[is_new]] = np.nan_to_num(size[is_new])
        for shape, chosen in by_kind(model, rows):
            elements = rows[chosen]
            nodes = model.mesh.connectivity[model.mesh.places_of(elements)].reshape(len(elements), -1)
            nodes = nodes[:, : len(shape.corners)]
            places, matrix = _places(model.mesh.node_ids[nodes], table, chosen), from_corners(shape)
            matrix = from_centre(shape) if table.grids is None else matrix
            if table.plastic_strain is not None:
                strain = np.take_along_axis(table.plastic_strain[chosen], places, axis=1)
                tables[PLASTIC_STRAIN].append(Table(elements, strain[..., np.newaxis], matrix))
            is_shell = model.kinds[model.kind_numbers[elements[0]]].family == SHELL
            if table.values.shape[1] != 1 + is_shell:
                raise InputError(f"element {table.labels[chosen][0]} is not of the mesh's type. Use this run's deck.")
            systems, new = np.broadcast_to(table.systems, len(rows))[chosen], is_new[chosen]
            axes, is_local = _axes(bulk, model.mesh.points[nodes], systems, is_shell)
            for side in range(1 + is_shell):
                values = np.take_along_axis(table.values[chosen, side], places[..., np.newaxis], axis=1)
                if axes is not None:
                    turned = in_global_axes(values.reshape(-1, 6), np.repeat(axes, values.shape[1], axis=0))
                    values = turned.reshape(values.shape)
                tables[STRESS].append(Table(elements[new], values[new], matrix, side + is_shell, is_local[new]))
    return tables, ~np.isnan(sizes)


def _places(corners: Ints, table: Stresses, chosen: Bools) -> Ints:
    """Find each of the mesh's corners among the table's points."""
    if table.grids is None:
        return np.zeros((len(corners), 1), np.int64)
    matches = corners[:, :, np.newaxis] == table.grids[chosen][:, np.newaxis]
    if not (is_whole := matches.any(axis=2).all(axis=1)).all():
        raise InputError(
            f"the stresses of element {table.labels[chosen][is_whole.argmin()]} are not at the grids that the mesh "
            "gives it. Use the deck of this run, and STRESS(CORNER) in the place of GAUSS."
        )
    return np.asarray(matches.argmax(axis=2))


def _axes(bulk: Bulk, corners: Floats, systems: Ints, is_shell: bool) -> tuple[Floats | None, Bools]:
    """Give each element's axes as rows, unless all are the basic ones, and tell whose are not known."""
    is_local, axes = systems < 0, np.tile(np.eye(3), (len(corners), 1, 1))
    if is_shell:
        with np.errstate(all="ignore"):
            axes[~is_local] = _shell_axes(corners[~is_local])
        return axes, is_local
    for label in np.unique(systems[systems > 0]).tolist():
        if label in bulk.definitions:  # a curved system is taken at the element's centre
            axes[systems == label] = bulk.system(label).axes_at(corners[systems == label].mean(axis=1))
        else:
            is_local |= systems == label
    return axes if (systems > 0).any() else None, is_local


def _shell_axes(corners: Floats) -> Floats:
    """A triangle's x runs along its first side. A quadrilateral's halves the angle between its diagonals."""

    def unit(vectors: Floats) -> Floats:
        return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True))

    if corners.shape[1] == 3:
        x = unit(corners[:, 1] - corners[:, 0])
        z = unit(np.cross(x, corners[:, 2] - corners[:, 0]))
    else:
        first, second = unit(corners[:, 2] - corners[:, 0]), unit(corners[:, 3] - corners[:, 1])
        x, z = unit(first - second), unit(np.cross(first, second))
    return np.stack([x, np.cross(z, x), z], axis=1)
