import numpy as np
import pytest

import fepost
from tests.support.cycles import STEEL, STEEL_TOML, stress
from tests.support.frd import Frd

JOB = f"""results = "cube.frd"
output = "cube.vtu"
stress_scale = 1e-6

[material]
name = "acier trempé"
{STEEL_TOML}
[[block]]
frames = [2]
ratio = 0
repeats = 1e6

[[analysis]]
name = "haigh"
criterion = "max-principal"
mean_stress = "goodman"
rule = "miner"
averaging = {{ kind = "ball", radius = 0.4 }}
"""
NESF = 180 / 400 + 180 / 900

pytestmark = pytest.mark.filterwarnings("ignore:the mesh is coarse")


@pytest.fixture
def job(tmp_path):
    Frd().uniform([stress(yy=1), stress(xx=360e6)]).save(tmp_path / "cube.frd")
    return tmp_path / "job.toml"


def test_a_job_file_runs_from_any_folder_and_equals_the_job_in_code(job):
    job.write_text(JOB, encoding="utf-8")
    assert fepost.run(job)["haigh"].nesf == pytest.approx(NESF)
    assert job.with_name("cube.vtu").exists()
    in_code = fepost.Job(
        results=job.with_name("cube.frd"),
        material=STEEL,
        stress_scale=1e-6,
        blocks=[fepost.Block(frames=[2], ratio=0)],
        analyses=[fepost.Analysis("max-principal", mean_stress="goodman", averaging={"radius": 0.4})],
    )
    assert fepost.run(in_code)["max_principal_nonlocal"].nesf == pytest.approx(NESF)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_job_as_windows_editors_save_it(job, encoding):
    job.write_bytes(JOB.replace("\n", "\r\n").replace("fatigue_limit", "Fatigue_Limit").encode(encoding))
    assessment = fepost.run(job)
    assert assessment.job.material.name == "acier trempé"
    assert assessment["haigh"].nesf == pytest.approx(NESF)


def test_the_material_may_be_a_file_and_the_rest_left_out(job):
    job.with_name("steel.toml").write_text(STEEL_TOML)
    job.write_text('results = ["cube.frd"]\nmaterial = "steel.toml"\nstress_scale = 1e-6')
    assessment = fepost.run(job)
    assert (list(assessment.evaluations), assessment.job.material.torsion_limit) == (["findley"], 260)


def test_the_job_stored_in_a_result_repeats_it(job, tmp_path):
    job.write_text(JOB, encoding="utf-8")
    first = fepost.run(job).to_pyvista()
    again = tmp_path / "elsewhere" / "again.toml"
    again.parent.mkdir()
    again.write_text(first.GetFieldData().GetAbstractArray("fepost_job").GetValue(0), encoding="utf-8")
    np.testing.assert_array_equal(fepost.run(again).to_pyvista()["haigh_life"], first["haigh_life"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("torsion_limit", "torsion_limt", r'\[material\]: unknown key "torsion_limt". Did you mean "torsion_limit"'),
        ("repeats", "repeat", 'block 1: unknown key "repeat". Did you mean "repeats"'),
        ("[[analysis]]", "[[analyses]]", 'unknown key "analyses". Did you mean "analysis"'),
        ("mean_stress", "mean_stres", 'analysis 1: unknown key "mean_stres". Did you mean "mean_stress"'),
        ("radius", "raduis", 'analysis 1: averaging: unknown key "raduis"'),
        ('"ball"', '"bal"', 'Did you mean "ball"'),
        ('averaging = { kind = "ball", radius = 0.4 }', "radius = 0.4", "radius belongs in averaging"),
        ('averaging = { kind = "ball", radius = 0.4 }', "averaging = 0.4", "must be a table"),
        ('results = "cube.frd"', "", "results is missing"),
        ('results = "cube.frd"', "results = 3", "must be a file name"),
        ('"cube.frd"', r'"C:\Users\cube.frd"', "line 1: .*Windows path"),
        ('"cube.frd"', r'"run\new.frd"', "single quotes"),
        ("slope = 8", "slope = 8,5", "line 12: .*decimal point"),
        ("slope = 8", "slope = 8\nslope = 9", "line 13: .*once"),
        ("= 400", "= 400 MPa", "without units"),
        ('"max-principal"', "max-principal", "Put text in quotes"),
        ('"max-principal"', "[1]", "unknown criterion"),
        ("slope = 8", 'slope = 8\noutput = "a.vtu"', "output belongs at the top"),
        ("ultimate_strength = 900", "", "max-principal needs ultimate_strength"),
        ("[[analysis]]", '[[analysis]]\nname = "haigh"\n[[analysis]]', 'two analyses are named "haigh"'),
        ("[[block]]", "[[block]]\n[[block]]\nrepeats = -5\n[[block]]", "block 2: repeats"),
        ("stress_scale = 1e-6", "format_version = 2", "Upgrade fepost"),
    ],
)
def test_a_fault_names_the_file_the_place_and_the_remedy(job, old, new, message):
    assert old in JOB
    job.write_text(JOB.replace(old, new), encoding="utf-8")
    with pytest.raises(fepost.InputError, match=rf"job\.toml.*{message}"):
        fepost.run(job)
    assert not job.with_name("cube.vtu").exists()
