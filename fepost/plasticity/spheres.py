"""Masing's rule with memory, on any path.

Each kink of the notch rule is a sphere of that radius in the space of the deviator. The elastic stress moves freely
inside it, and drags it along from its wall. The true deviator and the plastic strain are sums of the spheres' centres,
each times its change of slope. Along one axis this is the notch rule itself, with doubled branches and closed loops.
"""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Singles
from fepost.jit.kernel import inlined, internal
from fepost.jit.lanes import WIDTH, Lanes, any_lane, lane_min, lane_sum, load, maximum, minimum, spread, store, where
from fepost.plasticity.notch_rules import PIECES, Pieces
from fepost.tensors.components import ROOT3, Deviator, difference, inner, plus

_ZERO = (0.0, 0.0, 0.0, 0.0, 0.0)
_TINY = 1e-30


class Spheres(NamedTuple):
    radii: Floats
    """(PIECES,), as √J2 of the elastic stress."""
    on_stress: Singles
    on_strain: Singles
    """What each centre adds to the elastic deviator of stress, and to that of E times the strain."""
    scaled_radii: Singles
    centres: Singles
    """(5, PIECES), flat. These two are in the unit of the node at hand."""


def spheres_for(pieces: Pieces, youngs_modulus: float, poisson_ratio: float) -> Spheres:
    on_strain = (1 + poisson_ratio) * pieces.on_stress + 1.5 * youngs_modulus * pieces.on_plastic_strain
    weights = pieces.on_stress.astype(np.float32), on_strain.astype(np.float32)
    return Spheres(pieces.kinks / ROOT3, *weights, np.empty(PIECES, np.float32), np.empty(5 * PIECES, np.float32))


@internal
def at_rest(spheres: Spheres, unit: float) -> int:
    """Start from the unloaded state, for stresses of at most `unit`. Returns how many spheres those can move."""
    reached = 0
    for k in range(PIECES):
        spheres.scaled_radii[k] = min(spheres.radii[k] / unit, 2.0)
        reached += spheres.radii[k] < unit
    for k in range(5 * PIECES):
        spheres.centres[k] = 0.0
    return reached


@inlined
def _centres(spheres: Spheres, at: int) -> Deviator:
    own = spheres.centres
    return (
        load(own, at),
        load(own, at + PIECES),
        load(own, at + 2 * PIECES),
        load(own, at + 3 * PIECES),
        load(own, at + 4 * PIECES),
    )


@inlined
def _moves(from_centre: Deviator, radius: Lanes, direction: Deviator, length: float) -> Deviator:
    """Find how far spheres move while the stress goes straight on, from where it is `from_centre`.

    A sphere that is dragged follows a tractrix: tan(θ/2) falls as exp(−distance/radius), where θ is the angle between
    the path and the radius to the stress. So the result does not depend on how finely the path is sampled.
    """
    along = inner(from_centre, direction)
    across = plus(from_centre, 0.0 - along, direction)
    at_wall = math.sqrt(maximum(radius * radius - inner(across, across), 0.0))
    x = minimum(maximum(length + along - at_wall, 0.0) * (0.25 / radius), 30.0)
    growth = 1 + x * (1 + x * (0.5 + x * (1 / 6 + x * (1 / 24))))
    growth = minimum((growth * growth) * (growth * growth), 1e8)  # exp(4x)
    ahead, behind = growth * growth * (radius + at_wall), radius - at_wall
    share = radius / (ahead + behind)
    sideways, forwards = 1 - 2 * growth * share, along + length - share * (ahead - behind)
    zero = spread(0.0)
    return plus(plus((zero, zero, zero, zero, zero), sideways, across), forwards, direction)


@inlined
def _sums(a: Deviator) -> Deviator:
    return 1.0 * lane_sum(a[0]), 1.0 * lane_sum(a[1]), 1.0 * lane_sum(a[2]), 1.0 * lane_sum(a[3]), 1.0 * lane_sum(a[4])


@inlined
def room_within(spheres: Spheres, reached: int, state: Deviator, least_radius: float) -> float:
    """Give how far an elastic deviator can go before it touches a sphere above some radius.

    Outside one, it is negative.
    """
    room = spread(2.0)
    for at in range(0, reached, WIDTH):
        to_state, radius = difference(state, _centres(spheres, at)), load(spheres.scaled_radii, at)
        room = where(radius > least_radius, minimum(radius - math.sqrt(inner(to_state, to_state)), room), room)
    return 1.0 * lane_min(room)  # type: ignore[no-any-return]


@inlined
def _move(spheres: Spheres, at: int, component: int, moves: Lanes, parts: Floats | None) -> None:
    store(spheres.centres, at + component * PIECES, load(spheres.centres, at + component * PIECES) + moves)
    if parts is not None:
        parts[0, component] += lane_sum(load(spheres.on_stress, at) * moves)
        parts[1, component] += lane_sum(load(spheres.on_strain, at) * moves)


@inlined
def drag(spheres: Spheres, reached: int, start: Deviator, end: Deviator, parts: Floats | None) -> None:
    """Move the elastic deviator along a straight line. `parts` (2, 5) are kept up with `plastic_parts`, if given."""
    for at in range(0, reached, WIDTH):
        centres, radius = _centres(spheres, at), load(spheres.scaled_radii, at)
        to_end = difference(end, centres)
        touches = inner(to_end, to_end) > radius * radius
        if not any_lane(touches):
            continue
        step = difference(end, start)
        length = math.sqrt(inner(step, step)) + _TINY
        a, b, c, d, e = _moves(difference(start, centres), radius, plus(_ZERO, 1 / length, step), length)
        _move(spheres, at, 0, where(touches, a, 0), parts)
        _move(spheres, at, 1, where(touches, b, 0), parts)
        _move(spheres, at, 2, where(touches, c, 0), parts)
        _move(spheres, at, 3, where(touches, d, 0), parts)
        _move(spheres, at, 4, where(touches, e, 0), parts)


@internal
def plastic_parts(spheres: Spheres) -> tuple[Deviator, Deviator]:
    """Give what yielding has added to the elastic deviator of stress, and to that of E times the strain."""
    zero = spread(0.0)
    stress = strain = (zero, zero, zero, zero, zero)
    for at in range(0, PIECES, WIDTH):
        stress = plus(stress, load(spheres.on_stress, at), _centres(spheres, at))
        strain = plus(strain, load(spheres.on_strain, at), _centres(spheres, at))
    return _sums(stress), _sums(strain)
