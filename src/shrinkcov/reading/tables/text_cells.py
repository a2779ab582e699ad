"""Text files and Excel's worksheets as rows of text cells."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from shrinkcov.errors import InputError, listing, note
from shrinkcov.names import find_name
from shrinkcov.reading import integrity
from shrinkcov.reading.integrity import MAX_UNPACKED_BYTES, Unusable, check_bytes, decode_bytes
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.numerals import is_number

MAX_CELLS = 50_000_000
MAX_WORKSHEET_ROWS = 1_048_576  # Excel's own
MAX_EMPTY_CELLS = 5_000_000  # within a worksheet's filled rows and columns

Row = tuple[int, list[str]]
Worksheets = dict[str, Callable[[], Iterator[list[str]]]]


@dataclass(frozen=True)
class TextCells:
    """A file's rows with their line numbers. `separator` is None for a worksheet."""

    name: str
    rows: Iterator[Row]
    separator: str | None


def check_size(name: str, n_rows: int, n_columns: int) -> None:
    """Refuse a table that is too large, before it is read."""
    if n_rows * n_columns > MAX_CELLS:
        raise InputError(
            f"{name} has about {n_rows:,} rows and {n_columns:,} columns, which would take "
            f"{n_rows * n_columns * 32 / 1e9:.1f} GB to prepare. The limit is {MAX_CELLS:,} "
            "cells. Keep fewer samples or genes; sum single cells by sample first."
        )


def open_cells(content: bytes, name: str, spec: Spec, *, numeric: bool) -> TextCells:
    """Split a file into cells. `numeric` says that it is a matrix rather than a sample sheet."""
    kind = integrity.format_of(content)
    if kind == "xls":
        return _worksheet(_xls_sheets(content), name, spec, numeric)
    if kind == "zip":
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [m for m in archive.infolist() if not re.search("^__MACOSX|/$", m.filename)]
            check_bytes(sum(m.file_size for m in members), 2 * MAX_UNPACKED_BYTES, "unpacked, it")
            if any(member.filename.startswith("xl/") for member in members):
                return _worksheet(_xlsx_sheets(content), name, spec, numeric)
            if len(members) != 1:
                raise Unusable(
                    "it is neither xlsx nor one zipped table; unpack it, or save it as CSV"
                )
            content = integrity.read_limited(archive.open(members[0]))
    remedy = "set `encoding` (cp1251, gbk, ...), or save it as UTF-8"
    text = decode_bytes(content, name, spec.get("encoding") or "windows-1252", remedy)
    return _text_cells(text, name, numeric=numeric)


def _text_cells(text: str, name: str, *, numeric: bool) -> TextCells:
    """Split text at the separator that its first lines suggest."""
    head, size = [], 0
    for line in islice(filter(str.strip, text_lines(text)), 100):
        head.append(line)
        size += len(line)
        if size > 100_000 and len(head) > 8:
            break
    separator = find_separator([line for line in head if line[0] != "#"] or head, numeric=numeric)
    width = Counter(map(len, split_lines(head, separator))).most_common(1)[0][0] if head else 0
    check_size(name, text.count("\n"), width)
    return TextCells(name, _text_rows(text, name, separator, width), separator)


def text_lines(text: str) -> Iterator[str]:
    """Lines one by one; StringIO would hold four bytes for each character."""
    return (match[0] for match in re.finditer(r".+\n?|\n", text))


def split_lines(lines: Iterable[str], separator: str, *, strict: bool = False) -> Any:
    """A reader of the lines' cells. If `strict`, it refuses a quote that is never closed."""
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    # MaxQuant lists a protein's spectra in one cell, which can pass the default limit.
    csv.field_size_limit(max(csv.field_size_limit(), 10**7))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def find_separator(lines: list[str], *, numeric: bool) -> str:
    """The separator that splits most lines alike and, in a matrix, gives the most numbers."""
    scores: dict[str, tuple[float, ...]] = {}
    for separator in "\t;,| ":
        with suppress(csv.Error):
            rows = [row for line in lines for row in split_lines([line], separator)]
            widths = Counter(len(row) for row in rows if len(row) > 1)
            if 2 * widths.total() >= len(lines) > 0:
                width, n_agreeing = widths.most_common(1)[0]
                is_headed, n_numbers = _numbers_below_header(rows, width) if numeric else (True, 0)
                scores[separator] = is_headed, n_numbers, widths.total() + n_agreeing
                if separator == " ":  # which also stands within names
                    scores[separator] = is_headed, n_numbers / 2, 0
    return "\t" if "\t" in scores or not scores else max(scores, key=scores.__getitem__)


def _numbers_below_header(rows: list[list[str]], width: int) -> tuple[bool, int]:
    """A list such as 100;200;300 in a column gives numbers too, but no header of their width."""
    numbers = (len(row) == width and any(map(is_number, row[:200])) for row in rows)
    first = next((index for index, has_numbers in enumerate(numbers) if has_numbers), 0)
    is_headed = not first or any(
        len(row) >= max(2, width - 1) for row in rows[:first] if not any(map(is_number, row))
    )
    cells = (cell for row in rows[-20:] if len(row) == width for cell in row[:200])
    return is_headed, sum(map(is_number, cells))


def _text_rows(text: str, name: str, separator: str, width: int) -> Iterator[Row]:
    reader, line = split_lines(text_lines(text), separator), 1
    with suppress(csv.Error):
        for cells in reader:
            spans_lines = reader.line_num > line
            if spans_lines and any("\n" in c and c.count(separator) >= width - 1 for c in cells):
                break
            yield line, cells
            line = reader.line_num + 1
        else:
            return
    raise InputError(f'{name}, line {line}: a quotation mark (") is never closed. Remove it.')


def _within_limits(rows: Iterator[list[str]], name: str) -> Iterator[Row]:
    """A worksheet's rows that hold anything, with their numbers."""
    n_rows = n_filled = width = widest = 0
    for line, cells in enumerate(rows, start=1):
        if line > MAX_WORKSHEET_ROWS:
            raise InputError(f"{name} has more rows than the limit of {MAX_WORKSHEET_ROWS:,}.")
        if not cells:
            continue
        n_rows, n_filled = n_rows + 1, n_filled + len(cells) - cells.count("")
        width, widest = max((width, widest), (len(cells), line))
        check_size(name, n_rows, width)
        if n_rows * width - n_filled > MAX_EMPTY_CELLS:
            raise InputError(
                f"{name} has a stray cell in row {widest:,}, near column {width:,}, so its table "
                f"has more empty cells than the limit of {MAX_EMPTY_CELLS:,}. Delete such cells."
            )
        yield line, cells


def _worksheet(sheets: Worksheets, name: str, spec: Spec, numeric: bool) -> TextCells:
    """The worksheet that the config names, or the only one that fits."""
    key = "table" if numeric else "samples_table"
    if (wanted := spec.get(key)) is None:
        wanted = _only_worksheet(sheets, name, key, numeric)
        if len(sheets) > 1:
            note(f"Read worksheet {wanted!r} of {name}; `{key}` chooses another.")
    rows = sheets[find_name(wanted, sheets, key, name)]()
    return TextCells(name, _within_limits(rows, name), None)


def _xlsx_sheets(content: bytes) -> Worksheets:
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


def _xls_sheets(content: bytes) -> Worksheets:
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
