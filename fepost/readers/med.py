"""MED files, as code_aster writes them. Arrays are stored component by component."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError, unknown
from fepost.mesh.extrapolation import fitted_to
from fepost.mesh.results import Frame
from fepost.mesh.shapes import SHAPES, Shape
from fepost.notices import warning
from fepost.readers.by_element import STRESS, ElementFrame, Item, Table, Unread
from fepost.readers.grids.hdf import hdf_kind
from fepost.readers.in_hdf import text_of
from fepost.readers.kinds import PLANE, SHELL, SOLID
from fepost.readers.model import ElementBlock, Model, build_model
from fepost.readers.request import Request
from fepost.readers.shaped import kind_for
from fepost.readers.source import Content

_HEXA, _PENTA = [0, 3, 2, 1, 4, 7, 6, 5, 11, 10, 9, 8, 15, 14, 13, 12, 16, 19, 18, 17], [0, 2, 1, 3, 5, 4]
_PENTA += [8, 7, 6, 11, 10, 9, 12, 14, 13]
_TETRA, _PYRAMID = [0, 2, 1, 3, 6, 5, 4, 7, 9, 8], [0, 3, 2, 1, 4, 8, 7, 6, 5, 9, 12, 11, 10]
_TYPES = {
    **{"TR3": "tri3", "TR6": "tri6", "TR7": "tri6", "QU4": "quad4", "QU8": "quad8", "QU9": "quad8"},
    **{"TE4": "tet4", "T10": "tet10", "PY5": "pyramid5", "P13": "pyramid13"},
    **{"PE6": "wedge6", "P15": "wedge15", "P18": "wedge15", "HE8": "hex8", "H20": "hex20", "H27": "hex20"},
}
_ORDERS = {"hex": _HEXA, "wedge": _PENTA, "tet": _TETRA, "pyramid": _PYRAMID}
"""MED goes round a solid's base the other way."""
_COMPONENTS = ("SIXX", "SIYY", "SIZZ", "SIXY", "SIYZ", "SIXZ")
_BEST_FIRST = ("SIGM_ELNO", "SIEF_ELNO", "SIGM_ELGA", "SIEF_ELGA", "SIGM_NOEU", "SIEF_NOEU")


class _Cells(NamedTuple):
    """The elements of one type."""

    nodes: Ints
    """(elements, nodes), counted from 1 and in MED's order."""
    labels: Ints
    families: Ints


class _Values(NamedTuple):
    """A field on some elements of one type, or on some nodes."""

    where: str
    """MAI for Gauss points, or NOE."""
    kind: str
    """Empty for nodes."""
    rows: Ints
    values: Floats
    """(rows, points, 6)"""
    points: str


def is_med(content: Content) -> bool:
    return hdf_kind(content) == "MED"


def med_items(file: Any, _: Path, request: Request) -> Iterator[Item]:
    name = _field_name(file, request.options.field)
    field = file["CHA"][name]
    mesh_name = text_of(field.attrs["MAI"])
    meshes = file["ENS_MAA"][mesh_name]
    if "MAI" not in (mesh := meshes if "NOE" in meshes else meshes[min(meshes)]):
        raise InputError("it has no elements. Print the mesh with the results.")
    cells, start = {}, 1
    for kind, own in mesh["MAI"].items():
        count = int(own["NOD"].attrs["NBR"])
        families = own["FAM"][:] if "FAM" in own else np.zeros(count, np.int64)
        labels = own["NUM"][:] if "NUM" in own else start + np.arange(count)
        cells[kind] = _Cells(own["NOD"][:].reshape(-1, count).T.astype(np.int64), labels.astype(np.int64), families)
        start += count
    points = mesh["NOE/COO"][:].reshape(int(meshes.attrs.get("ESP", meshes.attrs["DIM"])), -1).T
    steps = sorted(field.values(), key=lambda step: (int(step.attrs["NDT"]), int(step.attrs["NOR"])))
    bearing = _bearing(cells, [own for step in steps for own in _values(file, field, step, cells, len(points), False)])
    model = _model(file, mesh, mesh_name, np.pad(points, [(0, 0), (0, 3 - points.shape[1])]), cells, bearing)
    yield model
    for kind in bearing.keys() - _TYPES.keys():
        yield Unread(f"elements of the type {kind}", np.unique(cells[kind].nodes[bearing[kind]]) - 1)
    if any(len(rows) < len(model.mesh.types) for rows in model.mesh.element_sets.values()):
        text = (
            "it does not name materials. If there are several, give each a [[region]], so that their stresses "
            "are kept apart."
        )
        yield warning("materials-unknown", text)
    for number, step in enumerate(steps, 1):
        values = _values(file, field, step, cells, len(points), True)
        tables = [table for own in values for table in _tables(file, model, cells, bearing, own)]
        time = float(step.attrs["PDT"])
        yield ElementFrame(Frame(1, number, time), {STRESS: tables})


def _names(field: Any) -> list[str]:
    names = field.attrs["NOM"]
    text = names if isinstance(names, str) else bytes(names).decode("latin-1")
    return [text[16 * k : 16 * k + 16].strip(" \0").upper() for k in range(int(field.attrs["NCO"]))]


def _field_name(file: Any, stated: str | None) -> str:
    """Take the stress at the elements' nodes before that at Gauss points, and that before the mean at the nodes."""
    names = [str(name) for name, own in file.get("CHA", {}).items() if {"SIXX", "SIYY", "SIXY"} <= set(_names(own))]
    if stated is not None:
        names, known = [name for name in names if name.upper().endswith(stated.upper())], names
        if not names:
            raise unknown("stress field", stated, known)
    if not names:
        raise InputError("it has no stresses. Compute SIGM_ELNO with CALC_CHAMP, and print it with IMPR_RESU.")
    if len({re.sub(r"SI(GM|EF)_\w{4}$", "", name) for name in names}) > 1:
        raise InputError(f"it has several results: {', '.join(names)}. Choose one with --field (in a job: field).")
    return min(names, key=lambda name: _BEST_FIRST.index(name[-9:]) if name[-9:] in _BEST_FIRST else 0)


def _values(
    file: Any, field: Any, step: Any, cells: dict[str, _Cells], nodes: int, is_whole: bool
) -> Iterator[_Values]:
    """A profile lists the elements or the nodes that have values. Without `is_whole`, only those are given."""
    names = _names(field)
    for entity, profiles in step.items():
        where, _, kind = entity.partition(".")
        for profile, own in profiles.items():
            every = len(cells[kind].labels) if kind else nodes
            is_part = profile in file.get("PROFILS", ())
            rows = file["PROFILS"][profile]["PFL"][:].astype(np.int64) - 1 if is_part else np.arange(every)
            if rows.min() < 0 or rows.max() >= every:
                raise IndexError(f"the profile {profile} lies outside the mesh")
            values = np.zeros((len(rows), own["CO"].size // len(names) // len(rows) * is_whole, 6))
            if is_whole:
                stored = own["CO"][:].reshape(len(names), len(rows), -1)
                needed = _COMPONENTS if kind and SHAPES[_TYPES.get(kind, "tri3")].dimension == 3 else ()
                if lacking := [name for name in needed if name not in names]:
                    raise InputError(f"its stress lacks {', '.join(lacking)}. Print all components.")
                for place, name in enumerate(_COMPONENTS):
                    values[..., place] = stored[names.index(name)] if name in names else 0
            yield _Values(where, kind, rows, values, text_of(own.attrs.get("GAU", "")))


def _bearing(cells: dict[str, _Cells], listed: list[_Values]) -> dict[str, Ints]:
    """Find the elements that have a stress. Others are faces and edges for loads."""
    found: dict[str, Ints] = {}
    for own in listed:
        if own.kind:
            found[own.kind] = np.union1d(found.get(own.kind, own.rows), own.rows)
    if found:
        return found
    most = max((SHAPES[_TYPES[kind]].dimension for kind in cells if kind in _TYPES), default=0)
    return {
        kind: np.arange(len(own.labels))
        for kind, own in cells.items()
        if kind in _TYPES and SHAPES[_TYPES[kind]].dimension == most
    }


def _order(shape: Shape) -> list[int]:
    return _ORDERS.get(shape.name.rstrip("0123456789"), list(range(8)))[: len(shape.nodes)]


def _model(
    file: Any, mesh: Any, name: str, points: Floats, cells: dict[str, _Cells], bearing: dict[str, Ints]
) -> Model:
    """Labels are the positions in the file, counted from 1, unless it has numbers of its own."""
    labels = mesh["NOE/NUM"][:].astype(np.int64) if "NUM" in mesh["NOE"] else np.arange(len(points)) + 1
    is_plane = int(file["ENS_MAA"][name].attrs.get("ESP", 3)) == 2
    blocks, families = [], []
    for kind, rows in bearing.items():
        shape = SHAPES[_TYPES.get(kind, "line2")]
        family = SOLID if shape.dimension == 3 else PLANE if is_plane else SHELL
        nodes = labels[cells[kind].nodes[rows][:, _order(shape) if kind in _TYPES else slice(None)] - 1]
        blocks.append(
            ElementBlock(
                kind, cells[kind].labels[rows], nodes, kind_for(kind, shape, family) if kind in _TYPES else None
            )
        )
        families += [cells[kind].families[rows]] if kind in _TYPES else []
    model = build_model(labels, points, blocks)
    node_sets, element_sets = dict[str, Ints](), dict[str, Ints]()
    of_nodes = mesh["NOE/FAM"][:] if "FAM" in mesh["NOE"] else 0 * labels
    for group, numbers in _groups(file, name).items():
        own = [np.isin(each.families, numbers) for each in cells.values()]
        element_sets[group] = model.mesh.element_ids[np.isin(np.concatenate(families), numbers)]
        on_faces = [each.nodes[chosen].ravel() - 1 for each, chosen in zip(cells.values(), own, strict=True)]
        rows = np.concatenate(
            [np.flatnonzero(np.isin(of_nodes, numbers)), *([] if len(element_sets[group]) else on_faces)]
        )
        node_sets[group] = labels[rows]
    return model.with_sets(node_sets, element_sets)


def _groups(file: Any, mesh: str) -> dict[str, list[int]]:
    """Give the families that make up each group."""
    found: dict[str, list[int]] = {}
    for entity in ("ELEME", "NOEUD"):
        for family in file.get(f"FAS/{mesh}/{entity}", {}).values():
            for name in family["GRO/NOM"][:] if "GRO" in family else ():
                found.setdefault(text_of(name), []).append(int(family.attrs["NUM"]))
    return found


def _tables(
    file: Any, model: Model, cells: dict[str, _Cells], bearing: dict[str, Ints], own: _Values
) -> Iterator[Table]:
    if not own.kind:
        at_nodes = np.full((len(model.mesh.points), 6), np.nan)
        at_nodes[own.rows] = own.values[:, 0]
        for kind, rows in bearing.items():
            values = at_nodes[cells[kind].nodes[rows] - 1]
            whole = ~np.isnan(values).any(axis=(1, 2))
            yield from _tables(file, model, cells, bearing, _Values("NOE", kind, rows[whole], values[whole], ""))
        return
    if own.kind not in _TYPES or not len(own.rows):
        return
    shape, elements = SHAPES[_TYPES[own.kind]], model.elements.rows(cells[own.kind].labels[own.rows])
    count, written = own.values.shape[1], cells[own.kind].nodes.shape[1]
    if own.where == "NOE":
        layers, matrix = max(count // written, 1), np.eye(written)[_order(shape)]
    elif count == 1:
        layers, matrix = 1, np.ones((len(shape.nodes), 1))
    else:
        layers, matrix = _from_gauss_points(file["GAUSS"][own.points], shape, written)
    is_shell = model.kinds[model.kind_numbers[elements[0]]].family == SHELL
    for layer in range(layers):
        yield Table(elements, own.values[:, layer::layers], matrix, layer + is_shell, is_shell)


def _from_gauss_points(rule: Any, shape: Shape, written: int) -> tuple[int, Floats]:
    """The file has its own element's corners beside its points, which gives the points in ours.

    A shell lists each point once for every place through its thickness. Gives the number of those, too.
    """
    size, count = len(shape.corners), int(rule.attrs["NBR"])
    corners = rule["COO"][:].reshape(-1, written).T[_order(shape)[:size]]
    points = rule["GAU"][:].reshape(-1, count).T
    layers = int(np.argmin([*(points == points[0]).all(axis=1), False]))
    mapping = np.linalg.lstsq(np.column_stack([corners, np.ones(size)]), shape.nodes[:size], rcond=None)[0]
    return layers, fitted_to(shape, np.column_stack([points, np.ones(count)])[::layers] @ mapping)
