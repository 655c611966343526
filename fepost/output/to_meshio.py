"""The findings as meshio's mesh, and as an XDMF file."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from fepost.analysis.findings import Findings
from fepost.execution.resources import resources
from fepost.files.writing import write_whole
from fepost.output.vtu import findings_grid
from fepost.readers.grids.from_meshio import CELL_TYPES

_NAMES = {vtk_type: name for name, (vtk_type, _) in CELL_TYPES.items()}
_BY_CORNERS = {"wedge15": "wedge", "pyramid13": "pyramid"}
"""meshio 5.3 cannot hold these, so they keep their corners alone."""


def findings_meshio(findings: Findings) -> Any:
    import meshio

    mesh, cells, labels = findings.mesh, [], []
    for shape, places in mesh.groups():
        name = _NAMES[shape.vtk_type]
        nodes = mesh.connectivity[places[:, : len(shape.corners)] if name in _BY_CORNERS else places]
        cells.append((_BY_CORNERS.get(name, name), nodes))
        labels.append(mesh.element_ids[mesh.types == shape.vtk_type])
    arrays = {name: np.array(values) for name, values in findings_grid(findings).point_data.items()}
    return meshio.Mesh(mesh.points.copy(), cells, arrays, {"element_id": labels})


def write_xdmf(findings: Findings, path: Path) -> None:
    """The numbers stand in the file itself, so that it appears whole or not at all."""
    import meshio

    mesh = findings_meshio(findings)
    mesh.point_data = {
        name: own.astype(np.int64) if own.dtype.kind == "u" else own for name, own in mesh.point_data.items()
    }
    with tempfile.TemporaryDirectory(dir=resources().scratch) as folder:
        meshio.xdmf.write(own := Path(folder) / "results.xdmf", mesh, data_format="XML")
        write_whole(path, own.read_bytes())
