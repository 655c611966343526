"""One node explained, in six panels."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from fepost.analysis.explain import Explanation
from fepost.arrays import Floats
from fepost.diagram import diagram_of
from fepost.output.rounding import printed
from fepost.tensors.components import COMPONENTS
from fepost.view.loops import normal_loops, shear_loops
from fepost.view.scene import CRITICAL
from fepost.view.spectra import draw_input, draw_response


def point_figure(point: Explanation) -> Figure:
    figure = Figure(figsize=(11.3, 7.2), dpi=150, layout="constrained")
    problem = point.problem
    in_own_axes = problem.solver.needs_plane_stress or problem.field.sites.local_axes[problem.zones[0]].any()
    note = " (x, y and z are its own axes, not the model's)" if in_own_axes else ""
    has_nesf = not problem.methods[0].takes_strain
    field, title = ("nesf", "NESF") if has_nesf else ("damage", "damage")
    value = f"{title} {printed(field, float(point.values[field]))}"
    figure.suptitle(f"{point.analysis} at {point.place}: {value}{note}", parse_math=False)
    panels = [_history, _planes, _path, _shares, _spectrum, _diagram]
    if point.true_histories:
        panels[2] = normal_loops
        if len(point.histories) == 1 or not has_nesf:
            panels[3 if has_nesf else 5] = shear_loops
    if point.main_block in point.psds:
        panels[:3] = _input_psd, _response_psd, _planes
    for axes, draw in zip(figure.subplots(2, 3).flat, panels, strict=True):
        draw(axes, point)
        axes.tick_params(which="both", labelsize=8)
        axes.title.set_fontsize(10)
    return figure


def _of_main_block(point: Explanation) -> str:
    return f", {point.block_label(point.main_block)}" if len(point.histories) > 1 else ""


def _input_psd(axes: Any, point: Explanation) -> None:
    draw_input(axes, point.psds[point.main_block].excitation, _of_main_block(point))


def _response_psd(axes: Any, point: Explanation) -> None:
    name = "normal stress at ★" if point.problem.methods[0].criterion.counts_normal_stress else "von Mises stress"
    draw_response(axes, *point.psds[point.main_block], name, _of_main_block(point))


def _history(axes: Any, point: Explanation) -> None:
    """Draw the history. Each block takes the same width, however many samples it has."""
    many, size = len(point.histories) > 1, max(abs(history).max() for history in point.histories)
    shown = np.flatnonzero(np.max([abs(history).max(axis=0) for history in point.histories], axis=0) >= 1e-3 * size)
    for block, history in enumerate(point.histories):
        steps = block + np.linspace(0.55, 1.45, len(history)) if many else np.arange(1, len(history) + 1)
        for c in shown[np.argsort(-np.ptp(np.vstack(point.histories), axis=0)[shown])]:
            style = {"marker": "." if len(history) < 40 else "", "linewidth": 1.2 if len(history) < 200 else 0.5}
            axes.plot(steps, history[:, c], color=f"C{c}", label=None if block else COMPONENTS[c], **style)
    axes.xaxis.get_major_locator().set_params(integer=True)
    is_corrected = point.true_histories and not point.problem.methods[0].takes_strain
    axes.set(
        title="Elastic stress history" if is_corrected else "Stress history",
        xlabel="block" if many else "sample",
        ylabel="stress",
    )
    axes.margins(y=0.18)
    axes.legend(fontsize=7, ncols=6, loc="upper center", handlelength=1, columnspacing=0.8, handletextpad=0.3)


def _flat(normals: Floats) -> Floats:
    """Lambert's projection, which keeps areas."""
    normals = normals * np.where(normals[..., 2:] < 0, -1, 1)
    return np.asarray(normals[..., :2] / np.sqrt(1 + normals[..., 2:]))


def _planes(axes: Any, point: Explanation) -> None:
    values, (x, y) = np.nan_to_num(point.on_planes, posinf=1e3), _flat(point.normals).T
    filled = axes.tricontourf(x, y, values, 14, cmap="viridis")
    bar = axes.figure.colorbar(filled, ax=axes, shrink=0.8)
    shown = "Damage" if point.true_histories else "NESF"
    bar.ax.set_title(shown if point.has_plane else "τa", fontsize=8)
    bar.ax.tick_params(labelsize=8)
    if point.has_plane and values.min() < 1 < values.max():
        bar.add_lines(axes.tricontour(x, y, values, [1], colors=CRITICAL))
    axes.plot(*_flat(point.normal), "*", color="white", markeredgecolor="black", markersize=13, clip_on=False)
    for name, place in {"x": (1.09, 0), "y": (0, 1.09), "z": (0, 0)}.items():
        axes.text(
            *place, name, ha="center", va="center", fontsize=9, bbox={"facecolor": "white", "pad": 1, "linewidth": 0}
        )
    normal = ", ".join(f"{round(c, 2) + 0.0:.2f}" for c in point.normal)
    title = f"{shown} on each plane, by its normal" if point.has_plane else "Shear amplitude on each plane"
    axes.set(title=title, aspect="equal", xticks=[], yticks=[], frame_on=False, xlim=(-1.05, 1.15), ylim=(-1.05, 1.18))
    axes.set_xlabel(f"★ {'critical plane' if point.has_plane else 'greatest'}: ({normal})")


def _path(axes: Any, point: Explanation) -> None:
    path, (x, y, radius) = np.vstack([point.shear_path, point.shear_path[:1]]), point.circle
    axes.plot(*path.T, marker="." if len(path) < 40 else "", linewidth=1.2 if len(path) < 200 else 0.3)
    axes.add_patch(Circle((x, y), radius, fill=False, color="C1"))
    axes.plot(x, y, "+", color="C1")
    reach = 1.12 * max(radius, 0.02 * abs(point.histories[point.main_block]).max()) or 1
    of = f" of block {point.main_block + 1}" if len(point.histories) > 1 else ""
    axes.set(title=f"Shear path{of} at ★: τa = {radius:.4g}", xlabel="shear", ylabel="shear across", aspect="equal")
    axes.locator_params(nbins=5)
    axes.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach))


def _shares(axes: Any, point: Explanation) -> None:
    shares = 100 * point.values.get("block_share", np.ones(1))
    if "life" not in point.values or len(point.histories) > len(shares):
        _absent(axes, "Share of the damage")
        return
    if len(shares) == 1:
        _absent(axes, "Share of the damage", "There is one block, which does it all.")
        return
    names = [name.replace("$", r"\$")[:16] for name in point.block_names]
    if point.values.get("transition_share"):
        change = point.values["transition_share"]
        shares, names = np.append((1 - change) * shares, 100 * change), [*names, "change"]
    bars = axes.bar(np.arange(len(shares)) + 1, shares, 0.6, color=[f"C{k % 10}" for k in range(len(shares))])
    if len(shares) <= 12:
        axes.bar_label(bars, fmt="%.0f", fontsize=8)
        axes.set_xticks(np.arange(len(shares)) + 1, names)
        if len(names) * max(map(len, names)) > 36:
            axes.set_xticklabels(names, rotation=40, ha="right", rotation_mode="anchor")
    axes.set(title="Share of the damage", xlabel="block", ylabel="%", ylim=(0, 110), xlim=(0, len(shares) + 1))


def _spectrum(axes: Any, point: Explanation) -> None:
    most = 10.0
    for block, cycles in enumerate([*point.spectra, point.transition]):
        name = point.block_label(block) if block < len(point.spectra) else "change of block"
        if len(cycles := cycles[(cycles > 0).all(axis=1)]):
            amplitudes, counts = cycles[np.argsort(-cycles[:, 0])].T
            totals, most = np.append(min(1, counts[0] / 2), counts.cumsum()), max(most, counts.sum())
            steps = np.append(totals, totals[-1]), [amplitudes[0], *amplitudes, 0]
            axes.step(*steps, where="pre", color=f"C{block % 10}", label=name)
    axes.set(
        title="Spectrum of the cycles",
        xlabel="cycles of at least that amplitude",
        ylabel=f"amplitude of {point.counted}",
    )
    axes.set(xscale="log", xlim=(0.5, 10 ** math.ceil(math.log10(most) + 0.2)), ylim=(0, None))
    if 1 < len(axes.lines) <= 8:
        axes.legend(fontsize=7)


def _diagram(axes: Any, point: Explanation) -> None:
    if "life" not in point.values:
        _absent(axes, "NESF against n")
        return
    diagram_of(point.problem.methods[0], point.problem.nesf_after, None, "").draw(axes)
    axes.set_title("NESF against n")
    axes.legend(fontsize=7)


def _absent(axes: Any, title: str, why: str = "This analysis gives no life.") -> None:
    axes.text(0.5, 0.5, why, ha="center", color="#555555", transform=axes.transAxes)
    axes.set(title=title, xticks=[], yticks=[])
