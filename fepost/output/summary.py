"""What was done and the worst nodes, as plain data for programs and as text for people."""

from typing import Any

import numpy as np

from fepost.analysis.findings import Findings
from fepost.analysis.job import Analysis
from fepost.analysis.job_file import job_table
from fepost.loading.block import frame_numbers
from fepost.output.fields import CAPS, LIFE_UNIT, capped_fields
from fepost.output.text_table import rounded_down, text_table
from fepost.version import FORMAT_VERSION, __version__

WORST_NODES = 5


def summary(findings: Findings) -> dict[str, Any]:
    job = job_table(findings.job)
    block = {**job["block"][0], "frames": list(frame_numbers(findings.job.blocks[0].frames or ()))}
    return {
        "format_version": FORMAT_VERSION,
        "fepost_version": __version__,
        "results": job["results"],
        "output": job.get("output"),
        "nodes": len(findings.mesh.points),
        "elements": len(findings.mesh.types),
        "blocks": [block],
        "analyses": [
            {**table, **_outcome(findings, analysis)}
            for table, analysis in zip(job["analysis"], findings.job.analyses, strict=True)
        ],
        "warnings": list(findings.warnings),
    }


def _outcome(findings: Findings, analysis: Analysis) -> dict[str, Any]:
    fields = capped_fields(findings.evaluations[analysis.name])
    for other in findings.job.analyses if analysis.averaging else ():
        same = all(
            getattr(other, key) == getattr(analysis, key)
            for key in ("criterion", "rule", "options", "sets", "surface_only")
        )
        if same and other.averaging is None:
            fields["local_nesf"] = findings.evaluations[other.name].nesf
    evaluated = int(np.count_nonzero(~np.isnan(fields["nesf"])))
    worst = np.argsort(-fields["nesf"], kind="stable")[: min(WORST_NODES, evaluated)]
    mesh = findings.mesh
    fields = {"position": mesh.points} | fields
    return {
        "life_unit": LIFE_UNIT if "life" in fields else None,
        "evaluated_nodes": evaluated,
        "nodes_above_1": int(np.count_nonzero(fields["nesf"] > 1)),
        "worst": [
            {name: labels[node : node + 1].tolist()[0] for name, labels in mesh.labels().items()}
            | {name: None if np.isnan(values[node]).any() else values[node].tolist() for name, values in fields.items()}
            for node in worst
        ],
    }


def summary_text(findings: Findings) -> str:
    data = summary(findings)
    dimension = findings.mesh.dimensions().max(initial=0)
    noun = "nodes" if dimension else "labels"
    model = f"{data['nodes']} nodes, {data['elements']} elements" if dimension else f"{data['nodes']} labels, no mesh"
    lines = [f"Model:  {model}", f"Cycle:  {_cycle(findings)}"]
    for analysis, outcome in zip(findings.job.analyses, data["analyses"], strict=True):
        method = [analysis.criterion, *(f"{key} = {value}" for key, value in analysis.options.items())]
        if analysis.averaging:
            method.append(
                f"averaged over a {'circle' if dimension == 2 else 'ball'} of radius {analysis.averaging.radius:g}"
            )
        else:
            method.append("local")
        method += [f"in {', '.join(analysis.sets)}"] * bool(analysis.sets) + ["surface only"] * analysis.surface_only
        above = f"NESF is above 1 at {outcome['nodes_above_1'] or 'none'} of {outcome['evaluated_nodes']} {noun}."
        lines += ["", f"{analysis.name} ({', '.join(method)})", text_table([_row(n) for n in outcome["worst"]]), above]
    missing = [key for key in ("knee_cycles", "slope") if getattr(findings.job.material, key) is None]
    if missing:
        lines += ["", f"For damage and life, add {' and '.join(missing)} to the material."]
    return "\n".join(lines)


def _cycle(findings: Findings) -> str:
    block = job_table(findings.job)["block"][0]
    text = f"frame{'' if block['frames'].isdigit() else 's'} {block['frames']}"
    if "ratio" in block:
        text += f" as the peak, at R = {block['ratio']:g}"
    if block["with_zero"]:
        text += " and the unloaded state"
    return text + (
        f", applied {block['repeats']:g} times"
        if "repeats" in block
        else ", against each material's fatigue limit"
        if findings.job.regions
        else ", against the fatigue limit"
    )


def _row(node: dict[str, Any]) -> dict[str, str]:
    """The safety factor and the life are rounded down, so that print never flatters a part."""
    row = {
        key.removesuffix("_id"): str(node[key]) for key in ("instance", "element_id", "point", "node_id") if key in node
    }
    if node["position"]:
        tiny = 1e-9 * max(map(abs, node["position"]))
        row |= {axis: f"{x if abs(x) > tiny else 0:.5g}" for axis, x in zip("xyz", node["position"], strict=True)}
    row["NESF"] = f"{node['nesf']:#.4g}"
    if "local_nesf" in node:
        row["local"] = f"{node['local_nesf']:#.4g}"
    row["safety factor"] = ">" * (node["safety_factor"] >= CAPS["safety_factor"]) + rounded_down(
        node["safety_factor"], 4
    )
    if "life" in node:
        row["damage"] = f"{node['damage']:.3g}"
        row[f"life ({LIFE_UNIT})"] = ">" * (node["life"] >= CAPS["life"]) + rounded_down(node["life"], 3)
    if "plane_normal" in node:
        row["plane normal"] = (
            " ".join(f"{round(c, 3) + 0.0:6.3f}" for c in node["plane_normal"] or ()) or "axes unknown"
        )
    return row
