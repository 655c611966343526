"""The standard view of the active source: damage on a log scale, the line NESF = 1, hot spots and their planes."""

import inspect
import math
import runpy
from pathlib import Path
from typing import Any

import numpy as np
from paraview import print_error, servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

_PREFIX = "fepost: "
_RED, _ORANGE, _INK = [0.9, 0.1, 0.29], [1.0, 0.62, 0.11], [0.1, 0.1, 0.1]
_LABELLED = 4


def standard_view(source: Any = None, analysis: str = "", field: str = "", camera: Any = None) -> Any:
    """Show the analysis that the source is coloured by, or else its last, and give the render view.

    `camera` is the direction from the part to the viewer: by default the job's, or one that shows the hot spots.
    """
    source, view = source or simple.GetActiveSource(), simple.GetActiveViewOrCreate("RenderView")
    if source:
        source.UpdatePipeline()
    arrays = list(source.PointData.keys()) if source else []
    analyses = [name.removesuffix("_nesf") for name in arrays if name.endswith("_nesf")]
    if not analyses:
        print_error("fepost: select a Fatigue filter, a job, or a .vtu file from `fepost run`, and try again.")
        return view
    for (name, _), proxy in sorted(simple.GetSources().items(), key=lambda entry: -int(entry[0][1])):
        simple.Delete(proxy) if name.startswith(_PREFIX) else simple.Hide(proxy, view)
    display = simple.Show(source, view)
    shown = display.ColorArrayName[1] or ""
    analysis = analysis or max(
        (name for name in analyses if shown.startswith(f"{name}_")), key=len, default=analyses[-1]
    )
    # Elastic-plastic results have no NESF, and their damage takes its place.
    deciding = "nesf" if source.PointData[f"{analysis}_nesf"].GetRange()[1] >= 0 else "damage"
    damaged = f"{analysis}_damage" in arrays and source.PointData[f"{analysis}_damage"].GetRange()[1] > 1e-6
    field = field or ("life" if shown == f"{analysis}_life" else "damage" if damaged else deciding)
    view.UseColorPaletteForBackground, view.Background, view.OrientationAxesLabelColor = 0, [1, 1, 1], _INK
    _colour(source, display, view, analysis, field, deciding)
    surface = simple.ExtractSurface(registrationName=f"{_PREFIX}surface", Input=source)
    if "fepost_weld_radius" in source.FieldData.keys():  # noqa: SIM118
        radius = source.FieldData["fepost_weld_radius"].GetRange()[0]
        tubes = simple.Tube(registrationName=f"{_PREFIX}welds", Input=surface, Radius=radius, NumberofSides=12)
        simple.ColorBy(simple.Show(tubes, view), ("POINTS", f"{analysis}_{field}"))
    line = simple.Contour(registrationName=f"{_PREFIX}NESF = 1", Input=surface)
    line.ContourBy, line.Isosurfaces, line.ComputeScalars = ["POINTS", f"{analysis}_{deciding}"], [1.0], 0
    _plain(line, view, _RED).LineWidth = 3
    _spots(source, view, analysis, field, deciding, camera)
    simple.SetActiveSource(source)
    simple.Render(view)
    return view


def _colour(source: Any, display: Any, view: Any, analysis: str, field: str, deciding: str) -> None:
    name = f"{analysis}_{field}"
    simple.ColorBy(display, ("POINTS", name))
    simple.HideUnusedScalarBars(view)
    colours, (low, high) = simple.GetColorTransferFunction(name), source.PointData[name].GetRange()
    presets = servermanager.vtkSMTransferFunctionPresets.GetInstance()
    colours.UseLogScale, colours.AutomaticRescaleRangeMode = 0, "Never"
    colours.ApplyPreset(next(name for name in ("Viridis (matplotlib)", "Viridis") if presets.HasPreset(name)), True)
    colours.NanColor = [0.78] * 3
    power = math.log10(max(low if field == "life" else high, 1e-12))
    if field == "life":
        colours.InvertTransferFunction()
        colours.RescaleTransferFunction(10.0 ** math.floor(power), 10.0 ** (math.floor(power) + 5))
    elif field == "damage":
        colours.RescaleTransferFunction(10.0 ** min(math.floor(power) - 4, -1), 10.0 ** max(math.ceil(power), 0))
    else:
        colours.RescaleTransferFunction(0, max(high, 1.05))
    if field in ("damage", "life"):
        colours.MapControlPointsToLogSpace()
        colours.UseLogScale = 1
    colours.Annotations = ["1", "NESF = 1"] if field in ("damage", "nesf") and deciding == "nesf" else []
    display.SetScalarBarVisibility(view, True)
    display.Ambient, display.Diffuse = 0.3, 0.7
    bar = simple.GetScalarBar(colours, view)
    bar.Title, bar.ComponentTitle, bar.TitleColor, bar.LabelColor = f"{field} ({analysis})", "", _INK, _INK
    bar.ScalarBarLength, bar.AddRangeLabels = 0.5, 0
    if colours.UseLogScale:
        ends = [round(math.log10(value)) for value in (colours.RGBPoints[0], colours.RGBPoints[-4])]
        bar.UseCustomLabels, bar.CustomLabels = 1, [10.0**power for power in range(ends[0], ends[1] + 1)]


def _plain(proxy: Any, view: Any, colour: list[float]) -> Any:
    display = simple.Show(proxy, view)
    display.ColorArrayName, display.AmbientColor, display.DiffuseColor, display.Ambient = (
        ["POINTS", ""],
        colour,
        colour,
        0.4,
    )
    return display


def _spots(source: Any, view: Any, analysis: str, field: str, deciding: str, camera: Any) -> None:
    grid = servermanager.Fetch(source)
    arrays, size, centre = grid.GetPointData(), grid.GetLength(), grid.GetCenter()

    def values(name: str) -> Any:
        return vtk_to_numpy(arrays.GetArray(name)) if arrays.HasArray(name) else None

    ranks, normals, nesf = (values(f"{analysis}_{name}") for name in ("hot_spot", "plane_normal", "nesf"))
    rows = (
        [max(range(len(nesf)), key=lambda row: nesf[row] if nesf[row] >= 0 else -1)]
        if ranks is None
        else sorted(ranks.nonzero()[0], key=ranks.__getitem__)
    )
    up = _face(view, grid, f"{analysis}_{deciding}", grid.GetPoint(rows[0]), camera)
    for rank, row in enumerate(rows[:_LABELLED], 1):
        x = grid.GetPoint(row)
        text = f"{rank}: node {values('node_id')[row]}\n{field} {values(f'{analysis}_{field}')[row]:.3g}"
        label = simple.Show(simple.Text(registrationName=f"{_PREFIX}label {rank}", Text=text), view)
        side, level = (1 if rank % 2 else -1), sum((a - c) * u for a, c, u in zip(x, centre, up))
        top = [a + side * max((0.23 + 0.07 * (rank > 2)) * size - side * level, 0.05 * size) * u for a, u in zip(x, up)]
        label.TextPropMode, label.BillboardPosition, label.Color, label.FontSize = "Billboard 3D Text", top, _INK, 14
        label.BackgroundColor = [1, 1, 1, 0.85]
        _plain(simple.Line(registrationName=f"{_PREFIX}leader {rank}", Point1=x, Point2=top), view, _INK)
        if normals is not None and abs(normals[row]).sum() > 0:
            a, b, c = normals[row]
            disc = simple.Disk(
                registrationName=f"{_PREFIX}disc {rank}",
                InnerRadius=0,
                OuterRadius=size / 40,
                CircumferentialResolution=48,
            )
            plane = simple.Transform(registrationName=f"{_PREFIX}plane {rank}", Input=disc)
            plane.Transform.Rotate = [math.degrees(math.acos(max(-1, min(1, c)))), 0, math.degrees(math.atan2(a, -b))]
            plane.Transform.Translate = x
            simple.Hide3DWidgets(plane.Transform) if hasattr(simple, "Hide3DWidgets") else None
            _plain(plane, view, _ORANGE)


def _face(view: Any, grid: Any, nesf: str, worst: Any, camera: Any) -> list[float]:
    """Place the camera as fepost's own pictures do, and give the direction that is up."""
    program = Path(globals().get("__file__") or inspect.stack()[0].filename).with_name("program.py")
    viewpoint = runpy.run_path(str(program))["plain_module"]("view/viewpoint.py")
    stated, bounds = grid.GetFieldData().GetArray("fepost_camera"), grid.GetBounds()
    if camera is not None or stated:
        towards = np.array(vtk_to_numpy(stated) if camera is None else camera, float)
        axes = viewpoint["camera_axes"](towards, np.subtract(bounds[1::2], bounds[::2]))
    else:
        faces, triangles = vtkDataSetSurfaceFilter(), vtkTriangleFilter()
        faces.SetInputData(grid)
        triangles.SetInputConnection(faces.GetOutputPort())
        triangles.Update()
        surface = triangles.GetOutput()
        axes = viewpoint["best_axes"](surface, vtk_to_numpy(surface.GetPointData().GetArray(nesf)), np.array(worst))
    view.CameraFocalPoint, view.CameraPosition = grid.GetCenter(), (grid.GetCenter() + axes[2]).tolist()
    view.CameraViewUp, view.CameraParallelProjection = axes[1].tolist(), 1
    view.ResetCamera(*bounds)
    return axes[1].tolist()


if __name__ == "__main__":
    standard_view()
