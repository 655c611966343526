"""Saving a matplotlib figure."""

import base64
import io
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from fepost.errors import InputError
from fepost.files.writing import check_writable, write_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_picture(path: Path, inputs: Iterable[Path] = ()) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a picture's name has the ending .png, .svg or .pdf. Choose one.")
    check_writable(path, inputs)


def figure_bytes(figure: "Figure", form: str) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=form)
    return content.getvalue()


def save_figure(figure: "Figure", path: Path) -> None:
    check_picture(path)
    write_whole(path, figure_bytes(figure, path.suffix.lower()[1:]))


def embedded(figure: "Figure") -> str:
    """Give a figure as the address of a picture inside a page."""
    return "data:image/png;base64," + base64.b64encode(figure_bytes(figure, "png")).decode()
