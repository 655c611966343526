"""The SAE keyhole under its three histories. python benchmarks/keyhole.py FOLDER, with the committee's tables."""

import csv
import sys
import warnings
from pathlib import Path

import numpy as np

import fepost

PER_KILONEWTON = 3 * 11.2
"""The elastic stress at the notch: Kt times the nominal stress."""
COLUMNS = {
    "youngs_modulus": "E_mpa",
    "cyclic_strength_coefficient": "K_cyclic_mpa",
    "cyclic_hardening_exponent": "n_cyclic",
    "fatigue_strength_coefficient": "sigma_f_mpa",
    "fatigue_strength_exponent": "b",
    "fatigue_ductility_coefficient": "eps_f",
    "fatigue_ductility_exponent": "c",
}


def keyhole_ratios(folder, criterion, **options):
    """Each life over the measured one, and over that of a plain estimate by Neuber's rule and SWT."""

    def rows(name):
        return list(csv.DictReader((folder / f"{name}.csv").read_text("utf-8").splitlines()))

    steels = {
        r["material"]: fepost.Material(**{key: float(r[name]) for key, name in COLUMNS.items()})
        for r in rows("sae_materials")
    }
    tests, ratios = [test for test in rows("keyhole_variable_amplitude") if test["blocks_to_crack"]], []
    histories = {
        name: [[float(row.get("value_repaired") or row["value"]) / 999] for row in rows(f"sae_history_{name}")]
        for name in {test["history"] for test in tests}
    }
    for test in tests:
        unit = [[PER_KILONEWTON * abs(float(test["extreme_load_kn"])), 0, 0, 0, 0, 0]]
        with warnings.catch_warnings(action="ignore"):
            life = fepost.evaluate(
                fepost.Block(unit, loads=histories[test["history"]]), steels[test["material"]], criterion, **options
            ).life
        ratios.append([life / float(test[name]) for name in ("blocks_to_crack", "check_neuber_swt_blocks")])
    return np.transpose(ratios)


if __name__ == "__main__":
    forms = [(name, {}) for name in ("brown-miller", "fatemi-socie", "swt", "principal-strain")]
    for criterion, options in [
        *forms,
        ("principal-strain", {"mean_stress": "morrow"}),
        ("swt", {"correction": "glinka"}),
    ]:
        ratios = keyhole_ratios(Path(sys.argv[1]), criterion, **options)[0]
        within = np.count_nonzero(abs(np.log(ratios)) <= np.log(3))
        print(
            f"{criterion} {options or ''}: {within} of {len(ratios)} within a factor of 3, "
            f"median {np.median(ratios):.2f}"
        )
