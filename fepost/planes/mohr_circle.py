"""The critical plane where all stresses are multiples of one tensor.

Of the planes with equal normal stress, the one on Mohr's outer circle has the most shear. So one angle is left to find.
"""

import math

from fepost.arrays import Floats
from fepost.jit.bound import Bound, call
from fepost.jit.kernel import inlined, internal, kernel
from fepost.loading.history import PROPORTIONAL, Path
from fepost.planes.histories import Blocks, Histories, path_of
from fepost.planes.objective import Objective, score
from fepost.planes.sampled_search import Orientation, Scorer, scores_on
from fepost.tensors.components import HYDROSTATIC, Deviator, deviator, inner
from fepost.tensors.principal import principal
from fepost.tensors.vectors import Vector, blend, cross, dot, unit

_PREFERRED = (0.80, 0.52, 0.30)
_CURVATURE = 3.0
"""A peak among the angles may turn out highest if it is below the best by less than this times the squared step."""


@kernel
def mean_ratio(path: Path, count: int) -> float:
    """Find m if the path is (m ± 1) times its first state. Otherwise give NaN."""
    size = inner(deviator(path.states, 0), deviator(path.states, 0))
    if count != 2 or size == 0:
        return math.nan
    ratio = inner(deviator(path.mean, 0), deviator(path.states, 0)) / size
    off = 0.0
    for c in range(6):
        off += (path.mean[0, c] - ratio * path.states[0, c]) ** 2
    return ratio if off <= PROPORTIONAL**2 * size else math.nan


@inlined
def twin_planes(cos: float, first: Vector, sin: float, third: Vector) -> tuple[Vector, Vector]:
    """Give cos·first ± sin·third. The one nearer a fixed axis leads, so that neighbouring nodes agree."""
    one, other = blend(cos, first, sin, third), blend(cos, first, -sin, third)
    return (one, other) if abs(dot(one, _PREFERRED)) >= abs(dot(other, _PREFERRED)) else (other, one)


@inlined
def _parabola_cosine(shear: float, constant: float, swing: float) -> float:
    """Λ is the greatest root of Λ² = Λ·(constant + swing·cos) + shear²·sin². For a given Λ, its peak is known."""
    cos = 0.0
    for _ in range(12):
        rest = constant + swing * cos
        nesf = rest / 2 + math.sqrt(rest * rest / 4 + shear * shear * (1 - cos * cos))
        cos = min(1.0, max(-1.0, nesf / shear * swing / (2 * shear)))
    return cos


@kernel
def proportional_plane(path: Path, ratio: float, objective: Objective) -> Vector:
    """Find the worst plane for one cycle in closed form, at 2θ from the first principal direction.

    There a sum is a·sin 2θ + b·cos 2θ plus a constant, for each sign of the normal stress; objectives without
    shear peak on a principal plane. Needs objective.amplitude ≥ 0.
    """
    values, first, _, third = principal(deviator(path.states, 0))
    centre, radius = (values[0] + values[2]) / 2 + path.states[0, HYDROSTATIC], (values[0] - values[2]) / 2
    best, best_cos = -math.inf, 1.0
    for sign in (1.0, -1.0):
        b = sign * objective.amplitude + ratio * objective.mean
        cos = b / math.hypot(objective.shear, b) if objective.shear > 0 else sign
        if objective.shear_squared > 0 and radius > 0:
            cos = _parabola_cosine(math.sqrt(objective.shear_squared) * radius, b * centre, b * radius)
        stress = centre + radius * cos
        value = score(objective, radius * math.sqrt(1 - cos * cos), abs(stress), ratio * stress)
        if value > best:
            best, best_cos = value, cos
    return twin_planes(math.sqrt((1 + best_cos) / 2), first, math.sqrt((1 - best_cos) / 2), third)[0]


@inlined
def _is_multiple(states: Floats, row: int, axis: Deviator, pressure: float, size: float) -> bool:
    """Whether the state lies off the axis by less than round-off in a stress whose J2 is `size`."""
    state = deviator(states, row)
    factor = inner(state, axis) / inner(axis, axis)
    off = inner(state, state) - factor * inner(state, axis) + (states[row, HYDROSTATIC] - factor * pressure) ** 2
    return bool(off <= PROPORTIONAL**2 * size)


@kernel
def common_axis(blocks: Blocks, histories: Histories) -> tuple[bool, Deviator]:
    """Tell whether the stresses of all blocks are multiples of one tensor, and give its deviator."""
    axis, pressure = (0.0, 0.0, 0.0, 0.0, 0.0), 0.0
    for block in range(len(blocks.counting)):
        states = path_of(blocks, histories, block).states
        for t in range(histories.counts[block]):
            if inner(deviator(states, t), deviator(states, t)) > inner(axis, axis):
                axis, pressure = deviator(states, t), states[t, HYDROSTATIC]
    if inner(axis, axis) == 0:
        return False, axis
    for block in range(len(blocks.counting)):
        states, mean = path_of(blocks, histories, block)
        size = 0.0
        for t in range(histories.counts[block]):
            size = max(size, inner(deviator(states, t), deviator(states, t)))
        for t in range(histories.counts[block]):
            if not _is_multiple(states, t, axis, pressure, size):
                return False, axis
        if not _is_multiple(mean, 0, axis, pressure, size + inner(deviator(mean, 0), deviator(mean, 0))):
            return False, axis
    return True, axis


@inlined
def _on_circle(first: Vector, third: Vector, angle: float) -> Orientation:
    normal = twin_planes(math.cos(angle), first, math.sin(angle), third)[0]
    return normal, unit(cross(cross(first, third), normal))


@internal
def _scores_at(by: Scorer, first: Vector, third: Vector, angle: float) -> tuple[float, float]:
    normal, direction = _on_circle(first, third, angle)
    return scores_on(by, normal, direction)


@internal
def _best_angle(by: Scorer, first: Vector, third: Vector, scores: Floats, column: int, finest: float) -> float:
    """Find the angle at which one of the two scores peaks, starting from its values at even angles."""
    values, step = scores[column], math.pi / 2 / (scores.shape[1] - 1)
    highest = -math.inf
    for value in values:
        highest = max(highest, value)
    best, found = -math.inf, 0.0
    for k in range(len(values)):
        is_peak = (k == 0 or values[k] > values[k - 1]) and (k == len(values) - 1 or values[k] >= values[k + 1])
        if is_peak and values[k] >= highest - _CURVATURE * step**2:
            value, angle, stride = values[k], k * step, step / 2
            while stride > finest:
                for other in (angle - stride, angle + stride):
                    score = _scores_at(by, first, third, other)[column] if 0 < other < math.pi / 2 else -math.inf
                    if score > value:
                        value, angle = score, other
                        break
                stride /= 2
            best, found = (value, angle) if value > best else (best, found)
    return found


@kernel
def pick_if_proportional(
    axis_of: Bound, by: Scorer, by_shear: bool, scores: Floats, finest: float, otherwise: Bound
) -> tuple[Orientation, Orientation]:
    """Find the planes of greatest Λ and damage for a programme.

    `scores` (2, angles) is room to work in. With one row, the first score decides both. `finest` is the last step of
    the angle.
    """
    proportional, axis = call(axis_of, ())
    if not proportional:
        return call(otherwise, ())  # type: ignore[no-any-return]
    _, first, _, third = principal(axis)
    if by_shear:
        return _on_circle(first, third, math.pi / 4), _on_circle(first, third, math.pi / 4)
    for k in range(scores.shape[1]):
        scores[-1, k], scores[0, k] = _scores_at(by, first, third, k * math.pi / 2 / (scores.shape[1] - 1))[::-1]
    nesf = _best_angle(by, first, third, scores, 0, finest)
    damage = _best_angle(by, first, third, scores, 1, finest) if len(scores) > 1 else nesf
    return _on_circle(first, third, nesf), _on_circle(first, third, damage)
