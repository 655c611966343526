"""The surface that the report's reader can turn and probe. Its size is bounded, whatever the model's."""

import base64
from typing import Any

import numpy as np
from matplotlib import colormaps

from fepost.arrays import Floats, Ints
from fepost.output.rounding import printed
from fepost.view.maps import camera_of
from fepost.view.scene import Scene

MOST_POINTS, _MOST_ANALYSES = 30_000, 4
_UNKNOWN = 255


def model_data(scene: Scene, analyses: list[str], life_unit: str) -> dict[str, Any]:
    """Give the surface with the fields of the first few analyses, as data for model.js."""
    surface, analyses = scene.surface, analyses[:_MOST_ANALYSES]
    points = np.array(surface.points, float)
    groups = _groups(points)
    triangles = groups[surface.regular_faces]
    triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
    triangles = triangles[np.unique(np.sort(triangles, axis=1), axis=0, return_index=True)[1]][: 4 * MOST_POINTS]
    worst = {name: _worst_of(groups, scene.ranks(name, surface.point_data)) for name in analyses}
    centre, size = (points.min(axis=0) + points.max(axis=0)) / 2, np.linalg.norm(np.ptp(points, axis=0)) or 1.0
    return {
        "points": _packed((points[worst[analyses[0]]] - centre) / size, "<f4"),
        "triangles": _packed(triangles, "<u2"),
        "axes": camera_of(scene, analyses[0]).axes.tolist(),
        "is_thinned": len(worst[analyses[0]]) < len(points),
        "analyses": [_analysis(scene, name, rows, life_unit) for name, rows in worst.items()],
    }


def _groups(points: Floats) -> Ints:
    """Join the points in each cell of a grid that is just coarse enough, and give each point's group."""
    if len(points) <= MOST_POINTS:
        return np.arange(len(points))
    across = 900.0
    while True:
        cells = ((points - points.min(axis=0)) * across / np.ptp(points, axis=0).max()).astype(np.int64)
        known, groups = np.unique(cells @ [1, 2**10, 2**20], return_inverse=True)
        if len(known) <= MOST_POINTS:
            return groups
        across *= min(0.93, (MOST_POINTS / len(known)) ** 0.5)


def _worst_of(groups: Ints, ranks: Floats) -> Ints:
    """Find each group's worst point, so that thinning never hides a hot spot."""
    order = np.lexsort((-np.nan_to_num(ranks, nan=-np.inf), groups))
    return np.asarray(order[np.unique(groups[order], return_index=True)[1]])


def _analysis(scene: Scene, name: str, rows: Ints, life_unit: str) -> dict[str, Any]:
    arrays, fields = scene.surface.point_data, []
    for field in (own for own in ("nesf", "damage", "life") if own in scene.fields(name)):
        values, scale = np.array(arrays[f"{name}_{field}"])[rows], scene.scale([name], field)
        levels = np.where(np.isnan(values), _UNKNOWN, np.nan_to_num(scale.shares(values)) * (_UNKNOWN - 1))
        fields.append(
            {
                "title": f"life ({life_unit})" if field == "life" else scale.title,
                "ends": [f"{scale.low:.3g}", f"{scale.high:.3g}"],
                "colours": _packed(colormaps[scale.colours](np.linspace(0, 1, _UNKNOWN), bytes=True)[:, :3], "u1"),
                "levels": _packed(levels.round(), "u1"),
                "values": " ".join("-" if np.isnan(own) else printed(field, own) for own in values),
            }
        )
    labels = [str(own) for own in np.array(arrays["node_id"])[rows]]
    if "instance_id" in arrays:
        instances = scene.grid.field_data["instance_names"]
        labels = [f"{instances[own]}.{label}" for own, label in zip(arrays["instance_id"][rows], labels, strict=True)]
    return {"name": name, "nodes": "\n".join(labels), "fields": fields}


def _packed(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()
