"""The S-N curve, relative to the strength at its knee."""

import math
from dataclasses import dataclass

import numpy as np

from fepost.arrays import Floats


@dataclass(frozen=True)
class SNCurve:
    """σ(n) / σ(knee) = (knee_cycles / n)^(1/slope), with `slope_after_knee` past the knee."""

    knee_cycles: float
    slope: float
    slope_after_knee: float

    def level(self, cycles: float) -> float:
        """The fatigue strength at this life, as a multiple of that at the knee."""
        slope = self.slope if cycles <= self.knee_cycles else self.slope_after_knee
        return math.pow(self.knee_cycles / cycles, 1 / slope)

    def life(self, level: Floats) -> Floats:
        """The inverse of `level`. It is infinite at level 0, and below a true fatigue limit."""
        with np.errstate(divide="ignore", over="ignore"):
            return self.knee_cycles * level ** -np.where(level >= 1, self.slope, self.slope_after_knee)
