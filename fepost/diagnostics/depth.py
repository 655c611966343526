"""The check that the mesh has nodes where a profile over the depth is weakest."""

import numpy as np

from fepost.arrays import Floats
from fepost.diagnostics.solved import Solved
from fepost.diagnostics.stress_level import stress_ranges
from fepost.job.job import Analysis, Job
from fepost.job.variation import Variation
from fepost.loading.history import joined
from fepost.material.by_node import ratio_of
from fepost.material.tables import FATIGUE
from fepost.mesh.results import Results
from fepost.notices import LocalNotice, Notice, Severity, void

_LONGEST_GAP = 0.25
"""The share of a profile's depth that may lie between two layers of nodes."""


def coarse_case(results: Results, variation: Variation, depth: Floats) -> list[Notice]:
    """Find the elements whose nodes skip much of the profile."""
    assert variation.depth
    body, reach, coarse = results.sites.body, variation.depth[-1], np.zeros(len(depth), bool)
    for _, places in body.groups():
        sites = body.connectivity[places]
        own = np.sort(depth[sites], axis=1)
        for row in variation.depth[1:]:
            with np.errstate(invalid="ignore"):
                skips = (np.diff(own, axis=1) > 1.01 * _LONGEST_GAP * row) & (own[:, :-1] < 0.99 * row)
            if row < variation.depth[-1]:  # a long tail must not excuse a gap across a thin layer's foot
                skips &= own[:, 1:] > 1.01 * row
            coarse[sites[skips.any(axis=1)]] = True
            reach = min(reach, row) if skips.any() else reach
    if not coarse.any():
        return []
    text = (
        f"the mesh is coarse for a profile that bends at a depth of {reach:g}, so a start of the crack below the "
        f"surface may be missed. Refine it until its layers of nodes are at most {_LONGEST_GAP * reach:.2g} apart."
    )
    return [LocalNotice("coarse-case", Severity.WARNING, text, frozenset(results.sites.nodes[coarse].tolist()))]


def missed_between_nodes(solved: Solved, results: Results, notice: LocalNotice) -> list[Notice]:
    """Void that notice where a node would fail the check with the highest stress of the elements round it."""
    body, coarse = results.sites.body, np.isin(results.sites.nodes, list(notice.nodes))
    ranges = stress_ranges(results, coarse, joined([stage.weights for stage in solved.method.programme])[0])
    highest, in_elements = np.zeros(len(ranges)), np.maximum.reduceat(ranges[body.connectivity], body.offsets[:-1])
    np.maximum.at(highest, body.connectivity, np.repeat(in_elements, np.diff(body.offsets)))
    with np.errstate(divide="ignore", invalid="ignore"):
        rise = (highest / ranges)[solved.rows]
        if limit := solved.method.material.fatigue_limit:
            # Where the NESF is mostly from a mean stress, it rises by no more than the added range can give.
            strength = limit * ratio_of(solved.method.strengths, FATIGUE, solved.rows)
            rise = np.minimum(rise, 1 + (highest - ranges)[solved.rows] / strength / solved.evaluation.nesf)
    broken = coarse[solved.rows] & solved.fails_with(load=rise)
    if not broken.any():
        return []
    return [void(notice.code, f"{notice.text} Above {solved.place(broken)}, the stress may fail the check.")]


def inside_left_out(job: Job, analysis: Analysis, needs_plane_stress: bool) -> list[Notice]:
    """A profile over the depth says that the crack may start below the surface, where some analyses do not look."""
    at_surface = analysis.surface_only or (analysis.averaging and analysis.averaging.kind in ("point", "line", "fkm"))
    if not ((at_surface or needs_plane_stress) and any(variation.depth for variation in job.variations)):
        return []
    text = (
        f"{analysis.name} looks only at the surface, but under a hardened or peened layer the crack may start below "
        "it. Check an analysis of all nodes too."
    )
    sees_inside = any(
        not (other.surface_only or other.criterion == "idd")
        and (not other.averaging or other.averaging.kind == "ball")
        and _covers(other, analysis)
        for other in job.analyses
        if other.name in ((job.check and job.check.analyses) or [other.name])
    )
    return [] if sees_inside else [void("inside-left-out", text)]


def _covers(other: Analysis, analysis: Analysis) -> bool:
    has_sets = not other.sets or (bool(analysis.sets) and set(analysis.sets) <= set(other.sets))
    return has_sets and all(own in analysis.exclude for own in other.exclude)
