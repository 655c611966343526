"""A job's [[weld]]: where the toe is, how its stress is found, and the code that it is held to."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fepost.errors import InputError, Keyed, located, number, one_of, positive
from fepost.mesh.sets import set_names
from fepost.spectral.registry import ESTIMATOR_OPTIONS, ESTIMATORS, checked_estimator
from fepost.welds import codes
from fepost.welds.codes import DNV, DNV_ALONG, EDITIONS, EUROCODE, IIW, NOTCH_CLASSES, DetailClass, class_name, code_of
from fepost.welds.design import Design, usual_allowable_damage
from fepost.welds.read_out import EXTRAPOLATIONS

HOT_SPOT, THROUGH_THICKNESS, NOMINAL, NOTCH = METHODS = "hot-spot", "through-thickness", "nominal", "notch"
ALL_WELDS = "all_welds"
"""Starts the names of the fields that hold the worst of several [[weld]] sections."""
_EDGE_EXPONENT = 0.1

Curve = str | Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Weld(Keyed):
    """Weld toes of one detail class. docs/welds.md explains each keyword.

    Weld(name="rib", toe="TOE", plate="PLATE", curve="IIW-90")
    """

    curve: Curve | None = None
    """A class such as "IIW-90", "EC3-71" or "DNV-D", or your own curve. It must be stated."""
    name: str = "weld"
    toe: str | Sequence[str] | None = None
    """Node sets. Without them, the lines where the plates of a shell model meet."""
    plate: str | Sequence[str] | None = None
    """The element sets that crack. By default, all that touch the toe."""
    lines: Sequence[int] | None = None
    except_lines: Sequence[int] | None = None
    """These two choose among the lines that `fepost info` lists."""
    method: str = HOT_SPOT
    type: str = "a"
    extrapolation: str | None = None
    thickness: float | None = None
    thickness_exponent: float | None = None
    edition: int | None = None
    shear_curve: Curve | None = None
    parallel_curve: Curve | None = None
    partial_factor: float = 1.0
    load_factor: float = 1.0
    allowable_damage: float | None = None
    comparison_value: float | None = None
    principal_stress: bool = False
    stress_relieved: bool = False
    transitions: bool = True
    yield_strength: float | None = None
    """In MPa. The codes limit the greatest range by it."""
    estimator: str | None = None
    samples: int | None = None
    seed: int | None = None
    verify: bool | None = None
    """These four are as for an analysis of a PSD."""
    mm_per_unit: float = 1.0
    mpa_per_unit: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not re.fullmatch(r"\w[\w .+-]*", self.name) or self.name == ALL_WELDS:
            raise InputError(f"name = {self.name!r} cannot start a weld's fields. Use letters, digits and _.")
        if self.curve is None:
            raise InputError('a weld needs its detail class. Add curve = "IIW-90", or "EC3-71", "DNV-D", ...')
        self._check_place()
        self._check_method()
        self._check_numbers()
        self._check_code()
        vars(self).update(checked_estimator({key: getattr(self, key) for key in ESTIMATOR_OPTIONS}))
        design_of(self, is_constant=True)

    def _check_place(self) -> None:
        for key in ("toe", "plate"):
            if getattr(self, key) is not None:
                with located(key):
                    vars(self)[key] = set_names(getattr(self, key))
        for key in ("lines", "except_lines"):
            if (given := getattr(self, key)) is None:
                continue
            numbers = [given] if isinstance(given, int) else given
            if not isinstance(numbers, list | tuple | range) or not all(type(own) is int for own in numbers):
                raise InputError(f"{key} must list the numbers that `fepost info` gives, as in {key} = [3, 7].")
            if self.toe or (key == "lines" and (self.except_lines is not None or not numbers)):
                raise InputError("give one of toe, lines and except_lines, with something in it.")
            vars(self)[key] = tuple(numbers)

    def _check_method(self) -> None:
        for key, known in (("method", METHODS), ("type", EXTRAPOLATIONS)):
            vars(self)[key] = one_of(key, str(getattr(self, key)).lower().replace("_", "-"), known)
        if self.toe is None and (self.method in (NOMINAL, NOTCH) or self.type == "b"):
            what = 'type = "b"' if self.type == "b" else f'method = "{self.method}"'
            raise InputError(f'{what} needs the nodes at which it applies. Add toe = "NODE_SET".')
        if self.method != HOT_SPOT and (self.extrapolation is not None or self.type == "b"):
            raise InputError(f'type and extrapolation belong to method = "hot-spot", not "{self.method}". Remove them.')
        if self.extrapolation is not None:
            name = str(self.extrapolation).lower()
            vars(self).update(extrapolation=one_of("extrapolation", name, EXTRAPOLATIONS[self.type]))

    def _check_numbers(self) -> None:
        for key in ("mm_per_unit", "mpa_per_unit", "partial_factor", "load_factor"):
            positive(key, getattr(self, key))
        for key in ("thickness", "allowable_damage", "comparison_value", "yield_strength"):
            if getattr(self, key) is not None:
                positive(key, getattr(self, key))
        for key in ("partial_factor", "load_factor"):
            if not 1 <= getattr(self, key) <= 100:
                raise InputError(f"{key} multiplies the stress ranges, so it is 1 or more, as in 1.15. Correct it.")
        if (self.allowable_damage or 0) > 1:
            raise InputError("allowable_damage is at most 1. For a design fatigue factor of 3, write 0.333.")
        if (self.comparison_value or 0) > 1:
            raise InputError("comparison_value is at most 1, as in 0.5. Correct it.")
        if self.thickness_exponent is not None and not 0 <= number("thickness_exponent", self.thickness_exponent) <= 1:
            raise InputError("thickness_exponent must be from 0 to 1, as in 0.2.")
        for key in ("principal_stress", "stress_relieved", "transitions"):
            if not isinstance(getattr(self, key), bool):
                raise InputError(f"{key} must be true or false, not {getattr(self, key)!r}.")

    def _check_code(self) -> None:
        with located("curve"):
            code = code_of(self.curve)
        if self.edition is not None and (type(self.edition) is not int or self.edition not in EDITIONS[code]):
            known = " and ".join(map(str, EDITIONS[code]))
            raise InputError(f"fepost has {code} of {known}, not of {self.edition!r}. Give your own curve as a table.")
        for key in ("comparison_value", "principal_stress", "stress_relieved"):
            if getattr(self, key) and code != IIW:
                raise InputError(f"{key} is a rule of the IIW, and does not go with a curve of {code}. Remove it.")
        if code == DNV and self.shear_curve is not None:
            raise InputError("DNV has no curve for shear, which is part of its effective range. Remove shear_curve.")
        if isinstance(self.curve, str) and class_name(self.curve) in NOTCH_CLASSES and self.method != NOTCH:
            raise InputError(f'{self.curve} holds only for the stress in a rounded notch. Add method = "notch".')
        unused = ("shear_curve", "parallel_curve", "comparison_value", "principal_stress")
        for key in unused if self.method == NOTCH else ():
            if getattr(self, key):
                raise InputError(f'method = "notch" takes the greatest normal stress in any direction. Remove {key}.')


def design_of(weld: Weld, is_constant: bool) -> Design:
    """Give what the code asks of a weld, under constant or variable amplitude."""
    assert weld.curve is not None
    code = code_of(weld.curve)
    edition = weld.edition or EDITIONS[code][0]
    with located("curve"):
        normal = codes.normal_class(weld.curve, edition)
    exponent = weld.thickness_exponent
    if exponent is None and weld.method == NOTCH:
        exponent = 0.0
    elif exponent is None and weld.type == "b" and code == IIW:
        exponent = _EDGE_EXPONENT
    shear, parallel, alpha = _other_classes(weld, normal, edition)
    return Design(
        normal=normal,
        shear=shear,
        parallel=parallel,
        edition=edition,
        is_constant=is_constant,
        allowable_damage=weld.allowable_damage or usual_allowable_damage(code, is_constant),
        factor=weld.partial_factor * weld.load_factor,
        thickness_exponent=exponent,
        comparison_value=weld.comparison_value,
        alpha=alpha,
        stress_relieved=weld.stress_relieved,
        transitions=weld.transitions,
        estimator=weld.estimator or ESTIMATORS[0],
    )


def _other_classes(weld: Weld, normal: DetailClass, edition: int) -> tuple[DetailClass, DetailClass, float]:
    """Give the classes for τ∥ and σ∥, by default those of a manual fillet weld, and DNV's α."""
    if normal.code == DNV:
        with located("parallel_curve"):
            name = class_name(str(weld.parallel_curve or "DNV-C2")).removesuffix("-CP")
            return normal, normal, DNV_ALONG[one_of("class", name, DNV_ALONG)]
    usual = ("EC3-80", "EC3-100") if normal.code == EUROCODE else ("IIW-80", "IIW-90")
    usual = ("IIW-AL-28", "IIW-AL-36") if "-AL-" in normal.name else usual
    with located("shear_curve"):
        shear = codes.shear_class(usual[0] if weld.shear_curve is None else weld.shear_curve)
    with located("parallel_curve"):
        parallel = codes.normal_class(usual[1] if weld.parallel_curve is None else weld.parallel_curve, edition)
    for key, other in (("shear_curve", shear), ("parallel_curve", parallel)):
        is_named = isinstance(getattr(weld, key), str)
        if is_named and (other.code != normal.code or other.name in NOTCH_CLASSES):
            raise InputError(f"{key} = {other.name} does not go with {normal.name}. Choose a class of that code.")
    return shear, parallel, 1.0
