"""Read result files of any known format, told by their content."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, located
from fepost.execution.store import FrameStack
from fepost.files.paths import PathLike, as_path, matching_files, unpacked_name
from fepost.files.reading import decoded
from fepost.mesh.results import Frame, Results, joined_fields
from fepost.notices import Notice, void_if, warn
from fepost.readers.abaqus.fil import is_fil, read_fil
from fepost.readers.abaqus.odb import is_export, read_export, read_odb
from fepost.readers.ansys.rst import is_rst, read_rst
from fepost.readers.dynamics import is_state, with_dynamics_apart
from fepost.readers.frd.reader import is_frd, read_frd
from fepost.readers.grids.exodus import exodus_series, is_exodus
from fepost.readers.grids.from_meshio import InMemory, is_mesh
from fepost.readers.grids.gmsh import gmsh_series, is_gmsh
from fepost.readers.grids.hdf import hdf_kind
from fepost.readers.grids.series import grid_reader, read_meshes
from fepost.readers.grids.vtk_files import VTK_MODULES, is_vtk, vtk_series
from fepost.readers.grids.xdmf import is_xdmf, xdmf_series
from fepost.readers.in_hdf import hdf_reader
from fepost.readers.med import is_med, med_items
from fepost.readers.nastran.bdf import is_bulk
from fepost.readers.nastran.h5 import is_nastran_hdf, nastran_hdf_items
from fepost.readers.nastran.op2 import is_op2, read_op2
from fepost.readers.notes import FOR_MODES, NO_STATES
from fepost.readers.request import OPTIONS, Reading, ReadOptions, Request
from fepost.readers.source import Content, map_file
from fepost.readers.tables.abaqus_dat import is_abaqus_dat, parse_abaqus_dat
from fepost.readers.tables.ansys_listing import is_ansys_listing, parse_ansys_listing
from fepost.readers.tables.calculix_dat import is_calculix_dat, parse_calculix_dat
from fepost.readers.tables.listing import table_reader
from fepost.readers.tables.plain import has_stress_header, is_plain_table, parse_plain
from fepost.readers.tables.report import is_report, parse_report
from fepost.readers.vmap import is_vmap, vmap_items

Source = Path | InMemory


class Format(NamedTuple):
    name: str
    recognises: Callable[[Content], bool]
    read: Callable[[Path, Content, Request], Reading]
    options: tuple[str, ...]
    """The read options that mean something for it."""


def _in_text(recognises: Callable[[str], bool]) -> Callable[[Content], bool]:
    return lambda content: recognises(_start(content))


_OF_GRIDS, _OF_TABLES = ("field", "order", "components"), ("mesh", "element_type", "components")

FORMATS = [
    Format("CalculiX .frd", is_frd, read_frd, ("mesh", "field", "components")),
    Format("Abaqus .fil", is_fil, read_fil, ("mesh",)),
    Format("Abaqus .odb export", is_export, read_export, ()),
    Format("Ansys .rst", is_rst, read_rst, ()),
    Format("Nastran .op2", is_op2, read_op2, ("mesh",)),
    Format("Nastran .h5", is_nastran_hdf, hdf_reader(nastran_hdf_items), ("mesh",)),
    Format("MED", is_med, hdf_reader(med_items), ("field",)),
    Format("VMAP", is_vmap, hdf_reader(vmap_items), ("field", "order")),
    Format("VTK", is_vtk, grid_reader(vtk_series, VTK_MODULES), _OF_GRIDS),
    Format("XDMF", is_xdmf, grid_reader(xdmf_series, ["h5py"], usual="xdmf"), _OF_GRIDS),
    Format("Exodus", is_exodus, grid_reader(exodus_series, ["h5py", "scipy.io"]), ("field", "components")),
    Format("gmsh", is_gmsh, grid_reader(gmsh_series, ["meshio"]), _OF_GRIDS),
    Format("Abaqus field report", _in_text(is_report), table_reader(parse_report), _OF_TABLES),
    Format("CalculiX .dat", _in_text(is_calculix_dat), table_reader(parse_calculix_dat), ("mesh", "components")),
    Format("Abaqus .dat", _in_text(is_abaqus_dat), table_reader(parse_abaqus_dat), _OF_TABLES),
    Format("Ansys listing", _in_text(is_ansys_listing), table_reader(parse_ansys_listing), _OF_TABLES),
    Format("plain table", _in_text(is_plain_table), table_reader(parse_plain), (*_OF_TABLES, "columns")),
]


def read(
    results: PathLike | Sequence[PathLike] | Any,
    *,
    mesh: PathLike | None = None,
    field: str | None = None,
    order: str | Sequence[str] | None = None,
    columns: str | Sequence[str] | None = None,
    element_type: str | None = None,
    components: str | Sequence[str] | None = None,
    strains: bool = False,
) -> Results:
    """Read the mesh and the stresses of a result file, which may be gzipped. See `ReadOptions` for the keywords.

    Several files on one mesh, as a list or a pattern, give their frames one after the other.
    So do meshes of meshio or pyvista, in the place of files. With `strains`, the results' `fields` hold the tensors
    of strain that the file has.

        results = fepost.read("shaft.frd")      # .points, .node_ids, .frames, .stress
        results = fepost.read("step*.rpt", mesh="shaft.inp")
    """
    options = ReadOptions(
        mesh=mesh, field=field, order=order, columns=columns, element_type=element_type, components=components
    )
    found = read_files(result_sources(results), Request(options, strains=bool(strains), dynamics=True))
    warn(found.notices)
    return found


def result_sources(results: Any) -> tuple[Source, ...]:
    """Give the files, or the meshes that are given in their place."""
    given = results if isinstance(results, list | tuple) else [results]
    if not any(map(is_mesh, given)):
        return result_files(results)
    if not all(map(is_mesh, given)):
        raise InputError("results mixes meshes with other things. Give files alone, or meshes alone.")
    return (InMemory(given),)


def source_files(results: Any) -> list[Path]:
    return [source for source in result_sources(results) if isinstance(source, Path)]


def result_files(results: PathLike | Sequence[PathLike]) -> tuple[Path, ...]:
    """The files that a name, a pattern or a list of them stands for. A pattern's are in natural order: 2 before 10."""
    names = results if isinstance(results, list | tuple) else [results]
    if not names:
        raise InputError("results is empty. Name at least one result file.")
    return tuple(path for name in names for path in matching_files(as_path("results", name)))


def read_files(paths: Sequence[Source], request: Request, last_needed: int | None = None) -> Results:
    """A file that breaks off is refused, unless frame `last_needed` comes before the break."""
    results, fault = read_until_fault(paths, request)
    if fault is None:
        return results
    if not results.frames:
        raise InputError(f"{fault}. Solve or copy it again.")
    if last_needed is None or last_needed > len(results.frames):
        whole = f"1-{len(results.frames)}" if len(results.frames) > 1 else 1
        raise InputError(
            f"{fault}. Solve or copy it again, or take only whole frames: "
            f"fepost run --frames {whole}, or frames in a job's [[block]]."
        )
    said = f"{fault}; if the solver gave up, that one may not have converged."
    in_last_step = results.frames[last_needed - 1].step == results.frames[-1].step
    if in_last_step:
        said += f" Frame {last_needed} is of that step, which may not have reached its full load."
    return replace(results, notices=(*results.notices, void_if(in_last_step, "incomplete-results", said)))


def read_until_fault(paths: Sequence[Source], request: Request) -> Reading:
    """Join the files' frames, up to the first place where one breaks off."""
    first, stack, frames = None, FrameStack(), list[Frame]()
    fields: list[tuple[Mapping[str, Floats], int]] = []
    notes: dict[Notice, Source] = {}  # what every file of a series has to say is said once
    for path in paths[1:]:
        if isinstance(path, Path) and unpacked_name(path).suffix.lower() == ".inp":
            raise _deck_fault(path)
    for path in paths:
        results, fault = _read_file(path, request) if isinstance(path, Path) else read_meshes(path, request)
        if first is None:
            first, local = replace(results, stress=np.empty((0, 0, 6))), results.sites.local_axes
        else:
            check_alike(results, first, f"{path} has", f"than {paths[0]}")
        stack.add(results.stress)
        fields.append((results.fields, len(results.frames)))
        frames, local = frames + list(results.frames), local | results.sites.local_axes
        notes |= {note: path for note in results.notices if note not in notes}
        if fault:
            if states := list(filter(is_state, frames)):
                when = f"step {states[-1].step}, increment {states[-1].increment}, time {states[-1].time:g}"
                fault += f" The last whole frame is {len(states)} ({when})"
            fault = fault.rstrip(".")
            break
    assert first
    if not any(map(is_state, frames)):
        if not request.dynamics:
            raise InputError(f"{paths[0]} has no stresses under load; {NO_STATES} {FOR_MODES}")
        notes = {note: path for note, path in notes.items() if note.code != "steps-left-out"}
    elif not all(map(is_state, frames)) and not any(note.code == "steps-left-out" for note in notes):
        notes[NO_STATES] = paths[0]
    said = tuple(replace(note, text=f"{path}: {note}") for note, path in notes.items())
    joined = fields[0][0] if len(fields) == 1 else joined_fields(fields, np.arange(len(frames)))
    sites = first.sites._replace(local_axes=local)
    with located(paths[0]):
        results = with_dynamics_apart(Results(first.mesh, sites, tuple(frames), stack.stacked(), said, fields=joined))
    return Reading(results, fault)


def check_alike(results: Results, first: Results, has: str, than: str) -> None:
    if results.sites.layers != first.sites.layers:
        raise InputError(f"{has} other section points {than}. Write all those of a frame to one file.")
    if not (results.mesh.same_as(first.mesh) and np.array_equal(results.sites.nodes, first.sites.nodes)):
        moved = not results.mesh.same_as(first.mesh) and replace(results.mesh, points=first.mesh.points).same_as(
            first.mesh
        )
        remedy = "Only positions differ: write the undeformed mesh." if moved else "The frames of a history share them."
        raise InputError(f"{has} another mesh or other labels {than}. {remedy}")


def is_results(content: Content) -> bool:
    """Rows of numbers count only under the header of a table of stresses, since loads look the same."""
    others = (known for known in FORMATS if known.name != "plain table")
    return any(known.recognises(content) for known in others) or _in_text(has_stress_header)(content)


def _read_file(path: Path, request: Request) -> Reading:
    content = map_file(path)
    if not content[:4096].strip():
        raise InputError(f"{path} is empty. Check that the solver ran, and that this is the file it wrote.")
    with located(path):
        is_deck = not is_fil(content) and re.search(
            r"(?i)\A(\s*\*\*.*\n)*\s*\*(node|heading|include|part|preprint)", _start(content)
        )
        known = None if is_deck else next((known for known in FORMATS if known.recognises(content)), None)
    if not (known or is_deck) and request.options.components and _start(content):
        known = FORMATS[-1]  # its columns have names that only the user knows
    if known:
        for option in OPTIONS:
            if getattr(request.options, option) is not None and option not in known.options:
                raise InputError(
                    f"{path} is a file of the kind {known.name}, for which {option} has no meaning. Leave it out."
                )
        return known.read(path, content, request)
    if path.suffix.lower() == ".odb":  # its content is not documented
        return read_odb(path, request)
    if is_deck or is_bulk(content):
        raise _deck_fault(path)
    if hdf_kind(content) is not None:
        raise InputError(f"{path} is an HDF5 file of no known kind. If it belongs to an .xdmf file, name that.")
    names = ", ".join(known.name for known in FORMATS)
    raise InputError(f"{path} is not a result file of a kind that fepost reads. Those are: {names}.")


def _deck_fault(path: Path) -> InputError:
    return InputError(
        f"{path} is an input deck, not a result. Name the solver's result, and the deck with --mesh if need be."
    )


def _start(content: Content) -> str:
    """The start of a file as text, or nothing if it is not text."""
    for size in (65536, 65534):  # so as not to end inside a character of UTF-16
        with suppress(InputError):
            text = decoded(content[:size], Path())
            return "" if "\0" in text else text
    return ""
