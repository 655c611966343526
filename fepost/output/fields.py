"""An evaluation's arrays as files hold them."""

import numpy as np

from fepost.analysis.evaluation import Evaluation
from fepost.arrays import Floats

LIFE_UNIT = "cycles"

CAPS = {"safety_factor": 1e3, "damage": 1e15, "life": 1e15}
"""Files hold no infinities, since they ruin colour maps."""


def capped_fields(evaluation: Evaluation) -> dict[str, Floats]:
    return {
        name: np.minimum(values, CAPS[name]) if name in CAPS else values
        for name, values in vars(evaluation).items()
        if values is not None
    }
