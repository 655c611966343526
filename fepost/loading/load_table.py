"""Load series as text, in the forms that spreadsheets and loggers save."""

import csv
import re
from collections import Counter
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.loading.series import LoadSeries
from fepost.readers.thousands import like_thousands, with_thousands

_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eEdD][-+]?[0-9]+)?")
_MISSING = re.compile(r"(?i)[-+]?(nan|inf\w*)|n/?a|null|none|error|#[A-Z/0]+[!?]?")
_DECIMAL = str.maketrans(",dD", ".ee")
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A|#+[,;\t])|%|!|//|\*\*)")
_REMARKS = re.compile(r"(?i)(comment|remark|note)?s?")
_UNUSED, _EITHER, _DECIMAL_MARK = "unused", "either", "decimal"
_LABVIEW_HEADER = re.compile(r"(?ms)^(LabVIEW Measurement|Channels\W).*?^\*{3}End_of_Header[^\n]*\n")
"""Of the file and of each segment. Its tables of dates and sample counts would pass for data."""
_SAMPLE = 200


class Row(NamedTuple):
    line: int
    cells: list[str]


def parse_with_delimiter(path: Path, text: str) -> tuple[LoadSeries, str | None]:
    """Read a whole table. Also gives what separates its columns, where None stands for blanks."""
    if text.startswith("LabVIEW Measurement"):
        text = _LABVIEW_HEADER.sub(lambda header: "#\n" * header[0].count("\n"), text)
    lines = text.replace("−", "-").rstrip("\x1a").split("\n")
    filled = [(n, line) for n, line in enumerate(lines, 1) if line.strip(' \t,;"')]
    plain = [(n, line) for n, line in filled if not _COMMENT.match(line)]
    delimiter = _delimiter(path, [line for _, line in plain])
    rows = [Row(n, _split(line, delimiter)) for n, line in plain]
    width, numeric = _layout(path, rows)
    first = _first_row(rows, width, numeric)
    above, repeated = rows[:first], _repeated_headers(rows[:first], rows[first:], numeric)
    if any(len(row.cells) == width + 1 and row.cells[-1] and _REMARKS.fullmatch(row.cells[-1]) for row in above):
        rows = [Row(n, cells[:width] if len(cells) == width + 1 else cells) for n, cells in rows]
    rows = [_padded(path, row, width) for row in rows[first:] if row.line not in repeated]
    if width == 1:
        _check_no_gap(path, rows, {n for n, line in filled if line.strip("# ")} | repeated)
    if delimiter:
        _check_header(path, above, rows[0], numeric[-1] + 1)
    if 0 not in numeric:
        _check_no_total(path, rows)
    headings = [_COMMENT.sub("", line, 1) for n, line in filled if n < rows[0].line]
    names = _names(headings, delimiter, width, numeric[-1] + 1)
    comments = [(n, _COMMENT.sub("", line, 1)) for n, line in filled if n > rows[0].line and _COMMENT.match(line)]
    _check_same_names(path, headings, comments, delimiter, width)
    marks = {mark: _use_of(mark, rows, numeric) for mark in ",."}

    values, faults = np.zeros((len(rows), width)), {}
    for k in range(width):
        title = f'column "{names[k][0]}"' if names[k] else f"column {k + 1}"
        bad = next((at for at, row in enumerate(rows) if not _NUMBER.fullmatch(row.cells[k])), None)
        if bad is None:
            values[:, k] = _numbers(path, rows, k, delimiter, marks)
        elif k in numeric:
            raise InputError(_bad_cell(path, rows[bad:], k, title))
        else:
            faults[k] = _bad_cell(path, rows[bad:], k, title)
    return LoadSeries(str(path), values, names, faults, lines=[row.line for row in rows]), delimiter


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter and '"' in line:
        return [cell.strip() for cell in next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))]
    return [cell.strip(' \t\xa0"') for cell in line.split(delimiter)]


def _delimiter(path: Path, lines: list[str]) -> str | None:
    """Find the separator of columns. None stands for blanks. Only lines that start with a number have a say."""
    data = [line.strip(" ") for line in lines if re.match(r'[\s"]*[-+.,]?\d', line)] or lines
    sample = data[:: max(1, len(data) // _SAMPLE)]
    for delimiter in ";\t":
        if 2 * sum(delimiter in line for line in sample) > len(sample):
            aligned = delimiter == "\t" and all(re.search(r"\t\s*\t|^\t", line) for line in sample)
            aligned &= not all(re.match(r"(\t[^\t]+)+\t?$", line) for line in lines[:_SAMPLE])  # an empty first column
            is_even = len({len(line.split()) for line in sample}) == 1
            return None if aligned and is_even and not _names_empty_column(lines, data[0]) else delimiter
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


def _names_empty_column(lines: list[str], first_row: str) -> bool:
    """Whether the line above the first row has a name over each of its cells, the empty ones too."""
    at = next((k for k, line in enumerate(lines) if line.strip(" ") == first_row), 0)
    names, cells = lines[at - 1].split("\t"), first_row.rstrip().split("\t")
    return at > 0 and len(names) >= len(cells) and all(name.strip() for name in names[: len(cells)])


def _repeated_headers(above: list[Row], rows: list[Row], numeric: list[int]) -> set[int]:
    """The lines among the rows where the header stands again, as a logger writes it for each of its buffers.

    The names and the units must be the same as the first time, so that the columns are known to be.
    """
    names = [
        row.cells for row in above[-2:] if len(row.cells) > numeric[-1] and not any(map(_NUMBER.fullmatch, row.cells))
    ]
    titles = {_uncounted(row.cells[0]) for row in above if not _NUMBER.fullmatch(row.cells[0])} - {""}
    found: set[int] = set()
    runs = groupby(
        range(len(rows) if names else 0), lambda at: _uncounted(rows[at].cells[0]) in titles or rows[at].cells in names
    )
    for places in (list(run) for is_header, run in runs if is_header):
        if all(cells in [rows[at].cells for at in places] for cells in names):
            end = rows[places[-1] + 1].line if places[-1] + 1 < len(rows) else rows[-1].line + 1
            found.update(range(rows[places[0] - 1].line + 1, end))
    return found


def _uncounted(title: str) -> str:
    """Strip the number off a title such as Segment 2."""
    return title.rstrip("0123456789 ")


def _check_same_names(
    path: Path, headings: list[str], comments: list[tuple[int, str]], delimiter: str | None, width: int
) -> None:
    """Refuse a header that comes again as a comment, with its columns in another order or in other units."""

    def names_in(line: str) -> list[str]:
        return [own[0] for own in _names([line], delimiter, width, width) if own and not _NUMBER.fullmatch(own[0])]

    def bare(names: list[str]) -> list[str]:
        return [re.sub(r"\s*[\[(].*", "", name).lower() for name in names]

    headers = [names for names in map(names_in, headings) if len(names) == width]
    for number, line in comments:
        names = names_in(line)
        for first in headers if len(names) == width and names not in headers else ():
            if sorted(bare(first)) == sorted(bare(names)) or bare(first)[0] == bare(names)[0] in ("t", "time"):
                raise InputError(
                    f"{path}, line {number}: the columns are named {', '.join(names)} here, but {', '.join(first)} "
                    "at the top. Give each part a file and a block of its own."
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
    """Refuse a blank line in a single column, where it is a blank cell, unless every other line is blank."""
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
    """Refuse a row that starts with a word, among rows that start with a date or a time of day."""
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
            # The rows need not have a cell under a last name such as Comment.
            if len(cells) >= needed and all(_REMARKS.fullmatch(cell) for cell in cells[width:]):
                rows.append((cells + [""] * width)[:width])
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


def _use_of(mark: str, rows: list[Row], numeric: list[int]) -> str:
    """How the file uses a point or a comma: as its decimal mark, in a way that could be either, or not at all."""
    use = _UNUSED
    for cell in (row.cells[k] for row in rows for k in numeric if mark in row.cells[k]):
        if not like_thousands(cell, mark):
            return _DECIMAL_MARK
        use = _EITHER
    return use


def _check_no_thousands(
    path: Path, rows: list[Row], k: int, mark: str, delimiter: str | None, marks: dict[str, str]
) -> None:
    other = "." if mark == "," else ","
    if marks[mark] == _UNUSED or (mark == "." and marks["."] == _DECIMAL_MARK and marks[","] == _UNUSED):
        return
    cells = [row.cells[k] for row in rows]
    marked = [cell for cell in cells if mark in cell]
    is_foreign = mark == delimiter or marks[other] == _DECIMAL_MARK or (mark == "." and marks[","] == _EITHER)
    is_mixed = mark == "," and any("." in cell and "," not in cell for cell in cells)
    could_be = all(like_thousands(cell, mark) for cell in marked)
    if marked and (is_mixed or (could_be and is_foreign) or with_thousands(cells, mark, delimiter)):
        line, name = rows[cells.index(marked[0])].line, "comma" if mark == "," else "point"
        raise InputError(
            f'{path}, line {line}: the {name} in "{marked[0]}" may '
            "separate thousands. Save the numbers with one kind of decimal mark, and without thousands separators."
        )


def _numbers(path: Path, rows: list[Row], k: int, delimiter: str | None, marks: dict[str, str]) -> Floats:
    for mark in marks:
        _check_no_thousands(path, rows, k, mark, delimiter, marks)
    cells = [row.cells[k].translate(_DECIMAL) for row in rows]
    values = np.array(cells, float)
    for at in np.flatnonzero(np.isinf(values))[:1]:
        raise InputError(f'{path}, line {rows[at].line}: "{cells[at]}" is too large for a number. Correct it.')
    return values


def _bad_cell(path: Path, rows: list[Row], k: int, title: str) -> str:
    """The first of `rows` holds the cell."""
    place, cell = f"{path}, line {rows[0].line}", rows[0].cells[k]
    if cell:
        hint = " without thousands separators" if re.fullmatch(r"[-+]?[\d.,' \xa0]+", cell) else ""
        return f'{place}: "{cell[:40]}" in {title} is not a number. Write one{hint}, or delete the line.'
    if not any(row.cells[k] for row in rows):
        return f"{place}: {title} is blank from here on. Give all channels the same length."
    return f"{place}: the cell in {title} is blank. Fill it in, or delete the line."
