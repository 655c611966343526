"""Which samples belong to a counted cycle, and which cycles count."""

import numpy as np
import pytest

import fepost
from tests.support.cycles import STEEL, rotations, sinusoid, stress, turned

pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")

PRESSURE = stress(xx=1, yy=1, zz=1)


def counted(history, repeats=1e6):
    return fepost.Block(history, counting="rainflow", repeats=repeats)


def twisted(shear, pressure):
    return np.outer(shear, stress(xy=1)) + np.outer(pressure, PRESSURE)


def crossland(shear, pressure):
    return shear / 260 + (3 / 400 - 3**0.5 / 260) * pressure


def test_an_inner_cycle_does_not_take_the_highest_pressure_from_the_outer_one():
    out = fepost.evaluate(counted(twisted([250, -40, 40, -41, -250], [0, 0, 200, 0, 0])), STEEL, "crossland")
    assert out.damage == pytest.approx(crossland(250, 200) ** 8 + crossland(40, 200) ** 15)


@pytest.mark.parametrize("shift", range(6))
def test_a_plateau_may_run_over_the_end_of_the_pass(shift):
    history = np.roll(twisted([200] * 3 + [-200] * 3, [0, 300, 0, 0, 0, 0]), shift, axis=0)
    assert fepost.evaluate(counted(history), STEEL, "crossland").nesf == pytest.approx(crossland(200, 300))
    assert fepost.evaluate(counted(history), STEEL, "matake").nesf == pytest.approx(200 / 260 + 1.5 - 300 / 260, 1e-3)


def test_equal_peaks_are_paired_alike_in_all_axes():
    angle = np.arange(160) * np.pi / 80
    history = np.outer(np.cos(4 * angle), stress(xy=250)) + np.outer(np.cos(angle), stress(xx=200))
    damage = fepost.evaluate(counted(turned(history, rotations(12))), STEEL, "crossland").damage
    assert damage == pytest.approx(damage[0], rel=1e-5)


def test_a_long_ring_down_is_counted_in_full():
    amplitudes = np.linspace(300, 100, 3000)
    history = twisted(np.column_stack([amplitudes, -amplitudes]).ravel(), np.zeros(6000))
    damage = ((amplitudes / 260) ** np.where(amplitudes > 260, 8, 15)).sum() / 1e6
    assert fepost.evaluate(counted(history, 1), STEEL, "crossland").damage == pytest.approx(damage, rel=1e-4)


@pytest.mark.parametrize("counting", ["cycle", "rainflow"])
@pytest.mark.parametrize(("ripple", "gated"), [(14, True), (16, False)])
def test_the_gate_is_a_twentieth_of_the_greatest_shear_range_of_any_block(counting, ripple, gated):
    large = fepost.Block(sinusoid(4, xx=300), counting=counting, repeats=1e6)
    damage = fepost.evaluate([large, counted(sinusoid(4, xx=ripple) + stress(xx=700), 1e9)], STEEL).damage
    assert (damage == pytest.approx(0.75**15, rel=1e-3)) == gated


@pytest.mark.parametrize(
    "options",
    [{"rule": "pavlov"}, {"rule": "pavlov", "criterion": "crossland"}]
    + [{"criterion": "max-principal", "mean_stress": "goodman", "rule": rule} for rule in ("miner", "sequence")],
    ids=str,
)
def test_a_block_without_cycles_still_breaks_the_point_above_its_ultimate_strength(options):
    out = fepost.evaluate([counted(sinusoid(4, xx=300), 1e3), counted([stress(xx=950)] * 3, 1)], STEEL, **options)
    assert out.life == 0 and out.nesf >= 950 / 900 * (1 - 1e-6)
