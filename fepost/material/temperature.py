"""A material's strengths at the temperature of each node."""

from collections.abc import Callable

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, located
from fepost.material import fkm
from fepost.material.by_node import Influence, influence_of
from fepost.material.material import Material
from fepost.material.strain_keys import check_strain_keys
from fepost.material.tables import FATIGUE, Columns

_ROUND_OFF = 1e-4
"""Result files have five or six digits, so a temperature may lie outside the table by this share of its span."""


def temperature_influence(
    material: Material, temperature: Floats, by_strain: bool, name_of: Callable[[int], str]
) -> Influence:
    """Read the material's table, along the logarithm of each value, or else take the FKM guideline's factor.

    `temperature` is NaN at the rows that do not count.
    """
    table, group = material.at_temperature, material.group or ""
    low, high = np.take(table["temperature"], [0, -1]) if isinstance(table, Columns) else fkm.temperature_range(group)
    outside = np.nan_to_num(np.maximum(low - temperature, temperature - high), nan=-1.0)
    if outside.max() > _ROUND_OFF * (high - low):
        source = "at_temperature" if isinstance(table, Columns) else f"the FKM guideline's factor for {group}"
        raise InputError(
            f"the temperature at {name_of(int(outside.argmax()))} is {temperature[outside.argmax()]:.5g}, but {source} "
            f"goes from {low:g} to {high:g}. Give a table that covers it. For results in K, "
            "set temperature_offset = -273.15."
        )
    if not isinstance(table, Columns):
        return influence_of(
            "temperature", temperature, {FATIGUE: fkm.temperature_factor(group, temperature)}, material, by_strain
        )
    columns = {key: np.array(own) for key, own in table.items() if key != "temperature"}
    _check_rows(table, material)
    values = {
        key: np.sign(own[0]) * np.exp(np.interp(temperature, table["temperature"], np.log(np.abs(own))))
        for key, own in columns.items()
    }
    return influence_of("temperature", temperature, values, material, by_strain)


def _check_rows(table: Columns, material: Material) -> None:
    """Hold the strain-life constants of each row to what any material's must keep to."""
    for row, temperature in enumerate(table["temperature"]):
        with located(f"at_temperature, at {temperature:g}"):
            check_strain_keys(vars(material) | {key: own[row] for key, own in table.items()})
