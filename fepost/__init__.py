"""Fatigue post-processing of finite-element results. docs/python.md describes the names exported here."""

import importlib
from typing import TYPE_CHECKING

from fepost.errors import InputError, InputWarning
from fepost.notices import Notice
from fepost.version import __version__

if TYPE_CHECKING:
    from fepost.analysis.evaluate import evaluate
    from fepost.analysis.notch_response import NotchResponse, notch_response
    from fepost.assessment import Assessment, calibrate, run
    from fepost.averaging.kinds import average
    from fepost.criteria.lookup import plane_criterion
    from fepost.diagram import SNDiagram, sn_diagram
    from fepost.growth.job import Growth
    from fepost.growth.march import Propagation, grow
    from fepost.job.check import Check
    from fepost.job.job import Analysis, Job, Region
    from fepost.job.variation import Variation
    from fepost.job.weld import Weld
    from fepost.loading.block import Block
    from fepost.loading.rainflow import rainflow
    from fepost.material.material import Material
    from fepost.mesh.results import Results
    from fepost.readers.registry import read
    from fepost.solvers.evaluation import Evaluation

__all__ = [
    "Analysis",
    "Assessment",
    "Block",
    "Check",
    "Evaluation",
    "Growth",
    "InputError",
    "InputWarning",
    "Job",
    "Material",
    "NotchResponse",
    "Notice",
    "Propagation",
    "Region",
    "Results",
    "SNDiagram",
    "Variation",
    "Weld",
    "__version__",
    "average",
    "calibrate",
    "evaluate",
    "grow",
    "notch_response",
    "plane_criterion",
    "rainflow",
    "read",
    "run",
    "sn_diagram",
]

# Loaded on first use, so that `fepost --help` need not wait for numba.
_HOMES = {
    "Analysis": "job.job",
    "Assessment": "assessment",
    "Block": "loading.block",
    "Evaluation": "solvers.evaluation",
    "SNDiagram": "diagram",
    "sn_diagram": "diagram",
    "plane_criterion": "criteria.lookup",
    "rainflow": "loading.rainflow",
    "NotchResponse": "analysis.notch_response",
    "notch_response": "analysis.notch_response",
    "Job": "job.job",
    "Material": "material.material",
    "Region": "job.job",
    "Variation": "job.variation",
    "Weld": "job.weld",
    "Results": "mesh.results",
    "average": "averaging.kinds",
    "evaluate": "analysis.evaluate",
    "read": "readers.registry",
    "run": "assessment",
    "Check": "job.check",
    "Growth": "growth.job",
    "Propagation": "growth.march",
    "grow": "growth.march",
    "calibrate": "assessment",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'fepost' has no attribute {name!r}")
    globals()[name] = value = getattr(importlib.import_module(f"fepost.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
