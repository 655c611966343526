"""The kinds of output by their endings, and what is asked of each before any work is spent on it."""

from collections.abc import Iterable
from pathlib import Path

from fepost.errors import InputError
from fepost.files.paths import as_path
from fepost.files.writing import check_writable
from fepost.job.job import Job
from fepost.job.loading import loading_files
from fepost.mesh.mesh import Mesh
from fepost.output.csv_table import write_csv
from fepost.output.frd import check_labels, write_frd
from fepost.output.to_meshio import write_xdmf
from fepost.output.vtu import write_vtu
from fepost.readers.registry import source_files

WRITERS = {".vtu": write_vtu, ".csv": write_csv, ".frd": write_frd, ".xdmf": write_xdmf}


def _inputs(job: Job) -> list[Path]:
    return [*source_files(job.results), *loading_files(job), *([as_path("mesh", job.mesh)] if job.mesh else [])]


def check_report(path: Path, job: Job, read: Iterable[Path] = ()) -> None:
    check_writable(path, [*_inputs(job), *read])
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: end the report's name with .html.")


def check_table(path: Path, job: Job, others: Iterable[Path] = ()) -> None:
    """Check a CSV file that is written beside the other outputs."""
    check_writable(path, _inputs(job))
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: end the table's name with .csv.")
    if path.resolve() in [other.resolve() for other in others]:
        raise InputError(f"{path} is named for two outputs. Give each its own name.")


def check_output(path: Path, job: Job, read: Iterable[Path] = ()) -> None:
    check_writable(path, [*_inputs(job), *read])
    if path.suffix.lower() not in WRITERS:
        raise InputError(f"{path}: end the output's name with {' or '.join(WRITERS)}.")


def check_mesh(outputs: Iterable[Path | None], mesh: Mesh) -> None:
    for path in filter(None, outputs):
        if mesh.table_labels and path.suffix.lower() != ".csv":
            raise InputError(
                f"{path} needs a mesh, and the results have none. Give the deck with --mesh, or write a .csv file."
            )
        if path.suffix.lower() == ".frd":
            check_labels(mesh, path)
