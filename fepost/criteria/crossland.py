"""Sines's and Crossland's criteria: the von Mises amplitude, with the hydrostatic stress."""

import math

from fepost.criteria.criterion import InvariantCriterion, Validity
from fepost.criteria.invariants import Invariants, invariants
from fepost.material.material import Strength


def sines(strength: Strength) -> Invariants:
    """Λ = σi,a/σ₋₁ + 3(1/σ₀ − 1/σ₋₁)·σH,m. Sines (1959); Mikhailov and Namestnikova, eq. 79."""
    alpha = 3 * (1 / strength.pulsating - 1 / strength.tension)
    return Invariants(mises_amplitude=1 / strength.tension, hydrostatic_mean=alpha)


def crossland(strength: Strength) -> Invariants:
    """Λ = (σi,a/√3 + (3τ₋₁/σ₋₁ − √3)·σH,max)/τ₋₁. Crossland (1956); Mikhailov and Namestnikova, eq. 76."""
    alpha = 3 * strength.torsion / strength.tension - math.sqrt(3)
    return Invariants(mises_amplitude=1 / (math.sqrt(3) * strength.torsion), hydrostatic_max=alpha / strength.torsion)


SINES = InvariantCriterion(
    measures=invariants,
    weights=sines,
    needs=("fatigue_limit", "pulsating_limit"),
    validity=Validity("pulsating_limit", 0.5, 1),
)
CROSSLAND = InvariantCriterion(
    measures=invariants,
    weights=crossland,
    needs=("fatigue_limit", "torsion_limit"),
    validity=Validity("torsion_limit", 1 / math.sqrt(3), 1),
)
