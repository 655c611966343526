"""Checks of the stress against the strengths: mixed units, and peaks beyond the reach of stress-life methods."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.errors import InputError
from fepost.execution.chunks import map_chunks
from fepost.jit.kernel import kernel_input
from fepost.loading.cycle_content import largest_cycles
from fepost.loading.history import Weights, fill_peak_mises, joined
from fepost.loading.programme import Programme
from fepost.loading.static import at_load
from fepost.loading.superposition import channels_of, raise_to_peak_mises, units_for
from fepost.loading.vibration.simulation import at_rarest_peak
from fepost.material.by_node import ratio_of
from fepost.material.material import Material
from fepost.mesh.results import Results
from fepost.notices import Notice, void, void_if, warning
from fepost.solvers.method import Method
from fepost.tensors.components import von_mises

ABSURD = 1e30
_STRENGTHS = ("fatigue_limit", "torsion_limit", "ultimate_strength", "creep_strength", "fatigue_strength_coefficient")
TO_STRAIN_LIFE = (
    'For strain-life, set criterion = "brown-miller", and give the material youngs_modulus, '
    "fatigue_strength_coefficient and _exponent, and fatigue_ductility_coefficient and _exponent."
)
_APART = 100
"""Two stresses that differ by this factor are taken to be in different units."""
_FAINTEST_RIPPLE = 1e-5


def peak_stresses(results: Results, sites: Bools, programme: Programme) -> Floats:
    """The greatest von Mises stress at each of these sites, and 0 at the others."""
    rows, peaks = np.flatnonzero(sites), np.zeros(len(sites))
    channels = channels_of([stage.weights for stage in programme])

    def fill(chunk: slice) -> None:
        own, frames = np.zeros(len(rows[chunk])), kernel_input(results.stress[rows[chunk]])
        if channels.varying.any():
            raise_to_peak_mises(frames, channels, units_for(channels), np.empty(6), own)
        for stage, terms in zip(programme, channels.varying, strict=True):
            if not terms:
                fill_peak_mises(frames, stage.weights, own)
        peaks[rows[chunk]] = own

    map_chunks(fill, len(rows), max(2**20 // sum(len(stage.weights.frames) for stage in programme), 32))
    if peaks.max() > ABSURD:
        raise InputError(
            f"{_peak_text(results, peaks)} is beyond any material. Check the solver's run, the loads and stress_scale."
        )
    return peaks


def peaks_at_load(results: Results, peaks: Floats, programme: Programme, load: float, holds_static: bool) -> Floats:
    """Give what the `peaks` of a programme come to at up to so many times its load."""
    if load > 1 and holds_static:
        return np.maximum(peaks, peak_stresses(results, peaks > 0, at_load(programme, load)))
    return load * peaks


def stress_ranges(results: Results, sites: Bools, weights: Weights) -> Floats:
    """The greatest von Mises range of the history at each of these sites, and 0 at the others."""
    rows, ranges = np.flatnonzero(sites), np.zeros(len(sites))

    def fill(chunk: slice) -> None:
        ends = largest_cycles(results.stress[rows[chunk]], weights, deviatoric=True)
        ranges[rows[chunk]] = np.nan_to_num(von_mises(ends[:, 1] - ends[:, 0]))

    map_chunks(fill, len(rows), 2**18 // max(len(weights.frames), results.stress.shape[1]))
    return ranges


def _peak_text(results: Results, peaks: Floats, site: int | None = None) -> str:
    site = int(peaks.argmax()) if site is None else site
    return f"the peak von Mises stress, {peaks[site]:.4g} at {results.site_name(site)},"


def _strength(material: Material) -> tuple[str, float] | None:
    """The first strength that the material states, with its key."""
    return next(((key, getattr(material, key)) for key in _STRENGTHS if getattr(material, key)), None)


def unit_notices(
    results: Results, peaks: Floats, zones: Sequence[Bools], materials: Sequence[Material], programme: Programme
) -> list[Notice]:
    """Stress and strength in different units. One region may well have very little stress, but not all of them."""
    stated = [(zone, own) for zone, own in zip(zones, map(_strength, materials), strict=True) if own and zone.any()]
    if not stated:
        return []
    if peaks.max() == 0:
        return [void("no-stress", "there is no stress anywhere. Check the loads of the steps, and the frames.")]
    zone, (key, strength) = max(stated, key=lambda entry: peaks[entry[0]].max() / entry[1][1])
    peak = peaks[zone].max()
    if not strength / _APART < peak < strength * _APART:
        way = "1e-6 (in a job: stress_scale) turns Pa into MPa"
        if peak < strength:
            way = "(in a job: stress_scale) multiplies the stresses"
        if any(not stage.chosen for stage in programme):
            way += "; a channel's scale is 1 over the load of its frame"
        differ = f"{_peak_text(results, peaks * zone)} and {key} = {strength:g} differ more than a hundredfold."
        return [void("units", f"{differ} Are they in the same unit? --stress-scale {way}.")]
    other_key, highest = max((own for _, own in stated), key=lambda own: own[1])
    if highest >= _APART * max(strength, peaks.max()):
        text = (
            f"one material has {other_key} = {highest:g}, over a hundredfold of any stress, and another has "
            f"{key} = {strength:g}. Are they in the same unit?"
        )
        return [void("units", text)]
    return _units_behind_static(results, np.logical_or.reduce(zones), programme, key, strength)


def _units_behind_static(
    results: Results, sites: Bools, programme: Programme, key: str, strength: float
) -> list[Notice]:
    """Look for loads in another unit than a static stress that is added to them. A small ripple is no such case."""
    changing = [
        (np.ptp(stage.weights.frames, axis=0) + np.ptp(stage.weights.factors, axis=0)) > 0 for stage in programme
    ]
    if all(terms.all() or not terms.any() for terms in changing):
        return []
    loads = [
        replace(stage, weights=stage.weights._replace(factors=stage.weights.factors * terms))
        for stage, terms in zip(programme, changing, strict=True)
    ]
    peak = peak_stresses(results, sites, loads).max()
    text = (
        f"without the static stress the peak is {peak:.4g}, and {key} = {strength:g}. Are they in the same unit? "
        "stress_scale multiplies the stresses of the results, but not a static stress that the job states."
    )
    return [void("units", text)] if 0 < peak < strength * _FAINTEST_RIPPLE else []


def strength_notices(
    results: Results, peaks: Floats, programme: Programme, method: Method, required_load: float | None
) -> list[Notice]:
    """Peaks above the ultimate or the yield strength. `peaks` are 0 at the sites of other materials.

    `required_load` is the factor on the load that a check asks these sites to survive, or None if none counts them.
    """
    ultimate, yielding = (
        (getattr(method.material, key) or np.inf) * ratio_of(method.strengths, key, np.arange(len(peaks)))
        for key in ("ultimate_strength", "yield_strength")
    )
    site, counts = int((peaks / ultimate).argmax()), required_load is not None
    stated, strength = _peak_text(results, peaks, site), f"ultimate_strength = {ultimate[site]:g}"
    if peaks[site] > ultimate[site]:
        return [
            void_if(counts, "above-ultimate", f"{stated} is above {strength}. Stress-life results do not hold there.")
        ]
    notices = []
    asked = peaks_at_load(results, peaks, programme, required_load or 1.0, method.holds_static)
    if (asked > ultimate).any():
        site = int((asked / ultimate).argmax())
        text = (
            f"{_peak_text(results, peaks, site)} times min_safety_factor is above ultimate_strength = "
            f"{ultimate[site]:g}. The part would break in the first cycle, so it does not have that safety factor."
        )
        notices.append(void("above-ultimate", text))
    elif required_load and any(stage.is_spectral for stage in programme):
        rarest = at_rarest_peak(programme)
        asked = peaks_at_load(
            results, peak_stresses(results, peaks > 0, rarest), rarest, required_load, method.holds_static
        )
        notices += _rarest_peak_notices(results, asked, ultimate)
    if (peaks > yielding).any():
        site = int((peaks / yielding).argmax())
        above = f"{_peak_text(results, peaks, site)} is above yield_strength = {yielding[site]:g}"
        ranges = stress_ranges(results, peaks > yielding, joined([stage.weights for stage in programme])[0]) / yielding
        if ranges.max() > 2:
            text = (
                f"{above}, and the range at {results.site_name(int(ranges.argmax()))} is more than twice that. "
                f"The part yields in every cycle, so stress-life results do not hold there. {TO_STRAIN_LIFE}"
            )
            return [*notices, void_if(counts, "cyclic-plasticity", text)]
        notices.append(warning("above-yield", f"{above}. Stress-life results do not hold there. {TO_STRAIN_LIFE}"))
    return notices


def _rarest_peak_notices(results: Results, peaks: Floats, ultimate: Floats) -> list[Notice]:
    site = int((peaks / ultimate).argmax())
    text = (
        f"once in the psd's duration, and at the load that the check asks for, {_peak_text(results, peaks, site)} is "
        f"above ultimate_strength = {ultimate[site]:g}. The part would break then."
    )
    return [void("above-ultimate", text)] if peaks[site] > ultimate[site] else []
