"""What the real CalculiX's results and decks show: plasticity, lost bending, section forces and temperatures."""

import re

import numpy as np
import pytest

import fepost
from tests.support.bricks import assessed, severities
from tests.support.cycles import STEEL, stress
from tests.support.decks import MIDDLE_STRESS, cantilever, pulled_cube
from tests.support.frd import CUBE_NODES, Frd
from tests.support.places import solve

HARDENING = "*PLASTIC\n150,0\n10150,0.1"
STRAIN_IN = {"frd": "*EL FILE\nS,PEEQ", "dat": "*EL PRINT,ELSET=CUBE\nS,PEEQ", "nowhere": "*EL FILE\nS"}


def checked(folder, deck, block, suffix=".frd", with_deck=True, newer=False, **keys):
    status, path = solve(folder, deck, newer=newer)
    assert status == 0
    mesh = path.with_suffix(".inp") if with_deck else None
    job = {"results": path.with_suffix(suffix), "mesh": mesh, "material": STEEL, "check": fepost.Check()}
    return assessed(**job | keys, blocks=[fepost.Block(**block)])


@pytest.mark.solver
@pytest.mark.parametrize("newer", [False, True])
@pytest.mark.parametrize("strain_in", STRAIN_IN)
@pytest.mark.parametrize(("loads", "is_void"), [([160, -170, 180, -190], True), ([170, 1, 170, 1], False)])
def test_yielding_in_every_cycle_voids_the_check_and_shaking_down_does_not(tmp_path, newer, strain_in, loads, is_void):
    """The cube yields at 150, and then whenever its stress is higher than before."""
    deck = pulled_cube(loads, HARDENING, STRAIN_IN[strain_in])
    suffix, with_deck = ".dat" if strain_in == "dat" else ".frd", strain_in != "frd"
    result = checked(tmp_path, deck, {"frames": "3-4"}, suffix, with_deck, newer)
    assert np.nanmax(result["findley"].nesf) < 0.5
    assert (severities(result).get("cyclic-plasticity") == "void", result.verdict.passed) == (is_void, not is_void)


@pytest.mark.solver
def test_the_first_loading_may_be_among_the_frames_of_a_part_that_shakes_down(tmp_path):
    deck = pulled_cube([1, 170, 1, 170], HARDENING, STRAIN_IN["frd"])
    assert checked(tmp_path, deck, {}).verdict.passed


@pytest.mark.solver
@pytest.mark.parametrize("strain_in", ["frd", "nowhere"])
@pytest.mark.parametrize(("peak", "is_void"), [(170, True), (140, False)])
def test_a_frame_that_has_yielded_cannot_be_scaled(tmp_path, strain_in, peak, is_void):
    result = checked(tmp_path, pulled_cube([peak], HARDENING, STRAIN_IN[strain_in]), {"ratio": 0})
    assert ("cyclic-plasticity" in severities(result), result.verdict.passed) == (is_void, not is_void)


@pytest.mark.solver
def test_an_elastic_frame_that_is_scaled_past_twice_the_decks_yield_stress(tmp_path):
    result = checked(tmp_path, pulled_cube([100], HARDENING, STRAIN_IN["frd"]), {"ratio": -1, "scale": 1.6})
    assert severities(result)["cyclic-plasticity"] == "void"


def test_a_perturbation_step_on_a_preload_that_has_yielded_may_be_scaled(tmp_path):
    """CalculiX cannot solve this, so the results are written here."""
    (tmp_path / "cube.inp").write_text(pulled_cube([170, 10], HARDENING, steps=["", ",PERTURBATION"]))
    frd = Frd(dict(enumerate(CUBE_NODES.values(), 1)), {1: (1, range(1, 9))})
    for step, value in enumerate([170, 10], 1):
        frd.block(dict.fromkeys(range(1, 9), stress(xx=value)), step, time=step)
        frd.block(dict.fromkeys(range(1, 9), (2e-4,)), step, time=step, name="PE", components=["PE"])
    job = {"results": frd.save(tmp_path / "cube.frd"), "mesh": tmp_path / "cube.inp", "material": STEEL}
    assert assessed(**job, blocks=[fepost.Block(frames=2, ratio=-1, static=1)]).verdict.passed
    assert severities(assessed(**job, blocks=[fepost.Block(frames=1, ratio=0)]))["cyclic-plasticity"] == "void"


@pytest.mark.solver
def test_a_perturbation_step_without_its_preload_voids_the_check(tmp_path):
    deck = pulled_cube([170, 10], steps=["", ",PERTURBATION"])
    assert checked(tmp_path, deck, {"frames": 2, "ratio": -1, "static": 1}).verdict.passed
    assert severities(checked(tmp_path, deck, {"frames": 2, "ratio": -1})) == {"perturbation-steps": "void"}


@pytest.mark.solver
@pytest.mark.parametrize("newer", [False, True])
@pytest.mark.parametrize("kind", ["S3", "S4", "S4R", "S6", "S8", "S8R", "B31", "B31R", "B32", "B32R"])
def test_the_check_is_void_for_just_those_elements_that_lose_their_bending_stress(tmp_path, kind, newer):
    analyses = [fepost.Analysis(sets="MIDDLE")]
    result = checked(tmp_path, cantilever(kind), {"ratio": -1}, newer=newer, analyses=analyses)
    is_lost = np.nanmax(result["findley"].nesf) * STEEL.fatigue_limit < 0.5 * MIDDLE_STRESS
    assert ("bending-lost" in severities(result), result.verdict.passed) == (is_lost, not is_lost)
    assert is_lost == (kind in ("S3", "S4R", "B31R"))


@pytest.mark.solver
@pytest.mark.parametrize(
    ("kind", "output", "code"),
    [
        ("B32R", "SECTION FORCES,OUTPUT=2D", "section-forces"),
        ("B32R", "OUTPUT=2D", "bending-lost"),
        ("S8R", "OUTPUT=2D", "bending-lost"),
    ],
)
def test_values_that_are_not_the_stress_at_the_surface_void_the_check(tmp_path, kind, output, code):
    result = checked(tmp_path, cantilever(kind, output), {"ratio": -1, "scale": 0.2})
    assert severities(result)[code] == "void" and not result.verdict.passed


@pytest.mark.solver
def test_a_single_layer_of_bricks_with_one_point_has_no_bending_stress(tmp_path):
    deck = pulled_cube([100]).replace("C3D8", "C3D8R")
    assert severities(checked(tmp_path, deck, {"ratio": -1}))["bending-lost"] == "void"


@pytest.mark.solver
@pytest.mark.parametrize(("with_deck", "warns"), [(False, True), (True, False)])
def test_an_expanded_shell_that_is_averaged_without_its_deck(tmp_path, with_deck, warns):
    analyses = [fepost.Analysis(averaging={"radius": 1.5})]
    result = checked(tmp_path, cantilever("S8R"), {"ratio": -1}, with_deck=with_deck, analyses=analyses)
    assert ("shell-averaged" in severities(result)) == warns


@pytest.mark.solver
@pytest.mark.parametrize("suffix", [".frd", ".dat"])
@pytest.mark.parametrize(("temperature", "warns"), [(450, True), (-120, True), (20, False), (293.15, False)])
def test_temperatures_far_from_room_temperature(tmp_path, suffix, temperature, warns):
    output = f"*TEMPERATURE\nALL,{temperature}\n*NODE FILE\nNT\n*NODE PRINT,NSET=ALL\nNT\n*EL FILE\nS\n"
    start = "*INITIAL CONDITIONS,TYPE=TEMPERATURE\nALL,20"
    deck = pulled_cube([100], output=output + "*EL PRINT,ELSET=CUBE\nS", model=start)
    result = checked(tmp_path, deck, {"ratio": -1}, suffix)
    assert severities(result) == ({"temperature": "warning"} if warns else {}) and result.verdict.passed


@pytest.mark.solver
@pytest.mark.parametrize(
    ("first", "release", "is_carried"),
    [
        ("*BOUNDARY\n7,2,2,0.001", "", True),
        ("*BOUNDARY\n7,2,2,0.001", "*BOUNDARY\n7,2,2,0\n", False),
        ("*TEMPERATURE\nALL,80", "", True),
        ("*TEMPERATURE\nALL,80", "*TEMPERATURE\nALL,20\n", False),
    ],
)
def test_a_displacement_or_temperature_that_stays_on_in_the_next_unit_load(tmp_path, first, release, is_carried):
    deck = pulled_cube([], "*EXPANSION\n1e-5", model="*INITIAL CONDITIONS,TYPE=TEMPERATURE\nALL,20")
    for load in (first, f"{release}*CLOAD,OP=NEW\nPULLED,1,25"):
        deck += f"*STEP\n*STATIC\n{load}\n*EL FILE\nS\n*END STEP\n"
    result = checked(tmp_path, deck, {"loads": {"a": [1, -1], "b": [-1, 1]}, "channels": {"a": 1, "b": 2}})
    assert ("carried-load" in severities(result)) == is_carried


@pytest.mark.solver
@pytest.mark.parametrize(
    "elements", ["C3D6\n1,1,2,3,5,6,7\n2,1,3,4,5,7,8", "C3D4\n1,1,2,4,5\n2,2,3,4,7\n3,2,5,6,7\n4,4,5,7,8\n5,2,4,5,7"]
)
def test_a_single_layer_of_linear_wedges_or_tetrahedra_has_lost_its_bending_stress(tmp_path, elements):
    deck = re.sub(r"\*ELEMENT.*\n.*", "*ELEMENT,ELSET=CUBE,TYPE=" + elements, pulled_cube([100]))
    assert severities(checked(tmp_path, deck, {"ratio": -1}))["bending-lost"] == "void"


@pytest.mark.solver
@pytest.mark.parametrize(("scale", "is_void"), [(1e-6, True), (1, False)])
def test_a_static_stress_does_not_hide_loads_in_another_unit(tmp_path, scale, is_void):
    result = checked(tmp_path, pulled_cube([100]), {"ratio": -1, "static": [120, 0, 0, 0, 0, 0]}, stress_scale=scale)
    assert (severities(result).get("units") == "void") == is_void


@pytest.mark.solver
def test_a_load_that_stays_on_in_the_unit_load_of_another_block(tmp_path):
    deck = pulled_cube([])
    for load in ("*CLOAD\nPULLED,1,25", "*CLOAD\n7,2,5"):
        deck += f"*STEP\n*STATIC\n{load}\n*EL FILE\nS\n*END STEP\n"
    path = solve(tmp_path, deck)[1]
    first, swing = fepost.Block(loads=[1, -1], frames=[1]), {"loads": {"b": [1, -1]}}
    for blocks, is_carried in (
        ([first, fepost.Block(**swing, channels={"b": 2})], True),
        ([first, fepost.Block(histogram=[[2, 0, 10]], frames=[2])], True),
        ([fepost.Block(**swing, channels={"b": 2}, static=1)], True),
        ([first, fepost.Block(**swing, channels={"b": [{"frame": 2}, {"frame": 1, "scale": -1}]})], False),
    ):
        found = assessed(results=path, mesh=path.with_suffix(".inp"), material=STEEL, blocks=blocks)
        assert ("carried-load" in severities(found)) == is_carried
