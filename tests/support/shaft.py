"""A piece of the notched shaft, for tests whose time would go into nodes that tell them nothing new."""

import numpy as np

from tests.support.frd import Frd
from tests.support.places import model

ROOT_OF_NOTCH, REACH = (30, -8, 0), 3.5
TETRA10 = 6


def save_notch(name, path):
    """Write the elements near the root of the notch, with their stresses, as an .frd file."""
    whole = model(name)
    cells = whole.mesh.connectivity.reshape(-1, 10)
    is_near = (np.linalg.norm(whole.points - ROOT_OF_NOTCH, axis=1) < REACH)[cells].all(axis=1)
    rows = np.unique(cells[is_near])
    labels = whole.node_ids[rows]
    elements = zip(whole.mesh.element_ids[is_near], whole.node_ids[cells[is_near]], strict=True)
    piece = Frd(dict(zip(labels, whole.points[rows], strict=True)), {label: (TETRA10, own) for label, own in elements})
    for frame, stress in zip(whole.frames, whole.stress[rows].swapaxes(0, 1), strict=True):
        piece.block(dict(zip(labels, stress, strict=True)), frame.step, frame.increment, frame.time)
    piece.save(path)
