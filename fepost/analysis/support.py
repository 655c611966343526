"""The FKM guideline's support factor, from the gradient of the stress amplitude below the surface."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.averaging.body import extents
from fepost.averaging.kinds import NonLocal, non_local
from fepost.averaging.settings import Averaging
from fepost.errors import InputError
from fepost.job.job import Analysis
from fepost.job.surface import check_solid
from fepost.loading.cycle_content import largest_cycles
from fepost.loading.history import joined
from fepost.loading.programme import Programme
from fepost.material import fkm
from fepost.material.by_node import Influence, ratio_of
from fepost.material.tables import FATIGUE
from fepost.mesh.results import Results
from fepost.solvers.method import Method
from fepost.tensors.components import as_matrices

_STEP, _SMALLEST_MODEL, _VALUES_PER_PIECE = 0.01, 3.0, 2**20
"""The step into the depth, as a share of an element's diagonal; and the size in mm below which a model is in metres."""


def has_support(analysis: Analysis) -> bool:
    return analysis.averaging is not None and analysis.averaging.kind == "fkm"


def check_support(analysis: Analysis, method: Method) -> None:
    if not has_support(analysis):
        return
    if method.is_strain_life:
        raise InputError(
            f'kind = "fkm" is for stress-life. For {analysis.criterion}, choose "ball", "point" or "line".'
        )
    fkm.check_group(method.material, 'kind = "fkm"')


def surface_gradient(
    results: Results, averaging: Averaging, programme: Programme, wanted: Bools
) -> tuple[NonLocal, Floats]:
    """Find G = (1 − σa,2/σa,1)/Δs between two points just below each site of the surface. It is NaN inside.

    Also gives the local stress, with the notices of the way into the depth.
    """
    check_solid(results, 'kind = "fkm"')
    if averaging.mm_per_unit is None and (size := np.ptp(results.points, axis=0).max()) < _SMALLEST_MODEL:
        raise InputError(
            f'kind = "fkm" needs mm, and the model is only {size:.3g} long. If that is in metres, add '
            "mm_per_unit = 1000 to the averaging; else mm_per_unit = 1."
        )
    body, step = results.sites.body, np.full(len(wanted), extents(results.sites.body).max())
    np.minimum.at(step, body.connectivity, np.repeat(extents(body), np.diff(body.offsets)))
    step *= _STEP
    point = replace(averaging, kind="point", mm_per_unit=None)
    upper, lower = (non_local(results, point, k * step, wanted, checks=k == 1) for k in (1, 2))
    rows, gradient = np.flatnonzero(~(upper.field.missing[0] | lower.field.missing[0])), np.full(len(wanted), np.nan)
    near, deep = (_principal_ranges(own.field, programme, rows) for own in (upper, lower))
    gradient[rows] = (near - deep) / np.where(near > 0, near, np.inf) / step[rows]
    assert upper.lost is not None and lower.lost is not None
    return NonLocal(replace(results, notices=upper.field.notices), None, np.union1d(upper.lost, lower.lost)), gradient


def _principal_ranges(results: Results, programme: Programme, rows: Ints) -> Floats:
    weights, found = joined([stage.weights for stage in programme])[0], [np.empty(0)]
    size = 1 + _VALUES_PER_PIECE // max(len(weights.frames), len(results.frames))
    for start in range(0, len(rows), size):
        ends = largest_cycles(results.stress[rows[start : start + size]], weights)
        found.append(np.abs(np.linalg.eigvalsh(as_matrices(ends[:, 1] - ends[:, 0]))).max(axis=1))
    return np.concatenate(found)


def supported(methods: Sequence[Method], averaging: Averaging, gradient: Floats) -> list[Method]:
    """Raise each method's fatigue strength by the support factor."""
    per_mm, found = gradient / (averaging.mm_per_unit or 1), []
    for method in methods:
        material = method.material
        assert material.group and material.ultimate_strength
        # A material that has lost strength by heat or pores gains no support from that.
        harder = np.maximum(ratio_of(method.strengths, "ultimate_strength", np.arange(len(gradient))), 1)
        factor = fkm.support_factor(material.group, material.ultimate_strength * harder, np.nan_to_num(per_mm))
        found.append(method.under(Influence("gradient", per_mm, {FATIGUE: factor})))
    return found
