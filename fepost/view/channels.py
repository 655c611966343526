"""The load channels of a job, block by block."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from fepost.arrays import Floats, Ints
from fepost.loading.programme import Programme, Stage
from fepost.loading.series import without_unit
from fepost.loading.vibration.excitation import Recording
from fepost.view.spectra import draw_input, draw_sine

_BINS, _BLOCKS_ACROSS, _CHANNELS_DOWN = 600, 4, 9
MOST_BLOCKS = 12
_FACTOR = "(factor)"


def is_drawn(stage: Stage) -> bool:
    return bool(stage.excitation or (stage.channels and not stage.is_envelope))


def _recording(stage: Stage) -> Recording | None:
    """Give a block's channels in time: as measured if they act on modes, and else as factors on their frames."""
    if stage.excitation:
        return stage.excitation.recording
    factors = {f"{name} {_FACTOR}": stage.weights.factors[:, stage.channels.index(name)] for name in stage.channels}
    return Recording(stage.times, factors)


def _label(channel: str) -> str:
    """Put the unit under the name. A factor holds the channel's scale, so its column's own unit would be wrong."""
    name = without_unit(channel.removesuffix(_FACTOR).strip())
    unit = _FACTOR if channel.endswith(_FACTOR) else channel.removeprefix(name)
    return f"{name[:14]}\n{unit.strip()[:14]}".strip()


def channel_figures(programme: Programme, names: Sequence[str]) -> list[Figure]:
    """Draw each channel in time, with a column for each block; and each PSD and sine."""
    drawn = [(name, stage) for name, stage in zip(names, programme, strict=True) if is_drawn(stage)][:MOST_BLOCKS]
    timed, figures = [(name, own) for name, stage in drawn if (own := _recording(stage))], []
    for start in range(0, len(timed), _BLOCKS_ACROSS):
        blocks = timed[start : start + _BLOCKS_ACROSS]
        channels = list(dict.fromkeys(channel for _, own in blocks for channel in own.columns))
        for first in range(0, len(channels), _CHANNELS_DOWN):
            figures.append(_histories(blocks, channels[first : first + _CHANNELS_DOWN]))
    for name, stage in drawn:
        if stage.excitation and stage.excitation.profile:
            figures.append(figure := Figure(figsize=(9, 2.8), dpi=150, layout="constrained"))
            draw = draw_input if stage.is_random else draw_sine
            draw(figure.subplots(), stage.excitation, f", block {name}".replace("$", r"\$"))
    return figures


def _histories(blocks: list[tuple[str, Recording]], channels: list[str]) -> Figure:
    figure = Figure(figsize=(9, 0.8 + 0.9 * len(channels)), dpi=150, layout="constrained")
    panels = figure.subplots(len(channels), len(blocks), sharex="col", sharey="row", squeeze=False)
    for column, (name, (times, loads)) in zip(panels.T, blocks, strict=True):
        for axes, channel in zip(column, channels, strict=True):
            if channel in loads:
                samples, values = thinned(loads[channel])
                axes.plot(samples + 1 if times is None else times[samples], values, linewidth=0.7)
            axes.tick_params(labelsize=7)
        column[0].set_title(f"block {name}" if name.isdigit() else name, fontsize=9, parse_math=False)
        column[-1].set_xlabel("sample" if times is None else "time", fontsize=8)
    for axes, channel in zip(panels[:, 0], channels, strict=True):
        axes.set_ylabel(_label(channel), fontsize=8, parse_math=False)
    return figure


def thinned(values: Floats) -> tuple[Ints, Floats]:
    """Give the samples to draw, and their values. A long history keeps the two extremes of each stretch."""
    if len(values) <= 2 * _BINS:
        return np.arange(len(values)), values
    starts = np.linspace(0, len(values), _BINS, endpoint=False).astype(int)
    extremes = np.column_stack([np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)])
    return np.repeat(starts, 2), extremes.ravel()
