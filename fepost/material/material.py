"""A material's fatigue strengths."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from fepost.arrays import Floats
from fepost.errors import InputError, Keyed, number, positive
from fepost.material.curve import SNCurve

_FATIGUE_STRENGTHS = ("fatigue_limit", "torsion_limit", "pulsating_limit")
_POSITIVE = (*_FATIGUE_STRENGTHS, "ultimate_strength", "yield_strength", "knee_cycles")

LOW_CYCLE = 1e3
"""Lives below this are beyond the reach of an S-N curve."""

Value = float | Floats
"""One number for all nodes, or one per node."""


class Strength(NamedTuple):
    """The strengths at one life, as a criterion sees them. Those that the material lacks are NaN."""

    tension: Value
    torsion: Value
    pulsating: Value
    ultimate: Value


@dataclass(frozen=True, kw_only=True)
class Material(Keyed):
    """Strengths in the unit of the stresses. Fatigue limits are amplitudes at the knee of the S-N curve.

    A criterion asks only for the values that it needs. Damage and life need `knee_cycles` and `slope`.

        Material(fatigue_limit=400, torsion_limit=260, knee_cycles=1e6, slope=8)
    """

    name: str | None = None
    fatigue_limit: float | None = None
    """Fully reversed tension."""
    torsion_limit: float | None = None
    """Fully reversed torsion."""
    pulsating_limit: float | None = None
    """Tension at R = 0."""
    ultimate_strength: float | None = None
    yield_strength: float | None = None
    poisson_ratio: float | None = None
    knee_cycles: float | None = None
    slope: float | None = None
    """k in N ∝ σ^−k."""
    slope_after_knee: float | None = None
    """2·slope − 1 unless given. `math.inf` is a true fatigue limit."""
    surface_factor: float = 1.0
    """Multiplies the three fatigue limits."""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str | None):
            raise InputError(f"name must be text in quotes, not {self.name!r}.")
        positive("surface_factor", self.surface_factor)
        for key in _POSITIVE:
            if getattr(self, key) is not None:
                positive(key, getattr(self, key))
        for key in ("slope", "slope_after_knee"):
            value = getattr(self, key)
            if value is not None and number(key, value, allow_infinite=key != "slope") < 1:
                raise InputError(
                    f"{key} must be at least 1, not {value:g}. It is k in life ~ stress^-k, usually 3 to 20; "
                    "from a Basquin exponent b, k = -1/b."
                )
        if self.poisson_ratio is not None and not -1 < number("poisson_ratio", self.poisson_ratio) <= 0.5:
            raise InputError(f"poisson_ratio must be above -1 and at most 0.5, not {self.poisson_ratio:g}.")
        for key in (*_FATIGUE_STRENGTHS, "yield_strength"):
            value = getattr(self, key)
            if value is not None and self.ultimate_strength is not None and value > self.ultimate_strength:
                raise InputError(
                    f"{key} = {value:g} is above ultimate_strength = {self.ultimate_strength:g}. "
                    "Give both in the same unit, and fatigue limits as amplitudes."
                )


def doubts(material: Material, repeats: float | None) -> list[str]:
    """Warnings for values that are possible, but more likely a slip."""
    found = []
    limit = material.fatigue_limit or material.torsion_limit or math.inf
    for key in ("ultimate_strength", "yield_strength"):
        if (getattr(material, key) or 0) > 30 * limit:
            found.append(
                f"{key} = {getattr(material, key):g} is over 30 times the fatigue limit. Are they in the same unit?"
            )
    if material.surface_factor > 3:
        found.append(f"surface_factor = {material.surface_factor:g} multiplies the fatigue limits. For 80%, write 0.8.")
    if curve := sn_curve(material):
        if curve.knee_cycles < LOW_CYCLE:
            found.append(f"knee_cycles = {curve.knee_cycles:g} is a number of cycles, usually 1e6 or so. Check it.")
        elif repeats and (
            repeats < LOW_CYCLE or curve.level(repeats) * limit > (material.ultimate_strength or math.inf)
        ):
            found.append(
                f"the S-N curve does not hold at repeats = {repeats:g}, so the safety factor may be far too high."
            )
        if curve.slope_after_knee < curve.slope:
            found.append("slope_after_knee is below slope, so the S-N curve gets steeper past its knee. Check both.")
    return found


def sn_curve(material: Material) -> SNCurve | None:
    """The material's S-N curve, if it has one."""
    if material.knee_cycles is None or material.slope is None:
        return None
    return SNCurve(material.knee_cycles, material.slope, material.slope_after_knee or 2 * material.slope - 1)


def strength_at(material: Material, level: Value) -> Strength:
    """The strengths where the S-N curve stands at `level` times its knee. The ultimate strength does not move."""
    factor = level * material.surface_factor
    return Strength(
        tension=factor * (material.fatigue_limit or math.nan),
        torsion=factor * (material.torsion_limit or math.nan),
        pulsating=factor * (material.pulsating_limit or math.nan),
        ultimate=material.ultimate_strength or math.nan,
    )
