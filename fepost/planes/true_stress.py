"""For strain-life, the planes see the strain. This adds the true normal stress to their cycles."""

import math
from typing import Any, NamedTuple

from fepost.arrays import Floats
from fepost.jit.kernel import inlined, internal
from fepost.planes.counting import Signals, fill_span_maxima, project, repeat_start
from fepost.planes.histories import CYCLE, Blocks, Histories
from fepost.planes.measures import COLUMNS, SHEAR_AMPLITUDE
from fepost.tensors.components import HYDROSTATIC, deviator, inner, resolver
from fepost.tensors.vectors import Vector

STRESS_MAX, STRESS_MEAN, STRAIN_COLUMNS = range(COLUMNS, COLUMNS + 3)
"""The further columns of a cycle's row. In the others, strain stands for stress, with tensor shear."""


class StrainPlane(NamedTuple):
    """What a strain-life criterion may ask of a cycle on a plane."""

    shear_strain_amplitude: Any
    """γa, as an engineering shear strain."""
    normal_strain_amplitude: Any
    normal_amplitude: Any
    normal_mean: Any
    normal_max: Any
    """These three are of the true normal stress."""


class TrueStress(NamedTuple):
    histories: Histories
    """They have the samples of the strain, and no means apart."""
    wants_max: bool
    wants_mean: bool
    shear_modulus: float


@internal
def normal_extremes(
    stress: TrueStress, blocks: Blocks, block: int, normal: Vector, signals: Signals
) -> tuple[float, float]:
    """Find the lowest and the highest normal stress of a whole block."""
    histories, to_normal = stress.histories, resolver(normal, normal)
    if blocks.counting[block] != CYCLE and histories.counts[block]:
        low, high = project(blocks, histories, block, to_normal, 1.0, signals.beside)
        return histories.scales[block] * low, histories.scales[block] * high
    lowest, highest = math.inf, -math.inf
    for t in range(blocks.starts[block], blocks.starts[block] + max(histories.counts[block], 1)):
        value = inner(to_normal, deviator(histories.states, t)) + histories.states[t, HYDROSTATIC]
        lowest, highest = min(lowest, value), max(highest, value)
    return lowest, highest


@inlined
def _keep(stress: TrueStress, cycle: Floats, low: float, high: float, limit: float) -> None:
    """Keep a counted cycle's stress, but at most `limit` times the stress that its shear strain stands for."""
    most = limit * stress.shear_modulus * cycle[SHEAR_AMPLITUDE]
    mean = (low + high) / 2
    cycle[STRESS_MAX], cycle[STRESS_MEAN] = most if high > most else high, most if mean > most else mean


@inlined
def add_to_cycle(
    stress: TrueStress | None, blocks: Blocks, block: int, normal: Vector, signals: Signals, cycle: Floats
) -> None:
    if stress is not None:
        low, high = normal_extremes(stress, blocks, block, normal, signals)
        cycle[STRESS_MAX], cycle[STRESS_MEAN] = high, (low + high) / 2


@inlined
def add_to_counted(
    stress: TrueStress | None, blocks: Blocks, path: int, normal: Vector, signals: Signals, first: int, cycles: Floats
) -> None:
    """Fill in the rows of the cycles that the counter holds. Its count starts at the sample `first`."""
    if stress is None:
        return
    if not stress.wants_max:
        return
    samples, scale = stress.histories.counts[path], stress.histories.scales[path]
    project(blocks, stress.histories, path, resolver(normal, normal), 1.0, signals.beside)
    repeat_start(signals.beside, samples, first)
    fill_span_maxima(signals, len(cycles), cycles[:, STRESS_MAX])
    if stress.wants_mean:  # the lowest value is the highest of the negative
        for t in range(samples + first + 1):
            signals.beside[t] = -signals.beside[t]
        fill_span_maxima(signals, len(cycles), cycles[:, STRESS_MEAN])
    limit = math.inf if blocks.by_normal_stress else blocks.normal_limits[path]
    for cycle in cycles:
        _keep(
            stress, cycle, -scale * cycle[STRESS_MEAN] if stress.wants_mean else 0.0, scale * cycle[STRESS_MAX], limit
        )


@inlined
def add_to_transition(
    stress: TrueStress | None, blocks: Blocks, normal: Vector, signals: Signals, cycle: Floats
) -> None:
    if stress is None:
        return
    lowest, highest = math.inf, -math.inf
    for block in range(len(blocks.counting)):
        low, high = normal_extremes(stress, blocks, block, normal, signals)
        lowest, highest = min(lowest, low), max(highest, high)
    _keep(stress, cycle, lowest, highest, math.inf if blocks.by_normal_stress else blocks.transition_limit)
