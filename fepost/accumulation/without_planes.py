"""Invariant criteria: each node has one spectrum.

Rainflow finds its cycles on the deviator's direction of greatest variance. A cycle is then measured as any other is,
on the samples of its span that no inner cycle has taken.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fepost.accumulation.counted import Signals, count_block, project, signals_for
from fepost.accumulation.histories import Blocks, Histories, blocks_of, fill_histories, histories_for
from fepost.accumulation.judging import Judging, judge, judging_for
from fepost.accumulation.one_cycle import measured_at_life
from fepost.accumulation.verdicts import (
    Fields,
    Task,
    Verdicts,
    fields_of,
    keep_damage,
    keep_nesf,
    verdicts_for,
)
from fepost.arrays import Floats, Ints
from fepost.jit.kernel import kernel, kernel_input
from fepost.loading.history import as_given, history_of
from fepost.loading.rainflow import CLOSING, FIRST, closing_share, cycle_count
from fepost.rules.spectrum import COUNT, EXTRA, PEAK_STRESS, Spectrum, spectrum_for
from fepost.tensors.components import as_matrices, deviators


class Cycles(NamedTuple):
    """Cycles with equally many samples. Repeating a sample changes no measure, so shorter ones are padded."""

    nodes: Ints
    block: int
    counts: Floats
    stress: Floats
    """(cycles, samples, 6)"""


def without_planes(task: Task, frames: Floats) -> Fields:
    used = np.unique(np.concatenate([stage.weights.frames.ravel() for stage in task.programme]))
    known = np.isfinite(frames[:, used].sum(axis=(1, 2)))
    groups = list(_cycles(task, kernel_input(np.where(known[:, np.newaxis, np.newaxis], frames, 0))))
    verdicts = _judged(task, frames, groups, None)
    if task.criterion.measures_move_with_life and not task.lives.scales and groups:
        # The worst instant of a cycle depends on its life, and so on the load at which it is judged.
        at_full_load = _judged(task, frames, groups, np.ones(len(frames)))
        for _ in range(2):
            verdicts = _judged(task, frames, groups, np.exp(-np.clip(verdicts.log_nesf, -60, 60)))
        verdicts = at_full_load._replace(log_nesf=verdicts.log_nesf)
    for values in verdicts:
        values[~known] = np.nan
    return fields_of(verdicts, task)


def _judged(task: Task, frames: Floats, groups: list[Cycles], loads: Floats | None) -> Verdicts:
    """With each cycle measured at the knee, or else at the life that it has at its node's load."""
    criterion, material, blocks = task.criterion, task.material, len(task.repeats)
    at_knee = criterion.strength(material, math.log(task.lives.corners[-1]))
    rows, keys = [np.empty((0, 6))], [np.empty(0, np.int64)]
    for nodes, block, counts, stress in groups:
        own, weights = np.zeros((len(nodes), 6)), as_given(stress.shape[1])
        own[:, :3], own[:, COUNT] = criterion.measure(kernel_input(stress), weights, at_knee).values, counts
        if loads is not None:
            load = loads[nodes, np.newaxis]
            scaled = load[..., np.newaxis] * stress
            own[:, :3] = measured_at_life(criterion, material, scaled, weights, load * own[:, :3])[1] / load
        if task.rule.extra == PEAK_STRESS:
            own[:, EXTRA] = np.linalg.eigvalsh(as_matrices(stress))[..., -1].max(axis=1)
        rows.append(own)
        keys.append(nodes * blocks + block)
    order = np.argsort(np.concatenate(keys), kind="stable")
    starts = np.searchsorted(np.concatenate(keys)[order], np.arange(len(frames) * blocks + 1))
    spectrum = spectrum_for(task.repeats, 0)._replace(cycles=np.concatenate(rows)[order])
    verdicts = verdicts_for(len(frames), blocks)
    _judge_each(judging_for(task.rule, task.lives, frames, spectrum), spectrum, starts, verdicts)
    return verdicts


@kernel
def _judge_each(judging: Judging, every: Spectrum, starts: Ints, verdicts: Verdicts) -> None:
    """`starts` is the first row of each block of each node."""
    blocks = len(every.repeats)
    for node in range(len(verdicts.log_nesf)):
        for block in range(blocks + 1):
            every.starts[block] = starts[node * blocks + block] - starts[node * blocks]
        own = Spectrum(every.cycles[starts[node * blocks] :], every.starts, every.repeats, every.shares, every.work)
        nesf, damage = judge(judging, own, node)
        keep_nesf(verdicts, node, nesf, own)
        keep_damage(verdicts, node, damage, own)


def _cycles(task: Task, frames: Floats) -> Iterator[Cycles]:
    blocks = blocks_of(task.programme, False)
    for block, stage in enumerate(task.programme if task.rule.uses_cycles else ()):
        history = history_of(frames, stage.weights)
        if not stage.rainflow:
            yield Cycles(np.arange(len(frames)), block, np.ones(len(frames)), history)
            continue
        path = deviators(history - history.mean(axis=1, keepdims=True))
        path /= np.abs(path).max(axis=(1, 2), keepdims=True) + 1e-300
        axes = np.ascontiguousarray(np.linalg.eigh(path.transpose(0, 2, 1) @ path)[1][..., -1])
        samples = history.shape[1]
        cycles, members = np.empty((len(frames) * samples, 4)), np.empty(len(frames) * (3 * samples + 2))
        scratch = histories_for(blocks), signals_for(samples), np.empty(2 * samples, np.int64)
        nodes, counts, starts, lengths = cycles[: _count(frames, blocks, block, axes, *scratch, cycles, members)].T
        widths = 2 ** np.ceil(np.log2(lengths))
        for width in np.unique(widths):
            own = widths == width
            places = members[(starts[own, None] + np.minimum(np.arange(width), lengths[own, None] - 1)).astype(int)]
            node, before, share = nodes[own, None].astype(np.int64), places.astype(int), places[..., None] % 1
            stress = (1 - share) * history[node, before % samples] + share * history[node, (before + 1) % samples]
            yield Cycles(node[:, 0], block, counts[own], stress)


@kernel
def _count(
    frames: Floats,
    blocks: Blocks,
    block: int,
    axes: Floats,
    histories: Histories,
    signals: Signals,
    next_of: Ints,
    cycles: Floats,
    members: Floats,
) -> int:
    """Fill rows of (node, count, first member, number of members). A member is a sample, or a place between two."""
    rows, filled, found = 0, 0, signals.counter.cycles
    for node in range(len(frames)):
        fill_histories(blocks, False, histories, frames[node])
        if histories.counts[block] == 0:
            continue
        axis = axes[node, 0], axes[node, 1], axes[node, 2], axes[node, 3], axes[node, 4]
        count, _ = count_block(
            blocks, histories, block, project(blocks, histories, block, axis, 0.0, signals.counted), signals
        )
        for t in range(len(next_of)):
            next_of[t] = t + 1
        for k in range(count):
            t, end, start = found[k, FIRST], found[k, CLOSING], filled
            while t < end:
                members[filled], filled, t = t, filled + 1, next_of[t]
            members[filled], filled = end - 1 + closing_share(signals.counted, found, k), filled + 1
            if cycle_count(found, k) == 1:
                next_of[found[k, FIRST]] = end
            cycles[rows, 0], cycles[rows, 1], cycles[rows, 2], cycles[rows, 3] = (
                node,
                cycle_count(found, k),
                start,
                filled - start,
            )
            rows += 1
    return rows
