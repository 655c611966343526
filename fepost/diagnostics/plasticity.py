"""Checks for cyclic plasticity in the results or by the deck, under which stress says little of life."""

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.diagnostics.stress_level import TO_STRAIN_LIFE, stress_ranges
from fepost.execution.store import pieces
from fepost.loading.cycle_content import largest_cycles
from fepost.loading.history import as_given
from fepost.loading.programme import Programme, Stage
from fepost.mesh.results import PLASTIC_STRAIN, Results
from fepost.notices import Notice, void_at
from fepost.tensors.components import von_mises

_ROUND_OFF, LEAST_STRAIN = 1e-4, 1e-6
"""Plastic strain grows if it does so by this share of itself, as files have five or six digits, and by that much."""
_NEARLY = 0.98
_REMEDY = f"Stress-life results do not hold there. {TO_STRAIN_LIFE}"


def plasticity_notices(results: Results, programme: Programme, covered: Bools) -> list[Notice]:
    """Look at each block. A part that has yielded once, and then goes through the cycle elastically, is fine."""
    strain, yielding = results.fields.get(PLASTIC_STRAIN), _yield_stresses(results)
    if strain is None and yielding is None:
        return []
    growing, scaled, wide = (np.zeros(len(covered), bool) for _ in range(3))
    for stage in programme:
        frames, as_solved = _alternating_frames(stage)
        # A perturbation step is linear, and only carries the plastic strain of the step before it.
        nonlinear = frames[[not results.frames[frame].is_perturbation for frame in frames]]
        is_known = np.zeros(len(covered), bool)
        if strain is not None:
            is_known = ~np.isnan(_greatest(strain, frames))
            if as_solved:
                growing |= _still_yielding(results, strain, frames, covered)
            else:
                scaled |= covered & (_greatest(strain, nonlinear) > LEAST_STRAIN)
        if yielding is not None:
            # Where the solver has gone through the very cycle, its plastic strain tells better than the range.
            chosen = covered & np.isfinite(yielding) & ~(is_known & as_solved)
            wide |= stress_ranges(results, chosen, stage.weights) >= _NEARLY * 2 * yielding
            if not as_solved:
                scaled |= chosen & ~is_known & (_highest_mises(results, nonlinear) >= _NEARLY * yielding)
    findings = (
        (growing, f"the plastic strain still grows during the cycle at {{}}. {_REMEDY}"),
        (scaled, "a block scales or superposes a frame that has plastic strain at {}. Only elastic results can be "
            "scaled: solve the whole cycle, and name its frames."),
        (wide & ~scaled, "the stress range at {} is twice the yield stress of the deck's *PLASTIC, so it must yield in "
            f"every cycle, unless it has hardened that much: PEEQ in the results would show it. {_REMEDY}"),
    )  # fmt: skip
    return [
        void_at(results.sites.nodes[sites], "cyclic-plasticity", text.format(_place(results, sites)))
        for sites, text in findings
        if sites.any()
    ]


def reaches_deck_yield(results: Results, frames: Ints) -> bool:
    """Tell whether these frames reach the yield stress of the deck's *PLASTIC anywhere."""
    yielding = _yield_stresses(results)
    return yielding is not None and bool((_highest_mises(results, frames) >= _NEARLY * yielding).any())


def _place(results: Results, sites: Bools) -> str:
    rows = np.flatnonzero(sites)
    worst = rows[np.nanmax(von_mises(results.stress[rows[:10000]]), axis=1).argmax()]
    others = len(np.unique(results.sites.nodes[rows])) - 1
    return results.site_name(int(worst)) + (f" (and {others} more)" if others else "")


def _yield_stresses(results: Results) -> Floats | None:
    """The lowest yield stress of the elements at each site, by the deck."""
    if results.mesh.yield_stress is None:
        return None
    body, lowest = results.sites.body, np.full(len(results.stress), np.inf)
    of_elements = results.mesh.yield_stress[results.sites.elements]
    np.minimum.at(lowest, body.connectivity, np.repeat(of_elements, np.diff(body.offsets)))
    return lowest


def _alternating_frames(stage: Stage) -> tuple[Ints, bool]:
    """The frames of the block that are not static, in the solver's order, and whether they are taken as solved."""
    frames, factors = stage.weights
    if stage.chosen:
        return np.unique(frames[:, 0]), bool((factors[:, 0] == 1).all())
    return np.unique(frames[0, np.ptp(factors, axis=0) > 0]), False


def _greatest(values: Floats, frames: Ints) -> Floats:
    return np.concatenate([values[rows][:, frames].max(axis=1, initial=0) for rows in pieces(values)])


def _highest_mises(results: Results, frames: Ints) -> Floats:
    stress = results.stress
    return np.concatenate([von_mises(stress[rows][:, frames]).max(axis=1, initial=0) for rows in pieces(stress)])


def _still_yielding(results: Results, strain: Floats, frames: Ints, covered: Bools) -> Bools:
    """The sites whose plastic strain grows, unless the frames after that go through their whole range elastically."""
    found = np.zeros(len(covered), bool)
    for rows in pieces(results.stress):
        own = strain[rows][:, frames]
        grows = np.diff(own, axis=1) > np.maximum(_ROUND_OFF * own[:, 1:], LEAST_STRAIN)
        sites = np.flatnonzero(covered[rows] & grows.any(axis=1))
        if len(sites):
            history, last = results.stress[rows][sites][:, frames], grows.shape[1] - grows[sites, ::-1].argmax(axis=1)
            afterwards = np.take_along_axis(
                history, np.maximum(np.arange(len(frames)), last[:, np.newaxis])[..., np.newaxis], axis=1
            )
            found[rows.start + sites] = _range(afterwards) < _NEARLY * _range(history)
    return found


def _range(history: Floats) -> Floats:
    ends = largest_cycles(history, as_given(history.shape[1]), deviatoric=True)
    return von_mises(ends[:, 1] - ends[:, 0])
