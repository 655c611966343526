"""The counts of a VTK XML file, held against its data. VTK allocates and reads by them unchecked."""

import base64
import lzma
import math
import re
import zlib
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from fepost.arrays import Ints
from fepost.errors import InputError
from fepost.readers.grids.damage import MOST_SHRINKING, damaged, word_ends
from fepost.readers.source import Content

_TAG = re.compile(rb"""<(/?)(\w+)((?:[^>"']|"[^"]*"|'[^']*')*+)>|<!--.*?-->""", re.DOTALL)
_ATTRIBUTE = re.compile(rb"""(\w+)\s*=\s*(["'])(.*?)\2""", re.DOTALL)
_BLANKS = re.compile(rb"\s*")
_CODES = re.compile(rb"(?:-?\d{1,3}(?!\S)\s*+)*+")
_UNPACKERS: dict[str, Callable[[], Any]] = {
    "vtkZLibDataCompressor": zlib.decompressobj,
    "vtkLZMADataCompressor": lzma.LZMADecompressor,
}
_CELL_LISTS = ("Cells", "Verts", "Lines", "Strips", "Polys")


class _Array(NamedTuple):
    piece: dict[str, str]
    section: str
    keys: dict[str, str]
    start: int
    end: int
    """Of the text inside it."""


def check_xml(content: Content) -> list[str]:
    """Gives the names of the arrays of text."""
    try:
        with np.errstate(invalid="ignore"):
            (file := _File(content)).check()
        return [array.keys.get("Name", "") for array in file.arrays if array.keys["type"] == "String"]
    except InputError:
        raise
    except (zlib.error, lzma.LZMAError):
        raise damaged("an array cannot be unpacked") from None
    except (ValueError, KeyError, TypeError, IndexError, OverflowError, StopIteration):
        raise damaged("a count, a type or an offset is missing or is no number") from None


def _count(text: str) -> int:
    if not 0 <= int(text) < 2**62:
        raise damaged(f"{text.strip()} is not a count")
    return int(text)


def _number_type(name: str) -> np.dtype[np.number]:
    if not re.fullmatch(r"(?i)u?int(8|16|32|64)|float(32|64)", name):
        raise damaged(f"{name[:40]!a} is no type of number")
    return np.dtype(name.lower())


def _extent(text: str) -> list[int]:
    """The number of points along each axis."""
    bounds = [int(word) for word in text.split()]
    return [_count(str(bounds[k + 1] - bounds[k] + 1)) for k in (0, 2, 4)]


def _totals(piece: dict[str, str]) -> tuple[int, int]:
    """Of points and of cells."""
    if "Extent" in piece:
        sizes = _extent(piece["Extent"])
        return math.prod(sizes), math.prod(max(size - 1, 1) for size in sizes) * all(sizes)
    return _count(piece["NumberOfPoints"]), sum(_count(piece.get(f"NumberOf{kind}", "0")) for kind in _CELL_LISTS)


def _spare(array: _Array) -> float:
    """How many values it may seem to hold beyond its count. Some writers count the header among the bytes."""
    return math.inf if array.keys["type"] in ("String", "Bit") else 0 if array.keys["format"] == "ascii" else 8


def _lists_nodes(array: _Array, offsets: _Array) -> bool:
    return array.piece is offsets.piece and (array.section, array.keys.get("Name")) == (offsets.section, "connectivity")


def _fit(ends: Ints, nodes: int, spare: float) -> bool:
    return bool(np.diff(ends, prepend=0).min() >= 0 and 0 <= nodes - int(ends[-1]) <= spare)


class _File:
    def __init__(self, content: Content) -> None:
        self.content, self.pieces = content, list[dict[str, str]]()
        self.tags: dict[str, dict[str, str]] = {}
        self.appended = 0
        self.arrays = list(self._arrays())
        self.order: Literal["<", ">"] = ">" if self.tags["VTKFile"].get("byte_order") == "BigEndian" else "<"
        self.word = _number_type(self.tags["VTKFile"].get("header_type", "UInt32")).newbyteorder(self.order)

    def _arrays(self) -> Iterator[_Array]:
        at, section = 0, ""
        while (at := self.content.find(b"<", at)) >= 0:
            tag, at = _TAG.match(self.content, at), at + 1
            if not tag or not tag[2] or tag[1]:
                at = tag.end() if tag else at
                continue
            name, at = tag[2].decode(), tag.end()
            keys = self.tags[name] = {k.decode(): v.decode("latin-1") for k, _, v in _ATTRIBUTE.findall(tag[3])}
            if name == "AppendedData":
                self.appended = _BLANKS.match(self.content, at).end() + 1  # type: ignore[union-attr]
                if self.content[self.appended - 1 : self.appended] != b"_":
                    raise damaged('its appended data do not start with "_"')
                return
            if name == "Piece":
                self.pieces.append(keys)
            elif name in ("DataArray", "Array"):
                piece = self.pieces[-1] if self.pieces else {}
                yield _Array(piece, section, keys, _BLANKS.match(self.content, at).end(), self.content.find(b"<", at))  # type: ignore[union-attr]
            elif name in ("PointData", "CellData", "FieldData", "Points", "Coordinates", *_CELL_LISTS):
                section = name

    def check(self) -> None:
        held = [self._held(array) for array in self.arrays]
        for array, count in zip(self.arrays, held, strict=True):
            name, rows = array.keys.get("Name", array.section), self._rows(array)
            width = max(_count(array.keys.get("NumberOfComponents") or "1"), 1)
            if width > max(count, 1000) or not (rows is None or 0 <= count - rows * width <= _spare(array)):
                raise damaged(f'the array "{name}" holds {count} values, and its counts ask for {(rows or 1) * width}')
            if array.section == "FieldData" and array.keys["type"] == "String":
                text = self._text(array, count)
                if text is not None and (len(text) != count or text.count(0) != (rows or 0) or text[-1:] not in b"\0"):
                    raise damaged(f'the array "{name}" holds other than its {rows or 0} texts')
            if name == "offsets" and array.section in _CELL_LISTS and rows:
                nodes = next(own for other, own in zip(self.arrays, held, strict=True) if _lists_nodes(other, array))
                ends = self._integers(array, rows)
                if not nodes or (ends is not None and not _fit(ends, nodes, _spare(array))):
                    raise damaged("the offsets of its cells do not fit their nodes")
        most = max(held, default=0)
        wholes = [math.prod(_extent(keys["WholeExtent"])) for keys in self.tags.values() if "WholeExtent" in keys]
        if any(max(_totals(piece)) > 8 * most for piece in self.pieces) or max(wholes, default=0) > 8 * sum(held):
            raise damaged("it counts more points or cells than its arrays hold")

    def _rows(self, array: _Array) -> int | None:
        """As the counts have it, if they say."""
        if array.section == "FieldData":
            return _count(array.keys.get("NumberOfTuples", "0")) or None
        if array.section in _CELL_LISTS:
            is_by_cell = array.keys.get("Name") in ("offsets", "types")
            return _count(array.piece.get(f"NumberOf{array.section}", "0")) if is_by_cell else None
        return None if array.section == "Coordinates" else _totals(array.piece)[array.section == "CellData"]

    def _held(self, array: _Array) -> int:
        """The number of values that it has data for."""
        if array.keys["format"] == "ascii":
            if array.keys["type"] == "String" and not _CODES.fullmatch(self.content, array.start, array.end):
                raise damaged("an array of text holds other than codes of characters")
            return sum(map(len, word_ends(self.content, array.start, array.end)))
        name = array.keys.get("Name", array.section)
        start, end, encoded = self._place(array)
        room = (end - start) * 3 // 4 if encoded else end - start
        if room < self.word.itemsize and array.keys["format"] == "binary":
            return 0
        if self.tags["VTKFile"].get("compressor"):
            blocks = self._header(array, 1)[0]
            if (3 + blocks) * self.word.itemsize > room:
                raise damaged(f'the array "{name}" is shorter than its header says')
            _, full, last, *packed = self._header(array, 3 + blocks)
            sizes = ([full] * (blocks - 1) + [last or full])[:blocks]
            size, stored = sum(sizes), sum(packed)
            if any(own > MOST_SHRINKING * small for own, small in zip(sizes, packed, strict=True)) or last > full:
                raise damaged(f'the array "{name}" is shorter than its header says')
        else:
            size = stored = self._header(array, 1)[0]
        if stored > room:
            raise damaged(f'the array "{name}" is shorter than its header says')
        bits = {"String": 8, "Bit": 1}.get(array.keys["type"]) or 8 * _number_type(array.keys["type"]).itemsize
        return 8 * size // bits

    def _place(self, array: _Array) -> tuple[int, int, bool]:
        """Where its data start, how far they can reach, and whether they are in base64."""
        if array.keys["format"] != "appended":
            return array.start, array.end, True
        start = self.appended + _count(array.keys["offset"])
        return start, len(self.content), self.tags["AppendedData"].get("encoding") != "raw"

    def _bytes(self, array: _Array, size: int) -> bytes:
        start, end, encoded = self._place(array)
        if not encoded:
            return self.content[start : start + size]
        # Some writers encode the header apart from the data, and some break the lines.
        text = b"".join(self.content[start : min(start + 2 * size + 64, end)].partition(b"<")[0].split())
        return b"".join(base64.b64decode(part[: len(part) // 4 * 4]) for part in re.findall(rb"[^=]+=*", text))[:size]

    def _header(self, array: _Array, words: int) -> list[int]:
        return list(np.frombuffer(self._bytes(array, words * self.word.itemsize), self.word, words).tolist())

    def _text(self, array: _Array, count: int) -> bytes | None:
        """Each string ends with a zero. None if Python has no means to unpack it."""
        if array.keys["format"] == "ascii":
            return bytes(int(code) % 256 for code in self.content[array.start : array.end].split())
        if not (compressor := self.tags["VTKFile"].get("compressor")) or not count:
            return self._bytes(array, self.word.itemsize + count)[self.word.itemsize :]
        if compressor not in _UNPACKERS:
            return None
        header = self._header(array, 3 + self._header(array, 1)[0])
        ends = np.cumsum([len(header) * self.word.itemsize, *header[3:]]).tolist()
        data = self._bytes(array, ends[-1])
        return b"".join(_UNPACKERS[compressor]().decompress(data[a:b], header[1]) for a, b in pairwise(ends))

    def _integers(self, array: _Array, count: int) -> Ints | None:
        """None if they are compressed: a checksum then guards them."""
        if array.keys["format"] == "ascii":
            return np.array(self.content[array.start : array.end].split(), float).astype(np.int64)
        if self.tags["VTKFile"].get("compressor") or not count:
            return None
        kind, skipped = _number_type(array.keys["type"]).newbyteorder(self.order), self.word.itemsize
        return np.frombuffer(self._bytes(array, skipped + count * kind.itemsize), kind, count, skipped).astype(np.int64)
