"""What several readers have to say."""

import math


class LeftOut(str):
    """A note on steps that are not among the frames."""


NO_STATES = LeftOut("mode shapes and frequency responses are left out, as they are not states of load.")
MIXED_STEPS = "it has general and perturbation steps. The stresses of the latter lack their base state."

LARGE_ROTATION = math.radians(5)


def rotation_note(angle: float) -> list[str]:
    return [
        f"parts of the model turn by {math.degrees(angle):.0f}°. Stresses are judged in fixed axes, so a stress "
        "that only turns with the material counts as a cycle, and one that stands still in space does not."
    ] * bool(angle > LARGE_ROTATION)
