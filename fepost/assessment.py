"""Run a job from start to finish, and hold what it found."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fepost.analysis.calibrate import calibrations
from fepost.analysis.explain import worst_site
from fepost.analysis.findings import Findings
from fepost.analysis.prepare import ProgressByStage
from fepost.analysis.run import run_job
from fepost.analysis.weakest_link import PartFailure
from fepost.arrays import Floats, Ints
from fepost.criteria.lookup import formula_digests
from fepost.diagram import SNDiagram, diagram_of
from fepost.errors import InputError, unknown
from fepost.execution.cluster import connected
from fepost.execution.journal import Journal
from fepost.execution.resources import checked_limits, using
from fepost.files.inputs import noting_inputs
from fepost.files.paths import PathLike, as_path
from fepost.job.camera import CameraSide
from fepost.job.job import Job, without_outputs
from fepost.job.reading import load_job
from fepost.job.writing import job_text
from fepost.notices import warn
from fepost.output.events import write_events
from fepost.output.registry import WRITERS, check_mesh, check_output, check_report, check_table
from fepost.output.to_meshio import findings_meshio
from fepost.output.verdict import Verdict, verdict_of
from fepost.output.vtu import findings_grid
from fepost.output.welds import write_weld_table
from fepost.readers.registry import source_files
from fepost.report.html import write_report
from fepost.solvers.evaluation import Evaluation
from fepost.view.scene import Scene
from fepost.view.show import show

if TYPE_CHECKING:
    import meshio
    import pyvista


class Assessment(Findings):
    """The result of `fepost.run`. `assessment["findley"]` is the Evaluation of the analysis with that name."""

    def __getitem__(self, name: str) -> Evaluation:
        if name not in self.outcomes:
            raise unknown("analysis", name, self.outcomes)
        return self.outcomes[name].evaluation

    def __repr__(self) -> str:
        return f"<Assessment: {', '.join(self.evaluations)} at {len(self.points)} nodes>"

    @property
    def points(self) -> Floats:
        """The coordinates (nodes, 3)."""
        return self.mesh.points

    @property
    def node_ids(self) -> Ints:
        """The solver's labels (nodes,)."""
        return self.mesh.node_ids

    @property
    def radii(self) -> dict[str, float]:
        """The radius of each averaged analysis, outside any region."""
        return {name: result.radii[0].radius for name, result in self.analyses.items() if result.radii}

    @property
    def hot_spots(self) -> dict[str, Ints]:
        """The rows of each analysis's distinct peaks, from the worst down."""
        return {name: result.hot_spots for name, result in self.outcomes.items()}

    @property
    def unevaluated(self) -> dict[str, Ints]:
        """The rows at which each analysis lacks a value that it should have."""
        return {name: result.unevaluated for name, result in self.outcomes.items()}

    @property
    def part_failures(self) -> dict[str, PartFailure]:
        """The probability of failure of the whole part, for each analysis with a `weakest_link`."""
        return {name: result.part_failure for name, result in self.analyses.items() if result.part_failure}

    def sn_diagram(
        self, node: int, analysis: str | None = None, *, instance: str | None = None, cycles: ArrayLike | None = None
    ) -> SNDiagram:
        """Λ against n at the node with this label, by the first analysis unless one is named."""
        name = analysis or next(iter(self.evaluations))
        if name in self.welds:
            raise InputError(f'"{name}" is a weld, which has no such diagram. `fepost point` draws its code\'s curve.')
        nesf, rows = self[name].nesf, self.mesh.rows_of(node, instance)
        place = int(rows[np.nan_to_num(nesf[rows], nan=-1).argmax()])
        method, problem = worst_site(self, name, place)[0].methods[0], self.analyses[name].problem
        nesf_after = problem.only(problem.field.sites.nodes == place).nesf_after
        return diagram_of(method, nesf_after, cycles, f"{name} at {self.mesh.node_name(place)}")

    @property
    def verdict(self) -> Verdict:
        """The verdict against the job's `check`, or against a safety factor of 1."""
        return verdict_of(self)

    def plot(
        self,
        field: str | None = None,
        analysis: str | list[str] | None = None,
        *,
        screenshot: PathLike | None = None,
        camera: CameraSide | None = None,
    ) -> None:
        """The standard view in a window, or in a .png, .svg or .pdf file, which needs no display."""
        show(Scene(self.to_pyvista(), camera), analysis, field, screenshot)

    def report(self, path: PathLike) -> None:
        """Write the HTML report."""
        check_report(file := as_path("path", path), self.job, self.inputs)
        write_report(self, file)

    def to_pyvista(self) -> "pyvista.UnstructuredGrid":
        """The mesh with all fields, as the VTU file holds them."""
        self._check_mesh()
        return findings_grid(self)

    def to_meshio(self) -> "meshio.Mesh":
        """The same for meshio."""
        self._check_mesh()
        return findings_meshio(self)

    def _check_mesh(self) -> None:
        if self.mesh.table_labels:
            raise InputError("the results have no mesh. Give the deck as the job's mesh, or save a .csv file.")

    def save(self, path: PathLike) -> None:
        """Write a .vtu, .csv, .frd or .xdmf file."""
        file = as_path("path", path)
        check_output(file, self.job, self.inputs)
        check_mesh([file], self.mesh)
        WRITERS[file.suffix.lower()](replace(self, job=replace(self.job, output=file)), file)


def run(
    job: Job | PathLike,
    *,
    threads: int | None = None,
    memory: str | float | None = None,
    scratch: PathLike | None = None,
    scheduler: object = None,
    resume: bool = False,
) -> Assessment:
    """Carry out a job or a job file, and write its `output` if it has one. The keywords are the flags of `fepost run`.

    fepost.run("job.toml")["findley"].nesf.max()
    """
    with using(**checked_limits(threads, memory, scratch)), noting_inputs():
        given, source = _with_source(job)
        with connected(scheduler):
            assessment = assess(given, lambda _: None, source, resume=resume)
    warn(assessment.notices)
    return assessment


def calibrate(job: Job | PathLike, load: float = 1.0) -> dict[str, float]:
    """Find each averaged analysis's radius at which `load` times the job's loading has a greatest NESF of 1.

    fepost.calibrate("specimen.toml", load=1.5)["findley_nonlocal"]
    """
    given, source = _with_source(job)
    found, warnings = calibrations(given, load, lambda _: None, source)
    warn(warnings)
    return {analysis.name: radius for analysis, radius, _ in found}


def _with_source(job: Job | PathLike) -> tuple[Job, object]:
    return (job, "the job") if isinstance(job, Job) else (load_job(as_path("job", job)), job)


def assess(
    job: Job,
    stages: ProgressByStage,
    source: object,
    default_output: Path | None = None,
    resume: bool = False,
    further: Sequence[Path] = (),
) -> Assessment:
    """Run a job and write its files. Errors in the material, the options or the loads name `source`.

    `default_output` serves if the job names none. It is a .vtu file, and becomes a .csv if there is no mesh.
    `further` outputs are written as well.
    """
    stated = None if job.output is None else as_path("output", job.output)
    output = stated or default_output
    for path in filter(None, [output, *further]):
        check_output(path, job)
    if job.report:
        check_report(as_path("report", job.report), job)
    if job.events:
        check_table(as_path("events", job.events), job, filter(None, [output, *further]))
    if job.weld_table:
        others = [output, *further, job.events and as_path("events", job.events)]
        check_table(as_path("weld_table", job.weld_table), job, [Path(own) for own in others if own])
    if resume and not source_files(job.results):
        raise InputError("only a job on files can be resumed, since nothing else shows that they are the same.")
    if resume and not output:
        raise InputError("only a job with an output can be resumed, since its chunks are kept beside that. Add one.")
    with noting_inputs() as inputs:
        check = job.check if job.welds else None  # a weld's least class depends on it
        work = job_text(replace(without_outputs(job), cover=None, check=check))
        work += formula_digests(analysis.criterion for analysis in job.analyses)
        journal = output and Journal(output.with_name(f"{output.name}.unfinished"), work, inputs, resume)
        with using(journal=journal):
            assessment = run_job(Assessment, job, stages, source, lambda mesh: check_mesh([stated, *further], mesh))
    if output and not stated and assessment.mesh.table_labels:
        output = output.with_suffix(".csv")
    assessment = replace(assessment, job=replace(assessment.job, output=output))
    for path in filter(None, [output, *further]):
        stages("writing")
        assessment.save(path)
    if job.events:
        write_events(assessment, as_path("events", job.events))
    if job.weld_table:
        write_weld_table(assessment, as_path("weld_table", job.weld_table))
    if job.report:
        stages("writing the report")
        assessment.report(job.report)
    if journal:
        journal.discard()
    return assessment
