"""Ways to damage a file. Each takes its content and a random generator."""

import re

_COUNTS = [0, -1, 99999, 999_999_999, 2**31 - 1, 2**32 + 1, 2**63 - 1, 10**30]


def _pick(rng, items):
    return items[rng.integers(len(items))]


def _replaced(content, start, end, new):
    return content[:start] + new + content[end:]


def cut(content, rng):
    return content[: rng.integers(len(content))]


def one_byte(content, rng):
    at = rng.integers(len(content))
    return _replaced(content, at, at + 1, bytes([_pick(rng, [*b'\0\n 9-Ex",*\xff', rng.integers(256)])]))


def one_bit(content, rng):
    at = _pick(rng, [at for at, byte in enumerate(content) if byte or content[at - 1]])  # HDF5 is mostly zeros
    return _replaced(content, at, at + 1, bytes([content[at] ^ 1 << rng.integers(8)]))


def a_count(content, rng):
    """A whole number in text becomes huge or impossible. It takes the blanks before it, to stay in its columns."""
    found = _pick(rng, list(re.finditer(rb"( *)(?<![\w.+-])\d+(?![\w.])", content)) or [re.match(b"()", content)])
    new = str(_pick(rng, _COUNTS)).encode().rjust(len(found[0]))
    return _replaced(content, *found.span(), b" " * (bool(found[1]) and new[:1] != b" " and rng.random() < 0.5) + new)


def a_word(content, rng):
    """The same for a small binary one, in either byte order."""
    places = re.finditer(rb"(?=([\x01-\xff]\0\0\0|\0\0\0[\x01-\xff]))", content)
    at = _pick(rng, [found.start() for found in places] or [0])
    new = _pick(rng, [2**31 - 1, 2**32 - 1, 2**30, 2**27, 99999]).to_bytes(4, "little" if content[at] else "big")
    return _replaced(content, at, at + 4, new)


def a_stretch(content, rng):
    """It is lost, doubled, zeroed or turned into noise."""
    start = rng.integers(len(content))
    part = content[start : start + _pick(rng, [1, 4, 40, 400])]
    return _replaced(
        content, start, start + len(part), _pick(rng, [b"", 2 * part, bytes(len(part)), rng.bytes(len(part))])
    )


def a_line(content, rng):
    """It is lost or doubled."""
    found = _pick(rng, list(re.finditer(rb".*\n", content)) or [re.match(b"", content)])
    return _replaced(content, *found.span(), found[0] * _pick(rng, [0, 2]))


def a_foreign_character(content, rng):
    """No number or keyword holds it, so the file cannot pass for another valid one."""
    at = rng.integers(len(content))
    return _replaced(content, at, at + 1, _pick(rng, [b"\0", b"~", b"\x7f"]))


DAMAGES = [cut, one_byte, one_bit, a_count, a_word, a_stretch, a_line, a_foreign_character]
