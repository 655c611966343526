"""The modes under a load that runs straight from sample to sample, integrated exactly from rest."""

import cmath
import math

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.jit.kernel import kernel, kernel_input
from fepost.loading.vibration.transfer import Transfer

_PEAK_ERROR = 0.005
"""Samples are put between the given ones until no peak can be missed by more than this share of the stress."""
_RING_DOWN = 3.0
"""After the last sample the load stays, until the modes have decayed by so many powers of e."""
_MOST_VALUES = 2**27


def modal_history(transfer: Transfer, times: Floats, loads: Floats, sizes: Floats) -> tuple[Floats, Floats]:
    """Give the factors on the terms (samples, terms), and their times. `sizes` weigh the terms' stresses."""
    moved = np.flatnonzero(transfer.forcing.any(axis=1))
    if not len(moved):
        return loads @ transfer.direct.T, times
    omega, damping = 2 * math.pi * transfer.frequencies[moved], transfer.damping[moved]
    forcing, weights = transfer.forcing[moved], sizes[moved]
    peaks, swings = np.zeros((2, len(moved)))
    for k in range(len(moved)):
        history = np.empty(len(times))
        swings[k] = _integrate(omega[k], damping[k], kernel_input(times), kernel_input(loads @ forcing[k]), history)
        peaks[k] = max(abs(history).max(), swings[k])
    # A swing of amplitude a is missed by at most a·(ω·step)²/8.
    step, allowed = 2 * math.pi / omega.min() / 8, _PEAK_ERROR * (weights * peaks).max()
    while (weights * swings * np.minimum((omega * step) ** 2 / 8, 1)).sum() > allowed:
        step *= 0.9
    is_notable = weights * swings >= allowed
    # A mode that is hardly damped rings on through the next pass, or is stopped: not for longer than 100 periods.
    ringing = np.minimum(_RING_DOWN / (damping * omega), 200 * math.pi / omega)[is_notable].max(initial=step)
    times, loads = np.append(times, times[-1] + ringing), np.vstack([loads, loads[-1]])
    pieces = np.ceil(np.diff(times) / step).clip(1)
    if pieces.sum() * len(sizes) > _MOST_VALUES:
        raise InputError(
            f"to follow the modes for {times[-1]:.4g} s takes {pieces.sum():.3g} samples of {len(sizes)} "
            "terms, which is "
            "too many. Check that the time is in seconds. Else take a shorter time_range, fewer modes, or a psd."
        )
    places = np.interp(np.arange(pieces.sum() + 1), np.append(0, pieces.cumsum()), np.arange(len(times)))
    times, *columns = (np.interp(places, np.arange(len(times)), own) for own in (times, *loads.T))
    loads = np.column_stack(columns)
    factors, history = loads @ transfer.direct.T, np.empty(len(times))
    for k, term in enumerate(moved):
        _integrate(omega[k], damping[k], kernel_input(times), kernel_input(loads @ forcing[k]), history)
        factors[:, term] += history
    return factors, times


@kernel
def _integrate(omega: float, damping: float, times: Floats, force: Floats, history: Floats) -> float:
    """Solve q″ + 2ζω·q′ + ω²·q = force, as z′ = λz + force with q = Im z/ω_d.

    Returns the greatest amplitude by which q swings about force/ω².
    """
    damped = omega * math.sqrt(1 - damping**2)
    root, z, swing = complex(-damping * omega, damped), 0j, 0.0
    history[0] = 0.0
    for t in range(1, len(times)):
        step = times[t] - times[t - 1]
        x = root * step
        if abs(x) < 1e-3:
            ramp = 0.5 + x * (1 / 6 + x * (1 / 24 + x / 120))
        else:
            ramp = (cmath.exp(x) - 1 - x) * x.conjugate() ** 2 * abs(x) ** -4
        constant = 1 + x * ramp
        z = (1 + x * constant) * z + step * (constant * force[t - 1] + ramp * (force[t] - force[t - 1]))
        history[t] = z.imag / damped
        swing = max(swing, abs(root * z + force[t]) / (omega * damped))
    return swing
