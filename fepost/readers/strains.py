"""The names that programs give to strain, and whether its shears are engineering ones."""

import re

import numpy as np

from fepost.arrays import Floats
from fepost.mesh.results import PLASTIC_TENSOR, STRAIN
from fepost.tensors.components import deviators

TO_TENSOR_SHEAR = np.array([1, 1, 1, 0.5, 0.5, 0.5])
"""Abaqus writes engineering shear strains, and CalculiX tensor components."""

_NOT_THE_WHOLE = r"equiv|princ|mises|dev|rate|energy|therm|creep|swell|(?<!in)elastic|initial|error|invariant|stress"
_PARALLEL = 0.1
"""Within this angle, a change of strain goes with its stress. The wrong kind of shear turns it by 0.25 or more."""


def strain_named(name: str) -> str | None:
    """Give STRAIN or PLASTIC_TENSOR, if that is what a tensor of this name holds."""
    plain = re.sub(r"[\W_]", "", name).lower()
    if re.search(_NOT_THE_WHOLE, plain):
        return None
    if re.fullmatch(r"(pe)+|eppl|eps(ilon)?pl?|ep|.*plastic.*(strain|eps).*|.*strain.*(plastic.*|pl)|plstrain", plain):
        return PLASTIC_TENSOR
    is_total = re.fullmatch(r"([lnm]?e){1,2}|epto|ε|eps(i|ilon)?(noeu|elno|elga)?|.*strain.*", plain)
    return STRAIN if is_total and "inelastic" not in plain else None


def is_mechanical(name: str) -> bool:
    return re.match(r"(?i)me(strain)?$|.*mech", name) is not None


def has_engineering_shear(kind: str, strain: Floats, stress: Floats) -> bool | None:
    """Tell from histories (rows, frames, 6) which kind of shear makes the strain parallel to the stress.

    None is the answer where neither does, or both.
    """
    changes = deviators(np.diff(strain, axis=1, prepend=0)).reshape(-1, 5)
    along = deviators(np.diff(stress, axis=1, prepend=0) if kind == STRAIN else stress).reshape(-1, 5)
    with np.errstate(invalid="ignore", divide="ignore"):
        along /= np.linalg.norm(along, axis=1, keepdims=True)
        shear = np.linalg.norm(along[:, 2:], axis=1)
        telling = (shear > 0.35) & (shear < 0.9) & changes.any(axis=1)
        fits = []
        for factor in (1.0, 0.5):
            own = changes[telling] * [1, 1, factor, factor, factor]
            cosines = np.sum(own * along[telling], axis=1) / np.linalg.norm(own, axis=1)
            fits.append(np.count_nonzero(cosines > np.cos(_PARALLEL)))
    if max(fits) <= max(4 * min(fits), 0.1 * np.count_nonzero(telling)):
        return None
    return bool(fits[1] > fits[0])
