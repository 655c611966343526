"""fepost check"""

import codecs
import json
import os
from argparse import ArgumentParser, Namespace
from pathlib import Path

from fepost.errors import InputError
from fepost.files.paths import as_path, matching_files
from fepost.files.writing import check_writable

SUMMARY = "run many jobs against their limits; exit 0 if all pass, 1 if one fails, 2 if one cannot be checked"

_LIMITS = ("min_safety_factor", "max_damage", "min_life", "max_failure_probability")


def define(parser: ArgumentParser) -> None:
    parser.epilog = (
        'examples:\n  fepost check "jobs/*.toml" --junit results.xml\n  fepost check job.toml --results "runs/*.frd"'
    )
    add = parser.add_argument
    add("jobs", nargs="+", metavar="JOB.toml", help="job files, or patterns of them")
    add("--results", nargs="+", metavar="FILE", help="run the one job on each of these, in place of its own results")
    for key in _LIMITS:
        add(f"--{key.replace('_', '-')}", type=float, metavar="X", help="in place of that limit of each job's [check]")
    add("--csv", metavar="FILE", help="also write the table as CSV")
    add("--junit", metavar="FILE", help="also write JUnit XML")
    add("--json", action="store_true", help="print JSON in place of the table")
    add("--json-file", metavar="FILE", help="also write that JSON")
    add("--compare", metavar="FILE", help="the JSON of an earlier run; it may be the --json-file")
    add("--force", action="store_true", help="also run the jobs whose inputs are unchanged")
    add(
        "--cache",
        metavar="DIR",
        help="where outcomes are remembered (default: $FEPOST_CHECK_CACHE, or your cache folder)",
    )


def execute(options: Namespace) -> int:
    from fepost.batch.memory import Memory
    from fepost.batch.outcome import ERROR, FAILED, Case, outcomes_of
    from fepost.batch.tables import batch_data, batch_text, read_earlier, write_batch_csv, write_batch_json, write_junit
    from fepost.cli.terminal import print_warnings, showing_progress
    from fepost.job.check import Check

    jobs, results = _jobs(_files("JOB", options.jobs)), _files("--results", options.results or [])
    if results and len(jobs) > 1:
        raise InputError("--results goes with one job. Name only one.")
    cases = [Case(jobs[0], own) for own in results] or [Case(job) for job in jobs]
    limits = {key: getattr(options, key) for key in _LIMITS if getattr(options, key) is not None}
    Check(**limits)
    writers = {"csv": write_batch_csv, "junit": write_junit, "json_file": write_batch_json}
    outputs = {
        as_path(f"--{key}", getattr(options, key)): write for key, write in writers.items() if getattr(options, key)
    }
    compared = None if options.compare is None else as_path("--compare", options.compare)
    is_first = compared is not None and compared in outputs and not compared.exists()
    earlier = None if compared is None else {} if is_first else read_earlier(compared)
    for path in outputs:
        _check_table(path, [*jobs, *results])
    cache = options.cache or os.environ.get("FEPOST_CHECK_CACHE")
    memory = Memory(as_path("--cache", cache) if cache else None, not options.force)
    with showing_progress() as stages:
        outcomes = outcomes_of(cases, limits, memory, stages)
    data = batch_data(outcomes, earlier)
    print(json.dumps(data, indent=2, allow_nan=False) if options.json else batch_text(data))
    print_warnings(
        f"{own['name']}: {notice['text']} [{notice['code']}]" for own in outcomes for notice in own["notices"]
    )
    for path, write in outputs.items():
        write(data, path)
    return 2 if data[ERROR] else 1 if data[FAILED] else 0


def _files(name: str, patterns: list[str]) -> list[Path]:
    """Expand patterns. Beside others, one that matches nothing becomes a job that cannot be checked."""
    found = []
    for pattern in (as_path(name, own) for own in patterns):
        try:
            found += matching_files(pattern)
        except InputError:
            if len(patterns) == 1:
                raise
            found.append(pattern)
    return list(dict.fromkeys(found))


def _jobs(files: list[Path]) -> list[Path]:
    """A pattern may take in the jobs' material files."""
    from fepost.job.reading import is_material_file

    for path in files:
        if path.is_dir():
            raise InputError(f'{path} is a folder. Name the jobs in it: fepost check "{path / "*.toml"}"')
        if path.suffix.lower() == ".json":
            raise InputError(f"{path} is not a job. To write JSON to it, use --json-file {path}.")
    return [path for path in files if not is_material_file(path)] or files


def _check_table(path: Path, inputs: list[Path]) -> None:
    """The jobs are not yet read, so a load file of theirs is told by not being one of our tables."""
    check_writable(path, inputs)
    if path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            start = file.read(200).removeprefix(codecs.BOM_UTF8)
        if not (start.startswith(b"name,status,") or b"<testsuite" in start or b'"passed":' in start):
            raise InputError(f"{path} is not a table of an earlier check, and would be lost. Choose another name.")
