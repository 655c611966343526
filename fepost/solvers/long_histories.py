"""What the solver for planes does otherwise when the history is long: it searches on digests."""

import math
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import kernel
from fepost.loading.spectrum import Spectrum
from fepost.planes.digest import digest_for, fill_digests, work_for
from fepost.planes.histories import CLOSED, CYCLE, Blocks
from fepost.planes.measures import COLUMNS, HYDROSTATIC_MAX, NORMAL_AMPLITUDE, NORMAL_MAX, NORMAL_MEAN, SHEAR_AMPLITUDE
from fepost.planes.orientations import slip_systems
from fepost.planes.quick_score import QuickLaw, aim, quick_scores, quick_work
from fepost.planes.sampled_search import Plan, Scorer, fill_pool
from fepost.planes.spectra import Node, fill_spectra
from fepost.planes.staged_search import COARSE, FINE, WHOLE, Stages, fill_at_stage, search_in_stages
from fepost.planes.windows import Weighing, windows_for
from fepost.solvers.method import Method

LONG = 2500
"""From so many counted samples on, the search starts on a digest."""
_VERY_LONG = 12_000
"""From so many on, it goes on with a finer digest."""


class _Effort(NamedTuple):
    coarse: tuple[int, int, int]
    fine: tuple[int, int, int]
    """Each digest's windows that give their outermost points, those that are kept in detail, and the pieces."""
    quick_seeds: int
    finalists: tuple[int, int]
    margins: tuple[float, float]
    steps: tuple[list[tuple[float, int]], ...]
    """For each stage: the angles in degrees, each with the most points to explore at it."""


_USUAL = _Effort(
    coarse=(128, 0, 24),
    fine=(2000, 64, 160),
    quick_seeds=128,
    finalists=(9, 4),
    margins=(0.08, 0.006),
    steps=([(12, 8), (6, 5), (3, 3)], [(6, 3), (3, 3), (1.5, 1)], [(2, 1)]),
)
_THOROUGH = _Effort(
    coarse=(400, 100, 24),
    fine=(3000, 400, 160),
    quick_seeds=400,
    finalists=(18, 8),
    margins=(0.1, 0.02),
    steps=([(10, 12), (5, 12), (2.5, 8)], [(6, 6), (3, 6), (1.5, 4), (0.7, 2)], [(2, 1)]),
)
_WIDE_MARGINS, _MORE_STEPS = (0.25, 0.006), [(10, 5), (5, 3), (2.5, 2), (1.2, 1)]
_FLATTEST, _QUICKEST, _STEEPEST = 3.0, 23.0, 40.0
_PLANE = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), False


class Digests(NamedTuple):
    make: Bound
    """Makes the digests, once the node's histories are filled in."""
    fill: Bound
    nodes: tuple[Node, Node, Node]
    """What each stage looks at."""
    stages: Stages
    quick: list[Scorer]
    """A scorer for each stage, if the method has quick ones."""

    def search(self, scorer: Scorer, pool: Floats, last_column: int, may_be_quick: bool) -> Bound:
        """Make the kernel that takes the place of `fill_pool`."""
        scorers = self.quick if self.quick and may_be_quick else [scorer] * 3
        searches = tuple(Bound(fill_pool, own, like=(self.stages.plans[0], pool, 0)) for own in scorers)
        return Bound(
            search_in_stages,
            searches,
            self.stages if may_be_quick else self.stages._replace(last=FINE),
            pool,
            last_column,
        )


def is_long(blocks: Blocks) -> bool:
    return bool(np.diff(blocks.starts)[blocks.counting != CYCLE].sum() >= LONG)


def digests_for(
    method: Method, whole: Node, spectra: tuple[Spectrum, ...], plan: Plan, weighing: Weighing, law: QuickLaw | None
) -> Digests:
    """Make the kernels that make the digests, and that take the place of `fill_spectra`."""
    # A rule that jumps goes by the number of cycles too, which a digest does not keep. It only gets its seeds from one.
    has_fine = whole.blocks.starts[-1] >= _VERY_LONG and not method.rule.jumps
    effort = _THOROUGH if method.is_thorough else _USUAL
    margins, fine_steps = (_WIDE_MARGINS, _MORE_STEPS) if method.rule.jumps else (effort.margins, effort.steps[FINE])
    digests, stage = (digest_for(whole, *effort.coarse), digest_for(whole, *effort.fine)), np.zeros(1, np.int64)
    work = work_for(whole, method.kept("windows", lambda: windows_for(whole.blocks)), weighing)
    nodes = digests[0].node, digests[1].node if has_fine else whole, whole
    fills = tuple(Bound(fill_spectra, node, *spectra, like=_PLANE) for node in nodes)
    seeds = [slip_systems(effort.quick_seeds) if law else plan.seeds]
    seeds += [np.empty((count, 6)) for count in effort.finalists]
    roughness = plan.steps[0, 2]
    steps = [
        np.array([(math.radians(angle), most, roughness) for angle, most in own])
        for own in (effort.steps[COARSE], fine_steps, effort.steps[WHOLE])
    ]
    plans = tuple(plan._replace(seeds=own, steps=angles) for own, angles in zip(seeds, steps, strict=True))
    return Digests(
        make=Bound(_make, Bound(fill_digests, work, whole, digests, 1 + int(has_fine)), stage),
        fill=Bound(fill_at_stage, stage, fills, like=_PLANE),
        nodes=nodes,
        stages=Stages(
            stage,
            plans,
            margins,
            (digests[0].small_share, digests[1].small_share),
            method.transitions,
            WHOLE if has_fine else FINE,
        ),
        quick=[_quick_scorer(node, law) for node in nodes] if law else [],
    )


def quick_law(method: Method, blocks: Blocks) -> QuickLaw | None:
    table, terms = method.life_table, method.life_table.equation.terms
    is_linear = terms[:, :2].tolist() == [[1, SHEAR_AMPLITUDE], [1, NORMAL_MAX]]
    is_plain = method.rule.is_plain_sum and (blocks.counting == CLOSED).all() and not blocks.gates.any()
    curve = method.criterion.curve(method.material)
    if not (is_linear and is_plain and table.scales and curve and len(curve.slopes) == 2):
        return None
    steep, flat = curve.slopes
    if not (_FLATTEST <= steep <= _QUICKEST and (_FLATTEST <= flat <= _QUICKEST or math.isinf(flat))):
        return None
    on_shear, on_normal = table.equation.constants[-1].tolist()
    slopes = round(steep), 0 if math.isinf(flat) else round(flat)
    return QuickLaw(on_shear, on_normal, slopes, np.append(method.repeats, 1.0) / curve.knee_cycles)


def _quick_scorer(node: Node, law: QuickLaw) -> Scorer:
    work, plane = quick_work(len(node.signals.counted)), np.zeros(6)
    own, twin = (Bound(quick_scores, node, law, work, plane, is_twin) for is_twin in (False, True))
    return Scorer(Bound(aim, plane, like=_PLANE), own, twin)


def weighing_of(method: Method, blocks: Blocks) -> Weighing:
    """Try the criterion on a cycle without and with a mean stress."""
    table, cycles = method.life_table, np.zeros((2, COLUMNS))
    cycles[:, NORMAL_AMPLITUDE if blocks.by_normal_stress else SHEAR_AMPLITUDE] = 1.0
    cycles[:, NORMAL_MAX] = blocks.by_normal_stress
    cycles[1, [NORMAL_MEAN, NORMAL_MAX, HYDROSTATIC_MAX]] += 1.0
    on_normal_stress = 0.3
    if method.rule.uses_criterion:
        strength = method.material.fatigue_limit or method.material.torsion_limit or 1.0
        plain, with_mean = table.equation._replace(constants=table.equation.constants[-1:]).nesf(cycles * strength / 2)
        on_normal_stress = float(np.clip(np.nan_to_num(with_mean / plain - 1, nan=1.0), 0, 1)) if plain > 0 else 1.0
    curve = method.criterion.curve(method.material)
    slopes = np.clip(curve.slopes if curve else _STEEPEST, _FLATTEST, _STEEPEST)
    on_pressure = 1.0 if blocks.by_normal_stress else 0.3
    return Weighing(on_pressure, on_normal_stress, (float(slopes.min()), float(slopes.max())), np.log(method.repeats))


@kernel
def _make(fill_digests: Bound, stage: Ints) -> None:
    stage[0] = FINE
    call(fill_digests, ())


@kernel
def prepare_with_digests(fill_histories: Bound, make_digests: Bound, frames: Floats) -> bool:
    if not call(fill_histories, (frames,)):
        return False
    call(make_digests, ())
    return True
