"""Checks of a weld's result: its level of stress, and what the loading leaves out."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.diagnostics.counting import OPEN_RESIDUE, closed
from fepost.diagnostics.weld_mesh import about, some_nodes
from fepost.job.weld import NOMINAL, NOTCH, Weld, design_of
from fepost.loading.programme import Programme
from fepost.loading.static import at_load, has_static
from fepost.material.plausibility import LOW_CYCLE
from fepost.mesh.mesh import Mesh
from fepost.notices import Notice, void, void_if, warning
from fepost.solvers.evaluation import Fields
from fepost.solvers.weld_spectra import repeats_of
from fepost.solvers.welds import Demand, WeldProblem
from fepost.welds.codes import DNV

_LEAST_RANGE, _GREATEST_RANGE = 1.0, 2e4
"""In MPa. The greatest range of all welds lies between these, unless the units are wrong."""
_MORE_DAMAGE = 1.1
_USUAL_YIELD = {False: 355.0, True: 200.0}
"""In MPa, by whether the plate is of aluminium."""


@dataclass(frozen=True, eq=False)
class SolvedWeld:
    weld: Weld
    problem: WeldProblem
    fields: Fields
    mesh: Mesh
    nodes: Ints
    """The row of the mesh for each row of the problem."""

    @property
    def demand(self) -> Demand:
        assert self.problem.demand
        return self.problem.demand

    @cached_property
    def passes(self) -> Bools:
        return self.demand.is_met(self.fields)

    def again(self, purpose: str, **changes: Any) -> Fields:
        """Solve once more, with something changed."""
        return replace(self.problem, demand=None, **changes).solve(f"{self.weld.name}, {purpose}")

    def fails_with(self, purpose: str, programme: Programme) -> Bools:
        """Tell which rows pass, but would not under this programme."""
        return self.passes & ~self.demand.is_met(self.again(purpose, programme=programme))

    def place(self, chosen: Bools, order: Floats | None = None) -> str:
        rows = np.flatnonzero(chosen)
        values = self.fields["nesf"] if order is None else order
        return some_nodes(self.mesh, self.nodes[rows[np.argsort(-values[rows])]])


def weld_notices(solved: SolvedWeld) -> list[Notice]:
    checks = (
        _low_cycle,
        _beyond_yield,
        _several_cycles,
        _static_scaled,
        _transitions_left_out,
        _open_residue,
        _shear_knee,
    )
    of_blocks = [notice for stage in solved.problem.programme if not stage.excitation for notice in stage.notices]
    return [*of_blocks, *(notice for check in checks for notice in check(solved))]


def unit_notices(greatest_range: float) -> list[Notice]:
    """Look at the greatest range at any weld, in MPa."""
    if _LEAST_RANGE < greatest_range < _GREATEST_RANGE:
        return []
    if greatest_range == 0:
        return [
            void("no-stress", "no weld has a stress that alternates. Check the loads of the steps, and the frames.")
        ]
    text = (
        f"the greatest stress range at any weld is {greatest_range:.3g} MPa. The codes hold in MPa: for stresses in "
        "Pa add mpa_per_unit = 1e-6, and for GPa 1000. Check the scales of the loads too."
    )
    return [void("units", text)]


def _low_cycle(solved: SolvedWeld) -> list[Notice]:
    """Look for a largest cycle that lies off the upper end of the curve, as it is or at the safety factor."""
    design, nesf = solved.problem.design, solved.fields["nesf"]
    ends = np.array([curve.range_at(LOW_CYCLE) for curve in solved.problem.curves(design.normal)])
    factors = design.on_stress(design.normal, solved.problem.thickness)
    level = factors * solved.fields["stress_range"] / ends[solved.fields["governing"].astype(int)]
    beyond = level * max(solved.demand.safety_factor, 1.0) > 1
    if (unfounded := beyond & solved.passes).any() or (level > 1).any():
        text = (
            f"the largest cycle at {solved.place(beyond, level)} lasts under {LOW_CYCLE:.0f} cycles, where the code's "
            "curve does not hold."
        )
        return [void_if(unfounded.any(), "low-cycle", about(solved.weld, text))]
    once = [stage for stage in solved.problem.programme if stage.rainflow and stage.repeats is None]
    if once and 0 < nesf.max() < 1 and (beyond := level > 1.05 * nesf.max()).any():
        text = (
            f"the safety factor takes the largest cycle at {solved.place(beyond, level)} to a life below "
            f"{LOW_CYCLE:.0f}, where the code's curve does not hold. It is for one pass of the history. State in "
            "repeats how many the part must bear."
        )
        return [void_if(solved.demand.safety_factor, "history-applied-once", about(solved.weld, text))]
    return []


def _beyond_yield(solved: SolvedWeld) -> list[Notice]:
    """The curves hold up to a nominal range of 1.5 times the yield strength, or a structural one of twice that."""
    weld, programme = solved.weld, solved.problem.programme
    strength = weld.yield_strength or _USUAL_YIELD["-AL-" in solved.problem.design.normal.name]
    times = 1.5 if weld.method == NOMINAL else 2.0
    ranges = solved.fields["stress_range"]
    if weld.stress_relieved:  # these ranges have been divided by the factor for their mean
        ranges = solved.again("as welded", design=replace(solved.problem.design, stress_relieved=False))["stress_range"]
    # The greatest range of a PSD's bins occurs once in ten million cycles, and is nearly twice the usual limit of 3σ.
    ranges = ranges * (0.55 if all(stage.is_spectral for stage in programme) else 1)
    if weld.method == NOTCH or not (beyond := solved.passes & (ranges > times * strength)).any():
        return []
    text = (
        f"the range at {solved.place(beyond, ranges)} is {ranges[beyond].max():.0f} MPa, over {times:g} times a yield "
        f"strength of {strength:g}, where the code's curve does not hold. For a stronger plate, state yield_strength."
    )
    return [void("cyclic-plasticity", about(weld, text))]


def _several_cycles(solved: SolvedWeld) -> list[Notice]:
    """Count the histories that are taken as one cycle."""
    programme = solved.problem.programme
    whole = [stage for stage in programme if stage.is_taken_whole]
    if not whole:
        return []
    variable = design_of(solved.weld, is_constant=False)
    as_one = solved.again("as one cycle", design=variable)
    counted = [replace(stage, rainflow=True) if stage in whole else stage for stage in programme]
    in_full = solved.again("counted", design=variable, programme=counted)
    broken = (in_full["damage"] > 1.001 * as_one["damage"]) & solved.passes & ~solved.demand.is_met(in_full)
    worse = in_full["damage"] > _MORE_DAMAGE * np.maximum(as_one["damage"], 0.1 * as_one["damage"].max())
    if not (broken | worse).any():
        return []
    text = (
        f"the history at {solved.place(broken if broken.any() else worse)} holds several cycles, but counts as one, so "
        'damage is too low. Add counting = "rainflow" to its block, or choose the frames of one cycle.'
    )
    return [void_if(broken.any(), "several-cycles", about(solved.weld, text))]


def _static_scaled(solved: SolvedWeld) -> list[Notice]:
    """Apply the required safety factor to the varying load alone, where the mean stress counts."""
    programme, load = solved.problem.programme, solved.demand.safety_factor
    mean_counts = solved.weld.stress_relieved or len(programme) > 1
    if not (load > 1 and mean_counts and has_static(programme)):
        return []
    broken = solved.passes & (solved.again("static held", programme=at_load(programme, load))["nesf"] > 1)
    if not broken.any():
        return []
    text = (
        f"its safety factor scales the static stress with the load. If that stress stays, {solved.place(broken)} does "
        f"not bear {load:g} times the load. Put that factor into the blocks' scale, and limit the damage instead."
    )
    return [void("static-scaled", about(solved.weld, text))]


def _transitions_left_out(solved: SolvedWeld) -> list[Notice]:
    if solved.weld.transitions or len(solved.problem.programme) == 1:
        return []
    damage = solved.again("with transitions", design=replace(solved.problem.design, transitions=True))["damage"]
    worse = damage > _MORE_DAMAGE * np.maximum(solved.fields["damage"], max(1e-3, 0.1 * solved.fields["damage"].max()))
    if not worse.any():
        return []
    text = f"at {solved.place(worse)}, the change from block to block would add much, but transitions = false."
    return [warning("transitions-left-out", about(solved.weld, text))]


def _open_residue(solved: SolvedWeld) -> list[Notice]:
    problem = solved.problem
    programme = closed(problem.programme, goes_on=solved.demand.damage < problem.design.allowable_damage)
    if programme == list(problem.programme) or not (broken := solved.fails_with("closed", programme)).any():
        return []
    return [void("open-residue", about(solved.weld, OPEN_RESIDUE.format(place=solved.place(broken))))]


def _shear_knee(solved: SolvedWeld) -> list[Notice]:
    """A cycle without repeats is held against the knee of σ⊥, but the curve of τ∥ goes on falling to a later one."""
    problem, design = solved.problem, solved.problem.design
    knee = design.shear.variable.knee_cycles
    repeats = repeats_of(problem.programme, knee)
    if design.code == DNV or repeats == problem.repeats or not solved.demand.safety_factor:
        return []
    nesf = solved.again("at the knee of shear", shear_repeats=repeats)["nesf"]
    if not (broken := solved.passes & (nesf * solved.demand.safety_factor > 1)).any():
        return []
    text = (
        f"{solved.place(broken, nesf)} passes {design.normal.variable.knee_cycles:g} cycles, but its shear does not "
        f"last to the knee of its own curve, at {knee:g}. State in repeats how many cycles the weld must bear."
    )
    return [void("past-the-knee", about(solved.weld, text))]


def at_higher_load(solved: SolvedWeld, load: float, notice: Notice) -> list[Notice]:
    """Void a notice if the weld passes, but would not at so many times the load."""
    if load <= 1 or not solved.fails_with(f"at {load}", at_load(solved.problem.programme, load)).any():
        return []
    return [void(notice.code, notice.text)]
