"""The one place that decides how a method is solved."""

from fepost.criteria.idd import Differentials
from fepost.errors import InputError
from fepost.solvers.blocks import blocks_of
from fepost.solvers.differentials import DIFFERENTIALS
from fepost.solvers.invariant import INVARIANT
from fepost.solvers.method import Method
from fepost.solvers.on_planes import ON_PLANES
from fepost.solvers.one_cycle import for_one_cycle
from fepost.solvers.random_invariant import RANDOM_INVARIANT
from fepost.solvers.random_planes import RANDOM_PLANES
from fepost.solvers.solver import Solver
from fepost.solvers.strain_life import STRAIN_LIFE
from fepost.solvers.strain_search import scales_one_frame


def choose_solver(method: Method, on_discs: bool = False) -> Solver:
    criterion, rule, programme = method.criterion, method.rule, method.programme
    if any(stage.is_spectral for stage in programme):
        if on_discs:
            raise InputError('a disc does not go with the estimator of a psd. Choose kind = "ball", "point" or "line".')
        return RANDOM_PLANES if criterion.has_plane else RANDOM_INVARIANT
    if method.is_strain_life:
        if on_discs:
            raise InputError(
                f"{method.criterion_name} needs one history of stress at each node, and a disc gives one for each "
                'plane. Choose kind = "ball", "point" or "line".'
            )
        is_cheap = not method.takes_strain and scales_one_frame(blocks_of(method))
        return STRAIN_LIFE._replace(effort=128) if is_cheap else STRAIN_LIFE
    if on_discs:
        if method.holds_static:
            raise InputError('hold_static does not go with a disc. Choose kind = "ball".')
        if not criterion.has_plane and rule.uses_criterion:
            name = method.criterion_name
            raise InputError(f'{name} has no plane for a disc to lie in. Choose a plane criterion, or kind = "ball".')
        if rule.options_at or not rule.uses_cycles:
            name = method.rule_name
            raise InputError(
                f'the rule {name} has terms that belong to no plane, so it takes no disc. Choose kind = "ball".'
            )
        return ON_PLANES
    if isinstance(criterion, Differentials):
        return DIFFERENTIALS
    solver = ON_PLANES if criterion.has_plane and rule.uses_cycles else INVARIANT
    if len(programme) == 1 and not programme[0].rainflow and rule.is_plain_sum and criterion.measures_whole_cycles:
        return for_one_cycle(solver)
    return solver


def samples_planes(method: Method, on_discs: bool) -> bool:
    """Tell whether the worst plane comes from the sampled search, which proves nothing."""
    return method.is_strain_life or choose_solver(method, on_discs) is ON_PLANES
