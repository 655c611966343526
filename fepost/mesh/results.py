"""What a reader gives: a mesh, and the stress at its nodes in each frame."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.execution.store import nan_frames, side_by_side
from fepost.mesh.dynamics import Modes, Response
from fepost.mesh.mesh import Mesh, offsets_of
from fepost.notices import Notice, texts

PLASTIC_STRAIN, TEMPERATURE = "plastic_strain", "temperature"
"""The equivalent plastic strain only ever grows. The temperature is in the solver's unit."""
STRAIN, PLASTIC_TENSOR = "strain", "plastic_strain_tensor"
"""The mechanical strain or else the total one, and the plastic strain. Both have the order of the stress, and tensor
shears."""


class FrameKind(StrEnum):
    STATE = "state"
    """The whole stress at one instant."""
    PERTURBATION = "perturbation"
    """Only the change from the state that earlier steps have left."""


def frame_kind(is_perturbation: bool) -> FrameKind:
    return FrameKind.PERTURBATION if is_perturbation else FrameKind.STATE


@dataclass(frozen=True)
class Frame:
    """One stress field that the solver wrote."""

    step: int
    increment: int
    time: float
    kind: FrameKind = field(default=FrameKind.STATE, compare=False)

    @property
    def is_perturbation(self) -> bool:
        return self.kind == FrameKind.PERTURBATION


class Sites(NamedTuple):
    """Where stresses are known. A node has several sites on the sides of a shell, or of a material boundary."""

    body: Mesh
    """The mesh cut apart at those places, so that its nodes are the sites and the stress on it is continuous."""
    nodes: Ints
    """(sites,): the node of the solver's mesh that each belongs to."""
    elements: Ints
    """For each element of the body, the solver's element."""
    local_axes: Bools
    """(sites,): the stress is in axes of its own, which are not known."""
    layers: frozenset[int] = frozenset()
    """The section points that were read, so that one side of a shell is never taken for a later frame of the other."""

    @classmethod
    def at_nodes(cls, mesh: Mesh) -> "Sites":
        return cls(mesh, np.arange(len(mesh.points)), np.arange(len(mesh.types)), np.zeros(len(mesh.points), bool))

    @classmethod
    def cut(cls, mesh: Mesh, nodes: Ints, elements: Ints, connectivity: Ints, local_axes: Bools) -> "Sites":
        """Cut a mesh apart. `connectivity` lists the sites of `elements`, one element after the other."""
        offsets = offsets_of(np.diff(mesh.offsets)[elements])
        ids = mesh.node_ids[nodes], mesh.element_ids[elements]
        return cls(
            Mesh(mesh.points[nodes], *ids, mesh.types[elements], offsets, connectivity), nodes, elements, local_axes
        )


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """What `fepost.read` and `fepost.average` give. A node with several sites has a row for each."""

    mesh: Mesh
    sites: Sites
    frames: tuple[Frame, ...]
    stress: Floats
    """(rows, frames, 6), in the order xx, yy, zz, xy, yz, xz. NaN where the solver wrote none."""
    notices: tuple[Notice, ...] = ()
    numbers: tuple[int, ...] = ()
    """If the frames are a choice: those that the user knows them by, and 0 for one from elsewhere."""
    fields: Mapping[str, Floats] = field(default_factory=dict)
    """What else the solver wrote, by name, or NaN there. PLASTIC_STRAIN and TEMPERATURE are (rows, frames).

    STRAIN and PLASTIC_TENSOR are (rows, frames, 6), and are read only if asked for.
    """
    modes: Modes | None = None
    responses: tuple[Response, ...] = ()
    """The frequency responses. These and the modes are not among the frames."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of the notices."""
        return texts(self.notices)

    @property
    def points(self) -> Floats:
        """The coordinates (rows, 3)."""
        return self.sites.body.points

    @property
    def node_ids(self) -> Ints:
        """The solver's labels (rows,)."""
        return self.sites.body.node_ids

    @cached_property
    def missing(self) -> tuple[Bools, Bools]:
        """The rows that lack a stress in any frame, and those that do in all."""
        return nan_frames(self.stress)

    def site_name(self, row: int) -> str:
        return self.mesh.node_name(self.sites.nodes[row])

    def __repr__(self) -> str:
        return f"<Results: {len(self.mesh.points)} nodes, {len(self.mesh.types)} elements, {len(self.frames)} frames>"


def joined_fields(parts: Sequence[tuple[Mapping[str, Floats], int]], frames: Ints) -> dict[str, Floats]:
    """Join the fields of several parts, and take these frames. Each part comes with its number of frames."""
    found = {}
    for name, example in {name: values for fields, _ in parts for name, values in fields.items()}.items():
        own = [
            np.broadcast_to(fields.get(name, np.nan), (len(example), count, *example.shape[2:]))
            for fields, count in parts
        ]
        found[name] = side_by_side(own, frames)
    return found
