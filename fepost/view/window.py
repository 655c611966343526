"""The standard view in a window."""

import os
import sys
from typing import Any

import numpy as np
import pyvista
from matplotlib.ticker import LogLocator, MaxNLocator

from fepost.errors import InputError
from fepost.view.maps import camera_of, spot_text
from fepost.view.scene import CRITICAL, DISC, LABELLED, UNKNOWN, Scale, Scene


def _marks(scale: Scale) -> dict[float, str]:
    """Give the bar's marks by their place along it. VTK would misplace a mark on a logarithmic one."""
    ticks = (LogLocator(numticks=6) if scale.log else MaxNLocator(5)).tick_values(scale.low, scale.high)
    marks = {
        float(scale.shares(np.array(tick))): f"{tick:.3g}"
        for tick in ticks
        if scale.low <= tick <= 1.000001 * scale.high
    }
    if scale.critical is None:
        return marks
    at = float(scale.shares(np.array(scale.critical)))
    return {place: text for place, text in marks.items() if abs(place - at) > 0.12} | {at: "NESF = 1"}


class Window:
    """A window whose panels share one camera. The space bar goes to the next field, and n to the next analyses."""

    def __init__(self, scene: Scene, analyses: list[str], field: str) -> None:
        if sys.platform.startswith("linux") and not {"DISPLAY", "WAYLAND_DISPLAY"} & {
            k for k, v in os.environ.items() if v
        }:
            raise InputError("there is no display for a window. Add --screenshot view.png (in Python: screenshot=).")
        self.scene, self.analyses, self.field = scene, analyses, field
        self.groups = [analyses, *(pair for pair in scene.pairs() if pair != analyses)]
        panels = max(map(len, self.groups))
        self.plotter: Any = pyvista.Plotter(shape=(1, panels), window_size=[500 + 400 * panels, 700], title="fepost")
        self.plotter.link_views()
        self.plotter.add_key_event("space", self.next_field)
        self.plotter.add_key_event("n", self.next_analyses)
        self._draw()
        camera = camera_of(scene, analyses[0])
        self.plotter.camera_position = [
            camera.centre + 3 * scene.grid.length * camera.axes[2],
            camera.centre,
            camera.axes[1],
        ]
        self.plotter.camera.parallel_projection = True
        self.plotter.camera.parallel_scale = 0.62 * camera.span * 700 / (500 / panels + 400)
        self.plotter.reset_camera_clipping_range()

    def next_field(self) -> None:
        fields = self.scene.shared_fields(self.analyses)
        self.field = fields[(fields.index(self.field) + 1) % len(fields)]
        self._draw()

    def next_analyses(self) -> None:
        self.analyses = self.groups[(self.groups.index(self.analyses) + 1) % len(self.groups)]
        fields = self.scene.shared_fields(self.analyses)
        self.field = self.field if self.field in fields else fields[0]
        self._draw()

    def _draw(self) -> None:
        for title in list(self.plotter.scalar_bars.keys()):
            self.plotter.remove_scalar_bar(title, render=False)
        for panel, renderer in enumerate(self.plotter.renderers):
            self.plotter.subplot(0, panel)
            renderer.clear_actors()
            if panel < len(self.analyses):
                self._panel(self.analyses[panel], panel)
        self.plotter.render()

    def _panel(self, analysis: str, panel: int) -> None:
        plotter, scene, scale = self.plotter, self.scene, self.scene.scale(self.analyses, self.field)
        surface, quiet = scene.surface.copy(deep=False), {"reset_camera": False, "render": False}
        values = scale.shares(surface.point_data[f"{analysis}_{self.field}"])
        bar = {"title": scale.title + " " * panel, "n_labels": 0, "width": 0.8, "position_x": 0.1, "position_y": 0.06}
        bar |= {"title_font_size": 16, "label_font_size": 13, "height": 0.07}
        plotter.add_mesh(
            surface,
            scalars=values,
            clim=(0, 1),
            cmap=scale.colours,
            nan_color=UNKNOWN,
            ambient=0.35,
            diffuse=0.7,
            scalar_bar_args=bar,
            annotations=_marks(scale),
            **quiet,
        )
        deciding = f"{analysis}_nesf" if scene.has_nesf(analysis) else f"{analysis}_damage"
        known = surface.threshold(0, scalars=deciding, all_scalars=True)
        if known.n_cells and (line := known.contour([1.0], deciding)).n_points:
            plotter.add_mesh(line, color=CRITICAL, line_width=3, lighting=False, **quiet)
        spots = scene.spots(analysis, self.field)[:LABELLED]
        for disc in scene.discs(spots, scene.grid.length):
            plotter.add_mesh(disc, color=DISC, ambient=0.5, **quiet)
        texts, positions = [spot_text(spot, self.field) for spot in spots], np.array([spot.position for spot in spots])
        style = {"font_size": 12, "shape_color": "white", "shape_opacity": 0.8, "show_points": False, "bold": False}
        plotter.add_point_labels(positions, texts, always_visible=True, **style, **quiet)
        plotter.add_text(analysis, font_size=11, render=False)
        keys = "space: next field" + ("\nn: next analysis" if len(self.groups) > 1 else "")
        plotter.add_text(keys, position="upper_right", font_size=8, render=False)
