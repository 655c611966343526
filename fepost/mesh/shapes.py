"""Element shapes, with their nodes in VTK's order.

Every shape is also the image of the unit cube, collapsed where need be, and there its shape functions are
quadratic along each axis. So one routine can integrate over all of them.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from fepost.arrays import Floats, Ints

Corners = Sequence[tuple[int, int, int]]
Edges = Sequence[tuple[int, int]]

_GRID = np.array(list(itertools.product((0, 0.5, 1), repeat=3)))


@dataclass(frozen=True, eq=False)
class Shape:
    name: str
    vtk_type: int
    dimension: int
    corners: Corners
    edges: Edges
    """In the order of the midside nodes, which a quadratic shape has."""
    quadratic: bool
    basis: str
    """The monomials that the shape functions span. r is 1/(1 − z)."""
    from_cube: Callable[[Floats, Floats, Floats], tuple[Floats, Floats, Floats]]

    @cached_property
    def nodes(self) -> Floats:
        """The nodes (nodes, 3) in the shape's own coordinates."""
        corners = np.array(self.corners, float)
        return np.vstack([corners, corners[np.array(self.edges)].mean(axis=1)]) if self.quadratic else corners

    def __reduce__(self) -> tuple[Callable[[str], "Shape"], tuple[str]]:
        return _named, (self.name,)

    def functions(self, points: Floats) -> Floats:
        """The shape functions (points, nodes) at points (points, 3) in the shape's own coordinates."""
        return np.asarray(self._monomials(points) @ self._coefficients)

    @cached_property
    def _coefficients(self) -> Floats:
        return np.asarray(np.linalg.inv(self._monomials(self.nodes)))

    @cached_property
    def net(self) -> Floats:
        """The matrix (27, nodes) from nodal values to the 3 × 3 × 3 Bézier control values over the cube."""
        return self._net(np.column_stack(self.from_cube(*_GRID.T)))

    @cached_property
    def own_net(self) -> Floats:
        """The same over the cube of its own coordinates, of which it may fill a corner. Only a pyramid collapses it."""
        return self.net if "r" in self.basis else self._net(_GRID)

    def _net(self, points: Floats) -> Floats:
        values = self.functions(points).reshape(3, 3, 3, -1)
        control = np.array([[1, 0, 0], [-0.5, 2, -0.5], [0, 0, 1]])
        return np.asarray(np.einsum("ai,bj,ck,ijkn->abcn", control, control, control, values).reshape(27, -1).round(12))

    @cached_property
    def cube_corners(self) -> Ints:
        """The node at each corner of the cube: (2, 2, 2)."""
        return np.asarray(self.net.reshape(3, 3, 3, -1)[::2, ::2, ::2].argmax(axis=-1))

    def _monomials(self, points: Floats) -> Floats:
        x, y, z = points.T
        factors = {"1": 1 + 0 * x, "x": x, "y": y, "z": z, "r": 1 / np.where(z == 1, np.inf, 1 - z)}
        return np.column_stack([reduce(np.multiply, map(factors.__getitem__, term)) for term in self.basis.split()])


def _named(name: str) -> Shape:
    return SHAPES[name]


def _pair(
    name: str,
    vtk_types: tuple[int, int],
    corners: Corners,
    edges: Edges,
    bases: tuple[str, str],
    from_cube: Callable[[Floats, Floats, Floats], tuple[Floats, Floats, Floats]],
) -> list[Shape]:
    """The linear and the quadratic member of a family."""
    dimension = int(np.linalg.matrix_rank(np.array(corners) - corners[0]))
    linear, quadratic = f"{name}{len(corners)}", f"{name}{len(corners) + len(edges)}"
    return [
        Shape(linear, vtk_types[0], dimension, corners, edges, False, bases[0], from_cube),
        Shape(quadratic, vtk_types[1], dimension, corners, edges, True, " ".join(bases), from_cube),
    ]


_TRIANGLE, _SQUARE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)], [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
_RING3, _RING4 = [(0, 1), (1, 2), (2, 0)], [(0, 1), (1, 2), (2, 3), (3, 0)]

SHAPES = {
    shape.name: shape
    for family in (
        _pair("line", (3, 21), [(0, 0, 0), (1, 0, 0)], [(0, 1)], ("1 x", "xx"), lambda u, v, w: (u, 0 * v, 0 * w)),
        _pair("tri", (5, 22), _TRIANGLE, _RING3, ("1 x y", "xx xy yy"), lambda u, v, w: (u * (1 - v), v, 0 * w)),
        _pair("quad", (9, 23), _SQUARE, _RING4, ("1 x y xy", "xx yy xxy xyy"), lambda u, v, w: (u, v, 0 * w)),
        _pair(
            "tet",
            (10, 24),
            [*_TRIANGLE, (0, 0, 1)],
            [*_RING3, (0, 3), (1, 3), (2, 3)],
            ("1 x y z", "xx yy zz xy yz xz"),
            lambda u, v, w: (u * (1 - v) * (1 - w), v * (1 - w), w),
        ),
        _pair(
            "pyramid",
            (14, 27),
            [(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0), (0, 0, 1)],
            [*_RING4, (0, 4), (1, 4), (2, 4), (3, 4)],
            ("1 x y z xyr", "xx yy zz xy yz xz xxyr xyyr"),
            lambda u, v, w: ((2 * u - 1) * (1 - w), (2 * v - 1) * (1 - w), w),
        ),
        _pair(
            "wedge",
            (13, 26),
            [*_TRIANGLE, (0, 0, 1), (1, 0, 1), (0, 1, 1)],
            [*_RING3, (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5)],
            ("1 x y z xz yz", "xx xy yy xxz xyz yyz zz xzz yzz"),
            lambda u, v, w: (u * (1 - v), v, w),
        ),
        _pair(
            "hex",
            (12, 25),
            [*_SQUARE, (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)],
            [*_RING4, (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)],
            ("1 x y z xy yz xz xyz", "xx yy zz xxy xxz xyy yyz xzz yzz xxyz xyyz xyzz"),
            lambda u, v, w: (u, v, w),
        ),
    )
    for shape in family
}

SHAPE_OF_TYPE = {shape.vtk_type: shape for shape in SHAPES.values()}

UPRIGHT_EDGES_FIRST = {
    "hex20": [*range(12), *range(16, 20), *range(12, 16)],
    "wedge15": [*range(9), *range(12, 15), *range(9, 12)],
}
"""To VTK's order, from that of files which list the upright edges' nodes before those of the top face."""
