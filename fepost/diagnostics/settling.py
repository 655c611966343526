"""The check that the solver has gone through a cycle often enough for its loops to repeat."""

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.execution.store import pieces
from fepost.loading.frames import frame_ranges
from fepost.loading.programme import Programme
from fepost.mesh.results import PLASTIC_TENSOR, STRAIN, Results
from fepost.notices import Notice, Severity, Understatement

_SETTLED, _MOST = 0.02, 0.25
_SITES = 20


def settling_notices(as_read: Results, programme: Programme, covered: Bools, goes_on: bool) -> list[Notice]:
    """A settled cycle ends in a state that the solver has had before, at its first frame or earlier.

    `as_read` has all the frames of the files. The sites with the greatest range of strain decide.
    A block that is applied once need not settle, unless the check asks that the programme `goes_on`.
    """
    strain = as_read.fields.get(STRAIN, as_read.fields.get(PLASTIC_TENSOR))
    assert strain is not None
    found: list[Notice] = []
    for stage in programme:
        frames = np.array(stage.chosen) - 1
        ranges = np.concatenate([np.ptp(strain[rows][:, frames], axis=1).max(axis=1) for rows in pieces(strain)])
        ranges = np.nan_to_num(ranges) * covered
        sites = np.argsort(-ranges)[:_SITES]
        sites = np.sort(sites[ranges[sites] > 0.7 * ranges.max()])
        if not len(sites) or ((stage.repeats or np.inf) <= 1 and not goes_on):
            continue
        gaps = np.fmax(_gaps(as_read.stress[sites], frames), _gaps(strain[sites], frames))
        if (gap := float(np.nanmin(gaps, initial=1.0))) > _SETTLED:
            text = (
                f"nothing shows that the cycle of frames {frame_ranges(stage.chosen)} has settled: at "
                f"{as_read.site_name(int(ranges.argmax()))} it ends {gap:.0%} of its range away from any "
                "earlier state. "
                "Solve more cycles, and name the frames of the last."
            )
            found.append(Understatement("not-settled", Severity.WARNING, text, 1 + min(gap, _MOST)))
    return found


def _gaps(history: Floats, frames: Ints) -> Floats:
    """Give how far the last frame is from each up to the first, as a share of the range."""
    last, earlier = history[:, [frames.max()]], history[:, : frames.min() + 1]
    return np.asarray(np.abs(earlier - last).max(axis=(0, 2)) / (np.ptp(history[:, frames], axis=1).max() + 1e-300))
