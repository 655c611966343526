"""The complex rule against closed forms."""

import math
import warnings
from dataclasses import replace

import numpy as np
import pytest

import fepost
from tests.support.cycles import STEEL, stress

HOT = replace(STEEL, creep_strength=200, creep_time=1000, creep_slope=5)
FAST = replace(STEEL, incubation_time=2e-3)


def complex_nesf(blocks, material, **options):
    return fepost.evaluate(blocks, material, "max-principal", rule="complex", **options)


def held(value, duration, repeats=1):
    return fepost.Block([stress(xx=value)], duration=duration, repeats=repeats)


def test_creep_alone_at_constant_stress():
    out = complex_nesf(held(150, 50, repeats=8), HOT, terms=["creep"])
    assert out.nesf == pytest.approx(150 / 200 * (400 / 1000) ** (1 / 5))
    assert out.life * 50 == pytest.approx(1000 * (200 / 150) ** 5)


def test_creep_adds_over_blocks_by_robinsons_rule():
    parts = np.array([0.75**5 * 0.4, 1.25**5 * 0.03])
    out = complex_nesf([held(150, 400), held(250, 30)], HOT, terms=["creep"])
    assert (out.nesf, out.damage) == pytest.approx((parts.sum() ** 0.2, parts.sum()))
    assert out.block_share == pytest.approx(parts / parts.sum())


def test_creep_along_a_ramp_takes_the_von_mises_stress():
    ramp = fepost.Block([stress(), stress(xy=120)], times=[0, 600], repeats=1)
    assert complex_nesf(ramp, HOT, terms=["creep"]).nesf == pytest.approx(120 * 3**0.5 / 200 * (0.6 / 6) ** 0.2)


@pytest.mark.parametrize("width", [0.1e-3, 0.5e-3, 2e-3, 7e-3])
def test_a_square_pulse_counts_by_its_share_of_the_incubation_time(width):
    history = [stress(xx=value) for value in (0, 0, 1200, 1200, 0, 0)]
    pulse = fepost.Block(history, times=[0, 1e-3, 1e-3, 1e-3 + width, 1e-3 + width, 0.02], repeats=1)
    assert complex_nesf(pulse, FAST, terms=["dynamic"]).nesf == pytest.approx(1200 / 900 * min(width / 2e-3, 1))
    assert complex_nesf(pulse, FAST, terms=["instant"]).nesf == pytest.approx(1200 / 900)


def test_a_triangular_pulse_is_averaged_over_the_window_round_its_peak():
    pulse = fepost.Block([stress(), stress(xx=900), stress(), stress()], times=[0, 4e-3, 8e-3, 0.02], repeats=1)
    assert complex_nesf(pulse, FAST, terms=["dynamic"]).nesf == pytest.approx(1 - 0.5e-3 / 4e-3, rel=1e-4)


def test_the_window_reaches_back_over_many_short_passes():
    assert complex_nesf(held(450, 1e-5, repeats=150), FAST, terms=["dynamic"]).nesf == pytest.approx(0.5 * 0.75)


@pytest.mark.parametrize("q", [1, 2, 0.5, math.inf])
def test_the_three_terms_combine_by_the_q_norm(q):
    """A triangular wave of ±300: the mean of |σ|⁵ is 300⁵/6."""
    wave = fepost.Block([stress(xx=300), stress(xx=-300)], duration=0.01, repeats=2e4)
    terms = [300 / 900, 300 / 200 * (200 / 6 / 1000) ** 0.2, 300 / 400 * (2e4 / 1e6) ** (1 / 8)]
    assert complex_nesf(wave, HOT, q=q).nesf == pytest.approx(np.linalg.norm(terms, q), rel=1e-6)


def test_an_overload_counts_with_the_fatigue_before_it_only():
    overload = fepost.Block([stress(xx=800), stress(xx=790)], repeats=1)
    cycles = fepost.Block([stress(xx=200), stress(xx=-200)], repeats=1e6)
    orders = [overload, cycles], [cycles, overload]
    with warnings.catch_warnings(action="ignore"):
        first, last = (complex_nesf(blocks, STEEL, transitions=False).nesf for blocks in orders)
    assert (first, last) == pytest.approx((800 / 900 + 5 / 400 * 1e-6 ** (1 / 8), 800 / 900 + 0.5))


def test_a_histogram_under_creep_is_refused_with_its_own_number():
    spectrum = fepost.Block([stress(xx=300)], histogram=[[2, 0, 10], [1, 0, 100]])
    with pytest.raises(fepost.InputError, match=r"block 2 has none.*A histogram or a sine cannot"):
        complex_nesf([held(100, 5), spectrum], HOT)


def test_creep_without_times_is_refused():
    with pytest.raises(fepost.InputError, match=r"block 1 has none.*duration"):
        complex_nesf([stress(xx=300), stress()], HOT)


@pytest.mark.parametrize("repeats", [1, 2, 1e6])
def test_the_first_pass_counts_although_later_ones_cancel_in_the_window(repeats):
    square = fepost.Block([stress(xx=s) for s in (800, 800, -800, -800)], times=[0, 1e-3, 1e-3, 2e-3], repeats=repeats)
    assert complex_nesf(square, FAST, terms=["dynamic"]).nesf == pytest.approx(400 / 900)


@pytest.mark.parametrize("passes", [1, 7, 1000])
def test_the_window_holds_one_block_while_the_next_goes_through_its_passes(passes):
    blocks = [held(800, 1e-3), held(400, 0.02 / passes, passes)]
    assert complex_nesf(blocks, FAST, terms=["dynamic"]).nesf == pytest.approx(600 / 900)


def test_a_stress_that_would_break_once_the_window_is_full_has_a_finite_life():
    assert 70 < complex_nesf(held(1000, 2e-5, 50), FAST, terms=["dynamic"]).life <= 90


def test_a_hold_without_repeats_is_pointed_out():
    with pytest.warns(fepost.InputWarning, match="add repeats = 1"):
        complex_nesf(held(150, 50, None), HOT, terms=["creep"])
