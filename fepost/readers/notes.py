"""The notices that several readers give."""

import math
from collections.abc import Iterable

from fepost.mesh.results import Frame
from fepost.notices import Notice, void, warning

NO_STATES = warning(
    "steps-left-out", "mode shapes and frequency responses are left out, as they are not states of load."
)

FOR_MODES = "Solve a static or dynamic step, or give a job's [[block]] a psd, a sine, or loads on the modes."
INSTANT = 1e-15
"""A step of Abaqus that takes no longer is a perturbation step."""
LARGE_ROTATION = math.radians(5)


def perturbation_notices(frames: Iterable[Frame]) -> list[Notice]:
    """A job makes this notice void if it takes such a frame for the whole stress."""
    if not any(frame.is_perturbation for frame in frames):
        return []
    text = "it has general and perturbation steps. The stresses of the latter lack their base state."
    return [warning("perturbation-steps", f"{text} Add that to the block as its static part.")]


def rotation_notices(angle: float) -> list[Notice]:
    if angle <= LARGE_ROTATION:
        return []
    text = (
        f"parts of the model turn by {math.degrees(angle):.0f}°. Stresses are evaluated in fixed axes, so a stress "
        "that only turns with the material counts as a cycle, and one that stands still in space does not."
    )
    return [void("large-rotation", text)]
