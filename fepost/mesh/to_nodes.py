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


class ElementLayers(NamedTuple):
    """Elements of one shape, each taken at one place through its thickness, and how their samples reach their nodes."""

    elements: Ints
    groups: Ints
    """Only layers of one group are averaged together."""
    local_axes: Bools
    samples: Ints
    """(layers, samples): rows of the values. A layer with no samples has no stress, but still takes up room."""
    matrix: Floats | None
    """(nodes, samples), or None if the samples are at the nodes."""


class SiteMeans(NamedTuple):
    sums: sparse.csr_array
    shares: Floats
    """(sites,): how many layers each sum holds, or NaN for none."""

    def of(self, values: Floats) -> Floats:
        """Take values (samples, columns) to the sites."""
        found: Floats = self.sums @ values
        found /= self.shares[:, np.newaxis]
        return found


def averaged_at_sites(
    mesh: Mesh, batches: list[ElementLayers], is_shell: Bools, values: Floats
) -> tuple[Sites, Floats]:
    """Extrapolate values (samples, frames, 6) within each layer, and take the mean over the layers at each site."""
    sites, means = site_means(mesh, batches, is_shell, len(values))
    return sites, means.of(values.reshape(len(values), -1)).reshape(len(sites.nodes), *values.shape[1:])


def site_means(mesh: Mesh, batches: list[ElementLayers], is_shell: Bools, samples: int) -> tuple[Sites, SiteMeans]:
    elements = np.concatenate([batch.elements for batch in batches])
    groups = np.concatenate([batch.groups for batch in batches])
    local = np.concatenate([batch.local_axes for batch in batches])
    layers = np.repeat(np.arange(len(elements)), np.diff(mesh.offsets)[elements])
    nodes = mesh.connectivity[mesh.places_of(elements)]
    first, site = distinct(nodes, groups[layers], np.where(local[layers], layers, -1))
    if is_shell.any():
        first, site = distinct(site, _facing(site, _normals(mesh)[elements][layers], is_shell[elements][layers]))

    rows, columns, weights, start, shares = [], [], [], 0, np.zeros(len(first))
    for batch in batches:
        matrix = np.ones((batch.samples.shape[1], 1)) if batch.matrix is None else batch.matrix
        shape = (len(batch.elements), *matrix.shape)
        own = site[start : start + shape[0] * shape[1]]
        start += len(own)
        shares += np.bincount(own, minlength=len(first)) * (shape[2] > 0)
        rows.append(np.repeat(own, shape[2]))
        taken = batch.samples if batch.matrix is None else np.broadcast_to(batch.samples[:, np.newaxis], shape)
        columns.append(taken.ravel())
        weights.append(np.broadcast_to(matrix, shape).ravel())
    entries = np.concatenate(weights), (np.concatenate(rows), np.concatenate(columns))
    means = SiteMeans(sparse.csr_array(entries, shape=(len(first), samples)), np.where(shares > 0, shares, np.nan))
    return Sites.cut(mesh, nodes[first], elements, site, local[layers[first]]), means


def nodal_sites(
    mesh: Mesh, sections: Ints, nodes: Ints, layers: Ints, regions: Ints, local_axes: Bools, values: Floats
) -> tuple[Sites, Floats]:
    """Place values (samples, frames, 6) that the solver has brought to the nodes, within each layer and region.

    Where a node has several values in one of those, their sides are unknown. They become sites outside the body,
    which gets a site without stress there.
    """
    if len(np.unique(nodes)) == len(nodes):
        sites, stress = Sites.at_nodes(mesh), np.full((len(mesh.points), *values.shape[1:]), np.nan)
        stress[nodes], sites.local_axes[nodes] = values, local_axes
        return sites, stress
    first, number = distinct(nodes, layers, regions)
    several = np.bincount(number) > 1
    samples = np.concatenate([first, np.flatnonzero(several[number])])
    stress = values[samples]
    stress[: len(first)][several] = np.nan

    # An element takes a layer from a region that has all its nodes. A thin one's nodes are all in its neighbours'
    # region too, so it takes the region that covers most of its section, and of those the smallest.
    choices = []
    examples, group_of = distinct(layers[first], regions[first])
    for group, example in enumerate(examples):
        site = np.full(len(mesh.points), -1)
        site[nodes[first][group_of == group]] = np.flatnonzero(group_of == group)
        whole = np.minimum.reduceat(site[mesh.connectivity], mesh.offsets[:-1]) >= 0
        cover = (np.bincount(sections, whole) / np.bincount(sections).clip(1))[sections]
        merit = np.where(whole, cover + 1e-6 / np.count_nonzero(site >= 0), 0.0)
        choices.append((layers[first][example], merit, site))
    elements, connectivity = [], []
    for layer in np.unique(layers):
        merits, own_sites = zip(*((merit, site) for own, merit, site in choices if own == layer), strict=True)
        best = np.argmax(merits, axis=0)
        for k, site in enumerate(own_sites):
            elements.append(np.flatnonzero((best == k) & (merits[k] > 0)))
            connectivity.append(site[mesh.connectivity[mesh.places_of(elements[-1])]])
    body = np.concatenate(elements), np.concatenate(connectivity)
    return Sites.cut(mesh, nodes[samples], *body, local_axes[samples]), stress


def _normals(mesh: Mesh) -> Floats:
    """Give each element the normal of its first face, or the direction of its line. Only shells use theirs."""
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
