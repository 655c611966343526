"""Which sites an analysis covers, and which material each has."""

from collections.abc import Sequence

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError, located
from fepost.job.job import Analysis, Exclusion, Region
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import Results
from fepost.mesh.sets import members
from fepost.mesh.surface import surface_nodes


def sites_in(results: Results, sets: Sequence[str]) -> Bools:
    nodes, elements = members(results.mesh, sets)
    return np.asarray(nodes[results.sites.nodes] | _sites_of(results, elements))


def covered_sites(results: Results, analysis: Analysis, toes: Sequence[tuple[Ints, Floats]] = ()) -> Bools:
    """Find the sites of an analysis. `toes` has the nodes of each weld, and the plate's thickness at them."""
    covered = np.ones(len(results.stress), bool)
    if analysis.sets:
        covered = sites_in(results, analysis.sets)
    if analysis.surface_only:
        if results.mesh.table_labels:
            raise InputError("surface_only needs a mesh. Give the deck with --mesh (in a job: mesh).")
        covered &= surface_nodes(results.mesh)[results.sites.nodes]
    for exclusion in analysis.exclude:
        with located("exclude"):
            covered &= ~_excluded_nodes(results.mesh, exclusion)[results.sites.nodes]
            for nodes, thickness in toes if exclusion.welds else ():
                covered &= ~_near(results.mesh, nodes, exclusion.distance or thickness)[results.sites.nodes]
            if not covered.any():
                raise InputError(f"{analysis.name} has no node left without {exclusion}. Exclude less.")
    return covered


def _excluded_nodes(mesh: Mesh, exclusion: Exclusion) -> Bools:
    nodes, elements = members(mesh, exclusion.sets)
    excluded = nodes | mesh.nodes_of(elements)
    if not exclusion.distance or not excluded.any():
        return np.asarray(excluded)
    if mesh.table_labels:
        raise InputError("a distance needs a mesh. Give the deck with --mesh (in a job: mesh).")
    return _near(mesh, np.flatnonzero(excluded), exclusion.distance)


def _near(mesh: Mesh, nodes: Ints, distances: Floats | float) -> Bools:
    from scipy.spatial import KDTree

    reach = np.broadcast_to(distances, len(nodes)) * (1 + 1e-9)
    low, high = mesh.points[nodes].min(axis=0) - reach.max(), mesh.points[nodes].max(axis=0) + reach.max()
    found = ((mesh.points >= low) & (mesh.points <= high)).all(axis=1)
    gaps, nearest = KDTree(mesh.points[nodes]).query(mesh.points[found], distance_upper_bound=reach.max() + 1e-100)
    found[found] = gaps <= np.append(reach, 0.0)[nearest]
    return np.asarray(found)


def material_zones(results: Results, regions: Sequence[Region]) -> list[Bools]:
    """Find the sites of the job's own material, then those of each region. One on a boundary is on both its sides."""
    zones, nodes, elements = [], np.zeros(len(results.mesh.points), bool), np.zeros(len(results.mesh.types), bool)
    for number, region in enumerate(regions, 1):
        with located(f"region {number}"):
            own = members(results.mesh, region.sets)
        zones.append(own.nodes[results.sites.nodes] | _sites_of(results, own.elements))
        nodes, elements = nodes | own.nodes, elements | own.elements
    rest = _sites_of(results, ~elements) | ~_sites_of(results, elements) if regions else True
    return [rest & ~nodes[results.sites.nodes], *zones]


def _sites_of(results: Results, elements: Bools) -> Bools:
    """A site in no element of the body goes with its node."""
    sites = results.sites
    loose = results.mesh.nodes_of(elements)[sites.nodes] & ~sites.body.in_element()
    return sites.body.nodes_of(elements[sites.elements]) | loose
