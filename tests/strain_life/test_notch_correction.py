"""From elastic stress to true stress and strain."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import fepost
from tests.support.cycles import matrices, rotations, sinusoid, stress, turned
from tests.support.strain import CASES, SAE_1045, E, K, N, axial, hooke, masing, neuber, on_curve


def tip(elastic, material=SAE_1045, *rule, **options):
    found = fepost.notch_response(axial([elastic, -elastic]), material, *rule, **options)
    return found.stress[0, 0], found.strain[0, 0]


@pytest.mark.parametrize("elastic", [20, 150, 400, 900, 2500])
def test_each_rule_in_one_dimension(elastic):
    by_energy = brentq(lambda s: s * on_curve(s) - quad(on_curve, 0, s)[0] - elastic**2 / (2 * E), 0, elastic + 1)
    extended = brentq(lambda s: s * on_curve(s) - elastic * 2 * on_curve(elastic / 2), 0, 2 * elastic)
    assert tip(elastic) == pytest.approx(neuber(elastic), rel=2e-3)
    assert tip(elastic, SAE_1045, "glinka") == pytest.approx((by_energy, on_curve(by_energy)), rel=2e-3)
    if elastic < 2000:
        found = tip(elastic, SAE_1045, "extended-neuber", limit_load_factor=2)
        assert found == pytest.approx((extended, on_curve(extended)), rel=4e-3)


def test_the_values_of_pylife_from_a_cyclic_curve_alone():
    steel = fepost.Material(youngs_modulus=206000, cyclic_strength_coefficient=1184, cyclic_hardening_exponent=0.187)
    assert tip(600, steel) == pytest.approx((389.08, 0.004492), rel=2e-3)
    assert tip(600, steel, "extended-neuber", limit_load_factor=3.5) == pytest.approx((392.38, 0.004628), rel=2e-3)


def test_a_table_of_a_power_law_is_that_law_and_a_bilinear_one_has_its_corner():
    points = [[on_curve(s), s] for s in (200, 300, 450)]
    assert tip(1500, fepost.Material(youngs_modulus=E, cyclic_points=points)) == pytest.approx(neuber(1500), rel=2e-3)
    bilinear = fepost.Material(youngs_modulus=200e3, cyclic_points=[[0, 0], [0.0015, 300], [0.012, 400]])
    assert tip(300, bilinear) == pytest.approx((300, 0.0015), rel=1e-5)
    assert tip((200e3 * 350 * 0.00675) ** 0.5, bilinear) == pytest.approx((350, 0.00675), rel=2e-3)


@pytest.mark.parametrize("samples", [40, 3000])
def test_loops_close_and_are_remembered(samples):
    elastic = np.random.default_rng(0).normal(100, 300, samples)
    found, expected = fepost.notch_response(axial(elastic), SAE_1045), masing(np.tile(elastic, 2))[samples:]
    assert found.stress[:, 0] == pytest.approx(expected[:, 0], abs=1.5)
    assert found.strain[:, 0] == pytest.approx(expected[:, 1], abs=3e-3 * np.ptp(expected[:, 1]))
    assert abs(found.stress[:, 1:]).max() < 0.02


def test_an_overload_leaves_its_residual_stress_to_later_blocks_and_static_stress_comes_first():
    blocks = [
        fepost.Block(axial([100, -100]), static=stress(xx=50)),
        fepost.Block(axial([900, 0])),
        fepost.Block(axial([100, -100])),
    ]
    expected = masing([150, -50, 150, -50, 900, 0, 900, 0, 100, -100, 100, -100])[[2, 3, 6, 7, 10, 11], 0]
    assert fepost.notch_response(blocks, SAE_1045).stress[:, 0] == pytest.approx(expected, abs=1)
    assert expected[-2:].mean() < -100


@pytest.mark.parametrize("name", CASES)
def test_against_elastic_plastic_finite_elements(name):
    def measures(stresses, strains):
        changes = np.linalg.eigvalsh(matrices(strains[:, np.newaxis] - strains))
        return np.array([changes.max(), np.ptp(changes, axis=-1).max(), np.linalg.eigvalsh(matrices(stresses)).max()])

    case = CASES[name]
    found = fepost.notch_response(case["elastic_stress"], SAE_1045)
    normal, shear, peak = measures(found.stress, found.strain) / measures(case["stress"], case["strain"])
    assert 0.9 < normal < 1.25 and 0.9 < shear < 1.25 and abs(peak - 1) < 0.05


def test_neither_the_axes_nor_the_samples_nor_the_start_matter():
    box, turn = CASES["box"]["elastic_stress"], rotations(3)
    plain = fepost.notch_response(box, SAE_1045)
    assert fepost.notch_response(turned(box, turn), SAE_1045).stress == pytest.approx(
        turned(plain.stress, turn), abs=0.02
    )
    assert fepost.notch_response(box[::8], SAE_1045).strain == pytest.approx(plain.strain[::8], abs=4e-6)
    assert fepost.notch_response(np.roll(box, 5, axis=0), SAE_1045).stress == pytest.approx(
        np.roll(plain.stress, 5, axis=0), abs=0.1
    )


def test_the_least_loaded_plane_keeps_its_elastic_stress():
    """So it is on a surface under pressure, and inside the part."""
    elastic = np.outer([1, 0], stress(xx=1000, yy=400, zz=-120))
    found = fepost.notch_response(elastic, SAE_1045)
    assert found.stress[:, 2] == pytest.approx([-120, 0], abs=0.01) and found.stress[0, 0] < 500
    assert found.strain[:, :3].sum(axis=1) == pytest.approx(hooke(found.stress)[:, :3].sum(axis=1), abs=1e-8)


def test_hardening_out_of_phase_raises_the_cyclic_curve_on_a_circle_only():
    hardening, circle = (
        replace(SAE_1045, nonproportional_hardening=0.3),
        sinusoid(xx=600) + sinusoid(phase=np.pi / 2, xy=600 / 3**0.5),
    )
    stronger = replace(SAE_1045, cyclic_strength_coefficient=1.3 * K, cyclic_hardening_exponent=N)
    assert fepost.notch_response(circle, hardening).stress == pytest.approx(
        fepost.notch_response(circle, stronger).stress, abs=1
    )
    assert tip(600, hardening) == pytest.approx(neuber(600), rel=2e-3)


def test_the_result_has_the_shape_of_the_input_with_nan_where_that_has():
    elastic = np.array([axial([500, -500]), axial([np.nan, 0]), axial([80, 80]), axial([0, 0])])
    found = fepost.notch_response(elastic, SAE_1045)
    assert found.stress.shape == found.strain.shape == elastic.shape and np.isnan(found.stress[1]).all()
    assert found.stress[2:] == pytest.approx(elastic[2:], abs=0.3)


@pytest.mark.parametrize(
    ("material", "options", "message"),
    [
        (fepost.Material(fatigue_limit=300), {}, "no cyclic curve"),
        (SAE_1045, {"correction": "nueber"}, 'Did you mean "neuber"'),
        (SAE_1045, {"correction": "extended-neuber"}, "needs a limit_load_factor"),
        (SAE_1045, {"limit_load_factor": 2}, "belongs to correction"),
    ],
)
def test_refusals(material, options, message):
    with pytest.raises(fepost.InputError, match=message):
        fepost.notch_response(axial([1, -1]), material, **options)
