"""S-N curves, seen through the life of a fully reversed cycle."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import fepost
from fepost import Material
from tests.support.cycles import LIMITS, STEEL, sinusoid

pytestmark = pytest.mark.filterwarnings("ignore:the S-N curve does not hold")

TABLE = [[1e3, 800], [1e5, 500], [2e6, 400]]


def life(material, criterion="max-principal", **amplitudes):
    """One block and two take different ways through the code."""
    cycle = sinusoid(**amplitudes)
    alone = fepost.evaluate(cycle, material, criterion).life
    halves = fepost.evaluate([fepost.Block(cycle, repeats=0.5)] * 2, material, criterion).life
    assert halves == pytest.approx(alone, rel=1e-4)
    return alone


def test_a_table_is_straight_between_its_points_in_log_log_axes():
    material, last = Material(sn_points=TABLE), math.log(20) / math.log(1.25)
    assert [life(material, xx=amplitude) for _, amplitude in TABLE] == pytest.approx([n for n, _ in TABLE])
    assert life(material, xx=math.sqrt(800 * 500)) == pytest.approx(1e4)
    assert life(material, xx=320) == pytest.approx(2e6 * 1.25 ** (2 * last - 1))


def test_a_table_that_ends_flat_has_a_true_limit():
    material = Material(sn_points=[*TABLE, [1e9, 400]])
    assert (life(material, xx=399), material.knee_cycles, material.fatigue_limit) == (math.inf, 2e6, 400)


@pytest.mark.filterwarnings("ignore:.*The ratio is clamped")
@pytest.mark.parametrize("criterion", ["findley", "matake", "dang-van"])
def test_tension_and_torsion_each_follow_their_own_curve(criterion):
    material = replace(STEEL, torsion_slope=11, torsion_knee_cycles=3e6)
    assert life(material, criterion, xx=480) == pytest.approx(1e6 / 1.2**8, rel=1e-3)
    assert life(material, criterion, xy=312) == pytest.approx(3e6 / 1.2**11, rel=1e-3)
    assert life(material, criterion, xy=240) == pytest.approx(3e6 * (260 / 240) ** 21, rel=1e-3)


def test_torsion_bends_at_its_knee_as_tension_does():
    material = replace(STEEL, slope_after_knee=22, torsion_slope=8)
    assert life(material, "crossland", xy=200) == pytest.approx(1e6 * 1.3**22)


def test_torsion_is_held_at_the_edge_of_a_criterions_range_with_a_warning():
    material = replace(STEEL, torsion_slope=30)  # τ₋₁/σ₋₁ falls below 0.5 at short lives
    with pytest.warns(fepost.InputWarning, match="torsion"):
        assert life(material, "findley", xy=400) == pytest.approx(1e6 / 2**8, rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*The ratio is clamped")
def test_a_cycle_that_two_curves_make_milder_with_life_keeps_its_worst_value():
    """Under pressure, Crossland's τa/τ₋₁ + (3/σ₋₁ − √3/τ₋₁)·σH falls once its second weight starts to grow."""
    material, cycles = replace(STEEL, torsion_slope=14), np.logspace(0, 6, 4000)
    tension = 400 * (1e6 / cycles) ** (1 / 8)
    torsion = np.maximum(260 * (1e6 / cycles) ** (1 / 14), tension / 3**0.5)
    nesf = 380 / torsion - 1000 * (3 / tension - 3**0.5 / torsion)
    out = fepost.evaluate(sinusoid(xy=380) + np.array([-1000.0] * 3 + [0] * 3), material, "crossland")
    assert nesf[-1] < 1 < nesf.max()
    assert (out.nesf, out.life) == pytest.approx((nesf.max(), cycles[(nesf >= 1).argmax()]), rel=5e-3)


def test_survival_probability_shifts_life_by_the_scatter():
    shifted = replace(STEEL, scatter=0.2, survival_probability=0.975)
    assert life(shifted, xx=500) == pytest.approx(1e6 * 0.8**8 * 10 ** (-1.959964 * 0.2))
    median, safe = Material(sn_points=TABLE), Material(sn_points=TABLE, scatter=0.2, survival_probability=0.975)
    assert max(life(safe, xx=s) / life(median, xx=s) for s in (420, 600)) == pytest.approx(10 ** (-1.959964 * 0.2))


def test_without_run_outs_the_fit_is_the_least_squares_line():
    amplitudes = np.repeat([600.0, 540, 480, 440], 4)
    cycles = 1e6 * (400 / amplitudes) ** 8 * 10 ** np.random.default_rng(0).normal(0, 0.15, 16)
    line, fitted = stats.linregress(np.log10(amplitudes), np.log10(cycles)), Material.fit(amplitudes, cycles)
    residuals = np.log10(cycles) - line.intercept - line.slope * np.log10(amplitudes)
    assert (fitted.slope, fitted.scatter) == pytest.approx((-line.slope, residuals.std(ddof=2)), rel=1e-4)
    assert life(fitted, xx=520) == pytest.approx(10**line.intercept * 520**line.slope, rel=1e-4)


def test_run_outs_keep_the_fit_from_being_biased():
    rng = np.random.default_rng(1)
    amplitudes = rng.uniform(380, 560, 600)
    cycles = 1e6 * (400 / amplitudes) ** 8 * 10 ** rng.normal(0, 0.25, 600)
    stopped = cycles > 7e5
    fitted = Material.fit(amplitudes, np.minimum(cycles, 7e5), stopped)
    assert (fitted.slope, fitted.scatter) == pytest.approx((8, 0.25), rel=0.06)
    assert Material.fit(amplitudes[~stopped], cycles[~stopped]).slope < 6.7


def test_the_fit_finds_a_knee_that_the_tests_show():
    rng = np.random.default_rng(2)
    amplitudes = rng.uniform(300, 620, 400)
    levels = amplitudes / 400 / 10 ** rng.normal(0, 0.1 / 8, 400)
    cycles = 1e6 * levels ** -np.where(levels > 1, 8, 15)
    fitted = Material.fit(amplitudes, np.minimum(cycles, 3e7), cycles > 3e7)
    assert (fitted.fatigue_limit, fitted.slope) == pytest.approx((400, 8), rel=0.03)
    assert fitted.knee_cycles == pytest.approx(1e6, rel=0.25)


def test_an_estimate_runs_from_nine_tenths_of_the_ultimate_strength_and_says_what_it_is():
    guess = Material.estimate(800)
    assert (guess.fatigue_limit, guess.torsion_limit) == pytest.approx((360, 360 / 3**0.5))
    with pytest.warns(fepost.InputWarning, match="estimate"):
        assert life(guess, xx=720) == pytest.approx(1e3)
        assert life(Material.estimate(800, fatigue_limit=300, knee_cycles=1e7), xx=720) == pytest.approx(1e3)


def test_built_in_materials_carry_their_sources():
    detail = Material.built_in("ec3-160")
    assert life(detail, xx=80) == pytest.approx(2e6) and life(detail, xx=32) == math.inf
    assert "EN 1993-1-9" in detail.source and "Morel" in Material.built_in("30NCD16").source


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Material(sn_points=[[1e4, 400], [1e6, 500]]), "must fall"),
        (lambda: Material(sn_points=[[620, 1e4], [400, 1e6]]), "cycles, then amplitude"),
        (lambda: Material(sn_points=TABLE, slope=8), "exclude each other"),
        (lambda: Material(sn_points=TABLE, fatigue_limit=350), "makes it 400"),
        (lambda: Material(**LIMITS, torsion_slope=9), "curve for tension"),
        (lambda: replace(STEEL, survival_probability=0.9), "scatter"),
        (lambda: replace(STEEL, survival_probability=97.5, scatter=0.2), "write 0.975"),
        (lambda: Material.fit([500, 450], [1e5, 3e5]), "three failures"),
        (lambda: Material.fit([500, 450, 420], [1e5, 3e5]), "one value for each test"),
        (lambda: Material.fit([1e5, 3e5, 6e5], [500, 450, 420]), "amplitudes first"),
        (lambda: Material.estimate(8e8), "in MPa"),
        (lambda: Material.estimate(800, "stel"), 'Did you mean "steel"'),
        (lambda: Material.built_in("25CrMo"), "Choose from: 25CrMo4"),
    ],
)
def test_a_curve_that_cannot_be_is_refused(make, message):
    with pytest.raises(fepost.InputError, match=message):
        make()
