"""The detail classes of the IIW's recommendations, Eurocode 3 and DNV-RP-C203. docs/welds.md names the sources."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from fepost.errors import InputError, check_keys, one_of, positive, unknown
from fepost.welds.curves import REFERENCE_CYCLES, Segment, WeldCurve, capped, crossing, through, with_knee

IIW, EUROCODE, DNV = "IIW", "EC3", "DNV"
EDITIONS = {IIW: (2016,), EUROCODE: (2005,), DNV: (2016, 2024)}
"""The first is the default."""
_TITLES = {IIW: "IIW recommendations, {}", EUROCODE: "EN 1993-1-9:{}", DNV: "DNV-RP-C203, {}"}

_STEEL = (36, 40, 45, 50, 56, 63, 71, 80, 90, 100, 112, 125)
_ALUMINIUM = (12, 14, 16, 18, 22, 25, 28, 32, 36, 40, 45, 50)
NOTCH_CLASSES = ("IIW-225", "IIW-AL-71")

# slope; log a in air, with cathodic protection, and past the knee; thickness exponent
_DNV_2016 = {
    "W3": (3, 10.970, 10.570, 13.617, 0.25),
    "W2": (3, 11.107, 10.707, 13.845, 0.25),
    "W1": (3, 11.261, 10.861, 14.101, 0.25),
    "G": (3, 11.398, 10.998, 14.330, 0.25),
    "F3": (3, 11.546, 11.146, 14.576, 0.25),
    "F1": (3, 11.699, 11.299, 14.832, 0.25),
    "F": (3, 11.855, 11.455, 15.091, 0.25),
    "E": (3, 12.010, 11.610, 15.350, 0.20),
    "D": (3, 12.164, 11.764, 15.606, 0.20),
    "C2": (3, 12.301, 11.901, 15.835, 0.15),
    "C1": (3, 12.449, 12.049, 16.081, 0.10),
    "C": (3, 12.592, 12.192, 16.320, 0.05),
    "B2": (4, 14.885, 14.685, 16.856, 0.0),
    "B1": (4, 15.117, 14.917, 17.146, 0.0),
}
_DNV_CHANGED_2024 = {
    "C2": (3.5, 13.301, 13.091, 16.130, 0.15),
    "C1": (3.5, 13.473, 13.264, 16.377, 0.10),
    "C": (3.5, 13.640, 13.431, 16.615, 0.05),
    "B2": (4, 14.885, 14.745, 16.931, 0.0),
    "B1": (4, 15.117, 14.977, 17.222, 0.0),
}
DNV_ALONG = {"DNV-C": 0.72, "DNV-C1": 0.80, "DNV-C2": 0.90}
"""α on the principal stresses, by the class of the detail along the weld."""

LADDERS = (
    [f"IIW-{fat}" for fat in (*_STEEL, 160)],
    [f"IIW-AL-{fat}" for fat in _ALUMINIUM],
    [f"EC3-{category}" for category in (*_STEEL, 140, 160)],
    [f"DNV-{name}" for name in _DNV_2016],
    [f"DNV-{name}-CP" for name in _DNV_2016],
)
"""The classes of each family, from the weakest up."""
SHEAR_CLASSES = ("IIW-80", "IIW-100", "IIW-AL-28", "IIW-AL-36", "EC3-80", "EC3-100")
_OWN_KEYS = ("range", "cycles", "slope", "knee_cycles", "slope_after_knee", "cutoff_cycles", "like")


@dataclass(frozen=True)
class DetailClass:
    name: str
    code: str
    """Whose rules go with it."""
    constant: WeldCurve
    variable: WeldCurve
    """The curves for constant and for variable amplitude."""
    thickness_exponent: float
    """The greatest that the code has for a toe of this class."""


def code_title(code: str, edition: int) -> str:
    return _TITLES[code].format(edition)


def class_name(given: str) -> str:
    """Spell a class's name as fepost does: "iiw fat 90" is "IIW-90"."""
    return re.sub(r"[-_ ]+(FAT[-_ ]*)?", "-", given.strip().upper())


def code_of(curve: object) -> str:
    """Tell whose rules go with a class's name, or with the user's own curve."""
    if isinstance(curve, Mapping):
        return one_of("like", str(curve.get("like", IIW)).upper(), EDITIONS)
    return _known(curve, [*(name for ladder in LADDERS for name in ladder), *NOTCH_CLASSES]).split("-")[0]


def _known(given: object, names: list[str]) -> str:
    if not isinstance(given, str):
        raise InputError(f'a curve is a class such as "IIW-90", "EC3-71" or "DNV-D", or a table, not {given!r}.')
    if class_name(given) in names:
        return class_name(given)
    # The nearest spelling would be another class, which is no safe guess.
    family = [name for name in names if name.rpartition("-")[0] == class_name(given).rpartition("-")[0]]
    if family:
        raise InputError(
            f'unknown class "{given}". Choose from: {", ".join(family)}. Or give your own curve as a table.'
        )
    if len(names) <= len(SHEAR_CLASSES):
        raise unknown("class", given, names)
    raise InputError(
        f'unknown class "{given}". Name the code and its class, as in "IIW-90", "IIW-AL-36", "EC3-71", "DNV-D" or '
        '"DNV-D-CP". Or give your own curve as a table.'
    )


def ladder_of(name: str) -> list[str]:
    """List the classes that could take this one's place. A notch class and the user's own curve have none."""
    return next((ladder for ladder in LADDERS if name in ladder), [])


def normal_class(given: str | Mapping[str, Any], edition: int) -> DetailClass:
    if isinstance(given, Mapping):
        return _own(given, 3.0, 1e7)
    code_of(given)
    return _named(class_name(given), edition)


@cache
def _named(name: str, edition: int) -> DetailClass:
    code, *words = name.split("-")
    if code == DNV:
        return _dnv(name, words[0], "CP" in words, edition)
    strength = float(words[-1])
    if code == EUROCODE:
        curve = with_knee(through(strength, REFERENCE_CYCLES, 3), 5e6, 5, 1e8)
        curve = curve._replace(limit=curve.segments[0].lowest)
        return DetailClass(name, code, curve, curve, 0.2)
    line = through(strength, REFERENCE_CYCLES, 5 if name == "IIW-160" else 3)
    curves = [with_knee(line, 1e7, slope) for slope in (22, 5)]
    if "AL" not in words and name not in ("IIW-160", *NOTCH_CLASSES):
        curves = [capped(curve, through(160, REFERENCE_CYCLES, 5)) for curve in curves]
    return DetailClass(name, code, curves[0], curves[1], 0.0 if name in NOTCH_CLASSES else 0.3)


def _dnv(name: str, letter: str, is_protected: bool, edition: int) -> DetailClass:
    changed = _DNV_CHANGED_2024 if edition >= 2024 else {}
    slope, in_air, protected, past_knee, exponent = (_DNV_2016 | changed)[letter]
    upper, lower = Segment(0.0, protected if is_protected else in_air, slope), Segment(0.0, past_knee, 5)
    knee_cycles = 1e6 if is_protected else 5e6 if letter in changed else 1e7
    # The table's figures are rounded, so the lines meet a little beside the knee. Joined there, the curve has no step.
    curve = WeldCurve((upper._replace(lowest=crossing(upper, lower)), lower), knee_cycles)
    return DetailClass(name, DNV, curve, curve, exponent)


def shear_class(given: str | Mapping[str, Any]) -> DetailClass:
    if isinstance(given, Mapping):
        return _own(given, 5.0, 1e8)
    name = _known(given, list(SHEAR_CLASSES))
    code, line = name.split("-")[0], through(float(name.split("-")[-1]), REFERENCE_CYCLES, 5)
    if code == EUROCODE:
        curve = with_knee(line, 1e8, math.inf)
        return DetailClass(name, code, curve, curve, 0.0)
    return DetailClass(name, code, with_knee(line, 1e8, 22), with_knee(line, 1e8, 5), 0.0)


def _own(table: Mapping[str, Any], slope: float, knee_cycles: float) -> DetailClass:
    """Make the user's own curve. What the table leaves out is as the IIW has it for variable amplitude."""
    check_keys(table, _OWN_KEYS)
    if "range" not in table:
        raise InputError("a curve of your own needs range, the stress range in MPa that lasts 2e6 cycles. Add it.")
    endless = ("slope_after_knee", "cutoff_cycles")
    stated = {key: positive(key, table[key], allow_infinite=key in endless) for key in table if key != "like"}
    defaults = {"cycles": REFERENCE_CYCLES, "slope": slope, "knee_cycles": knee_cycles, "cutoff_cycles": math.inf}
    values = defaults | stated
    after = values.get("slope_after_knee", max(values["slope"], 5.0))
    if not 1 <= values["slope"] <= 30 or (after < values["slope"] or 30 < after < math.inf):
        raise InputError(
            "slope must be from 1 to 30, and slope_after_knee from that to 30, or inf for a fatigue limit."
        )
    if (
        not 1e-3 < values["range"] < 1e5
        or not values["cycles"] <= min(values["knee_cycles"], values["cutoff_cycles"]) < 1e15
    ):
        raise InputError("range must be in MPa, and its cycles no more than knee_cycles and cutoff_cycles. Check them.")
    line = through(values["range"], values["cycles"], values["slope"])
    curve = with_knee(line, values["knee_cycles"], after, values["cutoff_cycles"])
    code = code_of(table)
    name = f"own curve, {values['range']:g} MPa at {values['cycles']:g} cycles"
    return DetailClass(name, code, curve, curve, {IIW: 0.3, EUROCODE: 0.2, DNV: 0.25}[code])
