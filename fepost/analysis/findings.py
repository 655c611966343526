"""Carry out a job: read, average, evaluate, and look for traps."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.analysis import traps
from fepost.analysis.counting_traps import beyond_the_curve, counting_traps, several_cycles
from fepost.analysis.job import Analysis, Job
from fepost.analysis.job_loading import outline, read_loads, with_loading
from fepost.analysis.method import Evaluation, Method
from fepost.analysis.zones import covered_sites, material_zones, worst_at_nodes
from fepost.arrays import Bools, Floats
from fepost.criteria.differentials import Differentials
from fepost.errors import InputError, located
from fepost.files import as_path
from fepost.jit.chunks import Progress
from fepost.loading.block import with_files
from fepost.loading.programme import Programme, last_frame_needed, life_unit
from fepost.material.material import sn_curve
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import Results
from fepost.mesh.tangent import in_tangent_planes
from fepost.readers.request import Request
from fepost.readers.table import read_files, result_files
from fepost.rules.complex import default_terms

Stages = Callable[[str], Progress | None]
"""Called with the name of each stage of the work as it starts. Gives the receiver of its progress."""


class Basis(NamedTuple):
    """What an analysis has judged: the stresses, and for each material its method and its sites."""

    field: Results
    methods: Sequence[Method]
    zones: Sequence[Bools]

    def at(self, sites: Bools) -> list[tuple[Method, Floats]]:
        """The frames of those that it covers."""
        pairs = zip(self.methods, self.zones, strict=True)
        return [(method, self.field.stress[sites & zone]) for method, zone in pairs if (sites & zone).any()]


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    job: Job
    """With its patterns expanded and its defaults filled in."""
    mesh: Mesh
    evaluations: Mapping[str, Evaluation]
    """By the name of the analysis. Each has a value for every node of the mesh."""
    warnings: tuple[str, ...]
    programme: Programme
    bases: Mapping[str, Basis]


def carry_out(job: Job, stages: Stages, source: object, check_mesh: Callable[[Mesh], None]) -> Findings:
    """Everything that can be checked without the results is checked before they are read, and the rest right after."""
    files, loads = result_files(job.results), read_loads(job, source)
    _methods(job, outline(job), source)
    stages("reading")
    request = Request(job, [region.sets for region in job.regions if region.material])
    results = read_files(files, request, last_frame_needed(job.blocks))
    check_mesh(results.mesh)
    with located(_named(files)):
        results, programme = with_loading(job, loads, results, request)
    methods = _methods(job, programme, source)
    warnings = [*results.warnings, *(w for own in methods.values() for method in own for w in method.warnings)]
    with located(_named(files)):
        zones = material_zones(results, job.regions)
        covered = {analysis.name: covered_sites(results, analysis) for analysis in job.analyses}
        anywhere = np.logical_or.reduce(list(covered.values()))
        warnings += traps.without_stress(results, anywhere)
        warnings += [warning for stage in programme for warning in traps.not_a_cycle(results, stage)]
        too_high = [
            warning
            for zone, material in zip(zones, job.materials(), strict=True)
            for warning in traps.stress_level(
                results, np.flatnonzero(zone & anywhere), programme, material, len(zones) > 1
            )
        ]

        evaluations: dict[str, Evaluation] = {}
        bases: dict[str, Basis] = {}
        for averaging in dict.fromkeys(analysis.averaging for analysis in job.analyses):
            field = averaging(results, stages(f"averaging over {averaging.radius:g}")) if averaging else results
            warnings += field.warnings
            for number, analysis in enumerate(a for a in job.analyses if a.averaging == averaging):
                basis = Basis(
                    _as_judged(field, methods[analysis.name][0]),
                    methods[analysis.name],
                    [zone & covered[analysis.name] for zone in zones],
                )
                evaluation, worst = _evaluate(basis, analysis, stages)
                place, nesf = results.site_name(worst), evaluation.nesf[field.sites.nodes[worst]]
                task = next(m.task for m, zone in zip(basis.methods, basis.zones, strict=True) if zone[worst])
                if task.counts_cycles and not any(b.methods[0].task.counts_cycles for b in bases.values()):
                    warnings += several_cycles(programme, basis.field.stress[worst], place)
                warnings += counting_traps(task, basis.field.stress[worst], nesf, place)
                if not evaluations:
                    warnings += beyond_the_curve(task, basis.field.stress[worst], nesf, place)
                if averaging and number == 0:
                    warnings += traps.radius_against_mesh(results.mesh, averaging.radius, results.sites.nodes[worst])
                if life_unit(programme) == "cycles" and task.rule.uses_cycles:
                    too_high = too_high or traps.life_range(evaluation.life)
                evaluations[analysis.name], bases[analysis.name] = evaluation, basis

    in_order = {analysis.name: evaluations[analysis.name] for analysis in job.analyses}
    resolved = _resolved(job, files, programme, methods)
    return Findings(resolved, results.mesh, in_order, tuple(dict.fromkeys(too_high + warnings)), programme, bases)


def _methods(job: Job, programme: Programme, source: object) -> dict[str, list[Method]]:
    """For each analysis: with the job's own material, then with each region's."""
    methods: dict[str, list[Method]] = {analysis.name: [] for analysis in job.analyses}
    for analysis in job.analyses:
        for number, material in enumerate(job.materials()):
            with located(f"{source}, region {number}" if number else source):
                methods[analysis.name] += [
                    Method(analysis.criterion, analysis.rule, analysis.options, material, programme)
                ]
    return methods


def _as_judged(field: Results, method: Method) -> Results:
    return in_tangent_planes(field) if isinstance(method.task.criterion, Differentials) else field


def _evaluate(basis: Basis, analysis: Analysis, stages: Stages) -> tuple[Evaluation, int]:
    rows = [np.flatnonzero(zone) for zone in basis.zones]
    parts = [
        (own, method([basis.field.stress], own, stages(analysis.name)))
        for own, method in zip(rows, basis.methods, strict=True)
        if len(own)
    ]
    found = worst_at_nodes(basis.field, parts) if parts else None
    if found is None or found[1] < 0:
        cause = " ".join(basis.field.warnings) if analysis.averaging else ""
        raise InputError(
            f"{analysis.name} has no node to evaluate. {cause or 'Check its sets, and that they have stresses.'}"
        )
    return found


def _resolved(job: Job, files: Sequence[Path], programme: Programme, methods: Mapping[str, list[Method]]) -> Job:
    """A default that differs between the materials stays open."""
    curve, knees = sn_curve(job.material), {material.knee_cycles for material in job.materials()}
    knee = knees.pop() if len(knees) == 1 else None
    blocks = [
        replace(
            with_files(block, Path.absolute),
            frames=stage.chosen or block.frames,
            counting="rainflow" if stage.rainflow else block.counting,
            repeats=block.repeats or (knee if not stage.rainflow else 1 if curve else None),
        )
        for block, stage in zip(job.blocks, programme, strict=True)
    ]
    return replace(
        job,
        results=[path.absolute() for path in files],
        mesh=job.mesh and as_path("mesh", job.mesh).absolute(),
        material=replace(job.material, slope_after_knee=curve.slopes[-1]) if curve else job.material,
        blocks=blocks,
        analyses=[_with_defaults(analysis, methods[analysis.name], job) for analysis in job.analyses],
    )


def _with_defaults(analysis: Analysis, methods: Sequence[Method], job: Job) -> Analysis:
    defaults: dict[str, object] = {}
    if methods[0].task.criterion.has_cycles and any(stage.rainflow for stage in methods[0].task.programme):
        defaults |= {"gate": methods[0].task.criterion.gate, "residue": "closed"}
    terms = {tuple(default_terms(material)) for material in job.materials()}
    if analysis.rule == "complex" and len(terms) == 1:
        defaults["terms"] = list(terms.pop())
    resolved = copy(analysis)
    vars(resolved).update(options=defaults | dict(analysis.options))
    return resolved


def _named(files: tuple[Path, ...]) -> str:
    return f"{files[0]}" if len(files) == 1 else f"{files[0]} to {files[-1]}"
