"""A commented job that suits what a result file holds. Each guess in it is marked CHECK."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fepost.criteria.lookup import default_criterion
from fepost.job.reading import load_material
from fepost.job.writing import path_text
from fepost.mesh.results import PLASTIC_STRAIN, STRAIN, TEMPERATURE, Results
from fepost.output.contents import contents

SCHEMA_FILE = "fepost.schema.json"
_MOST_LISTED, _PERHAPS_PSI = 12, 3000
_SURELY_PA = 1e5
"""No part bears such a stress in MPa."""


def first_job(
    results: Results, files: Sequence[Path], reading: Mapping[str, Any], material: Path | None, path: Path
) -> str:
    held, folder = contents(results), path.parent
    greatest = max((frame["von_mises_max"] or 0 for frame in held["frames"]), default=0)
    size = float(np.ptp(held["bounds"], axis=0).max()) if held["bounds"] else 0.0
    is_si = greatest > _SURELY_PA if greatest else 0 < size < 5
    has_yielded = PLASTIC_STRAIN in results.fields and bool(np.nanmax(results.fields[PLASTIC_STRAIN]) > 0)
    names = [path_text(file, folder) for file in files]
    lines = [f"#:schema ./{SCHEMA_FILE}", f"# Run it with: fepost run {_plain(path.name)}", ""]
    lines.append(f"results = {_toml(names if len(names) > 1 else names[0])}")
    for key, value in reading.items():
        if value:
            lines.append(f"{key} = {_toml(path_text(Path(value), folder) if key == 'mesh' else value)}")
    lines.append(f"output = {_toml(path.stem + ('_fatigue.vtu' if held['bounds'] else '_fatigue.csv'))}")
    lines += _units(greatest, size, is_si)
    if sets := list(dict.fromkeys([*held["element_sets"], *held["node_sets"]])):
        lines += ["", f"# Its sets: {_listed(sets)}", f"# sets = [{_toml(sets[0])}]      # evaluate only these"]
        lines.append('# exclude = ["..."]   # leave out the sets of supports, whose stress is not real')
    lines += ["", f"material = {_toml(path_text(material, folder))}"] if material else _placeholder()
    lines += (
        _blocks(held, has_yielded, is_si)
        + _analysis(results, has_yielded, default_criterion(load_material(material) if material else None))
        + _welds(held, is_si)
    )
    lines += ["", "# [check]                  # the limits that `fepost check` holds the part to"]
    lines += ["# max_damage = 1" if has_yielded else "# min_safety_factor = 1.2"]
    lines += ["", "[report]", f"file = {_toml(path.stem + '.html')}", '# title = ""', '# part_number = ""']
    lines += ['# author = ""', f'# units = {{ stress = "MPa", length = "{"m" if is_si else "mm"}" }}']
    return "\n".join(lines) + "\n"


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _plain(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _listed(names: Sequence[str]) -> str:
    return _plain(", ".join(names[:_MOST_LISTED])) + (", ..." if len(names) > _MOST_LISTED else "")


def _units(greatest: float, size: float, is_si: bool) -> list[str]:
    seen = [f"the greatest von Mises stress is {greatest:.4g}"] if greatest else []
    seen += [f"the model is {size:.4g} across"] if size else []
    lines = [
        "",
        f"# CHECK the units: {' and '.join(seen)}. They are taken for {'Pa and m' if is_si else 'MPa and mm'}.",
    ]
    if not is_si and greatest > _PERHAPS_PSI:
        lines.append("# That is high for MPa. For psi, the scale is 0.006895.")
    return [*lines, f"stress_scale = {'1e-6' if is_si else '1'}   # multiplies the stresses, to the material's unit"]


def _placeholder() -> list[str]:
    return [
        "",
        "[material]",
        "# CHECK: this is a placeholder, and every result says so. Put your own values in its place, such as",
        "# fatigue_limit, torsion_limit, knee_cycles and slope. The limits are amplitudes.",
        'name = "PLACEHOLDER"',
        'estimate = "steel"',
        "ultimate_strength = 600",
    ]


def _blocks(held: dict[str, Any], has_yielded: bool, is_si: bool) -> list[str]:
    frames, lines = held["frames"], [""]
    if "modes" in held or "responses" in held:
        return lines + _shaker(held, is_si)
    for frame in frames[:_MOST_LISTED]:
        greatest = "no stress" if frame["von_mises_max"] is None else f"von Mises up to {frame['von_mises_max']:.4g}"
        lines.append(f"# frame {frame['frame']}: step {frame['step']}, time {frame['time']:g}, {greatest}")
    lines += [f"# ... and so on, to frame {len(frames)}"] if len(frames) > _MOST_LISTED else []
    lines.append("[[block]]")
    if len(frames) > 1:
        which = "keep only those of the last, settled cycle" if has_yielded else "they are taken as one cycle"
        lines.append(f'frames = "1-{len(frames)}"   # CHECK: {which}')
        lines += [] if has_yielded else ["# with_zero = true   # if the load also goes back to nothing"]
    elif has_yielded:
        lines += ["frames = [1]   # CHECK: one frame of a plastic run is no cycle. Solve the whole cycle.", "ratio = 0"]
    else:
        lines += ["frames = [1]", "ratio = -1   # CHECK: -1 is fully reversed, and 0 is from nothing to this load"]
    lines.append(f"repeats = {'1000' if has_yielded else '1e6'}   # CHECK")
    if not has_yielded:
        lines += ["# For a measured history on unit loads, write in place of frames and ratio:"]
        lines += ['# loads = "track.csv"', "# channels = { Fx = 1 }   # each column's frame"]
        lines += ["# static = 1   # a frame with a preload alone; add hold_static = true to the analysis"]
    return lines


def _shaker(held: dict[str, Any], is_si: bool) -> list[str]:
    if "modes" in held:
        hertz = [mode["frequency"] for mode in held["modes"]]
        low, high = max(0.5 * min(hertz), 1), max(hertz) / 1.5
        low, high = min(low, high / 2), max(high, 1.5 * min(hertz))
        lines = [f"# Its modes, in Hz: {_listed([f'{own:.4g}' for own in hertz])}", "[[block]]"]
        lines.append("damping = 0.02   # CHECK: a share of critical damping")
        if held["modes"][0]["participation"] is None:
            lines.append("# CHECK: the file has no participation factors. Copy them from the solver's listing:")
            lines.append("# participation = [[0.1, 0, 0], ...]   # for each mode, along x, y and z")
            axis = 2
        else:
            factors = np.nan_to_num(np.array([own["participation"][:3] for own in held["modes"]], float))
            axis = int(abs(factors[0]).argmax())
        channel = f"base = {[int(k == axis) for k in range(3)]}, scale = {9.81 if is_si else 9810}"
    else:
        low, high = held["responses"][0]["lowest"], held["responses"][0]["highest"]
        lines, channel = ["[[block]]"], "response = 1"
    digits = ".4g" if "modes" in held else ".17g"
    return [
        *lines,
        f"psd = {{ frequency = [{low:{digits}}, {high:{digits}}], load = [0.01, 0.01] }}   # CHECK: a placeholder",
        f"channels = {{ load = {{ {channel} }} }}   # CHECK: the direction, and g in the model's units",
        "duration = 3600   # CHECK: seconds",
        '# A profile may be a file: psd = "profile.csv". For a sweep, write sine in place of psd, and sweep = "log".',
        "# For three axes in turn, write three blocks.",
    ]


def _analysis(results: Results, has_yielded: bool, usual: str) -> list[str]:
    lines = ["", "[[analysis]]"]
    if has_yielded and STRAIN in results.fields:
        return [*lines, 'criterion = "brown-miller"   # the part has yielded, so its own strains are judged']
    if has_yielded:
        lines.append("# CHECK: the part has yielded, and stress-life does not hold. Have the solver write the strains")
        lines.append('# too, and use criterion = "brown-miller".')
    if TEMPERATURE in results.fields:
        lines.append("# CHECK: the results have temperatures. They count only if the material has at_temperature.")
    lines.append(f'criterion = "{usual}"   # `fepost criteria` lists the others')
    return [*lines, '# averaging = { kind = "ball", radius = 0.2 }   # for the size effect of a sharp notch']


def _welds(held: dict[str, Any], is_si: bool) -> list[str]:
    if "weld_lines" not in held:
        return []
    lines = [
        "",
        f"# CHECK: its plates meet along {len(held['weld_lines'])} lines. If those are welds, state their class:",
    ]
    lines.append("# For the welds alone, also remove the material and the [[analysis]].")
    return [*lines, "# [[weld]]", '# curve = "IIW-90"', *(["# mm_per_unit = 1000"] if is_si else [])]
