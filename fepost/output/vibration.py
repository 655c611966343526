"""Modes, blocks of vibration, and the stress under a PSD, in words and tables."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fepost.analysis.findings import Findings
from fepost.loading.block import Block, is_file
from fepost.loading.frames import frame_ranges
from fepost.loading.vibration.excitation import Excitation
from fepost.loading.vibration.keys import FORCE, FULL, Drive, drives_of
from fepost.mesh.results import Results
from fepost.output.rounding import printed
from fepost.output.text_table import text_table

_NOTABLE, _MOST_MODES = 0.01, 3


def dynamic_tables(results: Results) -> dict[str, Any]:
    """List the modes and the frequency responses of a file, if it has any."""
    found: dict[str, Any] = {}
    if modes := results.modes:
        masses, total = modes.effective_mass, modes.total_mass
        found["modes"] = [
            {"mode": row + 1, "step": int(modes.steps[row]), "frequency": float(frequency)}
            | {"participation": None if modes.participation is None else _known(modes.participation[row])}
            | {"effective_mass": None if masses is None else _known(masses[row])}
            for row, frequency in enumerate(modes.frequencies)
        ]
        found["total_mass"] = None if total is None else _known(total)
    if results.responses:
        found["responses"] = [
            {"response": number, "step": own.step, "lines": len(own.frequencies)}
            | {"lowest": float(own.frequencies[0]), "highest": float(own.frequencies[-1])}
            for number, own in enumerate(results.responses, 1)
        ]
    return found


def _known(values: Any) -> list[float | None]:
    return [own if np.isfinite(own) else None for own in values.tolist()]


def dynamic_texts(data: Mapping[str, Any]) -> list[str]:
    """Give the tables of `fepost info`. An effective mass is a share of the model's, where that is known."""
    texts, total = [], data.get("total_mass")

    def masses(values: Any) -> dict[str, str]:
        cells = {}
        for k, heading in enumerate(("effective mass x", "y", "z")):
            if not values or values[k] is None:
                cells[heading] = "-"
            elif total and total[k]:
                cells[heading] = f"{values[k] / total[k]:.1%}"
            else:
                cells[heading] = f"{values[k]:.4g}"
        return cells

    if modes := data.get("modes"):
        rows = [
            {"mode": str(own["mode"]), "step": str(own["step"]), "Hz": f"{own['frequency']:.5g}"}
            | masses(own["effective_mass"])
            for own in modes
        ]
        if modes[0]["effective_mass"] and modes[0]["step"] == modes[-1]["step"]:
            sums = np.sum([np.array(own["effective_mass"], float) for own in modes], axis=0)
            rows.append({"mode": "all", "step": "", "Hz": ""} | masses(_known(sums)))
        texts.append(text_table(rows))
    for own in data.get("responses", ()):
        span = f"{own['lines']} lines from {own['lowest']:g} to {own['highest']:g} Hz"
        texts.append(f"Response {own['response']}: step {own['step']}, {span}")
    return texts


def vibration_text(block: Block, excitation: Excitation) -> str:
    """Say what shakes the part, and through what."""
    given = next(own for own in (block.psd, block.sine, block.loads) if own is not None)
    name, profile, transfer = (
        Path(str(given)).name if is_file(given) else "a table",
        excitation.profile,
        excitation.transfer,
    )
    if profile is None:
        text = f"a transient from {name}"
    elif excitation.is_random:
        sizes = ", ".join(
            f"{size:.4g} {own} RMS" for own, size in zip(channel_names(excitation), excitation.input_rms, strict=True)
        )
        together = "" if len(profile.names) == 1 else ", independent" if profile.coherences is None else ", correlated"
        together = ", fully correlated" if block.correlation == FULL else together
        text = f"the PSD of {name} from {profile.band[0]:g} to {profile.band[1]:g} Hz, {sizes}{together}"
    elif block.sweep:
        text = f"a {block.sweep} sweep by {name} from {profile.frequencies[0]:g} to {profile.frequencies[-1]:g} Hz"
    else:
        amplitudes = " and ".join(f"{own:g}" for own in profile.values[0])
        text = f"a dwell at {profile.frequencies[0]:g} Hz, of amplitude {amplitudes}"
    if drives := drives_of(block):
        text += f" ({', '.join(map(_drive_text, drives))})"
    text += f" times {block.scale:g}" if block.scale != 1 else ""
    if len(transfer.numbers):
        text += f" on mode{'s' if len(transfer.numbers) > 1 else ''} {frame_ranges(transfer.numbers.tolist())}"
    if transfer.forcing.any():
        low, high = (f"{100 * own:.3g}" for own in (transfer.damping.min(), transfer.damping.max()))
        text += f" with {low if low == high else f'{low} to {high}'}% damping"
    return text + (f", for {excitation.duration:g} s" if profile else "")


def channel_names(excitation: Excitation) -> list[str]:
    assert excitation.profile
    return [f"column {name}" if name.isdigit() else name for name in excitation.profile.names]


def _drive_text(drive: Drive) -> str:
    value = drive.value if isinstance(drive.value, int) else f"[{', '.join(f'{own:g}' for own in drive.value[:6])}]"
    place = f" at {drive.node}" if drive.kind == FORCE else ""
    return f"{drive.column} x {drive.kind} {value}{place}" + (f" x {drive.scale:g}" if drive.scale != 1 else "")


def random_rows(findings: Findings, name: str, most_spots: int | None = None) -> list[dict[str, str]]:
    """Give a row for each hot spot: its stress under the PSD, and what a simulation finds beside the estimator."""
    result = findings.outcomes[name]
    own, rows = result.evaluation, []
    for node in result.hot_spots[:most_spots]:
        row = {"hot spot": findings.mesh.node_name(node)}
        if own.block_share is not None and len(findings.programme) > 1:
            random = [k for k, stage in enumerate(findings.programme) if stage.is_random]
            if random and own.rms_stress is not None:
                row["in block"] = "-"
            if "in block" in row and own.block_share[node, random].any():
                row["in block"] = findings.block_names[max(random, key=own.block_share[node].__getitem__)]
        if own.rms_stress is not None and own.crossing_rate is not None and own.irregularity is not None:
            row |= {"RMS stress": f"{own.rms_stress[node]:.4g}", "crossings/s": f"{own.crossing_rate[node]:.4g}"}
            row["irregularity"] = f"{own.irregularity[node]:.3f}"
        if own.mode_share is not None:
            shares = own.mode_share[node]
            main = [mode for mode in np.argsort(-shares)[:_MOST_MODES] if shares[mode] >= _NOTABLE]
            row["modes"] = ", ".join(f"{mode + 1}: {shares[mode]:.0%}" for mode in main)
        if own.simulation_scatter is not None and own.damage is not None:
            scatter = "" if np.isnan(spread := own.simulation_scatter[node]) else f" ± {spread:.0%}"
            row["damage"] = printed("damage", own.damage[node])
            if own.simulated_damage is None:
                row["damage"] += scatter
            else:
                simulated = own.simulated_damage[node]
                row["simulated"] = "-" if np.isnan(simulated) else printed("damage", simulated) + scatter
        rows.append(row)
    if len(findings.programme) > 1:
        rows = [{"damage of all" if key == "damage" else key: cell for key, cell in row.items()} for row in rows]
    return rows if len(rows[0]) > 1 else []
