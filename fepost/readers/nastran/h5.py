"""MSC Nastran's HDF5 results. A table has the rows of all cases, which it calls domains."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fepost.errors import InputError
from fepost.readers.by_element import Item
from fepost.readers.grids.hdf import hdf_kind
from fepost.readers.nastran import stresses
from fepost.readers.nastran.bulk import CARDS, NOT_READ, SYSTEMS, Bulk, grid_count
from fepost.readers.nastran.stresses import UNKNOWN_AXES, Case, NotRead, Stresses, nastran_items, shell_stresses
from fepost.readers.request import Request
from fepost.readers.source import Content

_SOLIDS, _CURVED_SHELLS = ("TETRA", "PENTA", "HEXA", "PYRAM", "PYRA"), ("QUAD8", "TRIA6")
_SHELLS = ("QUAD4", "QUAD_CN", "TRIA3", "QUADR", "TRIAR", *_CURVED_SHELLS)
_NO_PART = ("ELAS", "DAMP", "VISC", "BUSH", "GAP", "WELD", "FAST", "SEAM")


def is_nastran_hdf(content: Content) -> bool:
    return hdf_kind(content) == "Nastran"


def nastran_hdf_items(file: Any, _: Path, request: Request) -> Iterator[Item]:
    root = file["NASTRAN"]
    tables = root.get("RESULT/ELEMENTAL/STRESS")
    if not tables:
        raise InputError("it has no stresses. Add STRESS(PLOT,CORNER) = ALL to the case control, and solve again.")
    bulk = stresses.given_bulk(request) or _bulk(root.get("INPUT", {}))
    if not (bulk.grids and bulk.elements):
        raise InputError(stresses.NO_MESH)
    domains = {name: own["DOMAIN_ID"] for name, own in tables.items() if not name.startswith(_NO_PART)}
    cases: dict[Case, list[int]] = {}
    for row in root["RESULT/DOMAINS"][:]:
        approach, value = int(row["ANALYSIS"]), float(row["TIME_FREQ_EIGR"])
        value = math.sqrt(max(value, 0)) / (2 * math.pi) if approach == stresses.MODES else value
        case = Case(approach or stresses.STATIC, int(row["SUBCASE"]), value, int(row["MODE"]))
        if not ("RANDOM" in row.dtype.names and row["RANDOM"]) and any(row["ID"] in own for own in domains.values()):
            cases.setdefault(case, []).append(int(row["ID"]))

    def decoded(ids: list[int]) -> Iterator[Stresses | NotRead]:
        for name, own in domains.items():
            if len(rows := np.flatnonzero(np.isin(own, ids))):
                yield _table(name, tables[name][rows[0] : rows[-1] + 1][rows - rows[0]])

    return nastran_items(bulk, ((case, decoded(ids)) for case, ids in cases.items()), request.dynamics)


def _bulk(given: Any) -> Bulk:
    bulk = Bulk()
    if (grids := given.get("NODE/GRID")) is not None:
        bulk.grids.append(np.column_stack([grids["ID"], grids["CP"], grids["X"]]))
    for card in (*CARDS, *NOT_READ):
        if (own := given.get(f"ELEMENT/{card}")) is not None:
            rows, names = own[:], own.dtype.names
            nodes = (
                rows["G"]
                if "G" in names
                else np.column_stack([rows[k] for k in ("GA", "GB", "G1", "G2") if k in names])
            )
            properties = rows["PID"] if "PID" in names else 0 * rows["EID"]
            bulk.elements[card] = [
                np.column_stack([rows["EID"], properties, nodes[:, : grid_count(card)]]).astype(np.int64)
            ]
    for card in SYSTEMS:
        keys = ("G1", "G2", "G3") if card[4] == "1" else ("RID", *(point + axis for point in "ABC" for axis in "123"))
        for row in given.get(f"COORDINATE_SYSTEM/{card}", np.zeros(0))[:]:
            bulk.definitions[int(row["CID"])] = card, np.array([row[key] for key in keys], float)
    for row in given.get("PROPERTY/PSOLID", np.zeros(0))[:]:
        bulk.materials[int(row["PID"])] = int(row["MID"])
    for row in given.get("PROPERTY/PSHELL", np.zeros(0))[:]:
        bulk.thicknesses[int(row["PID"])] = float(row["T"])
    return bulk


def _table(name: str, rows: Any) -> Stresses | NotRead:
    kind, labels, names = name.removesuffix("_CPLX"), rows["EID"].astype(np.int64), rows.dtype.names

    def column(*keys: str) -> np.ndarray:
        key = next(key for key in keys if key in names or f"{key}R" in names)
        own = rows[key] if key in names else rows[f"{key}R"] + 1j * rows[f"{key}I"]
        return np.asarray(own.reshape(len(rows), -1)[:, 1 if "GRID" in names else 0 :])

    if kind not in (*_SOLIDS, *_SHELLS):
        return NotRead(f"elements in the table {name}", labels)
    grids = column("GRID").astype(np.int64) if "GRID" in names else None
    if kind in _SOLIDS:
        values = np.stack([column(key) for key in ("X", "Y", "Z", "TXY", "TYZ", "TZX")], axis=2)
        return Stresses(labels, grids, values[:, np.newaxis], rows["CID"].astype(np.int64))
    sides = [np.stack([column(f"X{k}"), column(f"Y{k}"), column(f"XY{k}", f"TXY{k}")], axis=2) for k in "12"]
    fibres = np.column_stack([column("FD1")[:, 0], column("FD2")[:, 0]])
    systems = UNKNOWN_AXES if kind in _CURVED_SHELLS else 0
    return shell_stresses(labels, grids, fibres, np.stack(sides, axis=1), systems=systems)
