"""The greatest amplitude of normal stress on any plane, with or without a correction for its mean."""

from functools import partial
from typing import Any

from fepost.criteria.criterion import Variants
from fepost.criteria.mean_stress import FKM, HAIGH, WALKER
from fepost.criteria.plane_criterion import PlaneCriterion
from fepost.material.material import Strength
from fepost.planes.measures import Plane


def amplitude_only(plane: Plane, strength: Strength) -> Any:
    """Λ = σn,a/σ₋₁. Mikhailov and Namestnikova, eq. 62."""
    return plane.normal_amplitude / strength.tension


def goodman(plane: Plane, strength: Strength) -> Any:
    """Goodman's line: Λ = σn,a/σ₋₁ + σn,m/σᵤ. Their eq. 30."""
    return plane.normal_amplitude / strength.tension + plane.normal_mean / strength.ultimate


def gerber(plane: Plane, strength: Strength) -> Any:
    """Gerber's parabola: σn,a/σ₋₁ + (σn,m/σᵤ)² = 1."""
    return plane.normal_amplitude / strength.tension + (plane.normal_mean / strength.ultimate) ** 2


def smith_watson_topper(plane: Plane, strength: Strength) -> Any:
    """σn,a·σn,max = σ₋₁², which a plane that is never in tension does not reach."""
    return plane.normal_amplitude * (plane.normal_amplitude + plane.normal_mean) / strength.tension**2


_on_normal_stress = partial(PlaneCriterion, counts_normal_stress=True)

CRITERION = Variants(
    "mean_stress",
    {
        "none": _on_normal_stress(formula=amplitude_only, needs=("fatigue_limit",)),
        "goodman": _on_normal_stress(formula=goodman, needs=("fatigue_limit", "ultimate_strength")),
        "gerber": _on_normal_stress(formula=gerber, needs=("fatigue_limit", "ultimate_strength")),
        "swt": _on_normal_stress(formula=smith_watson_topper, needs=("fatigue_limit",)),
        "fkm": FKM,
        "walker": WALKER,
        "haigh": HAIGH,
    },
)
