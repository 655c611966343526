"""A slow, plain evaluation of planes that shares nothing with fepost's."""

import itertools

import numpy as np
from scipy.optimize import minimize

from tests.support.cycles import matrices


def enclosing_radius(points):
    """Of points (..., count, dimensions), as the greatest smallest circle round any two or three of them."""
    i, j, k = np.array(list(itertools.combinations_with_replacement(range(points.shape[-2]), 3))).T
    sides = [np.linalg.norm(points[..., p, :] - points[..., q, :], axis=-1) for p, q in ((i, j), (j, k), (k, i))]
    a, b, c = np.sort(sides, axis=0)
    acute = (a * a + b * b > c * c) & (a > 1e-7 * c)
    area = np.sqrt(np.where(acute, (a + b + c) * (b + c - a) * (a + c - b) * (a + b - c), 1))
    return np.where(acute, a * b * c / area, c / 2).max(axis=-1)


def measures(history, normals):
    """τa, σn,max and σn,min on planes (planes, 3)."""
    traction = np.einsum("tij,pj->pti", matrices(history), normals)
    normal = np.einsum("pti,pi->pt", traction, normals)
    shear = traction - normal[..., np.newaxis] * normals[:, np.newaxis]
    return enclosing_radius(shear), normal.max(axis=1), normal.min(axis=1)


def hemisphere(count):
    z, angle = (np.arange(count) + 0.5) / count, np.arange(count) * np.pi * (3 - np.sqrt(5))
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z])


def scan(history, formula):
    """The maximum of formula(τa, σn,max, σn,min) over a 1.3° grid, with the best few points polished."""

    def value(vector):
        return formula(*measures(history, (vector / np.linalg.norm(vector))[np.newaxis]))[0]

    normals = hemisphere(12000)
    starts = normals[np.argsort(formula(*measures(history, normals)))[-3:]]
    return max(-minimize(lambda v: -value(v), n, method="Nelder-Mead", options={"fatol": 1e-7}).fun for n in starts)
