"""How large a file may be. Each limit is far above real use; docs/limits.md states them."""

from pathlib import Path
from typing import NamedTuple

from fepost.errors import InputError


class Size(NamedTuple):
    most: float
    """In bytes, once unpacked."""
    kind: str
    remedy: str

    def check(self, size: float, path: Path) -> None:
        if size > self.most:
            most = f"{self.most / 1e9:g} GB" if self.most >= 1e9 else f"{self.most / 1e6:g} MB"
            raise InputError(f"{path} holds more than {most}, which is the limit for {self.kind}. {self.remedy}")


SETTINGS = Size(5e7, "a job, a material or a table of tests", "Check that this is the file you mean.")
LOADS = Size(1e9, "loads as text", "Keep only the columns that are used, or save them as RPC III.")
TEXT = Size(4e9, "a deck or a table of stresses", "Write a file for each step, or use .frd, .fil or VTK.")


def unpacked_size(packed: int) -> Size:
    """Results shrink to a tenth or so. A file that gzip has shrunk by far more would fill the disk with nothing."""
    return Size(max(2e8, 200 * packed), "a gzip file of its size", "If it is right, unpack it first.")
