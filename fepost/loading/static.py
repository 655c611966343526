"""The static part of a block's history, apart from the load that varies."""

from dataclasses import replace

import numpy as np

from fepost.arrays import Floats
from fepost.loading.history import Weights, history_of
from fepost.loading.programme import Programme, Stage


def has_static(programme: Programme) -> bool:
    return any(stage.static for stage in programme)


def _is_static(stage: Stage) -> Floats:
    """Give 1 for each static term, and 0 for the others."""
    terms = stage.weights.frames.shape[1]
    return np.asarray(np.arange(terms) >= terms - stage.static, float)


def static_stress(frames: Floats, stage: Stage) -> Floats:
    """Give a block's static stress (nodes, 1, 6), from the frames (nodes, frames, 6)."""
    return history_of(frames, Weights(stage.weights.frames[:1], stage.weights.factors[:1] * _is_static(stage)))


def at_load(programme: Programme, load: float) -> list[Stage]:
    """Multiply the varying load, and leave the static part as it is."""
    return [
        replace(own, weights=own.weights._replace(factors=own.weights.factors * np.where(_is_static(own), 1.0, load)))
        for own in programme
    ]


def static_apart(programme: Programme, frames: int) -> list[Stage]:
    """Make the static terms read a second copy of so many frames, which follows the first."""
    return [
        replace(
            own, weights=own.weights._replace(frames=own.weights.frames + frames * _is_static(own).astype(np.int64))
        )
        for own in programme
    ]


def with_static_frame(stage: Stage, frame: int) -> Stage:
    frames, factors = stage.weights
    weights = Weights(
        np.pad(frames, [(0, 0), (0, 1)], constant_values=frame), np.pad(factors, [(0, 0), (0, 1)], constant_values=1.0)
    )
    return replace(stage, weights=weights, static=stage.static + 1)
