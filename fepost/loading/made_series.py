"""The loads that a block implies without a file: one turn of a shaft, or the corners of an envelope."""

import itertools
from dataclasses import replace

import numpy as np

from fepost.loading.block import ROTATING, Block, channel_terms, has_limits
from fepost.loading.series import LoadSeries, series_of

_STEPS_PER_TURN = 120
"""A peak between two of them is missed by at most 0.035%."""


def made_series(block: Block) -> LoadSeries | None:
    if block.rotating is not None:
        angle = np.linspace(0, 2 * np.pi, _STEPS_PER_TURN, endpoint=False)
        return replace(series_of(dict(zip(ROTATING, (np.cos(angle), np.sin(angle)), strict=True))), source="the turn")
    if not has_limits(block):
        return None
    limits = {name: term.limits or () for name, term in channel_terms(block)}
    corners = np.array(list(itertools.product(*limits.values())))
    return replace(series_of(dict(zip(limits, corners.T, strict=True))), source="the envelope")


def case_name(block: Block, chosen: tuple[int, ...], sample: int) -> str:
    """Name one state of an envelope. `chosen` are its frames, if it is made of those."""
    if block.with_zero and sample == 0:
        return "unloaded"
    sample -= block.with_zero
    if has_limits(block) and (corners := made_series(block)):
        values = zip(corners.titles(), corners.values[sample], strict=True)
        return f"({', '.join(f'{name} {value:g}' for name, value in values)})"
    if block.ratio is not None:
        return f"{block.ratio:g} x frame {chosen[0]}" if sample else f"frame {chosen[0]}"
    if chosen:
        return f"frame {chosen[sample % len(chosen)]}"
    return f"sample {sample + (block.sample_range or [1])[0]}"
