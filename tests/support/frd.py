"""A writer and a plain reader of .frd files, from the record formats of the CalculiX GraphiX manual."""

import re
import struct

import numpy as np

CUBE_NODES = dict(
    zip(
        [3, 5, 8, 13, 21, 34, 55, 89],
        [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)],
        strict=True,
    )
)
CUBE = {7: (1, list(CUBE_NODES))}
NAMES = ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX")


def two_digits(value):
    return f"{value:12.5E}"


def three_digits(value):
    """As Microsoft's C library prints %12.5E: 12 or 13 wide, with no space before it."""
    return re.sub(r"E([-+])(\d\d)$", r"E\g<1>0\2", f"{value:.5E}")


class Frd:
    """form: 0 short, 1 long, 2 binary float32, 3 binary float64."""

    def __init__(self, nodes=CUBE_NODES, elements=CUBE, form=1, number=two_digits):
        self.form, self.number, self.blocks = form, number, 0
        self.width = 10 if form else 5
        self.content = bytearray(b"    1C\n    1UPGM               a test\n")
        self._line(f"    2C{len(nodes):30d}{form:38d}")
        self._rows(nodes)
        self._line(f"    3C{len(elements):30d}{min(form, 2):38d}")
        for label, (kind, members) in elements.items():
            if form >= 2:
                self.content += struct.pack(f"<{4 + len(members)}i", label, kind, 0, 1, *members)
                continue
            self._line(f" -1{label:{self.width}d}{kind:5d}{0:5d}{1:5d}")
            per_line = 10 if form else 15
            for start in range(0, len(members), per_line):
                self._line(" -2" + "".join(f"{node:{self.width}d}" for node in members[start : start + per_line]))
        if form < 2:
            self._line(" -3")

    def block(self, rows, step=1, increment=1, time=1.0, analysis=0, name="STRESS", components=NAMES):
        self.blocks += 1
        self._line(f"    1PSTEP{self.blocks:26d}{increment:12d}{step:12d}")
        self._line(f"  100CL  101{time:12.5E}{len(rows):12d}{'':20}{analysis:2d}{self.blocks:5d}{'':10}{self.form:2d}")
        self._line(f" -4  {name:8}{len(components):5d}{1:5d}")
        for component in components:
            self._line(f" -5  {component:8}{1:5d}{4:5d}{1:5d}{1:5d}")
        self._rows(rows)
        return self

    def uniform(self, history):
        """One step per stress of the history, the same at all nodes of the cube."""
        for step, stress in enumerate(history, 1):
            self.block(dict.fromkeys(CUBE_NODES, stress), step=step, time=step)
        return self

    def save(self, path):
        path.write_bytes(self.content + b" 9999\n")
        return path

    def _line(self, text):
        self.content += text.encode() + b"\n"

    def _rows(self, rows):
        for label, values in rows.items():
            if self.form >= 2:
                self.content += struct.pack(f"<i{len(values)}{'fd'[self.form - 2]}", label, *values)
            else:
                self._line(f" -1{label:{self.width}d}" + "".join(map(self.number, values)))
        if self.form < 2:
            self._line(" -3")


def stress_blocks(content):
    """(step, time, analysis type, labels, values) of each STRESS block in a file from CalculiX, found by search."""
    header = rb"    1PSTEP.{38}(.{12}).*\n(?:    1P.*\n)*(  100C.*)\n -4  STRESS  .*\n(?: -5.*\n){6}"
    for match in re.finditer(header, content):
        line, start = match[2], match.end()
        count, form = int(line[24:36]), int(line[73:75])
        if form == 1:
            rows = content[start : content.index(b" -3", start)].splitlines()
            labels = [int(row[3:13]) for row in rows]
            values = [[float(row[13 + 12 * k : 25 + 12 * k]) for k in range(6)] for row in rows]
        else:
            record = struct.Struct("<i6" + "fd"[form - 2])
            rows = [record.unpack_from(content, start + k * record.size) for k in range(count)]
            labels, values = [row[0] for row in rows], [row[1:] for row in rows]
        yield int(match[1]), float(line[12:24]), int(line[56:58]), labels, np.reshape(values, (-1, 6))
