"""The spectra and the worst plane under strain-life, from the loops of a straight path."""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import inlined, internal, kernel
from fepost.loading.spectrum import COUNT, Spectrum
from fepost.planes.histories import Blocks
from fepost.planes.measures import NORMAL_AMPLITUDE, SHEAR_AMPLITUDE
from fepost.planes.sampled_search import Orientation, Scorer, scores_on
from fepost.planes.transition import LARGER
from fepost.planes.true_stress import STRESS_MAX, STRESS_MEAN
from fepost.plasticity.straight_path import ON_SURFACE, PRESSURE, UNIT, StraightPath
from fepost.solvers.largest_loop import worst_block
from fepost.tensors.components import Deviator, inner, resolver
from fepost.tensors.principal import principal
from fepost.tensors.vectors import Vector

_STRAIN_RANGE, _VOLUME_RANGE, _STRESSES, _PRESSURES, _COUNT = 0, 1, 2, 4, 6
"""The columns of a loop. The stress and the hydrostatic stress have two each, for its upper tip and its lower."""
_FEW, _NEARLY_TIED = 24, 0.03


class Loops(NamedTuple):
    rows: Floats
    starts: Ints
    """The first row of each block of the spectrum, and then the end."""


class LoopLaw(NamedTuple):
    youngs_modulus: float
    poisson_ratio: float
    limits: Floats
    """For each block of the spectrum, the limit on its normal measures over its shear."""
    repeats: Floats


def loops_for(blocks: Blocks) -> Loops:
    rows = blocks.starts[-1] + len(blocks.starts) + 1
    return Loops(np.zeros((rows, _COUNT + 1)), np.zeros(len(blocks.starts) + blocks.transitions, np.int64))


@inlined
def _axis(path: StraightPath) -> Deviator:
    return path.axis[0], path.axis[1], path.axis[2], path.axis[3], path.axis[4]


@kernel
def axis_of(path: StraightPath) -> tuple[bool, Deviator]:
    return True, _axis(path)


@inlined
def _pressure(path: StraightPath, t: int) -> float:
    """Give the true hydrostatic stress at a turning point. The normal stress on the surface stays what it is."""
    lost = path.elastic[t] - path.stress[t]
    return path.axis[UNIT] * (path.axis[PRESSURE] * path.elastic[t] + path.axis[ON_SURFACE] * lost)  # type: ignore[no-any-return]


@inlined
def _normal_amplitude(loop: Floats, on_normal: float) -> float:
    """Give εn,a on a plane where the axis has this normal stress."""
    return abs(on_normal * loop[_STRAIN_RANGE] + loop[_VOLUME_RANGE]) / 2  # type: ignore[no-any-return]


@inlined
def _normal_stress(loop: Floats, on_normal: float, tip: int) -> float:
    return on_normal * loop[_STRESSES + tip] + loop[_PRESSURES + tip]  # type: ignore[no-any-return]


@inlined
def _keep_loop(path: StraightPath, law: LoopLaw, high: int, low: int, strain_range: float, loop: Floats) -> None:
    unit = path.axis[UNIT]
    for tip, t in enumerate((high, low)):
        loop[_STRESSES + tip], loop[_PRESSURES + tip] = unit * path.stress[t], _pressure(path, t)
    loop[_STRAIN_RANGE] = strain_range * (unit / law.youngs_modulus)
    loop[_VOLUME_RANGE] = (loop[_PRESSURES] - loop[_PRESSURES + 1]) * ((1 - 2 * law.poisson_ratio) / law.youngs_modulus)


@kernel
def fill_loops(correct: Bound, path: StraightPath, law: LoopLaw, loops: Loops, load: float) -> None:
    """Correct the path for this load, and describe its loops. The change from block to block comes last."""
    call(correct, (load,))
    blocks, largest = len(path.rows) - 1, 0.0
    for block in range(blocks):
        loops.starts[block + 1] = path.rows[block + 1]
    for row in range(path.rows[blocks]):
        one, other = path.tips[row, 0], path.tips[row, 1]
        high, low = (one, other) if path.elastic[one] > path.elastic[other] else (other, one)
        _keep_loop(path, law, high, low, path.strain[high] - path.strain[low], loops.rows[row])
        loops.rows[row, _COUNT], largest = path.counts[row], max(largest, path.strain[high] - path.strain[low])
    if len(loops.starts) > blocks + 1:
        high, low, most, least, row = 0, 0, -math.inf, math.inf, path.rows[blocks]
        for t in range(path.starts[blocks]):
            high, low = (
                t if path.stress[t] > path.stress[high] else high,
                t if path.stress[t] < path.stress[low] else low,
            )
            most, least = max(most, path.strain[t]), min(least, path.strain[t])
        _keep_loop(path, law, high, low, most - least, loops.rows[row])
        loops.rows[row, _COUNT], loops.starts[-1] = 1.0, row + (most - least > LARGER * largest)


@kernel
def fill_straight_spectrum(
    path: StraightPath, law: LoopLaw, loops: Loops, spectrum: Spectrum, normal: Vector, direction: Vector, _: bool
) -> None:
    """Take the place of `fill_spectra`, for a direction in which the plane's shear is greatest."""
    on_shear = abs(inner(resolver(normal, direction), _axis(path))) / 2
    on_normal, shear_modulus = (
        inner(resolver(normal, normal), _axis(path)),
        law.youngs_modulus / (2 + 2 * law.poisson_ratio),
    )
    for block in range(len(loops.starts) - 1):
        spectrum.starts[block + 1] = loops.starts[block + 1]
        for row in range(loops.starts[block], loops.starts[block + 1]):
            loop, cycle = loops.rows[row], spectrum.cycles[row]
            shear, strain = on_shear * loop[_STRAIN_RANGE], _normal_amplitude(loop, on_normal)
            one, other = _normal_stress(loop, on_normal, 0), _normal_stress(loop, on_normal, 1)
            most = law.limits[block] * shear if law.limits[block] < math.inf else math.inf
            cycle[COUNT], cycle[SHEAR_AMPLITUDE], cycle[NORMAL_AMPLITUDE] = loop[_COUNT], shear, min(strain, most)
            cycle[STRESS_MAX] = min(max(one, other), most * shear_modulus)
            cycle[STRESS_MEAN] = min((one + other) / 2, most * shear_modulus)


@inlined
def _odds(loop: Floats) -> float:
    """Guess a loop's damage, in any unit."""
    return loop[_COUNT] * (loop[_STRAIN_RANGE] ** 2) ** 2  # type: ignore[no-any-return]


@internal
def _thin(law: LoopLaw, loops: Loops, few: Loops) -> None:
    """Draw a few loops at even steps along the sum of their odds, each with the count of those that it stands for."""
    total, passed, kept = 0.0, 0.5, 0
    for block in range(len(loops.starts) - 1):
        for row in range(loops.starts[block], loops.starts[block + 1]):
            total += law.repeats[block] * _odds(loops.rows[row])
    for block in range(len(loops.starts) - 1):
        is_short = loops.starts[block + 1] - loops.starts[block] <= _FEW
        for row in range(loops.starts[block], loops.starts[block + 1]):
            share = _odds(loops.rows[row]) * (law.repeats[block] * _FEW / total)
            is_sure = is_short or share >= 1
            passed += 0.0 if is_sure else share
            if is_sure or passed >= 1:
                for column in range(_COUNT + 1):
                    few.rows[kept, column] = loops.rows[row, column]
                few.rows[kept, _COUNT] /= 1.0 if is_sure else share
                passed, kept = passed - (not is_sure), kept + 1
        few.starts[block + 1] = kept


@kernel
def pick_on_few(
    law: LoopLaw, loops: Loops, few: Loops, pick: Bound, by_few: Scorer, by: Scorer
) -> tuple[Orientation, Orientation]:
    """Pick the plane on a few of the loops. All of them decide between that plane and its twin, if those nearly tie."""
    _thin(law, loops, few)
    normal, direction = call(pick, ())[0]
    lead = scores_on(by_few, normal, direction)[0] - scores_on(by_few, direction, normal)[0]
    if lead < _NEARLY_TIED and scores_on(by, direction, normal)[0] > scores_on(by, normal, direction)[0] + 1e-9:
        normal, direction = direction, normal
    return (normal, direction), (normal, direction)


@kernel
def principal_plane(path: StraightPath) -> tuple[Orientation, Orientation]:
    """Give the first principal plane. It or its twin, the third, is the worst for a criterion without shear."""
    _, first, _, third = principal(_axis(path))
    return (first, third), (first, third)


@kernel
def describe_straight(path: StraightPath, law: LoopLaw, loops: Loops, shares: Floats, found: Floats) -> None:
    """Do as `describe_loop` does."""
    worst, values = worst_block(shares, len(path.rows) - 1), principal(_axis(path))[0]
    largest, end = (path.rows[worst], path.rows[worst + 1]) if worst >= 0 else (0, path.rows[-1])
    for row in range(largest, end):
        largest = row if loops.rows[row, _STRAIN_RANGE] > loops.rows[largest, _STRAIN_RANGE] else largest
    loop = loops.rows[largest]
    if not path.rows[-1]:
        _keep_loop(path, law, 0, 0, 0.0, loop)
    elastic = (loop[_STRESSES] - loop[_STRESSES + 1]) * (1 + law.poisson_ratio) / law.youngs_modulus
    amplitudes = _normal_amplitude(loop, values[0]), _normal_amplitude(loop, values[2])
    found[0], found[1], found[3] = max(amplitudes), abs(loop[_STRAIN_RANGE] - elastic) / math.sqrt(3), -math.inf
    for amplitude, on_normal in zip(amplitudes, (values[0], values[2])):  # noqa: B905 (numba has no `strict`)
        if amplitude < 0.999 * found[0]:
            continue
        peak = -math.inf
        for t in range(path.starts[-1]):
            peak = max(peak, path.axis[UNIT] * on_normal * path.stress[t] + _pressure(path, t))
        if peak > found[3]:
            found[2], found[3] = (_normal_stress(loop, on_normal, 0) + _normal_stress(loop, on_normal, 1)) / 2, peak
