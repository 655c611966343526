"""A material's curves, with the cycles of each hot spot drawn on them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from fepost.analysis.cycles import SpotCycles
from fepost.arrays import Floats
from fepost.material.material import Material, sn_curve, strength_at
from fepost.material.strain_life import at_life, cyclic_curve

_MOST_STEPS = 400


def curves_figure(spots: Sequence[SpotCycles], names: Sequence[str], stress_unit: str) -> Figure | None:
    """Draw the curves of the first spot's material. A material without a curve gives no figure."""
    material, is_strain = spots[0].material, "strain" in spots[0].counted
    if not is_strain and sn_curve(material) is None:
        return None
    figure = Figure(figsize=(9, 3.7), dpi=150, layout="constrained")
    panels = figure.subplots(1, 1 + is_strain, squeeze=False, width_ratios=[2, 1][: 1 + is_strain])[0]
    axes, steps = panels[0], [_steps(spot) for spot in spots]
    lives = np.geomspace(10 if is_strain else 1e3, max(1e8, *(10 * own[0].max(initial=1) for own in steps)), 200)
    curves = _curves(material, lives, is_strain)
    for (name, amplitudes), style in zip(curves.items(), ("-", "--"), strict=False):
        axes.plot(lives, amplitudes, style, color="black", label=name)
    lowest = min(own.min() for own in curves.values())
    for number, (name, (totals, amplitudes)) in enumerate(zip(names, steps, strict=True)):
        if len(totals):
            x, y = [min(1, totals[0] / 2), *totals, totals[-1]], [amplitudes[0], *amplitudes, 1e-30]
            axes.step(x, y, where="pre", linewidth=1.2, label=f"{number + 1}: {name}".replace("$", r"\$"))
            lowest = min(lowest, amplitudes[0])
    highest = max(own.max(initial=0) for own in [*curves.values(), *(own[1] for own in steps)])
    axes.set(xscale="log", yscale="log", xlim=(0.5, lives[-1]), ylim=(lowest / 4, 1.3 * highest))
    axes.set_xlabel("cycles to failure; for a hot spot, cycles of at least that amplitude")
    axes.set_ylabel("strain amplitude" if is_strain else f"stress amplitude{stress_unit}", parse_math=False)
    if not is_strain:
        axes.yaxis.set_major_formatter(LogFormatter())
        axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.5)))
    axes.grid(which="major", linewidth=0.3)
    figure.legend(fontsize=8, loc="outside right upper")
    if is_strain:
        _cyclic(panels[1], material, stress_unit)
    return figure


def _curves(material: Material, lives: Floats, is_strain: bool) -> dict[str, Floats]:
    if is_strain:
        test = at_life(material, np.log(lives))
        return {"tension": np.asarray(test.strain_amplitude), "torsion": np.asarray(test.shear_strain_amplitude)}
    strength = strength_at(material, np.log(lives))
    found = {"tension": np.asarray(strength.tension), "torsion": np.asarray(strength.torsion)}
    return {name: own for name, own in found.items() if np.isfinite(own).all()}


def _steps(spot: SpotCycles) -> tuple[Floats, Floats]:
    """Give how many cycles reach each amplitude, from the greatest down."""
    cycles = np.vstack([*spot.blocks, spot.transition])
    cycles = cycles[(cycles[:, :2] > 0).all(axis=1)]
    cycles = cycles[np.argsort(-cycles[:, 0])]
    kept = np.unique(np.geomspace(1, max(len(cycles), 1), _MOST_STEPS).round().astype(int))[: len(cycles)] - 1
    return cycles[:, 1].cumsum()[kept], cycles[kept, 0]


def _cyclic(axes: Any, material: Material, stress_unit: str) -> None:
    curve = cyclic_curve(material)
    stresses = np.linspace(1e-6, 1, 200) * curve.stress_at_plastic_strain(0.02)
    axes.plot(100 * curve.strain(stresses), stresses, color="black")
    axes.set(title="Cyclic curve", xlabel="strain amplitude (%)", xlim=(0, None), ylim=(0, None))
    axes.set_ylabel(f"stress amplitude{stress_unit}", parse_math=False)
    axes.grid(linewidth=0.3)
