"""Text files and worksheets as rows of text cells."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from shrinkcov.errors import InputError
from shrinkcov.reading.integrity import (
    LARGEST_UNPACKED,
    Unusable,
    check_bytes,
    format_of,
    read_limited,
)
from shrinkcov.reading.tables.decoding import decode_bytes
from shrinkcov.reading.tables.numerals import is_number
from shrinkcov.reading.tables.workbooks import workbook_rows, xls_sheets, xlsx_sheets

MOST_CELLS = 50_000_000

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class TextCells:
    """A file's rows with their line numbers. `separator` is None for a worksheet."""

    name: str
    rows: Iterator[Row]
    separator: str | None


def check_size(name: str, n_rows: int, n_columns: int) -> None:
    """Refuse a table that is too large, before it is read."""
    if n_rows * n_columns > MOST_CELLS:
        raise InputError(
            f"{name} has about {n_rows:,} rows and {n_columns:,} columns, which would take "
            f"{n_rows * n_columns * 32 / 1e9:.1f} GB to prepare. The limit is {MOST_CELLS:,} "
            "cells. Keep fewer samples or genes; sum single cells by sample first."
        )


def open_cells(
    content: bytes,
    name: str,
    notes: list[str],
    *,
    numeric: bool,
    worksheet: str | int | None = None,
    encoding: str | None = None,
) -> TextCells:
    """Split a file into cells. `numeric` says that it is a matrix rather than a sample sheet."""
    kind = format_of(content)
    if kind == "xls":
        rows = workbook_rows(xls_sheets(content), name, worksheet, numeric, notes)
        return TextCells(name, _within_limit(rows, name), None)
    if kind == "web page":
        raise Unusable("it is a web page, not a table; download the file itself")
    if kind == "zip":
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [m for m in archive.infolist() if not re.search("^__MACOSX|/$", m.filename)]
            check_bytes(sum(m.file_size for m in members), 2 * LARGEST_UNPACKED, "unpacked, it")
            if any(member.filename.startswith("xl/") for member in members):
                rows = workbook_rows(xlsx_sheets(content), name, worksheet, numeric, notes)
                return TextCells(name, _within_limit(rows, name), None)
            if len(members) != 1:
                raise Unusable(
                    "it is neither xlsx nor one zipped table; unpack it, or save it as CSV"
                )
            content = read_limited(archive.open(members[0]))
    remedy = "set `encoding` (cp1251, gbk, ...), or save it as UTF-8"
    text = decode_bytes(content, name, notes, encoding or "windows-1252", remedy)
    return text_cells(text, name, numeric=numeric)


def text_cells(text: str, name: str, *, numeric: bool) -> TextCells:
    """Split text at the separator that its first lines suggest."""
    head, size = [], 0
    for line in islice(filter(str.strip, text_lines(text)), 100):
        head.append(line)
        size += len(line)
        if size > 100_000 and len(head) > 8:
            break
    separator = _separator([line for line in head if not line.startswith("#")] or head, numeric)
    width = Counter(map(len, _split(head, separator))).most_common(1)[0][0] if head else 0
    check_size(name, text.count("\n"), width)
    return TextCells(name, _text_rows(text, name, separator, width), separator)


def text_lines(text: str) -> Iterator[str]:
    """Lines one by one; StringIO would hold four bytes for each character."""
    return (match[0] for match in re.finditer(r".+\n?|\n", text))


def _split(lines: Iterable[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    # MaxQuant lists a protein's spectra in one cell, which can pass the default limit.
    csv.field_size_limit(max(csv.field_size_limit(), 10**7))
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _separator(lines: list[str], numeric: bool) -> str:
    """The separator that gives most lines one width and, in a matrix, the most numbers."""
    scores: dict[str, tuple[float, int]] = {}
    for separator in "\t;,| ":
        with suppress(csv.Error):
            rows = [row for line in lines for row in _split([line], separator) if len(row) > 1]
            if 2 * len(rows) >= len(lines) > 0:
                width, agreeing = Counter(map(len, rows)).most_common(1)[0]
                cells = (cell for row in rows[-20:] if len(row) == width for cell in row[:200])
                numbers = sum(map(is_number, cells)) if numeric else 0
                scores[separator] = (numbers / 2, 0) if separator == " " else (numbers, agreeing)
    return "\t" if "\t" in scores or not scores else max(scores, key=scores.__getitem__)


def _text_rows(text: str, name: str, separator: str, width: int) -> Iterator[Row]:
    reader, line = _split(text_lines(text), separator), 1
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


def _within_limit(rows: Iterator[list[str]], name: str) -> Iterator[Row]:
    for n_rows, cells in enumerate(rows, start=1):
        check_size(name, n_rows, len(cells))
        yield n_rows, cells
