"""Stresses at the ends of the range of numbers, and paths that degenerate."""

import numpy as np
import pytest

import fepost
from fepost.criteria.registry import CRITERIA
from tests.support.cycles import LIMITS, PLANE_CRITERIA, STEEL, rotations, sinusoid, stress, turned
from tests.support.strain import SAE_1045, STRAIN_CRITERIA

pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")

HISTORIES = np.random.default_rng(1).normal(0, 110, (12, 7, 6)) * [1, 1, 0, 1, 0, 0]
COUNTED = ["findley", "max-principal", "matake", "crossland", "idd"]
METHODS = [(name, "cycle") for name in CRITERIA if name not in STRAIN_CRITERIA]
METHODS += [(name, "rainflow") for name in COUNTED]
STRAIN_METHODS = [(name, counting) for name in STRAIN_CRITERIA for counting in ("cycle", "rainflow")]
every_method = pytest.mark.parametrize(("criterion", "counting"), METHODS + STRAIN_METHODS)


def judged(history, criterion, counting, material=STEEL, **options):
    options |= {"plane": [1, 0, 0]} if criterion == "gough-pollard" else {}
    material = SAE_1045 if criterion in STRAIN_CRITERIA else material
    return fepost.evaluate(fepost.Block(history, counting=counting, repeats=1e6), material, criterion, **options)


@pytest.mark.parametrize(("criterion", "counting"), METHODS)
@pytest.mark.parametrize("size", [1e-6, 1e12])
def test_the_nesf_is_in_proportion_to_any_stress_and_life_has_no_unit(criterion, counting, size):
    factor, plain = size / 100, judged(HISTORIES, criterion, counting)
    assert judged(factor * HISTORIES, criterion, counting).nesf == pytest.approx(factor * plain.nesf, rel=1e-4, abs=0)
    limits = {key: factor * value for key, value in LIMITS.items()}
    alike = fepost.Material(**limits, poisson_ratio=0.3, knee_cycles=1e6, slope=8)
    field = "nesf" if criterion == "static" else "life"
    found = getattr(judged(factor * HISTORIES, criterion, counting, alike), field)
    assert found == pytest.approx(getattr(plain, field), rel=1e-4)


@pytest.mark.parametrize("counting", ["cycle", "rainflow"])
@pytest.mark.parametrize("criterion", ["findley", "matake", "max-principal", "crossland", "dang-van", "papadopoulos"])
@pytest.mark.parametrize("second", [0, 30], ids=["straight", "round"])
def test_an_amplitude_is_not_lost_on_a_mean_a_million_times_larger(criterion, counting, second):
    """With k = 0 the mean does not count, so all that is left is the amplitude."""
    cycle = turned(sinusoid(xy=100) + sinusoid(phase=np.pi / 2, xz=second), rotations(1)[0])
    mean = 1e8 * stress(xx=1, yy=-0.4, zz=0.7, xy=0.3, yz=-0.9, xz=0.5)
    options = {} if criterion == "max-principal" else {"k": 0, "f": 400}
    expected = judged(cycle, criterion, counting, **options).nesf
    assert judged(mean + cycle, criterion, counting, **options).nesf == pytest.approx(expected, rel=1e-3)
    if criterion != "papadopoulos" or not second:
        assert expected == pytest.approx(100 / 400, rel=1e-3)


@pytest.mark.parametrize("counting", ["cycle", "rainflow"])
def test_life_under_a_tiny_amplitude_is_that_of_the_curve(counting):
    weak = fepost.Material(fatigue_limit=1e-4, knee_cycles=1e6, slope=8)
    cycle = stress(xx=200) + sinusoid(xx=2e-4)
    assert judged(cycle, "max-principal", counting, weak).life == pytest.approx(1e6 / 2**8, rel=1e-3)


@every_method
def test_repeated_steps_and_steps_on_a_straight_way_change_nothing(criterion, counting):
    plain = judged(HISTORIES, criterion, counting).nesf
    assert judged(np.repeat(HISTORIES, 3, axis=1), criterion, counting).nesf == pytest.approx(plain, rel=1e-4)
    # These two go by time, and by the direction in which the samples vary most.
    if criterion != "energy" and (criterion, counting) != ("crossland", "rainflow"):
        halved = np.stack([HISTORIES, (HISTORIES + np.roll(HISTORIES, -1, axis=1)) / 2], axis=2).reshape(12, -1, 6)
        assert judged(halved, criterion, counting).nesf == pytest.approx(plain, rel=1e-3)


@pytest.mark.parametrize("criterion", PLANE_CRITERIA)
def test_collinear_steps_off_the_origin_are_their_two_ends(criterion):
    start, end = HISTORIES[:, :1], HISTORIES[:, 1:2]
    along = start + np.array([0.3, 0, 0.5, 0.5, 1, 1 - 1e-15, 0.2])[:, np.newaxis] * (end - start)
    expected = judged(HISTORIES[:, :2], criterion, "cycle").nesf
    assert judged(along, criterion, "cycle").nesf == pytest.approx(expected, rel=1e-3)


@every_method
def test_no_stress_is_no_harm(criterion, counting):
    out = judged(np.zeros((3, 6)), criterion, counting)
    assert out.nesf == 0 and out.damage in (0, None)


@every_method
def test_a_node_alone_has_the_value_that_it_has_among_others(criterion, counting):
    together = judged(np.tile(HISTORIES, (12, 1, 1)), criterion, counting, threads=3).nesf
    assert [judged(own, criterion, counting, threads=1).nesf for own in HISTORIES[:3]] == list(together[-12:-9])
