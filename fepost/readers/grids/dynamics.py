"""Which grids of a series are modes or frequency responses. VTK has no convention for that, so fepost states one."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from fepost.errors import InputError, number
from fepost.mesh.results import Frame
from fepost.readers.dynamics import ModeFrame, response_frames, six
from fepost.readers.grids.grid import Array, Grid, joined
from fepost.readers.names import means_stress

MODAL_FIELD_DATA = ("natural_frequency", "eigenfrequency", "frequency", "participation", "generalised_mass")
_PARTS = (r"(?i)[_ ]re(al)?$", r"(?i)[_ ]im(ag|aginary)?$")


def framed(series: Iterable[tuple[float, list[Grid]]], field: str | None) -> Iterator[tuple[Frame, Grid]]:
    """Join each time's pieces, and say what they are. A complex stress gives two frames, unless `field` is one part."""
    for time, pieces in series:
        grid = joined(pieces)
        data = {key: own for key, own in pieces[0].of_file.items() if key in MODAL_FIELD_DATA and own}
        natural = data.get("natural_frequency") or data.get("eigenfrequency")
        parts = [
            replace(grid, at_points=_part(grid.at_points, end), at_cells=_part(grid.at_cells, end)) for end in _PARTS
        ]
        added = [{*own.at_points, *own.at_cells} - {*grid.at_points, *grid.at_cells} for own in parts]
        is_complex = any(own == field if field else means_stress(own) for own in added[0] & added[1])
        if is_complex:
            frequency = number("frequency", data.get("frequency", [time])[0])
            yield from zip(response_frames(1, 1, frequency), parts, strict=True)
        elif natural:
            if len(natural) > 1:
                raise InputError("its field data has several natural frequencies. Give each mode a file of its own.")
            factors = [number("participation", own) for own in data.get("participation", ())]
            mass = data.get("generalised_mass")
            frame = ModeFrame(1, 1, number("natural_frequency", natural[0]))
            mass_of_mode = number("generalised_mass", mass[0]) if mass else None
            yield replace(frame, participation=six(factors) if factors else None, generalised_mass=mass_of_mode), grid
        else:
            yield Frame(1, 1, time), grid


def _part(arrays: Mapping[str, Array], ending: str) -> dict[str, Array]:
    """Take the ending off the arrays of one part, and leave out those of the other."""
    plain = {name: own for name, own in arrays.items() if not any(re.search(end, name) for end in _PARTS)}
    return {re.sub(ending, "", name): own for name, own in arrays.items() if re.search(ending, name)} | plain
