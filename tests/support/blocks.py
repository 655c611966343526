"""Meshes of rectangular blocks in every element shape, and results with a stated field on them."""

import itertools

import numpy as np

from fepost.mesh.mesh import Mesh
from fepost.mesh.results import Frame, Results, Sites
from fepost.mesh.shapes import SHAPES

_CUBE = np.array(
    [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1), (0.5, 0.5, 0.5)]
)
_FACES = [(0, 1, 2, 3), (4, 7, 6, 5), (0, 4, 5, 1), (1, 5, 6, 2), (2, 6, 7, 3), (3, 7, 4, 0)]
_PIECES = {
    "line": [(0, 1)],
    "tri": [(0, 1, 2), (0, 2, 3)],
    "quad": [(0, 1, 2, 3)],
    "tet": [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)],
    "pyramid": [(*face, 8) for face in _FACES],
    "wedge": [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)],
    "hex": [range(8)],
}

SOLIDS = [name for name, shape in SHAPES.items() if shape.dimension == 3]
PLANES = [name for name, shape in SHAPES.items() if shape.dimension == 2]


def block_mesh(name, cells, keep=lambda cell: True, part=lambda cell: 0):
    """Unit cells from the origin on. `name` may depend on the cell. Cells of different `part` share no nodes."""
    nodes, types, elements = {}, [], []
    for cell in filter(keep, itertools.product(*map(range, (*cells, 1, 1)[:3]))):
        shape = SHAPES[name(cell) if callable(name) else name]
        for piece in _PIECES[shape.name.rstrip("0123456789")]:
            corners = _CUBE[list(piece)] + cell
            middles = [corners[list(edge)].mean(axis=0) for edge in shape.edges] * shape.quadratic
            elements.append([nodes.setdefault((*point, part(cell)), len(nodes)) for point in [*corners, *middles]])
            types.append(shape.vtk_type)
    offsets = np.cumsum([0, *map(len, elements)])
    ids = np.arange(1, len(nodes) + 1), np.arange(1, len(types) + 1)
    return Mesh(np.array(list(nodes))[:, :3].copy(), *ids, np.array(types), offsets, np.concatenate(elements))


def with_field(mesh, values):
    """Results of one frame whose first components are the columns of values (nodes,) or (nodes, up to 6)."""
    values = np.reshape(values, (len(mesh.points), -1))
    stress = np.zeros((len(values), 1, 6))
    stress[:, 0, : values.shape[1]] = values
    return Results(mesh, Sites.at_nodes(mesh), (Frame(1, 1, 1.0),), stress)


def node_at(mesh, *position):
    distances = np.linalg.norm(mesh.points - (*position, 0, 0)[:3], axis=1)
    assert distances.min() < 1e-9
    return distances.argmin()
