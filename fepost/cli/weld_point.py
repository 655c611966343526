"""fepost point, at a weld"""

import json
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from fepost.analysis.explain_weld import station_at, weld_histories
from fepost.analysis.findings import Findings
from fepost.analysis.prepare import Label
from fepost.analysis.run import run_job
from fepost.cli.terminal import print_warnings, showing_progress
from fepost.errors import InputError
from fepost.files.paths import as_path
from fepost.job.job import Job
from fepost.output.figures import save_figure
from fepost.output.loading_text import loading_lines
from fepost.output.notices import notice_tables
from fepost.output.point_tables import write_samples
from fepost.output.text_table import text_table
from fepost.output.welds import station_data, station_row, weld_method_text
from fepost.view.weld import weld_figure


def explain_weld(
    job: Job, source: object, name: str, node: Label | None, output: Path | None, options: Namespace
) -> None:
    if options.matrix is not None:
        raise InputError(
            "--matrix is for a critical plane, which a weld lacks. Use --history, which gives its stresses."
        )
    # The other welds stay, since they bound this one's lines and read-out points.
    job = replace(
        job,
        material=None,
        analyses=(),
        regions=(),
        variations=(),
        temperature=None,
        temperature_offset=None,
        check=None,
    )
    with showing_progress() as stages:
        findings = run_job(Findings, job, stages, source)
        result = findings.welds[name]
        station = station_at(result, *(node or (None, None)))
        data, histories = station_data(result, station), weld_histories(result, station)
        stages("drawing")
        save_figure(weld_figure(result, station), output := output or Path(f"node_{data['node_id']}.png"))
    written = [output]
    if options.history is not None:
        written.append(as_path("--history", options.history))
        write_samples(written[-1], ["normal", "parallel", "shear"], findings.block_names, histories)
    if options.json:
        data |= {"life_unit": findings.life_unit, "blocks": [{"history": own.tolist()} for own in histories]}
        data |= {
            "picture": str(output.absolute()),
            "warnings": findings.warnings,
            "notices": notice_tables(findings.notices),
        }
        print(json.dumps({"analysis": name, "code": result.design.title} | data, allow_nan=False))
    else:
        print(*loading_lines(findings), f"\n{name}, by {weld_method_text(result)}", sep="\n")
        print(text_table([station_row(data, findings.life_unit)]))
        print(f"\nWrote {' and '.join(map(str, written))}")
    print_warnings(findings.notices)
