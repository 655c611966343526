"""The weighted mean of the interpolated stress over the part of a ball that is joined to its centre.

Mikhailov and Namestnikova, "Fatigue strength and durability analysis by normalised equivalent stress
functionals", eq. 12. In a plane model or a shell the ball is a circle.
"""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints, Singles
from fepost.averaging.boxes import INSIDE, classify
from fepost.averaging.quadrature import Rule, integrate, rule_for
from fepost.averaging.walk import (
    Elements,
    Scratch,
    add_weights,
    fill_integrals,
    fill_mean,
    is_inside,
    load_net,
    scratch_for,
    walk,
)
from fepost.averaging.weights import Weight
from fepost.jit.chunks import Progress, map_chunks
from fepost.jit.kernel import kernel, kernel_input

_WORK = 2**19
"""About how many elements the balls of one chunk may hold."""


class _Balls(NamedTuple):
    rows: Ints
    radii: Floats
    means: Floats


def ball_average(
    elements: Elements, values: Floats, rows: Ints, radii: Floats, weight: Weight, progress: Progress | None = None
) -> Floats:
    """Of values (nodes, ...), at these rows. It is NaN where the ball takes in an element that lacks a value."""
    flat, means = kernel_input(values).reshape(len(values), -1), np.empty((len(rows), values[0].size))
    # A radius far beyond the model would underflow single precision.
    radii = np.minimum(radii, 1e3 * np.linalg.norm(np.ptp(elements.points, axis=0)))
    whole = np.empty(len(elements.connectivity) if weight == "uniform" else 0, np.float32)
    if len(whole):
        _fill_whole(elements, rule_for(weight), whole, scratch_for(elements))

    def work(chunk: slice) -> None:
        balls = _Balls(rows[chunk], radii[chunk], means[chunk])
        _average(elements, rule_for(weight), whole, flat, balls, scratch_for(elements))

    in_ball = (radii.max(initial=0) / np.percentile(elements.spheres[:, 3], 10) + 1) ** elements.joined.dimensions.max()
    map_chunks(work, len(rows), min(1024, int(_WORK / min(in_ball, len(elements.types)))), progress)
    return means.reshape(len(rows), *values.shape[1:])


@kernel
def _fill_whole(elements: Elements, rule: Rule, whole: Singles, scratch: Scratch) -> None:
    """The integrals of each element's shape functions over all of it, in units of four times its sphere's radius."""
    for element in range(len(elements.types)):
        first, size = elements.offsets[element], 4 * elements.spheres[element, 3] + 1e-300
        load_net(elements, elements.nets, element, elements.connectivity[first], size, scratch.stack)
        integrate(scratch.stack, elements.joined.dimensions[element], rule, scratch.moments)
        fill_integrals(elements.nets, elements.types[element], scratch)
        for k in range(elements.offsets[element + 1] - first):
            whole[first + k] = scratch.integrals[k]


@kernel
def _average(elements: Elements, rule: Rule, whole: Singles, values: Floats, balls: _Balls, scratch: Scratch) -> None:
    for row in range(len(balls.rows)):
        node, radius = balls.rows[row], balls.radii[row]
        count = walk(elements, node, radius, scratch)
        chosen = scratch.queue[: max(count, 0)]
        for element in chosen:
            dimension = elements.joined.dimensions[element]
            inside = len(whole) > 0 and is_inside(elements, element, node, radius)
            if not inside:
                load_net(elements, elements.nets, element, node, radius, scratch.stack)
            if inside or (len(whole) and classify(scratch.stack, 0) == INSIDE):
                scale = (4 * elements.spheres[element, 3] / radius) ** dimension
                add_weights(elements, element, whole[elements.offsets[element] :], scale, scratch)
            else:
                integrate(scratch.stack, dimension, rule, scratch.moments)
                fill_integrals(elements.nets, elements.types[element], scratch)
                add_weights(elements, element, scratch.integrals, 1.0, scratch)
        fill_mean(elements, chosen, values, node, balls.means[row], scratch)
        for c in range(values.shape[1] if count < 0 else 0):
            balls.means[row, c] = math.nan
