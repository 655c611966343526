"""The records of an Ansys binary file: its size in words, its flags, its data, and its size again.

The data may be sparse, by a word of bits or by windows, and may be packed by zlib.
"""

import math
import zlib
from typing import Any

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import damaged
from fepost.jit.kernel import inlined, internal, kernel
from fepost.readers.source import Content

_BITS, _WINDOWS, _ZLIB, _SHORT, _WHOLE_NUMBERS = (1 << bit for bit in range(27, 32))
_DAMAGED, _PACKED = -1, -2
_MOST_GROWTH = 2**14
"""No record is so many times longer than its stored words, besides a first 2²⁰ values."""


class Records:
    def __init__(self, content: Content) -> None:
        self.content = content
        self.words: np.ndarray = np.frombuffer(content, np.int32, len(content) // 4)

    def one(self, pointer: int) -> Floats:
        return self.many(np.array([pointer]))[0].ravel()

    def integers(self, pointer: int, at_least: int = 0) -> Ints:
        values = self.one(pointer)
        if not (abs(values) < 2**53).all():
            raise damaged("a header holds no whole numbers")
        return np.pad(values.astype(np.int64), (0, max(at_least - len(values), 0)))

    def pointers(self, pointer: int) -> Ints:
        """Read a table whose entries have two words each."""
        halves = self.integers(pointer)
        return joined(halves[:-1:2], halves[1::2])

    def after(self, pointer: int) -> int:
        return int(self.chain(pointer, 2)[1])

    def chain(self, pointer: int, count: int) -> Ints:
        """Give the pointers of so many records that follow each other."""
        found = np.empty(count if 0 <= count <= len(self.words) else 0, np.int64)
        if len(found) < count or not _fill_chain(self.words, pointer, found):
            raise damaged("a record lies beyond its end")
        return found

    def many(self, pointers: Ints, most: int | None = None) -> tuple[Floats, Ints]:
        """Give the values (records, longest), filled up with zeros, and how many each has. `most` cuts them off."""
        pointers = np.ascontiguousarray(pointers, np.int64)
        counts = _decoded(self.words, pointers, 0)[1]
        unpacked = {row: self._unpacked(int(pointers[row])) for row in np.flatnonzero(counts == _PACKED).tolist()}
        for row, words in unpacked.items():
            counts[row] = _decoded(words, np.zeros(1, np.int64), 0)[1][0]
        width = int(counts.max(initial=0) if most is None else min(counts.max(initial=0), most))
        if counts.min(initial=0) < 0 or width * len(pointers) > 2**20 + 64 * len(self.words) * (
            1 + 15 * bool(unpacked)
        ):
            raise damaged("a record is not as its header says")
        values, again = _decoded(self.words, pointers, width)
        for row, words in unpacked.items():
            values[row], again[row] = (own[0] for own in _decoded(words, np.zeros(1, np.int64), width))
        if again.min(initial=0) < 0:
            raise damaged("a sparse record is not as its header says")
        return values, counts

    def _unpacked(self, pointer: int) -> np.ndarray:
        """Make a plain record of a packed one. A few words of sizes may stand before zlib's stream."""
        size, flags = int(self.words[pointer]), int(self.words[pointer + 1])
        stored = self.content[4 * pointer + 8 : 4 * (pointer + 2 + size)]
        for start in range(0, 20, 4):
            unpacker = zlib.decompressobj()
            try:
                data = unpacker.decompress(stored[start:], 2**20 + 1100 * len(stored))
            except zlib.error:
                continue
            if unpacker.eof:
                words = np.frombuffer(data + b"\0" * (-len(data) % 4), np.int32)
                plain = np.concatenate([[len(words), flags & ~_ZLIB], words, [len(words)]]).astype(np.int32)
                return np.frombuffer(plain.tobytes(), np.int32)
        raise damaged("a record that zlib has packed cannot be unpacked; /FCOMP,RST,SPARSE does without")


def joined(low: Ints, high: Ints) -> Ints:
    return (low & 0xFFFFFFFF) + (high << 32)


def _decoded(words: np.ndarray, pointers: Ints, width: int) -> tuple[Floats, Ints]:
    values, counts = np.zeros((len(pointers), width)), np.empty(len(pointers), np.int64)
    _fill(words, words.view(np.float32), words.view(np.int16), pointers, values, counts)
    return values, counts


@inlined
def _wide(word: Any) -> int:
    """Widen a word to 64 bits, so that sums with it cannot overflow."""
    return np.int64(word)  # type: ignore[return-value]


@inlined
def _is_whole(words: Ints, pointer: int) -> bool:
    if not 0 <= pointer < len(words) - 2:
        return False
    size = _wide(words[pointer])
    return bool(0 <= size <= len(words) - pointer - 3 and words[pointer + 2 + size] == size)


@kernel
def _fill_chain(words: Ints, pointer: int, found: Ints) -> bool:
    at = pointer
    for k in range(len(found)):
        if not (_is_whole(words, at) or k == len(found) - 1):
            return False
        found[k] = at
        if k < len(found) - 1:
            at += words[at] + 3
    return True


@inlined
def _value(words: Ints, singles: Floats, shorts: Ints, flags: int, start: int, k: int) -> float:
    """Give value k of those from a word on."""
    if flags & _WHOLE_NUMBERS:
        return float(shorts[2 * start + k]) if flags & _SHORT else float(words[start + k])
    if flags & _SHORT:
        return np.float64(singles[start + k])
    # A double need not lie on a multiple of eight bytes.
    low, high = _wide(words[start + 2 * k]) & 0xFFFFFFFF, _wide(words[start + 2 * k + 1])
    exponent = (high >> 20) & 0x7FF
    if exponent in (0, 0x7FF):
        return math.nan if exponent else 0.0
    return math.copysign(math.ldexp(float((((high & 0xFFFFF) | 0x100000) << 32) | low), exponent - 1075), high)


@inlined
def _words_for(flags: int, count: int) -> int:
    if flags & _WHOLE_NUMBERS:
        return (count + 1) // 2 if flags & _SHORT else count
    return count if flags & _SHORT else 2 * count


@internal
def _fill_windows(words: Ints, singles: Floats, shorts: Ints, flags: int, start: int, end: int, row: Floats) -> bool:
    """A window is a place above 0 with one value; or minus its start, and a length that is negative for a constant."""
    count, at = words[start], start + 2
    for _ in range(words[start + 1]):
        if at + 2 > end:
            return False
        first, length = _wide(words[at]), _wide(1)
        at += 1
        if first <= 0:
            first, length = -first, _wide(words[at])
            at += 1
        if at + _words_for(flags, max(length, 1)) > end or first + abs(length) > count:
            return False
        for k in range(min(abs(length), len(row) - first)):
            row[first + k] = _value(words, singles, shorts, flags, at, k if length > 0 else 0)
        at += _words_for(flags, max(length, 1))
    return True


@internal
def _fill_one(words: Ints, singles: Floats, shorts: Ints, pointer: int, row: Floats) -> int:
    if not _is_whole(words, pointer):
        return _DAMAGED
    size, flags, start = _wide(words[pointer]), _wide(words[pointer + 1]), pointer + 2
    if flags & _ZLIB:
        return _PACKED
    if not flags & (_BITS | _WINDOWS):
        count = 2 * size // _words_for(flags, 2)
        for k in range(min(count, len(row))):
            row[k] = _value(words, singles, shorts, flags, start, k)
        return count
    if size < 2 or not 0 <= words[start] <= (32 if flags & _BITS else 2**20 + _MOST_GROWTH * size):
        return _DAMAGED
    if flags & _WINDOWS:
        is_sound = len(row) == 0 or _fill_windows(words, singles, shorts, flags, start, start + size, row)
        return _wide(words[start]) if is_sound else _DAMAGED
    stored = 0
    for k in range(min(words[start], len(row))):
        if (_wide(words[start + 1]) >> k) & 1:
            if 2 + _words_for(flags, stored + 1) > size:
                return _DAMAGED
            row[k] = _value(words, singles, shorts, flags, start + 2, stored)
            stored += 1
    return _wide(words[start])


@kernel
def _fill(words: Ints, singles: Floats, shorts: Ints, pointers: Ints, values: Floats, counts: Ints) -> None:
    for k in range(len(pointers)):
        counts[k] = _fill_one(words, singles, shorts, pointers[k], values[k])
