"""The cyclic stress-strain curve: the tips of the settled loops of fully reversed tests."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, number

_ON_THE_LINE = 0.03
"""A point is elastic if its strain differs from σ/E by less than this share, as rounded tables do."""
_GREATEST_STRAIN = 0.2


@dataclass(frozen=True)
class CyclicCurve:
    """ε = σ/E + εp. Between its points, εp is a power of σ, which Ramberg and Osgood's law is throughout.

    From a point without plastic strain to the next, it is a straight line. The end pieces go on.
    """

    youngs_modulus: float
    stresses: tuple[float, ...]
    plastic_strains: tuple[float, ...]

    def plastic_strain(self, stress: Floats) -> Floats:
        return _through(stress, self.stresses, self.plastic_strains)

    def strain(self, stress: Floats) -> Floats:
        return stress / self.youngs_modulus + self.plastic_strain(stress)

    def stress_at_plastic_strain(self, plastic_strain: Floats | float) -> Floats:
        return _through(np.asarray(plastic_strain, float), self.plastic_strains, self.stresses)

    @property
    def yield_stress(self) -> float:
        """The stress at 0.2% of plastic strain."""
        return float(self.stress_at_plastic_strain(0.002))

    @property
    def hardening_exponent(self) -> float:
        """n′, from 0.1% to 1% of plastic strain."""
        return float(np.log10(self.stress_at_plastic_strain(0.01) / self.stress_at_plastic_strain(0.001)))


def _through(x: Floats, known_x: Sequence[float], known_y: Sequence[float]) -> Floats:
    piece = np.clip(np.searchsorted(known_x, x) - 1, 0, len(known_x) - 2)
    x0, x1, y0, y1 = (np.take(values, piece + end) for values in (known_x, known_y) for end in (0, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        as_power = y0 * (x / x0) ** (np.log(y1 / y0) / np.log(x1 / x0))
    straight = np.maximum(y0 + (x - x0) * (y1 - y0) / (x1 - x0), 0.0)
    return np.asarray(np.where(np.minimum(x0, y0) > 0, as_power, straight))


def ramberg_osgood(youngs_modulus: float, coefficient: float, exponent: float) -> CyclicCurve:
    """Make the curve εp = (σ/K′)^(1/n′)."""
    return CyclicCurve(youngs_modulus, (coefficient * 0.002**exponent, coefficient), (0.002, 1.0))


def checked_cyclic_points(points: object) -> tuple[tuple[float, float], ...]:
    """Check a user's rows of total strain amplitude and stress amplitude, and put them in order."""
    form = "Write cyclic_points = [[0.002, 300], [0.01, 470]]: the amplitude of total strain, then of stress."
    rows = [list(row) if np.iterable(row) else [] for row in points] if np.iterable(points) else []
    if len(rows) < 2 or any(len(row) != 2 for row in rows):
        raise InputError(f"cyclic_points needs two or more pairs of numbers. {form}")
    table = sorted((number("cyclic_points: a strain", e), number("cyclic_points: a stress", s)) for e, s in rows)
    strains, stresses = np.array(table).T
    if min(table[0]) < 0 or (np.diff(strains) <= 0).any() or (np.diff(stresses) <= 0).any():
        raise InputError(f"cyclic_points: the stress must rise with the strain, from 0 on. {form}")
    if strains[-1] > _GREATEST_STRAIN:
        raise InputError(f"cyclic_points has a strain of {strains[-1]:g}. For 1%, write 0.01. {form}")
    return tuple(table)


def through_cyclic_points(youngs_modulus: float, points: Sequence[Sequence[float]]) -> CyclicCurve:
    strains, stresses = np.array([point for point in points if point[1] > 0]).T
    elastic = stresses / youngs_modulus
    if (strains < (1 - _ON_THE_LINE) * elastic).any():
        raise InputError(
            "cyclic_points is stiffer than youngs_modulus. Give the total strain, not the plastic one, "
            "and the stress in the unit of youngs_modulus."
        )
    plastic = np.where(strains > (1 + 1e-6) * elastic, strains - elastic, 0.0)
    # Of the points on the elastic line only the last matters. Rounding may leave those out of order.
    is_elastic = (plastic < _ON_THE_LINE * elastic) & ((plastic == 0) | (np.diff(plastic, append=np.inf) <= 0))
    first = int(np.flatnonzero(is_elastic).max(initial=0))
    plastic[first] *= not is_elastic[first]
    if len(plastic) - first < 2 or (np.diff(plastic[first:]) <= 0).any():
        raise InputError(
            "cyclic_points needs two or more points from the yield stress on, and its plastic strain, ε − σ/E, "
            "must rise. Check the points and youngs_modulus."
        )
    return CyclicCurve(youngs_modulus, tuple(stresses[first:].tolist()), tuple(plastic[first:].tolist()))
