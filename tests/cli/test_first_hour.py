"""init, the schema, compare, and a deck for each variant."""

import gzip
import json
import re
import tomllib
from pathlib import Path

import jsonschema
import meshio
import numpy as np
import pytest

from fepost.cli.job_schema import job_schema, schema_text
from tests.support.cycles import STEEL_TOML
from tests.support.elements import Part
from tests.support.places import MESHES, ROOT


def bar(name, stress, cells=(2, 1, 1), **arrays):
    part = Part("C3D8", cells)
    arrays = {
        key: np.tile(own, (len(part.points), 1))
        for key, own in ({"stress": np.diag([stress, 0.0, 0]).ravel()} | arrays).items()
    }
    meshio.write(name, meshio.Mesh(part.points / part.points.max(axis=0), {"hexahedron": part.rows}, arrays))


@pytest.mark.slow
@pytest.mark.parametrize(("model", "says"), [("shaft_cycle", '"1-12"'), ("shaker_arm", "psd ="), ("frame", "[[weld]]")])
def test_init_writes_a_job_that_runs(fepost_command, model, says):
    for packed in MESHES.glob(f"{model}.*.gz"):
        Path(packed.stem).write_bytes(gzip.decompress(packed.read_bytes()))
    Path("jobs").mkdir()
    assert fepost_command("init", f"{model}.frd", "-o", "jobs/a.toml")[0] == 0
    text = Path("jobs/a.toml").read_text("utf-8")
    jsonschema.validate(tomllib.loads(text), json.loads(Path("jobs/fepost.schema.json").read_text("utf-8")))
    status, _, errors = fepost_command("run", "jobs/a.toml")
    assert says in text and status == 0 and "estimated-material" in errors and Path("jobs/a.html").exists()
    assert "would be lost" in fepost_command("init", f"{model}.frd", "-o", "jobs/a.toml")[2]


def test_init_knows_pascals(fepost_command):
    bar("a.vtu", 300e6)
    Path("steel.toml").write_text(STEEL_TOML)
    fepost_command("init", "a.vtu", "--material", "steel.toml")
    worst = json.loads(fepost_command("run", "a.toml", "--json")[1])["analyses"][0]["worst"][0]
    assert worst["nesf"] == pytest.approx(300 / 400, rel=1e-3)


def test_init_chooses_strain_life_for_plastic_strain(fepost_command):
    for name, sign in (("a1.vtu", 1), ("a2.vtu", -1)):
        bar(name, sign * 400, PEEQ=[0.002], strain=sign * np.diag([0.004, -0.0016, -0.0016]).ravel())
    fepost_command("init", "a1.vtu", "a2.vtu")
    status, out, _ = fepost_command("run", "a1.toml")
    assert status == 0 and "brown-miller" in out


def test_the_published_schema_is_the_code_s():
    assert (ROOT / "docs/job.schema.json").read_text("utf-8") == schema_text()


def test_the_schema_takes_every_job_of_the_manual_and_no_slip():
    pages = "".join(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))
    jobs = [
        job
        for job in map(tomllib.loads, re.findall(r"(?s)```toml\n(.*?)```", pages))
        if {"results", "growth"} & set(job)
    ]
    schema = jsonschema.Draft7Validator(job_schema())
    assert len(jobs) > 15 and [error.message for job in jobs for error in schema.iter_errors(job)] == []
    for slip in ({"block": [{"repeat": 5}]}, {"material": {"slope": "8"}}, {"analysis": [{"rule": "minor"}]}):
        assert not schema.is_valid({"results": "a.frd"} | slip)
    assert any("growth" in job for job in jobs) and not schema.is_valid({"growth": {"mode": "cracks"}})


def test_compare_gives_the_change_of_life_across_meshes(fepost_command):
    bar("a.vtu", 500)
    bar("b.vtu", 550, (3, 2, 2))
    for name, repeats in (("a", 1000), ("b", 2000)):
        job = f'results = "{name}.vtu"\n[material]\n{STEEL_TOML}\n[[block]]\nratio = -1\nrepeats = {repeats}'
        Path(f"{name}.toml").write_text(job)
    fepost_command("run", "b.toml")
    found = json.loads(fepost_command("compare", "a.toml", "b_fatigue.vtu", "--json", "-o", "both.png")[1])
    assert found["analyses"][0]["places"][0]["life_ratio"] == pytest.approx(1.1**-8, rel=5e-3)
    assert found["differences"] == ["block"] and Path("both.png").exists()
    fepost_command(
        "run",
        "a.vtu",
        "--material",
        MESHES.parent / "tests/compatibility/format_1/steel.toml",
        "--ratio",
        -1,
        "--criterion",
        "crossland",
        "-o",
        "c.vtu",
    )
    assert "same analyses" in fepost_command("compare", "a.toml", "c.vtu")[2]


def test_each_variant_of_a_check_has_its_own_deck(fepost_command):
    for name, cells, stress in (("a", (1, 1, 1), 100), ("b", (2, 1, 1), 200)):
        part = Part("C3D8", cells)
        Path(f"{name}.inp").write_text(part.deck())
        rows = "".join(f"{node},{stress},0,0,0,0,0\n" for node in part.node_ids)
        Path(f"{name}.csv").write_text(f"node,S11,S22,S33,S12,S13,S23\n{rows}")
    Path("job.toml").write_text(f'results = "a.csv"\nmesh = "a.inp"\n[material]\n{STEEL_TOML}\n[[block]]\nratio = -1')
    jobs = json.loads(fepost_command("check", "job.toml", "--results", "a.csv", "b.csv", "--json")[1])["jobs"]
    assert [job["nesf"] for job in jobs] == pytest.approx([0.25, 0.5], rel=1e-3)


def test_info_lists_a_short_profile_as_loads(fepost_command):
    Path("psd.csv").write_text("frequency [Hz],g [g2/Hz]\n20,0.05\n80,0.2\n")
    channel = json.loads(fepost_command("info", "psd.csv", "--json")[1])["channels"][1]
    assert (channel["name"], channel["unit"], channel["max"]) == ("g", "g2/Hz", 0.2)


def test_the_shortest_life_is_named_where_the_highest_nesf_is_elsewhere(fepost_command):
    """Node 1 has few cycles above the knee, and node 2 many on the flat part below it."""
    Path("a.csv").write_text("node,S11,S22,S33,S12,S13,S23\n1,420,0,0,0,0,0\n2,0,0,0,0,0,0\n")
    Path("b.csv").write_text("node,S11,S22,S33,S12,S13,S23\n1,0,0,0,0,0,0\n2,200,0,0,0,0,0\n")
    material = "fatigue_limit = 400\nknee_cycles = 1e6\nslope = 3\nslope_after_knee = 15"
    blocks = "".join(f"[[block]]\nframes = [{k}]\nratio = -1\nrepeats = {n}\n" for k, n in ((1, 1e4), (2, 1e8)))
    Path("job.toml").write_text(
        f'results = ["a.csv", "b.csv"]\n[material]\n{material}\n{blocks}[[analysis]]\ncriterion = "max-principal"'
    )
    # Node 2 has the NESF 0.5 · 100^(1/15) = 0.68, and node 1 the life 100 / 1.05³ = 86.38 runs.
    assert "not at the highest NESF, but at node 1: 86.3 runs" in fepost_command("run", "job.toml")[1]
