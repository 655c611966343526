"""fepost run"""

import json
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from fepost.cli.reading import READ_FLAGS, define_read_flags, read_options
from fepost.errors import InputError
from fepost.files import as_path

if TYPE_CHECKING:
    from fepost.analysis.job import Job

SUMMARY = "evaluate fatigue at every node, print the worst, and write a VTU or CSV file"

_JOB_FLAGS = (
    "material",
    "criterion",
    "radius",
    "frames",
    "ratio",
    "with_zero",
    "repeats",
    "counting",
    "stress_scale",
    "sets",
    "surface_only",
    *READ_FLAGS,
)


def define(parser: ArgumentParser) -> None:
    parser.usage = "fepost run RESULTS... --material FILE [options]\n       fepost run JOB.toml [-o FILE] [--json]"
    parser.epilog = "example:\n  fepost run shaft.frd --material steel.toml --frames 2 --ratio -1 --radius 0.2"
    add = parser.add_argument
    add("files", nargs="+", metavar="RESULTS", help="result files on one mesh, or one job file")
    add("--material", metavar="FILE", help="a TOML file with fatigue_limit, torsion_limit, knee_cycles, slope, ...")
    add(
        "--criterion",
        action="append",
        metavar="NAME",
        help="findley (default), papuga, matake, mcdiarmid, mcdiarmid-max, max-principal, macha, dang-van, "
        "dang-van-amplitude, sines, crossland, kakuno-kawada, papadopoulos, energy, mises-haigh, pisarenko-lebedev, "
        "lebedev, idd or static; gough-pollard needs a job file. `fepost criteria` describes them. May be repeated",
    )
    add("--radius", type=float, help="also evaluate the stress averaged over a ball of this radius")
    add("--frames", metavar="LIST", help="the frames of the cycle, from 1, such as 3 or 1-12 or 1,4 (default: all)")
    add("--ratio", type=float, metavar="R", help="cycle between the one frame and R times it; -1 is fully reversed")
    add("--with-zero", action="store_true", default=None, help="add the unloaded state to the cycle")
    add("--counting", metavar="HOW", help="cycle (default) takes the frames as one cycle; rainflow counts them")
    add("--repeats", type=float, metavar="N", help="how often it is applied (default: knee_cycles; 1 with rainflow)")
    add("--stress-scale", type=float, metavar="FACTOR", help="multiply the stresses; 1e-6 turns Pa into MPa")
    add("--sets", action="append", metavar="LIST", help="evaluate only these node or element sets, such as FILLET,BORE")
    add("--surface-only", action="store_true", default=None, help="evaluate only the free surface")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="a .vtu or .csv file (default: NAME_fatigue.vtu here, or beside the job file)",
    )
    add("--json", action="store_true", help="print the summary as JSON")
    define_read_flags(parser)


def execute(options: Namespace) -> None:
    from fepost.assessment import assess
    from fepost.cli.terminal import print_warnings, showing_progress
    from fepost.output.summary import summary, summary_text
    from fepost.readers.table import result_files

    first = as_path("RESULTS", options.files[0])
    from_file = first.suffix.lower() == ".toml"
    job = _job_from_file(first, options) if from_file else _job_from_flags(first, options)
    name = f"{Path(result_files(first)[0].name.removesuffix('.gz')).stem}_fatigue.vtu"
    if options.output is not None:
        job = replace(job, output=as_path("--output", options.output))
    with showing_progress() as stages:
        assessment = assess(
            job, stages, first if from_file else options.material, first.with_name(name) if from_file else Path(name)
        )
    if options.json:
        print(json.dumps(summary(assessment), indent=2, allow_nan=False))
    else:
        print(f"{summary_text(assessment)}\n\nWrote {assessment.job.output}")
    print_warnings(assessment.warnings)


def _job_from_file(path: Path, options: Namespace) -> "Job":
    from fepost.analysis.job_file import load_job

    if len(options.files) > 1:
        raise InputError(f"{path} is a job file, which runs alone. For a material file, write --material {path}.")
    for flag in _JOB_FLAGS:
        if getattr(options, flag) is not None:
            raise InputError(f"--{flag.replace('_', '-')} does not go with a job file. Set it in {path}.")
    return load_job(path)


def _job_from_flags(first: Path, options: Namespace) -> "Job":
    from fepost.analysis.job import Analysis, Job
    from fepost.analysis.job_file import load_material
    from fepost.loading.block import Block

    if options.material is None:
        raise InputError(
            f"{first} needs a material. Add --material steel.toml: a text file with lines such as "
            "fatigue_limit = 400 and torsion_limit = 260."
        )
    averagings = [None] if options.radius is None else [None, {"radius": options.radius}]
    sets = options.sets and [name.strip() for names in options.sets for name in names.split(",")]
    criteria = dict.fromkeys(options.criterion or ["findley"])
    block = Block(
        frames=options.frames,
        ratio=options.ratio,
        with_zero=bool(options.with_zero),
        repeats=options.repeats,
        counting=options.counting,
    )
    return Job(
        results=options.files,
        material=load_material(as_path("--material", options.material)),
        blocks=[block],
        analyses=[
            Analysis(criterion, averaging=averaging, sets=sets, surface_only=bool(options.surface_only))
            for criterion in criteria
            for averaging in averagings
        ],
        **read_options(options),
        stress_scale=1.0 if options.stress_scale is None else options.stress_scale,
    )
