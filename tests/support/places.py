"""Where test data and outside programs are."""

import functools
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import fepost

ROOT = Path(__file__).parents[2]
DATA, MESHES = ROOT / "tests" / "data", ROOT / "meshes"
WILD = ROOT.parent / "shared" / "wild"
MARKERS = set()
"""Those of the test that is running."""


def require_shared(folder):
    """Skip without data that cannot be in the repository. CI fails instead, if it has any of that data."""
    if not folder.exists():
        (require if WILD.parent.exists() else lambda _, reason: pytest.skip(reason))(
            False, f"needs the data in {folder}"
        )


def require_program(found, reason, marker):
    """Skip without a program. A test that needs one must have its marker, which keeps it out of the quick tier."""
    assert marker in MARKERS, f"mark this test with @pytest.mark.{marker}"
    require(found, reason)


def require(available, reason):
    """Skip without something outside the repository. CI sets FEPOST_NO_SKIPS, and fails instead."""
    if not available:
        (pytest.fail if os.environ.get("FEPOST_NO_SKIPS") else pytest.skip)(reason)


@functools.cache
def model(name):
    return fepost.read(MESHES / f"{name}.frd.gz")


def row_of(results, node_id):
    return list(results.node_ids).index(int(node_id))


def solve(folder, deck, name="model", seconds=60, newer=False):
    """Run the real CalculiX, Debian's or a newer one. Gives its exit status and the result file."""
    program = shutil.which(os.environ.get("NEWER_CCX", "") if newer else "ccx")
    remedy = "set NEWER_CCX to conda-forge's ccx, 2.23 or later" if newer else "apt-get install calculix-ccx"
    require_program(program, f"needs CalculiX: {remedy}", "solver")
    (folder / f"{name}.inp").write_text(deck, encoding="latin-1")
    run = subprocess.run([program, name], cwd=folder, capture_output=True, timeout=seconds, check=False)
    return run.returncode, folder / f"{name}.frd"


def on_screen(*command, **environment):
    """Run it on a virtual one."""
    require_program(shutil.which("xvfb-run"), "needs a virtual screen: apt-get install xvfb", "window")
    command = [
        shutil.which("xvfb-run"),
        "-n",
        str(100 + os.getpid() % 500 * 10),
        "-a",
        "-s",
        "-noreset -screen 0 1400x900x24",  # ParaView connects several times, and a reset in between would drop it
        *command,
    ]
    run = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | environment, check=False, timeout=600
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return run


def run_in_paraview(script, *arguments, newer=False):
    """Run it in the real ParaView, Debian's or a newer one."""
    program = shutil.which(os.environ.get("NEWER_PVPYTHON", "") if newer else "pvpython")
    remedy = "set NEWER_PVPYTHON to pvpython of version 6" if newer else "apt-get install paraview python3-paraview"
    require_program(program, f"needs ParaView: {remedy}", "window")
    # Debian's pvpython takes its Python from the PATH, and must not find the one that runs these tests.
    return on_screen(program, script, *arguments, PATH=os.defpath)
