"""The keys of an analysis's `averaging`."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any, NamedTuple

from fepost.averaging.weights import Weight, checked_weight
from fepost.errors import InputError, Keyed, located, number, one_of, positive
from fepost.tensors.vectors import Vector, stated_normal

KINDS = ("ball", "disc", "point", "line", "fkm")

_AXES = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}
_PLANE = 'Write symmetry = ["x", "y = 20"], or [{ normal = "x", at = 0, antisymmetric = [3] }].'


@dataclass(frozen=True, kw_only=True)
class Mirror(Keyed):
    """The plane normal·x = at."""

    normal: Vector
    at: float = 0.0
    antisymmetric: bool | tuple[int, ...] = False
    """Or the frames that are, counted from 1."""
    held: bool | str | None = None
    """The node set that is joined to the mirror image, or true for all the plane. By default the stresses tell."""

    def __post_init__(self) -> None:
        normal: Any = self.normal
        normal = _AXES[one_of("axis", normal.lower(), _AXES)] if isinstance(normal, str) else stated_normal(normal)
        vars(self).update(normal=normal, at=number("at", self.at))
        if not isinstance(self.antisymmetric, bool):
            frames: Any = self.antisymmetric
            frames = frames if isinstance(frames, list | tuple) else [frames]
            if not all(isinstance(frame, int) and frame >= 1 for frame in frames):
                raise InputError("antisymmetric must be true, or a list of frames counted from 1, such as [2, 3].")
            vars(self).update(antisymmetric=tuple(frames))
        if not (self.held is None or self.held is True or isinstance(self.held, str)):
            raise InputError("held must be the name of a node set, or true for all of the plane.")

    def __str__(self) -> str:
        axis = next((name for name, normal in _AXES.items() if normal == self.normal), None)
        return f"{axis or ' '.join(f'{c:.3g}' for c in self.normal).join(('(', ')·x'))} = {self.at:g}"


class AveragingRadius(NamedTuple):
    radius: float
    critical_distance: float | None = None
    """L, if the radius has come from it."""


@dataclass(frozen=True, kw_only=True)
class Averaging(Keyed):
    kind: str = "ball"
    radius: float | None = None
    """How far it reaches: for a point its depth, and for a line its length."""
    critical_distance: float | None = None
    """L, from which the radius follows. With neither, L comes from the material's `threshold_sif`."""
    weight: Weight = "uniform"
    symmetry: tuple[Mirror, ...] = ()
    axisymmetric: bool | None = None
    """About the y axis. By default, what the deck says."""
    mm_per_unit: float | None = None
    """For the kind "fkm", whose gradient is in 1/mm: the model's unit of length, if it is another."""

    def __post_init__(self) -> None:
        one_of("kind of averaging", self.kind, KINDS)
        for key in ("radius", "critical_distance", "mm_per_unit"):
            if getattr(self, key) is not None:
                positive(key, getattr(self, key))
        if self.radius and self.critical_distance:
            raise InputError("radius and critical_distance exclude each other. Keep one.")
        if not isinstance(self.axisymmetric, bool | None):
            raise InputError(f"axisymmetric must be true or false, not {self.axisymmetric!r}.")
        with located("symmetry"):
            check_mirrors(mirrors := mirrors_of(self.symmetry))
        vars(self).update(weight=checked_weight(self.weight), symmetry=mirrors)
        if self.kind == "fkm" and (self.radius or self.critical_distance or self.weight != "uniform"):
            raise InputError(
                'kind = "fkm" goes by the gradient at the surface, and has no radius or weight. Leave that out.'
            )
        if self.mm_per_unit and self.kind != "fkm":
            raise InputError('mm_per_unit belongs to kind = "fkm". A radius is in the unit of the model.')
        if self.kind == "point" and self.weight != "uniform":
            raise InputError("a point has no weight. Leave it out.")


def averaging_of(table: Mapping[str, Any] | Averaging | None) -> Averaging | None:
    if table is None or isinstance(table, Averaging):
        return table
    if not isinstance(table, Mapping):
        raise InputError(
            f'averaging must be a table, not {table!r}. Write averaging = {{ kind = "ball", radius = 0.2 }}.'
        )
    with located("averaging"):
        return Averaging(**table)


def averaging_table(averaging: Averaging) -> dict[str, Any]:
    """The kind, and the keys that are not at their default."""
    table = asdict(averaging)
    return {"kind": averaging.kind} | {f.name: table[f.name] for f in fields(averaging) if table[f.name] != f.default}


def mirrors_of(planes: object) -> tuple[Mirror, ...]:
    return tuple(map(_mirror, planes if isinstance(planes, list | tuple) else [planes]))


def _mirror(plane: object) -> Mirror:
    if isinstance(plane, Mirror):
        return plane
    if isinstance(plane, Mapping) and "normal" in plane:
        return Mirror(**plane)
    pattern = r"\s*([xyz])\s*(?:=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*)?"
    if isinstance(plane, str) and (match := re.fullmatch(pattern, plane.lower())):
        return Mirror(normal=_AXES[match[1]], at=float(match[2] or 0))
    raise InputError(f"{plane!r} is not a plane. {_PLANE}")


def check_mirrors(mirrors: tuple[Mirror, ...]) -> None:
    for k, one in enumerate(mirrors):
        for other in mirrors[:k]:
            cosine = sum(a * b for a, b in zip(one.normal, other.normal, strict=True))
            if abs(cosine) > 1 - 1e-8 and one.at == other.at * round(cosine):
                raise InputError(f"the plane {one} is given twice. Keep one.")
            if 1e-4 < abs(cosine) < 1 - 1e-8:
                raise InputError(f"the planes {other} and {one} must be square or parallel to each other.")
