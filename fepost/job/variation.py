"""Strengths and residual stress that vary through the part, as a job states them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fepost.arrays import Floats
from fepost.averaging.settings import mirrors_of
from fepost.errors import InputError, check_keys, located, number
from fepost.files.paths import PathLike, as_path
from fepost.material.tables import VARIABLE, check_signs, checked_columns
from fepost.mesh.sets import set_names

RESIDUAL = "residual_stress"
SETTINGS = ("depth", "field", "table", "at", "sets", "surface", "cuts")


@dataclass(frozen=True, init=False)
class Variation:
    """Values of the material by the depth below the surface, by a field of the results, or by a table of nodes.

    Variation(depth=[0, 0.8, 1.5], fatigue_limit=[620, 560, 400], residual_stress=[-400, -300, 0])
    Variation(field="HV", at=[250, 700], fatigue_limit=[400, 750])
    Variation(table="porosity.csv", factor=1)
    """

    depth: Sequence[float] | None
    field: str | None
    table: PathLike | None
    at: Sequence[float] | None
    """Values of the field or the table. Without them, each key is one number that multiplies the node's value."""
    sets: tuple[str, ...] | None
    """Where it acts, if not everywhere."""
    surface: tuple[str, ...] | None
    cuts: Any
    """The depth is measured from the free faces in the sets of `surface`, but not from those in these planes."""
    values: Mapping[str, Any]

    def __init__(
        self,
        *,
        depth: Sequence[float] | None = None,
        field: str | None = None,
        table: PathLike | None = None,
        at: Sequence[float] | None = None,
        sets: str | Sequence[str] | None = None,
        surface: str | Sequence[str] | None = None,
        cuts: Any = None,
        **values: Any,
    ) -> None:
        check_keys(values, [*VARIABLE, RESIDUAL, *SETTINGS])
        if [depth is None, field is None, table is None].count(False) != 1 or not values:
            raise InputError("a variation needs one of depth, field and table, and what varies, such as fatigue_limit.")
        if depth is None and (surface is not None or cuts is not None or RESIDUAL in values):
            raise InputError(
                f"surface, cuts and {RESIDUAL} go with depth. A field of stress goes into a block's static."
            )
        if depth is not None and at is not None:
            raise InputError("depth and at exclude each other. List the depths in depth.")
        if not isinstance(field, str | None):
            raise InputError(f"field must be the name of an array in quotes, not {field!r}.")
        vars(self).update(depth=None, field=field, table=None if table is None else as_path("table", table), at=None)
        vars(self).update(sets=None if sets is None else set_names(sets), cuts=cuts)
        vars(self).update(surface=None if surface is None else set_names(surface))
        with located("cuts"):
            mirrors_of(cuts or ())
        leading, knots = ("at", at) if depth is None else ("depth", depth)
        if knots is None:
            with located("without at"):
                vars(self).update(values={key: number(key, value) for key, value in values.items()})
        else:
            columns = dict(checked_columns({leading: knots} | values, leading))
            vars(self).update({leading: columns.pop(leading)}, values=columns)
        if self.depth and self.depth[0] != 0:
            raise InputError(f"depth must start at the surface, with 0, and not with {self.depth[0]:g}.")
        if RESIDUAL in values and self.values[RESIDUAL][-1] != 0:
            raise InputError(
                f"{RESIDUAL} must end with 0, since the core below has no surface to lie along. Add a depth."
            )
        for key in self.values.keys() - {RESIDUAL}:
            check_signs(key, self.values[key])


def name_of(variation: Variation) -> str:
    return "depth" if variation.depth else variation.field or as_path("table", variation.table).name


def values_at(variation: Variation, cause: Floats) -> dict[str, Floats]:
    """Give each key's values. Between the table's rows they are linear, and below its last depth they stay."""
    knots = variation.depth or variation.at
    return {
        key: np.asarray(own * cause if knots is None else np.interp(cause, knots, own))
        for key, own in variation.values.items()
    }


def variation_table(variation: Variation) -> dict[str, Any]:
    return {key: getattr(variation, key) for key in SETTINGS} | dict(variation.values)
