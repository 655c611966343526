"""From a user's block of vibration to factors on frames."""

from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.execution.store import some_rows
from fepost.loading.block import Block, is_file
from fepost.loading.frames import frame_numbers
from fepost.loading.series import LoadSeries
from fepost.loading.vibration.excitation import Excitation, Recording
from fepost.loading.vibration.gaussian import scattered_states
from fepost.loading.vibration.keys import FRAME, MODE, ON_MODES, Drive, drives_of, is_timed
from fepost.loading.vibration.profile import Profile, correlated, profile_of, value_columns
from fepost.loading.vibration.sine import sine_cycles
from fepost.loading.vibration.slips import slips
from fepost.loading.vibration.transfer import Structure, Transfer, transfer_of
from fepost.loading.vibration.transient import modal_history
from fepost.mesh.dynamics import Modes
from fepost.notices import Notice

_OTHER_TIMES = {"ms", "msec", "us", "µs", "μs", "ns", "min", "h"}


class Shaken(NamedTuple):
    excitation: Excitation
    places: Ints
    """(terms,): the frames."""
    factors: Floats
    """(samples, terms)"""
    notices: tuple[Notice, ...]
    counts: Floats | None = None
    """For a sine: how often each of its cycles occurs. They have equally many samples."""
    times: Floats | None = None


def shaken(block: Block, series: LoadSeries, structure: Structure, times: Floats | None) -> Shaken:
    """Resolve a block. `times` are those of its loads, if they have any."""
    drives = drives_of(block) or _drives_in_order(block, series, structure)
    channels = list(dict.fromkeys(drive.column for drive in drives))
    profile = profile_of(series, channels, block.psd is not None) if is_timed(block) else None
    transfer, places, modes = transfer_of(block, structure, drives, channels)
    notices = tuple(slips(block, series, drives, profile, transfer, modes, structure.mesh))
    if profile is None:
        if times is None and any(drive.kind in ON_MODES for drive in drives):
            raise InputError(f'the modes need the time. Give {series.source} a rising column "time", or add duration.')
        columns = [series.column(channel) for channel in channels]
        loads, titles = series.values[:, columns], [series.titles()[column] for column in columns]
        excitation = Excitation(transfer, recording=Recording(times, dict(zip(titles, loads.T, strict=True))))
        if not transfer.forcing.any():
            return Shaken(excitation, places, loads @ transfer.direct.T, notices, times=times)
        assert times is not None
        if block.duration is None and block.times is None:
            _check_seconds(series)
        factors, times = modal_history(transfer, times[: len(loads)], loads, _sizes(transfer, modes))
        return Shaken(excitation, places, factors, notices, times=times)
    _check_span(profile, transfer)
    assert block.duration
    if block.psd is not None:
        excitation = Excitation(transfer, correlated(profile, series, block.correlation), block.duration, True)
        if not np.isfinite(excitation.moments).all():
            raise InputError("the response is beyond any material. Check the densities and the scales.")
        return Shaken(excitation, places, scattered_states(excitation), notices)
    excitation = Excitation(transfer, profile, block.duration)
    cycles, counts = sine_cycles(excitation, block.sweep, _sizes(transfer, modes))
    return Shaken(excitation, places, cycles.reshape(-1, len(places)), notices, counts)


def _drives_in_order(block: Block, series: LoadSeries, structure: Structure) -> list[Drive]:
    """Without channels, the columns go with the chosen modes, or with the frames."""
    columns = [k for k in range(len(series.names)) if k != series.time_column() and k not in series.faults]
    columns = value_columns(series) if is_timed(block) else columns
    if block.modes is not None:
        kind, chosen, is_clear = MODE, frame_numbers(block.modes), True
    else:
        kind, chosen = FRAME, frame_numbers(block.frames) if block.frames else range(1, len(structure.available) + 1)
        is_clear = len(columns) == 1 or not (is_file(block.psd) or is_file(block.sine) or any(series.names))
    if not columns or len(columns) != len(chosen) or not is_clear:
        raise InputError(
            f"nothing says what each column of {series.source} drives. Add channels, as in "
            "{ g = { base = [0, 0, 1], scale = 9810 } }, or with a frame, a mode or a response in place of base."
        )
    return [Drive(str(column + 1), kind, own) for column, own in zip(columns, chosen, strict=True)]


def _check_seconds(series: LoadSeries) -> None:
    if (column := series.time_column()) is None or series.time_step is not None:
        return
    for unit in {series.unit(column).lower(), *map(str.lower, series.names[column])} & _OTHER_TIMES:
        raise InputError(
            f"the time in {series.source} is in {unit}, but the modes ring in Hz. Give the column in seconds."
        )


def _check_span(profile: Profile, transfer: Transfer) -> None:
    low, high = profile.band
    for _, curve, _ in transfer.curves:
        first, last = curve.frequencies[[0, -1]]
        if low < 0.99 * first or high > 1.01 * last:
            raise InputError(
                f"{profile.source} spans {low:g} to {high:g} Hz, but the frequency response only {first:g} to "
                f"{last:g} Hz. Solve the whole band, or cut the table to it."
            )


def _sizes(transfer: Transfer, modes: Modes | None) -> Floats:
    """Give the greatest stress of each mode. Without modes, all terms weigh the same."""
    sizes = np.full(len(transfer.direct), float(modes is None))
    if modes:
        stress = np.nan_to_num(some_rows(modes.stress)[:, transfer.numbers - 1])
        sizes[: len(transfer.numbers)] = abs(stress).max(axis=(0, 2))
    return sizes
