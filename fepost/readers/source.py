"""The bytes of a result file, without loading it into memory."""

import gzip
import mmap
import shutil
import tempfile
import zlib
from pathlib import Path
from typing import IO

from fepost.errors import InputError
from fepost.files import reading

Content = mmap.mmap | bytes


def map_file(path: Path) -> Content:
    """The file's content, unpacked if it is gzipped. The map closes when its last user lets go of it."""
    with reading(path) as file:
        packed = file.read(2) == b"\x1f\x8b"
        file.seek(0)
        if not packed:
            return _mapped(file)
        with tempfile.TemporaryFile() as plain:
            try:
                shutil.copyfileobj(gzip.GzipFile(fileobj=file), plain)
            except (EOFError, zlib.error, gzip.BadGzipFile):
                raise InputError(f"{path} is a damaged or incomplete gzip file. Copy or pack it again.") from None
            plain.flush()
            return _mapped(plain)


def _mapped(file: IO[bytes]) -> Content:
    return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) if file.seek(0, 2) else b""
