"""Nodes and elements."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError, one_of, spelt_as
from fepost.mesh.shapes import SHAPE_OF_TYPE, Shape

_DIMENSIONS = np.array([SHAPE_OF_TYPE[kind].dimension if kind in SHAPE_OF_TYPE else 0 for kind in range(28)], np.int64)


def offsets_of(counts: Ints) -> Ints:
    """Where each of several lists starts, and the last one ends, when they are joined."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def places_in(offsets: Ints, chosen: Ints) -> Ints:
    """Where the items of the chosen ones of those lists stand."""
    counts = np.diff(offsets)[chosen]
    return np.repeat(offsets[chosen] - offsets_of(counts)[:-1], counts) + np.arange(counts.sum())


@dataclass(frozen=True, eq=False)
class Mesh:
    points: Floats
    """(nodes, 3)"""
    node_ids: Ints
    """(nodes,): the solver's labels."""
    element_ids: Ints
    """Give each element's dimension."""
    types: Ints
    """(elements,): VTK's cell types."""
    offsets: Ints
    """(elements + 1,): element e has the nodes connectivity[offsets[e] : offsets[e + 1]]."""
    connectivity: Ints
    """Rows of `points`."""
    node_sets: Mapping[str, Ints] = field(default_factory=dict)
    """Rows, by name."""
    element_sets: Mapping[str, Ints] = field(default_factory=dict)
    instances: tuple[str, ...] = ()
    """The names of the parts of an assembly, each of which has its own labels."""
    node_instances: Ints | None = None
    """(nodes,): places in `instances`."""
    element_instances: Ints | None = None
    has_shells: bool = False
    expanded_shells: Bools | None = None
    """(elements,): solids that CalculiX has made of shells."""
    axisymmetric: bool = False
    plane_stress: bool | None = None
    """None if no deck says so."""
    unread: Bools | None = None
    """The nodes of elements that bear load, but whose stress fepost cannot take."""
    held: Bools | None = None
    """(nodes, 3): the directions in which some step of the deck holds each."""
    yield_stress: Floats | None = None
    """(elements,): by the deck's *PLASTIC. It is infinite where the material is elastic."""
    shell_thickness: Floats | None = None
    """(elements,): by the deck's *SHELL SECTION. It is NaN where that gives no one thickness."""
    file_node_ids: Ints | None = None
    """(nodes,): the labels in the result file, where `node_ids` are those of the deck's shells and beams.

    CalculiX expands each node of those into several, which then share a label."""
    table_labels: Mapping[str, Ints] = field(default_factory=dict)
    """For a table without a mesh, whose "nodes" have no position and no element: the columns that name them."""

    def labels(self) -> dict[str, NDArray[Any]]:
        """The columns (nodes,) that together name a node."""
        columns: dict[str, NDArray[Any]] = {}
        if self.node_instances is not None:
            columns["instance"] = np.array(self.instances, object)[self.node_instances]
        return columns | dict(self.table_labels or {"node_id": self.node_ids})

    def node_name(self, node: int) -> str:
        """Such as "node 7", "node BOLT-1.7" or "element 3 point 2"."""
        instance = "" if self.node_instances is None else self.instances[self.node_instances[node]]
        columns = self.table_labels or {"node_id": self.node_ids}
        words = [word for key, values in columns.items() for word in (key.removesuffix("_id"), str(values[node]))]
        words[1] = f"{instance}.{words[1]}" if instance else words[1]
        return " ".join(words)

    def rows_of(self, label: int, instance: str | None = None) -> Ints:
        """The row of the node with this label, or the rows of those that it has been expanded into."""
        found = self.node_ids == label
        if self.file_node_ids is not None and not found.any():
            found = self.file_node_ids == label
        if instance is not None:
            found &= self.node_instances == self.instances.index(
                one_of("instance", spelt_as(instance, self.instances), self.instances)
            )
        if not found.any():
            raise InputError(
                f"there is no node {label!r}{(f' in {instance}' if instance else '')}. Give the solver's label."
            )
        if found.sum() > 1 and self.file_node_ids is None:
            names = " and ".join(map(self.node_name, np.flatnonzero(found)[:2]))
            raise InputError(f"the label {label} fits both {names}. Name the instance too, as --instance or instance=.")
        return np.flatnonzero(found)

    def with_sets_of(self, other: "Mesh", nodes: Ints, elements: Ints) -> "Mesh":
        """Take over another mesh's sets. `nodes` and `elements` give the row there of each of ours, or −1."""

        def matched(sets: Mapping[str, Ints], rows: Ints) -> dict[str, Ints]:
            return {name: own for name, members in sets.items() if len(own := np.flatnonzero(np.isin(rows, members)))}

        return replace(
            self,
            node_sets=matched(other.node_sets, nodes),
            element_sets=matched(other.element_sets, elements),
            axisymmetric=other.axisymmetric,
            plane_stress=other.plane_stress,
            held=None if other.held is None else other.held[nodes] & (nodes >= 0)[:, np.newaxis],
            yield_stress=None if other.yield_stress is None else np.append(other.yield_stress, np.inf)[elements],
            shell_thickness=None
            if other.shell_thickness is None
            else np.append(other.shell_thickness, np.nan)[elements],
        )

    def places_of(self, elements: Ints) -> Ints:
        """The places in `connectivity` of these elements' nodes, one element after the other."""
        return places_in(self.offsets, elements)

    def in_element(self) -> Bools:
        """Tell which nodes belong to any element."""
        return np.bincount(self.connectivity, minlength=len(self.points)) > 0

    def nodes_of(self, elements: Bools) -> Bools:
        """Tell which nodes belong to any of the chosen elements."""
        found = np.zeros(len(self.points), bool)
        found[self.connectivity[self.places_of(np.flatnonzero(elements))]] = True
        return found

    def dimensions(self) -> Ints:
        """(elements,)"""
        return np.asarray(_DIMENSIONS[self.types])

    def is_flat(self) -> bool:
        """Whether it lies in a plane of constant z."""
        return bool(np.ptp(self.points[:, 2]) <= 1e-6 * np.ptp(self.points, axis=0).max())

    def is_thin_wedge(self) -> bool:
        """Tell whether this is the sector of 2° that CalculiX makes of an axisymmetric model."""
        x, _, z = self.points.T
        off = abs(z) > 1e-4 * abs(x) + 1e-7 * abs(x).max()
        return bool(off.any() and np.allclose(abs(z[off]), np.tan(np.radians(1)) * x[off], rtol=0.01, atol=0))

    def groups(self) -> Iterator[tuple[Shape, Ints]]:
        """Give each shape in the mesh, with the places (elements, nodes) of its elements' nodes in `connectivity`."""
        for vtk_type in np.unique(self.types):
            shape = SHAPE_OF_TYPE[vtk_type]
            yield shape, self.offsets[:-1][self.types == vtk_type, np.newaxis] + np.arange(len(shape.nodes))

    def elements_at(self, node: int) -> Ints:
        return np.searchsorted(self.offsets, np.flatnonzero(self.connectivity == node), side="right") - 1

    def element_size(self, node: int) -> float:
        """The median edge length of the elements at a node: the long or thin way of a flat element does not count."""
        lengths = []
        for element in self.elements_at(node):
            edges = np.array(SHAPE_OF_TYPE[self.types[element]].edges)
            ends = self.points[self.connectivity[self.offsets[element] + edges]]
            lengths.append(np.median(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)))
        return float(np.median(lengths))

    def same_as(self, other: "Mesh") -> bool:
        """Whether the labels and elements are the same, and the positions too, to the digits that solvers write."""
        return (
            self.labels().keys() == other.labels().keys()
            and all(map(np.array_equal, self.labels().values(), other.labels().values()))
            and np.array_equal(self.types, other.types)
            and np.array_equal(self.connectivity, other.connectivity)
            and (
                bool(self.table_labels)
                or np.allclose(self.points, other.points, rtol=1e-5, atol=1e-6 * np.ptp(self.points, axis=0).max())
            )
        )
