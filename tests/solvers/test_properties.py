"""What must hold for every pair of a criterion and a rule, on cycles and counted histories together."""

from dataclasses import replace

import numpy as np
import pytest

import fepost
from tests.support.cycles import STEEL, rotations, turned

pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")

RULES = {"miner": {}, "marin": {"exponent": 5}, "pavlov": {}, "serensen-kogaev": {}, "sequence": {"exponent": 3}}
RULES |= {"complex": {"q": 2}}
TWO_CURVES = replace(STEEL, torsion_slope=11, torsion_knee_cycles=2e6)
METHODS = {
    "findley": (STEEL, "findley", {}),
    "findley, two curves": (TWO_CURVES, "findley", {}),
    "mcdiarmid": (STEEL, "mcdiarmid", {}),
    "goodman": (STEEL, "max-principal", {"mean_stress": "goodman"}),
    "swt": (STEEL, "max-principal", {"mean_stress": "swt"}),
    "crossland": (STEEL, "crossland", {}),
    "dang-van, two curves": (TWO_CURVES, "dang-van", {}),
}
NODES = 4
CYCLE, TRACK = (np.random.default_rng(n).normal(0, 75, (NODES, n, 6)) for n in (3, 12))


@pytest.fixture(params=[(method, rule) for method in METHODS for rule in RULES], ids=" ".join, scope="module")
def judged(request):
    method, rule = request.param
    material, criterion, options = METHODS[method]

    def judge(change=lambda history: history, factor=1.0, nodes=slice(None), **keys):
        cycle, track = change(CYCLE)[nodes], change(TRACK)[nodes]
        blocks = [
            fepost.Block(cycle, repeats=4e4 * factor),
            fepost.Block(track, repeats=3e3 * factor, counting="rainflow"),
        ]
        return fepost.evaluate(blocks, material, criterion, rule=rule, **options, **RULES[rule], **keys)

    judge.rule, judge.tolerance = rule, 2e-2 if rule == "serensen-kogaev" else 5e-3  # docs/validation.md says why
    return judge


@pytest.fixture(scope="module")
def unchanged(judged):
    return judged()


@pytest.mark.slow
def test_nesf_is_proportional_to_the_load(judged, unchanged):
    factors = np.resize([1e-6, 3, 1e6], NODES)
    scaled = judged(lambda history: factors[:, None, None] * history)
    assert scaled.nesf / factors == pytest.approx(unchanged.nesf, rel=judged.tolerance)


@pytest.mark.slow
def test_neither_the_axes_nor_the_starting_point_matter(judged, unchanged):
    changed = judged(lambda history: np.roll(turned(history, rotations(NODES)), 2, axis=1))
    assert changed.nesf == pytest.approx(unchanged.nesf, rel=judged.tolerance)


@pytest.mark.slow
def test_nesf_does_not_fall_as_repeats_grow(judged, unchanged):
    nesf = [judged(factor=1e-3).nesf, unchanged.nesf, judged(factor=30).nesf, judged(factor=1e5).nesf]
    assert (np.diff(nesf, axis=0) >= -1e-9).all()


@pytest.mark.slow
def test_nesf_is_one_where_damage_is_one(judged, unchanged):
    out = unchanged
    assert ((out.nesf > 1) == (out.damage > 1)).all()
    assert out.block_share.sum(axis=1) == pytest.approx(1.0 * (out.damage > 0))
    assert (judged(lambda history: history * 0.99 / out.nesf[:, None, None]).damage < 1).all()
    assert (judged(lambda history: history * 1.01 / out.nesf[:, None, None]).damage > 1).all()
    damage = judged(transitions=False).damage  # no block's repeats can make the change between them occur more often
    for node in np.flatnonzero((damage > 0) & (damage < 1e3) & (judged.rule != "serensen-kogaev")):
        again = judged(factor=1 / damage[node], nodes=node, transitions=False)
        assert again.nesf == pytest.approx(1, rel=judged.tolerance)


@pytest.mark.slow
def test_a_node_without_stress_is_nan_and_an_unloaded_one_is_safe(judged, unchanged):
    out = judged(lambda history: history * np.array([np.nan, 0, 1, 1])[:, None, None])
    assert all(np.isnan(field[0]).all() for field in vars(out).values() if field is not None)
    assert (out.nesf[1], out.damage[1], *out.block_share[1]) == (0, 0, 0, 0)
    assert out.nesf[2:] == pytest.approx(unchanged.nesf[2:])


@pytest.mark.slow
def test_proportional_loads_give_what_nearly_proportional_ones_do(judged):
    """They take a search over one angle."""

    def straight(history):
        return history[:, :, :1] / 75 * CYCLE[:, :1]

    nearly = judged(lambda history: straight(history) + 3e-4 * history)
    assert judged(straight).nesf == pytest.approx(nearly.nesf, rel=judged.tolerance)
