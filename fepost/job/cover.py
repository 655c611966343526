"""What heads a report: its title, the part, its author, and the names of the units."""

from collections.abc import Mapping
from typing import Any

from fepost.errors import InputError, check_keys, located

TEXTS = ("title", "part_number", "author", "notes")
QUANTITIES = ("stress", "length")


def cover_of(given: object) -> dict[str, Any] | None:
    """Check the keys of a [report], other than its file."""
    if given is None:
        return None
    with located("report"):
        if not isinstance(given, Mapping):
            raise InputError(f'the cover must be a table, such as {{"title": "Knuckle"}}, not {given!r}.')
        check_keys(given, [*TEXTS, "units"])
        units = given.get("units", {})
        if not isinstance(units, Mapping):
            raise InputError('write units = { stress = "MPa", length = "mm" }.')
        check_keys(units, QUANTITIES)
        for key, text in [*((key, given[key]) for key in TEXTS if key in given), *units.items()]:
            if not isinstance(text, str):
                raise InputError(f'{key} must be text. Put it in quotes: {key} = "{text}".')
    return dict(given) or None
