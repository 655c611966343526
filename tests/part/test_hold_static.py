"""A static stress that stays while the load rises."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

import fepost
from tests.support.bricks import assessed, bricks, severities
from tests.support.cycles import STEEL, stress
from tests.support.strain import KEYS

PEENED, REVERSED = [-600, -600, 0, 0, 0, 0], np.array([stress(xx=400), stress(xx=-400)]).reshape(2, 6)
BOTH = replace(STEEL, **KEYS)


def test_dang_van_on_a_peened_surface():
    """λ·(200 + 0.45·400/3) = 260 + 0.45·400."""
    block = fepost.Block(REVERSED, static=PEENED)
    held, scaled = (fepost.evaluate(block, STEEL, "dang-van", hold_static=own) for own in (True, False))
    assert (held.safety_factor, scaled.safety_factor) == pytest.approx((440 / 260, 3.25), rel=1e-4)
    assert held.nesf == pytest.approx(260 / 440, rel=1e-4) and held.life == scaled.life


@pytest.mark.filterwarnings("ignore:.*nearly all mean stress")
@pytest.mark.parametrize(("mean", "factor"), [(450, 2), (-450, 6), (0, 4), (891, 0.04), (1000, 1e-4)])
def test_goodman_at_a_constant_mean(mean, factor):
    block = fepost.Block(REVERSED / 4, static=[mean, 0, 0, 0, 0, 0])
    out = fepost.evaluate(
        block, replace(STEEL, knee_cycles=None), "max-principal", mean_stress="goodman", hold_static=True
    )
    assert out.safety_factor == pytest.approx(factor, rel=1e-3)


@pytest.mark.filterwarnings("ignore::fepost.InputWarning")
@pytest.mark.parametrize("counting", ["cycle", "rainflow"])
@pytest.mark.parametrize(
    ("criterion", "options"),
    [
        *((name, {}) for name in ("findley", "papuga", "matake", "crossland", "liu-zenner", "idd", "static", "swt")),
        ("findley", {"rule": "sequence"}),
        ("findley", {"rule": "complex"}),
    ],
)
def test_the_load_times_the_safety_factor_is_just_survived(criterion, options, counting):
    history = np.random.default_rng(0).normal(0, 70, (2, 6, 6)) * [1, 1, 0, 1, 0, 0]

    def blocks(rows, load=1.0):
        keys = {"counting": counting, "repeats": 1e5}
        return [
            fepost.Block(history[rows], scale=load, static=[-150, -90, 0, 20, 0, 0], **keys),
            fepost.Block(history[rows], scale=0.7 * load, static=[60, 0, 0, 0, 0, 0], **keys),
        ]

    held = fepost.evaluate(blocks(slice(None)), BOTH, criterion, hold_static=True, **options)
    for row, factor in enumerate(held.safety_factor):
        at_limit = fepost.evaluate(blocks(row, factor), BOTH, criterion, hold_static=False, **options)
        assert at_limit.nesf == pytest.approx(1, rel=3e-3)


def test_a_frame_may_be_both_static_and_varying_and_a_node_may_have_no_load():
    frames = np.array([[[100.0, 0, 0, 0, 0, 0]], [[0] * 6], [[np.nan] * 6]])
    block = fepost.Block(frames, frames=[1], ratio=-1, static={"frame": 1, "scale": 2})
    out = fepost.evaluate(block, STEEL, "max-principal", mean_stress="swt", hold_static=True)
    factor = brentq(lambda load: 100 * load * (100 * load + 200) - 400**2, 0, 9)
    assert out.nesf == pytest.approx([1 / factor, 0, np.nan], rel=1e-4, nan_ok=True)


@pytest.mark.parametrize(
    ("options", "limit", "severity", "passes"),
    [
        ({}, 2.0, "void", False),
        ({}, None, "warning", True),
        ({"hold_static": False}, 2.0, None, True),
        ({"hold_static": True}, 2.0, None, False),
        ({"hold_static": True}, 1.6, None, True),
    ],
)
def test_a_scaled_compression_voids_a_limit_on_the_safety_factor(tmp_path, options, limit, severity, passes):
    """The node that owes its safety factor to the compression is not the one that looks worst."""
    found = assessed(
        **bricks(tmp_path, [[stress(xx=400).ravel(), PEENED], [stress(xx=150).ravel(), [0] * 6]]),
        material=replace(STEEL, ultimate_strength=None),
        blocks=[fepost.Block(frames=[1], ratio=-1, static=2)],
        analyses=[fepost.Analysis("dang-van", **options)],
        check=fepost.Check(min_safety_factor=limit),
    )
    assert (severities(found).get("static-scaled"), found.verdict.passed) == (severity, passes)
    assert not severity or all(f"hold_static = {own}" in found.warnings[0] for own in ("true", "false"))


def test_a_tensile_or_a_small_static_stress_gives_no_notice_and_none_at_all_does():
    for mean in (200, -10):
        assert fepost.evaluate(fepost.Block(REVERSED / 2, static=[mean, 0, 0, 0, 0, 0]), STEEL).nesf < 1
    with pytest.warns(fepost.InputWarning, match="no block has a static stress"):
        assert fepost.evaluate(REVERSED, STEEL, hold_static=True).nesf == pytest.approx(1, rel=1e-3)


def test_a_disc_is_refused(tmp_path):
    with pytest.raises(fepost.InputError, match="hold_static does not go with a disc"):
        assessed(
            **bricks(tmp_path, [REVERSED]),
            material=STEEL,
            blocks=[fepost.Block(static=PEENED)],
            analyses=[fepost.Analysis(hold_static=True, averaging={"kind": "disc", "radius": 0.1})],
        )
