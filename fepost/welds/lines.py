"""Weld lines: chains of edges, and where they run in a shell model."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.mesh.keys import distinct
from fepost.mesh.mesh import Mesh
from fepost.mesh.nearest import dot
from fepost.mesh.results import Results
from fepost.welds.skin import END, FOLD, MIDDLE, START, Skin, face_skin, pairs_of


class Line(NamedTuple):
    joints: Ints
    """Its nodes in order, as `joints_of` numbers them. A closed line ends with its first one."""
    distances: Floats
    """How far along the line each lies."""
    edges: Ints

    @property
    def is_closed(self) -> bool:
        return len(self.joints) > 1 and self.joints[0] == self.joints[-1]


def joints_of(mesh: Mesh) -> Ints:
    """Give each node the row that stands for it. The nodes that CalculiX makes of one shell node have the same."""
    rows = np.arange(len(mesh.points))
    if mesh.expanded_shells is not None:
        expanded = np.flatnonzero(mesh.nodes_of(mesh.expanded_shells))
        first, number = distinct(mesh.node_ids[expanded])
        rows[expanded] = expanded[first[number]]
    return rows


class Seams:
    """The edges of a model's faces. An edge is one, however many layers and plates have a border on it."""

    def __init__(self, results: Results) -> None:
        self.results, self.skin = results, face_skin(results)
        self.joints = joints_of(results.mesh)
        nodes = self.joints[results.sites.nodes[self.skin.borders.sites]]
        ends = np.sort(nodes[:, :MIDDLE], axis=1)
        first, self.edge_of = distinct(*ends.T)
        middle = np.where(nodes[:, MIDDLE] == nodes[:, START], ends[:, START], nodes[:, MIDDLE])
        self.edges = np.column_stack([ends, middle])[first]
        """(edges, 3): the joints at its START, END and MIDDLE."""

    @cached_property
    def positions(self) -> Floats:
        """Where each joint lies: for an expanded shell, in the middle of its thickness."""
        points, counts = self.results.mesh.points, np.bincount(self.joints, minlength=len(self.joints)).clip(1)
        return np.column_stack([np.bincount(self.joints, axis, len(counts)) / counts for axis in points.T])

    @cached_property
    def _of_sheets(self) -> Ints:
        """One border for each edge of each shell or plane element."""
        cells = self.skin.borders.cells
        borders = np.flatnonzero(self.skin.is_sheet[cells])
        elements = self.results.sites.elements[self.skin.elements[cells[borders]]]
        return np.asarray(borders[distinct(self.edge_of[borders], elements)[0]])

    @cached_property
    def sheets_at(self) -> Ints:
        """How many shell or plane elements meet at each edge."""
        return np.bincount(self.edge_of[self._of_sheets], minlength=len(self.edges))

    @cached_property
    def is_junction(self) -> Bools:
        """Whether plates meet at each edge: three or more, or two at a fold."""
        one, other = (self._of_sheets[rows] for rows in pairs_of(self.edge_of[self._of_sheets]))
        found = self.sheets_at > 2
        found[self.edge_of[one]] = is_fold(self.skin, one, other)
        return found

    @cached_property
    def junctions(self) -> list[Line]:
        return self.lines(np.flatnonzero(self.is_junction))

    def lines(self, edges: Ints) -> list[Line]:
        """Chain edges into lines, which end where they branch. They come in the order of their nodes' labels."""
        labels = self.results.mesh.node_ids
        ways: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for edge, (start, end) in zip(edges.tolist(), self.edges[edges, :MIDDLE].tolist(), strict=True):
            ways[start].append((end, edge))
            ways[end].append((start, edge))
        for onward in ways.values():
            onward.sort(key=lambda way: labels[way[0]])

        lines, used = [], set[int]()
        # Ends come first, so that what is left over is closed.
        for first in sorted(ways, key=lambda joint: (len(ways[joint]) == 2, labels[joint])):
            for joint, edge in ways[first]:
                joints, own = [first], []
                while edge not in used:
                    used.add(edge)
                    own.append(edge)
                    middle = int(self.edges[edge, MIDDLE])
                    joints += [joint] if middle in self.edges[edge, [START, END]] else [middle, joint]
                    if len(ways[joint]) == 2:
                        joint, edge = next(way for way in ways[joint] if way[1] != edge)
                if own:
                    steps = np.linalg.norm(np.diff(self.positions[joints], axis=0), axis=1)
                    lines.append(Line(np.array(joints), np.append(0.0, np.cumsum(steps)), np.array(own)))
        return lines


def is_fold(skin: Skin, one: Ints, other: Ints) -> Bools:
    """Tell whether the cells on the two sides of borders meet at a fold."""
    return np.asarray(dot(skin.borders.inward[one], skin.borders.inward[other]) > -FOLD)
