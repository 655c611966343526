"""What the checks of files share that a library goes on to read."""

from collections.abc import Iterator

import numpy as np

from fepost.arrays import Ints
from fepost.errors import InputError
from fepost.readers.source import Content

MOST_SHRINKING = 10_000
"""No compressor of these formats reaches it, even on zeros."""

_PIECE = 2**22


def damaged(cause: str = "") -> InputError:
    return InputError(f"it is cut short or damaged{cause and f' ({cause})'}. Write or copy it again.")


def word_ends(content: Content, start: int, end: int) -> Iterator[Ints]:
    """The place after each word, for one stretch after the other."""
    size = 4096
    while start < end:
        stop = min(start + size, end)
        blank = np.frombuffer(content[start : min(stop + 1, end)] + b" " * (stop == end), np.uint8) <= ord(" ")
        yield start + 1 + np.flatnonzero(~blank[:-1] & blank[1:])
        start, size = stop, min(2 * size, _PIECE)
