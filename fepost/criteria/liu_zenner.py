"""Liu and Zenner's shear stress intensity hypothesis: the mean square of shear and normal stress over all planes."""

import functools
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.criterion import Criterion, History, Validity, Variants
from fepost.jit.kernel import kernel
from fepost.loading.history import Path, Weights, fill_path, path_scratch
from fepost.material.material import Material, Strength
from fepost.notices import Notice, warning
from fepost.planes.measures import PlaneScratch, on_plane, plane_scratch, shear_mean


class MeansOverPlanes(NamedTuple):
    shear_amplitude: Any
    normal_amplitude: Any
    """These two are root mean squares."""
    shear_mean: Any
    normal_mean: Any
    """These two are weighted by the square of their own amplitude, the first as a root mean square."""


def liu_zenner(cycle: MeansOverPlanes, strength: Strength) -> Any:
    """15/2 times the mean over all planes of a·τa²·(1 + m·τm²) + b·σn,a²·(1 + n·σn,m) is σ₋₁².

    Zenner, Simbürger and Liu (2000), eqs. 6 and 7 and table 1. The constants give back tension and torsion, both
    reversed and pulsating; the pulsating limit in torsion is their estimate.
    """
    tension, pulsating, ratio = strength.tension, strength.pulsating, (strength.tension / strength.torsion) ** 2
    pulsating_torsion = 2 * strength.torsion / (tension / pulsating + 1)
    a, b = (3 * ratio - 4) / 5, (6 - 2 * ratio) / 5
    am = (tension**2 - ratio * pulsating_torsion**2) / (12 / 7 * pulsating_torsion**4)
    bn = (tension**2 - pulsating**2 - 4 / 21 * am * pulsating**4) / (15 / 14 * pulsating**3)
    shear = cycle.shear_amplitude**2 * (a + am * cycle.shear_mean**2)
    normal = cycle.normal_amplitude**2 * (b + bn * cycle.normal_mean)
    return 7.5 * (shear + normal) / tension**2


@functools.cache
def _quadrature(rings: int = 7) -> Floats:
    """Make rows of a normal and its weight, by Gauss's rule in height. They are exact for a proportional cycle."""
    heights, weights = (column[rings:] for column in np.polynomial.legendre.leggauss(2 * rings))
    z, ring = np.repeat(heights, 4 * rings), np.repeat(np.arange(rings), 4 * rings)
    angle = (np.arange(len(z)) + 0.618 * ring) * math.pi / (2 * rings)
    radius = np.sqrt(1 - z * z)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z, weights[ring] / (4 * rings)])


def _means_over_planes(least_mean: float, history: History, *_: object) -> MeansOverPlanes:
    sums, path = np.zeros((4, len(history.frames))), path_scratch(history.weights)
    _fill(history.frames, history.weights, _quadrature(), sums, path, plane_scratch(len(path.states)))
    means = sums[2:] / np.maximum(sums[:2], 1e-300)
    return MeansOverPlanes(np.sqrt(sums[0]), np.sqrt(sums[1]), np.sqrt(means[0]), np.maximum(means[1], least_mean))


@kernel
def _fill(frames: Floats, weights: Weights, planes: Floats, sums: Floats, path: Path, scratch: PlaneScratch) -> None:
    for node in range(len(frames)):
        count = fill_path(frames[node], weights, path)
        if not count:
            sums[0, node] = math.nan
        for row in planes[: len(planes) if count else 0]:
            normal = row[0], row[1], row[2]
            found = on_plane(path.states, count, path.mean, normal, scratch)
            shear, stress = row[3] * found.shear_amplitude**2, row[3] * found.normal_amplitude**2
            sums[0, node], sums[1, node] = sums[0, node] + shear, sums[1, node] + stress
            sums[2, node] += shear * shear_mean(path.mean, normal, found, scratch) ** 2
            sums[3, node] += stress * found.normal_mean


class _WithCredit(Criterion):
    """Its term for a compressive mean is negative, and can cancel all the others."""

    def stricter_options(self, material: Material, options: Mapping[str, Any]) -> tuple[dict[str, Any], Notice]:
        text = (
            "{place} passes only by liu-zenner's credit for a compressive mean, which can be many times too high. "
            'State compression = "ignored", or choose papuga.'
        )
        return {"compression": "ignored"}, warning("criterion-range", text)


_KEYS: dict[str, Any] = {
    "formula": liu_zenner,
    "measures": MeansOverPlanes,
    "needs": ("fatigue_limit", "torsion_limit", "pulsating_limit"),
    "validity": Validity("torsion_limit", 1 / math.sqrt(3), math.sqrt(3) / 2),
}
CRITERION = Variants(
    "compression",
    {
        "credited": _WithCredit(find_measures=functools.partial(_means_over_planes, -math.inf), **_KEYS),
        "ignored": Criterion(find_measures=functools.partial(_means_over_planes, 0.0), **_KEYS),
    },
)
