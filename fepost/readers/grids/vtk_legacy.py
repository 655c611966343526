"""The counts of a legacy .vtk file, held against its data. VTK allocates and reads by them unchecked."""

import math
import re
import struct

import numpy as np

from fepost.arrays import Ints
from fepost.errors import InputError
from fepost.jit.kernel import kernel
from fepost.readers.grids.damage import damaged, words_in
from fepost.readers.source import Content

_LINE = re.compile(rb"\s*+([^\n]{0,1000})\n?")
_NAMED_LINE = re.compile(rb"\n[ \t]*+(?!(?i:[-+]?(?:nan|inf(?:inity)?))\b)[^-+.\d\s]|\n\S+ \d+ \d+ [a-z]")
_BITS = {"bit": 1, "char": 8, "short": 16, "int": 32, "float": 32, "vtkidtype": 32, "double": 64}
_BITS["long"] = 8 * struct.calcsize("l")  # VTK reads it with the size that it has on this system
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "TENSORS6": 6, "GLOBAL_IDS": 1, "PEDIGREE_IDS": 1, "EDGE_FLAGS": 1}
_CELL_LISTS = ("CELLS", "VERTICES", "LINES", "POLYGONS", "TRIANGLE_STRIPS")


def check_legacy(content: Content) -> None:
    walk = _Walk(content)
    try:
        walk.to_the_end()
    except InputError:
        raise
    except (ValueError, KeyError, IndexError, OverflowError):
        raise walk.fault("is not understood") from None


@kernel
def _cells_in(numbers: Ints) -> int:
    """Each is its number of nodes, then those. −1 if the last does not end with the list."""
    at, cells = 0, 0
    while at < len(numbers) and 0 <= numbers[at] < len(numbers):
        at, cells = at + 1 + numbers[at], cells + 1
    return cells if at == len(numbers) else -1


def _count(word: str) -> int:
    if not word.isdecimal():
        raise ValueError
    return int(word)


class _Walk:
    def __init__(self, content: Content) -> None:
        self.content, self.said = content, ""
        self.at = content.find(b"\n", content.find(b"\n") + 1) + 1
        self.binary = "".join(self.line()).upper() == "BINARY"

    def fault(self, what: str) -> InputError:
        return damaged(f"the line {self.said[:60]!a} {what}")

    def line(self) -> list[str]:
        found = _LINE.match(self.content, self.at)
        assert found
        self.at, self.said = found.end(), found[1].decode("latin-1").strip()
        if self.said.upper() == "METADATA":  # names and ranges, up to an empty line
            end = re.compile(rb"\n[ \r]*\n(?!\s*INFORMATION)|\Z").search(self.content, self.at - 1)
            assert end
            if any(
                int(n) > end.end() - self.at
                for n in re.findall(rb"(?m)^INFORMATION (\d+)", self.content[self.at : end.end()])
            ):
                raise self.fault("counts more than follows it")
            self.at = end.end()
            return self.line()
        return self.said.split()

    def to_the_end(self) -> None:
        rows = 0
        while words := self.line():
            key, rest = words[0].upper(), words[1:]
            if key in ("POINT_DATA", "CELL_DATA"):
                rows = _count(rest[0])
            elif key == "DIMENSIONS":
                if math.prod(map(_count, rest)) > 8 * len(self.content):
                    raise self.fault("counts more than the file holds")
            elif key in ("POINTS", "X_COORDINATES", "Y_COORDINATES", "Z_COORDINATES"):
                self.values(_count(rest[0]) * (3 if key == "POINTS" else 1), rest[1])
            elif key in _CELL_LISTS:
                self.cells(_count(rest[0]), _count(rest[1]))
            elif key == "CELL_TYPES":
                self.values(_count(rest[0]), "int")
            elif key == "FIELD":
                for _ in range(_count(rest[1])):
                    if (array := self.line()) != ["NULL_ARRAY"]:
                        self.values(_count(array[1]) * max(_count(array[2]), _count(array[1]) > 1000), array[3])
            elif key not in ("DATASET", "ORIGIN", "SPACING", "ASPECT_RATIO"):
                self.attribute(key, rest, rows)

    def attribute(self, key: str, rest: list[str], rows: int) -> None:
        if key == "SCALARS":
            if self.line()[0].upper() != "LOOKUP_TABLE":
                raise self.fault("should name a LOOKUP_TABLE")
            self.values(rows * _count([*rest, "1"][2]), rest[1])
        elif key in ("COLOR_SCALARS", "LOOKUP_TABLE"):
            self.values(_count(rest[1]) * (4 if key == "LOOKUP_TABLE" else rows), "char")
        elif key == "TEXTURE_COORDINATES":
            self.values(rows * _count(rest[1]), rest[2])
        else:
            self.values(rows * _WIDTHS[key], rest[1])

    def cells(self, count: int, size: int) -> None:
        if re.compile(rb"\s*OFFSETS").match(self.content, self.at):
            ends = self.integers(count, self.line()[1])
            self.values(size, self.line()[1])
            sound = not count or (ends[0] == 0 and ends[-1] == size and (np.diff(ends) >= 0).all())
        else:
            sound = _cells_in(self.integers(size, "int")) == count
        if not sound:
            raise damaged("the sizes of its cells do not fit their nodes")

    def integers(self, count: int, kind: str) -> Ints:
        data = self.content[self.values(count, kind)]
        return np.asarray(np.frombuffer(data, f">i{_bits(kind) // 8}") if self.binary else data.split()).astype(
            np.int64
        )

    def values(self, count: int, kind: str) -> slice:
        """Step over them, and say where they were."""
        start, kind = self.at, kind.lower()
        if count > 8 * (len(self.content) - start):
            raise self.fault("counts more than the file holds")
        if "string" in kind or kind == "variant":
            for _ in range(count):
                self._skip_text(self.binary and kind != "variant")
        elif self.binary:
            self.at += math.ceil(count * _bits(kind) / 8)
        else:
            end = _NAMED_LINE.search(self.content, start - 1)
            self.at = end.start() + 1 if end else len(self.content)
            if (found := words_in(self.content, start, self.at)) != count:
                raise self.fault(f"is followed by {found} values, not {count}")
        if self.at > len(self.content):
            raise self.fault("counts more than the file holds")
        return slice(start, self.at)

    def _skip_text(self, with_length: bool) -> None:
        if not with_length:
            self.at = self.content.find(b"\n", self.at) + 1 or len(self.content) + 1
            return
        size = (8, 4, 2, 1)[self.content[self.at] >> 6]  # its first two bits give the size of the length
        self.at += size + int.from_bytes(self.content[self.at : self.at + size]) % 2 ** (8 * size - 2)


def _bits(kind: str) -> int:
    sized = re.fullmatch(r"vtktype[a-z]+(8|16|32|64)", kind.lower())
    return int(sized[1]) if sized else _BITS[kind.lower().rpartition("_")[2]]
