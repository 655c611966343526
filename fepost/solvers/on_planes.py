"""The solver for plane criteria under blocks or rainflow: accumulate on each plane, then take the worst plane."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import kernel
from fepost.loading.spectrum import COUNT, Spectrum, spectrum_for
from fepost.planes.counting import project, shear_radius, signals_for
from fepost.planes.histories import CYCLE, Blocks, fill_histories, histories_for, path_of
from fepost.planes.measures import (
    COLUMNS,
    NORMAL_AMPLITUDE,
    NORMAL_MEAN,
    SHEAR_AMPLITUDE,
    SHEAR_MEAN,
    on_plane,
    plane_scratch,
)
from fepost.planes.mohr_circle import common_axis, pick_if_proportional
from fepost.planes.orientations import all_round
from fepost.planes.sampled_search import (
    DAMAGE,
    NESF,
    Orientation,
    Plan,
    Scorer,
    best_of,
    fill_pool,
    orientation,
    pool_for,
    scores_on,
)
from fepost.planes.spectra import Node, fill_spectra, no_pieces
from fepost.planes.staged_search import search_twice
from fepost.rules.accumulator import Accumulator, accumulate, accumulator_for, scores
from fepost.solvers.blocks import blocks_of
from fepost.solvers.evaluation import Fields
from fepost.solvers.greatest_shear import shear_picker
from fepost.solvers.long_histories import digests_for, is_long, prepare_with_digests, quick_law, weighing_of
from fepost.solvers.method import Method
from fepost.solvers.on_discs import OWN_SEEDS, disc_steps
from fepost.solvers.outcomes import Outcomes, fields_of, keep_damage, keep_nesf, outcomes_for
from fepost.solvers.search_plan import plan_for
from fepost.solvers.solver import Chunk, Solver
from fepost.tensors.components import HYDROSTATIC, deviator, inner, resolver
from fepost.tensors.vectors import Vector, with_largest_positive

_FEW_REPEATS, _ISLANDS = 100, 6
"""Beside a block with fewer repeats, one more cycle for the change between blocks makes a step in Λ."""
_SPARE_ROWS = 2048
"""For the change from block to block, and the pieces of a digest."""
_DIRECTIONS = 12
_AXES = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)


class _Steps(NamedTuple):
    prepare: Bound
    pick: Bound
    fill: Bound
    describe: Bound


class Setup(NamedTuple):
    node: Node
    spectra: tuple[Spectrum, Spectrum]
    at: Ints
    """(1,): the place in the chunk of the node that is being solved."""
    prepare: Bound
    accumulator: Accumulator
    by: Scorer


def set_up(method: Method, blocks: Blocks, chunk: Chunk, seeds: Floats | None = None, searches: bool = True) -> Setup:
    longest, samples = int(np.diff(blocks.starts).max()), int(blocks.starts[-1])
    node = Node(
        blocks, histories_for(blocks), signals_for(longest), plane_scratch(samples), no_pieces(len(blocks.counting))
    )
    own, twin = (spectrum_for(method.spectrum_repeats, np.zeros((samples + _SPARE_ROWS, COLUMNS))) for _ in range(2))
    at, fill = np.zeros(1, np.int64), Bound(fill_spectra, node, own, twin, like=(*_AXES, False))
    prepare = Bound(fill_histories, blocks, node.histories, like=(chunk.frames[0],))
    if chunk.discs:
        assert seeds is not None
        prepare, fill = disc_steps(chunk, at, seeds, prepare, node, (own, twin))
    accumulator = accumulator_for(method.rule, method.life_table, chunk.frames, own)
    is_rough = searches and method.rule.search_options is not None
    scoring = accumulator_for(method.rule, method.life_table, chunk.frames, own, True) if is_rough else accumulator
    by = Scorer(fill, Bound(scores, scoring, own, at), Bound(scores, scoring, twin, at))
    return Setup(node, (own, twin), at, prepare, accumulator, by)


def _on_given(method: Method, chunk: Chunk, given: Floats) -> tuple[Floats, Spectrum]:
    """Find Λ at one node for each normal and direction (count, 6), and the spectrum of the last."""
    blocks = blocks_of(method)
    blocks = blocks._replace(wanted=blocks.wanted._replace(shear_mean=True))
    setup = set_up(method, blocks, chunk, np.empty((OWN_SEEDS, 6)), False)
    return nesf_on(setup, chunk, given), setup.spectra[0]


def nesf_on(setup: Setup, chunk: Chunk, given: Floats) -> Floats:
    found = np.empty(len(given))
    _fill_given(chunk.frames, setup.prepare, setup.by, given, found)
    with np.errstate(over="ignore"):
        return np.exp(found)


def _nesf_on_planes(method: Method, chunk: Chunk, normals: Floats) -> Floats:
    turns = _DIRECTIONS if any(stage.rainflow for stage in method.programme) else 1
    return np.asarray(_on_given(method, chunk, all_round(normals, turns))[0].reshape(-1, turns).max(axis=1))


def _cycles(method: Method, chunk: Chunk, normal: Floats) -> tuple[str, list[Floats]]:
    given = all_round(normal[np.newaxis], 15 * _DIRECTIONS if any(stage.rainflow for stage in method.programme) else 15)
    return counted_cycles(method, _on_given(method, chunk, given[[_on_given(method, chunk, given)[0].argmax()]])[1])


def counted_cycles(method: Method, spectrum: Spectrum) -> tuple[str, list[Floats]]:
    by_normal = method.criterion.counts_normal_stress
    name, columns = (
        ("normal stress", [NORMAL_AMPLITUDE, COUNT, NORMAL_MEAN])
        if by_normal
        else ("shear stress", [SHEAR_AMPLITUDE, COUNT, SHEAR_MEAN])
    )
    return name, [spectrum.cycles[start:end, columns] for start, end in pairwise(spectrum.starts)]


@kernel
def _fill_given(frames: Floats, prepare: Bound, by: Scorer, given: Floats, found: Floats) -> None:
    call(prepare, (frames[0],))
    for row in range(len(given)):
        normal, direction = orientation(given, row)
        found[row] = scores_on(by, normal, direction)[0]


class Search(NamedTuple):
    """How the worst plane of a node is found."""

    prepare: Bound
    searched: Node
    by: Scorer
    pool: Floats
    make: Callable[[Scorer, int], Bound]
    """Makes the kernel that fills the pool, from a scorer and the last column to search by."""


def plain_search(setup: Setup, plan: Plan) -> Search:
    pool = pool_for(plan)
    return Search(setup.prepare, setup.node, setup.by, pool, lambda by, last: Bound(fill_pool, by, plan, pool, last))


def _search_with_islands(setup: Setup, plan: Plan) -> Search:
    plan = plan._replace(seeds=np.vstack([np.empty((_ISLANDS, 6)), plan.seeds]))
    plans, pool = (plan._replace(seeds=plan.seeds[:_ISLANDS]), plan), pool_for(plan)

    def make(by: Scorer, last_column: int) -> Bound:
        once = Bound(fill_pool, by, like=(plan, pool, 0))
        return Bound(search_twice, once, setup.node.blocks.is_gradual, plans, pool, last_column)

    return Search(setup.prepare, setup.node, setup.by, pool, make)


def search_on_digests(method: Method, chunk: Chunk, setup: Setup, plan: Plan, has_quick_scores: bool = True) -> Search:
    blocks = setup.node.blocks
    law = quick_law(method, blocks) if has_quick_scores else None
    digests = digests_for(method, setup.node, setup.spectra, plan, weighing_of(method, blocks), law)
    prepare = Bound(prepare_with_digests, setup.prepare, digests.make, like=(chunk.frames[0],))
    pool, may_be_quick = max(map(pool_for, digests.stages.plans), key=len), not _by_greatest_shear(method)

    def make(by: Scorer, last_column: int) -> Bound:
        return digests.search(by, pool, last_column, may_be_quick)

    return Search(prepare, digests.nodes[0], setup.by._replace(fill=digests.fill), pool, make)


def _by_greatest_shear(method: Method) -> bool:
    return method.criterion.by_greatest_shear and method.rule.uses_criterion


def _has_islands(method: Method, blocks: Blocks, plan: Plan) -> bool:
    has_step = method.transitions and method.rule.is_plain_sum and method.repeats.min() < _FEW_REPEATS
    return bool(has_step and plan.turns_direction and CYCLE in blocks.counting and not _by_greatest_shear(method))


def _picker(method: Method, chunk: Chunk, setup: Setup, plan: Plan, search: Search) -> Bound:
    """Make the kernel that gives the planes of greatest Λ and of greatest damage."""
    rule, by_shear = method.rule, _by_greatest_shear(method)
    if by_shear:
        pick = shear_picker(method, setup.node, setup.spectra, search.by, plan, search.pool, search.make)
    else:
        pick = Bound(pick_highest, search.make(search.by, DAMAGE), search.pool)
    # Under a rule that jumps or a user's criterion, less shear may be worse.
    rises_with_shear = not rule.jumps and method.criterion.measures_whole_cycles
    on_outer_circle = rises_with_shear or by_shear or (setup.node.blocks.by_normal_stress and rule.uses_criterion)
    if rule.plane or chunk.discs or not on_outer_circle:
        return pick
    axis = Bound(common_axis, search.searched.blocks, search.searched.histories)
    return Bound(pick_if_proportional, axis, search.by, by_shear, np.empty((2, 91 if rule.jumps else 16)), 1e-4, pick)


def _solve(method: Method, chunk: Chunk) -> Fields:
    blocks = blocks_of(method)
    has_digests = is_long(blocks) and not (method.rule.plane or chunk.discs)
    keeps_states = bool(not has_digests or blocks.gates.any() or blocks.wanted.peak_stress)
    blocks = blocks._replace(is_gradual=np.zeros(1, bool), keeps_states=keeps_states)
    plan = plan_for(method, blocks, _by_greatest_shear(method), chunk.discs is not None)
    seeds = np.vstack([np.empty((OWN_SEEDS, 6)), plan.seeds])
    if chunk.discs and not method.rule.plane:
        plan = plan._replace(seeds=seeds)
    setup = set_up(method, blocks, chunk, seeds)
    if has_digests:
        search = search_on_digests(method, chunk, setup, plan)
    elif _has_islands(method, blocks, plan) and not chunk.discs:
        search = _search_with_islands(setup, plan)
    else:
        search = plain_search(setup, plan)
    return solved(method, chunk, setup, search.prepare, _picker(method, chunk, setup, plan, search))


def solved(method: Method, chunk: Chunk, setup: Setup, prepare: Bound, pick: Bound) -> Fields:
    """Go through the nodes. `pick` gives each one's planes of greatest Λ and of greatest damage."""
    nodes = len(chunk.frames)
    outcomes, found = outcomes_for(nodes, len(setup.spectra[0].repeats)), np.full((nodes, 5), np.nan)
    describe = Bound(_describe, setup.node, like=(_AXES[0], found[0]))
    steps = _Steps(prepare, pick, setup.by.fill, describe)
    _fill(chunk.frames, steps, setup.accumulator, setup.spectra[0], setup.at, outcomes, found)
    on_worst = {"plane_normal": found[:, :3], "shear_amplitude": found[:, 3], "normal_stress_max": found[:, 4]}
    return fields_of(outcomes, method) | on_worst


@kernel
def pick_highest(search: Bound, pool: Floats) -> tuple[Orientation, Orientation]:
    """Find the planes of greatest Λ and of greatest damage."""
    size = call(search, ())
    return orientation(pool, best_of(pool, size, NESF)), orientation(pool, best_of(pool, size, DAMAGE))


@kernel
def _describe(node: Node, normal: Vector, found: Floats) -> None:
    """Keep the normal, and the greatest τa and σn,max that any block has on its plane."""
    found[0], found[1], found[2] = with_largest_positive(normal)
    found[3], found[4] = 0.0, -math.inf
    blocks, histories, to_normal = node.blocks, node.histories, resolver(normal, normal)
    for block in range(len(blocks.counting)):
        path = path_of(blocks, histories, block)
        if blocks.counting[block] != CYCLE and histories.counts[block]:
            shear = shear_radius(blocks, histories, block, normal, node.signals, node.scratch)
            high = histories.scales[block] * project(blocks, histories, block, to_normal, 1.0, node.signals.beside)[1]
            high += inner(to_normal, deviator(path.mean, 0)) + path.mean[0, HYDROSTATIC]
        else:
            plane = on_plane(path.states, max(histories.counts[block], 1), path.mean, normal, node.scratch)
            shear, high = plane.shear_amplitude, plane.normal_mean + plane.normal_amplitude
        found[3], found[4] = max(found[3], shear), max(found[4], high)


@kernel
def _fill(
    frames: Floats,
    steps: _Steps,
    accumulator: Accumulator,
    spectrum: Spectrum,
    at: Ints,
    outcomes: Outcomes,
    found: Floats,
) -> None:
    for node in range(len(frames)):
        at[0] = node
        if not call(steps.prepare, (frames[node],)):
            continue
        worst, most_damaged = call(steps.pick, ())
        call(steps.fill, (most_damaged[0], most_damaged[1], False))
        log_nesf, log_damage = accumulate(accumulator, spectrum, node)
        keep_damage(outcomes, node, log_damage, spectrum)
        if worst != most_damaged:
            call(steps.fill, (worst[0], worst[1], False))
            log_nesf = accumulate(accumulator, spectrum, node)[0]
        keep_nesf(outcomes, node, log_nesf, spectrum)
        call(steps.describe, (worst[0], found[node]))


ON_PLANES = Solver(_solve, _cycles, _nesf_on_planes, effort=2**15, samples_per_chunk=2**23)
