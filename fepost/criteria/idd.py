"""The integration of damage differentials (Stefanov), as far as it is a criterion: its lines of equal life.

With p = (σx + σy)/2 and q the radius of Mohr's circle, each line is made of arcs of central ellipses through the
prototypes, which are S-N curves for proportional stresses. `solvers.differentials` integrates along the path.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.criterion import TENSION_AND_TORSION, TORSION_FROM_HALF, Criterion, WithOptions
from fepost.errors import InputError, check_keys, located, number, one_of, positive
from fepost.material.curve import SNCurve, with_knee
from fepost.material.material import Material, Strength, sn_curve, torsion_curve
from fepost.notices import Notice, warning

_OPEN_ELLIPSE = (
    "idd takes equal biaxial tension as far less harmful than uniaxial tension. "
    "Give its limit: prototypes = [{ ratio = 1, limit = ... }]."
)
_STEP = 0.02
"""The step of the table, in the logarithm of life, where the curves differ in shape."""


class Prototype(NamedTuple):
    ratio: float
    """σ″/σ′"""
    limit: float
    """The fatigue limit of σ′."""
    knee_cycles: float | None
    slope: float | None


class Lines(NamedTuple):
    shares: Floats
    """(prototypes,): p²/(p² + q²), which rises from 0 in torsion to 1 in equal biaxial tension."""
    log_cycles: Floats
    """(lives,)"""
    inverse: Floats
    """(lives, prototypes): 1/(p² + q²) on the line of each life. Along an ellipse it is linear in the share."""
    at_limits: Floats
    """(prototypes,)"""
    gentlest: float
    """The least slope."""


class MohrCircle(NamedTuple):
    centre: Any
    radius: Any


def ellipse(state: MohrCircle, strength: Strength) -> Any:
    """The line of equal life through tension and torsion: q²/τ₋₁² + p²·(4/σ₋₁² − 1/τ₋₁²) = 1."""
    on_centre = np.maximum(4 / strength.tension**2 - 1 / strength.torsion**2, 0)
    return (state.radius / strength.torsion) ** 2 + on_centre * state.centre**2


@dataclass(frozen=True, kw_only=True)
class Differentials(Criterion):
    f_c: float
    f_tau: float
    breaking: bool
    prototypes: tuple[Prototype, ...]

    def lines(self, material: Material) -> Lines:
        tension, torsion = sn_curve(material), torsion_curve(material)
        assert tension and torsion
        own = [_curve(prototype, tension) for prototype in self.prototypes]
        curves = [tension, torsion, *own]
        corners = np.log(np.unique(np.concatenate([curve.cycles for curve in curves])))
        between = np.arange(-10, 50, _STEP) if len(set(curves)) > 1 else np.empty(0)
        lives = np.union1d(np.concatenate([corners, [corners[0] - 80, corners[-1] + 200]]), between)
        strength = self.strength(material, lives)
        factor = self.strength(material, math.log(tension.knee_cycles)).level
        peaks = {0.0: strength.tension, -1.0: strength.torsion}
        for prototype, curve in zip(self.prototypes, own, strict=True):
            peaks[prototype.ratio] = factor * prototype.limit * np.exp(curve.log_level(lives))
        ratios = np.array(sorted(peaks))
        shares = (1 + ratios) ** 2 / (2 + 2 * ratios**2)
        inverse = np.column_stack([2 / (1 + ratio**2) / peaks[ratio] ** 2 for ratio in ratios])
        if shares[-1] < 1:  # the last arc goes on, but never opens
            onward = inverse[:, -1] + (inverse[:, -1] - inverse[:, -2]) * (1 - shares[-1]) / (shares[-1] - shares[-2])
            shares, inverse = (
                np.append(shares, 1),
                np.column_stack([inverse, np.maximum(onward, 1e-6 * inverse[:, -1])]),
            )
        inverse = np.maximum.accumulate(inverse)
        slope = float(min(min(curve.slopes) for curve in curves))
        return Lines(shares, lives, inverse, inverse[np.searchsorted(lives, corners[-1])].copy(), slope)

    def material_notices(self, material: Material) -> list[Notice]:
        assert material.torsion_limit and material.fatigue_limit
        ratio = material.torsion_limit / material.fatigue_limit
        if ratio >= 0.55 or any(prototype.ratio > 0 for prototype in self.prototypes):
            return []
        return [warning("idd-biaxial", f"with torsion_limit / fatigue_limit = {ratio:.3g}, {_OPEN_ELLIPSE}")]

    def stricter_options(self, material: Material, options: Mapping[str, Any]) -> tuple[dict[str, Any], Notice] | None:
        """Give the options that make equal biaxial tension as harmful as uniaxial tension."""
        if not self.material_notices(material):
            return None
        prototypes = [*_listed(options.get("prototypes", [])), {"ratio": 1, "limit": material.fatigue_limit}]
        return {"prototypes": prototypes}, warning("idd-biaxial", f"{{place}} passes only because {_OPEN_ELLIPSE}")

    def mean_stress_notice(self, material: Material) -> Notice | None:
        text = (
            "the history at {place} has a mean stress, and without ultimate_strength idd takes the path about zero, "
            "which can be far from the truth either way. Add ultimate_strength to the material."
        )
        return None if material.ultimate_strength else warning("idd-mean", text)


def _listed(entries: Any) -> list[Any]:
    return list(entries) if isinstance(entries, list | tuple) else [entries]


def _curve(prototype: Prototype, tension: SNCurve) -> SNCurve:
    knee = prototype.knee_cycles or tension.knee_cycles
    if prototype.slope:
        return with_knee([knee], [prototype.slope], tension.bent_like(prototype.slope))
    return SNCurve(tuple(n * (knee / tension.knee_cycles) for n in tension.cycles), tension.slopes)


def _differentials(options: Mapping[str, Any]) -> Differentials:
    factors = {key: number(key, options[key]) for key in ("f_c", "f_tau")}
    if min(factors.values()) < 0:
        raise InputError("f_c and f_tau cannot be negative. They are 2 and 3 by default.")
    with located("prototypes"):
        prototypes = tuple(map(_prototype, _listed(options.get("prototypes", []))))
        ratios = [-1, 0, *(prototype.ratio for prototype in prototypes)]
        if len(set(ratios)) < len(ratios):
            raise InputError("two have the same ratio. Those for -1 and 0 are the material's torsion and tension.")
    return Differentials(
        formula=ellipse,
        measures=MohrCircle,
        needs=TENSION_AND_TORSION,
        needs_curve=True,
        needs_order=True,
        validity=TORSION_FROM_HALF,
        has_cycles=False,
        breaking=one_of("mode", options["mode"], ("breaking", "smooth")) == "breaking",
        prototypes=prototypes,
        f_c=factors["f_c"],
        f_tau=factors["f_tau"],
    )


def _prototype(table: object) -> Prototype:
    if not isinstance(table, Mapping) or not {"ratio", "limit"} <= set(table):
        raise InputError("each needs the ratio of its principal stresses, and its limit: [{ ratio = 1, limit = 380 }].")
    check_keys(table, Prototype._fields)
    if not -1 <= number("ratio", table["ratio"]) <= 1:
        raise InputError("ratio is the smaller principal stress over the larger in size, from -1 to 1.")
    knee, slope = (positive(key, table[key]) if key in table else None for key in ("knee_cycles", "slope"))
    if slope is not None and slope < 1:
        raise InputError(f"slope must be at least 1, not {slope:g}.")
    return Prototype(float(table["ratio"]), positive("limit", table["limit"]), knee, slope)


CRITERION = WithOptions(_differentials, {"f_c": 2, "f_tau": 3, "mode": "breaking", "prototypes": None})
