"""The outcomes of a batch as text, CSV, JSON and JUnit XML, and against those of an earlier run."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from fepost.batch.outcome import ERROR, FAILED, NUMBERS, PASSED, Outcome
from fepost.errors import InputError
from fepost.files.reading import read_text
from fepost.files.writing import write_whole
from fepost.output.csv_table import write_rows
from fepost.output.rounding import printed
from fepost.output.text_table import text_table
from fepost.version import FORMAT_VERSION, __version__

_COLUMNS = ("name", "status", "analysis", "node", *NUMBERS, "life_unit", "unevaluated", "unchanged")
_COMPARED = ("earlier_status", "earlier_nesf", "nesf_change")
_NOTEWORTHY = "could not be evaluated| the notice "
"""The reasons that are shown for a job that has passed."""


def read_earlier(path: Path) -> dict[str, tuple[str, float | None]]:
    """The status and the NESF of each job."""
    text = read_text(path)
    try:
        return {
            str(job["name"]): (str(job["status"]), job["nesf"] and float(job["nesf"]))
            for job in json.loads(text)["jobs"]
        }
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not the output of `fepost check --json`. Save that to a file first.") from None


def batch_data(outcomes: Sequence[Outcome], earlier: dict[str, tuple[str, float | None]] | None) -> dict[str, Any]:
    jobs, counts = [dict(outcome) for outcome in outcomes], Counter(outcome["status"] for outcome in outcomes)
    for job in jobs if earlier is not None else ():
        status, nesf = (earlier or {}).get(job["name"], (None, None))
        change = job["nesf"] / nesf - 1 if nesf and job["nesf"] is not None else None
        job |= dict(zip(_COMPARED, (status, nesf, change), strict=True))
    missing = [name for name in earlier or () if name not in {job["name"] for job in jobs}]
    totals = {status: counts[status] for status in (PASSED, FAILED, ERROR)}
    return {"format_version": FORMAT_VERSION, "fepost_version": __version__, **totals, "jobs": jobs, "missing": missing}


def batch_text(data: dict[str, Any]) -> str:
    jobs, lines = data["jobs"], [""]
    for job in jobs:
        said = [reason for reason in job["reasons"] if job["status"] != PASSED or re.search(_NOTEWORTHY, reason)]
        lines += [f"{job['name']}: {reason}".replace(f"{job['name']}: " * 2, f"{job['name']}: ") for reason in said]
    lines += [f"{name} was in the earlier run, and is not in this one." for name in data["missing"]]
    skipped = sum(job["unchanged"] for job in jobs)
    total = f"{data[PASSED]} passed, {data[FAILED]} failed, {data[ERROR]} could not be checked."
    total += f" {skipped} were unchanged, and not run again." if skipped else ""
    return "\n".join(
        [text_table([_row(job) for job in jobs], left=2), *lines, *([""] if len(lines) > 1 else []), total]
    )


def _row(job: Outcome) -> dict[str, str]:
    def shown(key: str) -> str:
        return "-" if job[key] is None else printed(key, job[key])

    row = {"job": job["name"], "status": job["status"] if job["status"] == PASSED else job["status"].upper()}
    row |= {"NESF": shown("nesf"), "safety factor": shown("safety_factor"), "damage": shown("damage")}
    row |= {"life": f"{shown('life')} {job['life_unit'] or ''}".strip(), "node": job["node"] or "-"}
    row["warnings"] = str(len(job["warnings"]) or "")
    if "nesf_change" in job:
        row["NESF change"] = "-" if job["nesf_change"] is None else f"{job['nesf_change']:+.1%}"
        row["was"] = "" if job["earlier_status"] == job["status"] else job["earlier_status"] or "new"
    return row


def write_batch_csv(data: dict[str, Any], path: Path) -> None:
    columns = [*_COLUMNS, *_COMPARED * ("nesf_change" in data["jobs"][0])]
    rows = [
        [*(job.get(key) for key in columns), " ".join(job["reasons"]), " ".join(job["warnings"])]
        for job in data["jobs"]
    ]
    write_rows(path, [[*columns, "reasons", "warnings"], *rows])


def write_batch_json(data: dict[str, Any], path: Path) -> None:
    write_whole(path, json.dumps(data, indent=2, allow_nan=False).encode())


def write_junit(data: dict[str, Any], path: Path) -> None:
    def legal(text: str) -> str:
        return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "?", text)

    totals = {"tests": len(data["jobs"]), "failures": data[FAILED], "errors": data[ERROR], "skipped": 0}
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", {"name": "fepost", **{key: str(n) for key, n in totals.items()}})
    for job in data["jobs"]:
        case = ElementTree.SubElement(
            suite, "testcase", classname="fepost", name=legal(job["name"]), time=f"{job['seconds']:.3f}"
        )
        reasons = legal("\n".join(job["reasons"]))
        if job["status"] != PASSED:
            tag = "failure" if job["status"] == FAILED else "error"
            ElementTree.SubElement(case, tag, message=reasons.partition("\n")[0]).text = reasons
        said = [reasons, *(legal(f"warning: {warning}") for warning in job["warnings"])]
        ElementTree.SubElement(case, "system-out").text = "\n".join(said)
    ElementTree.indent(root)
    write_whole(path, ElementTree.tostring(root, "utf-8", xml_declaration=True))
