"""Seeded Gaussian factors on the terms of a block with a PSD."""

import math

import numpy as np
from scipy import fft

from fepost.arrays import Floats
from fepost.loading.vibration.excitation import Excitation

REACH = 3.2
"""The scattered states go up to about so many times the RMS."""
_PAIRS = 512
_SAMPLES_PER_CROSSING, _SAMPLES_PER_TOP = 10, 3
_LINES_AT_ONCE = 2**14


def scattered_states(excitation: Excitation) -> Floats:
    """Give factors (samples, terms) in no order, with just the terms' covariance.

    They stand for the block wherever fepost asks only how large its stress is.
    """
    variances = excitation.moments[0].diagonal()
    sizes = np.sqrt(np.where(variances > 0, variances, 1.0))
    values, axes = np.linalg.eigh(excitation.moments[0] / np.outer(sizes, sizes))
    noise = np.random.default_rng(1).normal(size=(max(_PAIRS, 2 * len(sizes)), len(sizes)))
    white = np.linalg.qr(noise).Q * math.sqrt(len(noise))
    half = (white * np.sqrt(values.clip(0)[::-1])) @ axes.T[::-1] * np.sqrt(variances.clip(0))
    return np.vstack([half, -half])


def gaussian_history(excitation: Excitation, samples: int, seed: int) -> tuple[Floats, float]:
    """Give factors (samples, terms) of a periodic record, and its length in seconds. Only the phases are random."""
    assert excitation.profile
    rate = max(_SAMPLES_PER_CROSSING * excitation.crossing_rate, _SAMPLES_PER_TOP * excitation.profile.band[1])
    frequencies = fft.rfftfreq(samples, 1 / rate)
    spectrum, generator = (
        np.zeros((len(excitation.transfer.direct), len(frequencies)), complex),
        np.random.default_rng(seed),
    )
    first, last = np.searchsorted(frequencies, excitation.profile.band).clip(1)
    for start in range(first, last, _LINES_AT_ONCE):
        own = frequencies[start : min(start + _LINES_AT_ONCE, last)]
        roots = excitation.spectral_roots(own)
        phases = np.exp(2j * math.pi * generator.random((len(own), roots.shape[2])))
        # Samples miss a peak by sinc(f/rate) on average, which is made up for here.
        sizes = samples * math.sqrt(frequencies[1] / 2) / np.sinc(own / rate)
        spectrum[:, start : start + len(own)] = np.einsum("lts,ls,l->tl", roots, phases, sizes)
    return np.ascontiguousarray(fft.irfft(spectrum, samples).T), samples / rate
