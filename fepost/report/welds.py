"""The report's part on welds."""

from typing import Any

import numpy as np

from fepost.analysis.findings import Findings
from fepost.output.events import event_table
from fepost.output.figures import embedded
from fepost.output.welds import rows_by_method

_LEAST_FIGURES, _MOST_FIGURES = 3, 12
_NEARLY = 0.8


def weld_section(findings: Findings, counted: list[str]) -> dict[str, Any] | None:
    """Give the tables of all lines, and figures of the worst three and of those at 80% of their limit or more."""
    from fepost.view.weld import weld_figure

    if not findings.welds:
        return None
    lines = [(result, line) for result in findings.welds.values() for line in result.lines]
    lines = [(result, line) for result, line in lines if not np.isnan(result.fields["nesf"][line.station])]
    lines.sort(key=lambda entry: -entry[0].fields["nesf"][entry[1].station])
    required = max((findings.job.check and findings.job.check.min_safety_factor) or 1.0, 1.0)
    critical = sum(required * result.fields["nesf"][line.station] >= _NEARLY for result, line in lines)
    shown = lines[: min(max(critical, _LEAST_FIGURES), _MOST_FIGURES)]
    return {
        "tables": rows_by_method(findings),
        "not_counted": [name for name in findings.welds if name not in counted],
        "figures": [embedded(weld_figure(result, line.station)) for result, line in shown],
        "not_drawn": max(critical - len(shown), 0),
        "events": {name: event_table(findings, name) for name in dict.fromkeys(own.weld.name for own, _ in shown)},
    }
