"""A row for each weld line: as plain data for programs, as text for people, and as a CSV file."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fepost.analysis.findings import Findings
from fepost.analysis.welds import WeldLine, WeldResult
from fepost.arrays import Ints
from fepost.job.weld import HOT_SPOT, NOTCH
from fepost.mesh.hot_spots import LOWEST, MOST
from fepost.output.csv_table import write_rows
from fepost.output.events import event_table
from fepost.output.fields import CAPS
from fepost.output.rounding import printed
from fepost.output.text_table import text_table
from fepost.solvers.evaluation import Evaluation, evaluation_of
from fepost.welds.codes import DNV, IIW

_STRESSES = ("normal", "shear", "parallel")
_SPOTS_SHOWN = 5
_FACES = {1: "top", -1: "bottom", 0: None}


def code_text(result: WeldResult) -> str:
    design = result.design
    return f"{design.normal.name} ({design.title})"


def weld_method_text(result: WeldResult) -> str:
    """Say all that a reviewer needs to repeat the calculation by hand."""
    weld, design = result.weld, result.design
    parts = [code_text(result), f"{weld.method} stress" + (f" of type {weld.type}" if weld.method == HOT_SPOT else "")]
    if design.code == DNV:
        parts += [] if weld.method == NOTCH else [f"effective range with alpha {design.alpha:g}"]
    elif weld.method != NOTCH:
        shear = "principal stress within 60 degrees" if weld.principal_stress else f"shear {design.shear.name}"
        parts += [shear, f"along the weld {design.parallel.name}"]
    if design.is_constant:
        parts.append(f"constant amplitude for {result.problem.repeats[0]:g} cycles")
    else:
        parts.append("variable amplitude")
    if any(stage.is_random for stage in result.problem.programme):
        parts.append(f"estimator {design.estimator}")
    parts += [
        f"allowable damage {design.allowable_damage:g}",
        f"thickness exponent {design.exponent_of(design.normal):g}",
    ]
    for key in ("partial_factor", "load_factor", "mm_per_unit", "mpa_per_unit"):
        if getattr(weld, key) != 1:
            parts.append(f"{key.replace('_', ' ') if 'factor' in key else key} {getattr(weld, key):g}")
    return ", ".join(parts + (["stress-relieved"] if weld.stress_relieved else []))


def station_data(result: WeldResult, station: int) -> dict[str, Any]:
    """Describe one station. What could not be evaluated is None."""
    toe, results, fields = result.stress.toe, result.stress.results, result.fields
    skin, cell, node = toe.panels.skin, toe.stations.cells[station], toe.nodes[station]
    is_known, nesf = not np.isnan(fields["nesf"][station]), float(fields["nesf"][station])
    distances = result.stress.distances[station]
    values = {
        "nesf": nesf,
        "safety_factor": min(1 / max(nesf, 1e-300), CAPS["safety_factor"]),
        "damage": min(float(fields["damage"][station]), CAPS["damage"]),
        "life": min(float(result.life(fields["damage"][station])), CAPS["life"]),
        **{key: float(fields[key][station]) for key in ("stress_range", "normal_range", "shear_range")},
        "stress": "effective"
        if result.design.code == DNV
        else _STRESSES[int(np.nan_to_num(fields["governing"][station]))],
        "comparison_value": float(fields["comparison_value"][station]) if result.design.code == IIW else None,
    }
    return {
        "line": int(toe.lines[station]),
        **{name: own[node : node + 1].tolist()[0] for name, own in results.mesh.labels().items()},
        "position": results.mesh.points[node].tolist(),
        "side": int(results.mesh.element_ids[results.sites.elements[skin.elements[cell]]]),
        "face": _FACES[int(skin.faces[cell])],
        "thickness": None if np.isnan(thickness := float(result.stress.thickness[station])) else thickness,
        "read_out": distances[np.isfinite(distances)].tolist(),
    } | {key: value if is_known else None for key, value in values.items()}


def line_data(result: WeldResult, line: WeldLine) -> dict[str, Any]:
    """Describe a line by its most utilised station, with the greatest damage of any."""
    data = station_data(result, line.station)
    if data["nesf"] is not None:
        data |= {"damage": min(line.damage, CAPS["damage"]), "life": min(float(result.life(line.damage)), CAPS["life"])}
    length = result.stress.toe.lengths[line.number]
    return data | {"length": length, "least_class": line.least_class, "fully_evaluated": line.is_whole}


def weld_tables(findings: Findings, stated: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """Add what was found to the job's own table of each weld."""
    return [
        table
        | {
            "code": result.design.title,
            "edition": result.design.edition,
            "class": result.design.normal.name,
            "allowable_damage": result.design.allowable_damage,
            "thickness_exponent": result.design.exponent_of(result.design.normal),
            "amplitude": "constant" if result.design.is_constant else "variable",
            "repeats": result.problem.repeats,
            "life_unit": findings.life_unit,
            "evaluated_nodes": int(np.count_nonzero(~np.isnan(result.fields["nesf"][result.governing]))),
            "unevaluated_nodes": len(result.unevaluated),
            "rows": [line_data(result, line) for line in result.lines],
        }
        for table, result in zip(stated, findings.welds.values(), strict=True)
    ]


def station_row(data: dict[str, Any], unit: str) -> dict[str, str]:
    """Round a station or a line for print, always to the safe side."""
    node = ".".join(str(data[key]) for key in ("instance", "node_id") if data.get(key) not in (None, ""))
    row = {"line": str(data["line"]), "node": node, "side": f"element {data['side']} {data['face'] or ''}".strip()}
    row["t"] = "-" if data["thickness"] is None else f"{data['thickness']:.3g}"
    titles = "range (MPa)", "of", "utilisation", "damage", f"life ({unit})"
    cells = ["-"] * len(titles)
    if data["nesf"] is not None:
        cells = [f"{data['stress_range']:#.4g}".rstrip("."), data["stress"], printed("nesf", data["nesf"])]
        cells[1] += ", CV 0.5" if data["comparison_value"] == 0.5 else ""
        cells += [
            printed("damage", data["damage"]),
            printed("life", data["life"]),
        ]
    row |= dict(zip(titles, cells, strict=True))
    if "least_class" in data:
        row["least class"] = data["least_class"] or ("-" if data["fully_evaluated"] else "incomplete")
    return row


def rows_by_method(findings: Findings) -> dict[str, list[dict[str, str]]]:
    """Give a table for each group of welds that share their method and code."""
    groups: dict[str, list[dict[str, str]]] = {}
    for name, result in findings.welds.items():
        rows = [{"weld": name} | station_row(line_data(result, line), findings.life_unit) for line in result.lines]
        groups.setdefault(weld_method_text(result), []).extend(rows)
    return groups


def weld_lines(findings: Findings) -> list[str]:
    lines = []
    for method, rows in rows_by_method(findings).items():
        title = textwrap.wrap(f"Welds by {method}", 110, subsequent_indent="  ", break_on_hyphens=False)
        lines += ["", *title, text_table(rows, left=1)]
    worst = max(findings.welds, key=lambda name: np.nanmax(findings.welds[name].fields["nesf"]), default=None)
    if worst and (events := event_table(findings, worst, _SPOTS_SHOWN)):
        lines += ["", f"Damage at the hot spots of {worst}, by block:", text_table(events, left=1)]
    return lines


def write_weld_table(findings: Findings, path: Path) -> None:
    rows = []
    for name, result in findings.welds.items():
        design = result.design
        for line in result.lines:
            data = line_data(result, line)
            row = {"weld": name, "line": data.pop("line"), "code": design.title, "class": design.normal.name}
            row |= {"method": result.weld.method} | dict(zip("xyz", data.pop("position"), strict=True))
            data["read_out"] = " ".join(f"{own:.4g}" for own in data["read_out"])
            rows.append(row | data | {"allowable_damage": design.allowable_damage, "life_unit": findings.life_unit})
    write_rows(path, [list(rows[0]), *(["" if own is None else own for own in row.values()] for row in rows)])


def worst_of_welds(findings: Findings) -> tuple[Evaluation, Ints]:
    """Give the worst that any weld has at each node, and the hot spots of all."""
    fields = {key: np.full(len(findings.mesh.points), np.nan) for key in ("nesf", "damage", "life")}
    for result in findings.welds.values():
        for key, values in fields.items():
            (np.fmin if key == "life" else np.fmax)(values, getattr(result.evaluation, key), out=values)
    spots = np.unique(np.concatenate([result.hot_spots for result in findings.welds.values()]))
    spots = spots[np.argsort(-fields["nesf"][spots], kind="stable")]
    return evaluation_of(fields), spots[fields["nesf"][spots] >= LOWEST * fields["nesf"][spots[0]]][:MOST]
