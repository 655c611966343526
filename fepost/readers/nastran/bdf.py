"""Nastran's bulk data, in small, large or free fields."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from fepost.errors import InputError
from fepost.files.sizes import TEXT
from fepost.readers.nastran.bulk import CARDS, NOT_READ, SYSTEMS, Bulk, grid_count
from fepost.readers.source import Content, map_file, text_of

_DEEPEST = 50
_WANTED = {"GRID", "GRDSET", "PSOLID", "PSHELL", *CARDS, *NOT_READ, *SYSTEMS}


def is_bulk(content: Content) -> bool:
    """An Abaqus deck's keywords start with an asterisk."""
    start = bytes(content[: 2**20]).replace(b"\r", b"\n")
    has_cards = re.search(rb"(?im)^(GRID\*?[ ,\t]+\d|BEGIN +BULK|CEND\b|INCLUDE +')", start)
    return bool(has_cards) and not re.search(rb"(?im)^\*(node|include)\b", start) and b"\0" not in start[:4096]


def read_bulk(path: Path) -> Bulk:
    bulk, grids, elements, usual_system = Bulk(), [], dict[str, list[list[int]]](), 0
    for place, card, fields in _cards(path, 0):
        fields += [""] * 24
        try:
            if card == "GRID":
                grids.append([int(fields[0]), int(fields[1] or -1), *map(_real, fields[2:5])])
            elif card == "GRDSET":
                usual_system = int(fields[1] or 0)
            elif card in ("PSOLID", "PSHELL"):
                bulk.materials[int(fields[0])] = int(fields[1] or 0)
                if card == "PSHELL" and _real(fields[2]) > 0:
                    bulk.thicknesses[int(fields[0])] = _real(fields[2])
            elif card.startswith("CORD2"):
                bulk.definitions[int(fields[0])] = card, np.array([int(fields[1] or 0), *map(_real, fields[2:11])])
            elif card.startswith("CORD1"):
                for own in (own for own in (fields[:4], fields[4:8]) if own[0]):
                    bulk.definitions[int(own[0])] = card, np.array([int(grid) for grid in own[1:]], float)
            else:
                own = [fields[0], "0", *fields[1:3]] if card == "CONROD" else fields[: 2 + grid_count(card)]
                row = [int(own[0]), int(own[1] or own[0]), *(int(grid or 0) for grid in own[2:])]
                if max(map(abs, row)) >= 2**31:
                    raise ValueError
                elements.setdefault(card, []).append(row)
        except ValueError:
            raise InputError(f"{place}: this {card} has a field that is no number of its kind. Correct it.") from None
    if grids:
        bulk.grids.append(rows := np.array(grids, float))
        rows[rows[:, 1] == -1, 1] = usual_system
    bulk.elements = {card: [np.array(rows, np.int64)] for card, rows in elements.items()}
    return bulk


def _real(text: str) -> float:
    """The exponent may lack its letter, as in 1.5-3."""
    return float(re.sub(r"(?<=[\d.])(?=[-+])", "E", text.upper().replace("D", "E")) or 0)


def _cards(path: Path, depth: int) -> Iterator[tuple[str, str, list[str]]]:
    """Give the place, the name and the fields of each card that fepost uses."""
    if depth > _DEEPEST:
        raise InputError(f"{path} includes itself. Remove that INCLUDE.")
    text = text_of(map_file(path), path, TEXT)
    begin = re.search(r"(?im)^\s*BEGIN +BULK.*", text)
    skipped = text.count("\n", 0, begin.end()) + 1 if begin else 0
    lines = enumerate(text.split("\n")[skipped:], skipped + 1)
    place, card, fields = "", "", list[str]()
    for number, whole in lines:
        line = whole.partition("$")[0].rstrip()
        if not line:
            continue
        head, own = _fields(line.expandtabs(8))
        if not head or head[0] in "+*":
            fields += own if card else []
            continue
        if card:
            yield place, card, fields
        card, place, fields = head.rstrip("*") if head.rstrip("*") in _WANTED else "", f"{path}, line {number}", own
        if head.startswith("ENDDATA"):
            return
        if head.startswith("BEGIN"):
            raise InputError(f"{place}: it has parts with labels of their own, which fepost does not read. Join them.")
        if head.startswith("INCLUDE"):
            name = whole.strip()[7:].strip()
            while name.count("'") == 1 and (more := next(lines, None)):
                name += more[1].strip()
            name = name.split("'")[1] if "'" in name else name.partition("$")[0].strip(' "')
            yield from _cards(path.parent / name.replace("\\", "/"), depth + 1)
    if card:
        yield place, card, fields


def _fields(line: str) -> tuple[str, list[str]]:
    """Give a line's first field, and its eight or four further ones."""
    is_free = "," in line[:80]
    head = (line.partition(",")[0] if is_free else line[:8]).strip().upper()
    count = 4 if "*" in head else 8
    if is_free:
        own = [item.strip() for item in line.split(",")[1:]]
        return head, (own + [""] * count)[:count] if len(own) <= count + 1 else own
    width = 64 // count
    return head, [line[start : start + width].strip() for start in range(8, 72, width)]
