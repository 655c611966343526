"""The kinds of averaging by name."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.averaging.ball import ball_average
from fepost.errors import InputError, positive, unknown, warn
from fepost.jit.chunks import Progress
from fepost.mesh.results import Results

KINDS = {"ball": ball_average}


@dataclass(frozen=True, kw_only=True)
class Averaging:
    kind: str = "ball"
    radius: float

    def __post_init__(self) -> None:
        if not isinstance(self.kind, str) or self.kind not in KINDS:
            raise unknown("kind of averaging", self.kind, KINDS)
        positive("radius", self.radius)

    def __call__(self, results: Results, progress: Progress | None = None) -> Results:
        """The averaged results, with only the warnings that averaging gives."""
        sites, stress = results.sites, results.stress
        if results.mesh.table_labels:
            raise InputError(
                "averaging needs a mesh, and the results have none. Give the deck with --mesh (in a job: mesh)."
            )
        if sites.local_axes[~np.isnan(stress[:, 0, 0])].all():
            raise InputError(
                "stresses in local axes cannot be averaged, and the results do not give the axes. "
                'Use an .odb file, or a .fil file written with "DIRECTIONS=YES".'
            )
        if sites.local_axes.any():
            stress = np.where(sites.local_axes[:, np.newaxis, np.newaxis], np.nan, stress)
        stress = KINDS[self.kind](sites.body, stress, self.radius, progress)
        lost = len(np.unique(sites.nodes[(np.isnan(stress[..., 0]) & ~np.isnan(results.stress[..., 0])).any(axis=1)]))
        message = (
            f"{lost} nodes have no average over the radius {self.radius:g}, since stresses near them are missing or "
            "in local axes, or they are not on an element's corner or edge."
        )
        return replace(results, stress=stress, warnings=(message,) if lost else ())


def average(results: Results, radius: float) -> Results:
    """The same results, with each node's stress averaged over the joined material within `radius` of it.

    smooth = fepost.average(fepost.read("shaft.frd"), radius=0.2)
    """
    if not isinstance(results, Results):
        raise InputError(f"results must be what fepost.read returns, not {type(results).__name__}.")
    averaged = Averaging(radius=radius)(results)
    warn(averaged.warnings)
    return replace(averaged, warnings=results.warnings + averaged.warnings)
