"""Tovo and Benasciutti's estimator."""

import math

from fepost.arrays import Floats
from fepost.jit.kernel import kernel
from fepost.spectral.amplitudes import NARROWEST, RAYLEIGH, ROOT2, band_of, put, put_narrow_band


@kernel
def estimate(m0: float, m1: float, m2: float, m4: float, parts: Floats) -> None:
    """A share b of the narrow band, which is the upper bound, and the rest of a count of ranges, which is the lower.

    Benasciutti and Tovo (2005).
    """
    band = band_of(m0, m1, m2, m4)
    first, second = band.alpha1, band.alpha2
    put_narrow_band(parts, band)
    if second > NARROWEST:
        return
    b = 1.112 * (1 - first) * (1 - second) * math.exp(2.11 * second) + first - second
    b = min((first - second) * b / (1 - second) ** 2, 1.0)
    put(parts, 0, b * band.crossings, ROOT2 * band.rms, RAYLEIGH)
    put(parts, 1, (1 - b) * band.peaks, ROOT2 * second * band.rms, RAYLEIGH)
