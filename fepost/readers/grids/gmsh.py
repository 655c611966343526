"""gmsh's .msh files, of versions 2.2 and 4.1.

meshio reads the mesh. It drops the labels, and all steps of a field but the last, so those are read here.
"""

import contextlib
import io
import re
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fepost.arrays import Ints
from fepost.errors import InputError, damaged, located
from fepost.execution.resources import resources
from fepost.readers.grids.from_meshio import meshio_grid
from fepost.readers.grids.grid import Array, Grid, grid_model
from fepost.readers.grids.in_child import Series, guarded
from fepost.readers.labels import Labels
from fepost.readers.model import Model
from fepost.readers.source import Content

_DATA = re.compile(rb"(?m)^\$(Node|Element|ElementNode)Data\r?\n")


def is_gmsh(content: Content) -> bool:
    return re.match(rb"\s*(\$Comments.*?)?\$MeshFormat", content[:4096], re.DOTALL) is not None


def read_gmsh_mesh(path: Path, content: Content) -> Model:
    with located(path):
        (grid,) = guarded(_mesh_alone, path, content)
        return grid_model(grid)


def _mesh_alone(_: Path, content: Content) -> Iterator[Grid]:
    with _as_damage():
        yield _mesh(content)[0]


def gmsh_series(_: Path, content: Content) -> Series:
    with _as_damage():
        grid, is_binary = _mesh(content)
        steps: dict[int, tuple[float, dict[str, Array], dict[str, Array]]] = {}
        for match in _DATA.finditer(content):
            name, step, time, labels, values = _view(content, match, is_binary)
            at_points, at_cells = steps.setdefault(step, (time, dict(grid.at_points), dict(grid.at_cells)))[1:]
            arrays, key = (at_points, "node_id") if match[1] == b"Node" else (at_cells, "element_id")
            rows = Labels(known := arrays[key].values[:, 0]).rows(labels)
            whole = arrays.setdefault(name, Array(np.full((len(known), values.shape[1]), np.nan)))
            whole.values[rows[rows >= 0]] = values[rows >= 0]
    for step in sorted(steps):
        yield steps[step][0], [replace(grid, at_points=steps[step][1], at_cells=steps[step][2])]
    if not steps:
        raise InputError("it is a mesh without results. Name the results, and this file with --mesh.")


@contextlib.contextmanager
def _as_damage() -> Iterator[None]:
    import meshio

    try:
        with (
            contextlib.redirect_stderr(io.StringIO()),
            contextlib.redirect_stdout(io.StringIO()),
            np.errstate(invalid="raise"),
        ):
            yield
    except InputError:
        raise
    except (
        meshio.ReadError,
        ValueError,
        LookupError,
        TypeError,
        AssertionError,
        ArithmeticError,
        MemoryError,
    ) as error:
        raise damaged(str(error)[:100]) from None


class _Numbers:
    """The numbers of one section, as text or as bytes."""

    def __init__(self, data: bytes, is_binary: bool) -> None:
        self.data, self.is_binary, self.at = data if is_binary else np.array(data.split(), float), is_binary, 0

    def take(self, kind: str, count: int) -> Any:
        found = (
            np.frombuffer(self.data, kind, count, self.at) if self.is_binary else self.data[self.at : self.at + count]
        )
        if count < 0 or len(found) < count:
            raise ValueError("a section is too short")
        self.at += found.nbytes if self.is_binary else count  # type: ignore[union-attr]
        return found

    def whole(self, kind: str, count: int) -> list[int]:
        return [int(own) for own in self.take(kind, count)]


def _section(content: Content, name: bytes, start: int = 0) -> bytes:
    start = content.find(b"\n", content.find(b"$" + name, start)) + 1
    if (end := content.find(b"$End" + name, start)) < 0:
        raise damaged(f"${name.decode()} has no end")
    return content[start:end]


def _mesh(content: Content) -> tuple[Grid, bool]:
    import meshio

    version, form, _ = _section(content, b"MeshFormat").split()[:3]
    if version not in (b"2.2", b"4.1"):
        raise InputError(f"it is of gmsh's format {version.decode('latin-1')}. Save it as version 4.1 or 2.2.")
    nodes, elements, first = _section(content, b"Nodes"), _section(content, b"Elements"), _DATA.search(content)
    with tempfile.TemporaryDirectory(dir=resources().scratch) as folder:
        (plain := Path(folder) / "mesh.msh").write_bytes(content[: first.start() if first else len(content)])
        mesh = meshio.gmsh.read(plain)
    labels = (_labels_2 if version == b"2.2" else _labels_4)(nodes, elements, form == b"1", mesh)
    mesh.point_data["node_id"] = labels[0]
    mesh.cell_data["element_id"] = np.split(labels[1], np.cumsum([len(block.data) for block in mesh.cells])[:-1])
    return meshio_grid(mesh), form == b"1"


def _labels_2(nodes: bytes, elements: bytes, is_binary: bool, mesh: Any) -> tuple[Ints, Ints]:
    nodes, elements = nodes.partition(b"\n")[2], elements.partition(b"\n")[2]
    if not is_binary:
        own = [
            [int(line.split(None, 1)[0]) for line in part.splitlines() if line.strip()] for part in (nodes, elements)
        ]
        return np.array(own[0], np.int64), np.array(own[1], np.int64)
    numbers, found = _Numbers(elements, True), []
    for block in mesh.cells:
        left = len(block.data)
        while left > 0:
            _, count, tags = numbers.whole("i4", 3)
            width = 1 + tags + block.data.shape[1]
            found.append(numbers.take("i4", count * width)[::width])
            left -= max(count, 1)
    return np.frombuffer(nodes, "i4,3f8", len(mesh.points))["f0"].astype(np.int64), np.concatenate(found).astype(
        np.int64
    )


def _labels_4(nodes: bytes, elements: bytes, is_binary: bool, mesh: Any) -> tuple[Ints, Ints]:
    numbers, of_nodes, of_elements = _Numbers(nodes, is_binary), [], []
    for _ in range(numbers.whole("u8", 4)[0]):
        numbers.take("i4", 3)
        of_nodes.append(numbers.take("u8", count := numbers.whole("u8", 1)[0]))
        numbers.take("f8", 3 * count)
    numbers = _Numbers(elements, is_binary)
    numbers.take("u8", 4)
    for block in mesh.cells:
        numbers.take("i4", 3)
        width = 1 + block.data.shape[1]
        of_elements.append(numbers.take("u8", numbers.whole("u8", 1)[0] * width)[::width])
    return np.concatenate(of_nodes).astype(np.int64), np.concatenate(of_elements).astype(np.int64)


def _view(content: Content, match: re.Match[bytes], is_binary: bool) -> tuple[str, int, float, Ints, Any]:
    """Give one step of a field: its name, number and time, and its labels and values."""
    file = io.BytesIO(_section(content, match[1] + b"Data", match.start()))
    names, reals, integers = ([file.readline().strip() for _ in range(min(int(file.readline()), 99))] for _ in range(3))
    (step, width, count), name = map(int, integers[:3]), names[0].decode("utf-8", "replace").strip('"')
    if match[1] == b"ElementNode":
        raise InputError(f'its field "{name}" stands at the nodes of each element. Save it at the nodes.')
    if is_binary:
        rows = np.frombuffer(file.read(), [("label", "i4"), ("values", "f8", (width,))], count)
        labels, values = rows["label"], rows["values"]
    else:
        table = np.array(re.sub(rb"np\.float64|[()]", b"", file.read()).split(), float).reshape(count, 1 + width)
        labels, values = table[:, 0], table[:, 1:]
    return name, step, float(reals[0]) if reals else 0.0, labels.astype(np.int64), values
