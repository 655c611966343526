"""Writers of grid formats, through VTK, meshio, h5py and SciPy."""

import h5py
import meshio
import numpy as np
import pyvista
from scipy.io import netcdf_file

from tests.support.cycles import COMPONENTS

_MESHIO = {5: "triangle", 9: "quad", 10: "tetra", 12: "hexahedron", 24: "tetra10", 25: "hexahedron20"}


def grid_of(mesh, at_points=(), at_cells=()):
    cells = np.insert(mesh.connectivity, mesh.offsets[:-1], np.diff(mesh.offsets))
    grid = pyvista.UnstructuredGrid(cells, mesh.types.astype(np.uint8), mesh.points)
    grid.point_data.update(dict(at_points))
    grid.cell_data.update(dict(at_cells))
    return grid


def write_pvd(path, mesh, frames, name="stress"):
    entries = ""
    for time, stress in reversed(list(enumerate(frames, 1))):
        grid_of(mesh, {name: stress}).save(path.with_name(f"{path.stem}_{time}.vtu"))
        entries += f'<DataSet timestep="{time}" part="0" file="{path.stem}_{time}.vtu"/>\n'
    path.write_text(
        f'<?xml version="1.0"?>\n<VTKFile type="Collection"><Collection>\n{entries}</Collection></VTKFile>\n'
    )
    return path


def write_xdmf(path, mesh, frames, data_format="HDF"):
    """meshio puts its HDF5 file in the working folder, which must be that of `path`."""
    with meshio.xdmf.TimeSeriesWriter(path, data_format=data_format) as writer:
        writer.write_points_cells(
            mesh.points, [(_MESHIO[mesh.types[0]], mesh.connectivity.reshape(len(mesh.types), -1))]
        )
        for time, stress in enumerate(frames, 1):
            writer.write_data(float(time), point_data={"stress": stress})
    return path


def write_vtkhdf(path, mesh, frames):
    """A temporal unstructured grid on one mesh, from the VTK file formats manual."""
    with h5py.File(path, "w") as file:
        root = file.create_group("VTKHDF")
        root.attrs["Version"] = (2, 0)
        root.attrs.create("Type", np.bytes_("UnstructuredGrid"))
        counts = {"Points": len(mesh.points), "Cells": len(mesh.types), "ConnectivityIds": len(mesh.connectivity)}
        for name, count in counts.items():
            root[f"NumberOf{name}"] = [count]
        root["Points"], root["Types"] = mesh.points, mesh.types.astype(np.uint8)
        root["Connectivity"], root["Offsets"] = mesh.connectivity, mesh.offsets
        root["PointData/stress"] = np.concatenate(frames)
        steps, zeros = root.create_group("Steps"), np.zeros(len(frames), np.int64)
        steps.attrs["NSteps"] = len(frames)
        steps["Values"], steps["NumberOfParts"] = np.arange(1.0, len(frames) + 1), zeros + 1
        steps["PartOffsets"], steps["PointOffsets"] = zeros, zeros
        steps["CellOffsets"], steps["ConnectivityIdOffsets"] = zeros[:, np.newaxis], zeros[:, np.newaxis]
        steps["PointDataOffsets/stress"] = np.arange(len(frames)) * len(mesh.points)
    return path


def write_exodus(path, mesh, frames, netcdf4=False, as_vtk_writes=False):
    """One block of bricks with nodal stresses, from the Exodus II manual."""
    table = mesh.connectivity.reshape(len(mesh.types), -1) + 1
    if table.shape[1] == 20 and not as_vtk_writes:  # the upright edges come before the top ones
        table = table[:, [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]]

    def text(names):
        return np.array([list(name.ljust(33, "\0")) for name in names], "S1")

    variables = {f"coord{axis}": values for axis, values in zip("xyz", mesh.points.T, strict=True)}
    variables |= {"connect1": table.astype(np.int32), "eb_prop1": np.array([7], np.int32), "eb_names": text(["shaft"])}
    variables |= {
        "name_nod_var": text([f"stress_{c}" for c in COMPONENTS]),
        "node_num_map": mesh.node_ids.astype(np.int32),
    }
    in_time = {"time_whole": np.arange(1.0, len(frames) + 1)}
    in_time |= {f"vals_nod_var{k + 1}": np.array([frame[:, k] for frame in frames]) for k in range(6)}
    if netcdf4:
        with h5py.File(path, "w") as file:
            file.update(variables | in_time)
            file["connect1"].attrs["elem_type"] = np.bytes_("HEX")
        return path
    with netcdf_file(path, "w", version=2) as file:
        file.createDimension("time_step", None)
        for name, values in (variables | in_time).items():
            sizes = ["time_step" if name in in_time and k == 0 else f"size{n}" for k, n in enumerate(values.shape)]
            for size in set(sizes) - set(file.dimensions):
                file.createDimension(size, int(size[4:]))
            file.createVariable(name, "c" if values.dtype.kind == "S" else values.dtype, sizes)[:] = values
        file.variables["connect1"].elem_type = "HEX"
    return path
