"""What a result file holds, as plain data for programs and as text for people."""

from dataclasses import asdict
from typing import Any

import numpy as np

from fepost.execution.store import pieces
from fepost.mesh.peaks import stress_ranges
from fepost.mesh.results import Results
from fepost.output.junctions import junction_tables, junction_text
from fepost.output.notices import notice_tables
from fepost.output.text_table import text_table
from fepost.output.vibration import dynamic_tables, dynamic_texts
from fepost.version import FORMAT_VERSION

_MOST_SETS = 40


def contents(results: Results) -> dict[str, Any]:
    mesh = results.mesh
    # A file of modes has no frames.
    stress = results.stress if results.frames else np.zeros((len(results.stress), 1, 6))
    lowest, highest, site = stress_ranges(stress, np.arange(len(stress)))
    stressed = np.zeros((len(mesh.points), len(results.frames)), bool)
    for rows in pieces(results.stress):
        sites, frames = np.nonzero(~np.isnan(results.stress[rows, :, 0]))
        stressed[results.sites.nodes[rows][sites], frames] = True
    counts = stressed.sum(axis=0).tolist()
    return {
        "format_version": FORMAT_VERSION,
        "nodes": len(mesh.points),
        "elements": len(mesh.types),
        "element_types": {shape.name: len(places) for shape, places in mesh.groups()},
        "bounds": None if mesh.table_labels else [mesh.points.min(axis=0).tolist(), mesh.points.max(axis=0).tolist()],
        "element_sets": {name: len(rows) for name, rows in mesh.element_sets.items()},
        "node_sets": {name: len(rows) for name, rows in mesh.node_sets.items()},
        "frames": [
            {
                "frame": i + 1,
                **asdict(frame),
                "nodes_with_stress": counts[i],
                "von_mises_min": float(lowest[i]) if counts[i] else None,
                "von_mises_max": float(min(highest[i], 1e308)) if counts[i] else None,
                "max_at": results.site_name(site[i]) if counts[i] else None,
            }
            for i, frame in enumerate(results.frames)
        ],
        **dynamic_tables(results),
        **({"weld_lines": lines} if (lines := junction_tables(results)) else {}),
        "warnings": list(results.warnings),
        "notices": notice_tables(results.notices),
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
        "at": ("max_at", "s"),
    }
    rows = [
        {title: "-" if frame[key] is None else format(frame[key], style) for title, (key, style) in columns.items()}
        for frame in data["frames"]
    ]
    lines = {"Labels": f"{data['nodes']}, with no mesh"}
    if data["bounds"]:
        extent = zip("xyz", *data["bounds"], strict=True)
        lines = {
            "Nodes": data["nodes"],
            "Elements": ", ".join(f"{count} {name}" for name, count in data["element_types"].items()),
            "Extent": ", ".join(f"{axis} {low + 0.0:g} to {high + 0.0:g}" for axis, low, high in extent),
        }
    for title, sets in (("Element sets", data["element_sets"]), ("Node sets", data["node_sets"])):
        names = [f"{name} ({count})" for name, count in sets.items()]
        if names:
            lines[title] = ", ".join(names[:_MOST_SETS]) + (
                ", ... (--json lists all)" if len(names) > _MOST_SETS else ""
            )
    head = "".join(f"{title + ':':14}{text}\n" for title, text in lines.items())
    tables = [*([text_table(rows)] if rows else []), *dynamic_texts(data)]
    if "weld_lines" in data:
        tables.append(junction_text(data["weld_lines"]))
    return f"{head}\n" + "\n\n".join(tables)
