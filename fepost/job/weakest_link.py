"""The keys of an analysis's `weakest_link`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fepost.averaging.settings import check_mirrors, mirrors_of
from fepost.errors import InputError, Keyed, located, number, positive
from fepost.mesh.sets import set_names


@dataclass(frozen=True, kw_only=True)
class WeakestLink(Keyed):
    exponent: float | None = None
    """Weibull's m, for the scatter of strength. By default the FKM guideline's for the material's group."""
    volume: float | None = None
    area: float | None = None
    """One of these two: the size of the specimens whose median strength the material states."""
    symmetry: Any = None
    """The planes at which the model is mirrored. Each doubles it."""
    copies: float = 1
    """How often the part holds the mirrored model, as it does a sector."""
    cuts: Any = None
    surface: str | Sequence[str] | None = None
    """The area is that of the free faces in the sets of `surface`, without those in the planes of `cuts`."""
    thickness: float | None = None
    axisymmetric: bool | None = None
    """A plane model needs one of these two, unless its deck says that it is axisymmetric."""
    probability: float | None = None
    """The probability of failure whose load is wanted. By default the check's limit, or else 50%."""

    def __post_init__(self) -> None:
        for key in ("exponent", "volume", "area", "thickness"):
            if getattr(self, key) is not None:
                positive(key, getattr(self, key))
        if (self.volume is None) == (self.area is None):
            raise InputError(
                "it needs the specimens' volume or their area. FKM has volume = 1000 or area = 500, in mm."
            )
        if self.exponent is not None and not 2 <= self.exponent <= 200:
            raise InputError(
                f"exponent = {self.exponent:g} must lie from 2 to 200. It is for strength, not life: 10 to 30."
            )
        if number("copies", self.copies) < 1:
            raise InputError(f"copies must be at least 1, not {self.copies:g}. For a sector of 30°, write 12.")
        if not isinstance(self.axisymmetric, bool | None) or (self.axisymmetric and self.thickness):
            raise InputError("axisymmetric must be true or false, and excludes a thickness.")
        if self.probability is not None:
            check_probability("probability", self.probability)
        if self.surface is not None:
            vars(self).update(surface=set_names(self.surface))
        check_mirrors(mirrors_of(self.symmetry or ()))
        if any(mirror.antisymmetric for mirror in mirrors_of(self.symmetry or ())):
            raise InputError(
                "an antisymmetric plane gives the mirror image another NESF than the model's. Solve the whole part. "
                "If every load is fully reversed, with no static stress, leave antisymmetric out."
            )
        mirrors_of(self.cuts or ())


def check_probability(key: str, value: float) -> None:
    if not 0 < number(key, value) < 1:
        raise InputError(f"{key} must lie between 0 and 1, not {value:g}. For 0.1%, write 0.001.")


def weakest_link_of(table: Mapping[str, Any] | WeakestLink | None) -> WeakestLink | None:
    if table is None or isinstance(table, WeakestLink):
        return table
    if not isinstance(table, Mapping):
        raise InputError(f"weakest_link must be a table, not {table!r}. Write {{ exponent = 30, volume = 1000 }}.")
    with located("weakest_link"):
        return WeakestLink(**table)
