"""The load channels of a job, block by block."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from fepost.arrays import Floats, Ints
from fepost.loading.programme import Programme, Stage
from fepost.loading.series import without_unit
from fepost.view.spectra import draw_input, draw_sine

_BINS, _BLOCKS_ACROSS, _CHANNELS_DOWN = 600, 4, 9
MOST_BLOCKS = 12


def is_drawn(stage: Stage) -> bool:
    if stage.excitation:
        return stage.excitation.profile is not None
    return bool(stage.channels) and not stage.is_envelope


def channel_figures(programme: Programme, names: Sequence[str]) -> list[Figure]:
    """Draw each channel's factor on its frame, with a column for each block; and each PSD and sine."""
    drawn = [(name, stage) for name, stage in zip(names, programme, strict=True) if is_drawn(stage)][:MOST_BLOCKS]
    timed, figures = [(name, stage) for name, stage in drawn if not stage.excitation], []
    for start in range(0, len(timed), _BLOCKS_ACROSS):
        blocks = timed[start : start + _BLOCKS_ACROSS]
        channels = list(dict.fromkeys(channel for _, stage in blocks for channel in stage.channels))
        for first in range(0, len(channels), _CHANNELS_DOWN):
            figures.append(_histories(blocks, channels[first : first + _CHANNELS_DOWN]))
    for name, stage in drawn:
        if stage.excitation:
            figures.append(figure := Figure(figsize=(9, 2.8), dpi=150, layout="constrained"))
            draw = draw_input if stage.is_random else draw_sine
            draw(figure.subplots(), stage.excitation, f", block {name}".replace("$", r"\$"))
    return figures


def _histories(blocks: list[tuple[str, Stage]], channels: list[str]) -> Figure:
    figure = Figure(figsize=(9, 0.8 + 0.9 * len(channels)), dpi=150, layout="constrained")
    panels = figure.subplots(len(channels), len(blocks), sharex="col", sharey="row", squeeze=False)
    for column, (name, stage) in zip(panels.T, blocks, strict=True):
        for axes, channel in zip(column, channels, strict=True):
            if channel in stage.channels:
                samples, factors = thinned(stage.weights.factors[:, stage.channels.index(channel)])
                axes.plot(samples + 1 if stage.times is None else stage.times[samples], factors, linewidth=0.7)
            axes.tick_params(labelsize=7)
        column[0].set_title(f"block {name}" if name.isdigit() else name, fontsize=9, parse_math=False)
        column[-1].set_xlabel("sample" if stage.times is None else "time", fontsize=8)
    for axes, channel in zip(panels[:, 0], channels, strict=True):
        # The factor holds the channel's scale, so the column's unit would be wrong.
        axes.set_ylabel(f"{without_unit(channel)[:14]}\n(factor)", fontsize=8, parse_math=False)
    return figure


def thinned(values: Floats) -> tuple[Ints, Floats]:
    """Give the samples to draw, and their values. A long history keeps the two extremes of each stretch."""
    if len(values) <= 2 * _BINS:
        return np.arange(len(values)), values
    starts = np.linspace(0, len(values), _BINS, endpoint=False).astype(int)
    extremes = np.column_stack([np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)])
    return np.repeat(starts, 2), extremes.ravel()
