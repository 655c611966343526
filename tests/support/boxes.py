"""Meshes of a box with a stress that is given as a function of the position, in VTU files."""

import numpy as np
import pyvista
from vtkmodules.vtkFiltersGeometry import vtkLinearToQuadraticCellsFilter


def box(lengths, divisions, tetrahedra=False, quadratic=False):
    """From the origin. Two lengths give a plane mesh."""
    axes = [np.linspace(0, length, count + 1) for length, count in zip(lengths, divisions, strict=True)]
    grid = pyvista.StructuredGrid(*np.meshgrid(*axes, *[[0.0]] * (3 - len(axes)), indexing="ij"))
    grid = grid.cast_to_unstructured_grid()
    grid = grid.triangulate() if tetrahedra else grid
    if quadratic:
        raiser = vtkLinearToQuadraticCellsFilter()
        raiser.SetInputData(grid)
        raiser.Update()
        grid = pyvista.wrap(raiser.GetOutput())
    return grid


def written(path, grid, xx, **scalars):
    """One frame of a stress along x. `xx` and the scalars are functions of x, y and z."""
    grid, ones = grid.copy(), np.ones(grid.n_points)
    for name in ("xx", "yy", "zz", "xy", "yz", "xz"):
        grid.point_data[f"stress_{name}"] = ones * (xx(*grid.points.T.astype(float)) if name == "xx" else 0)
    for name, function in scalars.items():
        grid.point_data[name] = ones * function(*grid.points.T.astype(float))
    grid.save(path)
    return path
