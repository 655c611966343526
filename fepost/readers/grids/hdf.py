"""HDF5 files, which several formats are stored in."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fepost.errors import InputError, damaged, located
from fepost.readers.source import Content, ContentFile, map_file

SIGNATURE = b"\x89HDF\r\n\x1a\n"

_DEEPEST = 20
_MOST_SHRINKING = 10_000
"""No compressor of these formats reaches this ratio, even on zeros."""
_MARKS = {
    "VTKHDF": "VTKHDF",
    "VMAP\0": "VMAP",
    "NASTRAN\0": "Nastran",
    "INFOS_GENERALES": "MED",
    "ENS_MAA": "MED",
    "time_whole": "Exodus",
    "coordx": "Exodus",
}


@contextmanager
def opened(content: Content, path: Path | None = None) -> Iterator[Any]:
    """The content as an HDF5 file. With its path, the files that it links to are checked and can be read."""
    import h5py

    try:
        with h5py.File(ContentFile(content)) as file:
            if path is None or not _reaches_out(file, path):
                yield file
                return
        if path.stat().st_size != len(content):
            raise InputError("its data lie in further files, which a gzipped file cannot reach. Unpack it.")
        with h5py.File(path, locking=False) as file:
            yield file
    except (OSError, RuntimeError, OverflowError) as error:
        cause = re.sub(r"\s+", " ", str(error))[:160]
        raise InputError(f"the HDF5 file is cut short or damaged ({cause}). Write or copy it again.") from None


def _reaches_out(file: Any, path: Path) -> bool:
    try:
        return _has_other_files(file, path, 0)
    except (KeyError, ValueError, TypeError) as error:  # h5py's answers to a damaged header
        raise OSError(error) from None


def _has_other_files(group: Any, path: Path, depth: int) -> bool:
    """Whether the group has links or virtual datasets. HDF5 would give zeros for data that those do not reach."""
    import h5py

    if depth > _DEEPEST:
        raise damaged("its groups or links go round in a circle")
    found = False
    for name in group:
        link = group.get(name, getlink=True)
        if isinstance(link, h5py.ExternalLink):
            _check_source(path, link.filename, link.path, depth)
            found = True
        elif isinstance(link, h5py.HardLink) and isinstance(item := group[name], h5py.Group):
            found |= _has_other_files(item, path, depth + 1)
        elif isinstance(link, h5py.HardLink) and isinstance(item, h5py.Dataset):
            found |= _lies_elsewhere(item, path, depth)
    return found


def _lies_elsewhere(dataset: Any, path: Path, depth: int) -> bool:
    if dataset.external:
        raise InputError(f"its dataset {dataset.name} lies in a raw file. Pack it into one: h5repack -l CONTI OLD NEW.")
    sources = dataset.virtual_sources() if dataset.is_virtual else []
    for source in sources:
        _check_source(path, source.file_name, source.dset_name, depth)
    if dataset.is_virtual and sum(source.vspace.get_select_npoints() for source in sources) < dataset.size:
        raise damaged(f"a part of its virtual dataset {dataset.name!a} has no source")
    return bool(dataset.is_virtual)


def _check_source(path: Path, file_name: str, name: str, depth: int) -> None:
    """Reading the other file also notes it among the inputs of the job."""
    import h5py

    source = path if file_name == "." else path.parent / file_name
    with located(f"its data lie in {file_name}"), h5py.File(ContentFile(map_file(source))) as file:
        if source != path:
            _has_other_files(file, source, depth + 1)
        if file.get(name, getlink=True) is None:
            raise InputError(f"that file has no {name}. Copy the files of one run together.")


def check_sizes(item: Any) -> int:
    """Check a dataset, or all in a group, and give their bytes. HDF5 fills in whatever was never stored."""
    import h5py

    datasets = [item]
    if isinstance(item, h5py.Group):
        item.visititems(lambda _, own: datasets.append(own))
    datasets = [own for own in datasets if isinstance(own, h5py.Dataset)]
    for own in (own for own in datasets if own.size and not own.is_virtual):
        if own.nbytes > _MOST_SHRINKING * own.file.id.get_filesize():
            raise damaged(f"its dataset {own.name!a} has the shape {own.shape}, which is more than the file holds")
        # netCDF leaves the datasets of its dimensions empty.
        chunks = math.prod(
            math.ceil(size / chunk) for size, chunk in zip(own.shape, own.chunks or own.shape, strict=True)
        )
        written = own.id.get_num_chunks() if own.chunks else own.id.get_storage_size() > 0
        if written < chunks and own.dtype.kind == "f" and "CLASS" not in own.attrs and not own.fillvalue:
            raise damaged(f"a part of its dataset {own.name!a} was never written")
    return sum(own.nbytes for own in datasets)


def hdf_kind(content: Content) -> str | None:
    """Tell the format of an HDF5 file by a name in it: "" if it is none that is known, and None if it is not HDF5."""
    if content[:8] != SIGNATURE:
        return None
    for start in dict.fromkeys([0, max(len(content) - 2**20, 0), *range(0, len(content), 2**20)]):
        piece = content[start : start + 2**20 + 32]
        if found := next((kind for mark, kind in _MARKS.items() if mark.encode() in piece), None):
            return found
    return ""
