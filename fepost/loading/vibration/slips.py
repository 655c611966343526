"""The usual slips in a block of vibration."""

import math
import re
from collections.abc import Sequence

import numpy as np

from fepost.loading.block import Block
from fepost.loading.series import LoadSeries
from fepost.loading.vibration.keys import BASE, FORCE, MODAL_FORCES, Drive
from fepost.loading.vibration.profile import Profile
from fepost.loading.vibration.transfer import Transfer, participation_of
from fepost.mesh.dynamics import Modes
from fepost.mesh.mesh import Mesh
from fepost.notices import Notice, Severity, Understatement, void, warning

_IN_G = re.compile(r"(?<![A-Za-z/])[gG]n?(?![A-Za-z/])(?!\w*\])|\[[gG]\b|\b[gG](?:²|\^?2)")
_GRAVITIES = (9810, 9.81, 386.1, 32.17, 981, 9.81e-3)
"""In mm, m, inch, foot and cm per s², and in mm/ms²."""
_FASTEST = 6500.0
"""In m/s. No part's lowest frequency times its length is more, as sound is not faster."""
_LONG, _SLOW = 50.0, 2.0
"""A structure of so many metres seldom has its lowest mode above so many Hz."""
_HEAVY_DAMPING, _ENOUGH_MASS, _LEAST_MASS = 0.2, 0.8, 0.5
_NEAR_BAND = 1.5
_WIDEST_TURN = math.radians(75)


def slips(
    block: Block,
    series: LoadSeries,
    drives: Sequence[Drive],
    profile: Profile | None,
    transfer: Transfer,
    modes: Modes | None,
    mesh: Mesh | None,
) -> list[Notice]:
    found = []
    if profile:
        found += _in_radians(profile) + _coarse_responses(profile, transfer)
    if modes and transfer.forcing.any():
        found += _heavy_damping(transfer, profile) + _too_few_modes(transfer, profile)
        found += _not_normalised(block, drives, transfer, modes)
    for drive in drives:
        if modes and drive.kind == BASE:
            found += _acceleration_unit(drive, series, transfer, mesh) + _little_mass(block, drive, transfer, modes)
    return found


def _in_radians(profile: Profile) -> list[Notice]:
    def are_whole(values: np.ndarray) -> np.ndarray:
        return np.asarray(abs(values - values.round()) < 2e-4 * values.clip(None, 25))

    given = profile.frequencies[profile.frequencies > 0]
    in_hertz = given / (2 * math.pi)
    is_near = abs(in_hertz - in_hertz.round()) < 1e-3 * in_hertz.clip(None, 20)
    if len(given) < 2 or not is_near.all() or are_whole(given).all():
        return []
    text = (
        f"the frequencies of {profile.source} are round numbers times 2π, from {given[0]:g} = 2π × {in_hertz[0]:.0f}. "
        "They look like rad/s, but are taken as Hz. Divide them by 2π, and multiply densities by it."
    )
    return [void("frequency-unit", text)]


def _coarse_responses(profile: Profile, transfer: Transfer) -> list[Notice]:
    """Through a resonance the phase turns by 180°, of which no step between two lines may take much."""
    low, high = profile.band
    for _, (frequencies, factors), _ in transfer.curves:
        sizes = np.linalg.norm(factors, axis=1).clip(1e-150)
        turns = np.arccos(((factors[1:] * factors[:-1].conj()).real.sum(axis=1) / sizes[1:] / sizes[:-1]).clip(-1, 1))
        padded = np.pad(sizes, 1)
        is_peak = (sizes >= padded[:-2]) & (sizes >= padded[2:])
        is_coarse = (turns > _WIDEST_TURN) & (is_peak[1:] | is_peak[:-1])
        for line in np.flatnonzero(is_coarse & (frequencies[1:] > low) & (frequencies[:-1] < high))[:1]:
            text = (
                f"the frequency response turns by {math.degrees(turns[line]):.0f}° from {frequencies[line]:.4g} to "
                f"{frequencies[line + 1]:.4g} Hz, so its lines miss a peak. Solve it with steps of at most the damping "
                "ratio times the frequency there, or use the modes."
            )
            return [void("coarse-response", text)]
    return []


def _heavy_damping(transfer: Transfer, profile: Profile | None) -> list[Notice]:
    moved = np.flatnonzero(transfer.forcing.any(axis=1))
    # A mode just above the band is amplified too.
    highest = max(_NEAR_BAND * profile.band[1] if profile else 0.0, transfer.frequencies[moved].min())
    resonant = moved[transfer.frequencies[moved] <= highest]
    if transfer.damping[resonant].max() <= _HEAVY_DAMPING:
        return []
    mode = resonant[transfer.damping[resonant].argmax()]
    ratio = transfer.damping[mode]
    text = (
        f"mode {transfer.numbers[mode]} has {ratio:.0%} of critical damping, and metal parts have 1 to 5%. "
        f"If {ratio:.3g}% is meant, write {ratio / 100:.3g}."
    )
    return [void("heavy-damping", text)]


def _too_few_modes(transfer: Transfer, profile: Profile | None) -> list[Notice]:
    if profile is None or (highest := transfer.frequencies.max()) >= profile.band[1]:
        return []
    text = (
        f"the modes end at {highest:.4g} Hz, but {profile.source} goes on to {profile.band[1]:g} Hz, so a "
        "resonance may "
        "be missing. Solve for modes up to 1.5 times that."
    )
    return [void("modes-below-band", text)]


def _little_mass(block: Block, drive: Drive, transfer: Transfer, modes: Modes) -> list[Notice]:
    rows, direction = transfer.numbers - 1, drive.value[:3]
    factors = participation_of(block, modes, rows)
    if factors is None or not direction.any():
        return []
    if modes.total_mass is None:
        text = (
            "the results do not give the model's mass, so fepost cannot tell whether the modes hold enough of it. "
            f"Check that their effective mass is {_ENOUGH_MASS:.0%} or more along the base's motion."
        )
        return [warning("missing-mass", text)]
    masses = 1 if modes.generalised_mass is None else modes.generalised_mass[rows]
    along = np.nan_to_num(factors[:, :3]) @ direction
    share = float((masses * along**2).sum() / (modes.total_mass[:3] @ direction**2))
    if share > 1.05:
        text = (
            f"by the participation factors, the modes hold {share:.3g} times the model's mass. They do not belong to "
            "modes of this scale. Take those of the same run."
        )
        return [void("mode-scale", text)]
    text = (
        f'the modes hold {share:.0%} of the mass along the motion of "{drive.column}", '
        f"{np.round(direction, 3).tolist()}. The stress from the rest is "
        f"left out. Solve for more modes, until they hold {_ENOUGH_MASS:.0%}."
    )
    if share < _LEAST_MASS:
        return [void("missing-mass", text)]
    return [Understatement("missing-mass", Severity.WARNING, text, 1 / share)] if share < _ENOUGH_MASS else []


def _not_normalised(block: Block, drives: Sequence[Drive], transfer: Transfer, modes: Modes) -> list[Notice]:
    """Together the modes move as the base does, so a mode's factor times its greatest displacement is about 1."""
    if modes.displacement is None:
        return []
    rows = transfer.numbers - 1
    peaks = np.array([abs(np.nan_to_num(modes.displacement[:, row])).max() for row in rows])
    lengths = np.array([np.linalg.norm(np.nan_to_num(modes.displacement[:, row]), axis=1).max() for row in rows])
    has_unit_peaks = any(np.allclose(own, 1, rtol=1e-3) for own in (peaks, lengths))
    has_unit_mass = modes.generalised_mass is None or np.allclose(modes.generalised_mass[rows], 1)
    if has_unit_peaks and has_unit_mass and any(drive.kind in (FORCE, MODAL_FORCES) for drive in drives):
        text = "each mode's greatest displacement is 1, but forces need modes that are normalised to mass. Solve again."
        return [void("mode-scale", text)]
    factors = participation_of(block, modes, rows)
    if factors is None or all(drive.kind != BASE for drive in drives) or not peaks.all():
        return []
    if 0.1 < (motion := float((abs(np.nan_to_num(factors[:, :3])).max(axis=1) * peaks).max())) < 10:
        return []
    text = (
        f"the participation factors times the modes give {motion:.3g} times the motion of the base, and not about 1. "
        "They do not belong to modes of this scale. Normalise the modes to mass, and take the factors of the same run."
    )
    return [void("mode-scale", text)]


def _acceleration_unit(drive: Drive, series: LoadSeries, transfer: Transfer, mesh: Mesh | None) -> list[Notice]:
    heading = " ".join(series.names[series.column(drive.column)]) if any(series.names) else drive.column
    scale, lowest = abs(drive.scale), transfer.frequencies[transfer.forcing.any(axis=1)].min(initial=np.inf)
    is_gravity = [abs(scale / own - 1) < 0.03 for own in _GRAVITIES]
    is_in_g = bool(_IN_G.search(heading)) and "m/s" not in heading
    if is_in_g and not any(is_gravity):
        text = (
            f'"{drive.column}" looks as if it is in g, but has scale = {drive.scale:g}. Give g in the model\'s units: '
            "9810 for mm, or 9.81 for m. A factor on the level goes into the block's scale."
        )
        return [void("acceleration-unit", text)]
    size = float(np.ptp(mesh.points, axis=0).max()) if mesh and not mesh.table_labels else 0.0
    is_too_large = lowest < np.inf and (size * lowest > _FASTEST or (size > _LONG and lowest > _SLOW))
    if (is_gravity[1] or (scale == 1 and re.search(r"(?<!m)m/s", heading))) and is_too_large:
        text = (
            f'"{drive.column}" with scale = {drive.scale:g} gives m/s², but a part that is {size:.4g} long and '
            f"rings at {lowest:.4g} Hz is hardly in metres. For mm, write scale = {1000 * drive.scale:g}."
        )
        return [void("acceleration-unit", text)]
    return []
