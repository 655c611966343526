"""What a reader gives: a mesh, and the stress at its nodes in each frame."""

from dataclasses import dataclass

from fepost.arrays import Floats, Ints
from fepost.mesh.mesh import Mesh


@dataclass(frozen=True)
class Frame:
    """One stress field that the solver wrote."""

    step: int
    increment: int
    time: float


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """Made by `fepost.read` and `fepost.average`."""

    mesh: Mesh
    frames: tuple[Frame, ...]
    stress: Floats
    """(nodes, frames, 6), in the order xx, yy, zz, xy, yz, xz. NaN where the solver wrote none."""
    warnings: tuple[str, ...] = ()

    @property
    def points(self) -> Floats:
        """(nodes, 3)"""
        return self.mesh.points

    @property
    def node_ids(self) -> Ints:
        """(nodes,): the solver's labels."""
        return self.mesh.node_ids

    def __repr__(self) -> str:
        return f"<Results: {len(self.points)} nodes, {len(self.mesh.types)} elements, {len(self.frames)} frames>"
