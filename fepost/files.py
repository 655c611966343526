"""Reading and writing users' files, with the system's failures turned into InputError."""

import codecs
import glob
import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from fepost.errors import InputError
from fepost.inputs import note_input

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise InputError(f"{name} must be a file name, not {value!r}.")
    if any(ord(character) < 32 for character in str(value)):
        raise InputError(
            f"{name} = {str(value)!r} holds a control character, as a backslash in double quotes can make. "
            "Write the path with / or in single quotes."
        )
    return Path(os.path.expanduser(value))  # noqa: PTH111 (Path.expanduser raises for an unknown user)


def matching_files(path: Path) -> list[Path]:
    """The file, or those that a pattern stands for, in natural order: 2 before 10."""
    if not re.search(r"[*?]", str(path)) or path.exists():
        return [path]
    # Brackets are common in folder names, so only * and ? are wildcards.
    matches = glob.glob(str(path).replace("[", "[[]"), recursive=True)  # noqa: PTH207
    if not matches:
        raise InputError(f"no file matches {path}. Check the pattern and its folder.")
    return [Path(name) for name in sorted(matches, key=_natural)]


def _natural(name: str) -> list[tuple[str, int]]:
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d*)", name)]


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be made: {error.strerror}. Name another.") from None


def plugins_folder() -> Path:
    """Inside the installed package, or beside it in a clone."""
    package = Path(__file__).parent
    return next((folder for folder in (package / "plugins",) if folder.is_dir()), package.parent / "plugins")


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        with path.open("rb") as file:
            note_input(path)
            yield file
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}. Check the file and its disk.") from None


def read_text(path: Path) -> str:
    with reading(path) as file:
        return decoded(file.read(), path)


def decoded(content: bytes, path: Path) -> str:
    """Text as editors save it: UTF-8 or UTF-16 with or without a mark, or Windows-1252; any line ends."""
    encodings = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not encodings and b"\0" in content[:2]:
        encodings = ["utf-16-be" if content[0] == 0 else "utf-16-le"]
    for encoding in encodings or ["utf-8-sig", "cp1252"]:
        with suppress(UnicodeDecodeError):
            text = content.decode(encoding)
            return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    raise InputError(f"{path} is not text in an encoding that fepost knows. Save it as UTF-8.")


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse an output that cannot be written, or that would replace an input, before any work is spent on it."""
    with _writing(path) as (target, temporary):
        if target.exists():
            if any(source.exists() and target.samefile(source) for source in inputs):
                raise InputError(f"{path} is one of the inputs. Choose another name for the output.")
            if not target.is_file():
                raise InputError(f"{path} cannot be written: it is a folder or a device. Choose another name.")
            if not os.access(target, os.W_OK):
                raise InputError(f"{path} is write-protected. Lift the protection or choose another name.")
        temporary.touch(exist_ok=False)


def write_whole(path: Path, content: bytes) -> None:
    """The file appears complete or not at all, and an earlier one stays until then."""
    with _writing(path) as (target, temporary):
        with temporary.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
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
