"""fepost run"""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from fepost.cli.jobs import define_job_flags, is_job_file, job_of
from fepost.files.inputs import noting_inputs
from fepost.files.paths import as_path, unpacked_name

SUMMARY = "evaluate fatigue at every node, print the worst, and write a VTU or CSV file"


def define(parser: ArgumentParser) -> None:
    parser.usage = "fepost run RESULTS... --material FILE [options]\n       fepost run JOB.toml [options]"
    parser.epilog = "example:\n  fepost run shaft.frd --material steel.toml --frames 2 --ratio -1 --radius 0.2"
    define_job_flags(parser)
    add = parser.add_argument
    add(
        "-o",
        "--output",
        action="append",
        metavar="FILE",
        help="a .vtu, .csv or .frd file; may be repeated (default: NAME_fatigue.vtu here, or beside the job file)",
    )
    add("--report", metavar="FILE", help="also write a self-contained .html report")
    add("--events", metavar="FILE", help="also write the damage by block and hot spot to a .csv file")
    add("--weld-table", metavar="FILE", help="also write a row for each weld to a .csv file")
    add("--camera", metavar="SIDE", help="the side from which pictures show the part: z, x-y+z, 1,-2,1 or --camera=-z")
    add("--resume", action="store_true", help="go on from the chunks that an interrupted run has finished")
    add("--json", action="store_true", help="print the summary as JSON")


def execute(options: Namespace) -> int:
    from fepost.assessment import assess
    from fepost.cli.ahead import compiling_ahead
    from fepost.cli.terminal import print_warnings, showing_progress
    from fepost.output.summary import summary, summary_text
    from fepost.readers.registry import result_files

    first = as_path("RESULTS", options.files[0])
    with noting_inputs() as inputs:  # the job and material files too
        job, source = job_of(options)
    name = f"{unpacked_name(result_files(first)[0]).stem}_fatigue.vtu"
    outputs = [as_path("--output", own) for own in dict.fromkeys(options.output or ())]
    if outputs:
        job = replace(job, output=outputs[0])
    if options.report is not None:
        job = replace(job, report=as_path("--report", options.report))
    if options.events is not None:
        job = replace(job, events=as_path("--events", options.events))
    if options.weld_table is not None:
        job = replace(job, weld_table=as_path("--weld-table", options.weld_table))
    if options.camera is not None:
        job = replace(job, camera=options.camera)
    default = first.with_name(name) if is_job_file(options) else Path(name)
    with showing_progress() as stages, noting_inputs(inputs), compiling_ahead(job):
        assessment = assess(job, stages, source, default, options.resume, outputs[1:])
    if options.json:
        print(json.dumps(summary(assessment), indent=2, allow_nan=False))
    else:
        written = filter(None, [assessment.job.output, *outputs[1:], job.events, job.weld_table, job.report])
        print(f"{summary_text(assessment)}\n\nWrote {' and '.join(map(str, written))}")
    print_warnings(assessment.notices)
    return int(job.check is not None and not assessment.verdict.passed)
