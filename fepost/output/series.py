"""Results as a series of VTU files, for ParaView."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from xml.sax.saxutils import quoteattr

import numpy as np

from fepost.arrays import Bools
from fepost.files.writing import make_folder, write_whole
from fepost.mesh.results import PLASTIC_STRAIN, PLASTIC_TENSOR, STRAIN, TEMPERATURE, Results
from fepost.output.vtu import mesh_grid, write_grid
from fepost.readers.grids.grid import IN_SET
from fepost.tensors.components import COMPONENTS, von_mises

_NAMES = {
    PLASTIC_STRAIN: "PEEQ",
    TEMPERATURE: "temperature",
    STRAIN: "total_strain",
    PLASTIC_TENSOR: "total_plastic_strain",
}
"""The strains follow the stress in the alphabet, so that ParaView offers that first."""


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
    for name, nodes in _node_sets(results).items():
        grid.point_data[IN_SET + name] = nodes[results.sites.nodes].astype(np.uint8)
    files = [folder / f"frame_{number:04}.vtu" for number in range(1, len(times) + 1)]
    for frame, file in enumerate(files):
        grid.point_data["stress"], grid.point_data["von_mises"] = (s := results.stress[:, frame].copy()), von_mises(s)
        for name, values in results.fields.items():
            grid.point_data[_NAMES[name]] = values[:, frame].copy()
        grid.point_data.active_scalars_name = "von_mises"
        for array in ("stress", *(_NAMES[name] for name, values in results.fields.items() if values.ndim == 3)):
            for place, name in enumerate(COMPONENTS):
                grid.GetPointData().GetArray(array).SetComponentName(place, name.upper())
        write_grid(grid, file)
    write_collection(path, times if (np.diff(times) > 0).all() else range(1, len(times) + 1), files)


def _node_sets(results: Results) -> dict[str, Bools]:
    """Mark the nodes of each set. Where both kinds share a name, the elements are meant."""
    mesh, found = results.mesh, {}
    for name, rows in mesh.node_sets.items():
        found[name] = np.isin(np.arange(len(mesh.points)), rows)
    for name, rows in mesh.element_sets.items():
        found[name] = mesh.nodes_of(np.isin(np.arange(len(mesh.types)), rows))
    return {name: nodes for name, nodes in found.items() if name.isascii() and name.isprintable()}
