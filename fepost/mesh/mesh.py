"""Nodes and elements."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.mesh.shapes import SHAPE_OF_TYPE, Shape


@dataclass(frozen=True, eq=False)
class Mesh:
    points: Floats
    """(nodes, 3)"""
    node_ids: Ints
    """(nodes,): the solver's labels."""
    element_ids: Ints
    """(elements,)"""
    types: Ints
    """(elements,): VTK's cell types."""
    offsets: Ints
    """(elements + 1,): element e has the nodes connectivity[offsets[e] : offsets[e + 1]]."""
    connectivity: Ints
    """Rows of `points`."""

    def groups(self) -> Iterator[tuple[Shape, Ints]]:
        """Each shape in the mesh, with the places (elements, nodes) of its elements' nodes in `connectivity`."""
        for vtk_type in np.unique(self.types):
            shape = SHAPE_OF_TYPE[vtk_type]
            yield shape, self.offsets[:-1][self.types == vtk_type, np.newaxis] + np.arange(len(shape.nodes))

    def element_size(self, node: int) -> float:
        """The median edge length of the elements at a node: the long or thin way of a flat element does not count."""
        lengths = []
        for element in np.searchsorted(self.offsets, np.flatnonzero(self.connectivity == node), side="right") - 1:
            edges = np.array(SHAPE_OF_TYPE[self.types[element]].edges)
            ends = self.points[self.connectivity[self.offsets[element] + edges]]
            lengths.append(np.median(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)))
        return float(np.median(lengths))

    def same_as(self, other: "Mesh") -> bool:
        """Whether the labels and elements are the same, and the positions too, to the digits that solvers write."""
        return (
            np.array_equal(self.node_ids, other.node_ids)
            and np.array_equal(self.types, other.types)
            and np.array_equal(self.connectivity, other.connectivity)
            and np.allclose(self.points, other.points, rtol=1e-5, atol=1e-6 * np.ptp(self.points, axis=0).max())
        )
