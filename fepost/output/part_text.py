"""What a job says of the part beside its material, and the part's probability of failure, in words."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from fepost.analysis.findings import Findings
from fepost.job.job import Job
from fepost.job.variation import name_of
from fepost.loading.block import is_file
from fepost.output.fields import CAPS
from fepost.output.rounding import printed


def variation_lines(job: Job) -> list[str]:
    lines = [
        f"Varies: {', '.join(own.values)} by {name_of(own)}" + (f", in {', '.join(own.sets)}" if own.sets else "")
        for own in job.variations
    ]
    if any(material.at_temperature for material in job.materials()):
        stated = f"those of {Path(str(job.temperature)).name}" if is_file(job.temperature) else job.temperature
        source = "each node's highest in the frames in use" if stated is None else stated
        lines.append(
            f"Temperature: {source}" + (f", plus {job.temperature_offset:g}" if job.temperature_offset else "")
        )
    return lines


def failure_table(findings: Findings, analysis: str) -> dict[str, Any] | None:
    result, check = findings.analyses[analysis], findings.job.check
    failure, link = result.part_failure, result.analysis.weakest_link
    if failure is None or link is None:
        return None
    stated = link.probability or (check and check.max_failure_probability) or 0.5
    load = min(failure.load_factor(stated), CAPS["safety_factor"])
    return asdict(failure) | {
        "over": "volume" if link.volume else "area",
        "stated_probability": stated,
        "load_factor": load,
    }


def failure_lines(findings: Findings, analysis: str) -> list[str]:
    if (found := failure_table(findings, analysis)) is None:
        return []
    return [
        f"The part's probability of failure is {printed('probability', found['probability'])}, by the weakest "
        "link with the "
        f"exponent {found['exponent']:g}. "
        f"It is {found['stated_probability']:g} at {printed('safety_factor', found['load_factor'])} times the load.",
        f"The effective {found['over']} is {found['effective_size']:.4g}, "
        f"of {found['size']:.4g} with all mirror images and copies.",
    ]
