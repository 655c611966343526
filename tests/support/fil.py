"""A writer of Abaqus results files, from "Results file output format" in the Abaqus Analysis Guide."""

import struct

import numpy as np

from tests.support.elements import written_components

LOCATIONS = {"points": 0, "centroids": 1, "element nodes": 2, "nodes": 4}


def words(text, count):
    return [text.ljust(8 * count)[8 * k : 8 * k + 8] for k in range(count)]


class Fil:
    def __init__(self, part, sets=(), nodes_per_record=99):
        self.part, self.records = part, []
        axes = 2 if part.kind[:3] in ("CPS", "CPE", "CAX") else 3
        self.add(1921, "6.23-1  ", "01-Jan-2", "026     ", "12:00:00", len(part.rows), len(part.points), 1.0)
        for label, row in zip(part.element_ids, part.rows, strict=True):
            nodes = part.node_ids[row]
            self.add(1900, label, part.kind.ljust(8), *nodes[:nodes_per_record])
            if len(nodes) > nodes_per_record:
                self.add(1990, *nodes[nodes_per_record:])
        for label, point in zip(part.node_ids, part.points, strict=True):
            self.add(1901, label, *point[:axes])
        for number, (_, members) in enumerate(sets, 1):
            self.add(1933, f"{number:8d}", *members[:2])
            if len(members) > 2:
                self.add(1934, *members[2:])
        for number, (name, _) in enumerate(sets, 1):
            self.add(1940, number, *words(name, len(name) // 8 + 1))
        self.add(1902, 1, 2, 3 * (axes == 3), *[0] * 31)
        self.add(1922, *words("A heading with a * in it", 10))
        self.add(2001)

    def add(self, key, *attributes):
        self.records.append((key, attributes))

    def increment(self, step, increment, time, samples, position="points", procedure=1):
        """`samples` are (element, place, stress), then a section point and the local axes as rows, if any."""
        self.add(2000, float(time), float(time), 0.0, 0.0, procedure, step, increment, 0, 0.0, 0.0, 1.0, *words("", 10))
        self.add(1911, 0, " " * 8, self.part.kind.ljust(8))
        components = written_components(self.part.kind)
        direct = sum(place < 3 for place in components)
        for element, place, stress, *more in samples:
            layer, axes = (*more, None)[:2] if more else (0, None)
            labels = (place, 0) if position == "nodes" else (element, place)
            self.add(
                1,
                *labels,
                layer,
                LOCATIONS[position],
                " " * 8,
                direct,
                len(components) - direct,
                2 * (axes is not None),
                0,
            )
            self.add(11, *np.asarray(stress, float)[components])
            if axes is not None:
                self.add(85, *np.asarray(axes, float)[:2].ravel())
        self.add(1911, 1, " " * 8)
        self.add(101, self.part.node_ids[0], 0.0, 0.0, 0.0)
        self.add(2001)
        return self

    def ascii(self):
        def item(value):
            if isinstance(value, str):
                return f"A{value}"
            return (
                "D" + f"{value:22.15E}".replace("E", "D")
                if isinstance(value, float)
                else f"I{len(str(value)):2d}{value}"
            )

        parts, length = [], 0
        for key, attributes in self.records:
            parts.append("*" + "".join(map(item, (len(attributes) + 2, key, *attributes))))
            length += len(parts[-1])
            if key == 2001:  # it fills its line, and one more
                parts.append(" " * (-length % 80 + 80))
                length = 0
        text = "".join(parts)
        return "".join(text[k : k + 80] + "\n" for k in range(0, len(text), 80)).encode()

    def binary(self):
        def word(value):
            if isinstance(value, str):
                return value.encode()
            return struct.pack("<d" if isinstance(value, float) else "<q", value)

        stream = []
        for key, attributes in self.records:
            if key == 2001:  # it fills its block
                attributes = [0] * (-(len(stream) + 2) % 512)
            stream += map(word, (len(attributes) + 2, key, *attributes))
        mark = struct.pack("<i", 4096)
        return b"".join(mark + b"".join(stream[k : k + 512]) + mark for k in range(0, len(stream), 512))

    def save(self, path, form="ascii"):
        path.write_bytes(getattr(self, form)())
        return path
