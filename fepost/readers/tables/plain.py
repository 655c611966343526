"""Tables with a row of column names, as Abaqus's CSV reports are, and tables whose columns the user names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.mesh.keys import distinct
from fepost.mesh.results import PLASTIC_STRAIN, TEMPERATURE
from fepost.readers.names import name_list
from fepost.readers.notes import NO_STATES
from fepost.readers.request import Request
from fepost.readers.samples import NODE, Samples
from fepost.readers.tables.listing import Listing, ends_open
from fepost.readers.tables.report import Steps
from fepost.readers.tables.rows import (
    ZERO_IN_A_SHELL,
    Piece,
    Role,
    labels_of,
    layer_number,
    read_rows,
    roles_of,
    scalars_in,
    split_line,
    stress_of,
    with_points,
    with_zeros,
)
from fepost.readers.thousands import with_thousands

_WORDS = ("source", "step", "frame", "increment", "time", "instance", "region", "layer")
_SCALARS, _TIME_OR_TEMPERATURE = (PLASTIC_STRAIN, TEMPERATURE), "t"
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([Ee][-+]?\d+)?")
_FIRST_ROW = re.compile(r"(?m)^[ \t]*\d+(?:[ \t,;]+[-+]?[\d.]+(?:[Ee][-+]?\d+)?)+[ \t,;]*$")
_SEARCHED = 20000


def has_stress_header(start: str) -> bool:
    return _header(start) is not None


def is_plain_table(start: str) -> bool:
    return has_stress_header(start) or _FIRST_ROW.search(start) is not None


def parse_plain(text: str, request: Request) -> Listing:
    listing, steps, stated = Listing(open_ended=ends_open(text)), Steps(), request.options.components
    for names, delimiter, piece in _blocks(text, request):
        roles = _distinct_roles(names, stated)
        body = text[piece.start : piece.end] if delimiter == "," else with_points(piece)
        if delimiter and re.search(rf"\n[ {delimiter}]+(?=\n)", body):  # a spreadsheet's empty rows
            body = re.sub(rf"(?m)^[ {delimiter}]+$", "", body)
        _check_no_thousands(piece, body, delimiter, [k for k, role in enumerate(roles) if isinstance(role, int)])
        words = [k for k, role in enumerate(roles) if role in (*_WORDS, *_SCALARS, _TIME_OR_TEMPERATURE)]
        skipped = [k for k, role in enumerate(roles) if role is None]
        columns = dict(zip(roles, read_rows(piece, len(names), delimiter, words, skipped, body), strict=True))
        if _TIME_OR_TEMPERATURE in columns:
            column = columns.pop(_TIME_OR_TEMPERATURE)
            columns.setdefault("time" if _tells_frames_apart(column, columns) else TEMPERATURE, column)
        _add(listing, steps, columns, stress_of(columns, stated))
    listing.notes += steps.notices()
    return listing


def _distinct_roles(names: list[str], stated: str | Sequence[str] | None) -> list[Role]:
    roles = roles_of(names, stated)
    roles = [
        _TIME_OR_TEMPERATURE if name.strip().lower() == "t" and role == "time" else role
        for name, role in zip(names, roles, strict=True)
    ]
    for name, role in zip(names, roles, strict=True):
        if role not in (None, *_SCALARS) and roles.count(role) > 1:
            raise InputError(
                f'two columns mean the same as "{name}". Keep one, or name the stresses with --components.'
            )
    stresses = [name for name, role in zip(names, roles, strict=True) if isinstance(role, int)]
    units = {unit.lower() for name in stresses for unit in re.findall(r"[\[(] *([kMG]?Pa|[pk]si) *[\])]", name)}
    if len(units) > 1:
        raise InputError(f"the stresses have different units: {', '.join(stresses)}. Write all in one unit.")
    if not stresses:
        raise InputError("none of the columns is a stress. Name them S11, S22, S33, S12, S13 and S23.")
    return roles


def _check_no_thousands(piece: Piece, body: str, delimiter: str | None, stresses: list[int]) -> None:
    """Stresses such as 1.200 beside 950. Nearly every table shows in its first decimals that it is not such a one."""
    if re.search(r"\.(?!\d{3}(?![\dEe]))\d|(?<!\d)0\.\d|\d{4}\.", body) or "." not in body:
        return
    rows = [split_line(line, delimiter) for line in body.split("\n")]
    cells = [row[k] for row in rows if len(row) > max(stresses) for k in stresses]
    if cell := with_thousands(cells, ".", "," if delimiter == "," else None):
        raise InputError(
            f'line {piece.line_number(body.index(cell))}: the mark in "{cell}" may separate thousands. '
            "Save the numbers without thousands separators."
        )


def _tells_frames_apart(column: NDArray[Any], columns: dict[Role, NDArray[Any]]) -> bool:
    """Whether a column T is the time. It is the temperature if it varies within a frame, or there is only one."""
    rows = len(column)
    when, where = (
        [_numbered(columns.get(key), rows)[1] for key in keys]
        for keys in (_WORDS[:5], (*_WORDS[5:], "node", "element", "point"))
    )
    frames = len(distinct(*when)[0])
    has_repeats = len(distinct(*when, *where)[0]) * 2 <= rows
    return has_repeats or (
        frames > 1 and len(distinct(*when, _numbered(column, rows)[1])[0]) == frames and "time" not in columns
    )


def _add(listing: Listing, steps: Steps, columns: dict[Any, NDArray[Any]], stress: Floats) -> None:
    broken = ~np.isfinite(stress[:, [key for key in columns if isinstance(key, int)]])
    if (broken.any(axis=1) & ~broken.all(axis=1)).any():
        raise InputError(
            f"row {broken.any(axis=1).argmax() + 1} has a stress that is not a number. Check the solver's run."
        )
    position, elements, places = labels_of(columns)
    texts, numbers = zip(*(_numbered(columns.get(key), len(stress)) for key in _WORDS), strict=True)
    layers = np.array([layer_number(text) for text in texts[-1]], np.int64)[numbers[-1]]
    in_shell = np.array([text.lower().startswith(("shell", "membrane")) for text in texts[-1]], bool)[numbers[-1]]
    stress = with_zeros(stress, ZERO_IN_A_SHELL, in_shell)
    scalars = {name: _numbers_in(columns[name]) for name in _SCALARS if name in columns}
    table, (first, table_of) = Samples(position, stress, elements, places, layers), distinct(*numbers[:-1])
    parts = np.split(np.argsort(table_of, kind="stable"), np.cumsum(np.bincount(table_of))[:-1])
    for part in np.argsort(first):
        *when, instance, region = (texts[k][numbers[k][first[part]]] for k in range(len(_WORDS) - 1))
        database, step, description, increment, time = when
        described = description + (f" Increment {increment}" if increment else "") + (f" Time = {time}" if time else "")
        if (frame := steps.frame(database, step, described)) is None:
            listing.notes.append(NO_STATES)
        else:
            own = replace(table.only(parts[part]), instance=instance, region=region)
            if position == NODE and len(distinct(own.places, own.layers)[0]) * 2 <= len(own.stress):
                raise InputError(
                    'its nodes are listed over and over. Tell the frames apart by a column "frame" or "time".'
                )
            listing.add(tuple(when), frame, own)
            of_part: dict[Role, Floats] = {name: values[parts[part]] for name, values in scalars.items()}
            listing.add_scalars(tuple(when), scalars_in(of_part, own.elements, own.places, instance))


def _numbers_in(column: NDArray[Any]) -> Floats:
    """A column of text as numbers, with NaN where a cell holds none."""
    texts, places = _numbered(column, len(column))
    return np.array([float(text) if _NUMBER.fullmatch(text) else np.nan for text in texts])[places]


def _numbered(column: NDArray[Any] | None, rows: int) -> tuple[list[str], Ints]:
    """The distinct texts of a column, and each row's place among them."""
    if column is None:
        return [""], np.zeros(rows, np.int64)
    places = {text: place for place, text in enumerate(dict.fromkeys(column))}
    return [str(text).strip().strip('"') for text in places], np.fromiter(
        map(places.__getitem__, column), np.int64, rows
    )


def _delimiter(line: str) -> str | None:
    if ";" in line or "\t" in line.strip():
        return ";" if ";" in line else "\t"
    return "," if "," in line and not re.fullmatch(r"\s*\d+(\s+[-+]?[\d,Ee+-]+)+\s*", line) else None


def _names(line: str) -> list[str]:
    delimiter = _delimiter(line)
    return split_line(
        line if delimiter else re.sub(r"(?i)\b(node|element|int) (label|pt)\b", r"\1\2", line.lstrip("#")), delimiter
    )


def _header(text: str, stated: str | Sequence[str] | None = None) -> re.Match[str] | None:
    """The first line that names a label and a stress component. Titles may stand above it."""
    for line in re.finditer(r"(?m)^.*[A-Za-z].*$", text[:_SEARCHED]):
        roles = roles_of(_names(line[0]), stated)
        if any(isinstance(found, int) for found in roles) and {"node", "element"} & set(roles):
            return line
    return None


def _check_nothing_above(text: str, header: re.Match[str], stated: str | Sequence[str] | None) -> None:
    """Rows that have lost their header must not pass for titles."""
    names = _names(header[0])
    stresses = [k for k, role in enumerate(roles_of(names, stated)) if isinstance(role, int)]
    for number, line in enumerate(text[: header.start()].split("\n"), 1):
        cells = split_line(line, _delimiter(header[0]))
        if len(cells) == len(names) and all(re.fullmatch(r"[-+]?\d*[.,][\dEe+-]+", cells[k]) for k in stresses):
            raise InputError(f"line {number} holds stresses, but stands above the names. Put the names first.")


def _after_units(text: str, header: re.Match[str], end: int) -> int:
    """Where the rows start: after any blank lines, rules and rows of units, in which no cell is a number but 1."""
    at = header.end()
    for line in re.compile(r"\n(.*)(?=\n)").finditer(text, at, end):
        cells = re.split(r"[\s,;]+", line[1].replace('"', ""))
        if any(_NUMBER.fullmatch(cell) for cell in cells if cell != "1") or (
            cells[0] == "1" and re.search("(?i)nan", line[1])
        ):
            break
        if not re.search(r"[A-Za-z]", line[1]) and re.search(r"\d", line[1]):
            break
        at = line.end()
    return at


def _blocks(text: str, request: Request) -> Iterator[tuple[list[str], str | None, Piece]]:
    """The names, the delimiter and the rows of each table. Abaqus repeats the header when it appends a report."""
    components, stated = request.options.components, request.options.columns
    header = _header(text, components)
    if components is not None and header is None and stated is None:
        raise InputError("no line names a node or an element column and the stated components. Check their names.")
    if header and stated is None:
        _check_nothing_above(text, header, components)
        first_name = re.escape(header[0][: max(header[0].find(_delimiter(header[0]) or " ", 1), 4)])
        lines = [
            header,
            *re.compile(rf"(?m)^{first_name}.*[A-Za-z]\d\d.*$|^{re.escape(header[0])}$").finditer(text, header.end()),
        ]
        lines = [line for line in lines if _header(line[0], components)]
        for line, end in zip(lines, [*(line.start() for line in lines[1:]), len(text)], strict=True):
            yield _names(line[0]), _delimiter(line[0]), Piece(text, _after_units(text, line, end), end)
        return
    row = _FIRST_ROW.search(text, 0, _SEARCHED)
    if row is None:
        raise InputError("columns is given, but the table has no rows of plain numbers. Leave columns out.")
    width = len(split_line(row[0], _delimiter(row[0])))
    if stated is None:
        raise InputError(
            f"the table has {width} columns but no names that fepost knows. State them, for example with "
            "--columns node,S11,S22,S33,S12,S13,S23 (in a job: columns), or name the stresses with --components."
        )
    names = name_list(stated)
    if len(names) == width - 1 and not {"node", "element"} & set(roles_of(names)):
        names.insert(0, "node")
    if len(names) != width:
        raise InputError(f"the table has {width} columns, but {len(names)} are named. Name each; - skips one.")
    yield names, _delimiter(row[0]), Piece(text, row.start(), len(text))
