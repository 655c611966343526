"""The material of each test, and which tests have served to find it."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError, located, one_of, positive
from fepost.material.material import Material
from fepost.validation.fatigue_tests import Table, Test
from fepost.validation.rows import read_rows

Line = tuple[float, float]
"""The amplitude at _REFERENCE cycles, and the slope."""
Groups = dict[Material, list[Test]]

_REFERENCE = 1e5
_POISSON = 0.3


def read_curves(path: Path, series: Iterable[str]) -> dict[tuple[str, str], Line]:
    """Read S-N lines by series and loading. In the file, amplitude = coefficient·life^exponent."""
    curves = {}
    for row in read_rows(path, "coefficient".__eq__, "series,loading,coefficient,exponent,life_variable"):
        coefficient, exponent = row.number("coefficient"), row.number("exponent")
        with located(row.place):
            loading = one_of("loading", row.cells.get("loading", "").lower(), ("axial", "torsion", "pulsating"))
            per_cycle = 1 + (one_of("life_variable", row.cells.get("life_variable", "N").upper(), ("N", "2N")) == "2N")
            key = row.cells.get("series") or "tests", loading
            if not -1 <= exponent < 0:
                raise InputError(f"exponent must be Basquin's, from -1 to under 0, not {exponent:g}.")
            if key in curves:
                raise InputError(f"{key[0]} has a second {loading} curve. Keep one.")
            curves[key] = positive("coefficient", coefficient) * (per_cycle * _REFERENCE) ** exponent, -1 / exponent
    if not {name for name, _ in curves} & set(series):
        raise InputError(f"{path} has no curve for any series of the tests. Give both tables the same names.")
    return curves


def with_materials(
    table: Table, skipped: Collection[str], material: Material | None, curves: Mapping[tuple[str, str], Line]
) -> tuple[Groups, list[str]]:
    """The tests to be scored, by material, and notes on those that are not."""
    by_series: dict[str, list[Test]] = defaultdict(list)
    for test in table.tests:
        if test.series not in skipped:
            by_series[test.series].append(test)
    groups: Groups = defaultdict(list)
    notes, assumed = [], []
    for series, tests in by_series.items():
        lines = _lines(series, tests, curves) if table.of_lives and not material else {}
        if tests and table.of_lives and not material and not {"axial", "torsion"} <= set(lines):
            notes.append(
                f"{series} is not scored: it lacks an S-N curve in tension or in torsion. Give --curves or --material, "
                "or three fully reversed failures of each kind, at two amplitudes or more."
            )
            continue
        for test in tests:
            with located(test.place):
                own = material or _material(test, lines)
            if not (test.runout or _calibrates(test, own, table.of_lives)):
                groups[own].append(test)
                if (
                    own.pulsating_limit is not None
                    and "pulsating_limit" not in test.strengths
                    and "pulsating" not in lines
                ):
                    assumed.append(series)
    if assumed and not material:
        notes.append(f"pulsating_limit is taken as 2σ₋₁σᵤ/(σ₋₁ + 2σᵤ) for {', '.join(dict.fromkeys(assumed))}.")
    return groups, notes


def _calibrates(test: Test, material: Material, of_lives: bool) -> bool:
    """Fully reversed tension or torsion, or the test that gave the pulsating limit."""
    amplitude = np.abs(test.amplitudes)
    pulsates = np.count_nonzero(amplitude) == 1 and amplitude[:3].any() and np.allclose(amplitude, test.means, 0.01)
    gave_limit = (
        pulsates and not of_lives and math.isclose(amplitude.max(), material.pulsating_limit or 0, rel_tol=0.01)
    )
    return bool(test.plain_loading or gave_limit)


def _lines(series: str, tests: list[Test], curves: Mapping[tuple[str, str], Line]) -> dict[str, Line]:
    """The given curves, or else the most likely straight lines through the series' own plain tests."""
    lines = {"pulsating": curves[series, "pulsating"]} if (series, "pulsating") in curves else {}
    for loading in ("axial", "torsion"):
        plain = [test for test in tests if test.plain_loading == loading]
        if (series, loading) in curves:
            lines[loading] = curves[series, loading]
        elif plain:
            amplitudes, cycles = [np.abs(test.amplitudes).max() for test in plain], [t.cycles or 0 for t in plain]
            try:
                fit = Material.fit(amplitudes, cycles, [test.runout for test in plain], knee_cycles=max(cycles))
            except InputError:
                continue
            assert fit.fatigue_limit and fit.slope
            lines[loading] = fit.fatigue_limit * (max(cycles) / _REFERENCE) ** (1 / fit.slope), fit.slope
    return lines


def _material(test: Test, lines: Mapping[str, Line]) -> Material:
    keys: dict[str, Any] = {"poisson_ratio": _POISSON, **test.strengths}
    if lines:  # limits in the table hold at another life than the lines are stated for
        (keys["fatigue_limit"], slope), (keys["torsion_limit"], torsion_slope) = lines["axial"], lines["torsion"]
        keys |= {"knee_cycles": _REFERENCE, "slope": slope, "slope_after_knee": slope, "torsion_slope": torsion_slope}
        share = test.strengths.get("pulsating_limit", 0) / test.strengths.get("fatigue_limit", math.inf)
        keys["pulsating_limit"] = share * keys["fatigue_limit"] or None
        if "pulsating" in lines:
            keys["pulsating_limit"], keys["pulsating_slope"] = lines["pulsating"]
    if not keys.get("pulsating_limit") and "fatigue_limit" in keys and "ultimate_strength" in keys:
        limit, ultimate = keys["fatigue_limit"], keys["ultimate_strength"]
        keys["pulsating_limit"] = 2 * limit * ultimate / (limit + 2 * ultimate) if min(limit, ultimate) > 0 else None
    return Material(**keys)
