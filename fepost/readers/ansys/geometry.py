"""The mesh and the named components of an .rst file. The places in its headers are those of Ansys's fdresu.inc."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError, damaged
from fepost.mesh.keys import distinct
from fepost.mesh.shapes import SHAPES
from fepost.readers.ansys.records import Records, joined
from fepost.readers.by_element import Unread
from fepost.readers.kinds import MEMBRANE, PLANE, SHELL, SOLID
from fepost.readers.labels import Labels
from fepost.readers.model import ElementBlock, Model, build_model
from fepost.readers.shaped import true_shapes

_TYPES = {
    **dict.fromkeys((45, 65, 185, 225), ("SOLID", "hex8", SOLID)),
    **dict.fromkeys((95, 186, 226), ("SOLID", "hex20", SOLID)),
    **dict.fromkeys((92, 187, 227, 291), ("SOLID", "tet10", SOLID)),
    **dict.fromkeys((42, 182, 222), ("PLANE", "quad4", PLANE)),
    **dict.fromkeys((82, 183, 223), ("PLANE", "quad8", PLANE)),
    **dict.fromkeys((43, 63, 181), ("SHELL", "quad4", SHELL)),
    **dict.fromkeys((93, 281), ("SHELL", "quad8", SHELL)),
    **{285: ("SOLID", "tet4", SOLID), 190: ("SOLSH", "hex8", SOLID), 2: ("PLANE", "tri6", PLANE)},
}
_NO_PART = {12, 14, 21, 27, 37, 39, 40, 52, *range(151, 157), *range(169, 180), 184, 200, 201, 214, 250, 251, 252}
"""Springs, masses, contact, loads and the like."""
_OTHERS = {**dict.fromkeys((3, 4, 44, 188, 189), "BEAM"), **dict.fromkeys((1, 8, 10, 180), "LINK")}
_OTHERS |= {288: "PIPE", 289: "PIPE", 290: "ELBOW", 208: "SHELL", 209: "SHELL", 50: "MATRIX"}
_MATERIAL, _TYPE, _REAL, _SECTION, _LABEL, _NODES = 0, 1, 2, 3, 8, 10
_AXISYMMETRIC, _PLANE_STRESS = (1,), (0, 3)


class Group(NamedTuple):
    """Elements of one type and one true shape."""

    elements: Ints
    """Rows of the model."""
    written: int
    """The corners that its records have."""
    corners: tuple[int, ...]
    """Those of them that it has."""
    has_corner_angles: bool
    """Whether its axes may be given at each corner."""
    sides: int
    """The places through each layer that a shell's records have: 2, or 3 with the middle last."""


class Geometry(NamedTuple):
    model: Model
    groups: list[Group]
    unread: list[Unread]
    node_angles: Floats
    """(nodes, 3), in degrees: those of the axes in which displacements are written."""


def pointer(header: Ints, low: int, high: int | None = None) -> int:
    return int(joined(header[low], header[low + 1 if high is None else high]))


def read_geometry(records: Records, at: int) -> Geometry:
    header = records.integers(at, 80)
    nodes = records.many(records.chain(pointer(header, 26) or int(header[8]), int(header[3])), 7)[0]
    start = pointer(header, 28) or int(header[10])
    elements = records.many(start + records.pointers(start), _NODES + 20)[0]
    if nodes.shape[1] < 7 or elements.shape[1] <= _NODES or not (abs(nodes[:, 0]) < 2**31).all():
        raise InputError("it has no mesh, or that is damaged. Write it again, with the geometry.")
    elements = np.pad(
        np.nan_to_num(elements).clip(0, 2**31).astype(np.int64), [(0, 0), (0, _NODES + 20 - elements.shape[1])]
    )
    labels, types = nodes[:, 0].astype(np.int64), _element_types(records, header)
    blocks, parts, unread, options = [], [], [], []
    for number in np.unique(elements[:, _TYPE]).tolist():
        if number not in types:
            raise damaged(f"it lacks the element type {number}")
        own, (routine, *keyopt) = elements[elements[:, _TYPE] == number], types[number][1:14].tolist()
        if routine not in _TYPES:
            rows = Labels(labels).rows(own[:, _NODES : _NODES + (2 if _OTHERS.get(routine) == "BEAM" else 20)].ravel())
            name = f"{_OTHERS.get(routine, 'type ')}{routine} elements"
            unread += [] if routine in _NO_PART else [Unread(name, rows[rows >= 0])]
            continue
        prefix, name, family = _TYPES[routine]
        shape = SHAPES["tri6" if routine == 183 and keyopt[0] == 1 else name]
        family = MEMBRANE if routine in (181, 281) and keyopt[0] == 1 else family
        options.append(keyopt[2] if family == PLANE else -1)
        for shaped in true_shapes(f"{prefix}{routine}", shape, family, own[:, _NODES : _NODES + len(shape.nodes)]):
            blocks.append(ElementBlock(shaped.kind.name, own[shaped.rows, _LABEL], shaped.nodes, shaped.kind))
            sides = 3 if routine in (181, 281) and keyopt[7] == 2 else 2
            has_corner_angles = shape.quadratic or family == SOLID or routine == 181
            parts.append((own[shaped.rows], len(shape.corners), shaped.corners, has_corner_angles, sides))
    model = build_model(
        labels, nodes[:, 1:4].copy(), blocks or [ElementBlock(own.name, labels[:0], labels[:0]) for own in unread]
    )
    kept = np.vstack([part[0] for part in parts])
    is_shell = model.in_family(SHELL, MEMBRANE)
    sections = distinct(kept[:, _MATERIAL], kept[:, _REAL] * is_shell, kept[:, _SECTION] * is_shell)[1]
    mesh = replace(
        model.mesh, axisymmetric=set(options) <= {*_AXISYMMETRIC}, plane_stress=set(options) <= {*_PLANE_STRESS}
    )
    node_sets, element_sets = _components(records, header)
    element_sets |= {f"MAT={own}": kept[kept[:, _MATERIAL] == own, _LABEL] for own in np.unique(kept[:, _MATERIAL])}
    model = replace(model, mesh=mesh, sections=sections).with_sets(node_sets, element_sets)
    groups = [Group(model.elements.rows(part[0][:, _LABEL]), *part[1:]) for part in parts]
    return Geometry(model, groups, unread, nodes[:, 4:])


def _element_types(records: Records, header: Ints) -> dict[int, Ints]:
    """Newer files list the numbers of the types, and then their pointers."""
    start = pointer(header, 20) or int(header[6])
    offsets = records.integers(records.after(start) if header[64] else start)
    found = [records.integers(start + offset, 14) for offset in offsets[offsets > 0].tolist()]
    return {int(own[0]): own for own in found}


def _components(records: Records, header: Ints) -> tuple[dict[str, Ints], dict[str, Ints]]:
    """Each has its kind, eight words of name, and labels. A negative one ends a range."""
    sets: dict[int, dict[str, Ints]] = {1: {}, 2: {}}
    for at in records.chain(pointer(header, 50), int(header[48])).tolist() if pointer(header, 50) else ():
        record = records.integers(at, 9)
        name, labels = record[1:9].astype(">i4").tobytes().decode("latin-1").split(" ")[0].strip("\0"), record[9:]
        ends = np.flatnonzero(labels[1:] < 0) + 1
        if (-labels[ends] - labels[ends - 1]).clip(0).sum() > len(records.words):
            raise damaged(f"the component {name!a} has more members than the model")
        if record[0] in sets and name:
            ranges = [np.arange(labels[end - 1], 1 - labels[end]) for end in ends]
            sets[int(record[0])][name] = np.concatenate([labels[labels > 0], *ranges])
    return sets[1], sets[2]
