"""Against published tables, worked examples and tests, which are kept outside the repository."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from keyhole import keyhole_ratios

import fepost
from tests.support.strain import EPS_F, SAE_1045_TOML, SIGMA_F, B, C, E, axial
from tests.validation.test_published import EXPERIMENTS, present


def rows_of(name):
    return list(csv.DictReader(present(name).read_text("utf-8").splitlines()))


def cyclic(values):
    keys = {
        "youngs_modulus": "E_mpa",
        "cyclic_strength_coefficient": "K_cyclic_mpa",
        "cyclic_hardening_exponent": "n_cyclic",
    }
    keys |= {"fatigue_strength_coefficient": "sigma_f_mpa", "fatigue_strength_exponent": "b"}
    keys |= {"fatigue_ductility_coefficient": "eps_f", "fatigue_ductility_exponent": "c"}
    return fepost.Material(**{key: float(values[name]) for key, name in keys.items() if name in values})


def test_the_tables_of_the_fkm_guideline():
    rows = [row for row in rows_of("fkm_notch_tables.csv") if row["rule"] == "extended Neuber"]
    for row in rows:
        cycle = axial([0.5, -0.5]) * float(row["elastic_range_mpa"])
        found = fepost.notch_response(cycle, cyclic(row), "extended-neuber", limit_load_factor=float(row["Kp"]))
        assert np.ptp(found.stress[:, 0]) == pytest.approx(float(row["stress_range_mpa"]), rel=2e-3)
    assert len(rows) == 40


@pytest.mark.filterwarnings("ignore:.*contradict")
@pytest.mark.parametrize("name", ["lee2005_notched_plate", "modarres2017_example_2_8"])
def test_the_worked_examples_of_neubers_rule(name):
    case = json.loads(present("worked_examples.json").read_text("utf-8"))[name]
    elastic = case["nominal_amplitude_mpa"] * (1 + case.get("notch_sensitivity", 1) * (case["Kt"] - 1))
    found, published = (
        fepost.evaluate(
            axial([elastic, -elastic]), cyclic(case["material"]), "swt" if "SWT" in case["rule"] else "principal-strain"
        ),
        case["published"],
    )
    assert found.true_peak_stress == pytest.approx(published["stress_amplitude_mpa"], rel=2e-3)
    assert found.life == pytest.approx(published.get("cycles") or published["reversals"] / 2, rel=0.015)


def test_no_published_set_of_constants_is_refused():
    assert len([cyclic(row) for row in rows_of("constants_uniaxial.csv")]) == 535


@pytest.mark.slow
def test_the_strain_controlled_tests(fepost_command):
    files = "--curves", present("strain_materials.csv"), "--polygons", present("strain_polygons.csv")
    out = fepost_command("validate", present("strain_tests.csv"), *files, "--criterion", "brown-miller", "--json")[1]
    combined = {
        (r["series"], r["test"]) for r in rows_of("strain_tests.csv") if float(r["exx_a"]) and float(r["gxy_a"])
    }
    ratios = [
        p["predicted"] / p["measured"]
        for p in json.loads(out)["criteria"][0]["predictions"]
        if (p["series"], p["test"]) in combined
    ]
    assert len(ratios) == 152 and np.mean(abs(np.log(ratios)) <= np.log(3)) >= 0.83


def test_the_sae_keyhole_against_the_plain_estimate():
    present("keyhole_variable_amplitude.csv")
    to_tests, to_plain = keyhole_ratios(EXPERIMENTS, "swt")
    assert len(to_tests) == 44 and to_plain == pytest.approx(1, rel=0.03)


def test_validate_gives_a_tube_in_phase_the_life_of_its_von_mises_strain(fepost_command):
    """With ν = 0.5, every path in phase has the stress of the uniaxial test at the same von Mises strain."""
    strain = SIGMA_F / E * 2e4**B + EPS_F * 2e4**C
    principal = strain * (0.6 / 4 + (0.75**2 * 0.6**2 + 0.75 * 0.8**2) ** 0.5)
    Path("steel.toml").write_text(SAE_1045_TOML.replace("poisson_ratio = 0.3", "poisson_ratio = 0.5"))
    life = np.interp(
        principal,
        [SIGMA_F / E * n**B + EPS_F * n**C for n in np.geomspace(1e5, 1e3, 999)],
        np.geomspace(1e5, 1e3, 999) / 2,
    )
    Path("t.csv").write_text(f"exx_a,gxy_a,life\n{0.6 * strain},{0.8 * 3**0.5 * strain},{life}\n{strain},0,1e4\n")
    out = json.loads(
        fepost_command("validate", "t.csv", "--material", "steel.toml", "--criterion", "principal-strain", "--json")[1]
    )
    assert out["scored"] == 1 and out["criteria"][0]["bias"] == pytest.approx(1, rel=5e-3)
    assert "is stress-life" in fepost_command("validate", "t.csv", "--criterion", "findley")[2]
    Path("t.csv").write_text("exx_a,gxy_a,life\n0.3,0.5,1000\n")
    assert "line 2: the amplitudes must be plain strains" in fepost_command("validate", "t.csv")[2]
