"""The depth of each node below the surface."""

from collections.abc import Sequence

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.mesh.gauss import gauss_rule, nodes_of_each, normals_of
from fepost.mesh.mesh import Mesh
from fepost.mesh.surface import Plane, chosen_faces

_ORDER, _NEAREST = 4, 6


def depths(mesh: Mesh, sets: Sequence[str], cuts: Sequence[Plane], reach: float) -> tuple[Floats, Floats]:
    """Give each node's distance from the chosen faces, and the normal there. Well beyond `reach`, it is infinite.

    The surface is sampled, and each sample stands for a small flat patch.
    """
    from scipy.spatial import KDTree

    samples, on_surface = [], np.zeros(len(mesh.points), bool)
    for shape, side, elements in chosen_faces(mesh, sets, cuts):
        rule, nodes = gauss_rule(shape, _ORDER, side), nodes_of_each(mesh, shape, elements)
        corners = mesh.points[nodes]
        normals = normals_of(rule, corners)
        normals /= np.maximum(np.linalg.norm(normals, axis=2, keepdims=True), 1e-300)
        patches = np.sqrt(sum(((slope @ corners) ** 2).sum(axis=2, keepdims=True) for slope in rule.slopes)) / 6
        samples.append(np.concatenate([rule.functions @ corners, normals, patches], axis=2).reshape(-1, 7))
        on_surface[nodes[:, np.abs(rule.functions).max(axis=0) > 1e-9]] = True
    if not samples:
        raise InputError("no free face is left to measure the depth from. Check surface and cuts.")
    points, normals, patches = np.split(np.vstack(samples), [3, 6], axis=1)
    distances, nearest = KDTree(points).query(
        mesh.points, _NEAREST, distance_upper_bound=1.1 * reach + 2 * patches.max()
    )
    nearest = np.minimum(nearest, len(points) - 1)
    below = np.abs(np.einsum("nki,nki->nk", mesh.points[:, np.newaxis] - points[nearest], normals[nearest]))
    aside = np.maximum(np.sqrt(np.maximum(distances**2 - below**2, 0)) - patches[nearest, 0], 0)
    # A farther sample counts only if it is of another face. On a curved one, its tangent plane would be off.
    turned = np.abs(np.einsum("nki,ni->nk", normals[nearest], normals[nearest[:, 0]])) < 0.5
    found = np.where(turned | (np.arange(_NEAREST) == 0), np.hypot(below, aside), np.inf)
    best = np.take_along_axis(nearest, found.argmin(axis=1)[:, np.newaxis], axis=1)[:, 0]
    return np.where(on_surface, 0.0, found.min(axis=1)), normals[best]
