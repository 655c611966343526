"""fepost point"""

import json
import re
from argparse import ArgumentParser, Namespace
from copy import copy
from dataclasses import replace
from pathlib import Path

from fepost.cli.jobs import define_job_flags, job_of
from fepost.errors import InputError, one_of
from fepost.files.paths import as_path

SUMMARY = "show why a node has its value: its history, planes, shear path, blocks, spectrum and S-N diagram"


def define(parser: ArgumentParser) -> None:
    parser.usage = "fepost point (JOB.toml | RESULTS... --material FILE [options]) [--node LABEL]"
    add = parser.add_argument
    add("--node", metavar="LABEL", help="the solver's label, such as 81 or BOLT-1.81 (default: the worst node)")
    add("--instance", metavar="NAME", help="the node's instance, in an assembly")
    add("--analysis", metavar="NAME", help="an analysis or a weld (default: the job's first)")
    add("-o", "--output", metavar="FILE", help="a .png, .svg or .pdf file (default: node_LABEL.png here)")
    add("--history", metavar="FILE", help="also write the node's stress history to a .csv file")
    add("--matrix", metavar="FILE", help="also write the rainflow matrix of its critical plane to a .csv file")
    add("--json", action="store_true", help="print JSON")
    define_job_flags(parser)


def execute(options: Namespace) -> None:
    import numpy as np

    from fepost.analysis.explain import explain
    from fepost.analysis.findings import Findings
    from fepost.analysis.run import run_job
    from fepost.cli.terminal import print_warnings, showing_progress
    from fepost.cli.weld_point import explain_weld
    from fepost.job.job import without_outputs
    from fepost.output.factors import factor_rows
    from fepost.output.figures import check_picture, save_figure
    from fepost.output.loading_text import loading_lines
    from fepost.output.point_tables import write_history, write_matrix
    from fepost.output.registry import check_table
    from fepost.output.summary import method_text, node_row, summary
    from fepost.output.text_table import text_table
    from fepost.output.vibration import random_rows
    from fepost.view.point import point_figure

    job, source = job_of(options)
    analyses = {analysis.name: analysis for analysis in job.analyses}
    names = [*analyses, *(weld.name for weld in job.welds)]
    name = one_of("analysis", options.analysis or names[0], names)
    output = as_path("--output", options.output) if options.output else None
    check_picture(output or Path("node.png"))
    writers = {"--history": (options.history, write_history), "--matrix": (options.matrix, write_matrix)}
    tables = [(as_path(flag, given), write) for flag, (given, write) in writers.items() if given is not None]
    for place, (path, _) in enumerate(tables):
        check_table(path, job, [other for other, _ in tables[:place]])
    if options.history is not None and any(block.psd is not None for block in job.blocks):
        raise InputError("a psd has no history for --history to write. Leave it out; --json gives the stress's PSD.")
    node = None if options.node is None else _label(options.node, options.instance)
    if name not in analyses:
        explain_weld(job, source, name, node, output, options)
        return
    with showing_progress() as stages:
        analysis = copy(analyses[name])
        vars(analysis).update(weakest_link=None, _without_criterion=None)  # one node has no integral
        welds = job.welds if any(exclusion.welds for exclusion in analysis.exclude) else ()
        job = replace(without_outputs(job), analyses=[analysis], welds=welds, check=None)
        findings = run_job(Findings, job, stages, source, node=node)
        stages("drawing")
        point = explain(findings, name, row := int(findings.analyses[name].hot_spots[0]))
        save_figure(point_figure(point), output := output or Path(f"node_{findings.mesh.node_ids[row]}.png"))
        for path, write in tables:
            write(point, path)
    whole = summary(findings)
    outcome = whole["analyses"][0]
    if options.json:
        blocks = [
            {"history": h.tolist(), "spectrum": s.tolist()} for h, s in zip(point.histories, point.spectra, strict=True)
        ]
        for block, psd in point.psds.items():
            blocks[block] |= {"history": [], "psd": np.column_stack([psd.excitation.lines[0], psd.densities]).tolist()}
        data = {"analysis": name, **outcome["hot_spots"][0], "life_unit": outcome["life_unit"], "blocks": blocks}
        data["transition"] = point.transition.tolist()
        data |= {"picture": str(output.absolute()), "warnings": whole["warnings"], "notices": whole["notices"]}
        print(json.dumps(data, allow_nan=False))
    else:
        print(*loading_lines(findings), f"\n{name} ({method_text(findings, findings.job.analyses[0])})", sep="\n")
        print(f"{text_table([node_row(outcome['hot_spots'][0], outcome['life_unit'])])}")
        if shaken := random_rows(findings, name, 1):
            print(f"\n{text_table(shaken, left=1)}")
        if factors := factor_rows(findings, name)[:1]:
            print(f"\n{text_table(factors, left=1)}")
        print(f"\nWrote {' and '.join(map(str, [output, *(path for path, _ in tables)]))}")
    print_warnings(findings.notices)


def _label(text: str, instance: str | None) -> tuple[int, str | None]:
    named, _, label = text.strip().rpartition(".")
    if not re.fullmatch(r"-?[0-9]{1,18}", label):
        raise InputError(f'--node must be a label such as 81 or BOLT-1.81, not "{text}".')
    return int(label), named or instance
