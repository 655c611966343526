"""The hysteresis loops of one node under strain-life."""

from typing import Any

import numpy as np

from fepost.analysis.explain import Explanation
from fepost.arrays import Floats
from fepost.tensors.components import as_matrices

_MOST_SAMPLES = 400


def normal_loops(axes: Any, point: Explanation) -> None:
    """Draw the normal stress against the normal strain, on the plane where that has its greatest range."""
    normal = _most_strained(np.vstack([strain for _, strain in point.true_histories]))
    _loops(axes, point, normal, normal, 1.0)
    across = ", ".join(f"{round(c, 2) + 0.0:.2f}" for c in normal * np.sign(normal[np.abs(normal).argmax()]))
    axes.set(title=f"Loops along ({across})", xlabel="normal strain (%)", ylabel="true normal stress")


def shear_loops(axes: Any, point: Explanation) -> None:
    """Draw the shear on the critical plane, along the direction in which its strain varies most."""
    strain = np.vstack([strain for _, strain in point.true_histories])
    shear = as_matrices(strain) @ point.normal
    shear -= np.outer(shear @ point.normal, point.normal)
    if np.ptp(shear, axis=0).max() < 1e-3 * np.ptp(strain, axis=0).max():
        axes.text(0.5, 0.5, "This plane has no shear.", ha="center", color="#555555", transform=axes.transAxes)
        axes.set(title="Loops of shear at ★", xticks=[], yticks=[])
        return
    _loops(axes, point, point.normal, np.linalg.eigh(np.cov(shear.T))[1][:, -1], 2.0)
    axes.set(title="Loops of shear at ★", xlabel="engineering shear strain (%)", ylabel="true shear stress")


def _most_strained(strain: Floats) -> Floats:
    """Find the normal of the plane with the greatest range of normal strain, among the outermost samples."""
    outermost = np.argsort(-np.linalg.norm(strain - strain.mean(axis=0), axis=1))[:_MOST_SAMPLES]
    some = strain[np.union1d(outermost, [*strain.argmax(axis=0), *strain.argmin(axis=0)])]
    changes = as_matrices((some[:, np.newaxis] - some).reshape(-1, 6))
    return np.asarray(np.linalg.eigh(changes[np.linalg.eigvalsh(changes)[:, -1].argmax()])[1][:, -1])


def _loops(axes: Any, point: Explanation, normal: Floats, direction: Floats, factor: float) -> None:
    labelled = set()
    for block, histories in zip(point.true_blocks, point.true_histories, strict=True):
        stress, strain = (as_matrices(np.vstack([own, own[:1]])) @ normal @ direction for own in histories)
        label = None if block in labelled else point.block_label(block)
        axes.plot(
            100 * factor * strain,
            stress,
            color=f"C{block % 10}",
            linewidth=1.2 if len(stress) < 400 else 0.4,
            label=label,
        )
        labelled.add(block)
    axes.axhline(0, color="#bbbbbb", linewidth=0.6, zorder=0)
    axes.locator_params(nbins=6)
    if 1 < len(labelled) <= 8:
        axes.legend(fontsize=7)
