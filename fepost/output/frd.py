"""The findings as an .frd file, for CalculiX GraphiX and PrePoMax."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from fepost.analysis.findings import Findings
from fepost.arrays import Floats, Ints
from fepost.errors import InputError
from fepost.files.writing import write_whole
from fepost.mesh.mesh import Mesh
from fepost.mesh.shapes import SHAPES, UPRIGHT_EDGES_FIRST
from fepost.output.fields import capped_fields
from fepost.readers.frd.elements import VTK_TYPES
from fepost.version import FORMAT_VERSION, __version__

_SCALARS = {"nesf": "NESF", "safety_factor": "SAFETY", "damage": "DAMAGE", "life": "LIFE"}


def _node_labels(mesh: Mesh) -> Ints:
    """Expanded shells and beams keep the labels that CalculiX gave them, since those of the deck repeat."""
    return mesh.node_ids if mesh.file_node_ids is None else mesh.file_node_ids


def check_labels(mesh: Mesh, path: Path) -> None:
    for labels in (_node_labels(mesh), mesh.element_ids):
        if len(np.unique(labels)) < len(labels) or labels.min() < 0 or labels.max() >= 2**31 - 1:
            raise InputError(
                f"{path} needs one label for each node and element, which this model lacks. Write a .vtu file."
            )


def write_frd(findings: Findings, path: Path) -> None:
    """Analysis k has the datasets FATIGUk and PLANEk. A node that was not evaluated is left out of them."""
    check_labels(mesh := findings.mesh, path)
    nodes = _node_labels(mesh) + (_node_labels(mesh).min() == 0)
    lines = ["    1C", "    1UPGM               fepost", f"    1UVERSION           {__version__}"]
    lines += [f"    1UFORMAT            {FORMAT_VERSION}"]
    lines += [f"    1U{f'FATIGU{k}':18}{name[:48]}" for k, name in enumerate(findings.evaluations, 1)]
    lines += [f"    2C{len(nodes):30}{1:38}", *_rows(nodes, mesh.points), " -3", *_elements(mesh, nodes)]
    datasets = []
    for k, evaluation in enumerate(findings.evaluations.values(), 1):
        fields = capped_fields(evaluation)
        scalars = {
            short: fields[name]
            for name, short in _SCALARS.items()
            if name in fields and not np.isnan(fields[name]).all()
        }
        scalars |= {f"LOG{s}": np.log10(np.maximum(scalars[s], 1e-15)) for s in ("LIFE",) if s in scalars}
        datasets.append((f"FATIGU{k}", scalars))
        if "plane_normal" in fields:
            datasets.append((f"PLANE{k}", dict(zip(("N1", "N2", "N3"), fields["plane_normal"].T, strict=True))))
    for number, (name, columns) in enumerate(datasets, 1):
        lines += _dataset(number, name, columns, nodes)
    write_whole(path, "\n".join([*lines, " 9999", ""]).encode("ascii", "replace"))


def _rows(labels: Ints, values: Floats) -> Iterator[str]:
    """A field has room for two digits of exponent."""
    form, values = (
        " -1%10d" + "%12.5E" * values.shape[1],
        np.where(abs(values) < 1e-98, 0, np.clip(values, -1e98, 1e98)),
    )
    return (form % (label, *row) for label, row in zip(labels.tolist(), values.tolist(), strict=True))


def _elements(mesh: Mesh, nodes: Ints) -> Iterator[str]:
    orders = {SHAPES[name].vtk_type: np.argsort(order) for name, order in UPRIGHT_EDGES_FIRST.items()}
    kinds = {vtk_type: kind for kind, vtk_type in enumerate(VTK_TYPES)}
    yield f"    3C{len(mesh.types):30}{1:38}"
    labels = mesh.element_ids + (mesh.element_ids.min() == 0)
    for label, vtk_type, start, end in zip(labels, mesh.types, mesh.offsets, mesh.offsets[1:], strict=False):
        own = nodes[mesh.connectivity[start:end]][orders.get(vtk_type, slice(None))].tolist()
        yield f" -1{label:10}{kinds[vtk_type]:5}{0:5}{1:5}"
        yield from (" -2" + "".join(f"{node:10}" for node in own[k : k + 10]) for k in range(0, len(own), 10))
    yield " -3"


def _dataset(number: int, name: str, columns: Mapping[str, Floats], nodes: Ints) -> list[str]:
    values, is_vector = np.column_stack(list(columns.values())), name.startswith("PLANE")
    known = ~np.isnan(values).any(axis=1)
    return [
        f"    1PSTEP{number:26}{1:12}{1:12}",
        f"  100CL  101 1.000000000{known.sum():12}{0:22}{1:5}{1:12}",
        f" -4  {name:8}{len(columns) + is_vector:5}{1:5}",
        *(f" -5  {own:8}{1:5}{1 + is_vector:5}{k * is_vector:5}{0:5}" for k, own in enumerate(columns, 1)),
        *([" -5  ALL         1    2    0    0    1ALL"] if is_vector else []),
        *_rows(nodes[known], values[known]),
        " -3",
    ]
