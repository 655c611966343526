"""The constants of strain-life: stated, fitted and estimated. And roughness, which acts on both kinds of curve."""

import math
from dataclasses import replace

import numpy as np
import pytest

import fepost
from tests.support.cycles import CRITERIA, FURTHER_CRITERIA, STEEL, sinusoid
from tests.support.strain import EPS_F, KEYS, SAE_1045, SIGMA_F, B, C, E, axial, hooke

POLISHED = replace(STEEL, knee_cycles=1e6, slope=8)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fatigue_strength_exponent": 0.092}, "fatigue_strength_exponent must lie from"),
        ({"fatigue_ductility_exponent": 0.445}, "fatigue_ductility_exponent must lie from"),
        ({"fatigue_strength_exponent": -0.445, "fatigue_ductility_exponent": -0.092}, "swapped"),
        ({"fatigue_ductility_coefficient": 26}, "fatigue_ductility_coefficient = 26 .* write 0.26"),
        ({"youngs_modulus": 204}, "youngs_modulus = 204 does not fit"),
        ({"youngs_modulus": 204e9}, "youngs_modulus = 2.04e.11 does not fit"),
        ({"youngs_modulus": None}, "needs youngs_modulus"),
        ({"fatigue_ductility_exponent": None}, "needs fatigue_ductility_exponent"),
        ({"cyclic_hardening_exponent": 4.8}, "cyclic_hardening_exponent must lie"),
        ({"cyclic_points": [[0.002, 300], [0.01, 450]]}, "exclude each other"),
        ({"shear_strength_coefficient": 505}, "needs shear_strength_exponent"),
        ({"nonproportional_hardening": 30}, "For 30%, write 0.3"),
        ({"roughness": 25}, "roughness needs ultimate_strength in MPa"),
        ({"group": "iron"}, "unknown group"),
    ],
)
def test_impossible_constants_are_refused_by_name(keys, message):
    with pytest.raises(fepost.InputError, match=message):
        fepost.Material(**KEYS | keys)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([[0.2, 300], [1.0, 450]], "For 1%, write 0.01"),
        ([[300, 0.002], [450, 0.01]], "For 1%, write 0.01"),
        ([[0.0001, 300], [0.008, 450]], "not the plastic one"),
        ([[0.002, 300], [0.01, 250]], "must rise"),
        ([[0.002, 300]], "two or more pairs"),
    ],
)
def test_impossible_tables_are_refused(points, message):
    with pytest.raises(fepost.InputError, match=message):
        fepost.Material(youngs_modulus=E, cyclic_points=points)


def test_a_criterion_names_the_constants_that_it_lacks():
    with pytest.raises(fepost.InputError, match="swt needs youngs_modulus and fatigue_strength_coefficient"):
        fepost.evaluate(sinusoid(xx=100), STEEL, "swt")


def test_without_a_cyclic_curve_the_strain_life_curve_gives_one():
    steel = replace(SAE_1045, cyclic_strength_coefficient=None, cyclic_hardening_exponent=None)
    stress = SIGMA_F * 2e4**B
    elastic = math.sqrt(E * stress * (stress / E + EPS_F * 2e4**C))
    assert fepost.evaluate(axial([elastic, -elastic]), steel).life == pytest.approx(1e4, rel=5e-3)


def test_curves_that_contradict_each_other_get_a_warning():
    with pytest.warns(fepost.InputWarning, match="two curves contradict each other"):
        fepost.evaluate(sinusoid(xx=100), replace(SAE_1045, cyclic_strength_coefficient=1600))


def test_a_fit_finds_the_constants_and_the_scatter_that_made_the_tests():
    lives = np.repeat(np.geomspace(100, 1e6, 20), 2)
    stresses, plastic = SIGMA_F * (2 * lives) ** B, EPS_F * (2 * lives) ** C
    scattered = lives * 10 ** np.tile([0.2, -0.2], 20)
    steel = fepost.Material.fit(stresses, scattered, strain_amplitudes=stresses / E + plastic, youngs_modulus=E)
    expected = KEYS | {"cyclic_hardening_exponent": B / C, "cyclic_strength_coefficient": SIGMA_F / EPS_F ** (B / C)}
    assert {key: getattr(steel, key) or 0.3 for key in expected} == pytest.approx(expected, rel=1e-6)
    assert steel.scatter == pytest.approx(0.2 * (40 / 38) ** 0.5, rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "keys", "expected"),
    [
        ("steel", {}, (1500, -0.087, 0.59 * (1.375 - 125 / 206), -0.58, 1650, 0.15)),
        ("titanium", {}, (1670, -0.095, 0.35, -0.69, 1610, 0.11)),
        ("steel", {"strain_life": "medians"}, (1500, -0.09, 0.45, -0.59, 1669, 0.15)),
    ],
)
def test_estimates_from_the_ultimate_strength(kind, keys, expected):
    names = [key for key in KEYS if key.startswith("fatigue")] + [key for key in KEYS if key.startswith("cyclic")]
    steel = fepost.Material.estimate(1000, kind, **keys)
    assert [getattr(steel, name) for name in names] == pytest.approx(expected, rel=2e-3) and steel.estimated


def test_survival_shortens_every_life_alike_and_the_surface_lowers_the_elastic_line():
    cycle = np.array([axial([size, -size]) for size in (200, 900)])
    safe = replace(SAE_1045, scatter=0.2, survival_probability=0.97725)
    assert fepost.evaluate(cycle, safe).life == pytest.approx(fepost.evaluate(cycle, SAE_1045).life / 10**0.4, rel=2e-3)
    rough, factor = replace(SAE_1045, roughness=100, group="steel", ultimate_strength=632.456), 1 - 0.22 * 2 * 0.5
    for life, share in ((1e3, 0), (10**4.5, 0.5), (1e7, 1)):
        strain = factor**share * SIGMA_F / E * (2 * life) ** B + EPS_F * (2 * life) ** C
        block = fepost.Block(axial([300, -300]), strain=hooke(axial([strain * E, -strain * E])))
        assert fepost.evaluate(block, rough, "principal-strain").life == pytest.approx(life, rel=5e-3)


@pytest.mark.filterwarnings("ignore::fepost.InputWarning")
@pytest.mark.parametrize(
    "criterion", [name for name in (*CRITERIA, *FURTHER_CRITERIA, "idd", "energy") if "mcd" not in name]
)
def test_roughness_acts_on_the_s_n_curve_in_full_at_the_knee_and_not_at_1000_cycles(criterion):
    rough = replace(POLISHED, roughness=100, group="steel")
    factor = 1 - 0.22 * 2 * math.log10(2 * STEEL.ultimate_strength / 400)
    for repeats, share in ((1e3, 0), (10**4.5, 0.5), (1e6, 1), (1e8, 1)):
        found, polished = (
            fepost.evaluate(sinusoid(xx=300), own, criterion, repeats=repeats) for own in (rough, POLISHED)
        )
        assert polished.nesf / found.nesf == pytest.approx(factor**share, rel=5e-3)
