"""The principle of critical energy. Its paper's two worked examples are among the examples."""

import numpy as np
import pytest

import fepost
from tests.support.cycles import rotations, stress, turned
from tests.support.planes import hemisphere

pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")

STEEL = fepost.Material(fatigue_limit=290, torsion_limit=195, ultimate_strength=640, knee_cycles=2e6, slope=3.5)
OPTIONS = {"rule": "critical-energy", "alpha": 4, "shear_ultimate_strength": 460}


def block(repeats, high, low=None):
    return fepost.Block([high, -high if low is None else low], repeats=repeats)


def judged(blocks, **options):
    return fepost.evaluate(blocks, STEEL, **OPTIONS | {"plane": [1, 0, 0]} | options)


def term(amplitude, limit, repeats):
    return (repeats / (2e6 * (limit / amplitude) ** 3.5)) ** (5 / 3.5)


def test_one_reversed_block_has_the_life_of_the_curve():
    out = judged(block(1e5, stress(xx=360)))
    assert out.life == pytest.approx(2e6 * (290 / 360) ** 3.5)
    assert out.nesf == pytest.approx(360 / 290 * (1e5 / 2e6) ** (1 / 3.5))


def test_equal_neighbours_are_one_block():
    halves = judged([block(4e4, stress(xx=360)), block(6e4, stress(xx=360))])
    assert halves.participation == pytest.approx(term(360, 290, 1e5))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_means_are_those_of_the_last_block_and_shear_has_no_sign(sign):
    first, last = block(1e4, stress(xx=500), stress(xx=100)), block(1e4, stress(xx=100), stress(xx=-500))
    twist = block(1e4, stress(xy=sign * 300), stress(xy=sign * 100))
    assert judged([first, last, twist]).critical_participation == pytest.approx(1 + (200 / 640) ** 5 - (200 / 460) ** 5)
    assert judged([twist, last, first]).critical_participation == pytest.approx(1 - (300 / 640) ** 5 - (200 / 460) ** 5)
    assert judged([twist, first], loading="successive").critical_participation == pytest.approx(1 - (300 / 640) ** 5)


def test_deterioration_and_residual_stress_lower_the_critical_value():
    out = judged(block(1e5, stress(xx=360)), deterioration=0.1, residual_stress=160, residual_shear_stress=46)
    room = 1 - 0.1 - 0.25**2 - 0.1**2
    assert (out.critical_participation, out.damage) == pytest.approx((room, (term(360, 290, 1e5) / room) ** 0.7))


def test_without_a_plane_the_worst_one_is_found_in_any_axes():
    """Both amplitudes stay above their limits near the worst plane, so P is one power of the load there."""
    normals, amplitude = hemisphere(200000), np.array([[700.0, 0, 0], [0, 150, 0], [0, 0, 0]])
    traction = normals @ amplitude
    normal = (traction * normals).sum(axis=1)
    shear = np.linalg.norm(traction - normal[:, np.newaxis] * normals, axis=1)

    def terms(value, limit, load):
        level = load * value / limit
        return (level * 0.005 ** np.where(level > 1, 1 / 3.5, 1 / 6)) ** 5

    cycle = turned(np.array([stress(xx=700, yy=150), -stress(xx=700, yy=150)]), rotations(1)[0])
    out = fepost.evaluate(cycle, STEEL, repeats=1e4, **OPTIONS)
    assert (terms(normal, 290, 1 / out.nesf) + terms(shear, 195, 1 / out.nesf)).max() == pytest.approx(1, rel=5e-3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": None}, "needs the option alpha"),
        ({"shear_ultimate_strength": None}, "needs the option shear_ultimate_strength"),
        ({"plane": [0, 0, 0]}, "three components"),
        ({"crack_length": 3}, "critical_crack_length"),
        ({"deterioration": 1}, "alone break the part"),
        ({"yield_cycles": 1e4, "yield_slope": 2.5}, "needs yield_strength"),
        ({"criterion": "crossland"}, "Leave the criterion out"),
    ],
)
def test_what_is_missing_is_named(options, message):
    with pytest.raises(fepost.InputError, match=message):
        judged(block(1e5, stress(xx=360)), **options)


def test_rainflow_is_refused():
    with pytest.raises(fepost.InputError, match="does not go with rainflow"):
        judged(fepost.Block([stress(xx=300), stress()], counting="rainflow"))


@pytest.mark.parametrize("later", [stress(xy=100), stress(yy=20), stress(xx=1e-9)], ids=["torsion", "across", "none"])
def test_the_worst_plane_keeps_a_mean_that_later_blocks_do_not_reach(later):
    histories = np.array([[stress(xx=600), stress(xx=400)], [later, -later]])
    stated = judged([fepost.Block(history, repeats=1e3) for history in histories]).nesf
    assert stated == pytest.approx(500 / 640, rel=0.02)
    for rotation in rotations(4):
        worst = judged([fepost.Block(turned(history, rotation), repeats=1e3) for history in histories], plane=None)
        assert worst.nesf == pytest.approx(stated, rel=0.01)


def test_life_ends_before_the_knee_although_p_drops_past_it():
    life = 2e6 * ((290**5 + 300**5) ** 0.2 / 380) ** 3.5 * (1 - (300 / 640) ** 5) ** 0.7
    for repeats in (1, 1e3, 1e6):
        assert judged(block(repeats, stress(xx=380), stress(xx=220))).life == pytest.approx(life)


@pytest.mark.parametrize("plane", [[1, 0, 0], None])
def test_a_mild_last_block_does_not_undo_an_earlier_failure(plane):
    """The mean alone, 800 against 640, breaks it."""
    first = block(1e5, stress(xx=900), stress(xx=700))
    alone, followed = judged(first, plane=plane), judged([first, block(1e3, stress(xx=100))], plane=plane)
    assert alone.nesf > 800 / 640 and followed.nesf == pytest.approx(alone.nesf, rel=1e-3) and followed.life == 0
