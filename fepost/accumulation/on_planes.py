"""Plane criteria: accumulate on each plane, then take the worst plane."""

import math

import numpy as np

from fepost.accumulation.counted import signals_for
from fepost.accumulation.histories import CYCLE, Blocks, blocks_of, fill_histories, histories_for, path_of
from fepost.accumulation.orientations import planes, slip_systems
from fepost.accumulation.plane_spectrum import Node, fill_spectra
from fepost.accumulation.search import DAMAGE, NESF, Judge, Plan, best_of, fill_pool, orientation, pool_for
from fepost.accumulation.ties import worst_of_ties
from fepost.accumulation.verdicts import (
    Fields,
    Task,
    Verdicts,
    fields_of,
    for_node,
    keep_damage,
    keep_nesf,
    verdicts_for,
)
from fepost.arrays import Floats
from fepost.criteria.criterion import PlaneCriterion, PlaneWeights
from fepost.criteria.planes.exact import on_plane
from fepost.criteria.planes.scratch import plane_scratch
from fepost.criteria.planes.ties import TIE
from fepost.jit.kernel import inlined, kernel
from fepost.rules.lives import Lives, lives_of
from fepost.rules.spectrum import PEAK_STRESS, Constants, spectrum_for
from fepost.rules.table import MINER, judge
from fepost.tensors.vectors import Vector, with_largest_positive

_SHORT = 400
"""Up to so many samples, a count is cheap enough for a finer search."""

_SHEAR_ALONE = PlaneCriterion(weights=lambda strength: PlaneWeights(1 / strength.torsion), needs=("torsion_limit",))


def on_planes(task: Task, criterion: PlaneCriterion, frames: Floats) -> Fields:
    blocks, by_shear = blocks_of(task.programme, criterion.counts_normal_stress), criterion.by_greatest_shear
    by_shear &= task.rule.uses_criterion
    longest, plan = int(np.diff(blocks.starts).max()), _plan(task, blocks, by_shear)
    node = Node(blocks, histories_for(blocks), task.rule.extra, signals_for(longest), plane_scratch(longest))
    rule, tables = task.constants(frames)
    by = Judge(node, rule, task.lives, *(spectrum_for(task.repeats, blocks.starts[-1]) for _ in range(2)))
    shear = lives_of(_SHEAR_ALONE, task.material) if by_shear else task.lives
    verdicts, found = verdicts_for(len(frames), len(task.repeats)), np.full((len(frames), 5), np.nan)
    _fill(frames, by, tables, by_shear, shear, plan, pool_for(plan), verdicts, found)
    on_worst = {"plane_normal": found[:, :3], "shear_amplitude": found[:, 3], "normal_stress_max": found[:, 4]}
    return fields_of(verdicts, task) | on_worst


def _plan(task: Task, blocks: Blocks, keeps_ties: bool) -> Plan:
    if task.rule.plane:
        return Plan(np.array([[*task.rule.plane, 0, 0, 0]]), False, np.empty((0, 3)))
    counted = int(np.diff(blocks.starts)[blocks.counting != CYCLE].sum())
    turns_direction = counted > 0 and not blocks.by_normal_stress
    if not turns_direction:
        seeds, angle, most = (
            (planes(200), 6, [16, 12, 12, 8, 8, 6]) if counted <= _SHORT else (planes(80), 9, [5, 4, 3, 2, 1, 1])
        )
    elif counted <= _SHORT:
        seeds, angle, most = slip_systems(400), 10, [12, 10, 8, 6, 4, 3, 2]
    else:
        seeds, angle, most = slip_systems(PLAN[0]), PLAN[1], PLAN[2]
    margin = PLAN[3] * turns_direction + TIE * keeps_ties
    steps = [(math.radians(angle) / 2**k, max(count, 4 * keeps_ties), margin) for k, count in enumerate(most)]
    return Plan(seeds, turns_direction, np.array(steps))


PLAN = [128, 14, [5, 3, 2, 1, 1], 0.005]


@inlined
def _judge_on(by: Judge, normal: Vector, direction: Vector) -> tuple[float, float]:
    fill_spectra(by.node, normal, direction, by.spectrum, by.twin, False)
    return judge(by.rule, by.lives, by.spectrum)


@kernel
def _describe(node: Node, normal: Vector, found: Floats) -> None:
    """The normal, and the greatest τa and σn,max that any block has on its plane."""
    found[0], found[1], found[2] = with_largest_positive(normal)
    found[3], found[4] = 0.0, -math.inf
    for block in range(len(node.blocks.counting)):
        path = path_of(node.blocks, node.histories, block)
        plane = on_plane(path.states, max(node.histories.counts[block], 1), path.mean, normal, node.scratch)
        found[3] = max(found[3], plane.shear_amplitude)
        found[4] = max(found[4], plane.normal_mean + plane.normal_amplitude)


@kernel
def _fill(
    frames: Floats,
    common: Judge,
    tables: Floats,
    by_greatest_shear: bool,
    shear_lives: Lives,
    plan: Plan,
    pool: Floats,
    verdicts: Verdicts,
    found: Floats,
) -> None:
    node, rule, lives, spectrum, twin = common
    for at in range(len(frames)):
        if not fill_histories(frames[at], node.blocks, node.extra == PEAK_STRESS, node.histories):
            continue
        by = Judge(node, for_node(rule, tables, at), lives, spectrum, twin)
        if by_greatest_shear:
            shear = Judge(node, Constants(MINER, rule.numbers, rule.table), shear_lives, spectrum, twin)
            worst = most_damaged = worst_of_ties(shear, by, plan, pool, fill_pool(shear, plan, pool, NESF))
        else:
            size = fill_pool(by, plan, pool, DAMAGE)
            worst = orientation(pool, best_of(pool, size, NESF))
            most_damaged = orientation(pool, best_of(pool, size, DAMAGE))
        keep_damage(verdicts, at, _judge_on(by, most_damaged[0], most_damaged[1])[1], spectrum)
        keep_nesf(verdicts, at, _judge_on(by, worst[0], worst[1])[0], spectrum)
        _describe(node, worst[0], found[at])
