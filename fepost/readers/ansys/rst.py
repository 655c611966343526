"""From an Ansys results file to Results."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from fepost.arrays import Floats, Ints
from fepost.errors import InputError, damaged, located
from fepost.mesh.keys import distinct
from fepost.mesh.results import PLASTIC_STRAIN, PLASTIC_TENSOR, STRAIN, TEMPERATURE, Frame
from fepost.notices import Notice, void, void_at, warning
from fepost.readers.ansys.geometry import Geometry, Group, pointer, read_geometry
from fepost.readers.ansys.records import Records, joined
from fepost.readers.by_element import STRESS, ElementFrame, Item, Table, assembled, from_corners
from fepost.readers.dynamics import ModeFrame, response_frames
from fepost.readers.kinds import MEMBRANE, SHELL
from fepost.readers.labels import Labels
from fepost.readers.notes import NO_STATES
from fepost.readers.request import Reading, Request
from fepost.readers.source import Content
from fepost.readers.strains import TO_TENSOR_SHEAR
from fepost.tensors.components import in_global_axes

_STATIC, _MODAL, _HARMONIC, _TRANSIENT = 0, 2, 3, 4
_STRESS, _ELASTIC, _PLASTIC, _EULER, _NONLINEAR, _TEMPERATURE = 2, 5, 6, 9, 14, 16
"""The places of these records in an element's index."""
_ACCUMULATED_STRAIN = 3


def is_rst(content: Content) -> bool:
    return content[:4] == (100).to_bytes(4, "little") and content[8:12] == (12).to_bytes(4, "little")


def read_rst(path: Path, content: Content, request: Request) -> Reading:
    with located(path):
        return Reading(assembled(lambda: _items(Records(content), request), request.apart))


def _items(records: Records, request: Request) -> Iterator[Item]:
    header = records.integers(records.after(0), 80)
    analysis, count, is_complex = int(header[7]), int(header[8]), bool(header[32])
    if header[48] > header[2]:
        raise InputError("it is one part of a distributed run. Name the combined .rst file, which COMBINE makes.")
    geometry = read_geometry(records, pointer(header, 15, 46))
    yield geometry.model
    yield from geometry.unread
    halves, times = records.integers(pointer(header, 10, 40)), records.one(pointer(header, 11, 41))
    steps = records.integers(pointer(header, 12, 42))
    if not 0 <= count <= min(len(halves) // 2, len(times), len(steps) // 3) or not np.isfinite(times[:count]).all():
        raise damaged("its list of results is not as its header says")
    has_waves = False
    if header[20] > 1:
        has_waves = bool(pointer(header, 16, 43) and records.integers(pointer(header, 16, 43))[:count].any())
        yield _cyclic_notice(int(header[20]), has_waves)
    if analysis not in (_STATIC, _TRANSIENT):
        yield NO_STATES
        is_readable = analysis == _HARMONIC or (analysis == _MODAL and not is_complex)
        if not (request.dynamics and is_readable) or header[20] > 1:
            return
    order = Labels(records.integers(pointer(header, 13, 44), 1)).rows(geometry.model.mesh.element_ids)
    for number, start in enumerate(joined(halves[:count], halves[len(halves) // 2 :][:count]).tolist()):
        solution = records.integers(start, 150)
        place = int(steps[3 * number]), int(steps[3 * number + 1]), float(times[number])
        frame = Frame(*place)
        if analysis == _MODAL:
            frame = ModeFrame(*place, displacement=_mode_shape(records, header, start, solution, geometry))
        elif analysis == _HARMONIC:
            frame = response_frames(*place)[bool(solution[18])]
        tables: dict[str, list[Table]] = {STRESS: []}
        if offset := pointer(solution, 118) or int(solution[11]):
            of_elements = records.pointers(start + offset)
            if order.min() < 0 or order.max() >= len(of_elements):
                raise damaged("its elements are not those of its results")
            for group in geometry.groups:
                yield from _add_tables(
                    records, start + offset, of_elements[order], geometry, group, request, tables, header
                )
        if tables[STRESS]:
            yield ElementFrame(frame, tables)
        elif analysis in (_STATIC, _TRANSIENT):
            text = f"step {place[0]}: some of its results have no stresses. If they belong to the cycle, write them."
            yield warning("step-without-stress", text)


def _cyclic_notice(sectors: int, has_waves: bool) -> Notice:
    text = f"the model is one of {sectors} sectors, and its stresses are taken as they are stored."
    if has_waves:
        return void("cyclic-sector", f"{text} They are harmonics that Ansys must first add up. Solve the whole part.")
    return warning("cyclic-sector", f"{text} That is right if every sector has the same load.")


class _Elements:
    """The records of some elements in one frame."""

    def __init__(self, records: Records, starts: Ints) -> None:
        index = np.nan_to_num(records.many(starts, 26)[0]).clip(-(2**24), 2**31).astype(np.int64)
        self.records, self.starts, self.index = records, starts, np.pad(index, [(0, 0), (0, 26 - index.shape[1])])

    def read(self, kind: int) -> tuple[Floats, Ints]:
        """A negative entry stands for so many zeros."""
        entries = self.index[:, kind]
        stored, counts = self.records.many((self.starts + entries)[entries > 0])
        if len(stored) == len(entries):
            return stored, counts
        if -entries.min() > 2**16:
            raise damaged("an element has more values than any type")
        values, sizes = np.zeros((len(entries), max(stored.shape[1], -entries.min()))), -entries
        values[entries > 0, : stored.shape[1]], sizes[entries > 0] = stored, counts
        return values, sizes


def _add_tables(
    records: Records,
    start: int,
    offsets: Ints,
    geometry: Geometry,
    group: Group,
    request: Request,
    tables: dict[str, list[Table]],
    header: Ints,
) -> Iterator[Notice]:
    model, elements = geometry.model, group.elements[offsets[group.elements] > 0]
    own, kind = _Elements(records, start + offsets[elements]), model.kinds[model.kind_numbers[group.elements[0]]]
    if not own.index[:, _STRESS].any():
        return
    kinds = [_STRESS, _EULER, _PLASTIC, _NONLINEAR, _TEMPERATURE, *([_ELASTIC] if request.strains else [])]
    found, is_shell = {number: own.read(number) for number in kinds}, kind.family in (SHELL, MEMBRANE)
    first, batches = _batches(found)
    for batch, example in enumerate(first):
        rows = batches == batch if len(first) > 1 else slice(None)
        values = {number: data[rows, : sizes[example]] for number, (data, sizes) in found.items()}
        size = values[_STRESS].shape[1]
        if not size:
            continue
        # Files before version 14.5 add the principal stresses.
        width = 11 if not header[39] and size % (11 * group.written) == 0 else 6
        if size % (width * group.written):
            raise damaged(f"{kind.name} elements have {size} stresses each")
        count = size // (width * group.written)
        axes, is_local = _axes(values[_EULER], group)
        if count > 1 and not is_shell:
            text = f"{kind.name} elements have layers, of which only the two outer faces are evaluated."
            yield void_at(
                np.flatnonzero(model.mesh.nodes_of(np.isin(np.arange(len(offsets)), elements[rows]))),
                "inner-layers",
                text,
            )
        fields = _fields(values, count * group.written, width)
        for layer, places in _layers(group, count, is_shell):
            for name, field in fields.items():
                at_corners = field[:, places if field.shape[1] > 1 else 0 * places]
                if axes is not None and field.shape[2] == 6:
                    at_corners = in_global_axes(at_corners.reshape(-1, 6), axes).reshape(at_corners.shape)
                table = Table(elements[rows], at_corners, from_corners(kind.shape), layer, is_local)
                tables.setdefault(name, []).append(table)


def _batches(found: dict[int, tuple[Floats, Ints]]) -> tuple[Ints, Ints]:
    """Sort elements into batches whose records are equally long. Gives an example of each, and each one's batch."""
    varying = [sizes for _, sizes in found.values() if np.ptp(sizes)]
    return distinct(*varying) if varying else (np.zeros(1, np.int64), np.zeros(0, np.int64))


def _layers(group: Group, count: int, is_shell: bool) -> Iterator[tuple[int, Ints]]:
    """Give each layer's number, and the places of its corners in a record that has `count` sets of them."""
    corners = np.array(group.corners)
    if not is_shell:  # a layered solid has its bottom in the first set, and its top in the last
        yield 0, corners + (corners >= group.written // 2) * (count - 1) * group.written
        return
    faces = [k for k in range(count) if k % group.sides < 2 or count % group.sides]
    for layer, place in enumerate(faces, 1):
        yield layer, place * group.written + corners


def _fields(values: dict[int, Floats], points: int, width: int) -> dict[str, Floats]:
    """Give each field as (elements, points, components). A temperature has one point, or those of the corners."""

    def by_point(kind: int, least: int) -> Floats | None:
        own = values.get(kind)
        if own is None or own.shape[1] % points or own.shape[1] < least * points:
            return None
        return own.reshape(len(own), points, -1)

    found = {STRESS: values[_STRESS].reshape(-1, points, width)[..., :6]}
    elastic, plastic, nonlinear = by_point(_ELASTIC, 6), by_point(_PLASTIC, 7), by_point(_NONLINEAR, 4)
    if plastic is not None:
        found[PLASTIC_STRAIN] = plastic[..., 6:7]
        if nonlinear is not None:
            found[PLASTIC_STRAIN] = np.maximum(plastic[..., 6:7], nonlinear[..., [_ACCUMULATED_STRAIN]])
    if elastic is not None:
        found[PLASTIC_TENSOR] = TO_TENSOR_SHEAR * (0 * elastic if plastic is None else plastic)[..., :6]
        found[STRAIN] = TO_TENSOR_SHEAR * elastic[..., :6] + found[PLASTIC_TENSOR]
    if size := values[_TEMPERATURE].shape[1]:
        temperatures = values[_TEMPERATURE][..., np.newaxis]
        found[TEMPERATURE] = temperatures[:, :points] if size >= points else temperatures.max(axis=1, keepdims=True)
    return found


def _axes(angles: Floats, group: Group) -> tuple[Floats | None, np.ndarray | bool]:
    """Give the element's axes at each corner, if they are not the global ones.

    Any further angles are those of layers. The stresses of an element with turned layers count as in unknown axes.
    """
    if not angles.any():
        return None, False
    if not np.isfinite(angles).all() or angles.shape[1] < 3:
        raise damaged("an element's angles are no numbers")
    sets = group.written if group.has_corner_angles and angles.shape[1] >= 3 * group.written else 1
    at_corners = angles[:, : 3 * sets].reshape(-1, sets, 3)[:, np.array(group.corners) % sets]
    return _turned(at_corners.reshape(-1, 3)).transpose(0, 2, 1), np.asarray(angles[:, 3 * sets :].any(axis=1))


def _turned(angles: Floats) -> Floats:
    """Give the matrices whose columns are the axes, turned about z, then the new x, then the new y."""
    return np.asarray(Rotation.from_euler("ZXY", angles, degrees=True).as_matrix())


def _mode_shape(records: Records, header: Ints, start: int, solution: Ints, geometry: Geometry) -> Floats | None:
    """Give each node's displacement in global axes, if all nodes have one."""
    offset = pointer(solution, 104) or int(solution[10])
    freedoms = solution[20 : 20 + int(np.clip(solution[19], 0, 30))]
    labels = records.integers(pointer(header, 14, 45), 1)
    values = records.one(start + offset) if offset else np.zeros(0)
    rows = Labels(labels).rows(geometry.model.mesh.node_ids)
    if len(values) != len(labels) * len(freedoms) or not len(values) or rows.min() < 0:
        return None
    moved = values.reshape(len(labels), -1)[rows] @ (freedoms[:, np.newaxis] == np.arange(1, 4))
    moved[~(abs(moved) < 1e30)] = np.nan  # 2¹⁰⁰ marks a freedom that a node lacks
    return np.asarray(np.einsum("nij,nj->ni", _turned(np.nan_to_num(geometry.node_angles)), moved))
