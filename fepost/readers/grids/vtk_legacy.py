"""The counts of a legacy .vtk file, held against its data. VTK allocates and reads by them unchecked."""

import math
import re
import struct

import numpy as np

from fepost.arrays import Ints
from fepost.errors import InputError
from fepost.jit.kernel import kernel
from fepost.readers.grids.damage import damaged, word_ends
from fepost.readers.source import Content

_WORD = re.compile(rb"\s*+(\S{0,1000})")
_METADATA = rb"(?is)\s*+METADATA\s*?\n(?:COMPONENT_NAMES(?:[^\n]*\n){%d})?(?:[ \r]*[^\s][^\n]*\n)*+"
"""For so many lines of names, which may be blank. A blank line after those ends it."""
_INTEGERS = re.compile(rb"(?:\s*+[-+]?+\d{1,20}+(?!\S))*+")
_REALS = re.compile(rb"(?i)(?:\s*+[-+]?+(?:(?:\d++\.?+\d*+|\.\d++)(?:e[-+]?+\d{1,3}+)?+|nan|inf(?:inity)?)(?!\S))*+")
_LARGE_REALS = re.compile(rb"(?i)(?<!\S)[^\se]++e\+?\d++")
_BITS = {"bit": 1, "char": 8, "short": 16, "int": 32, "float": 32, "vtkidtype": 32, "double": 64}
_BITS["long"] = 8 * struct.calcsize("l")  # VTK reads it with the size that it has on this system
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6, "GLOBAL_IDS": 1, "PEDIGREE_IDS": 1, "EDGE_FLAGS": 1}
_CELL_LISTS = ("CELLS", "VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS")
_PLAIN = {"DATASET": 1, "ORIGIN": 3, "SPACING": 3, "ASPECT_RATIO": 3}
"""Keywords with so many words, and no data."""
_TOO_MANY = "counts more than the file holds"


def checked_legacy(content: Content) -> Content:
    """What VTK is to read. On Windows, it cannot pass binary fields ahead of DIMENSIONS, and they are not needed."""
    walk = _Walk(content)
    try:
        walk.to_the_end()
    except InputError:
        raise
    except (ValueError, KeyError, IndexError, OverflowError):
        raise walk.fault("stands where a keyword and its counts should") from None
    if list(walk.first)[:3] != ["DATASET", "FIELD", "DIMENSIONS"]:
        return content
    return content[: walk.first["FIELD"]] + b"\n" + content[walk.first["DIMENSIONS"] :]


@kernel
def _cells_in(numbers: Ints) -> int:
    """Each is its number of nodes, then those. −1 if the last does not end with the list."""
    at, cells = 0, 0
    while at < len(numbers) and 0 <= numbers[at] < len(numbers):
        at, cells = at + 1 + numbers[at], cells + 1
    return cells if at == len(numbers) else -1


def _bits(kind: str) -> int:
    sized = re.fullmatch(r"vtktype[a-z]+(8|16|32|64)", kind)
    return int(sized[1]) if sized else _BITS[re.sub("^(un)?signed_", "", kind)]


def _are_numbers(text: bytes, kind: str) -> bool:
    """That the type can hold."""
    bits = _bits(kind)
    if "float" in kind or kind == "double":
        too_large = bits == 32 and any(abs(float(word)) > 3.41e38 for word in _LARGE_REALS.findall(text))
        return bool(_REALS.fullmatch(text)) and not too_large
    if kind == "vtkidtype":
        bits = 64
    elif bits < 16:  # these are read as int
        bits = 32
    lowest = 0 if re.match("unsigned_[^c]|vtktypeuint[^8]", kind) else -(2 ** (bits - 1))
    return bool(_INTEGERS.fullmatch(text)) and all(
        lowest <= int(word) < lowest + 2**bits for word in re.findall(rb"-\d+|\d{%d,}" % (bits * 3 // 10), text)
    )


class _Walk:
    """Word by word, as VTK goes."""

    def __init__(self, content: Content) -> None:
        self.content, self.keyword_at, self.width = content, 0, 1
        self.at = content.find(b"\n", content.find(b"\n") + 1) + 1
        self.binary = self.word() == "BINARY"
        self.first: dict[str, int] = {}
        """The place of each keyword."""

    def fault(self, what: str) -> InputError:
        line = self.content[self.keyword_at : self.keyword_at + 60].strip().partition(b"\n")[0]
        return damaged(f"{line.decode('latin-1')!a} {what}")

    def word(self) -> str:
        found = _WORD.match(self.content, self.at)
        assert found
        self.at = found.end()
        return found[1].decode("latin-1").upper()

    def count(self) -> int:
        return self.bounded(int(self.word()))

    def bounded(self, count: int) -> int:
        if not 0 <= count <= 8 * len(self.content):
            raise self.fault(_TOO_MANY)
        return count

    def keyword(self) -> str:
        if names_and_ranges := re.compile(_METADATA % (self.width + 1)).match(self.content, self.at):
            self.keyword_at, self.at = self.at, names_and_ranges.end()
            for count in re.findall(rb"(?m)^INFORMATION +(\S+)", names_and_ranges[0]):
                self.bounded(int(count.decode()))
        self.keyword_at = self.at
        return self.word()

    def to_the_end(self) -> None:
        rows = 0
        while key := self.keyword():
            self.first.setdefault(key, self.keyword_at)
            if key in _PLAIN:
                self.at = self.after_words(_PLAIN[key])
            elif key in ("POINT_DATA", "CELL_DATA"):
                rows = self.count()
            elif key == "DIMENSIONS":
                self.bounded(self.count() * self.count() * self.count())
            elif key in ("POINTS", "X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"):
                self.values(3 if key == "POINTS" else 1, self.count(), self.word())
            elif key in _CELL_LISTS:
                self.cells(self.count(), self.count())
            elif key == "CELL_TYPES":
                self.values(1, self.count(), "INT")
            elif key == "FIELD":
                self.word()  # its name
                for _ in range(self.count()):
                    if self.keyword() != "NULL_ARRAY":
                        self.values(self.count(), self.count(), self.word())
            else:
                self.attribute(key, rows)

    def attribute(self, key: str, rows: int) -> None:
        self.word()  # its name
        if key == "SCALARS":
            kind, width = self.word(), self.word()
            self.at = self.after_words(1 if width == "LOOKUP_TABLE" else 2)
            self.values(1 if width == "LOOKUP_TABLE" else self.bounded(int(width)), rows, kind)
        elif key in ("COLOR_SCALARS", "LOOKUP_TABLE"):
            shape = (4, self.count()) if key == "LOOKUP_TABLE" else (self.count(), rows)
            self.values(*shape, "CHAR" if self.binary else "FLOAT")
        else:
            self.values(self.count() if key == "TEXTURE_COORDINATES" else _WIDTHS[key], rows, self.word())

    def cells(self, count: int, size: int) -> None:
        if re.compile(rb"(?i)\s*OFFSETS").match(self.content, self.at):
            ends = self.integers(count, self.keyword() and self.word())
            self.values(1, size, self.keyword() and self.word())
            sound = not count or (ends[0] == 0 and ends[-1] == size and (np.diff(ends) >= 0).all())
        else:
            sound = _cells_in(self.integers(size, "INT")) == count
        if not sound:
            raise damaged("the sizes of its cells do not fit their nodes")

    def integers(self, count: int, kind: str) -> Ints:
        data = self.content[self.values(1, count, kind)]
        numbers = np.frombuffer(data, f">i{_bits(kind.lower()) // 8}") if self.binary else np.array(data.split())
        return numbers.astype(np.int64)

    def values(self, width: int, rows: int, kind: str) -> slice:
        """Step over them, and say where they were."""
        self.width, count, is_text = width, width * rows, "STRING" in kind or kind == "VARIANT"
        start = self.at = self.after_line() if self.binary or is_text else self.at
        if is_text:
            for _ in range(self.bounded(count)):
                self.at = self.after_text() if self.binary and kind != "VARIANT" else self.after_line()
        else:
            size = math.ceil(count * _bits(kind.lower()) / 8)
            self.at = start + size if self.binary else self.after_numbers(count, kind)
        if self.at > len(self.content):
            raise self.fault(_TOO_MANY)
        return slice(start, self.at)

    def after_numbers(self, count: int, kind: str) -> int:
        """VTK crashes on a field that it cannot read to its end."""
        end = self.after_words(count)
        if not _are_numbers(self.content[self.at : end], kind.lower()):
            raise self.fault("is followed by other than its numbers")
        return end

    def after_words(self, count: int) -> int:
        for ends in word_ends(self.content, self.at, len(self.content)) if count else ():
            if count <= len(ends):
                return int(ends[count - 1])
            count -= len(ends)
        if count:
            raise self.fault(_TOO_MANY)
        return self.at

    def after_line(self) -> int:
        return self.content.find(b"\n", self.at) + 1 or len(self.content) + 1

    def after_text(self) -> int:
        size = (8, 4, 2, 1)[self.content[self.at] >> 6]  # its first two bits give the size of its length
        return self.at + size + (int.from_bytes(self.content[self.at : self.at + size]) & (1 << 8 * size - 2) - 1)
