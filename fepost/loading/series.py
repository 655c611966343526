"""Load channels against time, and how a channel is found among them."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, unknown

_TIME = re.compile(r"(?i)t|time|zeit|temps|tiempo|tempo")


@dataclass(frozen=True, eq=False)
class LoadSeries:
    source: str
    """What to call it in messages."""
    values: Floats
    """(samples, columns)"""
    names: tuple[tuple[str, ...], ...]
    """For each column, all that stands above it: nothing tells a row of names from a title or a row of units."""
    faults: Mapping[int, str] = field(default_factory=dict)
    """For each column that holds no numbers, as one of dates or remarks does, the error for using it."""
    time_step: float | None = None
    lines: Sequence[int] = ()
    """In a text file, the lines of the first rows. Any further ones follow without a gap."""

    def place(self, row: int) -> str:
        """Name a row for a message."""
        known = min(row, len(self.lines) - 1)
        return (
            f"{self.source}, line {self.lines[known] + row - known}" if self.lines else f"{self.source}, row {row + 1}"
        )

    def column(self, key: str) -> int:
        """Find a column by its name, in any letter case and with or without its unit, or by its number from 1."""
        for same in (str, str.lower, lambda name: without_unit(name).lower()):
            found = [k for k, names in enumerate(self.names) if same(key) in map(same, names)]
            if len(found) == 1 and sum(key.lower() in map(str.lower, names) for names in self.names) < 2:
                return self.usable(found[0])
            if found:
                raise InputError(f'{self.source} has several columns "{key}". Give the number of one, counted from 1.')
        if key.isascii() and key.isdigit() and 1 <= int(key) <= len(self.names):
            return self.usable(int(key) - 1)
        if key.isdigit() or not any(self.names):
            raise InputError(
                f'{self.source} has no column "{key}". Its columns have the numbers 1 to {len(self.names)}, '
                "as in channels = { 1 = 1 }."
            )
        remedy = str(unknown("column", key, self.titles())).partition('". ')[2]
        raise InputError(f'{self.source} has no column "{key}". {remedy}')

    def titles(self) -> list[str]:
        return [names[0] if names else str(k) for k, names in enumerate(self.names, 1)]

    def unit(self, column: int) -> str:
        """Give what stands in brackets above a column, or nothing."""
        units = (name.removeprefix(without_unit(name)) for name in self.names[column])
        return re.sub(r"[][()\s]", "", next(filter(None, units), ""))

    def time_column(self) -> int | None:
        named = [k for k, names in enumerate(self.names) if any(_TIME.fullmatch(without_unit(n)) for n in names)]
        return next((k for k in named if k not in self.faults), None)

    def stretch(self, samples: Sequence[int] | None, times: Sequence[float] | None) -> "LoadSeries":
        """Keep the samples from a first to a last, counted from 1, or those from one time to another."""
        if samples:
            if samples[1] > len(self.values):
                raise InputError(
                    f"{self.source} has {len(self.values)} samples, not {samples[1]}. End sample_range sooner."
                )
            return replace(self, values=self.values[samples[0] - 1 : samples[1]])
        if not times:
            return self
        column = self.time_column()
        if column is None and self.time_step is None:
            raise InputError(f'{self.source} has no column "time" for time_range to go by. Use sample_range.')
        own = self.values[:, column] if column is not None else np.arange(len(self.values)) * (self.time_step or 0)
        steps = np.diff(own)
        if len(steps) and steps.min() < 0:
            raise InputError(
                f"the time in {self.source} goes back after sample {steps.argmin() + 1}. Use sample_range."
            )
        slack = steps.max(initial=0)
        if times[0] < own[0] - slack * 1.001 or math.inf > times[1] > own[-1] + slack * 1.001:
            raise InputError(f"{self.source} runs from {own[0]:g} to {own[-1]:g}. Keep time_range within that.")
        chosen = (own >= times[0] - 1e-6 * slack) & (own <= times[1] + 1e-6 * slack)
        if chosen.sum() < 2:
            raise InputError(f"time_range holds fewer than two samples of {self.source}. Widen it.")
        return replace(self, values=self.values[chosen])

    def looks_like_time(self, column: int) -> bool:
        steps = np.diff(self.values[:, column])
        is_even = len(steps) > 3 and steps.min() > 0 and np.ptp(steps) < 0.1 * steps.min()
        return bool(len(self.names) > 1 and (is_even or (column == self.time_column() and (steps > 0).all())))

    def usable(self, column: int) -> int:
        if column in self.faults:
            raise InputError(self.faults[column])
        return column


def without_unit(name: str) -> str:
    return re.sub(r"\s*(\[.*\]|\(.*\))$", "", name)


def series_of(loads: Any) -> LoadSeries:
    """Make a series of an array (samples, channels) or (samples,), or of arrays by name, as in a DataFrame."""
    named = hasattr(loads, "keys") and np.ndim(loads) != 1
    names = list(loads.keys()) if named else []
    try:
        given = [loads[name] for name in names] or [loads]
        parts: list[Floats] = [np.ma.filled(np.ma.asarray(part, float), np.nan) for part in given]
    except (TypeError, ValueError):
        raise InputError("loads must be a file name, or numbers in channels of equal length.") from None
    if any(part.ndim not in ((1,) if named else (1, 2)) or not part.size for part in parts):
        raise InputError("loads must have the shape (samples, channels), or one list of numbers for each name.")
    for name, part in zip(names, parts, strict=False):
        if len(part) != len(parts[0]):
            raise InputError(
                f'loads: "{name}" has {len(part)} samples, but "{names[0]}" has {len(parts[0])}. '
                "Give all channels the same length."
            )
    values = np.column_stack(parts)
    for sample, column in () if np.isfinite(values).all() else np.argwhere(~np.isfinite(values))[:1]:
        raise InputError(f"loads: sample {sample + 1} of channel {column + 1} is not a finite number. Fill it in.")
    return LoadSeries("loads", values, tuple((str(name),) for name in names) or ((),) * values.shape[1])
