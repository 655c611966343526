"""Working with VTK's readers: the faults that they log, and the objects that they give."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from fepost.errors import InputError, damaged
from fepost.readers.grids.dynamics import MODAL_FIELD_DATA
from fepost.readers.grids.grid import Array, Grid

_OUR_FIELD_DATA = (
    "fepost_format_version",
    "fepost_life_unit",
    "fepost_camera",
    "fepost_job",
    "fepost_warnings",
    "fepost_weld_radius",
    *MODAL_FIELD_DATA,
)


@contextmanager
def checked() -> Iterator[None]:
    """VTK only logs a fault, and goes on with whatever is in memory."""
    from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow, vtkStringOutputWindow

    window, theirs = vtkStringOutputWindow(), vtkOutputWindow.GetInstance()
    vtkOutputWindow.SetInstance(window)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield
    except InputError:
        raise
    except ValueError:  # a damaged file leaves text that is none, or arrays that do not fit their own sizes
        raise damaged() from None
    finally:
        vtkOutputWindow.SetInstance(theirs)
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_INFO)
    log = window.GetOutput()
    entries = re.split(
        r"(?m)^(?=ERROR|Warning|Generic Warning)", log.decode("latin-1") if isinstance(log, bytes) else log
    )
    # An array's stored range is not needed, and cannot be read back if the array holds only NaN.
    lines = [line for entry in entries if "InformationKey" not in entry for line in entry.splitlines() if line.strip()]
    if lines:
        said = re.sub(r"^\w+ \((0x)?\w+\): ", "", lines[min(1, len(lines) - 1)])[:160].strip(" .")
        raise damaged(f"VTK says: {said}")


def grids_of(data: Any) -> Iterator[Grid]:
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkVersion
    from vtkmodules.vtkFiltersCore import vtkAppendFilter

    if data is None:
        return
    if data.IsA("vtkCompositeDataSet"):
        leaves = data.NewIterator()
        leaves.InitTraversal()
        while not leaves.IsDoneWithTraversal():
            yield from grids_of(leaves.GetCurrentDataObject())
            leaves.GoToNextItem()
        return
    if data.IsA("vtkPolyData"):
        for own in (data.GetVerts(), data.GetLines(), data.GetPolys(), data.GetStrips()):
            nodes = vtk_to_numpy(own.GetConnectivityArray()) if own.GetNumberOfCells() else np.zeros(0)
            if ((nodes < 0) | (nodes >= data.GetNumberOfPoints())).any():
                raise damaged("a cell has a point that does not exist")
    if not data.IsA("vtkUnstructuredGrid"):
        converter = vtkAppendFilter()
        converter.AddInputData(data)
        converter.Update()
        data = converter.GetOutput()
    if not data.GetNumberOfCells() or not data.GetNumberOfPoints():
        return

    def arrays(attributes: Any) -> dict[str, Array]:
        found = {}
        for array in filter(None, map(attributes.GetArray, range(attributes.GetNumberOfArrays()))):
            width = array.GetNumberOfComponents()
            if array.GetName() and not array.IsA("vtkBitArray"):
                names = tuple(str(array.GetComponentName(k) or "") for k in range(width))
                found[str(array.GetName())] = Array(vtk_to_numpy(array).reshape(-1, width), names)
        return found

    cells = data.GetCells()
    types = (
        data.GetCellTypes()
        if (vtkVersion.GetVTKMajorVersion(), vtkVersion.GetVTKMinorVersion()) >= (9, 6)
        else data.GetCellTypesArray()
    )
    topology = (
        vtk_to_numpy(array).astype(np.int64) for array in (types, cells.GetOffsetsArray(), cells.GetConnectivityArray())
    )
    points = vtk_to_numpy(data.GetPoints().GetData()).astype(np.float64)
    ours = filter(None, map(data.GetFieldData().GetAbstractArray, _OUR_FIELD_DATA))
    of_file = {own.GetName(): [own.GetValue(k) for k in range(own.GetNumberOfValues())] for own in ours}
    types, offsets, connectivity = topology
    yield Grid(
        points, types, offsets, connectivity, arrays(data.GetPointData()), arrays(data.GetCellData()), of_file=of_file
    )
