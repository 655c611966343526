"""Strain-life with all that a job has: averaging, regions, checks, files, pictures, the report and workers."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pyvista

import fepost
from tests.strain_life.test_reading import LIFE, STRAIN, STRESS, write_vtk
from tests.support.bricks import assessed, bricks, severities
from tests.support.cycles import STEEL, stress
from tests.support.places import MESHES, model
from tests.support.strain import KEYS, SAE_1045, SAE_1045_TOML, axial, neuber, swt_life

PLATE = {"results": MESHES / "plate_hole.frd.gz", "material": SAE_1045}


def reversed_load(nominal, repeats=1e4):
    return [fepost.Block(ratio=-1, scale=nominal / 100, repeats=repeats)]


def test_the_correction_follows_the_average_so_a_small_hole_lasts_longer():
    """Kirsch's field gives 294.1 and 248.4 at the edge, over radii of 0.02 and 0.2."""
    analyses = [fepost.Analysis("swt", name=f"r{radius}", averaging={"radius": radius}) for radius in (0.02, 0.2)]
    found = assessed(**PLATE, blocks=reversed_load(200), analyses=analyses)
    smooth = fepost.average(model("plate_hole"), 0.2).stress
    expected = fepost.evaluate(fepost.Block(smooth, ratio=-1, scale=2, repeats=1e4), SAE_1045, "swt")
    assert found["r0.2"].life == pytest.approx(expected.life, rel=1e-6)
    assert found["r0.02"].life.min() == pytest.approx(swt_life(*neuber(2 * 294.1)), rel=0.05)
    assert found["r0.2"].life.min() > 1.5 * found["r0.02"].life.min()
    assert found["r0.2"].support_factor[found.hot_spots["r0.2"][0]] == pytest.approx(300 / 248.4, rel=0.05)


def test_a_small_plastic_zone_passes_and_a_large_one_voids():
    small, large = (
        assessed(**PLATE, blocks=reversed_load(load, 100), check=fepost.Check(max_damage=1)) for load in (200, 350)
    )
    assert small.verdict.passed and not small.notices
    assert severities(large) == {"large-plastic-zone": "void"} and not large.verdict.passed
    asked = assessed(**PLATE, blocks=reversed_load(200, 100), check=fepost.Check(min_safety_factor=1.75))
    assert severities(asked) == {"large-plastic-zone": "void"}


@pytest.mark.parametrize(
    ("frame", "nominal", "is_large"), [(1, 200, False), (1, 360, True), (2, 280, False), (2, 600, True)]
)
def test_the_plastic_zone_of_a_grooved_bar_in_tension_and_in_bending(frame, nominal, is_large):
    block = fepost.Block(frames=[frame], ratio=-1, scale=nominal / 100, repeats=10)
    found = assessed(results=MESHES / "shaft_unit.frd.gz", material=SAE_1045, blocks=[block])
    assert ("large-plastic-zone" in severities(found)) == is_large


def test_what_voids_a_check(tmp_path):
    keys = bricks(tmp_path, [axial([250, -250, -1000, 0, 4000])]) | {"material": SAE_1045}
    keys["analyses"] = [fepost.Analysis("swt")]
    accept = {"accept": ["large-plastic-zone", "load-cases"]}
    blocks = [fepost.Block(frames="1-2", repeats=1e4), fepost.Block(frames="3-4", repeats=1)]
    first = assessed(**keys, blocks=blocks)["swt"].life.min()
    assert (
        severities(assessed(**keys, blocks=blocks, check=fepost.Check(min_life=0.9 * first, **accept)))["later-runs"]
        == "void"
    )
    assert severities(assessed(**keys, blocks=blocks, check=fepost.Check(**accept)))["later-runs"] == "warning"
    assert (
        severities(assessed(**keys, blocks=[fepost.Block(frames="1-2", counting="rainflow")]))["history-applied-once"]
        == "void"
    )
    assert severities(assessed(**keys, blocks=[fepost.Block(frames="4-5", repeats=1)]))["above-ultimate"] == "void"
    assert severities(assessed(**keys, blocks=blocks, stress_scale=1e-6))["units"] == "void"


def test_the_warning_about_yield_names_the_keys_and_leaves_strain_life_alone():
    both = replace(STEEL, **KEYS, yield_strength=345)
    analyses = [fepost.Analysis("findley"), fepost.Analysis("brown-miller")]
    found = assessed(
        **PLATE | {"material": both},
        blocks=reversed_load(200),
        analyses=analyses,
        check=fepost.Check(analyses="brown_miller"),
    )
    assert found.verdict.passed == (found["brown_miller"].damage.max() < 1) and "void" not in severities(found).values()
    assert any('criterion = "brown-miller"' in text and "youngs_modulus" in text for text in found.warnings)


def test_regions_have_their_own_curves_and_a_histogram_counts_in_order(tmp_path):
    weaker = replace(SAE_1045, surface_factor=0.8)
    block = fepost.Block(histogram=[[1200, 0, 10], [600, 100, 1e4]], frames=[1])
    found = assessed(
        **bricks(tmp_path, [[stress(xx=1)]] * 2),
        material=SAE_1045,
        regions=[fepost.Region(sets="B2", material=weaker)],
        blocks=[block],
    )
    rows = [fepost.Block(axial([600, -600]), repeats=10), fepost.Block(axial([400, -200]), repeats=1e4)]
    expected = [fepost.evaluate(rows, own, later_runs=False).damage for own in (SAE_1045, weaker)]
    assert found["brown_miller"].damage[[0, -1]] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("averaging", "message"),
    [({"kind": "disc", "radius": 1}, "a disc gives one for each"), ({"kind": "ball"}, "Give radius")],
)
def test_averages_that_have_no_meaning_are_refused(averaging, message):
    with pytest.raises(fepost.InputError, match=message):
        assessed(**PLATE, blocks=reversed_load(200), analyses=[fepost.Analysis(averaging=averaging)])


@pytest.mark.slow
def test_the_commands_on_elastic_results(fepost_command):
    Path("steel.toml").write_text(SAE_1045_TOML)
    flags = MESHES / "plate_hole.frd.gz", "--material", "steel.toml", "--ratio", 0, "--stress-scale", 2.5
    status, out, _ = fepost_command("run", *flags, "--correction", "glinka", "-o", "a.vtu", "--report", "a.html")
    assert status == 0 and "brown_miller" in out and "strain amp." in out and "applied 1e+06 times" in out
    grid = pyvista.read("a.vtu")
    assert {f"brown_miller_{name}" for name in ("nesf", "strain_amplitude", "true_mean_stress")} <= set(grid.point_data)
    assert "fatemi-socie" in Path("a.html").read_text("utf-8")
    Path("again.toml").write_text(grid.field_data["fepost_job"][0])
    with pytest.warns(fepost.InputWarning, match="cyclic yield stress"):
        again = fepost.run("again.toml")
    assert again["brown_miller"].nesf == pytest.approx(grid["brown_miller_nesf"])
    assert fepost_command("point", *flags, "--history", "h.csv", "--matrix", "m.csv", "-o", "a.svg")[0] == 0
    peak = next(csv.DictReader(Path("h.csv").read_text().splitlines()))
    assert float(peak["true_stress_yy"]) == pytest.approx(neuber(float(peak["yy"]))[0], rel=0.02)
    assert "Loops along" in Path("a.svg").read_text("utf-8")


@pytest.mark.slow
def test_the_commands_on_elastic_plastic_results(fepost_command):
    write_vtk(Path(), {"stress": STRESS, "strain": STRAIN})
    job = (
        'results = "?.vtu"\noutput = "out.vtu"\nreport = "a.html"\n[[block]]\nframes = "5-8"\nrepeats = 100\n[check]\n'
    )
    Path("job.toml").write_text(
        f"{job}[[analysis]]\n[[analysis]]\naveraging = {{ radius = 0.3 }}\n[material]\n{SAE_1045_TOML}"
    )
    status, out, _ = fepost_command("run", "job.toml")
    assert status == 0 and "they have no NESF" in out and "nan" not in out.lower() and "Check passed" in out
    Path("again.toml").write_text(pyvista.read("out.vtu").field_data["fepost_job"][0])
    outcome = json.loads(fepost_command("check", "again.toml", "--json")[1])["jobs"][0]
    assert (outcome["status"], outcome["nesf"], outcome["life"]) == ("passed", None, pytest.approx(LIFE, rel=5e-3))
    assert fepost_command("check", "job.toml")[0] == 0
    for name in ("a.csv", "a.frd"):
        assert fepost_command("run", "job.toml", "-o", name)[0] == 0 and "7.83" in Path(name).read_text().replace(
            "783", "7.83"
        )
    assert (
        fepost_command("point", "job.toml", "--json")[0]
        == fepost_command("view", "out.vtu", "--screenshot", "v.png")[0]
        == 0
    )
    assert "no NESF to calibrate" in fepost_command("calibrate", "job.toml", "--load", 1)[2]


@pytest.mark.slow
def test_workers_give_the_same_numbers():
    from distributed import Client

    elastic = np.random.default_rng(0).normal(0, 200, (20, 5, 6))
    with Client(n_workers=1, processes=False, dashboard_address=None) as client:
        on_workers = fepost.evaluate(elastic, SAE_1045, correction="glinka", scheduler=client)
    assert on_workers.nesf == pytest.approx(fepost.evaluate(elastic, SAE_1045, correction="glinka").nesf)


IN_PARAVIEW = """
import json, runpy
runpy.run_path("macros/fepost_load.py")
from paraview import servermanager, simple
panel = dict(YoungsModulus=204000, FatigueStrengthCoefficient=948, FatigueStrengthExponent=-0.092,
             FatigueDuctilityCoefficient=0.26, FatigueDuctilityExponent=-0.445)
series = simple.OpenDataFile([f"{frame}.vtu" for frame in range(8)])
panel |= dict(Criterion="brown-miller", Frames="5-8")
fatigue = simple.Fatigue(Input=series, StressArray=["POINTS", "stress"], **panel)
fatigue.UpdatePipeline()
runpy.run_path("macros/fepost_standard_view.py")
seen = [fatigue.PointData["brown_miller_life"].GetRange()[0], [name for name, _ in simple.GetSources()]]
json.dump(seen, open("seen.json", "w"))
"""


@pytest.mark.window
def test_the_paraview_filter_takes_the_solvers_strain(fepost_command, in_paraview):
    write_vtk(Path(), {"stress": STRESS, "strain": STRAIN})
    fepost_command("plugins", "--to", "macros")
    Path("script.py").write_text(IN_PARAVIEW)
    errors = in_paraview("script.py").stderr
    life, sources = json.loads(Path("seen.json").read_text())
    assert life == pytest.approx(LIFE, rel=5e-3) and "fepost: label 1" in sources and "ERR|" not in errors


@pytest.mark.parametrize(("amplitude", "is_large"), [(200, False), (340, True)])
def test_a_smooth_bar_just_below_yield_is_a_large_plastic_zone(tmp_path, amplitude, is_large):
    found = assessed(**bricks(tmp_path, [axial([amplitude, -amplitude])]), material=SAE_1045)
    assert ("large-plastic-zone" in severities(found)) == is_large


def test_one_history_with_its_overload_last_is_worse_in_later_runs(tmp_path):
    block = fepost.Block(loads=[0, *[250, -250] * 200, -700, 0], residue="half")
    keys = bricks(tmp_path, [axial([1])]) | {"material": SAE_1045, "blocks": [block]}
    first = assessed(**keys, analyses=[fepost.Analysis("swt")])["swt"].life.min()
    found = assessed(**keys, analyses=[fepost.Analysis("swt")], check=fepost.Check(min_life=0.9 * first))
    assert severities(found)["later-runs"] == "void"


@pytest.mark.parametrize("slip", [{"yield_strength": 380e6}, {"youngs_modulus": 2040000}])
def test_a_slip_in_a_material_without_an_sn_curve_voids(tmp_path, slip):
    found = assessed(**bricks(tmp_path, [axial([100, -100])]), material=replace(SAE_1045, **slip))
    assert severities(found)["material-slip"] == "void"


def test_later_runs_do_not_hide_a_worse_first_one(tmp_path):
    """The overload at the end leaves a compressive residual stress, which the first run lacks."""
    blocks = [fepost.Block(loads=[330, 0], repeats=3e7), fepost.Block(loads=[700, 0], repeats=1)]
    keys = bricks(tmp_path, [axial([1])]) | {"material": SAE_1045, "blocks": blocks}
    first, later = (
        assessed(**keys, analyses=[fepost.Analysis("swt", later_runs=own)])["swt"].damage.max() for own in (False, True)
    )
    assert first > 1.5 * later
    keys["analyses"] = [fepost.Analysis("swt", later_runs=True)]
    for runs, is_void in ((0.9 / later, first > 1), (0.9 / first, False)):
        found = assessed(**keys, check=fepost.Check(min_life=runs))
        assert ("later-runs" in severities(found)) == is_void
    assert first > 1


@pytest.mark.parametrize(("holds", "is_large"), [(True, True), (False, False)])
def test_the_plastic_zone_at_a_higher_load_on_a_static_stress_that_stays(tmp_path, holds, is_large):
    """Twice the load takes the peak from 100 to 450 if the static stress stays, and to 200 if it grows too."""
    block = fepost.Block(loads=[350, 250], static=[-250, 0, 0, 0, 0, 0], repeats=100)
    keys = bricks(tmp_path, [axial([1])]) | {"material": SAE_1045, "check": fepost.Check(min_safety_factor=2)}
    found = assessed(**keys, blocks=[block], analyses=[fepost.Analysis("swt", hold_static=holds)])
    assert ("large-plastic-zone" in severities(found)) == is_large
