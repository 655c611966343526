"""The criteria by name, and whether a material suits one."""

from collections.abc import Mapping

import numpy as np

from fepost.criteria.criterion import Criterion, Variants
from fepost.criteria.crossland import CROSSLAND, SINES
from fepost.criteria.dang_van import DANG_VAN
from fepost.criteria.findley import FINDLEY
from fepost.criteria.matake import MATAKE, MCDIARMID, MCDIARMID_MAX
from fepost.criteria.max_principal import MAX_PRINCIPAL
from fepost.criteria.papadopoulos import PAPADOPOULOS
from fepost.errors import InputError, one_of
from fepost.material.material import Material, strength_at

CRITERIA: dict[str, Criterion | Variants] = {
    "findley": FINDLEY,
    "matake": MATAKE,
    "mcdiarmid": MCDIARMID,
    "mcdiarmid-max": MCDIARMID_MAX,
    "max-principal": MAX_PRINCIPAL,
    "sines": SINES,
    "crossland": CROSSLAND,
    "dang-van": DANG_VAN,
    "papadopoulos": PAPADOPOULOS,
}


def default_options(name: str) -> dict[str, str]:
    """The options that a criterion takes, each with its default."""
    entry = CRITERIA[one_of("criterion", name, CRITERIA)]
    return {entry.option: next(iter(entry.choices))} if isinstance(entry, Variants) else {}


def find_criterion(name: str, options: Mapping[str, object]) -> Criterion:
    defaults, entry = default_options(name), CRITERIA[name]
    if isinstance(entry, Criterion):
        return entry
    return entry.choices[one_of(entry.option, {**defaults, **options}[entry.option], entry.choices)]


def check_material(name: str, criterion: Criterion, material: Material) -> list[str]:
    """Refuse a material that the criterion cannot use. Returns warnings for one outside its range."""
    missing = [key for key in criterion.needs if getattr(material, key) is None]
    if missing:
        raise InputError(f"{name} needs {' and '.join(missing)}. Add it to the material, or choose another criterion.")
    if criterion.validity is None:
        return []
    numerator, low, high, denominator, undefined_from = criterion.validity
    ratio = getattr(material, numerator) / getattr(material, denominator)
    stated = f"{numerator} / {denominator} is {ratio:.3g}"
    if ratio >= undefined_from:
        raise InputError(
            f"{stated}, but the constants of {name} exist only below {undefined_from:g}. "
            "Check both values; for a brittle material choose max-principal."
        )
    outside = f"{stated}, and {name} is meant for {low:.3g} to {high:.3g}. Check both values, or compare criteria."
    return [outside] * (not low - 1e-9 <= ratio <= high + 1e-9) + _clamping(name, criterion, material)


def _clamping(name: str, criterion: Criterion, material: Material) -> list[str]:
    if not criterion.has_two_curves(material):
        return []
    lives = np.logspace(0, 15, 1501)
    held = ~np.isclose(
        criterion.strength(material, np.log(lives)).torsion, strength_at(material, np.log(lives)).torsion
    )
    edges = np.flatnonzero(np.diff(held, prepend=False, append=False)).reshape(-1, 2)
    spans = [
        f"below {lives[end - 1]:.2g}"
        if start == 0
        else f"above {lives[start]:.2g}"
        if end == len(lives)
        else f"from {lives[start]:.2g} to {lives[end - 1]:.2g}"
        for start, end in edges
    ]
    low, high = criterion.torsion_range(material)
    return [
        f"at lives {' and '.join(spans)} cycles, the two S-N curves take torsion / tension out of {name}'s range of "
        f"{low:.3g} to {high:.3g}. The ratio is clamped there, so torsion does not follow its own curve."
    ] * bool(spans)
