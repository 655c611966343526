"""A sheet of an .xlsx file as a table of loads. It is read as text is, with a line for each row."""

import io
import warnings
import zipfile
from pathlib import Path

from fepost.errors import InputError, damaged, located, one_of, spelt_as
from fepost.files.sizes import LOADS
from fepost.loading.load_table import parse_with_delimiter
from fepost.loading.series import LoadSeries
from fepost.readers.source import Content


def is_workbook(content: Content) -> bool:
    return content[:2] == b"PK" and (b"xl/workbook" in content[-(2**16) :] or b"xl/" in content[: 2**16])


def read_workbook(path: Path, content: Content, sheet: str | None) -> LoadSeries:
    with located(path):
        sheets = sheet_texts(content, sheet)
        if len(sheets) > 1:
            raise InputError(
                f'it has the sheets {", ".join(sheets)}. Choose one, as in sheet = "{next(iter(sheets))}".'
            )
    ((name, text),) = sheets.items()
    return parse_with_delimiter(Path(f"{path}, sheet {name}"), text)[0]


def sheet_texts(content: Content, chosen: str | None = None) -> dict[str, str]:
    """Give the chosen sheet, or all that are not empty."""
    import openpyxl

    try:
        with zipfile.ZipFile(file := io.BytesIO(content[:])) as archive:
            LOADS.check(sum(own.file_size for own in archive.infolist()), Path("its content"))
        with warnings.catch_warnings(action="ignore"):
            book, found = openpyxl.load_workbook(file, read_only=True, data_only=True), dict[str, str]()
            names = [own.title for own in book.worksheets]
            for name in names if chosen is None else [one_of("sheet", spelt_as(chosen, names), names)]:
                book[name].reset_dimensions()  # some programs state too few rows
                rows = list(book[name].iter_rows(values_only=True))
                width = max(map(len, rows), default=0)
                filled = [k for k in range(width) if any(k < len(row) and row[k] is not None for row in rows)]
                used = range(max(filled, default=-1) + 1)  # an empty column keeps its number
                lines = ("\t".join(_cell(row[k] if k < len(row) else None) for k in used) for row in rows)
                found |= {name: "\n".join(lines) + "\n"} if used else {}
    except InputError:
        raise
    except Exception as error:  # another library may fail in any way on a damaged file
        raise damaged(str(error)[:100]) from None
    if not found:
        raise InputError("it has no cells with values. If it holds only formulas, open it in Excel and save it.")
    return found


def _cell(value: object) -> str:
    """A number gets an exponent, so that its point cannot pass for a mark of thousands."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{value:.16e}"
    return "" if value is None else " ".join(str(value).split())
