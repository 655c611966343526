"""Checks of the model at a weld: its thickness, its mesh, and the room for the read-out points."""

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError
from fepost.job.weld import HOT_SPOT, Weld
from fepost.mesh.mesh import Mesh
from fepost.mesh.nearest import centres, dot
from fepost.mesh.results import Results
from fepost.mesh.shapes import SHAPE_OF_TYPE
from fepost.notices import Notice, void, void_if, warning
from fepost.welds.lines import is_fold
from fepost.welds.panels import Panels
from fepost.welds.stations import Stations

_THINNEST, _THICKEST = 1.5, 150.0
_NOTCH_RADIUS = 1.0
_NOTCH_ELEMENTS = {True: 1 / 4, False: 1 / 6}
"""The IIW's longest quadratic and linear elements in a notch, in radii."""
_LEEWAY = 1.25


def about(weld: Weld, text: str) -> str:
    return f'weld "{weld.name}": {text}'


def some_nodes(mesh: Mesh, nodes: Ints) -> str:
    """Name the first of some rows of the mesh, and count the others."""
    others = len(np.unique(mesh.node_ids[nodes])) - 1
    return mesh.node_name(int(nodes[0])) + (f" (and {others} more)" if others else "")


def thickness_notices(weld: Weld, thickness: Floats, modelled: Floats) -> list[Notice]:
    notices, in_mm = [], thickness * weld.mm_per_unit
    if len(odd := in_mm[(in_mm < _THINNEST) | (in_mm > _THICKEST)]):
        text = (
            f"its plate is {odd[0]:.4g} mm thick, which is not plausible. The codes hold in mm: for a model in m, add "
            "mm_per_unit = 1000. Otherwise check plate, or state thickness."
        )
        notices.append(void("weld-thickness", about(weld, text)))
    if (differs := abs(thickness - modelled) > 0.1 * thickness).any():
        text = f"thickness = {weld.thickness:g} is stated, but the model's plate is {modelled[differs][0]:.4g} thick."
        # Half a plate on a plane of symmetry is the usual reason for stating more than the model has.
        is_half = abs(thickness - 2 * modelled) <= 0.1 * thickness
        notices.append(void_if((differs & ~is_half).any(), "weld-thickness", about(weld, text)))
    return notices


def coarse_notices(weld: Weld, mesh: Mesh, nodes: Ints, depths: Floats, longest: Floats) -> list[Notice]:
    order = np.argsort(-depths / longest)
    rows = order[depths[order] > 1.01 * longest[order]]
    if not len(rows):
        return []
    method = f'extrapolation = "{weld.extrapolation}"' if weld.extrapolation else f"the {weld.method} method"
    text = (
        f"the elements at {some_nodes(mesh, nodes[rows])} reach {depths[rows[0]]:.3g} from the toe, and {method} "
        f"allows {longest[rows[0]]:.3g}. The stress may be too low. Refine the mesh at the toe."
    )
    return [void("weld-mesh", about(weld, text))]


def blocked_notices(weld: Weld, mesh: Mesh, nodes: Ints, is_blocked: Bools, reach: Floats) -> list[Notice]:
    if not is_blocked.any():
        return []
    what = "a read-out point" if weld.method == HOT_SPOT else "a section"
    text = (
        f"at {some_nodes(mesh, nodes[is_blocked])}, {what} up to {reach[is_blocked][0]:.3g} from the toe lies beyond "
        "the plate or across another weld."
    )
    remedy = (
        "Check the thickness, which is in the model's unit, and that plate holds the whole plate and not the "
        "weld itself. "
        'Where there is no room, refine the mesh, or use method = "notch".'
    )
    if is_blocked.all():
        raise InputError(f"{text} {remedy}")
    return [void("weld-read-out", about(weld, f"{text} That side is not evaluated there. {remedy}"))]


def nominal_notices(weld: Weld, results: Results, panels: Panels, stations: Stations) -> list[Notice]:
    """Look for nodes at a fold or a junction, where the solver's stress is no nominal one."""
    sites = panels.sites[stations.corners]
    corners = np.unique(stations.corners)
    own, judged = np.unique(panels.sites[corners], return_counts=True)
    is_shared = np.isin(sites, own[judged > 1]) & panels.skin.is_sheet[stations.cells] & (not panels.skin.is_lines)
    one, other = _inner_borders(panels, sites, 2)
    at_fold = panels.skin.borders.sites[one[is_fold(panels.skin, one, other) & _is_hollow(panels, one, other)], 0]
    if not (is_shared.any() or len(at_fold)):
        return []
    nodes = results.sites.nodes[sites[is_shared] if is_shared.any() else at_fold]
    why = "an average of the plate's two sides" if is_shared.any() else "singular, and grows as the mesh is refined"
    text = (
        f"the stress at {some_nodes(results.mesh, nodes)} is {why}. Give a line of nodes away from the weld, "
        'or use method = "hot-spot".'
    )
    return [(void if is_shared.any() else warning)("weld-nominal", about(weld, text))]


def _inner_borders(panels: Panels, sites: Ints, ends: int) -> tuple[Ints, Ints]:
    """Give the pairs of borders with at least so many of their ends among these sites."""
    one, other = panels.skin.facing_borders
    kept = np.isin(panels.skin.borders.sites[one, :2], sites).sum(axis=1) >= ends
    return one[kept], other[kept]


def _is_hollow(panels: Panels, one: Ints, other: Ints) -> Bools:
    """Tell whether the surface is concave across these pairs of borders."""
    skin = panels.skin
    here, there = skin.borders.cells[one], skin.borders.cells[other]
    gap = centres(skin.mesh, there).points - centres(skin.mesh, here).points
    return np.asarray(dot(skin.normals[there] - skin.normals[here], gap) < 0)


def notch_notices(weld: Weld, results: Results, panels: Panels, stations: Stations) -> list[Notice]:
    """Hold the rounding against the reference radius of 1 mm, and its elements against that radius."""
    skin = panels.skin
    one, other = _inner_borders(panels, panels.sites[stations.corners], 1)
    hollow = _is_hollow(panels, one, other)
    one, other = one[hollow], other[hollow]
    here, there = skin.borders.cells[one], skin.borders.cells[other]
    angles = np.arccos(dot(skin.normals[here], skin.normals[there]).clip(-1, 1))
    gap = centres(skin.mesh, there).points - centres(skin.mesh, here).points
    spans = abs(dot(gap, skin.borders.inward[one] - skin.borders.inward[other])) / 2 * weld.mm_per_unit
    radius = float(np.min(spans / angles.clip(1e-12), initial=np.inf))
    if radius > _LEEWAY * _NOTCH_RADIUS:
        shape = f"the tightest has a radius of {radius:.2g} mm" if radius < 1e3 else "it is not rounded"
        text = f"the notch stress holds for a toe or root rounded to 1 mm, but {shape}. The stress is too low."
        return [void("weld-notch", about(weld, f"{text} Model the rounding, or check toe and mm_per_unit."))]
    allowed = np.array([_NOTCH_ELEMENTS[SHAPE_OF_TYPE[own].quadratic] for own in skin.mesh.types[here].tolist()])
    if (is_coarse := angles > _LEEWAY * allowed).any():
        nodes = results.sites.nodes[skin.borders.sites[one[is_coarse], 0]]
        text = (
            f"at {some_nodes(results.mesh, nodes)} the surface turns by up to {np.degrees(angles.max()):.0f}° from one "
            "element to the next. Round the notch to 1 mm, with quadratic elements of 0.25 mm or linear ones of 0.15."
        )
        return [void("weld-mesh", about(weld, text))]
    return []
