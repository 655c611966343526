"""Which free faces of a model are the part's surface, and which are only where the model was cut."""

from collections.abc import Sequence

import numpy as np

from fepost.averaging.settings import Mirror
from fepost.errors import InputError
from fepost.mesh.results import Results
from fepost.mesh.surface import Plane, all_free_faces, nodes_in_plane, oblique_ends
from fepost.tensors.components import as_matrices

_LOADED, _SAMPLE = 0.3, 2000


def check_solid(results: Results, purpose: str) -> None:
    mesh = results.mesh
    if mesh.table_labels:
        raise InputError(f"{purpose} needs a mesh. Give the deck with --mesh (in a job: mesh).")
    if mesh.dimensions().max() < (2 if mesh.is_flat() and not mesh.has_shells else 3):
        raise InputError(f"{purpose} needs solid or plane elements, and the model has only shells or beams.")


def cut_planes(results: Results, mirrors: Sequence[Mirror], turns: bool) -> list[Plane]:
    """List the planes that are no surface. The axis of a body of revolution is one."""
    axis = np.array([1.0, 0, 0]), 0.0
    reaches_axis = turns and nodes_in_plane(results.mesh, axis).sum() > 1
    return [(np.array(mirror.normal), mirror.at) for mirror in mirrors] + ([axis] if reaches_axis else [])


def loaded_ends(results: Results, turns: bool) -> list[str]:
    """Name the flat ends of the model that bear stress, as a plane of symmetry, a support or a loaded face does."""
    mesh, faces, found = results.mesh, all_free_faces(results.mesh), []
    for axis, name in enumerate("xy" if mesh.is_flat() else "xyz"):
        along = mesh.points[mesh.in_element(), axis]
        for at in (along.min(), along.max()):
            plane = np.eye(3)[axis], at
            is_face = (faces.nodes @ ~nodes_in_plane(mesh, plane) == 0).any() and not (turns and axis == 0)
            if is_face and _bears_stress(results, plane):
                found.append(f'"{name} = {at + 0.0:g}"')
    for normal, at in oblique_ends(mesh, faces):
        if _bears_stress(results, (normal, at)):
            found.append(f"{{ normal = {(normal.round(7) + 0.0).tolist()}, at = {round(at, 9) + 0.0:.7g} }}")
    return found


def _bears_stress(results: Results, plane: Plane) -> bool:
    sites = np.flatnonzero(nodes_in_plane(results.mesh, plane)[results.sites.nodes])
    stress = as_matrices(np.nan_to_num(results.stress[sites[:: 1 + len(sites) // _SAMPLE]]))
    traction, size = np.linalg.norm(stress @ plane[0], axis=2), np.linalg.norm(stress, axis=(2, 3))
    return bool((traction.sum(axis=0) > _LOADED * size.sum(axis=0) + 1e-3 * size.sum(axis=0).max()).any())
