"""Brown and Miller's criterion: shear strain starts the crack, and the normal strain across it helps it on."""

import math
from typing import Any

from fepost.criteria.criterion import Variants
from fepost.criteria.strain_criterion import StrainCriterion
from fepost.material.strain_life import AtLife
from fepost.planes.true_stress import StrainPlane


def on_worst_plane(plane: StrainPlane, life: AtLife) -> Any:
    """γa + εn,a = A(ν)·εe·(1 − 1.382·σn,m/σf′) + A(0.5)·εp, with A(ν) = (1 − ν)/2 + (1 + ν)·√5/2.

    A·εa is the left side on the worst plane of the uniaxial test, whose normal stress is 1/1.382 of the axial one.
    Brown and Miller (1973), with Morrow's term for the mean stress.
    """
    elastic, plastic = ((1 - nu) / 2 + (1 + nu) * math.sqrt(5) / 2 for nu in (life.poisson_ratio, 0.5))
    return _ratio(plane, life, elastic, plastic, 2 / (1 + 1 / math.sqrt(5)))


def on_greatest_shear(plane: StrainPlane, life: AtLife) -> Any:
    """The textbook form: γa + εn,a = 1.65·εe·(1 − 2·σn,m/σf′) + 1.75·εp, for ν = 0.3."""
    return _ratio(plane, life, (3 + life.poisson_ratio) / 2, 1.75, 2.0)


def _ratio(plane: StrainPlane, life: AtLife, on_elastic: float, on_plastic: float, on_mean: float) -> Any:
    """Move the mean stress to the left side, and divide by the right one."""
    elastic = on_elastic * life.elastic_strain
    by_mean = elastic * on_mean * plane.normal_mean / life.fatigue_strength_coefficient
    left = plane.shear_strain_amplitude + plane.normal_strain_amplitude + by_mean
    return left / (elastic + on_plastic * life.plastic_strain)


CRITERION = Variants(
    "critical_plane",
    {
        "worst": StrainCriterion(formula=on_worst_plane),
        "greatest-shear": StrainCriterion(formula=on_greatest_shear, by_greatest_shear=True),
    },
)
