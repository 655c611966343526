"""How the channels of a block move the terms of its stress: the modes, the fields of responses, and unit loads."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fepost.arrays import Complexes, Floats, Ints
from fepost.errors import InputError
from fepost.execution.store import side_by_side
from fepost.loading.block import Block
from fepost.loading.frames import check_frames, frame_numbers
from fepost.loading.vibration.keys import BASE, FORCE, FRAME, MODE, ON_MODES, RESPONSE, Drive, finite
from fepost.loading.vibration.response_basis import Curve, reduced
from fepost.mesh.dynamics import Modes, Response
from fepost.mesh.mesh import Mesh
from fepost.mesh.sets import members

_RIGID = 1e-4
"""A mode below this share of the highest frequency is the motion of a free body, and has no stress."""
_MOST_DAMPED = 0.999


@dataclass(eq=False)
class Structure:
    """What a block may shake."""

    stress: Floats
    available: range
    """The ordinary frames (rows, frames, 6), and their places among all."""
    add: Callable[[Floats], int]
    """Adds stress fields to the frames, and gives the place of the first."""
    modes: Modes | None = None
    responses: Sequence[Response] = ()
    mesh: Mesh | None = None
    _first_mode: int | None = None
    _curves: dict[int, tuple[Ints, Curve]] = field(default_factory=dict)

    def places_of_modes(self) -> Ints:
        assert self.modes
        if self._first_mode is None:
            self._first_mode = self.add(self.modes.stress)
        return self._first_mode + np.arange(len(self.modes.frequencies))

    def curve(self, number: int) -> tuple[Ints, Curve]:
        if number > len(self.responses):
            raise InputError(
                f"there is no frequency response {number}: the results have {len(self.responses) or 'none'}. "
                "`fepost info` lists them."
            )
        if number not in self._curves:
            fields, curve = reduced(self.responses[number - 1])
            self._curves[number] = self.add(fields) + np.arange(fields.shape[1]), curve
        return self._curves[number]


@dataclass(frozen=True, eq=False)
class Transfer:
    """The modes in use are the first terms."""

    numbers: Ints
    frequencies: Floats
    damping: Floats
    """These three are (modes,). The numbers count from 1."""
    forcing: Floats
    """(modes, channels): each mode's force over its generalised mass."""
    direct: Floats
    """(terms, channels): the factors that follow a channel at once."""
    curves: tuple[tuple[slice, Curve, Floats], ...]
    """For each frequency response: its terms, their factors, and its scale on each channel."""

    def at(self, frequencies: Floats) -> Complexes:
        """Give the factors on the terms (lines, terms, channels), for harmonic channels of unit amplitude."""
        found = np.tile(self.direct.astype(complex), (len(frequencies), 1, 1))
        own, natural = 2 * math.pi * frequencies[:, np.newaxis], 2 * math.pi * self.frequencies
        if self.forcing.any():
            stiffness = natural**2 - own**2 + 2j * self.damping * natural * own
            found[:, : len(natural)] += self.forcing / np.where(stiffness == 0, np.inf, stiffness)[..., np.newaxis]
        for terms, curve, scales in self.curves:
            found[:, terms] += curve.at(frequencies)[..., np.newaxis] * scales
        return found

    def edges(self, corners: Floats, per_decade: int, step: float) -> Floats:
        """Cut the span of some frequencies into intervals. Round a resonance they are `step` times its half-width."""
        low, high = corners[0], corners[-1]
        lowest = low or 1e-4 * corners[corners > 0][0]
        found = [corners, np.geomspace(lowest, high, 2 + int(per_decade * math.log10(high / lowest)))]
        found += [curve.frequencies for _, curve, _ in self.curves]
        for own, ratio in zip(self.frequencies, self.damping, strict=True) if self.forcing.any() else ():
            side = ratio * np.sinh(np.arange(0, math.asinh(0.3 / ratio), step))
            found += [own * (1 + side), own * (1 - side)]
        edges = np.unique(np.concatenate(found))
        return np.asarray(edges[(edges >= low) & (edges <= high)])


def gauss_points(edges: Floats, order: int) -> tuple[Floats, Floats]:
    """Give the frequencies and the weights that integrate over some intervals."""
    roots, weights = np.polynomial.legendre.leggauss(order)
    halves = np.diff(edges)[:, np.newaxis] / 2
    return (edges[:-1, np.newaxis] + halves * (1 + roots)).ravel(), (halves * weights).ravel()


def chosen_modes(block: Block, structure: Structure) -> tuple[Modes, Ints, Ints]:
    """Give all the modes that the block may use, the rows of those that it does, and their places among the frames."""
    if block.frequencies is not None:
        stated = finite("frequencies", block.frequencies, 1)
        if len(stated) > len(structure.available):
            raise InputError(
                f"frequencies names {len(stated)} modes, which must be the first frames, but there are only "
                f"{len(structure.available)}. Leave it out if the file has modes of its own."
            )
        first = np.arange(len(stated))
        modes = Modes(stated, side_by_side([structure.stress], first), 0 * first)
        places = structure.available.start + first
    elif structure.modes:
        modes, places = structure.modes, structure.places_of_modes()
    else:
        raise InputError(
            "the results have no modes. Solve a frequency step with stresses. If the first frames are modes, "
            "state their frequencies = [...] in Hz."
        )
    if block.modes is not None:
        rows = np.array(list(dict.fromkeys(frame_numbers(block.modes)))) - 1
        if rows.max() >= len(places):
            raise InputError(f"there is no mode {rows.max() + 1}: the last is {len(places)}. `fepost info` lists them.")
    else:
        rows = np.arange(len(places))
        falls = np.diff(modes.frequencies) < -0.01 * modes.frequencies[1:]
        if block.frequencies is None and (np.ptp(modes.steps) or falls.any()):
            raise InputError(
                'the results have several sets of modes, which must not add up. Choose one, as in modes = "1-8". '
                "`fepost info` lists them."
            )
    return modes, rows, places[rows]


def transfer_of(
    block: Block, structure: Structure, drives: Sequence[Drive], channels: Sequence[str]
) -> tuple[Transfer, Ints, Modes | None]:
    """Also give the place of each term among the frames, and the modes that the block has chosen from."""
    modes, rows, places = None, np.zeros(0, np.int64), list[int]()
    if any(drive.kind in (*ON_MODES, MODE) for drive in drives):
        modes, rows, of_modes = chosen_modes(block, structure)
        places = of_modes.tolist()
    frequencies = modes.frequencies[rows] if modes else np.zeros(0)
    forcing, direct, curves = np.zeros((len(rows), len(channels))), [], []
    for drive in drives:
        scales = block.scale * drive.scale * (np.array(channels) == drive.column)
        if drive.kind == FRAME:
            check_frames([drive.value], len(structure.available))
            direct.append((len(places), scales))
            places.append(structure.available[drive.value - 1])
        elif drive.kind == RESPONSE:
            own, curve = structure.curve(drive.value)
            curves.append((slice(len(places), len(places) + len(own)), curve, scales))
            places += own.tolist()
        elif drive.kind == MODE:
            if drive.value - 1 not in rows:
                raise InputError(f"there is no mode {drive.value} among those in use. `fepost info` lists them.")
            direct.append((rows.tolist().index(drive.value - 1), scales))
        else:
            assert modes
            forcing += np.outer(_modal_forces(block, drive, modes, rows, structure.mesh), scales)
    forcing[frequencies <= _RIGID * frequencies.max(initial=0)] = 0
    factors = np.zeros((len(places), len(channels)))
    for term, scales in direct:
        factors[term] += scales
    transfer = Transfer(rows + 1, frequencies, _damping(block.damping, frequencies), forcing, factors, tuple(curves))
    return transfer, np.array(places, np.int64), modes


def participation_of(block: Block, modes: Modes, rows: Ints) -> Floats | None:
    """Give the factors (modes in use, 6) from the block, or else from the files."""
    if block.participation is None:
        return None if modes.participation is None else modes.participation[rows]
    stated = _per_mode("participation", finite("participation", block.participation, 2), len(rows))
    return np.pad(stated, [(0, 0), (0, 6 - stated.shape[1])], constant_values=np.nan)


def _per_mode(key: str, values: Floats, count: int) -> Floats:
    if len(values) != count:
        raise InputError(f"{key} has {len(values)} entries, and {count} modes are in use. Give one for each.")
    return values


def _modal_forces(block: Block, drive: Drive, modes: Modes, rows: Ints, mesh: Mesh | None) -> Floats:
    if drive.kind == BASE:
        factors, axes = participation_of(block, modes, rows), np.flatnonzero(drive.value)
        if factors is None or np.isnan(factors[:, axes]).any():
            raise InputError(
                "the modes have no participation factors for this motion of the base. Put the solver's .dat "
                "file of the "
                "same run beside the results, or state participation = [[x, y, z], ...] with a row for each mode."
            )
        return np.asarray(-factors[:, axes] @ drive.value[axes])
    mass = 1.0 if modes.generalised_mass is None else modes.generalised_mass[rows]
    if drive.kind != FORCE:
        return np.asarray(_per_mode(drive.kind, drive.value, len(rows)) / mass)
    shapes = None if mesh is None or modes.displacement is None else modes.displacement[_nodes(mesh, drive)][:, rows]
    if shapes is None or np.isnan(shapes).any():
        raise InputError(
            f"the modes have no displacements at {drive.node}. Write U with them, or state modal_forces = [...]."
        )
    return np.asarray(shapes.mean(axis=0) @ drive.value / mass)


def _nodes(mesh: Mesh, drive: Drive) -> Ints:
    if not isinstance(drive.node, str):
        return mesh.rows_of(drive.node or 0)
    nodes, elements = members(mesh, [drive.node], nodes_first=True)
    if not len(found := np.flatnonzero(nodes | mesh.nodes_of(elements))):
        raise InputError(f'the set "{drive.node}" has no nodes in the results. Choose another.')
    return found


def _damping(given: object, frequencies: Floats) -> Floats:
    if isinstance(given, Mapping):
        omega = 2 * math.pi * frequencies.clip(1e-9)
        ratios = given.get("alpha", 0) / (2 * omega) + given.get("beta", 0) * omega / 2
    elif np.iterable(given):
        ratios = _per_mode("damping", finite("damping", given, 1), len(frequencies))
    else:
        ratios = np.full(len(frequencies), given or 0.0)
    return np.asarray(np.clip(ratios, 1e-6, _MOST_DAMPED))
