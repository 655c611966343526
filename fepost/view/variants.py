"""Two variants of a part side by side. Their meshes may differ, so hot spots are matched by their place."""

import tomllib
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from fepost.errors import InputError, one_of
from fepost.job.job import OUTPUT_KEYS
from fepost.output.fields import CAPS
from fepost.output.rounding import printed
from fepost.output.text_table import text_table
from fepost.view.maps import SHAPE, camera_of, draw_colour_bar, draw_panel
from fepost.view.raster import fitted
from fepost.view.scene import Scene, scale_of

_REACH = 0.03
"""Two places are the same within this share of the part's diagonal."""
_FIELDS = ("nesf", "damage", "life")
_NO_SETTINGS = ("results", "mesh", *OUTPUT_KEYS, "camera", "check")


class Variant(NamedTuple):
    name: str
    scene: Scene

    def said(self, key: str, default: str) -> str:
        return str(self.scene.grid.field_data.get(f"fepost_{key}", [default])[0])


def shared_analyses(variants: list[Variant], chosen: str | None) -> list[str]:
    first, second = variants
    shared = [name for name in first.scene.analyses if name in second.scene.analyses]
    if not shared:
        raise InputError(
            f"{first.name} has {', '.join(first.scene.analyses)}, and {second.name} has "
            f"{', '.join(second.scene.analyses)}. Run both with the same analyses."
        )
    if len(units := list(dict.fromkeys(own.said("life_unit", "cycles") for own in variants))) > 1:
        raise InputError(
            f"{first.name} has its life in {units[0]}, and {second.name} in {units[1]}. Give both one life_unit."
        )
    return shared if chosen is None else [one_of("analysis", chosen, shared)]


def comparison(variants: list[Variant], analyses: list[str]) -> dict[str, Any]:
    jobs = [_job_of(own) for own in variants]
    return {
        "variants": [own.name for own in variants],
        "life_unit": variants[0].said("life_unit", "cycles"),
        "differences": [
            key for key in jobs[0] | jobs[1] if key not in _NO_SETTINGS and jobs[0].get(key) != jobs[1].get(key)
        ],
        "analyses": [{"name": name, "places": _places([own.scene for own in variants], name)} for name in analyses],
        "warnings": [
            f"{own.name}: {line}"
            for own in variants
            for line in own.said("warnings", "none").splitlines()
            if line != "none"
        ],
    }


def _job_of(variant: Variant) -> dict[str, Any]:
    try:
        return tomllib.loads(variant.said("job", ""))
    except tomllib.TOMLDecodeError:
        return {}


def _places(scenes: list[Scene], analysis: str) -> list[dict[str, Any]]:
    """Compare the whole part, and then the worst node of each variant near every hot spot of either."""
    reach = _REACH * max(scene.grid.length for scene in scenes)
    spots = [spot for scene in scenes for spot in scene.spots(analysis, "nesf")]
    positions: list[Any] = [None]
    for spot in sorted(spots, key=lambda own: own.rank):
        if all(np.linalg.norm(spot.position - own) > reach for own in positions[1:]):
            positions.append(spot.position)
    places = []
    for position in positions:
        nodes = [_worst_near(scene, analysis, position, reach) for scene in scenes]
        lives = [(own or {}).get("life", 0.0) for own in nodes]
        is_known = all(0 < life < CAPS["life"] for life in lives)
        ratio = lives[1] / lives[0] if is_known else None
        places.append(
            {"position": None if position is None else position.tolist(), "nodes": nodes, "life_ratio": ratio}
        )
    return places


def _worst_near(scene: Scene, analysis: str, position: Any, reach: float) -> dict[str, Any] | None:
    ranks = scene.ranks(analysis)
    if position is not None:
        ranks = np.where(np.linalg.norm(scene.grid.points - position, axis=1) <= reach, ranks, np.nan)
    if np.isnan(ranks).all():
        return None
    row, fields = int(np.nanargmax(ranks)), [own for own in _FIELDS if own in scene.fields(analysis)]
    values = {field: float(scene.arrays[f"{analysis}_{field}"][row]) for field in fields}
    labels, found = scene.arrays["node_id"], {}
    if "life" in values:  # the node with the highest NESF need not have the shortest life
        lives = np.where(np.isnan(ranks), np.nan, scene.arrays[f"{analysis}_life"])
        shortest = int(np.nanargmin(lives)) if np.nanmin(lives) < values["life"] else row
        values |= {key: float(scene.arrays[f"{analysis}_{key}"][shortest]) for key in ("life", "damage")}
        found["life_node_id"] = int(labels[shortest])
    return {"node_id": int(labels[row])} | found | {key: min(own, 1e300) for key, own in values.items()}


def comparison_text(data: dict[str, Any]) -> str:
    lines = [f"{letter}: {name}" for letter, name in zip("AB", data["variants"], strict=True)]
    if data["differences"]:
        lines.append(f"Besides their results, the jobs differ in: {', '.join(data['differences'])}.")
    for analysis in data["analyses"]:
        lines += ["", f"{analysis['name']} (life in {data['life_unit']})"]
        lines.append(text_table([_row(place) for place in analysis["places"]], left=1))
    return "\n".join(lines)


def _row(place: dict[str, Any]) -> dict[str, str]:
    position = place["position"]
    row = {"near": "whole part" if position is None else ", ".join(f"{round(x, 9) + 0:.4g}" for x in position)}
    for title, key in (("node", "node_id"), ("NESF", "nesf"), ("life", "life")):
        for letter, node in zip("AB", place["nodes"], strict=True):
            value = (node or {}).get(key)
            row[f"{title} {letter}"] = "-" if value is None else str(value) if title == "node" else printed(key, value)
            if node and key == "life" and node.get("life_node_id", node["node_id"]) != node["node_id"]:
                row[f"life {letter}"] += f" at {node['life_node_id']}"
    return row | {"life B/A": "-" if place["life_ratio"] is None else printed("life", place["life_ratio"])}


def variants_figure(variants: list[Variant], analysis: str, field: str | None) -> Figure:
    """Draw both from one side, at one size and on one colour scale."""
    scenes = [own.scene for own in variants]
    shared = [own for own in scenes[0].fields(analysis) if own in scenes[1].fields(analysis)]
    field = one_of("field", field, shared) if field else scenes[0].chosen(analysis, None)[1]
    field = field if field in shared else "nesf"
    scale, axes = scale_of([(scene, analysis) for scene in scenes], field), camera_of(scenes[0], analysis).axes
    cameras = [fitted(axes, np.array(scene.surface.points, float), SHAPE[0] / SHAPE[1]) for scene in scenes]
    figure = Figure(figsize=(11.3, 4.6), dpi=150, layout="constrained")
    panels = figure.subplots(1, 2)
    for panel, variant, camera in zip(panels, variants, cameras, strict=True):
        draw_panel(panel, variant.scene, analysis, field, scale, camera._replace(span=max(own.span for own in cameras)))
        panel.set_title(variant.name, fontsize=11, parse_math=False)
    draw_colour_bar(figure, panels, scale, f"{analysis}: {scale.title}")
    return figure
