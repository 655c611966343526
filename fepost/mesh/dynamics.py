"""Modes and frequency responses. They are stress fields, but no states of load, so a history never holds them."""

from dataclasses import dataclass

import numpy as np

from fepost.arrays import Complexes, Floats, Ints


@dataclass(frozen=True, eq=False, repr=False)
class Modes:
    """The natural modes of a model. What the files do not give is None."""

    frequencies: Floats
    """(modes,), in Hz."""
    stress: Floats
    """(rows, modes, 6), at the solver's own scale."""
    steps: Ints
    participation: Floats | None = None
    """(modes, 6): the factors for motion of the base along x, y and z, and about them. An unknown one is NaN."""
    generalised_mass: Floats | None = None
    """(modes,). It is 1 for modes that are normalised to mass."""
    total_mass: Floats | None = None
    """(6,): the sum of the effective masses of all the modes that the model has."""
    displacement: Floats | None = None
    """(nodes of the mesh, modes, 3)"""

    @property
    def effective_mass(self) -> Floats | None:
        """The mass (modes, 6) that each mode moves in each direction."""
        if self.participation is None:
            return None
        return self.participation**2 * (1 if self.generalised_mass is None else self.generalised_mass[:, np.newaxis])

    def __repr__(self) -> str:
        return f"<Modes: {len(self.frequencies)}, from {self.frequencies.min():.4g} to {self.frequencies.max():.4g} Hz>"


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """The steady stress under one harmonic load: σ(t) = Re(stress·exp(2πj·f·t))."""

    frequencies: Floats
    """(lines,), in Hz."""
    parts: Floats
    """(rows, 2 × lines, 6): the real and the imaginary part of each line, in turn."""
    step: int

    @property
    def stress(self) -> Complexes:
        """The complex amplitudes (rows, lines, 6)."""
        return np.asarray(self.parts[:, ::2] + 1j * self.parts[:, 1::2])

    def __repr__(self) -> str:
        return f"<Response: {len(self.frequencies)} lines, from {self.frequencies[0]:g} to {self.frequencies[-1]:g} Hz>"
