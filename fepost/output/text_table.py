"""Tables as plain text. They are never wrapped or shortened to fit a terminal, since that would cut numbers."""

from collections.abc import Mapping, Sequence


def text_table(rows: Sequence[Mapping[str, str]], left: int = 0) -> str:
    """Rows that share their keys, under those keys. All columns but the `left` first are right-aligned."""
    lines = [list(rows[0]), *(list(row.values()) for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "".join(f"  {cell:{'<' if k < left else '>'}{widths[k]}}" for k, cell in enumerate(line)).rstrip()
        for line in lines
    )
