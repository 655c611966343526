"""From a job's [[weld]] sections to the stations on their toes."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError, located
from fepost.job.weld import HOT_SPOT, NOMINAL, NOTCH, THROUGH_THICKNESS, Weld
from fepost.mesh.nearest import Walker
from fepost.mesh.results import Results
from fepost.mesh.sets import members
from fepost.welds.lines import Line, Seams
from fepost.welds.panels import Panels
from fepost.welds.skin import END, MIDDLE, START, Skin, edge_skin
from fepost.welds.stations import Stations, surface_stations, toe_stations

_ALONG_THE_TOE = "Give the nodes along the toe, and no others."


class Toe(NamedTuple):
    panels: Panels
    allowed: Bools
    """The cells of the panels' skin that belong to the plate."""
    plate: Bools
    """The same for the elements of the sites' body."""
    stations: Stations
    nodes: Ints
    """(stations,): rows of the mesh."""
    lines: Ints
    distances: Floats
    """(stations,): the number of the line that each is on, and how far along it."""
    segments: Ints
    """(segments, 2): rows of the mesh, between which the toe is drawn."""
    lengths: dict[int, float]
    """Each line's, by its number."""


class _Chosen(NamedTuple):
    """What one [[weld]] names."""

    is_toe: Bools
    """By joint."""
    edges: Bools
    plate: Bools
    is_on_edges: bool
    """Its toes are single nodes, from which the stress is read along free edges."""


class Toes:
    """The toes of all the welds of a job. Each one is an obstacle to the read-out points of the others."""

    def __init__(self, results: Results, welds: Sequence[Weld]) -> None:
        if results.mesh.table_labels:
            raise InputError("welds need a mesh. Give the deck with --mesh (in a job: mesh).")
        self.results, self.seams, self.welds = results, Seams(results), welds
        self._chosen = {}
        for weld in welds:
            with located(f'weld "{weld.name}"'):
                self._chosen[weld.name] = self._choose(weld)

    @cached_property
    def walker(self) -> Walker:
        """It walks through the solids."""
        return Walker(self.results.sites.body)

    def of(self, weld: Weld) -> Toe:
        chosen = self._chosen[weld.name]
        panels = self._on_edges if chosen.is_on_edges else self._on_faces
        allowed = chosen.plate[panels.skin.elements]
        if weld.method == NOTCH:
            return self._on_notch(weld, chosen, panels, allowed)
        borders = np.flatnonzero(self._borders(weld) & allowed[panels.skin.borders.cells])
        if weld.toe is None and weld.lines is None:
            borders = borders[~self._claimed[borders]]
        lines = self._lines(weld, chosen, panels.skin, borders)
        stations = toe_stations(panels, borders)
        nodes = self.results.sites.nodes[panels.sites[stations.corners]]
        numbers, distances = self._along_lines(lines, stations, panels.skin, borders, self.seams.joints[nodes])
        start, end, middle = self.results.sites.nodes[panels.skin.borders.sites[borders]].T
        pairs = np.unique(np.vstack([np.column_stack([start, middle]), np.column_stack([middle, end])]), axis=0)
        lengths = {number: float(line.distances[-1]) for number, line in lines.items()}
        segments = pairs[pairs[:, 0] != pairs[:, 1]]
        return Toe(panels, allowed, chosen.plate, stations, nodes, numbers, distances, segments, lengths)

    def unjudged_lines(self) -> tuple[list[int], list[int]]:
        """Number the lines where plates meet that no weld judges, and those that it judges on some plates only."""
        seams, judged = self.seams, np.zeros(len(self.seams.edge_of), bool)
        for weld in self._structural:
            if not (chosen := self._chosen[weld.name]).is_on_edges:
                judged |= self._borders(weld) & chosen.plate[seams.skin.elements[seams.skin.borders.cells]]
        done, left = (np.bincount(seams.edge_of[own], minlength=len(seams.edges)) > 0 for own in (judged, ~judged))
        lines = dict(enumerate(seams.junctions, 1))
        wholly = [number for number, line in lines.items() if not done[line.edges].any()]
        return wholly, [number for number, line in lines.items() if left[line.edges].any() and number not in wholly]

    def _choose(self, weld: Weld) -> _Chosen:
        mesh, seams = self.results.mesh, self.seams
        plate = np.ones(len(self.results.sites.elements), bool)
        if weld.plate:
            nodes, elements = members(mesh, weld.plate)
            if nodes.any():
                raise InputError(
                    f"plate must name sets of elements, and {', '.join(weld.plate)} has nodes. Correct it."
                )
            plate = elements[self.results.sites.elements]
        is_toe = np.zeros(len(mesh.points), bool)
        if weld.toe is None:
            edges = np.zeros(len(seams.edges), bool)
            for line in self._found_lines(weld).values():
                edges[line.edges], is_toe[line.joints] = True, True
            return _Chosen(is_toe, edges, plate, False)

        nodes, elements = members(mesh, weld.toe, nodes_first=True)
        is_toe[seams.joints[nodes | mesh.nodes_of(elements)]] = True
        edges = is_toe[seams.edges[:, START]] & is_toe[seams.edges[:, END]]
        if (edges & is_toe[seams.edges[:, MIDDLE]]).any():  # otherwise the set has left out all midside nodes
            edges &= is_toe[seams.edges[:, MIDDLE]]
        at_toe = is_toe[seams.edges[seams.edge_of, START]] | is_toe[seams.edges[seams.edge_of, END]]
        cells = seams.skin.borders.cells[at_toe]
        on_sheets = len(cells) > 0 and bool(seams.skin.is_sheet[cells].all())
        is_on_edges = on_sheets and (weld.type == "b" or self._is_plane(weld, bool(edges.any())))
        if on_sheets and not is_on_edges and weld.method == NOTCH:
            raise InputError('method = "notch" needs solids or a plane model. On shells, use "hot-spot".')
        return _Chosen(is_toe, edges & (not is_on_edges), plate, is_on_edges)

    def _is_plane(self, weld: Weld, has_edges: bool) -> bool:
        """Tell a plane model from a flat shell. If no deck says, a toe of single nodes is in a plane model."""
        mesh = self.results.mesh
        if mesh.has_shells or mesh.expanded_shells is not None or not mesh.is_flat():
            return False
        return mesh.plane_stress is not None or mesh.axisymmetric or weld.method == NOTCH or not has_edges

    def _found_lines(self, weld: Weld) -> dict[int, Line]:
        found = dict(enumerate(self.seams.junctions, 1))
        if not found:
            raise InputError(
                'it has no toe, and no plates meet in this model. Add toe = "NODE_SET". '
                "For CalculiX's shells, give the deck as the job's mesh."
            )
        for number in (*(weld.lines or ()), *(weld.except_lines or ())):
            if number not in found:
                raise InputError(
                    f"there is no line {number}. The model has 1 to {len(found)}: `fepost info` lists them."
                )
        return {number: found[number] for number in weld.lines or found if number not in (weld.except_lines or ())}

    @cached_property
    def _structural(self) -> list[Weld]:
        return [weld for weld in self.welds if weld.method in (HOT_SPOT, THROUGH_THICKNESS)]

    @cached_property
    def _on_faces(self) -> Panels:
        is_weld = self.seams.is_junction.copy()
        for weld in self._structural:
            is_weld |= self._chosen[weld.name].edges
        return Panels(self.seams.skin, is_weld[self.seams.edge_of])

    @cached_property
    def _on_edges(self) -> Panels:
        seams = self.seams
        skin = edge_skin(
            seams.skin, (seams.sheets_at == 1)[seams.edge_of] & seams.skin.is_sheet[seams.skin.borders.cells]
        )
        is_weld = np.zeros(len(seams.joints), bool)
        is_weld[seams.edges[seams.is_junction]] = True
        for weld in self._structural:
            is_weld |= self._chosen[weld.name].is_toe
        return Panels(skin, is_weld[self._joints_at(skin)[:, START]])

    def _joints_at(self, skin: Skin) -> Ints:
        return np.asarray(self.seams.joints[self.results.sites.nodes[skin.borders.sites]])

    def _borders(self, weld: Weld) -> Bools:
        """Tell which borders of its skin lie on a weld's toe."""
        chosen = self._chosen[weld.name]
        if chosen.is_on_edges:
            return np.asarray(chosen.is_toe[self._joints_at(self._on_edges.skin)[:, START]])
        return np.asarray(chosen.edges[self.seams.edge_of])

    @cached_property
    def _claimed(self) -> Bools:
        """The borders that a weld with stated toes or lines judges, so that one with neither leaves them alone."""
        skin = self.seams.skin
        claimed = np.zeros(len(self.seams.edge_of), bool)
        for weld in self._structural:
            chosen = self._chosen[weld.name]
            if (weld.toe or weld.lines) and not chosen.is_on_edges:
                claimed |= self._borders(weld) & chosen.plate[skin.elements[skin.borders.cells]]
        return claimed

    def _lines(self, weld: Weld, chosen: _Chosen, skin: Skin, borders: Ints) -> dict[int, Line]:
        """Give a weld's lines by their numbers, and refuse a toe that is not made of lines."""
        seams, name_of = self.seams, self.results.mesh.node_name
        if weld.toe is None:
            is_judged = np.bincount(seams.edge_of[borders], minlength=len(seams.edges)) > 0
            found = self._found_lines(weld)
            lines = {number: line for number, line in found.items() if is_judged[line.edges].any()}
            if not lines or (weld.lines and len(lines) < len(found)):
                why = "not all its lines touch its plate" if weld.lines else "other welds or its plate leave it no line"
                raise InputError(f"{why}. Check them against `fepost info`.")
            return lines

        toe, joints = ", ".join(weld.toe), self._joints_at(skin)[borders]
        self._check_on_surface(weld, chosen, skin, joints)
        if chosen.is_on_edges:
            if (
                len(touching := seams.edges[chosen.is_toe[seams.edges[:, :MIDDLE]].all(axis=1)])
                and weld.method != NOMINAL
            ):
                raise InputError(
                    f"in a plane model or on a plate's edge a toe is one node, but {toe} has {name_of(touching[0, 0])} "
                    "and its neighbour. Give one node for each toe."
                )
            single = sorted(set(joints[:, START].tolist()), key=lambda joint: self.results.mesh.node_ids[joint])
            return {k: Line(np.array([own]), np.zeros(1), np.zeros(0, np.int64)) for k, own in enumerate(single, 1)}
        edges = np.unique(seams.edge_of[borders])
        ends, counts = np.unique(seams.edges[edges, :MIDDLE], return_counts=True)
        cells, on_toe = np.unique(skin.borders.cells[borders], return_counts=True)
        is_patch = on_toe >= np.bincount(skin.borders.cells)[cells]
        if is_patch.any() or (counts > 2).any():
            joint = ends[counts.argmax()]
            what = "covers an area" if is_patch.any() else "branches"
            raise InputError(f"the toe {toe} is not a line: it {what} at {name_of(joint)}. {_ALONG_THE_TOE}")
        return dict(enumerate(seams.lines(edges), 1))

    def _check_on_surface(self, weld: Weld, chosen: _Chosen, skin: Skin, reached: Ints) -> None:
        left = chosen.is_toe.copy()
        left[reached] = False
        if not left.any():
            return
        assert weld.toe
        toe, joint = ", ".join(weld.toe), int(left.argmax())
        node, cells = (
            self.results.mesh.node_name(joint),
            skin.borders.cells[(self._joints_at(skin) == joint).any(axis=1)],
        )
        if not len(cells):
            where = "a free edge" if chosen.is_on_edges else "the surface, or has no stress"
            raise InputError(f"the toe {toe} is not a line on the part: {node} is not on {where}. {_ALONG_THE_TOE}")
        if not chosen.plate[skin.elements[cells]].any():
            raise InputError(f"{node} of the toe {toe} is not on the surface of the plate. Check toe and plate.")
        raise InputError(
            f"the toe {toe} is not a line: no edge on the plate joins {node} to another of its nodes. {_ALONG_THE_TOE}"
            + (' For a toe on the edge of a shell, add type = "b".' if skin.is_sheet[cells].all() else "")
        )

    def _along_lines(
        self, lines: dict[int, Line], stations: Stations, skin: Skin, borders: Ints, joints: Ints
    ) -> tuple[Ints, Floats]:
        """Give each station's line, and its distance along that. Where lines meet, its cell tells which is its own."""
        places = {
            (number, joint): at
            for number, line in lines.items()
            for joint, at in zip(line.joints[::-1].tolist(), line.distances[::-1].tolist(), strict=True)
        }
        if skin.is_lines:
            of_joint = {int(line.joints[0]): number for number, line in lines.items()}
            return np.array([of_joint[joint] for joint in joints.tolist()]), np.zeros(len(joints))
        of_edge = np.zeros(len(self.seams.edges), np.int64)
        for number, line in lines.items():
            of_edge[line.edges] = number
        of_corner = np.zeros(len(self._on_faces.sites), np.int64)
        of_corner[self._on_faces.corners[skin.borders.places[borders]]] = of_edge[
            self.seams.edge_of[borders], np.newaxis
        ]
        numbers = of_corner[stations.corners]
        return numbers, np.array([places.get(key, 0.0) for key in zip(numbers.tolist(), joints.tolist(), strict=True)])

    def _on_notch(self, weld: Weld, chosen: _Chosen, panels: Panels, allowed: Bools) -> Toe:
        """Judge the nodes of the set that lie on the surface, as one line."""
        nodes_of = self.results.sites.nodes
        stations = surface_stations(panels, chosen.is_toe[self.seams.joints[nodes_of]], allowed)
        if not len(stations.corners):
            raise InputError("no node of its toe is on the surface of the plate. Give the nodes of the rounding.")
        nodes = nodes_of[panels.sites[stations.corners]]
        points = self.results.mesh.points[nodes]
        along = (points - points.mean(axis=0)) @ np.linalg.eigh(np.cov(points.T, bias=True))[1][:, -1]
        lines, none = np.ones(len(nodes), np.int64), np.zeros((0, 2), np.int64)
        return Toe(
            panels, allowed, chosen.plate, stations, nodes, lines, along - along.min(), none, {1: float(np.ptp(along))}
        )
