"""Names of files, as users write them."""

import glob
import os
import re
from pathlib import Path

from fepost.errors import InputError

PathLike = str | os.PathLike[str]


def as_path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise InputError(f"{name} must be a file name, not {value!r}.")
    if any(ord(character) < 32 for character in str(value)):
        raise InputError(
            f"{name} = {str(value)!r} holds a control character, as a backslash in double quotes can make. "
            "Write the path with / or in single quotes."
        )
    return Path(os.path.expanduser(value))  # noqa: PTH111 (Path.expanduser raises for an unknown user)


def starting_from(folder: Path, path: Path) -> Path:
    """A path that a file in `folder` states. That file may have been written on Windows."""
    if os.sep == "\\" or os.path.lexists(folder / path):
        return folder / path
    if re.match(r"[A-Za-z]:[\\/]|\\\\", str(path)):
        raise InputError(f"{path} is a path of Windows, which this system is not. Start it from the job's folder.")
    return folder / str(path).replace("\\", "/")


def in_any_case(path: Path) -> Path | None:
    """The file beside it whose name differs at most in letter case, as Windows would find it."""
    try:
        alike = (other for other in path.parent.iterdir() if other.name.lower() == path.name.lower())
        return path if path.exists() else next(alike, None)
    except (OSError, ValueError):
        return None


def unpacked_name(path: Path) -> Path:
    """Give the path without a last .gz."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def listings_beside(results: Path) -> list[Path]:
    """Name the files that are read with an .frd file, if they are there."""
    return [results.with_name(unpacked_name(results).stem + end) for end in (".dat", ".dat.gz")]


def is_toml(path: Path) -> bool:
    return unpacked_name(path).suffix.lower() == ".toml"


def matching_files(path: Path) -> list[Path]:
    """The file, or those that a pattern stands for, in natural order: 2 before 10."""
    if not re.search(r"[*?]", str(path)) or os.path.lexists(path):
        return [path]
    # Brackets are common in folder names, so only * and ? are wildcards.
    matches = glob.glob(str(path).replace("[", "[[]"), recursive=True)  # noqa: PTH207
    if not matches:
        raise InputError(f"no file matches {path}. Check the pattern and its folder.")
    return [Path(name) for name in sorted(matches, key=_natural)]


def _natural(name: str) -> list[tuple[str, int]]:
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*)", name)]


def plugins_folder() -> Path:
    """Inside the installed package, or beside it in a clone."""
    package = Path(__file__).parents[1]
    return package / "plugins" if (package / "plugins").is_dir() else package.parent / "plugins"
