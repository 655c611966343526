"""The findings as a VTK unstructured grid, and its file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fepost.analysis.findings import Findings
from fepost.arrays import Ints
from fepost.errors import InputError, located
from fepost.files.writing import write_whole
from fepost.job.weld import ALL_WELDS
from fepost.job.writing import job_text
from fepost.mesh.mesh import Mesh
from fepost.mesh.shapes import SHAPES
from fepost.output.fields import capped_fields
from fepost.output.welds import worst_of_welds
from fepost.readers.grids.grid import grid_model
from fepost.readers.grids.vtk_files import read_vtu
from fepost.version import FORMAT_VERSION, __version__

if TYPE_CHECKING:
    import pyvista

# Before version 9.7, VTK numbers the triangles of a wedge the other way round from solvers.
_OLD_WEDGES = {"wedge6": [0, 2, 1, 3, 5, 4], "wedge15": [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13]}


def mesh_grid(mesh: Mesh, lines: Ints | None = None) -> "pyvista.UnstructuredGrid":
    """Make the grid of a mesh. `lines` (lines, 2) become further cells, with an element_id of 0."""
    import pyvista

    connectivity = mesh.connectivity.copy()
    for shape, places in mesh.groups():
        if shape.name in _OLD_WEDGES and pyvista.vtk_version_info < (9, 7):
            connectivity[places] = connectivity[places[:, _OLD_WEDGES[shape.name]]]
    cells = np.insert(connectivity, mesh.offsets[:-1], np.diff(mesh.offsets))
    lines = np.zeros((0, 2), np.int64) if lines is None else lines
    cells = np.append(cells, np.insert(lines, 0, 2, axis=1))
    types = np.append(mesh.types, np.full(len(lines), SHAPES["line2"].vtk_type))
    grid = pyvista.UnstructuredGrid(cells, types.astype(np.uint8), mesh.points.copy())
    grid.point_data["node_id"] = mesh.node_ids.copy()
    if mesh.file_node_ids is not None:
        grid.point_data["file_node_id"] = mesh.file_node_ids.copy()
    if mesh.node_instances is not None:
        grid.point_data["instance_id"] = mesh.node_instances.copy()
    grid.cell_data["element_id"] = np.pad(mesh.element_ids, (0, len(lines)))
    return grid


def findings_grid(findings: Findings) -> "pyvista.UnstructuredGrid":
    # Fields that only the nodes of a line have would not show on the faces round it.
    toes = [result.stress.toe.segments for result in findings.welds.values()]
    grid = mesh_grid(findings.mesh, np.unique(np.vstack(toes), axis=0) if toes else None)
    grid.cell_data.active_scalars_name = None
    shown = {name: (result.evaluation, result.hot_spots) for name, result in findings.outcomes.items()}
    if len(findings.welds) > 1:
        of_analyses = {name: shown[name] for name in findings.analyses}
        shown = of_analyses | {ALL_WELDS: worst_of_welds(findings)} | shown
    for analysis, (evaluation, _) in shown.items():
        for name, values in capped_fields(evaluation).items():
            grid.point_data.set_array(values, f"{analysis}_{name}", deep_copy=True)
    for analysis, (_, spots) in shown.items():
        ranks: Any = np.zeros(grid.n_points, np.uint8)
        ranks[spots] = np.arange(len(spots)) + 1
        grid.point_data.set_array(ranks, f"{analysis}_hot_spot", deep_copy=True)
    first = next(iter(shown))
    has_nesf = first not in findings.analyses or findings.analyses[first].has_nesf
    grid.point_data.active_scalars_name = f"{first}_nesf" if has_nesf else f"{first}_damage"

    field_data: dict[str, Any] = {
        "fepost_format_version": [FORMAT_VERSION],
        "fepost_camera": findings.job.camera,
        "fepost_weld_radius": [_weld_radius(findings, grid.length)] if findings.welds else [],
        "fepost_version": [__version__],
        "fepost_job": [job_text(findings.job)],
        "fepost_life_unit": [findings.life_unit],
        "fepost_warnings": ["\n".join(findings.warnings) or "none"],
        "instance_names": [name or "(assembly)" for name in findings.mesh.instances],
    }
    _add_field_data(grid, field_data)
    return grid


def _weld_radius(findings: Findings, size: float) -> float:
    """Give the radius to draw the toes with. Those of expanded shells lie inside the plate that meets them."""
    if findings.mesh.expanded_shells is None:
        return size / 200
    thickness = np.concatenate([result.stress.singular_reach for result in findings.welds.values()])
    return float(np.clip(0.75 * thickness.max(), size / 200, size / 30))


def read_grid(path: Path) -> "pyvista.DataSet":
    import pyvista

    with located(path):
        read = read_vtu(path)
        grid_model(read)  # VTK does not check that a cell has as many points as its type
    if read.of_file.get("fepost_format_version", [1]) not in [[own] for own in range(1, FORMAT_VERSION + 1)]:
        raise InputError(f"{path} was written by a later fepost. Upgrade fepost.")
    cells = np.insert(read.connectivity, read.offsets[:-1], np.diff(read.offsets))
    grid = pyvista.UnstructuredGrid(cells, read.types.astype(np.uint8), read.points)
    for name, (values, _) in read.at_points.items():
        grid.point_data[name] = values[:, 0] if values.shape[1] == 1 else values
    _add_field_data(grid, read.of_file)
    return grid


def _add_field_data(grid: "pyvista.DataSet", arrays: Mapping[str, Sequence[Any]]) -> None:
    from vtkmodules.vtkCommonCore import vtkStringArray

    for name, values in arrays.items():
        if values and isinstance(values[0], str):
            array = vtkStringArray()  # pyvista's own conversion refuses text that is not ASCII
            array.SetName(name)
            for text in values:
                array.InsertNextValue(text.encode(errors="replace"))
            grid.GetFieldData().AddArray(array)
        elif values:
            grid.field_data[name] = np.array(values)


def write_vtu(findings: Findings, path: Path) -> None:
    write_grid(findings_grid(findings), path)


def write_grid(grid: "pyvista.UnstructuredGrid", path: Path) -> None:
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    # Into memory, since VTK only logs a failure to write to disk.
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetDataModeToBinary()
    writer.SetHeaderTypeToUInt64()
    writer.SetCompressionLevel(1)
    writer.WriteToOutputStringOn()
    if not writer.Write():
        raise InputError(f"{path} cannot be written: VTK failed to encode it. Free some memory and run again.")
    write_whole(path, writer.GetOutputString().encode())
