"""What a load file holds, for `fepost info`."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import located
from fepost.loading.programme import read_series
from fepost.loading.recordings import Channel, is_recording, recorded_channels
from fepost.loading.series import LoadSeries, without_unit
from fepost.loading.workbook import is_workbook, sheet_texts
from fepost.output.text_table import text_table
from fepost.readers.source import map_file
from fepost.version import FORMAT_VERSION


def load_contents(path: Path) -> dict[str, Any]:
    content, rows = map_file(path), []
    if is_recording(content):
        rows = [_row(number, own) for number, own in recorded_channels(path, content)]
    elif is_workbook(content):
        with located(path):
            sheets = [name for name, text in sheet_texts(content).items() if re.search(r"\de[-+]\d", text)]
        rows = [{"sheet": name} | _row(*own) for name in sheets for own in _channels(read_series(path, name))]
    else:
        rows = [_row(*own) for own in _channels(read_series(path))]
    return {"format_version": FORMAT_VERSION, "channels": rows}


def _channels(series: LoadSeries) -> Iterator[tuple[int, Channel]]:
    column, times = series.time_column(), None
    if column is not None:
        times = series.values[:, column]
    elif series.time_step:
        times = series.time_step * np.arange(len(series.values), dtype=float)
    for k, names in enumerate(series.names):
        if k not in series.faults:
            name = without_unit(names[0]) if names else ""
            unit = (names[0][len(name) :] or (names[1] if len(names) > 1 else "")).strip(" []()") if names else ""
            yield k + 1, Channel((name,), unit, series.values[:, k], times)


def _row(number: int, channel: Channel) -> dict[str, Any]:
    known = channel.values[np.isfinite(channel.values)]
    row = {"number": number, "name": channel.names[0] if channel.names else "", "unit": channel.unit}
    row |= {"samples": len(channel.values), "seconds": None if channel.times is None else float(np.ptp(channel.times))}
    return row | {key: float(getattr(known, key)()) if len(known) else None for key in ("min", "max", "mean")}


def load_contents_text(data: dict[str, Any]) -> str:
    rows = [
        {
            key: "-" if own in (None, "") else f"{own:.6g}" if isinstance(own, float) else str(own)
            for key, own in row.items()
        }
        for row in data["channels"]
    ]
    return f"Load channels:\n{text_table(rows)}" if rows else "It has no channels of numbers."
