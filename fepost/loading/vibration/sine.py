"""A sine dwell or sweep as steady cycles at a series of frequencies."""

import math

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.loading.vibration.excitation import Excitation
from fepost.loading.vibration.transfer import gauss_points

_DWELL_SAMPLES, _SWEEP_SAMPLES = 72, 24


def sine_cycles(excitation: Excitation, sweep: str | None, sizes: Floats) -> tuple[Floats, Floats]:
    """Give the factors (cycles, samples, terms), and how often each cycle occurs. `sizes` weigh the terms' stresses."""
    profile = excitation.profile
    assert profile
    low, high = profile.frequencies[[0, -1]]
    if (sweep is None) != (low == high):
        raise InputError(
            f"{profile.source} has {len(profile.frequencies)} rows. A dwell has one; a sweep has several, and sweep = "
            '"log" or "linear".'
        )
    if sweep == "log" and low == 0:
        raise InputError(f"a logarithmic sweep cannot start from 0 Hz. Correct the first row of {profile.source}.")
    frequencies, seconds = profile.frequencies, np.ones(1)
    if sweep:
        frequencies, widths = gauss_points(excitation.transfer.edges(profile.frequencies, 4, 0.6), 3)
        seconds = widths / (frequencies * math.log(high / low) if sweep == "log" else high - low)
    amplitudes = np.einsum("ltc,lc->lt", excitation.transfer.at(frequencies), profile.at(frequencies))
    # Each cycle starts where its stress is greatest, so that a sample lies on the peak.
    amplitudes *= np.exp(-0.5j * np.angle(((amplitudes * sizes) ** 2).sum(axis=1, keepdims=True)))
    samples = _SWEEP_SAMPLES if sweep else _DWELL_SAMPLES
    turns = np.exp(2j * math.pi * np.arange(samples) / samples)[:, np.newaxis]
    return (amplitudes[:, np.newaxis] * turns).real, excitation.duration * seconds * frequencies
