"""Results as a series of VTU files, for ParaView."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from fepost.files.writing import make_folder, write_whole
from fepost.mesh.results import Results
from fepost.output.vtu import mesh_grid, write_grid
from fepost.tensors.components import COMPONENTS, von_mises


def write_collection(path: Path, times: Sequence[float], files: Sequence[Path]) -> None:
    """The files lie in a folder beside it."""
    entries = "".join(
        f'    <DataSet timestep="{time:.12g}" file={quoteattr(f"{file.parent.name}/{file.name}")}/>\n'
        for time, file in zip(times, files, strict=True)
    )
    text = f'<VTKFile type="Collection" version="0.1">\n  <Collection>\n{entries}  </Collection>\n</VTKFile>\n'
    write_whole(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{text}'.encode(errors="replace"))


def write_series(results: Results, path: Path) -> None:
    """The mesh is cut apart where a node has several stresses. Times that do not rise are replaced by frame numbers."""
    folder, times = path.with_name(f"{path.stem}_frames"), [frame.time for frame in results.frames]
    make_folder(folder)
    grid = mesh_grid(replace(results.sites.body, node_instances=None))
    files = [folder / f"frame_{number:04}.vtu" for number in range(1, len(times) + 1)]
    for frame, file in enumerate(files):
        grid.point_data["stress"], grid.point_data["von_mises"] = (s := results.stress[:, frame].copy()), von_mises(s)
        grid.point_data.active_scalars_name = "von_mises"
        for place, name in enumerate(COMPONENTS):
            grid.GetPointData().GetArray("stress").SetComponentName(place, name.upper())
        write_grid(grid, file)
    write_collection(path, times if (np.diff(times) > 0).all() else range(1, len(times) + 1), files)
