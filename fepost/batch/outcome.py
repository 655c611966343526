"""One job against its limits, as plain data. No fault of it stops the others."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fepost.analysis.prepare import ProgressByStage
from fepost.assessment import Assessment, assess
from fepost.batch.memory import Memory
from fepost.errors import InputError
from fepost.execution.cluster import on_workers
from fepost.execution.resources import Resources, resources, using
from fepost.files.inputs import noting_inputs
from fepost.files.paths import is_toml, unpacked_name
from fepost.job.check import Check
from fepost.job.job import OUTPUT_KEYS, Job
from fepost.job.reading import load_job
from fepost.output.fields import capped_fields
from fepost.output.notices import notice_tables

PASSED, FAILED, ERROR = "passed", "failed", "error"
NUMBERS = ("nesf", "safety_factor", "damage", "life")

Outcome = dict[str, Any]


class Case(NamedTuple):
    job: Path
    results: Path | None = None
    """In place of the job's own."""

    @property
    def name(self) -> str:
        return (self.results or self.job).as_posix()


def outcomes_of(
    cases: Sequence[Case], limits: Mapping[str, float], memory: Memory, stages: ProgressByStage
) -> list[Outcome]:
    """Check the jobs here, or on the workers, which must see the files under the same paths."""
    found: list[Outcome] = []
    if client := resources().client:
        whole = (Case(case.job.absolute(), case.results and case.results.absolute()) for case in cases)
        progress, work = stages("checking"), partial(_on_worker, limits, memory, replace(resources(), client=None))
        for case, outcome in zip(cases, on_workers(client, work, whole), strict=True):
            found.append(outcome | {"name": case.name})
            if progress:
                progress(len(found), len(cases))
        return found
    for number, case in enumerate(cases, 1):
        prefix = f"{number} of {len(cases)}, {case.name}"
        found.append(outcome_of(case, limits, memory, lambda stage: stages(f"{prefix}: {stage}")))  # noqa: B023
    return found


def _on_worker(limits: Mapping[str, float], memory: Memory, allowed: Resources, case: Case) -> Outcome:
    with using(memory=allowed.memory, scratch=allowed.scratch):
        return outcome_of(case, limits, memory, lambda _: None)


def outcome_of(case: Case, limits: Mapping[str, float], memory: Memory | None, stages: ProgressByStage) -> Outcome:
    start = time.perf_counter()
    found: Outcome = {
        "name": case.name,
        "status": ERROR,
        "unchanged": False,
        "reasons": [],
        "warnings": [],
        "notices": [],
    }
    found |= dict.fromkeys(("analysis", "node", *NUMBERS, "life_unit"))
    try:
        with noting_inputs() as inputs:
            job = _job(case, limits)
            if memory and (earlier := memory.recalled(job)):
                return earlier | {"name": case.name, "unchanged": True, "seconds": time.perf_counter() - start}
            found |= _numbers(assess(job, stages, case.job))
        if memory:
            memory.keep(job, inputs, found)
    except InputError as error:
        found["reasons"] = [str(error)]
    except MemoryError:
        found["reasons"] = ["the model does not fit in memory."]
    except Exception as error:
        found["reasons"] = [f"fepost failed with {error!r}. Run the job alone for the details, and report it."]
    return found | {"seconds": time.perf_counter() - start}


def _job(case: Case, limits: Mapping[str, Any]) -> Job:
    """Read a case's job. With other results, its files are written beside those, and named after them."""
    if not is_toml(case.job):
        raise InputError(
            f"{case.job} is not a job file. For result files, write: fepost check JOB.toml --results FILES."
        )
    job = load_job(case.job, results=case.results)
    if case.results:
        stem = unpacked_name(case.results).stem
        named = {key: Path(own) for key in OUTPUT_KEYS if (own := getattr(job, key))}
        job = replace(job, **{key: case.results.with_name(f"{stem}_{own.name}") for key, own in named.items()})  # type: ignore[arg-type]
        job = replace(job, mesh=job.mesh and _own_deck(case.results, Path(job.mesh)))
    return replace(job, check=Check(**(asdict(job.check) if job.check else {}) | dict(limits)))


def _own_deck(results: Path, deck: Path) -> Path:
    """Find a variant's deck beside its results: by their name, or else by that of the job's deck."""
    ending = unpacked_name(deck).suffix
    names = [unpacked_name(results).stem + ending, f"{unpacked_name(results).stem}{ending}.gz", deck.name]
    return next((own for name in names if (own := results.with_name(name)).is_file()), deck)


def _numbers(assessment: Assessment) -> Outcome:
    """The worst of each field over the analyses that count, and the place of the worst NESF."""
    verdict, check, outcomes = assessment.verdict, assessment.job.check, assessment.outcomes
    fields = {name: capped_fields(assessment[name]) for name in (check and check.analyses) or assessment.evaluations}
    worst = max(fields, key=lambda name: np.nanmax(outcomes[name].ranks))
    found: Outcome = {
        "status": PASSED if verdict.passed else FAILED,
        "reasons": list(verdict.failures or verdict.reasons),
    }
    found |= {"warnings": list(assessment.warnings), "analysis": worst}
    found["notices"] = notice_tables(assessment.notices, check)
    numbers = {
        key: float((np.nanmax if key in ("nesf", "damage") else np.nanmin)(values))
        for key in NUMBERS
        if (values := [own[key] for own in fields.values() if key in own and not np.isnan(own[key]).all()])
    }
    place = {"node": assessment.mesh.node_name(assessment.hot_spots[worst][0]).removeprefix("node ")}
    unit = {"life_unit": assessment.life_unit if "life" in numbers else None}
    return {
        **found,
        **numbers,
        **place,
        **unit,
        "unevaluated": max(len(outcomes[name].unevaluated) for name in fields),
    }
