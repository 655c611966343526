"""Compiled decoding of the data records. Each kernel stops at the first record that it cannot read."""

import math

from fepost.arrays import Bytes, Floats, Ints
from fepost.jit.kernel import inlined, kernel
from fepost.readers.numbers import MINUS, SPACE, ZERO, byte_at, fixed_integer, next_line, next_real

_KEY = 3


@inlined
def _has_key(text: Bytes, at: int, key: int) -> bool:
    return byte_at(text, at) == SPACE and byte_at(text, at + 1) == MINUS and byte_at(text, at + 2) == ZERO + key


@kernel
def ascii_rows(text: Bytes, width: int, ids: Ints, values: Floats) -> tuple[int, int]:
    """Fill ids (rows,) and values (rows, columns) from "-1" lines. Returns the rows read and the bytes used."""
    at, row = 0, 0
    while row < len(ids) and _has_key(text, at, 1):
        ids[row] = fixed_integer(text, at + _KEY, width)
        end = at + _KEY + width
        for column in range(values.shape[1]):
            values[row, column], end = next_real(text, end)
            if not math.isfinite(values[row, column]):
                return row, at
        end = next_line(text, end)
        if ids[row] < 0 or end < 0:
            break
        at, row = end, row + 1
    return row, at


@kernel
def ascii_elements(text: Bytes, width: int, node_counts: Ints, heads: Ints, nodes: Ints) -> tuple[int, int]:
    """Fill heads (elements, 2) with each label and type, and `nodes`. Returns the elements read and the bytes used."""
    at, element, filled = 0, 0, 0
    while element < len(heads) and _has_key(text, at, 1):
        label, kind = fixed_integer(text, at + _KEY, width), fixed_integer(text, at + _KEY + width, 5)
        heads[element, 0], heads[element, 1] = label, kind
        count = node_counts[kind] if 0 <= kind < len(node_counts) else 0
        if label < 0 or count == 0 or filled + count > len(nodes):
            break
        end = at
        while byte_at(text, end) >= SPACE:  # the group and the material are not needed
            end += 1
        for k in range(filled, filled + count):
            line = next_line(text, end)
            if line >= 0:
                if not _has_key(text, line, 2):
                    return element, at
                end = line + _KEY
            nodes[k] = fixed_integer(text, end, width)
            if nodes[k] < 0:
                return element, at
            end += width
        end = next_line(text, end)
        if end < 0:
            break
        at, element, filled = end, element + 1, filled + count
    return element, at


@kernel
def binary_elements(words: Ints, node_counts: Ints, heads: Ints, nodes: Ints) -> tuple[int, int]:
    """The same from 32-bit words: label, type, group, material, nodes. Returns the elements read and the words used."""
    at, element, filled = 0, 0, 0
    while element < len(heads) and at + 4 <= len(words):
        kind = words[at + 1]
        heads[element, 0], heads[element, 1] = words[at], kind
        count = node_counts[kind] if 0 <= kind < len(node_counts) else 0
        if count == 0 or at + 4 + count > len(words) or filled + count > len(nodes):
            break
        for k in range(count):
            nodes[filled + k] = words[at + 4 + k]
        at, element, filled = at + 4 + count, element + 1, filled + count
    return element, at
