"""The radius at which a notched specimen is just at its measured fatigue limit."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fepost.analysis.prepare import Prepared, ProgressByStage, prepare
from fepost.analysis.radii import has_radius
from fepost.averaging.kinds import NonLocal, non_local
from fepost.averaging.settings import AveragingRadius
from fepost.diagnostics.averaging import at_hot_spot
from fepost.errors import InputError, located, positive
from fepost.job.job import Analysis, Job
from fepost.notices import Notice
from fepost.solvers.problem import problem_of, site_nesf


class Calibration(NamedTuple):
    analysis: Analysis
    radius: float
    local_nesf: float
    """At the limit. It is the support factor that the radius accounts for."""


def calibrations(
    job: Job, load: float, stages: ProgressByStage, source: object
) -> tuple[list[Calibration], Sequence[Notice]]:
    """Calibrate each averaged analysis, and give warnings. The limit is `load` times the job's loading."""
    positive("load", load)
    analyses = [analysis for analysis in job.analyses if has_radius(analysis)]
    if not analyses:
        raise InputError(f'{source} has no averaging to calibrate. Add averaging = {{ kind = "ball" }} to an analysis.')
    prepared, found = prepare(job, stages, source, lambda _: None), []
    warnings = [
        *prepared.diagnosis.notices(),
        *(n for a in analyses for m in prepared.methods[a.name] for n in m.notices),
    ]
    for analysis in analyses:
        if prepared.methods[analysis.name][0].takes_strain:
            raise InputError(
                f"{prepared.place}: elastic-plastic results have no NESF to calibrate on. Solve without plasticity."
            )
        stages(f"calibrating {analysis.name}")
        with located(prepared.place):
            found.append(_calibrated(prepared, analysis, load, warnings))
    return found, list(dict.fromkeys(warnings))


def _calibrated(prepared: Prepared, analysis: Analysis, load: float, warnings: list[Notice]) -> Calibration:
    from scipy.optimize import brentq
    from scipy.spatial import KDTree

    averaging, results, methods = analysis.averaging, prepared.results, prepared.methods[analysis.name]
    assert averaging
    sites, covered = len(results.stress), prepared.covered[analysis.name]
    local = load * site_nesf(problem_of(NonLocal(results), methods, prepared.zones).solve(), sites)
    highest = float(np.nanmax(local[covered], initial=0))
    if highest <= 1.001:
        raise InputError(
            f"at its limit the specimen's local NESF is only {highest:.3g}, so no radius fits. "
            "Check the load and the material, and refine the mesh at the notch."
        )
    if results.mesh.table_labels:
        raise InputError("a radius needs a mesh, and the results have none. Give the deck with --mesh.")
    # An average is no worse than the worst that it takes in.
    distances = KDTree(results.points[local > 0.9]).query(results.points)[0]

    @functools.cache
    def worst(log_radius: float) -> tuple[float, int, Sequence[Notice]]:
        wanted = covered & (distances < 1.1 * math.exp(log_radius) + size)
        stress = non_local(results, averaging, np.full(sites, math.exp(log_radius)), wanted)
        nesf = load * site_nesf(problem_of(stress, methods, prepared.zones).only(wanted).solve(), sites)
        return math.log(np.nanmax(nesf, initial=1e-9)), int(np.nan_to_num(nesf).argmax()), stress.field.notices

    size = results.mesh.element_size(results.sites.nodes[np.nan_to_num(local * covered).argmax()])
    low = high = math.log(size)
    while worst(low)[0] < 0 and low > math.log(1e-6 * size):
        low, high = low - 1, low
    while worst(high)[0] > 0:
        low, high = high, high + 0.7
        if math.exp(low) > np.ptp(results.points, axis=0).max() / 4:
            raise InputError(
                f"even over a radius of {math.exp(low):.3g} the NESF is {math.exp(worst(low)[0]):.3g}, so no radius "
                f"fits. "
                "Check the load and the material, and give `sets` if the worst point is at a support."
            )
    if worst(low)[0] < 0:
        raise InputError(
            "no radius fits, since even a vanishing one leaves the NESF below 1. Check the symmetry planes."
        )
    root = brentq(lambda x: worst(x)[0], low, high, xtol=2e-4)
    _, site, notes = worst(root)
    warnings += [*notes, *at_hot_spot(results, averaging, AveragingRadius(math.exp(root)), site)]
    return Calibration(analysis, math.exp(root), highest)
