"""From the samples that a file lists to Results, on a mesh or without one."""

from collections.abc import Collection, Sequence

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.errors import InputError, unknown
from fepost.mesh.keys import distinct
from fepost.mesh.mesh import Mesh
from fepost.mesh.results import Results, Sites
from fepost.mesh.to_nodes import nodal_sites
from fepost.notices import Notice, texts, void, warning
from fepost.readers.kinds import BAR, MEMBRANE, SHELL, left_out_notice
from fepost.readers.model import Model, keys
from fepost.readers.samples import (
    CENTROID,
    ELEMENT_NODE,
    LOCAL,
    NODE,
    POINT,
    UNSTATED,
    Gathered,
    SampledFrame,
    Strains,
    gather,
)
from fepost.readers.scalars import Scalars, nodal_fields
from fepost.readers.shell_sides import element_sites
from fepost.readers.weak_elements import one_side_notices

NAMES = ("S11", "S22", "S33", "S12", "S23", "S13")

_Placed = tuple[Mesh, Sites, Floats, list[Notice]]


def assemble(
    frames: Sequence[SampledFrame],
    model: Model | None,
    apart: Sequence[Sequence[str]] = (),
    components: Sequence[int] = range(6),
    expanded: bool = False,
    printed: Sequence[Collection[str]] = (),
    scalars: Sequence[Sequence[Scalars]] = (),
    strains: Sequence[Strains] = (),
) -> Results:
    """Bring the samples of each frame, and its `scalars` and `strains` if there are any, to the sites of the model.

    `components` are those that a table without a mesh must have. For the rest, see `element_sites` and `gather`.
    """
    names, strain_frames = _strain_frames(frames, strains)
    regions = {table.region for _, tables in (*frames, *strain_frames) for table in tables}
    samples = gather([*frames, *strain_frames], [*printed, *[regions] * len(strain_frames)] if any(printed) else ())
    if not len(samples.axes):
        raise InputError("its tables of stresses are empty. Write them again.")
    positions = samples.index.position
    at_nodes = (positions == NODE).any() and not (positions < CENTROID).any()
    samples = samples.only(np.flatnonzero((positions == NODE) == at_nodes))
    if not at_nodes:
        first, number = distinct(samples.index.instance, samples.index.element)
        samples = samples.only(np.flatnonzero(samples.index.position == samples.index.position[first][number]))
    if model is None:
        mesh, sites, stress, notes = _without_mesh(samples, components)
    elif at_nodes:
        mesh, sites, stress, notes = _at_nodes(samples, model)
    else:
        mesh, sites, stress, notes = _in_elements(samples, model, apart, expanded)
    if samples.zeros:
        text = f"{samples.zeros} rows are absent from some frames. They count as zero: Abaqus prints no row of zeros."
        notes.append(warning("absent-rows", text))
    sites = sites._replace(layers=frozenset(np.unique(samples.index.layer).tolist()))
    fields = {name: values[sites.nodes] for name, values in nodal_fields(scalars, mesh).items()}
    if names:
        stress, *tensors = np.split(stress, 1 + len(names), axis=1)
        fields |= dict(zip(names, tensors, strict=True))
    return Results(mesh, sites, tuple(frame for frame, _ in frames), stress, tuple(notes), fields=fields)


def _strain_frames(frames: Sequence[SampledFrame], strains: Sequence[Strains]) -> tuple[list[str], list[SampledFrame]]:
    """Make further frames of each kind of strain, so that it reaches the sites just as the stress does."""
    positions = {table.position for _, tables in frames for table in tables}
    usable = [{name: [t for t in tables if t.position in positions] for name, tables in own.items()} for own in strains]
    names = list(dict.fromkeys(name for own in usable for name in own if own[name]))
    return names, [(frame, own.get(name, [])) for name in names for (frame, _), own in zip(frames, usable, strict=True)]


def _without_mesh(samples: Gathered, components: Sequence[int]) -> _Placed:
    """Let each label stand for a node, with a site for each section point."""
    index = samples.index
    remedy = "or give the deck with --mesh, or --element-type if the model is plane, a shell or a truss"
    _complete(samples, np.isin(range(6), components)[np.newaxis], remedy)
    first, nodes = distinct(index.instance, index.element, index.place)
    columns = {NODE: (None, "node_id"), ELEMENT_NODE: ("element_id", "node_id"), POINT: ("element_id", "point")}
    names = columns.get(index.position.min(), ("element_id", None))
    labels = {name: column[first] for name, column in zip(names, (index.element, index.place), strict=True) if name}
    none, named = np.zeros(0, np.int64), any(samples.instances)
    mesh = Mesh(
        np.full((len(first), 3), np.nan),
        labels.get("node_id", index.element[first]),
        *(none, none, np.zeros(1, np.int64), none),
        node_sets={
            name: np.flatnonzero(index.instance[first] == k) for k, name in enumerate(samples.instances) if name
        },
        instances=tuple(samples.instances) if named else (),
        node_instances=index.instance[first] if named else None,
        table_labels=labels,
    )
    local = (samples.axes == LOCAL) | ((samples.axes == UNSTATED) & (index.layer > 0))
    notes = []
    if index.position.max() in (POINT, CENTROID):
        text = "without a mesh the stresses stay inside the elements, and understate those at a surface. Add --mesh."
        notes.append(void("inside-elements", text))
    # Section points show that it is a shell or a beam.
    notes += one_side_notices(nodes[(index.layer > 0) & (np.bincount(nodes)[nodes] == 1)])
    sites = Sites.cut(mesh, nodes, none, none, local)
    return mesh, sites, samples.values, notes


def _at_nodes(samples: Gathered, model: Model) -> _Placed:
    mesh = model.mesh
    nodes = _rows(model, "node", _instances(samples, model, "node", samples.index.place), samples.index.place)

    def at_any(chosen: Bools) -> Bools:
        """Whether a sample's node is in any of the chosen elements."""
        return mesh.nodes_of(chosen)[nodes]

    needed = np.column_stack([~at_any(~column) for column in _components(model).T])
    needed &= mesh.in_element()[nodes, np.newaxis]
    _complete(samples, needed, "since these elements have them all")
    thin = model.in_family(SHELL, MEMBRANE, BAR)
    by_element = (samples.index.layer > 0) | ~at_any(~thin) | at_any(model.oriented)
    local = (samples.axes == LOCAL) | ((samples.axes == UNSTATED) & by_element)
    notes = []
    if local.any():
        text = "the solver averaged stresses that are in local axes, which is right only where those axes agree."
        notes.append(warning("local-axes", text))
    notes += one_side_notices(nodes[at_any(model.in_family(SHELL)) & (np.bincount(nodes)[nodes] == 1)])
    index = samples.index
    if index.repeat.any():
        text = (
            "some nodes have several stresses, and nothing says which side each belongs to. Each counts for every set "
            "and material at its node, and gives no non-local value. Report element nodal values instead."
        )
        notes.append(warning("several-stresses", text))
    return mesh, *nodal_sites(mesh, model.sections, nodes, index.layer, index.region, local, samples.values), notes


def _in_elements(samples: Gathered, model: Model, apart: Sequence[Sequence[str]], expanded: bool) -> _Placed:
    instances, notes = _instances(samples, model, "element", samples.index.element), []
    own_keys = keys(instances, samples.index.element)
    kept = np.ones(len(own_keys), bool)
    for name, left_out in model.left_out.items():
        dropped = np.isin(own_keys, left_out) & (model.elements.rows(own_keys) < 0)
        kept &= ~dropped
        if dropped.any():
            notes.append(left_out_notice(name))
    if not kept.any():
        raise InputError(f"it has no stresses that can be evaluated: {' '.join(texts(notes))}")
    samples, instances = samples.only(np.flatnonzero(kept)), instances[kept]
    index = samples.index
    elements, places = _rows(model, "element", instances, index.element), index.place.copy()
    at_nodes = index.position == ELEMENT_NODE
    places[at_nodes] = _rows(model, "node", instances[at_nodes], places[at_nodes])
    _complete(samples, _components(model)[elements], "since these elements have them all")
    by_element = (model.in_family(SHELL, MEMBRANE, BAR) & (not expanded)) | model.oriented
    local = (samples.axes == LOCAL) | ((samples.axes == UNSTATED) & by_element[elements])
    if (local & ~model.in_family(BAR)[elements]).any():
        text = (
            "some stresses are in local axes that the file does not give. Those elements are evaluated one by one, "
            "and have no plane normal and no non-local value."
        )
        notes.append(warning("local-axes", text))
    where = elements, index.position, index.layer, places
    sites, stress, more = element_sites(model, where, local, samples.values, apart, expanded)
    return model.mesh, sites, stress, notes + more


def _components(model: Model) -> Bools:
    """Tell which components (elements, 6) each element has."""
    return np.asarray(np.array([np.isin(range(6), kind.components) for kind in model.kinds])[model.kind_numbers])


def _complete(samples: Gathered, needed: Bools, remedy: str) -> None:
    """Set to zero the absent components that are known to be so, and refuse to do without the others."""
    absent = np.isnan(samples.values)
    absent &= ~absent.all(axis=2, keepdims=True)
    lacking = (absent & needed[:, np.newaxis]).any(axis=(0, 1))
    if lacking.any():
        names = ", ".join(sorted(NAMES[place] for place in np.flatnonzero(lacking)))
        raise InputError(f"the stress tensor is incomplete: it lacks {names}. Write all components, {remedy}.")
    samples.values[absent] = 0.0


def _instances(samples: Gathered, model: Model, what: str, labels: Ints) -> Ints:
    """Find each sample's instance. Where the file names none, it is the only one that has all the labels."""
    known = [name.upper() for name in model.mesh.instances]
    if not known:
        if sum(map(bool, samples.instances)) > 1:
            raise InputError("it names several instances, but the deck has none. Use the deck of this run.")
        return np.zeros(len(labels), np.int64)
    numbers = []
    for k, name in enumerate(samples.instances):
        own, table = labels[samples.index.instance == k], model.nodes if what == "node" else model.elements
        if name and name.upper() not in known:
            raise InputError(f"{unknown('instance', name, model.mesh.instances)} Use the deck of this run.")
        fits = (
            [known.index(name.upper())]
            if name
            else [n for n in range(len(known)) if (table.rows(keys(n, own)) >= 0).all()]
        )
        if len(fits) != 1 and len(own):
            raise InputError(
                f"it names no instance, and its {what} labels fit {len(fits) or 'none'} of the deck's {len(known)}. "
                'Add a column "instance", or leave --mesh out.'
            )
        numbers.append(fits[0] if fits else 0)
    return np.asarray(np.array(numbers)[samples.index.instance])


def _rows(model: Model, what: str, instances: Ints, labels: Ints) -> Ints:
    rows = (model.nodes if what == "node" else model.elements).rows(keys(instances, labels))
    if len(rows) and rows.min() < 0:
        raise InputError(
            f"it has a stress for {what} {labels[rows.argmin()]}, which is not in the mesh. Use the deck of this run."
        )
    return rows
