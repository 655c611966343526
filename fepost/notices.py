"""What fepost has to say about a job or its result, beside the numbers. docs/notices.md explains each code."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

from fepost.errors import InputWarning

CODES = (
    # of the result files
    *("absent-rows", "bending-lost", "component-order", "elements-left-out", "field-chosen", "incomplete-results"),
    *("inside-elements", "large-rotation", "local-axes", "materials-unknown", "missing-stress", "one-point-elements"),
    *("one-side-of-shell", "perturbation-steps", "plane-stress-assumed", "section-forces", "several-databases"),
    *("several-stresses", "step-without-stress", "steps-left-out", "time-restarts"),
    *("cyclic-sector", "inner-layers"),
    # of the loading and its counting
    *("carried-load", "creep-repeats", "gated-cycles", "history-applied-once", "load-cases", "mostly-mean-stress"),
    *(
        "not-a-turn",
        "not-end-of-step",
        "nothing-alternates",
        "past-the-knee",
        "pressure-cycles",
        "ramp",
        "several-cycles",
    ),
    *("static-scaled", "open-residue", "time-as-load", "transitions-left-out", "unused-load"),
    *("envelope-pair", "plane-missed"),
    # of the level of stress
    *("above-ultimate", "above-yield", "cyclic-plasticity", "fixed-support", "low-cycle", "no-stress", "temperature"),
    "units",
    # of the material and the criterion
    *("clamped-ratio", "criterion-range", "curves-contradict", "estimated-material", "idd-biaxial", "idd-mean"),
    *("material-slip", "mean-stress-ignored", "shear-curve-unused"),
    # of strain-life
    *("large-plastic-zone", "later-runs", "modulus-differs", "not-settled", "shear-strain", "yielding-guessed"),
    # of strengths that vary
    *("coarse-case", "inside-left-out", "lower-ultimate", "outside-integral", "regions-overlap"),
    "temperature-unused",
    # of averaging
    *("axisymmetry", "coarse-mesh", "crack-guessed", "critical-distance", "no-average", "radius-size"),
    *("shell-averaged", "symmetry-misfit", "symmetry-missing"),
    # of vibration
    *("acceleration-unit", "coarse-response", "estimator-unsafe", "frequency-unit", "heavy-damping", "missing-mass"),
    *("mode-scale", "modes-below-band", "simulation-scatter"),
    # of welds
    *("weld-mesh", "weld-nominal", "weld-notch", "weld-read-out", "weld-thickness"),
)


class Severity(StrEnum):
    WARNING = "warning"
    """The result may not mean what the user expects, but a check can pass."""
    VOID = "void"
    """The result may be too favourable, so a check fails unless it accepts the code."""


@dataclass(frozen=True)
class Notice:
    """One thing that fepost has found. The code names its kind, and stays the same from release to release."""

    code: str
    severity: Severity
    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class LocalNotice(Notice):
    """A notice about some nodes of the mesh. It voids only a check that covers one of them."""

    nodes: frozenset[int] = field(repr=False)
    """Rows of the mesh."""


@dataclass(frozen=True)
class Understatement(Notice):
    """A notice that voids a check which would fail at so many times the load."""

    load: float


def warning(code: str, text: str) -> Notice:
    return Notice(code, Severity.WARNING, text)


def void(code: str, text: str) -> Notice:
    return Notice(code, Severity.VOID, text)


def void_if(condition: object, code: str, text: str) -> Notice:
    """A notice that voids the check if the condition holds, and is a warning otherwise."""
    return void(code, text) if condition else warning(code, text)


def void_at(nodes: Iterable[int], code: str, text: str) -> Notice:
    """A notice that voids a check of any of these nodes, which are rows of the mesh."""
    return LocalNotice(code, Severity.VOID, text, frozenset(map(int, nodes)))


def texts(notices: Iterable[Notice]) -> tuple[str, ...]:
    return tuple(notice.text for notice in notices)


def warn(notices: Iterable[Notice | str]) -> None:
    """Issue Python warnings on behalf of the caller of a public function."""
    for notice in notices:
        warnings.warn(str(notice), InputWarning, stacklevel=3)
