"""A check does not pass because the search over planes has missed a peak."""

import numpy as np
import pytest
import service_yardstick as yardstick

import fepost
from fepost.solvers import long_histories
from tests.support.bricks import assessed, bricks, severities

pytestmark = pytest.mark.slow


def checked(folder, unit, loads, true_nesf, margin):
    """Ask for a safety factor that the part has with this margin, or lacks."""
    scale = 0.5 / true_nesf
    block = fepost.Block(loads=loads, channels={k: k for k in range(1, 10)}, repeats=yardstick.REPEATS)
    check, material = fepost.Check(min_safety_factor=2 / (1 + margin)), fepost.Material(**yardstick.MATERIAL)
    return assessed(**bricks(folder, [scale * unit]), material=material, blocks=[block], check=check)


def test_a_narrow_peak_fails_a_check_by_a_percent(tmp_path):
    """The usual search reads nearly 3% low at this node."""
    unit, loads = yardstick.unit_stresses(64, 9, 112)[62], yardstick.road(100_000, 9, 112)
    true_nesf = yardstick.dense_search(yardstick.history_of(unit, loads))
    assert not checked(tmp_path, unit, loads, true_nesf, -0.01).verdict.passed
    assert checked(tmp_path, unit, loads, true_nesf, 0.01).verdict.passed


def test_the_notice_names_a_node_at_which_a_poor_search_falls_short(tmp_path, monkeypatch):
    unit, loads = yardstick.unit_stresses(8, 9, 1), yardstick.road(4000, 9, 1)
    true = np.array([yardstick.dense_search(yardstick.history_of(own, loads)) for own in unit])
    monkeypatch.setattr(long_histories, "_USUAL", long_histories._USUAL._replace(steps=([(12, 0)],) * 3))
    block = fepost.Block(unit, loads=loads, repeats=yardstick.REPEATS)
    lacking = 1 - fepost.evaluate(block, fepost.Material(**yardstick.MATERIAL)).nesf / true
    node = np.flatnonzero((lacking > 0.01) & (lacking < 0.045))[0]
    found = checked(tmp_path, unit[node], loads, true[node], -0.005)
    assert severities(found)["plane-missed"] == "void" and not found.verdict.passed
