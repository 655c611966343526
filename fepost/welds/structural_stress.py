"""The stress at a weld's stations in the weld's own axes: σ⊥ across the toe, σ∥ along it, and τ∥.

Every method is linear in the stress, so it acts on the frames. Each gives an array (stations, frames, 3).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fepost.arrays import Bools, Floats, Ints
from fepost.mesh.nearest import Walker, dot, interpolation
from fepost.mesh.results import Results
from fepost.tensors.components import as_matrices
from fepost.welds.panels import Panels, Reached
from fepost.welds.stations import Stations

ACROSS, ALONG, SHEAR = 0, 1, 2
_POINTS_THROUGH = 8


class Reading(NamedTuple):
    stress: Floats
    """It is NaN at a station that is blocked, or that needs a site without stress."""
    is_blocked: Bools
    """A point that the station needs lies beyond the plate, or across another weld."""
    sites: Ints
    """All the sites whose stress was used."""


def in_weld_axes(stress: Floats, normals: Floats, directions: Floats) -> Floats:
    """Resolve stresses (stations, frames, 6) across and along the toe."""
    along = np.cross(normals, directions)
    pairs = (directions, directions), (along, along), (directions, along)
    components = as_matrices(np.eye(6))
    return np.asarray(stress @ np.stack([np.einsum("ni,cij,nj->nc", a, components, b) for a, b in pairs], axis=2))


def turned(stress: Floats, angles: Floats) -> Floats:
    """Give stresses (..., 3) in axes that are turned within the surface. The angles broadcast against them."""
    mean, half = (stress[..., ACROSS] + stress[..., ALONG]) / 2, (stress[..., ACROSS] - stress[..., ALONG]) / 2
    cosine, sine = np.cos(2 * angles), np.sin(2 * angles)
    normal = half * cosine + stress[..., SHEAR] * sine
    return np.stack([mean + normal, mean - normal, stress[..., SHEAR] * cosine - half * sine], axis=-1)


def _interpolated(results: Results, weights: sparse.csr_array, sites: Ints) -> tuple[Floats, Ints]:
    """Apply weights, whose columns stand for these sites. Also gives the sites that count."""
    weights.data[abs(weights.data) < 1e-9] = 0
    weights.eliminate_zeros()
    used, columns = np.unique(weights.indices, return_inverse=True)
    compact = sparse.csr_array((weights.data, columns, weights.indptr), shape=(weights.shape[0], len(used)))
    frames = len(results.frames)
    stress = np.asarray(results.stress[sites[used]], float).reshape(len(used), 6 * frames)
    return (compact @ stress).reshape(-1, frames, 6), sites[used]


def at_stations(results: Results, panels: Panels, stations: Stations) -> Reading:
    """Take the stress as it stands."""
    sites = panels.sites[stations.corners]
    stress = in_weld_axes(np.asarray(results.stress[sites], float), stations.normals, stations.directions)
    return Reading(stress, np.zeros(len(sites), bool), sites)


def read_out_points(panels: Panels, stations: Stations, distances: Floats, allowed: Bools) -> list[Reached]:
    """Walk away from the toe to each of the distances (stations, points), which rise."""
    found = [Reached(stations.places(panels), stations.directions, np.zeros(len(distances), bool))]
    for steps in np.diff(distances, prepend=0.0).T:
        found.append(panels.walk(found[-1], steps, allowed))
    return found[1:]


def _normals_at(panels: Panels, stations: Stations, point: Reached) -> Floats:
    normals = panels.skin.normals_at(point.places.elements, point.places.coordinates)
    return np.asarray(np.where(dot(normals, stations.normals)[:, np.newaxis] < 0, -normals, normals))


def on_surface(results: Results, panels: Panels, stations: Stations, point: Reached) -> Floats:
    """Interpolate the stress at one read-out point of each station, as the solver wrote it."""
    stress = _interpolated(results, panels.weights(point.places), panels.sites)[0]
    return in_weld_axes(stress, _normals_at(panels, stations, point), point.directions)


def share_on_toe(panels: Panels, stations: Stations, weights: sparse.csr_array, toe: Ints) -> Floats:
    """Add up each station's weights on the corners of its own toe. Those of a toe that runs ahead of it
    do not count."""
    own, points = weights.tocoo(), panels.skin.mesh.points
    gaps = points[panels.sites[own.col]] - points[panels.sites[stations.corners[own.row]]]
    is_beside = dot(gaps, stations.directions[own.row]) <= 0.5 * np.linalg.norm(gaps, axis=1)
    return np.asarray(np.bincount(own.row, own.data * (is_beside & np.isin(own.col, toe)), len(stations.corners)))


def extrapolated(
    results: Results, panels: Panels, stations: Stations, points: Sequence[Reached], factors: Floats
) -> Reading:
    """Extrapolate the stress on the surface to the toe. `factors` are (stations, points).

    The solver's value at a node of the toe is singular, or an average with the plate's other side. Where a read-out
    point lies in an element that has such a node, the extrapolated stress itself takes that value's place.
    """
    at_toe, is_blocked = at_stations(results, panels, stations), points[-1].is_blocked
    stress, share_of_toe, sites = np.zeros(at_toe.stress.shape), np.zeros(len(factors)), []
    for point, own in zip(points, factors.T, strict=True):
        weights = sparse.csr_array(sparse.diags_array(own * ~is_blocked) @ panels.weights(point.places))
        share_of_toe += share_on_toe(panels, stations, weights, stations.corners)
        read, used = _interpolated(results, weights, panels.sites)
        stress += in_weld_axes(read, _normals_at(panels, stations, point), point.directions)
        sites.append(used)
    # This solves σ = stress + share·(σ − at_toe). The share nears 1 only in elements that void the check.
    rows = np.flatnonzero(abs(share_of_toe) > 1e-9)
    share = share_of_toe[rows, np.newaxis, np.newaxis].clip(None, 0.9)
    stress[rows] = (stress[rows] - share * at_toe.stress[rows]) / (1 - share)
    stress[is_blocked] = np.nan
    return Reading(stress, is_blocked, np.concatenate(sites))


def linearised(
    results: Results,
    panels: Panels,
    stations: Stations,
    sections: Sequence[Reached],
    factors: Floats,
    thickness: Floats,
    walker: Walker,
    plate: Bools,
) -> Reading:
    """Give the membrane plus bending stress of the section at the toe, from sections in front of it.

    No load acts on the plate between them, so by equilibrium its forces and moments run on in a straight line.
    """
    roots, shares = np.polynomial.legendre.leggauss(_POINTS_THROUGH)
    depths = (roots + 1) / 2
    shares = shares / 2 * (4 - 6 * depths)  # membrane, ∫σ dζ, plus bending, 6·∫σ·(1/2 − ζ) dζ
    body, is_blocked = results.sites.body, sections[-1].is_blocked.copy()
    stress, sites = np.zeros((len(thickness), len(results.frames), 3)), []
    for section, own in zip(sections, factors.T, strict=True):
        normals, elements = _normals_at(panels, stations, section), panels.skin.elements[section.places.elements]
        weights = sparse.csr_array((len(thickness), len(body.points)))
        for depth, share in zip(depths, shares, strict=True):
            targets = section.places.points - (depth * thickness)[:, np.newaxis] * normals
            found = walker.nearest(elements, targets, plate)
            is_blocked |= np.linalg.norm(found.points - targets, axis=1) > 0.1 * thickness
            weights += share * interpolation(body, found, body.connectivity, len(body.points))
            elements = found.elements
        read, used = _interpolated(results, weights, np.arange(len(body.points)))
        stress += own[:, np.newaxis, np.newaxis] * in_weld_axes(read, normals, section.directions)
        sites.append(used)
    stress[is_blocked] = np.nan
    return Reading(stress, is_blocked, np.concatenate(sites))
