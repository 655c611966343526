"""Tables as plain text. They are never wrapped or shortened to fit a terminal, since that would cut numbers."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_FLOOR, Context


def text_table(rows: Sequence[Mapping[str, str]]) -> str:
    """Rows that share their keys, right-aligned under those keys."""
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("".join(cell.rjust(width + 2) for cell, width in zip(line, widths, strict=True)) for line in lines)


def rounded_down(value: float, digits: int) -> str:
    rounded = float(Context(digits, ROUND_FLOOR).create_decimal(f"{value:.12g}"))
    return f"{rounded:#.{digits}g}".rstrip(".")
