"""The bytes of a result file, without loading it into memory."""

import gzip
import io
import mmap
import shutil
import tempfile
import zlib
from pathlib import Path
from typing import IO, Any

from fepost.errors import InputError
from fepost.execution.pages import watched
from fepost.files import reading

Content = mmap.mmap | bytes


class ContentFile(io.RawIOBase):
    """The content as a file, without a copy of it."""

    def __init__(self, content: Content) -> None:
        self._content, self._at = content, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        self._at = max(0, offset + (0, self._at, len(self._content))[whence])
        return self._at

    def readinto(self, buffer: Any) -> int:
        part = self._content[self._at : self._at + len(buffer)]
        buffer[: len(part)] = part
        self._at += len(part)
        return len(part)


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
    return watched(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)) if file.seek(0, 2) else b""
