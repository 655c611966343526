"""From values in elements to values at sites: which elements are averaged together at a node, and which are not."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fepost.arrays import Bools, Floats, Ints
from fepost.mesh.keys import distinct
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import Sites

_SMOOTH_SHELL = math.cos(math.radians(30))


class Sheets(NamedTuple):
    """Elements of one shape, each taken at one place through its thickness, and how their samples reach their nodes."""

    elements: Ints
    groups: Ints
    """Only sheets of one group are averaged together."""
    local_axes: Bools
    samples: Ints
    """(sheets, samples): rows of the values. A sheet with no samples has no stress, but still takes up room."""
    matrix: Floats
    """(nodes, samples)"""


def averaged_at_sites(mesh: Mesh, batches: list[Sheets], is_shell: Bools, values: Floats) -> tuple[Sites, Floats]:
    """Extrapolate values (samples, frames, 6) within each sheet, and take the mean over the sheets at each site."""
    elements = np.concatenate([batch.elements for batch in batches])
    groups = np.concatenate([batch.groups for batch in batches])
    local = np.concatenate([batch.local_axes for batch in batches])
    sheets = np.repeat(np.arange(len(elements)), np.diff(mesh.offsets)[elements])
    nodes = mesh.connectivity[mesh.places_of(elements)]
    first, site = distinct(nodes, groups[sheets], np.where(local[sheets], sheets, -1))
    if is_shell.any():
        first, site = distinct(site, _facing(site, _normals(mesh)[elements][sheets], is_shell[elements][sheets]))

    rows, columns, weights, start, shares = [], [], [], 0, np.zeros(len(first))
    for batch in batches:
        shape = (len(batch.elements), *batch.matrix.shape)
        own = site[start : start + shape[0] * shape[1]]
        start += len(own)
        shares += np.bincount(own, minlength=len(first)) * (shape[2] > 0)
        rows.append(np.repeat(own, shape[2]))
        columns.append(np.broadcast_to(batch.samples[:, np.newaxis], shape).ravel())
        weights.append(np.broadcast_to(batch.matrix, shape).ravel())
    entries = np.concatenate(weights), (np.concatenate(rows), np.concatenate(columns))
    stress = sparse.csr_array(entries, shape=(len(first), len(values))) @ values.reshape(len(values), -1)
    stress /= np.where(shares > 0, shares, np.nan)[:, np.newaxis]
    sites = Sites.cut(mesh, nodes[first], elements, site, local[sheets[first]])
    return sites, stress.reshape(len(first), *values.shape[1:])


def nodal_sites(mesh: Mesh, nodes: Ints, groups: Ints, local_axes: Bools, values: Floats) -> tuple[Sites, Floats]:
    """For values (samples, frames, 6) that the solver has already brought to the nodes, once in each group."""
    if len(np.unique(groups)) == 1:
        sites, stress = Sites.at_nodes(mesh), np.full((len(mesh.points), *values.shape[1:]), np.nan)
        stress[nodes], sites.local_axes[nodes] = values, local_axes
        return sites, stress
    elements, connectivity, order = [], [], np.lexsort([groups, nodes])
    for group in np.unique(groups):
        site = np.full(len(mesh.points), -1)
        site[nodes[order][groups[order] == group]] = np.flatnonzero(groups[order] == group)
        if len(mesh.types):
            elements.append(np.flatnonzero(np.minimum.reduceat(site[mesh.connectivity], mesh.offsets[:-1]) >= 0))
            connectivity.append(site[mesh.connectivity[mesh.places_of(elements[-1])]])
    joined = (np.concatenate([np.zeros(0, np.int64), *parts]) for parts in (elements, connectivity))
    return Sites.cut(mesh, nodes[order], next(joined), next(joined), local_axes[order]), values[order]


def _normals(mesh: Mesh) -> Floats:
    """(elements, 3): of the first face, or along a line. Only shells use theirs."""
    normals = np.zeros((len(mesh.types), 3))
    for shape, places in mesh.groups():
        a, b, c, d = mesh.points[mesh.connectivity[places[:, shape.cube_corners[:, :, 0].ravel()]]].transpose(1, 0, 2)
        normals[mesh.types == shape.vtk_type] = c - a if shape.dimension == 1 else np.cross(d - a, b - c)
    return np.asarray(normals / np.linalg.norm(normals, axis=1, keepdims=True).clip(1e-300))


def _facing(site: Ints, normals: Floats, is_shell: Bools) -> Ints:
    """Tell apart, at each site, shells that meet at a fold or whose tops face opposite ways."""
    cluster, open_ = np.zeros(len(site), np.int64), np.flatnonzero(is_shell)
    while len(open_):
        first, number = distinct(site[open_])
        alike = np.einsum("ij,ij->i", normals[open_], normals[open_[first[number]]]) >= _SMOOTH_SHELL
        alike[first] = True
        open_ = open_[~alike]
        cluster[open_] += 1
    return cluster
