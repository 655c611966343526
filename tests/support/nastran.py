"""Small Nastran files: .op2, as the DMAP Programmer's Guide has it, and MSC's .h5."""

import struct

import h5py
import numpy as np


class Op2:
    def __init__(self, size=4, order="<"):
        self.size, self.order, self.content = size, order, b""

    def words(self, *values):
        codes = "if" if self.size == 4 else "qd"
        return b"".join(struct.pack(self.order + codes[isinstance(own, float)], own) for own in values)

    def block(self, data):
        self.content += struct.pack(f"{self.order}i", len(data)) + data + struct.pack(f"{self.order}i", len(data))

    def record(self, data):
        self.block(self.words(len(data) // self.size))
        self.block(data)

    def table(self, name, *records):
        name = name.encode().ljust(2 * self.size)
        self.record(name)
        self.block(self.words(-1))
        self.record(self.words(101, 0, 0, 0, 0, 0, 0))
        for number, data in enumerate([name, *(self.words(*own) for own in records), None], 2):
            self.block(self.words(-number))
            self.record(self.words(0))
            if data is not None:
                self.record(data)
        self.block(self.words(0))
        return self

    def mesh(self, part):
        grids = [
            x for label, point in zip(part.node_ids, part.points, strict=True) for x in (label, 0, *point, 0, 0, 0)
        ]
        key, blank = ((7308, 73, 253), 12) if part.shape.dimension == 3 else ((2958, 51, 177), 8)
        rows = zip(part.element_ids, part.node_ids[part.rows], strict=True)
        elements = [x for label, nodes in rows for x in (label, 1, *nodes, *[0] * blank)]
        return self.table("GEOM1S", [4501, 45, 1, *grids]).table("GEOM2S", [*key, *elements])

    def stresses(self, subcase, kind, rows):
        header = [11, 5, kind, subcase, 0, 0, 0, 0, 1, len(rows[0]), 1] + [0] * 135
        return self.table("OES1X1", header, [x for row in rows for x in row])

    def hexahedra(self, subcase, part, stress, system=0):
        def point(grid, own):
            xx, yy, zz, xy, yz, xz = map(float, own)
            return [grid, xx, xy, *[0.0] * 6, yy, yz, *[0.0] * 4, zz, xz, *[0.0] * 4]

        rows = [
            [10 * label + 1, system, 0, 8, *point(0, stress[row].mean(axis=0))]
            + [x for node in row for x in point(part.node_ids[node], stress[node])]
            for label, row in zip(part.element_ids, part.rows, strict=True)
        ]
        return self.stresses(subcase, 67, rows)

    def save(self, path):
        path.write_bytes(self.content)
        return path


def write_op2(path, part, frames, size=4, order="<"):
    file = Op2(size, order).mesh(part)
    for subcase, stress in enumerate(frames, 1):
        file.hexahedra(subcase, part, stress)
    return file.save(path)


def write_h5(path, part, frames):
    components = [(name, "f8", 9) for name in ("X", "Y", "Z", "TXY", "TYZ", "TZX")]
    with h5py.File(path, "w") as file:
        grids = [(label, 0, point) for label, point in zip(part.node_ids, part.points, strict=True)]
        file["NASTRAN/INPUT/NODE/GRID"] = np.array(grids, [("ID", "i8"), ("CP", "i8"), ("X", "f8", 3)])
        pairs = list(zip(part.element_ids, part.rows, strict=True))
        file["NASTRAN/INPUT/ELEMENT/CHEXA"] = np.array(
            [(label, 1, [*part.node_ids[row], *[0] * 12]) for label, row in pairs],
            [("EID", "i8"), ("PID", "i8"), ("G", "i8", 20)],
        )
        file["NASTRAN/RESULT/DOMAINS"] = np.array(
            [(k + 1, k + 1, 1, 0, 0) for k in range(len(frames))],
            [("ID", "i8"), ("SUBCASE", "i8"), ("ANALYSIS", "i8"), ("TIME_FREQ_EIGR", "f8"), ("MODE", "i8")],
        )
        file["NASTRAN/RESULT/ELEMENTAL/STRESS/HEXA"] = np.array(
            [
                (label, 0, [0, *part.node_ids[row]], *np.vstack([stress[row].mean(axis=0), stress[row]]).T, domain)
                for domain, stress in enumerate(frames, 1)
                for label, row in pairs
            ],
            [("EID", "i8"), ("CID", "i8"), ("GRID", "i8", 9), *components, ("DOMAIN_ID", "i8")],
        )
    return path
