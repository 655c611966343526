"""What is refused, and what voids the check of a weld."""

from pathlib import Path

import numpy as np
import pytest

import fepost
from meshes import welded
from tests.support.places import MESHES, solve
from tests.support.welds import assess, codes_of, cycles, impose, stress, worst

pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")
LIGHT = cycles(20, 1e6)


def joint_with(size=10, end=welded.END, **sets):
    deck, text = welded.t_joint(size, end=end)
    text += "".join(deck.node_set(name, chosen(deck)) for name, chosen in sets.items())
    return impose(deck, text, stress(xx=1))


def assert_void(assessment, code):
    assert codes_of(assessment) == [code] and not assessment.verdict.passed


@pytest.mark.parametrize(
    ("size", "keys"), [(20, {}), (20, {"method": "through-thickness"}), (10, {"extrapolation": "linear"})]
)
def test_a_coarse_mesh(size, keys):
    assert_void(assess(joint_with(size), LIGHT, **keys), "weld-mesh")


def test_read_out_points_beyond_the_plate():
    with pytest.raises(fepost.InputError, match="up to 10 from the toe lies beyond the plate"):
        assess(joint_with(2, end=20), LIGHT)
    out = assess(joint_with(2, end=20), LIGHT, toe=["TOE", "OTHER_TOE"])
    assert_void(out, "weld-read-out")
    assert out.points[out.unevaluated["weld"], 0] == pytest.approx([12] * 5)


def test_read_out_points_across_another_weld():
    keys = joint_with(2, BUTT=lambda deck: deck.at(0, 18) & deck.at(1, 10))
    with pytest.raises(fepost.InputError, match="across another weld"):
        welds = [fepost.Weld(name=name, toe=name, plate="PLATE", curve="IIW-90") for name in ("TOE", "BUTT")]
        fepost.run(fepost.Job(**keys, blocks=[LIGHT], welds=welds))


def test_a_plate_that_holds_the_weld_itself():
    out = assess(joint_with(), LIGHT, plate=None)
    assert "weld-read-out" in codes_of(out) and any("not the weld itself" in text for text in out.warnings)


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        (lambda deck: deck.at(1, 10) & (deck.points[:, 0] > 11), "covers an area"),
        (lambda deck: deck.at(1, 10) & (deck.points[:, 0] > 11) & (deck.at(0, 32) | deck.at(2, 10)), "branches"),
        (lambda deck: deck.at(1, 10) & deck.at(0, 12) & deck.at(2, 10), "no edge on the plate joins"),
        (lambda deck: deck.at(1, 5) & deck.at(0, 12) & deck.at(2, 10), "is not on the surface"),
        (lambda deck: deck.at(1, 37) & deck.at(0, 5), "not on the surface of the plate"),
    ],
)
def test_a_toe_that_is_not_a_line(nodes, message):
    with pytest.raises(fepost.InputError, match=message):
        assess(joint_with(ODD=nodes), LIGHT, toe="ODD")


@pytest.mark.solver
def test_elements_with_one_integration_point():

    deck, _ = welded.t_joint(2.5)
    deck.elements, deck.kind = deck.elements[:, :8], "C3D8R"
    used = np.isin(np.arange(len(deck.points)), deck.elements)
    text = deck.model().removesuffix("0.005\n") + welded.element_set("PLATE", deck, deck.points[:, 1] < 10.001)
    text += deck.node_set("TOE", deck.at(0, 12) & deck.at(1, 10) & used) + deck.node_set(
        "FIXED", deck.at(0, -42) & used
    )
    text += "*BOUNDARY\nFIXED,1,3\n" + welded.rigid_end(deck, deck.at(0, 72) & used, (72, 5, 10), [200, 0, 0, 0, 0, 0])
    assert_void(assess({"results": solve(Path(), text)[1], "mesh": "model.inp"}, LIGHT), "one-point-elements")


def test_a_stated_thickness_that_is_not_the_model_s(joint):
    assert_void(assess(joint, LIGHT, thickness=14), "weld-thickness")
    assert codes_of(assess(joint, LIGHT, thickness=20), "warning") == ["weld-thickness"]


def test_several_cycles_taken_as_one(joint):
    loads = np.tile([0, 80.0], 3)[:, np.newaxis]
    once, counted = (fepost.Block(loads=loads, frames=[1], counting=own, repeats=2e6) for own in ("cycle", "rainflow"))
    assert worst(joint, counted) > 2
    assert_void(assess(joint, once), "several-cycles")


def test_a_history_that_is_applied_once_and_a_range_off_the_curve(joint):
    assert_void(assess(joint, fepost.Block(loads=[[0], [80], [10], [70]], frames=[1])), "history-applied-once")
    assert_void(assess(joint, cycles(900, 10), yield_strength=460), "low-cycle")


def test_a_compressive_static_stress_that_the_safety_factor_would_scale(joint):
    block = cycles(80, 2e6, static=[-40, 0, 0, 0, 0, 0])
    assert_void(assess(joint, block, fepost.Check(min_safety_factor=1.75), stress_relieved=True), "static-scaled")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"curve": "IIW-95"}, 'unknown class "IIW-95". Choose from: IIW-36'),
        ({"curve": "FAT90"}, "Name the code and its class"),
        ({"curve": 90}, "a curve is a class"),
        ({"curve": None}, "needs its detail class"),
        ({"curve": "IIW-225"}, "rounded notch"),
        ({"curve": {"fat": 90}}, 'unknown key "fat"'),
        ({"curve": {"range": 90e6}}, "range must be in MPa"),
        ({"curve": "EC3-71", "shear_curve": "IIW-100"}, "does not go with EC3-71"),
        ({"curve": "EC3-71", "stress_relieved": True}, "a rule of the IIW"),
        ({"curve": "DNV-D", "edition": 2011}, "2016 and 2024"),
        ({"method": "hotspot"}, 'Did you mean "hot-spot"'),
        ({"method": "notch", "type": "b"}, 'belong to method = "hot-spot"'),
        ({"partial_factor": 0.74}, "1 or more"),
        ({"allowable_damage": 3}, "at most 1"),
        ({"toe": None}, "no plates meet"),
        ({"toe": "TOW"}, 'unknown set "TOW"'),
        ({"plate": "TOE"}, "sets of elements"),
        ({"lines": [1]}, "one of toe, lines"),
    ],
)
def test_a_slip_in_a_weld_is_refused(joint, keys, message):
    with pytest.raises(fepost.InputError, match=message):
        assess(joint, LIGHT, **keys)


def test_what_does_not_go_with_a_weld_is_refused_by_name(joint):
    with pytest.raises(fepost.InputError, match="no probability of failure"):
        assess(joint, LIGHT, fepost.Check(max_failure_probability=1e-3))
    with pytest.raises(fepost.InputError, match="is a weld"):
        assess(joint, LIGHT).sn_diagram(1)
    with pytest.raises(fepost.InputError, match="need its material"):
        fepost.Job(**joint, welds=[fepost.Weld(curve="IIW-90")], analyses=[fepost.Analysis()])
    with pytest.raises(fepost.InputError, match="no line 4"):
        assess({"results": MESHES / "frame.frd.gz", "mesh": MESHES / "frame.inp.gz"}, LIGHT, toe=None, lines=[4])


def test_a_range_beyond_the_yield_strength_voids_the_check(joint):
    assert_void(assess(joint, cycles(800, 1100), curve="EC3-100"), "cyclic-plasticity")
    assert assess(joint, cycles(800, 1100), curve="EC3-100", yield_strength=460).verdict.passed


@pytest.mark.parametrize(("passes", "expected"), [(1.5e6, ["open-residue"]), (9e5, [])])
def test_half_cycles_of_a_history_that_only_the_check_repeats(joint, passes, expected):
    """A whole cycle of 90 MPa reaches the Miner sum of 0.5 after a million passes."""
    block = fepost.Block(loads=[0, 90], frames=[1], residue="half")
    assert codes_of(assess(joint, block, fepost.Check(min_life=passes))) == expected


def test_stress_relief_does_not_lower_the_range_that_yields(joint):
    """A range of 600 is over twice the yield strength, though it counts as 375 on the curve."""
    out = assess(joint, cycles(300, 2000, ratio=-1), stress_relieved=True, yield_strength=235)
    assert_void(out, "cyclic-plasticity")


@pytest.mark.parametrize("curve", ["IIW-90", "EC3-90"])
def test_shear_without_repeats_must_last_to_its_own_knee(joint, curve):
    """Class 80 in shear bears 58 MPa ten million times, and 36.6 at its knee."""
    assert_void(assess(joint, cycles(45, frame=2), curve=curve), "past-the-knee")
    for block in (cycles(35, frame=2), cycles(45, 1e7, frame=2)):
        assert assess(joint, block, curve=curve).verdict.passed


@pytest.mark.parametrize(("width", "expected"), [(0.01, ["simulation-scatter"]), (20, [])])
def test_a_record_that_is_too_short_for_a_narrow_band(joint, width, expected):
    """The RMS is 10 MPa, and the record lasts two minutes."""
    block = fepost.Block(psd=[[100, 100 / width], [100 + width, 100 / width]], frames=[1], duration=3600)
    assert codes_of(assess(joint, block, estimator="simulate", samples=2**17)) == expected
