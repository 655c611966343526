"""The tables of an .op2 file. Each is a series of records, which Fortran has cut into blocks."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats, Ints
from fepost.errors import damaged
from fepost.readers.source import Content

Spans = list[tuple[int, int]]
"""The bytes of one record."""


class Words(NamedTuple):
    """A record, as whole numbers and as real ones."""

    integers: Ints
    reals: Floats


def layout_of(content: Content) -> tuple[str, int] | None:
    """Give the byte order and the size of a word. The file starts with a block of one word, which is 2 or 3."""
    for order in "<>":
        for size, code in ((4, "i"), (8, "q")):
            form = f"{order}i{code}i"
            if len(content) > 32 and struct.unpack_from(form, content) in ((size, 2, size), (size, 3, size)):
                return order, size
    return None


class Op2:
    def __init__(self, content: Content) -> None:
        layout = layout_of(content)
        assert layout
        self.content, (self.order, self.size) = content, layout

    def words(self, record: Spans, most: int | None = None) -> Words:
        start, end = record[0] if record else (0, 0)
        if most is not None and end - start >= most * self.size:
            data = self.content[start : start + most * self.size]
        else:
            data = b"".join(self.content[start:end] for start, end in record)
        count = len(data) // self.size
        return Words(*(np.frombuffer(data, f"{self.order}{kind}{self.size}", count) for kind in "if"))

    def tables(self) -> Iterator[tuple[str, list[Spans]]]:
        """Give each table's name, and its records after the header.

        A word above 0 announces a block of data, one below 0 starts a record, and 0 ends the table.
        """
        records, number, is_first = [Spans()], 0, False
        marker = struct.Struct(f"{self.order}{'i' if self.size == 4 else 'q'}")
        blocks = self._blocks()
        for start, end in blocks:
            if end - start != self.size:
                raise damaged(f"a record at byte {start} has no marker")
            (count,) = marker.unpack_from(self.content, start)
            if count > 0:
                if (block := next(blocks, None)) is None:
                    raise damaged()
                if not is_first:  # that one says what kind of record follows
                    records[-1].append(block)
                is_first = False
            elif count < 0:
                records.append([])
                number, is_first = count, count < -1
            else:
                if number:
                    name = self.content[slice(*records[0][0])] if records[0] else b""
                    yield name.replace(b" ", b"").decode("latin-1"), [own for own in records[3:] if own]
                records, number, is_first = [[]], 0, False
        if number or records[0]:
            raise damaged("its last table has no end")

    def _blocks(self) -> Iterator[tuple[int, int]]:
        at, length = 0, struct.Struct(f"{self.order}i")
        while at < len(self.content):
            size = length.unpack_from(self.content, at)[0] if at + 8 <= len(self.content) else -1
            end = at + 4 + size
            if size < 0 or end + 4 > len(self.content) or length.unpack_from(self.content, end)[0] != size:
                raise damaged(f"a block at byte {at} has no end")
            yield at + 4, end
            at = end + 4
