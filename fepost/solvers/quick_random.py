"""A quick search over planes for the usual programme: PSDs alone, with no mean stress.

It compares planes by their damage at the given load and at one near breaking, which spares finding each one's Λ.
"""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import inlined, internal, kernel
from fepost.planes.measures import COLUMNS, NORMAL_AMPLITUDE, NORMAL_MAX, SHEAR_AMPLITUDE
from fepost.planes.quick_score import aim
from fepost.planes.sampled_search import DAMAGE, Orientation, Plan, Scorer, fill_pool, orientation, scores_on
from fepost.rules.random_miner import mean_damage
from fepost.solvers.method import Method
from fepost.solvers.on_planes import pick_highest
from fepost.solvers.random_signal import Shaking, Six, covariance, signal_weights
from fepost.spectral.amplitudes import PARTS, RATE, SCALE, SHAPE
from fepost.tensors.components import resolver
from fepost.tensors.vectors import Vector

_FLOOR = -1e3


class _Law(NamedTuple):
    sums: Floats
    log_level: float
    """That of a cycle of unit amplitude."""
    slope: float
    parts: Floats
    pivot: Floats
    """(1,): the logarithm of the load near breaking."""


def quick_picker(method: Method, shaking: Shaking, sums: Floats, plan: Plan, pool: Floats) -> Bound:
    table, cycle, plane = method.life_table, np.zeros((1, COLUMNS)), np.zeros(6)
    cycle[0, [SHEAR_AMPLITUDE] if shaking.signal.shear else [NORMAL_AMPLITUDE, NORMAL_MAX]] = 1
    level = table.equation._replace(constants=table.equation.constants[-1:]).nesf(cycle)[0]
    law = _Law(sums, math.log(level), table.steepest, np.zeros((PARTS, 3)), np.zeros(1))
    own, twin = (Bound(_scores, shaking, law, plane, is_twin) for is_twin in (False, True))
    by = Scorer(Bound(aim, plane, like=((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), False)), own, twin)
    search = Bound(pick_highest, Bound(fill_pool, by, plan, pool, DAMAGE), pool)
    return Bound(_pick, search, by, shaking, law, plan.seeds)


@inlined
def _weights(shaking: Shaking, moments: Floats, normal: Vector, direction: Vector) -> Six:
    to_normal, to_shear = (*resolver(normal, normal), 1.0), (*resolver(normal, direction), 0.0)
    return signal_weights(shaking.signal, moments, shaking.exposures, to_normal, to_shear)


@kernel
def _scores(shaking: Shaking, law: _Law, plane: Floats, is_twin: bool) -> tuple[float, float]:
    one, other = (plane[0], plane[1], plane[2]), (plane[3], plane[4], plane[5])
    moments, parts, pivot = shaking.stress.moments[shaking.at[0]], law.parts, law.pivot[0]
    w = _weights(shaking, moments, other, one) if is_twin else _weights(shaking, moments, one, other)
    at_pivot, as_given = 0.0, 0.0
    for block in range(len(moments)):
        own = moments[block]
        m0, m2, m4 = covariance(own[0], w, w), covariance(own[2], w, w), covariance(own[3], w, w)
        if not (m0 > 0 and m2 > 0 and m4 > 0):
            continue
        call(shaking.estimate, (m0, covariance(own[1], w, w), m2, m4, parts))
        for k in range(PARTS):
            if parts[k, RATE] > 0 and parts[k, SCALE] > 0:
                count, scale = shaking.exposures[block] * parts[k, RATE], math.log(parts[k, SCALE]) + law.log_level
                at_pivot += count * mean_damage(law.sums, parts[k, SHAPE], scale + pivot)
                as_given += count * mean_damage(law.sums, parts[k, SHAPE], scale)
    return max(math.log(at_pivot) / law.slope - pivot, _FLOOR), max(math.log(as_given) / law.slope, _FLOOR)


@internal
def _widest(shaking: Shaking, seeds: Floats) -> tuple[int, float]:
    """Find the seed on which any block has the greatest variance, and that variance."""
    moments, best, greatest = shaking.stress.moments[shaking.at[0]], 0, 0.0
    for seed in range(len(seeds)):
        normal, direction = orientation(seeds, seed)
        first = resolver(normal, direction) if shaking.signal.shear else resolver(normal, normal)
        w = (*first, 1.0 - shaking.signal.shear)
        for block in range(len(moments)):
            variance = covariance(moments[block, 0], w, w)
            if variance > greatest:
                best, greatest = seed, variance
    return best, greatest


@kernel
def _pick(search: Bound, by: Scorer, shaking: Shaking, law: _Law, seeds: Floats) -> tuple[Orientation, Orientation]:
    seed, variance = _widest(shaking, seeds)
    normal, direction = orientation(seeds, seed)
    law.pivot[0] = -math.log(variance) / 2 - law.log_level if variance > 0 else 0.0
    for _ in range(4):
        step = scores_on(by, normal, direction)[0] + law.pivot[0]
        law.pivot[0] -= min(max(step, -1.0), 1.0)
    return call(search, ())  # type: ignore[no-any-return]
