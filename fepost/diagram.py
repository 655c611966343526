"""The generalised S-N diagram: Λ against the number of cycles, for any loading."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fepost.arrays import Floats
from fepost.criteria.lookup import USUAL
from fepost.criteria.own import Formula
from fepost.errors import InputError
from fepost.files.paths import PathLike, as_path
from fepost.loading.from_arrays import Loading, as_programme
from fepost.loading.programme import block_places
from fepost.material.material import Material
from fepost.notices import warn
from fepost.output.figures import save_figure
from fepost.solvers.for_arrays import method_for
from fepost.solvers.method import Method
from fepost.solvers.solve import solve

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS = 160


@dataclass(frozen=True, eq=False)
class SNDiagram:
    """Λ of the programme, cut off after each number of repeats. Its inverse is the load factor that lasts so long."""

    cycles: Floats
    nesf: Floats
    unit: str
    """What `cycles` counts: "cycles", "passes", or "cycles and passes"."""
    block_ends: Floats
    title: str

    def plot(self, path: PathLike | None = None) -> "Figure":
        """A matplotlib figure, also saved if a .png, .svg or .pdf file is named."""
        from matplotlib.figure import Figure

        figure = Figure(figsize=(6.4, 4), dpi=130, layout="constrained")
        self.draw(figure.subplots())
        if path is not None:
            save_figure(figure, as_path("path", path))
        return figure

    def draw(self, axes: Any) -> None:
        """Into a matplotlib axes."""
        # A logarithmic axis would squeeze all later blocks into its end.
        axes.set_xscale("log" if len(self.block_ends) == 1 else "linear")
        axes.plot(self.cycles, self.nesf, label="NESF")
        axes.axhline(1, color="crimson", linewidth=1, label="failure")
        for number, end in enumerate(self.block_ends):
            axes.axvline(end, color="grey", linestyle=":", label=None if number else "end of a block")
        axes.set(xlabel=f"n ({self.unit})", ylabel="NESF after n", title=self.title, ylim=(0, None))
        axes.grid(alpha=0.3)
        axes.legend()


def sn_diagram(
    stress: Loading,
    material: Material,
    criterion: str | Formula = USUAL,
    *,
    rule: str = "miner",
    cycles: ArrayLike | None = None,
    temperature: float | None = None,
    **options: object,
) -> SNDiagram:
    """Make the diagram of one point, with the arguments of `evaluate`. Past the end, the last block goes on.

    fepost.sn_diagram([Block(high, repeats=500), Block(low, repeats=6000)], steel, rule="sequence").plot("sn.png")
    """
    given = as_programme(stress)
    if len(given.stress[0]) != 1 or not all(np.isfinite(part).all() for part in given.stress):
        raise InputError("a diagram is for one point. Give finite stresses (steps, 6), such as results.stress[row].")
    method = method_for(given, material, criterion, rule, options, temperature).at_row(0)
    warn(method.notices)
    frames, row = given.frames(np.arange(1)), np.arange(1)
    return diagram_of(
        method, lambda n: solve(method.until(n), [frames], row).nesf[0], cycles, f"{method.criterion_name}, {rule}"
    )


def diagram_of(
    method: Method, nesf_after: Callable[[float], float], cycles: ArrayLike | None, subject: str
) -> SNDiagram:
    if method.takes_strain:
        raise InputError("elastic-plastic results have no NESF, and so no diagram. Give the elastic stress.")
    if not method.gives_life:
        raise InputError("a diagram needs an S-N curve. Add knee_cycles and slope to the material.")
    places, counts = block_places(method.programme), _counts(cycles, method.repeats)
    ends = method.repeats.cumsum()[np.append(np.diff(places) > 0, True)]  # a histogram or a sweep is one block
    if cycles is None and len(ends) == 1 and method.programme[0].is_random:  # one run may hold millions of cycles
        counts = ends * np.logspace(-4, 4, 33 if method.programme[0].is_spectral else 9)
    nesf = [nesf_after(count) for count in counts]
    units = sorted(
        {"runs" if stage.is_spectral else "passes" if stage.rainflow else "cycles" for stage in method.programme}
    )
    return SNDiagram(counts, np.array(nesf), " and ".join(units), ends, f"Generalised S-N diagram: {subject}")


def _counts(cycles: ArrayLike | None, repeats: Floats) -> Floats:
    if cycles is None and len(repeats) == 1:
        return np.union1d(np.logspace(0, 9, 73), repeats)
    if cycles is None:
        ends = repeats.cumsum()
        within = [
            end - n + np.union1d(np.geomspace(min(1, n), n, 20)[:-1], np.linspace(0, n, 13)[1:-1])
            for end, n in zip(ends, repeats, strict=True)
        ]
        counts = np.unique(np.concatenate([*within, ends]))
        # Each point costs a search, so many blocks get fewer each.
        return np.take(counts, np.unique(np.linspace(0, len(counts) - 1, _MOST_POINTS).round().astype(int)))
    try:
        counts = np.atleast_1d(np.asarray(cycles, float))
    except (TypeError, ValueError):
        counts = np.zeros(1)
    if counts.ndim != 1 or not (np.isfinite(counts) & (counts > 0)).all():
        raise InputError("cycles must be a list of numbers above 0.")
    return counts
