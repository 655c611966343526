"""Situations that only the real CalculiX shows."""

import pytest

import fepost
from tests.support.cycles import STEEL_TOML
from tests.support.places import solve

PLATE = """*NODE,NSET=ALL
1,0,0,0
2,10,0,0
3,10,10,0
4,0,10,0
*ELEMENT,TYPE={kind},ELSET=PLATE
1,1,2,3,4
*MATERIAL,NAME=STEEL
*ELASTIC
200000,0
*{section} SECTION,ELSET=PLATE,MATERIAL=STEEL
1
*BOUNDARY
1,1,{held}
4,1,{held}
*STEP,{step}
*STATIC
0.25,1,0.01,0.25
*CLOAD
2,{direction},{force}
3,{direction},{force}
*EL FILE,OUTPUT={output}
S
*END STEP
"""
PULLED = {"kind": "CPS4", "section": "SOLID", "held": 2, "direction": 1, "force": 1000, "step": "NLGEOM"}
BENT = {"kind": "S4", "section": "SHELL", "held": 6, "direction": 3, "force": 1, "step": "INC=9"}


def test_a_run_that_stops_early_is_refused_until_whole_frames_are_named(tmp_path, fepost_command):
    status, path = solve(tmp_path, PLATE.format(**PULLED | {"step": "NLGEOM,INC=2"}, output="2D"))
    assert status != 0
    (tmp_path / "steel.toml").write_text(STEEL_TOML)
    arguments = "run", path, "--material", "steel.toml", "--with-zero"
    for frames in ([], ["--frames", "1-3"]):
        status, _, err = fepost_command(*arguments, *frames)
        assert status == 2
        assert "The last whole frame is 2 (step 1, increment 2, time 0.5)" in err
    status, out, err = fepost_command("info", path)
    assert (status, len(out.splitlines()), "last whole frame is 2" in err) == (2, 7, True)
    status, out, err = fepost_command(*arguments, "--frames", "1-2")
    assert (status, "frames 1-2 and the unloaded state" in out, "stopped early" in err) == (0, True, True)


def test_shells_without_their_bending_are_pointed_out(tmp_path):
    with pytest.warns(fepost.InputWarning, match="OUTPUT=3D"):
        assert abs(fepost.read(solve(tmp_path, PLATE.format(**BENT, output="2D"))[1]).stress[..., 0]).max() < 1e-6
    expanded = fepost.read(solve(tmp_path, PLATE.format(**BENT, output="3D"))[1])
    moment, section_modulus = 2 * 5, 10 / 6  # one linear element has the moment of its middle
    assert expanded.stress[..., 0].max() == pytest.approx(moment / section_modulus, rel=1e-3)


def test_a_plane_model_is_read_without_a_warning(tmp_path):
    results = fepost.read(solve(tmp_path, PLATE.format(**PULLED, output="2D"))[1])
    assert results.stress[0, :, 0] == pytest.approx([50, 100, 150, 200], rel=2e-3)
