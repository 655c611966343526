from collections import Counter

import numpy as np
import pytest
import rainflow as package

import fepost
from tests.support.cycles import STEEL, stress

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def totals(rows):
    found = Counter()
    for size, mean, count in rows:
        found[round(size, 9), round(mean, 9)] += count * (size > 0)
    return +found


def by_package(signal, residue):
    signal = list(signal)
    if residue == "closed":
        peak = signal.index(max(signal))
        signal = signal[peak:] + signal[: peak + 1]
    return totals(row[:3] for row in package.extract_cycles([*signal, signal[-1]]))


def signals():
    rng = np.random.default_rng(0)
    for length in rng.integers(3, 90, 150):
        yield rng.normal(size=length)
        yield rng.integers(-3, 4, length)  # plateaus and equal ranges
        yield np.repeat(rng.normal(size=length).cumsum().round(1), rng.integers(1, 4, length))


def test_the_example_of_astm_e1049():
    by_range = Counter()
    for size, _, count in fepost.rainflow(ASTM, "half"):
        by_range[size] += count
    assert by_range == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
    assert sorted(fepost.rainflow(ASTM)[:, [0, 2]].tolist()) == [[3, 1], [4, 1], [7, 1], [9, 1]]


@pytest.mark.parametrize("residue", ["closed", "half"])
def test_random_signals_and_plateaus_agree_with_the_rainflow_package(residue):
    for signal in signals():
        assert totals(fepost.rainflow(signal, residue)) == by_package(signal, residue)


@pytest.mark.filterwarnings("ignore::fepost.InputWarning")
@pytest.mark.parametrize("residue", ["closed", "half"])
@pytest.mark.parametrize("criterion", ["max-principal", "findley", "matake", "crossland", "sines", "dang-van"])
def test_the_kernels_count_as_the_package_does(criterion, residue):
    """The first takes tension. The others take torsion, with constants that leave only the shear."""
    tension = criterion == "max-principal"
    limit = 400 if tension else 400 / 3**0.5 if criterion == "sines" else 200
    material = fepost.Material(
        fatigue_limit=400, torsion_limit=200, pulsating_limit=300, knee_cycles=1e6, slope=4, slope_after_knee=4
    )
    for signal in [ASTM, *list(signals())[:45]]:
        history = np.outer(signal, stress(xx=50) if tension else stress(xy=50))
        damage = sum(n * (25 * size / limit) ** 4 / 1e6 for (size, _), n in by_package(signal, residue).items())
        block = fepost.Block(history, counting="rainflow")
        out = fepost.evaluate(block, material, criterion, gate=0, residue=residue)
        assert out.damage == pytest.approx(damage, rel=1e-3)


@pytest.mark.parametrize("signal", [[], [1], [2, 2, 2, 2]])
@pytest.mark.parametrize("residue", ["closed", "half"])
def test_a_signal_that_does_not_move_has_no_cycle(signal, residue):
    assert fepost.rainflow(signal, residue).shape == (0, 3)


def test_a_ramp_is_half_a_cycle_and_a_whole_one_if_it_repeats():
    assert fepost.rainflow([0, 1, 1, 4], "half").tolist() == [[4, 2, 0.5]]
    assert fepost.rainflow([0, 1, 1, 4]).tolist() == [[4, 2, 1]]


@pytest.mark.parametrize("criterion", ["findley", "matake", "max-principal", "crossland"])
def test_a_constant_stress_with_round_off_has_no_damage(criterion):
    history = stress(xx=400, xy=90) * (1 + 1e-15 * np.random.default_rng(0).normal(size=(500, 6)))
    out = fepost.evaluate(fepost.Block(history, counting="rainflow"), STEEL, criterion)
    assert (out.nesf, out.damage, out.life) == (0, 0, np.inf)


@pytest.mark.parametrize("signal", [[1, np.nan], [[1, 2], [3, 4]], "high"])
def test_what_is_no_signal_is_refused(signal):
    with pytest.raises(fepost.InputError, match="finite numbers"):
        fepost.rainflow(signal)
