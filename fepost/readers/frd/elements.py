"""The element types of an .frd file."""

import numpy as np

from fepost.arrays import Ints
from fepost.mesh.shapes import SHAPES, UPRIGHT_EDGES_FIRST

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

NODE_COUNTS = np.array([len(SHAPES[_NAMES[kind]].nodes) if kind in _NAMES else 0 for kind in range(17)], np.int64)
VTK_TYPES = np.array([SHAPES[_NAMES[kind]].vtk_type if kind in _NAMES else 0 for kind in range(17)], np.int64)


def put_in_vtk_order(kinds: Ints, offsets: Ints, nodes: Ints) -> None:
    for name, order in UPRIGHT_EDGES_FIRST.items():
        starts = offsets[:-1][VTK_TYPES[kinds] == SHAPES[name].vtk_type, np.newaxis]
        nodes[starts + np.arange(len(order))] = nodes[starts + np.array(order)]
