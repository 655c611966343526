"""The Palmgren-Miner rule."""

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.criterion import Criterion
from fepost.loading.history import Weights
from fepost.material.material import Material, sn_curve, strength_at
from fepost.rules.cycle_life import critical_level


def miner(
    criterion: Criterion, material: Material, frames: Floats, weights: Weights, repeats: float | None
) -> dict[str, Floats]:
    """For one repeated cycle: Λ at the strengths for `repeats` cycles, the life N, and damage = repeats / N.

    Mikhailov and Namestnikova, eqs. 33 and 101. Without an S-N curve, only Λ at the fatigue limits.
    """
    curve = sn_curve(material)
    cycles = repeats or material.knee_cycles or 1.0
    strength = strength_at(material, curve.level(cycles) if curve else 1.0)
    measures = criterion.measure(frames, weights, strength)
    fields = {"nesf": criterion.nesf(measures, strength), **criterion.fields(measures)}
    if curve:
        fields["life"] = curve.life(critical_level(criterion, material, frames, weights, measures))
        with np.errstate(divide="ignore", over="ignore"):
            fields["damage"] = cycles / fields["life"]
    return fields
