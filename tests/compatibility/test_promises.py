"""Programs written against a release keep working, and the files that it stored still open."""

import gzip
import hashlib
import json
import re
import runpy
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import pyvista
from scipy.stats import norm

import fepost
from tests.compatibility.surface import surface
from tests.support.elements import Part, linear_field
from tests.support.growth import needs_solver
from tests.support.places import MESHES

HERE = Path(__file__).parent
RELEASES = {"f663477": "057873454a43342d"}

pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")


@pytest.fixture(autouse=True)
def stored(fepost_command):
    shutil.copytree(HERE / "format_1", ".", dirs_exist_ok=True)
    shutil.copy(MESHES / "plate_quarter.frd.gz", "plate.frd.gz")
    for name in ("t_joint.frd.gz", "t_joint.inp.gz"):
        shutil.copy(MESHES / name, name)
    Path("cracked.inp").write_bytes(gzip.decompress((MESHES / "crack_path.inp.gz").read_bytes()))


def test_the_interface_is_the_one_that_is_listed():
    """A new name, argument or flag is added to the list. None is ever taken from it."""
    assert sorted(surface()) == sorted((HERE / "released.txt").read_text("utf-8").splitlines())


def test_no_line_has_left_the_list_since_a_release():
    """The list is held against each release's own, so that a name cannot go together with its line."""
    listed = set((HERE / "released.txt").read_text("utf-8").splitlines())
    for release, digest in RELEASES.items():
        then = (HERE / "releases" / f"{release}.txt").read_text("utf-8")
        assert hashlib.sha256(then.encode()).hexdigest()[:16] == digest, "the list of a release never changes"
        now_optional = {re.sub(r"=None\)$", ")", line) for line in listed}  # every old call still works
        assert set(then.splitlines()) - listed - now_optional == set()
        shown = ["git", "show", f"{release}:tests/compatibility/released.txt"]
        if shutil.which("git"):
            found = subprocess.run(shown, cwd=HERE, capture_output=True, encoding="utf-8", check=False)
            assert found.returncode or found.stdout == then


@pytest.mark.slow
def test_a_script_that_uses_the_whole_interface():
    script = HERE / "whole_interface.py"
    assert [name for name in fepost.__all__ if f"fepost.{name}" not in script.read_text("utf-8")] == []
    runpy.run_path(str(script))


def test_a_job_of_one_cycle():
    found = fepost.run("cycle.toml")
    limit = np.where(found.points[:, 0] == 2, 200, 400)
    assert found["goodman"].nesf == pytest.approx(150 / limit + 150 / 900)
    assert found["crossland_nonlocal"].nesf == pytest.approx((150 / 3**0.5 + (1.95 - 3**0.5) * 100) / (0.65 * limit))


def test_a_job_of_service_loads_and_its_check(fepost_command):
    damage = 1e-3 * (1.25**8 + 0.75**8) + 0.05 * 1.1**8
    assert [own.damage for own in fepost.run("service.toml").evaluations.values()] == [pytest.approx(damage)] * 2
    status, out, _ = fepost_command("check", "service.toml", "--compare", "check.json", "--json")
    now, then = json.loads(out), json.loads(Path("check.json").read_text())
    assert status == 0 and now["jobs"][0]["nesf_change"] == pytest.approx(0, abs=1e-6)
    assert now.keys() >= then.keys() and now["jobs"][0].keys() >= then["jobs"][0].keys()


def test_a_material_with_a_table_and_a_probability(fepost_command):
    out = fepost_command(
        "run", "bar.frd", "--material", "tabulated.toml", "--frames", 1, "--ratio", -1, "--stress-scale", 5,
        "--criterion", "max-principal", "--json",
    )[1]  # fmt: skip
    life = 1e6 * 0.8 ** (2 / np.log10(700 / 400)) * 10 ** (-0.2 * norm.ppf(0.9))
    assert json.loads(out)["analyses"][0]["worst"][0]["life"] == pytest.approx(life)


@pytest.mark.solver
def test_a_job_of_growth():
    needs_solver()
    assert fepost.grow("growth.toml").stop == "advance"


@pytest.mark.parametrize("name", ["cycle", "service"])
def test_a_result_opens_and_the_job_in_it_gives_it_again(fepost_command, name):
    assert fepost_command("view", f"{name}.vtu", "--screenshot", "view.png")[0] == 0
    then = pyvista.read(f"{name}.vtu")
    job = then.GetFieldData().GetAbstractArray("fepost_job").GetValue(0)
    Path("again.toml").write_text(job.replace("/srv/example/", ""), "utf-8")
    now = fepost.run("again.toml").to_pyvista()
    assert set(now.field_data) >= set(then.field_data) and set(now.cell_data) >= set(then.cell_data)
    for key in (key for key in then.point_data if not key.endswith("hot_spot")):  # all nodes tie
        np.testing.assert_allclose(now[key], then[key], 1e-3, 1e-6, err_msg=key)


def test_an_export_of_an_odb():
    expected = linear_field("C3D8", Part("C3D8", (2, 1, 1)).points)
    np.testing.assert_allclose(fepost.read("part.fepost.npz").stress[:, 0], expected, atol=1e-3)


def test_a_job_with_a_report_s_heading_and_a_sheet():
    found = fepost.run("customer.toml")
    assert found["max_principal"].damage == pytest.approx(1000 * 1.25**8 / 1e6)
    assert "B-1" in Path("customer.html").read_text("utf-8")
