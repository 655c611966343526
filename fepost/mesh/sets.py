"""Named sets of nodes and elements."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools
from fepost.errors import InputError, unknown
from fepost.mesh.mesh import Mesh


class Members(NamedTuple):
    nodes: Bools
    """Those of node sets only."""
    elements: Bools


def members(mesh: Mesh, names: Iterable[str], nodes_first: bool = False) -> Members:
    """Find the members of any of the sets. Case is free, an instance serves as a set, and its prefix may be left out.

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
            if key in mesh.element_sets and not (nodes_first and key in mesh.node_sets):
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


def set_names(sets: object) -> tuple[str, ...]:
    names = [sets] if isinstance(sets, str) else sets
    if not isinstance(names, list | tuple) or not names or not all(isinstance(name, str) and name for name in names):
        raise InputError(f'sets must name at least one set, as in sets = ["FILLET"], not {sets!r}.')
    return tuple(names)
