"""Taking nodes through a solver in chunks, which gives progress, bounded memory, resuming and workers to all alike."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepost.arrays import Ints
from fepost.averaging.disc import Discs
from fepost.execution.chunks import Portable, Progress, collect_chunks
from fepost.jit.kernel import kernel_input
from fepost.loading.proportionality import nonproportionality
from fepost.material.by_node import Groups, ratio_of
from fepost.material.tables import FATIGUE
from fepost.solvers.choice import choose_solver
from fepost.solvers.evaluation import Evaluation, Fields, evaluation_of, ranking
from fepost.solvers.held_static import held_nesf
from fepost.solvers.method import Method
from fepost.solvers.moments import random_fields
from fepost.solvers.node_strengths import groups_of
from fepost.solvers.one_cycle import STRAIGHT
from fepost.solvers.solver import Chunk

_FRAMES_PER_CHUNK = 2**20
_STRESSES = ("shear_amplitude", "normal_stress_max", "rms_stress")


def solve(
    method: Method,
    stress: Sequence[NDArray[Any]],
    rows: Ints,
    progress: Progress | None = None,
    discs: Discs | None = None,
) -> Evaluation:
    """Evaluate these rows, which rise. The arrays (all rows, frames, 6) give their frames one after the other."""
    groups = groups_of(method, rows, discs is not None)
    # Nodes that share a material are solved next to each other.
    order = np.argsort(groups.numbers, kind="stable") if groups else None

    def chunk_of(places: slice) -> tuple[Chunk, Groups | None]:
        own = places if order is None else order[places]
        parts = [part[own if len(rows) == len(part) else rows[own]] for part in stress]
        frames = np.asarray(parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1))
        return Chunk(frames, discs, rows[own]) if discs else Chunk(frames), groups and groups.only(own)

    frames = sum(part.shape[1] for part in stress)
    samples = max(method.samples, frames, 16)
    solver = choose_solver(method, discs is not None)
    largest = min(solver.samples_per_chunk // (samples + solver.effort), _FRAMES_PER_CHUNK // frames)
    work: Any = Portable(partial(_solve_groups, method), chunk_of)
    if discs:  # each needs the mesh round it, so they do not go to workers
        work, largest = lambda places: _solve_groups(method, chunk_of(places)), min(largest, 16, 2**17 // samples)
    found: Fields = {}

    def keep(places: slice, fields: Fields) -> None:
        _keep(found, len(rows), places if order is None else order[places], fields)

    strength = ratio_of(method.strengths, FATIGUE, rows) if groups else None
    name = (method.criterion_name, method.rule_name, method.options, method.material), rows
    collect_chunks(work, len(rows), largest, keep, name if strength is None else (*name, strength), progress)
    if strength is not None:
        found["strength_factor"] = np.where(np.isnan(ranking(found)), np.nan, strength)
    return evaluation_of(found)


def _solve_groups(method: Method, given: tuple[Chunk, Groups | None]) -> Fields:
    """Solve a chunk, with each group of its nodes by its own material."""
    chunk, groups = given
    if groups is None:
        return solve_chunk(method, chunk)
    found: Fields = {}
    for number, material in groups.materials.items():
        places = np.flatnonzero(groups.numbers == number)
        factors, sites = groups.factors[places], None if chunk.sites is None else chunk.sites[places]
        own = Chunk(chunk.frames[places] / factors[:, np.newaxis, np.newaxis], chunk.discs, sites)
        fields = solve_chunk(method.changed(material=material), own)
        _keep(
            found,
            len(chunk.frames),
            places,
            fields | {key: factors * fields[key] for key in _STRESSES if key in fields},
        )
    return found


def _keep(found: Fields, size: int, places: slice | Ints, fields: Fields) -> None:
    for name, values in fields.items():
        if name not in found:
            found[name] = np.empty((size, *values.shape[1:]))
        found[name][places] = values


def solve_chunk(method: Method, chunk: Chunk) -> Fields:
    chunk = chunk._replace(frames=kernel_input(chunk.frames))
    solver = choose_solver(method, chunk.discs is not None)
    fields = solver.solve(method, chunk)
    if method.holds_static:
        fields["nesf"] = held_nesf(solver.solve, method, chunk.frames, fields["nesf"])
    if any(stage.is_random for stage in method.programme):
        fields |= random_fields(method, chunk.frames, fields)
    # A path that the solver has found to be straight is not looked at again.
    spread = nonproportionality(chunk.frames, method.spread_weights, fields.pop(STRAIGHT, None))
    return fields | {"nonproportionality": np.where(np.isnan(ranking(fields)), np.nan, spread)}
