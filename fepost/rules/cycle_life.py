"""Where on the S-N curve a cycle is just critical."""

from typing import Any

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.criterion import Criterion
from fepost.jit.kernel import kernel_input
from fepost.loading.history import Weights
from fepost.material.material import Material, strength_at

_WIDEST = 64.0


def critical_level(criterion: Criterion, material: Material, frames: Floats, weights: Weights, measures: Any) -> Floats:
    """The factor (nodes,) on the fatigue limits at which Λ = 1. It is infinite where the static terms alone reach 1.

    `measures` are the criterion's at any one life.
    """
    if criterion.scales_with_life:
        return criterion.nesf(measures, strength_at(material, 1.0))
    level = _root(criterion, material, measures, len(frames))
    # The critical plane depends on the life. Each plane's root is a lower bound, and the worst plane at that bound
    # gives a higher one (Dinkelbach's method), so a few searches settle it.
    moving = np.flatnonzero(np.isfinite(level) & criterion.measures_move_with_life)
    for _ in range(40):
        if not len(moving):
            break
        before = level[moving]
        strength = strength_at(material, np.clip(before, 1e-9, 1e9))
        after = _root(
            criterion, material, criterion.measure(kernel_input(frames[moving]), weights, strength), len(moving)
        )
        level[moving] = np.maximum(before, after)
        moving = moving[np.isfinite(after) & (after > before * (1 + 1e-4))]
    return level


def _root(criterion: Criterion, material: Material, measures: Any, nodes: int) -> Floats:
    """By bisection on the logarithm: Λ falls as the fatigue limits rise."""

    def nesf(logarithm: Floats) -> Floats:
        return criterion.nesf(measures, strength_at(material, np.exp(logarithm)))

    logarithm, step = np.zeros(nodes), _WIDEST / 2
    for _ in range(52):
        logarithm += np.where(nesf(logarithm) >= 1, step, -step)
        step /= 2
    static, weakest = nesf(np.full(nodes, _WIDEST)), nesf(np.full(nodes, -_WIDEST))
    return np.select([np.isnan(static), static >= 1, weakest < 1], [np.nan, np.inf, 0.0], np.exp(logarithm))
