"""The strengths and the residual stress at each site, from a job's variations and its temperature."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats
from fepost.averaging.settings import mirrors_of
from fepost.errors import InputError, located
from fepost.execution.store import pieces, side_by_side, some_rows
from fepost.files.paths import as_path
from fepost.job.job import Job
from fepost.job.node_table import read_node_table
from fepost.job.sites import sites_in
from fepost.job.surface import check_solid, cut_planes, loaded_ends
from fepost.job.variation import RESIDUAL, Variation, name_of, values_at
from fepost.loading.block import is_file
from fepost.loading.programme import Programme
from fepost.loading.static import with_static_frame
from fepost.material.by_node import influence_of, ratio_of
from fepost.material.tables import FATIGUE, check_signs
from fepost.mesh.depth import depths
from fepost.mesh.results import TEMPERATURE, Frame, Results, joined_fields
from fepost.readers.scalars import named_field
from fepost.solvers.method import Method
from fepost.solvers.node_strengths import at_temperature

_ROUND_OFF = 1e-4


class Cause(NamedTuple):
    """What one variation goes by, at each site. It is NaN where the variation does not act."""

    variation: Variation
    values: Floats
    normals: Floats | None = None
    """For a depth: the normal of the surface above each site."""


def causes_of(job: Job, results: Results, covered: Bools) -> list[Cause]:
    found = []
    for number, variation in enumerate(job.variations, 1):
        with located(f"variation {number}"):
            acts = sites_in(results, variation.sets) if variation.sets else np.ones(len(covered), bool)
            cause = _depths(variation, results) if variation.depth else _values(variation, results, acts & covered)
            found.append(cause._replace(values=np.where(acts, cause.values, np.nan)))
    return found


def _depths(variation: Variation, results: Results) -> Cause:
    check_solid(results, "depth")
    assert variation.depth
    turns = results.mesh.axisymmetric and results.mesh.is_flat()
    if variation.surface is None and variation.cuts is None and (ends := loaded_ends(results, turns)):
        raise InputError(
            "flat ends of the model bear stress, so they may be where it was cut, and no treated surface. If so, add "
            f"cuts = [{', '.join(ends)}], with any further planes of symmetry. If not, add cuts = [], or name the "
            "treated faces in surface."
        )
    cuts = cut_planes(results, mirrors_of(variation.cuts or ()), turns)
    depth, normals = depths(results.mesh, variation.surface or (), cuts, variation.depth[-1])
    if variation.depth[-1] > np.ptp(results.mesh.points, axis=0).max():
        raise InputError(
            f"a depth of {variation.depth[-1]:g} is more than the model is long. Give it in the model's unit."
        )
    return Cause(variation, depth[results.sites.nodes], normals[results.sites.nodes])


def _values(variation: Variation, results: Results, needed: Bools) -> Cause:
    """Read a table or a field. Of a field, the last frame that has it counts."""
    if variation.field is None:
        values = read_node_table(as_path("table", variation.table), results.mesh)[results.sites.nodes]
    elif (field := results.fields.get(named_field(variation.field))) is None:
        raise InputError(
            f'the results have no scalar field "{variation.field}". Such fields are read from .frd, VTK, XDMF and '
            "Exodus files. Check its name, or give a table by node label."
        )
    else:
        values = np.full(len(field), np.nan)
        for frame in range(field.shape[1]):
            values = np.where(np.isnan(field[:, frame]), values, field[:, frame])
    name, needed = name_of(variation), needed & ~results.missing[0]
    _check_known(results, values, needed, f"{name} has no value", "Add it, or limit the variation to sets.")
    values = np.where(needed, values, np.nan)
    if variation.at:
        low, high = variation.at[0], variation.at[-1]
        outside = np.nan_to_num(np.maximum(low - values, values - high), nan=-1.0)
        if outside.max() > _ROUND_OFF * (high - low):
            site = int(outside.argmax())
            raise InputError(
                f"{name} is {values[site]:g} at {results.site_name(site)}, "
                f"but at goes from {low:g} to {high:g}. Extend it."
            )
    for key, own in values_at(variation, values[needed]).items():
        check_signs(key, own)
    return Cause(variation, values)


def _check_known(results: Results, values: Floats, needed: Bools, fault: str, remedy: str) -> None:
    if (lacking := needed & ~np.isfinite(values)).any():
        raise InputError(f"{fault} at {results.site_name(int(lacking.argmax()))}, of {lacking.sum()} such. {remedy}")


def with_residual_stress(results: Results, programme: Programme, causes: Sequence[Cause]) -> tuple[Results, Programme]:
    """Add a static frame to every block. Its stress is the same in all directions along the surface."""
    causes = [cause for cause in causes if RESIDUAL in cause.variation.values]
    if not causes:
        return results, programme
    if results.sites.local_axes.any():
        raise InputError(f"{RESIDUAL} cannot be added to stresses in local axes. Write them in global ones.")
    stress, count = np.zeros((len(results.stress), 1, 6)), len(results.frames)
    for variation, depth, normals in causes:
        assert normals is not None
        along = np.array([1, 1, 1, 0, 0, 0]) - normals[:, [0, 1, 2, 0, 1, 0]] * normals[:, [0, 1, 2, 1, 2, 2]]
        size = np.nan_to_num(values_at(variation, depth)[RESIDUAL])
        stress[:, 0] += size[:, np.newaxis] * along
    if results.mesh.is_flat() and _is_plane_stress(results):
        stress[..., 2] = 0
    stress[results.missing[1]] = np.nan
    every = np.arange(count + 1)
    return replace(
        results,
        frames=(*results.frames, Frame(0, 0, 0.0)),
        stress=side_by_side([results.stress, stress], every),
        numbers=(*results.numbers, 0),
        fields=joined_fields([(results.fields, count), ({}, 1)], every),
    ), [with_static_frame(stage, count) for stage in programme]


def _is_plane_stress(results: Results) -> bool:
    """Go by the deck, or else by whether there is next to no stress through the thickness."""
    if results.mesh.plane_stress is not None:
        return results.mesh.plane_stress
    stress = np.abs(np.nan_to_num(some_rows(results.stress)))
    return bool(not results.mesh.axisymmetric and stress[..., 2].sum() < 0.02 * stress.sum())


def site_temperatures(job: Job, sources: Sequence[Results], needed: Bools) -> Floats:
    """Give the highest temperature that each site has in any frame of these results, unless the job states it."""
    results = sources[0]
    if is_file(job.temperature):
        values = read_node_table(as_path("temperature", job.temperature), results.mesh)[results.sites.nodes]
    elif job.temperature is not None:
        values = np.full(len(needed), job.temperature, float)
    else:
        values = np.full(len(needed), np.nan)
        for field in (own.fields[TEMPERATURE] for own in sources if TEMPERATURE in own.fields):
            for rows in pieces(field):
                values[rows] = np.fmax(values[rows], np.fmax.reduce(field[rows], axis=1, initial=np.nan))
    remedy = (
        'Write it to the results (CalculiX: NT in "*NODE FILE"), or state it with --temperature (in a job: '
        "temperature)."
    )
    _check_known(
        results, values, needed & ~results.missing[0], "the material needs a temperature, and there is none", remedy
    )
    return np.where(needed, values + (job.temperature_offset or 0.0), np.nan)


def with_strengths(
    method: Method, job: Job, results: Results, as_read: Results, causes: Sequence[Cause], sites: Bools
) -> Method:
    """Give a method the strengths at its sites. Modes have no temperature, so any step `as_read` may be theirs."""
    material, transfers = method.material, [own.excitation.transfer for own in method.programme if own.excitation]
    sources = [results, as_read] if any(len(own.numbers) or own.curves for own in transfers) else [results]
    if material.at_temperature is not None:
        method = at_temperature(method, site_temperatures(job, sources, sites), results.site_name)
    for variation, cause, _ in causes:
        values = {key: own for key, own in values_at(variation, cause).items() if key != RESIDUAL}
        if values and not np.isnan(cause[sites]).all():
            method = method.under(influence_of(name_of(variation), cause, values, material, method.is_strain_life))
    if method.strengths and material.fatigue_limit and material.ultimate_strength:
        rows = np.flatnonzero(sites)
        limit = material.fatigue_limit * ratio_of(method.strengths, FATIGUE, rows)
        ultimate = material.ultimate_strength * ratio_of(method.strengths, "ultimate_strength", rows)
        for place in np.flatnonzero(limit > ultimate)[:1]:
            raise InputError(
                f"at {results.site_name(rows[place])}, the fatigue limit comes to {limit[place]:.4g}, which is above "
                f"the ultimate strength of {ultimate[place]:.4g}. Check the tables, and let both vary."
            )
    return method
