"""Small Ansys .rst files. The places in the headers are those of Ansys's fdresu.inc."""

import zlib

import numpy as np

BITS, WINDOWS, ZLIB, WHOLE_NUMBERS = 1 << 27, 1 << 28, 1 << 29, 1 << 31
STRESS, ELASTIC, PLASTIC, EULER, TEMPERATURE = 2, 5, 6, 9, 16


class Words:
    def __init__(self):
        self.words = []

    def add(self, values, kind="<i4", form=0):
        """Write a record, and give its pointer."""
        values, at = np.asarray(values, kind).ravel(), len(self.words)
        data, stored = values.tobytes(), np.flatnonzero(values)
        if form == BITS:
            data = np.array([len(values), sum(1 << int(k) for k in stored)], "<u4").tobytes() + values[stored].tobytes()
        elif form == WINDOWS:  # a run of two values from the start, and then single ones
            stored = stored[stored > 1]
            data = np.array([len(values), 1 + len(stored), 0, 2], "<i4").tobytes() + values[:2].tobytes()
            data += b"".join(np.int32(k).tobytes() + values[k].tobytes() for k in stored)
        elif form == ZLIB:
            data = zlib.compress(data)
        words = np.frombuffer(data + b"\0" * (-len(data) % 4), "<u4").tolist()
        self.words += [len(words), form | WHOLE_NUMBERS * (kind == "<i4"), *words, len(words)]
        return at

    def set(self, record, **places):
        for place, value in places.items():
            self.words[record + 2 + int(place.removeprefix("at"))] = value


def write_rst(path, part, frames, routines=None, materials=None, form=0, analysis=0):
    """Each frame lists, for each element, its records by their place in the index."""
    file, count = Words(), len(part.rows)
    routines, materials = routines or [185] * count, materials or [1] * count
    file.add([12] + [0] * 99)
    header, geometry = file.add([0] * 80), file.add([0] * 80)
    file.set(header, at2=len(part.points), at7=analysis, at8=len(frames), at15=geometry, at39=1)
    file.set(header, at13=file.add(part.element_ids), at14=file.add(part.node_ids))
    file.set(header, at11=file.add(1.0 + np.arange(len(frames)), "<f8"))
    file.set(header, at12=file.add([[1, k + 1, k + 1] for k in range(len(frames))]))
    nodes = [
        file.add([label, *point, 0, 0, 0], "<f8", form and BITS)
        for label, point in zip(part.node_ids, part.points, strict=True)
    ]
    types = file.add([0] * count)
    for k, routine in enumerate(routines):
        file.set(types, **{f"at{k}": file.add([k + 1, routine] + [0] * 12) - types})
    elements = file.add([0] * 2 * count)
    for k, (label, row) in enumerate(zip(part.element_ids, part.rows, strict=True)):
        record = file.add([materials[k], k + 1, 1, 1, 0, 0, 0, 0, label, 0, *part.node_ids[row]])
        file.set(elements, **{f"at{2 * k}": record - elements})
    named = file.add([1, *np.frombuffer(b"FIRST".ljust(32), ">i4"), part.node_ids[0]])
    file.set(geometry, at3=len(nodes), at6=types, at8=nodes[0], at10=elements, at48=1, at50=named)
    starts = []
    for frame in frames:
        starts.append(solution := file.add([0] * 150))
        table = file.add([0] * 2 * count)
        file.set(solution, at11=table - solution)
        for k, records in enumerate(frame):
            index = file.add([0] * 26)
            file.set(table, **{f"at{2 * k}": index - table})
            for place, values in records.items():
                file.set(index, **{f"at{place}": file.add(values, "<f8", form) - index})
    file.set(header, at10=file.add(starts + [0] * len(starts)))
    path.write_bytes(np.array(file.words, "<u4").tobytes())
    return path


def at_corners(part, stress):
    """One frame, from the stress at the nodes."""
    return [{STRESS: stress[row]} for row in part.rows]
