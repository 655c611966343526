"""Stresses as Abaqus and CalculiX list them: by label, at nodes or at points of elements."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError
from fepost.mesh.keys import distinct, occurrence
from fepost.mesh.results import Frame

# Positions, best first: where a file has several for one element, the first is used.
ELEMENT_NODE, POINT, CENTROID, NODE = range(4)
# Axes. Unless they are stated, the element's type and orientation decide.
UNSTATED, GLOBAL, LOCAL = range(3)


@dataclass(frozen=True, eq=False)
class Samples:
    """One table of one frame."""

    position: int
    stress: Floats
    """(samples, 6). NaN for a component that the table lacks."""
    elements: Ints | int = 0
    places: Ints | int = 0
    """Node labels, or the numbers of integration points."""
    layers: Ints | int = 0
    """Section points of shells and beams; 0 for none."""
    axes: Ints | int = UNSTATED
    instance: str = ""
    region: str = ""
    """Values at nodes were averaged only within this."""

    def only(self, chosen: Bools | Ints) -> "Samples":
        columns = {name: value[chosen] for name, value in vars(self).items() if np.ndim(value)}
        return replace(self, **columns)


SampledFrame = tuple[Frame, list[Samples]]
Strains = dict[str, list[Samples]]
"""One frame's tables of STRAIN and PLASTIC_TENSOR, with tensor shears in the place of the stress."""


class Index(NamedTuple):
    """What tells samples apart. Each is (samples,); `instance` and `region` are places in a list of names."""

    instance: Ints
    element: Ints
    position: Ints
    layer: Ints
    place: Ints
    region: Ints
    repeat: Ints
    """A node may be listed once for each side of a jump in stress."""


@dataclass(frozen=True, eq=False)
class Gathered:
    """The samples of all frames, side by side, sorted by their index."""

    index: Index
    axes: Ints
    values: Floats
    """(samples, frames, 6)"""
    instances: list[str]
    zeros: int = 0
    """How many rows were absent, and are taken as zero."""

    def only(self, chosen: Ints) -> "Gathered":
        if len(chosen) == len(self.axes):
            return self
        index = Index(*(column[chosen] for column in self.index))
        return Gathered(index, self.axes[chosen], self.values[chosen], self.instances, self.zeros)


def gather(frames: Sequence[SampledFrame], printed: Sequence[Collection[str]] = ()) -> Gathered:
    """Put the samples of all frames side by side.

    `printed` gives the regions of each frame's tables, if the solver leaves out rows that are all zero. A row that
    such a table has in other frames is then zero where it is absent.
    """
    tables = [(number, table) for number, (_, own) in enumerate(frames) for table in own]
    instances = sorted({table.instance for _, table in tables})
    regions = sorted({table.region for _, table in tables})

    # Most tables repeat the labels of one in the frame before, and only new ones need sorting.
    layouts: list[Samples] = []
    layout_of = []
    for _, table in tables:
        number = next((k for k in range(len(layouts))[::-1] if _same_labels(layouts[k], table)), len(layouts))
        layouts[number : number + 1] = [table]
        layout_of.append(number)
    parts = [_index(table, instances, regions) for table in layouts]
    columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
    first, numbers = distinct(*columns)
    rows_of = np.split(numbers, np.cumsum([len(table.stress) for table in layouts])[:-1])
    index = Index(*(column[first] for column in columns))

    values, axes = np.full((len(first), len(frames), 6), np.nan), np.zeros((len(first), len(frames)), np.int8)
    for (frame, table), layout in zip(tables, layout_of, strict=True):
        if np.isinf(table.stress).any():
            raise InputError(f"frame {frame + 1} has an infinite stress. Check the solver's run.")
        rows = rows_of[layout]
        before = values[rows, frame]
        values[rows, frame] = np.where(np.isnan(table.stress), before, table.stress)
        axes[rows, frame] = table.axes
        after = values[rows, frame]
        clash = ((np.abs(after - before) > 0) | (np.abs(after - table.stress) > 0)).any(axis=1)
        if clash.any():
            what, labels = ("node", index.place) if table.position == NODE else ("element", index.element)
            raise InputError(
                f"frame {frame + 1} lists {what} {labels[rows[clash.argmax()]]} twice, with other stresses. "
                "Keep each frame in a file of its own, and name the instance of each table."
            )
    stressed = ~np.isnan(values).all(axis=2)
    if (((axes == GLOBAL) & stressed).any(axis=1) & ((axes != GLOBAL) & stressed).any(axis=1)).any():
        raise InputError("local directions are given in some frames but not in others. Ask for them in every step.")
    zeros = np.zeros_like(stressed)
    for table, rows in zip(layouts, rows_of, strict=True):
        zeros[rows[:, np.newaxis], np.flatnonzero([table.region in own for own in printed])] = True
    zeros &= ~stressed & stressed.any(axis=1, keepdims=True)
    values[zeros] = 0.0
    return Gathered(
        index, axes.max(axis=1).astype(np.int64), values, instances, int(zeros[:, stressed.any(axis=0)].sum())
    ).only(np.flatnonzero(stressed.any(axis=1)))


def _same_labels(a: Samples, b: Samples) -> bool:
    names = (field.name for field in fields(Samples) if field.name not in ("stress", "axes"))
    return len(a.stress) == len(b.stress) and all(np.array_equal(getattr(a, n), getattr(b, n)) for n in names)


def _index(table: Samples, instances: list[str], regions: list[str]) -> Index:
    at_nodes = table.position == NODE
    columns = [instances.index(table.instance), table.elements, table.position, table.layers, table.places]
    columns += [regions.index(table.region), occurrence(table.places, table.layers)] if at_nodes else [0, 0]
    return Index(*(np.broadcast_to(np.asarray(column, np.int64), len(table.stress)) for column in columns))
