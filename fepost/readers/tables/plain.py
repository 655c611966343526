"""Tables with a row of column names, as Abaqus's CSV reports are, and tables whose columns the user names."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepost.arrays import Ints
from fepost.errors import InputError
from fepost.mesh.keys import distinct
from fepost.readers.names import name_list
from fepost.readers.notes import NO_STATES
from fepost.readers.request import Request
from fepost.readers.samples import NODE, Samples
from fepost.readers.tables.listing import Listing, ends_open
from fepost.readers.tables.report import Steps
from fepost.readers.tables.rows import (
    ZERO_IN_A_SHELL,
    Piece,
    labels_of,
    layer_number,
    read_rows,
    role,
    split_line,
    stress_of,
    with_points,
    with_zeros,
)

_WORDS = ("source", "step", "frame", "increment", "time", "instance", "region", "layer")
_FIRST_ROW = re.compile(r"(?m)^[ \t]*\d+(?:[ \t,;]+[-+]?[\d.]+(?:[Ee][-+]?\d+)?)+[ \t,;]*$")
_SEARCHED = 20000


def is_plain_table(start: str) -> bool:
    return _header(start) is not None or _FIRST_ROW.search(start) is not None


def parse_plain(text: str, request: Request) -> Listing:
    listing, steps = Listing(open_ended=ends_open(text)), Steps()
    for names, delimiter, piece in _blocks(text, request):
        roles = [role(name) for name in names]
        used = [found for found in roles if found is not None]
        if len(set(used)) < len(used):
            twice = next(
                name for name, found in zip(names, roles, strict=True) if found is not None and used.count(found) > 1
            )
            raise InputError(f'two columns mean the same as "{twice}". Keep one, or name them all with --columns.')
        if not any(isinstance(found, int) for found in roles):
            raise InputError("none of the columns is a stress. Name them S11, S22, S33, S12, S13 and S23.")
        body = text[piece.start : piece.end] if delimiter == "," else with_points(piece)
        if delimiter and re.search(rf"\n[ {delimiter}]+(?=\n)", body):  # a spreadsheet's empty rows
            body = re.sub(rf"(?m)^[ {delimiter}]+$", "", body)
        words = [k for k, found in enumerate(roles) if found in _WORDS]
        skipped = [k for k, found in enumerate(roles) if found is None]
        columns = dict(zip(roles, read_rows(piece, len(names), delimiter, words, skipped, body), strict=True))
        _add(listing, steps, columns)
    return listing


def _add(listing: Listing, steps: Steps, columns: dict[Any, NDArray[Any]]) -> None:
    stress = stress_of({key: column for key, column in columns.items() if isinstance(key, int)})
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
    table, (first, table_of) = Samples(position, stress, elements, places, layers), distinct(*numbers[:-1])
    parts = np.split(np.argsort(table_of, kind="stable"), np.cumsum(np.bincount(table_of))[:-1])
    for part in np.argsort(first):
        *when, instance, region = (texts[k][numbers[k][first[part]]] for k in range(len(_WORDS) - 1))
        _, step, description, increment, time = when
        described = description + f" Increment {increment}" * bool(increment) + f" Time = {time}" * bool(time)
        if (frame := steps.frame(step, described)) is None:
            listing.notes.append(NO_STATES)
        else:
            own = replace(table.only(parts[part]), instance=instance, region=region)
            if position == NODE and len(distinct(own.places, own.layers)[0]) * 2 <= len(own.stress):
                raise InputError(
                    'its nodes are listed over and over. Tell the frames apart by a column "frame" or "time".'
                )
            listing.add(tuple(when), frame, own)


def _numbered(column: NDArray[Any] | None, rows: int) -> tuple[list[str], Ints]:
    """The distinct texts of a column, and each row's place among them."""
    if column is None:
        return [""], np.zeros(rows, np.int64)
    places = {text: place for place, text in enumerate(dict.fromkeys(column))}
    return [text.strip().strip('"') for text in places], np.fromiter(map(places.__getitem__, column), np.int64, rows)


def _delimiter(line: str) -> str | None:
    if ";" in line or "\t" in line.strip():
        return ";" if ";" in line else "\t"
    return "," if "," in line and not re.fullmatch(r"\s*\d+(\s+[-+]?[\d,Ee+-]+)+\s*", line) else None


def _names(line: str) -> list[str]:
    delimiter = _delimiter(line)
    return split_line(
        line if delimiter else re.sub(r"(?i)\b(node|element|int) (label|pt)\b", r"\1\2", line.lstrip("#")), delimiter
    )


def _header(text: str) -> re.Match[str] | None:
    """The first line that names a label and a stress component. Titles may stand above it."""
    for line in re.finditer(r"(?m)^.*[A-Za-z].*$", text[:_SEARCHED]):
        roles = [role(name) for name in _names(line[0])]
        if any(isinstance(found, int) for found in roles) and {"node", "element"} & set(roles):
            return line
    return None


def _check_nothing_above(text: str, header: re.Match[str]) -> None:
    """Rows that have lost their header must not pass for titles."""
    names = _names(header[0])
    stresses = [k for k, name in enumerate(names) if isinstance(role(name), int)]
    for number, line in enumerate(text[: header.start()].split("\n"), 1):
        cells = split_line(line, _delimiter(header[0]))
        if len(cells) == len(names) and all(re.fullmatch(r"[-+]?\d*[.,][\dEe+-]+", cells[k]) for k in stresses):
            raise InputError(f"line {number} holds stresses, but stands above the names. Put the names first.")


def _blocks(text: str, request: Request) -> Iterator[tuple[list[str], str | None, Piece]]:
    """The names, the delimiter and the rows of each table. Abaqus repeats the header when it appends a report."""
    header, stated = _header(text), request.options.columns
    if header and stated is None:
        _check_nothing_above(text, header)
        first_name = re.escape(header[0][: max(header[0].find(_delimiter(header[0]) or " ", 1), 4)])
        lines = [
            header,
            *re.compile(rf"(?m)^{first_name}.*[A-Za-z]\d\d.*$|^{re.escape(header[0])}$").finditer(text, header.end()),
        ]
        lines = [line for line in lines if _header(line[0])]
        for line, end in zip(lines, [*(line.start() for line in lines[1:]), len(text)], strict=True):
            units = re.compile(r"(?:\n[^\d\n]*(?=\n))*").match(text, line.end(), end)  # or a rule, or blank lines
            yield _names(line[0]), _delimiter(line[0]), Piece(text, units.end() if units else line.end(), end)
        return
    row = _FIRST_ROW.search(text, 0, _SEARCHED)
    if row is None:
        raise InputError("columns is given, but the table has no rows of plain numbers. Leave columns out.")
    width = len(split_line(row[0], _delimiter(row[0])))
    if stated is None:
        raise InputError(
            f"the table has {width} columns but no names that fepost knows. State them, for example with "
            "--columns node,S11,S22,S33,S12,S13,S23 (in a job: columns)."
        )
    names = name_list(stated)
    if len(names) == width - 1 and not {"node", "element"} & set(map(role, names)):
        names.insert(0, "node")
    if len(names) != width:
        raise InputError(f"the table has {width} columns, but {len(names)} are named. Name each; - skips one.")
    yield names, _delimiter(row[0]), Piece(text, row.start(), len(text))
