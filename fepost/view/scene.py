"""The standard view, apart from how it is drawn: which fields, on what scale, with which hot spots."""

import math
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, one_of
from fepost.job.camera import CameraSide, camera_direction
from fepost.output.vtu import read_grid
from fepost.solvers.evaluation import ranking

FIELDS = ("damage", "life", "nesf", "safety_factor")
CRITICAL, UNKNOWN, DISC = "#e6194b", "#c8c8c8", "#ff9f1c"
LABELLED, _DECADES = 4, 6


class Scale(NamedTuple):
    title: str
    low: float
    high: float
    log: bool
    colours: str
    critical: float | None
    """Where the NESF is 1."""

    def shares(self, values: Floats) -> Floats:
        """Place values along the colour bar, from 0 to 1."""
        low, high, own = (np.log(np.maximum(v, 1e-300)) if self.log else v for v in (self.low, self.high, values))
        return np.asarray(np.clip((own - low) / (high - low), 0, 1))


class Spot(NamedTuple):
    rank: int
    node: int
    position: Floats
    normal: Floats | None
    value: float


class Scene:
    def __init__(self, grid: Any, camera: CameraSide | None = None) -> None:
        """Make the scene of a grid. `camera` takes the place of the job's, if the grid has one."""
        self.grid, self.arrays = grid, grid.point_data
        self.camera = camera_direction(grid.field_data.get("fepost_camera") if camera is None else camera)
        self.analyses = [name.removesuffix("_nesf") for name in self.arrays if name.endswith("_nesf")]

    @cached_property
    def tube_radius(self) -> float:
        return float(self.grid.field_data.get("fepost_weld_radius", [self.grid.length / 200])[0])

    @cached_property
    def surface(self) -> Any:
        """Triangles between the nodes, which a parabola would overshoot. Beams and welds are tubes."""
        surface = self.grid.extract_surface(nonlinear_subdivision=1, algorithm="dataset_surface")
        surface.cell_data.clear()
        return (surface + surface.tube(radius=self.tube_radius) if surface.n_lines else surface).triangulate()

    def fields(self, analysis: str) -> list[str]:
        """List the fields that can be shown, with the standard one first."""
        longer = tuple(f"{other}_" for other in self.analyses if other.startswith(f"{analysis}_"))
        own = [
            name.removeprefix(f"{analysis}_")
            for name in self.arrays
            if name.startswith(f"{analysis}_") and not name.startswith(longer) and self.arrays[name].ndim == 1
        ]
        absent = ("hot_spot",) if self.has_nesf(analysis) else ("hot_spot", "nesf", "safety_factor")
        return [field for field in dict.fromkeys([*FIELDS, *own]) if field in own and field not in absent]

    def has_nesf(self, analysis: str) -> bool:
        """Elastic-plastic results have none."""
        return f"{analysis}_damage" not in self.arrays or not np.isnan(self.arrays[f"{analysis}_nesf"]).all()

    def ranks(self, analysis: str, arrays: Any = None) -> Floats:
        """Give the NESF, or what stands in for it, from the grid's arrays or from those of its surface."""
        arrays = self.arrays if arrays is None else arrays
        return ranking(
            {key: np.array(arrays[name]) for key in ("nesf", "damage") if (name := f"{analysis}_{key}") in arrays}
        )

    def pairs(self) -> list[list[str]]:
        """List each local analysis beside its non-local twin."""
        twins = {
            name: [name] + ([f"{name}_nonlocal"] if f"{name}_nonlocal" in self.analyses else [])
            for name in self.analyses
        }
        found = [pair for name, pair in twins.items() if not any(name in other[1:] for other in twins.values())]
        return [self.analyses] if len(self.analyses) == 2 else found

    def chosen(self, analyses: str | list[str] | None, field: str | None) -> tuple[list[str], str]:
        names = [analyses] if isinstance(analyses, str) else analyses or self.pairs()[0]
        names = [one_of("analysis", name, self.analyses) for name in names]
        shared = self.shared_fields(names)
        if (
            field is None
            and shared[0] == "damage"
            and "nesf" in shared
            and all(np.nanmax(self.arrays[f"{n}_damage"]) < 1e-6 for n in names)
        ):
            field = "nesf"  # the map of so little damage would be blank
        return names, shared[0] if field is None else one_of("field", field, shared)

    def shared_fields(self, analyses: list[str]) -> list[str]:
        return [field for field in self.fields(analyses[0]) if all(field in self.fields(name) for name in analyses)]

    def scale(self, analyses: list[str], field: str) -> Scale:
        return scale_of([(self, name) for name in analyses], field)

    def spots(self, analysis: str, field: str) -> list[Spot]:
        """A file from before hot spots were stored has only its worst node."""
        ranks, normals = self.arrays.get(f"{analysis}_hot_spot"), self.arrays.get(f"{analysis}_plane_normal")
        rows = [np.nanargmax(self.arrays[f"{analysis}_nesf"])] if ranks is None else np.flatnonzero(ranks)
        return sorted(
            Spot(
                1 if ranks is None else int(ranks[row]),
                int(self.arrays["node_id"][row]),
                np.array(self.grid.points[row], float),
                None if normals is None or np.isnan(normals[row]).any() else np.array(normals[row]),
                float(self.arrays[f"{analysis}_{field}"][row]),
            )
            for row in rows
        )

    def discs(self, spots: list[Spot], size: float) -> list[Any]:
        """The critical planes, for a picture that spans `size`."""
        import pyvista

        planes = [spot for spot in spots if spot.normal is not None]
        return [
            pyvista.Cylinder(
                center=spot.position, direction=np.array(spot.normal), radius=size / 45, height=size / 900
            ).triangulate()
            for spot in planes
        ]


def scale_of(panels: list[tuple[Scene, str]], field: str) -> Scale:
    """Give one scale for a field of these analyses, each with its scene."""
    values = np.concatenate([scene.arrays[f"{name}_{field}"] for scene, name in panels])
    low, high = (float(np.nanmin(values)), float(np.nanmax(values))) if np.isfinite(values).any() else (0.0, 1.0)
    if field == "damage":
        top = min(max(math.ceil(math.log10(max(high, 1e-12))), 0), 15)
        bottom = min(math.floor(math.log10(max(high, 1e-12))) - _DECADES + 2, -1)
        return Scale("damage", 10.0**bottom, 10.0**top, True, "viridis", 1.0)
    if field == "life":
        unit = panels[0][0].grid.field_data.get("fepost_life_unit", ["cycles"])[0]
        products = np.concatenate(
            [scene.arrays[f"{name}_life"] * scene.arrays[f"{name}_damage"] for scene, name in panels]
        )
        products = products[(values > 1e-9) & (values < 1e14)]
        applied = float(np.median(products)) if len(products) and np.ptp(products) < 1e-3 * products.max() else None
        bottom = math.floor(math.log10(max(min(low, applied or low), 1e-9)))
        top = min(max(math.floor(math.log10(max(low, 1e-9))) + _DECADES - 1, math.ceil(math.log10(applied or 1))), 15)
        return Scale(f"life ({unit})", 10.0 ** min(bottom, 14), 10.0**top, True, "viridis_r", applied)
    if field == "nesf":
        return Scale("NESF", 0.0, max(high, 1.05), False, "viridis", 1.0)
    if field == "safety_factor":
        return Scale("safety factor", min(low, 0.9), max(3 * low, 2.0), False, "viridis_r", 1.0)
    high = float(np.nanpercentile(values, 99)) if field in ("support_factor", "relative_gradient") else high
    return Scale(field.replace("_", " "), low, high if high > low else low + 1, False, "viridis", None)


def scene_of_file(path: Path, camera: CameraSide | None = None) -> Scene:
    scene = Scene(read_grid(path), camera)
    if not scene.analyses or "node_id" not in scene.arrays:
        raise InputError(f"{path} holds no fields of fepost. Name the .vtu file that `fepost run` has written.")
    return scene
