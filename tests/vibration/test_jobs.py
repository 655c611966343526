"""Vibration from job files: the slips that it catches, and what it works with."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
import pyvista

import fepost
from tests.support.vibration import (
    ALUMINIUM,
    ARM,
    NARROW,
    REFERENCE,
    TWO_PEAKS,
    narrow_band_damage,
    run_arm,
    shaken_arm,
)
from tests.support.welds import assess, codes_of, unit_joint

PROFILE = "frequency [Hz],g [g2/Hz]\n20,0.05\n80,0.2\n350,0.2\n2000,0.035\n"
JOB = f"""results = "{ARM.as_posix()}"
material = {{ fatigue_limit = 100, torsion_limit = 62, knee_cycles = 1e7, slope = 6, slope_after_knee = 6 }}
[[block]]
name = "shaker"
psd = "profile.csv"
channels = {{ g = {{ base = [0, 0.6, 0.8], scale = 9810 }} }}
damping = 0.02
duration = 3600
[[analysis]]
criterion = "max-principal"
samples = 65536
"""
WORST = REFERENCE["cases"][0]["nesf"]["dirlik"]
quiet = pytest.mark.filterwarnings("ignore::fepost.InputWarning")


@pytest.fixture
def job(fepost_command):
    Path("profile.csv").write_text(PROFILE)
    Path("job.toml").write_text(JOB)


@pytest.mark.slow
@quiet
def test_the_commands(job, fepost_command):
    status, out, _ = fepost_command(
        "run", "job.toml", "--report", "a.html", "-o", "a.vtu", "-o", "a.csv", "-o", "a.frd"
    )
    assert status == 0 and "life (hours)" in out and "13.55 g RMS" in out and "1: 68%, 2: 32%" in out and "±" in out
    grid = pyvista.read("a.vtu")
    assert grid["max_principal_nesf"].max() == pytest.approx(WORST, rel=1e-3)
    assert {f"max_principal_{name}" for name in ("rms_stress", "mode8_share", "simulated_damage")} <= set(
        grid.point_data
    )
    assert "crossings/s" in Path("a.html").read_text("utf-8")
    Path("again.toml").write_text(grid.field_data["fepost_job"][0])
    assert fepost.run("again.toml")["max_principal"].life.min() == pytest.approx(grid["max_principal_life"].min())

    data = json.loads(fepost_command("point", "job.toml", "--json", "--matrix", "m.csv", "-o", "p.svg")[1])
    frequencies, densities = np.transpose(data["blocks"][0]["psd"])
    assert math.sqrt(np.trapezoid(densities, frequencies)) == pytest.approx(data["rms_stress"], rel=0.01)
    assert "Input PSD" in Path("p.svg").read_text("utf-8")
    assert fepost_command("check", "job.toml", "--min-life", 100)[0] == 0
    assert fepost_command("check", "job.toml", "--min-life", 200)[0] == 1


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("350,0.2", "35,0.2", "profile.csv, line 4: the frequency falls to 35"),
        ("80,0.2", "80,-0.2", 'profile.csv, line 3: the density of "g" is negative'),
        ("[Hz]", "[rad/s]", "fepost takes Hz"),
        ("damping = 0.02", "damping = 2", "For 2%, write 0.02"),
        ("damping = 0.02", "", "need their damping ratio"),
        ("damping = 0.02", "damping = [0.02, 0.03]", "2 entries, and 8 modes"),
        ("duration = 3600", "", "needs its duration"),
        ("{ g = {", "{ gg = {", 'no column "gg"'),
        ("[0, 0.6, 0.8]", "[0, 0, 0]", "has no direction"),
        ("base = [0, 0.6, 0.8]", "response = 1", "holds its damping already"),
        ("base = [0, 0.6, 0.8]", "force = [0, 0, 1], node = 99999", "no node 99999"),
        ("duration = 3600", 'duration = 1\nestimator = "dirlik"', "belongs in an [[analysis]]"),
        ("samples = 65536", 'averaging = { kind = "disc", radius = 1 }', "a disc does not go"),
    ],
)
def test_bad_input(job, fepost_command, old, new, said):
    Path("profile.csv").write_text(PROFILE.replace(old, new))
    Path("job.toml").write_text(JOB.replace(old, new))
    status, _, err = fepost_command("run", "job.toml")
    assert status == 2 and said in err


@quiet
@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ({"channels": {"g": {"base": [0, 0, 1]}}}, "acceleration-unit"),
        ({"channels": {"a": {"base": [0, 0, 1], "scale": 9.81}}, "scale": 100}, "acceleration-unit"),
        ({"psd": [[125.66, 0.008], [502.65, 0.03], [6283.2, 0.005]]}, "frequency-unit"),
        ({"damping": 0.5}, "heavy-damping"),
        ({"damping": {"beta": 0.02}}, "heavy-damping"),
        ({"modes": "1-3"}, "modes-below-band"),
        ({"modes": "2-8", "channels": {"g": {"base": [0, 0, 1], "scale": 9810}}}, "missing-mass"),
        ({"participation": np.full((8, 3), 1e-5)}, "mode-scale"),
    ],
)
def test_a_slip_voids_the_check(keys, code):
    out = run_arm(shaken_arm(**keys))
    assert code in codes_of(out) and not out.verdict.passed


@quiet
def test_some_missing_mass_voids_only_a_check_that_it_could_decide():
    block = shaken_arm(channels={"g": {"base": [1, 0, 0], "scale": 9810}})
    out = run_arm(block)
    assert out.verdict.passed and codes_of(out, "warning") == ["missing-mass"]
    close = fepost.Check(min_safety_factor=0.9 * out["a"].safety_factor.min())
    assert codes_of(run_arm(block, check=close)) == ["missing-mass"]


@quiet
def test_a_pass_that_rests_on_the_estimator_is_void_though_the_node_is_not_the_worst():
    """Frame 1 sees a narrow band, in which the estimator is right. Frame 2 sees two peaks, and its
    estimate is lower."""
    Path("a.csv").write_text("node,S11,S22,S33,S12,S23,S13\n1,1,0,0,0,0,0\n2,0,0,0,0,0,0\n")
    Path("b.csv").write_text("node,S11,S22,S33,S12,S23,S13\n1,0,0,0,0,0,0\n2,1,0,0,0,0,0\n")
    material = fepost.Material(fatigue_limit=1e7**0.2, knee_cycles=1e7, slope=5, slope_after_knee=5)
    rms = (0.9 / narrow_band_damage(1, 100 * 5.6e5, material.fatigue_limit, 1e7, 5, 5)) ** 0.2
    blocks = [
        fepost.Block(frames=[1], psd=[[95, 0.1], [105, 0.1]], scale=rms, duration=5.6e5),
        fepost.Block(frames=[2], psd=TWO_PEAKS, duration=5.6e5),
    ]
    out = run_arm(blocks, results=["a.csv", "b.csv"], material=material, verify=True)
    assert out["a"].damage == pytest.approx([0.9, 5.6e5 / 667100], rel=0.01)
    assert codes_of(out) == ["estimator-unsafe"] and "node 2" in out.verdict.failures[0]


def test_averaging_regions_and_rayleigh_s_damping():
    modes = fepost.read(ARM).modes
    ratios = 30 / (4 * math.pi * modes.frequencies) + 1e-5 * math.pi * modes.frequencies
    rayleigh = run_arm(shaken_arm(damping={"alpha": 30, "beta": 1e-5}), averaging={"radius": 2.5})
    keys = {"frequencies": modes.frequencies, "participation": modes.participation, "damping": ratios}
    with pytest.warns(fepost.InputWarning, match="model's mass"):
        block = shaken_arm(stress=fepost.average(fepost.read(ARM), 2.5).modes.stress, **keys)
        by_arrays = fepost.evaluate(block, ALUMINIUM, "max-principal", verify=False)
    assert rayleigh["a"].nesf == pytest.approx(by_arrays.nesf, rel=1e-4)


@quiet
@pytest.mark.parametrize("estimator", ["narrow-band", "dirlik", "simulate"])
def test_a_weld_under_a_psd(estimator):
    block = fepost.Block(frames=[1], psd=[[95, 40], [105, 40]], duration=3600)
    out = assess(unit_joint(), block, estimator=estimator, samples=2**18)
    expected = narrow_band_damage(20, 3.6e5, 45 * 0.2 ** (1 / 3), 1e7, 3, 5)
    assert np.nanmax(out["weld"].damage) == pytest.approx(expected, rel=0.03 if estimator == "simulate" else 5e-3)
    assert np.nanmin(out["weld"].life) == pytest.approx(0.5 / expected, rel=0.03) and not codes_of(out)


@quiet
def test_a_weld_that_passes_only_by_the_estimator():
    block = fepost.Block(frames=[1], psd=TWO_PEAKS, duration=1)
    damage = np.nanmax(assess(unit_joint(), block, verify=False)["weld"].damage)
    out = assess(unit_joint(), fepost.Block(frames=[1], psd=TWO_PEAKS, duration=0.47 / damage))
    assert np.nanmax(out["weld"].nesf) < 1 and codes_of(out) == ["estimator-unsafe"]


def test_a_weld_under_a_sweep():
    block = fepost.Block(frames=[1], sine=[[10, 50], [30, 50]], sweep="linear", duration=1000)
    assert np.nanmax(assess(unit_joint(), block)["weld"].damage) == pytest.approx(2e4 / 2e6 * (100 / 90) ** 3, rel=1e-4)


@pytest.mark.slow
def test_workers_give_the_same_numbers():
    from distributed import Client

    stress = np.random.default_rng(0).normal(size=(50, 1, 6))
    block = fepost.Block(stress, psd=NARROW, duration=100)
    with Client(n_workers=1, threads_per_worker=1, dashboard_address=None) as client:
        found = fepost.evaluate(block, ALUMINIUM, verify=False, scheduler=client)
    assert found.nesf == pytest.approx(fepost.evaluate(block, ALUMINIUM, verify=False).nesf)
