"""Reading job and material files."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from fepost.criteria.lookup import default_criterion
from fepost.criteria.strain_criterion import NOTCH_OPTIONS
from fepost.errors import InputError, check_keys, located
from fepost.files.paths import as_path, starting_from
from fepost.job.check import Check
from fepost.job.cover import TEXTS
from fepost.job.job import OUTPUT_KEYS, SURFACE_KEYS, Analysis, Job, Region
from fepost.job.toml_file import read_toml
from fepost.job.variation import RESIDUAL, SETTINGS, Variation
from fepost.job.weld import Weld
from fepost.loading.block import Block, with_files
from fepost.material.material import Material
from fepost.material.tables import VARIABLE
from fepost.readers.request import OPTIONS
from fepost.solvers.method import option_names
from fepost.spectral.registry import ESTIMATOR_OPTIONS

Section = TypeVar("Section")

_TOP_KEYS = (
    *("results", "output", "report", "events", "camera", "stress_scale", "channels", "life_unit"),
    *("temperature", "temperature_offset", "weld_table", *OPTIONS),
)
_SCOPE_KEYS = ("sets", "surface_only", "exclude")
_SHARED_KEYS = (*_SCOPE_KEYS, "transitions", "hold_static")
"""At the top of a job, these hold for each analysis that does not state its own."""
_SHARED_BY_WELDS = ("transitions", "mm_per_unit", "mpa_per_unit")
_SECTIONS = ("material", "block", "analysis", "weld", "region", "variation", "check")
JOB_KEYS = tuple(dict.fromkeys([*_TOP_KEYS, *_SHARED_KEYS, *_SHARED_BY_WELDS, *_SECTIONS]))
WELD_KEYS = [field.name for field in fields(Weld)]
BLOCK_KEYS = [field.name for field in fields(Block) if field.name not in ("stress", "strain")]
ANALYSIS_KEYS = ("name", "criterion", "rule", "averaging", "weakest_link", *_SCOPE_KEYS)
_MATERIAL_KEYS = [field.name for field in fields(Material)]
MATERIAL_SOURCES = ("built_in", "estimate", "fit")


def load_material(path: Path) -> Material:
    table = read_toml(path)
    if list(table) == ["material"] and isinstance(table["material"], dict):  # the section, copied from a job
        table = table["material"]
    with located(path):
        return _material(table)


def is_material_file(path: Path) -> bool:
    """One that has nothing but a material's keys."""
    try:
        keys = set(read_toml(path))
    except InputError:
        return False
    return bool(keys) and keys <= {*_MATERIAL_KEYS, *MATERIAL_SOURCES, "strain_life"}


def load_job(path: Path, folder: Path | None = None, results: Path | None = None) -> Job:
    """Paths in the job start from `folder`, by default the file's own. `results` take the place of the job's."""
    table, home = read_toml(path), folder or path.parent
    table |= {"results": results.absolute()} if results else {}
    with located(path):
        if "growth" in table:
            raise InputError(f"this job has a [growth] section. Run: fepost grow {path}")
        if "results" not in table and set(table) & set(_MATERIAL_KEYS):
            raise InputError(f"this is a material file, not a job. Run: fepost run RESULTS --material {path}")
        check_keys(table, JOB_KEYS)
        _check_complete(table)
        cover = _take_cover(table)
        settings = {key: table[key] for key in _TOP_KEYS if key in table}
        names = table["results"] if isinstance(table["results"], list) else [table["results"]]
        settings["results"] = [starting_from(home, as_path("results", name)) for name in names]
        settings |= {
            key: starting_from(home, as_path(key, table[key])) for key in (*OUTPUT_KEYS, "mesh") if key in table
        }
        if isinstance(temperature := table.get("temperature"), str):
            settings["temperature"] = starting_from(home, as_path("temperature", temperature))
    with located(f"{path}, [material]"):
        material = material_of(table["material"], home) if "material" in table else None
    scope = {key: table[key] for key in _SHARED_KEYS if key in table}
    blocks = _sections(path, table, "block", lambda entry: _block(_with_channels(entry, table), home))
    analyses = []
    if material:
        table["analysis"] = table.get("analysis") or [{}]
        analyses = _sections(
            path,
            table,
            "analysis",
            lambda entry: _analysis({"criterion": default_criterion(material, entry)} | scope | entry),
        )
    of_welds = {key: table[key] for key in _SHARED_BY_WELDS if key in table}
    welds = _sections(path, table, "weld", lambda entry: _weld(of_welds | entry))
    regions = _sections(path, table, "region", lambda entry: _region(entry, home))
    variations = _sections(path, table, "variation", lambda entry: _variation(entry, home))
    checks = _sections(path, table, "check", _check)
    with located(path):
        if len(checks) > 1:
            raise InputError("a job has one [check]. Merge them.")
        return Job(
            cover=cover,
            check=next(iter(checks), None),
            material=material,
            blocks=blocks,
            analyses=analyses,
            welds=welds,
            regions=regions,
            variations=variations,
            **settings,
        )


def _take_cover(table: dict[str, Any]) -> dict[str, Any] | None:
    """Take a [report] out of a job, and leave its file in its place."""
    if not isinstance(table.get("report"), dict):
        return None
    cover: dict[str, Any] = table.pop("report")
    with located("[report]"):
        _check_section(cover, ["file", *TEXTS, "units"])
    if "file" in cover:
        table["report"] = cover.pop("file")
    return cover


def _check_complete(table: dict[str, Any]) -> None:
    if "results" not in table:
        raise InputError('results is missing. Add results = "model.frd" at the top.')
    has_welds = bool(table.get("weld"))
    if "material" not in table and not has_welds:
        raise InputError("material is missing. Add a [material] section.")
    for key in table:
        if "material" not in table and key in (*_SCOPE_KEYS, "hold_static", "analysis"):
            raise InputError(f"{key} is for the parent metal, and not for welds. Add a [material], or remove it.")
        if not has_welds and key in _SHARED_BY_WELDS and key not in _SHARED_KEYS:
            raise InputError(f"{key} is for welds, and there is no [[weld]]. For a material, use stress_scale.")


def _sections(path: Path, table: dict[str, Any], key: str, build: Callable[[dict[str, Any]], Section]) -> list[Section]:
    entries = table.get(key, [])
    entries = [entries] if isinstance(entries, dict) else entries
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f"{path}: {key} must be a section. Start it with the line [[{key}]].")
    sections = []
    for number, entry in enumerate(entries, 1):
        with located(f"{path}, [check]" if key == "check" else f"{path}, {key} {number}"):
            sections.append(build(entry))
    return sections


def _check_section(table: dict[str, Any], known: list[str]) -> None:
    for key in _TOP_KEYS:
        if key in table and key not in known:
            raise InputError(f"{key} belongs at the top of a job file, above the first [section].")
    check_keys(table, known)


def _material(table: dict[str, Any]) -> Material:
    _check_section(table, [*_MATERIAL_KEYS, *MATERIAL_SOURCES, *(["strain_life"] if "estimate" in table else [])])
    sources = [key for key in MATERIAL_SOURCES if key in table]
    if not sources:
        return Material(**table)
    if len(sources) > 1:
        raise InputError(f"{' and '.join(sources)} exclude each other. Keep one.")
    given, rest = table[sources[0]], {key: value for key, value in table.items() if key != sources[0]}
    if "built_in" in table:
        return Material.built_in(given, **rest)
    if "estimate" in table:
        if "ultimate_strength" not in table:
            raise InputError("estimate starts from ultimate_strength. Add it, in MPa.")
        return Material.estimate(kind=given, **rest)
    if not isinstance(given, dict) or not {"amplitudes", "cycles"} <= set(given):
        raise InputError("write fit = { amplitudes = [...], cycles = [...], run_outs = [...] }.")
    check_keys(given, ["amplitudes", "cycles", "run_outs", "strain_amplitudes"])
    return Material.fit(**given, **rest)


def material_of(material: object, folder: Path) -> Material:
    if isinstance(material, dict):
        return _material(material)
    return load_material(starting_from(folder, as_path("material", material)))


def _check(table: dict[str, Any]) -> Check:
    _check_section(table, [field.name for field in fields(Check)])
    return Check(**table)


def _region(table: dict[str, Any], folder: Path) -> Region:
    for key in set(table) & set(_MATERIAL_KEYS) - set(SURFACE_KEYS):
        raise InputError(f"{key} belongs in the region's material: material = {{ {key} = ... }}.")
    _check_section(table, [field.name for field in fields(Region)])
    if "material" in table:
        table = table | {"material": material_of(table["material"], folder)}
    return Region(**table)


def _weld(table: dict[str, Any]) -> Weld:
    for key in table:
        if key in ("averaging", "criterion", "rule", "mean_stress", "weakest_link", "hold_static", *_SCOPE_KEYS):
            raise InputError(f"{key} does not go with a weld, which has its code's stress and rules. Remove it.")
        if key in BLOCK_KEYS and key not in WELD_KEYS:
            raise InputError(f"{key} belongs in a [[block]].")
    _check_section(table, WELD_KEYS)
    return Weld(**table)


def _variation(table: dict[str, Any], folder: Path) -> Variation:
    _check_section(table, [*SETTINGS, *VARIABLE, RESIDUAL])
    if "table" in table:
        table = table | {"table": starting_from(folder, as_path("table", table["table"]))}
    return Variation(**table)


def _with_channels(block: dict[str, Any], job: dict[str, Any]) -> dict[str, Any]:
    """Give a block with damping the job's channels now, since it cannot be checked without them."""
    return {"channels": job["channels"]} | block if "damping" in block and "channels" in job else block


def _block(table: dict[str, Any], folder: Path) -> Block:
    for key in set(table) & {
        "criterion",
        "rule",
        "averaging",
        "transitions",
        "hold_static",
        *NOTCH_OPTIONS,
        *ESTIMATOR_OPTIONS,
    }:
        raise InputError(f"{key} belongs in an [[analysis]].")
    _check_section(table, BLOCK_KEYS)
    return with_files(Block(**table), partial(starting_from, folder))


def _analysis(table: dict[str, Any]) -> Analysis:
    if "radius" in table:
        raise InputError(f'radius belongs in averaging = {{ kind = "ball", radius = {table["radius"]} }}.')
    for key in set(table) & {"weight", "symmetry", "axisymmetric", "critical_distance"}:
        raise InputError(f"{key} belongs inside averaging = {{ ... }}.")
    known = list(dict.fromkeys([*ANALYSIS_KEYS, *option_names(table["criterion"])]))
    known += NOTCH_OPTIONS  # for a stress-life criterion, the analysis itself says whose they are
    for key in set(table) & set(BLOCK_KEYS) - set(known):
        raise InputError(f"{key} belongs in a [[block]].")
    _check_section(table, known)
    return Analysis(**table)
