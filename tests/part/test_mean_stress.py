"""Corrections for the mean stress, and the pulsating limit's own curve."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fepost
from tests.strain_life.test_reading import write_vtk
from tests.support.bricks import assessed, bricks
from tests.support.cycles import STEEL, STEEL_TOML, rotations, turned
from tests.support.places import MESHES
from tests.support.strain import axial

PLAIN = fepost.Material(fatigue_limit=400, knee_cycles=1e6, slope=8)
DIAGRAM = replace(PLAIN, haigh_points=[[-300, 480], [300, 320], [600, 200], [900, 0]])
CURVES = replace(
    PLAIN, ultimate_strength=1500, sn_points_by_ratio=[[0, 1e4, 480], [0, 1e6, 300], [0.5, 1e4, 300], [0.5, 2e6, 200]]
)


def judged(mean, amplitude, material, name, counting="cycle", repeats=1e6):
    cycle = turned(axial([mean + amplitude, mean - amplitude]), rotations(1)[0])
    block = fepost.Block(cycle, counting=counting, repeats=repeats)
    return fepost.evaluate(block, material, "max-principal", mean_stress=name)


@pytest.mark.parametrize("counting", ["cycle", "rainflow"])
@pytest.mark.parametrize(
    ("mean", "reversed_amplitude"),
    [(-900, 210.0), (-300, 210.0), (-100, 270.0), (0, 300.0), (300, 390.0), (600, 425.455), (900, 460.909)],
)
def test_fkm_against_pylife(mean, reversed_amplitude, counting):
    """The values are those of pyLife's fkm_goodman, for an amplitude of 300, M = 0.3 and M2 = 0.1."""
    out = judged(mean, 300, replace(PLAIN, mean_stress_sensitivity=0.3), "fkm", counting)
    assert out.nesf == pytest.approx(reversed_amplitude / 400, rel=1e-4)


def test_fkm_is_level_from_a_ratio_of_a_half_and_finds_its_sensitivity():
    by_limits, by_group = replace(PLAIN, pulsating_limit=320), replace(PLAIN, group="steel", ultimate_strength=1000)
    for material in (by_limits, by_group):
        assert judged(1000, 100, material, "fkm").nesf == pytest.approx(3 * 1.25**2 / 3.25 / 4, rel=1e-4)
        assert judged(500, 500, material, "fkm").life == pytest.approx(1e6 * (320 / 500) ** 8, rel=1e-3)


@pytest.mark.parametrize("mean", [-400, -100, 0, 300, 900])
def test_walker(mean):
    out = judged(mean, 300, replace(PLAIN, walker_exponent=0.6), "walker")
    assert out.nesf == pytest.approx(300**0.6 * max(300 + mean, 0) ** 0.4 / 400, abs=1e-4)


@pytest.mark.parametrize("counting", ["cycle", "rainflow"])
@pytest.mark.parametrize(("mean", "amplitude"), [(-900, 480), (-150, 440), (0, 400), (450, 260), (750, 100)])
def test_a_cycle_on_the_users_diagram_is_critical(mean, amplitude, counting):
    assert judged(0.8 * mean, 0.8 * amplitude, DIAGRAM, "haigh", counting).nesf == pytest.approx(0.8, rel=1e-4)
    assert judged(mean, amplitude, DIAGRAM, "haigh", counting).life == pytest.approx(1e6, rel=5e-3)


@pytest.mark.filterwarnings("ignore:.*nearly all mean stress")
def test_the_diagram_grows_along_its_rays_but_for_its_static_end():
    level = 100 ** (1 / 8)
    assert judged(300 * level, 320 * level, DIAGRAM, "haigh").life == pytest.approx(1e4, rel=1e-3)
    assert judged(901, 0.01, DIAGRAM, "haigh", repeats=1e4).nesf == pytest.approx(901 / 900, rel=1e-3)


@pytest.mark.parametrize(
    ("mean", "amplitude", "life"),
    [
        (480, 480, 1e4),
        ((480 * 300) ** 0.5, (480 * 300) ** 0.5, 1e5),
        (900, 300, 1e4),
        (600, 200, 2e6),
        (690, 390, 1e4),
        (150, 350, 1e6),
    ],
)
def test_curves_at_several_ratios_give_their_tests_back_and_straight_lines_between(mean, amplitude, life):
    assert judged(mean, amplitude, CURVES, "haigh").life == pytest.approx(life, rel=5e-3)


@pytest.mark.parametrize(("name", "nesf"), [("fkm", 220 / 400), ("walker", 60000**0.5 / 400), ("haigh", 0.5 + 1 / 15)])
def test_without_an_sn_curve(name, nesf):
    keys = {"mean_stress_sensitivity": 0.2, "walker_exponent": 0.5, "haigh_points": DIAGRAM.haigh_points}
    out = fepost.evaluate(
        axial([300, -100]), fepost.Material(fatigue_limit=400, **keys), "max-principal", mean_stress=name
    )
    assert out.nesf == pytest.approx(nesf, rel=1e-4) and out.life is None


def test_the_worst_plane_out_of_phase_against_a_scan():
    history = np.random.default_rng(3).normal(40, 120, (5, 8, 6))
    normals = np.random.default_rng(0).normal(size=(100_000, 3))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    normal = history @ (normals[:, [0, 1, 2, 0, 1, 0]] * normals[:, [0, 1, 2, 1, 2, 2]] * [1, 1, 1, 2, 2, 2]).T
    expected = ((np.ptp(normal, axis=1) / 2) ** 0.7 * np.maximum(normal.max(axis=1), 0) ** 0.3).max(axis=1) / 400
    found = fepost.evaluate(history, replace(PLAIN, walker_exponent=0.7), "max-principal", mean_stress="walker")
    assert found.nesf == pytest.approx(expected, rel=2e-3)


@pytest.mark.filterwarnings("error")
def test_no_correction_warns_of_a_tensile_mean_unless_it_is_stated():
    with pytest.warns(fepost.InputWarning, match="tensile mean, which max-principal ignores"):
        fepost.evaluate(axial([400, 0]), PLAIN, "max-principal")
    assert fepost.evaluate(axial([400, 0]), PLAIN, "max-principal", mean_stress="none").nesf == pytest.approx(0.5)
    assert fepost.evaluate(axial([-400, 0]), PLAIN, "max-principal").nesf == pytest.approx(0.5)


@pytest.mark.parametrize("counting", ["cycle", "rainflow"])
@pytest.mark.parametrize("criterion", ["sines", "kakuno-kawada", "liu-zenner"])
def test_the_pulsating_test_follows_its_own_curve(criterion, counting):
    material = replace(STEEL, pulsating_slope=14)
    lives = [
        fepost.evaluate(fepost.Block(axial(ends), counting=counting, repeats=1e4), material, criterion).life
        for ends in ([2 * 400, 0], [500, -500])
    ]
    assert lives == pytest.approx([1e6 * (330 / 400) ** 14, 1e6 * 0.8**8], rel=5e-3)


@pytest.mark.parametrize(
    ("keys", "name", "message"),
    [
        ({}, "fkm", "without mean_stress_sensitivity"),
        ({}, "walker", "needs walker_exponent"),
        ({}, "haigh", "needs haigh_points or sn_points_by_ratio"),
        ({"haigh_points": [[300, 320]]}, "haigh", "needs an end in tension"),
        ({"haigh_points": [[300, 420], [900, 0]]}, "haigh", "cannot rise"),
        ({"haigh_points": [[0, 390], [900, 0]]}, "haigh", "at a mean of 0"),
        ({"haigh_points": [300, 320]}, "haigh", "rows of 2 numbers"),
        ({"sn_points_by_ratio": [[0, 1e4, 480]]}, "haigh", "R = 0: sn_points_by_ratio needs two or more"),
        ({"sn_points_by_ratio": [[-1, 1e4, 480], [-1, 1e6, 400]]}, "haigh", "cannot have R = -1"),
        ({"mean_stress_sensitivity": 20}, "fkm", "from 0 to under 1"),
        ({"walker_exponent": 0}, "walker", "above 0"),
        ({"pulsating_slope": 9}, "none", "needs pulsating_limit"),
    ],
)
def test_refusals(keys, name, message):
    with pytest.raises(fepost.InputError, match=message):
        judged(0, 100, replace(PLAIN, **keys), name)


def test_the_flag_goes_to_the_criterion_that_has_it(fepost_command):
    Path("steel.toml").write_text(f"{STEEL_TOML}mean_stress_sensitivity = 0.2")
    flags = "run", MESHES / "plate_hole.frd.gz", "--material", "steel.toml", "--ratio", 0, "--mean-stress", "FKM"
    out = fepost_command(*flags, "--criterion", "max-principal", "--criterion", "findley", "--json")[1]
    assert json.loads(out)["analyses"][0]["worst"][0]["nesf"] == pytest.approx(1.2 * 150 / 400, rel=0.02)
    assert 'criterion = "max-principal"' in fepost_command(*flags)[2]


IN_PARAVIEW = """
import json, runpy
runpy.run_path("macros/fepost_load.py")
from paraview import simple
panel = dict(FatigueLimit=400, Criterion="max-principal", MeanStress="fkm", MeanStressSensitivity=0.2)
series = simple.OpenDataFile(["0.vtu", "1.vtu"])
fatigue = simple.Fatigue(Input=series, StressArray=["POINTS", "stress"], **panel)
fatigue.UpdatePipeline()
json.dump(fatigue.PointData["max_principal_nesf"].GetRange()[0], open("seen.json", "w"))
"""


@pytest.mark.window
def test_the_paraview_filter_offers_the_corrections(fepost_command, in_paraview):
    write_vtk(Path(), {"stress": axial([300, -100])})
    fepost_command("plugins", "--to", "macros")
    Path("script.py").write_text(IN_PARAVIEW)
    assert "ERR|" not in in_paraview("script.py").stderr
    assert json.loads(Path("seen.json").read_text()) == pytest.approx((200 + 0.2 * 100) / 400, rel=1e-4)


def test_a_pass_by_liu_and_zenners_credit_for_compression_is_void(tmp_path):
    def verdict(amplitude):
        keys = bricks(tmp_path, [axial([amplitude - 300, -amplitude - 300])])
        return assessed(**keys, material=STEEL, analyses=[fepost.Analysis("liu-zenner")]).verdict

    assert verdict(300).passed and "credit for a compressive mean" in verdict(420).failures[0]
