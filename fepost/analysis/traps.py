"""Warnings for input that can be evaluated, but is probably not what the user means."""

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import Grave, InputError, Overload
from fepost.execution.chunks import map_chunks
from fepost.jit.kernel import kernel_input
from fepost.loading.history import fill_peak_mises
from fepost.loading.programme import Programme
from fepost.material.doubts import LOW_CYCLE
from fepost.material.material import Material
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import Results

ABSURD = 1e30
_STRENGTHS = ("fatigue_limit", "torsion_limit", "ultimate_strength", "creep_strength")


def stress_level(results: Results, rows: Ints, programme: Programme, material: Material, in_part: bool) -> list[str]:
    """Stress and strength in different units, or a peak beyond the reach of stress-life methods.

    Rows that are only `in_part` of the model may well have very little stress.
    """
    if not len(rows):
        return []
    peaks = np.zeros(len(rows))

    def fill(chunk: slice) -> None:
        for stage in programme:
            fill_peak_mises(kernel_input(results.stress[rows[chunk]]), stage.weights, peaks[chunk])

    map_chunks(fill, len(rows), 2**20 // sum(len(stage.weights.frames) for stage in programme))
    peak, site = peaks.max(), rows[peaks.argmax()]
    stated = f"the peak von Mises stress, {peak:.4g} at {results.site_name(site)},"
    if peak > ABSURD:
        raise InputError(f"{stated} is beyond any material. Check the solver's run, the loads and stress_scale.")
    key = next((key for key in _STRENGTHS if getattr(material, key)), None)
    if key is None:
        return []
    strength = getattr(material, key)
    if peak == 0 and not in_part:
        return [Grave("there is no stress anywhere. Check the loads of the steps, and the frames.")]
    if peak >= strength * 100 or (peak <= strength / 100 and not in_part):
        way = (
            "1e-6 (in a job: stress_scale) turns Pa into MPa"
            if peak > strength
            else "(in a job: stress_scale) multiplies the stresses"
        )
        way += "; a channel's scale is 1 over the load of its frame" * any(not stage.chosen for stage in programme)
        differ = f"{stated} and {key} = {strength:g} differ more than a hundredfold."
        return [Grave(f"{differ} Are they in the same unit? --stress-scale {way}.")]
    for key, kind in (("ultimate_strength", Overload), ("yield_strength", str)):
        if peak > (getattr(material, key) or np.inf):
            return [
                kind(f"{stated} is above {key} = {getattr(material, key):g}. Stress-life results do not hold there.")
            ]
    return []


def lacking_stress(results: Results, covered: Bools) -> tuple[Bools, int]:
    """The nodes of elements, among the covered sites, that cannot be evaluated, and the number of all."""
    mesh = results.mesh
    in_any, in_all = results.missing
    if in_any.all():
        raise InputError(
            "no node has stresses in all the frames of the cycle. "
            "Write stresses for the same nodes in every step, or choose other frames."
        )
    # A site that never has a stress is harmless where another site of its node has one.
    counted, stressed, partly = (np.zeros(len(mesh.points), bool) for _ in range(3))
    counted[results.sites.nodes[covered]] = True
    if not mesh.table_labels:
        counted &= mesh.in_element()
    stressed[results.sites.nodes[covered & ~in_all]] = True
    partly[results.sites.nodes[covered & in_any & ~in_all]] = True
    return counted & (partly | ~stressed), int(counted.sum())


def without_stress(results: Results, covered: Bools) -> list[str]:
    mesh, (lacking, counted) = results.mesh, lacking_stress(results, covered)
    if not lacking.any():
        return []
    said = (
        f"{lacking.sum()} of {counted} nodes (the first is {mesh.node_name(int(lacking.argmax()))}) lack "
        "stresses in one frame or more. They are not evaluated, and the worst point may be among them."
    )
    if mesh.node_instances is not None:
        bare, others = (set(mesh.node_instances[rows].tolist()) for rows in (lacking, mesh.in_element() & ~lacking))
        if not bare & others:
            names = [",".join(mesh.instances[k] for k in sorted(own)) for own in (bare, others)]
            said += f" They are all of {names[0]}; if that is rigid, add --sets {names[1]} (in a job: sets)."
    return [said]


def at_support(mesh: Mesh, node: int) -> list[str]:
    return [
        f"the worst node, {mesh.node_name(node)}, is fixed by the deck's *BOUNDARY. A rigid support gives a peak "
        "that grows as the mesh is refined. If it is not real, judge only the sets that matter."
    ] * is_fixed(mesh, node)


def is_fixed(mesh: Mesh, node: int) -> bool:
    """With a neighbour, as a clamped edge or face is. Planes of symmetry may hold one node in every direction."""
    if mesh.held is None or mesh.dimensions().max() < 3:
        return False
    fixed = np.asarray(mesh.held.all(axis=1))
    around = np.unique(mesh.connectivity[mesh.places_of(mesh.elements_at(node))])
    return bool(fixed[node] and fixed[around].sum() > 1)


def life_range(life: Floats | None) -> list[str]:
    """Lives so short that the S-N curve has been drawn far beyond any test."""
    if life is None or np.nanmin(life) >= LOW_CYCLE:
        return []
    return [f"some lives are below {LOW_CYCLE:.0f} cycles, where the S-N curve does not hold."]
