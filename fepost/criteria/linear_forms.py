"""The forms that criteria take under a spectral estimator, which needs a stress that is linear in the load.

A shear criterion takes its sum of shear and normal stress as one signal, on the plane where that does most
damage. Fitted
to tension and torsion, that sum is Findley's whatever the criterion. The von Mises criteria take Preumont's
equivalent PSD.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fepost.criteria.criterion import TENSION_AND_TORSION, TORSION_FROM_HALF, Criterion, with_constants
from fepost.criteria.dang_van import Instant, dang_van
from fepost.criteria.lookup import find_criterion
from fepost.criteria.plane_criterion import PlaneCriterion
from fepost.errors import InputError

_AS_THEY_ARE = (
    *("max-principal", "findley", "mcdiarmid-max"),
    *("sines", "crossland", "kakuno-kawada", "mises-haigh", "lebedev"),
)
TAKEN_AS = {"matake": "findley", "macha": "findley", "mcdiarmid": "mcdiarmid-max"}
_WITH_PRESSURE = ("dang-van", "dang-van-amplitude")
_DANG_VAN = PlaneCriterion(
    formula=lambda plane, strength: dang_van(Instant(plane.shear_amplitude, plane.hydrostatic_max), strength),
    needs=TENSION_AND_TORSION,
    validity=TORSION_FROM_HALF,
)


def linear_form(name: str, options: Mapping[str, Any], has_other_blocks: bool) -> Criterion:
    remedy = 'Choose findley or max-principal. Most others work with estimator = "simulate".'
    if name in _AS_THEY_ARE:
        return find_criterion(name, options)
    if name not in (*TAKEN_AS, *_WITH_PRESSURE) or options.get("calibration") == "pulsating":
        raise InputError(f"{name} has no stress that is linear in the load, which a psd's estimator needs. {remedy}")
    if has_other_blocks:
        raise InputError(
            f"{name} takes another plane under a psd than in other blocks, so they do not add up. {remedy}"
        )
    if name in TAKEN_AS:
        return find_criterion(TAKEN_AS[name], options)
    if "k" not in options:
        return _DANG_VAN
    own = replace(_DANG_VAN, in_k_and_f=lambda plane, k: plane.shear_amplitude + k * plane.hydrostatic_max)
    return with_constants(own, options["k"], options["f"])
