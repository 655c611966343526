"""Reading TOML as people type it."""

import re
import tomllib
from pathlib import Path
from typing import Any

from fepost.errors import InputError, located, number
from fepost.files.reading import read_text
from fepost.version import FORMAT_VERSION

_CHOICES = (
    *("rule", "counting", "residue", "kind", "weight", "mode", "loading", "terms"),
    *("mean_stress", "calibration", "equivalent", "critical_plane", "compression"),
)
"""The keys whose values are words of fepost's own."""
_HINTS = (
    (r'"[^"]*\\', "Write a Windows path with / or in single quotes."),
    (r"[^\S \t]", "It has a no-break space, or another special one. Type a plain space in its place."),
    (r"[“”„‘’]", 'Use straight quotes: ".'),
    (r"=\s*\d+\s*-\s*\d", 'Put a range in quotes, as in "1-12".'),
    (r"\^|\*", "Write a power of ten as in 1e6."),
    (r"=\s*[-+]?\d+,\d", "Write numbers with a decimal point and without thousands separators."),
    (r"=\s*[-+]?(\.\d|\d+\.(\D|$))", "A number needs a digit on both sides of its point, as in 0.5 and 400.0."),
    (r"=\s*[-+]?[\d.]+\s*[A-DF-Za-df-z]", "Write numbers without units."),
    (r"=\s*[A-Za-z./]", "Put text in quotes, and write true and false in lower case."),
)


def read_toml(path: Path) -> dict[str, Any]:
    """The file's tables, with their keys and choices in lower case, and the format version checked and removed."""
    text = read_text(path)
    try:
        table = _lower_case_keys(tomllib.loads(text), path)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:  # an integer of thousands of digits is a plain ValueError
        raise InputError(_syntax_message(path, text, str(error))) from None
    version = table.pop("format_version", FORMAT_VERSION)
    with located(path):
        number("format_version", version)
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version = {version!r}, but this fepost knows {FORMAT_VERSION}. Upgrade fepost."
        )
    return dict(table)


def _lower_case_keys(value: Any, path: Path) -> Any:
    if isinstance(value, list):
        return [_lower_case_keys(item, path) for item in value]
    if not isinstance(value, dict):
        return value
    table = {}
    for key, item in value.items():
        if key.lower() in table:
            raise InputError(f'{path} gives "{key.lower()}" twice, in different letter case. Keep one.')
        table[key.lower()] = _lower_case_keys(_lower_case_choice(item) if key.lower() in _CHOICES else item, path)
    return table


def _lower_case_choice(value: Any) -> Any:
    if isinstance(value, list):
        return [_lower_case_choice(item) for item in value]
    return value.lower() if isinstance(value, str) else value


def _syntax_message(path: Path, text: str, error: str) -> str:
    place = re.search(r" \(at line (\d+), column \d+\)", error)
    if not place:
        return f"{path} is not valid TOML: {error}. Close any open quote or bracket."
    line = text.split("\n")[int(place[1]) - 1].strip()[:120]
    if re.search("overwrite|twice", error):
        hint = "Give each key and [section] once."
    else:
        hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), "Each line is key = value.")
    return f"{path}, line {place[1]}: {line!r} is not valid TOML ({error[: place.start()].lower()}). {hint}"
