"""Carry out a job: read, average, evaluate, and look for traps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepost.analysis import traps
from fepost.analysis.evaluation import Evaluation, Method
from fepost.analysis.job import Analysis, Job
from fepost.analysis.zones import covered_sites, material_zones, worst_at_nodes
from fepost.arrays import Bools
from fepost.errors import InputError, located
from fepost.files import as_path
from fepost.jit.chunks import Progress
from fepost.loading.block import Block, chosen_frames, cycle_weights, frame_numbers, frame_ranges
from fepost.loading.history import Weights
from fepost.material.material import sn_curve
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import Results
from fepost.readers.request import Request
from fepost.readers.table import read_files, result_files

Stages = Callable[[str], Progress | None]
"""Called with the name of each stage of the work as it starts. Gives the receiver of its progress."""


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    job: Job
    """With its patterns expanded and its defaults filled in."""
    mesh: Mesh
    evaluations: Mapping[str, Evaluation]
    """By the name of the analysis. Each has a value for every node of the mesh."""
    warnings: tuple[str, ...]


def carry_out(job: Job, stages: Stages, material_source: object, check_mesh: Callable[[Mesh], None]) -> Findings:
    """Everything that can be checked without the results is checked before they are read, and the rest right after."""
    block, files = job.blocks[0], result_files(job.results)
    methods = {analysis.name: _methods(job, analysis, material_source) for analysis in job.analyses}
    stages("reading")
    request = Request(job, [region.sets for region in job.regions if region.material])
    results = read_files(files, request, max(frame_numbers(block.frames)) if block.frames else None)
    check_mesh(results.mesh)
    warnings = [*results.warnings, *(w for own in methods.values() for method in own for w in method.warnings)]
    with located(_named(files)):
        chosen, results, weights = _cycle(results, block, job.stress_scale)
        zones = material_zones(results, job.regions)
        covered = {analysis.name: covered_sites(results, analysis) for analysis in job.analyses}
        anywhere = np.logical_or.reduce(list(covered.values()))
        warnings += traps.without_stress(results, anywhere)
        warnings += traps.not_a_cycle(results, weights, frame_ranges(chosen))
        too_high = [
            warning
            for zone, material in zip(zones, job.materials(), strict=True)
            for warning in traps.stress_level(
                results, np.flatnonzero(zone & anywhere), weights, material, len(zones) > 1
            )
        ]

        evaluations: dict[str, Evaluation] = {}
        for averaging in dict.fromkeys(analysis.averaging for analysis in job.analyses):
            field = averaging(results, stages(f"averaging over {averaging.radius:g}")) if averaging else results
            warnings += field.warnings
            for number, analysis in enumerate(a for a in job.analyses if a.averaging == averaging):
                own = [zone & covered[analysis.name] for zone in zones]
                evaluation, worst = _evaluate(field, weights, analysis, methods[analysis.name], own, stages)
                if not evaluations:
                    warnings += traps.several_cycles(field.stress[worst], weights, results.site_name(worst))
                if averaging and number == 0:
                    warnings += traps.radius_against_mesh(results.mesh, averaging.radius, results.sites.nodes[worst])
                too_high = too_high or traps.life_range(evaluation.life)
                evaluations[analysis.name] = evaluation

    in_order = {analysis.name: evaluations[analysis.name] for analysis in job.analyses}
    return Findings(_resolved(job, files, chosen), results.mesh, in_order, tuple(dict.fromkeys(too_high + warnings)))


def _methods(job: Job, analysis: Analysis, material_source: object) -> list[Method]:
    """For the job's own material, then for each region's."""
    methods = []
    for number, material in enumerate(job.materials()):
        with located(f"{material_source}, region {number}" if number else material_source):
            methods.append(Method(analysis.criterion, analysis.rule, analysis.options, material, job.blocks[0].repeats))
    return methods


def _evaluate(
    results: Results,
    weights: Weights,
    analysis: Analysis,
    methods: Sequence[Method],
    zones: Sequence[Bools],
    stages: Stages,
) -> tuple[Evaluation, int]:
    rows = [np.flatnonzero(zone) for zone in zones]
    parts = [
        (own, method(results.stress, weights, own, stages(analysis.name)))
        for own, method in zip(rows, methods, strict=True)
        if len(own)
    ]
    found = worst_at_nodes(results, parts) if parts else None
    if found is None or found[1] < 0:
        cause = " ".join(results.warnings) if analysis.averaging else ""
        raise InputError(
            f"{analysis.name} has no node to evaluate. {cause or 'Check its sets, and that they have stresses.'}"
        )
    return found


def _resolved(job: Job, files: Sequence[Path], frames: tuple[int, ...]) -> Job:
    curve, knees = sn_curve(job.material), {material.knee_cycles for material in job.materials()}
    return replace(
        job,
        results=[path.absolute() for path in files],
        mesh=job.mesh and as_path("mesh", job.mesh).absolute(),
        material=replace(job.material, slope_after_knee=curve.slope_after_knee) if curve else job.material,
        blocks=[
            replace(
                job.blocks[0],
                frames=frames,
                repeats=job.blocks[0].repeats or (knees.pop() if len(knees) == 1 else None),
            )
        ],
    )


def _named(files: tuple[Path, ...]) -> str:
    return f"{files[0]}" if len(files) == 1 else f"{files[0]} to {files[-1]}"


def _cycle(results: Results, block: Block, scale: float) -> tuple[tuple[int, ...], Results, Weights]:
    """The block's frames; results with only those, scaled; and the weights that make its cycle from them."""
    try:
        chosen, weights = chosen_frames(block, len(results.frames)), cycle_weights(block, len(results.frames))
    except InputError as error:  # the frames that the user misses may be among those left out
        raise InputError(
            " ".join([str(error), *(f"({note})" for note in results.warnings if "left out" in note)])
        ) from None
    used, frames = np.unique(weights.frames, return_inverse=True)
    stress = results.stress if len(used) == len(results.frames) else results.stress.take(used, axis=1)
    if scale != 1:
        with np.errstate(over="ignore"):
            stress *= scale
    results = replace(results, stress=stress, frames=tuple(results.frames[frame] for frame in used))
    return chosen, results, weights._replace(frames=frames.reshape(weights.frames.shape))
