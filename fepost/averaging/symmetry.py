"""The mirror image of the material near a plane of symmetry."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fepost.arrays import Bools, Floats, Ints
from fepost.averaging.body import Body, cells_of, extents, mesh_of, per_element
from fepost.averaging.settings import Mirror
from fepost.errors import InputError
from fepost.mesh.mesh import Mesh
from fepost.mesh.surface import faces_in_plane
from fepost.tensors.components import as_matrices, transformed

_QUIET, _FREE, _TIP = 0.25, 0.06, 1.5
"""Tractions as shares of the stress nearby: on any face of a crack, on most of them, and at its tip."""
_RINGS, _RISING = 5, 0.35


def mirrored(
    body: Body, mirror: Mirror, signs: Floats, held: Bools | None, reach: float, checks: bool
) -> tuple[Body, list[str]]:
    """`signs` (frames,) are −1 for antisymmetry. `held` are the sites that may be joined, or None if unknown."""
    mesh, normal = body.mesh, np.array(mirror.normal)
    height, size = mesh.points @ normal - mirror.at, extents(mesh)
    elements, faces = faces_in_plane(mesh, normal, mirror.at, size)
    low, high = height[mesh.in_element()].min(), height[mesh.in_element()].max()
    if not len(elements) or min(-low, high) > 0.01 * size[elements].max():
        raise InputError(
            f"the symmetry plane {mirror} is not a face of the model, which reaches from {low + mirror.at:.6g} to "
            f"{high + mirror.at:.6g} along its normal. Give the plane at which the model was cut."
        )
    notes = _check_signs(body, mirror, signs, elements, np.unique(faces.indices)) if checks else []
    if held is not None:
        joined = faces @ ~held[body.sites] == 0
        if not joined.any():
            raise InputError(f"the set {mirror.held} holds no face of the symmetry plane {mirror}. Name another.")
    else:
        joined = ~_cracked(body, normal, elements, faces)
        notes += [
            f"{np.count_nonzero(~joined)} faces in the symmetry plane {mirror} bear no traction, and are taken for a "
            "crack. To be sure of it, give that plane the node set that is `held`, or held = true."
        ] * (not joined.all())
    shared = np.unique(faces[joined].indices)
    types, counts, nodes = cells_of(
        mesh, np.flatnonzero(per_element(mesh, np.minimum, abs(height)) < reach + 0.1 * size)
    )
    copied, image = np.setdiff1d(nodes, shared), np.arange(len(height))
    image[copied] = len(height) + np.arange(len(copied))

    def reflected(rows: Ints) -> Floats:
        return transformed(body.stress[rows], np.eye(3) - 2 * np.outer(normal, normal)) * signs[:, np.newaxis]

    stress = np.concatenate([body.stress, reflected(copied)])
    stress[shared] = (stress[shared] + reflected(shared)) / 2
    points = np.vstack([mesh.points, mesh.points[copied] - 2 * np.outer(height[copied], normal)])
    whole = mesh_of(points, [cells_of(mesh, np.arange(len(mesh.types))), (types, counts, image[nodes])])
    return Body(whole, stress, np.concatenate([body.sites, body.sites[copied]])), notes


def _parts(stress: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """The sizes of the components that keep their sign in the mirror, and of those that change it."""
    matrices = as_matrices(np.nan_to_num(stress))
    traction = matrices @ normal
    odd = 2 * np.maximum((traction**2).sum(axis=-1) - (traction @ normal) ** 2, 0)
    return np.sqrt(np.maximum((matrices**2).sum(axis=(-1, -2)) - odd, 0)), np.sqrt(odd)


def _check_signs(body: Body, mirror: Mirror, signs: Floats, elements: Ints, on_plane: Ints) -> list[str]:
    """Symmetry leaves no shear on the plane, and antisymmetry nothing else."""
    normal, beside = np.array(mirror.normal), np.setdiff1d(cells_of(body.mesh, elements)[2], on_plane)
    on, off = (np.array(_parts(body.stress[rows], normal)).mean(axis=1) for rows in (on_plane, beside))
    (kept, lost), near = np.where(signs > 0, on, on[::-1]), np.where(signs > 0, off[0], off[1])
    scale = np.hypot(*off)
    loaded = scale > 1e-3 * np.abs(np.nan_to_num(body.stress)).max(axis=(0, 2))
    if (wrong := loaded & (lost > kept) & (lost > 0.3 * scale)).any():
        stated, other = ("symmetric", "antisymmetric")[:: int(signs[wrong.argmax()])]
        raise InputError(
            f"the plane {mirror} is given as {stated}, but the stresses of {wrong.sum()} of the {len(signs)} frames in "
            f"use are {other} there. List the antisymmetric ones: symmetry = [{{ normal = ..., antisymmetric = [2] }}]."
        )
    doubtful = loaded & ((lost > 0.3 * scale) | ((kept < 0.2 * near) & (near > 0.8 * scale)))
    return [
        f"the stresses on the plane {mirror} do not fit its symmetry in {doubtful.sum()} of the {len(signs)} frames in "
        "use. Check the plane, and which frames are antisymmetric."
    ] * bool(doubtful.any())


def _cracked(body: Body, normal: Floats, elements: Ints, faces: sparse.csr_array) -> Bools:
    """The patches of faces without traction that end at a peak of it. Held faces lose theirs only gradually."""
    mesh: Mesh = body.mesh
    on_plane = np.unique(faces.indices)
    faces = faces[:, on_plane]
    traction = (as_matrices(np.nan_to_num(body.stress[on_plane])) @ normal).reshape(len(on_plane), -1)
    _, counts, nodes = cells_of(mesh, elements)
    sizes = np.linalg.norm(np.nan_to_num(body.stress[nodes]).reshape(len(nodes), -1), axis=1)
    nearby = np.add.reduceat(sizes, np.cumsum(counts) - counts) / counts + 1e-300
    share = np.linalg.norm(faces @ traction, axis=1) / faces.sum(axis=1) / nearby
    quiet, touching = np.flatnonzero(share < _QUIET), faces @ faces.T
    patches, found = connected_components(touching[quiet][:, quiet])[1], np.zeros(len(elements), bool)
    heights = np.linalg.norm(traction, axis=1)
    peaks = np.maximum.reduceat(heights[faces.indices], faces.indptr[:-1])
    for _ in range(_RINGS):
        peaks = np.maximum.reduceat(peaks[touching.indices], touching.indptr[:-1])
    for patch in np.unique(patches):
        own = np.isin(np.arange(len(elements)), quiet[patches == patch])
        if np.median(share[own]) < _FREE and peaks[own].max() > _TIP * np.percentile(nearby[own], 25):
            # The last faces before the tip bear a false traction, so the crack goes on up to the peak.
            for _ in range(_RINGS + 1):
                reached = np.where(faces.T @ own > 0, heights, np.inf)
                own |= np.minimum.reduceat(reached[faces.indices], faces.indptr[:-1]) < _RISING * peaks
            first = (touching @ own > 0) & ~own
            second, means = (touching @ first > 0) & ~first & ~own, faces @ heights / faces.sum(axis=1)
            found |= own & bool(second.any() and means[second].mean() < means[first].mean())
    return found
