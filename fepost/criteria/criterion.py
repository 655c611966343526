"""What every criterion offers, and the two kinds there are."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.planes.objective import SUM, fill_nesf
from fepost.criteria.planes.search import critical_planes
from fepost.loading.history import Weights
from fepost.material.curve import SNCurve, Value
from fepost.material.material import Material, Strength, sn_curve, strength_at, torsion_curve


class Validity(NamedTuple):
    """The range of a ratio of two material values for which a criterion is meant."""

    numerator: str
    low: float
    high: float
    denominator: str = "fatigue_limit"
    undefined_from: float = np.inf
    """From this ratio on, the criterion's constants do not exist."""


class Measured(NamedTuple):
    values: Floats
    """(nodes, 3): what the formula needs of each node's cycle."""
    normal: Floats | None = None
    """(nodes, 3): the plane on which they were taken."""


@dataclass(frozen=True, kw_only=True)
class Criterion(ABC):
    """Judges one cycle: `measure` reduces it to three numbers, and Λ is a `form` of those and of three weights."""

    needs: tuple[str, ...]
    """Keys of the material."""
    validity: Validity | None = None
    form: int = SUM
    gate: float = 0.05
    """The default under rainflow counting. A vanishing cycle would carry a whole term of normal stress."""

    @abstractmethod
    def measure(self, frames: Floats, weights: Weights, strength: Strength) -> Measured:
        """For the history of each node of frames (nodes, frames, 6)."""

    @abstractmethod
    def weights_at(self, strength: Strength, rows: int) -> Floats:
        """(rows, 3)"""

    @property
    @abstractmethod
    def measures_move_with_life(self) -> bool:
        """Whether other proportions between the weights give other measures."""

    def nesf(self, measures: Floats, strength: Strength) -> Floats:
        nesf = np.empty(len(measures))
        fill_nesf(self.form, self.weights_at(strength, len(nesf)), measures, nesf)
        return nesf

    def curve(self, material: Material) -> SNCurve | None:
        return sn_curve(material) if "fatigue_limit" in self.needs else torsion_curve(material)

    def scales_with_life(self, material: Material) -> bool:
        """Whether Λ is inversely proportional to `curve`, as it is unless σᵤ or a second curve takes part."""
        return "ultimate_strength" not in self.needs and not self.has_two_curves(material)

    def has_two_curves(self, material: Material) -> bool:
        return "torsion_limit" in self.needs and torsion_curve(material) != self.curve(material)

    def strength(self, material: Material, log_cycles: Value) -> Strength:
        """Where two curves take τ₋₁/σ₋₁ out of the criterion's range, τ₋₁ is held at the edge."""
        strength = strength_at(material, log_cycles)
        if not (self.validity and self.has_two_curves(material)):
            return strength
        low, high = self.torsion_range(material)
        return strength._replace(torsion=np.clip(strength.torsion, low * strength.tension, high * strength.tension))

    def torsion_range(self, material: Material) -> tuple[float, float]:
        """It takes in the ratio of the stated limits, which is never changed."""
        assert self.validity and material.torsion_limit and material.fatigue_limit
        stated = material.torsion_limit / material.fatigue_limit
        high = min(self.validity.high, 0.999 * self.validity.undefined_from)
        return min(self.validity.low, stated), max(high, stated)


def _columns(rows: int, *values: Value) -> Floats:
    table = np.zeros((rows, 3))
    for column, value in enumerate(values):
        table[:, column] = value
    return table


class PlaneWeights(NamedTuple):
    """The weights of the measures on a plane. `planes.objective.Objective` gives the forms that combine them."""

    shear_amplitude: Value = 0.0
    normal_max: Value = 0.0
    normal_amplitude: Value = 0.0
    normal_mean: Value = 0.0


@dataclass(frozen=True, kw_only=True)
class PlaneCriterion(Criterion):
    """Λ on the worst plane, or on the plane of greatest shear amplitude."""

    weights: Callable[[Strength], PlaneWeights]
    by_greatest_shear: bool = False
    counts_normal_stress: bool = False
    """What rainflow counting follows, in place of the resolved shear."""

    @property
    def measures_move_with_life(self) -> bool:
        return True

    def measure(self, frames: Floats, weights: Weights, strength: Strength) -> Measured:
        objectives = self.weights_at(strength, len(frames))
        found = critical_planes(frames, weights, self.form, objectives, self.by_greatest_shear)
        return Measured(found.measures, found.normal)

    def weights_at(self, strength: Strength, rows: int) -> Floats:
        """For τa, σn,a and σn,m."""
        shear, highest, amplitude, mean = self.weights(strength)
        return _columns(rows, shear, amplitude + highest, mean + highest)


@dataclass(frozen=True, kw_only=True)
class InvariantCriterion(Criterion):
    """Λ from up to three measures that belong to no one plane. The weights are listed as the measures are."""

    measures: Callable[[Floats, Weights, Strength], tuple[Value, ...]]
    weights: Callable[[Strength], tuple[Value, ...]]
    at_worst_instant: bool = False

    @property
    def measures_move_with_life(self) -> bool:
        return self.at_worst_instant

    def measure(self, frames: Floats, weights: Weights, strength: Strength) -> Measured:
        return Measured(_columns(len(frames), *self.measures(frames, weights, strength)))

    def weights_at(self, strength: Strength, rows: int) -> Floats:
        return _columns(rows, *self.weights(strength))


@dataclass(frozen=True)
class Variants:
    """Criteria that share a name and are told apart by one option. The first is the default."""

    option: str
    choices: Mapping[str, Criterion] = field(default_factory=dict)
