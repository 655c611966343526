"""The stations of a weld: each node of its toe, once for each side and face on which it is judged."""

from typing import NamedTuple

import numpy as np

from fepost.arrays import Bools, Floats, Ints
from fepost.mesh.keys import distinct, occurrence
from fepost.mesh.nearest import Places, dot, geometry_at, own_coordinates, unit
from fepost.welds.panels import Panels
from fepost.welds.skin import END, START

_KINK, _FAN_STEP, _RIGHT_ANGLE = np.radians([50, 45, 91])


class Stations(NamedTuple):
    corners: Ints
    """The corner of the panels that each stands at. They rise."""
    cells: Ints
    coordinates: Floats
    """A cell of the skin at that corner, and the corner's coordinates in it."""
    normals: Floats
    directions: Floats
    """Unit vectors out of the surface, and in the surface away from the weld."""
    depths: Floats
    """How far the first elements reach that way."""

    def only(self, chosen: Bools | Ints) -> "Stations":
        return Stations._make(own[chosen] for own in self)

    def places(self, panels: Panels) -> Places:
        return Places(self.cells, self.coordinates, panels.skin.mesh.points[panels.sites[self.corners]])


def toe_stations(panels: Panels, borders: Ints) -> Stations:
    """Place stations along these borders. Where the toe ends or turns a corner, they fan out."""
    each, along = _at_each_border(panels, borders)
    first, number = distinct(each.corners)
    last = np.zeros(len(first), np.int64)
    last[number] = np.arange(len(number))
    depths = np.zeros(len(first))
    np.maximum.at(depths, number, each.depths)

    one, other = each.directions[first], each.directions[last]
    normals = _mean_normals(each.normals, first, number)
    angles = np.arccos(dot(one, other).clip(-1, 1))
    # In a hollow corner each toe is read at right angles too, unless that way is across the other one.
    is_hollow = dot(one, along[last]) >= 0.1
    is_fan = (angles > _KINK) & ~(is_hollow & (angles > _RIGHT_ANGLE))
    counts = np.where(is_fan, np.ceil(angles / _FAN_STEP - 1e-3).astype(np.int64) + 1, 1)
    rows = np.repeat(np.arange(len(first)), counts)
    turns = (occurrence(rows) * (angles / (counts - 1).clip(1))[rows])[:, np.newaxis]
    fanned = (
        np.cos(turns) * one[rows] + np.sin(turns) * (np.where(is_hollow, 1, -1)[:, np.newaxis] * along[first])[rows]
    )
    directions = np.where(is_fan[rows, np.newaxis], fanned, (one + other)[rows])
    directions = unit(directions - dot(directions, normals[rows])[:, np.newaxis] * normals[rows])
    return each.only(first[rows])._replace(normals=normals[rows], directions=directions, depths=depths[rows])


def _at_each_border(panels: Panels, borders: Ints) -> tuple[Stations, Floats]:
    """Give a station for each node of each border, and the direction from it along that border."""
    skin = panels.skin
    places = skin.borders.places[borders]
    is_own = (places != places[:, [START]]) | (np.arange(3) == START)
    rows, which = np.nonzero(is_own)
    cells = skin.borders.cells[borders[rows]]
    here = own_coordinates(skin.mesh, cells, places[rows, which])
    there = own_coordinates(skin.mesh, cells, places[rows, np.where(which == END, START, END)])
    normals, inward = skin.normals_at(cells, here), skin.borders.inward[borders[rows]]
    along = unit(np.einsum("ni,nij->nj", there - here, geometry_at(skin.mesh, cells, here)[1]))
    directions = inward if skin.is_lines else unit(np.cross(normals, along))
    directions = np.where(dot(directions, inward)[:, np.newaxis] < 0, -directions, directions)
    depths = skin.borders.depth[borders[rows]]
    return Stations(panels.corners[places[rows, which]], cells, here, normals, directions, depths), along


def surface_stations(panels: Panels, sites: Bools, allowed: Bools) -> Stations:
    """Place a station at each corner of these sites on the allowed cells. Its direction is any in the surface."""
    mesh = panels.skin.mesh
    cells = np.repeat(np.arange(len(mesh.types)), np.diff(mesh.offsets))
    places = np.flatnonzero(sites[mesh.connectivity] & allowed[cells])
    cells, corners = cells[places], panels.corners[places]
    coordinates, (first, number) = own_coordinates(mesh, cells, places), distinct(corners)
    normals = _mean_normals(panels.skin.normals_at(cells, coordinates), first, number)
    directions = unit(np.cross(normals, np.eye(3)[abs(normals).argmin(axis=1)]))
    return Stations(corners[first], cells[first], coordinates[first], normals, directions, np.zeros(len(first)))


def _mean_normals(normals: Floats, first: Ints, number: Ints) -> Floats:
    """Average the normals that have one number. Those of neighbouring shells may point opposite ways."""
    total = np.zeros((len(first), 3))
    np.add.at(total, number, normals * np.sign(dot(normals, normals[first[number]]))[:, np.newaxis])
    return unit(total)
