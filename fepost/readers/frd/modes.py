"""The modes and the frequency responses of an .frd file, with the participation factors from its .dat file."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fepost.arrays import Floats
from fepost.files.paths import listings_beside
from fepost.mesh.results import Frame
from fepost.readers.dynamics import ModeFrame, response_frames
from fepost.readers.frd.contents import FREQUENCY, ResultBlock
from fepost.readers.frd.cursor import Cursor
from fepost.readers.frd.steps import complex_steps
from fepost.readers.labels import Labels
from fepost.readers.source import map_file

_NUMBER = rb"[ \t]+-?\d\.\d+E[-+]\d+"
_EIGENVALUES, _FACTORS = rb"E I G E N V A L U E   O U T P U T", rb"P A R T I C I P A T I O N   F A C T O R S\s+MODE"
_TOTAL = rb"T O T A L   E F F E C T I V E   M A S S"


def dynamic_blocks(blocks: Sequence[ResultBlock], name: str) -> list[ResultBlock]:
    """List the stress blocks of real modes, and the two of each line of a frequency response."""
    found, harmonic, real = [], complex_steps(blocks), None
    for block in blocks:
        step, line, frequency = block.frame.step, block.frame.increment, block.frame.time
        if block.name == name and block.analysis == FREQUENCY and step not in harmonic:
            found.append(block._replace(frame=ModeFrame(step, line, frequency)))
        elif block.name == name:
            real = block
        elif block.name == f"{name}I" and block.analysis != FREQUENCY and real and real.frame == block.frame:
            frames = response_frames(step, line, frequency)
            found += [real._replace(frame=frames[0]), block._replace(frame=frames[1])]
    return found


def described_modes(
    path: Path, cursor: Cursor, blocks: Sequence[ResultBlock], frames: Sequence[Frame], labels: Labels, nodes: int
) -> tuple[Frame, ...]:
    """Give each mode its shape and its participation factors. CalculiX normalises modes to mass."""
    if not any(isinstance(frame, ModeFrame) for frame in frames):
        return tuple(frames)
    # Modes of one frequency are told apart by their order.
    shapes = [own for own in blocks if own.name == "DISP" and own.analysis == FREQUENCY and len(own.components) == 3]
    listed, found = _listed_modes(path), list(frames)
    for place, frame in enumerate(frames):
        if not isinstance(frame, ModeFrame):
            continue
        moved = None
        if shape := next((own for own in shapes if (own.frame.step, own.frame.time) == (frame.step, frame.time)), None):
            shapes.remove(shape)
            ids, values = cursor.rows(shape.span, "the displacements")
            moved, rows = np.full((nodes, 3), np.nan), labels.rows(ids)
            moved[rows[rows >= 0]] = values[rows >= 0]
        row = next((k for k, own in enumerate(listed) if abs(own[0] - frame.time) <= 2e-6 * abs(frame.time)), None)
        _, factors, total = (0.0, None, None) if row is None else listed.pop(row)
        found[place] = ModeFrame(frame.step, frame.increment, frame.time, frame.kind, factors, 1.0, total, moved)
    return tuple(found)


def _listed_modes(results: Path) -> list[tuple[float, Floats, Floats | None]]:
    """Read each mode's frequency, factors and total mass from the .dat file beside the results, if there is one."""
    beside = [path for path in listings_beside(results) if path.is_file()]
    if not beside:
        return []
    content, found = map_file(beside[0]), []
    starts = [match.start() for match in re.finditer(_EIGENVALUES, content)]
    for start, end in zip(starts, [*starts[1:], len(content)], strict=False):
        text = content[start : min(end, start + 2**22)]
        eigenvalues, factors = _table(text, _EIGENVALUES, 4), _table(text, _FACTORS, 6)
        total = re.search(_TOTAL + rb"\D*?\n((?:%s){6})" % _NUMBER, text)
        masses = np.array(total[1].split(), float) if total else None
        if len(factors) == len(eigenvalues):
            found += [(float(row[2]), own, masses) for row, own in zip(eigenvalues, factors, strict=True)]
    return found


def _table(text: bytes, title: bytes, columns: int) -> Floats:
    """Read the rows that follow a title, without the mode's number in front."""
    rows = re.search(title + rb"\D*?\n((?:[ \t]*\d+(?:%s){%d}[ \t]*\r?\n)+)" % (_NUMBER, columns), text)
    return np.array(rows[1].split() if rows else [], float).reshape(-1, columns + 1)[:, 1:]
