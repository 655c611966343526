"""Fatemi and Socie's criterion: shear strain, made worse by the normal stress that opens the crack."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from fepost.criteria.criterion import WithOptions
from fepost.criteria.strain_criterion import NOTCH_OPTIONS, StrainCriterion
from fepost.errors import InputError, number, one_of
from fepost.material.curve import Value
from fepost.material.strain_life import AtLife
from fepost.planes.true_stress import StrainPlane


def parameter(plane: StrainPlane, life: AtLife, k: float) -> Any:
    """γa·(1 + k·σn,max/σy). Fatemi and Socie (1988)."""
    return plane.shear_strain_amplitude * (1 + k * plane.normal_max / life.yield_strength)


def on_worst_plane(plane: StrainPlane, life: AtLife, k: float) -> Any:
    """The right side is the greatest over θ of γ·sin 2θ·(1 + k·σa·cos²θ/σy), in the uniaxial test."""
    half = k * life.stress_amplitude / life.yield_strength / 2
    cos = 2 * half / (1 + half + np.sqrt((1 + half) ** 2 + 8 * half**2))  # of 2θ, at the peak
    return parameter(plane, life, k) / (_shear_in_tension(life) * np.sqrt(1 - cos**2) * (1 + half + half * cos))


def on_greatest_shear(plane: StrainPlane, life: AtLife, k: float) -> Any:
    """The textbook form. The right side is the torsion curve, or without one the uniaxial test at 45°."""
    in_tension = _shear_in_tension(life) * (1 + k * life.stress_amplitude / life.yield_strength / 2)
    return parameter(plane, life, k) / (life.shear_strain_amplitude if life.has_torsion_curve else in_tension)


def _shear_in_tension(life: AtLife) -> Value:
    return (1 + life.poisson_ratio) * life.elastic_strain + 1.5 * life.plastic_strain


def _build(options: Mapping[str, Any]) -> StrainCriterion:
    if (k := number("k", options["k"])) < 0:
        raise InputError(f"k must not be negative, as {k:g} is. It is usually from 0.3 to 1.")
    if one_of("critical_plane", options["critical_plane"], ("worst", "greatest-shear")) == "worst":
        return StrainCriterion(formula=partial(on_worst_plane, k=k))
    return StrainCriterion(formula=partial(on_greatest_shear, k=k), by_greatest_shear=True, uses_torsion_curve=True)


CRITERION = WithOptions(_build, {"critical_plane": "worst", "k": 1, **dict.fromkeys(NOTCH_OPTIONS)})
