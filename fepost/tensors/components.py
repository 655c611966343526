"""The components of a stress, and its split into a 5-D deviator and a hydrostatic part.

Users' stresses are (xx, yy, zz, xy, yz, xz). Kernels work on *states*: five deviator coordinates, whose Euclidean
length is √J2 = (von Mises stress)/√3, followed by the hydrostatic stress.
"""

import math

import numpy as np

from fepost.arrays import Floats
from fepost.jit.kernel import inlined
from fepost.tensors.vectors import Vector

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")
HYDROSTATIC = 5
ROOT3 = math.sqrt(3)

Deviator = tuple[float, float, float, float, float]


def von_mises(stress: Floats) -> Floats:
    """Give the von Mises stress of stresses (..., 6)."""
    xx, yy, zz, xy, yz, xz = np.moveaxis(stress, -1, 0)
    return np.asarray(np.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * (xy**2 + yz**2 + xz**2)))


def deviators(stress: Floats) -> Floats:
    """Turn stresses (..., 6) into deviators (..., 5)."""
    return np.stack(to_state.py_func(np.moveaxis(stress, -1, 0))[:5], axis=-1)  # type: ignore[attr-defined]


def as_tensors(states: Floats) -> Floats:
    """Turn states (..., 6) back into the components xx, yy, zz, xy, yz, xz."""
    half, third, xy, yz, xz, pressure = np.moveaxis(states, -1, 0)
    in_plane = pressure - third / ROOT3
    return np.stack([in_plane + half, in_plane - half, pressure + 2 * third / ROOT3, xy, yz, xz], axis=-1)


def as_matrices(stress: Floats) -> Floats:
    """Turn stresses (..., 6) into matrices (..., 3, 3)."""
    return stress[..., [0, 3, 5, 3, 1, 4, 5, 4, 2]].reshape(*stress.shape[:-1], 3, 3)


def transformed(stress: Floats, matrix: Floats) -> Floats:
    """matrix·σ·matrixᵀ, of stresses (..., 6)."""
    images = matrix @ as_matrices(np.eye(6)) @ matrix.T
    return np.asarray(stress @ images[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]])


def in_global_axes(stress: Floats, axes: Floats) -> Floats:
    """Stresses (n, 6) given in local axes, which are the rows of axes (n, 3, 3)."""
    return np.asarray((axes.transpose(0, 2, 1) @ as_matrices(stress) @ axes)[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]])


@inlined
def to_state(stress: Floats) -> tuple[float, float, float, float, float, float]:
    """The state of one stress (6,)."""
    xx, yy, zz = stress[0], stress[1], stress[2]
    return (xx - yy) / 2, ((zz - xx) + (zz - yy)) * (0.5 / ROOT3), stress[3], stress[4], stress[5], (xx + yy + zz) / 3


@inlined
def deviator(states: Floats, row: int) -> Deviator:
    return states[row, 0], states[row, 1], states[row, 2], states[row, 3], states[row, 4]


@inlined
def difference(a: Deviator, b: Deviator) -> Deviator:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3], a[4] - b[4]


@inlined
def plus(total: Deviator, factor: float, s: Deviator) -> Deviator:
    return (
        total[0] + factor * s[0],
        total[1] + factor * s[1],
        total[2] + factor * s[2],
        total[3] + factor * s[3],
        total[4] + factor * s[4],
    )


@inlined
def inner(a: Deviator, b: Deviator) -> float:
    """The scalar product; inner(s, s) is J2."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3] + a[4] * b[4]


@inlined
def resolver(a: Vector, b: Vector) -> Deviator:
    """The weights w for which a·S·b = inner(w, s), for every deviator. Also works on Lanes."""
    xx, yy, zz = a[0] * b[0], a[1] * b[1], a[2] * b[2]
    return (
        xx - yy,
        (2 * zz - xx - yy) * (1 / ROOT3),
        a[0] * b[1] + a[1] * b[0],
        a[1] * b[2] + a[2] * b[1],
        a[0] * b[2] + a[2] * b[0],
    )
