"""Finding a table's header among title lines, and giving every row its width."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from statistics import median

from shrinkcov.errors import InputError, listing, note
from shrinkcov.names import folded, tidy
from shrinkcov.reading.labels import is_id_heading, repeated
from shrinkcov.reading.tables.numerals import is_missing, is_number
from shrinkcov.reading.tables.text_cells import Row, TextCells

HeaderFinder = Callable[[list[list[str]], int], int]
_CLS = re.compile(r"\d+\s+\d+\s+1\n#|#numeric\n#")
_PERSEUS = "#!{"  # starts its rows of column types and groups, below the header


def take_head(rows: Iterator[Row]) -> list[Row]:
    """Consume enough rows that are not empty to show a table's layout."""
    head: list[Row] = []
    size = 0
    for line, cells in rows:
        if _width(cells):
            head.append((line, cells))
            size += len(cells)
        if len(head) >= 200 or (size > 20_000 and len(head) > 12):
            break
    return head


def split_header(
    grid: TextCells, find: HeaderFinder, names: list[str] | None = None
) -> tuple[list[str], Iterator[Row]]:
    """The column names, and the rows below them. With `names`, the file has no header."""
    head = take_head(grid.rows)
    if len(head) < 2:
        raise InputError(f"{grid.name} is empty or has a single line. Save the whole table again.")
    rows = [cells for _, cells in head]
    _refuse_unsupported(rows, grid.name)
    usual = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    position = find(rows, min(usual, max(map(_width, rows))))
    if titles := [cells for cells in rows[:position] if not cells[0].startswith(("#", "!"))]:
        shown = listing((" ".join(cells).strip()[:60] for cells in titles), most=3)
        note(f"Skipped the lines above the table in {grid.name}: {shown}.")
    if names is None:
        names = _names(rows[position], rows[position + 1 :], grid.name)
        position += 1
    margin = min(len(cells) - _width(cells[::-1]) for cells in rows[position:] or rows)
    return names, _rectangular(chain(head[position:], grid.rows), len(names), margin, grid)


def _refuse_unsupported(rows: list[list[str]], name: str) -> None:
    """Name the format that a file's first `rows` show, if it is one that is not read."""
    if {"Assay", "OlinkID"} <= {cells[0].strip() for cells in rows[:12]}:
        raise InputError(
            f"{name} is Olink's wide export, which is not read. Export the long format, with the "
            "columns SampleID, OlinkID and NPX. Or keep only the row of assays and the samples' "
            "rows, and set `samples_in: rows`."
        )
    if _CLS.match("\n".join(" ".join(cells[:4]).strip() for cells in rows[:2])):
        raise InputError(
            f"{name} is a CLS file, which gives classes but no sample ids. Write a sample sheet "
            "instead, with a column of the matrix's sample ids and a column of their classes."
        )


def _names(header: list[str], rows: list[list[str]], source: str) -> list[str]:
    """The header's names, moved one column to the right if it leaves out that of the ids."""
    names = [tidy(cell) for cell in header[: _width(header)]]
    if not _lacks_corner(names, rows):
        return names
    # A spreadsheet pads R's short header with an empty cell, but so it does a column without name.
    if len(header) >= max(map(len, rows)):
        if names[0] and is_id_heading(names[0]):
            return [*names, ""]
        if any(name and is_id_heading(name) for name in names[1:]):
            raise InputError(
                f"The header of {source} is one name short, and either its first or its last "
                "column may be the one without a name. Give every column a name."
            )
        note(
            f"The header of {source} is one name short, as R writes it, so {names[0]!r} was taken "
            "to head the second column. If the last column lacks its name instead, add it."
        )
    return ["", *names]


def _lacks_corner(names: list[str], rows: list[list[str]]) -> bool:
    """Whether the header is one cell short, as R writes it, rather than a row one too long."""
    widths = [_width(cells) for cells in rows if len(cells) > len(names)]
    if 2 * len(widths) <= len(rows) or max(widths) != len(names) + 1:
        return False
    return 2 * widths.count(max(widths)) > len(rows) or not is_id_heading(names[0])


def matrix_header(rows: list[list[str]], width: int) -> int:
    """A full row of distinct names above the numbers, or else the first full row."""
    full = [
        i
        for i, row in enumerate(rows)
        if _width(row) >= width - 1 and (2 * _filled(row) > width or _width(row) == width == 2)
        if not row[0].startswith(_PERSEUS)
    ]
    numbers = [sum(map(is_number, row[1:500])) for row in rows]
    named = []
    for index in full:
        if 2 * numbers[index] > median(numbers) or not any(numbers):
            break
        is_lone_name = len(rows[index]) == width - 1 == 1
        if is_lone_name or not (numbers[index] or all(map(is_missing, rows[index][1:]))):
            named.append(index)
    distinct = [index for index in named if len(set(rows[index]) - {""}) == _filled(rows[index])]
    headed = [index for index in distinct if rows[index][0] and is_id_heading(rows[index][0])]
    return (headed or distinct or named or full[:1] or [0])[-1]


def sheet_header(named: Iterable[object], rows: list[list[str]], width: int) -> int:
    """The row with a column that is `named`, or with the ids, or else the first full row."""
    wanted = {folded(name) for name in named if name is not None}
    wide = [index for index, row in enumerate(rows) if _width(row) >= width - 1][:10]
    full = [index for index in wide if _width(rows[index]) >= width]
    uncommented = [index for index in wide if not rows[index][0].startswith("#")]
    # cBioPortal's own names follow lines of labels for display.
    own_names = {folded(cell) for index in uncommented[:1] for cell in rows[index] if "_" in cell}
    if own_names & {"patient id", "sample id"}:
        return uncommented[0]
    # In a transposed sheet, the row that starts with the group's name holds its labels.
    repeating = [index for index in wide if repeated(filter(None, rows[index]))]
    likely = [i for i in wide if not (i in repeating and folded(rows[i][0]) in wanted)]
    hits = {index: len(wanted & set(map(folded, rows[index]))) for index in likely}
    with_names = [index for index in likely if 0 < hits[index] == max(hits.values())]
    with_ids = [index for index in full[:2] if is_id_heading(rows[index][0])]
    return (with_names or with_ids or uncommented or [0])[0]


def _width(cells: list[str]) -> int:
    """The number of cells up to the last that holds something."""
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _rectangular(rows: Iterable[Row], width: int, margin: int, grid: TextCells) -> Iterator[Row]:
    """Rows of one `width`, without footnotes. The first `margin` columns are empty."""
    for line, cells in rows:
        if cells and cells[0].startswith(_PERSEUS):
            continue
        if len(cells) == width and cells[-1].strip():
            yield line, cells
            continue
        used = _width(cells)
        if not used or (cells[0].startswith(("#", "!")) and (used == 1 or len(cells) != width)):
            continue
        if used <= margin + 1 and _filled(cells) == 1 and len(cells[used - 1].split()) > 2:
            note(f"Skipped line {line} of {grid.name}: {cells[used - 1][:60]!r}.")
        elif used > width:
            raise InputError(
                f"{grid.name}, line {line} ({cells[0][:40]!r}), has {used} cells, but the header "
                f"has {width}. Name every column, and quote cells that contain the separator."
            )
        else:
            yield line, cells[:width] + [""] * (width - len(cells))
