"""A job with its results read, its methods checked, and its input diagnosed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.analysis.elastic_plastic import take_true_strain
from fepost.analysis.strengths import causes_of, with_residual_stress, with_strengths
from fepost.analysis.support import check_support
from fepost.analysis.weld_stress import WeldStress, weld_stresses
from fepost.arrays import Bools
from fepost.criteria.lookup import is_strain_life
from fepost.diagnostics.depth import coarse_case
from fepost.diagnostics.frames import loading_notices
from fepost.diagnostics.of_job import Diagnosis
from fepost.diagnostics.unit_loads import unit_load_notices
from fepost.errors import InputError, located
from fepost.execution.chunks import Progress
from fepost.job.job import Job
from fepost.job.loading import outline, read_loads, with_loading
from fepost.job.sites import covered_sites, material_zones
from fepost.loading.programme import Programme, last_frame_needed
from fepost.loading.vibration.keys import is_vibration
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import Results
from fepost.notices import Notice
from fepost.readers.registry import Source, read_files, result_sources
from fepost.readers.request import Request
from fepost.solvers.choice import choose_solver
from fepost.solvers.method import Method

ProgressByStage = Callable[[str], Progress | None]
"""Called with the name of each stage of the work as it starts. Gives the receiver of its progress."""

Label = tuple[int, str | None]
"""A node's label, with its instance."""


class Prepared(NamedTuple):
    job: Job
    files: tuple[Source, ...]
    results: Results
    programme: Programme
    methods: Mapping[str, Sequence[Method]]
    """Each analysis has one with the job's own material, and then one with each region's."""
    zones: Sequence[Bools]
    """The sites of those materials."""
    covered: Mapping[str, Bools]
    diagnosis: Diagnosis
    welds: Mapping[str, WeldStress]
    weld_programme: Programme
    """The programme without the residual stress of a variation, which is for the parent metal."""

    @property
    def place(self) -> str:
        return _named(self.files)


def prepare(
    job: Job, stages: ProgressByStage, source: object, check_mesh: Callable[[Mesh], None], node: Label | None = None
) -> Prepared:
    """Everything that can be checked without the results is checked before they are read, and the rest right after."""
    files, loads = result_sources(job.results), read_loads(job, source)
    _check_limits(job, _methods(job, outline(job), source), source)
    stages("reading")
    wants_strain = any(is_strain_life(analysis.criterion) for analysis in job.analyses)
    named = tuple(variation.field for variation in job.variations if variation.field)
    apart = [region.sets for region in job.regions if region.material]
    request = Request(job, apart, wants_strain, named, dynamics=any(map(is_vibration, job.blocks)))
    results = read_files(files, request, last_frame_needed(job.blocks))
    check_mesh(results.mesh)
    with located(_named(files)):
        chosen, programme, used = with_loading(job, loads, results, request)
        notices = loading_notices(results, job.blocks, programme)
        notices += unit_load_notices(results, job.blocks, loads, used, request.deck)
        as_read, results = results, replace(chosen, notices=(*notices, *chosen.notices))
        zones = material_zones(results, job.regions) if job.material else []
        if job.welds:
            stages("finding the stress at welds")
        welds, weld_programme = weld_stresses(results, job.welds), programme
        toes = [(own.toe.nodes, own.singular_reach) for own in welds.values()]
        covered = {analysis.name: covered_sites(results, analysis, toes) for analysis in job.analyses}
        if node:
            own = np.isin(results.sites.nodes, results.mesh.rows_of(*node))
            if not any((sites & own & ~results.missing[0]).any() for sites in covered.values()):
                why = (
                    "lacks a stress" if results.missing[0][own].all() else "lies outside the analysis's sets or surface"
                )
                raise InputError(f"node {node[0]} {why}. Choose another.")
            covered = {name: sites & own for name, sites in covered.items()}
        causes = causes_of(job, as_solved := results, np.any(list(covered.values()), axis=0))
        results, programme = with_residual_stress(results, programme, causes)
    methods = _methods(job, programme, source)
    with located(_named(files)):
        for name in methods:
            methods[name] = [
                with_strengths(m, job, results, as_read, causes, zone & covered[name])
                for m, zone in zip(methods[name], zones, strict=True)
            ]
        of_true_strain: list[Notice] = []
        if wants_strain:
            with_strain, of_true_strain = take_true_strain(job, as_read, as_solved, programme, zones, covered, methods)
            results = results if with_strain is as_solved else with_strain
        of_depths = [notice for cause in causes if cause.variation.depth for notice in coarse_case(results, *cause[:2])]
        in_use = covered | {
            name: np.bincount(own.sites, minlength=len(results.stress)) > 0 for name, own in welds.items()
        }
        diagnosis = Diagnosis(job, results, programme, zones, in_use, [*of_true_strain, *of_depths])
    return Prepared(job, files, results, programme, methods, zones, covered, diagnosis, welds, weld_programme)


def _methods(job: Job, programme: Programme, source: object) -> dict[str, list[Method]]:
    methods: dict[str, list[Method]] = {analysis.name: [] for analysis in job.analyses}
    for analysis in job.analyses:
        for number, material in enumerate(job.materials()):
            with located(f"{source}, region {number}" if number else source):
                method = Method(analysis.criterion, analysis.rule, analysis.options, material, programme)
                choose_solver(method, on_discs=bool(analysis.averaging and analysis.averaging.kind == "disc"))
                check_support(analysis, method)
                methods[analysis.name].append(method)
    return methods


def _check_limits(job: Job, methods: Mapping[str, Sequence[Method]], source: object) -> None:
    """Refuse a check that an analysis would pass only because it lacks the field that is limited."""
    if job.check and job.check.min_safety_factor is None and (job.check.max_damage or job.check.min_life):
        counted = [name for name in job.check.analyses or methods if name in methods]
    elif job.check and (job.check.max_damage or job.check.min_life):
        named = [name for name in job.check.analyses or methods if name in methods]
        counted = [name for name in named if methods[name][0].criterion.has_life] or (list(methods) if named else [])
    else:
        return
    for name in counted:
        if not methods[name][0].gives_life:
            raise InputError(
                f"{source}, [check]: {name} gives no damage or life. Add knee_cycles and slope to the material, "
                "or limit min_safety_factor instead."
            )


def _named(files: tuple[Source, ...]) -> str:
    return f"{files[0]}" if len(files) == 1 else f"{files[0]} to {files[-1]}"
