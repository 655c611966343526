"""The estimators by name."""

import math
from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, number, one_of
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import kernel, kernel_input
from fepost.spectral.amplitudes import PARTS

SIMULATE = "simulate"
ESTIMATORS = ("dirlik", "tovo-benasciutti", "narrow-band", "zhao-baker", "steinberg", SIMULATE)
"""The first is the default. Each but the last is `estimate` in the module of its name."""
ESTIMATOR_OPTIONS = ("estimator", "samples", "seed", "verify")
_HIGHEST = 4.0
"""In bins, amplitudes end at so many times the scale, which is 5.7 times the RMS. One cycle in ten
million is larger."""


def checked_estimator(options: Mapping[str, Any]) -> dict[str, Any]:
    """Check those of the ESTIMATOR_OPTIONS that are stated, and give them as fepost spells them."""
    found = {key: options[key] for key in ESTIMATOR_OPTIONS if options.get(key) is not None}
    if "estimator" in found:
        found["estimator"] = one_of("estimator", str(found["estimator"]).lower().replace("_", "-"), ESTIMATORS)
    for key, least, most in (("samples", 2**12, 2**26), ("seed", 0, 2**32)):
        if key in found:
            if not least <= number(key, found[key]) <= most or found[key] % 1:
                raise InputError(f"{key} must be a whole number from {least} to {most}, not {found[key]}.")
            found[key] = int(found[key])
    if not isinstance(found.get("verify", True), bool):
        raise InputError(f"verify must be true or false, not {found['verify']!r}.")
    return found


def estimator_kernel(name: str) -> Bound:
    module = import_module(f"fepost.spectral.{name.replace('-', '_')}")
    return Bound(module.estimate, like=(1.0, 1.0, 1.0, 1.0, np.zeros((PARTS, 3))))


def estimated_parts(name: str, moments: Floats) -> Floats:
    """Give the distributions (stresses, PARTS, 3) from the moments (stresses, 4). A stress of zero has no cycles."""
    parts = np.zeros((len(moments), PARTS, 3))
    _fill_parts(estimator_kernel(name), kernel_input(moments), parts)
    return parts


def binned_amplitudes(parts: Floats, bins: int) -> tuple[Floats, Floats]:
    """Give amplitudes and their rates, both (stresses, bins), from the distributions (stresses, PARTS, 3)."""
    rates, scales, shapes = (own[..., np.newaxis] for own in parts.transpose(2, 0, 1))
    if math.isinf(shapes.max()):
        padding = [(0, 0), (0, bins - PARTS)]
        return np.pad(scales[..., 0], padding), np.pad(rates[..., 0], padding)
    edges = scales.max(axis=1) * np.linspace(0, _HIGHEST, bins + 1)
    with np.errstate(all="ignore"):
        above = np.nan_to_num(rates * np.exp(-((edges[:, np.newaxis] / scales) ** shapes))).sum(axis=1)
    above[:, -1] = 0
    return (edges[:, 1:] + edges[:, :-1]) / 2, (-np.diff(above, axis=1)).clip(0)


@kernel
def _fill_parts(estimate: Bound, moments: Floats, parts: Floats) -> None:
    for row in range(len(moments)):
        if min(moments[row, 0], moments[row, 2], moments[row, 3]) > 0:
            call(estimate, (moments[row, 0], moments[row, 1], moments[row, 2], moments[row, 3], parts[row]))
