"""Spectral damage by plain NumPy and SciPy, and small shaken models."""

import json
import math

import numpy as np
from scipy import special

import fepost
from tests.support.places import DATA, MESHES

ARM = MESHES / "shaker_arm.frd.gz"
REFERENCE = json.loads((DATA / "shaker_arm.json").read_text())
ALUMINIUM = fepost.Material(**REFERENCE["material"])
UNIAXIAL = [[1.0, 0, 0, 0, 0, 0]]
NARROW = [[99.9, 2000], [100.1, 2000]]
"""An RMS of 20 at 100 Hz."""
LINES = np.arange(600.0)
TWO_PEAKS = np.column_stack([LINES, 1.0 * (abs(LINES - 40) <= 20) + 0.2 * (abs(LINES - 400) <= 100)])


def shaken_arm(**keys):
    usual = {"psd": REFERENCE["psd"], "channels": {"g": {"base": REFERENCE["base"], "scale": 9810}}}
    return fepost.Block(**usual | {"damping": 0.02, "duration": 3600} | keys)


def run_arm(blocks, criterion="max-principal", results=ARM, material=ALUMINIUM, check=None, **options):
    analysis = fepost.Analysis(criterion, name="a", **{"verify": False} | options)
    blocks = [blocks] if isinstance(blocks, fepost.Block) else blocks
    return fepost.run(fepost.Job(results=results, material=material, blocks=blocks, analyses=[analysis], check=check))


def dirlik(m0, m1, m2, m4, slope):
    """Give the sum of amplitude^slope per second."""
    alpha1, alpha2 = m1 / np.sqrt(m0 * m2), m2 / np.sqrt(m0 * m4)
    x = alpha1 * alpha2
    d1 = 2 * (x - alpha2**2) / (1 + alpha2**2)
    r = (alpha2 - x - d1**2) / (1 - alpha2 - d1 + d1**2)
    d2 = (1 - alpha2 - d1 + d1**2) / (1 - r)
    d3 = 1 - d1 - d2
    q = 1.25 * (alpha2 - d3 - d2 * r) / d1
    rayleigh = 2 ** (slope / 2) * math.gamma(1 + slope / 2)
    sums = d1 * q**slope * math.gamma(1 + slope) + rayleigh * (d2 * abs(r) ** slope + d3)
    return np.sqrt(m4 / m2) * m0 ** (slope / 2) * sums


def narrow_band_damage(rms, cycles, limit, knee, before, after):
    """Split the gamma function at the knee."""
    at_knee, scale = limit**2 / (2 * rms**2), math.sqrt(2) * rms / limit
    total = scale**before * math.gamma(1 + before / 2) * special.gammaincc(1 + before / 2, at_knee)
    if math.isfinite(after):
        total += scale**after * math.gamma(1 + after / 2) * special.gammainc(1 + after / 2, at_knee)
    return cycles * total / knee


def resolved_moments(stress, frequencies, transfer, density, weights):
    """Give the moments (4, weights) of weights·stress, for modal stresses (modes, 6) and a transfer (lines, modes)."""
    signals = transfer @ stress
    matrices = [
        np.trapezoid(
            (density * frequencies**k)[:, None, None] * (signals[:, :, None] * signals[:, None].conj()).real,
            frequencies,
            axis=0,
        )
        for k in (0, 1, 2, 4)
    ]
    return np.array([((weights @ own) * weights).sum(axis=1) for own in matrices])


def resolvers(a, b):
    """Give the weights on xx, yy, zz, xy, yz, xz that make a·σ·b."""
    outer = a[:, :, None] * b[:, None]
    both = outer + outer.transpose(0, 2, 1)
    return both[:, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]] * [0.5, 0.5, 0.5, 1, 1, 1]


def one_mode(stress=UNIAXIAL, frequency=100.0, damping=0.02, **keys):
    """A mode whose static response to a channel of 1 is the stress itself."""
    channels = {"a": {"modal_forces": [(2 * math.pi * frequency) ** 2]}}
    return fepost.Block(stress, frequencies=[frequency], damping=damping, channels=channels, **keys)
