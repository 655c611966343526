"""Welds in job files, beside the parent metal, and in every output."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import pyvista
from matplotlib.image import imread

import fepost
from tests.support.cycles import STEEL
from tests.support.places import MESHES
from tests.support.welds import cycles

FRAME = f'results = "{(MESHES / "frame.frd.gz").as_posix()}"\nmesh = "{(MESHES / "frame.inp.gz").as_posix()}"\n'
JOB = f"""{FRAME}weld_table = "welds.csv"

[[block]]
name = "lift"
frames = [2]
scale = 5
ratio = 0
repeats = 2e5

[[block]]
name = "pull"
frames = [1]
ratio = -1
repeats = 1e7

[[weld]]
name = "ribs"
curve = "EC3-71"

[[weld]]
name = "ground"
lines = [1]
curve = "DNV-C2"

[check]
max_damage = 1
"""


@pytest.fixture
def job(fepost_command):
    Path("job.toml").write_text(JOB)
    return "job.toml"


def test_info_lists_the_lines_where_plates_meet(fepost_command):
    arguments = "info", MESHES / "frame.frd.gz", "--mesh", MESHES / "frame.inp.gz"
    lines = json.loads(fepost_command(*arguments, "--json")[1])["weld_lines"]
    assert [(line["start"], line["end"], line["length"]) for line in lines] == [
        ([x, 20, 0], [x, 80, 0], 60) for x in (80, 180, 280)
    ]
    assert "PLATE RIBS" in fepost_command(*arguments)[1]


def test_a_default_class_takes_the_lines_that_no_other_weld_names(job, fepost_command):
    status, out, _ = fepost_command(
        "run", job, "--events", "events.csv", "-o", "job.vtu", "-o", "job.csv", "-o", "job.frd"
    )
    rows = list(csv.DictReader(Path("welds.csv").read_text().splitlines()))
    assert status == 0 and "EN 1993-1-9:2005" in out and "DNV-RP-C203, 2016" in out
    assert [(row["weld"], row["line"], row["x"]) for row in rows] == [
        ("ribs", "2", "180"),
        ("ribs", "3", "280"),
        ("ground", "1", "80"),
    ]
    by_beam_theory = 6 * 500 * 220 / 100**2 + 10  # the lift, after the push
    assert 1 < float(rows[0]["stress_range"]) / by_beam_theory < 1.25
    assert float(rows[0]["life"]) * float(rows[0]["damage"]) == pytest.approx(1)
    assert "ground,1," in Path("events.csv").read_text()

    grid = pyvista.read("job.vtu")
    lines = grid.extract_cells(grid.cell_data["element_id"] == 0)
    assert set(lines.celltypes) == {3} and not np.isnan(lines["all_welds_nesf"]).any()
    assert grid["all_welds_damage"] == pytest.approx(np.fmax(grid["ribs_damage"], grid["ground_damage"]), nan_ok=True)
    Path("again.toml").write_text(str(grid.field_data["fepost_job"][0]))
    assert fepost.run("again.toml")["ribs"].life.clip(0, 1e15) == pytest.approx(grid["ribs_life"], nan_ok=True)

    Path(job).write_text(JOB.replace('curve = "EC3-71"', 'curve = "EC3-71"\nexcept_lines = [3]'))
    assert [row["line"] for row in json.loads(fepost_command("run", job, "--json")[1])["welds"][0]["rows"]] == [2]


def test_a_batch_of_checks(job, fepost_command):
    Path("heavy.toml").write_text(JOB.replace("scale = 5", "scale = 15"))
    status, out, _ = fepost_command("check", job, "heavy.toml", "--json")
    light, heavy = json.loads(out)["jobs"]
    assert (status, light["status"], heavy["status"]) == (1, "passed", "failed")
    assert heavy["damage"] == pytest.approx(27 * light["damage"], rel=0.02)


@pytest.mark.slow
def test_the_report_the_map_and_point(job, fepost_command):
    assert fepost_command("run", job, "--report", "job.html")[0] == 0
    page = Path("job.html").read_text("utf-8")
    assert page.count("<img") == 4 and "least class" in page and "Checked by" in page and "Hot spots" not in page
    assert fepost_command("view", "job_fatigue.vtu", "--screenshot", "map.png")[0] == 0
    status, out, _ = fepost_command("point", job, "--analysis", "ground", "--node", 251, "--history", "h.csv", "--json")
    point = json.loads(out)
    assert status == 0 and Path("node_251.png").exists() and Path("h.csv").read_text().startswith("block,sample,normal")
    assert np.ptp(np.array(point["blocks"][0]["history"])[:, 0]) == pytest.approx(point["normal_range"], rel=0.3)
    assert "no evaluated node" in fepost_command("point", job, "--node", 1)[2]


@pytest.mark.slow
def test_workers_give_the_same(job):
    here, there = fepost.run(job), fepost.run(job, scheduler="local", threads=1)
    assert there["ribs"].damage == pytest.approx(here["ribs"].damage, nan_ok=True)


@pytest.mark.window
def test_paraview_opens_the_job_and_draws_the_welds(job, fepost_command, in_paraview):
    assert fepost_command("plugins", "--to", "macros")[0] == 0
    Path("script.py").write_text(
        'import runpy\nrunpy.run_path("macros/fepost_load.py")\nfrom paraview import simple\n'
        'simple.OpenDataFile("job.toml").UpdatePipeline()\n'
        'simple.GetActiveViewOrCreate("RenderView").ViewSize = [900, 600]\n'
        'runpy.run_path("macros/fepost_standard_view.py")\nsimple.SaveScreenshot("view.png")\n'
    )
    in_paraview("script.py")
    part = imread("view.png")[:, :700, :3]
    assert (np.ptp(part, axis=2) > 0.2).mean() > 0.002


def test_the_parent_metal_can_leave_out_the_toes(joint):
    welds = [fepost.Weld(toe=["TOE", "OTHER_TOE"], plate="PLATE", curve="IIW-90")]
    analyses = [
        fepost.Analysis("max-principal", name=name, exclude=exclude)
        for name, exclude in (("usual", {"welds": True}), ("stated", {"welds": True, "distance": 4}))
    ]
    out = fepost.run(fepost.Job(**joint, material=STEEL, analyses=analyses, welds=welds, blocks=[cycles(50, ratio=-1)]))
    to_toe = np.hypot(abs(out.points[:, 0]) - 12, out.points[:, 1] - 10)
    assert np.array_equal(np.isnan(out["usual"].nesf), to_toe <= 10)
    assert np.array_equal(np.isnan(out["stated"].nesf), to_toe <= 4)

    # With no repeats, each is held against its own knee, also when the stored job is run again.
    for own in (out, fepost.run(out.job)):
        assert np.nanmax(own["usual"].nesf) == pytest.approx(50 / STEEL.fatigue_limit)
        assert np.nanmax(own["weld"].nesf) == pytest.approx(100 / (90 * 0.2 ** (1 / 3)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            'curve = "EC3-71"',
            'curve = "EC3-71"\naveraging = { radius = 1 }',
            "weld 1: averaging does not go with a weld",
        ),
        ('curve = "EC3-71"', 'curve = "EC3-72"', "weld 1: curve: unknown class"),
        ("weld_table", 'sets = ["PLATE"]\nweld_table', "sets is for the parent metal"),
        ('name = "ground"', 'name = "ribs"', 'named "ribs"'),
    ],
)
def test_a_slip_in_the_file_names_its_place(job, fepost_command, old, new, message):
    Path(job).write_text(JOB.replace(old, new))
    status, _, error = fepost_command("run", job)
    assert status == 2 and "job.toml" in error and message in error
