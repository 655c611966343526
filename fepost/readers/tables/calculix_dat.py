"""The tables that *EL PRINT writes to CalculiX's data file (.dat)."""

import re
from bisect import bisect
from collections.abc import Sequence

import numpy as np

from fepost.errors import InputError
from fepost.mesh.results import PLASTIC_STRAIN, STRAIN, TEMPERATURE, Frame, frame_kind
from fepost.readers.notes import NO_STATES
from fepost.readers.request import Request
from fepost.readers.samples import GLOBAL, LOCAL, POINT, Samples
from fepost.readers.scalars import Scalars
from fepost.readers.tables.listing import Listing
from fepost.readers.tables.rows import Piece, labels_of, read_rows, roles_of, stress_of

_HEADING = re.compile(
    r"\n *+(?:(?P<spaced>[A-Z](?: +[A-Z]){5,}.*)|(?P<name>[a-z][^(\n]*)(?:\((?P<columns>.*)\))?.*? time +(?P<time>\S+))"
)
_INCREMENT = re.compile(r"\n +(?:S T E P +(\d{1,9})|INCREMENT +(\d{1,9}))(?=\s*\n)")
_WITHOUT_E = re.compile(r"(?<=\d)(?=[-+]\d{3})")
"""Fortran drops the E of a three-digit exponent."""
_SCALARS = {"equivalent plastic strain": PLASTIC_STRAIN, "temperatures": TEMPERATURE}
_STRAINS, _STRAIN_COLUMNS = ("mechanical strains", "strains"), "exx,eyy,ezz,exy,eyz,exz"
_END = re.compile(r"\n(?![ \t]*+\d)")


def is_calculix_dat(start: str) -> bool:
    return (
        re.search(r"\) ?for set \S+ and time |\A\s*(S T E P +\d+\s*\n|.*E I G E N V A L U E +O U T P U T)", start)
        is not None
    )


def parse_calculix_dat(text: str, request: Request) -> Listing:
    """Later versions of CalculiX print the step and the increment. Without them, each frame is given as a step."""
    listing, text = Listing(expanded=True), f"\n{text}" if not text.startswith("\n") else text
    sets: list[dict[str, int]] = [{}]
    number, when = 0, None
    starts, numbers = _increments(text)
    perturbations = request.deck.perturbation_steps if request.deck and starts else ()
    keys: dict[tuple[int, str], int] = {}
    headings = list(_HEADING.finditer(text))
    if text.count("pnt.,sxx") != sum(
        heading["name"] is not None and heading["name"].strip() == "stresses" for heading in headings
    ):
        raise InputError("the heading of a table of stresses is cut short or damaged. Solve or copy it again.")
    for heading in _load_states(headings, listing):
        name = re.search(r"for set (\S+)|$", heading[0])[1] or ""  # type: ignore[index]
        mark = bisect(starts, heading.start())
        if (mark, heading["time"]) != when or name in sets[-1]:
            number, when = number + 1, (mark, heading["time"])
            keys[when] = number
            sets.append({})
        table = _table(text, heading, request.options.components)
        sets[-1][name] = len(table.stress)
        if heading is headings[-1]:
            _check_whole(table, name, request, len(listing.frames) + (number not in listing.frames))
        step, increment = numbers[mark - 1] if mark else (len(listing.frames) + 1, 1)
        listing.add(number, Frame(step, increment, _number(heading["time"]), frame_kind(step in perturbations)), table)
    for heading in headings:
        field, key = (
            _SCALARS.get((heading["name"] or "").split(" for set")[0].strip()),
            (bisect(starts, heading.start()), heading["time"]),
        )
        if field and key in keys:
            listing.add_scalars(keys[key], [_scalars(text, heading, field)])
    names = {(heading["name"] or "").strip() for heading in headings}
    strain = next((name for name in _STRAINS if name in names and request.strains), None)
    for heading in headings:
        key = bisect(starts, heading.start()), heading["time"]
        if (heading["name"] or "").strip() == strain and key in keys:
            listing.add_strain(keys[key], STRAIN, _table(text, heading, _STRAIN_COLUMNS))
    last = text.rstrip().rpartition("\n")[2]
    if not text.endswith("\n") or re.match(r" +[a-z]", last):
        raise InputError("it ends inside a table or its heading: the solver stopped early, or the copy is incomplete.")
    if len(sets) > 2 and sets[-1].keys() <= sets[-2].keys() and sum(sets[-1].values()) < sum(sets[-2].values()):
        raise InputError(
            f"frame {number} has fewer rows than the one before, as if it were cut. The last whole frame is "
            f"{number - 1}. Print the same sets in every step, and solve or copy it again."
        )
    return listing


def _increments(text: str) -> tuple[list[int], list[tuple[int, int]]]:
    """Where each line that numbers a step or an increment stands, and the two numbers from there on."""
    starts, numbers, step = [], [], 1
    for line in _INCREMENT.finditer(text):
        step = int(line[1] or step)
        starts.append(line.start())
        numbers.append((step, int(line[2] or 1)))
    return starts, numbers


def _load_states(headings: list[re.Match[str]], listing: Listing) -> list[re.Match[str]]:
    """The headings of stress tables, without those of modes and frequency responses.

    Nothing marks the end of a step's last mode, and the next step may print the same time. But each mode of a step
    has the same tables, once each.
    """
    kept: list[re.Match[str]] = []
    title, buckling = "", False
    time: str | None = None
    tables: set[str] = set()
    earlier: set[str] | None = None
    for heading in headings:
        if heading["spaced"]:
            spelled = heading["spaced"].replace(" ", "")
            if spelled.startswith(("EIGENVALUENUMBER", "PARTICIPATIONFACTORSFORFREQUENCY")):
                earlier = tables if title.startswith("EIGENVALUE") and spelled != "EIGENVALUENUMBER1" else None
                # A harmonic response gives its frequency as the time; a periodic one has true times, and is kept.
                frequency = re.search(r"FREQUENCY([\d.]+E[-+]\d\d)", spelled)
                title, time, tables = spelled, frequency[1] if frequency else None, set()
            buckling = spelled.startswith("BUCKLING") or (buckling and spelled.startswith("EIGENVALUENUMBER"))
            continue
        table, time = heading[0].rpartition(" time ")[0], time or heading["time"]
        is_new = title.startswith("EIGENVALUE") and (table in tables or (earlier is not None and table not in earlier))
        if not np.isclose(_number(heading["time"]), _number(time), rtol=1e-6, atol=0) or is_new:
            title, buckling = "", False
        tables.add(table)
        if heading["name"].strip() != "stresses":
            continue
        if not title:
            kept.append(heading)
            continue
        listing.notes.append(NO_STATES)
        if buckling and kept and earlier is None and kept[-1]["time"] == heading["time"]:
            kept.pop()  # the state under the buckling step's own load comes before its modes
    return kept


def _number(time: str) -> float:
    try:
        return float(time)
    except ValueError:
        raise InputError(f'the time "{time}" is not a number. Copy the file again.') from None


def _rows(text: str, heading: re.Match[str]) -> Piece:
    start = heading.end() + len(re.compile(r"\s*\n|").match(text, heading.end())[0])  # type: ignore[index]
    end = _END.search(text, start - 1)
    piece = Piece(text, start, max(end.start() + 1, start) if end else len(text))
    if re.compile(r".*[1-9]\.\d+E[-+]\d+ +-?\d\.\d+E").match(text, piece.end):
        raise InputError(f"line {piece.line_number(piece.end - start) - 1} is damaged. Copy the file again.")
    return piece


def _scalars(text: str, heading: re.Match[str], name: str) -> Scalars:
    """A row of temperatures starts with a node, and one of plastic strain with an element and a point."""
    piece, at_nodes = _rows(text, heading), name == TEMPERATURE
    body = _WITHOUT_E.sub("E", text[piece.start : piece.end])
    labels, *_, values = read_rows(piece, 2 if at_nodes else 3, body=body)
    return Scalars(name, values, np.asarray(labels_of({"node": labels})[2]), at_nodes)


def _table(text: str, heading: re.Match[str], stated: str | Sequence[str] | None) -> Samples:
    piece = _rows(text, heading)
    roles = ["element", "point", *roles_of((heading["columns"] or "").split(",")[2:], stated)]
    body = text[piece.start : piece.end]
    # A row in local axes ends with the name of its orientation.
    first, rows = body.partition("\n")[0], body.count("\n")
    all_plain = len(first.split()) == len(roles) and len(body) == rows * (len(first) + 1)
    lines = [] if all_plain else body.split("\n")[:-1]
    local = np.array([len(line.split()) > len(roles) for line in lines], bool)
    if lines:
        body = "\n".join(" ".join(line.split()[: len(roles)]) for line in lines) + "\n"
    if body.count("E") < 6 * rows:
        body = _WITHOUT_E.sub("E", body)
    columns = dict(zip(roles, read_rows(piece, len(roles), body=body), strict=True))
    if not any(isinstance(key, int) for key in columns):
        raise InputError(
            f"line {piece.line_number() - 2}: the heading names no stress components. Copy the file again."
        )
    _, elements, points = labels_of({key: columns[key] for key in ("element", "point")})
    stress = stress_of(columns, stated)
    return Samples(POINT, stress, elements, points, axes=np.where(local, LOCAL, GLOBAL) if lines else GLOBAL)


def _check_whole(table: Samples, name: str, request: Request, frame: int) -> None:
    """The file has no end mark, but the deck says how many elements its last table should have."""
    deck = request.deck
    if deck is None or name not in deck.mesh.element_sets:
        return
    expected, found = len(deck.mesh.element_sets[name]), len(np.unique(table.elements))
    if found < expected:
        raise InputError(
            f"frame {frame} has stresses for {found} of the {expected} elements of {name}. The last whole frame is "
            f"{frame - 1}: the solver stopped early, or the copy is incomplete. Solve or copy it again."
        )
