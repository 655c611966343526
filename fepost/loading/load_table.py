"""Load series as text, in the forms that spreadsheets and loggers save."""

import csv
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.loading.series import LoadSeries

_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eEdD][-+]?[0-9]+)?")
_MISSING = re.compile(r"(?i)[-+]?(nan|inf\w*)|n/?a|null|none|error|#[A-Z/0]+[!?]?")
_DECIMAL = str.maketrans(",dD", ".ee")
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A|#+[,;\t])|%|!|//|\*\*)")
_SAMPLE = 200


class Row(NamedTuple):
    line: int
    cells: list[str]


def parse_load_table(path: Path, text: str) -> LoadSeries:
    lines = text.replace("−", "-").rstrip("\x1a").split("\n")
    filled = [(n, line) for n, line in enumerate(lines, 1) if line.strip(' \t,;"')]
    plain = [(n, line) for n, line in filled if not _COMMENT.match(line)]
    delimiter = _delimiter(path, [line for _, line in plain])
    rows = [Row(n, _split(line, delimiter)) for n, line in plain]
    width, numeric = _layout(path, rows)
    first = _first_row(rows, width, numeric)
    above, rows = rows[:first], [_padded(path, row, width) for row in rows[first:]]
    if width == 1:
        _check_no_gap(path, rows, {n for n, line in filled if line.strip("# ")})
    if delimiter:
        _check_header(path, above, rows[0], numeric[-1] + 1)
    if 0 not in numeric:
        _check_no_total(path, rows)
    headings = [_COMMENT.sub("", line, 1) for n, line in filled if n < rows[0].line]
    names = _names(headings, delimiter, width, numeric[-1] + 1)
    decimal_commas = any("," in row.cells[k] for row in rows for k in numeric)

    values, faults = np.zeros((len(rows), width)), {}
    for k in range(width):
        title = f'column "{names[k][0]}"' if names[k] else f"column {k + 1}"
        bad = next((at for at, row in enumerate(rows) if not _NUMBER.fullmatch(row.cells[k])), None)
        if bad is None:
            values[:, k] = _numbers(path, rows, k, delimiter, decimal_commas)
        elif k in numeric:
            raise InputError(_bad_cell(path, rows[bad:], k, title))
        else:
            faults[k] = _bad_cell(path, rows[bad:], k, title)
    return LoadSeries(str(path), values, names, faults)


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter and '"' in line:
        return [cell.strip() for cell in next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))]
    return [cell.strip(' \t\xa0"') for cell in line.split(delimiter)]


def _delimiter(path: Path, lines: list[str]) -> str | None:
    """None stands for blanks. Only lines that start with a number have a say."""
    data = [line.strip(" ") for line in lines if re.match(r'[\s"]*[-+.,]?\d', line)] or lines
    sample = data[:: max(1, len(data) // _SAMPLE)]
    for delimiter in ";\t":
        if 2 * sum(delimiter in line for line in sample) > len(sample):
            aligned = delimiter == "\t" and all(re.search(r"\t\s*\t|^\t", line) for line in sample)
            return None if aligned and len({len(line.split()) for line in sample}) == 1 else delimiter
    sample = [line for line in sample if "," in line] if 2 * sum("," in line for line in sample) > len(sample) else []
    if not all(_NUMBER.fullmatch(cell) for line in sample for cell in line.split()):
        return ","
    if not sample or any(len(line.split()) > 1 for line in sample):
        return None
    # Every line is like 12,5: one number with a decimal comma, or two whole ones.
    header = [line for line in lines[: lines.index(data[0]) if data[0] in lines else 0] if line.strip()]
    if header:
        return "," if "," in header[-1].strip(",") else None
    if any("," not in line or re.search(r",0\d", line) for line in data):
        return None
    raise InputError(
        f'{path}: "{sample[0]}" may be one number with a decimal comma, or two columns. Add a row of names above it.'
    )


def _layout(path: Path, rows: list[Row]) -> tuple[int, list[int]]:
    """The number of columns, and those that hold numbers, as most rows have them."""
    some = [row.cells for row in rows[:: max(1, len(rows) // _SAMPLE)]]
    sample = [cells for cells in some if any(_NUMBER.fullmatch(cell) for cell in cells)]
    if not sample:
        raise InputError(f"{path} has no rows of numbers. Save the loads as CSV, with a column for each channel.")
    counts = Counter(map(len, sample))
    width = max(counts, key=lambda count: (counts[count], count))
    full = [cells for cells in sample if len(cells) == width]
    numeric = [k for k in range(width) if 2 * sum(bool(_NUMBER.fullmatch(cells[k])) for cells in full) >= len(full)]
    if not numeric:
        raise InputError(f"{path} has no column of numbers. Save the loads as CSV, with a column for each channel.")
    return width, numeric


def _first_row(rows: list[Row], width: int, numeric: list[int]) -> int:
    """Where the data start. A faulty first row must not pass for a title, so any doubt makes it data."""

    def is_data(at: int) -> bool:
        cells = rows[at].cells
        numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
        if all(not cell or cell in numbers or _MISSING.fullmatch(cell) for cell in cells):
            return True
        if len(cells) != width:
            return len(cells) > width and len(numbers) >= len(numeric) and cells[numeric[0]] in numbers
        below_names = at > 0 and len(rows[at - 1].cells) == width and all(rows[at - 1].cells[k] for k in numeric)
        # Whole numbers may be names of channels, and 1 may be a unit.
        return cells[numeric[0]] in numbers or any(n != "1" if below_names else not n.isdigit() for n in numbers)

    whole = (
        at
        for at, row in enumerate(rows)
        if len(row.cells) > numeric[-1] and all(_NUMBER.fullmatch(row.cells[k]) for k in numeric)
    )
    first = next(whole, len(rows) - 1)
    while first > 0 and is_data(first - 1):
        first -= 1
    return first


def _padded(path: Path, row: Row, width: int) -> Row:
    if len(row.cells) == width:
        return row
    if any(row.cells[width:]):
        raise InputError(
            f"{path}, line {row.line}: {len(row.cells)} cells, where most rows have {width}. "
            "Give all channels the same length, and numbers no thousands separators."
        )
    return Row(row.line, (row.cells + [""] * width)[:width])


def _check_no_gap(path: Path, rows: list[Row], filled: set[int]) -> None:
    """In a single column, a blank line is a blank cell, unless every other line is blank."""
    gaps = sorted(set(range(rows[0].line, rows[-1].line)) - filled)
    if 0 < len(gaps) < len(rows) - 1:
        raise InputError(f"{path}, line {gaps[0]}: the cell is blank. Fill it in, or delete the line.")


def _check_header(path: Path, above: list[Row], first: Row, needed: int) -> None:
    """Too few names mean that commas within numbers have split the cells, or that the names are out of step."""
    if above and max(len(row.cells) for row in above) < needed and sum(map(bool, above[-1].cells)) > 1:
        raise InputError(
            f"{path}, line {first.line}: {needed} cells, but line {above[-1].line} has {len(above[-1].cells)} names. "
            "Name every column, and keep the separator out of the numbers. If that line is a title, start it with #."
        )


def _check_no_total(path: Path, rows: list[Row]) -> None:
    """Among rows that start with a date or a time of day, one that starts with a word is no sample."""
    odd = [row for row in rows if not re.search(r"\d", row.cells[0])]
    worded = [row for row in odd if row.cells[0]]
    if worded and 2 * len(odd) < len(rows):
        raise InputError(
            f'{path}, line {worded[0].line}: "{worded[0].cells[0][:40]}" starts no sample. Delete the line.'
        )


def _names(lines: list[str], delimiter: str | None, width: int, needed: int) -> tuple[tuple[str, ...], ...]:
    """Rows that name every column come first, so that a title is not shown for a name."""
    rows = []
    for line in lines:
        if delimiter:
            cells = _split(line, delimiter)
            rows += [(cells + [""] * width)[:width]] * (len(cells) >= needed and not any(cells[width:]))
        else:
            forms = (
                re.findall(r'"[^"]*"|\S+(?:\s+[\[(][^\])]*[\])])?', line),
                line.split(),
                re.split(r"\s\s+|\t", line.strip()),
                [line],
            )
            rows += [[cell.strip(' "') for cell in cells] for cells in forms if len(cells) == width][:1]
    rows.sort(key=lambda cells: cells.count(""))
    return tuple(tuple(cells[k] for cells in rows if cells[k]) for k in range(width))


def _check_no_thousands(path: Path, rows: list[Row], k: int, mark: str, is_foreign: bool) -> None:
    """`is_foreign` if the rest of the file shows that this is not its decimal mark."""
    marked = [row for row in rows if mark in row.cells[k]]
    others = [row.cells[k] for row in rows if mark not in row.cells[k]]
    like_thousands = all(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}", row.cells[k]) for row in marked)
    mixed = mark == "," and any("." in cell for cell in others)
    if marked and (mixed or (like_thousands and (is_foreign or any(re.fullmatch(r"[-+]?\d{3}", c) for c in others)))):
        raise InputError(
            f'{path}, line {marked[0].line}: the {"comma" if mark == "," else "point"} in "{marked[0].cells[k]}" may '
            "separate thousands. Save the numbers with one kind of decimal mark, and without thousands separators."
        )


def _numbers(path: Path, rows: list[Row], k: int, delimiter: str | None, decimal_commas: bool) -> Floats:
    if decimal_commas:
        _check_no_thousands(path, rows, k, ",", delimiter == ",")
    if decimal_commas or delimiter == ";":
        _check_no_thousands(path, rows, k, ".", decimal_commas)
    cells = [row.cells[k].translate(_DECIMAL) for row in rows]
    values = np.array(cells, float)
    for at in np.flatnonzero(np.isinf(values))[:1]:
        raise InputError(f'{path}, line {rows[at].line}: "{cells[at]}" is too large for a number. Correct it.')
    return values


def _bad_cell(path: Path, rows: list[Row], k: int, title: str) -> str:
    """The first of `rows` holds the cell."""
    place, cell = f"{path}, line {rows[0].line}", rows[0].cells[k]
    if cell:
        hint = " without thousands separators" * bool(re.fullmatch(r"[-+]?[\d.,' \xa0]+", cell))
        return f'{place}: "{cell[:40]}" in {title} is not a number. Write one{hint}, or delete the line.'
    if not any(row.cells[k] for row in rows):
        return f"{place}: {title} is blank from here on. Give all channels the same length."
    return f"{place}: the cell in {title} is blank. Fill it in, or delete the line."
