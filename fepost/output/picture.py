"""A picture of the NESF on the part's surface. It is drawn by matplotlib, so it needs no display and no OpenGL."""

import io
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from fepost.analysis.findings import Findings
from fepost.files import write_whole
from fepost.output.vtu import findings_grid

_TO_VIEWER = np.array([0.22, -0.72, 0.66])
_TO_LIGHT = np.array([-0.2, -0.55, 0.81])


def write_picture(findings: Findings, path: Path) -> None:
    """One panel per analysis, on one colour scale, with the worst node marked."""
    surface = (
        findings_grid(findings).extract_surface(nonlinear_subdivision=3, algorithm="dataset_surface").triangulate()
    )
    depth = _TO_VIEWER / np.linalg.norm(_TO_VIEWER)
    right = np.cross([0, 0, 1], depth) / np.hypot(*depth[:2])
    view = np.array([right, np.cross(depth, right), depth])

    facing = surface.face_normals @ depth > 0
    triangles, normals = surface.regular_faces[facing], surface.face_normals[facing]
    corners = surface.points[triangles] @ view.T
    far_to_near = np.argsort(corners[..., 2].mean(axis=1))
    light = 0.78 + 0.22 * np.abs(normals @ _TO_LIGHT)
    highest = max(1.0, *(float(np.nanmax(evaluation.nesf)) for evaluation in findings.evaluations.values()))
    scale = ScalarMappable(Normalize(0, highest), colormaps["viridis"].with_extremes(bad="grey"))

    figure = Figure(figsize=(5.2 * len(findings.evaluations) + 0.8, 3.3), dpi=130, layout="constrained")
    panels = figure.subplots(1, len(findings.evaluations), squeeze=False)[0]
    for axes, analysis in zip(panels, findings.job.analyses, strict=True):
        colours = scale.to_rgba(surface.point_data[f"{analysis.name}_nesf"][triangles].mean(axis=1))
        colours[:, :3] *= light[:, np.newaxis]
        polygons = corners[far_to_near, :, :2]
        axes.add_collection(
            PolyCollection(polygons, facecolors=colours[far_to_near], edgecolors="face", linewidths=0.3)
        )
        nesf = findings.evaluations[analysis.name].nesf
        tied = np.flatnonzero(nesf >= np.nanmax(nesf) * (1 - 1e-4))
        worst = tied[(findings.mesh.points[tied] @ depth).argmax()]  # of symmetric twins, the one in sight
        axes.annotate(
            f"NESF {nesf[worst]:.2f} at node {findings.mesh.node_ids[worst]}",
            (view @ findings.mesh.points[worst])[:2],
            xytext=(0.22, 0.03),
            textcoords="axes fraction",
            horizontalalignment="center",
            arrowprops={"arrowstyle": "->", "color": "crimson"},
        )
        place = (
            f"averaged over a radius of {findings.reaches[analysis.name][0].radius:g}"
            if analysis.averaging
            else "local"
        )
        axes.set(title=f"{analysis.criterion.capitalize()}, {place}", aspect="equal")
        axes.autoscale()
        axes.set_axis_off()
    bar = figure.colorbar(scale, ax=panels, label="NESF (above 1: fails)", shrink=0.85)
    bar.ax.axhline(1, color="crimson", linewidth=2)
    content = io.BytesIO()
    figure.savefig(content, format="png")
    write_whole(path, content.getvalue())
