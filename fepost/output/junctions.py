"""The lines where the plates of a shell model meet, as `fepost info` lists them."""

from typing import Any

import numpy as np

from fepost.mesh.results import Results
from fepost.output.text_table import text_table
from fepost.welds.lines import Seams

_MOST_SETS = 4


def junction_tables(results: Results) -> list[dict[str, Any]]:
    mesh = results.mesh
    if mesh.table_labels or (mesh.expanded_shells is None and (mesh.is_flat() or 2 not in mesh.dimensions())):
        return []
    seams = Seams(results)
    line_of = np.full(len(seams.edges), -1)
    for place, line in enumerate(seams.junctions):
        line_of[line.edges] = place
    borders = np.flatnonzero(line_of[seams.edge_of] >= 0)
    lines, elements = (
        line_of[seams.edge_of[borders]],
        results.sites.elements[seams.skin.elements[seams.skin.borders.cells[borders]]],
    )
    plates: list[list[str]] = [[] for _ in seams.junctions]
    for name, members in mesh.element_sets.items():
        for place in np.unique(lines[np.isin(elements, members)]) if len(members) < len(mesh.types) else ():
            plates[place].append(name)
    return [
        {
            "line": number,
            "nodes": len(set(line.joints.tolist())),
            "length": float(line.distances[-1]),
            "closed": bool(line.is_closed),
            "first_node": mesh.node_name(line.joints[0]).removeprefix("node "),
            "start": seams.positions[line.joints[0]].tolist(),
            "end": seams.positions[line.joints[-1]].tolist(),
            "sets": sets,
        }
        for number, (line, sets) in enumerate(zip(seams.junctions, plates, strict=True), 1)
    ]


def junction_text(lines: list[dict[str, Any]]) -> str:
    def point(position: list[float]) -> str:
        return " ".join(f"{own if abs(own) > 1e-6 * max(map(abs, position)) else 0:.5g}" for own in position)

    rows = [
        {
            "line": str(line["line"]),
            "length": f"{line['length']:.4g}",
            "from node": line["first_node"],
            "at": point(line["start"]),
            "to": "closed" if line["closed"] else point(line["end"]),
            "element sets": " ".join(line["sets"][:_MOST_SETS]) + (" ..." if len(line["sets"]) > _MOST_SETS else ""),
        }
        for line in lines
    ]
    return f"Weld lines, where plates meet:\n{text_table(rows)}"
