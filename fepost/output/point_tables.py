"""One node's stress history and rainflow matrix as CSV files."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from fepost.analysis.explain import Explanation
from fepost.arrays import Floats
from fepost.output.csv_table import write_rows
from fepost.tensors.components import COMPONENTS

_BINS = 64


def write_history(point: Explanation, path: Path) -> None:
    """Write each block's stress. Under strain-life, the true stress and strain follow, at the same samples."""
    names, histories = list(COMPONENTS), point.histories
    if point.true_histories:
        names += [f"{kind}_{component}" for kind in ("true_stress", "strain") for component in COMPONENTS]
        true = np.split(
            np.vstack([np.hstack(pair) for pair in point.at_samples()]),
            np.cumsum([len(history) for history in histories])[:-1],
        )
        histories = [np.hstack(pair) for pair in zip(histories, true, strict=True)]
    write_samples(path, names, point.block_names, histories)


def write_samples(path: Path, names: Sequence[str], blocks: Sequence[str], histories: Sequence[Floats]) -> None:
    """Write each block's history (samples, names)."""
    rows = (
        [block, sample, *values]
        for block, history in zip(blocks, histories, strict=True)
        for sample, values in enumerate(history.tolist(), 1)
    )
    write_rows(path, [["block", "sample", *names], *rows])


def write_matrix(point: Explanation, path: Path) -> None:
    """Write the cells that hold cycles.

    All blocks have the same square bins, of which the greatest range is the last.
    """
    width = 2 * max(cycles[:, 0].max(initial=0) for cycles in point.spectra) / _BINS or 1.0
    # Under strain-life the ranges are strains, and the means are normal stresses with bins of their own.
    largest_mean = max(np.abs(means).max(initial=0) for means in point.means)
    widths = np.array([width, (2 * largest_mean / _BINS or 1.0) if point.true_histories else width])
    rows: list[list[object]] = [["block", "range", "mean", "count"]]
    for name, cycles, means in zip(point.block_names, point.spectra, point.means, strict=True):
        bins = np.column_stack([np.ceil(2 * cycles[:, 0] / width - 1e-6), np.round(means / widths[1])])
        cells, places = np.unique(bins[cycles[:, 0] > 0], axis=0, return_inverse=True)
        counts = np.bincount(places.ravel(), cycles[cycles[:, 0] > 0, 1])
        rows += [[name, *cell] for cell in np.column_stack([cells * widths + 0.0, counts])[::-1].tolist()]
    write_rows(path, rows)
