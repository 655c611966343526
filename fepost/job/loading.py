"""A job's blocks, set against its results."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError, located
from fepost.execution.store import side_by_side
from fepost.files.paths import as_path
from fepost.job.job import Job
from fepost.loading.block import TABLES, Term, channel_terms, is_file, is_rainflow, static_terms
from fepost.loading.frames import check_frames
from fepost.loading.from_arrays import static_frame
from fepost.loading.history import as_given
from fepost.loading.programme import Programme, Stage, load_series, on_used_frames, resolve
from fepost.loading.series import LoadSeries
from fepost.loading.vibration.excitation import ANY_PSD
from fepost.loading.vibration.keys import is_timed, is_vibration
from fepost.loading.vibration.transfer import Structure
from fepost.mesh.results import Frame, FrameKind, Results, joined_fields
from fepost.readers.registry import check_alike, read_files
from fepost.readers.request import Request


def loading_files(job: Job) -> list[Path]:
    loads = [given for block in job.blocks for key in TABLES if is_file(given := getattr(block, key))]
    static = [term.results for block in job.blocks for term in static_terms(block) if term.results]
    tables = [name for name in (job.temperature, *(own.table for own in job.variations)) if is_file(name)]
    return [as_path("loads", name) for name in (*loads, *static, *tables)]


def read_loads(job: Job, source: object) -> list[LoadSeries | None]:
    """Read each block's loads. A column that does not exist is refused here, before the results."""
    found, files = [], dict[object, LoadSeries]()
    for number, block in enumerate(job.blocks, 1):
        with located(f"{source}, block {number}"):
            found.append(series := load_series(block, files))
            for column, _ in () if is_timed(block) else channel_terms(block):
                assert series
                series.column(column)
    return found


def outline(job: Job) -> Programme:
    """Give the programme as far as it is known without the results."""
    return [
        Stage(
            as_given(2),
            (),
            b.repeats or (None if b.histogram is None and not is_timed(b) else 1),
            is_rainflow(b),
            b.residue,
            b.gate,
            np.arange(2.0),
            is_envelope=b.counting == "envelope",
            excitation=None if b.psd is None else ANY_PSD,
        )
        for b in job.blocks
    ]


def with_loading(
    job: Job, loads: Sequence[LoadSeries | None], results: Results, request: Request
) -> tuple[Results, Programme, Ints]:
    """Keep the frames that are used, add the static ones, and scale them. Also gives the programme, and those frames.

    The notices that come with the results are those of any further files.
    """
    parts, others = [results], {}

    def add(part: Results) -> int:
        parts.append(part)
        return sum(len(earlier.frames) for earlier in parts[:-1])

    def add_static(term: Term) -> int:
        if term.results is None:
            uniform = static_frame(term.stress, len(results.stress)) / job.stress_scale
            return add(replace(results, stress=uniform, frames=(Frame(0, 0, 0.0),), notices=(), fields={}))
        if term.results not in others:
            other = read_files([term.results], replace(request, dynamics=False))
            check_alike(other, results, f"{term.results} has", "than the results")
            others[term.results] = add(other), len(other.frames)
        start, count = others[term.results]
        with located(term.results):
            if term.frame is None and count > 1:
                raise InputError(f'it has {count} frames. Name one: static = {{ results = "...", frame = {count} }}.')
            check_frames([term.frame or 1], count)
        return start + (term.frame or 1) - 1

    def add_fields(stress: Floats) -> int:
        frames = (Frame(0, 0, 0.0, FrameKind.PERTURBATION),) * stress.shape[1]
        return add(replace(results, stress=stress, frames=frames, notices=(), fields={}))

    own = results.stress, range(len(results.frames)), add_fields, results.modes, results.responses, results.mesh
    structure = Structure(*own)
    programme, times = [], np.array([frame.time for frame in results.frames])
    for number, (block, series) in enumerate(zip(job.blocks, loads, strict=True), 1):
        try:
            with located(f"block {number}" if len(job.blocks) > 1 or series or block.static is not None else None):
                programme.append(resolve(block, series, structure, add_static, times))
        except InputError as error:  # the frames that the user misses may be among those left out
            notes = [
                f"({note})" for note in results.notices if note.code == "steps-left-out" and not is_vibration(block)
            ]
            raise InputError(" ".join([str(error), *notes])) from None

    notices = [notice for part in parts[1:] for notice in part.notices]
    used, programme = on_used_frames(programme)
    frames = [frame for part in parts for frame in part.frames]
    as_read = len(parts) == 1 and len(used) == len(frames)
    stress = results.stress if as_read else side_by_side([part.stress for part in parts], used)
    if job.stress_scale != 1:
        with np.errstate(over="ignore"):
            stress *= job.stress_scale
    sites = results.sites._replace(local_axes=np.logical_or.reduce([part.sites.local_axes for part in parts]))
    numbers = tuple(int(frame + 1) * int(frame < len(results.frames)) for frame in used)
    fields = results.fields if as_read else joined_fields([(part.fields, len(part.frames)) for part in parts], used)
    mesh = results.mesh
    if mesh.yield_stress is not None:
        mesh = replace(mesh, yield_stress=job.stress_scale * mesh.yield_stress)
    chosen = tuple(frames[frame] for frame in used)
    return Results(mesh, sites, chosen, stress, tuple(notices), numbers, fields), programme, used
