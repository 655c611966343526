"""A solver's frequency response as a few stress fields with complex factors, at any frequency.

The lines of a response are all made of the same few modes. So its cost need not grow with their number.
"""

from typing import NamedTuple

import numpy as np

from fepost.arrays import Complexes, Floats
from fepost.errors import InputError
from fepost.execution.store import made, pieces
from fepost.mesh.dynamics import Response

_FAINT = 1e-3
"""A site with less than this share of the highest stress may hold mere round-off, and is not kept to full precision."""
_LOST, _ROUND_OFF = 1e-7, 1e-11
"""Of one site's mean square: what may be left out in all, and what the digits of a file add for each site."""


class Curve(NamedTuple):
    frequencies: Floats
    """(lines,), rising."""
    factors: Complexes
    """(lines, fields)"""

    def at(self, frequencies: Floats) -> Complexes:
        """Interpolate by the four nearest lines, as a parabola over (f − pole). That follows a resonance closely."""
        count = min(len(self.frequencies), 4)
        interval = (np.searchsorted(self.frequencies, frequencies) - 1).clip(0, len(self.frequencies) - 2)
        rows = (interval - 1).clip(0, len(self.frequencies) - count)[:, np.newaxis] + np.arange(count)
        start, width = self.frequencies[interval], np.diff(self.frequencies)[interval]
        nodes = (self.frequencies[rows] - start[:, np.newaxis]) / width[:, np.newaxis]
        x = (frequencies.clip(self.frequencies[0], self.frequencies[-1]) - start) / width
        is_own = np.eye(count, dtype=bool)
        divided = 1 / np.where(is_own, 1, nodes[:, :, np.newaxis] - nodes[:, np.newaxis]).prod(axis=2)
        weights = divided * np.where(is_own, 1, (x[:, np.newaxis] - nodes)[:, np.newaxis]).prod(axis=2)
        values = self.factors[rows]
        plain, times_f = (np.einsum("lk,lkr->lr", own, values) for own in (divided, divided * nodes))
        with np.errstate(all="ignore"):
            pole = (plain.conj() * times_f).sum(axis=1) / (abs(plain) ** 2).sum(axis=1)
            # A pole next to the interval would make a peak that the lines do not show.
            is_sound = (count == 4) & (abs(pole - pole.real.clip(0, 1)) > 0.1) & (abs(pole) < 1e6)
            bend = np.where(is_sound[:, np.newaxis], (nodes - pole[:, np.newaxis]) / (x - pole)[:, np.newaxis], 1)
        return np.asarray(np.einsum("lk,lkr->lr", weights * bend, values))


def reduced(response: Response) -> tuple[Floats, Curve]:
    """Give the fields (rows, fields, 6), and their factors at each line."""
    parts, lines = response.parts, len(response.frequencies)
    kept = np.flatnonzero(np.diff(response.frequencies, prepend=-np.inf) > 1e-7 * response.frequencies)
    if len(kept) < 2:
        raise InputError(
            f"the response of step {response.step} has a single frequency. Solve a range, from low to high."
        )

    def known(rows: slice) -> Floats:
        return np.nan_to_num(parts[rows])

    # Each line and then each site is brought to one size, so that the weak ones are kept as well as the strong.
    squares = np.sum([np.einsum("nkc,nkc->k", own, own) for own in map(known, pieces(parts))], axis=0)
    sizes = np.repeat(np.sqrt(squares.reshape(lines, 2).sum(axis=1)), 2)
    sizes = np.where(sizes > 0, sizes, 1.0)
    of_sites = np.concatenate([np.sqrt(np.einsum("nkc,k->n", known(rows) ** 2, sizes**-2)) for rows in pieces(parts)])
    of_sites = np.maximum(of_sites, _FAINT * of_sites.max() or 1.0)
    products = np.zeros((2 * lines, 2 * lines))
    for rows in pieces(parts):
        own = (known(rows).transpose(0, 2, 1) / sizes / of_sites[rows, np.newaxis, np.newaxis]).reshape(-1, 2 * lines)
        products += own.T @ own
    values, axes = np.linalg.eigh(products)
    dropped = np.searchsorted(np.cumsum(values.clip(0)), _LOST + _ROUND_OFF * len(parts))
    axes = axes[:, min(dropped, 2 * lines - 1) :]
    fields = made((len(parts), axes.shape[1], 6), lambda rows: (axes.T / sizes) @ parts[rows])
    factors = sizes[:, np.newaxis] * axes
    return fields, Curve(response.frequencies[kept], (factors[::2] + 1j * factors[1::2])[kept])
