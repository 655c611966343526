"""One pass over the headers of an .frd file: its mesh, and where each block of results lies."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from fepost.arrays import Floats, Ints
from fepost.mesh.results import Frame
from fepost.readers.frd.cursor import CUT_SHORT, Cursor, Fault, Span

STATIC, TIME, FREQUENCY, LOAD_STEP, BUCKLING = range(5)


class ResultBlock(NamedTuple):
    name: str
    frame: Frame
    analysis: int
    """STATIC, TIME, FREQUENCY, LOAD_STEP or BUCKLING."""
    components: tuple[str, ...]
    span: Span


@dataclass
class Contents:
    nodes: tuple[Ints, Floats] | None = None
    elements: tuple[Ints, Ints, Ints] | None = None
    blocks: list[ResultBlock] = field(default_factory=list)
    fault: Fault | None = None
    """Why the pass stopped before the end mark. All that is listed came before it."""


def scan(cursor: Cursor) -> Contents:
    contents = Contents()
    try:
        _scan(cursor, contents)
    except Fault as fault:
        contents.fault = fault
    return contents


def _scan(cursor: Cursor, contents: Contents) -> None:
    parameters: dict[bytes, list[bytes]] = {}
    while (line := cursor.line()) is not None:
        key = line[:6]
        if line.strip() == b"9999":
            while line is not None and line.strip(b" \x1a") in (b"", b"9999"):
                line = cursor.line()
            if line is not None:
                raise Fault("there is more after the end mark, as if two files were joined", cursor.line_start)
            return
        if key in (b"    2C", b"    3C"):
            _mesh_block(cursor, line, contents)
        elif key == b"    1P":
            name, *values = line[6:].split() or [b""]
            parameters[name] = values
        elif key == b"  100C":
            contents.blocks.append(_result_block(cursor, line, parameters))
            parameters = {}
        elif line and key not in (b"    1C", b"    1U"):
            raise cursor.fault("expected the header of a block")
    # CalculiX leaves the end mark out after a sensitivity step that went well.
    if parameters or not (contents.blocks and contents.blocks[-1].name.startswith(("SEN", "PRJGRAD"))):
        raise Fault(f"it has no end mark: {CUT_SHORT}")


def _mesh_block(cursor: Cursor, line: bytes, contents: Contents) -> None:
    rows, form = cursor.integer(line[24:36], "the count"), cursor.integer(line[36:], "the format") or 0
    of_nodes = line.startswith(b"    2C")
    if (contents.nodes if of_nodes else contents.elements) is not None:
        raise Fault("a second mesh starts, as after remeshing, and a history needs one mesh", cursor.line_start)
    if of_nodes:
        contents.nodes = cursor.rows(cursor.skip_block("the nodes", form, rows, 3), "the coordinates")
    else:
        contents.elements = cursor.elements(form, rows)


def _result_block(cursor: Cursor, line: bytes, parameters: dict[bytes, list[bytes]]) -> ResultBlock:
    try:
        time = float(line[12:24].strip() or 0)
    except ValueError:
        raise cursor.fault("the time is not a number") from None
    rows = cursor.integer(line[24:36], "the count")
    analysis = cursor.integer(line[56:58], "the analysis type") or STATIC
    step, increment = cursor.integer(line[58:63].strip(b"*"), "the step") or 1, 1
    form = cursor.integer(line[73:75], "the format") or 0
    numbers = parameters.get(b"STEP", [])
    if len(numbers) == 3 and numbers[1].isdigit() and numbers[2].isdigit():
        increment, step = int(numbers[1]), int(numbers[2])
    if b"MODE" in parameters:
        analysis = FREQUENCY

    header = _expect(cursor, b" -4")
    name = header[5:13].strip().decode("latin-1").upper()
    count = cursor.integer(header[13:18], "the number of components") or 0
    if name == "STRESS" and (cursor.integer(header[18:23], "the kind of data") or 1) != 1:
        raise Fault("the stresses are stored per material or element, which fepost does not read", cursor.line_start)
    entities = [_expect(cursor, b" -5") for _ in range(count)]
    # An entity marked 1, such as a vector's length, is left for the viewer to compute.
    components = tuple(e[5:13].strip().decode("latin-1").upper() for e in entities if e[33:38].strip() != b"1")
    if not re.fullmatch(r"[\w .+/-]*", name, re.ASCII) and "SXX" in components:
        raise Fault(f"a block of stresses is named {name!a}: the file is damaged", cursor.line_start)
    span = cursor.skip_block(f"the {name} block of step {step}", form, rows, len(components))
    return ResultBlock(name, Frame(step, increment, time), analysis, components, span)


def _expect(cursor: Cursor, key: bytes) -> bytes:
    line = cursor.line()
    if line is None:
        raise Fault(f"it ends inside a header: {CUT_SHORT}")
    if not line.startswith(key):
        raise cursor.fault(f'expected a "{key.decode().strip()}" record')
    return line
