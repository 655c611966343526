"""The search on a long history: all over on a coarse digest, round its peaks on a fine one, and then in full."""

import math
from typing import NamedTuple

from fepost.arrays import Bools, Floats, Ints
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import internal, kernel
from fepost.planes.sampled_search import NESF, Plan, best_of, within
from fepost.tensors.vectors import Vector

COARSE, FINE, WHOLE = range(3)

_SAME, _APART, _FAR_APART = (math.cos(math.radians(angle)) for angle in (0.2, 7, 25))
_OVERRATED, _ISLAND_MARGIN = 0.003, 0.05
_SMALL_CYCLES_DECIDE = 0.17
"""Where the pieces stand for more than this share of the damage, the fine digest's peak may lie a little off."""
_SMALL_CYCLES_COUNT = 0.03
"""From this share on, the fine digest is held against a full count before it rules a plane out."""


class Stages(NamedTuple):
    stage: Ints
    """(1,): whether planes are now scored on the COARSE digest, on the FINE one, or on the WHOLE history."""
    plans: tuple[Plan, ...]
    """The seeds of the last two are room for the finalists of the stage before."""
    margins: tuple[float, float]
    """How far below the best a finalist of the first two stages may lie, in log Λ."""
    small_shares: tuple[Floats, Floats]
    """Those of the two digests. The more is left to pieces, the less sure a digest is."""
    has_jumps: bool
    """Whether a peak is likely to lie beside a jump of the score, as where the change between blocks starts to
    count."""
    last: int


@kernel
def fill_at_stage(
    stage: Ints, fills: tuple[Bound, Bound, Bound], normal: Vector, direction: Vector, with_twin: bool
) -> None:
    call(fills[stage[0]], (normal, direction, with_twin))


@internal
def _best_apart(plan: Plan, pool: Floats, size: int, count: int, column: int, lowest: float, cosine: float) -> int:
    """Find the best point that lies apart from the finalists so far, which follow the pool's points. None is −1."""
    best = -1
    for row in range(size):
        if pool[row, column] >= lowest and (best < 0 or pool[row, column] > pool[best, column]):
            is_new = True
            for other in range(size, size + count):
                is_new &= not within(plan, pool, row, other, cosine)
            best = row if is_new else best
    return best


@internal
def _finalists(plan: Plan, pool: Floats, size: int, last_column: int, margin: float) -> int:
    """Make the plan's seeds of the peak of each score, then of other hills, then of the flanks.

    Returns their number.
    """
    count = 0
    for cosine, most in ((_SAME, 1), (_FAR_APART, len(plan.seeds) // 3), (_APART, len(plan.seeds))):
        for column in range(NESF, last_column + 1):
            lowest = pool[best_of(pool, size, column), column] - margin
            for _ in range(min(most, len(plan.seeds) - count)):
                best = _best_apart(plan, pool, size, count, column, lowest, cosine)
                if best < 0:
                    break
                for k in range(6):
                    plan.seeds[count, k] = pool[size + count, k] = pool[best, k]
                count += 1
    return count


@internal
def _lacking(search: Bound, plan: Plan, pool: Floats, size: int) -> float:
    """Count in full on the best plane of a digest, and give how much the digest lacks there in log Λ."""
    best = best_of(pool, size, NESF)
    for k in range(6):
        plan.seeds[0, k] = pool[best, k]
    call(search, (Plan(plan.seeds[:1], plan.turns_direction, plan.steps[:0], False, False), pool[size:], NESF))
    return pool[size, NESF] - pool[best, NESF]  # type: ignore[no-any-return]


@kernel
def search_in_stages(searches: tuple[Bound, Bound, Bound], stages: Stages, pool: Floats, last_column: int) -> int:
    """Do as `fill_pool` does, which `searches` are, with a scorer each.

    The pool is left with the last stage's points.
    """
    stages.stage[0] = COARSE
    size = call(searches[COARSE], (stages.plans[COARSE], pool, last_column))
    for stage in range(FINE, stages.last + 1):
        plan, before = stages.plans[stage], pool[best_of(pool, size, NESF), NESF]
        share, stages.stage[0] = stages.small_shares[stage - 1][0], stage
        is_sure = stage == WHOLE and share < _SMALL_CYCLES_DECIDE
        margin = stages.margins[stage - 1] * (1 + 4 * max(share - _SMALL_CYCLES_DECIDE, 0.0))
        if stage == WHOLE and not is_sure:
            margin *= 2
        if stage == WHOLE and share > _SMALL_CYCLES_COUNT:  # on a rival plane, the digest may lack still more
            margin = max(margin, 2 * _lacking(searches[WHOLE], plan, pool, size))
        seeds = plan.seeds[: _finalists(plan, pool, size, last_column, margin)]
        if is_sure and len(seeds) == 1 and not stages.has_jumps:
            break
        if is_sure:
            size = call(
                searches[stage], (Plan(seeds, plan.turns_direction, plan.steps[:0], False, False), pool, last_column)
            )
            # A digest has fewer cycles than the whole. If it scores more, its peak lies beside a jump of the score.
            if pool[best_of(pool, size, NESF), NESF] > before - _OVERRATED:
                break
        size = call(searches[stage], (Plan(seeds, plan.turns_direction, plan.steps, False, False), pool, last_column))
    return size  # type: ignore[no-any-return]


@kernel
def search_twice(search: Bound, is_gradual: Bools, plans: tuple[Plan, Plan], pool: Floats, last_column: int) -> int:
    """Do as `fill_pool` does, with further seeds on the islands where the change from block to block counts.

    Such an island may be a degree wide. A first search, in which the change counts gradually, leads there. The seeds of
    the first plan are the first ones of the second.
    """
    islands, plan = plans
    is_gradual[0] = True
    others = Plan(plan.seeds[len(islands.seeds) :], plan.turns_direction, plan.steps, False, True)
    count = _finalists(islands, pool, call(search, (others, pool, NESF)), NESF, _ISLAND_MARGIN)
    for seed in range(count, len(islands.seeds)):
        for k in range(6):
            islands.seeds[seed, k] = others.seeds[0, k]
    is_gradual[0] = False
    return call(search, (plan, pool, last_column))  # type: ignore[no-any-return]
