"""From stresses inside elements to Results, one frame at a time. The readers of large binary files share this."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError
from fepost.execution.store import FrameStack, made, pieces
from fepost.mesh.extrapolation import family
from fepost.mesh.keys import distinct
from fepost.mesh.results import PLASTIC_STRAIN, Frame, Results, Sites
from fepost.mesh.sets import members
from fepost.mesh.shapes import SHAPES, Shape
from fepost.mesh.to_nodes import ElementLayers, site_means
from fepost.notices import Notice, void, void_at, warning
from fepost.readers.kinds import MEMBRANE, SHELL
from fepost.readers.labels import Labels
from fepost.readers.model import Model
from fepost.readers.weak_elements import one_side_notices, one_value_notices

STRESS = "stress"
_LAYERS = 2**12


class Table(NamedTuple):
    """One field in elements of one kind."""

    elements: Ints
    """Rows of the model."""
    values: Floats
    """(elements, samples, components): six for a tensor, or one."""
    matrix: Floats
    """(nodes, samples): from the samples to the element's nodes."""
    layer: int = 0
    """A shell's layers count from 1, from the bottom up."""
    local_axes: Bools | bool = False


class ElementFrame(NamedTuple):
    frame: Frame
    tables: Mapping[str, Sequence[Table]]
    """Those of STRESS, and of any other field."""


class Unread(NamedTuple):
    """Elements that bear load, but whose stress fepost cannot take."""

    name: str
    nodes: Ints
    """Rows of the mesh. There are none if even that is not known."""


Item = Model | ElementFrame | Unread | Notice
"""A reader gives its model first, and then the rest in any order."""


def from_corners(shape: Shape) -> Floats:
    """Make the matrix for values at the corners. A midside node has the mean of its two."""
    return SHAPES[f"{family(shape)}{len(shape.corners)}"].functions(shape.nodes).round(12)


def from_centre(shape: Shape) -> Floats:
    return np.ones((len(shape.nodes), 1))


def by_kind(model: Model, elements: Ints) -> Iterator[tuple[Shape, Bools]]:
    """Split some elements into those of one kind each."""
    numbers = model.kind_numbers[elements]
    for number in np.unique(numbers):
        yield model.kinds[number].shape, numbers == number


class _Layout:
    """The layers of elements that have a stress in any frame, and how they average at the sites."""

    def __init__(self, model: Model, keys: Ints, local: Bools, apart: Sequence[Sequence[str]]) -> None:
        count = len(model.kind_numbers)
        bare = np.flatnonzero(np.bincount(keys // _LAYERS, minlength=count) == 0)
        self.keys, self.local = keys, local
        elements, layers = np.append(keys // _LAYERS, bare), np.append(keys % _LAYERS, 0 * bare)
        top = np.zeros(count, np.int64)
        np.maximum.at(top, elements, layers)
        zones = [members(model.mesh, names).elements for names in apart]
        is_shell = model.in_family(SHELL, MEMBRANE)
        groups = (
            distinct(model.sections, is_shell, model.mesh.dimensions(), top, *zones)[1][elements] * _LAYERS + layers
        )
        self.starts = np.append(0, np.cumsum(np.diff(model.mesh.offsets)[keys // _LAYERS]))
        batches, is_local = [], np.append(local, 0 * bare).astype(bool)
        for shape, own in by_kind(model, elements):
            size, rows = len(shape.nodes), np.flatnonzero(own[: len(keys)])
            samples = self.starts[rows, np.newaxis] + np.arange(size)
            batches.append(ElementLayers(elements[rows], groups[rows], is_local[rows], samples, None))
            rows = len(keys) + np.flatnonzero(own[len(keys) :])
            batches.append(
                ElementLayers(elements[rows], groups[rows], is_local[rows], rows[:, None][:, :0], np.eye(size, 0))
            )
        self.sites, self.means = site_means(model.mesh, batches, is_shell, int(self.starts[-1]))
        self.rows, self.sides = Labels(keys), np.bincount(keys // _LAYERS, minlength=count)

    def at_sites(self, tables: Sequence[Table], width: int) -> Floats:
        """Give (sites, 1, width). A site is NaN if any of its elements lacks a value."""
        values = np.full((self.starts[-1], width), np.nan)
        for table in tables:
            rows = self.rows.rows(table.elements * _LAYERS + table.layer)
            places = self.starts[rows[rows >= 0], np.newaxis] + np.arange(len(table.matrix))
            values[places] = table.matrix @ (table.values if rows.min(initial=0) >= 0 else table.values[rows >= 0])
        return self.means.of(values)[:, np.newaxis]


def assembled(items: Callable[[], Iterable[Item]], apart: Sequence[Sequence[str]]) -> Results:
    """Bring each frame to the sites as it comes. If a later frame has further elements, the file is read again."""
    keys, local = np.zeros(0, np.int64), np.zeros(0, bool)
    while True:
        found = _Assembly(apart, keys, local)
        for item in items():
            found.add(item)
        if not found.has_grown:
            return found.results()
        keys, local = found.keys, found.local


class _Assembly:
    def __init__(self, apart: Sequence[Sequence[str]], keys: Ints, local: Bools) -> None:
        self.apart, self.keys, self.local, self.has_grown = apart, keys, local, False
        self.layout: _Layout | None = None
        self.frames: list[Frame] = []
        self.stacks: dict[str, FrameStack] = {}
        self.widths: dict[str, int] = {}
        self.notices: dict[Notice, None] = {}
        self.unread: dict[str, Ints] = {}

    def add(self, item: Item) -> None:
        if isinstance(item, Model):
            self.model = item
            self.has_one_value = np.zeros(len(item.kind_numbers), bool)
        elif isinstance(item, Notice):
            self.notices[item] = None
        elif isinstance(item, Unread):
            self.unread[item.name] = np.union1d(self.unread.get(item.name, item.nodes), item.nodes)
        elif tables := [table for table in item.tables.get(STRESS, ()) if len(table.elements)]:
            self._note_layers(tables)
            if not self.has_grown:
                self._add_frame(item)

    def _note_layers(self, tables: Sequence[Table]) -> None:
        for table in tables:
            if not np.isfinite(table.values).all():
                label = self.model.mesh.element_ids[table.elements[np.isfinite(table.values).all(axis=(1, 2)).argmin()]]
                raise InputError(
                    f"frame {len(self.frames) + 1} has NaN or a damaged stress in element {label}. "
                    "Check the solver's run, and copy the file again."
                )
            if table.layer >= _LAYERS:
                raise InputError(f"a shell has {table.layer} layers: the file is damaged. Copy it again.")
            self.has_one_value[table.elements] |= table.matrix.shape[1] == 1
        keys = np.concatenate([table.elements * _LAYERS + table.layer for table in tables])
        local = np.concatenate([np.broadcast_to(table.local_axes, len(table.elements)) for table in tables])
        if (
            self.layout
            and (rows := self.layout.rows.rows(keys)).min() >= 0
            and (self.layout.local[rows] >= local).all()
        ):
            return
        self.has_grown = self.layout is not None
        self.keys, places = np.unique(np.append(self.keys, keys), return_inverse=True)
        self.local = np.bincount(places, np.append(self.local, local)) > 0
        self.layout = self.layout or _Layout(self.model, self.keys, self.local, self.apart)

    def _add_frame(self, item: ElementFrame) -> None:
        assert self.layout
        for name, tables in item.tables.items():
            if tables and name not in self.stacks:
                self.stacks[name], self.widths[name] = FrameStack(), tables[0].values.shape[2]
                for _ in self.frames:
                    self.stacks[name].add(self._at_sites(name, ()))
        for name, stack in self.stacks.items():
            stack.add(self._at_sites(name, item.tables.get(name, ())))
        self.frames.append(item.frame)

    def _at_sites(self, name: str, tables: Sequence[Table]) -> Floats:
        """Solvers write a plastic strain only where the material can yield."""
        assert self.layout
        values = self.layout.at_sites(tables, self.widths[name])
        return np.nan_to_num(values) if name == PLASTIC_STRAIN and tables else values

    def results(self) -> Results:
        if self.layout is None:
            said = " ".join([*(notice.text for notice in self.notices), _not_read(list(self.unread))]).strip()
            raise InputError(
                f"it has no stresses of solid, plane or shell elements. {said} Have the solver write them."
            )
        model, sites, notices = self.model, self.layout.sites, list(self.notices)
        fields = {name: stack.stacked() for name, stack in self.stacks.items()}
        mesh, is_unread = model.mesh, np.zeros(len(model.mesh.points), bool)
        if placed := [name for name, nodes in self.unread.items() if len(nodes)]:
            is_unread[np.concatenate([self.unread[name] for name in placed])] = True
            said = f"{_not_read(placed)} Their nodes count as unevaluated, even where other elements give them a value."
            notices.append(void_at(np.flatnonzero(is_unread), "elements-left-out", said))
        if unplaced := [name for name in self.unread if name not in placed]:
            notices.append(void("elements-left-out", _not_read(unplaced)))
        notices += self._of_elements(model, self.layout)
        if is_unread.any():
            mesh = replace(mesh, unread=is_unread)
            sites, fields = _with_bare_nodes(model, sites, fields, np.setdiff1d(np.flatnonzero(is_unread), sites.nodes))
        stress = fields.pop(STRESS)
        fields = {name: values[..., 0] if values.shape[2] == 1 else values for name, values in fields.items()}
        sites = sites._replace(layers=frozenset(np.unique(self.keys % _LAYERS).tolist()))
        return Results(mesh, sites, tuple(self.frames), stress, tuple(notices), fields=fields)

    def _of_elements(self, model: Model, layout: _Layout) -> list[Notice]:
        notices = one_side_notices(np.flatnonzero(model.mesh.nodes_of(model.in_family(SHELL) & (layout.sides == 1))))
        for number in np.unique(model.kind_numbers[self.has_one_value]):
            notices += one_value_notices(model, self.has_one_value & (model.kind_numbers == number), True)
        if layout.local.any():
            text = (
                "some stresses are in local axes that the file does not give. Those elements are evaluated one by one, "
                "and have no plane normal and no non-local value."
            )
            notices.append(warning("local-axes", text))
        return notices


def _not_read(names: Sequence[str]) -> str:
    return f"fepost does not read the stress of {', '.join(names)}." if names else ""


def _with_bare_nodes(
    model: Model, sites: Sites, fields: dict[str, Floats], nodes: Ints
) -> tuple[Sites, dict[str, Floats]]:
    """Give these nodes a site without stress, outside the body."""
    if not len(nodes):
        return sites, fields
    known = len(sites.nodes)
    rows, local = np.append(sites.nodes, nodes), np.pad(sites.local_axes, (0, len(nodes)))

    def padded(values: Floats) -> Floats:
        found = made((len(rows), *values.shape[1:]), lambda _: np.nan)
        for own in pieces(values):
            found[:known][own] = values[own]
        return found

    whole = Sites.cut(model.mesh, rows, sites.elements, sites.body.connectivity, local)
    return whole, {name: padded(values) for name, values in fields.items()}
