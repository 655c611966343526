"""The solver for strain-life: the damage at the given load, and the load at which the damage is 1.

The notch correction is not linear, so the histories are made anew at each load. The planes are searched as for stress.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.strain_criterion import StrainCriterion
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import internal, kernel
from fepost.jit.root import advanced, search_from
from fepost.loading.spectrum import COUNT, Spectrum, spectrum_for
from fepost.material.strain_life import cyclic_curve
from fepost.planes.measures import NORMAL_AMPLITUDE, SHEAR_AMPLITUDE
from fepost.planes.orientations import all_round
from fepost.planes.sampled_search import Orientation, Scorer, orientation
from fepost.planes.spectra import fill_spectra
from fepost.planes.true_stress import STRAIN_COLUMNS, STRESS_MAX, STRESS_MEAN
from fepost.plasticity.notch_rules import notch_rule, pieces_of
from fepost.plasticity.true_histories import HARDENING, SIZE, with_room
from fepost.rules.strain_miner import StrainTable, strain_miner, strain_scores, strain_table
from fepost.solvers.blocks import blocks_of
from fepost.solvers.evaluation import Fields
from fepost.solvers.largest_loop import LOOP_FIELDS
from fepost.solvers.long_histories import is_long
from fepost.solvers.method import Method
from fepost.solvers.outcomes import Outcomes, fields_of, keep_damage, outcomes_for
from fepost.solvers.solver import Chunk, Solver
from fepost.solvers.strain_histories import (
    TrueHistories,
    as_solved,
    corrected,
    fill_true_histories,
    hardening,
    node_for,
    tensors_of,
)
from fepost.solvers.strain_search import ANY_PLANE, Search, general_search, scales_one_frame, straight_search
from fepost.tensors.vectors import with_largest_positive

_SPARE_ROWS = 2048
_NEAR = 0.05
"""The plane is searched anew once the load is this near to breaking, in its logarithm."""
_TOLERANCE, _LONG_TOLERANCE = 2e-3, 0.012
"""The search for the load ends this near to it. One more step follows, which leaves about a tenth."""
_FAR_BEYOND_YIELD = 1e3


class _Setup(NamedTuple):
    histories: TrueHistories
    table: StrainTable
    spectra: tuple[Spectrum, Spectrum]
    miner: Bound
    by: Scorer


class _Steps(NamedTuple):
    """The kernels of a `Search`, and what else it takes to solve a node."""

    take: Bound
    load: Bound
    pick: Bound
    fill: Bound
    describe: Bound
    miner: Bound
    numbers: Floats
    """Those of the notch."""
    yield_stress: float
    """It is NaN where the load cannot be scaled."""
    tolerance: float
    by_shear: bool
    """Whether the plane is that of the greatest shear, which need not be the worst."""


def _set_up(method: Method, chunk: Chunk, in_full: bool = False, is_fine: bool = True) -> _Setup:
    """`in_full` measures the stress of each cycle even if the criterion does not ask for it.

    See `with_room` for `is_fine`.
    """
    criterion, material, blocks = method.criterion, method.material, blocks_of(method)
    assert isinstance(criterion, StrainCriterion)
    room = (with_room(blocks) if is_fine and not method.takes_strain else blocks)._replace(
        keeps_states=not is_long(blocks)
    )
    node = node_for(
        room,
        material,
        in_full or not criterion.columns.isdisjoint((STRESS_MAX, STRESS_MEAN)),
        in_full or STRESS_MEAN in criterion.columns,
    )
    if method.takes_strain:
        histories = as_solved(blocks, node, chunk.frames[0])
    else:
        rule = notch_rule(method.options["correction"], method.options.get("limit_load_factor"))
        pieces = method.kept("pieces", lambda: pieces_of(cyclic_curve(material), rule))
        runs = 2 if method.options.get("later_runs") else 1
        histories = corrected(blocks, node, chunk.frames[0], material, pieces, method.repeats, runs)
    table, rows = method.kept("table", lambda: strain_table(criterion, material)), room.starts[-1] + _SPARE_ROWS
    own, twin = (spectrum_for(method.spectrum_repeats, np.zeros((rows, STRAIN_COLUMNS))) for _ in range(2))
    miner, log_repeats = Bound(strain_miner, table, like=(own,)), math.log(method.repeats.sum())
    scores = (Bound(strain_scores, miner, table, spectrum, log_repeats) for spectrum in (own, twin))
    return _Setup(
        histories, table, (own, twin), miner, Scorer(Bound(fill_spectra, node, own, twin, like=ANY_PLANE), *scores)
    )


def _steps(method: Method, setup: _Setup, search: Search, is_long: bool = False) -> _Steps:
    notch = setup.histories.notch
    return _Steps(
        *search,
        miner=setup.miner,
        numbers=notch.numbers if notch else np.ones(2),
        yield_stress=cyclic_curve(method.material).yield_stress if notch else math.nan,
        tolerance=_LONG_TOLERANCE if is_long else _TOLERANCE,
        by_shear=method.criterion.by_greatest_shear,
    )


def _both_steps(method: Method, setup: _Setup, frames: Floats) -> tuple[_Steps, _Steps]:
    """Give the steps for a straight path, and those for any path. One takes the place of the other where it can."""
    histories, criterion, found = setup.histories, method.criterion, []
    if histories.notch and isinstance(criterion, StrainCriterion) and criterion.rises_with_shear:
        found.append(_steps(method, setup, straight_search(method, histories, setup.spectra[0], setup.by, frames)))
    if not (found and scales_one_frame(blocks_of(method))):
        search = general_search(method, histories, setup.spectra, setup.by)
        found.append(_steps(method, setup, search, is_long(blocks_of(method))))
    return found[0], found[-1]


def _factors(method: Method, chunk: Chunk) -> Floats:
    return (
        np.ones(len(chunk.frames))
        if method.takes_strain
        else hardening(method.material, method.programme, chunk.frames)
    )


def _solve(method: Method, chunk: Chunk) -> Fields:
    setup, nodes = _set_up(method, chunk), len(chunk.frames)
    outcomes, normals = outcomes_for(nodes, len(method.spectrum_repeats)), np.full((nodes, 3), np.nan)
    loops = np.full((nodes, len(LOOP_FIELDS)), np.nan)
    steps = _both_steps(method, setup, chunk.frames[0])
    _fill(chunk.frames, _factors(method, chunk), steps, setup.spectra[0], (outcomes, normals, loops))
    return fields_of(outcomes, method) | {"plane_normal": normals} | dict(zip(LOOP_FIELDS, loops.T, strict=True))


@internal
def _on_plane(steps: _Steps, spectrum: Spectrum, plane: Orientation) -> tuple[float, float]:
    call(steps.fill, (plane[0], plane[1], False))
    return call(steps.miner, (spectrum,))  # type: ignore[no-any-return]


@internal
def _log_nesf(steps: _Steps, spectrum: Spectrum, plane: Orientation, excess: float) -> float:
    """Find the load at which the damage is 1, from the worst plane at the given load and the `excess` on it.

    That is `strain_miner`'s guess at how far the load lies above the breaking one, so it has the same root.
    """
    at_yield = math.log(steps.yield_stress / steps.numbers[SIZE])
    root, searched = search_from(0.0, 1.0), 0.0
    for _ in range(60):
        if excess == -math.inf and root.high == math.inf:  # a higher load may open a plane that this one leaves shut
            if root.at > at_yield + math.log(_FAR_BEYOND_YIELD):
                return -math.inf
            root = search_from(max(root.at + 1.0, at_yield), 1.0)
            call(steps.load, (math.exp(root.at),))
            plane, searched = call(steps.pick, ())[0], root.at
            excess = _on_plane(steps, spectrum, plane)[0]
            continue
        if abs(excess) < _NEAR and abs(root.at - excess - searched) > 1.5 * _NEAR:
            other, searched = call(steps.pick, ())[0], root.at
            on_other = _on_plane(steps, spectrum, other)[0]
            if on_other > excess or steps.by_shear:
                root, plane, excess = search_from(root.at, root.slope), other, on_other
        following = advanced(root, excess)
        if abs(excess) < steps.tolerance or following.high - following.low < steps.tolerance:
            return -following.at
        root = following
        call(steps.load, (math.exp(min(root.at, at_yield + 50.0)),))
        excess = _on_plane(steps, spectrum, plane)[0]
    return -root.at


@internal
def _fill_node(steps: _Steps, spectrum: Spectrum, node: int, found: tuple[Outcomes, Floats, Floats]) -> None:
    outcomes, normals, loops = found
    call(steps.load, (1.0,))
    plane = call(steps.pick, ())[0]
    excess, log_damage = _on_plane(steps, spectrum, plane)
    keep_damage(outcomes, node, log_damage, spectrum)
    normals[node, 0], normals[node, 1], normals[node, 2] = with_largest_positive(plane[0])
    call(steps.describe, (loops[node],))
    if not math.isnan(steps.yield_stress):
        outcomes.log_nesf[node] = _log_nesf(steps, spectrum, plane, excess)


@kernel
def _fill(
    frames: Floats,
    factors: Floats,
    steps: tuple[_Steps, _Steps],
    spectrum: Spectrum,
    found: tuple[Outcomes, Floats, Floats],
) -> None:
    """Take each node through the first steps, or through the second if those do not suit it."""
    for node in range(len(frames)):
        steps[0].numbers[HARDENING] = factors[node]
        if call(steps[0].take, (frames[node],)):
            _fill_node(steps[0], spectrum, node, found)
        elif call(steps[1].take, (frames[node],)):
            _fill_node(steps[1], spectrum, node, found)


@kernel
def _fill_given(fill: Bound, miner: Bound, spectrum: Spectrum, given: Floats, found: Floats) -> None:
    for row in range(len(given)):
        normal, direction = orientation(given, row)
        call(fill, (normal, direction, False))
        found[row] = call(miner, (spectrum,))[1]


def _at_one_node(method: Method, chunk: Chunk, is_fine: bool = True) -> _Setup:
    setup = _set_up(method, chunk, True, is_fine)
    fill_true_histories(setup.histories, chunk.frames[0], _factors(method, chunk)[0])
    return setup


def _on_given(setup: _Setup, given: Floats) -> Floats:
    """Find the damage for each normal and direction (count, 6). The setup keeps the last one's spectrum."""
    found = np.empty(len(given))
    _fill_given(setup.by.fill, setup.miner, setup.spectra[0], given, found)
    return np.exp(found)


def _turns(method: Method, count: int) -> int:
    return (
        count if any(stage.rainflow for stage in method.programme) and not method.criterion.counts_normal_stress else 1
    )


def _damage_on_planes(method: Method, chunk: Chunk, normals: Floats) -> Floats:
    turns = _turns(method, 12)
    return np.asarray(_on_given(_at_one_node(method, chunk), all_round(normals, turns)).reshape(-1, turns).max(axis=1))


def _cycles(method: Method, chunk: Chunk, normal: Floats) -> tuple[str, list[Floats]]:
    given = all_round(normal[np.newaxis], _turns(method, 180))
    setup = _at_one_node(method, chunk)
    _on_given(setup, given[[_on_given(setup, given).argmax()]])
    spectrum = setup.spectra[0]
    cycles = spectrum.cycles[: spectrum.starts[-1]]
    if method.criterion.counts_normal_stress:
        name, amplitudes = "normal strain", cycles[:, NORMAL_AMPLITUDE]
    else:
        name, amplitudes = "shear strain", 2 * cycles[:, SHEAR_AMPLITUDE]
    rows = np.column_stack([amplitudes, cycles[:, COUNT], cycles[:, STRESS_MEAN]])
    return name, [rows[start:end] for start, end in pairwise(spectrum.starts)]


def _true_histories(method: Method, chunk: Chunk, is_fine: bool) -> list[tuple[Floats, Floats]]:
    node, found = _at_one_node(method, chunk, is_fine).histories.node, []
    for block, stage in enumerate(method.programme):
        stress, strain = (tensors_of(node.blocks, own, block) for own in (node.stress.histories, node.histories))
        samples = max(len(stress), len(stage.weights.frames))  # a constant stress has only one
        found.append((np.resize(stress, (samples, 6)), np.resize(strain, (samples, 6))))
    return found


STRAIN_LIFE = Solver(
    _solve,
    _cycles,
    damage_on_planes=_damage_on_planes,
    true_histories=_true_histories,
    effort=2**15,
    samples_per_chunk=2**22,
)
