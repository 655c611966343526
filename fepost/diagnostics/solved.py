"""One analysis's result with one material, as the checks look at it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fepost.arrays import Bools, Floats, Ints
from fepost.averaging.disc import Discs
from fepost.execution.chunks import map_chunks
from fepost.execution.resources import without_journal
from fepost.job.check import Check, allowed_damage
from fepost.loading.cycle_content import largest_cycles
from fepost.loading.programme import Stage
from fepost.mesh.hot_spots import LOWEST
from fepost.notices import Notice, void_if
from fepost.solvers.evaluation import Evaluation, evaluation_of, ranked
from fepost.solvers.method import Method
from fepost.solvers.solve import solve

_VALUES_PER_CHUNK = 2**18
_MORE_NESF, _MORE_DAMAGE, _NEGLIGIBLE_DAMAGE = 1.02, 1.1, 1e-3


@dataclass(frozen=True)
class Solved:
    method: Method
    stress: Sequence[NDArray[Any]]
    """Arrays (all rows, frames, 6), which give their frames one after the other."""
    rows: Ints
    """Those that were evaluated. Every other array here has a value for each of these."""
    evaluation: Evaluation
    """Where there is no NESF, it has the nodes' ranking in its place."""
    worst_nesf: float
    """The highest NESF of the analysis, with any material."""
    name_of: Callable[[int], str]
    """Gives the name of a row."""
    check: Check | None = None
    """The limits that the analysis is held to, if it counts in a verdict."""
    discs: Discs | None = None

    @cached_property
    def slopes(self) -> tuple[float, float]:
        """The least and the greatest finite slope of the S-N curves. Both are infinite without a curve."""
        if self.method.is_strain_life:
            material = self.method.material
            return -1 / (material.fatigue_ductility_exponent or -1), -1 / (material.fatigue_strength_exponent or -1)
        curves = self.method.criterion.curves(self.method.material)
        slopes = [float(slope) for curve in curves for slope in curve.slopes if slope < np.inf] or [np.inf]
        return min(slopes), max(slopes)

    @cached_property
    def passes(self) -> Bools:
        """Whether a node is held to the check, and keeps to it."""
        return self.keeps(self.evaluation.nesf, self.evaluation.damage)

    @property
    def all_pass(self) -> bool:
        """Whether every evaluated node keeps to the check."""
        return bool(self.passes[~np.isnan(self.evaluation.nesf)].all())

    @property
    def required_load(self) -> float:
        """The factor on the load that the check wants the part to survive."""
        return max((self.check and self.check.min_safety_factor) or 1.0, 1.0)

    @property
    def allowed_damage(self) -> float:
        """The greatest damage that keeps to the check. Below 1, the part is to bear more than one run."""
        repeats = self.method.repeats
        return allowed_damage(self.check, repeats[0] if len(repeats) == 1 else 1.0) if self.check else np.inf

    def keeps(self, nesf: Floats, damage: Floats | None) -> Bools:
        """Whether these values keep to the check's limits."""
        if self.check is None:
            return np.zeros(len(nesf), bool)
        kept = nesf * (self.check.min_safety_factor or 0.0) <= 1
        if damage is not None:
            kept &= damage <= self.allowed_damage
        return np.asarray(kept)

    def fails_with(self, load: ArrayLike = 1.0, cycles: ArrayLike = 1.0) -> Bools:
        """Whether a node passes, but might not with so many times its load, or so many times its cycles."""
        nesf, damage, (least, greatest) = self.evaluation.nesf, self.evaluation.damage, self.slopes
        load, cycles = np.fmax(load, 1.0), np.fmax(cycles, 1.0)
        with np.errstate(over="ignore", invalid="ignore"):
            raised = nesf * load * cycles ** (1 / least)
            if self.method.holds_static:  # what a tensile static stress leaves of the strength may fall at any rate
                raised = np.where(cycles > 1, np.inf, raised)
            if damage is not None:
                # Below a true limit there is no damage to scale, but there is as soon as the NESF passes 1.
                at_least = np.where((load > 1) & (raised > 1), raised**least, 0.0)
                damage = np.fmax(damage * cycles * load**greatest, at_least)
            return self.passes & ~self.keeps(raised, damage) & (nesf > 0)

    def matters(self, nesf: Floats) -> Bools:
        """Whether a node with this NESF would be listed among the hot spots, were it a peak."""
        return (nesf >= LOWEST * self.worst_nesf) & (nesf > 0)

    def frames(self, places: Ints) -> Floats:
        """The stresses (places, frames, 6) at these places in `rows`."""
        return np.concatenate([part[self.rows[places]] for part in self.stress], axis=1, dtype=float)

    def at(
        self, chosen: Bools, measure: Callable[[Floats], ArrayLike], elsewhere: float = 0.0, samples: int = 0
    ) -> Floats:
        """Apply a function of the frames to the chosen nodes, chunk by chunk. The others get `elsewhere`.

        `samples` is how many the function makes of each node, if not the whole history.
        """
        places = np.flatnonzero(chosen & ~np.isnan(self.evaluation.nesf))
        found = np.full(len(chosen), elsewhere)

        def fill(chunk: slice) -> None:
            found[places[chunk]] = measure(self.frames(places[chunk]))

        samples = samples or self.method.samples
        map_chunks(fill, len(places), _VALUES_PER_CHUNK // max(samples, sum(part.shape[1] for part in self.stress)))
        return found

    def of_largest_cycles(self, chosen: Bools, stages: Sequence[Stage], measure: Callable[[Floats], Floats]) -> Floats:
        """The greatest value that a function of a cycle (nodes, 2, 6) has for the largest cycle of any block."""
        return self.at(chosen, lambda frames: np.max([measure(largest_cycles(frames, s.weights)) for s in stages], 0))

    def place(self, chosen: Bools, severity: Floats | None = None) -> str:
        """Name the worst of the chosen nodes, and say how many more there are."""
        first = self.name_of(int(self.rows[self.worst_of(chosen, severity)]))
        others = np.count_nonzero(chosen) - 1
        return f"{first} (and {others} more)" if others else first

    def worst_of(self, chosen: Bools, severity: Floats | None = None) -> int:
        values = self.evaluation.nesf if severity is None else severity
        return int(np.where(chosen, np.nan_to_num(values), -np.inf).argmax())

    def again(self, other: Method, chosen: Bools) -> Evaluation:
        """Evaluate the chosen nodes by another method. This gives their NESF and their damage, and NaN elsewhere."""
        nesf, damage = np.full((2, len(chosen)), np.nan)
        places = np.flatnonzero(chosen & ~np.isnan(self.evaluation.nesf))
        if len(places):
            with without_journal():
                found = ranked(solve(other, self.stress, self.rows[places], None, self.discs))
            nesf[places], damage[places] = found.nesf, np.nan if found.damage is None else found.damage
        return evaluation_of({"nesf": nesf} | ({} if np.isnan(damage).all() else {"damage": damage}))

    def compare(self, other: Method, chosen: Bools) -> tuple[Bools, Bools]:
        """Evaluate the chosen nodes by a method without some shortcut.

        Returns where that is markedly worse, and where it breaks a limit that the result keeps.
        """
        full, damage = self.again(other, chosen), self.evaluation.damage
        worse = self.matters(full.nesf) & (full.nesf > _MORE_NESF * self.evaluation.nesf)
        if damage is not None and full.damage is not None:
            least = max(_NEGLIGIBLE_DAMAGE, 0.1 * np.nanmax(damage))
            worse |= (full.damage > _MORE_DAMAGE * damage) & (full.damage > least)
        return worse, chosen & self.passes & ~self.keeps(full.nesf, full.damage)

    def notices(self, code: str, suspect: Bools, broken: Bools, text: str) -> list[Notice]:
        """One notice, which is void if any node is `broken`, or none if no node is either. `text` has a {place}."""
        chosen = broken if broken.any() else suspect
        return [void_if(broken.any(), code, text.replace("{place}", self.place(chosen)))] if chosen.any() else []
