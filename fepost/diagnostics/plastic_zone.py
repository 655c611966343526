"""The check that the zone which yields at a notch is small, as the notch rules assume."""

import numpy as np
from scipy import sparse

from fepost.arrays import Bools, Floats, Ints
from fepost.diagnostics.stress_level import peak_stresses
from fepost.loading.history import history_of
from fepost.loading.programme import Programme
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import Results
from fepost.tensors.components import as_matrices, von_mises

LARGE = 0.7
"""From this `section_stress` over the yield stress on, the zone is not small.

A whole section yields at about 1 in tension, and at 0.85 to 0.87 in bending.
"""


def section_stress(results: Results, programme: Programme, site: int) -> float:
    """Give the root mean square of the highest elastic von Mises stress over the section through a site.

    The section lies across the site's greatest principal stress, and ends at the part's surface.
    """
    history = np.vstack([history_of(results.stress[site], stage.weights) for stage in programme])
    values, directions = np.linalg.eigh(as_matrices(history[von_mises(history).argmax()]))
    normal, body = directions[:, np.abs(values).argmax()], results.sites.body
    elements = _section(body, site, normal)
    if not elements.any() or results.sites.local_axes[site]:
        return 0.0
    places, sizes = body.places_of(np.flatnonzero(elements)), np.diff(body.offsets)[elements]
    starts, sites = np.cumsum(sizes) - sizes, body.connectivity[places]
    squares = peak_stresses(results, body.nodes_of(elements), programme)[sites] ** 2
    areas = _areas(body.points[sites], starts, sizes, normal, body.dimensions()[elements])
    return float(np.sqrt(areas @ (np.add.reduceat(squares, starts) / sizes) / (areas.sum() + 1e-300)))


def _section(body: Mesh, site: int, normal: Floats) -> Bools:
    """Find the elements that a plane through the site cuts or touches, as far as they hang together."""
    if not len(body.types):
        return np.zeros(0, bool)
    heights, starts = ((body.points - body.points[site]) @ normal)[body.connectivity], body.offsets[:-1]
    low, high = np.minimum.reduceat(heights, starts), np.maximum.reduceat(heights, starts)
    # The plane may graze a face of the model, as it does a plane of symmetry.
    slack = 0.05 * (high - low)
    cut = np.flatnonzero((low <= slack) & (high >= -slack))
    incidence = sparse.csr_array(
        (np.ones(len(heights)), body.connectivity, body.offsets), (len(starts), len(body.points))
    )[cut]
    parts = sparse.csgraph.connected_components(incidence @ incidence.T, directed=False)[1]
    found = np.zeros(len(starts), bool)
    found[cut[np.isin(parts, parts[np.isin(cut, body.elements_at(site))])]] = True
    return found


def _areas(points: Floats, starts: Ints, sizes: Ints, normal: Floats, dimensions: Ints) -> Floats:
    """Weigh each element by its spread across the normal: as an area for a solid, and as a length for a plane one."""
    across = points - np.outer(points @ normal, normal)
    across -= np.repeat(np.add.reduceat(across, starts) / sizes[:, np.newaxis], sizes, axis=0)
    spreads = (
        np.add.reduceat(across[:, :, np.newaxis] * across[:, np.newaxis], starts) / sizes[:, np.newaxis, np.newaxis]
    )
    _, shorter, longer = np.sqrt(np.maximum(np.linalg.eigvalsh(spreads), 0)).T
    return np.asarray(longer * np.where(dimensions == 3, shorter, 1.0))
