"""What running a job finds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from fepost.analysis.drivers import channel_effects
from fepost.analysis.weakest_link import PartFailure
from fepost.analysis.welds import WeldResult
from fepost.arrays import Floats, Ints
from fepost.averaging.settings import AveragingRadius
from fepost.files.inputs import Inputs
from fepost.job.job import Analysis, Job
from fepost.job.life_unit import LifeUnit
from fepost.loading.programme import Programme, life_unit
from fepost.mesh.mesh import Mesh
from fepost.notices import Notice, texts
from fepost.solvers.evaluation import Evaluation, arrays_of, ranking
from fepost.solvers.problem import Problem


@dataclass(frozen=True, eq=False, kw_only=True)
class AnalysisResult:
    analysis: Analysis
    """The analysis, with its defaults filled in."""
    problem: Problem
    evaluation: Evaluation
    """It has a value for every node of the mesh."""
    regions: Ints
    """For each node, the number of the region whose material it has, or 0 for the job's own."""
    radii: Sequence[AveragingRadius]
    """If it is averaged, the radius of the job's own material, and then of each region."""
    hot_spots: Ints
    unevaluated: Ints
    """These two are rows of the mesh: the distinct peaks, and the nodes that lack a value which they should have."""
    part_failure: PartFailure | None = None

    @property
    def has_nesf(self) -> bool:
        """Elastic-plastic results have none, since they cannot be scaled."""
        return not self.problem.methods[0].takes_strain

    @property
    def ranks(self) -> Floats:
        """The values by which the nodes rank, which are NaN where they are not evaluated."""
        return ranking(arrays_of(self.evaluation))

    @cached_property
    def drivers(self) -> list[dict[str, float]]:
        """For each hot spot, the share by which its NESF falls without each channel of the loads."""
        return channel_effects(self.problem, self.hot_spots)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Findings:
    job: Job
    """The job, with its patterns expanded and its defaults filled in."""
    mesh: Mesh
    programme: Programme
    analyses: Mapping[str, AnalysisResult]
    welds: Mapping[str, WeldResult]
    notices: tuple[Notice, ...]
    inputs: Inputs

    @property
    def outcomes(self) -> dict[str, AnalysisResult | WeldResult]:
        """The result of each analysis, and then of each weld."""
        return {**self.analyses, **self.welds}

    @property
    def evaluations(self) -> dict[str, Evaluation]:
        return {name: result.evaluation for name, result in self.outcomes.items()}

    @property
    def life_unit(self) -> str:
        """The job's own unit, or else "cycles", "passes" of a rainflow block, or "runs" of several blocks."""
        return self.job.life_unit.name if isinstance(self.job.life_unit, LifeUnit) else life_unit(self.programme)

    @property
    def block_names(self) -> list[str]:
        return [block.name or str(number) for number, block in enumerate(self.job.blocks, 1)]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The texts of the notices."""
        return texts(self.notices)
