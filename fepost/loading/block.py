"""A block of loading: which frames make the cycle, and how often it repeats."""

import numbers
import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from fepost.errors import InputError, Keyed, number, positive
from fepost.loading.history import Weights

FrameChoice = str | int | Sequence[int | str]

_MOST_FRAMES = 10_000_000


@dataclass(frozen=True, eq=False)
class Block(Keyed):
    """One cycle, repeated.

    Block(stress, repeats=5000)       for `evaluate`, with stress (nodes, steps, 6)
    Block(frames=[2], ratio=-1)       in a `Job`, where the stresses are those of its results
    """

    stress: ArrayLike | None = None
    _: KW_ONLY
    frames: FrameChoice | None = None
    """Counted from 1: a list, or text such as "1-4,7". All frames unless given."""
    ratio: float | None = None
    """The cycle runs between the one chosen frame and `ratio` times that frame."""
    with_zero: bool = False
    """The unloaded state is part of the cycle."""
    repeats: float | None = None
    """The material's `knee_cycles` unless given."""

    def __post_init__(self) -> None:
        if self.frames is not None:
            object.__setattr__(self, "frames", frame_numbers(self.frames))
        if self.repeats is not None:
            positive("repeats", self.repeats)
        if not isinstance(self.with_zero, bool):
            raise InputError(f"with_zero must be true or false, not {self.with_zero!r}.")
        if self.ratio is not None and number("ratio", self.ratio) == 1:
            raise InputError("ratio = 1 is a constant stress, not a cycle. Use -1 for fully reversed, 0 for pulsating.")
        if self.ratio is not None and self.with_zero:
            raise InputError("ratio and with_zero exclude each other. Keep one: with_zero on one frame is ratio = 0.")


def frame_numbers(choice: FrameChoice) -> tuple[int, ...]:
    """The frames that a user named, in the user's order."""
    if isinstance(choice, str):
        items: list[object] = [*choice.split(",")]
    else:
        items = [*choice] if np.iterable(choice) else [np.asarray(choice).item()]
    chosen: list[int] = []
    for item in items:
        match = None
        if isinstance(item, str | numbers.Integral):
            match = re.fullmatch(r"\s*(\d{1,9})\s*(?:[-–]\s*(\d{1,9})\s*)?", str(item))
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= _MOST_FRAMES:
            raise InputError(f"frames: cannot use {item!r}. Frames count from 1; write for example 3, 1-12 or 1,4,7-9.")
        chosen.extend(range(first, last + 1))
    if not chosen:
        raise InputError("frames is empty. Name at least one frame, or leave it out to take them all.")
    return tuple(chosen)


def frame_ranges(chosen: Iterable[int]) -> str:
    """The reverse of `frame_numbers`: (1, 2, 3, 7) gives "1-3,7"."""
    runs: list[list[int]] = []
    for frame in chosen:
        if runs and frame == runs[-1][1] + 1:
            runs[-1][1] = frame
        else:
            runs.append([frame, frame])
    return ",".join(f"{first}-{last}" if last > first else f"{first}" for first, last in runs)


def chosen_frames(block: Block, available: int) -> tuple[int, ...]:
    """The block's frames, counted from 1, among `available` ones."""
    chosen = frame_numbers(block.frames or range(1, available + 1))
    if max(chosen) > available:
        raise InputError(
            f"there is no frame {max(chosen)}: the last is {available}. `fepost info` lists the frames of a file."
        )
    return chosen


def cycle_weights(block: Block, available: int) -> Weights:
    """The weights that turn `available` frames into the block's cycle."""
    chosen = chosen_frames(block, available)
    samples = [(frame - 1, 1.0) for frame in chosen]
    if block.ratio is not None:
        if len(chosen) > 1:
            raise InputError(
                f"a ratio makes a cycle from one frame, but frames {frame_ranges(chosen)} are chosen. "
                f"Name the peak, for example with --frames {chosen[-1]} (in a job: frames = [{chosen[-1]}])."
            )
        samples.append((chosen[0] - 1, float(block.ratio)))
    elif block.with_zero:
        samples.insert(0, (chosen[0] - 1, 0.0))
    elif len(set(chosen)) == 1:
        raise InputError(
            "one frame is not a cycle. Add --ratio -1 if the load is fully reversed (any other R will do), or "
            "--with-zero if it is applied and released. In a job's [[block]]: ratio = -1 or with_zero = true."
        )
    frames, factors = zip(*samples, strict=True)
    return Weights(np.array(frames, np.int64).reshape(-1, 1), np.array(factors).reshape(-1, 1))


def only_block(blocks: Sequence[Block]) -> Block:
    if len(blocks) != 1:
        raise InputError(
            f"{len(blocks)} blocks are given, but fepost evaluates one. Run each alone, and add their damage."
        )
    return blocks[0]
