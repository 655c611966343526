"""The check of a spectral estimator at a weld, as `estimator` makes it for the parent metal."""

from dataclasses import replace

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.diagnostics.estimator import (
    ENOUGH_LINES,
    FEWEST_LINES,
    UNSAFE_LOAD,
    coarse_text,
    lacking_load,
    scatter_text,
    unsafe_text,
)
from fepost.diagnostics.weld_mesh import about
from fepost.diagnostics.welds import SolvedWeld
from fepost.loading.programme import Programme
from fepost.loading.static import at_load
from fepost.loading.vibration.simulation import PIECES, lines_in_record, piece_of, scatter_of, simulated
from fepost.notices import Notice, void, void_if
from fepost.solvers.evaluation import Fields
from fepost.solvers.welds import WeldProblem
from fepost.spectral.registry import SIMULATE


def weld_simulation_check(solved: SolvedWeld) -> tuple[Fields, list[Notice]]:
    """Simulate the worst station, and each one whose pass may rest on the estimator."""
    weld, programme, own = solved.weld, solved.problem.programme, solved.fields
    if weld.verify is False or not any(stage.is_random for stage in programme):
        return {}, []
    is_worst = np.arange(len(own["nesf"])) == own["nesf"].argmax()
    is_narrow = np.zeros_like(is_worst)
    if weld.estimator != SIMULATE:
        if solved.passes.all():
            is_narrow = solved.fails_with("at a higher load", at_load(programme, UNSAFE_LOAD))
        programme = simulated(programme, weld.samples, weld.seed or 0)
    pieces = [_solved(solved, piece_of(programme, k), is_worst, f"piece {k}") for k in range(PIECES)]
    of_nesf, scatter = (scatter_of(np.array([piece[key] for piece in pieces])) for key in ("nesf", "damage"))
    fields = {"simulation_scatter": np.where(is_worst, scatter, np.nan)}
    if weld.estimator == SIMULATE:
        raised = {"nesf": own["nesf"] * (1 + of_nesf.max()), "damage": own["damage"] * (1 + scatter.max())}
        if (broken := solved.passes & ~solved.demand.is_met(raised)).any():
            return fields, [void("simulation-scatter", about(weld, scatter_text(solved.place(broken), scatter.max())))]
        return fields, []
    found = _solved(solved, programme, chosen := is_worst | is_narrow, "simulated")
    fields |= {"simulated_nesf": found["nesf"], "simulated_damage": found["damage"]}
    broken = chosen & solved.passes & ~solved.demand.is_met(found)
    lines = np.where(is_narrow, lines_in_record(solved.problem.stress, programme), np.inf)
    if not broken.any() and (unchecked := lines < FEWEST_LINES).any():
        return fields, [void("simulation-scatter", about(weld, coarse_text(solved.place(unchecked), lines.min())))]
    shown = broken if broken.any() else is_worst & (found["damage"] * (1 - scatter) > own["damage"])
    if not shown.any():
        return fields, []
    row = int(np.where(shown, own["nesf"], -1).argmax())
    estimated, counted = (
        (own["nesf"][row], own["damage"][row]),
        (found["nesf"][row], found["damage"][row], scatter.max()),
    )
    text = unsafe_text(solved.problem.design.estimator, solved.place(shown), estimated, counted)
    return fields, [void_if(broken.any(), "estimator-unsafe", about(weld, text))]


def weld_coarse_record(solved: SolvedWeld) -> list[Notice]:
    """Look for stations whose resonance is too narrow for the length of the simulated record."""
    lines = lines_in_record(solved.problem.stress, solved.problem.programme)
    if not (is_coarse := lines < ENOUGH_LINES).any():
        return []
    raised = solved.again(
        "at the peaks that it lacks", stress=solved.problem.stress * lacking_load(lines)[:, None, None]
    )
    broken = solved.passes & ~solved.demand.is_met(raised)
    shown = broken if broken.any() else is_coarse
    text = coarse_text(solved.place(shown), lines[shown].min())
    return [void_if(broken.any(), "simulation-scatter", about(solved.weld, text))]


def _solved(solved: SolvedWeld, programme: Programme, chosen: Bools, purpose: str) -> dict[str, Floats]:
    """Give the NESF and the damage of the chosen stations, and NaN elsewhere."""
    some = solved.problem.only(np.flatnonzero(chosen))
    problem = replace(WeldProblem.of(some.stress, some.thickness, some.design, programme), demand=None)
    own, found = problem.solve(f"{solved.weld.name}, {purpose}"), {}
    for key in ("nesf", "damage"):
        found[key] = np.full(len(chosen), np.nan)
        found[key][chosen] = own[key]
    return found
