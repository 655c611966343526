"""The model of an Abaqus or CalculiX input deck (.inp)."""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.arrays import Bools, Ints
from fepost.errors import InputError, located
from fepost.mesh.keys import distinct
from fepost.readers.abaqus.keywords import Keyword, keywords
from fepost.readers.abaqus.loads import LOAD_KEYWORDS, carried_loads, perturbation_steps
from fepost.readers.abaqus.parts import Scope, coordinate_system, generated, integers, placed, shell_thickness
from fepost.readers.abaqus.plastic import PLASTIC_KEYWORDS, yield_stresses
from fepost.readers.abaqus.spelling import GENERATORS, SECTIONS
from fepost.readers.model import ElementBlock, Model, build_model, keys

_HISTORY = ("TRANSFORM", "MATERIAL", *PLASTIC_KEYWORDS, "ELFILE", "ELEMENTOUTPUT", *LOAD_KEYWORDS)
_NAMED_SUPPORTS = {"XSYMM": ("1", "1"), "YSYMM": ("2", "2"), "ZSYMM": ("3", "3")}
_NONE = np.zeros(0, np.int64)

Sets = dict[str, dict[str, Ints]]
"""By NSET or ELSET, then by name: keys."""


def read_deck(path: Path) -> Model:
    history: list[Keyword] = []
    scopes = _scopes(path, history)
    supports = [keyword for keyword in history if keyword.name in ("BOUNDARY", "TRANSFORM")]
    names = list(scopes)
    node_keys = np.concatenate([_NONE, *(keys(k, own) for k, name in enumerate(names) for own in scopes[name].labels)])
    points = np.concatenate([np.zeros((0, 3)), *(own for scope in scopes.values() for own in scope.points)])
    blocks = [
        ElementBlock(block.type_name, keys(k, block.keys), keys(k, block.nodes))
        for k, name in enumerate(names)
        for block in scopes[name].blocks
    ]
    last = np.sort(len(node_keys) - 1 - distinct(node_keys[::-1])[0])  # a node defined again has moved
    with located(path):
        model = build_model(node_keys[last], points[last], blocks, names if len(names) > 1 else ())

    sets: Sets = {"NSET": {}, "ELSET": {}}
    for name, scope in scopes.items():
        for kind, own_name, members in scope.sets:
            found = (
                _members(members, name, names, sets, model)
                if isinstance(members, Keyword)
                else keys(names.index(name), members)
            )
            full = _full_name(name, own_name)
            sets[kind][full] = np.concatenate([sets[kind].get(full, _NONE), found])
            if len(sets[kind][full]) > 2 * (len(model.mesh.points) + len(model.sections)):  # sets of sets multiply
                sets[kind][full] = np.unique(sets[kind][full])

    numbers: dict[tuple[str, ...], int] = {}
    sections, oriented = np.zeros_like(model.sections), model.oriented
    yielding, of_elements = yield_stresses(history), np.full(len(sections), np.inf)
    thickness = np.full(len(sections), np.nan)
    for name, scope in scopes.items():
        for keyword, stands_for in scope.sections:
            elements = _full_name(name, keyword.parameter("ELSET"))
            if elements not in sets["ELSET"] and "SECTION" not in keyword.line.upper():
                continue  # CalculiX passes over a keyword that is cut short, and this one names no elements
            rows = model.elements.rows(_named(keyword, sets["ELSET"], elements))
            sections[rows[rows >= 0]] = numbers.setdefault(stands_for, len(numbers) + 1)
            oriented[rows[rows >= 0]] = bool({"ORIENTATION", "COMPOSITE"} & set(keyword.parameters))
            # A composite names the material of each layer in its data.
            of_elements[rows[rows >= 0]] = min((yielding.get(word, np.inf) for word in stands_for), default=np.inf)
            thickness[rows[rows >= 0]] = shell_thickness(keyword)
    held = _held(supports, names, sets, model)
    return replace(
        model,
        mesh=replace(
            model.mesh,
            held=held,
            yield_stress=of_elements if yielding else None,
            shell_thickness=None if np.isnan(thickness).all() else thickness,
        ),
        sections=distinct(model.sections, sections)[1],
        carried_loads=carried_loads(history),
        perturbation_steps=perturbation_steps(history),
        has_section_forces=any("SECTIONFORCES" in keyword.parameters for keyword in history),
    ).with_sets(sets["NSET"], sets["ELSET"])


def _scopes(path: Path, history: list[Keyword]) -> dict[str, Scope]:
    """The instances by name, in their places in the assembly, and last the top level under the name "".

    It adds the keywords of materials, steps, loads, supports and output to `history`.
    """
    parts: dict[str, Scope] = {}
    instances: dict[str, Scope] = {}
    top = scope = Scope()
    opened: Keyword | None = None
    system = np.zeros(3), np.eye(3)
    for keyword in keywords(path):
        if keyword.name in ("PART", "INSTANCE", "ENDPART", "ENDINSTANCE"):
            if keyword.name == "ENDINSTANCE" and opened:
                scope.points = [placed(points, opened) for points in scope.points]
            elif opened and keyword.name != "ENDPART":
                break
            scope, opened, system = top, None, (np.zeros(3), np.eye(3))
        if keyword.name == "PART":
            scope, opened = parts.setdefault(keyword.parameter("NAME"), Scope()), keyword
        elif keyword.name == "INSTANCE":
            if keyword.parameter("PART") not in parts:
                raise keyword.fault(f"the part {keyword.parameters['PART']} is not defined above it. Add it.")
            scope = instances[keyword.parameter("NAME")] = parts[keyword.parameters["PART"]].copy()
            opened = keyword
        elif keyword.name == "SYSTEM":
            system = coordinate_system(keyword)
        elif keyword.name == "NODE":
            scope.add_nodes(keyword, *system)
        elif keyword.name == "ELEMENT":
            scope.add_elements(keyword)
        elif keyword.name in ("NSET", "ELSET"):
            scope.sets.append((keyword.name, keyword.parameter(keyword.name), keyword))
        elif keyword.name in SECTIONS:
            scope.add_section(keyword)
        elif keyword.name in _HISTORY:
            history.append(keyword)
        elif keyword.name in GENERATORS:
            raise keyword.fault("fepost does not generate meshes. Import the deck into Abaqus/CAE and write it again.")
    if opened:
        raise opened.fault(f"it has no *END {opened.name}. Use the whole deck.")
    if not any(scope.blocks for scope in (top, *instances.values())):
        raise InputError(
            f"{path} defines no elements. --mesh (in a job: mesh) must name the solver's input deck, .inp."
        )
    return instances | {"": top}


def _held(supports: list[Keyword], instances: list[str], sets: Sets, model: Model) -> Bools | None:
    """Find the held axes of each node, or None if unclear. Only planes of symmetry ask, so that is no error."""
    fields: dict[int, list[str]] = {0: [], 1: [], 2: []}
    for keyword in supports:
        for name, first, last, *_ in ([*line, "", ""] for line in keyword.lines()):
            first, last = _NAMED_SUPPORTS.get(first, (first, last or first))
            if keyword.name == "TRANSFORM" or not (first + last).isdecimal():
                continue
            for axis in range(max(int(first or 1), 1) - 1, min(int(last), 3)):
                fields[axis].append(name)
    held = np.zeros((len(model.mesh.points), 3), bool)
    try:
        for axis, names in fields.items():
            rows = model.nodes.rows(_members(Keyword("NSET", {}, "\n".join(names), ""), "", instances, sets, model))
            held[rows[rows >= 0], axis] = True
    except InputError:
        return None
    return None if any(keyword.name == "TRANSFORM" for keyword in supports) else held


def _full_name(instance: str, name: str) -> str:
    return f"{instance}.{name}" if instance else name


def _named(keyword: Keyword, sets: dict[str, Ints], name: str) -> Ints:
    if name not in sets:
        raise keyword.fault(f"the set {name} is not defined. Add it, or use the whole deck.")
    return sets[name]


def _members(keyword: Keyword, scope: str, instances: list[str], sets: Sets, model: Model) -> Ints:
    """Labels and the names of other sets, either of which may start with an instance and a dot."""
    scope = keyword.parameters.get("INSTANCE", scope)
    if scope not in instances:
        raise keyword.fault(f"the instance {scope} is not defined. Add it.")
    if keyword.name == "NSET" and "ELSET" in keyword.parameters:
        rows = model.elements.rows(_named(keyword, sets["ELSET"], _full_name(scope, keyword.parameter("ELSET"))))
        mesh = model.mesh
        return np.asarray(keys(mesh.node_instances, mesh.node_ids)[mesh.connectivity[mesh.places_of(rows[rows >= 0])]])
    if "GENERATE" in keyword.parameters:
        start, known = (
            keys(instances.index(scope), np.zeros(1, np.int64)),
            model.nodes if keyword.name == "NSET" else model.elements,
        )
        return generated(keyword, known.rising, int(start[0]))
    labels = integers(keyword)
    if labels is not None:
        return keys(instances.index(scope), labels)
    found = [_NONE]
    for item in filter(None, dict.fromkeys(itertools.chain(*keyword.lines()))):
        instance, _, last = _full_name(scope, item).rpartition(".")
        if last.isascii() and last.isdigit() and len(last) <= 10 and instance in instances:
            found.append(keys(instances.index(instance), np.array([int(last)])))
        else:
            found.append(_named(keyword, sets[keyword.name], _full_name(scope, item)))
    return np.concatenate(found)
