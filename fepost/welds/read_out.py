"""Where the stress is read in front of a toe, by the IIW's recommendations for the hot-spot stress."""

from typing import NamedTuple

import numpy as np

from fepost.arrays import Floats


class Extrapolation(NamedTuple):
    distances: tuple[float, ...]
    """In plate thicknesses for type a, and in mm for type b."""
    longest: tuple[float, float]
    """How far a linear and a quadratic element at the toe may reach, in the same unit."""

    @property
    def factors(self) -> Floats:
        """The weights on the read-out points that give the value at the toe: 5/3 and −2/3 for 0.4 t and 1.0 t."""
        return np.asarray(np.linalg.inv(np.vander(self.distances, increasing=True))[0])


EXTRAPOLATIONS = {
    "a": {
        "linear": Extrapolation((0.4, 1.0), (0.6, 0.6)),
        "quadratic": Extrapolation((0.4, 0.9, 1.4), (0.6, 0.6)),
        "coarse": Extrapolation((0.5, 1.5), (1.1, 1.5)),
    },
    "b": {
        "quadratic": Extrapolation((4.0, 8.0, 12.0), (6.0, 6.0)),
        "coarse": Extrapolation((5.0, 15.0), (11.0, 15.0)),
    },
}
"""By type of hot spot. The first of each is for fine meshes."""

SECTIONS = Extrapolation((1.0, 2.0), (1.1, 1.5))
"""The two sections of `through-thickness`, in multiples of the first one's distance. `longest` is in thicknesses."""


def fitting_extrapolation(kind: str, depths: Floats) -> str:
    """Choose the extrapolation for a line whose first elements reach so far, in the unit of its type."""
    name, fine = next(iter(EXTRAPOLATIONS[kind].items()))
    return name if depths.max() <= 1.05 * fine.distances[0] else "coarse"
