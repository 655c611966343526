"""From an element's integration points to its nodes. The points are numbered as Abaqus and CalculiX number them."""

import itertools
import math

import numpy as np

from fepost.arrays import Floats
from fepost.mesh.shapes import SHAPES, Shape

_GAUSS = {n: list((np.polynomial.legendre.leggauss(n)[0] + 1) / 2) for n in (1, 2, 3)}
_TRIANGLE = [(1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)]
_NEAR, _FAR = (5 + 3 * math.sqrt(5)) / 20, (5 - math.sqrt(5)) / 20

# The first coordinate runs fastest.
_RULES = {
    "line": [[(x, 0, 0) for x in _GAUSS[n]] for n in (2, 3)],
    "quad": [[(x, y, 0) for y, x in itertools.product(_GAUSS[n], repeat=2)] for n in (2, 3)],
    "hex": [[(x, y, z) for z, y, x in itertools.product(_GAUSS[n], repeat=3)] for n in (2, 3)],
    "tri": [[(x, y, 0) for x, y in _TRIANGLE]],
    "tet": [[(_FAR, _FAR, _FAR), (_NEAR, _FAR, _FAR), (_FAR, _NEAR, _FAR), (_FAR, _FAR, _NEAR)]],
    "wedge": [[(1 / 3, 1 / 3, z) for z in _GAUSS[2]], [(x, y, z) for z in _GAUSS[3] for x, y in _TRIANGLE]],
    "pyramid": [],
}


def family(shape: Shape) -> str:
    return shape.name.rstrip("0123456789")


def integration_points(shape: Shape, count: int) -> Floats | None:
    """Give the points (count, 3) in the shape's own coordinates, or None if no such rule is known."""
    if count == 1:
        return np.asarray(np.mean(shape.corners, axis=0, keepdims=True))
    return next((np.array(rule, float) for rule in _RULES[family(shape)] if len(rule) == count), None)


def extrapolation(shape: Shape, count: int, targets: Floats) -> Floats | None:
    """The matrix (targets, count) from the values at `count` points to those at targets (targets, 3).

    The richest field that the points determine is fitted: the shape's own, that of its corners, or less.
    """
    points = integration_points(shape, count)
    if points is None:
        return None
    for fitted in (shape, SHAPES[f"{family(shape)}{len(shape.corners)}"]):
        if count >= len(fitted.nodes):
            return np.asarray(fitted.functions(targets) @ np.linalg.pinv(fitted.functions(points)))
    # One point gives a constant, and the two of a linear wedge give the slope along it.
    return np.asarray(np.vander(targets[:, 2], count) @ np.linalg.inv(np.vander(points[:, 2], count)))


def fitted_to(shape: Shape, points: Floats) -> Floats:
    """The matrix (nodes, points) from the values at any points (points, 3) to the nodes, by the richest field."""
    for fitted in (shape, SHAPES[f"{family(shape)}{len(shape.corners)}"]):
        if np.linalg.matrix_rank(at_points := fitted.functions(points), 1e-6) == len(fitted.nodes):
            return np.asarray(fitted.functions(shape.nodes) @ np.linalg.pinv(at_points))
    middle = points.mean(axis=0)
    return np.asarray(1 / len(points) + (shape.nodes - middle) @ np.linalg.pinv(points - middle, 1e-6))
