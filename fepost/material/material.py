"""A material's fatigue strengths."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from fepost.errors import InputError, Keyed, number, positive
from fepost.material.curve import Points, SNCurve, Value, beside, checked_points, through_points, with_knee
from fepost.material.cyclic_curve import checked_cyclic_points
from fepost.material.estimate import estimated_keys
from fepost.material.fit import fitted_keys
from fepost.material.fit_strain_life import fitted_strain_keys
from fepost.material.haigh import checked_mean_stress_keys
from fepost.material.library import built_in_keys
from fepost.material.strain_keys import check_strain_keys
from fepost.material.surface import check_surface, knee_factor, with_surface
from fepost.material.tables import temperature_keys

_FATIGUE_STRENGTHS = ("fatigue_limit", "torsion_limit", "pulsating_limit")
_CREEP = ("creep_strength", "creep_time", "creep_slope")
_POSITIVE = (
    *_FATIGUE_STRENGTHS,
    *("ultimate_strength", "yield_strength", "knee_cycles", "torsion_knee_cycles", "incubation_time", "threshold_sif"),
    "pulsating_knee_cycles",
    *_CREEP[:2],
)
_SLOPES: tuple[str, ...] = ("slope", "slope_after_knee", "torsion_slope", "torsion_slope_after_knee", "creep_slope")
_SLOPES += ("pulsating_slope", "pulsating_slope_after_knee")
_OF_OTHER_CURVES = (
    *(f"{test}_{key}" for test in ("torsion", "pulsating") for key in ("knee_cycles", "slope", "slope_after_knee")),
    "sn_points_by_ratio",
)


class Strength(NamedTuple):
    """The strengths at one life, as a criterion sees them. Those that the material lacks are NaN."""

    tension: Value
    torsion: Value
    pulsating: Value
    ultimate: Value
    level: Value = 1.0
    """The strength in tension over the stated fatigue limit."""
    poisson: float = math.nan
    on_mean_stress: tuple[Value, ...] = ()
    """The constants of a correction for the mean stress."""

    def scaled(self, factor: Value) -> "Strength":
        """Multiply the fatigue strengths, and leave the ultimate strength as it is."""
        tension, torsion, pulsating = (factor * strength for strength in self[:3])
        return self._replace(tension=tension, torsion=torsion, pulsating=pulsating, level=factor * self.level)


@dataclass(frozen=True, kw_only=True)
class Material(Keyed):
    """Strengths in the unit of the stresses. Fatigue limits are amplitudes at the knee of the S-N curve.

    A criterion asks only for the values that it needs. Damage and life need `knee_cycles` and `slope`, or `sn_points`.

        Material(fatigue_limit=400, torsion_limit=260, knee_cycles=1e6, slope=8)
    """

    name: str | None = None
    source: str | None = None
    """Where the values come from."""
    estimated: bool = False
    """The values are not measured, and every result says so."""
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
    sn_points: Points | None = None
    """Rows of (cycles, amplitude), in place of `slope`. They set `fatigue_limit` and `knee_cycles`."""
    torsion_knee_cycles: float | None = None
    torsion_slope: float | None = None
    torsion_slope_after_knee: float | None = None
    torsion_sn_points: Points | None = None
    """Torsion's own curve. What is not given of it follows tension."""
    pulsating_knee_cycles: float | None = None
    pulsating_slope: float | None = None
    pulsating_slope_after_knee: float | None = None
    pulsating_sn_points: Points | None = None
    """The same for tension at R = 0."""
    mean_stress_sensitivity: float | None = None
    """M of the FKM guideline."""
    walker_exponent: float | None = None
    """γ in σa^γ·σmax^(1−γ)."""
    haigh_points: Points | None = None
    """Rows of (mean, amplitude) at the knee."""
    sn_points_by_ratio: Points | None = None
    """Rows of (R, cycles, amplitude): S-N curves at other stress ratios than −1."""
    threshold_sif: float | None = None
    """The full range ΔK_th of a long crack at R = −1, in stress·√(the model's length)."""
    surface_factor: float = 1.0
    """Multiplies the three fatigue limits."""
    scatter: float | None = None
    """The standard deviation of log10(life) above the knee."""
    survival_probability: float = 0.5
    creep_strength: float | None = None
    """The constant stress that breaks the material in `creep_time`."""
    creep_time: float | None = None
    creep_slope: float | None = None
    """b in time to rupture ∝ σ^−b."""
    incubation_time: float | None = None
    """Over which the stress is averaged before it is compared with the ultimate strength."""
    roughness: float | None = None
    """Rz in µm. It needs `group`, and `ultimate_strength` in MPa."""
    treatment_factor: float | None = None
    """Multiplies the fatigue limits. As roughness does, it fades towards 1000 cycles."""
    group: str | None = None
    """The FKM guideline's group of materials, such as "steel" or "cast-aluminium"."""
    youngs_modulus: float | None = None
    fatigue_strength_coefficient: float | None = None
    fatigue_strength_exponent: float | None = None
    fatigue_ductility_coefficient: float | None = None
    fatigue_ductility_exponent: float | None = None
    """σf′, b, εf′ and c of the strain-life curve εa = (σf′/E)(2N)^b + εf′(2N)^c."""
    shear_strength_coefficient: float | None = None
    shear_strength_exponent: float | None = None
    shear_ductility_coefficient: float | None = None
    shear_ductility_exponent: float | None = None
    """The same in torsion, with G and the engineering shear strain."""
    cyclic_strength_coefficient: float | None = None
    cyclic_hardening_exponent: float | None = None
    """K′ and n′ of the cyclic curve ε = σ/E + (σ/K′)^(1/n′). By default they follow from the strain-life curve."""
    cyclic_points: Points | None = None
    """Rows of the amplitudes of total strain and of stress, in place of K′ and n′."""
    nonproportional_hardening: float | None = None
    """The share by which the cyclic curve's stress is higher on a circular path."""
    at_temperature: Mapping[str, Sequence[float]] | str | None = None
    """Lists of `temperature` and of the values that change with it, or "fkm" for that guideline's factor."""

    def __post_init__(self) -> None:
        vars(self).update(temperature_keys(vars(self)))
        self._check_each_value()
        if self.cyclic_points is not None:
            vars(self).update(cyclic_points=checked_cyclic_points(self.cyclic_points))
        check_strain_keys(vars(self))
        self._take_points("", "fatigue_limit")
        self._take_points("torsion_", "torsion_limit")
        self._take_points("pulsating_", "pulsating_limit")
        check_surface(self)
        vars(self).update(checked_mean_stress_keys(self))
        for key in (*_FATIGUE_STRENGTHS, "yield_strength"):
            value = getattr(self, key)
            if value is not None and self.ultimate_strength is not None and value > self.ultimate_strength:
                raise InputError(
                    f"{key} = {value:g} is above ultimate_strength = {self.ultimate_strength:g}. "
                    "Give both in the same unit, and fatigue limits as amplitudes."
                )
        if len({getattr(self, key) is None for key in _CREEP}) > 1:
            raise InputError(f"creep needs all of {', '.join(_CREEP)}. Add the others.")
        for key in _OF_OTHER_CURVES:
            if getattr(self, key) and sn_curve(self) is None:
                raise InputError(f"{key} needs a curve for tension too. Add knee_cycles and slope.")
            if getattr(self, key) and key.startswith("pulsating") and not self.pulsating_limit:
                raise InputError(f"{key} needs pulsating_limit, the amplitude at that curve's knee. Add it.")
        has_curve = sn_curve(self) or (
            self.fatigue_strength_coefficient and not (self.fatigue_limit or self.torsion_limit)
        )
        if self.survival_probability != 0.5 and (self.scatter is None or not has_curve):
            raise InputError(
                "survival_probability needs an S-N curve and its scatter, the standard deviation of log10(life). "
                "Give knee_cycles, slope and scatter, or get them from Material.fit."
            )

    @classmethod
    def fit(
        cls,
        amplitudes: ArrayLike,
        cycles: ArrayLike,
        run_outs: ArrayLike | None = None,
        *,
        strain_amplitudes: ArrayLike | None = None,
        **keys: Any,
    ) -> Self:
        """The most likely curve and scatter for tests in fully reversed tension. `run_outs` marks the unbroken ones.

        Material.fit([520, 470, 430, 400], [9e4, 3e5, 5e5, 1e7], [0, 0, 0, 1], survival_probability=0.95)

        With `strain_amplitudes` and `youngs_modulus`, it gives the strain-life curve and the cyclic curve instead.
        """
        if strain_amplitudes is not None:
            return cls(**fitted_strain_keys(strain_amplitudes, amplitudes, cycles, run_outs, keys))
        return cls(**fitted_keys(amplitudes, cycles, run_outs, keys))

    @classmethod
    def estimate(cls, ultimate_strength: float, kind: str = "steel", **keys: Any) -> Self:
        """A first guess from the ultimate strength in MPa. Further keys replace estimated ones."""
        return cls(**estimated_keys(ultimate_strength, kind, keys))

    @classmethod
    def built_in(cls, name: str, /, **keys: Any) -> Self:
        """A published material, in MPa. Further keys are added to it."""
        return cls(**built_in_keys(name) | keys)

    def _check_each_value(self) -> None:
        for key in ("name", "source"):
            if not isinstance(getattr(self, key), str | None):
                raise InputError(f"{key} must be text in quotes, not {getattr(self, key)!r}.")
        if not isinstance(self.estimated, bool):
            raise InputError(f"estimated must be true or false, not {self.estimated!r}.")
        positive("surface_factor", self.surface_factor)
        for key in _POSITIVE:
            if getattr(self, key) is not None:
                positive(key, getattr(self, key))
        for key in _SLOPES:
            value = getattr(self, key)
            if value is not None and number(key, value, allow_infinite=key.endswith("after_knee")) < 1:
                raise InputError(
                    f"{key} must be at least 1, not {value:g}. It is k in life ~ stress^-k, usually 3 to 20; "
                    "from a Basquin exponent b, k = -1/b."
                )
        if self.poisson_ratio is not None and not -1 < number("poisson_ratio", self.poisson_ratio) <= 0.5:
            raise InputError(f"poisson_ratio must be above -1 and at most 0.5, not {self.poisson_ratio:g}.")
        if self.scatter is not None and not 0 <= number("scatter", self.scatter) <= 2:
            raise InputError(f"scatter = {self.scatter:g} must be a standard deviation of log10(life), such as 0.2.")
        if not 0 < number("survival_probability", self.survival_probability) < 1:
            raise InputError(
                f"survival_probability must lie between 0 and 1, not {self.survival_probability:g}. "
                "For 97.5%, write 0.975."
            )

    def _take_points(self, prefix: str, limit: str) -> None:
        """Set the knee and the limit from a table, unless they contradict it."""
        key = f"{prefix}sn_points"
        if getattr(self, key) is None:
            return
        if getattr(self, f"{prefix}slope") is not None:
            raise InputError(f"{key} and {prefix}slope exclude each other. Keep one.")
        points = checked_points(key, getattr(self, key))
        curve, strength = through_points(points, None)
        from_table = {f"{prefix}knee_cycles": curve.knee_cycles, limit: strength}
        for name, value in from_table.items():
            if getattr(self, name) not in (None, value):
                raise InputError(f"{name} = {getattr(self, name):g}, but {key} makes it {value:g}. Leave {name} out.")
        vars(self).update(from_table | {key: points})


def check_one_temperature(material: Material, purpose: str) -> None:
    if material.at_temperature is not None:
        raise InputError(
            f"{purpose} knows no temperature. Leave at_temperature out, and state the material's values at yours."
        )


def sn_curve(material: Material) -> SNCurve | None:
    """The material's S-N curve in tension, if it has one."""
    polished = polished_curve(material)
    return polished and with_surface(polished, knee_factor(material))


def torsion_curve(material: Material) -> SNCurve | None:
    """Give the S-N curve in torsion.

    It equals that in tension unless some part of it is given, or the part is rough.
    """
    polished = _polished_beside_tension(material, "torsion")
    return polished and with_surface(polished, knee_factor(material, in_shear=True))


def pulsating_curve(material: Material) -> SNCurve | None:
    """Give the S-N curve at R = 0, which equals the fully reversed one unless some part of it is given."""
    polished = _polished_beside_tension(material, "pulsating")
    return polished and with_surface(polished, knee_factor(material))


def polished_curve(material: Material) -> SNCurve | None:
    if material.sn_points:
        return through_points(material.sn_points, material.slope_after_knee)[0]
    if material.knee_cycles is None or material.slope is None:
        return None
    return with_knee([material.knee_cycles], [material.slope], material.slope_after_knee)


def _polished_beside_tension(material: Material, test: str) -> SNCurve | None:
    """Give the curve of the test "torsion" or "pulsating". What is not given of it follows reversed tension."""
    points, knee, slope, after_knee = (
        getattr(material, f"{test}_{key}") for key in ("sn_points", "knee_cycles", "slope", "slope_after_knee")
    )
    tension = polished_curve(material)
    if tension is None:
        return None
    if points:
        return beside(tension, points, after_knee)
    knee, after_knee = knee or tension.knee_cycles, after_knee or (math.inf if math.isinf(tension.slopes[-1]) else None)
    if slope:
        return with_knee([knee], [slope], after_knee or tension.bent_like(slope))
    cycles = [n * (knee / tension.knee_cycles) for n in tension.cycles]
    return with_knee(cycles, tension.slopes[:-1], after_knee or tension.slopes[-1])


def log_life_lost(material: Material) -> float:
    """Give the logarithm of the median life over the life that the stated share of parts survives."""
    return NormalDist().inv_cdf(material.survival_probability) * (material.scatter or 0) * math.log(10)


def survival_factor(material: Material) -> float:
    """Give the factor on the strengths of the S-N curve that stands for that loss of life."""
    polished = polished_curve(material)
    return math.exp(-log_life_lost(material) / min(polished.slopes[:-1])) if polished else 1.0


def strength_at(material: Material, log_cycles: Value) -> Strength:
    """The strengths at a life, or the limits if there is no curve. The ultimate strength does not move."""
    factor = material.surface_factor * survival_factor(material)

    def level(curve: SNCurve | None, in_shear: bool = False) -> Value:
        return factor * knee_factor(material, in_shear) * (np.exp(curve.log_level(log_cycles)) if curve else 1.0)

    in_tension, in_torsion = level(sn_curve(material)), level(torsion_curve(material), in_shear=True)
    return Strength(
        tension=in_tension * (material.fatigue_limit or math.nan),
        torsion=in_torsion * (material.torsion_limit or math.nan),
        pulsating=level(pulsating_curve(material)) * (material.pulsating_limit or math.nan),
        ultimate=material.ultimate_strength or math.nan,
        level=in_tension,
        poisson=math.nan if material.poisson_ratio is None else material.poisson_ratio,
    )
