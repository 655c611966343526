"""Blocks, loads and static frames from a job file, to the written result."""

import json
from pathlib import Path

import numpy as np
import pytest
import pyvista

import fepost
from tests.support.cycles import STEEL, STEEL_TOML
from tests.support.places import DATA, MESHES, model, row_of
from tests.support.shaft import save_notch

pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")

LOADS = np.array([[0, 1.0, -0.5], [1, -1.5, 1], [2, 2, 0.5], [3, 0.25, -1], [4, 1.25, 0], [5, -2, 0.75]])

JOB = """
results = "shaft.frd"
material = "steel.toml"
stress_scale = 1.5

[[block]]
frames = [4]
ratio = -1
scale = 1.1
static = { results = "preload.frd", frame = 2, scale = 0.4 }
repeats = 5000

[[block]]
loads = "track.csv"
channels = { bending = 4, torque = { frame = 1, scale = 0.5 } }
static = 7
repeats = 300

[[analysis]]
criterion = "max-principal"
mean_stress = "goodman"
rule = "miner"

[[analysis]]
criterion = "crossland"
rule = "sequence"
exponent = 3
averaging = { kind = "ball", radius = 0.5 }
"""


@pytest.fixture
def folder(fepost_command):
    for name in ("shaft.frd", "preload.frd"):
        save_notch("shaft_cycle", Path(name))
    np.savetxt("track.csv", LOADS, delimiter=",", header="time,bending,torque", comments="")
    Path("steel.toml").write_text(STEEL_TOML)
    Path("job.toml").write_text(JOB)
    return fepost_command


def written_out(frames):
    """The blocks of JOB as plain histories."""
    frames = 1.5 * frames
    cycle = np.array([1.1, -1.1])[:, None] * frames[:, [3]] + 0.4 * frames[:, [1]]
    track = (LOADS[:, 1:] * [1, 0.5]) @ frames[:, [3, 0]] + frames[:, [6]]
    return [fepost.Block(cycle, repeats=5000), fepost.Block(track, repeats=300, counting="rainflow")]


@pytest.mark.slow
def test_a_job_gives_what_its_histories_do_local_and_averaged(folder):
    status, out, _ = folder("run", "job.toml")
    grid, results = pyvista.read("job_fatigue.vtu"), fepost.read("shaft.frd")
    local = fepost.evaluate(written_out(results.stress), STEEL, "max-principal", mean_stress="goodman")
    smooth = written_out(fepost.average(results, 0.5).stress)
    assert grid["max_principal_nesf"] == pytest.approx(local.nesf, rel=1e-4)
    assert grid["max_principal_block2_share"] == pytest.approx(local.block_share[:, 1], abs=5e-3)
    assert grid["crossland_nonlocal_nesf"] == pytest.approx(
        fepost.evaluate(smooth, STEEL, "crossland", rule="sequence", exponent=3).nesf, rel=1e-4
    )
    assert (status, list(grid.field_data["fepost_life_unit"])) == (0, ["runs"])
    assert all(
        words in out for words in ("life (runs)", "residue = closed", "static frame 2 of preload.frd", "by block")
    )


@pytest.mark.slow
def test_the_stored_job_repeats_the_result_from_another_folder(folder, monkeypatch):
    first = fepost.run("job.toml")
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    Path("again.toml").write_text(first.to_pyvista().field_data["fepost_job"][0])
    for name, out in fepost.run("again.toml").evaluations.items():
        np.testing.assert_array_equal(out.nesf, first[name].nesf)


@pytest.mark.slow
def test_the_diagram_of_a_node_ends_at_its_nesf(folder):
    assessment = fepost.run("job.toml")
    for name, out in assessment.evaluations.items():
        diagram = assessment.sn_diagram(assessment.node_ids[out.nesf.argmax()], name)
        assert (diagram.cycles[-1], diagram.nesf[-1]) == pytest.approx((5300, out.nesf.max()))


@pytest.mark.slow
def test_the_shaft_on_its_track_from_a_job_file(fepost_command):
    reference = json.loads((DATA / "shaft_track.json").read_text())
    material = "\n".join(f"{key} = {value}" for key, value in reference["material"].items())
    Path("job.toml").write_text(
        f"results = '{MESHES / 'shaft_unit.frd.gz'}'\n[material]\n{material}\n"
        f"[[block]]\nloads = '{MESHES / reference['loads']}'\nchannels = {{ axial = 1, bending = 2, torque = 3 }}\n"
        f"repeats = {reference['repeats']}"
    )
    status, out, warnings = fepost_command("run", "job.toml", "--json")
    nesf = pyvista.read("job_fatigue.vtu")["findley_nesf"]
    rows = [row_of(model("shaft_unit"), case["node_id"]) for case in reference["cases"]]
    assert nesf[rows] == pytest.approx([case["nesf"] for case in reference["cases"]], rel=3e-3)
    assert (status, warnings, json.loads(out)["analyses"][0]["life_unit"]) == (0, "", "passes")


def test_an_estimated_material_is_named_in_the_summary_and_the_file(folder):
    Path("guess.toml").write_text('estimate = "steel"\nultimate_strength = 900')
    _, out, warnings = folder("run", "shaft.frd", "--material", "guess.toml", "--counting", "rainflow")
    assert "estimated for steel" in out and "is an estimate" in warnings
    assert "is an estimate" in pyvista.read("shaft_fatigue.vtu").field_data["fepost_warnings"][0]


def test_small_cycles_that_matter_but_fall_below_the_gate_are_pointed_out():
    weld = fepost.Material(fatigue_limit=20, torsion_limit=14, knee_cycles=1e6, slope=3, slope_after_knee=3)
    small, rare = (
        fepost.Block([[0, 0, 0, shear, 0, 0]], ratio=-1, counting="rainflow", repeats=n)
        for shear, n in ((14, 1e6), (300, 1))
    )
    with pytest.warns(fepost.InputWarning, match="the gate drops cycles"):
        fepost.evaluate([small, rare], weld, gate=0.05)
    assert fepost.evaluate([small, rare], weld, gate=0.005).damage == pytest.approx(1 + (300 / 14) ** 3 / 1e6, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("repeats", "warns"), [(1, True), (1e4, False)])
def test_a_safety_factor_for_very_few_cycles_is_pointed_out(folder, repeats, warns):
    warnings = folder("run", "shaft.frd", "--material", "steel.toml", "--counting", "rainflow", "--repeats", repeats)[2]
    assert ("may be far too high" in warnings) == warns


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("bending = 4", "bending = 13", "block 2: there is no frame 13: the last is 12"),
        ("bending = 4", "bending = 0", 'block 2: channel "bending": cannot use 0 as a frame'),
        ("bending = 4", "bendng = 4", 'block 2: track.csv has no column "bendng". Did you mean "bending"?'),
        ("static = 7", "static = 17", "block 2: there is no frame 17"),
        ("frame = 2, ", "frame = 20, ", "block 1: preload.frd: there is no frame 20"),
        ("frame = 2, ", "", "block 1: preload.frd: it has 12 frames"),
        ('"preload.frd"', f"'{MESHES / 'shaft_unit.frd.gz'}'", "shaft_unit.frd.gz has"),
        ("repeats = 300", "repeats = -300", "job.toml, block 2: repeats must be greater than 0"),
        ("track.csv", "trak.csv", "trak.csv"),
        ("channels = {", "# {", "each column of track.csv (bending, torque)"),
        ("static = 7", "static = [120, 0, 0]", "a stress of six numbers"),
        ("exponent = 3", "repeats = 3", "belongs in a [[block]]"),
        ("exponent = 3", "exponant = 3", 'Did you mean "exponent"'),
        ("stress_scale = 1.5", 'output = "track.csv"', "track.csv"),
    ],
)
def test_bad_input_is_refused_with_its_key_and_nothing_is_written(folder, old, new, message):
    Path("job.toml").write_text(JOB.replace(old, new))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, error = folder("run", "job.toml")
    assert (status, message in error) == (2, True), error
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
