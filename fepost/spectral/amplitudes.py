"""What every estimator takes and gives.

It takes the moments m0, m1, m2 and m4 of a one-sided PSD in Hz. It gives up to three Weibull distributions of
amplitude, each with a rate of cycles per second: a share exp(−(x/scale)^shape) of them is above x. So any S-N curve
can be summed over them.
"""

import math
from typing import NamedTuple

from fepost.arrays import Floats
from fepost.jit.kernel import inlined

PARTS = 3
RATE, SCALE, SHAPE = range(3)
"""The columns of a part. With an infinite shape, all its amplitudes are the scale."""
EXPONENTIAL, RAYLEIGH, ROOT2 = 1.0, 2.0, math.sqrt(2)
NARROWEST = 1 - 1e-6
"""From this irregularity on, the formulas for a wide band are 0/0, and the narrow band holds."""


class Band(NamedTuple):
    rms: float
    crossings: float
    peaks: float
    """These two are per second: ν0, upwards through the mean, and νp."""
    alpha1: float
    alpha2: float
    """The second is the irregularity, ν0/νp."""


@inlined
def band_of(m0: float, m1: float, m2: float, m4: float) -> Band:
    rms, crossings, peaks = math.sqrt(m0), math.sqrt(m2 / m0), math.sqrt(m4 / m2)
    alpha2 = min(crossings / peaks, 1.0)
    return Band(rms, crossings, peaks, min(max(m1 / m0 / crossings, alpha2), 1.0), alpha2)


@inlined
def put(parts: Floats, row: int, rate: float, scale: float, shape: float) -> None:
    parts[row, RATE], parts[row, SCALE], parts[row, SHAPE] = rate, scale, shape


@inlined
def put_narrow_band(parts: Floats, band: Band) -> None:
    for row in range(PARTS):
        put(parts, row, 0.0 if row else band.crossings, ROOT2 * band.rms, RAYLEIGH)
