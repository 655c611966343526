"""The damage by block and hot spot, and the channels that drive each hot spot."""

from pathlib import Path

import numpy as np

from fepost.analysis.findings import Findings
from fepost.arrays import Floats
from fepost.output.csv_table import write_rows
from fepost.output.fields import CAPS
from fepost.output.rounding import printed

_CHANGE = "change between blocks"
_NOTABLE, _MOST_CHANNELS = 0.01, 4


def event_shares(findings: Findings, analysis: str) -> dict[str, Floats]:
    """Give each block's share of the damage at each hot spot, by its name. There are none without a damage."""
    result = findings.outcomes[analysis]
    evaluation, spots = result.evaluation, result.hot_spots
    if evaluation.damage is None or (evaluation.block_share is None and len(findings.job.blocks) > 1):
        return {}
    shares = (
        (evaluation.damage[spots, np.newaxis] > 0) if evaluation.block_share is None else evaluation.block_share[spots]
    )
    change = np.zeros(len(spots)) if evaluation.transition_share is None else evaluation.transition_share[spots]
    found = dict(zip(findings.block_names, shares.T * (1 - change), strict=True))
    return found | ({_CHANGE: change} if change.any() else {})


def event_table(findings: Findings, analysis: str, most_spots: int | None = None) -> list[dict[str, str]]:
    """Give a row of text for each block and one for the whole damage, if there are several."""
    shares, result = event_shares(findings, analysis), findings.outcomes[analysis]
    if len(shares) < 2 or result.evaluation.damage is None:
        return []
    spots = result.hot_spots[:most_spots]
    rows = {name: [f"{share:.1%}" for share in own] for name, own in shares.items()}
    rows["damage of all"] = [printed("damage", damage) for damage in result.evaluation.damage[spots]]
    places = [findings.mesh.node_name(node) for node in spots]
    return [{"block": name} | dict(zip(places, cells, strict=False)) for name, cells in rows.items()]


def driver_lines(findings: Findings, analysis: str, most_spots: int | None = None) -> list[str]:
    result, lines = findings.analyses[analysis], []
    for node, falls in zip(result.hot_spots[:most_spots], result.drivers, strict=False):
        if falls:
            named = [f"{name} {fall:.0%}" for name, fall in falls.items() if fall >= _NOTABLE][:_MOST_CHANNELS]
            lines.append(f"{findings.mesh.node_name(node)}: {', '.join(named) or 'under 1% for each'}")
    return lines


def write_events(findings: Findings, path: Path) -> None:
    """Write a row for each block and for each channel, at each hot spot of each analysis."""
    labels = findings.mesh.labels()
    rows: list[list[object]] = [["analysis", "hot_spot", *labels, "block", "damage", "share", "channel", "nesf_fall"]]
    for analysis, result in findings.outcomes.items():
        shares, damage = event_shares(findings, analysis), result.evaluation.damage
        for spot, node in enumerate(result.hot_spots):
            place = [analysis, spot + 1, *(own[node : node + 1].tolist()[0] for own in labels.values())]
            whole = 0.0 if damage is None else min(float(damage[node]), CAPS["damage"])
            rows += [[*place, name, whole * float(own[spot]), float(own[spot]), "", ""] for name, own in shares.items()]
            falls = findings.analyses[analysis].drivers[spot] if analysis in findings.analyses else {}
            rows += [[*place, "", "", "", name, fall] for name, fall in falls.items()]
    write_rows(path, rows)
