"""What every solver offers."""

from collections.abc import Callable
from typing import NamedTuple

from fepost.arrays import Floats, Ints
from fepost.averaging.disc import Discs
from fepost.solvers.evaluation import Fields
from fepost.solvers.method import Method


class Chunk(NamedTuple):
    """Some nodes, with all that is known of their stresses."""

    frames: Floats
    """(nodes, frames, 6). For a method that `takes_strain`, the second half of the frames is the strain."""
    discs: Discs | None = None
    """The body round the nodes, if each plane sees the stress that is averaged over its own disc."""
    sites: Ints | None = None
    """The nodes' places in that body."""


class Solver(NamedTuple):
    solve: Callable[[Method, Chunk], Fields]
    cycles: Callable[[Method, Chunk, Floats], tuple[str, list[Floats]]]
    """Explains one node on the plane with a given normal. It names the stress that is counted, and gives each block's
    cycles as rows of amplitude, count and mean."""
    nesf_on_planes: Callable[[Method, Chunk, Floats], Floats] | None = None
    """Gives Λ at one node on the planes with the given normals, if the solver looks at planes."""
    damage_on_planes: Callable[[Method, Chunk, Floats], Floats] | None = None
    """Gives the damage in the same way, if Λ on one plane would take a search of its own."""
    true_histories: Callable[[Method, Chunk, bool], list[tuple[Floats, Floats]]] | None = None
    """Gives the true stress and strain (samples, 6) of each block at one node, if the solver knows them.

    With the flag, it adds samples that show the curves between the block's own."""
    effort: int = 1024
    """What a node costs beside its samples, as a number of them."""
    samples_per_chunk: int = 2**17
    """This bounds memory, and ends a chunk soon enough for progress and Ctrl-C."""
    needs_plane_stress: bool = False
    """Whether it works only on surfaces, in the axes of their tangent planes."""
