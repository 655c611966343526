"""HDF5 files, which several formats are stored in."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fepost.errors import InputError
from fepost.readers.grids.damage import MOST_SHRINKING, damaged
from fepost.readers.source import Content, ContentFile

SIGNATURE = b"\x89HDF\r\n\x1a\n"

_MARKS = {
    "VTKHDF": "VTKHDF",
    "VMAP": "VMAP",
    "INFOS_GENERALES": "MED",
    "ENS_MAA": "MED",
    "time_whole": "Exodus",
    "coordx": "Exodus",
}


@contextmanager
def opened(content: Content) -> Iterator[Any]:
    import h5py

    try:
        with h5py.File(ContentFile(content)) as file:
            yield file
    except (OSError, RuntimeError, OverflowError) as error:
        cause = re.sub(r"\s+", " ", str(error))[:160]
        raise InputError(f"the HDF5 file is cut short or damaged ({cause}). Write or copy it again.") from None


def check_sizes(item: Any) -> None:
    """Of a dataset, or of all in a group. HDF5 fills in whatever part of a stated shape was never stored."""
    import h5py

    def check(name: str, own: Any) -> None:
        if isinstance(own, h5py.Dataset) and own.nbytes > MOST_SHRINKING * item.file.id.get_filesize():
            raise damaged(f"its dataset {name!a} has the shape {own.shape}, which is more than the file holds")

    if isinstance(item, h5py.Group):
        item.visititems(check)
    else:
        check(item.name, item)


def hdf_kind(content: Content) -> str | None:
    """The format of an HDF5 file: "" if it is none that is known, and None if the file is not HDF5."""
    if content[:8] != SIGNATURE:
        return None
    with opened(content) as file:
        return next((kind for mark, kind in _MARKS.items() if mark in file), "")
