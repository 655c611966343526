"""The names that programs give to stress and its components."""

import re
from collections.abc import Sequence

_INDEX = {"xx": 0, "yy": 1, "zz": 2, "xy": 3, "yz": 4, "xz": 5}
_NOT_THE_TENSOR = r"strain|principal|mises|tresca|dev|vector|direction|norm|rate|error|back|piola|pk[12]|invariant"


def component(name: str) -> tuple[str, int] | None:
    """The stem and the place in xx, yy, zz, xy, yz, xz of a name such as stress_xx, S.S11, SIZX or sigma[xy]."""
    match = re.fullmatch(
        r"(.*?)[\s_.:\-\[(]*([xyz]{2}|[123]{2})[\])]?(?:\s*[\[(][\w/^² ]+[\])])?", name.strip(), re.IGNORECASE
    )
    if not match:
        return None
    return match[1], _INDEX["".join(sorted(match[2].lower().translate(str.maketrans("123", "xyz"))))]


def means_stress(name: str) -> bool:
    name = name.strip().lower()
    if re.search(_NOT_THE_TENSOR, name):
        return False
    return re.search(r"stress|sigma|σ|cauchy|sigm|sief|^(s|si|sig|s[\s.:\-]s)$", name) is not None


def name_list(names: str | Sequence[str]) -> list[str]:
    """From a list, or from text with commas or spaces."""
    if isinstance(names, str):
        names = names.split(",") if "," in names else names.split()
    return [name.strip() for name in names]
