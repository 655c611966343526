"""Named sets of nodes and elements, and the free surface."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Ints
from fepost.errors import InputError, unknown
from fepost.mesh.mesh import Mesh
from fepost.mesh.shapes import Shape
from fepost.mesh.topology import topology


class Members(NamedTuple):
    nodes: Bools
    """Those of node sets only."""
    elements: Bools


def members(mesh: Mesh, names: Iterable[str]) -> Members:
    """Of any of the sets. Letter case is free, an instance's name serves as a set, and its prefix may be left out.

    Where a node set and an element set share a name, as they do from Abaqus/CAE, the elements are meant.
    """
    found = Members(np.zeros(len(mesh.points), bool), np.zeros(len(mesh.types), bool))
    known = [*mesh.element_sets, *mesh.node_sets]
    for name in names:
        if not known:
            raise InputError(
                f'there is no set "{name}": the results hold no sets. Give the deck with --mesh (in a job: mesh).'
            )
        matches = _matches(name, list(dict.fromkeys(known)))
        for key in matches:
            if key in mesh.element_sets:
                found.elements[mesh.element_sets[key]] = True
            else:
                found.nodes[mesh.node_sets[key]] = True
    return found


def _matches(name: str, known: list[str]) -> list[str]:
    def spelled(pattern: str) -> list[str]:
        return [key for key in known if re.fullmatch(pattern, key, re.IGNORECASE)]

    whole = re.escape(name)
    exact, in_instances = spelled(whole), spelled(rf".*\.{whole}")
    if exact and in_instances:
        raise InputError(f'"{name}" names several sets. Write ASSEMBLY.{exact[0]} or {in_instances[0]}.')
    # An Abaqus .fil file joins assembly, instance and set with underscores.
    joined = spelled("(ASSEMBLY_)?" + whole.replace(r"\.", "_"))
    found = exact or in_instances or spelled(re.sub(r"(?i)^ASSEMBLY\\\.", "", whole)) or joined
    if not found:
        raise unknown("set", name, known)
    return found


def free_faces(mesh: Mesh) -> Iterator[tuple[Shape, Ints, Ints, Ints]]:
    """The faces of solids, and edges of plane elements, that are joined to nothing.

    In groups of one shape and side: the elements, their faces' corners as a 2 × 2 grid (faces, 4), and all their nodes.
    """
    joined = topology(mesh)
    free = np.ones((len(mesh.types), 6), bool)
    free[
        np.repeat(np.arange(len(mesh.types)), np.diff(joined.join_start)), joined.joins[: joined.join_start[-1]] % 8
    ] = False
    for shape, places in mesh.groups():
        elements = np.flatnonzero(mesh.types == shape.vtk_type)
        for face in range(2 * shape.dimension):
            own = free[elements, face]
            nodes = mesh.connectivity[places[own]]
            corners = nodes[:, shape.cube_corners.take(face % 2, axis=face // 2).ravel()]
            has_area = np.count_nonzero(np.diff(np.sort(corners)), axis=1) + 1 >= shape.dimension  # or it is collapsed
            on_face = np.moveaxis(shape.net.reshape(3, 3, 3, -1), face // 2, 0)[2 * (face % 2)].any(axis=(0, 1))
            yield shape, elements[own][has_area], corners[has_area], nodes[has_area][:, on_face]


def surface_nodes(mesh: Mesh) -> Bools:
    """The nodes on free faces and edges, and all nodes of shells and beams."""
    thin = mesh.dimensions() < (3 if mesh.has_shells or not mesh.is_flat() else 2)
    on_surface = mesh.nodes_of(thin)
    for *_, nodes in free_faces(mesh):
        on_surface[nodes] = True
    return on_surface
