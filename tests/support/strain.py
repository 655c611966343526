"""Strain-life the slow way, with no code of fepost: for expected values."""

import json

import numpy as np
from scipy.optimize import brentq

import fepost
from tests.support.cycles import matrices
from tests.support.places import DATA

LIVES, NOTCHES = (json.loads((DATA / f"{name}.json").read_text()) for name in ("strain_life", "notch_plasticity"))
KEYS = LIVES["material"]
SAE_1045 = fepost.Material(**KEYS)
SAE_1045_TOML = "".join(f"{key} = {value}\n" for key, value in KEYS.items())
STRAIN_CRITERIA = ["brown-miller", "fatemi-socie", "swt", "principal-strain"]
E, NU, K, N, SIGMA_F, B, EPS_F, C = 204000, 0.3, 1258, 0.208, 948, -0.092, 0.26, -0.445
YIELD = K * 0.002**N
CASES = {
    case["name"]: {key: np.array(case[key]) for key in ("elastic_stress", "stress", "strain")}
    for case in NOTCHES["cases"]
}


def axial(values):
    return np.outer(values, [1, 0, 0, 0, 0, 0])


def on_curve(stress):
    return stress / E + (stress / K) ** (1 / N)


def neuber(elastic):
    """The true stress and strain on first loading to a positive elastic stress."""
    stress = brentq(lambda s: s * on_curve(s) - elastic**2 / E, 0, elastic * (1 + 1e-9))
    return stress, on_curve(stress)


def masing(elastic):
    """The true stress and strain (samples, 2) along one axis from rest, by a stack of open reversals."""
    stack, found, before = [], [], (0.0, 0.0, 0.0)
    for level in elastic:
        origin = stack[-1][0] if stack else 0.0
        if (level - before[0]) * (before[0] - origin) < 0:
            stack.append(before)
        while stack:
            closing = stack[-2][0] if len(stack) > 1 else -stack[0][0]
            if abs(level - stack[-1][0]) < abs(closing - stack[-1][0]):
                break
            del stack[-2:]
        start, factor = (stack[-1], 2) if stack else ((0.0, 0.0, 0.0), 1)
        step = level - start[0]
        change = np.sign(step) * factor * np.array(neuber(abs(step) / factor) if step else (0, 0))
        before = (level, *(start[1:] + change))
        found.append(before[1:])
    return np.array(found)


def life_where(equation):
    """The life at which a falling function of the elastic and the plastic strain amplitude is 0."""

    def excess(log_life):
        reversals = 2 * np.exp(log_life)
        return equation(SIGMA_F / E * reversals**B, EPS_F * reversals**C)

    return np.exp(brentq(excess, -10, 140)) if excess(140) < 0 else np.inf


def swt_life(peak, amplitude):
    return life_where(lambda elastic, plastic: E * elastic * (elastic + plastic) - peak * amplitude)


def brown_miller_life(shear, normal, mean):
    a, b = ((1 - nu) / 2 + (1 + nu) * 5**0.5 / 2 for nu in (NU, 0.5))
    return life_where(
        lambda elastic, plastic: a * elastic * (1 - 1.382 * mean / SIGMA_F) + b * plastic - shear - normal
    )


def spans(signal):
    """Rainflow on a repeating signal, by taking out the smallest range again and again.

    Gives each cycle's range, and the places at which to read any other signal during it.
    """
    start = signal.argmax()
    places = start + np.arange(len(signal) + 1)
    values = signal[places % len(signal)]
    turns = [
        0,
        *(t for t in range(1, len(signal)) if (values[t] - values[t - 1]) * (values[t + 1] - values[t]) < 0),
        len(signal),
    ]
    while len(turns) > 2:
        ranges = np.abs(np.diff(values[turns]))
        k = next(
            k for k in range(len(ranges) - 1) if ranges[k + 1] >= ranges[k] and (k == 0 or ranges[k - 1] > ranges[k])
        )
        first, second = turns[k : k + 2]
        end = next(
            t for t in range(second, len(values)) if (values[t] - values[first]) * (values[first] - values[second]) >= 0
        )
        last = end - 1 + (values[first] - values[end - 1]) / (values[end] - values[end - 1])
        yield ranges[k], start + np.append(np.arange(first, end), last)
        del turns[k : k + 2]


def counted_damage(criterion, stress, strain, normal, direction=None):
    """Miner's sum for one pass on one plane, by swt or by brown-miller."""
    on_plane = [matrices(own) @ normal @ normal for own in (stress, strain)]
    counted, damage = on_plane[1] if criterion == "swt" else 2 * matrices(strain) @ normal @ direction, 0.0
    for size, places in spans(counted):
        stresses, strains = (np.interp(places, np.arange(3 * len(own)), np.tile(own, 3)) for own in on_plane)
        if criterion == "swt":
            damage += 1 / swt_life(stresses.max(), size / 2)
        else:
            damage += 1 / brown_miller_life(
                size / 2, min(np.ptp(strains) / 2, 10 * size), (stresses.max() + stresses.min()) / 2
            )
    return damage


def hooke(stress):
    return ((1 + NU) * stress - NU * stress[..., :3].sum(axis=-1, keepdims=True) * [1, 1, 1, 0, 0, 0]) / E
