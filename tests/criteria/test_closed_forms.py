import math

import numpy as np
import pytest

import fepost
from tests.support.cycles import CRITERIA, PLANE_CRITERIA, STEEL, rotations, sinusoid, stress, turned


@pytest.mark.parametrize("criterion", [name for name in CRITERIA if name not in ("max-principal", "sines")])
def test_torsion_at_the_torsion_limit_is_exactly_critical(criterion):
    expected = math.hypot(1, 260 / 1800) if criterion == "mcdiarmid-max" else 1
    assert fepost.evaluate(sinusoid(xy=260), STEEL, criterion).nesf == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("criterion", [name for name in CRITERIA if not name.startswith("mcdiarmid")])
def test_tension_at_the_fatigue_limit_is_exactly_critical(criterion):
    out = fepost.evaluate(sinusoid(yy=400), STEEL, criterion)
    assert (out.nesf, out.safety_factor, out.damage, out.life) == pytest.approx((1, 1, 1, 1e6), rel=1e-6)


def test_pulsating_tension_at_its_limit_is_critical_for_sines():
    assert fepost.evaluate(sinusoid(xx=330) + stress(xx=330), STEEL, "sines").nesf == pytest.approx(1)


@pytest.mark.parametrize(
    ("mean_stress", "mean", "expected"),
    [
        ("none", 300, 0.5),
        ("goodman", 300, 200 / 400 + 300 / 900),
        ("goodman", -300, 200 / 400 - 300 / 900),
        ("gerber", 300, 2 / 3),  # 200/(Λ·400) + (300/(Λ·900))² = 3/4 + 1/4
        ("swt", 300, math.sqrt(500 * 200) / 400),
        ("swt", -300, 0),
    ],
)
def test_mean_stress_corrections_of_a_uniaxial_cycle(mean_stress, mean, expected):
    cycle = sinusoid(xx=200) + stress(xx=mean)
    assert fepost.evaluate(cycle, STEEL, "max-principal", mean_stress=mean_stress).nesf == pytest.approx(expected)


def test_findley_plane_in_tension_is_at_its_known_angle():
    k = 0.3 / math.sqrt(0.91)
    angle = math.atan2(1, k) / 2
    out = fepost.evaluate(sinusoid(xx=400), STEEL, "findley")
    assert abs(out.plane_normal[0]) == pytest.approx(math.cos(angle))
    assert out.shear_amplitude == pytest.approx(200 * math.sin(2 * angle))
    assert out.normal_stress_max == pytest.approx(400 * math.cos(angle) ** 2)


def test_the_shear_amplitude_of_a_triangle_is_its_circumradius_not_half_its_side():
    corners = [stress(xz=100 * math.cos(a), yz=100 * math.sin(a)) for a in np.radians([0, 120, 240])]
    out = fepost.evaluate(corners, STEEL, "matake")
    assert out.shear_amplitude == pytest.approx(100)
    assert out.plane_normal == pytest.approx([0, 0, 1], abs=1e-5)


def test_matake_takes_the_worse_of_two_tied_planes_in_any_axes():
    cycles = turned(sinusoid(xy=200) + stress(yy=150), rotations(50))
    assert fepost.evaluate(cycles, STEEL, "matake").nesf == pytest.approx(200 / 260 + (2 / 400 - 1 / 260) * 150)


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_matake_takes_the_worst_of_a_cone_of_tied_planes_in_any_axes(noise):
    cycles = turned(sinusoid(xx=300) + stress(yy=200), rotations(50))
    cycles += np.random.default_rng(0).normal(0, noise, cycles.shape)
    expected = 150 / 260 + (2 / 400 - 1 / 260) * (150 + 100)
    assert fepost.evaluate(cycles, STEEL, "matake").nesf == pytest.approx(expected, rel=1e-4)


def test_matake_does_not_take_a_plane_that_is_only_near_the_peak():
    cycle = sinusoid(720, xy=200) + sinusoid(720, math.pi / 2, yz=60) + stress(xy=2000)
    assert fepost.evaluate(cycle, STEEL, "matake").nesf == pytest.approx(200 / 260, rel=5e-3)


def test_papadopoulos_is_blind_to_the_phase_of_tension_and_torsion():
    expected = (math.sqrt(300**2 / 3 + 150**2) + (3 * 0.65 - math.sqrt(3)) * 100) / 260
    for phase in (0, 0.7, math.pi / 2):
        cycle = sinusoid(720, xx=300) + sinusoid(720, phase, xy=150)
        assert fepost.evaluate(cycle, STEEL, "papadopoulos").nesf == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_no_stress_is_no_damage(criterion):
    out = fepost.evaluate(np.zeros((4, 6)), STEEL, criterion)
    assert (out.nesf, out.damage, out.life, out.safety_factor) == (0, 0, math.inf, math.inf)


@pytest.mark.parametrize("criterion", PLANE_CRITERIA)
def test_normals_are_unit_vectors_with_their_largest_component_positive(criterion):
    normals = fepost.evaluate(np.random.default_rng(0).normal(0, 90, (200, 5, 6)), STEEL, criterion).plane_normal
    assert np.linalg.norm(normals, axis=1) == pytest.approx(1)
    assert normals.max(axis=1) == pytest.approx(np.abs(normals).max(axis=1), abs=2e-4)


@pytest.mark.parametrize("criterion", ["max-principal", "matake", "crossland", "papadopoulos", "dang-van"])
def test_a_small_amplitude_keeps_its_digits_on_a_static_shear_a_million_times_larger(criterion):
    neutral = fepost.Material(fatigue_limit=400, torsion_limit=200 if criterion == "matake" else 260)
    cycle = sinusoid(xx=1e-3) + sinusoid(phase=1.0, yz=7e-4)
    alone = fepost.evaluate(cycle, neutral, criterion).nesf
    assert fepost.evaluate(cycle + stress(xy=1e3), neutral, criterion).nesf == pytest.approx(alone, rel=1e-4)
