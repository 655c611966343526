"""The part's probability of failure, by Weibull's weakest link: P = 1 − 2^(−∫Λ^m dV/V₀)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.averaging.settings import mirrors_of
from fepost.errors import InputError
from fepost.job.job import Job
from fepost.job.surface import check_solid, cut_planes, loaded_ends
from fepost.job.weakest_link import WeakestLink
from fepost.loading.history import Weights, history_of, joined
from fepost.material.fkm import GROUPS
from fepost.mesh.gauss import gauss_rule, nodes_of_each, sizes_of
from fepost.mesh.results import Results
from fepost.mesh.shapes import Shape
from fepost.mesh.surface import chosen_faces
from fepost.notices import Notice, void_if
from fepost.solvers.method import Method
from fepost.solvers.problem import Part, Problem, site_nesf

_FIRST_ORDER, _HIGHEST_ORDER, _POINTS_PER_PIECE = 3, 24, 2**18
_MARKEDLY = 1.02
_SMALLEST = 0.05
"""A part that is less than this share of a specimen's length is taken to be in another unit."""
_NEGLIGIBLE, _SAMPLES, _OPPOSITE, _NO_COMMON_MEAN = 1e-4, 16, -0.7, 0.95


@dataclass(frozen=True, kw_only=True)
class PartFailure:
    """What the weakest link finds for the whole part."""

    probability: float
    """The probability of failure under the job's loading."""
    nesf: float
    """The factor by which the load must be divided for half of all parts to fail."""
    effective_size: float
    """The volume or the area that would fail as often if it all had the NESF of the worst node."""
    size: float
    """The volume or the area that is integrated over, with its mirror images and copies."""
    exponent: float

    def load_factor(self, probability: float) -> float:
        """Give the factor on the load at which this share of the parts fails."""
        return (-math.log1p(-probability) / math.log(2)) ** (1 / self.exponent) / self.nesf if self.nesf else math.inf


class _Cells(NamedTuple):
    """Elements of one shape, or one face of each."""

    shape: Shape
    side: int | None
    sites: Ints
    """(cells, nodes)"""


def part_failure(
    job: Job, link: WeakestLink, problem: Problem, parts: Sequence[Part]
) -> tuple[PartFailure, list[Notice]]:
    results, method = problem.field, problem.methods[0]
    check_solid(results, "weakest_link")
    if method.takes_strain:
        raise InputError(
            "elastic-plastic results have no NESF for weakest_link to integrate. Solve without plasticity."
        )
    if link.volume and problem.solver.needs_plane_stress:
        raise InputError(f"{method.criterion_name} has values only at the surface. Give weakest_link an area.")
    if any(own.material.survival_probability != 0.5 for own in problem.methods):
        parts = problem._replace(methods=[_with_median_strength(own) for own in problem.methods]).solve()
    nesf, exponent, turns = site_nesf(parts, len(results.stress)), _exponent(job, link), _turns(results, link)
    highest = float(np.nanmax(nesf))
    cells = list(_cells(results, link, turns))
    integral, size = _integral(results, method, cells, nesf / (highest or 1), exponent, turns)
    if not size:
        raise InputError("weakest_link has no element or face with values at all its nodes. Check the analysis's sets.")
    copies = link.copies * 2 ** len(mirrors_of(link.symmetry or ())) * (link.thickness or 1)
    of_part = highest * (copies * integral / (link.volume or link.area or 1)) ** (1 / exponent)
    failure = PartFailure(
        probability=-math.expm1(-math.log(2) * min(of_part, 100.0 ** (1 / exponent)) ** exponent),
        nesf=of_part,
        effective_size=copies * integral,
        size=copies * size,
        exponent=exponent,
    )
    is_limited = bool(job.check and job.check.max_failure_probability)
    return failure, _worst_left_out(results, cells, nesf, is_limited) + _too_small(link, failure.size, is_limited)


def _too_small(link: WeakestLink, size: float, is_limited: bool) -> list[Notice]:
    """Look for a model in metres beside specimens in millimetres."""
    key, stated, power = ("volume", link.volume, 3) if link.volume else ("area", link.area or 1, 2)
    if size / stated > _SMALLEST**power:
        return []
    text = (
        f"the part's {key} is {size:.3g}, but weakest_link gives the specimens {stated:g}. State that in the model's "
        "unit of length."
    )
    return [void_if(is_limited, "units", text)]


def _worst_left_out(results: Results, groups: Sequence[_Cells], nesf: Floats, is_limited: bool) -> list[Notice]:
    """Find a node that is worse than all in the integral, as one below the surface is under an integral over that."""
    highest = 0.0
    for cells in groups:
        is_on = np.abs(gauss_rule(cells.shape, 2, cells.side).functions).max(axis=0) > 1e-9
        highest = max(highest, float(np.nan_to_num(nesf[cells.sites[:, is_on]].max(axis=1)).max(initial=0)))
    if np.nanmax(nesf) <= _MARKEDLY * highest:
        return []
    text = (
        f"the worst node, {results.site_name(int(np.nanargmax(nesf)))}, is no part of the weakest link's integral, "
        "so the probability of failure is too low. Integrate over a volume of whole elements that holds it."
    )
    return [void_if(is_limited, "outside-integral", text)]


def _with_median_strength(method: Method) -> Method:
    return method.of_material(replace(method.material, survival_probability=0.5))


def _exponent(job: Job, link: WeakestLink) -> float:
    usual = {GROUPS[material.group].weibull_exponent if material.group else 0 for material in job.materials()}
    if not link.exponent and (len(usual) > 1 or 0 in usual):
        raise InputError("weakest_link needs an exponent, or materials of one group. Add exponent = 30 for a steel.")
    return float(link.exponent or usual.pop())


def _turns(results: Results, link: WeakestLink) -> bool:
    """Tell whether the model stands for a body of revolution about its y axis."""
    mesh = results.mesh
    if mesh.dimensions().max() == 3:
        if link.thickness or link.axisymmetric:
            raise InputError("thickness and axisymmetric are for plane models. For a sector, give weakest_link copies.")
        if (mesh.axisymmetric or mesh.is_thin_wedge()) and link.copies < 180:
            raise InputError(
                "this is CalculiX's wedge of 2° for an axisymmetric model. Give weakest_link copies = 180."
            )
        return False
    turns = mesh.axisymmetric and not link.thickness if link.axisymmetric is None else link.axisymmetric
    if not (turns or link.thickness):
        raise InputError("the model is plane. Give weakest_link its thickness, or axisymmetric = true.")
    return turns


def _cells(results: Results, link: WeakestLink, turns: bool) -> Iterator[_Cells]:
    body, mesh = results.sites.body, results.mesh
    if link.symmetry is None and link.cuts is None and (ends := loaded_ends(results, turns)):
        raise InputError(
            f"the flat ends {', '.join(ends)} bear stress, so the model may be only a half or a quarter of the part. "
            "List all its planes of symmetry in weakest_link, or add symmetry = [] if it is whole. For a sector, give "
            "copies and cuts."
        )
    planes = cut_planes(results, [*mirrors_of(link.symmetry or ()), *mirrors_of(link.cuts or ())], turns)
    faces = list(chosen_faces(mesh, link.surface or (), planes)) if link.area or planes else []
    if link.area:
        for shape, side, elements in faces:
            yield _Cells(
                shape, side, nodes_of_each(body, shape, np.flatnonzero(np.isin(results.sites.elements, elements)))
            )
        return
    for shape, places in body.groups():
        if shape.dimension == mesh.dimensions().max():
            yield _Cells(shape, None, body.connectivity[places])


def _integral(
    results: Results, method: Method, groups: Sequence[_Cells], nesf: Floats, exponent: float, turns: bool
) -> tuple[float, float]:
    """Give ∫Λ^m and the size of the cells that have all their values. Λ is interpolated from their nodes."""

    def over(cells: _Cells, values: Floats, order: int) -> Floats:
        """Give both for each cell: (2, cells)."""
        rule, found = gauss_rule(cells.shape, order, cells.side), [np.empty((2, 0))]
        size = 1 + _POINTS_PER_PIECE // len(rule.weights)
        for start in range(0, len(values), size):
            corners = results.points[cells.sites[start : start + size]]
            weights = sizes_of(rule, corners) * (2 * np.pi * np.abs(corners[..., 0] @ rule.functions.T) if turns else 1)
            powers = np.abs(values[start : start + size] @ rule.functions.T) ** exponent
            found.append(np.array([(weights * powers).sum(axis=1), weights.sum(axis=1)]))
        return np.hstack(found)

    rough, total, size, count = [], 0.0, 0.0, 1
    for cells in groups:
        is_on = np.abs(gauss_rule(cells.shape, 2, cells.side).functions).max(axis=0) > 1e-9
        cells = cells._replace(sites=cells.sites[~np.isnan(nesf[cells.sites[:, is_on]]).any(axis=1)])
        values = np.where(is_on, nesf[cells.sites], 0.0)
        first, sizes = over(cells, values, _FIRST_ORDER)
        rough.append((cells, values, is_on, first, sizes))
        total, size, count = total + first.sum(), size + sizes.sum(), count + len(values)
    # Where a cell could matter, it gets as many points as its fall of Λ^m needs.
    least, integral = _NEGLIGIBLE * min(total, size) / count, 0.0
    for cells, values, is_on, first, sizes in rough:
        matters = sizes * values.max(axis=1, initial=0) ** exponent > least
        sites, signed = cells.sites[matters], _signed(results, method, cells.sites[matters], values[matters])
        fall = np.ptp(signed[:, is_on], axis=1) / np.abs(signed).max(axis=1)
        orders = np.clip(np.ceil(2 + 1.6 * np.sqrt(exponent * fall)), _FIRST_ORDER, _HIGHEST_ORDER).astype(int)
        integral += first[~matters].sum()
        for order in np.unique(orders):
            integral += over(cells._replace(sites=sites[orders == order]), signed[orders == order], order)[0].sum()
    return float(integral), float(size)


def _signed(results: Results, method: Method, sites: Ints, values: Floats) -> Floats:
    """Make Λ negative where the stress alternates against that of the cell's worst node.

    It then passes through 0 inside a cell that holds the neutral axis of a beam. With a mean stress that both
    sides share, it does not.
    """
    weights = joined([stage.weights for stage in method.programme])[0]
    some = np.unique(np.linspace(0, len(weights.frames) - 1, _SAMPLES).round().astype(int))
    weights, signed = Weights(weights.frames[some], weights.factors[some]), values.copy()
    size = 1 + _POINTS_PER_PIECE // (sites.shape[1] * max(_SAMPLES, len(results.frames)))
    for start in range(0, len(sites), size):
        own = slice(start, start + size)
        history = np.nan_to_num(history_of(results.stress[sites[own]], weights))
        worst = values[own].argmax(axis=1)
        alternating, whole = _cosines(history - history.mean(axis=2, keepdims=True), worst), _cosines(history, worst)
        signed[own][(alternating < _OPPOSITE) & (whole < _NO_COMMON_MEAN * alternating)] *= -1
    return signed


def _cosines(histories: Floats, worst: Ints) -> Floats:
    """Set the history of each node (cells, nodes, samples, 6) against that of its cell's worst."""
    ways = histories.reshape(*histories.shape[:2], -1)
    ways = ways / np.maximum(np.linalg.norm(ways, axis=2, keepdims=True), 1e-300)
    return np.asarray(np.einsum("cnk,ck->cn", ways, ways[np.arange(len(ways)), worst]))
