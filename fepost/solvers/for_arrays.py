"""The method for histories that are given as arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fepost.arrays import Floats
from fepost.criteria.lookup import chosen_criterion, is_strain_life
from fepost.criteria.own import Formula
from fepost.errors import InputError
from fepost.loading.from_arrays import Given
from fepost.material.material import Material
from fepost.material.strain_life import check_strain_unit
from fepost.plasticity.notch_rules import NO_CORRECTION
from fepost.solvers.method import Method
from fepost.solvers.node_strengths import at_temperature


def method_for(
    given: Given,
    material: Material,
    criterion: str | Formula,
    rule: str,
    options: Mapping[str, Any],
    temperature: ArrayLike | None = None,
) -> Method:
    """Make the method. Where the blocks have a strain, their stress is not corrected."""
    stated = options.get("correction")
    if given.has_strain:
        options = {**options, "correction": NO_CORRECTION}
    name = chosen_criterion(criterion, material, options)
    if given.has_strain and not is_strain_life(name):
        raise InputError(
            f"{name} is stress-life, and has no use for a block's strain. Leave it out, or choose brown-miller."
        )
    if given.has_strain and stated not in (None, NO_CORRECTION):
        raise InputError(
            "a block with a strain has the true stress already, which is not corrected again. Leave correction out."
        )
    method = Method(name, rule, options, material, given.programme)
    if method.takes_strain:
        if not given.has_strain:
            raise InputError(
                f'correction = "{NO_CORRECTION}" needs the true strain. Write Block(stress, strain=strain).'
            )
        stress, strain = (
            max(float(np.abs(own[np.isfinite(own)]).max(initial=0)) for own in half)
            for half in (given.stress[: len(given.stress) // 2], given.stress[len(given.stress) // 2 :])
        )
        check_strain_unit(material, stress, strain)
    if (temperature is None) != (material.at_temperature is None):
        raise InputError(
            "at_temperature in the material and the argument temperature need each other. Give both or neither."
        )
    return method if temperature is None else at_temperature(method, _for_each_row(temperature, given), given.row_name)


def _for_each_row(temperature: ArrayLike, given: Given) -> Floats:
    nodes, values = len(given.stress[0]), np.asarray(temperature)
    if values.dtype.kind not in "fiu" or values.shape not in ((), (nodes,)) or not np.isfinite(values).all():
        raise InputError(f"temperature must be one number, or one for each of the {nodes} nodes.")
    return np.broadcast_to(values.astype(float), nodes)
