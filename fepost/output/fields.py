"""An evaluation's arrays as files hold them."""

import numpy as np

from fepost.arrays import Floats
from fepost.solvers.evaluation import Evaluation, arrays_of

CAPS = {
    "safety_factor": 1e3,
    "damage": 1e15,
    "simulated_damage": 1e15,
    "life": 1e15,
    "participation": 1e15,
    "support_factor": 1e3,
    "relative_gradient": 1e15,
}
"""Files hold no infinities, since they ruin colour maps."""


def capped_fields(evaluation: Evaluation) -> dict[str, Floats]:
    """Give the fields to write. Each block's share is one of its own, since three would pass for a vector."""
    fields = arrays_of(evaluation)
    shares = fields.pop("block_share", np.empty((0, 0)))
    fields |= {f"block{number}_share": share for number, share in enumerate(shares.T, 1)}
    shares = fields.pop("mode_share", np.empty((0, 0)))
    fields |= {f"mode{number}_share": share for number, share in enumerate(shares.T, 1)}
    return {name: np.minimum(values, CAPS[name]) if name in CAPS else values for name, values in fields.items()}
