"""The report's section on each analysis, and its table of materials."""

from dataclasses import asdict
from typing import Any

from fepost.analysis.cycles import SpotCycles, hot_spot_cycles
from fepost.analysis.findings import Findings
from fepost.job.job import Analysis, Job
from fepost.output.events import driver_lines, event_table
from fepost.output.factors import factor_rows
from fepost.output.figures import embedded
from fepost.output.material_text import material_label
from fepost.output.part_text import failure_lines
from fepost.output.summary import above_1_text, case_lines, method_text, node_row
from fepost.output.vibration import random_rows

_RESULTS = ("NESF", "local", "safety factor", "damage", "life (")
_PLACE = ("instance", "element", "point", "node", "x", "y", "z")
_STRESSES = ("_limit", "_strength", "strength_coefficient", "_modulus")


def unit_of(job: Job, quantity: str) -> str:
    """Give the name of a unit as it follows a heading, or nothing if the job does not name it."""
    name = (job.cover or {}).get("units", {}).get(quantity)
    return f" ({name})" if name else ""


def analysis_section(findings: Findings, analysis: Analysis, outcome: dict[str, Any]) -> dict[str, Any]:
    from fepost.view.curves import curves_figure

    name, spots = analysis.name, hot_spot_cycles(findings, analysis.name)
    places, cycles = [], []
    for number, (node, spot) in enumerate(zip(outcome["hot_spots"], spots, strict=True), 1):
        row = node_row(node, outcome["life_unit"])
        first = {key: cell for key, cell in row.items() if key in _PLACE or key.startswith(_RESULTS)}
        length = unit_of(findings.job, "length")
        places.append({"spot": number} | {key + length * (key in ("x", "y", "z")): own for key, own in first.items()})
        rest = {key: cell for key, cell in row.items() if key not in first}
        cycles.append({"spot": number} | _cycle_row(findings, spot) | rest)
    nodes = [findings.mesh.node_name(node) for node in findings.analyses[name].hot_spots]
    figure = curves_figure(spots, nodes, unit_of(findings.job, "stress"))
    return {
        "name": name,
        "method": method_text(findings, analysis),
        "above_1": above_1_text(findings, name, outcome, "nodes").replace("NESF is", "The NESF is"),
        "rows": places,
        "cycles": cycles,
        "counted": spots[0].counted,
        "curves": figure and embedded(figure),
        "events": event_table(findings, name),
        "drivers": driver_lines(findings, name),
        "factors": factor_rows(findings, name),
        "failure": failure_lines(findings, name),
        "cases": case_lines(findings, name, outcome),
        "shaken": random_rows(findings, name),
    }


def _cycle_row(findings: Findings, spot: SpotCycles) -> dict[str, str]:
    (amplitude, _, mean), unit = spot.greatest, unit_of(findings.job, "stress")
    row = {"governing block": findings.block_names[spot.governing]}
    # A strain-life row has its own amplitude and mean, and a PSD has no greatest cycle.
    if "strain" not in spot.counted and not findings.programme[spot.governing].is_spectral:
        row |= {
            f"amplitude{unit}": f"{amplitude:.4g}",
            f"mean{unit}": f"{mean if abs(mean) > 1e-5 * amplitude else 0:.4g}",
        }
    elif "strain" not in spot.counted:
        row |= {f"amplitude{unit}": "random", f"mean{unit}": "-"}
    return row | {"material": material_label(findings.job, 0)}


def material_rows(job: Job) -> list[dict[str, str]]:
    """Give a row for each stated value, with a column for each material."""
    tables = {material_label(job, number): asdict(own) for number, own in enumerate(job.materials())}
    rows = []
    for key in next(iter(tables.values()), ()):
        cells = {name: _cell(table[key]) for name, table in tables.items()}
        if key != "name" and any(cells.values()):
            unit = unit_of(job, "stress") if key.endswith(_STRESSES) else ""
            rows.append({"": key.replace("_", " ") + unit} | cells)
    return rows


def _cell(value: object) -> str:
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    if isinstance(value, dict):
        return "; ".join(f"{key.replace('_', ' ')} {_cell(own)}" for key, own in value.items())
    if isinstance(value, list | tuple):
        return f"({', '.join(map(_cell, value))})"
    return f"{value:g}" if isinstance(value, int | float) else str(value)
