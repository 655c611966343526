"""Load series in MTS's RPC III format, as .rsp, .drv and .tim files are.

The header is records of 128 bytes, each a key and a value. The data follow in groups, each of which holds a stretch
of every channel in turn. The last group is padded.
"""

import math
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.loading.series import LoadSeries
from fepost.readers.source import Content

_RECORD, _KEY, _BLOCK = 128, 32, 512
_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}


def is_rpc(content: Content) -> bool:
    return _text(content[:_KEY]) == "FORMAT" and _text(content[_RECORD : _RECORD + _KEY]) == "NUM_HEADER_BLOCKS"


def read_rpc(path: Path, content: Content) -> LoadSeries:
    start = _BLOCK * _Header(path, content[: 2 * _RECORD]).count("NUM_HEADER_BLOCKS")
    if start > len(content):
        raise InputError(f"{path} ends inside its header. Copy it again.")
    header = _Header(path, content[:start])
    header.choice("FILE_TYPE", {"TIME_HISTORY": ""}, "TIME_HISTORY")
    kind = np.dtype(header.choice("FORMAT", _BYTE_ORDERS, "") + header.choice("DATA_TYPE", _TYPES, "SHORT_INTEGER"))
    channels, group, frame = (header.count(key) for key in ("CHANNELS", "PTS_PER_GROUP", "PTS_PER_FRAME"))
    samples = header.count("FRAMES") * frame
    if header.keys.get("HALF_FRAMES", "0") != "0":
        raise InputError(f"{path} has HALF_FRAMES, which fepost does not read. Export it without, or as CSV.")
    groups = -(-samples // group)
    size, present = groups * channels * group * kind.itemsize, len(content) - start
    if not size <= present < size + _BLOCK:
        raise InputError(f"{path} has {present} bytes of data, but its header describes {size}. Copy it again.")
    # Some writers state how much of the last frame is signal. The rest would be a false last reversal.
    samples = min(samples, header.count("SAMPLES")) if "SAMPLES" in header.keys else samples
    data = np.frombuffer(content[start : start + size], kind).reshape(groups, channels, group)
    with np.errstate(invalid="ignore"):
        values = data.transpose(0, 2, 1).reshape(-1, channels)[:samples].astype(float)
    if kind.kind == "i":  # floating-point data are in engineering units already
        values *= [header.number(f"SCALE.CHAN_{k + 1}") for k in range(channels)]
    for sample, channel in np.argwhere(~np.isfinite(values))[:1]:
        raise InputError(f"{path}: sample {sample + 1} of channel {channel + 1} is not a finite number. Repair it.")
    names = tuple(tuple(filter(None, [header.keys.get(f"DESC.CHAN_{k + 1}")])) for k in range(channels))
    return LoadSeries(str(path), values, names, time_step=header.number("DELTA_T"))


class _Header:
    def __init__(self, path: Path, content: bytes) -> None:
        records = (content[at : at + _RECORD] for at in range(0, len(content), _RECORD))
        self.path, self.keys = path, {_text(record[:_KEY]): _text(record[_KEY:]) for record in records}

    def number(self, key: str) -> float:
        try:
            value = float(self.keys[key])
        except (KeyError, ValueError):
            value = math.nan
        if not math.isfinite(value):
            raise InputError(f"{self.path}: the header has no number for {key}. Export the file again.")
        return value

    def count(self, key: str) -> int:
        if self.number(key) < 1 or self.number(key) % 1:
            raise InputError(f"{self.path}: {key} = {self.keys[key]} is not a count. Export the file again.")
        return int(self.number(key))

    def choice(self, key: str, known: dict[str, str], default: str) -> str:
        value = self.keys.get(key, default)
        if value not in known:
            raise InputError(f"{self.path} has {key} = {value}, and fepost reads {', '.join(known)}. Export it as CSV.")
        return known[value]


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].decode("latin-1").strip()
