"""All the checks of a job: those of its input before the work, and those of each analysis's result after it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fepost.arrays import Bools, Ints
from fepost.averaging.settings import AveragingRadius
from fepost.criteria.lookup import is_strain_life
from fepost.diagnostics import welds
from fepost.diagnostics.averaging import averaging_notices
from fepost.diagnostics.counting import counting_notices, several_cycles
from fepost.diagnostics.criterion import criterion_notices
from fepost.diagnostics.depth import inside_left_out, missed_between_nodes
from fepost.diagnostics.envelope import pair_notices
from fepost.diagnostics.estimator import coarse_record, simulation_check
from fepost.diagnostics.frames import from_unloaded, not_a_cycle, without_unloaded_state
from fepost.diagnostics.low_cycle import low_cycle_notices
from fepost.diagnostics.nodes import missing_stress_notices, support_notices, understated_surface
from fepost.diagnostics.plasticity import plasticity_notices
from fepost.diagnostics.regions import surface_on_other_material, temperature_unused, variation_on_other_material
from fepost.diagnostics.search import missed_plane
from fepost.diagnostics.solved import Solved
from fepost.diagnostics.static_stress import static_notices
from fepost.diagnostics.strain_life import YIELDING_GUESSED, if_elastic, notch_notices, strain_life_notices
from fepost.diagnostics.stress_level import peak_stresses, peaks_at_load, strength_notices, unit_notices
from fepost.diagnostics.temperature import lower_ultimate, temperature_notices
from fepost.diagnostics.weld_mesh import about
from fepost.job.check import Check, without_nesf
from fepost.job.job import Analysis, Job
from fepost.job.life_unit import in_runs
from fepost.job.weld import Weld
from fepost.loading.programme import Programme
from fepost.mesh.results import Results
from fepost.notices import LocalNotice, Notice, Severity, Understatement, void, warning
from fepost.solvers.evaluation import Fields, ranked
from fepost.solvers.method import Method
from fepost.solvers.problem import Part, Problem

_FIRST = ("no-stress", "units", "above-ultimate", "cyclic-plasticity", "above-yield", "low-cycle")
"""Notices on the level of stress stand before the others."""
_FOLLOW_FROM = {
    "low-cycle": ("units", "above-ultimate", "cyclic-plasticity", "above-yield"),
    "mostly-mean-stress": ("nothing-alternates", "units"),
}
"""Warnings that say nothing new beside a notice with one of these codes."""


class Diagnosis:
    """Collects the notices of one job. Their severities do not depend on the order of the analyses."""

    def __init__(
        self,
        job: Job,
        results: Results,
        programme: Programme,
        zones: Sequence[Bools],
        covered: Mapping[str, Bools],
        further: Sequence[Notice] = (),
    ) -> None:
        """Check the input. `further` notices on it have come up while it was prepared.

        `covered` has the sites of each analysis, and those whose stress each weld uses.
        """
        self.job, self.results, self.programme, self.zones, self.covered = job, results, programme, zones, covered
        anywhere = np.logical_or.reduce(list(covered.values()))
        self._of_input = [*results.notices, *missing_stress_notices(results, anywhere)]
        self._of_input += [notice for stage in programme for notice in not_a_cycle(results, stage)]
        by_stress = [covered[analysis.name] for analysis in job.analyses if not is_strain_life(analysis.criterion)]
        by_stress += [covered[weld.name] for weld in job.welds]
        self._of_plasticity = plasticity_notices(results, programme, np.any(by_stress, axis=0)) if by_stress else []
        as_stated = [zone for zone, material in zip(zones, job.materials(), strict=True) if not material.at_temperature]
        self._of_input += [*self._of_plasticity, *further]
        by_material = np.logical_or.reduce([anywhere & False, *(covered[analysis.name] for analysis in job.analyses)])
        at_welds = np.any([covered[weld.name] for weld in job.welds], axis=0)
        independent = by_material & np.any(as_stated, axis=0) | at_welds
        self._of_input += [*temperature_notices(results, independent), *temperature_unused(job, results, independent)]
        self._of_input += surface_on_other_material(job, results, list(zones), by_material)
        self._of_input += variation_on_other_material(job, results, list(zones), by_material)
        self._peaks = peak_stresses(results, by_material, programme)
        in_use = [zone & by_material for zone in zones]
        self._of_units = unit_notices(results, self._peaks, in_use, job.materials(), programme)
        self._of_results: list[Notice] = []
        self._of_welds: list[Notice] = []
        self._weld_ranges: list[float] = []

    def check_of(self, analysis: Analysis | Weld) -> Check | None:
        """The limits that the analysis is held to, or None if it does not count."""
        check = in_runs(self.job.check or Check(), self.job.life_unit)
        return check if not check.analyses or analysis.name in check.analyses else None

    def add(
        self,
        analysis: Analysis,
        problem: Problem,
        parts: Sequence[Part],
        hot_spots: Ints,
        reaches: Sequence[AveragingRadius],
        allowed_nesf: float | None = None,
        further: Sequence[Notice] = (),
    ) -> Fields:
        """Check one analysis, and give the fields by node that the checks have found.

        `hot_spots` are rows of the mesh, and `reaches` the radius of each material.

        `allowed_nesf` is what the worst node would have at the limit on the part's probability of failure.
        """
        check, results = self.check_of(analysis), self.results
        if check and problem.methods[0].takes_strain:
            check = without_nesf(check)
        if check and allowed_nesf:
            check = replace(check, min_safety_factor=max(check.min_safety_factor or 0.0, 1 / allowed_nesf))
        parts = [part._replace(evaluation=ranked(part.evaluation)) for part in parts]
        worst = max(float(np.nanmax(evaluation.nesf, initial=0)) for _, _, evaluation in parts)
        hot_sites = np.flatnonzero(np.isin(results.sites.nodes, hot_spots))
        found = [notice for method in problem.methods for notice in method.notices]
        found += [*further, *self._strength_notices(analysis, problem, check)]
        found += inside_left_out(self.job, analysis, problem.solver.needs_plane_stress)
        simulated: Fields = {}
        for number, rows, evaluation in parts:
            method = problem.methods[number]
            solved = Solved(method, problem.frames, rows, evaluation, worst, results.site_name, check, problem.discs)
            found += [
                *several_cycles(solved),
                *counting_notices(solved),
                *static_notices(solved),
                *missed_plane(solved),
                *coarse_record(solved),
                *lower_ultimate(solved),
            ]
            if method.is_strain_life:
                found += [*strain_life_notices(solved), *self._notch_notices(analysis, problem, solved, hot_sites)]
            else:
                found += [*criterion_notices(solved), *low_cycle_notices(solved), *pair_notices(solved)]
            fields, of_estimator = simulation_check(solved, np.isin(rows, hot_sites) & ~np.isnan(evaluation.nesf))
            for name, values in fields.items():
                at_nodes = simulated.setdefault(name, np.full(len(results.mesh.points), np.nan))
                np.fmax.at(at_nodes, results.sites.nodes[rows], values)
            found += self._input_against(solved) + of_estimator
            if analysis.averaging and not reaches:
                found += problem.field.notices
            elif analysis.averaging:
                found += averaging_notices(
                    solved, results, problem.field, analysis.averaging, reaches[number], hot_sites
                )
        if np.ptp(results.node_ids[self.covered[analysis.name]]):  # a node that is asked for alone is not the worst
            found += support_notices(results.mesh, int(hot_spots[0]))
        self._of_results += found if check else [warning(notice.code, notice.text) for notice in found]
        return simulated

    def add_weld(self, solved: welds.SolvedWeld, of_model: Sequence[Notice]) -> None:
        """Check one weld. The notices `of_model` have come up while its stress was found."""
        found = [*of_model, *welds.weld_notices(solved)]
        nodes = self.results.sites.nodes[self.covered[solved.weld.name]].tolist()
        for notice in self._of_input:
            if isinstance(notice, Understatement):
                found += welds.at_higher_load(solved, notice.load, notice)
            elif isinstance(notice, LocalNotice) and notice.code == "one-point-elements":
                if not notice.nodes.isdisjoint(nodes):
                    found.append(void(notice.code, f"{notice.text} The stress at a weld is read from them."))
            elif notice.code == "ramp":
                programme = from_unloaded(solved.problem.programme, self.results, self.job.blocks, notice)
                if (broken := solved.fails_with("from zero", programme)).any():
                    text = about(solved.weld, f"from zero, the check fails at {solved.place(broken)}.")
                    found.append(void(notice.code, f"{notice.text} For {text}"))
        found += support_notices(solved.mesh, int(solved.nodes[solved.fields["nesf"].argmax()]))
        self._weld_ranges.append(float(solved.fields["stress_range"].max()))
        self._of_welds += found if self.check_of(solved.weld) else [warning(own.code, own.text) for own in found]

    def notices(self) -> tuple[Notice, ...]:
        """The notices of the input, and for each code the first of the gravest ones that the results gave."""
        of_input = list(map(self._by_coverage, self._of_input))
        of_units = self._of_units + (welds.unit_notices(max(self._weld_ranges)) if self._weld_ranges else [])
        return gathered([*of_units, *of_input, *self._of_welds], self._of_results)

    def _strength_notices(self, analysis: Analysis, problem: Problem, check: Check | None) -> list[Notice]:
        """The local stress of an averaged analysis is singular at a crack, and only gets warnings."""
        if self._of_units or problem.methods[0].is_strain_life:
            return []
        found, covered = [], self.covered[analysis.name]
        required = max(check.min_safety_factor or 1.0, 1.0) if check else None
        fields = [(self.results, self._peaks * covered, None if analysis.averaging else required)]
        if analysis.averaging and not problem.discs:
            fields.append((problem.field, peak_stresses(problem.field, covered, self.programme), required))
        for zone, method in zip(problem.zones, problem.methods, strict=True):
            for field, peaks, load in fields:
                found += strength_notices(field, peaks * zone, self.programme, method, load)
        return found

    def _notch_notices(self, analysis: Analysis, problem: Problem, solved: Solved, hot_sites: Ints) -> list[Notice]:
        if self._of_units or solved.method.takes_strain:
            return []
        covered = self.covered[analysis.name]
        peaks = peak_stresses(problem.field, covered, self.programme) if analysis.averaging else self._peaks
        peaks = peaks_at_load(problem.field, peaks, self.programme, solved.required_load, solved.method.holds_static)
        return notch_notices(solved, problem.field, self.results, peaks, hot_sites)

    def _input_against(self, solved: Solved) -> list[Notice]:
        """Void the notices of the input whose cause could change this analysis's verdict."""
        found = []
        for notice in self._of_input if solved.passes.any() else ():
            if isinstance(notice, Understatement) and solved.fails_with(load=notice.load).any():
                found.append(void(notice.code, notice.text))
            elif isinstance(notice, LocalNotice) and notice.code == "one-point-elements":
                found += understated_surface(solved, self.results, notice)
            elif isinstance(notice, LocalNotice) and notice.code == "coarse-case":
                found += missed_between_nodes(solved, self.results, notice)
            elif notice == YIELDING_GUESSED:
                found += if_elastic(solved)
            elif notice.code == "ramp":
                found += without_unloaded_state(solved, self.results, self.job.blocks, notice)
        return found + self._nothing_alternates(solved.method)

    def _nothing_alternates(self, method: Method) -> list[Notice]:
        """A check of fatigue says nothing if no block has a cycle, and there is no change between blocks either."""
        constant = [
            [n for n in (*stage.notices, *not_a_cycle(self.results, stage)) if n.code == "nothing-alternates"]
            for stage in method.programme
        ]
        is_fatigue = method.criterion.has_life and method.rule.uses_cycles and not method.rule.has_static_terms
        if not (is_fatigue and all(constant)) or method.transitions:
            return []
        return [void("nothing-alternates", constant[0][0].text)]

    def _by_coverage(self, notice: Notice) -> Notice:
        """A notice about nodes that no counted analysis covers is only a warning."""
        if isinstance(notice, LocalNotice) and notice.severity == Severity.VOID:
            analyses = [analysis for analysis in self.job.analyses if self.check_of(analysis)]
            if notice in self._of_plasticity:
                analyses = [analysis for analysis in analyses if not is_strain_life(analysis.criterion)]
            names = [own.name for own in analyses] + [weld.name for weld in self.job.welds if self.check_of(weld)]
            counted = [np.zeros(len(self.results.stress), bool), *(self.covered[name] for name in names)]
            if notice.nodes.isdisjoint(self.results.sites.nodes[np.logical_or.reduce(counted)].tolist()):
                return warning(notice.code, notice.text)
        return Notice(notice.code, notice.severity, notice.text)


def gathered(of_input: Iterable[Notice], of_results: Iterable[Notice]) -> tuple[Notice, ...]:
    """Put notices in order, and say each thing once. A void notice takes the place of the warning that it extends."""
    found = list(dict.fromkeys([*of_input, *_gravest(of_results)]))
    voids, codes = [notice for notice in found if notice.severity == Severity.VOID], {n.code for n in found}

    def is_said(notice: Notice) -> bool:
        is_extended = any(other.code == notice.code and other.text.startswith(notice.text) for other in voids)
        return notice.severity == Severity.WARNING and (
            is_extended or not codes.isdisjoint(_FOLLOW_FROM.get(notice.code, ()))
        )

    found = [notice for notice in found if not is_said(notice)]
    return tuple(sorted(found, key=lambda notice: _FIRST.index(notice.code) if notice.code in _FIRST else len(_FIRST)))


def _gravest(notices: Iterable[Notice]) -> list[Notice]:
    """Keep one of the notices that differ only in their nodes and numbers: the first void one, or else the first."""
    kinds: dict[tuple[str, str], Notice] = {}
    for notice in notices:
        kind = notice.code, re.sub(r" \(and \d+ more\)|[\d.]+(e[-+]\d+)?", "", notice.text)
        if kind not in kinds or (kinds[kind].severity, notice.severity) == (Severity.WARNING, Severity.VOID):
            kinds[kind] = notice
    return list(kinds.values())
