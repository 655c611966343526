"""The radius of each material: stated, or found from its critical distance."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.averaging.settings import AveragingRadius
from fepost.averaging.threshold import crack_front, crack_tip_average, line_factor
from fepost.criteria.lookup import default_options, is_strain_life
from fepost.errors import InputError, located
from fepost.job.job import Analysis, Job
from fepost.loading.block import Block
from fepost.loading.from_arrays import as_programme
from fepost.material.material import Material
from fepost.mesh.results import Results
from fepost.solvers.choice import choose_solver
from fepost.solvers.method import Method
from fepost.solvers.problem import Problem, site_nesf

_POISSON = 0.3


def has_radius(analysis: Analysis) -> bool:
    return analysis.averaging is not None and analysis.averaging.kind != "fkm"


def check_radii(job: Job) -> None:
    """Make sure that each averaged analysis can have a radius, before the results are read."""
    stated = [None, *(region.radius for region in job.regions)]
    for analysis in job.analyses:
        if analysis.averaging and has_radius(analysis) and not analysis.averaging.radius:
            for number, (material, radius) in enumerate(zip(job.materials(), stated, strict=True)):
                with located(f"region {number}" if number else None):
                    _ = radius or _critical_distance(analysis, material)
    if any(stated) and not any(map(has_radius, job.analyses)):
        raise InputError(
            'a region has a radius, but nothing is averaged. Add averaging = { kind = "ball" } to an analysis.'
        )


def radii_of(job: Job, analysis: Analysis, results: Results) -> list[AveragingRadius]:
    """Find the radius of the job's own material, and then of each region."""
    assert analysis.averaging
    stated = [analysis.averaging.radius, *(region.radius or analysis.averaging.radius for region in job.regions)]
    pairs = zip(job.materials(), stated, strict=True)
    return [
        AveragingRadius(float(radius)) if radius else found_radius(analysis, material, results)
        for material, radius in pairs
    ]


def site_radii(own: Sequence[AveragingRadius], zones: Sequence[Bools]) -> Floats:
    """A site on a boundary takes the smaller."""
    return np.asarray(np.min([np.where(zone, size.radius, np.inf) for size, zone in zip(own, zones, strict=True)], 0))


def found_radius(analysis: Analysis, material: Material, results: Results) -> AveragingRadius:
    assert analysis.averaging
    averaging, length = analysis.averaging, _critical_distance(analysis, material)
    if averaging.kind in ("point", "line"):
        return AveragingRadius(length / 2 * (1 if averaging.kind == "point" else line_factor(averaging.weight)), length)
    assert material.fatigue_limit
    options = {key: value for key, value in analysis.options.items() if key in default_options(analysis.criterion)}
    options |= {"plane": [0, 1, 0]} if "plane" in options else {}
    plain = replace(material, surface_factor=1.0, roughness=None, treatment_factor=None, survival_probability=0.5)
    method = Method(
        analysis.criterion, "miner", options, plain, as_programme(Block(np.zeros((1, 6)), ratio=-1)).programme
    )
    if not method.criterion.has_life:
        raise InputError(f"{analysis.criterion} has no fatigue threshold for a radius to follow from. Give the radius.")
    dimension, is_thin = crack_front(results, averaging)
    poisson = _POISSON if material.poisson_ratio is None else material.poisson_ratio
    is_thin = is_thin or choose_solver(method).needs_plane_stress
    stress = crack_tip_average(averaging.kind, averaging.weight, dimension, 0.0 if is_thin else poisson)
    sites = ~np.isnan(stress.field.stress[:, 0, 0])
    # Λ is in proportion to the load, and this field in plane stress needs no tangent planes.
    worst = np.nanmax(site_nesf(Problem(stress.field, [method], [sites], stress.discs).solve(), len(sites)))
    return AveragingRadius(float(material.fatigue_limit * worst) ** 2 * math.pi * length, length)


def _critical_distance(analysis: Analysis, material: Material) -> float:
    """Find L = (ΔK_th/2σ₋₁)²/π, unless it is stated."""
    assert analysis.averaging
    stated = analysis.averaging.critical_distance
    if is_strain_life(analysis.criterion):
        if stated and analysis.averaging.kind in ("point", "line"):
            return stated
        raise InputError(
            f"{analysis.name}: strain-life has no fatigue threshold for a radius to follow from. Give radius, "
            "or find it from a notched specimen with `fepost calibrate`."
        )
    if not (stated or material.threshold_sif):
        raise InputError(
            f"{analysis.name}: averaging has no radius. Give radius, or add threshold_sif to the material, "
            "or find the radius from a notched specimen with `fepost calibrate`."
        )
    if not material.fatigue_limit:
        raise InputError("a radius follows from the threshold only with fatigue_limit. Add it to the material.")
    return stated or ((material.threshold_sif or 0) / (2 * material.fatigue_limit)) ** 2 / math.pi
