"""Blocks whose stresses are given as arrays, as a programme on those arrays."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fepost.arrays import Floats, Ints
from fepost.errors import InputError, located
from fepost.loading.block import Block, Term
from fepost.loading.programme import Programme, load_series, resolve
from fepost.loading.series import LoadSeries
from fepost.loading.vibration.keys import hours_of
from fepost.loading.vibration.transfer import Structure

Loading = ArrayLike | Block | Sequence[Block]


class Given(NamedTuple):
    stress: list[NDArray[Any]]
    """Arrays (nodes, frames, 6), whose frames the programme counts one after the other."""
    programme: Programme
    is_one_point: bool
    has_strain: bool = False
    """Whether the second half of those arrays is the strain."""
    hours: float | None = None
    """How long the programme lasts, if all its blocks are PSDs or sines."""

    def row_name(self, row: int) -> str:
        return "this point" if self.is_one_point else f"row {row}"

    def frames(self, rows: Ints) -> Floats:
        return np.concatenate([part[rows] for part in self.stress], axis=1, dtype=float)


def as_programme(stress: Any, repeats: float | None = None) -> Given:
    blocks = _as_blocks(stress, repeats)
    arrays: list[NDArray[Any]] = []
    places: dict[tuple[int, int], range] = {}
    own: dict[tuple[int, int], NDArray[Any]] = {}

    def add(values: NDArray[Any]) -> range:
        values, start = values if values.ndim == 3 else values[np.newaxis], sum(part.shape[1] for part in arrays)
        if arrays and len(values) != len(arrays[0]):
            raise InputError(f"its stress has {len(values)} nodes, and the first block's {len(arrays[0])}. Match them.")
        arrays.append(values)
        return range(start, start + values.shape[1])

    def add_static(term: Term) -> int:
        if term.results:
            raise InputError("static can name a file only in a job. Give the stress (nodes, 6) here.")
        return add(static_frame(term.stress, len(arrays[0]))).start

    programme, dimensions, files = [], set[int](), dict[object, LoadSeries]()
    for number, block in enumerate(blocks, 1):
        with located(f"block {number}" if len(blocks) > 1 else None):
            if (key := (id(block.stress), id(block.strain))) not in places:
                values = _stress_array(block.stress)
                places[key], dimensions = add(values), dimensions | {values.ndim}
                own[key] = arrays[-1]
            structure = Structure(own[key], places[key], lambda values: add(values).start)
            programme.append(resolve(block, load_series(block, files), structure, add_static))
    strains = _strain_arrays(blocks)
    return Given(arrays + strains, programme, dimensions == {2}, bool(strains), hours_of(blocks))


def _strain_arrays(blocks: Sequence[Block]) -> list[NDArray[Any]]:
    """Give the strain that goes with each array of stress, or none if the blocks have none."""
    if all(block.strain is None for block in blocks):
        return []
    found = {}
    for number, block in enumerate(blocks, 1):
        with located(f"block {number}" if len(blocks) > 1 else None):
            if block.strain is None:
                raise InputError("it has no strain, but another block has. Give all of them true or elastic stresses.")
            stress, strain = _stress_array(block.stress), _stress_array(block.strain, "strain")
            if strain.shape != stress.shape:
                raise InputError(f"strain has the shape {strain.shape}, and stress {stress.shape}. Match them.")
            found[id(block.stress), id(block.strain)] = strain if strain.ndim == 3 else strain[np.newaxis]
    return list(found.values())


def static_frame(stress: Any, nodes: int) -> NDArray[Any]:
    """Make a frame (nodes, 1, 6) from one stress for all nodes or one for each."""
    with located("static"):
        values = _stress_array([stress] if np.ndim(stress[0]) == 0 else stress)
    if values.shape not in ((1, 6), (nodes, 6), (nodes, 1, 6)):
        raise InputError(f"static must have the shape (6,) or ({nodes}, 6), not {values.shape}.")
    return np.broadcast_to(values.reshape(-1, 1, 6), (nodes, 1, 6))


def _as_blocks(stress: Any, repeats: float | None) -> list[Block]:
    blocks = [stress] if isinstance(stress, Block) else stress
    if not (isinstance(blocks, list | tuple) and any(isinstance(block, Block) for block in blocks)):
        return [Block(stress, repeats=repeats)]
    if not all(isinstance(block, Block) for block in blocks):
        raise InputError("the list mixes blocks with other things. Put each history in a fepost.Block.")
    if repeats is None:
        return list(blocks)
    if len(blocks) > 1 or blocks[0].repeats is not None:
        raise InputError("repeats is given both for a block and for evaluate. Give it to each block alone.")
    return [replace(blocks[0], repeats=repeats)]


def _stress_array(stress: ArrayLike | None, name: str = "stress") -> NDArray[Any]:
    form = f"{name} must be real numbers of shape (nodes, steps, 6) or (steps, 6), in the order xx, yy, zz, xy, yz, xz"
    try:
        values = np.asanyarray(stress)
    except ValueError:
        raise InputError(f"{form}; its rows differ in length.") from None
    if values.dtype.kind not in "fiu":
        raise InputError(f"{form}, not {values.dtype if values.ndim else type(stress).__name__}.")
    if values.ndim not in (2, 3) or values.shape[-1] != 6 or values.size == 0:
        raise InputError(f"{form}, not {values.shape}.")
    return np.ma.filled(values.astype(float), np.nan) if np.ma.isMaskedArray(values) else values
