"""An S-N curve of a welded detail: stress range in MPa against cycles, straight in log-log axes between its knees."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fepost.arrays import Floats

REFERENCE_CYCLES = 2e6


class Segment(NamedTuple):
    """N = 10^log_a / Δσ^slope, for ranges from `lowest` up to the segment above."""

    lowest: float
    log_a: float
    slope: float

    def range_at(self, cycles: float) -> float:
        return float(10 ** ((self.log_a - math.log10(cycles)) / self.slope))


class WeldCurve(NamedTuple):
    segments: tuple[Segment, ...]
    """From the highest ranges down. Ranges below the last one do no damage."""
    knee_cycles: float
    limit: float = 0.0
    """There is no damage at all unless some range reaches this."""

    def cycles(self, ranges: ArrayLike) -> Floats:
        """Give the cycles to failure at each range, in a spectrum that reaches the `limit`."""
        ranges = np.asarray(ranges, float)
        found = np.full(ranges.shape, np.inf)
        with np.errstate(divide="ignore", over="ignore"):
            for lowest, log_a, slope in reversed(self.segments):
                found = np.where(ranges >= lowest, 10**log_a / ranges**slope, found)
        return found

    def range_at(self, cycles: float) -> float:
        """Give the range that lasts so many cycles."""
        for segment in self.segments:
            if segment.range_at(cycles) >= segment.lowest:
                return segment.range_at(cycles)
        return self.segments[-1].lowest


def through(stress_range: float, cycles: float, slope: float) -> Segment:
    """Give the line through one point, without an end."""
    return Segment(0.0, math.log10(cycles) + slope * math.log10(stress_range), slope)


def with_knee(line: Segment, knee_cycles: float, slope_after: float, cutoff_cycles: float = math.inf) -> WeldCurve:
    """Bend a line at its knee. An infinite slope after it is a fatigue limit."""
    if cutoff_cycles <= knee_cycles or math.isinf(slope_after):
        end = min(cutoff_cycles, knee_cycles)
        return WeldCurve((line._replace(lowest=line.range_at(end)),), end)
    after = through(line.range_at(knee_cycles), knee_cycles, slope_after)
    segments = line._replace(lowest=line.range_at(knee_cycles)), after._replace(lowest=after.range_at(cutoff_cycles))
    return WeldCurve(segments, knee_cycles)


def crossing(one: Segment, other: Segment) -> float:
    """Give the range at which two lines of different slopes meet."""
    return float(10 ** ((one.log_a - other.log_a) / (one.slope - other.slope)))


def capped(curve: WeldCurve, parent: Segment) -> WeldCurve:
    """Let the flatter line of the parent metal take over at the high ranges, where it gives the shorter life."""
    return curve._replace(segments=(parent._replace(lowest=crossing(parent, curve.segments[0])), *curve.segments))
