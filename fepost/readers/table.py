"""Read result files of any known format, told by their content."""

import glob
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fepost.errors import InputError, warn
from fepost.files import PathLike, as_path
from fepost.mesh.results import Results
from fepost.readers.frd.reader import is_frd, read_frd
from fepost.readers.reading import Reading
from fepost.readers.source import Content, map_file


class Format(NamedTuple):
    name: str
    recognises: Callable[[bytes], bool]
    read: Callable[[Path, Content], Reading]


FORMATS = [Format("CalculiX .frd", is_frd, read_frd)]


def read(results: PathLike | Sequence[PathLike]) -> Results:
    """Read the mesh and the stresses of a result file, which may be gzipped.

    Several files on one mesh, as a list or a pattern, give their frames one after the other.

        results = fepost.read("shaft.frd")      # .points, .node_ids, .frames, .stress
    """
    found = read_files(result_files(results))
    warn(found.warnings)
    return found


def result_files(results: PathLike | Sequence[PathLike]) -> tuple[Path, ...]:
    """The files that a name, a pattern or a list of them stands for. A pattern's are in natural order: 2 before 10."""
    names = results if isinstance(results, list | tuple) else [results]
    if not names:
        raise InputError("results is empty. Name at least one result file.")
    files: list[Path] = []
    for path in (as_path("results", name) for name in names):
        if re.search(r"[*?]", str(path)) and not path.exists():
            # Brackets are common in folder names, so only * and ? are wildcards.
            matches = glob.glob(str(path).replace("[", "[[]"))  # noqa: PTH207
            if not matches:
                raise InputError(f"no file matches {path}. Check the pattern and its folder.")
            files.extend(map(Path, sorted(matches, key=_natural)))
        else:
            files.append(path)
    return tuple(files)


def read_files(paths: Sequence[Path], last_needed: int | None = None) -> Results:
    """Join the files' frames. A file that breaks off is refused, unless frame `last_needed` comes before the break."""
    parts: list[Results] = []
    for path in paths:
        results, fault = _read_file(path)
        if parts and not results.mesh.same_as(parts[0].mesh):
            raise InputError(f"{path} has another mesh than {paths[0]}. The frames of one history must share a mesh.")
        parts.append(results)
        if fault:
            whole, last = sum(len(part.frames) for part in parts), results.frames[-1]
            fault += (
                f" The last whole frame is {whole} (step {last.step}, increment {last.increment}, time {last.time:g})"
            )
            if last_needed is None or last_needed > whole:
                raise InputError(
                    f"{fault}. Solve or copy it again, or take only whole frames: "
                    f"fepost run --frames {f'1-{whole}' if whole > 1 else 1}, or frames in a job's [[block]]."
                )
            note = f"{fault}; if the solver gave up, that one may not have converged."
            parts[-1] = replace(results, warnings=(*results.warnings, note))
            break
    if len(parts) == 1:
        return parts[0]
    return Results(
        parts[0].mesh,
        tuple(frame for part in parts for frame in part.frames),
        np.concatenate([part.stress for part in parts], axis=1),
        tuple(warning for part in parts for warning in part.warnings),
    )


def _read_file(path: Path) -> Reading:
    content = map_file(path)
    start = content[:4096]
    if not start.strip():
        raise InputError(f"{path} is empty. Check that the solver ran, and that this is the file it wrote.")
    for known in FORMATS:
        if known.recognises(start):
            return known.read(path, content)
    if re.search(rb"^\*(node|heading|include)", start, re.IGNORECASE | re.MULTILINE):
        raise InputError(f"{path} is an input deck, not a result. Solve it (ccx {path.stem}) and name the .frd file.")
    names = ", ".join(known.name for known in FORMATS)
    raise InputError(f"{path} is not a result file of a kind that fepost reads. Name one of these: {names}.")


def _natural(name: str) -> list[tuple[str, int]]:
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*)", name)]
