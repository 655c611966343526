"""Compiled parsing of the numbers that Fortran and C programs print."""

import math

import numpy as np

from fepost.arrays import Bytes
from fepost.jit.kernel import inlined

SPACE, NEWLINE, RETURN, PLUS, MINUS, POINT, ZERO = b" \n\r+-.0"

_POWERS = np.array([float(f"1e{exponent}") for exponent in range(309)])
_LOWER_CASE = 32
_E, _D = b"ed"


@inlined
def byte_at(text: Bytes, at: int) -> int:
    """The byte, or 0 past the end. Every read goes through here, so no file can lead a kernel out of bounds."""
    return np.int64(text[np.uint64(at)]) if at < len(text) else 0  # type: ignore[return-value]


@inlined
def _is_digit(byte: int) -> bool:
    return ZERO <= byte <= ZERO + 9


@inlined
def skip_spaces(text: Bytes, at: int) -> int:
    while byte_at(text, at) == SPACE:
        at += 1
    return at


@inlined
def next_line(text: Bytes, at: int) -> int:
    """The start of the next line, or −1 if the rest of this one is not blank."""
    at = skip_spaces(text, at)
    while byte_at(text, at) == RETURN:
        at += 1
    return at + 1 if byte_at(text, at) == NEWLINE else -1


@inlined
def fixed_integer(text: Bytes, at: int, width: int) -> int:
    """A whole number, right-aligned in `width` columns, or −1."""
    value = -1
    for column in range(at, at + width):
        byte = byte_at(text, column)
        if _is_digit(byte):
            value = 10 * max(value, 0) + byte - ZERO
        elif byte != SPACE or value >= 0:
            return -1
    return value


@inlined
def next_real(text: Bytes, at: int) -> tuple[float, int]:
    """The next number and the place after it, or NaN if there is none.

    It must have a decimal point, and may touch its neighbours. The exponent may have two digits or three, and may
    lack its letter as Fortran's 1.23456-100 does.
    """
    at = skip_spaces(text, at)
    sign = byte_at(text, at)
    if sign in (MINUS, PLUS):
        at += 1
    mantissa, digits, decimals = 0, 0, -1
    while True:
        byte = byte_at(text, at)
        if _is_digit(byte):
            mantissa, digits = 10 * mantissa + byte - ZERO, digits + 1
            decimals += decimals >= 0
        elif byte == POINT and decimals < 0:
            decimals = 0
        else:
            break
        at += 1
    if decimals < 0 or not 0 < digits <= 18:
        return math.nan, at

    exponent = 0
    lettered = (byte | _LOWER_CASE) in (_E, _D)
    exponent_sign, start = byte_at(text, at + lettered), at + lettered + 1
    if exponent_sign in (MINUS, PLUS):
        end = start
        while _is_digit(byte_at(text, end)):
            end += 1
        if byte_at(text, end) == POINT:  # the last digit belongs to a number that touches this one
            end -= 1
        if end - start == 3 or (lettered and end - start == 2):
            exponent, at = fixed_integer(text, start, end - start) * (-1 if exponent_sign == MINUS else 1), end
        elif lettered:
            return math.nan, at
    elif lettered:
        return math.nan, at

    # Both factors are exact up to 1e22, so the result is then rounded just as Python's float() rounds it.
    exponent -= decimals
    value = mantissa * _POWERS[min(exponent, 308)] if exponent >= 0 else mantissa / _POWERS[min(-exponent, 308)]
    return -value if sign == MINUS else value, at
