"""Jobs whose numbers look safe only because something that they state does not reach the node that fails."""

from dataclasses import replace

import meshio
import numpy as np
import pytest

import fepost
from tests.support.elements import Part

pytestmark = pytest.mark.filterwarnings("ignore::fepost.InputWarning")

PART = Part("C3D8", (4, 4, 4))
STEEL = fepost.Material(fatigue_limit=200, knee_cycles=1e6, slope=5, ultimate_strength=900)
LOCAL = fepost.Analysis("max-principal")


def voids(stress=100.0, material=STEEL, blocks=None, analyses=(LOCAL,), **keys):
    tensors = np.outer(np.broadcast_to(stress, len(PART.points)), np.eye(9)[0])
    sets = {"ALL": np.arange(len(PART.points)), "FIRST": np.array([0])}
    mesh = meshio.Mesh(PART.points, {"hexahedron": PART.rows}, {"stress": tensors}, point_sets=sets)
    blocks = blocks or [fepost.Block(ratio=-1)]
    found = fepost.run(fepost.Job(results=mesh, material=material, blocks=blocks, analyses=analyses, **keys))
    return {notice.code for notice in found.notices if notice.severity == "void"}


def test_a_surface_inside_another_region_s_material():
    weak = fepost.Region(sets="ALL", material=replace(STEEL, fatigue_limit=120))
    rough = fepost.Region(sets="FIRST", surface_factor=0.7)
    assert voids(regions=[weak, rough]) == {"regions-overlap"}
    assert voids(regions=[weak, replace(rough, material=weak.material)]) == set()


@pytest.mark.parametrize(("temperature", "expected"), [(450, {"temperature-unused"}), (20, set())])
def test_a_temperature_that_a_region_s_material_ignores(temperature, expected):
    hot = replace(STEEL, at_temperature={"temperature": [0, 500], "fatigue_limit": [200, 150]})
    regions = [fepost.Region(sets="FIRST", material=STEEL)]
    assert voids(material=hot, regions=regions, temperature=temperature) == expected


@pytest.mark.parametrize(("size", "expected"), [("area", {"outside-integral"}), ("volume", set())])
def test_a_worst_node_below_the_surface_of_a_weakest_link(size, expected):
    in_the_middle = np.linalg.norm(PART.points - PART.points.mean(axis=0), axis=1) < 1e-9
    analysis = fepost.Analysis("max-principal", weakest_link={"exponent": 30, size: 1, "symmetry": []})
    check = fepost.Check(max_failure_probability=1e-3)
    assert voids(np.where(in_the_middle, 250, 50), analyses=[analysis], check=check) == expected


@pytest.mark.parametrize(("sets", "expected"), [("FIRST", {"inside-left-out"}), (None, set())])
def test_an_analysis_of_other_nodes_does_not_look_inside(sets, expected):
    analyses = [
        fepost.Analysis("max-principal", surface_only=True),
        fepost.Analysis("max-principal", name="b", sets=sets),
    ]
    case = fepost.Variation(depth=[0, 0.5], fatigue_limit=[400, 200], cuts=[])
    assert voids(50, analyses=analyses, variations=[case]) == expected


@pytest.mark.parametrize(("repeats", "expected"), [(2e5, {"open-residue"}), (2e4, set())])
def test_half_cycles_of_a_repeated_history(repeats, expected):
    """A whole cycle of ±300 lasts 1e6 / 1.5⁵ = 132,000 times, and a half one twice as often."""
    assert voids(blocks=[fepost.Block(loads=[3, -3], residue="half", repeats=repeats)]) == expected


@pytest.mark.parametrize(("passes", "expected"), [(2e5, {"open-residue"}), (2e4, set())])
def test_half_cycles_of_a_history_that_only_the_check_repeats(passes, expected):
    assert voids(blocks=[fepost.Block(loads=[3, -3], residue="half")], check=fepost.Check(min_life=passes)) == expected


@pytest.mark.parametrize(("factor", "expected"), [(4, {"above-ultimate"}), (1.2, set())])
def test_a_held_static_stress_and_a_peak_that_is_not_the_highest(factor, expected):
    """At four times the load, the first node goes from 1110 to 1140, and the weaker core from 600 to 960."""
    is_first = np.arange(len(PART.points)) == 0
    block = fepost.Block(ratio=-1, static=np.outer(np.where(is_first, -1100, -480), np.eye(6)[0]))
    keys = {"analyses": [fepost.Analysis("max-principal", hold_static=True)], "blocks": [block]}
    keys["variations"] = [fepost.Variation(depth=[0, 0.2], ultimate_strength=[1200, 900], cuts=[])]
    found = voids(np.where(is_first, 10, 120), check=fepost.Check(min_safety_factor=factor), **keys) - {"coarse-case"}
    assert found == expected


@pytest.mark.parametrize(("unit", "scale", "expected"), [("kN", 1, {"units"}), ("kN", 1000, set()), ("N", 1, set())])
def test_one_channel_in_two_units(unit, scale, expected):
    keys = {"channels": {"force": 1}, "repeats": 1000}
    blocks = [
        fepost.Block(loads={"force [N]": [1, -1]}, **keys),
        fepost.Block(loads={f"force ({unit})": [0.001, -0.001]}, scale=scale, **keys),
    ]
    assert voids(blocks=blocks) == expected


@pytest.mark.parametrize(("mean", "expected"), [(10, {"above-ultimate"}), (0.2, set())])
def test_a_steady_load_among_the_rows_of_a_histogram(mean, expected):
    assert voids(blocks=[fepost.Block(histogram=[[1, 0, 1000], [0, mean, 5]])]) & {"above-ultimate"} == expected


def test_an_offset_for_the_results_does_not_cool_a_stated_temperature():
    hot = replace(STEEL, at_temperature={"temperature": [0, 500], "fatigue_limit": [200, 150]})
    with pytest.raises(fepost.InputError, match="leave the offset out"):
        voids(material=hot, temperature=450, temperature_offset=-273.15)


@pytest.mark.parametrize(("stress", "expected"), [(150, {"lower-ultimate"}), (125, set())])
def test_heat_makes_no_surface_smoother(stress, expected):
    """At Rz = 200, K_R is 0.67 for an ultimate strength of 900, and 0.85 for one of 400."""
    table = {"temperature": [0, 500], "fatigue_limit": [200, 200], "ultimate_strength": [900, 400]}
    rough = replace(STEEL, group="steel", roughness=200, at_temperature=table)
    assert voids(stress, rough, temperature=500) == expected


@pytest.mark.parametrize(("sets", "expected"), [(None, {"regions-overlap"}), ("ALL", set())])
def test_a_variation_that_lends_its_strength_to_a_weaker_region(sets, expected):
    weak = fepost.Region(sets="FIRST", material=replace(STEEL, fatigue_limit=80))
    case = fepost.Variation(depth=[0, 0.5], fatigue_limit=[400, 200], cuts=[], sets=sets)
    assert voids(50, regions=[weak], variations=[case]) == expected
