"""fepost info"""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from fepost.cli.reading import define_read_flags, read_options
from fepost.errors import InputError

SUMMARY = "show the nodes, elements, sets, frames and modes of a result file, or the channels of a load file"


def define(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="RESULTS", help="result files on one mesh")
    parser.add_argument("--json", action="store_true", help="print JSON")
    define_read_flags(parser)


def execute(options: Namespace) -> None:
    from fepost.cli.terminal import print_warnings, showing_progress
    from fepost.output.contents import contents, contents_text
    from fepost.output.load_contents import load_contents_text
    from fepost.readers.registry import read_until_fault, result_files
    from fepost.readers.request import ReadOptions, Request

    files = result_files(options.files)
    if len(files) == 1 and not any(read_options(options).values()) and (loads := _as_loads(files[0])):
        print(json.dumps(loads, indent=2, allow_nan=False) if options.json else load_contents_text(loads))
        return
    with showing_progress() as stages:
        stages("reading")
        request = Request(ReadOptions(**read_options(options)), dynamics=True)
        results, fault = read_until_fault(files, request)
    print(json.dumps(contents(results), indent=2, allow_nan=False) if options.json else contents_text(results))
    print_warnings(results.notices)
    if fault:
        raise InputError(f"{fault}. Solve or copy it again, or name whole frames with fepost run --frames.")


def _as_loads(path: Path) -> dict[str, Any] | None:
    """List a load file. Text counts as one only if its columns have names, and it is no table of stresses."""
    from fepost.loading.recordings import is_recording
    from fepost.loading.rpc import is_rpc
    from fepost.loading.workbook import is_workbook
    from fepost.output.load_contents import load_contents
    from fepost.readers.registry import is_results
    from fepost.readers.source import map_file

    content = map_file(path)
    if is_recording(content) or is_workbook(content) or is_rpc(content):
        return load_contents(path)
    try:
        found = None if is_results(content) else load_contents(path)
    except InputError:
        return None
    return found if found and all(own["name"] for own in found["channels"]) else None
