"""Findley's criterion: the plane on which shear amplitude and normal stress are worst together."""

import numpy as np

from fepost.criteria.criterion import PlaneCriterion, PlaneWeights, Validity
from fepost.material.material import Strength


def findley(strength: Strength) -> PlaneWeights:
    """Λ = max over planes of (τa + k·σn,max) / f, fitted to reversed tension and torsion.

    Findley (1959); the "modified Matake" criterion of Mikhailov and Namestnikova, eq. 91.
    """
    ratio = 2 * strength.torsion / strength.tension
    root = np.sqrt(2 * ratio - ratio**2)
    k, f = (ratio - 1) / root, strength.torsion / root
    return PlaneWeights(shear_amplitude=1 / f, normal_max=k / f)


def shear_and_normal(k: float) -> PlaneWeights:
    return PlaneWeights(shear_amplitude=1.0, normal_max=k)


FINDLEY = PlaneCriterion(
    in_k_and_f=shear_and_normal,
    weights=findley,
    needs=("fatigue_limit", "torsion_limit"),
    validity=Validity("torsion_limit", 0.5, 1, undefined_from=1),
)
