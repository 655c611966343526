"""The stress on a plane that an estimator takes, as weights on the state."""

import math
from typing import NamedTuple

from fepost.arrays import Floats, Ints
from fepost.jit.bound import Bound
from fepost.jit.kernel import inlined
from fepost.planes.measures import HYDROSTATIC_MAX, NORMAL_MAX, SHEAR_AMPLITUDE
from fepost.solvers.method import Method
from fepost.solvers.moments import RandomStress, typical_amplitude

Six = tuple[float, float, float, float, float, float]


class Signal(NamedTuple):
    """The stress that is estimated: shear·τ + normal·σn + pressure·σH."""

    shear: float
    normal: float
    pressure: float
    typical: float
    """The amplitude that does most damage, over the RMS."""


class Shaking(NamedTuple):
    stress: RandomStress
    at: Ints
    """(1,): the node that is being solved."""
    signal: Signal
    estimate: Bound
    exposures: Floats
    """Each block's duration times its repeats."""


def signal_of(method: Method) -> Signal:
    typical = typical_amplitude(method)
    if method.criterion.counts_normal_stress:
        return Signal(0.0, 1.0, 0.0, typical)
    knee = math.log(method.life_table.corners[-1])
    formula = method.criterion.polynomial(method.criterion.strength(method.material, knee))
    shear, normal, pressure = (
        float(formula.coefficient(own)) for own in (SHEAR_AMPLITUDE, NORMAL_MAX, HYDROSTATIC_MAX)
    )
    return Signal(1.0, normal / shear, pressure / shear, typical)


@inlined
def times(matrix: Floats, row: int, w: Six) -> float:
    own = matrix[row]
    return own[0] * w[0] + own[1] * w[1] + own[2] * w[2] + own[3] * w[3] + own[4] * w[4] + own[5] * w[5]  # type: ignore[no-any-return]


@inlined
def covariance(matrix: Floats, v: Six, w: Six) -> float:
    first = v[0] * times(matrix, 0, w) + v[1] * times(matrix, 1, w) + v[2] * times(matrix, 2, w)
    return first + v[3] * times(matrix, 3, w) + v[4] * times(matrix, 4, w) + v[5] * times(matrix, 5, w)


@inlined
def _sum(a: float, v: Six, b: float, w: Six, pressure: float) -> Six:
    first = a * v[0] + b * w[0], a * v[1] + b * w[1], a * v[2] + b * w[2]
    return (*first, a * v[3] + b * w[3], a * v[4] + b * w[4], b + pressure)


@inlined
def signal_weights(signal: Signal, moments: Floats, exposures: Floats, to_normal: Six, to_shear: Six) -> Six:
    """The shear may add to the normal stress with either sign. A narrow band's damage tells which is worse."""
    rest, lead, size = _sum(0.0, to_shear, signal.normal, to_normal, signal.pressure), 0.0, 0.0
    if not signal.shear:
        return rest
    if len(moments) == 1:
        # In one block, that is the sign with which the two go together, unless their frequencies differ much.
        lead = covariance(moments[0, 0], to_shear, rest)
        is_clear = lead * covariance(moments[0, 2], to_shear, rest) >= 0
        if is_clear:
            return _sum(math.copysign(1.0, lead), to_shear, signal.normal, to_normal, signal.pressure)
        lead = 0.0
    for side in (1.0, -1.0):
        w = _sum(side, to_shear, signal.normal, to_normal, signal.pressure)
        for block in range(len(moments)):
            m0, m2 = covariance(moments[block, 0], w, w), covariance(moments[block, 2], w, w)
            if m0 > 0 and m2 > 0:
                size = size or m0
                lead += side * exposures[block] * math.sqrt(m2 / m0) * (m0 / size) ** ((signal.typical**2 - 1) / 2)
    return _sum(math.copysign(1.0, lead), to_shear, signal.normal, to_normal, signal.pressure)
