"""From a solver's node labels, which may have gaps and any order, to rows."""

import numpy as np

from fepost.arrays import Ints


class Labels:
    def __init__(self, labels: Ints) -> None:
        self._order = np.argsort(labels, kind="stable")
        self.rising = labels[self._order]

    def repeated(self) -> Ints:
        """The labels that occur more than once."""
        return np.asarray(self.rising[1:][np.diff(self.rising) == 0])

    def rows(self, labels: Ints) -> Ints:
        """The row of each label, or −1 for one that is unknown."""
        low, high = self.rising[0], self.rising[-1]
        if high - low < 8 * len(self.rising):  # a table is several times faster than a search
            table = np.full(high - low + 3, -1)
            table[self.rising - (low - 1)] = self._order
            return np.asarray(table.take(labels - (low - 1), mode="clip"))
        places = np.searchsorted(self.rising, labels).clip(max=len(self.rising) - 1)
        return np.where(self.rising[places] == labels, self._order[places], -1)
