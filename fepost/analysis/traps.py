"""Warnings for input that can be evaluated, but is probably not what the user means."""

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import Grave, InputError, Overload
from fepost.execution.chunks import map_chunks
from fepost.jit.kernel import kernel_input
from fepost.loading.frames import frame_ranges
from fepost.loading.history import fill_peak_mises
from fepost.loading.programme import Programme, Stage
from fepost.material.doubts import LOW_CYCLE
from fepost.material.material import Material
from fepost.mesh.results import Results

_SAMPLE_NODES = 4000
_ABSURD = 1e30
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
    if peak > _ABSURD:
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
    return [
        f"{lacking.sum()} of {counted} nodes (the first is {mesh.node_name(int(lacking.argmax()))}) lack "
        "stresses in one frame or more. They are not evaluated, and the worst point may be among them."
    ]


def not_a_cycle(results: Results, stage: Stage) -> list[str]:
    """Frames that look like a constant stress, a ramp without its start, or separate load cases."""
    if len(stage.chosen) < 2:
        return []
    frames, chosen = frame_ranges(stage.chosen), stage.weights.frames[-len(stage.chosen) :, 0]
    with_zero = len(stage.weights.frames) > len(chosen)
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
            "To cycle one of them, use --frames and --ratio (in a job: frames and ratio). "
            "To combine them, give a job's block loads and channels."
        ]
    return []


def life_range(life: Floats | None) -> list[str]:
    """Lives so short that the S-N curve has been drawn far beyond any test."""
    if life is None or np.nanmin(life) >= LOW_CYCLE:
        return []
    return [f"some lives are below {LOW_CYCLE:.0f} cycles, where the S-N curve does not hold."]
