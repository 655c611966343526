"""The mean of the interpolated stress over the part of a ball that is joined to its centre.

Mikhailov and Namestnikova, "Fatigue strength and durability analysis by normalised equivalent stress
functionals", eq. 12. From the elements at a node, the walk goes on through every face that reaches into the ball,
so it never crosses a slot, a crack or a contact. In a plane model the ball is a circle.
"""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints, Singles
from fepost.averaging.boxes import DEEPEST, EXTENT, POINTS, SIZE, START, TAIL, face_meets_ball
from fepost.averaging.quadrature import integrate, line_rules
from fepost.errors import InputError
from fepost.jit.chunks import Progress, map_chunks
from fepost.jit.kernel import inlined, kernel, kernel_input
from fepost.jit.lanes import WIDTH, lane_sum, load, spread, store
from fepost.mesh.mesh import Mesh
from fepost.mesh.shapes import SHAPES
from fepost.mesh.topology import Topology, topology

_MOST_NODES = 2 * WIDTH
_VANISHING = 1e-5
"""A radius below this share of the element size gives the local stress, to that accuracy."""


class _Elements(NamedTuple):
    points: Floats
    types: Ints
    offsets: Ints
    connectivity: Ints
    to_net: Singles
    """(type, node, control point), flat."""
    to_nodes: Singles
    """(type, control point, node), flat."""
    rules: Singles


class _Scratch(NamedTuple):
    stack: Singles
    moments: Singles
    integrals: Singles
    queue: Ints
    reached_from: Ints
    """Per element, 1 + the last node whose ball reached it."""
    weights: Floats
    """Per node, the integral of its shape function over the ball. All zeros between balls."""


def ball_average(mesh: Mesh, stress: Floats, radius: float, progress: Progress | None = None) -> Floats:
    """Of stress (nodes, frames, 6). It is NaN where the ball takes in an element that lacks a stress."""
    tables = np.zeros((max(shape.vtk_type for shape in SHAPES.values()) + 1, _MOST_NODES, POINTS), np.float32)
    for shape, _ in mesh.groups():
        tables[shape.vtk_type, : len(shape.nodes)] = shape.net.T
    elements = _Elements(
        kernel_input(mesh.points),
        mesh.types,
        mesh.offsets,
        mesh.connectivity,
        tables.ravel(),
        tables.transpose(0, 2, 1).ravel(),
        line_rules(),
    )
    joined, values = topology(mesh), kernel_input(stress).reshape(len(stress), -1)
    if len(mesh.types) > 8 and joined.join_start[-1] == 0 and joined.dimensions.max() > 1:
        raise InputError(
            "no two elements share a face, so a ball cannot be followed through them. Merge equal points first."
        )
    averaged = np.empty(values.shape)
    # Any radius that covers the whole model gives the same mean, and a huge one would underflow single precision.
    radius = min(float(radius), 4 * float(np.linalg.norm(np.ptp(mesh.points, axis=0))))

    def work(chunk: slice) -> None:
        scratch = _Scratch(
            np.zeros(DEEPEST * SIZE, np.float32),
            np.empty(POINTS * WIDTH, np.float32),
            np.empty(_MOST_NODES, np.float32),
            np.empty(len(mesh.types), np.int64),
            np.zeros(len(mesh.types), np.int64),
            np.zeros(len(mesh.points)),
        )
        _average(elements, joined, values, radius, chunk.start, chunk.stop, averaged, scratch)

    map_chunks(work, len(values), 1024, progress)
    return averaged.reshape(stress.shape)


@kernel
def _load_element(elements: _Elements, element: int, centre: int, radius: float, stack: Singles) -> None:
    """Put the element at the bottom of the stack, in radii from the node `centre`."""
    first = elements.offsets[element]
    for axis in range(3):
        head = tail = spread(0.0)
        for k in range(elements.offsets[element + 1] - first):
            # Subtracting before rounding keeps the digits of a model that lies far from the origin.
            x = (elements.points[elements.connectivity[first + k], axis] - elements.points[centre, axis]) * (1 / radius)
            row = (elements.types[element] * _MOST_NODES + k) * POINTS
            head, tail = head + x * load(elements.to_net, row), tail + x * load(elements.to_net, row + TAIL)
        store(stack, axis * POINTS, head)
        store(stack, axis * POINTS + TAIL, tail)
        stack[START + axis], stack[EXTENT + axis] = 0.0, 1.0


@kernel
def _add_weights(elements: _Elements, element: int, scratch: _Scratch) -> None:
    """From the integrals of the Bernstein polynomials to those of the element's shape functions."""
    head = tail = spread(0.0)
    for point in range(POINTS):
        moment = lane_sum(load(scratch.moments, WIDTH * point))
        row = (elements.types[element] * POINTS + point) * _MOST_NODES
        head, tail = head + moment * load(elements.to_nodes, row), tail + moment * load(elements.to_nodes, row + WIDTH)
    store(scratch.integrals, 0, head)
    store(scratch.integrals, WIDTH, tail)
    first = elements.offsets[element]
    for k in range(elements.offsets[element + 1] - first):
        scratch.weights[elements.connectivity[first + k]] += scratch.integrals[k]


@inlined
def _own_elements(joined: Topology, node: int, scratch: _Scratch) -> int:
    """Queue the node's elements, of the highest dimension among them, and return their number."""
    dimension, count = 0, 0
    for slot in range(joined.node_start[node], joined.node_start[node + 1]):
        element = joined.node_elements[slot]
        if joined.dimensions[element] > dimension:
            dimension, count = joined.dimensions[element], 0
        if joined.dimensions[element] == dimension and scratch.reached_from[element] != node + 1:
            scratch.queue[count], scratch.reached_from[element] = element, node + 1
            count += 1
    return count


@inlined
def _reach(elements: _Elements, element: int, node: int) -> float:
    """From the node to the element's farthest node, along an axis."""
    reach = 0.0
    for k in range(elements.offsets[element], elements.offsets[element + 1]):
        for axis in range(3):
            reach = max(reach, abs(elements.points[elements.connectivity[k], axis] - elements.points[node, axis]))
    return reach


@kernel
def _weigh(elements: _Elements, joined: Topology, node: int, radius: float, count: int, scratch: _Scratch) -> int:
    """Walk on from the `count` queued elements, filling scratch.weights. Returns the length of the queue."""
    done = 0
    while done < count:
        element = scratch.queue[done]
        _load_element(elements, element, node, radius, scratch.stack)
        integrate(scratch.stack, joined.dimensions[element], elements.rules, scratch.moments)
        _add_weights(elements, element, scratch)
        for slot in range(joined.join_start[element], joined.join_start[element + 1]):
            other, face = joined.joins[slot] // 8, joined.joins[slot] % 8
            if scratch.reached_from[other] != node + 1 and face_meets_ball(scratch.stack, face):
                scratch.queue[count], scratch.reached_from[other] = other, node + 1
                count += 1
        done += 1
    return count


@kernel
def _average(
    elements: _Elements,
    joined: Topology,
    values: Floats,
    radius: float,
    start: int,
    stop: int,
    averaged: Floats,
    scratch: _Scratch,
) -> None:
    for node in range(start, stop):
        mean, own = averaged[node], values[node]
        count = _own_elements(joined, node, scratch)
        if count and radius > _VANISHING * _reach(elements, scratch.queue[0], node):
            count = _weigh(elements, joined, node, radius, count, scratch)
        # Differences from the node's own value are summed, so a uniform field comes back to the last digit.
        volume = 0.0
        for c in range(len(mean)):
            mean[c] = 0.0
        for element in scratch.queue[:count]:
            for other in elements.connectivity[elements.offsets[element] : elements.offsets[element + 1]]:
                weight, scratch.weights[other] = scratch.weights[other], 0.0
                if weight != 0:
                    volume += weight
                    for c in range(len(mean)):
                        mean[c] += weight * (values[other, c] - own[c])
        scale = 1 / volume if volume > 0 else 0.0 if count else math.nan
        for c in range(len(mean)):
            mean[c] = own[c] + mean[c] * scale
