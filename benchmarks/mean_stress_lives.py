"""Lives under a mean stress, with and without a measured curve at R = 0.

python benchmarks/mean_stress_lives.py FOLDER, which holds lives.csv, life_curves.csv and lives_7075_plates.csv.
The tests that a curve is fitted to are not scored.
"""

import math
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

import fepost
from fepost.validation.fatigue_tests import read_tests
from fepost.validation.materials import read_curves, with_materials
from fepost.validation.predictions import contenders, predict

REFERENCE = 1e5


def line_through(tests):
    """Give the amplitude at the reference life, and the slope."""
    cycles = [test.cycles for test in tests]
    fit = fepost.Material.fit(
        [t.amplitudes[0] for t in tests], cycles, [t.runout for t in tests], knee_cycles=max(cycles)
    )
    return fit.fatigue_limit * (max(cycles) / REFERENCE) ** (1 / fit.slope), fit.slope


def is_axial(test, mean_over_amplitude):
    alone = not test.amplitudes[1:].any() and not test.means[1:].any()
    return alone and abs(test.means[0] / test.amplitudes[0] - mean_over_amplitude) < 0.15


def show(title, material, tests, labels):
    print(f"{title}: {len(tests)} tests. Median of predicted over measured life; percent within 3")
    outcomes = predict({material: tests}, contenders(labels), True, None)[0]
    for label in labels:
        ratios = np.array([own.predicted / own.test.cycles for own in outcomes if own.label == label])
        print(f"  {label:40}{np.median(ratios):8.2g}{100 * np.mean(abs(np.log(ratios)) < math.log(3)):6.0f}")


def tubes(folder):
    table = read_tests(folder / "lives.csv")
    groups = with_materials(table, [], None, read_curves(folder / "life_curves.csv", {t.series for t in table.tests}))[
        0
    ]
    material, tests = next((own, tests) for own, tests in groups.items() if tests[0].series == "7075T651_wang")
    limit, slope = line_through([test for test in tests if is_axial(test, 1)])
    others = [test for test in tests if test.kind == "mean stress" and not is_axial(test, 1)]
    print(f"tubes: σ₀ is {limit:.0f} with the slope {slope:.1f}, and is estimated as {material.pulsating_limit:.0f}")
    labels = ["liu-zenner", "papuga", "sines", "kakuno-kawada"]
    show("σ₀ estimated", material, others, labels)
    show("σ₀ measured", replace(material, pulsating_limit=limit), others, labels)
    show("its own curve", replace(material, pulsating_limit=limit, pulsating_slope=slope), others, labels)


def plates(folder):
    tests = read_tests(folder / "lives_7075_plates.csv").tests
    (limit, slope), (pulsating, own_slope) = (line_through([t for t in tests if is_axial(t, q)]) for q in (0, 1))
    print(f"plates: σ₋₁ is {limit:.0f} with the slope {slope:.1f}, and σ₀ is {pulsating:.0f} with {own_slope:.1f}")
    material = fepost.Material(
        **{"fatigue_limit": limit, "knee_cycles": REFERENCE, "slope": slope, "slope_after_knee": slope},
        **{"pulsating_limit": pulsating, "ultimate_strength": 561, "walker_exponent": 1 - math.log2(limit / pulsating)},
        sn_points_by_ratio=[[0, n, pulsating * (REFERENCE / n) ** (1 / own_slope)] for n in (1e3, REFERENCE)],
    )
    others = [test for test in tests if not (is_axial(test, 0) or is_axial(test, 1) or test.runout)]
    labels = [f"max-principal:mean_stress={name}" for name in ("none", "goodman", "swt", "fkm", "walker", "haigh")]
    for name, sign in (("tensile", 1), ("compressive", -1)):
        chosen = [test for test in others if sign * test.means[0] > 0]
        show(f"{name} means", material, chosen, [*labels, "sines"])
        show("with the own curve", replace(material, pulsating_slope=own_slope), chosen, ["sines"])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    tubes(Path(sys.argv[1]))
    plates(Path(sys.argv[1]))
