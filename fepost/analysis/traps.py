"""Warnings for input that can be evaluated, but is probably not what the user means."""

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError
from fepost.loading.history import Weights, history_of
from fepost.material.material import LOW_CYCLE, Material
from fepost.mesh.mesh import Mesh
from fepost.mesh.peaks import stress_ranges
from fepost.mesh.results import Results

_SAMPLE_NODES = 4000
_LARGE_REVERSAL = 0.5
_ABSURD = 1e30


def stress_level(results: Results, rows: Ints, weights: Weights, material: Material, in_part: bool) -> list[str]:
    """Stress and strength in different units, or a peak beyond the reach of stress-life methods.

    Rows that are only `in_part` of the model may well have very little stress.
    """
    ranges = stress_ranges(results.stress, rows)
    with np.errstate(over="ignore", invalid="ignore"):
        peaks = np.nan_to_num(np.abs(weights.factors[:, 0]) * ranges.highest[weights.frames[:, 0]])
    peak, site = peaks.max(), ranges.highest_node[weights.frames[peaks.argmax(), 0]]
    stated = f"the peak von Mises stress, {peak:.4g} at {results.site_name(site)},"
    if peak > _ABSURD:
        raise InputError(f"{stated} is beyond any material. Check the solver's run, the ratio and stress_scale.")
    key = "fatigue_limit" if material.fatigue_limit else "torsion_limit"
    strength = getattr(material, key)
    if peak >= strength * 100 or (0 < peak <= strength / 100 and not in_part):
        return [
            f"{stated} and {key} = {strength:g} differ more than a hundredfold. Are they in the same unit? "
            "--stress-scale 1e-6 (in a job: stress_scale) turns Pa into MPa."
        ]
    for key in ("ultimate_strength", "yield_strength"):
        if peak > (getattr(material, key) or np.inf):
            return [f"{stated} is above {key} = {getattr(material, key):g}. Stress-life results do not hold there."]
    return []


def without_stress(results: Results, covered: Bools) -> list[str]:
    """Nodes of elements, among the covered sites, that cannot be evaluated."""
    mesh = results.mesh
    missing = np.isnan(results.stress[..., 0])
    if missing.any(axis=1).all():
        raise InputError(
            "no node has stresses in all the frames of the cycle. "
            "Write stresses for the same nodes in every step, or choose other frames."
        )
    # A site that never has a stress is harmless where another site of its node has one.
    counted, stressed, partly = (np.zeros(len(mesh.points), bool) for _ in range(3))
    counted[results.sites.nodes[covered]] = True
    if not mesh.table_labels:
        counted &= mesh.in_element()
    stressed[results.sites.nodes[covered & ~missing.all(axis=1)]] = True
    partly[results.sites.nodes[covered & missing.any(axis=1) & ~missing.all(axis=1)]] = True
    lacking = counted & (partly | ~stressed)
    if not lacking.any():
        return []
    return [
        f"{lacking.sum()} of {counted.sum()} nodes (the first is {mesh.node_name(int(lacking.argmax()))}) lack "
        "stresses in one frame or more. They are not evaluated, and the worst point may be among them."
    ]


def not_a_cycle(results: Results, weights: Weights, frames: str) -> list[str]:
    """Frames that look like a constant stress, a ramp without its start, or separate load cases."""
    with_zero, chosen = (weights.factors != 1).any(), weights.frames[weights.factors == 1]
    if len(chosen) < 2:
        return []
    sample = np.nan_to_num(results.stress[:: max(1, results.stress.size // (6 * 16 * _SAMPLE_NODES))])
    fields = sample.transpose(1, 0, 2).reshape(sample.shape[1], -1)[chosen]
    if not np.abs(fields).max() < _ABSURD:
        return []
    sizes = np.linalg.norm(fields, axis=1)
    if not with_zero and np.ptp(fields, axis=0).max() <= 1e-5 * np.abs(fields).max():
        return [f"frames {frames} hold the same stresses, so nothing alternates. Check the loads of the steps."]
    if sizes.min() <= 1e-3 * sizes.max():
        return []
    directions = fields / sizes[:, np.newaxis]
    steps = np.diff(sizes) / sizes.max()
    first, second = (results.frames[frame] for frame in chosen[:2])
    starts_to_load = sizes.argmin() == 0 and (first.increment, first.step) == (1, second.step)
    is_ramp = steps.min() > -1e-4 or steps.max() < 1e-4 or starts_to_load
    if is_ramp and not with_zero and (directions @ directions[sizes.argmax()]).min() > 0.9:
        return [
            f"frames {frames} are a ramp without the unloaded state: the cycle runs from "
            f"{sizes.min() / sizes.max():.0%} of the peak load to the peak. "
            "If the load is released, add --with-zero (in a job: with_zero = true)."
        ]
    if len(fields) <= 24 and np.abs(np.triu(directions @ directions.T, 1)).max() < 0.5:
        return [
            f"frames {frames} look like separate load cases, yet they are taken as the instants of one cycle. "
            "To cycle one of them, use --frames and --ratio (in a job: frames and ratio)."
        ]
    return []


def several_cycles(frames: Floats, weights: Weights, place: str) -> list[str]:
    """A history, at the node with these frames (frames, 6), that holds more than one large cycle."""
    history = history_of(frames, weights) * np.sqrt([1, 1, 1, 2, 2, 2])
    history -= history.mean(axis=0)
    signal = history @ np.linalg.eigh(history.T @ history)[1][:, -1]
    gate = _LARGE_REVERSAL * np.ptp(signal)
    cycles, falling, extreme = 0, True, signal.max()
    for value in np.roll(signal, -int(signal.argmax()) - 1):
        if (value < extreme) == falling:
            extreme = value
        elif abs(value - extreme) > gate:
            cycles, falling, extreme = cycles + falling, not falling, value
    if cycles < 2:
        return []
    return [
        f"the history at {place} holds {cycles} large cycles, but counts as one, so damage is too low. It needs "
        "rainflow counting, which fepost lacks: choose the frames of one cycle with --frames, and set --repeats."
    ]


def radius_against_mesh(mesh: Mesh, radius: float, hot_spot: int) -> list[str]:
    """Elements too large for the radius at the hot spot, or a radius too large for the model."""
    size, extent = mesh.element_size(hot_spot), float(np.ptp(mesh.points, axis=0).max())
    if radius > extent / 2:
        return [
            f"the radius {radius:g} covers most of the model, which is {extent:.3g} long. Are they in the same unit?"
        ]
    if size > radius:
        return [
            f"the mesh is coarse for the radius {radius:g}: elements at the hot spot, "
            f"{mesh.node_name(hot_spot)}, are about {size:.2g} long. "
            "At a sharp notch the average then depends on the mesh; refine it below the radius."
        ]
    return []


def life_range(life: Floats | None) -> list[str]:
    """Lives so short that the S-N curve has been drawn far beyond any test."""
    if life is None or np.nanmin(life) >= LOW_CYCLE:
        return []
    return [f"some lives are below {LOW_CYCLE:.0f} cycles, where the S-N curve does not hold."]
