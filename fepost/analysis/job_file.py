"""Jobs and materials in their TOML form."""

from collections.abc import Callable
from dataclasses import asdict, fields
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import tomli_w

from fepost.analysis.job import Analysis, Job, Region
from fepost.analysis.limits import Check
from fepost.analysis.method import option_names
from fepost.analysis.toml_file import read_toml
from fepost.averaging.settings import averaging_table
from fepost.errors import InputError, check_keys, located
from fepost.files.paths import as_path, starting_from
from fepost.loading.block import Block, with_files
from fepost.loading.frames import frame_numbers, frame_ranges
from fepost.material.material import Material
from fepost.readers.request import OPTIONS
from fepost.readers.table import result_files
from fepost.version import FORMAT_VERSION

Section = TypeVar("Section")

_TOP_KEYS = ("results", "output", "report", "stress_scale", *OPTIONS)
_SCOPE_KEYS = ("sets", "surface_only")
_JOB_KEYS = (*_TOP_KEYS, *_SCOPE_KEYS, "material", "block", "analysis", "region", "check")
_BLOCK_KEYS = [field.name for field in fields(Block) if field.name != "stress"]
_ANALYSIS_KEYS = ("name", "criterion", "rule", "averaging", *_SCOPE_KEYS)
_MATERIAL_KEYS = [field.name for field in fields(Material)]
_MATERIAL_SOURCES = ("built_in", "estimate", "fit")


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
    return bool(keys) and keys <= {*_MATERIAL_KEYS, *_MATERIAL_SOURCES}


def load_job(path: Path, folder: Path | None = None, results: Path | None = None) -> Job:
    """Paths in the job start from `folder`, by default the file's own. `results` take the place of the job's."""
    table, home = read_toml(path), folder or path.parent
    table |= {"results": results.absolute()} if results else {}
    with located(path):
        if "growth" in table:
            raise InputError(f"this job has a [growth] section. Run: fepost grow {path}")
        if "results" not in table and set(table) & set(_MATERIAL_KEYS):
            raise InputError(f"this is a material file, not a job. Run: fepost run RESULTS --material {path}")
        check_keys(table, _JOB_KEYS)
        for key, example in (("results", 'results = "model.frd" at the top'), ("material", "a [material] section")):
            if key not in table:
                raise InputError(f"{key} is missing. Add {example}.")
        settings = {key: table[key] for key in _TOP_KEYS if key in table}
        names = table["results"] if isinstance(table["results"], list) else [table["results"]]
        settings["results"] = [starting_from(home, as_path("results", name)) for name in names]
        settings |= {
            key: starting_from(home, as_path(key, table[key])) for key in ("output", "report", "mesh") if key in table
        }
    with located(f"{path}, [material]"):
        material = material_of(table["material"], home)
    scope = {key: table[key] for key in _SCOPE_KEYS if key in table}
    table["analysis"] = table.get("analysis") or [{}]
    blocks = _sections(path, table, "block", lambda entry: _block(entry, home))
    analyses = _sections(path, table, "analysis", lambda entry: _analysis(scope | entry))
    regions = _sections(path, table, "region", lambda entry: _region(entry, home))
    checks = _sections(path, table, "check", _check)
    with located(path):
        if len(checks) > 1:
            raise InputError("a job has one [check]. Merge them.")
        return Job(
            check=next(iter(checks), None),
            material=material,
            blocks=blocks,
            analyses=analyses,
            regions=regions,
            **settings,
        )


def job_table(job: Job) -> dict[str, Any]:
    """The job as the tables of a job file, with absolute paths."""
    table = {
        "format_version": FORMAT_VERSION,
        "results": [_absolute(path) for path in result_files(job.results)],
        "output": job.output and _absolute(Path(job.output)),
        "report": job.report and _absolute(Path(job.report)),
        "stress_scale": job.stress_scale,
        **{key: getattr(job, key) for key in OPTIONS},
        "mesh": job.mesh and _absolute(Path(job.mesh)),
        "material": asdict(job.material),
        "check": job.check and asdict(job.check),
        "region": [asdict(region) for region in job.regions] or None,
        "block": [_block_table(block) for block in job.blocks],
        "analysis": [
            {key: getattr(analysis, key) for key in _ANALYSIS_KEYS}
            | {"averaging": analysis.averaging and averaging_table(analysis.averaging), "sets": analysis.sets or None}
            | dict(analysis.options)
            for analysis in job.analyses
        ],
    }
    return dict(_plain(table))


def job_text(job: Job) -> str:
    """A job file that repeats the job from any folder."""
    return tomli_w.dumps(job_table(job))


def _block_table(block: Block) -> dict[str, Any]:
    block = with_files(block, _absolute)
    return {key: getattr(block, key) for key in _BLOCK_KEYS} | {
        "frames": block.frames and frame_ranges(frame_numbers(block.frames)),
        "scale": None if block.scale == 1 else block.scale,
    }


def _absolute(path: Path) -> str:
    # A file name that is not valid UTF-8 cannot be stored as text.
    return path.absolute().as_posix().encode(errors="replace").decode()


def _plain(value: Any) -> Any:
    """Without NumPy's types and without None, which TOML lacks."""
    if hasattr(value, "keys") and np.ndim(value) != 1:
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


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
        if key in table:
            raise InputError(f"{key} belongs at the top of a job file, above the first [section].")
    check_keys(table, known)


def _material(table: dict[str, Any]) -> Material:
    _check_section(table, [*_MATERIAL_KEYS, *_MATERIAL_SOURCES])
    sources = [key for key in _MATERIAL_SOURCES if key in table]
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
    check_keys(given, ["amplitudes", "cycles", "run_outs"])
    return Material.fit(**given, **rest)


def material_of(material: object, folder: Path) -> Material:
    if isinstance(material, dict):
        return _material(material)
    return load_material(starting_from(folder, as_path("material", material)))


def _check(table: dict[str, Any]) -> Check:
    _check_section(table, [field.name for field in fields(Check)])
    return Check(**table)


def _region(table: dict[str, Any], folder: Path) -> Region:
    for key in set(table) & set(_MATERIAL_KEYS) - {"surface_factor"}:
        raise InputError(f"{key} belongs in the region's material: material = {{ {key} = ... }}.")
    _check_section(table, [field.name for field in fields(Region)])
    if "material" in table:
        table = table | {"material": material_of(table["material"], folder)}
    return Region(**table)


def _block(table: dict[str, Any], folder: Path) -> Block:
    for key in set(table) & {"criterion", "rule", "averaging"}:
        raise InputError(f"{key} belongs in an [[analysis]].")
    _check_section(table, _BLOCK_KEYS)
    return with_files(Block(**table), partial(starting_from, folder))


def _analysis(table: dict[str, Any]) -> Analysis:
    if "radius" in table:
        raise InputError(f'radius belongs in averaging = {{ kind = "ball", radius = {table["radius"]} }}.')
    for key in set(table) & {"weight", "symmetry", "axisymmetric", "critical_distance"}:
        raise InputError(f"{key} belongs inside averaging = {{ ... }}.")
    known = list(dict.fromkeys([*_ANALYSIS_KEYS, *option_names(table.get("criterion", "findley"))]))
    for key in set(table) & set(_BLOCK_KEYS) - set(known):
        raise InputError(f"{key} belongs in a [[block]].")
    _check_section(table, known)
    return Analysis(**table)
