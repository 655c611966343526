"""A user's own criterion of strain-life: a function that names a strain on the plane."""

import functools
import math
from dataclasses import dataclass
from typing import Any

from fepost.arrays import Floats
from fepost.criteria.equation import Equation, compiled_equation
from fepost.criteria.own import code_of, compiled_or_refused
from fepost.criteria.strain_criterion import StrainCriterion
from fepost.errors import InputError
from fepost.jit.kernel import internal
from fepost.material.strain_life import AtLife
from fepost.planes.measures import NORMAL_AMPLITUDE, SHEAR_AMPLITUDE
from fepost.planes.true_stress import STRESS_MAX, STRESS_MEAN, StrainPlane


@dataclass(frozen=True, kw_only=True)
class OwnStrainCriterion(StrainCriterion):
    """A user's criterion. Its formula need not be a polynomial, so it is compiled."""

    def over_life(self, life: AtLife) -> Equation:
        return compiled_equation(_compiled(self.formula), *life)

    @property
    def columns(self) -> frozenset[int]:
        return frozenset((SHEAR_AMPLITUDE, NORMAL_AMPLITUDE, STRESS_MAX, STRESS_MEAN))


def names_strain(formula: Any) -> bool:
    return not {"shear_strain_amplitude", "normal_strain_amplitude"}.isdisjoint(code_of(formula).co_names)


def own_strain_criterion(formula: Any, by_greatest_shear: bool) -> OwnStrainCriterion:
    """Rainflow follows the shear strain if the function names it, and else the normal strain."""
    return OwnStrainCriterion(
        formula=formula,
        by_greatest_shear=by_greatest_shear,
        counts_normal_stress=not (by_greatest_shear or "shear_strain_amplitude" in code_of(formula).co_names),
        uses_torsion_curve=True,
        rises_with_shear=False,
    )


@functools.cache
def _compiled(formula: Any) -> Any:
    """Compile a kernel that gives the formula's value from the test at a life, and a cycle."""
    function = internal(getattr(formula, "py_func", formula))
    undefined = f"the criterion {formula.__name__} gives NaN for a cycle. Guard its roots and divisions."

    def value(at: Floats, cycle: Floats) -> float:
        high, mean = cycle[STRESS_MAX], cycle[STRESS_MEAN]
        if cycle[SHEAR_AMPLITUDE] == 0 and cycle[NORMAL_AMPLITUDE] == 0:
            return 0.0
        plane = StrainPlane(2 * cycle[SHEAR_AMPLITUDE], cycle[NORMAL_AMPLITUDE], high - mean, mean, high)
        found = function(plane, AtLife(at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7], at[8], at[9] > 0))
        if math.isnan(found):
            raise InputError(undefined)
        return 1.0 * found  # type: ignore[no-any-return]

    return compiled_or_refused(value, formula.__name__, StrainPlane._fields, AtLife._fields)
