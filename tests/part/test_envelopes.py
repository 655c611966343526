"""Load cases without an order, and a shaft that turns."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
import pyvista

import fepost
from tests.support.bricks import assessed, bricks, severities
from tests.support.cycles import STEEL, STEEL_TOML, stress
from tests.support.strain import SAE_1045

UNITS = np.random.default_rng(0).normal(0, 40, (6, 4, 6))
LIMITS = {"a": (-1, 1), "b": (0, 2), "c": (-0.5, 0.2), "d": (1, 1)}
CHANNELS = {name: {"frame": k, "min": low, "max": high} for k, (name, (low, high)) in enumerate(LIMITS.items(), 1)}


@pytest.mark.parametrize("criterion", ["findley", "crossland", "dang-van", "papadopoulos"])
def test_channels_between_limits_are_their_corners_in_any_order(criterion):
    corners = np.random.default_rng(1).permutation(list(itertools.product(*LIMITS.values())))
    found = fepost.evaluate(fepost.Block(UNITS, channels=CHANNELS, counting="envelope"), STEEL, criterion)
    assert found.nesf == pytest.approx(fepost.evaluate(corners @ UNITS, STEEL, criterion).nesf, rel=1e-3)


def test_the_summary_names_the_governing_pair_and_the_job_repeats(fepost_command):
    bricks(Path(), [[stress(xx=100), stress(xx=300), stress(yy=120), stress(xx=-200), stress(xy=50)]])
    Path("steel.toml").write_text(STEEL_TOML)
    flags = "run", "bricks.csv", "--mesh", "bricks.inp", "--material", "steel.toml", "--counting", "envelope"
    status, out, errors = fepost_command(*flags)
    assert (status, errors) == (0, "") and "frame 2 and frame 4" in out and "as an envelope" in out
    Path("job.toml").write_text(
        'results = "bricks.csv"\nmesh = "bricks.inp"\nmaterial = "steel.toml"\noutput = "a.vtu"\n'
        '[[analysis]]\ncriterion = "max-principal"\nmean_stress = "none"\n[[block]]\ncounting = "envelope"\n'
        "channels = { 2 = { frame = 1, min = 0, max = 2 }, push = { frame = 4, min = -0.5, max = 1 } }"
    )
    spot = json.loads(fepost_command("run", "job.toml", "--json")[1])["analyses"][0]["hot_spots"][0]
    assert spot["nesf"] == pytest.approx(250 / 400, rel=1e-3)
    assert spot["cases"] == {"1": ["(2 0, push 1)", "(2 2, push -0.5)"]}
    Path("again.toml").write_text(pyvista.read("a.vtu").field_data["fepost_job"][0])
    assert fepost.run("again.toml")["max_principal"].nesf == pytest.approx(250 / 400, rel=1e-3)


def round_a_shaft(amplitude=200, torque=0):
    angles = np.radians([0, 17, 45, 100, 181, 270])
    return [[stress(xx=amplitude * np.cos(a)), stress(xx=amplitude * np.sin(a)), stress(xy=torque)] for a in angles]


def test_every_fibre_of_a_turning_shaft_sees_the_whole_bending(tmp_path):
    keys = bricks(tmp_path, round_a_shaft(torque=100)) | {"material": STEEL}
    found = assessed(**keys, blocks=[fepost.Block(rotating=[1, 2], static=3)])
    expected = fepost.evaluate([stress(xx=200, xy=100), stress(xx=-200, xy=100)], STEEL).nesf
    assert found["findley"].nesf == pytest.approx(expected, rel=6e-4) and not found.notices
    assert found.life_unit == "cycles"
    twice = bricks(tmp_path, [[one, one + other] for one, other, _ in round_a_shaft()]) | {"material": STEEL}
    assert severities(assessed(**twice, blocks=[fepost.Block(rotating=[1, 2])])) == {"not-a-turn": "void"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rotating": [1]}, "two frames"),
        ({"rotating": [1, 2], "ratio": -1}, "rotating and ratio exclude"),
        ({"counting": "envelope", "channels": {"a": 1}}, "needs its limits"),
        ({"counting": "envelope", "channels": {"a": {"frame": 1, "min": 2, "max": 1}}}, "Swap them"),
        ({"counting": "envelope", "channels": dict.fromkeys("abcdefghijklm", CHANNELS["a"])}, "up to 12"),
        ({"counting": "envelope", "duration": 3}, "no times"),
        ({"channels": CHANNELS}, "channels needs loads"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(fepost.InputError, match=message):
        fepost.Block(UNITS, **keys)


@pytest.mark.parametrize(("criterion", "material"), [("energy", STEEL), ("idd", STEEL), ("swt", SAE_1045)])
def test_criteria_that_follow_a_path_refuse_an_envelope(criterion, material):
    with pytest.raises(fepost.InputError, match="an envelope does not have"):
        fepost.evaluate(fepost.Block(UNITS, counting="envelope"), material, criterion)


@pytest.mark.parametrize(("size", "is_void"), [(1.0, True), (0.5, False)])
def test_a_case_that_lowers_the_mean_hides_no_pair_that_fails(tmp_path, size, is_void):
    """Between two cases the pressure is high throughout. A third without any halves its mean, and adds no shear."""
    pressure = stress(xx=500, yy=500, zz=500)
    cases = size * np.array([pressure + stress(xy=100), pressure - stress(xy=100), stress()])
    material = fepost.Material(fatigue_limit=400, torsion_limit=260, pulsating_limit=330)
    keys = bricks(tmp_path, [cases]) | {"material": material, "analyses": [fepost.Analysis("sines")]}
    assert assessed(**keys, blocks=[fepost.Block(frames="1-2")]).verdict.passed != is_void
    found = assessed(**keys, blocks=[fepost.Block(counting="envelope")])
    assert found["sines"].nesf.max() < 1 and ("envelope-pair" in severities(found)) == is_void
