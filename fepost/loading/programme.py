"""From a user's blocks to the weights and counts that the kernels work with."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import InputError, located
from fepost.files.paths import as_path
from fepost.files.sizes import LOADS
from fepost.loading.block import TABLES, Block, Term, channel_terms, is_file, is_rainflow, static_terms
from fepost.loading.frames import check_frames, frame_numbers, frame_ranges, last_frame
from fepost.loading.histogram import histogram_rows
from fepost.loading.history import Weights
from fepost.loading.load_table import parse_with_delimiter
from fepost.loading.long_table import read_long_table
from fepost.loading.made_series import made_series
from fepost.loading.recordings import is_recording, recorded_series
from fepost.loading.rpc import is_rpc, read_rpc
from fepost.loading.series import LoadSeries, series_of
from fepost.loading.vibration.excitation import Excitation
from fepost.loading.vibration.keys import is_timed, is_vibration
from fepost.loading.vibration.resolving import shaken
from fepost.loading.vibration.transfer import Structure
from fepost.loading.workbook import is_workbook, read_workbook
from fepost.notices import Notice, void, warning
from fepost.readers.source import map_file, text_of


@dataclass(frozen=True, eq=False)
class Stage:
    """A block, resolved."""

    weights: Weights
    """Its first terms alternate, and any others are static."""
    chosen: tuple[int, ...]
    """The frames that are its instants, counted from 1. There are none with loads."""
    repeats: float | None
    """As the user gave it."""
    rainflow: bool
    residue: str | None
    gate: float | None
    times: Floats | None
    """From 0. If there is one more than there are samples, the pass ends by returning to the first."""
    notices: tuple[Notice, ...] = ()
    channels: tuple[str, ...] = ()
    """With loads, the name of the column that each of the first terms has."""
    counts: Floats | None = None
    """Those of a histogram's rows, each of which is two samples; or of a sweep's cycles, which have more."""
    block: int | None = None
    """For one row of a histogram, the place of its block."""
    static: int = 0
    """How many of the terms are static."""
    is_envelope: bool = False
    """Whether its samples are load cases, any of which may follow any other."""
    excitation: Excitation | None = None
    """For vibration. Under a PSD, the samples are states in no order until they are simulated."""

    @property
    def is_random(self) -> bool:
        return self.excitation is not None and self.excitation.is_random

    @property
    def is_taken_whole(self) -> bool:
        """Whether it is a history that may hold several cycles, but counts as one."""
        is_history = self.counts is None and (self.excitation is None or self.excitation.recording is not None)
        return is_history and not (self.rainflow or self.is_envelope) and len(self.weights.frames) >= 4

    @property
    def is_spectral(self) -> bool:
        """Whether an estimator gives its cycles."""
        return self.is_random and not self.rainflow


Programme = Sequence[Stage]


def life_unit(programme: Programme) -> str:
    is_several = len(programme) > 1 or programme[0].counts is not None or programme[0].block is not None
    return "runs" if is_several or programme[0].is_spectral else "passes" if programme[0].rainflow else "cycles"


def row_by_row(programme: Programme) -> list[Stage]:
    """Make each row of a histogram a block of its own, which is one cycle. So it goes with every criterion and rule."""
    if all(stage.counts is None for stage in programme):
        return list(programme)
    stages = []
    for number, stage in enumerate(programme):
        if stage.counts is None:
            stages.append(replace(stage, block=number))
            continue
        size = len(stage.weights.frames) // len(stage.counts)
        for row, count in enumerate(stage.counts.tolist()):
            weights = stage.weights.piece(row, size)
            stages.append(
                replace(stage, weights=weights, repeats=count * (stage.repeats or 1), counts=None, block=number)
            )
    return stages


def block_places(stages: Programme) -> Ints:
    """Give the place of the user's block that each stage belongs to."""
    return np.array([number if stage.block is None else stage.block for number, stage in enumerate(stages)])


def load_series(block: Block, known: dict[object, LoadSeries] | None = None) -> LoadSeries | None:
    """Read a block's table of numbers. `known` keeps the files, since several blocks may share one."""
    key = next((key for key in TABLES if getattr(block, key) is not None), "loads")
    if (given := getattr(block, key)) is None:
        return made_series(block)
    if is_file(given):
        path, known = as_path(key, given), {} if known is None else known
        used = tuple(map(str, block.channels or ())) if key == "loads" else ()
        place = path, block.sheet, used if is_recording(map_file(path)) else ()
        series = known[place] = known.get(place) or read_series(path, block.sheet, used)
    else:
        with located(None if key == "loads" else key):
            series = replace(series_of(given), source=key)
    return series.stretch(block.sample_range, block.time_range)


def read_series(path: Path, sheet: str | None = None, used: Sequence[str] = ()) -> LoadSeries:
    """Read a file of numbers. Of a recording, only the channels that are `used` are kept, if any are named."""
    content = map_file(path)
    if is_workbook(content):
        return read_workbook(path, content, sheet)
    if sheet is not None:
        raise InputError(f"{path} is no .xlsx file, so it has no sheets. Leave sheet out.")
    if is_recording(content):
        return recorded_series(path, content, used)
    if is_rpc(content):
        return read_rpc(path, content)
    LOADS.check(len(content), path)
    if series := read_long_table(path, content):
        return series
    text = "\0" if content[:2] in (b"PK", b"\xd0\xcf") else text_of(content, path, LOADS)
    if "\0" in text:
        raise InputError(f"{path} is neither text nor a load file that fepost knows. Save the loads as CSV.")
    return parse_with_delimiter(path, text)[0]


def last_frame_needed(blocks: Sequence[Block]) -> int | None:
    """Give the last frame that the blocks name, or None if one of them takes all that there are."""
    if any(is_vibration(block) or (block.frames is None and not channel_terms(block)) for block in blocks):
        return None
    terms = [term for block in blocks for term in (*static_terms(block), *(t for _, t in channel_terms(block)))]
    own = [term.frame or 0 for term in terms if not term.results]
    return max(own + [last_frame(frame_numbers(block.frames)) for block in blocks if block.frames])


def resolve(
    block: Block,
    series: LoadSeries | None,
    structure: Structure,
    elsewhere: Callable[[Term], int],
    frame_times: Floats | None = None,
) -> Stage:
    """Resolve a block. `elsewhere` gives the place of a static frame that is not the structure's own."""
    static, available = static_terms(block), structure.available
    if is_vibration(block):
        assert series
        return _vibration(block, series, structure, elsewhere)
    if not available:
        raise InputError("the results have only modes or frequency responses. Give the block a psd, a sine or modes.")
    own_static = [term.frame for term in static if term.frame and not term.results]
    named = frame_numbers(block.frames or [f for f in range(1, len(available) + 1) if f not in own_static] or 1)
    check_frames(named, len(available))
    chosen = tuple(named)
    channels, counts = tuple[str, ...](), None
    if series and block.histogram is not None:
        (frames, factors, counts), series = _from_histogram(series, chosen), None
    elif series:
        frames, factors, channels = _superposed(block, series, chosen)
    else:
        frames, factors = _instants(block, chosen)
    check_frames([frames.max(), *own_static], len(available))
    if block.with_zero:
        frames, factors = np.vstack([frames[:1], frames]), np.vstack([0 * factors[:1], factors])
    if len(frames) < 2:
        raise InputError(f"{series.source if series else 'loads'} has one sample, which is not a history. Add more.")
    with np.errstate(over="ignore"):
        frames += available.start - 1
        factors *= block.scale
    weights = _with_static(block, frames, factors, available, elsewhere)
    if series:
        measured = _series_times(series)
    else:
        measured = (
            None
            if frame_times is None or block.ratio is not None or counts is not None
            else frame_times[np.array(chosen) - 1]
        )
    if block.with_zero and measured is not None:
        measured = None if series else np.concatenate([[0.0], measured])
    times = None if block.counting == "envelope" else _times(block, len(frames), measured)
    counting = is_rainflow(block), block.residue, block.gate
    return Stage(
        weights,
        () if series else chosen,
        block.repeats,
        *counting,
        times,
        _block_notices(block, series),
        () if block.rotating else channels,
        counts,
        static=len(static),
        is_envelope=block.counting == "envelope",
    )


def _with_static(
    block: Block, frames: Ints, factors: Floats, available: range, elsewhere: Callable[[Term], int]
) -> Weights:
    static = static_terms(block)
    check_frames([term.frame for term in static if term.frame and not term.results], len(available))
    places = [elsewhere(term) if term.results or not term.frame else available[term.frame - 1] for term in static]
    if static:
        frames = np.hstack([frames, np.tile(np.array(places, np.int64), (len(frames), 1))])
        factors = np.hstack([factors, np.tile([term.scale for term in static], (len(frames), 1))])
    weights = Weights(frames, factors)
    if not max(factors.max(), -factors.min()) < 1e100:
        raise InputError(
            "the factors on the frames are beyond any material. Check the loads, the scales and the ratio."
        )
    return weights


def _vibration(block: Block, series: LoadSeries, structure: Structure, elsewhere: Callable[[Term], int]) -> Stage:
    times = None if is_timed(block) else _times(block, len(series.values), _series_times(series))
    if not is_timed(block) and len(series.values) < 2:
        raise InputError(f"{series.source} has one sample, which is not a history. Add more.")
    excitation, places, factors, notices, counts, times = shaken(block, series, structure, times)
    weights = _with_static(block, np.tile(places, (len(factors), 1)), factors, structure.available, elsewhere)
    repeats = (block.repeats or 1.0) if is_timed(block) else block.repeats
    if counts is not None and len(counts) == 1:
        repeats, counts = (repeats or 1.0) * float(counts[0]), None
    counting = is_rainflow(block), block.residue, block.gate
    static = len(static_terms(block))
    return Stage(weights, (), repeats, *counting, times, notices, (), counts, static=static, excitation=excitation)


def _block_notices(block: Block, series: LoadSeries | None) -> tuple[Notice, ...]:
    found = []
    if block.scale == 0:
        found.append(warning("nothing-alternates", "a block has scale = 0, so nothing in it alternates."))
    if series is None:
        return tuple(found)
    used = {key: series.column(key) for key, _ in channel_terms(block)}
    columns = used.values() or range(series.values.shape[1])
    if not any(np.ptp(series.values[:, column]) for column in columns) and not block.with_zero:
        text = f"the channels of {series.source} are constant, so nothing alternates. Check the columns."
        found.append(warning("nothing-alternates", text))
    for key, column in used.items():
        if key.isdigit() and is_file(block.loads) and series.looks_like_time(column):
            text = (
                f"column {key} of {series.source} looks like the time, but is used as a load. "
                "In channels, the column comes first and its frame second."
            )
            found.append(void("time-as-load", text))
    return tuple(found)


def on_used_frames(programme: Programme) -> tuple[Ints, list[Stage]]:
    """The frames that the programme uses, and the programme as it reads on those alone."""
    used = np.unique(np.concatenate([np.flatnonzero(np.bincount(stage.weights.frames.ravel())) for stage in programme]))
    return used, [
        replace(stage, weights=stage.weights._replace(frames=np.searchsorted(used, stage.weights.frames)))
        for stage in programme
    ]


def _instants(block: Block, chosen: tuple[int, ...]) -> tuple[Ints, Floats]:
    """Frames counted from 1 and their factors, both (samples, 1)."""
    if block.ratio is not None:
        if len(chosen) > 1:
            raise InputError(
                f"a ratio makes a cycle from one frame, but frames {frame_ranges(chosen)} are chosen. "
                f"Name the peak, for example with --frames {chosen[-1]} (in a job: frames = [{chosen[-1]}])."
            )
        return np.array([chosen, chosen]), np.array([[1.0], [block.ratio]])
    # With times, a constant stress has a meaning: it creeps.
    if len(set(chosen)) == 1 and not block.with_zero and block.duration is None and block.times is None:
        raise InputError(
            "one frame is not a cycle. Add --ratio -1 if the load is fully reversed (any other R will do), or "
            "--with-zero if it is applied and released. In a job's [[block]]: ratio = -1 or with_zero = true."
        )
    frames = np.array(chosen * (2 if len(chosen) == 1 and not block.with_zero else 1))
    return frames[:, np.newaxis], np.ones((len(frames), 1))


def _from_histogram(series: LoadSeries, chosen: tuple[int, ...]) -> tuple[Ints, Floats, Floats]:
    """Give the frames and the factors of each row's peak and valley, and the rows' counts."""
    if len(chosen) > 1:
        raise InputError(
            f"a histogram scales one frame, but frames {frame_ranges(chosen)} are chosen. "
            f"Name the unit load, as in frames = [{chosen[0]}]."
        )
    rows = histogram_rows(series)
    # A programme of one cycle would count its life in cycles, and not in runs of the histogram.
    ranges, means, counts = (rows if len(rows) > 1 else np.repeat(rows, 2, axis=0) * (1, 1, 0.5)).T
    factors = np.column_stack([means + ranges / 2, means - ranges / 2]).reshape(-1, 1)
    return np.full(factors.shape, chosen[0]), factors, counts


def _superposed(block: Block, series: LoadSeries, chosen: tuple[int, ...]) -> tuple[Ints, Floats, tuple[str, ...]]:
    """Give frames counted from 1 and their factors, both (samples, terms), and each term's channel."""
    keys = {key: series.column(key) for key, _ in channel_terms(block)}
    terms = [(keys[key], term) for key, term in channel_terms(block)]
    for column in keys.values():
        if len(twice := [key for key in keys if keys[key] == column]) > 1:
            raise InputError(
                f'channels "{twice[0]}" and "{twice[1]}" are the same column of {series.source}. Keep one.'
            )
    if not terms:
        columns = [k for k in range(len(series.names)) if k != series.time_column() and k not in series.faults]
        # Names and files say nothing of the order of the frames, and an unnamed first column may be the time.
        in_order = len(columns) == 1 or not (is_file(block.loads) or any(series.names))
        if len(columns) != len(chosen) or not in_order:
            titles = [series.titles()[column] for column in columns]
            if not titles:
                raise InputError(f"{series.source} has only a column of times. Add a column of loads.")
            raise InputError(
                f"nothing says which frame goes with each column of {series.source} ({', '.join(titles[:12])}). "
                "Add channels = { COLUMN = FRAME, ... } for those that are used."
            )
        terms = [(column, Term(frame)) for column, frame in zip(columns, chosen, strict=True)]
    with np.errstate(over="ignore"):
        factors = series.values.take([column for column, _ in terms], axis=1) * [float(term.scale) for _, term in terms]
    return (
        np.tile(np.array([term.frame for _, term in terms], np.int64), (len(factors), 1)),
        factors,
        tuple(series.titles()[column] for column, _ in terms),
    )


def _series_times(series: LoadSeries) -> Floats | None:
    if series.time_step is not None:
        return np.arange(len(series.values) + 1, dtype=float) * series.time_step
    column = series.time_column()
    return None if column is None else series.values[:, column]


def _times(block: Block, samples: int, measured: Floats | None) -> Floats | None:
    """The block's own, or else the measured ones if they rise."""
    if block.duration is not None:
        return np.linspace(0, block.duration, samples + 1)
    if block.times is None:
        usable = measured is not None and len(measured) >= samples and (np.diff(measured) > 0).all()
        return measured - measured[0] if measured is not None and usable else None
    try:
        times = np.asarray(block.times, float)
    except (TypeError, ValueError):
        times = np.empty(0)
    if times.shape != (samples,) or not np.isfinite(times).all() or np.diff(times).min() < 0 or not np.ptp(times):
        raise InputError(f"times must be {samples} numbers, one for each sample, that rise. Two equal ones are a jump.")
    return np.asarray(times - times[0])
