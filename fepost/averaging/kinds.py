"""From results and the keys of `averaging` to the non-local stress."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.averaging.ball import ball_average
from fepost.averaging.disc import Discs, discs_of
from fepost.averaging.inward import inward, without_lips
from fepost.averaging.line import line_average
from fepost.averaging.settings import Averaging
from fepost.averaging.walk import elements_of
from fepost.averaging.whole_body import whole_body
from fepost.errors import InputError
from fepost.execution.chunks import Progress
from fepost.execution.store import blank, made, nan_frames
from fepost.mesh.results import Frame, Results
from fepost.mesh.surface import all_free_faces
from fepost.notices import Notice, warn, warning


class NonLocal(NamedTuple):
    field: Results
    """NaN where it was not asked for, and with only the notices that averaging gives. Beside discs it is local."""
    discs: Discs | None = None
    lost: Ints | None = None
    """The sites that have a stress and should have an average, but have none."""


def non_local(
    results: Results,
    averaging: Averaging,
    radii: Floats,
    wanted: Bools,
    progress: Progress | None = None,
    checks: bool = True,
) -> NonLocal:
    """Average the results. `radii` and `wanted` are by site. `checks` tests the stated symmetry too."""
    body, middles, notes = whole_body(results, averaging, float(radii.max()), checks)
    elements = elements_of(body.mesh)
    if averaging.kind == "disc":
        discs = discs_of(elements, all_free_faces(body.mesh), body.stress, radii, averaging.weight)
        stress = made(
            results.stress.shape, lambda own: np.where(wanted[own, np.newaxis, np.newaxis], body.stress[own], np.nan)
        )
        return NonLocal(replace(results, stress=stress, notices=tuple(notes)), discs)
    rows, every = np.flatnonzero(wanted), averaging.kind == "ball" and wanted.all()
    stress = blank(results.stress.shape) if every else made(results.stress.shape, lambda _: np.nan)
    if averaging.kind == "ball":
        middles = middles[wanted[middles[:, 0]]]
        rows = np.union1d(rows, middles.ravel())
        ball_average(elements, body.stress, rows, radii[rows], averaging.weight, stress, progress)
        stress[middles[:, 0]] = (stress[middles[:, 1]] + stress[middles[:, 2]]) / 2
    else:
        directions = without_lips(elements, inward(elements, all_free_faces(body.mesh)), float(radii.max()))
        # The body is also cut along the boundaries of materials, which are no surface.
        outside = np.isin(results.sites.nodes[rows], all_free_faces(results.mesh).nodes.indices)
        rows, weight = (
            rows[outside & ~np.isnan(directions[rows, 0])],
            averaging.weight if averaging.kind == "line" else None,
        )
        stress[rows] = line_average(elements, body.stress, rows, radii[rows], directions[rows], weight, progress)
    lost = rows[(nan_frames(stress)[0] & ~results.missing[0])[rows]]
    notices = (*notes, *_lost(results, lost, averaging, radii))
    return NonLocal(replace(results, stress=stress, notices=notices), None, lost)


def _lost(results: Results, lost: Ints, averaging: Averaging, radii: Floats) -> list[Notice]:
    other = (
        "the body is thinner than that" if averaging.kind == "point" else "they are not on an element's corner or edge"
    )
    text = (
        f"{len(np.unique(results.sites.nodes[lost]))} nodes have no average over the radius "
        f"{radii[lost].max(initial=0):g}, since stresses near them are missing or in local axes, or {other}."
    )
    return [warning("no-average", text)] if len(lost) else []


def average(
    results: Results,
    radius: float,
    *,
    kind: str = "ball",
    weight: str | Sequence[float] | Callable[[Any], float] = "uniform",
    symmetry: Any = (),
    axisymmetric: bool | None = None,
) -> Results:
    """The same results, with each node's stress averaged over the joined material within `radius` of it.

    smooth = fepost.average(fepost.read("quarter.frd"), radius=0.2, weight="bell", symmetry=["x", "y"])
    """
    if not isinstance(results, Results):
        raise InputError(f"results must be what fepost.read returns, not {type(results).__name__}.")
    keys: dict[str, Any] = {"kind": kind, "weight": weight, "symmetry": symmetry, "axisymmetric": axisymmetric}
    averaging, sites = Averaging(radius="" if radius is None else radius, **keys), len(results.stress)
    if kind == "disc":
        raise InputError("a disc's average depends on the plane, so it is no field. Give it to a fepost.Analysis.")
    notices: dict[Notice, None] = {}

    def averaged(stress: Floats) -> Floats:
        if not stress.shape[1]:
            return stress
        frames = results.frames if stress is results.stress else (Frame(0, 0, 0.0),) * stress.shape[1]
        own = replace(results, stress=stress, frames=frames)
        field = non_local(own, averaging, np.full(sites, float(radius)), np.ones(sites, bool)).field
        notices.update(dict.fromkeys(field.notices))
        return field.stress

    found = replace(
        results,
        stress=averaged(results.stress),
        modes=results.modes and replace(results.modes, stress=averaged(results.modes.stress)),
        responses=tuple(replace(own, parts=averaged(own.parts)) for own in results.responses),
    )
    warn(notices)
    return replace(found, notices=(*results.notices, *notices))
