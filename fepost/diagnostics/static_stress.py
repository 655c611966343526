"""The check for a safety factor that scales a compressive static stress along with the load."""

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.diagnostics.solved import Solved
from fepost.loading.static import at_load, has_static, static_stress
from fepost.notices import Notice, void_if, warning
from fepost.tensors.components import as_matrices

_OWED, _HIGHEST_FACTOR = 1.05, 1e3


def static_notices(solved: Solved) -> list[Notice]:
    """Evaluate once more, with the static stress as it is and the varying load 5% short of the safety factor."""
    method, stated = solved.method, solved.method.options.get("hold_static")
    if not has_static(method.programme):
        text = "hold_static = true, but no block has a static stress. A preload inside the frames is scaled with them."
        return [warning("static-scaled", text)] if stated else []
    if stated is not None or solved.worst_nesf >= 1:
        return []
    factor, required = 1 / max(solved.worst_nesf, 1 / _HIGHEST_FACTOR), solved.required_load
    load = max(factor / _OWED, required if required <= factor else 1.0)
    if load <= 1:
        return []

    def is_compressive(frames: Floats) -> Bools:
        values = np.linalg.eigvalsh(as_matrices(np.hstack([static_stress(frames, own) for own in method.programme])))
        return np.asarray((values[..., 0] < -1e-3 * values[..., 2]).any(axis=1))

    chosen = solved.at(np.ones(len(solved.rows), bool), is_compressive, samples=len(method.programme)) > 0
    nesf = solved.again(method.changed(at_load(method.programme, load)), chosen).nesf
    if not (broken := nesf > 1).any():
        return []
    text = (
        f"the safety factor of {factor:.3g} scales the compressive static stress with the load. If that stress stays, "
        f"{solved.place(broken, nesf)} does not bear {load:.3g} times the load. State hold_static = true in the "
        "analysis if it stays, as a residual stress or a preload does, "
        "or hold_static = false if it grows with the load."
    )
    return [void_if(required > 1, "static-scaled", text)]
