"""The keys of a material for the effect of the mean stress, and the Haigh diagram that its tables give."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fepost.errors import InputError, located, number
from fepost.material.curve import Points, SNCurve, beside, checked_points, through_points
from fepost.material.fkm import check_group, sensitivity_of_group


class Ray(NamedTuple):
    """The tests at one stress ratio."""

    mean_over_amplitude: float
    limit: float
    """The amplitude at the knee of its curve."""
    curve: SNCurve | None = None
    """Without one, it follows the fully reversed curve."""


def checked_mean_stress_keys(material: Any) -> dict[str, Points]:
    """Check the keys, and give the tables in their order."""
    sensitivity, exponent = material.mean_stress_sensitivity, material.walker_exponent
    if sensitivity is not None and not 0 <= number("mean_stress_sensitivity", sensitivity) < 1:
        raise InputError(f"mean_stress_sensitivity must lie from 0 to under 1, not {sensitivity:g}. It is σ₋₁/σ₀ − 1.")
    if exponent is not None and not 0 < number("walker_exponent", exponent) <= 1:
        raise InputError(f"walker_exponent must lie above 0 and up to 1, not {exponent:g}. It is γ in σa^γ·σmax^(1−γ).")
    if material.haigh_points is not None and material.sn_points_by_ratio is not None:
        raise InputError("haigh_points and sn_points_by_ratio exclude each other. Keep one.")
    if material.haigh_points is not None:
        return {"haigh_points": _checked_diagram(material)}
    if material.sn_points_by_ratio is not None:
        return {"sn_points_by_ratio": _checked_curves(material.sn_points_by_ratio)}
    return {}


def _rows(key: str, table: Any, columns: int, form: str) -> list[tuple[float, ...]]:
    rows = [list(row) if np.iterable(row) else [] for row in table] if np.iterable(table) else []
    if not rows or any(len(row) != columns for row in rows):
        raise InputError(f"{key} needs rows of {columns} numbers. Write {key} = {form}.")
    return sorted(tuple(number(key, value, allow_infinite=columns == 3) for value in row) for row in rows)


def _checked_diagram(material: Any) -> Points:
    form, limit = "[[-300, 480], [300, 320], [900, 0]]: mean, then amplitude", material.fatigue_limit
    rows = _rows("haigh_points", material.haigh_points, 2, form)
    if not limit:
        raise InputError("haigh_points needs fatigue_limit, the amplitude at a mean of 0. Add it.")
    if any(mean == 0 and amplitude != limit for mean, amplitude in rows):
        raise InputError(
            f"haigh_points has another amplitude at a mean of 0 than fatigue_limit = {limit:g}. Match them."
        )
    whole = sorted({*rows, (0.0, limit)})
    for (mean, amplitude), (next_mean, next_amplitude) in pairwise(whole):
        turns = math.atan2(mean, amplitude) < math.atan2(next_mean, next_amplitude) and mean < next_mean
        if amplitude <= 0 or next_amplitude < 0 or not turns or (mean >= 0 and next_amplitude > amplitude):
            raise InputError(
                f"haigh_points goes from an amplitude of {amplitude:g} at a mean of {mean:g} to {next_amplitude:g} at "
                f"{next_mean:g}. In tension it cannot rise, and only the last may be 0. Write haigh_points = {form}."
            )
    return tuple(rows)


def _checked_curves(table: object) -> Points:
    key = "sn_points_by_ratio"
    rows = _rows(key, table, 3, "[[0, 1e4, 480], [0, 1e6, 330]]: R, cycles, then amplitude")
    for ratio, points in _by_ratio(rows).items():
        if abs(ratio) == 1 or ratio == math.inf:
            raise InputError(
                f"{key} cannot have R = {ratio:g}. The curve at R = -1 is the material's own, and R = 1 is static."
            )
        with located(f"R = {ratio:g}"):
            checked_points(key, points)
    return tuple(rows)


def _by_ratio(rows: Points) -> dict[float, Points]:
    return {ratio: [row[1:] for row in rows if row[0] == ratio] for ratio, *_ in rows}


def rays_of(material: Any, tension: SNCurve | None) -> list[Ray]:
    """List the corners of the diagram from compression to tension, all but the one that has no amplitude."""
    rays = [Ray(0.0, material.fatigue_limit)]
    rays += [Ray(mean / amplitude, amplitude) for mean, amplitude in material.haigh_points or () if mean and amplitude]
    for ratio, points in _by_ratio(material.sn_points_by_ratio or ()).items():
        assert tension
        direction = -1.0 if math.isinf(ratio) else (1 + ratio) / (1 - ratio)
        rays.append(Ray(direction, through_points(points, None)[1], beside(tension, points)))
    return sorted(rays, key=lambda ray: ray.mean_over_amplitude)


def static_end(material: Any) -> float:
    """Give the mean stress at which the diagram has no amplitude left."""
    if not (material.haigh_points or material.sn_points_by_ratio):
        raise InputError('mean_stress = "haigh" needs haigh_points or sn_points_by_ratio. Add one to the material.')
    last_mean, last_amplitude = (material.haigh_points or [(0.0, 1.0)])[-1]
    if last_amplitude == 0:
        return float(last_mean)
    if (material.ultimate_strength or 0) <= last_mean:
        raise InputError(
            "the Haigh diagram needs an end in tension. Add an ultimate_strength above its last mean, "
            "or end haigh_points with an amplitude of 0."
        )
    return float(material.ultimate_strength)


def sensitivity_of(material: Any) -> float:
    """Give M as it is stated, or else as σ₋₁/σ₀ − 1, or else as the guideline has it for the material's group."""
    if material.mean_stress_sensitivity is not None:
        return float(material.mean_stress_sensitivity)
    if material.pulsating_limit and 0 <= (measured := material.fatigue_limit / material.pulsating_limit - 1) < 1:
        return float(measured)
    check_group(material, 'without mean_stress_sensitivity, mean_stress = "fkm"')
    return sensitivity_of_group(material)
