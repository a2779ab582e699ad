"""The worksheets of Excel files, old and new, as rows of text cells."""

import io
import warnings
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from itertools import islice
from typing import Any

from shrinkcov.errors import InputError, listing
from shrinkcov.names import find_name
from shrinkcov.reading.integrity import Unusable
from shrinkcov.reading.tables.numerals import is_number

Worksheets = dict[str, Callable[[], Iterator[list[str]]]]


def workbook_rows(
    sheets: Worksheets, name: str, worksheet: str | int | None, numeric: bool, notes: list[str]
) -> Iterator[list[str]]:
    """The rows of the `worksheet`, or of the only one that fits."""
    key = "table" if numeric else "samples_table"
    if worksheet is not None:
        return sheets[find_name(worksheet, sheets, key, name)]()
    title = _only_worksheet(sheets, name, key, numeric)
    if len(sheets) > 1:
        notes.append(f"Read worksheet {title!r} of {name}; `{key}` chooses another.")
    return sheets[title]()


def xlsx_sheets(content: bytes) -> Worksheets:
    """The worksheets of an xlsx file, each read when it is called."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles that it cannot show
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except Exception as error:  # openpyxl passes on whatever its XML reader raises
        raise Unusable(f"it is not a workbook that can be read ({error}); save it as CSV") from None
    return {sheet.title: partial(_xlsx_rows, sheet) for sheet in book.worksheets}


def _xlsx_rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs record them wrongly, which would cut the table short
    # openpyxl fills each row up to its last cell, even an empty one 16,000 columns away.
    fill_up = sheet._get_row
    sheet = copy(sheet)
    sheet._get_row = lambda cells, *rest: fill_up(_without_strays(cells), *rest)
    rows = sheet.iter_rows(values_only=True)
    while True:
        with warnings.catch_warnings(action="ignore"):  # about extensions that it cannot show
            block = list(islice(rows, 200))
        if not block:
            return
        yield from ([cell_text(value) for value in row] for row in block)


def _without_strays(cells: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A row's cells, but for the empty ones far beyond its last value."""
    filled = (c["column"] for c in reversed(cells) if cell_text(c["value"]).strip())
    last = next(filled, None)
    return [cell for cell in cells if cell["column"] <= last + 50] if last else []


def xls_sheets(content: bytes) -> Worksheets:
    """The worksheets of a binary xls file."""
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        is_error = cell.ctype == xlrd.XL_CELL_ERROR  # whose value is a small whole number
        return xlrd.error_text_from_code[cell.value] if is_error else cell_text(cell.value)

    def rows(sheet: Any) -> Iterator[list[str]]:
        width = min(sheet.ncols, 50)  # a stray cell widens the whole sheet
        found = ([text(cell) for cell in row] for row in sheet.get_rows())
        return (row + [""] * (width - len(row)) if row else row for row in found)

    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    except Exception:  # a damaged file gives xlrd's own errors, and those of struct and of lists
        raise Unusable(
            "it is a damaged or password-protected Excel file; save it as xlsx or CSV"
        ) from None
    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def cell_text(value: object) -> str:
    """A typed cell as a spreadsheet shows it."""
    if isinstance(value, float):
        return "" if value != value else str(value).removesuffix(".0")
    return "" if value is None else str(value).removesuffix(" 00:00:00")


def _only_worksheet(sheets: Worksheets, name: str, key: str, numeric: bool) -> str:
    """The one worksheet that holds a table, or else the one that holds a table of this kind."""
    is_matrix = {}
    for title, sheet in sheets.items():
        rows = [row for row in islice(sheet(), 50) if sum(map(bool, row)) > 1]
        if len(rows) > 1:
            cells = [cell for row in rows[1:] for cell in row[1:] if cell]
            is_matrix[title] = sum(map(is_number, cells)) > 0.7 * len(cells)
    fitting = [title for title in is_matrix if is_matrix[title] == numeric] or list(is_matrix)
    if len(fitting) > 1:
        raise InputError(
            f"{name} has the worksheets {listing(fitting)}. Choose one with `{key}`.",
            remedy={key: fitting[0]},
        )
    return (fitting or list(sheets))[0]
