"""Checks of the mesh at the nodes that are evaluated: missing stresses, supports, and elements with one value."""

import numpy as np

from fepost.arrays import Bools, Ints
from fepost.averaging.kinds import NonLocal
from fepost.diagnostics.solved import Solved
from fepost.diagnostics.stress_level import stress_ranges
from fepost.errors import InputError
from fepost.execution.store import nan_frames
from fepost.loading.history import joined
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import STRAIN, Results
from fepost.mesh.surface import surface_nodes
from fepost.notices import LocalNotice, Notice, void, warning
from fepost.solvers.problem import Problem


def lacking_stress(results: Results, covered: Bools) -> tuple[Bools, int]:
    """Find the nodes of elements, among the covered sites, that cannot be evaluated, and the number of all."""
    mesh = results.mesh
    in_any, in_all = results.missing
    if in_any.all():
        raise InputError(
            "no node has stresses in all the frames of the cycle. "
            "Write stresses for the same nodes in every step, or choose other frames."
        )
    # A site that never has a stress is harmless where another site of its node has one.
    counted, stressed, partly = (np.zeros(len(mesh.points), bool) for _ in range(3))
    counted[results.sites.nodes[covered]] = True
    if mesh.unread is not None:
        partly |= mesh.unread
    if not mesh.table_labels:
        counted &= mesh.in_element() | partly
    stressed[results.sites.nodes[covered & ~in_all]] = True
    partly[results.sites.nodes[covered & in_any & ~in_all]] = True
    return counted & (partly | ~stressed), int(counted.sum())


def unevaluated_nodes(results: Results, covered: Bools, stress: NonLocal, problem: Problem, lack_value: Bools) -> Ints:
    """Find the nodes that lack a value, but not those left out by design, as the inside is under a point."""
    mesh, nodes, found = results.mesh, results.sites.nodes[covered], lacking_stress(results, covered)[0]
    if stress.lost is not None:
        found[results.sites.nodes[stress.lost[covered[stress.lost]]]] = True
    if problem.methods[0].takes_strain:
        lacks_strain = nan_frames(results.fields[STRAIN])[0] & covered & ~results.missing[0]
        found[results.sites.nodes[lacks_strain]] = True
    if stress.discs:
        found[nodes] |= (lack_value & mesh.in_element())[nodes]
    if problem.solver.needs_plane_stress and not mesh.table_labels:
        is_local = stress.field is results
        found[nodes] |= (lack_value & (surface_nodes(mesh) if is_local else mesh.nodes_of(mesh.dimensions() == 1)))[
            nodes
        ]
    return np.flatnonzero(found)


def missing_stress_notices(results: Results, covered: Bools) -> list[Notice]:
    mesh, (lacking, counted) = results.mesh, lacking_stress(results, covered)
    if not lacking.any():
        return []
    said = f"{lacking.sum()} of {counted} nodes (the first is {mesh.node_name(int(lacking.argmax()))}) lack stresses "
    if mesh.unread is not None and mesh.unread[lacking].any():
        said += "in one of their elements or frames. The worst point may be among them."
    else:
        said += "in one frame or more. They are not evaluated, and the worst point may be among them."
    if mesh.node_instances is not None:
        bare, others = (set(mesh.node_instances[rows].tolist()) for rows in (lacking, mesh.in_element() & ~lacking))
        if not bare & others:
            names = [",".join(mesh.instances[k] for k in sorted(own)) for own in (bare, others)]
            said += f" They are all of {names[0]}; if that is rigid, add --sets {names[1]} (in a job: sets)."
    return [warning("missing-stress", said)]


def support_notices(mesh: Mesh, node: int) -> list[Notice]:
    """A notice if the worst node of an analysis is clamped."""
    text = (
        f"the worst node, {mesh.node_name(node)}, is fixed by the deck's *BOUNDARY. A rigid support gives a peak "
        "that grows as the mesh is refined. If it is not real, evaluate only the sets that matter."
    )
    return [warning("fixed-support", text)] if is_fixed(mesh, node) else []


def is_fixed(mesh: Mesh, node: int) -> bool:
    """Whether it is held with a neighbour, as a clamped edge or face is. Planes of symmetry may hold one node."""
    if mesh.held is None or mesh.dimensions().max() < 3:
        return False
    fixed = np.asarray(mesh.held.all(axis=1))
    around = np.unique(mesh.connectivity[mesh.places_of(mesh.elements_at(node))])
    return bool(fixed[node] and fixed[around].sum() > 1)


def understated_surface(solved: Solved, results: Results, notice: LocalNotice) -> list[Notice]:
    """Void the notice on elements with one value, if the stress at their free surface could fail the check.

    A node at the surface has the stress of half an element's depth, and the nodes below it that of a whole one.
    So the NESF rises to the surface by about as much as it does across the element.
    """
    body, nodes = results.sites.body, results.sites.nodes
    chosen = solved.passes & np.isin(nodes[solved.rows], list(notice.nodes))
    if not (chosen & solved.fails_with(load=2.0)).any():
        return []
    chosen &= surface_nodes(results.mesh)[nodes[solved.rows]]
    # The nodes below the surface need not have been evaluated, so the rise is taken from the stress itself.
    near = body.nodes_of(np.logical_or.reduceat(np.isin(body.connectivity, solved.rows[chosen]), body.offsets[:-1]))
    ranges = stress_ranges(results, near, joined([stage.weights for stage in solved.method.programme])[0])
    lowest = np.full(len(ranges), np.inf)
    in_elements = np.minimum.reduceat(ranges[body.connectivity], body.offsets[:-1])
    np.minimum.at(lowest, body.connectivity, np.repeat(in_elements, np.diff(body.offsets)))
    with np.errstate(divide="ignore", invalid="ignore"):
        broken = chosen & solved.fails_with(load=(2 - lowest / ranges)[solved.rows])
    if not broken.any():
        return []
    return [
        void(notice.code, f"{notice.text} At {solved.place(broken)}, the stress at the surface may fail the check.")
    ]
