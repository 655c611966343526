"""A block of loading, as users describe it: which frames make the history, and how often it repeats."""

import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fepost.errors import InputError, Keyed, check_keys, located, number, one_of, positive
from fepost.files.paths import PathLike, as_path
from fepost.loading.frames import FrameChoice, frame_number, frame_numbers
from fepost.loading.vibration.keys import check_vibration, is_dynamic_entry, is_timed

COUNTINGS, RESIDUES = ("cycle", "rainflow", "envelope"), ("closed", "half")
ROTATING = ("at 0°", "at 90°")
"""The channels of a rotating block."""
TABLES = ("histogram", "psd", "sine", "loads")
"""The keys that may name a file of numbers. A block has one at most."""
_MOST_BETWEEN_LIMITS = 12


@dataclass(frozen=True, eq=False)
class Block(Keyed):
    """One history, repeated.

    Block(stress, repeats=5000)       for `evaluate`, with stress (nodes, steps, 6)
    Block(frames=[2], ratio=-1)       in a `Job`, where the stresses are those of its results
    Block(loads="track.csv", channels={"axial": 1, "torque": {"frame": 3, "scale": 0.001}})
    """

    stress: ArrayLike | None = None
    _: KW_ONLY
    strain: ArrayLike | None = None
    """For strain-life: the mechanical strain, shaped as the stress, with tensor shears. The stress is then the true
    one."""
    name: str | None = None
    """What the summary and the report call it."""
    frames: FrameChoice | None = None
    """Counted from 1: a list, or text such as "1-4,7". All frames but the static ones unless given."""
    ratio: float | None = None
    """The cycle runs between the one chosen frame and `ratio` times that frame."""
    with_zero: bool = False
    """The unloaded state is part of the history."""
    loads: PathLike | ArrayLike | Mapping[str, ArrayLike] | None = None
    """Factors on unit-load frames against time: a file, an array (samples, channels), or arrays by name."""
    channels: Mapping[Any, Any] | None = None
    """For each column of the loads that is used: its frame, or {"frame": ..., "scale": ...}, or a list of those.

    In an envelope without loads, each is {"frame": ..., "min": ..., "max": ...}."""
    sheet: str | None = None
    """The one to read, in an .xlsx file with several."""
    rotating: Sequence[int] | None = None
    """Two frames with the same load, the second turned by 90°. The cycle is one turn of the part under that load."""
    sample_range: Sequence[int] | None = None
    time_range: Sequence[float] | None = None
    """The stretch of the loads that is used: its first and last sample, counted from 1, or its start and its end."""
    histogram: PathLike | ArrayLike | Mapping[str, ArrayLike] | None = None
    """Cycles of the factor on one frame: a file, or rows of range, mean and count."""
    scale: float = 1.0
    """Multiplies the history, but not its static part."""
    static: Any = None
    """Added to every sample: a frame, or {"frame": ..., "scale": ..., "results": ...}, or a list, or a stress."""
    repeats: float | None = None
    """Unless given, the material's `knee_cycles` for a cycle, and 1 under rainflow counting."""
    counting: str | None = None
    """"cycle" takes the history as one cycle; "rainflow" is the default with loads; "envelope" has no order."""
    residue: str | None = None
    gate: float | None = None
    """These two are options of rainflow counting, and take the place of the analysis's."""
    times: ArrayLike | None = None
    """Of the samples. A pass then ends at the last."""
    duration: float | None = None
    """Of one pass, which returns to its first sample in even steps. That of a psd or a sine is in seconds."""
    psd: PathLike | ArrayLike | Mapping[str, ArrayLike] | None = None
    sine: PathLike | ArrayLike | Mapping[str, ArrayLike] | None = None
    """These two are tables: the frequency in Hz, and each channel's density or amplitude. See docs/vibration.md."""
    sweep: str | None = None
    """"log" or "linear". Without it, a sine dwells at one frequency."""
    correlation: Any = None
    """Of a PSD's channels: "independent", "full", or a list of pairs with their cross-spectra."""
    damping: Any = None
    """The share of critical damping: one for all modes, one for each, or Rayleigh's {"alpha": ..., "beta": ...}."""
    modes: FrameChoice | None = None
    """The modes in use, counted from 1. All of them unless given."""
    frequencies: ArrayLike | None = None
    """Says that the first frames are modes, with these frequencies in Hz."""
    participation: ArrayLike | None = None
    """(modes, 3 or 6), in the place of the solver's participation factors."""

    def __post_init__(self) -> None:
        if self.frames is not None:
            vars(self).update(frames=frame_numbers(self.frames))
        for key in ("repeats", "duration"):
            if getattr(self, key) is not None:
                positive(key, getattr(self, key))
        number("scale", self.scale)
        if not isinstance(self.with_zero, bool):
            raise InputError(f"with_zero must be true or false, not {self.with_zero!r}.")
        if self.ratio is not None and number("ratio", self.ratio) == 1:
            raise InputError("ratio = 1 is a constant stress, not a cycle. Use -1 for fully reversed, 0 for pulsating.")
        if self.ratio is not None and self.with_zero:
            raise InputError("ratio and with_zero exclude each other. Keep one: with_zero on one frame is ratio = 0.")
        for one, other in (("ratio", "loads"), ("frames", "channels"), ("times", "duration")):
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise InputError(f"{one} and {other} exclude each other. Keep one.")
        self._check_rotating()
        check_vibration(self)
        if self.channels is not None and self.loads is None and self.counting != "envelope" and not is_timed(self):
            raise InputError('channels needs loads. Add loads = "track.csv".')
        if self.name is not None and not (isinstance(self.name, str) and self.name.strip() and self.name.isprintable()):
            raise InputError(f'name must be one line of text, as in name = "cobbles", not {self.name!r}.')
        self._check_stretch()
        if self.sheet is not None and not (
            isinstance(self.sheet, str) and any(is_file(getattr(self, key)) for key in TABLES)
        ):
            raise InputError(
                'sheet names a sheet of an .xlsx file in quotes, as in loads = "track.xlsx", sheet = "Run 1".'
            )
        if self.histogram is not None:
            for key in ("loads", "ratio", "counting", "residue", "gate", "times", "duration", "with_zero"):
                if getattr(self, key) is not None and getattr(self, key) is not False:
                    raise InputError(
                        f"{key} does not go with a histogram, whose cycles are counted already. Leave it out."
                    )
        if self.strain is not None and (scaling := scaling_key(self)):
            raise InputError(
                f"{scaling} does not go with strain: a true stress and strain cannot be scaled or added to. "
                "Leave it out."
            )
        if self.counting is not None:
            one_of("counting", self.counting, COUNTINGS)
        check_counting_options(self.residue, self.gate)
        if not is_rainflow(self) and (self.residue is not None or self.gate is not None):
            raise InputError('residue and gate belong to rainflow counting. Add counting = "rainflow".')
        if self.counting == "envelope" and (self.times is not None or self.duration is not None):
            raise InputError("an envelope has no order, and so no times. Leave times and duration out.")
        if len(channel_terms(self)) > _MOST_BETWEEN_LIMITS and has_limits(self):
            raise InputError(
                f"an envelope takes up to {_MOST_BETWEEN_LIMITS} channels, since it goes through all their corners. "
                "Add up those that act together, and put those that never change into static."
            )
        static_terms(self)

    def _check_rotating(self) -> None:
        if has_limits(self) and self.ratio is not None:
            raise InputError("ratio and channels exclude each other. Keep one.")
        if self.rotating is None:
            return
        for key in ("frames", "ratio", "loads", "channels", "histogram", "with_zero", "times"):
            if getattr(self, key) is not None and getattr(self, key) is not False:
                raise InputError(f"rotating and {key} exclude each other. A steady torque goes into static.")
        frames = tuple(map(frame_number, _listed(self.rotating)))
        if len(frames) != 2 or frames[0] == frames[1]:
            raise InputError("rotating takes two frames, with the same load 90° apart. Write rotating = [1, 2].")
        vars(self).update(rotating=frames)

    def _check_stretch(self) -> None:
        if self.sample_range is not None and self.time_range is not None:
            raise InputError("sample_range and time_range exclude each other. Keep one.")
        for key, kind, example in (
            ("sample_range", numbers.Integral, "[1, 5000]"),
            ("time_range", numbers.Real, "[10, 25.5]"),
        ):
            if (ends := getattr(self, key)) is None:
                continue
            if self.loads is None:
                raise InputError(f'{key} needs loads. Add loads = "track.csv".')
            is_pair = isinstance(ends, list | tuple) and len(ends) == 2
            are_numbers = is_pair and all(isinstance(end, kind) and not isinstance(end, bool) for end in ends)
            if not (are_numbers and ends[0] < ends[1] and (key == "time_range" or ends[0] >= 1)):
                raise InputError(f"{key} must give a start and a later end, as in {key} = {example}, not {ends!r}.")
            vars(self)[key] = tuple(ends)


class Term(NamedTuple):
    """A frame times a number."""

    frame: int | None
    """Counted from 1. It may be left out for another file that has only one."""
    scale: float = 1.0
    results: Path | None = None
    """Another file on the same mesh."""
    stress: Any = None
    """In place of a frame: (6,) or (nodes, 6)."""
    limits: tuple[float, float] | None = None
    """The least and the greatest factor, in an envelope."""


def is_rainflow(block: Block) -> bool:
    return block.counting == "rainflow" or (block.counting is None and block.loads is not None)


def has_limits(block: Block) -> bool:
    """Whether the block is an envelope of channels that each lie between two limits."""
    return block.counting == "envelope" and block.channels is not None and block.loads is None


def scaling_key(block: Block) -> str | None:
    """Name a key by which the block's history is other than its frames as they are."""
    keys = [
        key
        for key in ("ratio", "loads", "channels", "rotating", "histogram", "psd", "sine", "static")
        if getattr(block, key) is not None
    ]
    if block.scale != 1:
        keys.append("scale")
    if block.with_zero:
        keys.append("with_zero")
    return keys[0] if keys else None


def is_file(loads: object) -> bool:
    return isinstance(loads, str | os.PathLike)


def check_counting_options(residue: object, gate: object) -> None:
    if residue is not None:
        one_of("residue", residue, RESIDUES)
    if gate is not None and not 0 <= number("gate", gate) < 1:
        raise InputError(f"gate = {gate} must be a share of the greatest range, below 1. For 5%, write 0.05.")


def channel_terms(block: Block) -> list[tuple[str, Term]]:
    """List each column's name or number, with a frame that it multiplies."""
    if block.rotating is not None:
        return [(name, Term(frame)) for name, frame in zip(ROTATING, block.rotating, strict=True)]
    if block.channels is None:
        return []
    if not isinstance(block.channels, Mapping) or not block.channels:
        raise InputError("channels must give each column its frame, as in channels = { axial = 1, torque = 2 }.")
    terms = []
    for column, entry in block.channels.items():
        with located(f'channel "{column}"'):
            if has_limits(block):
                terms.append((str(column), _between_limits(entry)))
            else:
                items = [item for item in _listed(entry) if not is_dynamic_entry(item)]
                terms += [(str(column), _term(item, ["frame", "scale"])) for item in items]
    return terms


def _between_limits(entry: object) -> Term:
    if not isinstance(entry, Mapping) or not {"min", "max"} <= set(entry):
        raise InputError("in an envelope without loads, it needs its limits. Write { frame = 2, min = -1, max = 1.5 }.")
    low, high = number("min", entry["min"]), number("max", entry["max"])
    if low > high:
        raise InputError(f"min = {low:g} is above max = {high:g}. Swap them.")
    return _term(entry, ["frame", "scale", "min", "max"])._replace(limits=(low, high))


def static_terms(block: Block) -> list[Term]:
    if block.static is None:
        return []
    items = _listed(block.static)
    # Six plain numbers are a stress, even if they are whole.
    if len(items) == 6 and all(isinstance(item, numbers.Real) for item in items):
        return [Term(None, stress=[number("static", item) for item in items])]
    if isinstance(block.static, np.ndarray) or isinstance(items[0], list | tuple | np.ndarray):
        return [Term(None, stress=block.static)]
    if any(isinstance(item, numbers.Real) and not (isinstance(item, numbers.Integral) and item) for item in items):
        raise InputError("static takes frames, counted from 1, or a stress of six numbers: xx, yy, zz, xy, yz, xz.")
    with located("static"):
        return [_term({"results": item} if is_file(item) else item, ["frame", "scale", "results"]) for item in items]


def with_files(block: Block, moved: Callable[[Path], PathLike]) -> Block:
    """The block with the names of its files changed."""
    static = static_terms(block)
    if static and static[0].stress is None:
        tables = [
            {"frame": term.frame, "scale": term.scale, "results": term.results and moved(term.results)}
            for term in static
        ]
        block = replace(block, static=[{key: v for key, v in table.items() if v is not None} for table in tables])
    files: dict[str, Any] = {
        key: moved(as_path(key, getattr(block, key))) for key in TABLES if is_file(getattr(block, key))
    }
    return replace(block, **files) if files else block


def _listed(entry: object) -> Sequence[Any]:
    return entry if isinstance(entry, list | tuple) and entry else [entry]


def _term(entry: object, keys: list[str]) -> Term:
    table = entry if isinstance(entry, Mapping) else {"frame": entry}
    check_keys(table, keys)
    results = as_path("results", table["results"]) if "results" in table else None
    if "frame" not in table and not results:
        raise InputError("frame is missing. Write { frame = 2, scale = 0.5 }.")
    frame = frame_number(table["frame"]) if "frame" in table else None
    return Term(frame, number("scale", table.get("scale", 1.0)), results)
