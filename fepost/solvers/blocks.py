"""A method's programme in the form that the kernels of `planes` take."""

import math

import numpy as np

from fepost.criteria.criterion import NORMAL_LIMIT
from fepost.loading.history import joined
from fepost.loading.programme import Programme
from fepost.loading.spectrum import PEAK_STRESS
from fepost.loading.superposition import channels_of
from fepost.planes.histories import CLOSED, CYCLE, HALF, Blocks, Wanted
from fepost.planes.measures import (
    HYDROSTATIC_MAX,
    INSTANT_NORMAL,
    NORMAL_AMPLITUDE,
    NORMAL_MAX,
    NORMAL_MEAN,
    SHEAR_MEAN,
)
from fepost.solvers.method import Method


def transition_limit(method: Method) -> float:
    """The change from block to block is a counted cycle, unless a gate takes the place of the limit."""
    is_limited = method.rule.uses_criterion and all(stage.gate is None for stage in method.programme)
    return _normal_limit(method) if is_limited else math.inf


def _normal_limit(method: Method) -> float:
    """The limit is on the engineering shear strain, and the kernels hold half of that."""
    return 2 * NORMAL_LIMIT if method.is_strain_life else NORMAL_LIMIT


def plain_blocks(programme: Programme) -> Blocks:
    """Give a programme on which nothing is to be measured."""
    weights, starts = joined([stage.weights for stage in programme])
    return Blocks(
        weights=weights,
        channels=channels_of([stage.weights for stage in programme]),
        starts=starts,
        counting=np.array([CYCLE if not s.rainflow else HALF if s.residue == "half" else CLOSED for s in programme]),
        gates=np.zeros(len(programme)),
        normal_limits=np.full(len(programme), math.inf),
        transitions=False,
        transition_limit=math.inf,
        is_gradual=np.zeros(1, bool),
        splits_transition=False,
        by_normal_stress=False,
        still_count=-1.0,
        wanted=Wanted._make([False] * len(Wanted._fields)),
        instant_weight=0.0,
    )


def blocks_of(method: Method) -> Blocks:
    return method.kept("blocks", lambda: _blocks(method))


def _blocks(method: Method) -> Blocks:
    programme, criterion, rule = method.programme, method.criterion, method.rule
    columns = rule.columns | (criterion.columns if criterion.has_plane and rule.uses_criterion else set())
    wanted = Wanted(
        normal_max=NORMAL_MAX in columns,
        normal_range=NORMAL_AMPLITUDE in columns or NORMAL_MEAN in columns,
        shear_mean=SHEAR_MEAN in columns,
        hydrostatic_max=HYDROSTATIC_MAX in columns,
        instant=INSTANT_NORMAL in columns,
        peak_stress=PEAK_STRESS in columns,
    )
    on_shear, on_normal = method.life_table.equation.constants[-1] if wanted.instant else (1.0, 0.0)
    limits = [_normal_limit(method) if stage.rainflow and stage.gate is None else math.inf for stage in programme]
    return plain_blocks(programme)._replace(
        gates=np.array([stage.gate or 0 for stage in programme], float),
        normal_limits=np.array(limits),
        transitions=method.transitions,
        transition_limit=transition_limit(method),
        splits_transition=not rule.uses_criterion,
        by_normal_stress=criterion.counts_normal_stress,
        still_count=1.0 if criterion.has_static_strength else 0.0 if wanted.peak_stress else -1.0,
        wanted=wanted,
        instant_weight=float(on_normal / on_shear),
    )
