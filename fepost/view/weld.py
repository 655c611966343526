"""One weld line as a figure: its utilisation from end to end, and the reasons at one station."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from fepost.analysis.explain_weld import WayToToe, on_curve, way_to_toe
from fepost.analysis.welds import WeldResult
from fepost.job.weld import NOTCH, THROUGH_THICKNESS
from fepost.output.rounding import printed
from fepost.output.welds import code_text
from fepost.view.scene import CRITICAL, DISC
from fepost.welds.structural_stress import ACROSS, ALONG, SHEAR

_BLUE, _GREY = "#4c78a8", "#9a9a9a"
_SYMBOLS = {ACROSS: r"$\Delta\sigma_\perp$", ALONG: r"$\Delta\sigma_\parallel$", SHEAR: r"$\Delta\tau_\parallel$"}


def weld_figure(result: WeldResult, station: int) -> Figure:
    toe, way = result.stress.toe, way_to_toe(result, station)
    line = int(toe.lines[station])
    has_length = toe.lengths[line] > 0
    count = 1 + has_length + (way is not None)
    figure = Figure(figsize=(max(3.7 * count, 6.5), 3.5), dpi=130, layout="constrained")
    panels = list(figure.subplots(1, count, squeeze=False)[0])
    if has_length:
        _along_the_weld(panels.pop(0), result, station)
    if way:
        _way_to_the_toe(panels.pop(0), way, result.weld.method)
    _cycles_on_the_curve(panels.pop(0), result, station)
    node = result.stress.results.mesh.node_name(toe.nodes[station])
    figure.suptitle(f"{result.weld.name}, line {line}, {node}: {code_text(result)}", fontsize=11, parse_math=False)
    for axes in figure.axes:
        axes.grid(alpha=0.3)
        axes.legend(fontsize=8, loc="best")
    return figure


def _along_the_weld(axes: Any, result: WeldResult, station: int) -> None:
    toe, nesf = result.stress.toe, result.fields["nesf"]
    own = toe.lines == toe.lines[station]
    distances, places = np.unique(toe.distances[own], return_inverse=True)
    highest = np.full(len(distances), np.nan)
    np.fmax.at(highest, places, nesf[own])
    if result.weld.method == NOTCH:
        axes.plot(distances, highest, ".", color=_BLUE, markersize=3, label="nodes of the notch")
    else:
        if len(others := np.flatnonzero(nesf[own] < highest[places])):
            axes.plot(distances[places[others]], nesf[own][others], ".", color=_GREY, markersize=3, label="other sides")
        axes.plot(distances, highest, ".-", color=_BLUE, markersize=4, label="worst side")
    axes.plot(
        toe.distances[station], nesf[station], "o", color=DISC, label=f"this node, {printed('nesf', nesf[station])}"
    )
    axes.axhline(1, color=CRITICAL, linewidth=1.2)
    axes.set(xlabel="distance along the toe", ylabel="utilisation", ylim=(0, 1.15 * max(np.nanmax(highest), 1)))


def _way_to_the_toe(axes: Any, way: WayToToe, method: str) -> None:
    axes.plot(way.distances, way.surface, color=_BLUE, label="on the surface")
    known = np.append(0.0, way.read_out_distances), np.append(way.at_toe, way.read_out)
    between = np.linspace(0, known[0][-1], 30)
    through = np.polynomial.Polynomial.fit(*known, len(way.read_out) - 1)
    axes.plot(between, through(between), "--", color="black", linewidth=1)
    label = "membrane + bending" if method == THROUGH_THICKNESS else "read-out points"
    axes.plot(way.read_out_distances, way.read_out, "s", color="black", markersize=4, label=label)
    axes.plot(0, way.at_toe, "o", color=DISC, label=f"at the toe, {way.at_toe:.4g}")
    axes.set(xlabel="distance from the toe", ylabel=f"{_SYMBOLS[way.axis]} (MPa)")
    axes.set_ylim(min(0.0, 1.1 * np.nanmin(way.surface)), 1.1 * np.nanmax([*way.surface, way.at_toe, 1e-9]))


def _cycles_on_the_curve(axes: Any, result: WeldResult, station: int) -> None:
    curve, ranges, cycles = on_curve(result, station)
    lives = np.geomspace(1e3, max(1e9, 3 * cycles.max(initial=0)), 300)
    allowed = np.array([curve.range_at(life) for life in lives])
    axes.loglog(lives, allowed, color=CRITICAL, label="design curve")
    if len(ranges) == 1:
        axes.plot(cycles, ranges, "o", color=DISC, label="factored range")
    elif len(ranges):
        steps = np.append(min(cycles[0] / 2, 1e3), cycles), np.append(ranges[0], ranges)
        axes.step(*steps, where="pre", color=_BLUE, label="factored ranges, cumulative")
    axes.set(xlabel="cycles", ylabel="range (MPa)")
    axes.set_ylim(bottom=min(allowed[-1], ranges.max(initial=0) or np.inf) / 3)
