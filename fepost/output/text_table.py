"""Tables as plain text. They are never wrapped or shortened to fit a terminal, since that would cut numbers."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context


def text_table(rows: Sequence[Mapping[str, str]], left: int = 0) -> str:
    """Rows that share their keys, under those keys. All columns but the `left` first are right-aligned."""
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "".join(f"  {cell:{'<' if k < left else '>'}{widths[k]}}" for k, cell in enumerate(line)).rstrip()
        for line in lines
    )


def rounded_down(value: float, digits: int) -> str:
    return _rounded(value, digits, ROUND_FLOOR)


def rounded_up(value: float, digits: int) -> str:
    return _rounded(value, digits, ROUND_CEILING)


def _rounded(value: float, digits: int, way: str) -> str:
    return f"{float(Context(digits, way).create_decimal(f'{value:.12g}')):#.{digits}g}".rstrip(".")
