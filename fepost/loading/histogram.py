"""A histogram of ranges, means and counts as a block's load."""

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.loading.series import LoadSeries, without_unit

_NAMES = {"range": ("range",), "amplitude": ("amplitude",), "mean": ("mean",), "count": ("count", "cycle", "n")}


def histogram_rows(series: LoadSeries) -> Floats:
    """Give rows of range, mean and count. One without a range stays only as a load that no cycle reaches."""
    if series.source == "histogram" and not any(series.names):
        if series.values.shape[1] != 3:
            raise InputError(
                "histogram must have rows of range, mean and count, as in [[400, 0, 1000], [200, 50, 1e5]]."
            )
        rows = series.values
    else:
        rows = _by_name(series)
    for row in np.flatnonzero((rows[:, [0, 2]] < 0).any(axis=1))[:1]:
        raise InputError(f"{series.source}: row {row + 1} has a range or a count below zero. Check the columns.")
    rows = rows[rows[:, 2] > 0]
    ranges, means, counts = rows.T
    if not (alternates := ranges > 0).any():
        raise InputError(f"{series.source} has no cycles: each row's range or count is 0. Check the columns.")
    is_beyond = (means > (means + ranges / 2)[alternates].max()) | (means < (means - ranges / 2)[alternates].min())
    rows = np.column_stack([ranges, means, np.where(alternates, counts, counts.clip(None, 1))])
    return np.asarray(rows[alternates | is_beyond])


def _by_name(series: LoadSeries) -> Floats:
    found: dict[str, Floats] = {}
    for column, names in enumerate(series.names):
        plain = {without_unit(name).lower().removesuffix("s") for name in names}
        key = next((key for key, known in _NAMES.items() if plain.intersection(known)), None)
        if key in found:
            raise InputError(f"{series.source} has two columns of the {key}. Keep one.")
        if key:
            found[key] = series.values[:, series.usable(column)]
        elif column not in series.faults:
            raise InputError(
                f'{series.source}: a histogram has no column "{series.titles()[column]}". '
                "Name the columns range (or amplitude), mean and count, and delete any other numbers."
            )
    if "count" not in found or ("range" in found) == ("amplitude" in found):
        raise InputError(f"{series.source} needs a column count, and one of range and amplitude. Name them so.")
    ranges = found["range"] if "range" in found else 2 * found["amplitude"]
    return np.column_stack([ranges, found.get("mean", 0 * ranges), found["count"]])
