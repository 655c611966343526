"""Every example is run."""

import runpy
from pathlib import Path

import matplotlib
import numpy as np
import pytest

from tests.support.growth import needs_solver
from tests.support.places import ROOT


def check_crack_tip_convergence(names):
    local, averaged = np.array(names["local"]), np.array(names["averaged"])
    assert local[1:] / local[:-1] == pytest.approx(2, rel=0.03)  # the stress goes as 1/√(element size)
    assert names["exact"] == pytest.approx(233.4, abs=0.1)
    errors = abs(averaged / names["exact"] - 1)
    assert errors[0] > errors[1] > errors[2] and errors[2] < 0.005
    assert Path("crack_tip_convergence.png").exists()


def check_critical_energy_blocks(names):
    out = names["out"]
    assert out.block_share * out.participation == pytest.approx([0.08614, 0.04082, 0.32126, 0.03032], abs=6e-6)
    assert (out.participation, out.critical_participation) == pytest.approx((0.47854, 0.99203), abs=6e-6)


def check_critical_energy_crack(names):
    out = names["out"]
    assert (out.participation, out.critical_participation) == pytest.approx((0.51158, 0.95022), abs=6e-6)


def check_shaft_on_a_track(names):
    out, worst, diagram = names["out"], names["worst"], names["diagram"]
    assert abs(names["assessment"].points[worst, 0] - 30) < 1
    assert diagram.nesf[-1] == pytest.approx(out.nesf[worst])
    assert Path("shaft_on_a_track.vtu").exists() and Path("shaft_on_a_track.png").exists()


def check_duty_cycle(names):
    out, worst = names["out"], names["worst"]
    assert out.life[worst] * out.damage[worst] == pytest.approx(12_000) and out.block_share[
        worst
    ].sum() == pytest.approx(1)
    assert "country road" in Path("duty_cycle_events.csv").read_text()


def check_yielding_notch(names):
    by_neuber, as_solved = names["by_neuber"], names["as_solved"]
    assert by_neuber.hot_spots["brown_miller"][0] == as_solved.hot_spots["brown_miller"][0]
    assert 0.5 < by_neuber["brown_miller"].life.min() / as_solved["brown_miller"].life.min() < 2
    assert np.isnan(as_solved["brown_miller"].nesf).all() and not by_neuber.notices and not as_solved.notices
    assert "rank by damage" in Path("yielding_notch.html").read_text("utf-8")


def check_own_criterion(names):
    own, findley = names["assessment"].evaluations.values()
    assert own.nesf.max() == pytest.approx(findley.nesf.max(), rel=0.2)
    assert len((ROOT / "examples" / "own_criterion.py").read_text().splitlines()) < 30


def check_energy_and_slip_systems(names):
    for criterion, in_biaxial in names["in_biaxial"].items():
        in_phase, apart = (names["ellipses"][criterion, phase] for phase in (0, 90))
        assert apart == pytest.approx(in_phase, rel=2e-3) and in_phase[[0, -1]] == pytest.approx([658, 428], rel=2e-3)
        assert in_biaxial[-1] == pytest.approx(228, rel=2e-3) and in_biaxial[0] > 1.2 * in_biaxial[-1]


def check_hole_size_effect(names):
    for limits in names["limits"].values():
        assert limits[[0, -1]] == pytest.approx([400, 400 / 3], rel=0.02) and (np.diff(limits) < 0.5).all()
    x = 1 + 0.5 / names["sizes"]
    assert names["limits"]["point"] == pytest.approx(400 / (1 + 0.5 / x**2 + 1.5 / x**4), rel=0.015)  # Kirsch


def check_short_cracks(names):
    assert names["limits"][0] == pytest.approx(400, rel=0.03) and (np.diff(names["limits"]) < 0).all()
    assert names["limits"][-1] == pytest.approx(400 / np.sqrt(names["lengths"][-1]), rel=0.03)


def check_crack_growth(names):
    assert np.interp(0.25, names["found"].advance, names["found"].cycles) == pytest.approx(1627542, rel=0.03)


def check_grooved_shaft(names):
    assessment = names["assessment"]
    for out in assessment.evaluations.values():
        assert abs(assessment.points[out.nesf.argmax(), 0] - 30) < 1  # in the groove
    assert Path("grooved_shaft.vtu").exists()


def check_peened_hole(names):
    held, scaled = (out.safety_factor.min() for out in names["assessment"].evaluations.values())
    assert 1 < held < scaled / 1.02


def check_hot_strip(names):
    """At the hot end, 180 MPa meet a limit of 350·0.6^(200/220). At the thin one, 225 MPa meet 400."""
    for assessment, x, nesf in ((names["heated"], 100, 180 / 220), (names["cold"], 0, 225 / 400)):
        worst = assessment.hot_spots["findley"][0]
        assert (assessment.points[worst, 0], assessment["findley"].nesf[worst]) == pytest.approx((x, nesf), rel=0.04)
    assert "x 0.55 at 500" in Path("hot_strip.html").read_text("utf-8")


def check_case_hardened_shaft(names):
    assessment = names["assessment"]
    assert names["depth"] == pytest.approx(1.2, abs=0.2) and assessment.verdict.passed and not assessment.notices
    assert "<th>residual stress</th>" in Path("case_hardened_shaft.html").read_text("utf-8")
    radius = names["radius_at"](y := np.linspace(0, 30, 3001))
    assert assessment.part_failures["findley"].size == pytest.approx(2 * np.pi * np.mean(radius**2) * y[-1], rel=1e-3)


def check_welded_frame(names):
    """The first rib is 320 from the load. Beam theory gives 6·M/(b·t²) there, and the rib draws 15% more to it.

    The greatest range is on the face that lifting compresses, and reaches up to the highest tension in driving.
    """
    assessment = names["assessment"]
    assert assessment.verdict.passed and not assessment.notices
    pull, bending = 10_000 / (100 * 10), 1.15 * 6 * 100 * 320 / (100 * 10**2)
    track = np.genfromtxt(ROOT / "meshes" / "shaft_track.csv", delimiter=",", names=True)
    driving = 0.5 * (pull * track["axial"] - bending * track["bending"])
    assert np.nanmax(assessment["first_rib"].normal_range) == pytest.approx(5 * bending + driving.max(), rel=0.08)
    assert len(Path("welded_frame_welds.csv").read_text().splitlines()) == 4
    assert "IIW recommendations, 2016" in Path("welded_frame.html").read_text("utf-8")


def check_no_file_between(names):
    """Halfway along, beam theory gives 150 at the top."""
    fatigue = names["fatigue"]
    halfway = np.linalg.norm(fatigue.points - (50, 5, 10), axis=1).argmin()
    assert fatigue.point_data["findley_nesf"][halfway] == pytest.approx(150 / 400, rel=0.02)


def check_arm_on_a_shaker(names):
    out, spot = names["out"], names["spot"]
    assert names["assessment"].life_unit == "hours" and out.life[spot] == pytest.approx(8 / out.damage[spot])
    assert out.simulated_damage[spot] == pytest.approx(out.damage[spot], rel=2 * out.simulation_scatter[spot])
    assert names["assessment"].verdict.passed and Path("arm_on_a_shaker.html").exists()


@pytest.mark.solver
@pytest.mark.filterwarnings("ignore:.*(the change from block|have no contact)")
@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_example(example, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    if "needs CalculiX" in example.read_text("utf-8"):
        needs_solver()
    globals()[f"check_{example.stem}"](runpy.run_path(str(example)))
