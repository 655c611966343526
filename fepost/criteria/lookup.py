"""From a name and options to a criterion: one of fepost's, a user's function, or one from an installed package."""

import re
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from importlib.metadata import entry_points
from typing import Any, TypeVar

from fepost.criteria.criterion import Criterion, Variants, WithOptions, with_constants
from fepost.criteria.own import Formula, code_of, own_criterion
from fepost.criteria.own_strain import names_strain, own_strain_criterion
from fepost.criteria.registry import CRITERIA, SECOND_FORMS
from fepost.criteria.strain_criterion import NOTCH_OPTIONS, StrainCriterion
from fepost.errors import InputError, number, one_of, positive, spelt_as
from fepost.material.material import Material
from fepost.material.strain_life import has_strain_life

Function = TypeVar("Function", bound=Callable[..., float])

_OWN: dict[str, Variants] = {}
_GROUP = "fepost.criteria"


class Unstated(str):
    """A choice that holds because the user has made none."""


USUAL = Unstated("findley")
"""The default of every argument `criterion`. It gives way to `default_criterion`."""


def plane_criterion(function: Function) -> Function:
    """Make `function(plane, material)` a criterion, under its name with - for _. The point fails where it reaches 1.

    @fepost.plane_criterion
    def my_findley(plane, material):
        return (plane.shear_amplitude + 0.3 * plane.normal_max) / material.torsion_limit
    """
    name_of(function)
    return function


def name_of(criterion: str | Formula, name: str | None = None) -> str:
    """Give a criterion's name as it is listed. A function is entered in the list."""
    if not callable(criterion):
        return _as_listed(criterion)
    if not hasattr(getattr(criterion, "py_func", criterion), "__code__"):
        raise InputError(f"a criterion is a name or a plain function, not {type(criterion).__name__}.")
    name = name or re.sub(r"[\W_]+", "-", criterion.__name__).strip("-")
    if name in CRITERIA:
        raise InputError(f'"{name}" is a criterion of fepost. Give yours another name.')
    if code_of(criterion).co_argcount != 2:
        raise InputError(f"the criterion {criterion.__name__} must take two arguments, the plane and the material.")
    make = own_strain_criterion if names_strain(criterion) else own_criterion
    _OWN[name] = Variants("critical_plane", {"worst": make(criterion, False), "greatest-shear": make(criterion, True)})
    return name


def own_formula(name: str) -> Any:
    """Give the function behind a user's criterion, or None for one of fepost's."""
    return _OWN[name].choices["worst"].formula if name in _OWN else None


def purpose_of(name: str) -> str:
    return CRITERIA.get(name) or (own_formula(name).__doc__ or "your own").strip().splitlines()[0]


def formula_digests(names: Iterable[str]) -> str:
    """Give a text that changes with the code of any of these criteria that is a user's."""
    codes = [code_of(formula) for name in names if entry_of(name) and (formula := own_formula(name))]
    return repr([(code.co_code, code.co_consts, code.co_names) for code in codes])


def criterion_names() -> list[str]:
    return list(dict.fromkeys([*CRITERIA, *_OWN, *(point.name for point in entry_points(group=_GROUP))]))


def _as_listed(name: str) -> str:
    if not isinstance(name, str) or name in CRITERIA or name in _OWN:
        return name
    return spelt_as(name, criterion_names())


def entry_of(name: str) -> Criterion | Variants | WithOptions:
    name = _as_listed(name)
    if not isinstance(name, str) or name not in CRITERIA.keys() | _OWN.keys():
        point = entry_points(group=_GROUP)[one_of("criterion", name, criterion_names())]
        try:
            function = point.load()
        except Exception as error:  # another package's code may fail in any way
            raise InputError(
                f"the criterion {name} does not load from {point.value}: {error}. Install it again."
            ) from None
        if not callable(function):
            raise InputError(f"the criterion {name}: {point.value} is not a function. Correct its entry point.")
        name_of(function, name)
    if name in _OWN:
        return _OWN[name]
    module, variable = SECOND_FORMS.get(name, (name.replace("-", "_"), "CRITERION"))
    return getattr(import_module(f"fepost.criteria.{module}"), variable)  # type: ignore[no-any-return]


def default_options(name: str) -> dict[str, Any]:
    """List the options that a criterion takes, each with its default, or None."""
    entry, options = entry_of(name), {}
    if isinstance(entry, WithOptions):
        return dict(entry.defaults)
    if isinstance(entry, Variants):
        option, (usual, entry) = entry.option, next(iter(entry.choices.items()))
        options[option] = Unstated(usual)
    if isinstance(entry, StrainCriterion):
        return options | dict.fromkeys(NOTCH_OPTIONS)
    return options | dict.fromkeys("kf" if entry.in_k_and_f else "")


def is_strain_life(name: str) -> bool:
    return NOTCH_OPTIONS[0] in default_options(name)


def chosen_criterion(criterion: str | Formula, material: Material | None, options: Iterable[str]) -> str:
    """Give the name of the criterion that the user has stated, or else of the default."""
    return default_criterion(material, options) if criterion is USUAL else name_of(criterion)


def default_criterion(material: Material | None, options: Iterable[str] = ()) -> str:
    """Choose Findley's, unless the material has only a strain-life curve or an option belongs to strain-life."""
    only_strain = (
        isinstance(material, Material)
        and has_strain_life(material)
        and not (material.fatigue_limit or material.torsion_limit)
    )
    return "brown-miller" if only_strain or set(options) & set(NOTCH_OPTIONS) else "findley"


def find_criterion(name: str, options: Mapping[str, Any]) -> Criterion:
    given = {key: value for key, value in {**default_options(name), **options}.items() if value is not None}
    entry = entry_of(name)
    if isinstance(entry, WithOptions):
        return entry.build(given)
    if isinstance(entry, Variants):
        entry = entry.choices[one_of(entry.option, given[entry.option], entry.choices)]
    if not {"k", "f"} & set(given):
        return entry
    if not {"k", "f"} <= set(given):
        raise InputError(f"{name} takes its constants together, as in (shear + k·normal)/f. Give both k and f.")
    return with_constants(entry, number("k", given["k"]), positive("f", given["f"]))
