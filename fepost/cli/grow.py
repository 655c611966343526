"""fepost grow"""

import json
import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from fepost.files.paths import as_path

SUMMARY = "take a part through initiation to a growing crack, by solving its deck again and again with CalculiX"

_ENDS = {
    "advance": "The advance is reached",
    "cycles": "The last break within the limit of cycles is",
    "separation": "The part separates",
    "a lost pin": "It stops before separation, at the loss of a pin,",
    "arrest": "Nothing more breaks",
    "the end of the ligament": "The crack reaches the end of the ligament",
}


def define(parser: ArgumentParser) -> None:
    parser.epilog = """a job:
  material = "steel.toml"
  [growth]
  deck = "plate.inp"
  mode = "crack"          # or "rupture"
  ligament = "LIGAMENT"   # for a crack: the node set that is held on its plane
  radius = 0.2
  ratio = -1
  advance = 2.0"""
    parser.add_argument("job", metavar="JOB.toml", help="a job file with a [growth] section")
    parser.add_argument("-o", "--output", metavar="FILE", help="the .pvd file (default: JOB_growth.pvd beside the job)")
    parser.add_argument("--restart", action="store_true", help="start anew, even if there are finished stages")
    parser.add_argument("--json", action="store_true", help="print JSON")


def execute(options: Namespace) -> None:
    from fepost.cli.terminal import print_warnings, showing_progress
    from fepost.growth.job import load_growth
    from fepost.growth.march import march
    from fepost.version import FORMAT_VERSION

    job = load_growth(as_path("JOB", options.job))
    if options.output is not None:
        job = replace(job, output=as_path("--output", options.output))
    with showing_progress() as stages:
        stages("solving the first stage")
        found = march(job, options.restart, lambda line: print(line, file=sys.stderr))
    if options.json:
        data = vars(found) | {"cycles": found.cycles.tolist(), "advance": found.advance.tolist()}
        print(
            json.dumps({"format_version": FORMAT_VERSION} | data | {"output": str(found.output.absolute())}, indent=2)
        )
    else:
        print(f"{job.mode.capitalize()} by {job.criterion}, averaged over a radius of {found.radius:.4g}.")
        print(f"Initiation after {found.cycles[0]:.4g} cycles." if len(found.cycles) else "There is no initiation.")
        if found.stages:
            where = f"{found.cycles[-1]:.4g} cycles and an advance of {found.advance[-1]:.4g}"
            print(f"{_ENDS[found.stop]} after {where}, in {found.stages} stages.")
        elif found.stop == "cycles":
            print(f"No whole element breaks within {job.cycles:g} cycles.")
        print(f"\nWrote {found.output}, and the .csv and .png beside it.")
    print_warnings(found.warnings)
