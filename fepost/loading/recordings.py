"""Loads from binary files: MATLAB's, NumPy's and those of test rigs. Other libraries read them, in a child process."""

import io
import logging
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, damaged, located
from fepost.loading.series import LoadSeries
from fepost.readers.grids.in_child import guarded
from fepost.readers.source import Content, plain_file


class Channel(NamedTuple):
    names: tuple[str, ...]
    unit: str
    values: Floats
    times: Floats | None = None


Wanted = Callable[[Sequence[tuple[str, ...]]], list[int]]
"""Chooses among channels by their names."""


def _library(name: str, kind: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise InputError(f'to read {kind} files, install the extra: pip install "fepost[loads]".') from None


def _numeric(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in "fiub" and values.size > 1


def _columns(name: str, values: Any) -> Iterator[Channel]:
    if isinstance(values, dict) or getattr(getattr(values, "dtype", None), "names", None):
        for key in values if isinstance(values, dict) else values.dtype.names:
            yield from () if key.startswith("__") else _columns(key, values[key])
    elif _numeric(values) and values.ndim == 1:
        yield Channel((name,) if name else (), "", values.astype(float))
    elif _numeric(values) and values.ndim == 2:
        for number, column in enumerate(values.T, 1):
            yield Channel((f"{name}{number}",) if name else (), "", column.astype(float))


def _npy(path: Path, content: Content, _: Wanted) -> Iterator[Channel]:
    with plain_file(path, content) as name:
        yield from _columns("", np.array(np.load(name, mmap_mode="r", allow_pickle=False)))


def _mat(_: Path, content: Content, __: Wanted) -> Iterator[Channel]:
    if content[:10] == b"MATLAB 7.3":
        raise InputError("it is of MATLAB's version 7.3. Save it with -v7.")
    yield from _columns("", import_module("scipy.io").loadmat(io.BytesIO(content[:]), simplify_cells=True))


def _mdf(_: Path, content: Content, wanted: Wanted) -> Iterator[Channel]:
    with _library("asammdf", "MDF").MDF(io.BytesIO(content[:])) as file:
        places = [
            (group, index, channel.name)
            for group, own in enumerate(file.groups)
            for index, channel in enumerate(own.channels)
            if index != file.masters_db.get(group) and not channel.name.startswith(("CAN_", "LIN_"))
        ]
        chosen = wanted([(name,) for _, _, name in places])
        for number, (group, index, name) in enumerate(places):
            signal = file.get(group=group, index=index, ignore_invalidation_bits=True) if number in chosen else None
            if signal is not None and _numeric(signal.samples) and signal.samples.ndim == 1:
                values = signal.samples.astype(float)
                if signal.invalidation_bits is not None:  # a sample that is flagged invalid may hide a peak
                    values[np.asarray(signal.invalidation_bits, bool)] = np.nan
                yield Channel((name,), signal.unit, values, signal.timestamps)
            else:
                yield Channel((name,), "", np.zeros(0))


def _tdms(_: Path, content: Content, __: Wanted) -> Iterator[Channel]:
    file = _library("nptdms", "TDMS").TdmsFile.read(io.BytesIO(content[:]))
    if getattr(getattr(file, "file_status", None), "incomplete_final_segment", False):
        raise damaged("its last segment has no end")
    for group in file.groups():
        for channel in group.channels():
            if _numeric(values := channel[:]):
                step, start = (channel.properties.get(key, 0) for key in ("wf_increment", "wf_start_offset"))
                times = start + step * np.arange(len(values)) if step else None
                unit = str(channel.properties.get("unit_string", ""))
                yield Channel((channel.name, f"{group.name}/{channel.name}"), unit, values.astype(float), times)


def _uff(path: Path, content: Content, _: Wanted) -> Iterator[Channel]:
    if not content[-200:].rstrip().endswith(b"-1"):
        raise damaged("its last dataset has no end")
    with plain_file(path, content) as name:
        file = _library("pyuff", "UFF").UFF(name)
        for place in np.flatnonzero(file.get_set_types() == 58).tolist():
            own = file.read_sets(place)
            if own["func_type"] in (0, 1) and _numeric(own["data"]):  # others are spectra
                if len(own["data"]) != own["num_pts"]:
                    raise damaged("a dataset is too short")
                names = own["id1"].strip(), f"{own['rsp_node']}:{own['rsp_dir']}"
                yield Channel(names, own["ordinate_axis_units_lab"].strip(), own["data"].astype(float), own["x"])


_KINDS = (
    (rb"\x93NUMPY", _npy),
    (rb"MATLAB [57]\.\d MAT-file", _mat),
    (rb"MDF {5}|UnFinMF ", _mdf),
    (rb"TDSm", _tdms),
    (rb"\s*-1 *\r?\n +\d{2,4}(b .*| *)\r?\n(?=[\s\S]*?\n +-1 *\r?\n|[\s\S]*[A-Za-z]{3})", _uff),
)


def is_recording(content: Content) -> bool:
    return any(re.match(start, content[:4096]) for start, _ in _KINDS)


def _in_child(path: Path, content: Content, keys: Sequence[str]) -> Iterator[Channel]:
    def wanted(names: Sequence[tuple[str, ...]]) -> list[int]:
        return _chosen(names, keys)

    read = next(own for start, own in _KINDS if re.match(start, content[:4096]))
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield from read(path, content, wanted)
    except InputError:
        raise
    except Exception as error:  # another library may fail in any way on a damaged file
        raise damaged(str(error)[:100]) from None


def _chosen(names: Sequence[tuple[str, ...]], keys: Sequence[str]) -> list[int]:
    listed = LoadSeries("it", np.zeros((0, len(names))), tuple(names))
    if not keys or not names:
        return list(range(len(names)))
    time = listed.time_column()
    return sorted({*map(listed.column, keys), *([] if time is None else [time])})


def recorded_channels(path: Path, content: Content, keys: Sequence[str] = ()) -> list[tuple[int, Channel]]:
    """Give the channels with these names or numbers, or all, each with its number."""
    with located(path):
        channels = list(guarded(_in_child, path, content, keys))
        found = [(k + 1, channels[k]) for k in _chosen([own.names for own in channels], keys)]
        for number, own in found if keys else ():
            if not len(own.values):
                raise InputError(
                    f'its channel "{own.names[0] if own.names else number}" holds no numbers. Choose another.'
                )
        if not (found := [(number, own) for number, own in found if len(own.values)]):
            raise InputError("it has no channels of numbers. Raw bus frames must first be decoded with their DBC file.")
    return found


def recorded_series(path: Path, content: Content, keys: Sequence[str]) -> LoadSeries:
    """Put channels on one time base. It has every sample of each, so that no peak is lost. Outside its own span, a
    channel keeps its first or its last value.
    """
    numbers, channels = zip(*recorded_channels(path, content, keys), strict=True)
    names = [(*own.names, *([str(number)] if keys else [])) for number, own in zip(numbers, channels, strict=True)]
    names = [
        (*name, f"{name[0]} [{own.unit}]") if own.unit else name for name, own in zip(names, channels, strict=True)
    ]
    for number, own in zip(numbers, channels, strict=True):
        title = f'{path}: channel "{own.names[0] if own.names else number}"'
        for sample in np.flatnonzero(~np.isfinite(own.values))[:1]:
            raise InputError(f"{title} has no valid number at sample {sample + 1}. Fill it in.")
        if own.times is not None and not (np.diff(own.times) >= 0).all():
            raise InputError(f"{title} has times that go back. Export it again.")
    bases = [own.times for own in channels if own.times is not None]
    if len(bases) < len(channels):
        if len({len(own.values) for own in channels}) > 1:
            raise InputError(
                f"{path}: its channels differ in length, and have no times. Name in channels those to use."
            )
        return LoadSeries(str(path), np.column_stack([own.values for own in channels]), tuple(names))
    times, columns = bases[0], [own.values for own in channels]
    if not all(np.array_equal(own, times) for own in bases):
        # Samples of one channel that share a time are moved apart by next to nothing, so that each is kept.
        bases = [own + 1e-12 * np.ptp(own) * (np.arange(len(own)) - np.searchsorted(own, own)) for own in bases]
        times = np.unique(np.concatenate(bases))
        columns = [np.interp(times, base, values) for base, values in zip(bases, columns, strict=True)]
    return LoadSeries(str(path), np.column_stack([*columns, times]), (*names, ("time",)))
