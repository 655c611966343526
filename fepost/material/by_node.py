"""Strengths that differ from node to node.

Nodes whose strengths are nearly alike share one material. To multiply the fatigue strengths by a factor is the same as
to divide the stress by it, as long as no other strength takes part. So each node keeps a factor of its own.
"""

import copy
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.material.material import Material
from fepost.material.tables import FATIGUE, LIMITS, OF_STRAIN


class Influence(NamedTuple):
    """One cause of a material's strengths to differ from those that it states."""

    name: str
    cause: Floats
    """(rows,): the temperature, the depth or the like. It is NaN where the influence does not act."""
    ratios: Mapping[str, Floats]
    """(rows,) by key: the value over the stated one. That of a fatigue limit is on top of FATIGUE."""


NodeStrengths = Sequence[Influence]


def influence_of(
    name: str, cause: Floats, values: Mapping[str, Floats], material: Material, by_strain: bool
) -> Influence:
    """Set values against the material's own. The fatigue limits that are not among them follow the first that is."""
    used, unused = (OF_STRAIN, LIMITS) if by_strain else (LIMITS, OF_STRAIN)
    if (idle := [key for key in unused if key in values]) and not {FATIGUE, *used} & set(values):
        kind, wanted = ("strain-life", OF_STRAIN[1]) if by_strain else ("stress-life", LIMITS[0])
        raise InputError(f"{name} sets {idle[0]}, which {kind} does not use. Give {wanted} too.")
    ratios = {}
    for key in (key for key in values if key not in unused):
        stated = 1.0 if key == FATIGUE else getattr(material, key)
        if stated is None:
            raise InputError(f"{name} sets {key}, which the material does not state. Add it there.")
        ratios[key] = np.where(np.isnan(cause), 1.0, values[key] / stated)
    if limits := [key for key in LIMITS if key in ratios]:
        leading = ratios.pop(limits[0])
        ratios |= {key: ratios[key] / leading for key in limits[1:]} | {FATIGUE: leading * ratios.get(FATIGUE, 1.0)}
    return Influence(name, cause, ratios)


def ratio_of(strengths: NodeStrengths, key: str, rows: Ints) -> Floats:
    """Multiply all influences on one key."""
    return np.asarray(
        np.prod([np.ones(len(rows)), *(own.ratios[key][rows] for own in strengths if key in own.ratios)], 0)
    )


def varying_keys(strengths: NodeStrengths) -> list[str]:
    return list(dict.fromkeys([FATIGUE, *(key for own in strengths for key in own.ratios)]))


def with_ratios(material: Material, ratios: Mapping[str, float]) -> Material:
    """Make a node's material. It is not checked, since its limits and their factor stand apart."""
    keys = {key: "surface_factor" if key == FATIGUE else key for key in ratios}
    own = copy.copy(material)
    vars(own).update({name: getattr(material, name) * ratios[key] for key, name in keys.items()}, at_temperature=None)
    if material.haigh_points and material.haigh_points[-1][1] == 0:
        end = material.haigh_points[-1][0] * ratios.get("ultimate_strength", 1.0)
        vars(own).update(haigh_points=(*material.haigh_points[:-1], (end, 0.0)))
    return own


class Groups(NamedTuple):
    """Nodes that share materials."""

    materials: Mapping[int, Material]
    numbers: Ints
    """(nodes,): the key of each one's material."""
    factors: Floats
    """(nodes,): by which its stress is divided, to make up for what its strength differs from that material's."""

    def only(self, places: slice | Ints) -> "Groups":
        numbers = self.numbers[places]
        return Groups({key: self.materials[key] for key in np.unique(numbers).tolist()}, numbers, self.factors[places])


def alike_nodes(material: Material, ratios: Mapping[str, Floats], decisive: Collection[str], width: float) -> Groups:
    """Group the nodes whose `decisive` ratios lie in the same bins, which are so wide in their logarithm."""
    logs, numbers = {key: np.log(own) for key, own in ratios.items()}, np.zeros(len(ratios[FATIGUE]), np.int64)
    for own in (own for key, own in logs.items() if key in decisive):
        bins = np.round((own - own.min()) / width).astype(np.int64)
        numbers = np.unique(numbers * (bins.max() + 1) + bins, return_inverse=True)[1]
    middles = {key: np.exp(np.bincount(numbers, own) / np.bincount(numbers)) for key, own in logs.items()}
    materials = {
        number: with_ratios(material, {key: float(own[number]) for key, own in middles.items()})
        for number in range(numbers.max() + 1)
    }
    return Groups(materials, numbers, ratios[FATIGUE] / middles[FATIGUE][numbers])
