"""Formats in HDF5 that hold stresses by element. They are read in a child process, as grids are."""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from fepost.errors import InputError, damaged, located
from fepost.execution.child import FORKS
from fepost.readers.by_element import Item, assembled
from fepost.readers.grids.hdf import check_sizes, opened
from fepost.readers.grids.in_child import guarded
from fepost.readers.request import Reading, Request
from fepost.readers.source import Content

Items = Callable[[Any, Path, Request], Iterable[Item]]


def hdf_reader(items: Items) -> Callable[[Path, Content, Request], Reading]:
    def read(path: Path, content: Content, request: Request) -> Reading:
        if FORKS:
            import_module("h5py")  # once here, and not anew in each child
        _ = request.bulk  # a deck is read here, so that it is noted among the inputs
        with located(path):
            return Reading(assembled(lambda: guarded(_items, path, content, items, request), request.apart))

    return read


def _items(path: Path, content: Content, items: Items, request: Request) -> Iterator[Item]:
    with opened(content) as file:
        try:
            check_sizes(file)
            yield from items(file, path, request)
        except InputError:
            raise
        except (LookupError, ValueError, TypeError, AttributeError, StopIteration) as error:
            raise damaged(f"it is not as its format has it: {str(error)[:100]}") from None


def text_of(value: Any) -> str:
    """Read a name, which may be text, bytes or an array of those."""
    if isinstance(value, str):
        return value.strip()
    return str(
        (value if isinstance(value, bytes) else value.tobytes()).split(b"\0")[0].decode("utf-8", "replace").strip()
    )
