"""Whether a material, a rule and a programme suit a criterion."""

import numpy as np

from fepost.criteria.criterion import Criterion
from fepost.criteria.mean_stress import MeanStressCriterion
from fepost.criteria.strain_criterion import StrainCriterion
from fepost.errors import InputError
from fepost.loading.programme import Programme
from fepost.material.material import Material, sn_curve, strength_at, torsion_curve
from fepost.material.strain_life import has_strain_life
from fepost.notices import Notice, warning


def check_pairing(name: str, criterion: Criterion, rule: str, material: Material, programme: Programme) -> None:
    if isinstance(criterion, StrainCriterion):
        if rule != "miner":
            raise InputError(
                f"{name} is strain-life, which goes with Miner's rule and not with {rule}. Leave the rule out."
            )
        if any(stage.gate for stage in programme):
            raise InputError(f"{name} counts every cycle of strain, and takes no gate. Leave the gate out.")
    if not criterion.has_cycles and rule != "miner":
        raise InputError(f"{name} finds no cycles for the rule {rule} to add up. Leave the rule out.")
    if criterion.not_counted_because and any(stage.rainflow for stage in programme):
        is_shaken = any(stage.rainflow and stage.is_random for stage in programme)
        remedy = "A simulated PSD is counted so. Choose another criterion, such as findley."
        if not is_shaken:
            remedy = 'Choose another criterion, or counting = "cycle".'
        raise InputError(f"{name} does not go with rainflow counting: {criterion.not_counted_because}. {remedy}")
    if (criterion.needs_order or isinstance(criterion, StrainCriterion)) and any(s.is_envelope for s in programme):
        raise InputError(
            f"{name} follows the path from state to state, which an envelope does not have. "
            'Choose a criterion such as findley, or give the frames in their order with counting = "cycle".'
        )
    by_instant = criterion.has_plane and criterion.at_worst_instant
    if by_instant and criterion.has_two_curves(material) and (len(programme) > 1 or rule != "miner"):
        raise InputError(
            f"{name} goes with a second S-N curve only for one block under Miner's rule, since its worst instant "
            "then moves with the life. Give it k and f, or choose findley."
        )
    if criterion.needs_curve and sn_curve(material) is None:
        raise InputError(f"{name} needs an S-N curve. Add knee_cycles and slope to the material.")


def check_material(name: str, criterion: Criterion, material: Material) -> list[Notice]:
    """Refuse a material that the criterion cannot use. Returns notices for one outside its range."""
    missing = [key for key in criterion.needs if getattr(material, key) is None]
    if missing:
        other = ", such as brown-miller" if has_strain_life(material) else ""
        raise InputError(
            f"{name} needs {' and '.join(missing)}. Add it to the material, or choose another criterion{other}."
        )
    if criterion.validity is None:
        return (
            criterion.material_notices(material) if isinstance(criterion, StrainCriterion | MeanStressCriterion) else []
        )
    numerator, low, high, denominator, undefined_from, undefined_up_to = criterion.validity
    ratio = getattr(material, numerator) / getattr(material, denominator)
    stated = f"{numerator} / {denominator} is {ratio:.3g}"
    if ratio >= undefined_from:
        raise InputError(
            f"{stated}, but the constants of {name} exist only below {undefined_from:g}. "
            "Check both values; for a brittle material choose max-principal."
        )
    if ratio <= undefined_up_to:
        raise InputError(
            f"{stated}, but the constants of {name} exist only above {undefined_up_to:.3g}. "
            "Check both values, or choose another criterion."
        )
    notices = _clamping(name, criterion, material)
    if not low - 1e-9 <= ratio <= high + 1e-9:
        text = f"{stated}, and {name} is meant for {low:.3g} to {high:.3g}. Check both values, or compare criteria."
        notices.insert(0, warning("criterion-range", text))
    return notices + criterion.material_notices(material)


def _clamping(name: str, criterion: Criterion, material: Material) -> list[Notice]:
    if not criterion.follows_torsion_curve and torsion_curve(material) != sn_curve(material):
        text = f"{name} keeps the ratio of the two fatigue limits at all lives, and does not use torsion's own curve."
        return [warning("shear-curve-unused", text)]
    if not criterion.has_torsion_curve(material):
        return []
    lives = np.logspace(0, 15, 1501)
    held = ~np.isclose(
        criterion.strength(material, np.log(lives)).torsion, strength_at(material, np.log(lives)).torsion
    )
    edges = np.flatnonzero(np.diff(held, prepend=False, append=False)).reshape(-1, 2)
    spans = []
    for start, end in edges:
        if start == 0:
            spans.append(f"below {lives[end - 1]:.2g}")
        elif end == len(lives):
            spans.append(f"above {lives[start]:.2g}")
        else:
            spans.append(f"from {lives[start]:.2g} to {lives[end - 1]:.2g}")
    low, high = criterion.torsion_range(material)
    text = (
        f"at lives {' and '.join(spans)} cycles, the two S-N curves take torsion / tension out of {name}'s range of "
        f"{low:.3g} to {high:.3g}. The ratio is clamped there, so torsion does not follow its own curve."
    )
    return [warning("clamped-ratio", text)] if spans else []
