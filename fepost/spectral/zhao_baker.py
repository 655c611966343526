"""Zhao and Baker's estimator."""

import math

from fepost.arrays import Floats
from fepost.jit.kernel import kernel
from fepost.spectral.amplitudes import RAYLEIGH, ROOT2, band_of, put


@kernel
def estimate(m0: float, m1: float, m2: float, m4: float, parts: Floats) -> None:
    """A Weibull distribution for the small cycles, and Rayleigh's for the large ones. Zhao and Baker (1992).

    Below an irregularity of 0.13, their weight passes 1 and would leave out the large cycles. The narrow band's rate of
    them is taken there instead.
    """
    band = band_of(m0, m1, m2, m4)
    a, beta = 8 - 7 * band.alpha2, 1.1 + 9 * max(band.alpha2 - 0.9, 0.0)
    scale = a ** (-1 / beta)
    w = (1 - band.alpha2) / (1 - math.sqrt(2 / math.pi) * math.gamma(1 + 1 / beta) * scale)
    w = w if w < 1 else 1 - band.alpha2
    put(parts, 0, band.peaks * w, scale * band.rms, beta)
    put(parts, 1, band.peaks * (1 - w), ROOT2 * band.rms, RAYLEIGH)
    put(parts, 2, 0.0, band.rms, RAYLEIGH)
