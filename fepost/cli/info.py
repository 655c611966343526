"""fepost info"""

import json
from argparse import ArgumentParser, Namespace

SUMMARY = "show the nodes, elements, frames and stress range of a result file"


def define(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="RESULTS", help="CalculiX .frd files on one mesh")
    parser.add_argument("--json", action="store_true", help="print JSON")


def execute(options: Namespace) -> None:
    from fepost.cli.terminal import print_warnings, showing_progress
    from fepost.output.contents import contents, contents_text
    from fepost.readers.table import read_files, result_files

    with showing_progress() as stages:
        stages("reading")
        results = read_files(result_files(options.files))
    print(json.dumps(contents(results), indent=2, allow_nan=False) if options.json else contents_text(results))
    print_warnings(results.warnings)
