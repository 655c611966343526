"""Checks for stresses that the criterion, with what the material gives it, cannot evaluate."""

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.criteria.lookup import Unstated
from fepost.diagnostics.solved import Solved
from fepost.loading.history import history_of
from fepost.material.material import sn_curve, torsion_curve
from fepost.notices import Notice
from fepost.tensors.components import as_matrices

_SHEARED, _OFF_CENTRE = 0.2, 0.2


def criterion_notices(solved: Solved) -> list[Notice]:
    return [
        *shear_curve_unused(solved),
        *mean_stress_unseen(solved),
        *mean_stress_ignored(solved),
        *under_stricter_options(solved),
    ]


def shear_curve_unused(solved: Solved) -> list[Notice]:
    """A material with its own curve for shear, a criterion that has no use for it, and nodes that are sheared."""
    method = solved.method
    applies = method.rule.uses_criterion and method.criterion.has_life
    if (
        not applies
        or "torsion_limit" in method.criterion.needs
        or torsion_curve(method.material) == sn_curve(method.material)
    ):
        return []

    def shear_share(cycle: Floats) -> Floats:
        """The lesser principal range over the greater, if they have opposite signs: 1 in torsion."""
        values = np.linalg.eigvalsh(as_matrices(cycle[:, 1] - cycle[:, 0]))
        return np.asarray(np.minimum(values[:, 2], -values[:, 0]) / (np.abs(values).max(axis=1) + 1e-300))

    # Shear can be twice as harmful as the criterion takes it.
    candidates = solved.matters(2 * solved.evaluation.nesf)
    sheared = solved.of_largest_cycles(candidates, method.programme, shear_share) > _SHEARED
    text = (
        f"{solved.method.criterion_name} does not use the material's own S-N curve for shear, "
        f"but the stress at {{place}} "
        "is much like torsion. It may be understated. Add an analysis by findley, which uses both curves."
    )
    return solved.notices("shear-curve-unused", sheared, np.zeros_like(sheared), text)


def mean_stress_unseen(solved: Solved) -> list[Notice]:
    """Look for mean stresses, if the criterion cannot allow for them."""
    method = solved.method
    notice = method.criterion.mean_stress_notice(method.material) if method.rule.uses_criterion else None
    if notice is None:
        return []

    def has_mean(frames: Floats) -> Bools:
        found = np.zeros(len(frames), bool)
        for history in (history_of(frames, stage.weights) for stage in method.programme):
            low, high = history.min(axis=1), history.max(axis=1)
            found |= np.abs(high + low).max(axis=1) > _OFF_CENTRE * (high - low).max(axis=1)
        return found

    suspect = solved.at(solved.matters(solved.evaluation.nesf) | solved.fails_with(load=2.0), has_mean) > 0
    return solved.notices(notice.code, suspect, suspect & solved.fails_with(load=2.0), notice.text)


def mean_stress_ignored(solved: Solved) -> list[Notice]:
    """Look for a tensile mean under `max-principal`, unless the user has chosen what to do about it."""
    method = solved.method
    if not (isinstance(method.options.get("mean_stress"), Unstated) and method.rule.uses_criterion):
        return []
    if all(stage.excitation and stage.excitation.profile and not stage.static for stage in method.programme):
        return []

    def mean_over_amplitude(cycle: Floats) -> Floats:
        """Take the plane with the greatest range of normal stress."""
        ranges, axes = np.linalg.eigh(as_matrices(cycle[:, 1] - cycle[:, 0]))
        normals = axes[np.arange(len(axes)), :, np.abs(ranges).argmax(axis=1)]
        sums = np.einsum("ni,nij,nj->n", normals, as_matrices(cycle.sum(axis=1)), normals)
        return np.asarray(sums / (np.abs(ranges).max(axis=1) + 1e-300))

    candidates = solved.matters(solved.evaluation.nesf)
    with np.errstate(over="ignore"):
        suspect = solved.of_largest_cycles(candidates, method.programme, mean_over_amplitude) > _OFF_CENTRE
    text = (
        "the stress at {place} has a tensile mean, which max-principal ignores, so it may be understated. Choose a "
        'mean_stress such as "fkm" or "goodman". If the S-N curve allows for the mean already, state "none".'
    )
    return solved.notices("mean-stress-ignored", suspect, np.zeros_like(suspect), text)


def under_stricter_options(solved: Solved) -> list[Notice]:
    """Evaluate once more, with the options that would make the criterion stricter."""
    method = solved.method
    stricter = method.criterion.stricter_options(method.material, method.options)
    if stricter is None or not solved.passes.any():
        return []
    options, notice = stricter
    broken = solved.compare(method.changed(**options), solved.passes)[1]
    return solved.notices(notice.code, broken, broken, notice.text)
