"""What a result file holds, as plain data for programs and as text for people."""

from dataclasses import asdict
from typing import Any

import numpy as np

from fepost.mesh.peaks import stress_ranges
from fepost.mesh.results import Results
from fepost.output.text_table import text_table
from fepost.version import FORMAT_VERSION


def contents(results: Results) -> dict[str, Any]:
    lowest, highest, node = stress_ranges(results.stress)
    stressed = np.count_nonzero(~np.isnan(results.stress[..., 0]), axis=0)
    return {
        "format_version": FORMAT_VERSION,
        "nodes": len(results.points),
        "elements": len(results.mesh.types),
        "element_types": {shape.name: len(places) for shape, places in results.mesh.groups()},
        "bounds": [results.points.min(axis=0).tolist(), results.points.max(axis=0).tolist()],
        "frames": [
            {
                "frame": i + 1,
                **asdict(frame),
                "nodes_with_stress": int(stressed[i]),
                "von_mises_min": float(lowest[i]) if stressed[i] else None,
                "von_mises_max": float(highest[i]) if stressed[i] else None,
                "max_node_id": int(results.node_ids[node[i]]) if stressed[i] else None,
            }
            for i, frame in enumerate(results.frames)
        ],
        "warnings": list(results.warnings),
    }


def contents_text(results: Results) -> str:
    data = contents(results)
    columns = {
        "frame": ("frame", "d"),
        "step": ("step", "d"),
        "increment": ("increment", "d"),
        "time": ("time", "g"),
        "nodes with stress": ("nodes_with_stress", "d"),
        "von Mises min": ("von_mises_min", ".4g"),
        "max": ("von_mises_max", ".4g"),
        "at node": ("max_node_id", "d"),
    }
    rows = [
        {title: "-" if frame[key] is None else format(frame[key], style) for title, (key, style) in columns.items()}
        for frame in data["frames"]
    ]
    types = ", ".join(f"{count} {name}" for name, count in data["element_types"].items())
    bounds = ", ".join(
        f"{axis} {low + 0.0:g} to {high + 0.0:g}" for axis, low, high in zip("xyz", *data["bounds"], strict=True)
    )
    return f"Nodes:     {data['nodes']}\nElements:  {types}\nExtent:    {bounds}\n\n{text_table(rows)}"
