"""The greatest amplitude of normal strain on any plane, with or without a correction for the mean stress."""

from typing import Any

from fepost.criteria.criterion import Variants
from fepost.criteria.strain_criterion import StrainCriterion
from fepost.material.strain_life import AtLife
from fepost.planes.true_stress import StrainPlane


def amplitude_only(plane: StrainPlane, life: AtLife) -> Any:
    """εn,a = εe + εp."""
    return plane.normal_strain_amplitude / life.strain_amplitude


def morrow(plane: StrainPlane, life: AtLife) -> Any:
    """εn,a = εe·(1 − σn,m/σf′) + εp. Morrow (1968)."""
    by_mean = life.elastic_strain * plane.normal_mean / life.fatigue_strength_coefficient
    return (plane.normal_strain_amplitude + by_mean) / life.strain_amplitude


CRITERION = Variants(
    "mean_stress",
    {
        "none": StrainCriterion(formula=amplitude_only, counts_normal_stress=True),
        "morrow": StrainCriterion(formula=morrow, counts_normal_stress=True),
    },
)
