"""Tables of a material's values against something else, such as the temperature or the depth."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fepost.errors import InputError, check_keys, located, number
from fepost.material.fkm import GROUPS
from fepost.material.strain_keys import IN_TORSION, RAMBERG_OSGOOD, STRAIN_LIFE

FATIGUE = "factor"
"""The key of a factor on the whole S-N curve, or on the elastic part of the strain-life curve."""
LIMITS = ("fatigue_limit", "torsion_limit", "pulsating_limit")
SLOPES = ("slope", "torsion_slope", "pulsating_slope")
CREEP = ("creep_strength", "creep_slope")
OF_STRAIN = (*STRAIN_LIFE, *IN_TORSION, *RAMBERG_OSGOOD)
VARIABLE = (FATIGUE, *LIMITS, *SLOPES, "ultimate_strength", "yield_strength", *CREEP, *OF_STRAIN)
"""The keys that may vary."""
BY_FKM = "fkm"


class Columns(dict[str, tuple[float, ...]]):
    """A table by its columns. It is never changed, so a material that holds one can be a key."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self.items()))


def checked_columns(table: Mapping[str, Any], leading: str) -> Columns:
    """Check that the columns are lists of numbers of one length, and that the leading one rises."""
    columns = Columns()
    for key, values in table.items():
        if not isinstance(values, list | tuple | np.ndarray) or len(values) < 2:
            raise InputError(f"{key} must list two or more numbers, one for each value of {leading}.")
        columns[key] = tuple(number(key, value) for value in values)
    for key, values in columns.items():
        if len(values) != len(columns[leading]):
            raise InputError(f"{key} has {len(values)} values, and {leading} has {len(columns[leading])}. Match them.")
    if min(np.diff(columns[leading])) <= 0:
        raise InputError(f"the values of {leading} must rise. Put the table in their order.")
    return columns


def check_signs(key: str, values: Any) -> None:
    is_negative = key in OF_STRAIN and key.endswith("exponent") and key not in RAMBERG_OSGOOD
    if not (np.asarray(values) * (-1 if is_negative else 1) > (1 - 1e-9 if key.endswith("slope") else 0)).all():
        wanted = "negative" if is_negative else "at least 1" if key.endswith("slope") else "greater than 0"
        raise InputError(f"{key} must be {wanted} throughout.")


def temperature_keys(stated: Mapping[str, Any]) -> dict[str, Any]:
    """Check a material's `at_temperature`.

    A value that the material does not state is that of the table's first row.
    """
    table = stated["at_temperature"]
    if table is None:
        return {}
    if isinstance(table, str) and table.lower() == BY_FKM:
        covered = [name for name, group in GROUPS.items() if group.on_temperature]
        if stated["group"] not in covered:
            raise InputError(
                f'at_temperature = "{BY_FKM}" needs one of these as group: {", ".join(covered)}. Else give a table.'
            )
        return {"at_temperature": BY_FKM}
    if not isinstance(table, Mapping) or "temperature" not in table or len(table) < 2:
        form = "{ temperature = [20, 400], fatigue_limit = [400, 300] }"
        raise InputError(f'at_temperature must be "{BY_FKM}" or a table, such as {form}.')
    with located("at_temperature"):
        check_keys(table, ["temperature", *VARIABLE])
        columns = checked_columns(table, "temperature")
        values = {key: own for key, own in columns.items() if key != "temperature"}
        for key, own in values.items():
            check_signs(key, own)
    return {"at_temperature": columns} | {key: own[0] for key, own in values.items() if stated.get(key, 1) is None}
