"""The four methods, against equilibrium and against fields that are known in closed form."""

import gzip
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fepost
from fepost.tensors.components import transformed
from meshes import welded
from meshes.structured import Deck, extruded, fan, rectangle
from tests.support.places import MESHES, model, solve
from tests.support.welds import assess, codes_of, cycles, impose, stress

METHODS = ["hot-spot", "through-thickness"]
T_JOINT = {"results": MESHES / "t_joint.frd.gz", "mesh": MESHES / "t_joint.inp.gz"}


def at_toe(keys, frame=1, field="normal_range", **options):
    values = getattr(assess(keys, cycles(1, 1e5, frame), **options)["weld"], field)
    return values[~np.isnan(values)]


def solved(deck):
    status, results = solve(Path(), deck)
    assert status == 0
    return {"results": results, "mesh": "model.inp"}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("frame", [1, 2])
def test_the_t_joint_has_its_equilibrium_stress_at_every_node_of_the_toe(method, frame):
    found = at_toe(T_JOINT, frame, method=method)
    assert len(found) == len(fepost.read(**T_JOINT).mesh.node_sets["TOE"]) and found == pytest.approx(100, rel=0.05)


@pytest.mark.parametrize("method", METHODS)
def test_the_t_joint_turned_in_space(method):
    results, turn = model("t_joint"), Rotation.from_rotvec([0.7, -1.1, 0.4]).as_matrix()
    order = np.argsort(results.node_ids)
    deck = Deck.__new__(Deck)
    deck.points = results.points[order] @ turn.T + (300, -20, 75)
    text = gzip.decompress(T_JOINT["mesh"].read_bytes()).decode()
    nodes = "".join(f"{n},{x:.9f},{y:.9f},{z:.9f}\n" for n, (x, y, z) in enumerate(deck.points, 1))
    turned = impose(
        deck, f"*NODE\n{nodes}{text[text.index('*ELEMENT') :]}", transformed(results.stress[order, 1], turn)
    )
    assert np.sort(at_toe(turned, method=method)) == pytest.approx(np.sort(at_toe(T_JOINT, 2, method=method)), rel=2e-3)


@pytest.mark.solver
def test_both_methods_settle_where_the_stress_at_the_toe_does_not():
    found, at_node = {method: [] for method in METHODS}, []
    for size in (2.5, 5, 10):
        keys = solved(welded.loaded_t_joint(size).replace("C3D20", "C3D20R"))
        for method in METHODS:
            found[method] += [at_toe(keys, frame, method=method).max() for frame in (1, 2, 3)]
        results = fepost.read(**keys)
        at_node.append(results.stress[results.mesh.node_sets["TOE"], 1, 0].max())
    assert found["hot-spot"] == pytest.approx([100] * 9, rel=0.015)
    assert found["through-thickness"] == pytest.approx([100] * 9, rel=0.005)
    assert at_node[0] > 1.15 * at_node[1] > 1.15**2 * at_node[2]


@pytest.mark.solver
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [10 / 3, 5, 10])
def test_the_t_joint_in_shells(method, size):
    keys = solved(welded.loaded_shell(size))
    for frame in (1, 2):
        assert at_toe(keys, frame, method=method) == pytest.approx(100, rel=5e-3)

    # The push on the rib bends the plate on the held side alone, and pulls it by a twelfth as much.
    out = assess(keys, cycles(1, 1e5, 3), method=method)
    weld = out["weld"]
    assert weld.normal_range[weld.face == 1] == pytest.approx(100 * 13 / 12, rel=5e-3)
    assert weld.normal_range[weld.face == -1] == pytest.approx(100 * 11 / 12, rel=5e-3)
    sides = np.flatnonzero(np.isin(out.mesh.element_ids, weld.side))
    assert out.points[out.mesh.connectivity[out.mesh.places_of(sides)], 0].max() < 40.01
    assert at_toe(keys, 3, method=method, toe=None, plate="RIBS") == pytest.approx(100, rel=5e-3)


def round_the_tube(points, bending, torsion):
    x, z = points[:, 0] / 50, points[:, 2] / 50
    return stress(points, yy=bending * x, xy=torsion * z, yz=-torsion * x)


def check_tube(keys, method, phase, tolerance):
    """Bending to ±40 and torsion to ±30, for 2e6 cycles."""
    angles = np.linspace(0, 2 * np.pi, 36, endpoint=False)
    loads = np.column_stack([np.sin(angles), np.sin(angles + np.radians(phase))])
    block = fepost.Block(loads=loads, counting="cycle", repeats=2e6)
    out = assess(keys, block, plate="TUBE", method=method)
    toe = ~np.isnan(out["weld"].nesf)
    normal = 80 * abs(out.points[toe, 0]) / 50
    assert toe.sum() == 48 and out["weld"].thickness[toe] == pytest.approx(5, rel=2e-3)
    assert out["weld"].normal_range[toe] == pytest.approx(normal, abs=80 * tolerance)
    assert out["weld"].shear_range[toe] == pytest.approx(60, rel=tolerance)
    comparison_value = np.where((phase == 90) & (normal > 0.15 * 60), 0.5, 1.0)
    expected = np.sqrt(((normal / 90) ** 2 + (60 / 80) ** 2) / comparison_value)
    assert out["weld"].nesf[toe] == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("phase", [0, 90])
def test_a_tube_with_the_stresses_of_beam_theory(method, phase):
    fields = (lambda points: round_the_tube(points, 40, 0)), (lambda points: round_the_tube(points, 0, 30))
    check_tube(impose(*welded.tube(), *fields), method, phase, 1e-3)


@pytest.mark.solver
def test_a_tube_on_a_flange_as_solved():
    """The flange keeps the wall from turning with the section, which adds a little bending in the wall."""
    keys = solved(welded.loaded_tube(40, 30).replace("C3D20", "C3D20R"))
    for method in METHODS:
        for phase in (0, 90):
            check_tube(keys, method, phase, 0.07)


def falling(points):
    """Across the toe: 100 there, and falling in a straight line. Through the plate: membrane plus bending."""
    return stress(points, xx=(100 - 2 * (points[:, 0] - 12)) * (0.2 + 0.08 * points[:, 1]) + 0.5 * points[:, 2])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [1.7, 3.3, 6, 8.6, 15])
@pytest.mark.parametrize("plane", [False, True])
def test_a_straight_fall_is_exact_wherever_the_nodes_lie(method, size, plane):
    deck, text = welded.t_joint(size, plane)
    keys = impose(deck, text, falling)
    z = np.sort(deck.points[deck.at(0, 12) & deck.at(1, 10), 2])
    assert np.sort(at_toe(keys, method=method)) == pytest.approx(100 + 0.5 * z, rel=2e-4)
    assert at_toe(keys, field="thickness", method=method) == pytest.approx(10)


def test_each_extrapolation_has_the_iiw_s_weights():
    def curved(distance):
        return 100 - 3 * distance + 0.1 * distance**2

    keys = impose(*welded.t_joint(2, plane=True), lambda points: stress(points, xx=curved(points[:, 0] - 12)))
    for options, expected in (
        ({}, 1.67 * curved(4) - 0.67 * curved(10)),
        ({"extrapolation": "quadratic"}, 2.52 * curved(4) - 2.24 * curved(9) + 0.72 * curved(14)),
        ({"extrapolation": "coarse"}, 1.5 * curved(5) - 0.5 * curved(15)),
        ({"type": "b", "thickness": 8}, 3 * curved(4) - 3 * curved(8) + curved(12)),
        ({"type": "b", "thickness": 8, "extrapolation": "coarse"}, 1.5 * curved(5) - 0.5 * curved(15)),
    ):
        assert at_toe(keys, **options) == pytest.approx([expected], rel=5e-4)


def test_through_thickness_leaves_out_the_peak_that_balances_itself():
    def with_peak(points):
        depth = points[:, 1] / 5 - 1
        return stress(points, xx=60 + 40 * depth + 25 * (3 * depth**2 - 1))

    keys = impose(*welded.t_joint(2.5, plane=True), with_peak)
    assert at_toe(keys, method="through-thickness") == pytest.approx([100])
    assert at_toe(keys, method="hot-spot") == pytest.approx([150])


def test_nominal_takes_the_stress_as_it_stands():
    deck, text = welded.t_joint(10)
    keys = impose(deck, text + deck.node_set("AWAY", deck.at(0, 32) & deck.at(1, 10)), falling)
    assert np.sort(at_toe(keys, method="nominal", toe="AWAY")) == pytest.approx(60 + 0.5 * np.arange(0, 21, 5))
    with pytest.warns(fepost.InputWarning, match="singular"):
        at_toe(keys, method="nominal")


def test_a_toe_that_meets_the_plate_s_edge_at_a_slant_keeps_its_ends():
    deck, text = welded.t_joint(3.3)
    before = deck.model().split("*ELEMENT")[0]
    deck.points[:, 0] += 0.7 * deck.points[:, 2]
    keys = impose(deck, text.replace(before, deck.model().split("*ELEMENT")[0]), stress(xx=149))
    assert at_toe(keys) == pytest.approx([100] * 5) and at_toe(keys, field="shear_range") == pytest.approx([70] * 5)


@pytest.mark.solver
def test_the_end_of_a_rib_that_lies_along_the_load_and_the_edge_of_a_plate():
    deck, text = welded.ribbed_shell([30], 60, 5, 120, (40, 80))
    text += deck.node_set("FIXED", deck.at(1, 0)) + deck.node_set("EDGE", deck.at(0, 0) & deck.at(1, 15))
    rows = np.flatnonzero(deck.at(1, 120))[np.argsort(deck.points[deck.at(1, 120), 0])]
    shares = np.array([1, *[4, 2] * 11, 4, 1]) / 72
    load = "".join(f"{n + 1},2,{100 * 600 * share:.8g}\n" for n, share in zip(rows, shares, strict=True))
    keys = solved(f"{text}*BOUNDARY\nFIXED,1,6\n{welded.steps(f'*CLOAD{chr(10)}{load}')}")

    out = assess(keys, cycles(1, 1e5), toe=None, principal_stress=True)
    results, spot = fepost.read(**keys), out.hot_spots["weld"][0]
    x, y, z = out.points[spot]
    way = 1 if y > 60 else -1
    near, far = (
        results.stress[np.linalg.norm(results.points - (x, y + way * d, z), axis=1).argmin(), 0, 1] for d in (5, 15)
    )
    stress = out.welds["weld"].stress
    ahead = (stress.toe.nodes == spot) & (way * stress.toe.stations.directions[:, 1] > 0.999)
    assert (x, abs(y - 60)) == (30, 20) and stress.stress[ahead, 0, 0].max() == pytest.approx(1.5 * near - 0.5 * far)
    assert 1 <= out["weld"].normal_range[spot] / (1.5 * near - 0.5 * far) < 1.1  # the fan's worst direction
    assert at_toe(keys, toe="EDGE", type="b") == pytest.approx([100, 100], rel=0.03)


def notched(radius=1.0, elements=8, solid=False):
    """A quarter of a ring round a hole, whose edge is the set TOE."""
    angles = np.linspace(0, np.pi / 2, 2 * elements + 1)
    arc = np.column_stack([np.cos(angles), np.sin(angles)])
    grid = fan(radius * arc, 3 * radius * arc, [0, 0.1, 0.4, 1])
    deck = Deck(extruded(grid, [0, 1, 2]) if solid else grid)
    return deck, deck.model() + deck.node_set("TOE", np.isclose(np.hypot(*deck.points[:, :2].T), radius))


@pytest.mark.parametrize("solid", [False, True])
def test_notch_takes_the_greatest_range_in_the_surface(solid):
    def tangential(points, shear):
        cosine, sine = points[:, :2].T / np.hypot(*points[:, :2].T)
        size = 200 * cosine
        return stress(
            points,
            xx=size * sine**2,
            yy=size * cosine**2,
            xy=-size * sine * cosine,
            yz=shear * cosine,
            xz=-shear * sine,
        )

    keys = impose(*notched(solid=solid), lambda points: tangential(points, 75 * solid))
    out = assess(keys, cycles(1, 2e6), method="notch", curve="IIW-225", plate=None)
    assert np.nanmax(out["weld"].nesf) == pytest.approx((225 if solid else 200) / 225, rel=1e-4) and not out.notices


@pytest.mark.filterwarnings("ignore::fepost.InputWarning")
def test_a_notch_that_is_coarse_too_round_or_sharp_voids_the_check():
    options = {"method": "notch", "curve": "IIW-225", "plate": None}
    for model_of, code in (
        (notched(elements=3), "weld-mesh"),
        (notched(radius=3), "weld-notch"),
        (welded.t_joint(5), "weld-notch"),
    ):
        assert codes_of(assess(impose(*model_of, stress(xx=50, yy=50)), cycles(1, 2e6), **options)) == [code]


def test_a_flat_shell_without_a_junction_and_with_local_axes_is_refused():
    deck = Deck(rectangle(np.arange(0, 41, 4), [0, 5, 10]), kind="S8R")
    keys = impose(deck, deck.model(10) + deck.node_set("TOE", deck.at(0, 20)), stress(xx=100))
    with pytest.raises(fepost.InputError, match="local axes"):
        at_toe(keys, plate=None)


@pytest.mark.solver
def test_a_line_keeps_its_stress_when_one_that_crosses_it_is_judged_too():
    grid, heights = np.arange(0, 61, 7.5), np.arange(0, 16, 7.5)
    standing = rectangle(grid, heights)
    ribs = np.add(standing[..., [2, 0, 1]], (30, 0, 0)), np.add(standing[..., [0, 2, 1]], (0, 30, 0))
    deck = Deck(rectangle(grid, grid), *ribs, kind="S8R")
    text = deck.model(10) + deck.node_set("FIXED", deck.at(0, 0)) + "*BOUNDARY\nFIXED,1,6\n"
    keys = solved(text + welded.steps(welded.edge_load(deck, deck.at(0, 60) & deck.at(2, 0), 3, 1000)))
    with warnings.catch_warnings(action="ignore"):
        every = assess(keys, cycles(1, 1e5), toe=None, plate=None)
        for line in every.welds["weld"].lines:
            alone = assess(keys, cycles(1, 1e5), toe=None, plate=None, lines=[line.number])
            assert not (alone["weld"].nesf > 1.001 * every["weld"].nesf).any()
    assert "no weld judges" in " ".join(alone.verdict.reasons) and "judges" not in " ".join(every.verdict.reasons)
