"""The equivalent plastic strain and the temperature, from files that list them by label."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fepost.arrays import Floats, Ints
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import PLASTIC_STRAIN, TEMPERATURE
from fepost.readers.labels import Labels
from fepost.readers.model import keys

_NAMES = {
    PLASTIC_STRAIN: r"(pe)?peeq|pe|eqps|(nl)?epeq|(eq\w*|eff\w*|(ac)?cum\w*)?plasticstrain(eq\w*)?",
    TEMPERATURE: r"(nodal|nd)?temp(erature)?|(nt)?nt11|nt|t",
}


class Scalars(NamedTuple):
    """One table of one frame."""

    name: str
    values: Floats
    labels: Ints
    """Of nodes, or else of elements. An element may have several values."""
    at_nodes: bool
    instance: str = ""


def scalar_named(name: str) -> str | None:
    """PLASTIC_STRAIN or TEMPERATURE, if that is what a column or an array of this name holds."""
    plain = re.sub(r"[\W_]", "", re.sub(r"\s*[\[(].*[\])]$", "", name.strip())).lower()
    return next((own for own, pattern in _NAMES.items() if re.fullmatch(pattern, plain)), None)


def nodal_fields(frames: Sequence[Sequence[Scalars]], mesh: Mesh) -> dict[str, Floats]:
    """Bring each field to (nodes, frames): at a node, the mean of its own values and of those of its elements.

    The mean of a plastic strain grows wherever any of the values does.
    """
    fields = {}
    for name in dict.fromkeys(table.name for tables in frames for table in tables):
        sums, counts = np.zeros((2, len(mesh.points), len(frames)))
        for frame, tables in enumerate(frames):
            for table in (table for table in tables if table.name == name):
                nodes, values = _at_nodes(table, mesh)
                known = (nodes >= 0) & np.isfinite(values)
                sums[:, frame] += np.bincount(nodes[known], values[known], len(sums))
                counts[:, frame] += np.bincount(nodes[known], minlength=len(sums))
        fields[name] = np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0)
    return fields


def _at_nodes(table: Scalars, mesh: Mesh) -> tuple[Ints, Floats]:
    """The rows of the mesh that the values belong to, with −1 for none, and the value for each."""
    names = [name.upper() for name in mesh.instances]
    instance = names.index(table.instance.upper()) if table.instance.upper() in filter(None, names) else 0
    wanted = keys(instance, table.labels)
    if table.at_nodes:
        return Labels(keys(mesh.node_instances, mesh.node_ids)).rows(wanted), table.values
    if mesh.table_labels:  # its rows are points of elements, which all take the element's mean
        elements, places = np.unique(wanted, return_inverse=True)
        own = Labels(elements).rows(keys(mesh.node_instances, mesh.table_labels.get("element_id", mesh.node_ids)))
        means = np.bincount(places, table.values) / np.bincount(places)
        return np.flatnonzero(own >= 0), means[own[own >= 0]]
    rows = Labels(keys(mesh.element_instances, mesh.element_ids)).rows(wanted)
    sizes = np.diff(mesh.offsets)[rows[rows >= 0]]
    return mesh.connectivity[mesh.places_of(rows[rows >= 0])], np.repeat(table.values[rows >= 0], sizes)


def scalars_of(name: str, values: ArrayLike, elements: Ints | int, places: Ints | int, instance: str = "") -> Scalars:
    """A table by element if it has their labels, and else by node."""
    at_nodes = np.ndim(elements) == 0
    return Scalars(name, np.asarray(values, float), np.asarray(places if at_nodes else elements), at_nodes, instance)


def named_field(name: str) -> str:
    """Give the key in `Results.fields` of a field that the user has named."""
    return f"named {name.lower()}"
