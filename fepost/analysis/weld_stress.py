"""The stress at the stations of a [[weld]], by its method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fepost.analysis.weld_toes import Toe, Toes
from fepost.arrays import Bools, Floats, Ints
from fepost.diagnostics import weld_mesh
from fepost.errors import InputError, located
from fepost.job.weld import HOT_SPOT, NOMINAL, NOTCH, THROUGH_THICKNESS, Weld
from fepost.mesh.results import Results
from fepost.mesh.shapes import SHAPE_OF_TYPE
from fepost.notices import Notice
from fepost.welds.read_out import EXTRAPOLATIONS, SECTIONS, Extrapolation, fitting_extrapolation
from fepost.welds.structural_stress import Reading, at_stations, extrapolated, linearised, read_out_points
from fepost.welds.thickness import measured_thickness, shell_thickness

_NEAREST_SECTION = 0.35
"""In thicknesses. Nearer to the toe, its singularity shows in the stress at the nodes."""


@dataclass(frozen=True, eq=False)
class WeldStress:
    """Its arrays have a row for each station. Lengths and stresses are in the model's units."""

    weld: Weld
    results: Results
    toe: Toe
    thickness: Floats
    """It is NaN for `notch`, unless it is stated."""
    stress: Floats
    """(stations, frames, 3), in the weld's axes, and NaN where it could not be found."""
    distances: Floats
    """(stations, points): how far from the toe the stress was read. NaN fills up a row with fewer points."""
    sites: Ints
    """All the sites whose stress was used."""
    notices: list[Notice]
    unjudged: tuple[Sequence[int], Sequence[int]] = ((), ())
    """The lines where plates meet that none of the job's welds judges, and those judged on some plates only."""

    @property
    def singular_reach(self) -> Floats:
        """How far round each station the stress says nothing of the parent metal: a thickness, or a notch's radius."""
        return np.nan_to_num(self.thickness, nan=1 / self.weld.mm_per_unit)


def weld_stresses(results: Results, welds: Sequence[Weld]) -> dict[str, WeldStress]:
    if not welds:
        return {}
    toes, found = Toes(results, welds), {}
    for weld in welds:
        with located(f'weld "{weld.name}"'):
            found[weld.name] = _weld_stress(toes, weld)
    unjudged = toes.unjudged_lines()
    return {name: replace(own, unjudged=unjudged) for name, own in found.items()}


def _weld_stress(toes: Toes, weld: Weld) -> WeldStress:
    results, toe = toes.results, toes.of(weld)
    thickness, modelled = _thickness(toes, weld, toe)
    notices = weld_mesh.thickness_notices(weld, thickness, modelled)
    if weld.method in (NOMINAL, NOTCH):
        reading, distances = at_stations(results, toe.panels, toe.stations), np.zeros((len(thickness), 0))
        check = weld_mesh.notch_notices if weld.method == NOTCH else weld_mesh.nominal_notices
        notices += check(weld, results, toe.panels, toe.stations)
    else:
        reading, distances, longest = _in_front_of_toe(toes, weld, toe, thickness)
        notices += weld_mesh.coarse_notices(weld, results.mesh, toe.nodes, toe.stations.depths, longest)
        notices += weld_mesh.blocked_notices(weld, results.mesh, toe.nodes, reading.is_blocked, np.nanmax(distances, 1))
    if len(unknown := reading.sites[results.sites.local_axes[reading.sites]]):
        raise InputError(
            f"the stress at {results.site_name(unknown[0])} is in local axes that the file does not give, so it cannot "
            "be turned to the weld. Write the stresses in global axes, or with their directions."
        )
    if np.isnan(reading.stress).any(axis=(1, 2)).all():
        raise InputError("the nodes at its toe lack stresses in some frame. Write them for the plate in every step.")
    return WeldStress(weld, results, toe, thickness, reading.stress, distances, reading.sites, notices)


def _thickness(toes: Toes, weld: Weld, toe: Toe) -> tuple[Floats, Floats]:
    """Give the thickness that counts at each station, and the one that the model has, or NaN."""
    skin, cells = toe.panels.skin, toe.stations.cells
    modelled, is_shell = np.full(len(cells), np.nan), skin.is_sheet[cells]
    if weld.method != NOTCH:
        if skin.is_lines and weld.type == "a":
            is_shell = np.zeros(len(cells), bool)
        modelled[is_shell] = shell_thickness(toes.results, skin, cells[is_shell])
        if weld.type == "b":  # the toe runs across the plate's edge
            modelled[~is_shell] = [toe.lengths[line] for line in toe.lines[~is_shell].tolist()]
        elif not is_shell.all():
            sizes = toe.stations.depths[~is_shell]
            modelled[~is_shell] = measured_thickness(toes.walker, skin, cells[~is_shell], sizes, toe.plate)
    if weld.thickness is not None:
        return np.full(len(cells), float(weld.thickness)), modelled
    is_needed = weld.method != NOTCH or bool(weld.thickness_exponent)
    if is_needed and not (modelled > 0).all():
        node = toes.results.mesh.node_name(toe.nodes[(modelled > 0).argmin()])
        remedy = "Add thickness. For shells, the deck as the job's mesh gives it too."
        raise InputError(f"nothing gives the plate's thickness at {node}. {remedy}")
    return modelled, modelled


def _in_front_of_toe(toes: Toes, weld: Weld, toe: Toe, thickness: Floats) -> tuple[Reading, Floats, Floats]:
    """Read the stress in front of the toe. Also gives the distances, and how long the first elements may be."""
    results, panels, stations = toes.results, toe.panels, toe.stations
    units = np.full(len(thickness), 1 / weld.mm_per_unit) if weld.type == "b" else thickness
    types = panels.skin.mesh.types[stations.cells]
    is_quadratic = np.isin(types, [own for own, shape in SHAPE_OF_TYPE.items() if shape.quadratic])
    distances, factors, longest = np.full((len(units), 3), np.nan), np.zeros((len(units), 3)), np.zeros(len(units))
    for rows, scheme in _schemes(weld, toe, units):
        count = len(scheme.distances)
        distances[rows, :count], factors[rows, :count] = np.outer(units[rows], scheme.distances), scheme.factors
        longest[rows] = units[rows] * np.where(is_quadratic[rows], *scheme.longest[::-1])
    if weld.method == THROUGH_THICKNESS:
        # The stress at the nodes keeps equilibrium best where elements end.
        sizes = stations.depths / thickness
        distances *= (sizes * np.ceil(_NEAREST_SECTION / sizes)).clip(0, 1.5)[:, np.newaxis]
    count = int(np.isfinite(distances).sum(axis=1).max())
    distances, factors = distances[:, :count], factors[:, :count]
    points = read_out_points(panels, stations, np.fmax.accumulate(distances, axis=1), toe.allowed)

    # A shell's stress is membrane plus bending already.
    is_shell = panels.skin.is_sheet[stations.cells] & (not panels.skin.is_lines)
    if weld.method == HOT_SPOT or is_shell.all():
        return extrapolated(results, panels, stations, points, factors), distances, longest
    if is_shell.any():
        raise InputError('its toe is on both shells and solids. Give each its own [[weld]], or use "hot-spot".')
    return linearised(results, panels, stations, points, factors, thickness, toes.walker, toe.plate), distances, longest


def _schemes(weld: Weld, toe: Toe, units: Floats) -> list[tuple[Bools, Extrapolation]]:
    """Choose the read-out points. Unless they are stated, each line takes those that fit its mesh."""
    everywhere = np.ones(len(units), bool)
    if weld.method == THROUGH_THICKNESS:
        return [(everywhere, SECTIONS)]
    if weld.extrapolation:
        return [(everywhere, EXTRAPOLATIONS[weld.type][weld.extrapolation])]
    depths = toe.stations.depths / units
    names = {
        line: fitting_extrapolation(weld.type, depths[toe.lines == line]) for line in np.unique(toe.lines).tolist()
    }
    return [
        (np.isin(toe.lines, [line for line in names if names[line] == name]), scheme)
        for name, scheme in EXTRAPOLATIONS[weld.type].items()
    ]
