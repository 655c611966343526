"""A text file with one value for each node, by its label."""

import re
from pathlib import Path

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.loading.programme import read_series
from fepost.mesh.mesh import Mesh
from fepost.readers.labels import Labels

_LABEL = re.compile(r"(?i)node([ _]?(id|label|number))?")


def read_node_table(path: Path, mesh: Mesh) -> Floats:
    """Give the value of each node of the mesh, or NaN where the table has none."""
    series = read_series(path)
    columns = list(range(series.values.shape[1]))
    while len(columns) > 2 and columns[-1] in series.faults and not any(series.names[columns[-1]]):
        columns.pop()  # a separator ends each line
    if len(columns) != 2:
        raise InputError(f"{path} has {len(columns)} columns. Give two: the node's label, then its value.")
    if [any(map(_LABEL.fullmatch, series.names[column])) for column in columns] == [False, True]:
        columns.reverse()
    labels, values = (series.values[:, series.usable(column)] for column in columns)
    if len(mesh.instances) > 1 or "element_id" in mesh.table_labels:
        raise InputError(f"{path} goes by node label, which does not name one node of this model. Use a field instead.")
    if (labels != labels.round()).any() or np.abs(labels).max() > 2**53:
        raise InputError(f"{path}: the first column must hold whole node labels, and the second their values.")
    known = Labels(labels.astype(np.int64))
    if len(known.repeated()):
        raise InputError(f"{path} has node {known.repeated()[0]} twice. Keep one.")
    if len(strangers := np.setdiff1d(labels, mesh.node_ids)):
        raise InputError(f"{path} has node {strangers[0]:.0f}, which the model lacks. Is it of another mesh?")
    return np.append(values, np.nan)[known.rows(mesh.node_ids)]
