"""Judging a [[weld]]: from the stress at its stations to a value for each node and each line."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fepost.analysis.weld_stress import WeldStress
from fepost.arrays import Floats, Ints
from fepost.diagnostics.of_job import Diagnosis
from fepost.diagnostics.weld_estimator import weld_coarse_record, weld_simulation_check
from fepost.diagnostics.welds import SolvedWeld
from fepost.execution.chunks import Progress
from fepost.job.check import Check
from fepost.job.job import Job
from fepost.job.life_unit import LifeUnit
from fepost.job.weld import NOTCH, Weld, design_of
from fepost.loading.programme import Programme, life_unit
from fepost.loading.vibration.simulation import simulated
from fepost.mesh.hot_spots import LOWEST, MOST
from fepost.solvers.evaluation import Evaluation, Fields, evaluation_of
from fepost.solvers.weld_spectra import is_constant_amplitude
from fepost.solvers.welds import Demand, WeldProblem
from fepost.spectral.registry import SIMULATE
from fepost.welds.design import Design
from fepost.welds.structural_stress import ACROSS, ALONG, SHEAR, turned

_STEP = np.radians(5)
_WIDEST = np.radians(60)
"""A principal stress counts in the place of σ⊥ if it lies within this angle of it."""
_AT_NODES = (
    *("nesf", "stress_range", "normal_range", "shear_range", "block_share", "transition_share"),
    *("simulated_nesf", "simulated_damage", "simulation_scatter"),
)


class WeldLine(NamedTuple):
    number: int
    station: int
    """The most utilised one, or any if none could be evaluated."""
    damage: float
    """The greatest."""
    least_class: str | None
    """The weakest class that would pass: "none" if none would, and None if the curve has no family."""
    is_whole: bool
    """Whether all its stations could be evaluated."""


@dataclass(frozen=True, eq=False, kw_only=True)
class WeldResult:
    stress: WeldStress
    problem: WeldProblem
    """It has a row for each station: for `notch` and `principal_stress`, in the direction that governs."""
    fields: Fields
    """By station. They are NaN at one that could not be evaluated."""
    life_at_unit_damage: float
    has_nesf = True

    @property
    def weld(self) -> Weld:
        return self.stress.weld

    @property
    def design(self) -> Design:
        return self.problem.design

    def life(self, damage: Floats | float) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(self.life_at_unit_damage / np.asarray(damage))

    @cached_property
    def governing(self) -> Ints:
        """The most utilised station of each node."""
        return _greatest_of_each(self.stress.toe.nodes, self.fields["nesf"])

    @cached_property
    def evaluation(self) -> Evaluation:
        """It has a value for every node of the mesh, which is NaN off the toe."""
        toe, results, stations = self.stress.toe, self.stress.results, self.governing
        skin, cells = toe.panels.skin, toe.stations.cells
        at_stations = {key: self.fields[key] for key in _AT_NODES if key in self.fields} | {
            "line": toe.lines,
            "face": skin.faces[cells],
            "side": results.mesh.element_ids[results.sites.elements[skin.elements[cells]]],
            "thickness": self.stress.thickness,
        }
        stations = stations[~np.isnan(self.fields["nesf"][stations])]
        fields = {}
        for key, values in at_stations.items():
            fields[key] = np.full((len(results.mesh.points), *values.shape[1:]), np.nan)
            fields[key][toe.nodes[stations]] = values[stations]
        damage = np.full(len(results.mesh.points), np.nan)
        np.fmax.at(damage, toe.nodes, self.fields["damage"])
        if results.mesh.expanded_shells is not None:
            # The nodes that CalculiX has made of one are drawn on top of each other, where a mild one may hide.
            nodes = np.unique(toe.nodes[stations])
            labels = np.unique(results.mesh.node_ids[nodes], return_inverse=True)[1]
            worst = nodes[_greatest_of_each(labels, fields["nesf"][nodes])][labels]
            for values in fields.values():
                values[nodes] = values[worst]
            damage[nodes] = damage[nodes[_greatest_of_each(labels, damage[nodes])][labels]]
        return evaluation_of(fields | {"damage": damage, "life": self.life(damage)})

    @property
    def ranks(self) -> Floats:
        return self.evaluation.nesf

    @cached_property
    def lines(self) -> list[WeldLine]:
        """From the most utilised down."""
        numbers, nesf, ladder = self.stress.toe.lines, self.fields["nesf"], self.design.ladder()
        lines = []
        for station in _greatest_of_each(numbers, nesf).tolist():
            own = numbers == numbers[station]
            is_whole, least = not np.isnan(nesf[own]).any(), None
            if ladder and is_whole:
                passes = self.fields["passing_classes"][own].all(axis=0)
                least = ladder[passes.argmax()].name if passes.any() else "none"
            damage = float(np.fmax.reduce(self.fields["damage"][own]))
            lines.append(WeldLine(int(numbers[station]), station, damage, least, is_whole))
        return sorted(lines, key=lambda line: -np.nan_to_num(nesf[line.station], nan=-1))

    @cached_property
    def hot_spots(self) -> Ints:
        """The worst node of each of the most utilised lines, as rows of the mesh."""
        stations = np.array([line.station for line in self.lines])
        nesf = self.fields["nesf"][stations]
        return np.array(list(dict.fromkeys(self.stress.toe.nodes[stations[nesf >= LOWEST * nesf[0]]].tolist()))[:MOST])

    @cached_property
    def unevaluated(self) -> Ints:
        """The nodes of which any side lacks a value."""
        return np.unique(self.stress.toe.nodes[np.isnan(self.fields["nesf"])])


def _greatest_of_each(groups: Ints, values: Floats) -> Ints:
    """Give the row with the greatest value in each group, passing over NaN."""
    order = np.lexsort([-np.nan_to_num(values, nan=-1, posinf=1e308), groups])
    return np.asarray(order[np.diff(groups[order], prepend=-1) > 0])


def judge_weld(
    job: Job, stress: WeldStress, programme: Programme, diagnosis: Diagnosis, progress: Progress | None
) -> WeldResult:
    weld, count = stress.weld, len(stress.stress)
    design, rows = (
        design_of(weld, is_constant_amplitude(programme)),
        np.flatnonzero(~np.isnan(stress.stress).any(axis=(1, 2))),
    )
    if weld.estimator == SIMULATE:
        programme = simulated(programme, weld.samples, weld.seed or 0)
    in_directions = _in_directions(weld, weld.mpa_per_unit * stress.stress[rows])
    stations = np.repeat(rows, in_directions.shape[1])
    thickness = weld.mm_per_unit * stress.thickness[stations]
    problem = WeldProblem.of(in_directions.reshape(len(stations), -1, 3), thickness, design, programme)
    runs = problem.repeats[0] if life_unit(programme) != "runs" else 1.0
    life = design.allowable_damage * (job.life_unit.per_run if isinstance(job.life_unit, LifeUnit) else runs)
    problem = replace(problem, demand=_demand(job.check or Check(), design, life))
    solved = problem.solve(weld.name, progress)
    outcome = SolvedWeld(weld, problem, solved, stress.results.mesh, stress.toe.nodes[stations])
    of_simulation, notices = weld_simulation_check(outcome)
    diagnosis.add_weld(outcome, [*stress.notices, *notices, *weld_coarse_record(outcome)])
    solved |= of_simulation

    worst = _greatest_of_each(stations, solved["nesf"])
    at_rows = {key: values[worst] for key, values in solved.items()}
    at_rows["damage"] = solved["damage"].reshape(len(rows), -1).max(axis=1)
    at_rows["passing_classes"] = (
        solved["passing_classes"].reshape(*in_directions.shape[:2], len(design.ladder())).min(axis=1)
    )
    fields, places = {}, np.zeros(count, np.int64)
    for key, values in at_rows.items():
        fields[key] = np.full((count, *values.shape[1:]), np.nan)
        fields[key][rows] = values
    places[rows] = worst
    return WeldResult(stress=stress, problem=problem.only(places), fields=fields, life_at_unit_damage=life)


def _in_directions(weld: Weld, stress: Floats) -> Floats:
    """Give the stresses that are counted (stations, directions, frames, 3)."""
    if weld.method == NOTCH:
        # Starting from a principal direction makes it exact under a proportional load.
        half, shear = (stress[..., ACROSS] - stress[..., ALONG]) / 2, stress[..., SHEAR]
        largest = np.arange(len(stress)), np.hypot(half, shear).argmax(axis=1)
        angles = np.arctan2(shear[largest], half[largest])[:, np.newaxis] / 2 + np.arange(0, np.pi - _STEP / 2, _STEP)
    elif weld.principal_stress:
        angles = np.arange(-_WIDEST, _WIDEST + _STEP / 2, _STEP)[np.newaxis]
    else:
        return stress[:, np.newaxis]
    found = turned(stress[:, np.newaxis], angles[..., np.newaxis])
    found[..., SHEAR] = 0
    found[..., ALONG] = 0 if weld.method == NOTCH else stress[:, np.newaxis, :, ALONG]
    return found


def damage_limit(stated: float, design: Design) -> float:
    """Hold a check's max_damage to the allowable Miner sum, which stands for a damage of 1."""
    return min(stated, design.allowable_damage * max(stated, 1.0))


def _demand(check: Check, design: Design, life_at_unit_damage: float) -> Demand:
    limits = [damage_limit(check.max_damage, design)] if check.max_damage else []
    limits += [life_at_unit_damage / check.min_life] if check.min_life else []
    return Demand(check.min_safety_factor or 0.0, min(limits, default=np.inf))
