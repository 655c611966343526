"""What every criterion offers, and the kind that has no plane."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.equation import Equation, Polynomial, equation_of, unknowns
from fepost.loading.history import Weights
from fepost.loading.spectrum import cycle_rows
from fepost.material.curve import SNCurve, Value
from fepost.material.material import Material, Strength, pulsating_curve, sn_curve, strength_at, torsion_curve
from fepost.notices import Notice

NORMAL_LIMIT = 20.0
"""In a counted cycle, a tensile normal or hydrostatic stress counts up to so many times the cycle's shear amplitude.

Without that limit, a vanishing cycle would carry the whole normal term, and noise on a mean stress would do damage.
"""
_LEAST_PULSATING = 0.51
"""At half of σ₋₁, the peak of a pulsating cycle alone would decide."""


class Validity(NamedTuple):
    """The range of a ratio of two material values for which a criterion is meant."""

    numerator: str
    low: float
    high: float
    denominator: str = "fatigue_limit"
    undefined_from: float = np.inf
    """From this ratio on, the criterion's constants do not exist."""
    undefined_up_to: float = 0.0


TORSION_FROM_HALF = Validity("torsion_limit", 0.5, 1)
ON_PULSATING = Validity("pulsating_limit", 0.5, 1, undefined_up_to=0.5)
TENSION_AND_TORSION = ("fatigue_limit", "torsion_limit")
NO_AMPLITUDES = "it takes the worst instant of a history, and knows no amplitudes"


class History(NamedTuple):
    """One cycle at each node of a chunk, which is `weights @ frames`."""

    frames: Floats
    """(nodes, frames, 6)"""
    weights: Weights
    times: Floats | None = None


class Measured(NamedTuple):
    cycles: Floats
    """(nodes, columns): each node's cycle, as a row of a spectrum."""
    normal: Floats | None = None
    """(nodes, 3): the plane on which it was measured."""
    straight: Floats | None = None
    """(nodes,): 1 where the path is known to be a straight line."""


@dataclass(frozen=True, kw_only=True)
class Criterion:
    """A formula of some measures of a cycle. The point fails where it reaches 1."""

    formula: Callable[[Any, Strength], Any]
    """Takes the measures and the strengths, and gives a polynomial of at most fourth degree."""
    measures: Any
    """The named tuple that lists the measures."""
    find_measures: Callable[[History, Strength, Polynomial], Any] | None = None
    """Gives that tuple for a history. It may look at the formula, to pick an instant."""
    needs: tuple[str, ...]
    """The keys that the material must have."""
    validity: Validity | None = None
    in_k_and_f: Callable[[Any, float], Any] | None = None
    """Gives shear + k·normal, if the formula is that over f."""
    at_worst_instant: bool = False
    """Whether other proportions between the strengths give other measures."""
    shear_measure: float = 0.0
    """The factor that makes a shear stress of the first measure, which limits σH in a counted cycle. 0: no limit."""
    follows_torsion_curve: bool = True
    """If not, it keeps the ratio of the two limits at all lives."""
    has_life: bool = True
    has_cycles: bool = True
    """If not, it takes each history whole, however that is counted, and goes with no rule but Miner's."""
    has_amplitudes: bool = True
    """If not, it looks at the worst instant, to which the change from block to block adds nothing."""
    not_counted_because: str | None = None
    """Why it refuses rainflow."""
    has_plane: bool = False
    by_greatest_shear: bool = False
    """Whether it takes the plane of greatest shear amplitude, and not the worst."""
    counts_normal_stress: bool = False
    """Whether rainflow follows the normal stress, and not the resolved shear."""
    needs_curve: bool = False
    needs_order: bool = False
    """Whether it depends on the order of a cycle's samples, which an envelope lacks."""

    def polynomial(self, strength: Strength) -> Polynomial:
        return self.formula(unknowns(self.measures), strength)  # type: ignore[no-any-return]

    def equation(self, strength: Strength) -> Equation:
        return equation_of(self.polynomial(strength))

    @cached_property
    def columns(self) -> frozenset[int]:
        """The columns of a cycle's row that the formula uses."""
        terms = self.polynomial(Strength(1.0, 0.6, 0.8, 2.0)).terms
        return frozenset(column for columns in terms for column in columns)

    @property
    def measures_whole_cycles(self) -> bool:
        """Whether `measure` works. If not, one cycle is solved as a programme is."""
        return True

    def measure(self, history: History, strength: Strength) -> Measured:
        assert self.find_measures
        return Measured(cycle_rows(*self.find_measures(history, strength, self.polynomial(strength))))

    def measures_move_with_life(self, material: Material) -> bool:
        return self.at_worst_instant and not self.scales_with_life(material)

    def curve(self, material: Material) -> SNCurve | None:
        by_torsion = "torsion_limit" in self.needs and "fatigue_limit" not in self.needs
        return None if not self.has_life else torsion_curve(material) if by_torsion else sn_curve(material)

    @property
    def has_static_strength(self) -> bool:
        """Whether a strength takes part that does not fall with life, as σᵤ does not."""
        return "ultimate_strength" in self.needs

    def curves(self, material: Material) -> list[SNCurve]:
        """List the S-N curves whose corners the life table needs."""
        return list(filter(None, (own(material) for own in (sn_curve, torsion_curve, pulsating_curve))))

    def scales_with_life(self, material: Material) -> bool:
        """Whether Λ is inversely proportional to `curve`, as it is unless σᵤ or a second curve takes part."""
        return not (self.has_static_strength or self.has_two_curves(material))

    def has_two_curves(self, material: Material) -> bool:
        return self.has_torsion_curve(material) or self.has_pulsating_curve(material)

    def has_torsion_curve(self, material: Material) -> bool:
        uses_torsion = "torsion_limit" in self.needs and self.follows_torsion_curve
        return uses_torsion and torsion_curve(material) != self.curve(material)

    def has_pulsating_curve(self, material: Material) -> bool:
        return "pulsating_limit" in self.needs and pulsating_curve(material) != sn_curve(material)

    def strength(self, material: Material, log_cycles: Value) -> Strength:
        """Where their own curves take τ₋₁/σ₋₁ or σ₀/σ₋₁ out of the criterion's range, they are held at its edge."""
        strength = strength_at(material, log_cycles)
        if self.has_pulsating_curve(material):
            assert material.pulsating_limit and material.fatigue_limit
            stated = material.pulsating_limit / material.fatigue_limit
            low, high = min(_LEAST_PULSATING, stated) * strength.tension, max(1.0, stated) * strength.tension
            strength = strength._replace(pulsating=np.clip(strength.pulsating, low, high))
        if not self.follows_torsion_curve:
            return strength._replace(torsion=strength.level * (material.torsion_limit or np.nan))
        if not (self.validity and self.has_torsion_curve(material)):
            return strength
        low, high = self.torsion_range(material)
        return strength._replace(torsion=np.clip(strength.torsion, low * strength.tension, high * strength.tension))

    def torsion_range(self, material: Material) -> tuple[float, float]:
        """The range of τ₋₁/σ₋₁. It takes in the ratio of the stated limits, which is never changed."""
        assert self.validity and material.torsion_limit and material.fatigue_limit
        stated = material.torsion_limit / material.fatigue_limit
        high = min(self.validity.high, 0.999 * self.validity.undefined_from)
        return min(self.validity.low, stated), max(high, stated)

    def material_notices(self, material: Material) -> list[Notice]:
        """What the criterion itself has to say of a material."""
        return []

    def mean_stress_notice(self, material: Material) -> Notice | None:
        """The notice for nodes with a mean stress, if the criterion cannot allow for that. Its text has a {place}."""
        return None

    def stricter_options(self, material: Material, options: Mapping[str, Any]) -> tuple[dict[str, Any], Notice] | None:
        """Give stricter options, and the notice for nodes that pass only without them."""
        return None


class Variants(NamedTuple):
    """Criteria that share a name and are told apart by one option. The first is the default."""

    option: str
    choices: Mapping[str, Criterion]


class WithOptions(NamedTuple):
    """A criterion that is built from the user's options."""

    build: Callable[[Mapping[str, Any]], Criterion]
    defaults: Mapping[str, Any]
    """Each option with its default, or None."""


def with_constants(criterion: Criterion, k: float, f: float) -> Criterion:
    """Make Λ = (shear + k·normal)/f, where f holds at the knee and follows the curve in tension."""

    def formula(cycle: Any, strength: Strength) -> Any:
        assert criterion.in_k_and_f
        return criterion.in_k_and_f(cycle, k) / (f * strength.level)

    return replace(criterion, formula=formula, needs=(), validity=None)
