"""The nodes, elements, sets and sections that a deck defines in one scope: a part, an instance, or the top level."""

import itertools
import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.readers.abaqus.keywords import Keyword
from fepost.readers.kinds import Kind, kind_of
from fepost.readers.model import ElementBlock


class Section(NamedTuple):
    keyword: Keyword
    stands_for: tuple[str, ...]
    """Sections that are equal in this have a continuous stress between them."""


@dataclass
class Scope:
    """Labels are as written. Sets are kept as their keywords, since they may name what is defined later."""

    labels: list[Ints] = field(default_factory=list)
    points: list[Floats] = field(default_factory=list)
    blocks: list[ElementBlock] = field(default_factory=list)
    sets: list[tuple[str, str, Keyword | Ints]] = field(default_factory=list)
    """NSET or ELSET, the name, and the members."""
    sections: list[Section] = field(default_factory=list)

    def copy(self) -> "Scope":
        return Scope(*(list(items) for items in vars(self).values()))

    def add_nodes(self, keyword: Keyword, origin: Floats, axes: Floats) -> None:
        table = keyword.table(4)
        a, b, c = table[:, 1:].T
        system = keyword.parameters.get("SYSTEM", "R")
        if system == "C":
            table[:, 1:] = np.column_stack([a * np.cos(np.radians(b)), a * np.sin(np.radians(b)), c])
        elif system != "R":
            raise keyword.fault(f"SYSTEM={system} is not read. Write the deck from Abaqus/CAE, with plain coordinates.")
        self.labels.append(labels_of(keyword, table[:, 0]))
        self.points.append(origin + table[:, 1:] @ axes)
        if "NSET" in keyword.parameters:
            self.sets.append(("NSET", keyword.parameter("NSET"), self.labels[-1]))

    def add_elements(self, keyword: Keyword) -> None:
        name = keyword.parameter("TYPE")
        kind = kind_of(name)
        if kind is None:  # only its labels matter
            rows = np.array(re.findall(r"(?m)^[ \t]*(\d{1,10})[ \t]*,", keyword.data), np.int64)[:, np.newaxis]
        else:
            numbers = integers(_without_orienting_nodes(keyword, kind))
            if numbers is None or len(numbers) % (1 + kind.written_nodes):
                raise keyword.fault(
                    f"each {name} element needs its label and {kind.written_nodes} node labels. Correct them."
                )
            rows = numbers.reshape(-1, 1 + kind.written_nodes)
        self.blocks.append(ElementBlock(name, rows[:, 0], rows[:, 1:]))
        if "ELSET" in keyword.parameters:
            self.sets.append(("ELSET", keyword.parameter("ELSET"), rows[:, 0]))

    def add_section(self, keyword: Keyword) -> None:
        material = keyword.parameters.get("MATERIAL", keyword.place)
        # The data lines hold the thickness, where there is one: stress jumps with it as it does with the material.
        data = (value for value in itertools.chain(*keyword.lines()) if value)
        self.sections.append(Section(keyword, (keyword.name, material, keyword.parameters.get("OFFSET", ""), *data)))


def shell_thickness(section: Keyword) -> float:
    """Give the thickness of a shell section, or NaN if it has layers, varies, or is a section of another kind."""
    varies = {"COMPOSITE", "NODALTHICKNESS", "SHELLTHICKNESS"} & set(section.parameters)
    if varies or not (section.name == "SHELLSECTION" or ("MATERIAL" in section.parameters and "SHELL" in section.name)):
        return math.nan
    try:
        thickness = float(section.lines()[0][0].upper().replace("D", "E"))
    except (IndexError, ValueError):
        return math.nan
    return thickness if 0 < thickness < math.inf else math.nan


def _without_orienting_nodes(keyword: Keyword, kind: Kind) -> Keyword:
    """The line of a beam or a pipe in space may end with one more node, which orients its section."""
    if not kind.name.startswith(("B3", "PIPE3")):
        return keyword
    lines = [line[:-1] if len(line) == kind.written_nodes + 2 else line for line in keyword.lines()]
    return keyword._replace(data="\n".join(map(",".join, lines)))


def labels_of(keyword: Keyword, numbers: Floats) -> Ints:
    if not ((numbers >= 0) & (numbers < 2**31) & (numbers == np.floor(numbers))).all():
        raise keyword.fault("labels must be whole numbers from 1 to 2147483647. Correct them.")
    return numbers.astype(np.int64)


def integers(keyword: Keyword) -> Ints | None:
    """Give all the numbers of the data lines, or None if there is anything else."""
    if re.search(r"[^\d\s,]", keyword.data):
        return None
    text = keyword.data.replace(",", " ").strip()
    return labels_of(keyword, np.fromstring(text, sep=" ") if text else np.zeros(0))


def generated(keyword: Keyword, known: Ints, start: int) -> Ints:
    """Give those of the `known` keys, which rise, that GENERATE names. Label 0 has the key `start`.

    A range is not spelt out, since it may be far wider than the mesh.
    """
    ranges = labels_of(keyword, keyword.table(3))
    if (ranges[:, 1] < ranges[:, 0]).any():
        raise keyword.fault("each line of GENERATE needs a first label, a last one and a step. Correct them.")
    named = np.zeros(len(known), bool)
    for first, last, step in ranges + np.array([start, start, 0]):
        within = slice(*np.searchsorted(known, [first, last + 1]))
        named[within] |= (known[within] - first) % (step or 1) == 0
    return known[named]


def coordinate_system(keyword: Keyword) -> tuple[Floats, Floats]:
    """The origin, and the axes as rows, of a *SYSTEM."""
    lines = keyword.table(6)
    if not len(lines):
        return np.zeros(3), np.eye(3)
    origin = lines[0, :3]
    if len(keyword.lines()[0]) <= 3:
        return origin, np.eye(3)
    x = lines[0, 3:] - origin
    if len(lines) == 1:
        x, z = x * [1, 1, 0], np.array([0.0, 0.0, 1.0])
    else:
        z = np.cross(x, lines[1, :3] - origin)
    axes = np.array([x, np.cross(z, x), z])
    if not np.linalg.norm(axes, axis=1).all():
        raise keyword.fault("its points lie on one line. Correct them.")
    return origin, axes / np.linalg.norm(axes, axis=1, keepdims=True)


def placed(points: Floats, instance: Keyword) -> Floats:
    """Moved by the instance's first data line, then turned about the axis and by the degrees of its second."""
    for line, fields in zip(instance.table(7), instance.lines(), strict=True):
        if len(fields) <= 3:
            points = points + line[:3]
        elif line[6]:
            axis, angle = line[3:6] - line[:3], np.radians(line[6])
            if not axis.any():
                raise instance.fault("the two points of its axis are the same. Correct them.")
            axis, arm = axis / np.linalg.norm(axis), points - line[:3]
            along = np.outer(arm @ axis, axis)
            points = line[:3] + along + np.cos(angle) * (arm - along) + np.sin(angle) * np.cross(axis, arm)
    return points
