"""Elements of a format that names only their shape and family, and may repeat a node or leave one out."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fepost.arrays import Ints
from fepost.mesh.shapes import SHAPES, Shape
from fepost.readers.kinds import Kind

_COLLAPSED: dict[str, list[tuple[tuple[int, ...], str, str, list[tuple[int, int]]]]] = {
    "hex": [
        ((0, 1, 2, 4), "tet4", "tet10", [(2, 3), (4, 5), (4, 6), (4, 7)]),
        ((0, 1, 2, 3, 4), "pyramid5", "pyramid13", [(4, 5), (4, 6), (4, 7)]),
        ((0, 1, 2, 4, 5, 6), "wedge6", "wedge15", [(2, 3), (6, 7)]),
    ],
    "quad": [((0, 1, 2), "tri3", "tri6", [(2, 3)])],
}
"""The corners that are left, the shapes that they make, and the pairs of corners that are one."""
_LINEAR = {"tri6": "tri3", "quad8": "quad4", "tet10": "tet4", "pyramid13": "pyramid5", "wedge15": "wedge6"}
_LINEAR |= {"hex20": "hex8"}


class Shaped(NamedTuple):
    kind: Kind
    rows: Ints
    """Those of the elements that were given."""
    nodes: Ints
    corners: tuple[int, ...]
    """Which of the given corners it has."""


def kind_for(name: str, shape: Shape, family: str) -> Kind:
    return Kind(name, shape, family, (0, 1, 2, 3, 4, 5), len(shape.nodes))


def true_shapes(name: str, shape: Shape, family: str, nodes: Ints) -> Iterator[Shaped]:
    """Take collapsed elements as the shapes that they have become. One that lacks a midside node, as 0, is linear."""
    left = np.ones(len(nodes), bool)
    linear = _LINEAR.get(shape.name, shape.name)
    whole = (tuple(range(len(shape.corners))), linear, shape.name, list[tuple[int, int]]())
    collapsed = _COLLAPSED.get(shape.name.rstrip("0123456789"), [])
    for corners, plain, curved, same in [*collapsed, whole]:
        chosen = left & np.all([left, *(nodes[:, a] == nodes[:, b] for a, b in same)], axis=0)
        left &= ~chosen
        rows, columns = np.flatnonzero(chosen), list(corners)
        is_curved = np.zeros(len(rows), bool)
        if shape.quadratic:
            alias = {b: a for a, b in same}
            edges = [{alias.get(a, a), alias.get(b, b)} for a, b in shape.edges]
            columns += [len(shape.corners) + edges.index({corners[a], corners[b]}) for a, b in SHAPES[curved].edges]
            is_curved[:] = (nodes[rows][:, columns] > 0).all(axis=1)
        for own, found in ((curved, rows[is_curved]), (plain, rows[~is_curved])):
            if len(found):
                taken = nodes[found][:, columns[: len(SHAPES[own].nodes)]]
                yield Shaped(kind_for(name, SHAPES[own], family), found, taken, corners)
