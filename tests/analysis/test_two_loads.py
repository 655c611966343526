"""A clamped bar under two loads, solved by CalculiX, and the slips that give a plausible wrong number."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.support.blocks import block_mesh
from tests.support.cycles import STEEL_TOML
from tests.support.places import solve

JOB = """results = "model.frd"
mesh = "model.inp"
material = "steel.toml"
[check]
min_safety_factor = 0.01
[[block]]
"""
CHANNELS = 'loads = "loads.csv"\nchannels = { 1 = 1, 2 = 2 }\n'


def deck(second="*CLOAD,OP=NEW\n", procedure="*STEP\n*STATIC\n"):
    mesh = block_mesh("hex8", [4, 1, 1])
    lines = ["*NODE", *(f"{n},{x},{y},{z}" for n, (x, y, z) in zip(mesh.node_ids, mesh.points, strict=True))]
    lines += ["*ELEMENT,TYPE=C3D8I,ELSET=ALL"]
    lines += [",".join(map(str, [e, *row])) for e, row in enumerate(mesh.connectivity.reshape(-1, 8) + 1, 1)]
    for name, x in (("ROOT", 0), ("TIP", 4)):
        lines += [f"*NSET,NSET={name}", *map(str, mesh.node_ids[mesh.points[:, 0] == x])]
    lines += ["*MATERIAL,NAME=S\n*ELASTIC\n2e5,0.3\n*SOLID SECTION,ELSET=ALL,MATERIAL=S\n*BOUNDARY\nROOT,1,3"]
    lines += [f"{procedure}{loads}\n*EL FILE\nS\n*END STEP" for loads in ("*CLOAD\nTIP,2,2.", f"{second}TIP,3,1.5")]
    return "\n".join([*lines, ""])


@pytest.fixture
def run(fepost_command, tmp_path):
    def run(deck, block, cut=False):
        results, angle = solve(tmp_path, deck)[1], np.linspace(0, 2 * np.pi, 24, endpoint=False)
        if cut:
            results.write_text(results.read_text().removesuffix(" 9999\n"))
        np.savetxt("loads.csv", np.column_stack([np.sin(angle), np.cos(angle)]), delimiter=",")
        Path("steel.toml").write_text(STEEL_TOML)
        Path("job.toml").write_text(JOB + block)
        status, out, _ = fepost_command("run", "job.toml", "--json")
        return status, " ".join(json.loads(out)["warnings"])

    return run


@pytest.mark.solver
@pytest.mark.parametrize(
    ("second", "stays"), [("*CLOAD\n", True), ("*CLOAD,OP=NEW\n", False), ("*CLOAD\nTIP,2,0.\n", False)]
)
def test_a_load_that_stays_on_in_the_next_step_is_named(run, second, stays):
    status, said = run(deck(second), CHANNELS + 'counting = "cycle"')
    assert (status, "step 2 still bears the load of step 1" in said) == (stays, stays)
    assert "is fixed by the deck's *BOUNDARY" in said


@pytest.mark.solver
@pytest.mark.parametrize(("frame", "named"), [(1, True), (2, False)])
def test_a_frame_on_the_way_to_its_steps_load_is_named(run, frame, named):
    said = run(deck(procedure="*STEP,NLGEOM\n*STATIC,DIRECT\n0.5,1\n"), f"frames = [{frame}]\nratio = -1")[1]
    assert ("frame 1 is not the end of step 1: it has 50% of the stress of frame 2" in said) == named


@pytest.mark.solver
def test_a_safety_factor_for_one_pass_does_not_pass_unless_one_is_asked_for(run):
    assert [run(deck(), CHANNELS + repeats)[0] for repeats in ("", "repeats = 1", "repeats = 1e6")] == [1, 0, 0]


@pytest.mark.solver
def test_a_frame_of_a_step_that_may_not_have_ended_does_not_pass(run):
    assert [run(deck(), f"frames = [{frame}]\nratio = -1", cut=True)[0] for frame in (1, 2)] == [0, 1]


@pytest.mark.solver
@pytest.mark.parametrize("keys", ["with_zero = true", "loads = [1, -1]", "sine = [[50, 1]]\nduration = 10"])
def test_every_way_to_scale_a_frame_needs_the_end_of_its_step(run, keys):
    said = run(deck(procedure="*STEP,NLGEOM\n*STATIC,DIRECT\n0.5,1\n"), f"frames = [1]\n{keys}")[1]
    assert "frame 1 is not the end of step 1" in said
