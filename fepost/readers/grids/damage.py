"""What the checks of files share that a library goes on to read."""

import numpy as np

from fepost.errors import InputError
from fepost.readers.source import Content

MOST_SHRINKING = 10_000
"""No compressor of these formats reaches it, even on zeros."""

_PIECE = 2**22


def damaged(cause: str = "") -> InputError:
    return InputError(f"it is cut short or damaged{cause and f' ({cause})'}. Write or copy it again.")


def words_in(content: Content, start: int, end: int) -> int:
    count, was_blank = 0, True
    for at in range(start, end, _PIECE):
        blank = np.frombuffer(content[at : min(at + _PIECE, end)], np.uint8) <= ord(" ")
        count += int(np.count_nonzero(blank[:-1] & ~blank[1:])) + int(was_blank and not blank[0])
        was_blank = blank[-1]
    return count
