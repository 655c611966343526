"""A digest: a few points of a long history that do nearly the same damage on every plane.

It has the outermost points of the windows with the largest cycles, in the order of time. The very many small cycles
are stood for by *pieces*: windows that are drawn in proportion to their damage, and counted with a weight.
"""

import math
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.jit.kernel import inlined, internal, kernel
from fepost.jit.lanes import WIDTH
from fepost.planes.counting import signals_for
from fepost.planes.histories import CYCLE, Blocks, Histories, histories_for, singles_of
from fepost.planes.spectra import Node, Pieces
from fepost.planes.windows import OUTERMOST, Weighing, Windows, fill_windows, sample_of

_BINS, _BIN = 1024, 0.005
"""Windows are ranked in so many bins of this width in the logarithm of their size."""
_GOLDEN = (math.sqrt(5) - 1) / 2
_NEARLY_ALL = 11
_LOG_NOTHING = -18.0
_NEGLIGIBLE_REST, _ALL_PIECES = 0.02, 0.4
"""Small cycles get no pieces if they do less than the first share of the damage, and all from the second on."""


class Digest(NamedTuple):
    node: Node
    largest: int
    """So many windows give their outermost points."""
    detailed: int
    """So many give all their points, and those of the shortest windows round them."""
    small_share: Floats
    """(1,): about what share of the damage is left to the pieces."""


class Work(NamedTuple):
    windows: Windows
    weighing: Weighing
    is_kept: Bools
    """By sample of the programme."""
    bins: Ints
    odds: Floats
    """By window."""


def digest_for(whole: Node, largest: int, detailed: int, pieces: int) -> Digest:
    # Room for every sample is certain to be enough, and costs nothing while it is not used.
    blocks, count, room = whole.blocks, len(whole.blocks.counting), int(whole.blocks.starts[-1]) + WIDTH * pieces
    own = blocks._replace(
        starts=np.full(count + pieces + 1, room), normal_limits=np.resize(blocks.normal_limits, count + pieces)
    )
    listed = Pieces(np.zeros(count + 1, np.int64), np.zeros(count + pieces), np.zeros(room, bool))
    stress = whole.stress and whole.stress._replace(histories=histories_for(own))
    node = Node(own, histories_for(own), signals_for(room), whole.scratch, listed, stress)
    return Digest(node, largest, detailed, np.zeros(1))


def work_for(whole: Node, windows: Windows, weighing: Weighing) -> Work:
    own = deepcopy(windows)
    return Work(
        own, weighing, np.zeros(whole.blocks.starts[-1], bool), np.zeros(_BINS, np.int64), np.empty(len(own.sources))
    )


@inlined
def _bin(work: Work, block: int, window: int, slope: float, top: float) -> int:
    below = top - work.windows.log_sizes[window] - work.weighing.log_repeats[block] * (1 / slope)
    return int(below * (1 / _BIN)) if below < _BIN * (_BINS - 1) else _BINS - 1


@internal
def _keep_detail(work: Work, whole: Node, block: int, window: int) -> None:
    """Keep the samples round each outermost point, since another of them is outermost on a nearby plane."""
    start, samples = whole.blocks.starts[block], whole.histories.counts[block]
    for lane in range(WIDTH):
        work.is_kept[start + sample_of(work.windows, window, lane, samples)] = True
    for sample in work.windows.samples[OUTERMOST * window : OUTERMOST * (window + 1)]:
        for t in range(max(sample - WIDTH // 2 + 1, 0), min(sample + WIDTH // 2, samples)):
            work.is_kept[start + t] = True


@internal
def _keep_largest(work: Work, whole: Node, slope: float, count: int, in_detail: bool) -> None:
    """Keep so many windows, ranked by the damage that a curve of this slope gives their largest cycle."""
    windows, top, blocks = work.windows, -math.inf, len(whole.blocks.counting)
    for block in range(blocks):
        for window in range(windows.starts[block], windows.starts[block + 1]):
            top = max(top, windows.log_sizes[window] + work.weighing.log_repeats[block] / slope)
    for k in range(_BINS):
        work.bins[k] = 0
    for block in range(blocks):
        for window in range(windows.starts[block], windows.starts[block + 1]):
            work.bins[_bin(work, block, window, slope, top)] += 1
    last = 0
    while last < _BINS - 2 and work.bins[last] < count:
        count, last = count - work.bins[last], last + 1
    # Of the windows in the last bin, only some fit. They are taken evenly.
    share, credit = count / max(work.bins[last], 1), 0.0
    for block in range(blocks):
        for window in range(windows.starts[block], windows.starts[block + 1]):
            own = _bin(work, block, window, slope, top)
            credit += share if own == last else 0.0
            if own < last or (own == last and credit >= 1):
                credit -= own == last
                for sample in windows.samples[OUTERMOST * window : OUTERMOST * (window + 1)]:
                    work.is_kept[whole.blocks.starts[block] + sample] = True
                if in_detail:
                    _keep_detail(work, whole, block, window)


@inlined
def _copy_state(blocks: Blocks, histories: Histories, block: int, sample: int, states: Floats, target: int) -> None:
    (start, stride), source = singles_of(blocks, block), blocks.starts[block] + sample
    is_counted = blocks.counting[block] != CYCLE and histories.counts[block] > 0
    for c in range(6):
        single = histories.scales[block] * histories.singles[start + c * stride + sample] if is_counted else 0.0
        states[target, c] = single if is_counted else histories.states[source, c]


@inlined
def _copy_stress(stress: Any, blocks: Blocks, block: int, sample: int, node: Node, target: int) -> None:
    if stress is not None:
        _copy_state(blocks, stress.histories, block, sample, node.stress.histories.states, target)


@inlined
def _copy_sample(whole: Node, block: int, sample: int, node: Node, path: int, place: int) -> None:
    target = node.blocks.starts[path] + place
    if whole.blocks.wanted.peak_stress:
        node.histories.peaks[target] = whole.histories.peaks[whole.blocks.starts[block] + sample]
    _copy_state(whole.blocks, whole.histories, block, sample, node.histories.states, target)
    _copy_stress(whole.stress, whole.blocks, block, sample, node, target)


@internal
def _finish_history(
    histories: Histories, block: int, is_counted: bool, blocks: Blocks, own: Histories, path: int, count: int
) -> None:
    own.counts[path], own.gates[path], own.scales[path] = count, histories.gates[block], histories.scales[block]
    (start, stride), states = singles_of(blocks, path), own.states[blocks.starts[path] :]
    for c in range(6):
        own.means[path, c], factor = histories.means[block, c], 1 / histories.scales[block]
        for t in range(stride if count and is_counted else 0):
            own.singles[start + c * stride + t] = states[min(t, count - 1), c] * factor


@inlined
def _finish_stress(stress: Any, block: int, is_counted: bool, node: Node, path: int, count: int) -> None:
    if stress is not None:
        _finish_history(stress.histories, block, is_counted, node.blocks, node.stress.histories, path, count)


@internal
def _finish_path(whole: Node, block: int, node: Node, path: int, count: int) -> None:
    """Give a path of so many states, which are in place, all that it has from its block."""
    node.blocks.starts[path + 1] = node.blocks.starts[path] + max(count, 1)
    node.blocks.normal_limits[path], is_counted = (
        whole.blocks.normal_limits[block],
        whole.blocks.counting[block] != CYCLE,
    )
    _finish_history(whole.histories, block, is_counted, node.blocks, node.histories, path, count)
    _finish_stress(whole.stress, block, is_counted, node, path, count)


@internal
def _copy_kept(work: Work, whole: Node, node: Node) -> None:
    node.blocks.starts[0] = 0
    for block in range(len(whole.blocks.counting)):
        samples, start, count = whole.histories.counts[block], whole.blocks.starts[block], 0
        is_cycle, last = whole.blocks.counting[block] == CYCLE, work.windows.starts[block + 1] - 1
        if samples and not is_cycle:  # its extremes make the change from block to block, and its ends half cycles
            work.is_kept[start] = work.is_kept[start + samples - 1] = True
            for lane in range(WIDTH):
                work.is_kept[start + sample_of(work.windows, last, lane, samples)] = True
        for sample in range(max(samples, 1)):
            if is_cycle or work.is_kept[start + sample] or not samples:
                _copy_sample(whole, block, sample, node, block, count)
                count += 1
        _finish_path(whole, block, node, block, min(count, samples))


@internal
def _fill_odds(work: Work, whole: Node) -> tuple[float, float]:
    """Weigh each window's small cycles that are not kept. Returns their sum, and their share of all damage."""
    windows, slope, top = work.windows, work.weighing.slopes[0], -math.inf
    for block in range(len(whole.blocks.counting)):
        for window in range(windows.starts[block], windows.starts[block + 1]):
            top = max(top, slope * windows.log_sizes[window] + work.weighing.log_repeats[block])
    left, every = 0.0, 0.0
    for block in range(len(whole.blocks.counting)):
        samples, is_kept = whole.histories.counts[block], work.is_kept[whole.blocks.starts[block] :]
        for window in range(windows.starts[block], windows.starts[block + 1]):
            log_rest, work.odds[window] = windows.log_rests[window] + work.weighing.log_repeats[block] - top, 0.0
            if window == windows.starts[block + 1] - 1 and samples:
                every += math.exp(slope * windows.log_sizes[window] + work.weighing.log_repeats[block] - top)
            if log_rest > _LOG_NOTHING:
                kept, damage = 0, math.exp(log_rest)
                for lane in range(WIDTH if log_rest > _LOG_NOTHING / 2 else 0):
                    kept += is_kept[sample_of(windows, window, lane, samples)]
                work.odds[window] = (
                    damage * min((WIDTH - kept) / (WIDTH - OUTERMOST), 1.0) if kept < _NEARLY_ALL else 0.0
                )
                left, every = left + work.odds[window], every + damage
    return left, left / every if left else 0.0


@inlined
def _draw_at(draw: int) -> float:
    """Place a draw within its step. Uneven places keep the draws from falling in with a periodic load."""
    return draw - (draw * _GOLDEN - int(draw * _GOLDEN))


@internal
def _draw_pieces(work: Work, whole: Node, digest: Digest) -> None:
    """Draw windows at even steps along the sum of their odds, so that each part of the history gets its share."""
    node, windows, blocks = digest.node, work.windows, len(whole.blocks.counting)
    (total, digest.small_share[0]), path, room = _fill_odds(work, whole), blocks, len(node.pieces.weights)
    count = (room - blocks) * min(digest.small_share[0] / _ALL_PIECES, 1.0)
    step = total / count if digest.small_share[0] > _NEGLIGIBLE_REST else math.inf
    passed, draws = 0.0, 1
    for block in range(blocks):
        node.pieces.first[block] = path
        for window in range(windows.starts[block], windows.starts[block + 1]):
            passed += work.odds[window] / step
            if passed < _draw_at(draws) or path == room:
                continue
            while _draw_at(draws) <= passed:
                draws += 1
            node.pieces.weights[path] = max(step / work.odds[window], 1.0)
            for lane in range(WIDTH):
                sample = sample_of(windows, window, lane, whole.histories.counts[block])
                _copy_sample(whole, block, sample, node, path, lane)
                is_kept = work.is_kept[whole.blocks.starts[block] + sample]
                for outermost in windows.samples[OUTERMOST * window : OUTERMOST * (window + 1)]:
                    is_kept |= sample == outermost
                node.pieces.is_kept[node.blocks.starts[path] + lane] = is_kept
            _finish_path(whole, block, node, path, WIDTH)
            path += 1
    node.pieces.first[blocks] = path


@kernel
def fill_digests(work: Work, whole: Node, digests: tuple[Digest, Digest], count: int) -> None:
    """Make the first so many digests of the node whose histories are filled in. Each holds the one before it."""
    least, greatest = work.weighing.slopes
    for block in range(len(whole.blocks.counting)):
        fill_windows(work.windows, work.weighing, whole.blocks, whole.histories, block)
    for sample in range(len(work.is_kept)):
        work.is_kept[sample] = False
    for number in range(count):
        digest = digests[number]
        # Between blocks with other repeats, the slope decides which cycles matter.
        for slope in (least, greatest):
            _keep_largest(work, whole, slope, digest.largest, False)
            if digest.detailed:
                _keep_largest(work, whole, slope, digest.detailed, True)
            if len(whole.blocks.counting) == 1:
                break
        _copy_kept(work, whole, digest.node)
        _draw_pieces(work, whole, digest)
