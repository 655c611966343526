"""Stress histories and materials for tests."""

import numpy as np
from scipy.spatial.transform import Rotation

from fepost import Material

LIMITS = {"fatigue_limit": 400, "torsion_limit": 260, "pulsating_limit": 330, "ultimate_strength": 900}
STEEL = Material(**LIMITS, poisson_ratio=0.3, knee_cycles=1e6, slope=8)
STEEL_TOML = "".join(f"{key} = {value}\n" for key, value in LIMITS.items()) + "knee_cycles = 1e6\nslope = 8\n"

PLANE_CRITERIA = ["findley", "matake", "mcdiarmid", "mcdiarmid-max", "max-principal"]
CRITERIA = [*PLANE_CRITERIA, "sines", "crossland", "dang-van", "papadopoulos"]
FURTHER_CRITERIA = ["papuga", "dang-van-amplitude", "kakuno-kawada", "mises-haigh", "lebedev", "pisarenko-lebedev"]
"""With CRITERIA, those that go with everything."""
COMPONENTS = ["xx", "yy", "zz", "xy", "yz", "xz"]


def tolerance(criterion):
    return 5e-3 if criterion in ("matake", "mcdiarmid") else 1e-3


def stress(**components):
    return np.array([float(components.get(name, 0)) for name in COMPONENTS])


def sinusoid(steps=36, phase=0.0, **amplitudes):
    return np.outer(np.sin(np.arange(steps) * 2 * np.pi / steps + phase), stress(**amplitudes))


def matrices(stresses):
    return stresses[..., [0, 3, 5, 3, 1, 4, 5, 4, 2]].reshape(*stresses.shape[:-1], 3, 3)


def rotations(count, seed=0):
    return Rotation.from_quat(np.random.default_rng(seed).normal(size=(count, 4))).as_matrix()


def turned(stresses, rotation):
    """Stresses (..., steps, 6) in axes turned by rotation (..., 3, 3)."""
    rotation = rotation[..., np.newaxis, :, :]
    turned = rotation @ matrices(stresses) @ np.swapaxes(rotation, -1, -2)
    return turned[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
