"""Run a job from start to finish, and hold what it found."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fepost.analysis.evaluation import Evaluation
from fepost.analysis.findings import Findings, Stages, carry_out
from fepost.analysis.job import Job
from fepost.analysis.job_file import load_job
from fepost.arrays import Floats, Ints
from fepost.errors import warn
from fepost.files import PathLike, as_path
from fepost.output.vtu import check_vtu_path, findings_grid, write_vtu
from fepost.readers.table import result_files

if TYPE_CHECKING:
    import pyvista


class Assessment(Findings):
    """Made by `fepost.run`. `assessment["findley"]` is the Evaluation of the analysis with that name."""

    def __getitem__(self, name: str) -> Evaluation:
        return self.evaluations[name]

    def __repr__(self) -> str:
        return f"<Assessment: {', '.join(self.evaluations)} at {len(self.points)} nodes>"

    @property
    def points(self) -> Floats:
        """(nodes, 3)"""
        return self.mesh.points

    @property
    def node_ids(self) -> Ints:
        """(nodes,): the solver's labels."""
        return self.mesh.node_ids

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        """The mesh with all fields, as the VTU file holds them."""
        return findings_grid(self)

    def save(self, path: PathLike) -> None:
        """Write a VTU file."""
        file = as_path("path", path)
        check_vtu_path(file, result_files(self.job.results))
        write_vtu(findings_grid(replace(self, job=replace(self.job, output=file))), file)


def run(job: Job | PathLike) -> Assessment:
    """Carry out a job or a job file, and write its `output` if it has one.

    fepost.run("job.toml")["findley"].nesf.max()
    """
    if isinstance(job, Job):
        assessment = assess(job, lambda _: None, "the material")
    else:
        assessment = assess(load_job(as_path("job", job)), lambda _: None, job)
    warn(assessment.warnings)
    return assessment


def assess(job: Job, stages: Stages, material_source: object) -> Assessment:
    """`material_source` is named in front of any fault of the material."""
    if job.output is not None:
        check_vtu_path(as_path("output", job.output), result_files(job.results))
    assessment = Assessment(**vars(carry_out(job, stages, material_source)))
    if job.output is not None:
        stages("writing")
        assessment.save(job.output)
    return assessment
