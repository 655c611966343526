"""fepost check, on cubes whose NESF is their amplitude over 400."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

import fepost
from tests.support.bricks import assessed, bricks
from tests.support.cycles import STEEL_TOML, sinusoid
from tests.support.frd import CUBE_NODES, Frd

JOB = 'results = "{}.frd"\nmaterial = "steel.toml"\n[check]\nmin_safety_factor = 1.25\n'


def write(name, amplitude, job=JOB):
    Frd().uniform(sinusoid(4, xx=amplitude)).save(Path(f"{name}.frd"))
    Path(f"{name}.toml").write_text(job.format(name))


@pytest.fixture
def check(fepost_command):
    Path("steel.toml").write_text(STEEL_TOML)

    def run(*arguments):
        status, out, errors = fepost_command("check", *arguments, "--json")
        return status, json.loads(out)["jobs"] if out else errors

    return run


def test_twenty_jobs_with_one_that_fails_and_one_that_is_broken(check, fepost_command):
    for k in range(1, 21):
        write(f"job{k}", 380 if k == 12 else 100 + 10 * k)
    Path("job5.frd").write_bytes(Path("job5.frd").read_bytes()[:900])
    status, out, _ = fepost_command("check", "job*.toml", "--csv", "all.csv", "--junit", "all.xml")
    assert status == 2 and "18 passed, 1 failed, 1 could not be checked" in out
    assert "job12.toml: findley: safety factor 1.052 at node" in out and "job5.toml: job5.frd" in out
    rows = list(csv.DictReader(Path("all.csv").read_text("utf-8").splitlines()))
    assert [row["name"] for row in rows] == [f"job{k}.toml" for k in range(1, 21)]
    assert [float(rows[k]["nesf"]) for k in (0, 11, 19)] == pytest.approx([0.275, 0.95, 0.75], rel=1e-4)
    suite = ElementTree.parse("all.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["20", "1", "1"]
    assert [case.get("name") for case in suite if case.find("failure") is not None] == ["job12.toml"]
    Path("job5.toml").unlink()
    assert fepost_command("check", "job*.toml", "--csv", "all.csv")[0] == 1
    assert (check("job1*.toml", "--min-safety-factor", 1)[0], fepost_command("run", "job12.toml")[0]) == (0, 1)


def test_a_job_is_skipped_only_while_all_that_it_reads_and_writes_is_unchanged(check):
    job = 'output = "a.csv"\n' + JOB + '[[block]]\nloads = "track.csv"\nchannels = {{ f = 2 }}\nrepeats = 1e6\n'
    write("a", 380, job)
    Path("track.csv").write_text("f\n1\n-1\n")

    def outcome(*flags):
        status, (job,) = check("a.toml", *flags)
        return status, job["unchanged"]

    assert [outcome(), outcome(), outcome("--force"), outcome("--min-safety-factor", 1)] == [
        (1, 0),
        (1, 1),
        (1, 0),
        (0, 0),
    ]
    for change in (
        lambda: write("a", 300, job),
        lambda: Path("track.csv").write_text("f\n1\n-0.9\n"),
        lambda: Path("steel.toml").write_text(STEEL_TOML.replace("260", "250")),
        Path("a.csv").unlink,
        Path("a.dat").touch,
        lambda: [entry.write_text("[") for entry in Path("remembered").iterdir()],
    ):
        change()
        assert [outcome(), outcome()] == [(0, False), (0, True)]


def test_the_pieces_of_a_series_count_as_inputs(check, fepost_command):
    write("a", 200, JOB.replace(".frd", ".pvd"))
    for amplitude in (200, 300):
        Frd().uniform(sinusoid(4, xx=amplitude)).save(Path("a.frd"))
        assert fepost_command("convert", "a.frd", "-o", "a.pvd")[::2] == (0, "")
        assert check("a.toml")[1][0]["nesf"] == pytest.approx(amplitude / 400, rel=1e-4)


def test_one_job_over_many_results_against_an_earlier_run(check, fepost_command):
    for name, amplitude in (("=cmd", 100), ("b", 200), ("gone", 200)):
        write(name, amplitude, 'output = "out.vtu"\nmaterial = "steel.toml"')
    Path("before.json").write_text(fepost_command("check", "b.toml", "--results", "*.frd", "--json")[1], "utf-16")
    assert Path("gone_out.vtu").exists()
    write("b", 440, 'material = "steel.toml"')
    Path("gone.frd").rename("new.frd")
    status, out, _ = fepost_command(
        "check", "b.toml", "--results", "*.frd", "--compare", "before.json", "--csv", "t.csv"
    )
    assert status == 1 and "+120.0%  passed" in out and "gone.frd was in the earlier run" in out
    assert Path("t.csv").read_text().splitlines()[1].startswith("'=cmd.frd,passed")


def test_a_node_without_a_value_never_passes_silently(check):
    frd = Frd()
    for step, stress in enumerate(sinusoid(4, xx=100), 1):
        frd.block(dict.fromkeys(list(CUBE_NODES)[1:], stress), step=step, time=step)
    frd.save(Path("a.frd"))
    for more, status in (("", 1), ("allow_unevaluated = 1", 0)):
        Path("a.toml").write_text(JOB.format("a") + more)
        found, (job,) = check("a.toml")
        assert found == status and any("1 nodes could not be evaluated" in reason for reason in job["reasons"])
    write("thin", 100, JOB + '[[analysis]]\naveraging = {{ kind = "point", radius = 9 }}\n[[analysis]]')
    assert "8 nodes" in check("thin.toml")[1][0]["reasons"][0]


@pytest.mark.parametrize(
    ("limits", "status"),
    [("max_damage = 2.2", 0), ("max_damage = 2.1", 1), ("min_life = 4.6e5", 0), ("min_life = 4.7e5", 1)],
)
def test_damage_and_life(check, limits, status):
    write("a", 440, JOB.replace("min_safety_factor = 1.25", limits))  # 1.1⁸ = 2.144
    assert check("a.toml")[0] == status


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("min_safty = 1", "a.toml, [check]: unknown key"),
        ('analyses = ["finley"]', 'Did you mean "findley"'),
        ('min_life = 5\n[[analysis]]\ncriterion = "static"', "static gives no damage or life"),
    ],
)
def test_a_faulty_check_is_named(check, more, message):
    write("a", 100, JOB + more)
    status, (job,) = check("a.toml")
    assert status == 2 and message in job["reasons"][0]


def test_a_table_never_replaces_another_file(check):
    write("a", 100)
    Path("track.csv").write_text("f\n1\n")
    assert "would be lost" in check("a.toml", "--csv", "track.csv")[1]
    assert "not the output of" in check("a.toml", "--compare", "track.csv")[1]


@pytest.mark.parametrize(
    ("amplitude", "more", "status"), [(0, "", 1), (1e-4, "", 1), (1e-4, "fail_on_warnings = false", 0)]
)
def test_a_void_result_does_not_pass(check, amplitude, more, status):
    write("a", amplitude, JOB + more)
    found, (job,) = check("a.toml")
    assert found == status and ("A warning counts" if status else "safety factor >1000") in job["reasons"][0]


def test_two_nights_with_one_file_of_json(check, fepost_command):
    command = "check", "*.toml", "gone*.toml", "--compare", "last.json", "--json-file", "last.json"
    for amplitude, change in ((200, None), (220, 0.1)):
        write("part", amplitude)
        assert fepost_command(*command)[0] == 2
        jobs = json.loads(Path("last.json").read_text("utf-8"))["jobs"]
        assert [(job["name"], job["status"]) for job in jobs] == [("part.toml", "passed"), ("gone*.toml", "error")]
        assert jobs[0]["nesf_change"] == (change and pytest.approx(change, rel=1e-3))
    assert "use --json-file" in fepost_command("check", "part.toml", "--json", "last.json")[2]
    assert "is a folder" in fepost_command("check", ".")[2]


def test_an_infinite_life_beside_nodes_that_do_not_count(tmp_path):
    keys = bricks(tmp_path, [sinusoid(4, xx=100)] * 2) | {"check": fepost.Check(min_life=1e6)}
    steel = fepost.Material(fatigue_limit=200, knee_cycles=1e6, slope=5, slope_after_knee=float("inf"))
    found = assessed(**keys, material=steel, analyses=[fepost.Analysis("max-principal", sets="B2")])
    assert found.verdict.passed and "at node 20" in found.verdict.reasons[0]
