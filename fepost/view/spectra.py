"""The input and the response of a block with a PSD or a sine, against frequency."""

import re
from typing import Any

import numpy as np
from matplotlib.ticker import LogFormatter

from fepost.arrays import Floats
from fepost.loading.vibration.excitation import Excitation
from fepost.output.vibration import channel_names

_DECADES = 6
_UNIT = re.compile(r"[\[(]([^\])]+)[\])]")


def draw_input(axes: Any, excitation: Excitation, of_block: str) -> None:
    assert excitation.profile
    frequencies = np.union1d(excitation.lines[0], excitation.profile.frequencies)
    densities = excitation.profile.at(frequencies)
    for name, own, rms in zip(channel_names(excitation), densities.T, excitation.input_rms, strict=True):
        axes.plot(frequencies, own, label=f"{rms:.3g} {name} RMS".replace("$", r"\$"))
    _finish(axes, excitation, densities, f"Input PSD{of_block}", _with_unit("density", excitation))


def draw_sine(axes: Any, excitation: Excitation, of_block: str) -> None:
    """Draw the amplitude of a sweep, or the one point of a dwell."""
    assert excitation.profile
    stated = excitation.profile.frequencies
    between = np.geomspace(stated[0] or stated[-1] / 1000, stated[-1], 200).clip(stated[0], stated[-1])
    frequencies = np.union1d(stated, between)
    amplitudes, rows = abs(excitation.profile.at(frequencies)), np.searchsorted(frequencies, stated).tolist()
    for name, own in zip(channel_names(excitation), amplitudes.T, strict=True):
        axes.plot(frequencies, own, marker="o", markersize=4, markevery=rows, label=name.replace("$", r"\$"))
    title = f"Sine {'sweep' if len(stated) > 1 else 'dwell'}{of_block}"
    _finish(axes, excitation, amplitudes, title, _with_unit("amplitude", excitation))
    axes.set_yscale("linear")
    axes.set_ylim(0, 1.3 * amplitudes.max())


def _with_unit(quantity: str, excitation: Excitation) -> str:
    """Add the unit, if the headings of all channels give the same one."""
    assert excitation.profile
    units = {found[1] if (found := _UNIT.search(heading)) else "" for heading in excitation.profile.headings}
    unit = units.pop() if len(units) == 1 else ""
    return f"{quantity} ({unit})".replace("$", r"\$") if unit else quantity


def draw_response(axes: Any, excitation: Excitation, densities: Floats, name: str, of_block: str) -> None:
    """`densities` are at the excitation's own lines."""
    frequencies, weights = excitation.lines
    axes.plot(frequencies, densities, color="C3", label=f"{np.sqrt(weights @ densities):.4g} RMS")
    _finish(axes, excitation, densities, f"PSD of the {name}{of_block}", "stress² / Hz")
    for own in excitation.transfer.frequencies if excitation.transfer.forcing.any() else ():
        axes.axvline(own, color="#999999", linewidth=0.6, linestyle=":")


def _finish(axes: Any, excitation: Excitation, densities: Floats, title: str, unit: str) -> None:
    assert excitation.profile
    (low, high), top = excitation.profile.band, float(densities.max()) or 1.0
    least = densities[densities > 0].min(initial=top)
    axes.set(title=title, xlabel="frequency (Hz)", ylabel=unit, xscale="log", yscale="log")
    axes.set(xlim=(0.9 * (low or high / 1000), 1.1 * high), ylim=(max(least / 2, top / 10**_DECADES), 4 * top))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(LogFormatter())
    axes.grid(alpha=0.3)
    axes.legend(fontsize=7, loc="upper right")
