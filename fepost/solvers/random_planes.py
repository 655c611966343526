"""The solver for plane criteria under a PSD: estimate the cycles on each plane, then take the plane of most damage.

The search and the counting of any other blocks are those of `on_planes`.
"""

import math
from typing import Any

import numpy as np

from fepost.arrays import Floats
from fepost.criteria.criterion import NORMAL_LIMIT
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import internal, kernel
from fepost.planes.histories import CYCLE
from fepost.planes.measures import HYDROSTATIC_MAX, NORMAL_AMPLITUDE, NORMAL_MAX, NORMAL_MEAN, SHEAR_AMPLITUDE
from fepost.planes.orientations import all_round, planes, slip_systems
from fepost.planes.sampled_search import DAMAGE, Plan, Scorer
from fepost.rules.accumulator import Accumulator, scores
from fepost.rules.random_miner import Distributions, random_miner, rough_sums_of
from fepost.solvers import on_planes
from fepost.solvers.blocks import blocks_of
from fepost.solvers.evaluation import Fields
from fepost.solvers.long_histories import is_long
from fepost.solvers.method import Method
from fepost.solvers.moments import (
    binned_cycles,
    no_distributions,
    random_stress,
    without_shaking,
)
from fepost.solvers.quick_random import quick_picker
from fepost.solvers.random_signal import Shaking, covariance, signal_of, signal_weights, times
from fepost.solvers.search_plan import plan_for
from fepost.solvers.solver import Chunk, Solver
from fepost.spectral.amplitudes import PARTS, RATE
from fepost.spectral.registry import estimator_kernel
from fepost.tensors.components import HYDROSTATIC, deviator, inner, resolver
from fepost.tensors.vectors import Vector

_PLANE = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), False
_EFFORT = {False: (36, [(17, 3), (5, 2), (1.2, 1)]), True: (64, [(14, 4), (5, 2), (1.5, 1)])}
"""The seeds, and the angles with the most points to explore at each, by whether the stress has shear in it."""
_WITH_OTHER_BLOCKS = 3
"""So many times as much effort goes into a programme of several blocks, which has more peaks."""


@internal
def _fill_distributions(shaking: Shaking, own: Distributions, normal: Vector, direction: Vector) -> None:
    signal, moments, means = shaking.signal, shaking.stress.moments[shaking.at[0]], shaking.stress.means[shaking.at[0]]
    to_normal, to_shear = (*resolver(normal, normal), 1.0), (*resolver(normal, direction), 0.0)
    w = signal_weights(signal, moments, shaking.exposures, to_normal, to_shear)
    for block in range(len(moments)):
        of_block, unit, mean = moments[block], own.unit[0, block], own.mean[0, block]
        m0, m2, m4 = covariance(of_block[0], w, w), covariance(of_block[2], w, w), covariance(of_block[3], w, w)
        if not (m0 > 0 and m2 > 0 and m4 > 0):
            own.typical[0, block] = 0.0
            continue
        call(shaking.estimate, (m0, covariance(of_block[1], w, w), m2, m4, own.parts[0, block]))
        for part in range(PARTS):
            own.parts[0, block, part, RATE] *= shaking.stress.durations[block]
        own.typical[0, block] = signal.typical * math.sqrt(m0)
        # Each stress has the share of a cycle by which it goes along with the signal.
        on_normal = covariance(of_block[0], to_normal, w) / m0 if signal.shear else 1.0
        unit[NORMAL_AMPLITUDE] = unit[NORMAL_MAX] = on_normal
        unit[HYDROSTATIC_MAX] = times(of_block[0], HYDROSTATIC, w) / m0
        unit[SHEAR_AMPLITUDE] = signal.shear * (1 - signal.normal * on_normal - signal.pressure * unit[HYDROSTATIC_MAX])
        pressure = mean[HYDROSTATIC_MAX] = means[block, HYDROSTATIC]
        mean[NORMAL_MEAN] = mean[NORMAL_MAX] = inner(to_normal[:5], deviator(means, block)) + pressure
        tension = pressure if signal.pressure else mean[NORMAL_MAX]
        own.caps[0, block] = NORMAL_LIMIT / tension if signal.shear and tension > 0 else math.inf


@kernel
def _fill(
    others: Bound,
    shaking: Shaking,
    own: Distributions,
    twin: Distributions,
    normal: Vector,
    direction: Vector,
    with_twin: bool,
) -> None:
    call(others, (normal, direction, with_twin))
    _fill_distributions(shaking, own, normal, direction)
    if with_twin:
        _fill_distributions(shaking, twin, direction, normal)


@kernel
def _fill_nothing(normal: Vector, direction: Vector, with_twin: bool) -> None:
    pass


class _Planes:
    """The kernels for one chunk."""

    def __init__(self, method: Method, chunk: Chunk) -> None:
        self.others = others = without_shaking(method)
        self.blocks = blocks_of(others)._replace(is_gradual=np.zeros(1, bool))
        self.setup = setup = on_planes.set_up(others, self.blocks, chunk)
        self.own, self.twin, self.table = no_distributions(method, 1), no_distributions(method, 1), method.life_table
        stress, estimate = random_stress(method, chunk.frames), estimator_kernel(method.options["estimator"])
        exposures = stress.durations * method.repeats[self.own.places]
        self.shaking = Shaking(stress, setup.at, signal_of(method), estimate, exposures)
        has_changes = method.transitions and any(stage.static for stage in method.programme)
        self.counts = has_changes or len(self.own.places) < len(method.programme)
        curve = method.criterion.curve(method.material)
        assert curve
        self.rough_sums = rough_sums_of(curve)
        self.is_plain = self.table.scales and not stress.means.any()
        """Whether each cycle's level is proportional to its amplitude, so that the rough sums are exact."""
        if self.is_plain:
            self.own = self.own._replace(rough_sums=self.rough_sums)

    def accumulator(self, own: Distributions, side: int = 0) -> Accumulator:
        return Accumulator(Bound(random_miner, self.table, own, like=(self.setup.spectra[side], 0)), self.table)

    def scorer(self, fill_others: Bound, is_rough: bool) -> Scorer:
        fill = fill_others if self.counts else Bound(_fill_nothing, like=_PLANE)
        changes: Any = {"rough_sums": self.rough_sums} if is_rough else {}
        own, twin = (
            Bound(scores, self.accumulator(of._replace(**changes), side), self.setup.spectra[side], self.setup.at)
            for side, of in enumerate((self.own, self.twin))
        )
        return Scorer(Bound(_fill, fill, self.shaking, self.own, self.twin, like=_PLANE), own, twin)

    def exact(self) -> on_planes.Setup:
        return self.setup._replace(by=self.scorer(self.setup.by.fill, False), accumulator=self.accumulator(self.own))

    def plan(self) -> Plan:
        if (self.blocks.counting != CYCLE).any():
            return plan_for(self.others, self.blocks, False, False)
        has_shear, more = bool(self.shaking.signal.shear), 1 if len(self.blocks.counting) == 1 else _WITH_OTHER_BLOCKS
        seeds, steps = _EFFORT[has_shear]
        angles = np.array([(math.radians(angle), more * most, 0.0) for angle, most in steps])
        return Plan((slip_systems if has_shear else planes)(more * seeds), has_shear, angles)


def _solve(method: Method, chunk: Chunk) -> Fields:
    own = _Planes(method, chunk)
    if is_long(own.blocks):
        search = on_planes.search_on_digests(own.others, chunk, own.setup, own.plan(), has_quick_scores=False)
    else:
        search = on_planes.plain_search(own.setup, own.plan())
    if own.is_plain and not own.counts and method.options["estimator"] != "steinberg":
        pick = quick_picker(method, own.shaking, own.rough_sums, own.plan(), search.pool)
    else:
        pick = Bound(on_planes.pick_highest, search.make(own.scorer(search.by.fill, True), DAMAGE), search.pool)
    fields = on_planes.solved(own.others, chunk, own.exact(), search.prepare, pick)
    return {name: values for name, values in fields.items() if name not in ("shear_amplitude", "normal_stress_max")}


def _nesf_on_planes(method: Method, chunk: Chunk, normals: Floats) -> Floats:
    own = _Planes(method, chunk)
    turns = 12 if own.shaking.signal.shear else 1
    setup = own.setup._replace(by=own.scorer(own.setup.by.fill, True))
    return np.asarray(on_planes.nesf_on(setup, chunk, all_round(normals, turns)).reshape(-1, turns).max(axis=1))


def _cycles(method: Method, chunk: Chunk, normal: Floats) -> tuple[str, list[Floats]]:
    own, given = _Planes(method, chunk), all_round(normal[np.newaxis], 180)
    best = given[[on_planes.nesf_on(own.exact(), chunk, given).argmax()]]
    on_planes.nesf_on(own.exact(), chunk, best)
    name, spectra = on_planes.counted_cycles(method, own.setup.spectra[0])
    for number, place in enumerate(own.own.places):
        mean = 0.0 if own.shaking.signal.shear else float(own.own.mean[0, number, NORMAL_MEAN])
        spectra[place] = binned_cycles(own.own, number, mean)
    return "the shear with its normal term" if own.shaking.signal.shear else name, spectra


RANDOM_PLANES = Solver(_solve, _cycles, _nesf_on_planes, effort=2**12, samples_per_chunk=2**22)
