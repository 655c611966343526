"""The mesh in the tables GEOM1, GEOM2 and EPT of an .op2 file. A record starts with three numbers that
name its card."""

from collections.abc import Iterable

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.readers.nastran.bulk import Bulk, grid_count
from fepost.readers.nastran.op2_records import Words

_ELEMENTS = {
    (7308, 73): ("CHEXA", [22]),
    (4108, 41): ("CPENTA", [17]),
    (5508, 55): ("CTETRA", [12]),
    (17200, 172): ("CPYRAM", [16, 15]),
    (2958, 51): ("CQUAD4", [14, 15]),
    (8009, 80): ("CQUADR", [14, 15]),
    (5959, 59): ("CTRIA3", [13, 14]),
    (9200, 92): ("CTRIAR", [13, 14]),
    (4701, 47): ("CQUAD8", [17, 16, 18]),
    (4801, 48): ("CTRIA6", [14, 13, 15]),
    (2408, 24): ("CBAR", [16]),
    (5408, 54): ("CBEAM", [18]),
    (4601, 46): ("CBEND", [13]),
    (3001, 30): ("CROD", [4]),
    (3701, 37): ("CTUBE", [4]),
    (1601, 16): ("CONROD", [8]),
    (3101, 31): ("CSHEAR", [6]),
}
"""The words of an entry differ between versions."""
_SYSTEMS = {(2101, 21): "CORD2R", (2001, 20): "CORD2C", (2201, 22): "CORD2S"}
_SYSTEMS |= {(1801, 18): "CORD1R", (1701, 17): "CORD1C", (1901, 19): "CORD1S"}
_GRID, _PSOLID, _PSHELL = (4501, 45), (2402, 24), (2302, 23)


def add_records(bulk: Bulk, table: str, records: Iterable[Words]) -> None:
    for whole in records:
        key, words = tuple(whole.integers[:2].tolist()), Words(whole.integers[3:], whole.reals[3:])
        if not len(words.integers):
            continue
        if table.startswith("GEOM1") and key == _GRID:
            rows, points = _with_reals("GRID", words, 8, 2, 3)
            bulk.grids.append(np.column_stack([rows[:, :2], points]))
        elif table.startswith("GEOM1") and (card := _SYSTEMS.get(key)):
            if card[4] == "1":
                bulk.definitions |= {int(row[0]): (card, 1.0 * row[3:]) for row in _entries(card, words, [6])}
                continue
            rows, points = _with_reals(card, words, 13, 4, 9)
            bulk.definitions |= {
                int(row[0]): (card, np.append(row[3], own)) for row, own in zip(rows, points, strict=True)
            }
        elif table.startswith("GEOM2") and key in _ELEMENTS:
            card, widths = _ELEMENTS[key]
            rows = _entries(card, words, widths, 3)
            rows = np.insert(rows, 1, 0, axis=1) if card == "CONROD" else rows
            bulk.elements.setdefault(card, []).append(rows[:, : 2 + grid_count(card)])
        elif (
            table.startswith("EPT")
            and key in (_PSOLID, _PSHELL)
            and len(words.integers) % (7 if key == _PSOLID else 11) == 0
        ):
            rows = words.integers.reshape(-1, 7 if key == _PSOLID else 11)
            bulk.materials |= dict(rows[:, :2].tolist())
            if key == _PSHELL:
                pairs = zip(rows[:, 0].tolist(), words.reals[2::11].tolist(), strict=True)
                bulk.thicknesses |= {label: own for label, own in pairs if 0 < own < np.inf}


def _fits(words: Words, width: int, labels: int) -> bool:
    """An entry starts with labels, which no real number passes for."""
    if len(words.integers) % width:
        return False
    first = words.integers.reshape(-1, width)[:, :labels]
    return bool(first.min() > 0 and first.max() < 2 * 10**8 and len(np.unique(first[:, 0])) == len(first))


def _entries(card: str, words: Words, widths: list[int], labels: int = 1) -> Ints:
    width = next((own for own in widths if _fits(words, own, labels)), None)
    if width is None:
        raise InputError(
            f"its {card} entries are damaged, or of a form that fepost does not know. Give the deck with --mesh."
        )
    return words.integers.reshape(-1, width).astype(np.int64)


def _with_reals(card: str, words: Words, width: int, first: int, count: int) -> tuple[Ints, Floats]:
    """Give the entries, and `count` real numbers of each. Newer files hold those in two words."""
    rows = _entries(card, words, [width, *([width + count] if words.reals.itemsize == 4 else [])])
    reals = words.reals.reshape(rows.shape)
    with np.errstate(invalid="ignore"):
        if rows.shape[1] == width:
            return rows, reals[:, first : first + count].astype(float)
    return rows, reals[:, first : first + 2 * count].copy().view(reals.dtype.str.replace("4", "8")).astype(float)
