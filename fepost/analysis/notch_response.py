"""The notch correction on its own."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.jit.kernel import kernel_input
from fepost.loading.from_arrays import Loading, as_programme
from fepost.loading.programme import Programme
from fepost.material.material import Material, check_one_temperature
from fepost.material.strain_life import cyclic_curve
from fepost.plasticity.notch_rules import NotchRule, notch_rule, pieces_of
from fepost.solvers.blocks import plain_blocks
from fepost.solvers.strain_histories import corrected, fill_true_histories, hardening, node_for, tensors_of


@dataclass(frozen=True, eq=False)
class NotchResponse:
    """The true stress and strain at each sample, in the order xx, yy, zz, xy, yz, xz.

    Shear strains are tensor components.
    """

    stress: Floats
    strain: Floats


def notch_response(
    elastic_stress: Loading, material: Material, correction: str = "neuber", *, limit_load_factor: float | None = None
) -> NotchResponse:
    """Correct a history of elastic stress, (steps, 6) or (nodes, steps, 6), for yielding.

    The history is repeated until its loops settle. Blocks are gone through in order, and their samples follow each
    other in the result.

        loop = fepost.notch_response(elastic, steel, "extended-neuber", limit_load_factor=3.5)
    """
    if not isinstance(material, Material):
        raise InputError(f"material must be a fepost.Material, not {type(material).__name__}.")
    check_one_temperature(material, "notch_response")
    rule, given = notch_rule(correction, limit_load_factor), as_programme(elastic_stress)
    if given.has_strain:
        raise InputError(
            "a block with a strain has the true stress already, which is not corrected again. Leave it out."
        )
    frames = given.frames(np.arange(len(given.stress[0])))
    if np.isinf(frames).any():
        raise InputError("stress holds infinite values. Check the solver's run; use NaN for a node without stress.")
    found = response_of(frames, given.programme, material, rule)
    return replace(found, stress=found.stress[0], strain=found.strain[0]) if given.is_one_point else found


def response_of(frames: Floats, programme: Programme, material: Material, rule: NotchRule) -> NotchResponse:
    """Correct the histories of frames (nodes, frames, 6). One with NaN in it stays NaN."""
    frames, blocks, pieces = kernel_input(frames), plain_blocks(programme), pieces_of(cyclic_curve(material), rule)
    repeats = np.array([stage.repeats or 1.0 for stage in programme], float)
    histories = corrected(blocks, node := node_for(blocks, material), frames[0], material, pieces, repeats)
    stress, strain = np.full((2, len(frames), blocks.starts[-1], 6), np.nan)
    for row, factor in enumerate(hardening(material, programme, frames)):
        if not fill_true_histories(histories, frames[row], factor):
            continue
        for block in range(len(programme)):
            samples = slice(blocks.starts[block], blocks.starts[block + 1])
            stress[row, samples] = tensors_of(blocks, node.stress.histories, block)
            strain[row, samples] = tensors_of(blocks, node.histories, block)
    return NotchResponse(stress, strain)
