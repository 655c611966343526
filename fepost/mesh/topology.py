"""Which elements meet at each node, and which are joined face to face."""

from typing import NamedTuple

import numpy as np

from fepost.arrays import Ints
from fepost.jit.kernel import kernel
from fepost.mesh.mesh import Mesh, offsets_of

# Corner 4i + 2j + k of the cube is bit 4i + 2j + k. Face 2·axis + side has these corners.
_FACES = (0x0F, 0xF0, 0x33, 0xCC, 0x55, 0xAA)


class Topology(NamedTuple):
    dimensions: Ints
    """(elements,)"""
    node_start: Ints
    """Node n is in the elements node_elements[node_start[n] : node_start[n + 1]]."""
    node_elements: Ints
    join_start: Ints
    """Element e has the neighbours joins[join_start[e] : join_start[e + 1]]."""
    joins: Ints
    """8 × the neighbour + the face of the element's cube that leads to it."""


def elements_at_nodes(mesh: Mesh) -> tuple[Ints, Ints]:
    """As `node_start` and `node_elements`."""
    owners = np.repeat(np.arange(len(mesh.types)), np.diff(mesh.offsets))
    starts = offsets_of(np.bincount(mesh.connectivity, minlength=len(mesh.points)))
    return starts, owners[np.argsort(mesh.connectivity, kind="stable")]


def topology(mesh: Mesh) -> Topology:
    """Two solids are joined if they share three corners of a face, and two plane elements if they share an edge."""
    elements = len(mesh.types)
    dimensions, corners = mesh.dimensions(), np.empty((elements, 8), np.int64)
    for shape, places in mesh.groups():
        corners[mesh.types == shape.vtk_type] = mesh.connectivity[places[:, shape.cube_corners.ravel()]]
    node_start, node_elements = elements_at_nodes(mesh)

    capacity = 6 * elements
    while True:
        found = Topology(
            dimensions, node_start, node_elements, np.zeros(elements + 1, np.int64), np.empty(capacity, np.int64)
        )
        _fill_joins(found, corners, np.zeros(elements, np.int64))
        if found.join_start[-1] <= capacity:
            return found
        capacity = int(found.join_start[-1])


@kernel
def _distinct_corners(corners: Ints, chosen: int) -> int:
    count = 0
    for i in range(8):
        new = chosen >> i & 1
        for j in range(i):
            if chosen >> j & 1 and corners[j] == corners[i]:
                new = 0
        count += new
    return count


@kernel
def _fill_joins(found: Topology, corners: Ints, shared: Ints) -> None:
    """Joins beyond the capacity of found.joins are counted but not stored. `shared` is all zeros before and after."""
    count = 0
    for element in range(len(corners)):
        dimension = found.dimensions[element]
        for corner in range(8):
            node = corners[element, corner]
            for slot in range(found.node_start[node], found.node_start[node + 1]):
                shared[found.node_elements[slot]] |= 1 << corner
        for corner in range(8):
            node = corners[element, corner]
            for slot in range(found.node_start[node], found.node_start[node + 1]):
                other = found.node_elements[slot]
                common, shared[other] = shared[other], 0
                if common == 0 or other == element or found.dimensions[other] != dimension:
                    continue
                if _distinct_corners(corners[element], common) < dimension:
                    continue
                for face in range(2 * dimension):
                    if _distinct_corners(corners[element], common & _FACES[face]) >= dimension:
                        if count < len(found.joins):
                            found.joins[count] = 8 * other + face
                        count += 1
        found.join_start[element + 1] = count
