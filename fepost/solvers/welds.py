"""Takes the stations of a weld through a programme, by a code's curves and rules."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.execution.chunks import Portable, Progress, collect_chunks
from fepost.loading.programme import Programme
from fepost.solvers import weld_damage
from fepost.solvers.evaluation import Fields
from fepost.solvers.weld_damage import NORMAL, PARALLEL, SHEAR, Rule, curves_of, moments_of
from fepost.solvers.weld_spectra import (
    BINS,
    TRANSITION,
    Spectra,
    covariances,
    has_one_channel,
    repeats_of,
    spectra_of,
    swings,
)
from fepost.welds import structural_stress as axes
from fepost.welds.codes import DNV, EUROCODE, IIW, DetailClass
from fepost.welds.curves import WeldCurve
from fepost.welds.design import Design

_RULES = {IIW: weld_damage.BY_IIW, EUROCODE: weld_damage.BY_EUROCODE, DNV: weld_damage.BY_DNV}
_OUT_OF_LINE = 0.15
"""σ⊥ and τ∥ are not proportional if they swing so much across their main direction, as a share of the swing along."""
_NOTABLE_SHARE, _NOISE = 0.01, 1e-5


class Demand(NamedTuple):
    """What a check asks of a weld."""

    safety_factor: float
    damage: float
    """They are 0 and infinite where it asks nothing."""

    def is_met(self, fields: Fields) -> Bools:
        return np.asarray((fields["nesf"] * self.safety_factor <= 1) & (fields["damage"] <= self.damage))


@dataclass(frozen=True, eq=False)
class WeldProblem:
    stress: Floats
    """(stations, frames, 3), in MPa and in the weld's axes."""
    thickness: Floats
    """(stations,), in mm."""
    design: Design
    programme: Programme
    repeats: list[float]
    demand: Demand | None = None
    """If there is one, every class of the code's ladder is held against it."""
    shear_repeats: list[float] | None = None
    """Those of τ∥, if they differ."""

    @classmethod
    def of(cls, stress: Floats, thickness: Floats, design: Design, programme: Programme) -> "WeldProblem":
        return cls(stress, thickness, design, programme, repeats_of(programme, design.normal.variable.knee_cycles))

    def only(self, rows: slice | Ints) -> "WeldProblem":
        return replace(self, stress=self.stress[rows], thickness=self.thickness[rows])

    def solve(self, name: str, progress: Progress | None = None) -> Fields:
        """Give each station's nesf, damage and ranges. `name` tells this work from any other of the run."""
        parts: list[Fields] = []
        samples = [len(stage.weights.frames) for stage in self.programme]
        entries = sum(
            min(count, BINS) if stage.rainflow else count for count, stage in zip(samples, self.programme, strict=True)
        )
        largest = max(min(2**17 // entries, 2**25 // sum(samples)), 16)
        work = Portable(_solved, self.only)
        collect_chunks(work, len(self.stress), largest, lambda _, own: parts.append(own), ["weld", name], progress)
        return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}

    def spectra(self) -> Spectra:
        """Count every signal. The ranges and the counts are (stations, signals, entries)."""
        across, along, shear = (self.stress[..., axis] for axis in (axes.ACROSS, axes.ALONG, axes.SHEAR))
        signals = [across, shear, along]
        if self.design.code == DNV:
            signals[PARALLEL:] = [(across + along) / 2, (across - along) / 2]
        # What is only the solver's round-off beside the other components is not worth counting.
        sizes = abs(self.stress).max(axis=2)
        parts = []
        for number, signal in enumerate(signals):
            rows = (abs(signal) > _NOISE * sizes).any(axis=1)
            rows[0] = True
            is_relieved = self.design.stress_relieved and number != SHEAR
            repeats = self.shear_repeats if number == SHEAR and self.shear_repeats else self.repeats
            own = spectra_of(signal[rows], self.programme, repeats, is_relieved, self.design)
            parts.append(np.zeros((2, len(signal), len(own.blocks))))
            parts[-1][:, rows] = own.ranges, own.counts
        ranges, counts = np.stack(parts, axis=2)
        return Spectra(ranges, counts, own.blocks)

    def curves(self, detail: DetailClass) -> list[WeldCurve]:
        """Give each signal's curve, if σ⊥ is in this class."""
        design = self.design
        return list(
            map(design.curve_of, [detail] * 4 if design.code == DNV else [detail, design.shear, design.parallel])
        )


def _solved(problem: WeldProblem) -> Fields:
    design, demand, count = problem.design, problem.demand, len(problem.stress)
    classes = [design.normal, *(design.ladder() if demand else ())]
    spectra, curves = problem.spectra(), curves_of([problem.curves(detail) for detail in classes])
    moments = moments_of(spectra.ranges, spectra.counts, curves.slopes)
    factors = np.column_stack([design.on_stress(detail, problem.thickness) for detail in classes])
    by_block = _damage_by_block(problem, spectra, factors[:, 0])
    rule = Rule(_RULES[design.code], float(design.alpha), _comparison_values(problem, by_block), factors)

    utilisations, damage, governing = np.empty(factors.shape), np.empty(count), np.empty(count, np.int64)
    weld_damage.fill_utilisations(moments, curves, rule, float(design.allowable_damage), utilisations)
    weld_damage.fill_damage(moments, curves, rule, float(design.allowable_damage), damage, governing)
    fields = {"nesf": utilisations[:, 0].copy(), "damage": damage} | _ranges(problem, moments.tops, governing)
    if design.code == IIW:
        fields["comparison_value"] = rule.comparison_values
    if demand:
        passes = utilisations * demand.safety_factor <= 1
        if np.isfinite(demand.damage):
            weld_damage.fill_utilisations(moments, curves, rule, float(demand.damage), utilisations)
            passes &= utilisations <= 1
        fields["passing_classes"] = passes[:, 1:].astype(float)
    if len(problem.programme) > 1:
        is_parallel = (governing == PARALLEL)[:, np.newaxis]
        counted = np.where(is_parallel, by_block[:, PARALLEL:].sum(axis=1), by_block[:, :PARALLEL].sum(axis=1))
        fields["block_share"] = counted[:, :-1] / counted[:, :-1].sum(axis=1, keepdims=True).clip(1e-300)
        fields["transition_share"] = counted[:, TRANSITION] / counted.sum(axis=1).clip(1e-300)
    return fields


def _damage_by_block(problem: WeldProblem, spectra: Spectra, factors: Floats) -> Floats:
    """Give each signal's Miner sum (stations, signals, blocks + 1), with that of the transition last."""
    blocks = len(problem.programme)
    if blocks == 1:
        return np.ones((*spectra.ranges.shape[:2], 2))
    of_entries = np.eye(blocks + 1)[spectra.blocks]
    found = []
    for signal, curve in enumerate(problem.curves(problem.design.normal)):
        ranges = spectra.ranges[:, signal] * factors[:, np.newaxis]
        reaches_limit = ranges.max(axis=1, keepdims=True) >= curve.limit
        found.append(reaches_limit * (spectra.counts[:, signal] / curve.cycles(ranges).clip(1e-200)) @ of_entries)
    return np.stack(found, axis=1)


def _comparison_values(problem: WeldProblem, by_block: Floats) -> Floats:
    """Give 1 where σ⊥ and τ∥ keep one ratio through all the blocks that do damage, and 0.5 elsewhere."""
    design, stress = problem.design, problem.stress
    if design.code != IIW or design.comparison_value:
        return np.full(len(stress), float(design.comparison_value or 1))
    damage = by_block[:, NORMAL, :-1] + by_block[:, SHEAR, :-1]
    is_notable = damage >= _NOTABLE_SHARE * damage.sum(axis=1, keepdims=True)
    total = np.zeros((len(stress), 2, 2))
    for stage, counts in zip(problem.programme, is_notable.T, strict=True):
        own = covariances(stress[..., axes.ACROSS], stress[..., axes.SHEAR], stage)
        total += own * (counts / np.trace(own, axis1=1, axis2=2).clip(1e-200))[:, np.newaxis, np.newaxis]
    variances, directions = np.linalg.eigh(total)
    is_out_of_line = variances[:, 0] > _OUT_OF_LINE**2 * variances[:, 1]
    # Long standstills outweigh the cycles in a variance, but not in a range.
    for stage, counts in zip(problem.programme, is_notable.T, strict=True):
        rows = np.flatnonzero(counts & ~is_out_of_line)
        if len(rows) and not (stage.is_random or has_one_channel(stage)):
            signals = stress[rows][..., [axes.ACROSS, axes.SHEAR]] @ directions[rows]
            across, along = (swings(signals[..., k], stage) for k in (0, 1))
            is_out_of_line[rows] = across > _OUT_OF_LINE * along
    return np.where(is_out_of_line, 0.5, 1.0)


def _ranges(problem: WeldProblem, tops: Floats, governing: Ints) -> Fields:
    """Give the greatest ranges, and the one that governs: for DNV, the effective hot-spot range."""
    normal, shear = tops[:, NORMAL], tops[:, SHEAR]
    if problem.design.code == DNV:
        principal = tops[:, weld_damage.HALF_SUM] + np.hypot(tops[:, weld_damage.HALF_DIFFERENCE], shear)
        stress_range = np.maximum(np.hypot(normal, 0.9 * shear), problem.design.alpha * principal)
        governing = np.full(len(tops), NORMAL)
    else:
        stress_range = tops[np.arange(len(tops)), governing]
    return {"stress_range": stress_range, "normal_range": normal, "shear_range": shear, "governing": 1.0 * governing}
