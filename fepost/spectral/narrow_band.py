"""The narrow-band estimator."""

from fepost.arrays import Floats
from fepost.jit.kernel import kernel
from fepost.spectral.amplitudes import band_of, put_narrow_band


@kernel
def estimate(m0: float, m1: float, m2: float, m4: float, parts: Floats) -> None:
    """A cycle for each upward crossing, with Rayleigh's amplitudes. Miles (1954); Bendat (1964).

    It is never below the rainflow damage of one Gaussian stress on a straight S-N line.
    """
    put_narrow_band(parts, band_of(m0, m1, m2, m4))
