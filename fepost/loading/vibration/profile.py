"""A table against frequency: the densities of a PSD, or the amplitudes of a sine."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fepost.arrays import Complexes, Floats
from fepost.errors import InputError, check_keys, located, number, one_of
from fepost.loading.series import LoadSeries, without_unit
from fepost.loading.vibration.keys import FULL, INDEPENDENT

_FREQUENCY = re.compile(r"(?i)f|freq\w*\.?|fréquence|frecuencia|hz")
_NOT_HERTZ = re.compile(r"(?i)rad/s|\bomega\b|ω|\brpm\b|\bkHz\b|\bperiod\b")
_DECIBELS = re.compile(r"\bdB\b")


@dataclass(frozen=True, eq=False)
class Profile:
    source: str
    names: tuple[str, ...]
    """Those of the channels."""
    headings: tuple[str, ...]
    """All that stands above each channel's column, which may give its unit."""
    frequencies: Floats
    """(points,), in Hz. Two equal ones are a step."""
    values: Floats
    """(points, channels)"""
    coherences: Complexes | None = None
    """(points, channels, channels): the cross-spectra over the roots of their two densities. None is independent."""

    def at(self, frequencies: Floats) -> Floats:
        """Interpolate (lines, channels): straight in log-log axes, but in linear ones beside a zero.
        Outside it is 0."""
        if len(self.frequencies) == 1:
            return np.broadcast_to(self.values, (len(frequencies), len(self.names)))
        after = np.searchsorted(self.frequencies, frequencies).clip(1, len(self.frequencies) - 1)
        low, high, own = (f[:, np.newaxis] for f in (self.frequencies[after - 1], self.frequencies[after], frequencies))
        first, second = self.values[after - 1], self.values[after]
        with np.errstate(all="ignore"):
            linear = first + (second - first) * np.nan_to_num((own - low) / (high - low))
            power = first * (second / first) ** (np.log(own / low) / np.log(high / low))
        found = np.where((first > 0) & (second > 0) & (low > 0) & (high > low), power, linear)
        return np.where((own >= self.frequencies[0]) & (own <= self.frequencies[-1]), found, 0.0)

    def roots(self, frequencies: Floats) -> Complexes:
        """Give L (lines, channels, sources), for which L·Lᴴ is the matrix of the cross-spectral densities."""
        sizes = np.sqrt(self.at(frequencies))[..., np.newaxis]
        if self.coherences is None:
            return np.asarray(sizes * np.eye(len(self.names)), complex)
        place = np.interp(frequencies, self.frequencies, np.arange(len(self.frequencies)))
        before = place.astype(int).clip(0, len(self.frequencies) - 2)
        share = (place - before)[:, np.newaxis, np.newaxis]
        values, axes = np.linalg.eigh((1 - share) * self.coherences[before] + share * self.coherences[before + 1])
        return np.asarray(sizes * axes * np.sqrt(values.clip(0))[:, np.newaxis])

    @property
    def band(self) -> tuple[float, float]:
        """The frequencies between which anything is above zero."""
        rows = np.flatnonzero(self.values.any(axis=1))
        ends = self.frequencies[[max(rows[0] - 1, 0), min(rows[-1] + 1, len(self.frequencies) - 1)]]
        return float(ends[0]), float(ends[1])


def frequency_column(series: LoadSeries) -> int:
    usable = [k for k in range(len(series.names)) if k not in series.faults]
    named = [k for k in usable if any(_FREQUENCY.fullmatch(without_unit(name)) for name in series.names[k])]
    return (named or usable)[0]


def value_columns(series: LoadSeries) -> list[int]:
    return [k for k in range(len(series.names)) if k not in series.faults and k != frequency_column(series)]


def profile_of(series: LoadSeries, keys: Sequence[str], is_psd: bool) -> Profile:
    """Take the columns with these keys. Those of a table without names go with the keys in order."""
    first, others = frequency_column(series), value_columns(series)
    what = "density" if is_psd else "amplitude"
    if not others and series.faults:
        raise InputError(next(iter(series.faults.values())))
    if not others or (is_psd and len(series.values) < 2):
        raise InputError(f"{series.source} needs rows of frequency and {what}, such as 20, 0.01 and 2000, 0.01.")
    in_order = not any(series.names) and len(keys) == len(others) and not any(key.isdigit() for key in keys)
    columns = others if in_order else [series.column(key) for key in keys]
    if first in columns or len(set(columns)) < len(columns):
        raise InputError(
            f"each channel needs a column of its own in {series.source}, and column {first + 1} is the frequency. "
            "Check the keys of channels."
        )
    headings = [" ".join(series.names[column]) for column in (first, *columns)]
    if unit := _NOT_HERTZ.search(" ".join(headings)):
        raise InputError(
            f'{series.source} speaks of "{unit[0]}", but fepost takes Hz. From rad/s, divide the frequencies by 2π'
            + (" and multiply the densities by it." if is_psd else ".")
        )
    if any(map(_DECIBELS.search, headings)):
        raise InputError(f"{series.source} is in dB. Give each {what} as a plain number.")
    frequencies, values = series.values[:, first], series.values[:, columns]
    for row in np.flatnonzero(np.diff(frequencies, prepend=0) < 0)[:1]:
        raise InputError(
            f"{series.place(row)}: the frequency falls to {frequencies[row]:g}. Let it rise from row to row, from 0 up."
        )
    for row, column in np.argwhere(values < 0)[:1]:
        raise InputError(f'{series.place(row)}: the {what} of "{keys[column]}" is negative. Correct it.')
    if not values.any() or frequencies[-1] == 0 or (len(frequencies) > 1 and frequencies[0] == frequencies[-1]):
        raise InputError(f"{series.source} shakes nothing: it spans no frequencies, or every {what} is 0. Check it.")
    if not (frequencies[-1] < 1e12 and values.max() < 1e60):
        raise InputError(f"{series.source} has a frequency or a {what} beyond any test. Check its numbers.")
    return Profile(series.source, tuple(keys), tuple(headings[1:]), frequencies, values)


def correlated(profile: Profile, series: LoadSeries, correlation: Any) -> Profile:
    """Add how the channels go together: not at all, fully, or by the cross-spectra of pairs."""
    points, count = profile.values.shape
    if correlation is None or correlation == INDEPENDENT:
        return profile
    if correlation == FULL:
        return replace(profile, coherences=np.ones((points, count, count), complex))
    matrices = np.tile(np.eye(count, dtype=complex), (points, 1, 1))
    with located("correlation"):
        for pair in correlation if isinstance(correlation, list | tuple) else [correlation]:
            one, other, coherence = _pair(profile, series, pair)
            matrices[:, other, one], matrices[:, one, other] = coherence, np.conj(coherence)
    for row in np.flatnonzero(np.linalg.eigvalsh(matrices)[:, 0] < -0.01)[:1]:
        raise InputError(
            f"{series.place(row)}: no signals can have these cross-spectra, as a coherence is above 1, or the pairs "
            "contradict each other. Check the columns."
        )
    return replace(profile, coherences=matrices)


def _pair(profile: Profile, series: LoadSeries, pair: object) -> tuple[int, int, Complexes]:
    names = pair.get("channels") if isinstance(pair, Mapping) else None
    if not (
        isinstance(pair, Mapping) and isinstance(names, list | tuple) and len(set(map(str, names))) == len(names) == 2
    ):
        raise InputError('write "independent", "full", or [{ channels = ["x", "y"], coherence = 0.5, phase = 0 }].')
    check_keys(pair, ["channels", *(["real", "imaginary"] if "real" in pair else ["coherence", "phase"])])
    one, other = (profile.names.index(one_of("channel", str(name), profile.names)) for name in names)

    def values(key: str, default: float | None) -> Floats:
        given = pair.get(key, default)
        own = series.values[:, series.column(given)] if isinstance(given, str) else number(key, given)
        return np.broadcast_to(own, len(series.values))

    if "real" in pair:
        sizes = np.sqrt(profile.values[:, one] * profile.values[:, other])
        cross = values("real", None) + 1j * values("imaginary", 0)
        return one, other, np.asarray(cross / np.where(sizes > 0, sizes, np.inf), complex)
    if values("coherence", None).min() < 0:
        raise InputError("coherence lies between 0 and 1. For channels that oppose each other, add phase = 180.")
    return one, other, np.sqrt(values("coherence", None)) * np.exp(1j * np.radians(values("phase", 0)))
