"""The search on digests, on histories that are made to fool one."""

from dataclasses import replace

import numpy as np
import pytest
from long_histories import STEEL, STRAIGHT, dense, programmes, road, unit_stresses
from plain_counting import CURVE, plain_counting
from plain_scan import LIMITS

import fepost
from tests.support.cycles import matrices, stress

pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")
PROGRAMMES = programmes(13_000, 3, seed=7)


@pytest.mark.slow
@pytest.mark.parametrize("name", PROGRAMMES)
def test_the_nesf_is_within_a_percent_of_a_dense_search_in_full(name):
    assert fepost.evaluate(PROGRAMMES[name], STRAIGHT).nesf == pytest.approx(dense(PROGRAMMES[name]).nesf, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("criterion", "options"),
    [("findley", {}), ("papuga", {}), ("matake", {}), ("max-principal", {}), ("findley", {"rule": "serensen-kogaev"})],
)
def test_other_criteria_and_rules_on_a_mixed_programme(criterion, options):
    rng = np.random.default_rng(1)
    unit = unit_stresses(rng, 2, 3)
    blocks = [fepost.Block(unit, loads=road(rng, 3000, 3), repeats=1e4), fepost.Block(unit, repeats=1e4)]
    blocks.append(fepost.Block(unit, loads=np.ones((2000, 3))))
    expected = dense(blocks, STEEL, criterion, **options).nesf
    assert fepost.evaluate(blocks, STEEL, criterion, **options).nesf == pytest.approx(expected, rel=0.01)


@pytest.mark.slow
def test_no_plane_of_an_independent_count_is_worse():
    rng = np.random.default_rng(2)
    unit, loads = unit_stresses(rng, 2, 3), road(rng, 13_000, 3)
    found = fepost.evaluate(fepost.Block(unit, loads=loads, repeats=1e3), fepost.Material(**LIMITS, **CURVE)).nesf
    ratio = found / plain_counting(unit, loads, 1e3)
    assert ratio.min() > 0.997 and ratio.max() < 1.03


@pytest.mark.parametrize("overload", [300, 1500])
def test_many_small_cycles_in_torsion_against_one_overload_on_another_plane(overload):
    """Each acts alone in time, and neither loads the other's plane."""
    loads = np.zeros((20_004, 2))
    loads[:20_000, 0], loads[20_001:20_003, 1] = np.tile([0, 1, 0, -1], 5000), [1, -1]
    block = fepost.Block(np.array([stress(xy=150), stress(zz=overload)]), loads=loads, repeats=1000)
    in_torsion, in_tension = 150 * (5e6 / 1e6) ** (1 / 6), overload * (1e3 / 1e6) ** (1 / 6)
    assert fepost.evaluate(block, STRAIGHT, "max-principal").nesf == pytest.approx(
        max(in_torsion, in_tension) / 400, rel=2e-3
    )


def test_the_measures_on_the_critical_plane_are_those_of_every_sample():
    rng = np.random.default_rng(3)
    unit, loads = unit_stresses(rng, 1, 4)[0], road(rng, 13_000, 4) + 2
    found = fepost.evaluate(fepost.Block(unit, loads=loads), STRAIGHT)
    traction = matrices(loads @ unit) @ found.plane_normal
    normal = traction @ found.plane_normal
    shear = traction - np.outer(normal, found.plane_normal)
    ends = shear[np.argmax(shear @ rng.normal(size=(3, 2000)), axis=0)]
    half_chord = np.linalg.norm(ends[:, np.newaxis] - ends, axis=2).max() / 2
    assert found.normal_stress_max == pytest.approx(normal.max(), rel=1e-5)
    assert 1 - 1e-5 < found.shear_amplitude / half_chord < 2 / 3**0.5


def test_a_node_without_stress_is_nan_and_an_unloaded_one_is_safe():
    block = PROGRAMMES["a road, nine channels"][0]
    nesf = fepost.evaluate(replace(block, stress=block.stress * np.reshape([np.nan, 0, 1], (3, 1, 1))), STRAIGHT).nesf
    assert np.isnan(nesf[0]) and nesf[1] == 0 and nesf[2] > 0


@pytest.mark.parametrize(("rule", "options"), [("sequence", {"exponent": 6}), ("complex", {"terms": ["fatigue"]})])
def test_two_hundred_blocks_under_a_rule_that_is_miners(rule, options):
    rng = np.random.default_rng(4)
    sizes, repeats = rng.uniform(100, 500, 200), 10 ** rng.uniform(1, 4, 200)
    blocks = [
        fepost.Block(np.outer([size, -size], stress(xx=1)), repeats=n) for size, n in zip(sizes, repeats, strict=True)
    ]
    damage = repeats @ (sizes / 400) ** 6 / 1e6
    assert fepost.evaluate(blocks, STRAIGHT, rule=rule, **options).damage == pytest.approx(damage, rel=1e-4)


@pytest.mark.slow
def test_a_rival_plane_that_the_digest_underrates_is_counted_in_full():
    """A ripple of seven samples to a cycle loses a quarter of its damage in a digest, and more on some planes."""
    (block,) = programmes(30_000, 40)["a ripple on one plane, an overload on another"]
    blocks = [replace(block, stress=block.stress[[39]])]
    assert fepost.evaluate(blocks, STRAIGHT).nesf == pytest.approx(dense(blocks).nesf, rel=3e-3)
