"""From a Nastran .op2 file to Results. Its tables of stress are pairs of records: a header, and the elements."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError, damaged, located
from fepost.readers.by_element import Item, assembled
from fepost.readers.nastran import stresses
from fepost.readers.nastran.bulk import Bulk
from fepost.readers.nastran.op2_geometry import add_records
from fepost.readers.nastran.op2_records import Op2, Spans, Words, layout_of
from fepost.readers.nastran.stresses import UNKNOWN_AXES, Case, NotRead, Stresses, nastran_items, shell_stresses
from fepost.readers.request import Reading, Request
from fepost.readers.source import Content

_SOLIDS = {39: 4, 67: 8, 68: 6, 255: 5}
_NEWER_SOLIDS = {300: 8, 301: 6, 302: 4, 303: 5}
_NONLINEAR_SOLIDS = {85: 4, 91: 6, 93: 8, 256: 5}
_SHELLS = {33: 0, 74: 0, 227: 0, 228: 0, 144: 4, 82: 4, 70: 3, 64: 4, 75: 3}
"""Nastran's types of element, with the corners that their tables have."""
_CURVED_SHELLS = (64, 75)
"""Their axes follow their own lines, in ways that differ between versions."""
_NO_PART = {11, 12, 13, 14, 20, 21, 22, 23, 24, 38, 40, 86, 102, 103, 104, 118, 119, 126, 224, 225, 226, 280}
"""Springs, dampers, gaps, bushes and fasteners."""
_NAMES = {
    95: "composite CQUAD4 shells",
    96: "composite CQUAD8 shells",
    97: "composite CTRIA3 shells",
    98: "composite CTRIA6 shells",
    232: "composite CQUADR shells",
    233: "composite CTRIAR shells",
    88: "nonlinear CTRIA3 shells",
    90: "nonlinear CQUAD4 shells",
}
_STRESS_TABLE, _IS_STRAIN, _IN_MATERIAL_AXES, _POLAR = 5, 8, 16, 3
_RANDOM = ("OESATO", "OESCRM", "OESPSD", "OESRMS", "OESNO", "OESXRM", "OESXNO", "OESRT")


class _Header(NamedTuple):
    kind: int
    width: int
    form: int
    """1 for real numbers; for complex ones, 2 by parts and 3 by size and phase."""
    code: int
    is_second: bool


_Listed = dict[Case, list[tuple[_Header, Spans | Words]]]


def is_op2(content: Content) -> bool:
    return layout_of(content) is not None


def read_op2(path: Path, content: Content, request: Request) -> Reading:
    given = stresses.given_bulk(request)
    with located(path):
        file, bulk, listed, by_element = Op2(content), Bulk(), _Listed(), _Listed()
        for name, records in file.tables():
            if name.startswith(("GEOM1", "GEOM2", "EPT")) and not given:
                add_records(bulk, name, map(file.words, records))
            elif name.startswith("OES") and not name.startswith(_RANDOM):
                for header, data in _pairs(file, records):
                    _list(file, name, header, data, listed, by_element)
        for case, tables in by_element.items():
            kinds = {header.kind for header, _ in listed.get(case, ())}
            listed.setdefault(case, []).extend(_joined([own for own in tables if own[0].kind not in kinds]))
        if not listed:
            raise InputError("it has no stresses. Add STRESS(PLOT,CORNER) = ALL to the case control, and solve again.")
        if not (given or (bulk.grids and bulk.elements)):
            raise InputError(stresses.NO_MESH)

        def items() -> Iterator[Item]:
            cases = ((case, _decoded(file, tables)) for case, tables in listed.items() if tables)
            return nastran_items(given or bulk, cases, request.dynamics)

        return Reading(assembled(items, request.apart))


def _pairs(file: Op2, records: list[Spans]) -> Iterator[tuple[Words, Spans]]:
    """A header may have no elements after it."""
    header = None
    for record in records:
        words = sum(end - start for start, end in record) // file.size
        if words == 146 and (header is None or file.words(record).integers[1] % 1000 == _STRESS_TABLE):
            header = file.words(record)
        elif header is not None:
            yield header, record
            header = None


def _list(file: Op2, name: str, words: Words, data: Spans, listed: _Listed, by_element: _Listed) -> None:
    """Note a record under its case. In SORT2 a record holds all the cases of one element, so it is cut up."""
    device, table, kind, subcase, _, _, _, _, form, width, code = words.integers[:11].tolist()
    approach, sorting, is_nonlinear = device // 10, table // 1000, name.startswith("OESNL")
    if table % 1000 != _STRESS_TABLE or kind in _NO_PART or sorting & 4 or (code & _IS_STRAIN and not is_nonlinear):
        return
    if width < 1:
        raise damaged("a table of stresses has no width")
    form = max(form, 2) if approach == stresses.FREQUENCY else form if sorting & 1 else 1
    header = _Header(kind, width, form, code, is_nonlinear or bool(sorting & 2))
    if not sorting & 2:
        listed.setdefault(_case(approach, subcase, Words(words.integers[4:], words.reals[4:])), []).append(
            (header, data)
        )
        return
    own = file.words(data)
    if len(own.integers) % width:
        raise damaged("a table of stresses is not as wide as its header says")
    for row in own.integers.reshape(-1, width).copy():
        case = _case(approach, subcase, Words(row[:1], row[:1].view(own.reals.dtype)))
        row[0] = words.integers[4]
        by_element.setdefault(case, []).append((header, Words(row, row.view(own.reals.dtype))))


def _case(approach: int, subcase: int, words: Words) -> Case:
    if approach == stresses.MODES:
        eigenvalue = float(words.reals[1]) if len(words.reals) > 1 else math.nan
        case = Case(approach, subcase, math.sqrt(max(eigenvalue, 0)) / (2 * math.pi), int(words.integers[0]))
    elif approach in (stresses.FREQUENCY, stresses.TRANSIENT, stresses.NONLINEAR):
        case = Case(approach, subcase, float(f"{words.reals[0]:.7g}" if words.reals.itemsize == 4 else words.reals[0]))
    else:
        case = Case(approach, subcase, float(subcase))
    if not math.isfinite(case.value):
        raise damaged(f"subcase {subcase} has a time or a frequency that is no number")
    return case


def _joined(tables: list[tuple[_Header, Spans | Words]]) -> list[tuple[_Header, Spans | Words]]:
    rows: dict[_Header, list[Words]] = {}
    for header, words in tables:
        assert isinstance(words, Words)
        rows.setdefault(header, []).append(words)
    return [(header, Words(*map(np.concatenate, zip(*own, strict=True)))) for header, own in rows.items()]


def _decoded(file: Op2, tables: list[tuple[_Header, Spans | Words]]) -> Iterator[Stresses | NotRead]:
    for header, data in tables:
        words = data if isinstance(data, Words) else file.words(data)
        if len(words.integers) % header.width:
            raise damaged("a table of stresses is not as wide as its header says")
        integers = words.integers.reshape(-1, header.width)
        with np.errstate(all="ignore"):
            reals = words.reals.reshape(-1, header.width).astype(float)
            found = (_shells if header.kind in _SHELLS else _solids)(header, integers, reals)
        if found is None:
            name = _NAMES.get(header.kind, f"elements in tables of Nastran's type {header.kind}")
            yield NotRead(name, integers[:, 0].astype(np.int64) // 10)
        else:
            yield found._replace(is_second=header.is_second)


def _complex(header: _Header, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.asarray(first * np.exp(1j * np.radians(second)) if header.form == _POLAR else first + 1j * second)


def _solids(header: _Header, integers: np.ndarray, reals: np.ndarray) -> Stresses | None:
    """After a few words on the element come its points, of which the first may be the centre."""
    labels, strain = integers[:, 0].astype(np.int64) // 10, None

    def points(start: int, count: int, *widths: int) -> tuple[np.ndarray, np.ndarray] | None:
        if header.width not in [start + count * own for own in widths]:
            return None
        shape = len(labels), count, -1
        return integers[:, start:].reshape(shape)[..., 0].astype(np.int64), reals[:, start:].reshape(shape)

    systems, is_real = integers[:, min(1, header.width - 1)].astype(np.int64), header.form == 1
    if header.kind in _SOLIDS and is_real and (own := points(4, 1 + _SOLIDS[header.kind], 21)):
        grids, values = own[0][:, 1:], own[1][:, 1:, [1, 9, 15, 2, 10, 16]]
    elif header.kind in _SOLIDS and (own := points(4, 1 + _SOLIDS[header.kind], 13, 14)):
        grids, values = own[0][:, 1:], _complex(header, own[1][:, 1:, 1:7], own[1][:, 1:, 7:13])
    elif header.kind in _NEWER_SOLIDS and is_real and (own := points(3, _NEWER_SOLIDS[header.kind], 8)):
        grids, values = own[0], own[1][..., 1:7]
    elif header.kind in _NONLINEAR_SOLIDS and (own := points(2, 1 + _NONLINEAR_SOLIDS[header.kind], 16)):
        grids, values, strain = own[0][:, 1:], own[1][:, 1:, 1:7], own[1][:, 1:, 8]
        systems = np.full(len(labels), UNKNOWN_AXES)
    else:
        return None
    return Stresses(labels, grids, values[:, np.newaxis], systems, strain)


def _shells(header: _Header, integers: np.ndarray, reals: np.ndarray) -> Stresses | None:
    """Each point has two fibres, each with its distance, xx, yy and xy, and then values that follow from those."""
    corners, labels = _SHELLS[header.kind], integers[:, 0].astype(np.int64) // 10
    widths = [2 + (1 + corners) * (1 + 2 * own) if corners else 1 + 2 * own for own in (8, 7)]
    if header.width not in widths[: 1 if header.form == 1 else 2]:
        return None
    grids, fibres = None, reals[:, 1:].reshape(len(labels), 1, 2, -1) if not corners else reals
    if corners:
        grids = integers[:, 2:].reshape(len(labels), 1 + corners, -1)[:, 1:, 0].astype(np.int64)
        fibres = reals[:, 2:].reshape(len(labels), 1 + corners, -1)[:, 1:, 1:].reshape(len(labels), corners, 2, -1)
    fibres = fibres.transpose(0, 2, 1, 3)
    plane = fibres[..., 1:4] if header.form == 1 else _complex(header, fibres[..., 1:7:2], fibres[..., 2:7:2])
    is_unknown = header.kind in _CURVED_SHELLS or header.code & _IN_MATERIAL_AXES
    return shell_stresses(labels, grids, fibres[:, :, 0, 0], plane, systems=UNKNOWN_AXES if is_unknown else 0)
