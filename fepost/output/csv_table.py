"""The findings as a CSV file, with a row for each node that some analysis evaluated."""

import csv
import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fepost.analysis.findings import Findings
from fepost.files.writing import write_whole
from fepost.output.fields import capped_fields


def write_csv(findings: Findings, path: Path) -> None:
    """A value that was not evaluated is an empty cell."""
    mesh = findings.mesh
    rows = np.logical_or.reduce([~np.isnan(result.ranks) for result in findings.outcomes.values()])
    numbers = {} if mesh.table_labels else dict(zip("xyz", mesh.points.T, strict=True))
    for analysis, evaluation in findings.evaluations.items():
        for name, values in capped_fields(evaluation).items():
            suffixes = ["_x", "_y", "_z"] if values.ndim == 2 else [""]
            numbers |= {
                f"{analysis}_{name}{s}": c for s, c in zip(suffixes, values.reshape(len(values), -1).T, strict=True)
            }
    columns: dict[str, list[Any]] = {name: own[rows].tolist() for name, own in mesh.labels().items()}
    columns |= {name: own[rows].tolist() for name, own in numbers.items()}
    write_rows(path, [list(columns), *zip(*columns.values(), strict=True)])


def write_rows(path: Path, rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    # Excel takes a file without a byte-order mark for its own code page. Plain ASCII reads the same either way.
    content = text.getvalue()
    write_whole(path, content.encode("ascii" if content.isascii() else "utf-8-sig", errors="replace"))


def _cell(value: object) -> object:
    """A spreadsheet would take text with one of these in front for a formula."""
    if isinstance(value, float):
        return "" if value != value else f"{value:.9g}"
    return (
        f"'{value}"
        if isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
        else value
    )
