"""The FKM guideline's (2012) constants for each group of materials, and its factors. Units are MPa, mm and °C."""

from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError


class Group(NamedTuple):
    on_roughness: float
    """a_R"""
    least_strength: float
    """Rm,N,min"""
    on_mean_stress: tuple[float, float]
    """a_M and b_M"""
    on_gradient: tuple[float, float]
    """a_G and b_G"""
    weibull_exponent: float
    on_temperature: float | None
    """The fall of the fatigue strength, as `temperature_factor` takes it."""


GROUPS = {
    "steel": Group(0.22, 400, (0.35, -0.1), (0.5, 2700), 30, 1.4),
    "stainless-steel": Group(0.22, 400, (0.35, -0.1), (0.4, 2400), 30, None),
    "cast-steel": Group(0.20, 400, (0.35, 0.05), (0.25, 2000), 15, 1.2),
    "nodular-iron": Group(0.16, 400, (0.35, 0.08), (0.05, 3200), 10, 1.6),
    "malleable-iron": Group(0.12, 350, (0.35, 0.13), (-0.05, 3200), 10, 1.3),
    "grey-iron": Group(0.06, 100, (0.0, 0.5), (-0.05, 3200), 10, 1.0),
    "aluminium": Group(0.22, 133, (1.0, -0.04), (0.05, 850), 20, 1.2),
    "cast-aluminium": Group(0.20, 133, (1.0, 0.2), (-0.05, 3200), 10, 1.2),
}
_STEEPEST_GRADIENT = 100.0


def check_group(material: Any, purpose: str) -> None:
    if material.group is None or not 50 <= (material.ultimate_strength or 0) <= 3000:
        raise InputError(
            f"{purpose} needs ultimate_strength in MPa, and the material's group: one of {', '.join(GROUPS)}. "
            "For results in another unit, set stress_scale."
        )


def sensitivity_of_group(material: Any) -> float:
    """Give the mean stress sensitivity M = a_M·Rm/1000 + b_M."""
    slope, offset = GROUPS[material.group].on_mean_stress
    return float(np.clip(slope * material.ultimate_strength / 1000 + offset, 0, 0.99))


def support_factor(group: str, ultimate_strength: Floats, gradient: Floats) -> Floats:
    """Give Siebel and Stieler's n, for the relative gradient of the stress amplitude in 1/mm."""
    (a, b), gradient = GROUPS[group].on_gradient, np.clip(gradient, 0, _STEEPEST_GRADIENT)
    by_gradient = np.select([gradient <= 0.1, gradient <= 1], [gradient * 10**0.5, gradient**0.5], gradient**0.25)
    return np.asarray(1 + by_gradient * 10 ** -(a + ultimate_strength / b))


def temperature_range(group: str) -> tuple[float, float]:
    return (-25.0, 200.0) if "aluminium" in group else (-25.0, 500.0) if "iron" in group else (-40.0, 500.0)


def temperature_factor(group: str, temperature: Floats) -> Floats:
    """Give K_T,D, the factor on the fatigue strength. It is 1 up to 100 °C, and for aluminium up to 50 °C."""
    fall = GROUPS[group].on_temperature or np.nan
    if "iron" in group:
        return np.where(temperature > 100, 1 - fall * (temperature / 1000) ** 2, 1.0)
    return np.asarray(1 - fall * np.maximum(temperature - (50 if "aluminium" in group else 100), 0) / 1000)
