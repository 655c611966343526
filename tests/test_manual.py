"""Every snippet of the manual is run, and every link followed."""

import gzip
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

import fepost
from tests.compatibility.surface import surface
from tests.support.cycles import STEEL_TOML
from tests.support.formats import FRAMES, PART, SCALES, WRITERS
from tests.support.growth import cracked_plate, needs_solver
from tests.support.odb import STAND_IN, bulk, write_odb
from tests.support.places import MESHES, ROOT, require, run_in_paraview, solve
from tests.support.shaft import save_notch
from tests.support.tables import report

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)


def put_files_that_pages_speak_of():
    shutil.copytree(MESHES, "meshes")
    names = {"shaft.frd": "shaft_cycle.frd", "shaft.inp": "shaft_cycle.inp", "shaft_unit.frd": "shaft_unit.frd"}
    names |= {
        "t_joint.frd": "t_joint.frd",
        "t_joint.inp": "t_joint.inp",
        **{f"arm.{end}": f"shaker_arm.{end}" for end in ("frd", "dat", "inp")},
        "frame.frd": "frame.frd",
        "frame.inp": "frame.inp",
    }
    for name, source in (names | {"plate.frd": "plate_quarter.frd", "cracked.inp": "crack_path.inp"}).items():
        Path(name).write_bytes(gzip.decompress((MESHES / f"{source}.gz").read_bytes()))
    Path("track.csv").write_text("".join((MESHES / "shaft_track.csv").read_text().splitlines(True)[:13]))
    Path("steel.toml").write_text(STEEL_TOML)
    for number, (scale, frame) in enumerate(zip(SCALES, FRAMES, strict=True), 1):
        Path(f"frame{number}.rpt").write_text(report("C3D8", PART.samples("nodes", scale)))
        np.savetxt(f"load{number}.txt", np.column_stack([PART.node_ids, frame]), ["%d"] + ["%.4f"] * 6)


def put_abaqus_and_its_files(monkeypatch):
    """A stand-in runs the real export script."""
    require(os.name == "posix", "needs a shell")
    Path("job.inp").write_text(PART.deck())
    WRITERS["fil"](Path("job.fil"), None)
    write_odb(Path("job.odb"), {"A-1": PART}, [("S", "TIME", [[bulk(PART, PART.samples(scale=k))] for k in SCALES])])
    shutil.copy(ROOT / "plugins" / "abaqus" / "fepost_export.py", ".")
    Path("abaqus").write_text(f'#!/bin/sh\nshift\nPYTHONPATH="{STAND_IN}" "{sys.executable}" -B "$@"\n')
    Path("abaqus").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path.cwd()), prepend=os.pathsep)


def run_line(line, fepost_command):
    """A comment "exit N" states the status. Lines for pip are run by CI itself."""
    words, stated = shlex.split(line, comments=True), re.search(r"# exit (\d)", line)
    if words[0] == "ccx" or words[:2] == ["fepost", "grow"]:
        needs_solver()
    if words[0] == "fepost":
        status, _, errors = fepost_command(*words[1:])
        assert status == (int(stated[1]) if stated else 0), (line, errors)
    elif words[0] == "pvpython":
        run_in_paraview(words[1])
    elif words[0] != "pip":
        subprocess.run(
            [sys.executable if words[0] == "python" else words[0], *words[1:]], check=True, capture_output=True
        )


def solve_with(request):
    """In place of the deck's own requests for stresses."""
    deck = re.sub(r"\*EL FILE.*\n.*\n", "", cracked_plate(1, 0.2, size=0.2, layers=1))
    deck = deck.replace(re.search(r"ELSET=\w+", deck)[0], "ELSET=EALL").replace("*END STEP", f"{request}*END STEP")
    results = solve(Path.cwd(), deck)[1].with_suffix(".dat" if "PRINT" in request else ".frd")
    assert np.nanmedian(fepost.read(results, mesh="model.inp").stress[..., 1]) == pytest.approx(100, rel=0.1)


@pytest.mark.window
@pytest.mark.solver
@pytest.mark.filterwarnings("ignore::fepost.InputWarning")
@every_page
def test_the_snippets_of_a_page(page, fepost_command, monkeypatch):
    for name in ("XDG_CONFIG_HOME", "APPDATA"):
        monkeypatch.setenv(name, str(Path.cwd()))
    put_files_that_pages_speak_of()
    if page.name == "loading.md":  # the tutorial and the examples take programmes over the whole shaft
        save_notch("shaft_unit", Path("shaft_unit.frd"))
    if page.name == "abaqus.md":
        put_abaqus_and_its_files(monkeypatch)
    text, names = page.read_text("utf-8"), {}
    assert not re.search(r"(?m)^    (fepost |pip |ccx |abaqus )", re.sub(r"(?s)```.*?```", "", text))
    for language, code in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "python" and code.startswith("# picture.py"):
            Path("picture.py").write_text(code)
        elif language == "python":
            exec(code, names)
        elif language == "toml":
            assert tomllib.loads(code)
            Path(code.split()[1]).write_text(code, "utf-8")  # its first line is "# NAME"
        elif language == "csv":
            Path(code.split()[1]).write_text(code.partition("\n")[2], "utf-8")
        elif language == "calculix":
            solve_with(code)
        else:
            assert language == "sh"
            for line in code.splitlines():
                run_line(line, fepost_command)


@every_page
def test_the_links_of_a_page(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", own.lower()).replace(" ", "-") for own in headings], target


def test_every_argument_and_flag_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    names = {re.search(r"[\w-]+(?==|\)?$)", line)[0] for line in surface()}
    assert [name for name in names if name not in manual] == []
