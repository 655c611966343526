"""What one analysis solves: the local or the averaged stress, and for each material its method and its sites."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.averaging.disc import Discs
from fepost.averaging.kinds import NonLocal
from fepost.execution.chunks import Progress
from fepost.mesh.results import STRAIN, Results
from fepost.mesh.tangent import in_tangent_planes
from fepost.solvers.choice import choose_solver
from fepost.solvers.evaluation import Evaluation, arrays_of, ranking
from fepost.solvers.method import Method
from fepost.solvers.solve import solve
from fepost.solvers.solver import Solver


class Part(NamedTuple):
    """What was found at the sites of one material."""

    region: int
    """0 for the job's own material, or the number of a region."""
    sites: Ints
    evaluation: Evaluation


class Problem(NamedTuple):
    field: Results
    methods: Sequence[Method]
    """One for the job's own material, and then one for each region."""
    zones: Sequence[Bools]
    """The sites of each method."""
    discs: Discs | None = None

    @property
    def solver(self) -> Solver:
        return choose_solver(self.methods[0], self.discs is not None)

    @property
    def frames(self) -> list[Floats]:
        """The arrays that the solver takes: the stress, and after it the strain if that is the solver's own."""
        return [self.field.stress, self.field.fields[STRAIN]] if self.methods[0].takes_strain else [self.field.stress]

    def solve(self, progress: Progress | None = None) -> list[Part]:
        return [
            Part(region, sites, solve(self.methods[region], self.frames, sites, progress, self.discs))
            for region, sites in enumerate(map(np.flatnonzero, self.zones))
            if len(sites)
        ]

    def only(self, sites: Bools) -> "Problem":
        return self._replace(zones=[zone & sites for zone in self.zones])

    def nesf_after(self, count: float) -> float:
        """Find the greatest NESF, with the programme cut off after so many repeats."""
        parts = self._replace(methods=[method.until(count) for method in self.methods]).solve()
        return float(np.nanmax(site_nesf(parts, len(self.field.stress))))


def problem_of(stress: NonLocal, methods: Sequence[Method], zones: Sequence[Bools]) -> Problem:
    problem = Problem(stress.field, methods, zones, stress.discs)
    return problem._replace(field=in_tangent_planes(stress.field)) if problem.solver.needs_plane_stress else problem


def site_nesf(parts: Sequence[Part], sites: int) -> Floats:
    """Give each site the NESF of the worst of its materials."""
    nesf = np.full(sites, np.nan)
    for part in parts:
        nesf[part.sites] = np.fmax(nesf[part.sites], part.evaluation.nesf)
    return nesf


def worst_at_nodes(results: Results, parts: Sequence[Part]) -> tuple[Evaluation, Ints]:
    """Go back from sites to nodes. Also gives the region whose material applies at each node.

    A node takes the fields of its worst site, but the shortest life of any: slopes may differ.
    """
    sites, own = np.concatenate([part.sites for part in parts]), [arrays_of(part.evaluation) for part in parts]
    fields = {name: np.concatenate([arrays[name] for arrays in own]) for name in own[0] if all(name in a for a in own)}
    if "plane_normal" in fields and not results.mesh.table_labels:
        fields["plane_normal"][results.sites.local_axes[sites]] = np.nan
    nodes, count, ranks = results.sites.nodes[sites], len(results.mesh.points), ranking(fields)
    highest, regions = np.full(count, np.nan), np.zeros(count, np.int64)
    np.fmax.at(highest, nodes, ranks)
    worst = np.flatnonzero(ranks == highest[nodes])
    regions[nodes[worst]] = np.concatenate([np.full(len(part.sites), part.region) for part in parts])[worst]
    at_nodes = {name: np.full((count, *values.shape[1:]), np.nan) for name, values in fields.items()}
    for name, values in fields.items():
        at_nodes[name][nodes[worst]] = values[worst]
    if "life" in fields:
        np.fmin.at(at_nodes["life"], nodes, fields["life"])
        np.fmax.at(at_nodes["damage"], nodes, fields["damage"])
    return Evaluation(**at_nodes), regions
