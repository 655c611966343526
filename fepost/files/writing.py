"""Writing a file so that it appears whole or not at all."""

import os
import re
import secrets
import shutil
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fepost.errors import InputError

_ABANDONED = 24 * 3600
"""Seconds after which a temporary file can only be that of a run that was killed."""


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be made: {error.strerror}. Name another.") from None


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse an output that cannot be written, or that would replace an input, before any work is spent on it."""
    if os.name == "nt" and (found := re.search(r'[<>:"|?*]', path.name)):
        raise InputError(f"{path} cannot be written: Windows allows no {found[0]} in a name. Choose another.")
    with _writing(path) as (target, temporary):
        if target.exists():
            if any(source.exists() and target.samefile(source) for source in inputs):
                raise InputError(f"{path} is one of the inputs. Choose another name for the output.")
            if not target.is_file():
                raise InputError(f"{path} cannot be written: it is a folder or a device. Choose another name.")
            if not os.access(target, os.W_OK):
                raise InputError(f"{path} is write-protected. Lift the protection or choose another name.")
            target.open("r+b").close()  # on Windows, a spreadsheet locks the file that it shows
        temporary.touch(exist_ok=False)
    for left in target.parent.glob(f".fepost-{'[0-9a-f]' * 16}.tmp"):
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > _ABANDONED:
                left.unlink()


def write_whole(path: Path, content: bytes) -> None:
    """The file appears complete or not at all, and an earlier one stays until then."""
    with _writing(path) as (target, temporary):
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        _replace(temporary, target)


def _replace(temporary: Path, target: Path) -> None:
    """Windows refuses while either is open, as it is for a moment in a virus scanner or in another run."""
    for pause in (0.01, 0.1, 0.4, 1.5):
        with suppress(PermissionError):
            temporary.replace(target)
            return
        time.sleep(pause)
    temporary.replace(target)


@contextmanager
def _writing(path: Path) -> Iterator[tuple[Path, Path]]:
    """The real file behind any link, and a name beside it that is removed afterwards."""
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".fepost-{secrets.token_hex(8)}.tmp"
    try:
        yield target, temporary
    except FileNotFoundError:
        cause = "its folder takes no files" if path.parent.is_dir() else f"the folder {path.parent} does not exist"
        raise InputError(f"{path} cannot be written: {cause}. Create the folder or choose another.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. "
            "Choose a folder that you can write to and that has room, and close any program that holds the file."
        ) from None
    finally:
        with suppress(OSError):
            temporary.unlink()
