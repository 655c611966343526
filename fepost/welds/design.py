"""What a code asks of a weld, apart from where the weld is and how its stress is found."""

from dataclasses import dataclass

import numpy as np

from fepost.arrays import Floats
from fepost.welds.codes import IIW, DetailClass, code_title, ladder_of, normal_class
from fepost.welds.curves import WeldCurve

REFERENCE_THICKNESS = 25.0


@dataclass(frozen=True, kw_only=True)
class Design:
    normal: DetailClass
    shear: DetailClass
    parallel: DetailClass
    """The classes for σ⊥, τ∥ and σ∥. DNV puts all three on the first."""
    edition: int
    is_constant: bool
    """Whether the loading is one cycle that repeats."""
    allowable_damage: float
    factor: float
    """The product of the partial factors on the load and on the strength."""
    thickness_exponent: float | None
    """By default that of the class."""
    comparison_value: float | None
    """The IIW's. By default it is 1, or 0.5 where σ⊥ and τ∥ are not proportional."""
    alpha: float
    """DNV's factor on the principal stresses."""
    stress_relieved: bool
    transitions: bool
    estimator: str
    """For blocks with a PSD."""

    @property
    def code(self) -> str:
        return self.normal.code

    @property
    def title(self) -> str:
        return code_title(self.code, self.edition)

    def curve_of(self, detail: DetailClass) -> WeldCurve:
        return detail.constant if self.is_constant else detail.variable

    def ladder(self) -> list[DetailClass]:
        return [normal_class(name, self.edition) for name in ladder_of(self.normal.name)]

    def exponent_of(self, detail: DetailClass) -> float:
        return detail.thickness_exponent if self.thickness_exponent is None else self.thickness_exponent

    def on_stress(self, detail: DetailClass, thickness: Floats) -> Floats:
        """Give what multiplies the ranges before they meet a class's curve, for plates of so many mm."""
        return np.asarray(self.factor * (np.fmax(thickness / REFERENCE_THICKNESS, 1.0)) ** self.exponent_of(detail))


def usual_allowable_damage(code: str, is_constant: bool) -> float:
    return 0.5 if code == IIW and not is_constant else 1.0
