"""The element types of an .frd file."""

import numpy as np

from fepost.arrays import Ints
from fepost.mesh.shapes import SHAPES

_NAMES = {
    1: "hex8",
    2: "wedge6",
    3: "tet4",
    4: "hex20",
    5: "wedge15",
    6: "tet10",
    7: "tri3",
    8: "tri6",
    9: "quad4",
    10: "quad8",
    11: "line2",
    12: "line3",
    15: "pyramid5",
    16: "pyramid13",
}

# The file lists the midside nodes of the upright edges before those of the top face; VTK lists them after.
_TO_VTK = {
    4: [*range(12), *range(16, 20), *range(12, 16)],
    5: [*range(9), *range(12, 15), *range(9, 12)],
}

NODE_COUNTS = np.array([len(SHAPES[_NAMES[kind]].nodes) if kind in _NAMES else 0 for kind in range(17)], np.int64)
VTK_TYPES = np.array([SHAPES[_NAMES[kind]].vtk_type if kind in _NAMES else 0 for kind in range(17)], np.int64)


def put_in_vtk_order(kinds: Ints, offsets: Ints, nodes: Ints) -> None:
    for kind, order in _TO_VTK.items():
        starts = offsets[:-1][kinds == kind, np.newaxis]
        nodes[starts + np.arange(len(order))] = nodes[starts + np.array(order)]
