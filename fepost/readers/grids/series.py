"""From the grids of a series of times to Results."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError, located
from fepost.mesh.results import Frame, Results, Sites
from fepost.readers.grids.equilibrium import better_order
from fepost.readers.grids.fields import (
    MATRIX,
    ORDERS,
    Field,
    Order,
    assumed_order,
    choose_field,
    order_text,
    stated_order,
    tensors,
)
from fepost.readers.grids.grid import Grid, grid_model, joined
from fepost.readers.model import Model
from fepost.readers.request import Reading, Request
from fepost.readers.samples import CENTROID
from fepost.readers.sheets import element_sites
from fepost.readers.source import Content

Series = Iterable[tuple[float, Sequence[Grid]]]
"""Each time, with the pieces of its grid."""


def grid_reader(
    series: Callable[[Path, Content], Series], usual: str = "vtk"
) -> Callable[[Path, Content, Request], Reading]:
    """`usual` is the format's own order for six components without names."""

    def read(path: Path, content: Content, request: Request) -> Reading:
        with located(path):
            return Reading(_results(series(path, content), request, usual))

    return read


def _results(series: Series, request: Request, usual: str) -> Results:
    first, frames, columns = None, [], []
    for number, (time, pieces) in enumerate(series, 1):
        grid = joined(pieces)
        if first is None:
            first, model = grid, grid_model(grid)
            solid = model.mesh.dimensions().max() == 3
            field, notes = choose_field(grid, request.options.field, solid)
        elif len(grid.points) != len(first.points) or not np.array_equal(grid.connectivity, first.connectivity):
            raise InputError(f"the mesh changes at frame {number}. The frames of one history must share a mesh.")
        with located(f"frame {number}"):
            columns.append(field.columns(grid))
            if columns[-1].shape != columns[0].shape:
                raise InputError(f"{field} has another number of components than before. Write it again.")
        frames.append(Frame(1, number, time))
    if first is None:
        raise InputError("it has no times with results. Check the solver's run.")

    if any(np.isinf(frame).any() for frame in columns):
        raise InputError("it has an infinite stress. Check the solver's run.")
    order, said = _order(field, columns, model, request, usual)
    values = np.stack([tensors(frame, order, solid) for frame in columns], axis=1)
    missing = np.column_stack([np.isnan(frame).all(axis=1) for frame in columns])
    broken = ~np.isfinite(values).all(axis=2)
    if (broken & ~missing).any() or missing.all(axis=0).any():
        row, frame = np.argwhere(broken & (~missing | missing.all(axis=0)))[0]
        place = model.mesh.node_name(row) if field.at_points else f"element {model.mesh.element_ids[row]}"
        raise InputError(f"frame {frame + 1} has NaN or an infinite stress at {place}. Check the solver's run.")
    values[missing] = np.nan
    if 2 not in order:
        said.append(
            f"{field} has no zz component, so plane stress is assumed. For plane strain, have the solver write it."
        )
    # Without its out-of-plane components, a tensor on a curved surface can only be in that surface's axes.
    local = len(set(order) - {None}) < 6 and not model.mesh.is_flat()

    if field.at_points:
        sites, stress = Sites.at_nodes(model.mesh), values
        sites.local_axes[:] = local
        stress[np.bincount(first.connectivity, minlength=len(stress)) == 0] = np.nan
    else:
        elements = np.flatnonzero(~missing.all(axis=1))
        where = elements, np.full(len(elements), CENTROID), 0 * elements, 0 * elements
        sites, stress, more = element_sites(
            model, where, np.full(len(elements), local), values[elements], request.apart
        )
        said += more
    return Results(model.mesh, sites, tuple(frames), stress, (*notes, *said))


def _order(field: Field, frames: list[Floats], model: Model, request: Request, usual: str) -> tuple[Order, list[str]]:
    width = frames[0].shape[1]
    if request.options.order is not None and len(field.arrays) == 1:
        return stated_order(request.options.order, width), []
    if field.named:
        return field.named, []
    order = ORDERS[usual] if width == 6 else assumed_order(frames)
    if order == MATRIX:
        return order, []
    remedy = "If that is wrong, state it with --order (in a job: order)."
    better = better_order(model.mesh, frames, field.at_points, order) if width == 6 else None
    if better and usual != "vtk":  # programs disagree on this format's order, so the evidence decides
        return better, [
            f"{field} does not name its components. {order_text(better)} is assumed, "
            f"since only then is the stress in equilibrium. {remedy}"
        ]
    if better:
        remedy = f"That is probably wrong: --order {order_text(better)} brings the stress far nearer to equilibrium."
    return order, [f"{field} does not name its components. The order {order_text(order)} is assumed. {remedy}"]
