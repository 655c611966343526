"""One repeated cycle under Miner's rule, which needs no accumulation: Λ at its repeats, and the life at which Λ = 1."""

import math

import numpy as np

from fepost.accumulation.verdicts import Fields, Task
from fepost.arrays import Floats
from fepost.criteria.criterion import Criterion, PlaneCriterion
from fepost.jit.kernel import kernel_input
from fepost.loading.history import Weights
from fepost.material.material import Material

_WIDEST = 256.0


def one_cycle(task: Task, frames: Floats) -> Fields:
    """Without an S-N curve, only Λ at the fatigue limits."""
    criterion, material, weights, cycles = task.criterion, task.material, task.programme[0].weights, task.repeats[0]
    strength = criterion.strength(material, math.log(cycles))
    measures, normal = criterion.measure(frames, weights, strength)
    fields = {"nesf": criterion.nesf(measures, strength)}
    if normal is not None:
        shear, amplitude, mean = measures.T
        fields |= {"plane_normal": normal, "shear_amplitude": shear, "normal_stress_max": mean + amplitude}
    if curve := criterion.curve(material):
        with np.errstate(divide="ignore", over="ignore"):
            if criterion.scales_with_life(material):
                at_knee = criterion.strength(material, math.log(curve.knee_cycles))
                fields["life"] = curve.life(criterion.nesf(measures, at_knee))
            else:
                fields["life"] = np.exp(measured_at_life(criterion, material, frames, weights, measures)[0])
            fields["damage"] = cycles / fields["life"]
    return fields


def measured_at_life(
    criterion: Criterion, material: Material, frames: Floats, weights: Weights, measures: Floats
) -> tuple[Floats, Floats]:
    """The logarithm of each node's life, and its measures there, from `measures` at any one life."""
    life, measures = _log_life(criterion, material, measures), measures.copy()
    # The critical plane or instant depends on the life. Each one's root is an upper bound, and the worst at that
    # bound gives a lower one (Dinkelbach's method), so a few searches settle it.
    fixed = (
        isinstance(criterion, PlaneCriterion) and criterion.by_greatest_shear and not criterion.has_two_curves(material)
    )
    moving = np.flatnonzero((life > -np.inf) & (criterion.measures_move_with_life and not fixed))
    for _ in range(40):
        if not len(moving):
            break
        before = life[moving]
        strength = criterion.strength(material, np.clip(before, -_WIDEST / 4, _WIDEST / 4))
        found = criterion.measure(kernel_input(frames[moving]), weights, strength).values
        after = _log_life(criterion, material, found)
        shorter = after < before
        life[moving[shorter]], measures[moving[shorter]] = after[shorter], found[shorter]
        moving = moving[np.isfinite(after) & (after < before - 5e-4)]
    return life, measures


def _log_life(criterion: Criterion, material: Material, measures: Floats) -> Floats:
    """By bisection: Λ rises with the number of cycles. Life is 0 where the static terms alone reach 1."""

    def nesf(log_cycles: Floats) -> Floats:
        return criterion.nesf(measures, criterion.strength(material, log_cycles))

    life, step = np.zeros(len(measures)), _WIDEST / 2
    at_once, at_last = nesf(life - _WIDEST), nesf(life + _WIDEST)
    for _ in range(52):
        life += np.where(nesf(life) >= 1, -step, step)
        step /= 2
    return np.select([np.isnan(at_once), at_once >= 1, at_last < 1], [np.nan, -np.inf, np.inf], life)
