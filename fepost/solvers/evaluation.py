"""What a solver finds."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.arrays import Floats

Fields = dict[str, Floats]
"""The arrays of an evaluation by name, as they travel in chunks."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Evaluation:
    """One value per node. NaN means not evaluated; None, that the method or the material does not give it."""

    nesf: Floats
    """Λ: the factor by which the load must be divided for the node to just survive it. NaN for elastic-plastic
    results."""
    safety_factor: Floats
    """1/Λ"""
    damage: Floats | None = None
    life: Floats | None = None
    """The life in cycles, in passes of a rainflow block, or in runs of a programme of several blocks."""
    plane_normal: Floats | None = None
    """(nodes, 3): the critical plane's unit normal, with its largest component positive."""
    shear_amplitude: Floats | None = None
    """τa on the critical plane: the greatest of any block."""
    normal_stress_max: Floats | None = None
    """σn,max on the critical plane."""
    strain_amplitude: Floats | None = None
    """For strain-life: the greatest amplitude of normal strain on any plane, in the block that does most damage."""
    plastic_strain_amplitude: Floats | None = None
    """The equivalent plastic strain amplitude of that loop."""
    true_mean_stress: Floats | None = None
    true_peak_stress: Floats | None = None
    """The true normal stress on that plane: the middle of that block's, and the highest of any block's."""
    block_share: Floats | None = None
    """(nodes, blocks): each block's share of the damage, if there are several."""
    transition_share: Floats | None = None
    """The share of the damage that the change from block to block does. `block_share` divides up the rest."""
    nonproportionality: Floats | None = None
    """It is 0 where the deviator keeps its direction, and 1 where it goes round a circle."""
    participation: Floats | None = None
    critical_participation: Floats | None = None
    """P and C of the critical-energy rule."""
    radial_ratio: Floats | None = None
    circumferential_ratio: Floats | None = None
    rotation_ratio: Floats | None = None
    """The trajectory ratios of idd."""
    strength_factor: Floats | None = None
    """The node's fatigue strength over the material's, if that differs from node to node."""
    support_factor: Floats | None = None
    """The local NESF over the averaged one."""
    relative_gradient: Floats | None = None
    """The gradient of the local NESF over that NESF."""
    rms_stress: Floats | None = None
    """Under a PSD: that of the normal stress on the critical plane for max-principal, and else of von Mises stress."""
    crossing_rate: Floats | None = None
    """How often per second that stress rises through its mean."""
    irregularity: Floats | None = None
    """The rate of crossings over that of peaks. It is 1 in a narrow band."""
    mode_share: Floats | None = None
    """(nodes, modes): each mode's share of the mean square of that stress."""
    simulated_nesf: Floats | None = None
    simulated_damage: Floats | None = None
    """These two are known at the nodes where a simulation has checked the estimator."""
    simulation_scatter: Floats | None = None
    """At the hot spots: the share by which the simulated damage may be off, 19 times in 20."""
    stress_range: Floats | None = None
    """At a weld, in MPa: the greatest range of the stress that governs."""
    normal_range: Floats | None = None
    shear_range: Floats | None = None
    """The greatest ranges of σ⊥ and of τ∥."""
    side: Floats | None = None
    """The label of the element in front of the toe, on the side that governs."""
    face: Floats | None = None
    """It is 1 if the top of a shell governs, −1 if its bottom does, and 0 on other elements."""
    line: Floats | None = None
    """The number of the weld's line."""
    thickness: Floats | None = None


def arrays_of(evaluation: Evaluation) -> Fields:
    return {name: values for name, values in vars(evaluation).items() if values is not None}


def evaluation_of(fields: Fields) -> Evaluation:
    with np.errstate(divide="ignore", over="ignore"):
        return Evaluation(**fields | {"safety_factor": 1 / fields["nesf"]})


def ranking(fields: Fields) -> Floats:
    """Give the value by which nodes rank, which is NaN where they are not evaluated.

    It is the NESF. Where a method leaves that NaN, a node ranks by a root of its damage, as stress would.
    """
    nesf = fields["nesf"]
    return np.where(np.isnan(nesf), fields["damage"] ** 0.2, nesf) if "damage" in fields else nesf


def ranked(evaluation: Evaluation) -> Evaluation:
    """Put the ranking in the place of the NESF, for those who only ask which nodes are worst."""
    return replace(evaluation, nesf=ranking(arrays_of(evaluation)))
