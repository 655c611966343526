"""What was done and the worst nodes, as plain data for programs and as text for people."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from fepost.analysis.envelope import governing_cases
from fepost.analysis.findings import Findings
from fepost.job.job import Analysis
from fepost.job.writing import job_table
from fepost.loading.programme import life_unit
from fepost.output.averaging_text import averaging_text
from fepost.output.events import driver_lines, event_shares, event_table
from fepost.output.factors import factor_rows
from fepost.output.fields import CAPS, capped_fields
from fepost.output.loading_text import loading_lines
from fepost.output.material_text import material_label, material_lines
from fepost.output.notices import notice_tables
from fepost.output.part_text import failure_lines, failure_table, variation_lines
from fepost.output.rounding import printed
from fepost.output.text_table import text_table
from fepost.output.verdict import verdict_of
from fepost.output.vibration import random_rows
from fepost.output.welds import weld_lines, weld_tables
from fepost.solvers.evaluation import ranking
from fepost.version import FORMAT_VERSION, __version__

WORST_NODES, _SHORTER = 5, 1.01


def summary(findings: Findings) -> dict[str, Any]:
    job = _without_infinities(job_table(findings.job))
    blocks = zip(job["block"], findings.programme, strict=True)
    return {
        "format_version": FORMAT_VERSION,
        "fepost_version": __version__,
        "results": job["results"],
        "output": job.get("output"),
        "nodes": len(findings.mesh.points),
        "elements": len(findings.mesh.types),
        "material": job.get("material"),
        "regions": job.get("region", []),
        "blocks": [
            {**table, "frames": list(stage.chosen), "samples": 0 if stage.is_random else len(stage.weights.frames)}
            | ({"input_rms": stage.excitation.input_rms.tolist()} if stage.excitation and stage.is_random else {})
            for table, stage in blocks
        ],
        "analyses": [
            {**table, **_outcome(findings, analysis)}
            for table, analysis in zip(job.get("analysis", []), findings.job.analyses, strict=True)
        ],
        **({"welds": weld_tables(findings, job["weld"])} if findings.welds else {}),
        "warnings": list(findings.warnings),
        "notices": notice_tables(findings.notices, findings.job.check),
    } | ({"check": job["check"] | asdict(verdict_of(findings))} if findings.job.check else {})


def _without_infinities(value: Any) -> Any:
    """JSON has none."""
    if isinstance(value, dict):
        return {key: _without_infinities(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_infinities(item) for item in value]
    return "inf" if value == math.inf else value


def _outcome(findings: Findings, analysis: Analysis) -> dict[str, Any]:
    fields = capped_fields(findings.evaluations[analysis.name])
    for other in findings.job.analyses if analysis.averaging else ():
        same = all(
            getattr(other, key) == getattr(analysis, key)
            for key in ("criterion", "rule", "options", "sets", "surface_only", "exclude")
        )
        if same and other.averaging is None and findings.analyses[analysis.name].has_nesf:
            fields["local_nesf"] = findings.evaluations[other.name].nesf
    evaluated = int(np.count_nonzero(~np.isnan(ranking(fields))))
    worst = np.argsort(-ranking(fields), kind="stable")[: min(WORST_NODES, evaluated)]
    mesh, result, shares = findings.mesh, findings.analyses[analysis.name], event_shares(findings, analysis.name)
    fields = {"position": mesh.points} | fields

    def described(node: int) -> dict[str, Any]:
        labels = {name: own[node : node + 1].tolist()[0] for name, own in mesh.labels().items()}
        values = {name: None if np.isnan(own[node]).any() else own[node].tolist() for name, own in fields.items()}
        if findings.job.regions:
            region = int(findings.analyses[analysis.name].regions[node])
            values |= {"region": region or None, "material": material_label(findings.job, region)}
        return labels | values

    return {
        "life_unit": findings.life_unit if "life" in fields else None,
        "radii": [size._asdict() for size in findings.analyses[analysis.name].radii],
        "evaluated_nodes": evaluated,
        "nodes_above_1": int(np.count_nonzero(ranking(fields) > 1)),
        "unevaluated_nodes": len(findings.analyses[analysis.name].unevaluated),
        "worst": [described(node) for node in worst],
        **({"part_failure": failure} if (failure := failure_table(findings, analysis.name)) else {}),
        "hot_spots": [
            described(node)
            | {"events": {name: float(own[spot]) for name, own in shares.items()}, "channels": result.drivers[spot]}
            | ({"cases": cases} if (cases := governing_cases(findings, analysis.name, node)) else {})
            for spot, node in enumerate(result.hot_spots)
        ],
    }


def model_text(findings: Findings) -> str:
    mesh = findings.mesh
    return (
        f"{len(mesh.points)} labels, no mesh"
        if mesh.table_labels
        else f"{len(mesh.points)} nodes, {len(mesh.types)} elements"
    )


def method_text(findings: Findings, analysis: Analysis) -> str:
    result = findings.analyses[analysis.name]
    rule, has_life = result.problem.methods[0].rule, result.evaluation.life is not None
    method = [analysis.criterion if rule.uses_criterion else "no criterion"]
    if analysis.rule != "miner" or (has_life and life_unit(findings.programme) != "cycles"):
        method.append(f"rule = {analysis.rule}")
    method += option_texts(analysis.options)
    method += [averaging_text(findings, analysis)] + ([f"in {', '.join(analysis.sets)}"] if analysis.sets else [])
    method += [f"without {exclusion}" for exclusion in analysis.exclude]
    return ", ".join(method + (["surface only"] if analysis.surface_only else []))


def above_1_text(findings: Findings, analysis: str, outcome: dict[str, Any], noun: str) -> str:
    where = f"above 1 at {outcome['nodes_above_1'] or 'none'} of {outcome['evaluated_nodes']} {noun}."
    if findings.analyses[analysis].has_nesf:
        return f"NESF is {where}{_shortest_life_text(findings, analysis)}"
    return f"Damage is {where} Elastic-plastic results cannot be scaled, so they have no NESF, and rank by damage."


def _shortest_life_text(findings: Findings, analysis: str) -> str:
    """Nodes rank by NESF. Where the S-N curve bends, another node may have the shortest life."""
    result = findings.analyses[analysis]
    if (life := result.evaluation.life) is None or np.isnan(life).all():
        return ""
    node = int(np.argmax(life == np.nanmin(life)))
    if min(life[result.hot_spots[0]], CAPS["life"]) <= _SHORTER * life[node]:
        return ""
    place = findings.mesh.node_name(node)
    return (
        f" The shortest life is not at the highest NESF, but at {place}: {printed('life', life[node])} "
        f"{findings.life_unit}."
    )


def summary_text(findings: Findings) -> str:
    data = summary(findings)
    noun = "labels" if findings.mesh.table_labels else "nodes"
    lines = [f"Model:  {model_text(findings)}", *loading_lines(findings), *material_lines(findings.job)]
    lines += variation_lines(findings.job)
    for analysis, outcome in zip(findings.job.analyses, data["analyses"], strict=True):
        above = above_1_text(findings, analysis.name, outcome, noun)
        table = text_table([node_row(node, outcome["life_unit"]) for node in outcome["worst"]])
        events = event_table(findings, analysis.name, WORST_NODES)
        lines += ["", f"{analysis.name} ({method_text(findings, analysis)})", table, above]
        if not events:
            lines += _share_lines(outcome["worst"][0], findings.block_names)
        lines += failure_lines(findings, analysis.name)
        if shaken := random_rows(findings, analysis.name, WORST_NODES):
            lines += ["", "Under the PSD:", text_table(shaken, left=1)]
        if factors := factor_rows(findings, analysis.name, WORST_NODES):
            lines += ["", "The strength at the hot spots, at the knee:", text_table(factors, left=1)]
        if events:
            lines += ["", "Damage at the hot spots, by block:", text_table(events, left=1)]
        if drivers := driver_lines(findings, analysis.name, WORST_NODES):
            lines += ["", "Without a channel, the NESF falls by:", *(f"  {line}" for line in drivers)]
        if cases := case_lines(findings, analysis.name, outcome)[:WORST_NODES]:
            lines += ["", "The load cases that govern:", *(f"  {line}" for line in cases)]
    lines += weld_lines(findings)
    for name in findings.welds:
        if shaken := random_rows(findings, name, 1):
            lines += ["", f"{name}, under the PSD:", text_table(shaken, left=1)]
    missing = [key for key in ("knee_cycles", "slope") if getattr(findings.job.material, key, 1) is None]
    with_life = [result.problem.methods[0].criterion.has_life for result in findings.analyses.values()]
    if any(could and not outcome["life_unit"] for could, outcome in zip(with_life, data["analyses"], strict=True)):
        lines += ["", f"For damage and life, add {' and '.join(missing)} to the material."]
    if check := data.get("check"):
        lines += [
            "",
            f"Check {'passed' if check['passed'] else 'FAILED'}:",
            *(f"  {reason}" for reason in check["reasons"]),
        ]
    return "\n".join(lines)


def case_lines(findings: Findings, analysis: str, outcome: dict[str, Any]) -> list[str]:
    """Say, for each hot spot, which cases of each envelope govern it."""
    return [
        f"{findings.mesh.node_name(node)}{f', block {block}' if len(findings.programme) > 1 else ''}: "
        f"{' and '.join(pair)}"
        for node, spot in zip(findings.analyses[analysis].hot_spots, outcome["hot_spots"], strict=True)
        for block, pair in spot.get("cases", {}).items()
    ]


def option_texts(options: Mapping[str, object]) -> list[str]:
    return [f"{key} = {_shown(value)}" for key, value in options.items()]


def _shown(value: object) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        is_table = len(value) and (np.ndim(value) > 1 or isinstance(value[0], dict))
        return f"a table of {len(value)} rows" if is_table else " ".join(map(str, value))
    return str(value)


def _share_lines(node: dict[str, Any], names: list[str]) -> list[str]:
    change = node.get("transition_share", 0.0)
    of_blocks = {name: (1 - change) * node.get(f"block{number}_share", 0.0) for number, name in enumerate(names, 1)}
    shares = [
        f"{name}: {share:.1%}" for name, share in (of_blocks | {"the change between them": change}).items() if share
    ]
    if not shares:
        return []
    plane = " on its worst plane" if "plane_normal" in node else ""
    return [f"Damage at the worst node{plane}, by block: {', '.join(shares)}."]


def node_row(node: dict[str, Any], unit: str | None) -> dict[str, str]:
    """Give the cells of one node in a table."""
    row = {
        key.removesuffix("_id"): str(node[key]) for key in ("instance", "element_id", "point", "node_id") if key in node
    }
    if node["position"]:
        tiny = 1e-9 * max(map(abs, node["position"]))
        row |= {axis: f"{x if abs(x) > tiny else 0:.6g}" for axis, x in zip("xyz", node["position"], strict=True)}
    if node["nesf"] is not None:
        row["NESF"] = printed("nesf", node["nesf"])
        if "local_nesf" in node:
            row["local"] = printed("nesf", node["local_nesf"])
        row["safety factor"] = printed("safety_factor", node["safety_factor"])
    if "life" in node:
        row |= {"damage": printed("damage", node["damage"]), f"life ({unit})": printed("life", node["life"])}
    if "strain_amplitude" in node:
        row |= {"strain amp.": f"{node['strain_amplitude']:.3%}", "plastic": f"{node['plastic_strain_amplitude']:.3%}"}
        mean, peak = node["true_mean_stress"], node["true_peak_stress"]
        row |= {"true mean": f"{mean if abs(mean) > 1e-4 * abs(peak) else 0:.4g}", "true peak": f"{peak:.4g}"}
    if "plane_normal" in node:
        row["plane normal"] = (
            " ".join(f"{round(c, 3) + 0.0:6.3f}" for c in node["plane_normal"] or ()) or "axes unknown"
        )
    if "material" in node:
        row["material"] = node["material"]
    return row
