"""The criteria by name, and whether a material suits one."""

from collections.abc import Mapping

from fepost.criteria.criterion import Criterion, Variants
from fepost.criteria.crossland import CROSSLAND, SINES
from fepost.criteria.dang_van import DANG_VAN
from fepost.criteria.findley import FINDLEY
from fepost.criteria.matake import MATAKE, MCDIARMID, MCDIARMID_MAX
from fepost.criteria.max_principal import MAX_PRINCIPAL
from fepost.criteria.papadopoulos import PAPADOPOULOS
from fepost.errors import InputError, unknown
from fepost.material.material import Material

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
    if not isinstance(name, str) or name not in CRITERIA:
        raise unknown("criterion", name, CRITERIA)
    entry = CRITERIA[name]
    return {entry.option: next(iter(entry.choices))} if isinstance(entry, Variants) else {}


def find_criterion(name: str, options: Mapping[str, object]) -> Criterion:
    defaults = default_options(name)
    for option in options:
        if option not in defaults:
            raise unknown(f"option of {name}", option, defaults)
    entry = CRITERIA[name]
    if isinstance(entry, Criterion):
        return entry
    choice = {**defaults, **options}[entry.option]
    if not isinstance(choice, str) or choice not in entry.choices:
        raise unknown(entry.option, choice, entry.choices)
    return entry.choices[choice]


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
    if low - 1e-9 <= ratio <= high + 1e-9:
        return []
    return [f"{stated}, and {name} is meant for {low:.3g} to {high:.3g}. Check both values, or compare criteria."]
