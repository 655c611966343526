"""Matake's and McDiarmid's criteria: the normal stress on the plane of greatest shear amplitude."""

from dataclasses import replace

from fepost.criteria.criterion import PlaneCriterion, PlaneWeights, Validity
from fepost.criteria.findley import shear_and_normal
from fepost.material.material import Strength


def matake(strength: Strength) -> PlaneWeights:
    """Λ = τa/τ₋₁ + (2/σ₋₁ − 1/τ₋₁)·σn,max. Matake (1977); Mikhailov and Namestnikova, eq. 86."""
    return PlaneWeights(shear_amplitude=1 / strength.torsion, normal_max=2 / strength.tension - 1 / strength.torsion)


def mcdiarmid(strength: Strength) -> PlaneWeights:
    """Λ = τa/τ₋₁ + σn,max/(2σᵤ). McDiarmid (1991, 1994); Mikhailov and Namestnikova, eqs. 96 and 98."""
    return PlaneWeights(shear_amplitude=1 / strength.torsion, normal_max=1 / (2 * strength.ultimate))


MATAKE = PlaneCriterion(
    weights=matake,
    by_greatest_shear=True,
    in_k_and_f=shear_and_normal,
    needs=("fatigue_limit", "torsion_limit"),
    validity=Validity("torsion_limit", 0.5, 1),
)
MCDIARMID_MAX = PlaneCriterion(weights=mcdiarmid, needs=("torsion_limit", "ultimate_strength"))
MCDIARMID = replace(MCDIARMID_MAX, by_greatest_shear=True)
