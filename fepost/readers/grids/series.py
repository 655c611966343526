"""From the grids of a series of times to Results."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from fepost.arrays import Bools, Floats
from fepost.errors import InputError, located
from fepost.execution.child import FORKS
from fepost.execution.store import FrameStack, blank, fits, made, pieces, some_rows
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import PLASTIC_TENSOR, STRAIN, Frame, Results, Sites
from fepost.notices import Notice, void, void_if, warning
from fepost.readers.grids.equilibrium import better_order
from fepost.readers.grids.fields import (
    MATRIX,
    ORDERS,
    Field,
    Order,
    assumed_order,
    order_text,
    stated_order,
    tensors,
)
from fepost.readers.grids.from_meshio import InMemory
from fepost.readers.grids.grid import grid_model
from fepost.readers.grids.in_child import Series, Start, frames_of, guarded
from fepost.readers.model import Model
from fepost.readers.request import Reading, Request
from fepost.readers.samples import CENTROID
from fepost.readers.shell_sides import element_sites
from fepost.readers.source import Content
from fepost.readers.strains import TO_TENSOR_SHEAR, has_engineering_shear


def grid_reader(
    series: Callable[[Path, Content], Series], libraries: Sequence[str], usual: str = "vtk"
) -> Callable[[Path, Content, Request], Reading]:
    """Make a reader of a function that gives grids. `usual` is the format's order for six components without names."""

    def read(path: Path, content: Content, request: Request) -> Reading:
        for library in libraries if FORKS else ():
            import_module(library)  # once here, and not anew in each child
        items = guarded(
            frames_of,
            path,
            content,
            series,
            request.options.field,
            request.options.components,
            request.strains,
            request.scalars,
        )
        with located(path), closing(items):
            return Reading(_results(next(items), items, request, usual))

    return read


def read_meshes(given: InMemory, request: Request) -> Reading:
    for option in ("mesh", "columns", "element_type"):
        if getattr(request.options, option) is not None:
            raise InputError(f"{option} has no meaning for a mesh that is no file. Leave it out.")
    options = request.options.field, request.options.components, request.strains, request.scalars
    items: Any = frames_of(Path(), b"", given.series, *options)
    with located(given):
        return Reading(_results(next(items), items, request, "vtk"))


def _results(start: Start, times: Iterable[tuple[Frame, list[Floats]]], request: Request, usual: str) -> Results:
    first, field, others, notes = start
    model, solid = grid_model(first), first.is_solid()
    frames, stack, stacks = list[Frame](), FrameStack(), {name: FrameStack() for name in others}
    for frame, arrays in times:
        frames.append(replace(frame, increment=len(frames) + 1))
        for own, values in zip([stack, *stacks.values()], arrays, strict=True):
            own.add(values[:, np.newaxis])

    given = stack.stacked()
    some = range(0, len(frames), 1 if fits(given.shape) else len(frames) // 3 + 1)
    order, said = _order(field, [given[:, frame] for frame in some], model, request, usual)
    values, missing = _tensors(given, order, solid, field, model)
    if 2 not in order and not field.is_whole:
        text = f"{field} has no zz component, so plane stress is assumed. For plane strain, have the solver write it."
        said.append(warning("plane-stress-assumed", text))
    # Without its out-of-plane components, a tensor on a curved surface can only be in that surface's axes.
    local = len(set(order) - {None}) < 6 and not (solid or model.mesh.is_flat())

    if field.at_points:
        sites, stress = Sites.at_nodes(model.mesh), values
        sites.local_axes[:] = local
        stress[np.bincount(first.connectivity, minlength=len(stress)) == 0] = np.nan
    else:
        elements = np.flatnonzero(~missing)
        where = elements, np.full(len(elements), CENTROID), 0 * elements, 0 * elements
        sites, stress, more = element_sites(
            model, where, np.full(len(elements), local), values[elements], request.apart
        )
        said += more
    fields = {}
    for name, other in others.items():
        columns = stacks[name].stacked()
        if name not in (STRAIN, PLASTIC_TENSOR):
            fields[name] = _at_sites(other, columns, model.mesh, sites)
            continue
        strain = _strain_tensors(other, columns, order, usual)
        if other.at_points or field.at_points:
            fields[name] = np.stack([_at_sites(other, strain[..., [c]], model.mesh, sites) for c in range(6)], axis=2)
        else:
            fields[name] = element_sites(model, where, np.full(len(elements), local), strain[elements], request.apart)[
                1
            ]
        if columns.shape[2] != len(MATRIX):
            said += _with_tensor_shear(name, other, fields[name], stress)
    return Results(model.mesh, sites, tuple(frames), stress, (*notes, *said), fields=fields)


def _strain_tensors(field: Field, columns: Floats, of_stress: Order, usual: str) -> Floats:
    """Make tensors of the columns (rows, frames, columns). Without names, they have the order of the stress."""
    width = columns.shape[2]
    order = field.named or (
        of_stress if len(of_stress) == width else ORDERS[usual] if width == 6 else assumed_order([columns[:, -1]])
    )
    with located(f"the strain {field}"):
        flat = tensors(columns.reshape(-1, width), order, (), float(np.abs(np.nan_to_num(columns)).max()))
    return flat.reshape(*columns.shape[:2], 6)


def _with_tensor_shear(kind: str, field: Field, strain: Floats, stress: Floats) -> list[Notice]:
    """Halve the shears if they are engineering ones, which the format does not say. To leave them is the safe side."""
    is_engineering = has_engineering_shear(kind, some_rows(strain), some_rows(stress))
    if is_engineering:
        strain *= TO_TENSOR_SHEAR
        text = f"the shears of {field} are taken as engineering strains, since only then does it go with the stress."
    elif is_engineering is None and np.nanmax(np.abs(strain[..., 3:]), initial=0) > 0.1 * np.nanmax(
        np.abs(strain), initial=0
    ):
        text = f"the shears of {field} are taken as tensor components. If they are engineering strains, halve them."
    else:
        return []
    return [warning("shear-strain", text)]


def _at_sites(field: Field, values: Floats, mesh: Mesh, sites: Sites) -> Floats:
    """A scalar (sites, frames) from values (points or cells, frames, columns). A tensor gives its path's length."""
    if values.shape[2] > 1:
        values = np.linalg.norm(np.diff(values, axis=1, prepend=0), axis=2, keepdims=True).cumsum(axis=1)
    if field.at_points:
        return made((len(sites.nodes), values.shape[1]), lambda rows: values[sites.nodes[rows], :, 0])
    elements = sparse.csr_array(
        (np.ones(len(mesh.connectivity)), mesh.connectivity, mesh.offsets), (len(values), len(mesh.points))
    )
    return np.asarray(
        (elements.T @ np.nan_to_num(values[..., 0])) / np.maximum(elements.sum(axis=0), 1)[:, np.newaxis]
    )[sites.nodes]


def _tensors(given: Floats, order: Order, solid: bool, field: Field, model: Model) -> tuple[Floats, Bools]:
    """Make tensors of the columns (rows, frames, columns). Also give the rows that have a stress in no frame."""
    values = given if order == ORDERS["vtk"] else blank((*given.shape[:2], 6))
    needed = () if field.is_whole else range(6) if solid else (0, 1, 3)
    missing, stressed = np.empty(len(given), bool), np.zeros(given.shape[1], bool)

    def fault(row: int, frame: int) -> InputError:
        place = model.mesh.node_name(row) if field.at_points else f"element {model.mesh.element_ids[row]}"
        return InputError(f"frame {frame + 1} has NaN or an infinite stress at {place}. Check the solver's run.")

    scale = (
        max(float(np.abs(np.nan_to_num(given[rows])).max()) for rows in pieces(given))
        if len(order) > len(set(order))
        else 0.0
    )
    for rows in pieces(given):
        own, absent = given[rows], np.asarray(np.isnan(given[rows]).all(axis=2))
        if values is not given:
            own = values[rows] = tensors(own.reshape(-1, len(order)), order, needed, scale).reshape(len(own), -1, 6)
            values[rows][absent] = np.nan
        for row, frame in np.argwhere(np.isnan(own).any(axis=2) & ~absent)[:1]:
            raise fault(rows.start + row, frame)
        missing[rows], stressed = absent.all(axis=1), stressed | ~absent.all(axis=0)
    if not stressed.all():
        raise fault(0, int(stressed.argmin()))
    return values, missing


def _order(
    field: Field, frames: list[Floats], model: Model, request: Request, usual: str
) -> tuple[Order, list[Notice]]:
    width = frames[0].shape[1]
    if request.options.order is not None and len(field.arrays) == 1:
        return stated_order(request.options.order, width), []
    if field.named:
        return field.named, []
    order = ORDERS[usual] if width == 6 else assumed_order(frames)
    if order == MATRIX:
        return order, _matrix_notices(field, frames, model)
    remedy = "If that is wrong, state it with --order (in a job: order)."
    better = better_order(model.mesh, frames, field.at_points, order) if width == 6 else None
    if better and usual != "vtk":  # programs disagree on this format's order, so the evidence decides
        text = (
            f"{field} does not name its components. {order_text(better)} is assumed, "
            f"since only then is the stress in equilibrium. {remedy}"
        )
        return better, [warning("component-order", text)]
    if better:
        remedy = f"That is probably wrong: --order {order_text(better)} brings the stress far nearer to equilibrium."
    text = f"{field} does not name its components. The order {order_text(order)} is assumed. {remedy}"
    return order, [void_if(better, "component-order", text)]


def _matrix_notices(field: Field, frames: list[Floats], model: Model) -> list[Notice]:
    """A matrix has no order to assume, but a program may have filled it from six components in the wrong one."""
    as_six = [frame[:, [MATRIX.index(place) for place in range(6)]] for frame in frames]
    better = better_order(model.mesh, as_six, field.at_points, ORDERS["vtk"])
    if better is None:
        return []
    text = (
        f"{field} is a matrix whose components are probably in the wrong places: "
        f"--order {order_text(tuple(better[place] for place in MATRIX))} brings the stress far nearer to equilibrium."
    )
    return [void("component-order", text)]
