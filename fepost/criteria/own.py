"""A user's own criterion: a function F of the measures on a plane. Mikhailov and Namestnikova, eq. 99.

F need not be homogeneous: Λ is 1/λ, where F(λσ) = 1.
"""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.equation import Equation, compiled_equation
from fepost.criteria.plane_criterion import PlaneCriterion
from fepost.errors import InputError
from fepost.jit.kernel import inlined, internal, uncached
from fepost.jit.root import advanced, search_from
from fepost.loading.spectrum import MEASURES, cycle_rows
from fepost.material.material import Material, Strength
from fepost.planes.measures import HYDROSTATIC_MAX, NORMAL_AMPLITUDE, NORMAL_MEAN, SHEAR_AMPLITUDE, SHEAR_MEAN, Plane

_FAINT = 1e-6
_OFFERED = Plane._fields[: HYDROSTATIC_MAX - MEASURES + 1]


class Strengths(NamedTuple):
    """The strengths at the life in question, under the keys of a material."""

    fatigue_limit: float
    torsion_limit: float
    pulsating_limit: float
    ultimate_strength: float


Formula = Callable[[Plane, Strengths], float]


@dataclass(frozen=True, kw_only=True)
class OwnCriterion(PlaneCriterion):
    """A user's criterion. Its formula need not be a polynomial, so it is compiled, and its planes are sampled."""

    def equation(self, strength: Strength) -> Equation:
        return compiled_equation(_compiled(self.formula), *strength[:4])

    @property
    def columns(self) -> frozenset[int]:
        return frozenset(range(MEASURES, HYDROSTATIC_MAX + ("hydrostatic_max" in code_of(self.formula).co_names)))

    @property
    def measures_whole_cycles(self) -> bool:
        return False

    def scales_with_life(self, material: Material) -> bool:
        """Tell whether Λ scales with the strengths. It does not if F holds a stress of its own."""
        if not super().scales_with_life(material):
            return False
        limits = np.array(self.strength(material, math.log(material.knee_cycles or 1))[:4], float)
        shear, shear_mean, amplitude, mean = np.random.default_rng(0).uniform([0, 0, 0, -1], 1, (16, 4)).T
        cycles = np.nanmax([*limits[:3], 1]) * cycle_rows(
            shear, shear_mean, amplitude, mean, mean + amplitude, mean, 0, 0
        )
        nesf = [factor * self.equation(Strength(*factor * limits)).nesf(cycles) for factor in (1, 2)]
        return bool(np.allclose(nesf[0], nesf[1], rtol=1e-6))


def code_of(formula: Any) -> Any:
    return getattr(formula, "py_func", formula).__code__


def own_criterion(formula: Any, by_greatest_shear: bool) -> OwnCriterion:
    """Make a criterion of a function. It needs those strengths that it names."""
    named = tuple(key for key in Strengths._fields if key in code_of(formula).co_names)
    return OwnCriterion(formula=formula, needs=named, by_greatest_shear=by_greatest_shear)


@inlined
def _scaled(cycle: Floats, shear_amplitude: float, x: float) -> Plane:
    m = cycle[MEASURES:]
    return Plane(x * shear_amplitude, x * m[1], x * m[2], x * m[3], x * m[4], x * m[5], math.nan, math.nan)


@functools.cache
def _compiled(formula: Formula) -> Any:
    """Compile a kernel that finds Λ from the strengths and a cycle."""
    function = internal(getattr(formula, "py_func", formula))
    undefined = f"the criterion {formula.__name__} gives NaN for a cycle. Guard its roots and divisions."

    def nesf(limits: Floats, cycle: Floats) -> float:
        size = max(cycle[SHEAR_AMPLITUDE], cycle[SHEAR_MEAN], cycle[NORMAL_AMPLITUDE], abs(cycle[NORMAL_MEAN]))
        if size == 0:
            return 0.0
        # A plane without any shear would divide by zero in the common ratio σn/τa.
        shear, strengths = (
            max(cycle[SHEAR_AMPLITUDE], 1e-12 * size),
            Strengths(limits[0], limits[1], limits[2], limits[3]),
        )
        root = search_from(math.log((limits[0] if limits[0] > 0 else limits[1] if limits[1] > 0 else size) / size), 1.0)
        least = math.inf
        while not root.found:
            x = math.exp(min(root.at, 200.0))
            value = function(_scaled(cycle, shear, x), strengths)
            if math.isnan(value) and root.steps == 0:
                raise InputError(undefined)
            if not value > 0 and root.steps == 0 and function(_scaled(cycle, shear, x * _FAINT), strengths) > 0:
                least = math.log(x * _FAINT)
            least = min(least, root.at) if value > 0 else least
            # F rises, so where it is no longer positive it has gone through a pole, as σa/(1 − σm/σᵤ) does.
            is_past_pole = math.isnan(value) or root.at > least
            root = advanced(root, math.log(value) if value > 0 else math.inf if is_past_pole else -math.inf)
        return math.exp(-root.at)

    return compiled_or_refused(nesf, formula.__name__, _OFFERED, Strengths._fields)


def compiled_or_refused(function: Any, name: str, of_plane: Sequence[str], of_material: Sequence[str]) -> Any:
    """Compile a function of two rows that calls a user's criterion, or say what that criterion may use."""
    import numba

    compiled = uncached(function)
    try:
        compiled.compile((numba.float64[::1],) * 2)
    except numba.core.errors.NumbaError as error:
        lines = [line for line in str(error).splitlines() if line.strip() and not line.startswith("Failed in")]
        raise InputError(
            f"the criterion {name} cannot be compiled: {lines[0][:200]}. Use arithmetic, `math`, "
            f"min and max on plane.{', .'.join(of_plane)} and material.{', .'.join(of_material)}."
        ) from None
    return compiled
