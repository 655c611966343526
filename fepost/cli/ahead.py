"""Compiling kernels before they are needed, by running small made-up cases in processes of their own.

Run as a program, this file takes the names of the cases. The compiled code reaches other processes through the cache.
"""

import os
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import fepost
from fepost.criteria.registry import CRITERIA
from fepost.execution.chunks import thread_count
from fepost.files.inputs import program_digest
from fepost.jit.internals import KNOWN_INTERNALS, cache_home
from fepost.job.job import Job
from fepost.loading.block import is_rainflow
from fepost.loading.cycle_content import cycle_counts, largest_cycles
from fepost.loading.history import as_given

_STEEL = {"fatigue_limit": 400, "torsion_limit": 260, "pulsating_limit": 330, "ultimate_strength": 900}
_STEEL |= {"knee_cycles": 10**6, "slope": 8}
_STEEL_THAT_YIELDS: dict[str, Any] = {
    "youngs_modulus": 204000,
    "cyclic_strength_coefficient": 1258,
    "cyclic_hardening_exponent": 0.208,
    "fatigue_strength_coefficient": 948,
    "fatigue_strength_exponent": -0.092,
    "fatigue_ductility_coefficient": 0.26,
    "fatigue_ductility_exponent": -0.445,
}
_STRESS = np.random.default_rng(0).normal(0, 100, (2, 4, 6))
_DEMO = Path(__file__).with_name("demo_files") / "notched_bar.frd.gz"
_RULES: dict[str, dict[str, Any]] = {"marin": {"exponent": 6}, "sequence": {"exponent": 3}}
_RULES |= {"pavlov": {}, "serensen-kogaev": {}, "complex": {}}


def _evaluate(criteria: Sequence[str], samples: int = 0, **options: Any) -> None:
    """Evaluate one cycle, or loads of so many samples. A criterion that does not suit them is passed over."""
    loads = np.random.default_rng(0).normal(size=(samples, 4)) if samples else None
    for criterion in criteria:
        with suppress(fepost.InputError):
            material = fepost.Material(**_STEEL, poisson_ratio=0.3)  # type: ignore[arg-type]
            fepost.evaluate(fepost.Block(_STRESS, loads=loads), material, criterion, **options)


def _rainflow() -> None:
    _evaluate(["findley", "matake"], 20)
    _evaluate(["findley"], 3000)
    for rule, options in _RULES.items():
        _evaluate(["findley"], 20, rule=rule, **options)


def _strain_life() -> None:
    material = fepost.Material(**_STEEL_THAT_YIELDS)
    for loads in (None, np.random.default_rng(0).normal(size=(3000, 4))):
        fepost.evaluate(fepost.Block(_STRESS, loads=loads), material)


def _vibration() -> None:
    material = fepost.Material(**_STEEL)  # type: ignore[arg-type]
    for static in (None, _STRESS[:, 1]):
        block = fepost.Block(_STRESS[:, :1], psd=[[20, 0.01], [200, 0.01]], duration=3600, static=static)
        for criterion in ("findley", "max-principal", "crossland"):
            fepost.evaluate(block, material, criterion)


def _average(*kinds: str) -> None:
    results = fepost.read(_DEMO)
    for kind in kinds:
        fepost.average(results, 0.05, kind=kind)


def _diagnostics() -> None:
    cycle_counts(_STRESS, as_given(4), 8.0)
    largest_cycles(_STRESS, as_given(4))


CASES: dict[str, Callable[[], object]] = {
    "rainflow": _rainflow,
    "strain-life": _strain_life,
    "vibration": _vibration,
    "cycle": partial(_evaluate, list(CRITERIA)),
    "ball": partial(_average, "ball"),
    "invariants": partial(_evaluate, ["crossland", "dang-van", "papadopoulos"], 20),
    "line": partial(_average, "line"),
    "diagnostics": _diagnostics,
}
"""The longest come first."""


def start(names: Sequence[str]) -> "subprocess.Popen[bytes]":
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    silent = subprocess.DEVNULL
    return subprocess.Popen(
        [sys.executable, "-m", __spec__.name, *names], env=environment, stdin=silent, stdout=silent, stderr=silent
    )


def _mark(name: str) -> Path:
    return cache_home() / f"compiled-{program_digest()[:16]}-{name}"


def _is_new(name: str) -> bool:
    """Tell whether nobody has set out to compile this case yet, and note that now somebody has."""
    try:
        _mark(name).parent.mkdir(parents=True, exist_ok=True)
        _mark(name).touch(exist_ok=False)
    except OSError:
        return False
    return True


@contextmanager
def compiling_ahead(job: Job) -> Iterator[None]:
    """On a first run, have spare cores compile what the job will need after its first analysis."""
    is_counted = len(job.blocks) > 1 or any(map(is_rainflow, job.blocks))
    needed = {
        "ball": any(analysis.averaging and analysis.averaging.kind == "ball" for analysis in job.analyses),
        "invariants": is_counted and job.report is not None,
        "diagnostics": True,
    }
    spare = thread_count() - 1 if KNOWN_INTERNALS else 0
    names = [name for name in needed if needed[name] and spare and _is_new(name)]
    helpers = []
    with suppress(OSError):
        helpers += [start(names[first::spare]) for first in range(min(spare, len(names)))]
    try:
        yield
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for case in sys.argv[1:]:
        _is_new(case)
        CASES[case]()
