"""Criteria of strain-life: formulas of the strain and the true stress on a plane, and of the test at a life."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fepost.criteria.criterion import Criterion
from fepost.criteria.equation import Equation, Polynomial, equation_of
from fepost.material.material import Material
from fepost.material.strain_keys import STRAIN_LIFE
from fepost.material.strain_life import AtLife, contradicting_curves
from fepost.notices import Notice, warning
from fepost.planes.measures import NORMAL_AMPLITUDE, SHEAR_AMPLITUDE
from fepost.planes.true_stress import STRESS_MAX, STRESS_MEAN, StrainPlane

NOTCH_OPTIONS = ("correction", "limit_load_factor", "later_runs")
"""Every strain-life criterion has these options."""

_SOME_LIFE = AtLife._make([0.5] * len(AtLife._fields))


@dataclass(frozen=True, kw_only=True)
class StrainCriterion(Criterion):
    """The formula is the left side of the criterion's equation over its right side. The life is where it reaches 1."""

    formula: Callable[[Any, Any], Any]
    """Takes a `StrainPlane` and an `AtLife`, and gives a polynomial of at most three terms and the second degree."""
    measures: Any = StrainPlane
    needs: tuple[str, ...] = STRAIN_LIFE
    has_plane: bool = True
    uses_torsion_curve: bool = False
    rises_with_shear: bool = True

    def over_life(self, life: AtLife) -> Equation:
        return equation_of(self.formula(_unknowns(), life))

    @cached_property
    def columns(self) -> frozenset[int]:
        return frozenset(column for columns in self.formula(_unknowns(), _SOME_LIFE).terms for column in columns)

    def material_notices(self, material: Material) -> list[Notice]:
        notices = contradicting_curves(material)
        if material.shear_strength_coefficient is not None and not self.uses_torsion_curve:
            text = (
                "the material's strain-life curve in torsion is not used. Only fatemi-socie with "
                'critical_plane = "greatest-shear" takes it.'
            )
            notices.append(warning("shear-curve-unused", text))
        return notices


def _unknowns() -> StrainPlane:
    shear, normal, high, mean = (
        Polynomial({(c,): 1.0}) for c in (SHEAR_AMPLITUDE, NORMAL_AMPLITUDE, STRESS_MAX, STRESS_MEAN)
    )
    return StrainPlane(2 * shear, normal, high - mean, mean, high)
