"""The search for the worst plane under strain-life, at one load."""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.strain_criterion import StrainCriterion
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import kernel, kernel_input
from fepost.loading.spectrum import Spectrum
from fepost.material.strain_life import at_life
from fepost.planes.bounded_ties import TIE
from fepost.planes.histories import CLOSED, HALF, Blocks, fill_histories
from fepost.planes.mohr_circle import pick_if_proportional
from fepost.planes.quick_strain import fill_quick_spectra, quick_room
from fepost.planes.sampled_search import NESF, Orientation, Plan, Scorer, best_of, fill_pool, orientation, pool_for
from fepost.planes.sampled_ties import shear_direction, worst_of_ties
from fepost.planes.spectra import Node
from fepost.planes.windows import Weighing
from fepost.plasticity.straight_path import (
    StraightPath,
    correct_straight,
    straight_path_for,
    take_one_frame,
    take_straight,
)
from fepost.plasticity.true_histories import SIZE, Notch, take_elastic
from fepost.rules.strain_miner import strain_miner, strain_scores, strain_table
from fepost.solvers.blocks import blocks_of
from fepost.solvers.largest_loop import LOOP_FIELDS, describe_loop
from fepost.solvers.long_histories import digests_for, is_long
from fepost.solvers.method import Method
from fepost.solvers.search_plan import plan_for
from fepost.solvers.straight_loops import (
    LoopLaw,
    axis_of,
    describe_straight,
    fill_loops,
    fill_straight_spectrum,
    loops_for,
    pick_on_few,
    principal_plane,
)
from fepost.solvers.strain_histories import TrueHistories, has_taken
from fepost.tensors.components import COMPONENTS, deviators

ANY_PLANE = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), False
_SHEAR_ALONE = StrainCriterion(formula=lambda plane, life: plane.shear_strain_amplitude / life.shear_strain_amplitude)


class Search(NamedTuple):
    """The kernels that take one node to its worst plane."""

    take: Bound
    """Takes the node's frames, and tells whether the search suits them."""
    load: Bound
    """Makes the true histories at so many times the load."""
    pick: Bound
    """Gives the worst plane at that load, as `pick_if_proportional` does."""
    fill: Bound
    """Fills in the spectrum of a plane."""
    describe: Bound
    """Fills in the fields of the largest loop."""


def general_search(method: Method, histories: TrueHistories, spectra: tuple[Spectrum, Spectrum], by: Scorer) -> Search:
    """Make the search for any path."""
    in_full = by.fill
    criterion, node = method.criterion, histories.node
    assert isinstance(criterion, StrainCriterion)
    plan, digests = plan_for(method, blocks_of(method), criterion.by_greatest_shear, False), None
    pool, is_quick = pool_for(plan), CLOSED in node.blocks.counting and HALF not in node.blocks.counting
    if is_long(blocks_of(method)):
        digests = digests_for(method, node, spectra, plan, _weighing(method), None)
        by, pool = by._replace(fill=digests.fill), max(map(pool_for, digests.stages.plans), key=len)
        if is_quick:
            digests = digests._replace(quick=[_quick_scorer(own, spectra, by) for own in digests.nodes])
    scorer = _shear_scorer(method, by, spectra) if criterion.by_greatest_shear else by
    if digests:
        search = digests.search(scorer, pool, NESF, not criterion.by_greatest_shear)
    else:
        search = Bound(fill_pool, _quick_scorer(node, spectra, scorer) if is_quick else scorer, plan, pool, NESF)
    if criterion.by_greatest_shear:
        chord = Bound(shear_direction, node, like=((0.0, 0.0, 0.0),) * 2)
        pick = Bound(_worst_of_greatest_shear, search, scorer, by, chord, plan, pool)
    else:
        pick = Bound(_highest, search, pool)
    describe = Bound(
        describe_loop, digests.nodes[0] if digests else node, spectra[0].shares, like=(np.empty(len(LOOP_FIELDS)),)
    )
    return Search(
        histories.take, histories.load, Bound(_after, digests.make, pick) if digests else pick, in_full, describe
    )


def _quick_scorer(node: Node, spectra: tuple[Spectrum, Spectrum], by: Scorer) -> Scorer:
    room = quick_room(len(node.signals.counted))
    return by._replace(fill=Bound(fill_quick_spectra, node, room, *spectra, like=ANY_PLANE))


def straight_search(method: Method, histories: TrueHistories, spectrum: Spectrum, by: Scorer, frames: Floats) -> Search:
    """Make the search for nodes whose stresses are all multiples of one tensor.

    `frames` is an example of one node's.
    """
    node, notch = histories.node, histories.notch
    assert notch
    blocks, criterion = blocks_of(method), method.criterion
    path, loops, few = straight_path_for(blocks), loops_for(blocks), loops_for(blocks)
    limits = np.append(blocks.normal_limits, blocks.transition_limit)
    limits[:] = math.inf if criterion.counts_normal_stress else limits
    law = LoopLaw(notch.youngs_modulus, notch.poisson_ratio, limits, method.spectrum_repeats)
    by_all, by_few = (
        by._replace(fill=Bound(fill_straight_spectrum, path, law, own, spectrum, like=ANY_PLANE))
        for own in (loops, few)
    )
    pick = Bound(principal_plane, path)
    if not criterion.counts_normal_stress:
        axis, angles = Bound(axis_of, path), np.empty((1, 8))
        pick = Bound(pick_if_proportional, axis, by_few, criterion.by_greatest_shear, angles, 4e-3, pick)
    return Search(
        take=_straight_taker(blocks, notch, path, node, frames),
        load=Bound(fill_loops, Bound(correct_straight, notch, path, like=(1.0,)), path, law, loops, like=(1.0,)),
        pick=Bound(pick_on_few, law, loops, few, pick, by_few, by_all),
        fill=by_all.fill,
        describe=Bound(describe_straight, path, law, loops, spectrum.shares, like=(np.empty(len(LOOP_FIELDS)),)),
    )


def scales_one_frame(blocks: Blocks) -> bool:
    """Tell whether every sample is a multiple of the same frame, so that every node's path is straight."""
    return bool(
        (blocks.weights.frames == blocks.weights.frames[0, 0]).all() and blocks.weights.factors.sum(axis=1).any()
    )


def _straight_taker(blocks: Blocks, notch: Notch, path: StraightPath, node: Node, frames: Floats) -> Bound:
    """Make the kernel that takes a node's frames. Where the programme scales one frame, its loops are counted here."""
    elastic = Bound(take_elastic, Bound(fill_histories, *notch.source, like=(frames,)), notch, False, like=(frames,))
    take, frame = (
        Bound(take_straight, elastic, notch, blocks.counting, path, node.signals, like=(frames,)),
        blocks.weights.frames[0, 0],
    )
    if not scales_one_frame(blocks):
        return take
    sheared = np.zeros(frames.shape)
    sheared[frame, COMPONENTS.index("xy")] = 1.0
    has_taken(take, kernel_input(sheared))
    size = float(notch.numbers[SIZE] * path.axis[deviators(sheared[frame]).argmax()])
    return Bound(take_one_frame, int(frame), size, notch, path, like=(frames,))


def _weighing(method: Method) -> Weighing:
    """The mean strain says nothing of the mean stress, so windows rank by their amplitude alone."""
    strains = np.log(at_life(method.material, np.log([1e3, 1e4, 1e8, 1e9])).strain_amplitude)
    least, greatest = np.clip(math.log(10) / (strains[::2] - strains[1::2]), 3.0, 40.0).tolist()
    return Weighing(
        1.0 if method.criterion.counts_normal_stress else 0.3, 0.0, (least, greatest), np.log(method.repeats)
    )


def _shear_scorer(method: Method, full: Scorer, spectra: tuple[Spectrum, Spectrum]) -> Scorer:
    table = method.kept("shear table", lambda: strain_table(_SHEAR_ALONE, method.material))
    miner, log_repeats = Bound(strain_miner, table, like=(spectra[0],)), math.log(method.repeats.sum())
    return Scorer(full.fill, *(Bound(strain_scores, miner, table, spectrum, log_repeats) for spectrum in spectra))


@kernel
def _highest(search: Bound, pool: Floats) -> tuple[Orientation, Orientation]:
    plane = orientation(pool, best_of(pool, call(search, ()), NESF))
    return plane, plane


@kernel
def _worst_of_greatest_shear(
    search: Bound, shear: Scorer, full: Scorer, chord: Bound, plan: Plan, pool: Floats
) -> tuple[Orientation, Orientation]:
    size = call(search, ())
    _, normal, direction = worst_of_ties(
        shear, full, chord, plan, pool, size, pool[best_of(pool, size, NESF), NESF] - TIE
    )
    return (normal, direction), (normal, direction)


@kernel
def _after(make_digests: Bound, pick: Bound) -> tuple[Orientation, Orientation]:
    call(make_digests, ())
    return call(pick, ())  # type: ignore[no-any-return]
