"""A table of strain-controlled tests on tubes, with the materials and the paths that go with it.

The axial strain `exx` and the engineering shear strain `gxy` each are mean + amplitude·sin(cycles·ωt − phase).
"""

import difflib
from collections import defaultdict
from collections.abc import Collection, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, located, one_of, positive
from fepost.material.material import Material
from fepost.material.strain_keys import IN_TENSION, IN_TORSION, RAMBERG_OSGOOD
from fepost.validation.fatigue_tests import MOST_CYCLES, TRUTH, Table, Test
from fepost.validation.materials import Groups
from fepost.validation.rows import Row, read_rows

AMPLITUDES = ("exx_a", "gxy_a")
_COLUMNS = (
    *(*AMPLITUDES, "exx_m", "gxy_m", "phase_xy_deg", "cycles_xx_per_block", "cycles_xy_per_block", "polygon"),
    *("sxx_m_mpa", "life", "life_unit", "runout", "grade", "series", "test"),
)
_REMARKS = ("path", "sxx_a_mpa", "sxy_a_mpa", "material", "source", "note", "cycles")
_SHORT_NAMES = dict(zip(IN_TENSION, ("sigma_f_mpa", "b", "eps_f", "c"), strict=True))
_SHORT_NAMES |= dict(zip(IN_TORSION, ("tau_f_mpa", "b0", "gamma_f", "c0"), strict=True))
_SHORT_NAMES |= dict(zip(RAMBERG_OSGOOD, ("k_cyclic_mpa", "n_cyclic"), strict=True))
_SHORT_NAMES |= {"youngs_modulus": "e_mpa", "poisson_ratio": "nu"}
_POOR, _GREATEST_STRAIN = "c", 0.1


def read_strain_tests(path: Path, rows: list[Row], polygons_file: Path | None) -> Table:
    """Read the tests that can be scored. Those of grade C, or whose life is not in cycles or blocks, are left out."""
    unused = [name for name in rows[0].cells if name not in (*_COLUMNS, *_REMARKS)]
    for name in unused:
        if near := difflib.get_close_matches(name, set(_COLUMNS) - set(rows[0].cells), n=1, cutoff=0.7):
            raise InputError(f'{path}: unknown column "{name}". Did you mean "{near[0]}"? If not, rename it.')
    if not {"life", "cycles"} & set(rows[0].cells):
        raise InputError(f'{path} has no column "life". Add the cycles to failure.')
    polygons, tests, left_out = _polygons(polygons_file) if polygons_file else {}, [], defaultdict[str, int](int)
    for number, row in enumerate(rows, 1):
        if row.cells.get("grade", "").lower() == _POOR:
            left_out["of grade C"] += 1
        elif row.cells.get("life_unit", "").lower() not in ("", "cycles", "blocks"):
            left_out["whose life_unit is neither cycles nor blocks"] += 1
        elif row.cells.get("polygon") and not polygons_file:
            left_out["on a polygon, which needs --polygons"] += 1
        else:
            tests.append(_test(row, number, polygons))
    warnings = [f"{path}: the columns {', '.join(unused)} are not used."] if unused else []
    warnings += [f"{path}: {count} tests {why} are left out." for why, count in left_out.items()]
    return Table(path, tests, True, warnings, of_strain=True)


def _test(row: Row, number: int, polygons: Mapping[str, Floats]) -> Test:
    def pair(axial: float, shear: float) -> Floats:
        return np.array([axial, 0, 0, shear, 0, 0])

    amplitudes = pair(row.number("exx_a", 0), row.number("gxy_a", 0))
    means = pair(row.optional("exx_m") or 0, row.optional("gxy_m") or 0)
    phases = pair(0, row.optional("phase_xy_deg") or 0)
    counts = pair(*(row.optional(f"cycles_{axes}_per_block") or 1 for axes in ("xx", "xy")))
    life = row.number("life" if "life" in row.cells else "cycles")
    mean_stress = row.optional("sxx_m_mpa")
    with located(row.place):
        if not 0 < np.abs(amplitudes).max() <= _GREATEST_STRAIN:
            raise InputError(
                f"the amplitudes must be plain strains, above 0 and up to {_GREATEST_STRAIN}. For 1%, write 0.01."
            )
        if (counts != counts.round()).any() or not 0 <= counts.min() <= counts.max() <= MOST_CYCLES:
            raise InputError(f"the cycles per block must be whole numbers up to {MOST_CYCLES}.")
        polygon = polygons[one_of("polygon", row.cells["polygon"], polygons)] if row.cells.get("polygon") else None
        return Test(
            place=row.place,
            series=row.cells.get("series") or row.cells.get("material") or "tests",
            name=row.cells.get("test") or str(number),
            amplitudes=amplitudes,
            means=means,
            phases=phases,
            frequencies=tuple(Fraction(int(count) or 1) for count in counts),
            strengths={},
            cycles=positive("life", life),
            runout=TRUTH[one_of("value of runout", row.cells.get("runout", "").lower(), TRUTH)],
            polygon=polygon,
            mean_stress=mean_stress,
        )


def _polygons(path: Path) -> dict[str, Floats]:
    """Read the corners (corners, 6) of each path, as multiples of the amplitudes."""
    corners = defaultdict(list)
    for row in read_rows(path, "exx_over_amplitude".__eq__, "polygon,exx_over_amplitude,gxy_over_amplitude"):
        corners[row.cells.get("polygon", "")].append(
            [row.number("exx_over_amplitude"), 0, 0, row.number("gxy_over_amplitude"), 0, 0]
        )
    return {name: np.array(own) for name, own in corners.items()}


def read_strain_materials(path: Path) -> dict[str, Material]:
    """Read each series' constants, under a material's keys or their short names. Its last row with a curve counts."""
    found, names = {}, (IN_TENSION[0], _SHORT_NAMES[IN_TENSION[0]])
    for row in read_rows(path, names.__contains__, "series,E_mpa,K_cyclic_mpa,n_cyclic,sigma_f_mpa,b,eps_f,c"):
        values = {key: row.optional(key if key in row.cells else short) for key, short in _SHORT_NAMES.items()}
        keys: dict[str, Any] = {key: value for key, value in values.items() if value is not None}
        if IN_TENSION[0] in keys:
            with located(row.place):
                found[row.cells.get("series") or "tests"] = Material(**keys)
    return found


def with_strain_materials(
    table: Table, skipped: Collection[str], material: Material | None, by_series: Mapping[str, Material]
) -> tuple[Groups, list[str]]:
    """Give the tests to be scored, by material. Fully reversed tension and torsion calibrate, and never are."""
    groups: Groups = defaultdict(list)
    lacking: dict[str, None] = {}
    for test in table.tests:
        if test.series in skipped or test.runout or test.plain_loading:
            continue
        if own := material or by_series.get(test.series):
            groups[own].append(test)
        else:
            lacking[test.series] = None
    note = f"{', '.join(lacking)}: not scored, for lack of a strain-life curve. Give --curves or --material."
    return groups, [note] if lacking else []
