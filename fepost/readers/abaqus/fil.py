"""From an Abaqus results file (.fil) to Results."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError, located
from fepost.mesh.keys import distinct
from fepost.mesh.results import PLASTIC_STRAIN, PLASTIC_TENSOR, STRAIN, TEMPERATURE, Frame, frame_kind
from fepost.notices import warning
from fepost.readers.abaqus.fil_model import described_by, fil_model
from fepost.readers.abaqus.fil_words import BLOCK_MARK, Records, read_records
from fepost.readers.assembly import assemble
from fepost.readers.dynamics import ModeFrame, response_frames, six
from fepost.readers.model import Model
from fepost.readers.notes import perturbation_notices, rotation_notices
from fepost.readers.request import Reading, Request
from fepost.readers.samples import CENTROID, ELEMENT_NODE, GLOBAL, NODE, POINT, UNSTATED, SampledFrame, Samples, Strains
from fepost.readers.scalars import Scalars
from fepost.readers.source import Content
from fepost.readers.strains import TO_TENSOR_SHEAR
from fepost.tensors.components import in_global_axes

HEADER, STRESS, DIRECTIONS, REQUEST, MODE, INCREMENT, INCREMENT_END = 1, 11, 85, 1911, 1980, 2000, 2001

TEMPERATURE_AT_POINT, PLASTIC_STRAINS, EQUIVALENT_PLASTIC_STRAIN, TEMPERATURE_AT_NODE = 2, 22, 73, 201

_STRAINS = {STRAIN: (21, 89, 90), PLASTIC_TENSOR: (PLASTIC_STRAINS,)}
"""The keys of E, LE and NE, of which the first that a file has is read, and that of PE."""

_POSITIONS = {0: POINT, 1: CENTROID, 2: ELEMENT_NODE, 4: NODE}  # 3 is rebar
_SHEARS = (3, 5, 4)  # 12, 13, 23
# Procedure keys: frequency and buckling; response spectrum, steady-state and random response.
_NOT_STATES = (41, 42, 47, 91, 93, 94, 95, 98)
_EIGENFREQUENCY, _STEADY_STATE, _DISPLACEMENT = 41, (93, 95, 98), 101
_ADD_STRESS = 'Add "*EL FILE, DIRECTIONS=YES" with "S" to each step and solve again.'
_CUT = "it is cut short or damaged: the solver is still running or stopped early, or the copy is incomplete."


def is_fil(content: Content) -> bool:
    binary = content[:4] == BLOCK_MARK and content[12:16] == (1921).to_bytes(4, "little")
    return binary or re.match(rb"\s*\*I [12]\d\d?I 4(19\d\d|2000)", content[:200]) is not None


def read_fil(path: Path, content: Content, request: Request) -> Reading:
    records = read_records(content)
    starts, ends = np.flatnonzero(records.keys == INCREMENT), np.flatnonzero(records.keys == INCREMENT_END)
    whole = records.whole and len(ends) > 0 and ends[-1] == len(records.keys) - 1
    frames: list[SampledFrame] = []
    scalars: list[list[Scalars]] = []
    strains: list[Strains] = []
    left_out, directions, has_base_state = set(), [], False
    with located(path):
        for start in starts[starts < ends.max(initial=-1)]:
            inside = np.arange(start, ends[np.searchsorted(ends, start)])
            procedure, step, increment, perturbation = records.integers(start, 4, 4).tolist()
            has_base_state |= not perturbation and procedure not in _NOT_STATES
            if procedure in _NOT_STATES or (records.keys[inside] == MODE).any():
                left_out.add(step)
                for own in _dynamic_frames(records, inside, len(frames) + 1) if request.dynamics else ():
                    frames.append(own)
                    scalars.append([])
                    strains.append({})
            elif tables := list(fil_tables(records, inside, len(frames) + 1)):
                time = float(records.reals(inside[:1], 0)[0])
                frames.append((Frame(step, increment, time, frame_kind(has_base_state and bool(perturbation))), tables))
                scalars.append(list(_scalars(records, inside)))
                strains.append(_strains(records, inside, len(frames)) if request.strains else {})
                directions.append(inside[records.keys[inside] == DIRECTIONS])
    notes = [
        warning("steps-left-out", f"step {step}: left out, as mode shapes and spectra are not states of load.")
        for step in sorted(left_out)
    ]
    if not frames:
        cause = (f"{_CUT} " if not whole else "") + "".join(f"{note} " for note in notes)
        raise InputError(f"{path}: {cause}It has no stresses. {_ADD_STRESS}")
    notes += perturbation_notices(frame for frame, _ in frames)
    notes += rotation_notices(_greatest_turn(records, directions))

    deck = request.deck
    with located(path):
        model, named = fil_model(records, starts[0]), None
        frames = [(_with_shape_on(model, frame), tables) for frame, tables in frames]
        if deck:
            model, named = described_by(model, deck)
        elif any(len(rows) < len(model.mesh.types) for rows in model.mesh.element_sets.values()):
            text = (
                "it does not name materials. If there are several, add --mesh, so that their stresses are kept apart."
            )
            notes.append(warning("materials-unknown", text))
        results = assemble(frames, model, request.apart, scalars=scalars, strains=strains)
    if named:
        body = replace(results.sites.body, node_ids=named.node_ids[results.sites.nodes])
        results = replace(results, mesh=named, sites=results.sites._replace(body=body))
    return Reading(replace(results, notices=(*notes, *results.notices)), None if whole else f"{path}: {_CUT}")


def _dynamic_frames(records: Records, inside: Ints, number: int) -> Iterator[SampledFrame]:
    """Give the modes of one increment, or the two parts of its harmonic response."""
    procedure, step, increment = records.integers(inside[0], 4, 3).tolist()
    if procedure in _STEADY_STATE:
        frames = response_frames(step, increment, float(records.reals(inside[:1], 9)[0]))
        for part, frame in enumerate(frames):
            if tables := list(fil_tables(records, inside, number, part=part)):
                yield frame, tables
    starts = inside[records.keys[inside] == MODE] if procedure == _EIGENFREQUENCY else inside[:0]
    for start, end in zip(starts, [*starts[1:], inside[-1] + 1], strict=False):
        count = int(np.clip(records.lengths[start] - 1, 1, 15))
        eigenvalue, mass, _, *pairs = np.append(records.reals(np.array([start]), 1, count), [np.nan] * 2)
        moved = np.flatnonzero(records.keys[start:end] == _DISPLACEMENT) + start
        shape = np.column_stack([records.integers(moved, 0), records.reals(moved, 1, 3)])
        shape[records.lengths[moved] < 4, 3] = 0
        mode = ModeFrame(
            step,
            int(records.integers(start, 0).item()),
            math.sqrt(max(eigenvalue, 0.0)) / (2 * math.pi),
            participation=six(pairs[::2]) if count > 3 else None,
            generalised_mass=float(mass) if mass > 0 else None,
            displacement=shape if len(moved) else None,
        )
        if tables := list(fil_tables(records, np.arange(start, end), number)):
            yield mode, tables


def _with_shape_on(model: Model, frame: Frame) -> Frame:
    """Turn a mode's rows of label and displacement into a displacement for each node."""
    if not isinstance(frame, ModeFrame) or frame.displacement is None:
        return frame
    moved, rows = np.full(model.mesh.points.shape, np.nan), model.nodes.rows(frame.displacement[:, 0].astype(np.int64))
    moved[rows[rows >= 0]] = frame.displacement[rows >= 0, 1:]
    return replace(frame, displacement=moved)


def fil_tables(
    records: Records, inside: Ints, frame: int, key: int = STRESS, part: int | None = None
) -> Iterator[Samples]:
    """The stresses among these records, or the strains with another key.

    Each follows the header of its point, which follows that of its request.
    A complex stress has its real components, which are `part` 0, and then its imaginary ones.
    """
    keys = records.keys[inside]
    header, request = (np.maximum.accumulate(np.where(keys == own, inside, inside[0])) for own in (HEADER, REQUEST))
    directions = np.zeros(len(inside), np.int64)
    directions[header[keys == DIRECTIONS] - inside[0]] = inside[keys == DIRECTIONS]
    stresses, header, request = inside[keys == key], header[keys == key], request[keys == key]
    if ((records.keys[header] != HEADER) | (records.lengths[header] < 7)).any():
        raise InputError(
            f"frame {frame} has a stress without the header of its point: the file is damaged. Copy it again."
        )
    attributes = records.integers(header, 0, 7)
    first, numbers = distinct(request, attributes[:, 3], attributes[:, 5], attributes[:, 6])
    for number, example in enumerate(first):
        own = np.flatnonzero(numbers == number)
        label, place, layer = attributes[own, :3].T
        location, _, direct, shear = attributes[example, 3:]
        if location not in _POSITIONS:
            continue
        lengths = records.lengths[stresses[own]] - 3 * (key == PLASTIC_STRAINS)
        if not (
            0 <= direct <= 3 and 0 <= shear <= 3 and (lengths == (direct + shear) * (1 if part is None else 2)).all()
        ):
            raise InputError(
                f"frame {frame}: the stresses of element {label[0]} do not match their header. Copy the file again."
            )
        stress = np.zeros((len(own), 6))
        start = (part or 0) * (direct + shear)
        stress[:, [*range(direct), *_SHEARS[:shear]]] = records.reals(stresses[own], start, direct + shear)
        if key != STRESS:
            stress *= TO_TENSOR_SHEAR
        axes = directions[header[own] - inside[0]]
        if axes.any():
            with np.errstate(all="ignore"):
                stress[axes > 0] = in_global_axes(stress[axes > 0], _axes(records, axes[axes > 0]))
        if not np.isfinite(stress).all():
            bad = label[np.isfinite(stress).all(axis=1).argmin()]
            raise InputError(
                f"frame {frame} has NaN or a damaged number at label {bad}. Check the solver's run, and copy it again."
            )
        position = _POSITIONS[location]
        element, place = (0, label) if position == NODE else (label, place * (position != CENTROID))
        region = records.text(request[example], 1, 2)
        yield Samples(position, stress, element, place, layer, np.where(axes > 0, GLOBAL, UNSTATED), region=region)


def _strains(records: Records, inside: Ints, frame: int) -> Strains:
    present = {name: [key for key in keys if key in records.keys[inside]] for name, keys in _STRAINS.items()}
    return {name: list(fil_tables(records, inside, frame, keys[0])) for name, keys in present.items() if keys}


def _scalars(records: Records, inside: Ints) -> Iterator[Scalars]:
    """The equivalent plastic strains and the temperatures among these records."""
    keys = records.keys[inside]
    if len(own := inside[keys == TEMPERATURE_AT_NODE]):
        yield Scalars(TEMPERATURE, records.reals(own, 1), records.integers(own, 0), True)
    # The equivalent strain follows the components of PE, and a flag and the magnitude follow it.
    kinds = (
        (TEMPERATURE_AT_POINT, TEMPERATURE, 1),
        (EQUIVALENT_PLASTIC_STRAIN, PLASTIC_STRAIN, 1),
        (PLASTIC_STRAINS, PLASTIC_STRAIN, 3),
    )
    for key, name, from_end in kinds:
        if (keys == key).any():
            own, headers = (
                inside[keys == key],
                np.maximum.accumulate(np.where(keys == HEADER, inside, inside[0]))[keys == key],
            )
            values = records.reals(own, np.maximum(records.lengths[own] - from_end, 0))
            at_nodes = np.array([_POSITIONS.get(place) == NODE for place in range(6)]).take(
                records.integers(headers, 3), mode="clip"
            )
            for chosen, is_nodal in ((at_nodes, True), (~at_nodes, False)):
                if chosen.any():
                    yield Scalars(name, values[chosen], records.integers(headers[chosen], 0), is_nodal)


def _greatest_turn(records: Records, directions: list[Ints]) -> float:
    """Find how far some points' local axes turn, from the first frame to any other that lists as many."""
    some = [own[:: len(own) // 2000 + 1] for own in directions if len(own) == len(directions[0]) > 0]
    with np.errstate(all="ignore"):
        axes = [_axes(records, own) for own in some]
        cosines = [(np.sum(own * axes[0], axis=(1, 2)) - 1) / 2 for own in axes]
    return float(np.arccos(np.clip(np.nan_to_num(cosines, nan=1).min(initial=1), -1, 1)))


def _axes(records: Records, directions: Ints) -> Floats:
    """Give the local axes (n, 3, 3), as rows. A record has the first two; they are NaN unless at right angles."""
    two = records.reals(directions, 0, 6).reshape(-1, 2, 3)
    plane = records.lengths[directions] == 4
    two[plane] = np.pad(two[plane].reshape(-1, 6)[:, :4].reshape(-1, 2, 2), [(0, 0), (0, 0), (0, 1)])
    axes = np.concatenate([two, np.cross(two[:, :1], two[:, 1:])], axis=1)
    axes[~(np.abs(axes @ axes.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2)) < 1e-3)] = np.nan
    return axes
