"""Frames as users name them: counted from 1, singly or in ranges."""

import numbers
import re
from collections.abc import Iterable, Sequence

import numpy as np

from fepost.errors import InputError

FrameChoice = str | int | Sequence[int | str]

_MOST_FRAMES = 10_000_000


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
        if len(chosen) > _MOST_FRAMES:
            raise InputError(f"frames names more than {_MOST_FRAMES} frames. Use repeats for a history that recurs.")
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


def frame_number(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not 1 <= int(value) <= _MOST_FRAMES:
        raise InputError(f"cannot use {value!r} as a frame. Give its number, counted from 1.")
    return int(value)


def check_frames(chosen: Iterable[int], available: int) -> None:
    if (last := max(chosen, default=0)) > available:
        raise InputError(
            f"there is no frame {last}: the last is {available}. `fepost info` lists the frames of a file."
        )
