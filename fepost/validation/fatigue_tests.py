"""A table of fatigue tests under sinusoidal stresses: mean + amplitude·sin(frequency_ratio·ωt − phase)."""

import difflib
import math
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, located, one_of, positive
from fepost.tensors.components import COMPONENTS
from fepost.validation.rows import Row, read_rows

STRENGTHS = ("fatigue_limit", "torsion_limit", "pulsating_limit", "ultimate_strength", "poisson_ratio")
KINDS = ("in phase", "out of phase", "mean stress", "unequal frequencies")

_SAMPLES = 720
"""For each cycle of the fastest component. Fewer make false peaks among the planes of greatest shear."""
MOST_CYCLES = 32
_FORMS = ("s{}_a", "s{}_m", "phase_{}_deg", "frequency_ratio_{}")
_COLUMNS = [*(form.format(c) for form in _FORMS for c in COMPONENTS), *STRENGTHS, "series", "test", "cycles", "runout"]
_REMARKS = ("material", "source", "note")
TRUTH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False, "": False}


class Test(NamedTuple):
    place: str
    series: str
    name: str
    amplitudes: Floats
    means: Floats
    phases: Floats
    frequencies: tuple[Fraction, ...]
    """These four are by component."""
    strengths: dict[str, float]
    cycles: float | None
    runout: bool
    polygon: Floats | None = None
    """(corners, 6): a path to go round in the place of the sines, as multiples of the amplitudes."""
    mean_stress: float | None = None
    """Under strain control, the axial mean stress if it was measured."""

    @property
    def kind(self) -> str:
        """The first that applies, from the end of KINDS."""
        moving = np.flatnonzero(self.amplitudes)
        if len({self.frequencies[c] for c in moving}) > 1:
            return KINDS[3]
        apart = np.abs(np.sin(np.radians(self.phases[moving] - self.phases[moving[0]]))).max() > 1e-9
        if self.means.any() or self.mean_stress:
            return KINDS[2]
        return KINDS[1] if apart or self.polygon is not None else KINDS[0]

    @property
    def plain_loading(self) -> str | None:
        """ "axial" or "torsion" if it is that alone, fully reversed. Such tests calibrate the criteria."""
        moving = np.flatnonzero(self.amplitudes)
        return None if len(moving) > 1 or self.kind != KINDS[0] else "axial" if moving[0] < 3 else "torsion"

    @property
    def periods(self) -> int:
        """The cycles at the frequency ratio 1 after which the history repeats."""
        return math.lcm(*(self.frequencies[c].denominator for c in np.flatnonzero(self.amplitudes)))

    def history(self, finer: int = 1) -> Floats:
        """Give the test's cycle (samples, 6)."""
        if self.polygon is not None:
            steps = np.linspace(0, 1, _SAMPLES // len(self.polygon), endpoint=False)[:, np.newaxis, np.newaxis]
            sides = self.polygon + steps * (np.roll(self.polygon, -1, axis=0) - self.polygon)
            return np.asarray(self.means + self.amplitudes * sides.swapaxes(0, 1).reshape(-1, 6))
        cycles = self.periods * np.array(self.frequencies, float) * (self.amplitudes != 0)
        angle = np.linspace(0, 2 * math.pi, finer * _SAMPLES * round(cycles.max()), endpoint=False)[:, np.newaxis]
        return np.asarray(self.means + self.amplitudes * np.sin(cycles * angle - np.radians(self.phases)))


class Table(NamedTuple):
    path: Path
    tests: list[Test]
    of_lives: bool
    warnings: list[str]
    of_strain: bool = False
    """Whether the tests' amplitudes and means are strains."""


def table_rows(path: Path, further_keys: Sequence[str] = ()) -> list[Row]:
    """Read the rows below the line that names an amplitude."""
    keys = [*_COLUMNS[:6], *further_keys]
    return read_rows(path, keys.__contains__, "series,fatigue_limit,torsion_limit,sxx_a,sxy_a,phase_xy_deg")


def read_tests(path: Path, rows: list[Row] | None = None) -> Table:
    rows = rows or table_rows(path)
    unused = [name for name in rows[0].cells if name not in (*_COLUMNS, *_REMARKS)]
    absent = [column for column in _COLUMNS if column not in rows[0].cells]
    for name in unused:
        # A misspelt stress would be taken as zero.
        if near := [c for c in absent if name.startswith(c)] or difflib.get_close_matches(
            name, absent, n=1, cutoff=0.7
        ):
            raise InputError(f'{path}: unknown column "{name}". Did you mean "{near[0]}"? If not, rename it.')
    warnings = [f"{path}: the columns {', '.join(unused)} are not used."] if unused else []
    return Table(path, [_test(row, n) for n, row in enumerate(rows, 1)], "cycles" in rows[0].cells, warnings)


def _test(row: Row, number: int) -> Test:
    amplitudes, means, phases, ratios = (
        np.array([row.number(form.format(c), default) for c in COMPONENTS])
        for form, default in zip(_FORMS, (0, 0, 0, 1), strict=True)
    )
    strengths = {key: value for key in STRENGTHS if (value := row.optional(key)) is not None}
    cycles = row.number("cycles") if "cycles" in row.cells else None
    with located(row.place):
        if next(iter(row.cells.values())).lower().rstrip(":") in ("total", "sum", "mean", "average"):
            raise InputError("this is a row of totals, not a test. Delete it.")
        if not amplitudes.any():
            raise InputError("all amplitudes are 0. Give one, or delete the line.")
        ratios = np.where(amplitudes == 0, 1, ratios)
        frequencies = tuple(Fraction(positive("a frequency ratio", r)).limit_denominator(MOST_CYCLES) for r in ratios)
        runout = TRUTH[one_of("value of runout", row.cells.get("runout", "").lower(), TRUTH)]
        names = row.cells.get("series") or row.cells.get("material") or "tests", row.cells.get("test") or str(number)
        life = None if cycles is None else positive("cycles", cycles)
        test = Test(row.place, *names, amplitudes, means, phases, frequencies, strengths, life, runout)
        if test.periods * max(frequencies) > MOST_CYCLES or not np.allclose(np.array(frequencies, float), ratios, 2e-3):
            raise InputError(f"the history must repeat within {MOST_CYCLES} cycles. Round the frequency ratios.")
    return test
