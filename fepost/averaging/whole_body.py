"""The body that a model stands for: with its mirror images, turned about its axis, and with its shells as surfaces."""

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.averaging.body import Body
from fepost.averaging.revolution import revolved
from fepost.averaging.settings import Averaging, Mirror
from fepost.averaging.shell_surfaces import shell_surfaces
from fepost.averaging.symmetry import mirrored
from fepost.errors import InputError
from fepost.execution.store import made, some_rows
from fepost.mesh.results import Results
from fepost.mesh.sets import members
from fepost.mesh.tangent import has_hoop_stress
from fepost.notices import Notice, warning


def whole_body(results: Results, averaging: Averaging, radius: float, checks: bool) -> tuple[Body, Ints, list[Notice]]:
    """Complete the body as far as `radius` reaches. Also give the nodes of `shell_surfaces`, and notices."""
    mesh, reach = results.mesh, 1.05 * radius
    body = Body(results.sites.body, _in_global_axes(results), np.arange(len(results.stress)))
    middles, notes = np.empty((0, 3), np.int64), _axis_doubts(results, averaging)
    by_normal = averaging.kind in ("point", "line")
    if by_normal and (mesh.dimensions() < (3 if mesh.has_shells or not mesh.is_flat() else 2)).all():
        raise InputError(f'kind = "{averaging.kind}" goes into the depth, which shells and beams lack. Choose "ball".')
    if mesh.expanded_shells is not None and averaging.kind == "ball":
        body, middles = shell_surfaces(body, mesh.expanded_shells)
    turns = mesh.axisymmetric and mesh.is_flat() if averaging.axisymmetric is None else averaging.axisymmetric
    for mirror in averaging.symmetry:
        if turns and abs(mirror.normal[1]) != 1:
            raise InputError(f"the plane {mirror} is not square to the axis y of an axisymmetric model. Leave it out.")
        body, more = mirrored(body, mirror, _signs(results, mirror), _held(results, mirror), reach, checks)
        notes += more
    return revolved(body, reach) if turns else body, middles, notes


def _in_global_axes(results: Results) -> Floats:
    local = results.sites.local_axes
    if results.mesh.table_labels:
        raise InputError(
            "averaging needs a mesh, and the results have none. Give the deck with --mesh (in a job: mesh)."
        )
    if local[~results.missing[1]].all():
        raise InputError(
            "stresses in local axes cannot be averaged, and the results do not give the axes. "
            'Use an .odb file, or a .fil file written with "DIRECTIONS=YES".'
        )
    if not local.any():
        return results.stress
    return made(
        results.stress.shape, lambda rows: np.where(local[rows, np.newaxis, np.newaxis], np.nan, results.stress[rows])
    )


def _signs(results: Results, mirror: Mirror) -> Floats:
    """A static stress from elsewhere is taken as symmetric."""
    numbers = np.array(results.numbers or range(1, len(results.frames) + 1))
    odd = mirror.antisymmetric
    return np.where((numbers > 0) & odd if isinstance(odd, bool) else np.isin(numbers, odd), -1.0, 1.0)


def _held(results: Results, mirror: Mirror) -> Bools | None:
    held, axis = results.mesh.held, np.abs(mirror.normal).argmax()
    if mirror.held is None and held is not None and abs(mirror.normal[axis]) == 1:
        return np.asarray(held[results.sites.nodes, axis])
    if not isinstance(mirror.held, str):
        return np.ones(len(results.stress), bool) if mirror.held else None
    return np.asarray(members(results.mesh, [mirror.held], nodes_first=True).nodes[results.sites.nodes])


def _axis_doubts(results: Results, averaging: Averaging) -> list[Notice]:
    """A body of revolution that would be averaged as a slab."""
    if results.mesh.is_thin_wedge():
        text = (
            "this is the thin wedge that CalculiX makes of an axisymmetric model, and the average stays inside it. "
            'For the true ball, write "*EL FILE, OUTPUT=2D" and set axisymmetric = true.'
        )
        return [warning("axisymmetry", text)]
    if (
        averaging.axisymmetric is not None
        or results.mesh.plane_stress is not None
        or results.points[:, 0].min() < 0
        or not has_hoop_stress(results)
    ):
        return []
    stress = np.nan_to_num(some_rows(results.stress))
    hoop, in_plane = stress[..., 2], stress[..., :2].sum(axis=2)
    poisson = (hoop * in_plane).sum() / ((in_plane**2).sum() or 1)
    if abs(hoop - poisson * in_plane).sum() <= 0.2 * abs(hoop).sum():
        return []
    text = (
        "the stress zz is not that of plane stress or plane strain. If the model is axisymmetric, add "
        "axisymmetric = true to the averaging, and otherwise axisymmetric = false."
    )
    return [warning("axisymmetry", text)]
