"""The kernels that give a node its histories of true stress and strain, bound to their working arrays."""

from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import kernel
from fepost.loading.programme import Programme
from fepost.loading.proportionality import nonproportionality, spread_weights
from fepost.material.material import Material
from fepost.material.strain_life import cyclic_curve, poisson_ratio, shear_modulus
from fepost.planes.counting import signals_for
from fepost.planes.histories import HALF, Blocks, Histories, fill_histories, histories_for, singles_of
from fepost.planes.measures import plane_scratch
from fepost.planes.spectra import Node, no_pieces
from fepost.planes.true_stress import TrueStress
from fepost.plasticity.elastic_path import source_for
from fepost.plasticity.notch_rules import Pieces
from fepost.plasticity.spheres import spheres_for
from fepost.plasticity.true_histories import HARDENING, Notch, correct, take_elastic, take_true
from fepost.tensors.components import as_tensors


class TrueHistories(NamedTuple):
    node: Node
    take: Bound
    """Takes one node's frames, and returns False if they hold NaN."""
    load: Bound
    """Fills the node's histories at so many times the load."""
    notch: Notch | None


def node_for(blocks: Blocks, material: Material, wants_max: bool = True, wants_mean: bool = True) -> Node:
    longest, samples = int(np.diff(blocks.starts).max()), int(blocks.starts[-1])
    stress = TrueStress(histories_for(blocks), wants_max, wants_mean, shear_modulus(material))
    pieces = no_pieces(len(blocks.counting))
    return Node(blocks, histories_for(blocks), signals_for(longest), plane_scratch(samples), pieces, stress)


def as_solved(blocks: Blocks, node: Node, frames: Floats) -> TrueHistories:
    """Take the stress and the strain as they are. `frames` is an example of one node's."""
    source = source_for(blocks)
    fill = Bound(fill_histories, *source, like=(frames,))
    return TrueHistories(
        node, Bound(take_true, fill, source, node, like=(frames,)), Bound(_unchanged, like=(1.0,)), None
    )


def corrected(
    blocks: Blocks, node: Node, frames: Floats, material: Material, pieces: Pieces, repeats: Floats, runs: int = 1
) -> TrueHistories:
    """Correct the elastic stress. `repeats` are those of the blocks."""
    source, modulus, nu = source_for(blocks), cyclic_curve(material).youngs_modulus, poisson_ratio(material)
    is_once = (blocks.counting == HALF) & (repeats <= 1)
    notch = Notch(
        source,
        spheres_for(pieces, modulus, nu),
        modulus,
        nu,
        is_once,
        runs,
        np.ones(2),
        np.zeros((1, 5)),
        np.zeros((2, 5)),
    )
    take = Bound(take_elastic, Bound(fill_histories, *source, like=(frames,)), notch, True, like=(frames,))
    return TrueHistories(node, take, Bound(correct, notch, node, like=(1.0,)), notch)


def hardening(material: Material, programme: Programme, frames: Floats) -> Floats:
    """Give each node's factor on the spheres, by which K′ becomes K′·(1 + α·nonproportionality)."""
    if not material.nonproportional_hardening:
        return np.ones(len(frames))
    factor = 1 + material.nonproportional_hardening * np.nan_to_num(
        nonproportionality(frames, spread_weights(programme))
    )
    # The spheres scale the plastic strain along with the stress, which the exponent makes up for.
    return np.asarray(factor ** (1 / (1 - min(cyclic_curve(material).hardening_exponent, 0.5))))


@kernel
def _unchanged(_: float) -> None:
    """Do nothing: the solver's own strains cannot be scaled."""


@kernel
def has_taken(take: Bound, frames: Floats) -> bool:
    """Call a kernel that takes one node's frames."""
    return call(take, (frames,))  # type: ignore[no-any-return]


def fill_true_histories(histories: TrueHistories, frames: Floats, factor: float) -> bool:
    """Fill in one node's histories at the given load, with its `hardening`. Returns False if its frames hold NaN."""
    if histories.notch:
        histories.notch.numbers[HARDENING] = factor
    if not has_taken(histories.take, frames):
        return False
    _load(histories.load)
    return True


@kernel
def _load(load: Bound) -> None:
    call(load, (1.0,))


def tensors_of(blocks: Blocks, histories: Histories, block: int) -> Floats:
    """Give a block's history (samples, 6), in the order xx, yy, zz, xy, yz, xz."""
    start, stride = singles_of.py_func(blocks, block)  # type: ignore[attr-defined]
    singles = histories.singles[start : start + 6 * stride].reshape(6, stride)[:, : max(histories.counts[block], 1)]
    return as_tensors(histories.scales[block] * singles.T.astype(float))
