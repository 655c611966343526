"""VMAP files. Their parts become instances, since they may use the same labels."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.mesh.extrapolation import fitted_to
from fepost.mesh.keys import distinct
from fepost.mesh.results import PLASTIC_STRAIN, TEMPERATURE, Frame
from fepost.mesh.shapes import SHAPES, Shape
from fepost.notices import void, warning
from fepost.readers.by_element import STRESS, ElementFrame, Item, Table, Unread, from_centre
from fepost.readers.grids.fields import ORDERS, stated_order
from fepost.readers.grids.hdf import hdf_kind
from fepost.readers.in_hdf import text_of
from fepost.readers.kinds import PLANE, SHELL, SOLID
from fepost.readers.model import ElementBlock, Model, build_model, keys
from fepost.readers.request import Request
from fepost.readers.shaped import kind_for
from fepost.readers.source import Content

_SHAPES = {"TRIANGLE": "tri", "QUAD": "quad", "TETRAHEDRON": "tet", "PYRAMID": "pyramid", "WEDGE": "wedge"}
_SHAPES |= {"HEXAHEDRON": "hex"}
_NODE, _ELEMENT, _POINT, _ELEMENT_NODE = 2, 3, 4, 6
_SCALARS = {"TEMPERATURE": TEMPERATURE, "NT11": TEMPERATURE, "PEEQ": PLASTIC_STRAIN}
_SCALARS |= {"EQUIVALENT_PLASTIC_STRAIN": PLASTIC_STRAIN}


def is_vmap(content: Content) -> bool:
    return hdf_kind(content) == "VMAP"


def vmap_items(file: Any, _: Path, request: Request) -> Iterator[Item]:
    root, name = file["VMAP"], request.options.field or "STRESS_CAUCHY"
    parts = sorted(root["GEOMETRY"], key=_in_natural_order)
    types = {int(row["myIdentifier"]): row for row in root["SYSTEM/ELEMENTTYPES"][:].ravel()}
    model, of_types, unread = _model(root, parts, types)
    yield model
    yield from unread
    is_by_pylife = "METADATA" in root["SYSTEM"] and "pyLife" in str(root["SYSTEM/METADATA"][:].tolist())
    order = ORDERS["abaqus" if is_by_pylife else "vtk"]
    if request.options.order is not None:
        order = stated_order(request.options.order, 6)  # type: ignore[assignment]
    elif is_by_pylife:
        yield warning("component-order", "pyLife's order xx,yy,zz,xy,xz,yz is assumed. If that is wrong, use --order.")
    for number, state in enumerate(sorted(root["VARIABLES"], key=_in_natural_order), 1):
        own, tables = root["VARIABLES"][state], {STRESS: list[Table]()}
        for part in (part for part in parts if part in own):
            for key, variable in own[part].items():
                field = STRESS if key.upper() == name.upper() else _SCALARS.get(key.upper())
                if field is None:
                    continue
                values = variable["MYVALUES"][:].astype(float)
                if values.shape[1:] != ((6,) if field == STRESS else (1,)):
                    raise InputError(f"{key} of {state} has {values.shape[1:]} components. Export a tensor of six.")
                values = values[:, np.argsort(order)] if field == STRESS else values
                found = _tables(root, model, of_types, types, parts.index(part), variable, values)
                if found is None:
                    yield void(
                        "elements-left-out", f"fepost does not know where the values of {key} lie in part {part}."
                    )
                tables.setdefault(field, []).extend(found or ())
        yield ElementFrame(Frame(1, number, float(own.attrs.get("MYTOTALTIME", 0))), tables)


def _in_natural_order(name: str) -> list[Any]:
    return [int(piece) if piece.isdigit() else piece for piece in re.split(r"([0-9]+)", name)]


def _shape(row: Any, nodes: int) -> Shape | None:
    """An exporter may give the elements of all parts the type of the first, so the number of nodes decides."""
    found = re.search(r"_([A-Z]+)_\d+$", text_of(row["myTypeName"]))
    return SHAPES.get(f"{_SHAPES.get(found[1])}{nodes}") if found else None


def _model(root: Any, parts: list[str], types: dict[int, Any]) -> tuple[Model, Ints, list[Unread]]:
    """Also give each element's type, and the elements of other shapes."""
    labels, points, blocks, kept, others = [], [], [], [], []
    sets: list[dict[str, Ints]] = [{}, {}]
    names = [text_of(root["GEOMETRY"][part].attrs.get("MYNAME", part)) for part in parts]
    names = names if len(set(names)) == len(names) else parts
    for number, part in enumerate(root["GEOMETRY"][own] for own in parts):
        labels.append(keys(number, part["POINTS/MYIDENTIFIERS"][:].ravel().astype(np.int64)))
        own = part["POINTS/MYCOORDINATES"][:]
        points.append(np.pad(own, [(0, 0), (0, 3 - own.shape[1])]))
        elements = part["ELEMENTS/MYELEMENTS"][:].ravel()
        counts = np.array([len(own) for own in elements["myConnectivity"]])
        for kind, count in np.unique(np.column_stack([elements["myElementType"], counts]), axis=0).tolist():
            rows, shape = elements[(elements["myElementType"] == kind) & (counts == count)], _shape(types[kind], count)
            name = text_of(types[kind]["myTypeName"])
            nodes = keys(number, np.stack(rows["myConnectivity"]).astype(np.int64))
            if shape is None:
                others.append((name, nodes.ravel()))
                continue
            family = SOLID if shape.dimension == 3 else PLANE if "_2D_" in name else SHELL
            ids = keys(number, rows["myIdentifier"].astype(np.int64))
            blocks.append(ElementBlock(name, ids, nodes, kind_for(name, shape, family)))
            kept.append(rows)
        for listed in part.get("GEOMETRYSETS", {}).values():
            name = f"{names[number]}." * (len(parts) > 1) + text_of(listed.attrs["MYSETNAME"])
            if listed.attrs.get("MYSETINDEXTYPE", 1) == 1 and listed.attrs["MYSETTYPE"] in (0, 1):
                sets[listed.attrs["MYSETTYPE"]][name] = keys(
                    number, listed["MYGEOMETRYSETDATA"][:].ravel().astype(np.int64)
                )
    model = build_model(np.concatenate(labels), np.vstack(points), blocks, names if len(parts) > 1 else ())
    materials, of_types = (np.concatenate([rows[key] for rows in kept]) for key in ("myMaterialType", "myElementType"))
    model = replace(model, sections=distinct(model.sections, materials)[1]).with_sets(*sets)
    return model, of_types, [Unread(f"{name} elements", model.nodes.rows(nodes).clip(0)) for name, nodes in others]


def _tables(
    root: Any, model: Model, of_types: Ints, types: dict[int, Any], part: int, variable: Any, values: Floats
) -> list[Table] | None:
    location, mesh = int(variable.attrs["MYLOCATION"]), model.mesh
    in_part = np.flatnonzero((0 * of_types if mesh.element_instances is None else mesh.element_instances) == part)
    ids = keys(part, variable["MYGEOMETRYIDS"][:].ravel().astype(np.int64)) if "MYGEOMETRYIDS" in variable else None
    is_local = int(variable.attrs.get("MYCOORDINATESYSTEM", -1)) > 1
    if location == _NODE:
        at_nodes = np.full((len(mesh.points), values.shape[1]), np.nan)
        instances = 0 * mesh.node_ids if mesh.node_instances is None else mesh.node_instances
        rows = np.flatnonzero(instances == part) if ids is None else model.nodes.rows(ids)
        if rows.min(initial=0) < 0:
            return None
        at_nodes[rows] = values
        values = at_nodes[mesh.connectivity[mesh.places_of(in_part)]]
        ids, location = None, _ELEMENT_NODE
    elements = in_part if ids is None else model.elements.rows(ids)
    if elements.min(initial=0) < 0 or location not in (_ELEMENT, _POINT, _ELEMENT_NODE):
        return None
    batches, counts = [], np.zeros(len(elements), np.int64)
    first, numbers = distinct(of_types[elements], model.kind_numbers[elements])
    for number, example in enumerate(elements[first]):
        kind = model.kinds[model.kind_numbers[example]]
        matrix: Floats | None = np.eye(len(kind.shape.nodes)) if location == _ELEMENT_NODE else from_centre(kind.shape)
        if location == _POINT:
            matrix = _from_points(root, types[of_types[example]], kind.shape)
        if matrix is None:
            return None
        batches.append((numbers == number, matrix, kind.family == SHELL))
        counts[numbers == number] = matrix.shape[1]
    if counts.sum() != len(values):
        return None
    starts, tables = np.cumsum(counts) - counts, []
    for chosen, weights, is_shell in batches:
        own = values[starts[chosen, np.newaxis] + np.arange(weights.shape[1])]
        whole = ~np.any(np.isnan(own).all(axis=2), axis=1)
        tables.append(Table(elements[chosen][whole], own[whole], weights, int(is_shell), is_local or is_shell))
    return tables


def _from_points(root: Any, kind: Any, shape: Shape) -> Floats | None:
    """The points run from −1 to 1, but from 0 to 1 in a triangle or a tetrahedron."""
    rules = root["SYSTEM/INTEGRATIONTYPES"][:].ravel() if "INTEGRATIONTYPES" in root["SYSTEM"] else ()
    rule = next((own for own in rules if own["myIdentifier"] == kind["myIntegrationType"]), None)
    if rule is None or rule["myDimension"] != shape.dimension or shape.name.startswith("pyramid"):
        return None
    points = np.pad(np.reshape(rule["myAbscissas"], (-1, shape.dimension)), [(0, 0), (0, 3 - shape.dimension)])
    on_cube = {"quad": [0, 1], "hex": [0, 1, 2], "wedge": [2]}.get(shape.name.rstrip("0123456789"), [])
    points[:, on_cube] = (points[:, on_cube] + 1) / 2
    return fitted_to(shape, points)
