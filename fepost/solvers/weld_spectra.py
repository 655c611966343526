"""The ranges that a programme gives to stresses at a weld, and how often each occurs."""

from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.jit.kernel import inlined, kernel, kernel_input
from fepost.loading.programme import Programme, Stage
from fepost.loading.rainflow import fill_ranges
from fepost.loading.vibration.simulation import load_factor
from fepost.planes.transition import LARGER
from fepost.spectral.registry import binned_amplitudes, estimated_parts
from fepost.welds.design import Design

BINS = 512
"""A longer history keeps its cycles in so many bins. Each has the range that gives its cycles' damage at slope 3."""
_VALUES_AT_ONCE = 2**21
TRANSITION = -1


class Spectra(NamedTuple):
    ranges: Floats
    counts: Floats
    """Both are (signals, entries). The counts are those of the whole programme."""
    blocks: Ints
    """(entries,): the block that each comes from, or TRANSITION."""


class _Counted(NamedTuple):
    ranges: Floats
    counts: Floats
    lowest: Floats
    highest: Floats


def is_constant_amplitude(programme: Programme) -> bool:
    return (
        len(programme) == 1 and not programme[0].rainflow and programme[0].counts is None and not programme[0].is_random
    )


def repeats_of(programme: Programme, knee_cycles: float) -> list[float]:
    """Give how often each block is applied. A cycle with no stated number is held against the curve's knee."""
    return [
        stage.repeats or (1.0 if stage.rainflow or stage.counts is not None else knee_cycles) for stage in programme
    ]


def _is_superposed(stage: Stage) -> bool:
    """Tell whether every sample is made of the same frames."""
    return not stage.chosen or len(stage.chosen) == 1


def histories_of(signals: Floats, stage: Stage) -> Floats:
    """Give a block's histories (signals, samples), from the signals' values in each frame (signals, frames)."""
    frames, factors = stage.weights
    if _is_superposed(stage):
        return np.asarray(signals[:, frames[0]] @ factors.T)
    return np.asarray(np.einsum("nst,st->ns", signals[:, frames], factors))


def covariances(one: Floats, other: Floats, stage: Stage) -> Floats:
    """Give the covariance (signals, 2, 2) of the histories of two signals (signals, frames) in one block."""
    frames, factors = stage.weights
    if _is_superposed(stage):
        terms = np.stack([one[:, frames[0]], other[:, frames[0]]], axis=1)
        return np.asarray(terms @ np.atleast_2d(np.cov(factors.T)) @ terms.transpose(0, 2, 1))
    both = np.stack([histories_of(one, stage), histories_of(other, stage)], axis=1)
    both -= both.mean(axis=2, keepdims=True)
    return np.asarray(both @ both.transpose(0, 2, 1))


def swings(signals: Floats, stage: Stage) -> Floats:
    """Give the greatest range that each of the signals (signals, frames) has in one block."""
    return np.concatenate([np.ptp(histories_of(batch, stage), axis=1) for batch in _batches(signals, stage)])


def _batches(signals: Floats, stage: Stage) -> list[Floats]:
    values = len(signals) * len(stage.weights.frames)
    return np.array_split(signals, min(len(signals), 1 + values // _VALUES_AT_ONCE))


def has_one_channel(stage: Stage) -> bool:
    return _is_superposed(stage) and len(np.flatnonzero(np.ptp(stage.weights.factors, axis=0))) <= 1


def spectra_of(signals: Floats, programme: Programme, repeats: list[float], relieved: bool, design: Design) -> Spectra:
    """Count signals (signals, frames). In a `relieved` weld, each range is divided by the factor for its mean."""
    counted = [
        _estimated(signals, stage, relieved, design.estimator)
        if stage.is_spectral
        else _counted(signals, stage, relieved)
        for stage in programme
    ]
    ranges = [own.ranges for own in counted]
    counts = [own.counts * times for own, times in zip(counted, repeats, strict=True)]
    blocks = [np.full(own.shape[1], number) for number, own in enumerate(ranges)]
    if design.transitions and (len(programme) > 1 or programme[0].counts is not None):
        lowest = np.min([own.lowest for own in counted], axis=0)
        highest = np.max([own.highest for own in counted], axis=0)
        change = _cycles(lowest[:, np.newaxis], highest[:, np.newaxis], relieved)
        is_larger = change > LARGER * np.hstack(ranges).max(axis=1, keepdims=True)
        ranges.append(change * is_larger)
        counts.append(1.0 * is_larger)
        blocks.append(np.full(1, TRANSITION))
    return Spectra(np.hstack(ranges), np.hstack(counts), np.concatenate(blocks))


def _cycles(lowest: Floats, highest: Floats, relieved: bool) -> Floats:
    if not relieved:
        return highest - lowest
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray((highest - lowest) / np.where(highest > 0, (1.2 - 0.4 * lowest / highest).clip(1, 1.6), 1.6))


@inlined
def _relief(stress_range: float, mean: float) -> float:
    """The IIW's factor on the strength of a stress-relieved weld, 1.2 − 0.4·R, as in `_cycles`."""
    highest = mean + stress_range / 2
    return min(max(1.2 - 0.4 * (highest - stress_range) / highest, 1.0), 1.6) if highest > 0 else 1.6


def _counted(signals: Floats, stage: Stage, relieved: bool) -> _Counted:
    frames, factors = stage.weights
    varying = np.flatnonzero(np.ptp(factors, axis=0)) if _is_superposed(stage) else ()
    if stage.rainflow and len(varying) == 1 and not relieved:
        # With one channel every signal is a multiple of it, so that it is counted once for all.
        unit = _rainflow(factors.T[varying], stage, False)
        slopes = signals[:, frames[0, varying]]
        steady = signals[:, frames[0]] @ factors[0] - slopes[:, 0] * factors[0, varying]
        ends = steady[:, np.newaxis] + slopes * np.concatenate([unit.lowest, unit.highest])
        counts = np.broadcast_to(unit.counts, (len(signals), unit.counts.shape[1]))
        return _Counted(abs(slopes) * unit.ranges, counts, ends.min(axis=1), ends.max(axis=1))
    count = _rainflow if stage.rainflow else _whole
    parts = [count(histories_of(batch, stage), stage, relieved) for batch in _batches(signals, stage)]
    return _Counted(*map(np.concatenate, zip(*parts, strict=True)))


def _estimated(signals: Floats, stage: Stage, relieved: bool, estimator: str) -> _Counted:
    """Put the cycles that an estimator finds under a PSD into bins."""
    assert stage.excitation
    terms = load_factor(stage) * signals[:, stage.weights.frames[0, : len(stage.excitation.transfer.direct)]]
    moments = ((terms @ stage.excitation.moments) * terms).sum(axis=2).T
    amplitudes, rates = binned_amplitudes(estimated_parts(estimator, moments), BINS)
    states = histories_of(signals, stage)
    means = states.mean(axis=1, keepdims=True)
    ranges = _cycles(means - amplitudes, means + amplitudes, relieved)
    return _Counted(ranges, stage.excitation.duration * rates, states.min(axis=1), states.max(axis=1))


def _whole(histories: Floats, stage: Stage, relieved: bool) -> _Counted:
    """Take a history as one cycle, or each row of a histogram as one."""
    counts = np.ones(1) if stage.counts is None else stage.counts
    rows = histories.reshape(len(histories), len(counts), -1)
    lowest, highest = rows.min(axis=2), rows.max(axis=2)
    ranges = _cycles(lowest, highest, relieved) * (counts > 0)
    return _Counted(ranges, np.broadcast_to(counts, ranges.shape), lowest.min(axis=1), highest.max(axis=1))


def _rainflow(histories: Floats, stage: Stage, relieved: bool) -> _Counted:
    count, samples = histories.shape
    ranges, counts = np.zeros((2, count, min(samples + 1, BINS + 1)))
    scratch = np.empty(samples + 1), np.empty(samples + 1), np.empty(samples + 1, np.int64), np.empty((samples + 1, 3))
    peaks = histories.argmax(axis=1)
    _fill_spectra(kernel_input(histories), peaks, stage.residue != "half", relieved, scratch, ranges, counts)
    return _Counted(ranges, counts, histories.min(axis=1), histories[np.arange(count), peaks])


@kernel
def _fill_spectra(
    histories: Floats,
    peaks: Ints,
    closed: bool,
    relieved: bool,
    scratch: tuple[Floats, Floats, Ints, Floats],
    ranges: Floats,
    counts: Floats,
) -> None:
    signal, levels, stack, cycles = scratch
    samples = histories.shape[1]
    for row in range(len(histories)):
        start = peaks[row] if closed else 0
        for t in range(samples - start):
            signal[t] = histories[row, start + t]
        for t in range(start + 1):
            signal[samples - start + t] = histories[row, t]
        found = fill_ranges(signal[: samples + 1 if closed else samples], closed, levels, stack, cycles)
        if relieved:
            for k in range(found):
                cycles[k, 0] /= _relief(cycles[k, 0], cycles[k, 1])
        if found <= ranges.shape[1]:
            for k in range(found):
                ranges[row, k], counts[row, k] = cycles[k, 0], cycles[k, 2]
        else:
            _fill_bins(cycles[:found], ranges[row], counts[row])


@inlined
def _fill_bins(cycles: Floats, ranges: Floats, counts: Floats) -> None:
    """The largest cycle stays as it is, in the last place, since a fatigue limit is held against it."""
    largest, top = 0, 0.0
    for k in range(len(cycles)):
        if cycles[k, 0] > top:
            largest, top = k, cycles[k, 0]
    for k in range(len(cycles)):
        share = cycles[k, 0] / top
        place = BINS if k == largest else min(int(BINS * share), BINS - 1)
        ranges[place] += cycles[k, 2] * share * share * share
        counts[place] += cycles[k, 2]
    for place in range(BINS + 1):
        if counts[place] > 0:
            ranges[place] = top * (ranges[place] / counts[place]) ** (1 / 3)
