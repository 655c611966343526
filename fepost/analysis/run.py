"""Running a job: read, average, solve, diagnose."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from fepost.analysis.findings import AnalysisResult, Findings
from fepost.analysis.prepare import Label, Prepared, ProgressByStage, prepare
from fepost.analysis.radii import check_radii, has_radius, radii_of, site_radii
from fepost.analysis.support import has_support, supported, surface_gradient
from fepost.analysis.weakest_link import part_failure
from fepost.analysis.welds import judge_weld
from fepost.arrays import Floats
from fepost.averaging.kinds import NonLocal, non_local
from fepost.diagnostics.nodes import unevaluated_nodes
from fepost.errors import InputError, located
from fepost.files.inputs import noting_inputs
from fepost.job.defaults import resolved_analysis, resolved_job
from fepost.job.job import Analysis, Job
from fepost.job.life_unit import in_life_unit
from fepost.mesh.gradient import gradient
from fepost.mesh.hot_spots import hot_spots
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import STRAIN
from fepost.notices import Notice
from fepost.solvers.evaluation import arrays_of, ranking
from fepost.solvers.problem import Part, Problem, problem_of, site_nesf, worst_at_nodes

Found = TypeVar("Found", bound=Findings)


def run_job(
    kind: type[Found],
    job: Job,
    stages: ProgressByStage,
    source: object,
    check_mesh: Callable[[Mesh], None] = lambda _: None,
    node: Label | None = None,
) -> Found:
    """Run a job's analyses, at every node or at the given one, and give the findings as an object of this kind."""
    with located(source):
        check_radii(job)
    with noting_inputs() as inputs:
        prepared = prepare(job, stages, source, check_mesh, node)
    with located(prepared.place):
        runner = _Runner(prepared, stages)
        # Local analyses go first, since averaged ones take their support factors from them.
        found = {a.name: runner.run(a) for a in sorted(job.analyses, key=lambda a: a.averaging is not None)}
        welds = {
            name: judge_weld(job, stress, prepared.weld_programme, prepared.diagnosis, stages(name))
            for name, stress in prepared.welds.items()
        }
    analyses = {analysis.name: found[analysis.name] for analysis in job.analyses}
    return kind(
        job=resolved_job(job, prepared.files, prepared.programme, [result.analysis for result in analyses.values()]),
        mesh=prepared.results.mesh,
        programme=prepared.programme,
        analyses=analyses,
        welds=welds,
        notices=prepared.diagnosis.notices(),
        inputs=dict(inputs),
    )


class _Runner:
    """Runs analyses one by one. Each average and each local NESF is found once."""

    def __init__(self, prepared: Prepared, stages: ProgressByStage) -> None:
        self.prepared, self.stages, job = prepared, stages, prepared.job
        self.radii = {a.name: radii_of(job, a, prepared.results) if has_radius(a) else [] for a in job.analyses}
        self.averages: dict[object, NonLocal] = {}
        self.local_nesf: dict[str, Floats] = {}

    def run(self, analysis: Analysis) -> AnalysisResult:
        prepared, results, radii = self.prepared, self.prepared.results, self.radii[analysis.name]
        methods, covered = prepared.methods[analysis.name], prepared.covered[analysis.name]
        if analysis.averaging and has_support(analysis):
            stress, slope = surface_gradient(results, analysis.averaging, prepared.programme, covered)
            problem = problem_of(stress, supported(methods, analysis.averaging, slope), prepared.zones)
            problem = problem.only(covered & ~np.isnan(slope))
        else:
            stress = self._averaged(analysis) if analysis.averaging else NonLocal(results)
            problem = problem_of(stress, methods, prepared.zones).only(covered)
        parts = problem.solve(self.stages(analysis.name))
        if all(np.isnan(ranking(arrays_of(part.evaluation))).all() for part in parts):
            cause = " ".join(stress.field.warnings) if analysis.averaging else ""
            remedy = cause or "Check its sets or the node, and that they have stresses."
            raise InputError(f"{analysis.name} has no node to evaluate. {remedy}")

        method = repr((analysis.criterion, analysis.rule, analysis.options))
        local_nesf = self.local_nesf.setdefault(method, np.full(len(covered), np.nan))
        if analysis.averaging and not methods[0].takes_strain:
            local = problem_of(NonLocal(results), methods, prepared.zones)
            parts = self._with_support_factors(analysis, parts, local, local_nesf)
            if has_support(analysis):
                parts = [
                    own._replace(evaluation=replace(own.evaluation, relative_gradient=slope[own.sites]))
                    for own in parts
                ]
        elif not analysis.averaging:
            local_nesf[:] = np.fmax(local_nesf, site_nesf(parts, len(covered)))

        evaluation, regions = worst_at_nodes(problem.field, parts)
        ranks = ranking(arrays_of(evaluation))
        spots = hot_spots(results.mesh, ranks)
        failure, of_failure = None, list[Notice]()
        if analysis.weakest_link:
            failure, of_failure = part_failure(prepared.job, analysis.weakest_link, problem, parts)
        limit = prepared.job.check and prepared.job.check.max_failure_probability
        allowed = failure.load_factor(limit) * float(np.nanmax(ranks)) if failure and failure.nesf and limit else None
        simulated: Any = prepared.diagnosis.add(analysis, problem, parts, spots, radii, allowed, of_failure)
        return AnalysisResult(
            analysis=resolved_analysis(analysis, methods[0], prepared.job),
            problem=problem,
            evaluation=in_life_unit(replace(evaluation, **simulated), prepared.job.life_unit),
            regions=regions,
            radii=radii,
            hot_spots=spots,
            unevaluated=unevaluated_nodes(results, covered, stress, problem, np.isnan(ranks)),
            part_failure=failure,
        )

    def _averaged(self, analysis: Analysis) -> NonLocal:
        """Average the stress at the sites of all analyses that average it in the same way."""
        prepared = self.prepared
        keys = {other.name: (other.averaging, *self.radii[other.name]) for other in prepared.job.analyses}
        key = keys[analysis.name]
        if key not in self.averages:
            assert analysis.averaging
            wanted = np.any([prepared.covered[name] for name in keys if keys[name] == key], axis=0)
            radii = site_radii(self.radii[analysis.name], prepared.zones)
            progress = self.stages(f"averaging over {radii.max():.4g}")
            found = non_local(prepared.results, analysis.averaging, radii, wanted, progress)
            if any(prepared.methods[name][0].takes_strain for name in keys if keys[name] == key):
                as_stress = replace(prepared.results, stress=prepared.results.fields[STRAIN])
                strain = non_local(as_stress, analysis.averaging, radii, wanted, progress, checks=False).field.stress
                found = found._replace(field=replace(found.field, fields={**found.field.fields, STRAIN: strain}))
            self.averages[key] = found
        return self.averages[key]

    def _with_support_factors(
        self, analysis: Analysis, parts: Sequence[Part], local: Problem, known: Floats
    ) -> list[Part]:
        """Add what averaging gains, and the gradient that it gains it from. `known` is the local NESF so far."""
        body, needed = local.field.sites.body, ~np.isnan(site_nesf(parts, len(known)))
        needed |= body.nodes_of(np.logical_or.reduceat(needed[body.connectivity], body.offsets[:-1]))
        further = local.only(needed & np.isnan(known)).solve(self.stages(f"support factor of {analysis.name}"))
        known[:] = np.fmax(known, site_nesf(further, len(known)))
        found = []
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = np.linalg.norm(gradient(body, known), axis=1)
            slope = np.where(slope == 0, 0.0, slope / known)
            for region, sites, own in parts:
                support = np.where(known[sites] == own.nesf, 1.0, known[sites] / own.nesf)
                own = replace(own, support_factor=support, relative_gradient=slope[sites] + 0 * own.nesf)
                found.append(Part(region, sites, own))
        return found
