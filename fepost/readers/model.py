"""A mesh, with what else must be known of its elements to bring their stresses to the nodes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError
from fepost.mesh.mesh import Mesh, offsets_of
from fepost.readers.kinds import MEMBRANE, SHELL, Kind, kind_of
from fepost.readers.labels import Labels

_LABEL_BITS = 40
_NONE = np.zeros(0, np.int64)


def keys(instance: int | Ints | None, labels: Ints) -> Ints:
    """One number for an instance and a label."""
    return labels if instance is None else np.asarray(labels + (np.asarray(instance, np.int64) << _LABEL_BITS))


@dataclass(frozen=True, eq=False)
class Model:
    mesh: Mesh
    kinds: Sequence[Kind]
    kind_numbers: Ints
    """(elements,): places in `kinds`."""
    sections: Ints
    """(elements,): stresses are averaged only among elements with the same number."""
    oriented: Bools
    """(elements,): it has material axes of its own."""
    left_out: Mapping[str, Ints] = field(default_factory=dict)
    """The keys of elements that carry no stress tensor, by type."""
    carried_loads: frozenset[tuple[int, int]] = frozenset()
    """Pairs of a deck's steps, of which the second still bears a load of the first."""
    perturbation_steps: frozenset[int] = frozenset()
    """A deck's steps whose stresses lack those of the steps before."""
    has_section_forces: bool = False
    """The deck has CalculiX write the forces and moments of beams in place of their stresses."""

    @cached_property
    def nodes(self) -> Labels:
        return Labels(keys(self.mesh.node_instances, self.mesh.node_ids))

    @cached_property
    def elements(self) -> Labels:
        return Labels(keys(self.mesh.element_instances, self.mesh.element_ids))

    def in_family(self, *families: str) -> Bools:
        return np.asarray(np.array([kind.family in families for kind in self.kinds])[self.kind_numbers])

    def with_sets(self, node_sets: Mapping[str, Ints], element_sets: Mapping[str, Ints]) -> "Model":
        """Sets given as keys. Members that are not in the mesh are dropped, and so are sets left empty.

        Each instance becomes a set too.
        """
        found = [
            {
                name: np.unique(rows[rows >= 0])
                for name, members in sets.items()
                if (rows := labels.rows(members)).max(initial=-1) >= 0
            }
            for sets, labels in ((node_sets, self.nodes), (element_sets, self.elements))
        ]
        for k, name in enumerate(self.mesh.instances):
            if name and len(own := np.flatnonzero(self.mesh.element_instances == k)):
                found[1].setdefault(name, own)
        return replace(self, mesh=replace(self.mesh, node_sets=found[0], element_sets=found[1]))


class ElementBlock(NamedTuple):
    type_name: str
    keys: Ints
    nodes: Ints
    """(elements, nodes): keys, in the order of the file."""
    stated_kind: Kind | None = None
    """For a format whose names are not those of Abaqus."""

    @property
    def kind(self) -> Kind | None:
        return self.stated_kind or kind_of(self.type_name)


def build_model(
    node_keys: Ints, points: Floats, blocks: Sequence[ElementBlock], instances: Sequence[str] = ()
) -> Model:
    """Make a model of the nodes and elements of a file. The caller names the file in errors."""
    kinds = list(dict.fromkeys(kind for block in blocks if len(block.keys) and (kind := block.kind)))
    if not kinds or not len(node_keys):
        others = ", ".join(sorted({block.type_name for block in blocks}))
        raise InputError(f"it has no solid, plane, shell, beam or truss elements{others and f' (only {others})'}.")
    if not np.isfinite(points).all():
        raise InputError("a node's coordinates are not finite numbers. Correct them.")
    left_out: dict[str, Ints] = {}
    element_keys, numbers, node_lists = [], [], []
    for block in (block for block in blocks if len(block.keys)):
        if (kind := block.kind) is None:
            left_out[block.type_name] = np.concatenate([left_out.get(block.type_name, _NONE), block.keys])
            continue
        if block.nodes.shape[1] < len(kind.node_order):
            raise InputError(f"a {kind.name} element has {block.nodes.shape[1]} nodes, not {kind.written_nodes}.")
        element_keys.append(block.keys)
        numbers.append(np.full(len(block.keys), kinds.index(kind)))
        node_lists.append(block.nodes[:, kind.node_order].ravel())
    elements, kind_numbers, nodes = (np.concatenate(parts) for parts in (element_keys, numbers, node_lists))

    def name(key: int) -> str:
        instance = instances[key >> _LABEL_BITS] if instances else ""
        return f"{instance}{instance and '.'}{key % 2**_LABEL_BITS}"

    for what, labels in (("node", node_keys), ("element", elements)):
        if labels.min() < 0 or labels.max() >> _LABEL_BITS >= max(len(instances), 1):
            raise InputError(f"one {what} has a label that is negative or too large. Correct it.")
        if len(repeated := Labels(labels).repeated()):
            raise InputError(f"{what} {name(repeated[0])} is defined twice. Remove one.")
    offsets = offsets_of(np.array([len(kind.shape.nodes) for kind in kinds])[kind_numbers])
    connectivity = Labels(node_keys).rows(nodes)
    if connectivity.min() < 0:
        place = connectivity.argmin()
        element = name(elements[np.searchsorted(offsets, place, side="right") - 1])
        raise InputError(f"element {element} uses node {nodes[place] % 2**_LABEL_BITS}, which is not defined. Add it.")
    types = np.array([kind.shape.vtk_type for kind in kinds])[kind_numbers]
    mesh = Mesh(points, node_keys % 2**_LABEL_BITS, elements % 2**_LABEL_BITS, types, offsets, connectivity)
    mesh = replace(mesh, has_shells=any(kind.family in (SHELL, MEMBRANE) for kind in kinds))
    mesh = replace(mesh, axisymmetric=all(kind.name.startswith(("CAX", "CGAX")) for kind in kinds))
    mesh = replace(mesh, plane_stress=all(kind.name.startswith("CPS") for kind in kinds))
    if instances:
        of_nodes, of_elements = node_keys >> _LABEL_BITS, elements >> _LABEL_BITS
        mesh = replace(mesh, instances=tuple(instances), node_instances=of_nodes, element_instances=of_elements)
    return Model(mesh, kinds, kind_numbers, elements >> _LABEL_BITS, np.zeros(len(elements), bool), left_out)
