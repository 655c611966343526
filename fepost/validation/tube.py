"""The stress in a thin tube under axial and shear strain, by Masing's rule on the cyclic curve."""

import numpy as np

from fepost.analysis.notch_response import response_of
from fepost.arrays import Floats
from fepost.loading.block import Block
from fepost.loading.from_arrays import as_programme
from fepost.material.material import Material
from fepost.material.strain_life import cyclic_curve, poisson_ratio, shear_modulus
from fepost.plasticity.notch_rules import under_strain_control

_ROUNDS = 6


def tube_response(material: Material, strains: Floats) -> tuple[Floats, Floats]:
    """Give the settled stress and strain (tests, samples, 6), from the axial strain xx and the engineering shear xy."""
    modulus, by_volume = (
        shear_modulus(material),
        (1 - 2 * poisson_ratio(material)) / (3 * cyclic_curve(material).youngs_modulus),
    )
    driving, axial = modulus * strains, np.zeros(strains.shape[:2])
    for _ in range(_ROUNDS):  # the change of volume is part of the axial strain, and follows from the stress
        driving[..., 0] = 3 * modulus * (strains[..., 0] - by_volume * axial)
        found = response_of(driving, as_programme(Block(driving)).programme, material, under_strain_control(modulus))
        axial = found.stress[..., 0]
    return found.stress, found.strain
