"""Checks for a radius, a mesh or a missing plane of symmetry that spoils an average."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fepost.arrays import Bools, Ints
from fepost.averaging.settings import Averaging, AveragingRadius
from fepost.diagnostics.nodes import is_fixed
from fepost.diagnostics.solved import Solved
from fepost.execution.store import some_rows
from fepost.mesh.results import Results
from fepost.mesh.shapes import SHAPE_OF_TYPE
from fepost.mesh.surface import free_sides
from fepost.notices import Notice, Severity, void_if, warning

_UNITS = "threshold_sif is in stress·√length of the model: for mm, multiply MPa√m by 31.6."
_OFF_THRESHOLD = 1 / 0.68
"""Under a shear criterion, a point or a line reads a long crack at its threshold so many times too low."""
_FLATTERING = ("axisymmetry", "crack-guessed", "radius-size", "shell-averaged", "symmetry-misfit", "symmetry-missing")
"""The codes of faults that can take an average too low."""
_MOST_SUPPORT = 10.0
_EXPANDED = ("hex8", "hex20", "wedge6", "wedge15")


def averaging_notices(
    solved: Solved, results: Results, field: Results, averaging: Averaging, reach: AveragingRadius, hot_sites: Ints
) -> list[Notice]:
    """Check an averaged analysis. A notice on the average voids a check that the local stress would fail."""
    support = solved.evaluation.support_factor
    if support is None:  # elastic-plastic results have no NESF to take it from
        support = np.full(len(solved.rows), _MOST_SUPPORT)
    saved = solved.fails_with(load=support)
    could_be_worst = saved | (solved.evaluation.nesf * np.fmax(support, 1.0) >= solved.worst_nesf)
    sites = np.isin(solved.rows, hot_sites) & could_be_worst
    found = [*field.notices, *_unknown_shells(results, averaging)]
    for site in solved.rows[sites][np.argsort(-solved.evaluation.nesf[sites], kind="stable")]:
        found += at_hot_spot(results, averaging, reach, site)
    # A node that a missing plane of symmetry flatters need not be a hot spot.
    for place in _nearest_to_ends(results, solved, could_be_worst, reach.radius):
        found += _cut(results, averaging, reach.radius, solved.rows[place])
    if saved.any():
        fails = "may fail" if solved.evaluation.support_factor is None else "fails"
        found = [_voided(notice, f"The local stress {fails} the check at {solved.place(saved)}.") for notice in found]
    return found + _off_threshold(solved, averaging, reach)


def _voided(notice: Notice, reason: str) -> Notice:
    if notice.code not in _FLATTERING:
        return notice
    return replace(notice, severity=Severity.VOID, text=f"{notice.text} {reason}")


def _nearest_to_ends(results: Results, solved: Solved, chosen: Bools, radius: float) -> Iterable[int]:
    """Find, for each flat end of the model, the worst of the chosen nodes whose average reaches it."""
    points = results.points[solved.rows]
    for axis in range(3):
        for end in (results.points[:, axis].min(), results.points[:, axis].max()):
            near = chosen & (np.abs(points[:, axis] - end) < radius)
            if near.any():
                yield solved.worst_of(near)


def at_hot_spot(results: Results, averaging: Averaging, reach: AveragingRadius, site: int) -> list[Notice]:
    node = results.sites.nodes[site]
    return _against_mesh(results, reach, node) + _cut(results, averaging, reach.radius, site)


def _off_threshold(solved: Solved, averaging: Averaging, reach: AveragingRadius) -> list[Notice]:
    """Ahead of a crack the stress is triaxial, so L/2 and 2L hold only where the greatest principal stress counts."""
    criterion, support = solved.method.criterion_name, solved.evaluation.support_factor
    from_threshold = reach.critical_distance and not averaging.critical_distance
    if not from_threshold or averaging.kind not in ("point", "line") or criterion == "max-principal":
        return []
    assert support is not None
    text = (
        f"a {averaging.kind} gives back threshold_sif only under max-principal. Under {criterion} a sharp "
        "notch may read a third too low. Use a ball, or find the radius with `fepost calibrate`."
    )
    return [void_if(solved.fails_with(load=np.fmin(support, _OFF_THRESHOLD)).any(), "critical-distance", text)]


def _against_mesh(results: Results, reach: AveragingRadius, node: int) -> list[Notice]:
    """Elements too large for the radius at a hot spot, or a radius too large for the model."""
    mesh, (radius, length) = results.mesh, reach
    size, extent = mesh.element_size(node), float(np.ptp(mesh.points, axis=0).max())
    if length and not max(size / 100, 5e-6 * extent) < length < extent / 10:
        text = (
            f"the critical distance L = {length:.3g} is implausible for a model that is {extent:.3g} long, with "
            f"elements of {size:.2g} at the hot spot. {_UNITS}"
        )
        # One that is too short only brings the average nearer to the local stress.
        return [warning("radius-size" if length >= extent / 10 else "critical-distance", text)]
    if radius > extent / 2:
        text = f"the radius {radius:g} covers most of the model, which is {extent:.3g} long. Are they in the same unit?"
        return [warning("radius-size", text)]
    if size > radius:
        text = (
            f"the mesh is coarse for the radius {radius:.4g}: elements at the hot spot, "
            f"{mesh.node_name(node)}, are about {size:.2g} long. "
            "At a sharp notch the average then depends on the mesh; refine it below the radius."
        )
        return [warning("coarse-mesh", text)]
    return []


def _unknown_shells(results: Results, averaging: Averaging) -> list[Notice]:
    """Solids that look like CalculiX's expanded shells in bending, where no deck says whether they are."""
    mesh = results.mesh
    could_be = np.isin(mesh.types, [kind for kind, shape in SHAPE_OF_TYPE.items() if shape.name in _EXPANDED])
    has_deck = mesh.plane_stress is not None
    if has_deck or averaging.kind != "ball" or not could_be.any() or len(results.stress) != len(mesh.points):
        return []
    layer = np.flatnonzero(could_be & free_sides(mesh)[:, 4:].all(axis=1))
    corners = np.array([len(SHAPE_OF_TYPE[kind].corners) // 2 for kind in mesh.types[layer]], np.int64)
    bottom, top = (mesh.connectivity[mesh.offsets[layer] + shift] for shift in (0, corners))
    step = len(layer) // 20000 + 1
    bending = np.nan_to_num(np.abs(results.stress[top[::step]] - results.stress[bottom[::step]]))
    if bending.max(initial=0) <= 0.05 * np.nanmax(np.abs(some_rows(results.stress))):
        return []
    text = (
        f"{len(layer)} elements are one layer in bending, as CalculiX's expanded shells are. The ball averages through "
        "their thickness, which cancels bending stress. If they are shells, give the deck with --mesh (in a job: mesh)."
    )
    return [warning("shell-averaged", text)]


def _cut(results: Results, averaging: Averaging, radius: float, site: int) -> list[Notice]:
    """A flat end of the model that bears a normal stress near the site."""
    if is_fixed(results.mesh, results.sites.nodes[site]):
        return []
    points, found = results.points, []
    reach = 2 * max(radius, results.mesh.element_size(results.sites.nodes[site]))
    near = np.flatnonzero(np.linalg.norm(points - points[site], axis=1) < reach)
    around = np.nan_to_num(results.stress[near])
    if np.ptp(around, axis=0).max() <= 0.05 * np.abs(around).max():  # then no average differs
        return []
    for axis, name in enumerate("xyz"):
        ends = np.unique([points[:, axis].min(), points[:, axis].max()])
        for at in ends[abs(ends - points[site, axis]) < radius] if len(ends) > 1 else ():
            stated = any(
                abs(m.normal[axis] * at - m.at) < radius and abs(m.normal[axis]) > 0.999 for m in averaging.symmetry
            )
            on_axis = at == axis == 0 and (averaging.axisymmetric or results.mesh.axisymmetric)
            stress = np.abs(np.nan_to_num(results.stress[near[abs(points[near, axis] - at) < 1e-4 * reach]]))
            if not (stated or on_axis) and len(stress) > 2 and stress[..., axis].sum() > 0.4 * stress.sum():
                text = (
                    f"the hot spot, {results.site_name(site)}, is at the plane {name} = {at + 0.0:g}, which bears "
                    f'stress but is taken as a surface. If the model was cut there, add symmetry = ["{name} = '
                    f'{at + 0.0:g}"] to the averaging (on the command line: --symmetry).'
                )
                found.append(warning("symmetry-missing", text))
    return found
