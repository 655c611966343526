"""Judge the stress history of every node."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fepost.arrays import Floats, Ints
from fepost.criteria.table import check_material, find_criterion
from fepost.errors import InputError, warn
from fepost.jit.chunks import Progress, map_chunks
from fepost.jit.kernel import kernel_input
from fepost.loading.block import Block, cycle_weights, only_block
from fepost.loading.history import Weights
from fepost.material.material import Material, doubts, sn_curve
from fepost.rules.table import find_rule

_SAMPLES_PER_CHUNK = 2**17


@dataclass(frozen=True, kw_only=True, eq=False)
class Evaluation:
    """One value per node. NaN means not evaluated; None, that the criterion or the material does not give it."""

    nesf: Floats
    """Λ: the factor by which the load must be divided for the node to just survive it."""
    safety_factor: Floats
    """1/Λ"""
    damage: Floats | None = None
    life: Floats | None = None
    """In cycles."""
    plane_normal: Floats | None = None
    """(nodes, 3): the critical plane's unit normal, with its largest component positive."""
    shear_amplitude: Floats | None = None
    """On the critical plane."""
    normal_stress_max: Floats | None = None
    """On the critical plane."""


class Method:
    """A criterion, a rule and a material that are known to go together."""

    def __init__(
        self, criterion: str, rule: str, options: Mapping[str, object], material: Material, repeats: float | None
    ) -> None:
        self.criterion, self.rule = find_criterion(criterion, options), find_rule(rule)
        self.material, self.repeats = material, repeats
        self.warnings = check_material(criterion, self.criterion, material) + doubts(material, repeats)
        if repeats not in (None, material.knee_cycles) and sn_curve(material) is None:
            raise InputError(
                "repeats needs an S-N curve. Add knee_cycles and slope to the material, "
                "or leave repeats out to check against the fatigue limit."
            )

    def __call__(
        self, stress: NDArray[Any], weights: Weights, rows: Ints, progress: Progress | None = None
    ) -> Evaluation:
        """Evaluate these rows, which rise, of stress (nodes, frames, 6)."""

        def work(chunk: slice) -> dict[str, Floats]:
            own = stress[chunk if len(rows) == len(stress) else rows[chunk]]
            return self.rule(self.criterion, self.material, kernel_input(own), weights, self.repeats)

        largest = _SAMPLES_PER_CHUNK // max(len(weights.frames), stress.shape[1], 16)
        parts = map_chunks(work, len(rows), largest, progress)
        fields = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        with np.errstate(divide="ignore", over="ignore"):
            return Evaluation(safety_factor=1 / fields["nesf"], **fields)


def evaluate(
    stress: ArrayLike | Block | Sequence[Block],
    material: Material,
    criterion: str = "findley",
    *,
    rule: str = "miner",
    repeats: float | None = None,
    **options: object,
) -> Evaluation:
    """Judge one cycle of stress (nodes, steps, 6), in the order xx, yy, zz, xy, yz, xz.

    (steps, 6) is one point, and gives plain numbers. The cycle is applied `repeats` times, by default the
    material's `knee_cycles`. Further keywords are options of the criterion.

        fepost.evaluate(results.stress, steel, "max-principal", mean_stress="goodman").life
    """
    if not isinstance(material, Material):
        raise InputError(f"material must be a fepost.Material, not {type(material).__name__}.")
    block = _as_block(stress, repeats)
    method = Method(criterion, rule, options, material, block.repeats)
    values = _stress_array(block.stress)
    frames = values if values.ndim == 3 else values[np.newaxis]
    weights = cycle_weights(block, frames.shape[1])
    evaluation = method(frames, weights, np.arange(len(frames)))
    warn(method.warnings + _gaps(frames[np.isnan(evaluation.nesf)][:, weights.frames.ravel()], len(frames)))
    if values.ndim == 3:
        return evaluation
    return Evaluation(**{name: field[0] for name, field in vars(evaluation).items() if field is not None})


def _as_block(stress: Any, repeats: float | None) -> Block:
    blocks = [stress] if isinstance(stress, Block) else stress
    if not (isinstance(blocks, list | tuple) and any(isinstance(block, Block) for block in blocks)):
        return Block(stress, repeats=repeats)
    block = only_block(blocks)
    if repeats is not None and block.repeats is not None:
        raise InputError("repeats is given both for the block and for evaluate. Keep one.")
    return block if repeats is None else replace(block, repeats=repeats)


def _stress_array(stress: ArrayLike | None) -> NDArray[Any]:
    form = "stress must be real numbers of shape (nodes, steps, 6) or (steps, 6), in the order xx, yy, zz, xy, yz, xz"
    try:
        values = np.asanyarray(stress)
    except ValueError:
        raise InputError(f"{form}; its rows differ in length.") from None
    if values.dtype.kind not in "fiu":
        raise InputError(f"{form}, not {values.dtype if values.ndim else type(stress).__name__}.")
    if values.ndim not in (2, 3) or values.shape[-1] != 6 or values.size == 0:
        raise InputError(f"{form}, not {values.shape}.")
    return np.ma.filled(values.astype(float), np.nan) if np.ma.isMaskedArray(values) else values


def _gaps(skipped: NDArray[Any], nodes: int) -> list[str]:
    """Account for the histories that gave NaN. One that is NaN throughout is a node without stress."""
    if np.isinf(skipped).any():
        raise InputError("stress holds infinite values. Check the solver's run; use NaN for a node without stress.")
    if len(skipped) == nodes:
        raise InputError("stress holds NaN in every history, so nothing can be evaluated. Check the solver's run.")
    partial = int(np.count_nonzero(~np.isnan(skipped).all(axis=(1, 2))))
    return [f"{partial} of {nodes} histories hold NaN in some steps, and are not evaluated."] if partial else []
