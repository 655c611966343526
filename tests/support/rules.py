"""The accumulation rules as their papers state them, cycle by cycle. Nothing is shared with fepost's."""

import math
from typing import NamedTuple

import numpy as np

import fepost
from tests.support.cycles import stress


class Curve(NamedTuple):
    """With a short knee, so that every cycle can be listed. Means follow Goodman's line."""

    after_knee: float
    limit: float = 400
    knee: float = 300
    slope: float = 6
    ultimate: float = 1900

    def material(self):
        return fepost.Material(
            fatigue_limit=self.limit,
            knee_cycles=self.knee,
            slope=self.slope,
            slope_after_knee=self.after_knee,
            ultimate_strength=self.ultimate,
        )

    def strength(self, cycles):
        return self.limit * (self.knee / cycles) ** np.where(cycles <= self.knee, 1 / self.slope, 1 / self.after_knee)

    def reversed_amplitude(self, amplitude, mean):
        return amplitude / np.maximum(1 - mean / self.ultimate, 1e-12)

    def life(self, amplitude, mean):
        level = self.reversed_amplitude(amplitude, mean) / self.limit
        return self.knee * level ** -np.where(level >= 1, self.slope, self.after_knee)


def uniaxial(amplitude, mean=0.0, **keys):
    return fepost.Block([stress(xx=mean + amplitude), stress(xx=mean - amplitude)], **keys)


def miner(curve, amplitudes, means):
    return (1 / curve.life(amplitudes, means)).sum()


def marin(curve, amplitudes, means, exponent):
    amplitudes = curve.reversed_amplitude(amplitudes, means)
    return ((amplitudes / amplitudes.max()) ** exponent).sum() / curve.life(amplitudes.max(), 0)


def pavlov(curve, amplitudes, means):
    peaks = np.minimum((amplitudes + means) / curve.ultimate, 1)
    return (np.cumsum((1 - peaks) / curve.life(amplitudes, means)) + peaks).max()


def serensen_kogaev(curve, amplitudes, means):
    amplitudes, half = curve.reversed_amplitude(amplitudes, means), curve.limit / 2
    if amplitudes.max() <= curve.limit:
        return 0.0
    allowed = max((amplitudes[amplitudes > half].mean() - half) / (amplitudes.max() - half), 0.1)
    return (1 / curve.life(amplitudes[amplitudes > curve.limit], 0)).sum() / allowed


def sequence(curve, amplitudes, means, exponent):
    ages = np.subtract.outer(*2 * [np.arange(len(amplitudes))]) + 1.0  # (instant, cycle)

    def power(age):
        return (age > 0) * (amplitudes / curve.strength(np.maximum(age, 1)) + means / curve.ultimate) ** exponent

    return (power(ages) - power(ages - 1)).sum(axis=1).max() ** (1 / exponent)


def nesf(rule, curve, blocks, **options):
    """From blocks (amplitude, mean, repeats): 1 over the first load at which the rule's left side reaches 1."""
    amplitudes, means = (np.repeat([1.0 * b[k] for b in blocks], [b[2] for b in blocks]) for k in (0, 1))
    if rule == "sequence":
        return sequence(curve, amplitudes, means, **options)
    side, low, step = globals()[rule.replace("-", "_")], 0.2, 1.002
    with np.errstate(over="ignore", divide="ignore"):
        for _ in range(4):
            while side(curve, low * step * amplitudes, low * step * means, **options) < 1:
                low *= step
            step = math.pow(step, 1 / 30)
    return 1 / low
