"""The standard view as a matplotlib figure: a panel for each analysis, on one scale."""

from itertools import product
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, to_rgb
from matplotlib.figure import Figure
from scipy.optimize import linear_sum_assignment

from fepost.arrays import Floats
from fepost.output.rounding import printed
from fepost.view.raster import Camera, Picture, fitted, in_sight, rastered
from fepost.view.scene import CRITICAL, DISC, LABELLED, UNKNOWN, Scale, Scene, Spot
from fepost.view.viewpoint import best_axes, camera_axes

SHAPE = (840, 1200)
_MOST_NAMES, _LABEL_BAND = 8, 130
_LIGHT = np.array([-0.3, 0.45, 0.84])


def camera_of(scene: Scene, analysis: str) -> Camera:
    """Give a camera on the whole part, from the stated side or else from the one that shows the hot spots."""
    surface, aspect = scene.surface, SHAPE[0] / SHAPE[1]
    points = np.array(surface.points, float)
    if scene.camera is None:
        nesf = scene.ranks(analysis, surface.point_data)
        axes = best_axes(surface, nesf, scene.spots(analysis, "nesf")[0].position)
    else:
        axes = camera_axes(np.array(scene.camera), np.ptp(points, axis=0))
    return fitted(axes, points, aspect)


def map_figure(scene: Scene, analyses: list[str], field: str, close_up: bool | None = None) -> Figure:
    """A close-up shows the surroundings of the first analysis's worst node: by default, if they are too small."""
    cameras, scale = [camera_of(scene, analyses[0])], scene.scale(analyses, field)
    worst, nesf = scene.spots(analyses[0], field)[0].position, scene.ranks(analyses[0])
    cool = np.linalg.norm(scene.grid.points[nesf < 0.6 * np.nanmax(nesf)] - worst, axis=1).min(initial=np.inf)
    evaluated = float(np.linalg.norm(np.ptp(scene.grid.points[~np.isnan(nesf)], axis=0)))
    if close_up or (close_up is None and (cool < cameras[0].span / 150 or evaluated < cameras[0].span / 5)):
        span = float(np.clip(min(12 * cool, 2.5 * evaluated), cameras[0].span / 1000, cameras[0].span / 3))
        cameras.append(cameras[0]._replace(centre=worst, span=span))
    # One analysis has its close-up beside it, so that every panel of a report is of one size.
    rows, columns = (1, len(cameras)) if len(analyses) == 1 else (len(cameras), len(analyses))
    figure = Figure(figsize=(5 * columns + 1.3, 4.3 * rows + 0.5), dpi=150, layout="constrained")
    panels = figure.subplots(rows, columns, squeeze=False)
    for axes, (camera, analysis) in zip(panels.flat, product(cameras, analyses), strict=True):
        draw_panel(axes, scene, analysis, field, scale, camera)
        title = analysis if camera is cameras[0] else f"close-up, {camera.span:.3g} wide"
        axes.set_title(title, fontsize=11, parse_math=False)
    draw_colour_bar(figure, panels, scale, scale.title, rows)
    notes = [f"red line: {'NESF' if scene.has_nesf(analyses[0]) else 'damage'} = 1"] + (
        ["disc: critical plane"] if any(s.normal is not None for s in scene.spots(analyses[0], field)) else []
    )
    unknown = any(np.isnan(scene.surface.point_data[f"{name}_{field}"]).any() for name in analyses)
    notes += ["dashed: hidden from this side"] + (["grey: not evaluated"] if unknown else [])
    others = [name for name in scene.analyses if name not in analyses and close_up is None]
    others = others if len(others) <= _MOST_NAMES else [*others[:_MOST_NAMES], "..."]
    figure.supxlabel(
        "   ·   ".join(notes) + (f"\nnot shown: {', '.join(others)}" if others else ""),
        wrap=True,
        fontsize=8,
        color="#555555",
    )
    return figure


def draw_colour_bar(figure: Figure, panels: Any, scale: Scale, label: str, rows: int = 1) -> None:
    """Draw the scale beside so many rows of panels, with a line at its critical value."""
    norm = (LogNorm if scale.log else Normalize)(scale.low, scale.high)
    bar = figure.colorbar(ScalarMappable(norm, scale.colours), ax=panels, label=label, shrink=0.85 / rows**0.5)
    if scale.critical:
        bar.ax.axhline(scale.critical, color=CRITICAL, linewidth=3, clip_on=False)


def draw_panel(axes: Any, scene: Scene, analysis: str, field: str, scale: Scale, camera: Camera) -> None:
    surface, spots = scene.surface, scene.spots(analysis, field)
    picture, light = _lit(np.array(surface.points, float), surface.regular_faces, camera)
    corners, filled = surface.regular_faces[picture.triangle], picture.triangle >= 0

    def spread(values: Floats) -> Floats:
        return np.where(filled, (values[corners] * picture.shares).sum(axis=2), np.nan)

    shares = spread(scale.shares(np.array(surface.point_data[f"{analysis}_{field}"])))
    image = colormaps[scale.colours].with_extremes(bad=UNKNOWN)(shares)[..., :3] * light[..., np.newaxis]
    image[~filled] = 1
    for disc in scene.discs(spots[:LABELLED], camera.span):
        own, shade = _lit(np.array(disc.points, float), disc.regular_faces, camera)
        # It shines through the part, so that a plane inside is seen too.
        opacity = (np.where(own.height >= picture.height, 0.65, 0.25) * (own.triangle >= 0))[..., np.newaxis]
        image += opacity * (np.multiply.outer(shade, to_rgb(DISC)) - image)
    nesf, steps = spread(scene.ranks(analysis, surface.point_data)), np.where(filled, picture.height, -1e9)
    for shift in ((0, 1), (1, 0), (0, 2), (2, 0), (0, -1), (-1, 0)):
        jump = abs(steps - np.roll(steps, shift, (0, 1))) > 12
        image[jump & filled] *= 0.75
        image[(nesf >= 1) & (np.roll(nesf, shift, (0, 1)) < 1) & ~jump] = to_rgb(CRITICAL)
    axes.imshow(image.clip(0, 1), origin="lower", interpolation="antialiased")
    values = scene.arrays[f"{analysis}_{field}"]
    if np.ptp(scene.grid.points[:, 2]) == 0 and np.isnan(shares).mean() > 0.99:  # only its edges have values
        x, y, _ = camera.pixels(scene.grid.points[~np.isnan(values)], SHAPE).T
        axes.scatter(x, y, 7, colormaps[scale.colours](scale.shares(values[~np.isnan(values)])), linewidths=0)
    buried = scene.tube_radius * SHAPE[1] / camera.span if "fepost_weld_radius" in scene.grid.field_data else 0.0
    _label(axes, spots[:LABELLED], field, camera, picture, 6 + 1.5 * buried)
    _triad(axes, camera)
    axes.set(xticks=[], yticks=[], frame_on=False, xlim=(0, SHAPE[1]), ylim=(-_LABEL_BAND, SHAPE[0]))


def _lit(points: Floats, triangles: Any, camera: Camera) -> tuple[Picture, Floats]:
    pixels = camera.pixels(points, SHAPE)
    picture, (a, b, c) = rastered(pixels, triangles, SHAPE), np.moveaxis(pixels[triangles], 1, 0)
    normals = np.cross(b - a, c - a)
    facing_light = abs(normals @ _LIGHT) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    return picture, (0.66 + 0.34 * np.minimum(facing_light / _LIGHT[2], 1))[picture.triangle]


def spot_text(spot: Spot, field: str) -> str:
    value = printed(field, spot.value)
    return f"{spot.rank}: node {spot.node}\n{field.replace('_', ' ').replace('nesf', 'NESF')} {value}"


def _label(axes: Any, spots: list[Spot], field: str, camera: Camera, picture: Picture, depth: float) -> None:
    """Label the hot spots in a band below the picture. The shortest lines in all do not cross.

    One that lies more than `depth` pixels behind the surface counts as hidden.
    """
    places = np.array([((k + 0.5) / LABELLED * SHAPE[1], -_LABEL_BAND / 2) for k in range(LABELLED)])
    pixels = np.reshape([camera.pixels(spot.position, SHAPE) for spot in spots], (-1, 3))
    seen = np.flatnonzero(((pixels[:, :2] >= 0) & (pixels[:, :2] < SHAPE[::-1])).all(axis=1))
    offsets = np.abs(pixels[seen, np.newaxis, :2] - places)
    for k, place in zip(*linear_sum_assignment(np.linalg.norm(offsets, axis=2)), strict=True):
        pixel, text = pixels[seen[k]], spot_text(spots[seen[k]], field)
        arrow = {"arrowstyle": "-", "linewidth": 0.9, "linestyle": "-" if in_sight(picture, pixel, depth) else "--"}
        box = {"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": "#888888", "linewidth": 0.6}
        axes.annotate("", pixel[:2], places[place], arrowprops=arrow)
        axes.text(*places[place], text, ha="center", va="center", fontsize=8, bbox=box, zorder=5)


def _triad(axes: Any, camera: Camera) -> None:
    origin = np.array([75.0, 75.0])
    for name, way in zip("xyz", camera.axes[:2].T, strict=True):
        if np.hypot(*way) > 0.1:
            axes.plot(
                *np.column_stack([origin, origin + 45 * way]),
                color="#555555",
                linewidth=0.8,
                scalex=False,
                scaley=False,
            )
            axes.text(
                *origin + 45 * way + 18 * way / np.hypot(*way),
                name,
                fontsize=8,
                ha="center",
                va="center",
                color="#555555",
            )
