"""Modes and frequency responses come through a reader as frames of their own kinds. Here they are set apart."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.execution.store import side_by_side
from fepost.mesh.dynamics import Modes, Response
from fepost.mesh.results import Frame, Results


@dataclass(frozen=True)
class ModeFrame(Frame):
    """A mode. Its `time` is its frequency in Hz, and the rest is as in `Modes`."""

    participation: Floats | None = field(default=None, compare=False)
    generalised_mass: float | None = field(default=None, compare=False)
    total_mass: Floats | None = field(default=None, compare=False)
    displacement: Floats | None = field(default=None, compare=False)


@dataclass(frozen=True)
class ResponseFrame(Frame):
    """One part of a line of a frequency response. Its `time` is the frequency in Hz. The real part comes first."""

    is_imaginary: bool = False


def is_state(frame: Frame) -> bool:
    return not isinstance(frame, ModeFrame | ResponseFrame)


def response_frames(step: int, line: int, frequency: float) -> tuple[ResponseFrame, ResponseFrame]:
    return ResponseFrame(step, line, frequency), ResponseFrame(step, line, frequency, is_imaginary=True)


def six(values: Sequence[float] | Floats) -> Floats:
    """Give values for the six directions, of which the last may be unknown."""
    return np.concatenate([values, np.full(6, np.nan)])[:6]


def with_dynamics_apart(results: Results) -> Results:
    """Move the frames that are no states to `modes` and `responses`."""
    frames = results.frames
    if all(map(is_state, frames)):
        return results
    if not all(np.isfinite(frame.time) for frame in frames):
        raise InputError("a mode or a response has a frequency that is no number. Check the solver's run.")

    def taken(values: Floats, places: Sequence[int]) -> Floats:
        return values if len(places) == len(frames) else side_by_side([values], np.array(places, np.int64))

    states = [place for place, frame in enumerate(frames) if is_state(frame)]
    modes = {place: frame for place, frame in enumerate(frames) if isinstance(frame, ModeFrame)}
    return replace(
        results,
        frames=tuple(frames[place] for place in states),
        stress=taken(results.stress, states),
        fields={name: taken(values, states) for name, values in results.fields.items() if states},
        modes=_modes(list(modes.values()), taken(results.stress, list(modes))) if modes else None,
        responses=tuple(
            Response(
                np.array([frames[place].time for place in lines]),
                taken(results.stress, [place + part for place in lines for part in (0, 1)]),
                frames[lines[0]].step,
            )
            for lines in _sweeps(frames)
        ),
    )


def _modes(frames: list[ModeFrame], stress: Floats) -> Modes:
    def of_all(key: str, axis: int = 0) -> Floats | None:
        values = [getattr(frame, key) for frame in frames]
        return None if any(own is None for own in values) else np.stack(values, axis=axis)

    return Modes(
        np.array([frame.time for frame in frames]),
        stress,
        np.array([frame.step for frame in frames]),
        of_all("participation"),
        of_all("generalised_mass"),
        frames[0].total_mass,
        of_all("displacement", axis=1),
    )


def _sweeps(frames: Sequence[Frame]) -> list[list[int]]:
    """List the places of each response's real parts. A new one starts with a step, or where the frequency falls."""
    sweeps: list[list[int]] = []
    for place, (frame, after) in enumerate(pairwise(frames)):
        if isinstance(frame, ResponseFrame) and isinstance(after, ResponseFrame) and after.is_imaginary:
            last = frames[sweeps[-1][-1]] if sweeps else None
            if last is None or last.step != frame.step or frame.time < last.time:
                sweeps.append([])
            sweeps[-1].append(place)
    return sweeps
