"""Why a station of a weld has its value: the stress on the way to the toe, and the cycles on the code's curve."""

from typing import NamedTuple

import numpy as np

from fepost.analysis.welds import WeldResult
from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.job.weld import THROUGH_THICKNESS
from fepost.mesh.nearest import Walker
from fepost.solvers.weld_spectra import histories_of
from fepost.welds.curves import WeldCurve
from fepost.welds.structural_stress import ACROSS, ALONG, SHEAR, linearised, on_surface, read_out_points, share_on_toe

_POINTS = 41
_AXES = (ACROSS, SHEAR, ALONG)
"""In the order of the solver's signals."""


class WayToToe(NamedTuple):
    """One stress in the largest cycle of the toe, as a range in MPa, against the distance from the toe."""

    axis: int
    distances: Floats
    surface: Floats
    read_out_distances: Floats
    read_out: Floats
    at_toe: float


class OnCurve(NamedTuple):
    curve: WeldCurve
    ranges: Floats
    """They fall, and hold the partial factors and that for the thickness."""
    cycles: Floats
    """How many reach each range."""


def station_at(result: WeldResult, label: int | None, instance: str | None) -> int:
    """Give the most utilised station of the node with this label, or of the whole weld."""
    nesf, mesh = result.fields["nesf"], result.stress.results.mesh
    chosen = ~np.isnan(nesf)
    if label is not None:
        chosen &= np.isin(result.stress.toe.nodes, mesh.rows_of(label, instance))
    if not chosen.any():
        raise InputError(f'node {label} is no evaluated node of the weld "{result.weld.name}". Choose another.')
    return int(np.where(chosen, nesf, -1).argmax())


def weld_histories(result: WeldResult, station: int) -> list[Floats]:
    """Give each block's σ⊥, σ∥ and τ∥ (samples, 3), in MPa."""
    signals = result.weld.mpa_per_unit * result.stress.stress[station].T
    return [histories_of(signals, stage).T for stage in result.problem.programme]


def on_curve(result: WeldResult, station: int) -> OnCurve:
    problem, signal = result.problem.only(np.array([station])), int(result.fields["governing"][station])
    design, spectra = problem.design, problem.spectra()
    ranges, counts = spectra.ranges[0, signal], spectra.counts[0, signal]
    order = np.argsort(-ranges)[: np.count_nonzero(ranges)]
    # DNV's effective range has the spectrum of σ⊥ if the stresses are proportional.
    to_governing = result.fields["stress_range"][station] / max(ranges.max(), 1e-300)
    factor = design.on_stress(design.normal, problem.thickness) * to_governing
    return OnCurve(problem.curves(design.normal)[signal], factor * ranges[order], np.cumsum(counts[order]))


def way_to_toe(result: WeldResult, station: int) -> WayToToe | None:
    """It is None for the methods that read nothing in front of the toe."""
    stress, axis = result.stress, _AXES[int(result.fields["governing"][station])]
    read_at = stress.distances[station][np.isfinite(stress.distances[station])]
    if not len(read_at):
        return None
    toe, results = stress.toe, stress.results
    in_cycle = result.weld.mpa_per_unit * _largest_cycle(result, station, axis)

    distances = np.concatenate([read_at, np.linspace(0, 2 * read_at[-1], _POINTS)])
    stations = toe.stations.only(np.full(len(distances), station))
    (points,) = read_out_points(toe.panels, stations, distances[:, np.newaxis], toe.allowed)
    surface = np.where(
        points.is_blocked, np.nan, on_surface(results, toe.panels, stations, points)[..., axis] @ in_cycle
    )
    at_toe = float(stress.stress[station, :, axis] @ in_cycle)
    if result.weld.method == THROUGH_THICKNESS and (
        toe.panels.skin.is_lines or not toe.panels.skin.is_sheet[stations.cells[0]]
    ):
        thickness, factors = np.full(len(distances), stress.thickness[station]), np.ones((len(distances), 1))
        walker = Walker(results.sites.body)
        sections = linearised(results, toe.panels, stations, [points], factors, thickness, walker, toe.plate)
        read_out = sections.stress[..., axis] @ in_cycle
    else:
        # In the first element, the extrapolated stress takes the place of the solver's at the toe.
        share_of_toe = share_on_toe(toe.panels, stations, toe.panels.weights(points.places), toe.stations.corners)
        read_out = surface + share_of_toe * (at_toe - surface[len(read_at)])
    count = len(read_at)
    return WayToToe(axis, distances[count:], surface[count:], read_at, read_out[:count], at_toe)


def _largest_cycle(result: WeldResult, station: int, axis: int) -> Floats:
    """Give the weights on the frames that make the range of a stress, in the block where it is greatest."""
    histories = [history[:, axis] for history in weld_histories(result, station)]
    block = int(np.argmax([np.ptp(history) for history in histories]))
    frames, factors = result.problem.programme[block].weights
    weights = np.zeros(result.stress.stress.shape[1])
    for sample, sign in ((histories[block].argmax(), 1), (histories[block].argmin(), -1)):
        np.add.at(weights, frames[sample], sign * factors[sample])
    return weights
