"""Checks for cycles that the chosen blocks and counting leave out, or make too much of."""

import math
from dataclasses import replace

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.diagnostics.solved import Solved
from fepost.errors import InputError
from fepost.loading.cycle_content import cycle_counts, largest_cycles
from fepost.loading.history import history_of
from fepost.loading.programme import Programme, Stage
from fepost.material.material import strength_at
from fepost.notices import Notice, void_if
from fepost.solvers.method import Method
from fepost.tensors.components import as_matrices, deviators

_MORE_CYCLES = 1.5
"""So many equivalent cycles in a history that counts as one are worth a notice."""
_NEARLY_PRESSURE = 5.0
"""A history is nearly a cycle of pressure if σH varies so many times as much as √J2."""
_ALTERNATING_SHARE = 0.1
OPEN_RESIDUE = 'at {place}, residue = "half" leaves out the swing from the end of each pass to the next. Remove it.'


def counting_notices(solved: Solved) -> list[Notice]:
    """The checks that need no job, so that `evaluate` makes them too."""
    if not solved.method.rule.uses_cycles:
        return []
    checks = gated_cycles, transitions_left_out, open_residue, pressure_cycles, mostly_mean_stress, past_the_knee
    if solved.method.is_strain_life:
        return transitions_left_out(solved) + open_residue(solved) + pressure_cycles(solved)
    return [notice for check in checks for notice in check(solved)]


def _everywhere(solved: Solved) -> Bools:
    return np.ones(len(solved.rows), bool)


def gated_cycles(solved: Solved) -> list[Notice]:
    """Count once more without the gate that the user has stated."""
    method = solved.method
    if not (method.counts_cycles and any(stage.gate for stage in method.programme)):
        return []
    ungated = solved.method.changed([replace(stage, gate=None) for stage in method.programme])
    text = (
        "at {place}, the gate drops cycles that do much of the damage, so the result is on the unsafe side. "
        "Leave the gate out."
    )
    return solved.notices("gated-cycles", *solved.compare(ungated, _everywhere(solved)), text)


def transitions_left_out(solved: Solved) -> list[Notice]:
    """Warn of damage in the transitions. To leave them out is the user's statement, so this never voids."""
    if solved.method.options.get("transitions", True):
        return []
    counted = solved.method.changed(transitions=True)
    if not counted.transitions:
        return []
    worse, broken = solved.compare(counted, _everywhere(solved))
    text = "at {place}, the change from block to block would add much to the damage, but transitions = false."
    return solved.notices("transitions-left-out", worse | broken, np.zeros_like(broken), text)


def open_residue(solved: Solved) -> list[Notice]:
    """A history that is repeated goes back to its start, and half cycles leave that swing out."""
    programme = closed(solved.method.programme, goes_on=solved.allowed_damage < 1)
    if programme == list(solved.method.programme):
        return []
    worse, broken = solved.compare(solved.method.changed(programme), _everywhere(solved))
    return solved.notices("open-residue", worse | broken, broken, OPEN_RESIDUE)


def closed(programme: Programme, goes_on: bool) -> list[Stage]:
    """Close the residue of each block that is repeated: by itself, or since the programme `goes_on` after one run."""
    return [
        replace(stage, residue="closed")
        if stage.rainflow and stage.residue == "half" and (goes_on or (stage.repeats or 1) > 1)
        else stage
        for stage in programme
    ]


def pressure_cycles(solved: Solved) -> list[Notice]:
    """A counted cycle's normal stress is limited by its shear, of which a cycle of pressure has next to none."""
    method = solved.method
    counted = [stage for stage in method.programme if stage.rainflow and stage.gate is None]
    by_normal_stress = method.criterion.counts_normal_stress
    if not (counted and method.counts_cycles) or by_normal_stress:
        return []
    spreads = [own for own, stage in zip(method.spread_weights, method.programme, strict=True) if stage in counted]

    def is_nearly_pressure(frames: Floats) -> Bools:
        found = np.zeros(len(frames), bool)
        for history in (history_of(frames, weights) for weights in spreads):
            shear = np.ptp(deviators(history), axis=1).max(axis=1)
            found |= np.ptp(history[..., :3].mean(axis=2), axis=1) > _NEARLY_PRESSURE * shear
        return found

    chosen = solved.at(_everywhere(solved), is_nearly_pressure, samples=max(len(own.frames) for own in spreads)) > 0
    if not chosen.any():
        return []
    unlimited = [replace(stage, gate=0.0) if stage in counted else stage for stage in method.programme]
    text = (
        "at {place}, the stress alternates nearly as a pressure does. Rainflow follows the shear, and misses such "
        "cycles. Use max-principal there."
    )
    return solved.notices("pressure-cycles", *solved.compare(solved.method.changed(unlimited), chosen), text)


def mostly_mean_stress(solved: Solved) -> list[Notice]:
    """Cycles whose amplitude alone would give under a tenth of their NESF."""
    method, nesf = solved.method, solved.evaluation.nesf
    cycles = [
        (stage, n)
        for stage, n in zip(method.programme, method.repeats, strict=True)
        if not (stage.rainflow or stage.excitation)
    ]
    applies = method.counts_cycles and method.criterion.has_amplitudes and method.rule.uses_criterion
    if not applies or len(cycles) < len(method.programme) or method.rule.has_static_terms:
        return []

    def by_amplitude(frames: Floats) -> Floats:
        found = np.zeros(len(frames))
        for stage, repeats in cycles:
            strength = strength_at(method.material, math.log(repeats))
            limit = strength.torsion * math.sqrt(3) if np.isnan(strength.tension) else strength.tension
            ranges = as_matrices(np.diff(largest_cycles(frames, stage.weights), axis=1)[:, 0])
            found = np.maximum(found, np.linalg.norm(ranges, axis=(1, 2)) / 2 / limit)
        return found

    candidates = solved.matters(nesf)
    alternating = solved.at(candidates, by_amplitude)
    # A constant stress that passes needs no explaining.
    suspect = candidates & (alternating < _ALTERNATING_SHARE * nesf) & ((alternating > 1e-9 * nesf) | (nesf > 1))
    text = (
        "at {place}, the NESF is nearly all mean stress: the amplitude alone gives under a tenth of it. The criterion "
        "was not made for that, and its life means little there. Check the peak against the yield strength instead."
    )
    return solved.notices("mostly-mean-stress", suspect, np.zeros_like(suspect), text)


def past_the_knee(solved: Solved) -> list[Notice]:
    """Critical energy changes its law past the knee, where it can pass more repeats and fail fewer."""
    method = solved.method
    knee = method.material.knee_cycles
    if method.rule.uses_criterion or not knee or method.repeats.max() <= knee:
        return []
    fewer = [replace(stage, repeats=min(n, knee)) for stage, n in zip(method.programme, method.repeats, strict=True)]
    text = (
        "at {place}, the rule critical-energy passes the stated repeats but fails knee_cycles of them, since its law "
        "changes at the knee. The part has to survive those too: check it with repeats = knee_cycles."
    )
    broken = solved.compare(solved.method.changed(fewer), solved.passes)[1]
    return solved.notices("past-the-knee", broken, broken, text)


def several_cycles(solved: Solved) -> list[Notice]:
    """Histories that hold more than one cycle, but count as one. Where that could fail the check, count them."""
    method, nesf, slope = solved.method, solved.evaluation.nesf, solved.slopes[0]
    whole = [stage for stage in method.programme if stage.is_taken_whole]
    if not (whole and method.counts_cycles):
        return []
    most = max(len(stage.weights.frames) for stage in whole) / 2
    candidates = solved.matters(nesf * most ** (1 / slope)) | solved.fails_with(cycles=most)

    def greatest(count: str, chosen: Bools) -> Floats:
        def measure(frames: Floats) -> Floats:
            counts = [getattr(cycle_counts(frames, stage.weights, min(slope, 30.0)), count) for stage in whole]
            return np.asarray(np.max(counts, axis=0))

        return solved.at(chosen, measure, 1.0)

    every = greatest("every", candidates)
    large, equivalent = greatest("large", every > 1), greatest("equivalent", every > 1)
    suspect = ((large > 1) | (equivalent > _MORE_CYCLES)) & solved.matters(nesf * equivalent ** (1 / slope))
    broken = solved.fails_with(cycles=every)
    if broken.any():
        counted = _with_rainflow(solved.method, whole)
        broken = solved.compare(counted, broken)[1] if counted else solved.fails_with(cycles=equivalent)
    chosen = broken if broken.any() else suspect
    if not chosen.any():
        return []
    worst = solved.worst_of(chosen)
    cycles = f"{large[worst]:.0f} large cycles" if large[worst] > 1 else f"{every[worst]:.0f} cycles"
    text = (
        f"the history at {solved.place(chosen)} holds {cycles}, but counts as one, so damage is too low. "
        'Add --counting rainflow (in a job: counting = "rainflow"), or choose the frames of one cycle.'
    )
    return [void_if(broken.any(), "several-cycles", text)]


def _with_rainflow(method: Method, blocks: list[Stage]) -> Method | None:
    """The method with these blocks counted, and repeated as before. None if it does not go with counting."""
    has_curve = method.gives_life
    programme = [
        replace(stage, rainflow=True, repeats=repeats if has_curve else None) if stage in blocks else stage
        for stage, repeats in zip(method.programme, method.repeats, strict=True)
    ]
    try:
        return method.changed(programme)
    except InputError:
        return None
