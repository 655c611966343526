"""A job with all that was left open filled in, so that the job which a result stores repeats that result."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path

from fepost.criteria.lookup import is_strain_life
from fepost.files.paths import as_path
from fepost.job.check import without_nesf
from fepost.job.job import Analysis, Job
from fepost.loading.block import Block, with_files
from fepost.loading.programme import Programme, Stage
from fepost.loading.vibration.keys import is_timed
from fepost.material.material import sn_curve
from fepost.material.surface import USUAL_KNEE
from fepost.plasticity.notch_rules import NO_CORRECTION
from fepost.readers.registry import Source
from fepost.rules.complex import default_terms
from fepost.rules.registry import find_rule
from fepost.solvers.method import Method


def resolved_job(job: Job, files: Sequence[Source], programme: Programme, analyses: Sequence[Analysis]) -> Job:
    """A default that differs between the materials stays open."""
    curve, knees = job.material and sn_curve(job.material), {material.knee_cycles for material in job.materials()}
    knee = knees.pop() if len(knees) == 1 else None
    if all(is_strain_life(analysis.criterion) for analysis in analyses) and knees <= {None} and knee is None:
        knee = USUAL_KNEE
    if job.welds:  # each has the knee of its own curve
        knee = None
    has_life = curve or all(is_strain_life(analysis.criterion) for analysis in analyses)
    counted = [a for a in analyses if job.check and a.name in (job.check.analyses or [a.name])]
    lacks_nesf = (
        job.check and not job.welds and all(analysis.options.get("correction") == NO_CORRECTION for analysis in counted)
    )
    material = job.material
    if material and curve and not (job.variations or material.at_temperature):
        material = replace(material, slope_after_knee=curve.slopes[-1])

    def is_cycle(block: Block, stage: Stage) -> bool:
        return not (stage.rainflow or is_timed(block)) and stage.counts is None

    blocks = [
        replace(
            with_files(block, Path.absolute),
            frames=stage.chosen or block.frames,
            counting="rainflow" if stage.rainflow else block.counting,
            repeats=block.repeats or (knee if is_cycle(block, stage) else 1 if has_life else None),
        )
        for block, stage in zip(job.blocks, programme, strict=True)
    ]
    return replace(
        job,
        results=[path.absolute() for path in files if isinstance(path, Path)] or job.results,
        mesh=job.mesh and as_path("mesh", job.mesh).absolute(),
        material=material,
        blocks=blocks,
        check=without_nesf(job.check) if job.check and lacks_nesf else job.check,
        analyses=analyses,
    )


def resolved_analysis(analysis: Analysis, method: Method, job: Job) -> Analysis:
    defaults: dict[str, object] = {}
    if method.criterion.has_cycles and any(stage.rainflow and not stage.is_random for stage in method.programme):
        defaults |= {"residue": "closed"}
    if method.is_strain_life:
        defaults["correction"] = method.options["correction"]
    if "estimator" in method.options:
        defaults["estimator"] = method.options["estimator"]
    if method.transitions:
        defaults["transitions"] = True
    terms = {tuple(default_terms(material)) for material in job.materials()}
    if "terms" in find_rule(analysis.rule).options and len(terms) == 1:
        defaults["terms"] = list(terms.pop())
    resolved = copy(analysis)
    vars(resolved).update(options=defaults | dict(analysis.options))
    return resolved
