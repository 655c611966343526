"""Steinberg's three bands."""

import math

from fepost.arrays import Floats
from fepost.jit.kernel import kernel
from fepost.spectral.amplitudes import band_of, put


@kernel
def estimate(m0: float, m1: float, m2: float, m4: float, parts: Floats) -> None:
    """68.3%, 27.1% and 4.33% of the cycles, at one, two and three times the RMS. Steinberg (2000)."""
    band = band_of(m0, m1, m2, m4)
    put(parts, 0, 0.683 * band.crossings, band.rms, math.inf)
    put(parts, 1, 0.271 * band.crossings, 2 * band.rms, math.inf)
    put(parts, 2, 0.0433 * band.crossings, 3 * band.rms, math.inf)
