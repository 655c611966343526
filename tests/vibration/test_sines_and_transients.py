"""Dwells, sweeps and modal transients against closed forms and SciPy's integrator."""

import math

import numpy as np
import pytest
from scipy import integrate, signal

import fepost
from tests.support.cycles import STEEL
from tests.support.vibration import UNIAXIAL, one_mode

STRAIGHT = fepost.Material(fatigue_limit=400, knee_cycles=1e6, slope=6, slope_after_knee=6)
pytestmark = pytest.mark.filterwarnings("ignore:the modes end")


def gain(frequency, damping=0.02):
    return 1 / math.hypot(1 - (frequency / 100) ** 2, 2 * damping * frequency / 100)


@pytest.mark.parametrize("frequency", [30, 100, 103])
def test_a_dwell(frequency):
    out = fepost.evaluate(one_mode(sine=[[frequency, 15]], duration=7200), STRAIGHT, "max-principal")
    assert out.damage == pytest.approx(7200 * frequency * (15 * gain(frequency) / 400) ** 6 / 1e6, rel=1e-3)
    assert out.life == pytest.approx(2 / out.damage)


@pytest.mark.parametrize("sweep", ["log", "linear"])
@pytest.mark.parametrize("damping", [0.002, 0.05])
def test_a_sweep_through_one_resonance(sweep, damping):
    block = one_mode(damping=damping, sine=[[10, 2], [1000, 2]], sweep=sweep, duration=600, repeats=3)
    out = fepost.evaluate(block, STRAIGHT, "max-principal")
    # For light damping, the sixth power of the gain has the area Q⁶·ζ·fn·3π/8.
    per_hertz = 1800 / math.log(100) if sweep == "log" else 1800 * 100 / 990
    closed_form = per_hertz * (2 / (2 * damping) / 400) ** 6 * damping * 100 * 3 * math.pi / 8 / 1e6
    assert out.damage == pytest.approx(closed_form, rel=0.5 * damping + 1e-3)

    def damage(f):
        return per_hertz * (1 if sweep == "log" else f / 100) * (2 * gain(f, damping) / 400) ** 6 / 1e6

    assert out.damage == pytest.approx(
        integrate.quad(damage, 10, 1000, points=[99, 100, 101], epsabs=0, limit=300)[0], rel=1e-3
    )


def test_a_sudden_load_overshoots():
    """Two samples describe it, so all that matters lies between them. Each swing is smaller by the decrement."""
    block = one_mode(loads={"time": [0, 1], "a": [300, 300]})
    peaks = 300 - 300 * (-math.exp(-math.pi * 0.02 / math.sqrt(1 - 0.02**2))) ** np.arange(200)
    ranges, _, counts = fepost.rainflow(peaks).T
    expected = (counts * (ranges / 800) ** 6).sum() / 1e6
    out = fepost.evaluate(block, STRAIGHT, "max-principal", mean_stress="none")
    assert out.nesf == pytest.approx(expected ** (1 / 6), rel=5e-3)


def test_a_short_pulse_rings_on_after_the_record():
    out = fepost.evaluate(one_mode(loads={"time": [0, 1e-5, 2e-5], "a": [0, 1e5, 0]}), STEEL, "max-principal")
    assert out.normal_stress_max == pytest.approx(200 * math.pi * math.exp(-0.02 * math.pi / 2), rel=6e-3)


def test_a_measured_base_acceleration_on_uneven_times():
    rng = np.random.default_rng(0)
    times, loads = np.cumsum(np.append(0, rng.integers(1, 4, 600))) * 5e-4, np.append(rng.normal(size=600), 0) * 3e7
    stress, factors, natural = np.outer([1, -3], UNIAXIAL), np.array([[0, 0, 1.2], [0, 0, -2.0]]), [90.0, 410.0]
    fine = np.arange(0, times[-1] + 0.3, 2.5e-5)
    history = 0
    for own, gamma, frequency in zip(stress[:, 0], factors[:, 2], natural, strict=True):
        omega = 2 * math.pi * frequency
        system = signal.lti([-gamma], [1, 0.06 * omega, omega**2])
        history += own * signal.lsim(system, np.interp(fine, times, loads), fine)[1]
    ranges, _, counts = fepost.rainflow(history).T
    keys = {"frequencies": natural, "participation": factors, "damping": 0.03, "channels": {"z": {"base": [0, 0, 1]}}}
    with pytest.warns(fepost.InputWarning, match="model's mass"):
        block = fepost.Block(stress, loads={"time": times, "z": loads}, **keys)
        out = fepost.evaluate(block, STRAIGHT, "max-principal", mean_stress="none")
    assert out.nesf == pytest.approx(((counts * (ranges / 800) ** 6).sum() / 1e6) ** (1 / 6), rel=3e-3)
