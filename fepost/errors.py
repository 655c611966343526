"""How faults of the input are reported."""

import difflib
import math
import numbers
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A fault of the input. The message names the file, the place and the remedy."""


class InputWarning(UserWarning):
    """The input can be evaluated, but the result may not mean what the user expects."""


def warn(messages: Iterable[str]) -> None:
    """Issue warnings on behalf of the caller of a public function."""
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=3)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file or a section in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not in a table, with the nearest one that is."""
    choices = list(known)
    nearest = difflib.get_close_matches(str(name).lower(), choices, n=1)
    if nearest:
        remedy = f'Did you mean "{nearest[0]}"?'
    else:
        remedy = f"Choose from: {', '.join(choices)}." if choices else "There are none; remove it."
    return InputError(f'unknown {kind} "{name}". {remedy}')


def number(name: str, value: object, *, allow_infinite: bool = False) -> float:
    """The value as a float, or an InputError that names it."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        remedy = " Write it without quotes or units." if isinstance(value, str) else ""
        raise InputError(f"{name} must be a number, not {value!r}.{remedy}")
    result = float(value)
    if math.isnan(result) or (math.isinf(result) and not allow_infinite):
        raise InputError(f"{name} must be a finite number, not {result}.")
    return result


def positive(name: str, value: object, *, allow_infinite: bool = False) -> float:
    """The value as a float above zero, or an InputError that names it."""
    result = number(name, value, allow_infinite=allow_infinite)
    if result <= 0:
        raise InputError(f"{name} must be greater than 0, not {result:g}.")
    return result
