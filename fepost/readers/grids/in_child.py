"""The part of reading a grid that runs in a child process, since a damaged file can crash VTK or HDF5."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, damaged, located
from fepost.execution.child import ChildCrashed, in_child
from fepost.mesh.results import Frame
from fepost.notices import Notice, warning
from fepost.readers.grids.dynamics import framed
from fepost.readers.grids.fields import Field, choose_field, scalar_fields, stated_field, strain_fields
from fepost.readers.grids.grid import Grid
from fepost.readers.source import Content, mapped, plain_file

Series = Iterable[tuple[float, list[Grid]]]
"""Each time with its pieces."""


class Start(NamedTuple):
    """What the first frame tells about all."""

    grid: Grid
    stress: Field
    others: dict[str, Field]
    notices: list[Notice]


def guarded(
    function: Callable[..., Iterable[Any]], path: Path, content: Content, *arguments: object
) -> Generator[Any, None, None]:
    """Give what `function(path, content, *arguments)` yields in a child process."""
    with plain_file(path, content) as plain:
        try:
            yield from in_child(_with_content, function, path, plain, *arguments)
        except ChildCrashed:
            raise damaged("the library that reads it has crashed, or has run out of memory") from None


def _with_content(function: Callable[..., Iterable[Any]], path: Path, plain: str, *arguments: object) -> Iterable[Any]:
    with Path(plain).open("rb") as file:
        return function(path, mapped(file), *arguments)


def frames_of(
    path: Path,
    content: Content,
    series: Callable[[Path, Content], Series],
    field: str | None,
    components: Any,
    strains: bool,
    scalars: Sequence[str],
) -> Iterator[Start | tuple[Frame, list[Floats]]]:
    """Give a `Start`, and then each frame with the columns of the stress and of the other fields."""
    start, refusals, shapes = None, [], set()
    for number, (frame, grid) in enumerate(framed(series(path, content), field), 1):
        if start is None:
            try:
                start = _start(grid, field, components, strains, scalars)
            except InputError as refusal:  # the initial state may lack a stress
                refusals.append(refusal)
                continue
            if refusals:
                text = f"no stresses were written before the time {frame.time:g}, so the frames start there."
                start.notices.append(warning("step-without-stress", text))
            yield start
        elif len(grid.points) != len(start.grid.points) or not np.array_equal(
            grid.connectivity, start.grid.connectivity
        ):
            raise InputError(f"the mesh changes at frame {number}. The frames of one history must share a mesh.")
        with located(f"frame {number}"):
            columns = [own.columns(grid) for own in (start.stress, *start.others.values())]
            shapes.add(columns[0].shape)
            if len(shapes) > 1:
                raise InputError(f"{start.stress} has another number of components than before. Write it again.")
        if np.isinf(columns[0]).any():
            raise InputError("it has an infinite stress. Check the solver's run.")
        yield frame, columns
    if start is None:
        raise refusals[-1] if refusals else InputError("it has no times with results. Check the solver's run.")


def _start(grid: Grid, field: str | None, components: Any, strains: bool, scalars: Sequence[str]) -> Start:
    if components is None:
        stress, notices = choose_field(grid, field, grid.is_solid())
    else:
        stress, notices = stated_field(grid, components, field), []
    others = scalar_fields(grid, scalars) | (strain_fields(grid, stress) if strains else {})
    return Start(grid.without_tensors(), stress, others, notices)
