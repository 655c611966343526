"""A job written back as TOML, so that a result can be repeated."""

import os
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from fepost.averaging.settings import averaging_table
from fepost.files.paths import as_path
from fepost.job.job import Job
from fepost.job.life_unit import LifeUnit
from fepost.job.reading import ANALYSIS_KEYS, BLOCK_KEYS
from fepost.job.variation import variation_table
from fepost.loading.block import Block, is_file, with_files
from fepost.loading.frames import frame_numbers, frame_ranges
from fepost.readers.registry import source_files
from fepost.readers.request import OPTIONS
from fepost.version import FORMAT_VERSION


def job_table(job: Job, folder: Path | None = None) -> dict[str, Any]:
    """Give the job as the tables of a job file. Its paths are absolute, or else start from the folder."""
    written = partial(path_text, folder=folder)
    report = job.report and written(Path(job.report))
    table = {
        "format_version": FORMAT_VERSION,
        "results": [written(path) for path in source_files(job.results)],
        "output": job.output and written(Path(job.output)),
        "report": {"file": report, **job.cover} if job.cover else report,
        "events": job.events and written(Path(job.events)),
        "weld_table": job.weld_table and written(Path(job.weld_table)),
        "life_unit": job.life_unit._asdict() if isinstance(job.life_unit, LifeUnit) else None,
        "camera": job.camera,
        "stress_scale": job.stress_scale,
        **{key: getattr(job, key) for key in OPTIONS},
        "mesh": job.mesh and written(Path(job.mesh)),
        "material": job.material and asdict(job.material),
        "check": job.check and asdict(job.check),
        "region": [asdict(region) for region in job.regions] or None,
        "temperature": written(as_path("temperature", job.temperature))
        if is_file(job.temperature)
        else job.temperature,
        "temperature_offset": job.temperature_offset,
        "variation": [
            variation_table(own) | {"table": own.table and written(Path(own.table))} for own in job.variations
        ]
        or None,
        "block": [_block_table(block, written) for block in job.blocks],
        "analysis": [
            {key: getattr(analysis, key) for key in ANALYSIS_KEYS}
            | {"averaging": analysis.averaging and averaging_table(analysis.averaging), "sets": analysis.sets or None}
            | {"exclude": [exclusion.table() for exclusion in analysis.exclude] or None}
            | {"weakest_link": analysis.weakest_link and asdict(analysis.weakest_link)}
            | dict(analysis.options)
            for analysis in job.analyses
        ]
        or None,
        "weld": [asdict(weld) for weld in job.welds] or None,
    }
    return dict(_plain(table))


def job_text(job: Job, folder: Path | None = None) -> str:
    """Give a job file that repeats the job: in that folder, or else in any."""
    return tomli_w.dumps(job_table(job, folder))


def _block_table(block: Block, written: Callable[[Path], str]) -> dict[str, Any]:
    block = with_files(block, written)
    return {key: getattr(block, key) for key in BLOCK_KEYS} | {
        "frames": block.frames and frame_ranges(frame_numbers(block.frames)),
        "modes": block.modes and frame_ranges(frame_numbers(block.modes)),
        "scale": None if block.scale == 1 else block.scale,
    }


def path_text(path: Path, folder: Path | None = None) -> str:
    """Write a path as it is seen from a folder, or else in full."""
    path = path.absolute()
    if folder is not None and path.drive == folder.absolute().drive:
        path = Path(os.path.relpath(path, folder))
    # A file name that is not valid UTF-8 cannot be stored as text.
    return path.as_posix().encode(errors="replace").decode()


def _plain(value: Any) -> Any:
    """Strip a value of NumPy's types and of None, which TOML lacks."""
    if hasattr(value, "keys") and np.ndim(value) != 1:
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value
