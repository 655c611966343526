"""Corrections of the normal stress amplitude for its mean that are no polynomials: FKM, Walker and a Haigh diagram.

Each kernel gives Λ from a row of constants, which starts with σ₋₁ at the life in question, and a cycle.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.equation import Equation, compiled_equation
from fepost.criteria.plane_criterion import PlaneCriterion
from fepost.jit.kernel import kernel
from fepost.material.curve import SNCurve, Value
from fepost.material.haigh import rays_of, sensitivity_of, static_end
from fepost.material.material import Material, Strength, polished_curve
from fepost.notices import Notice
from fepost.planes.measures import NORMAL_AMPLITUDE, NORMAL_MEAN


@kernel
def fkm(constants: Floats, cycle: Floats) -> float:
    """The guideline's diagram: level for R > 1, the slope M up to R = 0, M/3 up to R = 0.5, and level again."""
    amplitude, mean, limit, m = cycle[NORMAL_AMPLITUDE], cycle[NORMAL_MEAN], constants[0], constants[1]
    if mean < -amplitude:
        reversed_amplitude = amplitude * (1 - m)
    elif mean <= amplitude:
        reversed_amplitude = amplitude + m * mean
    elif mean < 3 * amplitude:
        reversed_amplitude = (1 + m) * (3 * amplitude + m * mean) / (3 + m)
    else:
        reversed_amplitude = 3 * (1 + m) ** 2 * amplitude / (3 + m)
    return reversed_amplitude / limit  # type: ignore[no-any-return]


@kernel
def walker(constants: Floats, cycle: Floats) -> float:
    """Λ = σa^γ·σmax^(1−γ)/σ₋₁, after Walker (1970). A plane that is never in tension takes no damage."""
    amplitude, limit, exponent = cycle[NORMAL_AMPLITUDE], constants[0], constants[1]
    peak = max(amplitude + cycle[NORMAL_MEAN], 0.0)
    return amplitude**exponent * peak ** (1 - exponent) / limit  # type: ignore[no-any-return]


@kernel
def haigh(constants: Floats, cycle: Floats) -> float:
    """Straight lines join the corners, and the last to the static end. Before the first, the amplitude stays.

    After σ₋₁, the constants are that end, and each corner's σm/σa and σa/σ₋₁.
    """
    amplitude, mean, limit = cycle[NORMAL_AMPLITUDE], cycle[NORMAL_MEAN], constants[0]
    ray = 2
    if mean <= constants[ray] * amplitude:
        return amplitude / (limit * constants[ray + 1])  # type: ignore[no-any-return]
    while ray + 2 < len(constants) and mean > constants[ray + 2] * amplitude:
        ray += 2
    beyond = mean - constants[ray] * amplitude
    if ray + 2 == len(constants):
        return amplitude / (limit * constants[ray + 1]) + beyond / constants[1]  # type: ignore[no-any-return]
    # The cycle is the sum of one on each of the two rays, and Λ is linear between them.
    on_next = beyond / (constants[ray + 2] - constants[ray])
    return ((amplitude - on_next) / constants[ray + 1] + on_next / constants[ray + 3]) / limit  # type: ignore[no-any-return]


@dataclass(frozen=True, kw_only=True)
class MeanStressCriterion(PlaneCriterion):
    """The normal stress on the worst plane, by one of the kernels above. Its planes are sampled."""

    formula: Any
    constants: Callable[[Material, Value], tuple[Value, ...]]
    """Gives the constants after σ₋₁, at the logarithm of a life."""
    counts_normal_stress: bool = True

    def strength(self, material: Material, log_cycles: Value) -> Strength:
        return super().strength(material, log_cycles)._replace(on_mean_stress=self.constants(material, log_cycles))

    def equation(self, strength: Strength) -> Equation:
        return compiled_equation(self.formula, strength.tension, *strength.on_mean_stress)

    @property
    def columns(self) -> frozenset[int]:
        return frozenset((NORMAL_AMPLITUDE, NORMAL_MEAN))

    @property
    def measures_whole_cycles(self) -> bool:
        return False

    def material_notices(self, material: Material) -> list[Notice]:
        self.constants(material, 0.0)  # it refuses a material that lacks them
        return []


@dataclass(frozen=True, kw_only=True)
class HaighCriterion(MeanStressCriterion):
    @property
    def has_static_strength(self) -> bool:
        return True

    def curves(self, material: Material) -> list[SNCurve]:
        return super().curves(material) + [
            ray.curve for ray in rays_of(material, polished_curve(material)) if ray.curve
        ]


def _diagram(material: Material, log_cycles: Value) -> tuple[Value, ...]:
    """Each corner moves along its ray: with its own S-N curve, or else with the fully reversed one."""
    tension = polished_curve(material)
    constants: list[Value] = [static_end(material)]
    for direction, limit, curve in rays_of(material, tension):
        rise = np.exp(curve.log_level(log_cycles) - tension.log_level(log_cycles)) if curve and tension else 1.0
        constants += [direction, rise * limit / (material.fatigue_limit or np.nan)]
    return tuple(constants)


FKM = MeanStressCriterion(
    formula=fkm,
    needs=("fatigue_limit",),
    constants=lambda material, _: (sensitivity_of(material),),
)
WALKER = MeanStressCriterion(
    formula=walker,
    needs=("fatigue_limit", "walker_exponent"),
    constants=lambda material, _: (material.walker_exponent or np.nan,),
)
HAIGH = HaighCriterion(formula=haigh, needs=("fatigue_limit",), constants=_diagram)
