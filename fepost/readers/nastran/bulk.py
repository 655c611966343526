"""A Nastran model, from whichever file it comes: grids, coordinate systems, elements and properties."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.mesh.keys import distinct
from fepost.mesh.shapes import SHAPES
from fepost.readers.kinds import SHELL, SOLID
from fepost.readers.labels import Labels
from fepost.readers.model import ElementBlock, Model, build_model
from fepost.readers.shaped import true_shapes

CARDS = {
    "CTETRA": ("tet10", SOLID),
    "CPYRAM": ("pyramid13", SOLID),
    "CPENTA": ("wedge15", SOLID),
    "CHEXA": ("hex20", SOLID),
    **dict.fromkeys(("CTRIA3", "CTRIAR"), ("tri3", SHELL)),
    **dict.fromkeys(("CQUAD4", "CQUADR"), ("quad4", SHELL)),
    "CTRIA6": ("tri6", SHELL),
    "CQUAD8": ("quad8", SHELL),
}
NOT_READ = {"CBAR": 2, "CBEAM": 2, "CBEND": 2, "CROD": 2, "CTUBE": 2, "CONROD": 2, "CSHEAR": 4}
"""Elements that bear load, with the number of their grids."""
_ORDERS = {"CHEXA": [*range(12), *range(16, 20), *range(12, 16)], "CPENTA": [*range(9), *range(12, 15), *range(9, 12)]}
"""Nastran lists the upright edges before the top ones."""
SYSTEMS = tuple(f"CORD{by}{kind}" for by in "12" for kind in "RCS")


def grid_count(card: str) -> int:
    return len(SHAPES[CARDS[card][0]].nodes) if card in CARDS else NOT_READ[card]


class System(NamedTuple):
    kind: str
    """R, C or S: rectangular, cylindrical or spherical."""
    origin: Floats
    axes: Floats
    """As rows."""

    def to_basic(self, points: Floats) -> Floats:
        r, theta, third = points[:, 0], np.radians(points[:, 1]), points[:, 2]
        if self.kind == "C":
            points = np.column_stack([r * np.cos(theta), r * np.sin(theta), third])
        elif self.kind == "S":
            phi, across = np.radians(third), r * np.sin(theta)
            points = np.column_stack([across * np.cos(phi), across * np.sin(phi), r * np.cos(theta)])
        return np.asarray(self.origin + points @ self.axes)

    def axes_at(self, points: Floats) -> Floats:
        """Give its directions (points, 3, 3), as rows, at points of the basic system."""
        x, y, z = ((points - self.origin) @ self.axes.T).T
        phi, theta, zero = np.arctan2(y, x), np.arctan2(np.hypot(x, y), z), 0 * x
        outward, around = np.array([np.cos(phi), np.sin(phi), zero]), np.array([-np.sin(phi), np.cos(phi), zero])
        up = np.array([zero, zero, 1 + zero])
        if self.kind == "R":
            return np.tile(self.axes, (len(points), 1, 1))
        own = [outward, around, up]
        if self.kind == "S":
            own = [np.sin(theta) * outward + np.cos(theta) * up, np.cos(theta) * outward - np.sin(theta) * up, around]
        return np.asarray(np.transpose(own, (2, 0, 1)) @ self.axes)


@dataclass(eq=False)
class Bulk:
    grids: list[Floats] = field(default_factory=list)
    """Rows of label, coordinate system and three coordinates."""
    elements: dict[str, list[Ints]] = field(default_factory=dict)
    """By card, rows of label, property and grids."""
    definitions: dict[int, tuple[str, Floats]] = field(default_factory=dict)
    """Each coordinate system's card, with its three grids, or with its reference system and three points."""
    materials: dict[int, int] = field(default_factory=dict)
    thicknesses: dict[int, float] = field(default_factory=dict)
    """These two are by property."""
    _systems: dict[int, System] = field(default_factory=dict)

    @cached_property
    def _grids(self) -> Floats:
        rows = np.unique(np.vstack(self.grids), axis=0)
        if not (np.isfinite(rows).all() and abs(rows[:, :2]).max() < 2**31):
            raise InputError("a grid's numbers are damaged. Copy the file again.")
        return rows

    def system(self, label: int, depth: int = 0) -> System:
        if label == 0:
            return System("R", np.zeros(3), np.eye(3))
        if label not in self._systems:
            if label not in self.definitions or depth > 100:
                raise InputError(f"it lacks the coordinate system {label}. Give the deck that has it with --mesh.")
            card, values = self.definitions[label]
            if card[4] == "2":
                points = self.system(int(values[0]), depth + 1).to_basic(values[1:].reshape(3, 3))
            elif (rows := Labels(self._grids[:, 0].astype(np.int64)).rows(values.astype(np.int64))).min() >= 0:
                points = self._in_basic(self._grids[rows], depth + 1)
            else:
                raise InputError(f"the coordinate system {label} needs a grid that is not defined. Add it.")
            z = points[1] - points[0]
            y = np.cross(z, points[2] - points[0])
            if not 0 < np.linalg.norm(y) < np.inf:
                raise InputError(f"the three points of the coordinate system {label} lie on one line. Correct them.")
            axes = np.array([np.cross(y, z), y, z])
            self._systems[label] = System(card[5], points[0], axes / np.linalg.norm(axes, axis=1, keepdims=True))
        return self._systems[label]

    def _in_basic(self, grids: Floats, depth: int = 0) -> Floats:
        points = grids[:, 2:].copy()
        for label in np.unique(grids[:, 1]):
            points[grids[:, 1] == label] = self.system(int(label), depth).to_basic(points[grids[:, 1] == label])
        return points

    def rows_of(self, card: str) -> Ints:
        rows = self.elements.get(card)
        return np.unique(np.vstack(rows), axis=0) if rows else np.zeros((0, 2 + grid_count(card)), np.int64)

    @cached_property
    def model(self) -> Model:
        blocks, properties = [], []
        for card, (shape, family) in CARDS.items():
            rows = self.rows_of(card)
            for own in true_shapes(card, SHAPES[shape], family, rows[:, 2:][:, _ORDERS.get(card, slice(None))]):
                blocks.append(ElementBlock(card, rows[own.rows, 0], own.nodes, own.kind))
                properties.append(rows[own.rows, 1])
        blocks += [ElementBlock(card, rows[:, 0], rows[:, 2:]) for card in NOT_READ if len(rows := self.rows_of(card))]
        grids = self._grids if self.grids else np.zeros((0, 5))
        model = build_model(grids[:, 0].astype(np.int64), self._in_basic(grids), blocks)
        known, places = np.unique(np.concatenate(properties), return_inverse=True)
        is_shell, labels = model.in_family(SHELL), model.mesh.element_ids
        materials = np.array([self.materials.get(own, -own) for own in known.tolist()])[places]
        thickness = np.array([self.thicknesses.get(own, np.nan) for own in known.tolist()])[places]
        mesh = replace(model.mesh, shell_thickness=thickness if is_shell.any() else None)
        by_property = np.split(labels[np.argsort(places, kind="stable")], np.cumsum(np.bincount(places))[:-1])
        sets = {f"PID={own}": members for own, members in zip(known, by_property, strict=True)}
        return replace(model, mesh=mesh, sections=distinct(materials, places * is_shell)[1]).with_sets({}, sets)
