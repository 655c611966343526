"""Evaluate stress histories that are given as arrays."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fepost.criteria.lookup import USUAL
from fepost.criteria.own import Formula
from fepost.diagnostics.counting import counting_notices
from fepost.diagnostics.criterion import criterion_notices
from fepost.diagnostics.estimator import coarse_record, simulation_check
from fepost.diagnostics.solved import Solved
from fepost.diagnostics.static_stress import static_notices
from fepost.diagnostics.strain_life import strain_life_notices
from fepost.errors import InputError
from fepost.execution.cluster import connected
from fepost.execution.resources import checked_limits, using
from fepost.job.life_unit import LifeUnit, in_life_unit
from fepost.loading.from_arrays import Loading, as_programme
from fepost.loading.programme import on_used_frames
from fepost.material.material import Material
from fepost.notices import Notice, warn, warning
from fepost.solvers.evaluation import Evaluation, arrays_of, ranked, ranking
from fepost.solvers.for_arrays import method_for
from fepost.solvers.solve import solve


def evaluate(
    stress: Loading,
    material: Material,
    criterion: str | Formula = USUAL,
    *,
    rule: str = "miner",
    repeats: float | None = None,
    temperature: ArrayLike | None = None,
    threads: int | None = None,
    scheduler: object = None,
    **options: object,
) -> Evaluation:
    """Evaluate one cycle of stress (nodes, steps, 6), in the order xx, yy, zz, xy, yz, xz, or blocks in order.

    (steps, 6) is one point, and gives plain numbers. A cycle is applied `repeats` times, by default the
    material's `knee_cycles`. Further keywords are options of the criterion, the rule or the counting.
    The criterion is by default findley, or brown-miller if there is nothing but strain-life to go by.
    `temperature` is one number or one for each node, for a material with `at_temperature`.

        fepost.evaluate(results.stress, steel, "max-principal", mean_stress="goodman").life
        fepost.evaluate([Block(high, repeats=500), Block(track, counting="rainflow")], steel, rule="pavlov")
    """
    given = as_programme(stress, repeats)
    method, nodes = method_for(given, material, criterion, rule, options, temperature), len(given.stress[0])
    with using(**checked_limits(threads, None, None)), connected(scheduler):
        evaluation = solve(method, given.stress, np.arange(nodes))
        notices, skipped = list(method.notices), np.flatnonzero(np.isnan(ranking(arrays_of(evaluation))))
        if len(skipped):
            used = slice(None) if given.has_strain else on_used_frames(given.programme)[0]
            notices += _gaps(given.frames(skipped)[:, used], nodes)
        worst = float(np.nanmax(ranking(arrays_of(evaluation))))
        solved = Solved(method, given.stress, np.arange(nodes), ranked(evaluation), worst, given.row_name)
        notices += counting_notices(solved) + static_notices(solved)
        notices += strain_life_notices(solved) if method.is_strain_life else criterion_notices(solved)
        simulated, of_estimator = simulation_check(solved, np.arange(nodes) == np.nanargmax(solved.evaluation.nesf))
        of_estimator += coarse_record(solved)
        notices += [notice for stage in given.programme if stage.excitation for notice in stage.notices] + of_estimator
    warn(notices)
    further: Any = simulated
    evaluation = in_life_unit(replace(evaluation, **further), given.hours and LifeUnit("hours", given.hours))
    if not given.is_one_point:
        return evaluation
    return replace(evaluation, **{name: field[0] for name, field in arrays_of(evaluation).items()})


def _gaps(skipped: NDArray[Any], nodes: int) -> list[Notice]:
    """Account for the histories that gave NaN. One that is NaN throughout is a node without stress."""
    if np.isinf(skipped).any():
        raise InputError("stress holds infinite values. Check the solver's run; use NaN for a node without stress.")
    if len(skipped) == nodes:
        raise InputError("stress holds NaN in every history, so nothing can be evaluated. Check the solver's run.")
    partial = int(np.count_nonzero(~np.isnan(skipped).all(axis=(1, 2))))
    text = f"{partial} of {nodes} histories hold NaN in some steps, and are not evaluated."
    return [warning("missing-stress", text)] if partial else []
