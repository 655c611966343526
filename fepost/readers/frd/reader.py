"""From an .frd file to Results."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, unknown
from fepost.execution.store import FrameStack, fits, pieces
from fepost.mesh.mesh import Mesh, offsets_of
from fepost.mesh.results import PLASTIC_STRAIN, STRAIN, TEMPERATURE, Results, Sites, frame_kind
from fepost.notices import Notice, texts, void_at
from fepost.readers.dynamics import is_state
from fepost.readers.frd.contents import Contents, ResultBlock, scan
from fepost.readers.frd.cursor import Cursor, Fault
from fepost.readers.frd.elements import NODE_COUNTS, VTK_TYPES, put_in_vtk_order
from fepost.readers.frd.modes import described_modes, dynamic_blocks
from fepost.readers.frd.rotation import greatest_turn
from fepost.readers.frd.steps import load_states, steps_without_stress
from fepost.readers.frd.with_deck import WITHOUT_BENDING, described_by
from fepost.readers.labels import Labels
from fepost.readers.model import Model
from fepost.readers.names import stated_components
from fepost.readers.notes import FOR_MODES, perturbation_notices, rotation_notices
from fepost.readers.request import Reading, Request
from fepost.readers.scalars import named_field
from fepost.readers.source import Content
from fepost.tensors.components import COMPONENTS

_ADD_STRESS = 'Add "*EL FILE" with "S" to each step and solve again.'
_SCALARS = {"PE": PLASTIC_STRAIN, "NDTEMP": TEMPERATURE}
_STRAINS = ("MESTRAIN", "TOSTRAIN")
_SOLVE_AGAIN = "Check the solver's messages, and solve or copy it again."


def is_frd(content: Content) -> bool:
    return re.match(rb"\s*?( {4}(1[CUP]|2C)|  100C)", content[:4096]) is not None


def read_frd(path: Path, content: Content, request: Request) -> Reading:
    cursor = Cursor(content)
    contents = scan(cursor)
    source, stated = (request.options.field or "STRESS").upper(), stated_components(request.options.components)
    if request.options.field is not None and not any(block.name == source for block in contents.blocks):
        raise InputError(f"{path}: {unknown('block', source, dict.fromkeys(block.name for block in contents.blocks))}")
    states, left_out = load_states(contents.blocks, source)
    states += dynamic_blocks(contents.blocks, source) if request.dynamics else []

    def described(fault: Fault) -> str:
        return f"{path}{'' if fault.at is None else ', ' + cursor.place(fault.at)}: {fault.what}."

    if not states:
        if contents.fault:
            raise InputError(
                f"{described(contents.fault)} There are no stresses before that. "
                f'Check the solver\'s messages and that each step has "*EL FILE" with "S", then solve again.'
            )
        if left_out:
            remedy = FOR_MODES
            if not dynamic_blocks(contents.blocks, source):
                remedy = "Solve a static or dynamic step, or the real modes of the whole part."
            raise InputError(f"{path} has no stresses under load; {' '.join(texts(left_out))} {remedy}")
        raise InputError(f"{path} has no stresses. {_ADD_STRESS}")

    mesh, labels = _mesh(path, contents, request.deck)
    shape, whole, fault, outside = (len(mesh.points), len(states), 6), 0, contents.fault, ~mesh.in_element()
    stress, stack = np.empty(shape if fits(shape) else (0, 0, 6)), FrameStack()
    try:
        for block in states:
            frame = stress[:, whole] if len(stress) else np.empty(shape[::2])
            _fill_frame(cursor, block, f"the stresses of frame {whole + 1}", stated, mesh, labels, frame)
            frame[outside] = np.nan
            if not len(stress):
                stack.add(frame[:, np.newaxis])
            whole += 1
    except Fault as error:
        if not whole:
            raise InputError(f"{described(error)} {_SOLVE_AGAIN}") from None
        fault = error
    stress = stress if len(stress) else stack.stacked()
    if all(np.isnan(stress[rows, :whole, 0]).all() for rows in pieces(stress)):
        raise InputError(f"{path} has no stresses at the nodes of its elements. {_ADD_STRESS}")

    states, stress, deck = states[:whole], stress[:, :whole], request.deck
    try:
        fields = _scalar_fields(cursor, contents.blocks, states, labels, len(mesh.points), request.scalars)
        if request.strains:
            fields |= _strain_fields(cursor, contents.blocks, states, mesh, labels)
        frames = tuple(block.frame for block in states)
        frames = described_modes(path, cursor, contents.blocks, frames, labels, len(mesh.points))
    except Fault as error:
        raise InputError(f"{described(error)} {_SOLVE_AGAIN}") from None
    notes = left_out + ([] if fault else steps_without_stress(contents.blocks, source))
    if loaded := [block for block in states if is_state(block.frame)]:
        notes += rotation_notices(greatest_turn(cursor, contents.blocks, loaded, mesh, labels))
    if deck:
        mesh, of_deck = described_by(path, mesh, deck)
        frames = tuple(replace(frame, kind=frame_kind(frame.step in deck.perturbation_steps)) for frame in frames)
        notes += of_deck + perturbation_notices(filter(is_state, frames))
    else:
        notes += _unexpanded(mesh, stress)
    results = Results(mesh, Sites.at_nodes(mesh), frames, stress, tuple(notes), fields=fields)
    return Reading(results, described(fault) if fault else None)


def _mesh(path: Path, contents: Contents, deck: Model | None) -> tuple[Mesh, Labels]:
    if contents.nodes is None and contents.elements is None and deck and not deck.mesh.instances:
        return deck.mesh, deck.nodes
    if contents.nodes is None or contents.elements is None or not len(contents.nodes[0]) * len(contents.elements[0]):
        raise InputError(
            f"{path} has stresses but no mesh: its nodes or its elements are missing. "
            "Give the deck with --mesh (in a job: mesh)."
        )
    (node_ids, points), (element_ids, kinds, nodes) = contents.nodes, contents.elements
    labels = Labels(node_ids)
    if len(labels.repeated()):
        raise InputError(f"{path} defines node {labels.repeated()[0]} twice. {_SOLVE_AGAIN}")
    offsets = offsets_of(NODE_COUNTS[kinds])
    put_in_vtk_order(kinds, offsets, nodes)
    connectivity = labels.rows(nodes)
    if connectivity.min() < 0:
        place = connectivity.argmin()
        element = element_ids[np.searchsorted(offsets, place, side="right") - 1]
        raise InputError(f"{path}: element {element} uses node {nodes[place]}, which is not defined. {_SOLVE_AGAIN}")
    return Mesh(points, node_ids, element_ids, VTK_TYPES[kinds], offsets, connectivity), labels


def _scalar_fields(
    cursor: Cursor,
    blocks: list[ResultBlock],
    states: list[ResultBlock],
    labels: Labels,
    nodes: int,
    named: Sequence[str],
) -> dict[str, Floats]:
    """Read the plastic strain, the temperature and named fields (nodes, frames), as far as the frames have them."""
    fields = {}
    for block_name, name in [*_SCALARS.items(), *((own.upper(), named_field(own)) for own in named)]:
        by_frame = {block.frame: block for block in blocks if block.name == block_name and len(block.components) == 1}
        if by_frame.keys().isdisjoint(state.frame for state in states):
            continue
        stack = FrameStack()
        for state in states:
            frame = np.full((nodes, 1, 1), np.nan)
            if state.frame in by_frame:
                ids, values = cursor.rows(by_frame[state.frame].span, f"the {block_name} block")
                rows = labels.rows(ids)
                frame[rows[rows >= 0], 0] = values[rows >= 0]
            stack.add(frame)
        fields[name] = stack.stacked()[..., 0]
    return fields


def _strain_fields(
    cursor: Cursor, blocks: list[ResultBlock], states: list[ResultBlock], mesh: Mesh, labels: Labels
) -> dict[str, Floats]:
    """Read each frame's mechanical strain, or else its total one. CalculiX writes tensor shears."""
    by_frame = {block.frame: block for name in reversed(_STRAINS) for block in blocks if block.name == name}
    if by_frame.keys().isdisjoint(state.frame for state in states):
        return {}
    stack = FrameStack()
    for number, state in enumerate(states, 1):
        frame = np.full((len(mesh.points), 6), np.nan)
        if state.frame in by_frame:
            _fill_frame(cursor, by_frame[state.frame], f"the strains of frame {number}", None, mesh, labels, frame)
        stack.add(frame[:, np.newaxis])
    return {STRAIN: stack.stacked()}


def _fill_frame(
    cursor: Cursor,
    block: ResultBlock,
    name: str,
    stated: Mapping[str, int] | None,
    mesh: Mesh,
    labels: Labels,
    frame: Floats,
) -> None:
    if stated:
        places = [stated.get(component.lower()) for component in block.components]
    else:
        axes = ["".join(sorted(component[-2:].lower())) for component in block.components]
        places = [COMPONENTS.index(own) if own in COMPONENTS else None for own in axes]
    if sorted(place for place in places if place is not None) != sorted(stated.values() if stated else range(6)):
        text = f"{name} have the components {', '.join(block.components)}, not the six of a tensor"
        raise Fault(f"{text} (--components can name them)", block.span[0])
    ids, values = cursor.rows(block.span, name)
    if places != list(range(6)):
        padded = np.pad(values, [(0, 0), (0, 1)])
        values = padded[:, [places.index(place) if place in places else -1 for place in range(6)]]
    if np.array_equal(ids, mesh.node_ids):
        frame[:] = values
        return
    rows = labels.rows(ids)
    if len(rows) and rows.min() < 0:
        raise Fault(
            f"{name} name node {ids[rows.argmin()]}, which is not in the mesh. "
            'If *MODEL CHANGE adds elements, write "*EL FILE, OUTPUT ALL" in the first step',
            block.span.start,
        )
    if len(repeated := Labels(ids).repeated()):
        raise Fault(f"{name} name node {repeated[0]} twice", block.span.start)
    frame[:] = np.nan
    frame[rows] = values


def _unexpanded(mesh: Mesh, stress: Floats) -> list[Notice]:
    """A notice on elements that may be shells or beams written with OUTPUT=2D, where no deck says what they are."""
    for shape, places in mesh.groups():
        if shape.dimension == 3:
            continue
        nodes = np.unique(mesh.connectivity[places])
        size = np.nan_to_num(np.abs(stress[nodes[:: len(nodes) * stress[0].size // 2**21 + 1]])).max(axis=(0, 1))
        flat = np.ptp(mesh.points[nodes, 2]) <= 1e-6 * np.ptp(mesh.points[nodes], axis=0).max()
        plane_model = shape.dimension == 2 and flat and size[4:].max() <= 1e-4 * size.max()
        if not plane_model and size.max() > 0:
            text = f"{shape.name} elements: if these are shells or beams, {WITHOUT_BENDING}"
            if shape.dimension == 1:
                text += " With SECTION FORCES it holds their forces and moments, which are no stresses at all."
            text += " If they are membranes or trusses, give the deck with --mesh."
            return [void_at(nodes, "bending-lost", text)]
    return []
