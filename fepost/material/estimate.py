"""Fatigue strengths guessed from the ultimate strength."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from fepost.errors import InputError, positive, unknown
from fepost.material.estimate_strain_life import estimated_strain_keys


class Group(NamedTuple):
    """The FKM guideline's factors (2012), as pyLife 2.3 lists them."""

    tension: float
    """σ₋₁/σᵤ"""
    torsion: float
    """τ₋₁/σ₋₁"""
    sensitivity_per_gpa: float
    sensitivity: float
    """The mean stress sensitivity is M = sensitivity_per_gpa·σᵤ + sensitivity, and σ₀ = σ₋₁/(1 + M)."""
    strongest: float
    """Our own bound on σᵤ, in MPa. Beyond it the fatigue limit stops following, or there is no such material."""


GROUPS = {
    "steel": Group(0.45, 3**-0.5, 0.35, -0.10, 1400),
    "stainless-steel": Group(0.40, 3**-0.5, 0.35, -0.10, 1400),
    "cast-steel": Group(0.34, 3**-0.5, 0.35, 0.05, 1400),
    "nodular-iron": Group(0.34, 0.65, 0.35, 0.08, 1000),
    "aluminium": Group(0.30, 3**-0.5, 1.0, -0.04, 700),
    "cast-aluminium": Group(0.30, 0.75, 1.0, 0.20, 500),
}

_WEAKEST, _STRONGEST_TITANIUM, _KNEE, _SHORT_LIFE = 50, 1400, 1e6, 1e3


def estimated_keys(ultimate_strength: object, kind: object, given: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a Material. The line runs from 0.9·σᵤ at 1000 cycles to the limit at the knee."""
    kinds = [*GROUPS, "titanium"]
    name = kind.lower().replace("aluminum", "aluminium") if isinstance(kind, str) else None
    if name not in kinds:
        raise unknown("kind of material", kind, kinds)
    ultimate, group = positive("ultimate_strength", ultimate_strength), GROUPS.get(name)
    strongest = group.strongest if group else _STRONGEST_TITANIUM
    if not _WEAKEST <= ultimate <= strongest:
        raise InputError(
            f"an estimate for {kind} needs ultimate_strength in MPa, from {_WEAKEST} to {strongest}, "
            f"not {ultimate:g}. For results in another unit, set stress_scale; for a stronger material, use tests."
        )
    method, given = given.get("strain_life"), {key: value for key, value in given.items() if key != "strain_life"}
    for_strain_life = estimated_strain_keys(ultimate, name, method, given)
    if group is None:
        source = "estimated for titanium from its ultimate strength, by the Uniform Material Law"
        return {"source": source, "ultimate_strength": ultimate, **for_strain_life, **given, "estimated": True}
    limit = positive("fatigue_limit", given.get("fatigue_limit", group.tension * ultimate))
    knee = positive("knee_cycles", given.get("knee_cycles", _KNEE))
    if "sn_points" in given:
        raise InputError("sn_points is a curve already, and needs no estimate. Keep one of the two.")
    if "slope" not in given and not (knee > _SHORT_LIFE and limit < 0.9 * ultimate):
        raise InputError("an estimate needs knee_cycles above 1000 and fatigue_limit below 0.9 · ultimate_strength.")
    sensitivity = max(0.0, group.sensitivity_per_gpa * ultimate / 1000 + group.sensitivity)
    return {
        "source": f"estimated for {kind} from its ultimate strength, with the factors of the FKM guideline",
        "ultimate_strength": ultimate,
        "fatigue_limit": limit,
        "torsion_limit": group.torsion * limit,
        "pulsating_limit": limit / (1 + sensitivity),
        "knee_cycles": knee,
        "slope": None if "slope" in given else math.log(knee / _SHORT_LIFE) / math.log(0.9 * ultimate / limit),
        "group": name,
        **for_strain_life,
        **given,
        "estimated": True,
    }
