"""A block of vibration, resolved: what shakes the structure, and how that answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fepost.arrays import Complexes, Floats
from fepost.loading.vibration.profile import Profile
from fepost.loading.vibration.transfer import Transfer, gauss_points

ORDERS = (0, 1, 2, 4)
"""Those of the spectral moments."""
_LINES_AT_ONCE = 4096


class Recording(NamedTuple):
    """The loads of a modal transient as they were given, before they reach the modes."""

    times: Floats | None
    columns: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class Excitation:
    transfer: Transfer
    profile: Profile | None = None
    """A modal transient has none."""
    duration: float = 0.0
    is_random: bool = False
    recording: Recording | None = None

    @cached_property
    def lines(self) -> tuple[Floats, Floats]:
        """The frequencies and the weights that integrate over the profile, finely round each resonance."""
        assert self.profile
        return gauss_points(self.transfer.edges(self.profile.frequencies, 24, 0.5), 3)

    def spectral_roots(self, frequencies: Floats) -> Complexes:
        """Give X (lines, terms, sources), for which X·Xᴴ is the matrix of the terms' cross-spectral densities."""
        assert self.profile
        return self.transfer.at(frequencies) @ self.profile.roots(frequencies)

    @cached_property
    def moments(self) -> Floats:
        """The matrices (orders, terms, terms). A stress s·terms has the spectral moments s·M·s."""
        terms = len(self.transfer.direct)
        found, (frequencies, weights) = np.zeros((len(ORDERS), terms, terms)), self.lines
        for start in range(0, len(frequencies), _LINES_AT_ONCE):
            own, shares = frequencies[start : start + _LINES_AT_ONCE], weights[start : start + _LINES_AT_ONCE]
            roots = self.spectral_roots(own).transpose(1, 0, 2)
            for moment, order in zip(found, ORDERS, strict=True):
                weighted = (roots * np.sqrt(shares * own**order)[:, np.newaxis]).reshape(terms, -1)
                moment += weighted.real @ weighted.real.T + weighted.imag @ weighted.imag.T
        return found

    @cached_property
    def bandwidths(self) -> Floats:
        """Each term's (∫S)²/∫S², in Hz. For a resonance that is 2π times its damping ratio times its frequency."""
        variances, (frequencies, weights) = self.moments[0].diagonal().clip(1e-300), self.lines
        squares = np.zeros(len(variances))
        for start in range(0, len(frequencies), _LINES_AT_ONCE):
            own = slice(start, start + _LINES_AT_ONCE)
            squares += weights[own] @ ((abs(self.spectral_roots(frequencies[own])) ** 2).sum(axis=2) / variances) ** 2
        return np.asarray(1 / squares.clip(1e-300))

    @property
    def crossing_rate(self) -> float:
        """How often in a second the fastest term rises through zero."""
        m0, _, m2, _ = self.moments.diagonal(axis1=1, axis2=2)
        return float(np.sqrt(np.max(m2[m0 > 0] / m0[m0 > 0], initial=0)))

    @property
    def input_rms(self) -> Floats:
        """The overall RMS of each channel, in its column's unit."""
        assert self.profile
        return np.asarray(np.sqrt(self.lines[1] @ self.profile.at(self.lines[0])))


_NONE = np.zeros(0)
ANY_PSD = Excitation(Transfer(np.zeros(0, np.int64), _NONE, _NONE, _NONE, _NONE, ()), is_random=True)
"""It stands for a PSD before the results are read, so that a method can be checked against it."""
