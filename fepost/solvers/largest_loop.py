"""The largest loop of the block that damages a node most, in the terms of a uniaxial test."""

import math

from fepost.arrays import Floats
from fepost.jit.kernel import inlined, internal, kernel
from fepost.planes.spectra import Node
from fepost.planes.true_stress import normal_extremes
from fepost.tensors.components import HYDROSTATIC, ROOT3, Deviator, deviator, difference, inner, plus
from fepost.tensors.principal import extreme_values, principal

LOOP_FIELDS = ("strain_amplitude", "plastic_strain_amplitude", "true_mean_stress", "true_peak_stress")
_STARTS, _TIE = 8, 1e-3


@inlined
def _change(states: Floats, one: int, other: int) -> tuple[Deviator, float]:
    return difference(deviator(states, one), deviator(states, other)), states[one, HYDROSTATIC] - states[
        other, HYDROSTATIC
    ]


@internal
def _farther(states: Floats, start: int, least: float) -> tuple[float, int]:
    """Find the greatest change of normal strain from one state, and its other state, if that is above `least`."""
    best, far = least, -1
    for t in range(len(states)):
        change, volume = _change(states, t, start)
        if 2 / ROOT3 * math.sqrt(inner(change, change)) + abs(volume) > best:  # a bound, which spares the eigenvalues
            high, low = extreme_values(change)
            if max(high + volume, -low - volume) > best:
                best, far = max(high + volume, -low - volume), t
    return best, far


@inlined
def worst_block(shares: Floats, blocks: int) -> int:
    """Give the block with the greatest share of the damage, or −1 if none does any."""
    worst = 0
    for block in range(blocks):
        worst = block if shares[block] > shares[worst] else worst
    return worst if shares[worst] > 0 else -1


@kernel
def describe_loop(node: Node, shares: Floats, found: Floats) -> None:
    """Fill in LOOP_FIELDS, on the plane with the greatest range of normal strain in the block that does most damage."""
    blocks, largest, chosen, one, other = node.blocks, 0.0, 0, 0, 0
    worst = worst_block(shares, len(blocks.counting))
    for block in range(max(worst, 0), worst + 1 if worst >= 0 else len(blocks.counting)):
        states = node.histories.states[blocks.starts[block] : blocks.starts[block] + node.histories.counts[block]]
        for first in range(0, len(states), 1 + len(states) // _STARTS):
            size, start = 0.0, first
            while True:
                size, end = _farther(states, start, size)
                if end < 0:
                    break
                if size > largest:
                    largest, chosen, one, other = size, block, blocks.starts[block] + start, blocks.starts[block] + end
                start = end
    change, volume = _change(node.histories.states, one, other)
    plastic = plus(change, -0.5 / node.stress.shear_modulus, _change(node.stress.histories.states, one, other)[0])
    found[0], found[1], found[3] = largest / 2, math.sqrt(inner(plastic, plastic) / 3), -math.inf
    values, greatest, _, least = principal(change)
    for size, normal in ((values[0] + volume, greatest), (-values[2] - volume, least)):
        low, high = normal_extremes(node.stress, blocks, chosen, normal, node.signals)
        mean = (low + high) / 2
        for block in range(len(blocks.counting)):
            high = max(high, normal_extremes(node.stress, blocks, block, normal, node.signals)[1])
        if size >= (1 - _TIE) * largest and high > found[3]:
            found[2], found[3] = mean, high
