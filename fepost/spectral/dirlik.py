"""Dirlik's estimator."""

from fepost.arrays import Floats
from fepost.jit.kernel import kernel
from fepost.spectral.amplitudes import EXPONENTIAL, NARROWEST, RAYLEIGH, ROOT2, band_of, put, put_narrow_band


@kernel
def estimate(m0: float, m1: float, m2: float, m4: float, parts: Floats) -> None:
    """An exponential and two Rayleigh distributions, fitted to simulated rainflow counts. Dirlik (1985)."""
    band = band_of(m0, m1, m2, m4)
    alpha = band.alpha2
    if alpha > NARROWEST:
        put_narrow_band(parts, band)
        return
    x = band.alpha1 * alpha
    d1 = 2 * (x - alpha**2) / (1 + alpha**2)
    r = (alpha - x - d1**2) / (1 - alpha - d1 + d1**2)
    d2 = (1 - alpha - d1 + d1**2) / (1 - r)
    d3 = 1 - d1 - d2
    q = 1.25 * d1  # Dirlik's 1.25·(α2 − D3 − D2·R)/D1, whose bracket is D1²
    put(parts, 0, band.peaks * d1, q * band.rms, EXPONENTIAL)
    put(parts, 1, band.peaks * d2, ROOT2 * abs(r) * band.rms, RAYLEIGH)
    put(parts, 2, band.peaks * d3, ROOT2 * band.rms, RAYLEIGH)
