"""Gauss points in elements and on their faces."""

import itertools
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.mesh.mesh import Mesh
from fepost.mesh.shapes import Shape

_STEP = 1e-5


class Rule(NamedTuple):
    functions: Floats
    """(points, nodes): the shape functions."""
    slopes: Floats
    """(axes, points, nodes): their derivatives along each axis of the element or the face."""
    weights: Floats


def gauss_rule(shape: Shape, order: int, side: int | None = None) -> Rule:
    """Lay so many points along each axis of the shape's cube, or of one of its sides."""
    axes = [axis for axis in range(shape.dimension) if side is None or axis != side // 2]
    roots, weights = np.polynomial.legendre.leggauss(order)
    picks = np.array(list(itertools.product(range(order), repeat=len(axes))))
    points = np.zeros((len(picks), 3))
    points[:, axes] = (roots[picks] + 1) / 2
    if side is not None:
        points[:, side // 2] = side % 2

    def functions(at: Floats) -> Floats:
        return shape.functions(np.column_stack(shape.from_cube(*at.T)))

    slopes = [(functions(points + step) - functions(points - step)) / (2 * _STEP) for step in _STEP * np.eye(3)[axes]]
    return Rule(functions(points), np.array(slopes), (weights[picks] / 2).prod(axis=1))


def nodes_of_each(mesh: Mesh, shape: Shape, elements: Ints) -> Ints:
    """Give the nodes (elements, nodes) of elements of one shape."""
    return np.asarray(mesh.connectivity[mesh.offsets[elements, np.newaxis] + np.arange(len(shape.nodes))])


def normals_of(rule: Rule, corners: Floats) -> Floats:
    """Give the normals (elements, points, 3) of faces, or of edges in the plane xy, times each point's share.

    `corners` (elements, nodes, 3) are the positions of the elements' nodes.
    """
    along = rule.slopes[0] @ corners
    across = rule.slopes[1] @ corners if len(rule.slopes) > 1 else np.array([0, 0, 1.0])
    return np.asarray(np.cross(along, across) * rule.weights[:, np.newaxis])


def sizes_of(rule: Rule, corners: Floats) -> Floats:
    """Give the volume, the area or the length (elements, points) that each point stands for."""
    normals = normals_of(rule, corners)
    if len(rule.slopes) < 3:
        return np.asarray(np.linalg.norm(normals, axis=2))
    return np.asarray(np.abs(np.einsum("epi,epi->ep", normals, rule.slopes[2] @ corners)))
