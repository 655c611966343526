"""What every criterion offers, and the two kinds there are."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.planes.objective import SUM, fill_nesf
from fepost.criteria.planes.search import CriticalPlanes, critical_planes
from fepost.loading.history import Weights
from fepost.material.material import Strength, Value


class Validity(NamedTuple):
    """The range of a ratio of two material values for which a criterion is meant."""

    numerator: str
    low: float
    high: float
    denominator: str = "fatigue_limit"
    undefined_from: float = np.inf
    """From this ratio on, the criterion's constants do not exist."""


@dataclass(frozen=True, kw_only=True)
class Criterion(ABC):
    """Judges one cycle in two stages: `measure` is compiled and costly, `nesf` is the formula."""

    needs: tuple[str, ...]
    """Keys of the material."""
    validity: Validity | None = None

    @property
    def scales_with_life(self) -> bool:
        """Whether Λ is inversely proportional to the S-N curve, as it is unless a static strength takes part."""
        return "ultimate_strength" not in self.needs

    @property
    def measures_move_with_life(self) -> bool:
        """Whether the cycle must be measured again for the strengths at another life."""
        return False

    @abstractmethod
    def measure(self, frames: Floats, weights: Weights, strength: Strength) -> Any:
        """Reduce the history of each node of frames (nodes, frames, 6) to what the formula needs."""

    @abstractmethod
    def nesf(self, measures: Any, strength: Strength) -> Floats:
        """Λ (nodes,)."""

    def fields(self, measures: Any) -> dict[str, Floats]:
        """What is reported beside Λ."""
        return {}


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
    form: int = SUM
    by_greatest_shear: bool = False

    @property
    def measures_move_with_life(self) -> bool:
        return not (self.scales_with_life or self.by_greatest_shear)

    def measure(self, frames: Floats, weights: Weights, strength: Strength) -> CriticalPlanes:
        objectives = self._objectives(strength, len(frames))
        return critical_planes(frames, weights, self.form, objectives, self.by_greatest_shear)

    def nesf(self, measures: CriticalPlanes, strength: Strength) -> Floats:
        nesf = np.empty(len(measures.measures))
        fill_nesf(self.form, self._objectives(strength, len(nesf)), measures.measures, nesf)
        return nesf

    def fields(self, measures: CriticalPlanes) -> dict[str, Floats]:
        shear, amplitude, mean = measures.measures.T
        return {"plane_normal": measures.normal, "shear_amplitude": shear, "normal_stress_max": mean + amplitude}

    def _objectives(self, strength: Strength, nodes: int) -> Floats:
        weights = self.weights(strength)
        objectives = np.empty((nodes, 3))
        objectives[:, 0] = weights.shear_amplitude
        objectives[:, 1] = weights.normal_amplitude + weights.normal_max
        objectives[:, 2] = weights.normal_mean + weights.normal_max
        return objectives


@dataclass(frozen=True, kw_only=True)
class InvariantCriterion(Criterion):
    """Λ from measures that belong to no one plane."""

    measures: Callable[[Floats, Weights, Strength], Any]
    formula: Callable[[Any, Strength], Floats]

    def measure(self, frames: Floats, weights: Weights, strength: Strength) -> Any:
        return self.measures(frames, weights, strength)

    def nesf(self, measures: Any, strength: Strength) -> Floats:
        return np.asarray(np.maximum(self.formula(measures, strength), 0.0))


@dataclass(frozen=True)
class Variants:
    """Criteria that share a name and are told apart by one option. The first is the default."""

    option: str
    choices: Mapping[str, Criterion] = field(default_factory=dict)
