"""How much effort the sampled search takes for a method."""

import math

import numpy as np

from fepost.planes.bounded_ties import TIE
from fepost.planes.histories import CYCLE, Blocks
from fepost.planes.orientations import planes, slip_systems
from fepost.planes.sampled_search import Plan
from fepost.solvers.method import Method

_SHORT = 400
"""Up to so many samples, a count is cheap enough for a finer search."""

_EFFORT = {
    (False, True): (200, 6, [16, 12, 12, 8, 8, 6]),
    (False, False): (80, 9, [5, 4, 3, 2, 1, 1]),
    (True, True): (400, 10, [12, 10, 8, 6, 4, 3, 2]),
    (True, False): (128, 14, [5, 3, 2, 1, 1]),
}
"""The seeds, the first angle and the points at each angle, by whether the direction turns and the count is short."""

_JUMP = 0.05
_ROUGHNESS = 0.005
"""Λ jumps by about this much where a turn of the direction pairs the turning points anew."""


def plan_for(method: Method, blocks: Blocks, keeps_ties: bool, costly: bool) -> Plan:
    if method.rule.plane:
        return Plan(np.array([[*method.rule.plane, 0, 0, 0]]), False, np.empty((0, 3)))
    counted = int(np.diff(blocks.starts)[blocks.counting != CYCLE].sum())
    turns_direction = counted > 0 and not blocks.by_normal_stress
    seeds, angle, most = _EFFORT[turns_direction, counted <= _SHORT and not costly]
    jumps = method.rule.jumps and not keeps_ties and counted <= _SHORT  # among many cycles, each jump is small
    if jumps or method.is_thorough:
        seeds, most = 3 * seeds, [2 * count for count in most]
    margin = _ROUGHNESS * turns_direction + TIE * keeps_ties + _JUMP * jumps
    steps = [(math.radians(angle) / 2**k, max(count, 4 * keeps_ties), margin) for k, count in enumerate(most)]
    return Plan(
        (slip_systems if turns_direction else planes)(seeds), turns_direction, np.array(steps), counted <= _SHORT
    )
