"""The S-N curve, relative to the strength at its knee."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, positive

Points = Sequence[Sequence[float]]
"""Rows of (cycles, amplitude)."""

Value = float | Floats
"""One number for all nodes, or one per node."""


@dataclass(frozen=True)
class SNCurve:
    """Straight pieces in log-log axes. The *level* is the strength at a life as a multiple of that at the knee."""

    cycles: tuple[float, ...]
    """Where the slope changes. The last is the knee."""
    slopes: tuple[float, ...]
    """Up to each of those lives, and then past the knee, where infinity is a true limit."""

    @property
    def knee_cycles(self) -> float:
        return self.cycles[-1]

    def log_level(self, log_cycles: Value) -> Floats:
        ends, level = [-np.inf, *np.log(self.cycles)], (math.log(self.knee_cycles) - log_cycles) / self.slopes[-1]
        level = np.minimum(level, 0.0)
        for (start, end), slope in zip(pairwise(ends), self.slopes, strict=False):
            level = level + (end - np.clip(log_cycles, start, end)) / slope
        return np.asarray(level)

    def level(self, cycles: float) -> float:
        return math.exp(self.log_level(math.log(cycles)))

    def bent_like(self, slope: float) -> float:
        """Another curve's slope past its knee: as far on the way from k to 2k − 1 as this curve's is."""
        before, after = self.slopes[-2:]
        return max(1.0, slope + (after - before) * ((slope - 1) / (before - 1) if min(before, slope) > 1 else 1))

    def life(self, level: Floats) -> Floats:
        """The inverse of `level`. It is infinite at level 0, and below a true fatigue limit."""
        corners = np.exp(self.log_level(np.log(self.cycles)))
        piece = np.searchsorted(-corners, -level)
        corner = np.minimum(piece, len(corners) - 1)
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(np.take(self.cycles, corner) * (level / corners[corner]) ** -np.take(self.slopes, piece))


def with_knee(cycles: Sequence[float], slopes: Sequence[float], slope_after_knee: float | None) -> SNCurve:
    """Past the knee, Haibach's slope 2k − 1 unless one is given."""
    return SNCurve(tuple(cycles), (*slopes, slope_after_knee or 2 * slopes[-1] - 1))


def checked_points(key: str, points: object) -> tuple[tuple[float, float], ...]:
    """A user's table, in order of life. Only its last two amplitudes may be equal."""
    form = f"Write {key} = [[1e4, 620], [1e6, 400]]: cycles, then amplitude."
    rows = [list(row) if np.iterable(row) else [] for row in points] if np.iterable(points) else []
    if len(rows) < 2 or any(len(row) != 2 for row in rows):
        raise InputError(f"{key} needs two or more pairs of numbers. {form}")
    table = sorted((positive(f"{key}: a life", n), positive(f"{key}: an amplitude", s)) for n, s in rows)
    for number, ((n1, s1), (n2, s2)) in enumerate(pairwise(table), 2):
        ends_flat = s1 == s2 and 2 < number == len(table)
        if n1 == n2 or not (s2 < s1 or ends_flat):
            raise InputError(
                f"{key}: the amplitude must fall as life grows, but is {s1:g} at {n1:g} cycles and {s2:g} at {n2:g}. "
                "For scattered test results, use Material.fit."
            )
        if n2 / n1 < s1 / s2:
            raise InputError(f"{key}: the slope from {n1:g} to {n2:g} cycles is below 1. {form}")
    return tuple(table)


def through_points(points: Points, slope_after_knee: float | None) -> tuple[SNCurve, float]:
    """The curve and its strength at the knee, which is the last point, or the start of a flat end."""
    if points[-1][1] == points[-2][1]:
        points, slope_after_knee = points[:-1], slope_after_knee or math.inf
    slopes = [math.log(n2 / n1) / math.log(s1 / s2) for (n1, s1), (n2, s2) in pairwise(points)]
    return with_knee([n for n, _ in points[1:]], slopes, slope_after_knee), points[-1][1]


def beside(tension: SNCurve, points: Points, slope_after_knee: float | None = None) -> SNCurve:
    """Make another test's curve of a table. Past its knee it bends as tension does, to a true limit if that has one."""
    after_knee = slope_after_knee or (math.inf if math.isinf(tension.slopes[-1]) else None)
    curve = through_points(points, after_knee)[0]
    if after_knee or math.isinf(curve.slopes[-1]):
        return curve
    return with_knee(curve.cycles, curve.slopes[:-1], tension.bent_like(curve.slopes[-2]))
