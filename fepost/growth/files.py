"""What growth leaves: a series of its stages for ParaView, a table and a plot."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import filelock
import numpy as np

from fepost.arrays import Bools
from fepost.errors import InputError
from fepost.files.writing import check_writable, make_folder, write_whole
from fepost.growth.pieces import Pieces
from fepost.growth.solver import Solution
from fepost.growth.state import State
from fepost.output.figures import save_figure
from fepost.output.series import write_collection
from fepost.output.vtu import mesh_grid, write_grid
from fepost.tensors.components import von_mises


class Files(NamedTuple):
    series: Path
    table: Path
    plot: Path
    folder: Path
    """For the stages, the state and the solver's work."""

    def stage(self, number: int) -> Path:
        return self.folder / f"stage_{number:04}.vtu"


def files_for(output: Path, deck: Path) -> Files:
    """Makes the folder, and refuses what cannot be written."""
    stem = output.stem if output.suffix.lower() in (".pvd", ".vtu", ".csv", ".png") else output.name
    files = Files(*(output.with_name(stem + ending) for ending in (".pvd", ".csv", ".png", "_stages")))
    for path in files[:3]:
        check_writable(path, [deck])
    if deck.resolve().parent == files.folder.resolve():
        raise InputError(f"{deck} lies in the work folder {files.folder}. Choose another name for the output.")
    make_folder(files.folder)
    return files


@contextmanager
def alone_in(folder: Path) -> Iterator[None]:
    """Two runs would solve each other's stages. The system lifts the lock however the process ends."""
    lock = filelock.FileLock(folder / "lock")
    try:
        with suppress(NotImplementedError):  # some network disks have no locks
            lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"another run is at work in {folder}. Wait for it, or choose another output.") from None
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be used: {error.strerror}. Choose another output.") from None
    try:
        yield
    finally:
        lock.release()


def write_stage(files: Files, state: State, pieces: Pieces, solution: Solution, broken: Bools) -> None:
    """The body as it was solved, in its most stressed step, with the damage at the end of the stage."""
    removed, released = pieces.gone(broken)
    grid, step = mesh_grid(pieces.deck.mesh), np.nanmax(von_mises(solution.stress), axis=0).argmax()
    grid.cell_data.active_scalars_name = None
    grid.point_data["damage"] = np.where(released, 1.0, np.minimum(state.node_damage, 1))
    grid.point_data["released"] = released.astype(np.uint8)
    grid.point_data["stress"] = solution.stress[:, step].astype(np.float32)
    grid.point_data["displacement"] = solution.displacement[:, step].astype(np.float32)
    if removed.any():
        grid = grid.extract_cells(np.flatnonzero(~removed).tolist(), pass_cell_ids=False, pass_point_ids=False)
    grid.point_data.active_scalars_name, grid.point_data.active_vectors_name = "damage", "displacement"
    grid.field_data["cycles"], grid.field_data["advance"] = [state.cycles], [state.advance]
    write_grid(grid, files.stage(len(state.times)))


def write_tables(files: Files, state: State) -> None:
    rows = "".join(f"{cycles:.9g},{advance:.6g}\n" for cycles, advance in state.history)
    write_whole(files.table, f"cycles,advance\n{rows}".encode())
    # ParaView would merge stages that end at the same time.
    times = state.times + np.arange(len(state.times)) * (1e-9 * state.cycles)
    write_collection(files.series, times.tolist(), [files.stage(k + 1) for k in range(len(times))])


def write_plot(files: Files, state: State, title: str) -> None:
    from matplotlib.figure import Figure

    figure, (cycles, advance) = Figure(figsize=(9.5, 4), dpi=130, layout="constrained"), state.history.T
    figure.suptitle(title, parse_math=False)
    curve, rate = figure.subplots(1, 2)
    curve.plot(cycles, advance, ".-", markersize=4, clip_on=False)
    for start in cycles[:1]:
        curve.axvline(start, color="grey", linestyle=":", label=f"initiation: {start:.3g} cycles")
        curve.legend(loc="upper left")
    curve.set(xlabel="cycles", ylabel="advance", xlim=(0, None), ylim=(0, None))
    later = np.minimum(np.searchsorted(advance, advance + 0.99 * state.radius), len(advance) - 1)
    if (moving := (cycles[later] > cycles) & (advance[later] > advance + 0.4 * state.radius)).any():
        speeds = (advance[later] - advance)[moving] / (cycles[later] - cycles)[moving]
        rate.semilogy((advance[later] + advance)[moving] / 2, speeds, ".-", markersize=4)
    rate.set(xlabel="advance", ylabel="advance per cycle, over one radius", xlim=(0, None))
    for axes in (curve, rate):
        axes.grid(alpha=0.3)
    save_figure(figure, files.plot)
