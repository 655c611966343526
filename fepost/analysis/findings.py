"""Carry out a job: read, average, evaluate, and look for traps."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepost.analysis import traps
from fepost.analysis.evaluation import Evaluation, Method
from fepost.analysis.job import Job
from fepost.errors import InputError, located
from fepost.jit.chunks import Progress
from fepost.loading.block import Block, chosen_frames, cycle_weights, frame_numbers, frame_ranges
from fepost.loading.history import Weights
from fepost.material.material import sn_curve
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import Results
from fepost.readers.table import read_files, result_files

Stages = Callable[[str], Progress | None]
"""Called with the name of each stage of the work as it starts. Gives the receiver of its progress."""


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    job: Job
    """With its patterns expanded and its defaults filled in."""
    mesh: Mesh
    evaluations: Mapping[str, Evaluation]
    """By the name of the analysis."""
    warnings: tuple[str, ...]


def carry_out(job: Job, stages: Stages, material_source: object) -> Findings:
    """Everything that can be checked without the results is checked before they are read."""
    block, files = job.blocks[0], result_files(job.results)
    with located(material_source):
        methods = [Method(a.criterion, a.rule, a.options, job.material, block.repeats) for a in job.analyses]
    stages("reading")
    results = read_files(files, max(frame_numbers(block.frames)) if block.frames else None)
    with located(_named(files)):
        chosen = chosen_frames(block, len(results.frames))
        results, weights = _cycle(results, block, job.stress_scale)

    warnings = [*results.warnings, *(warning for method in methods for warning in method.warnings)]
    warnings += _without_stress(results, files)
    warnings += traps.not_a_cycle(results, weights, frame_ranges(chosen))
    too_high = traps.stress_level(results, weights, job.material)
    evaluations: dict[str, Evaluation] = {}
    for averaging in dict.fromkeys(analysis.averaging for analysis in job.analyses):
        field = averaging(results, stages(f"averaging over {averaging.radius:g}")) if averaging else results
        warnings += field.warnings
        for analysis, method in zip(job.analyses, methods, strict=True):
            if analysis.averaging != averaging:
                continue
            evaluations[analysis.name] = evaluation = method(field.stress, weights, stages(analysis.name))
            if np.isnan(evaluation.nesf).all():
                raise InputError(
                    f"{_named(files)}: {analysis.name} has no node to evaluate. {' '.join(field.warnings)}"
                )
            worst = int(np.nanargmax(evaluation.nesf))
            if len(evaluations) == 1:
                warnings += traps.several_cycles(field.stress[worst], weights, results.node_ids[worst])
            if averaging and analysis is next(a for a in job.analyses if a.averaging == averaging):
                warnings += traps.radius_against_mesh(results.mesh, averaging.radius, worst)
            too_high = too_high or traps.life_range(evaluation.life)

    curve = sn_curve(job.material)
    resolved = replace(
        job,
        results=[path.absolute() for path in files],
        material=replace(job.material, slope_after_knee=curve.slope_after_knee) if curve else job.material,
        blocks=[replace(block, frames=chosen, repeats=block.repeats or job.material.knee_cycles)],
    )
    in_order = {analysis.name: evaluations[analysis.name] for analysis in job.analyses}
    return Findings(resolved, results.mesh, in_order, tuple(dict.fromkeys(too_high + warnings)))


def _named(files: tuple[Path, ...]) -> str:
    return f"{files[0]}" if len(files) == 1 else f"{files[0]} to {files[-1]}"


def _cycle(results: Results, block: Block, scale: float) -> tuple[Results, Weights]:
    """Only the frames that the block uses, scaled, and the weights that make its cycle from them."""
    weights = cycle_weights(block, len(results.frames))
    used, frames = np.unique(weights.frames, return_inverse=True)
    stress = results.stress if len(used) == len(results.frames) else results.stress.take(used, axis=1)
    if scale != 1:
        stress *= scale
    results = replace(results, stress=stress, frames=tuple(results.frames[frame] for frame in used))
    return results, weights._replace(frames=frames.reshape(weights.frames.shape))


def _without_stress(results: Results, files: tuple[Path, ...]) -> list[str]:
    in_element = np.bincount(results.mesh.connectivity, minlength=len(results.points)) > 0
    missing = np.isnan(results.stress[..., 0]).any(axis=1)
    if missing.all():
        raise InputError(
            f"{_named(files)}: no node has stresses in all the frames of the cycle. "
            "Write stresses for the same nodes in every step, or choose other frames."
        )
    ids = results.node_ids[missing & in_element]
    if not len(ids):
        return []
    return [
        f"{len(ids)} of {in_element.sum()} nodes (the first is {ids[0]}) lack stresses in one frame or more. "
        "They are not evaluated, and the worst point may be among them."
    ]
