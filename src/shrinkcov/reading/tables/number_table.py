"""A table of numbers, read before it is known which columns are ids, samples or annotation."""

import re
from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError
from shrinkcov.names import folded, tidy
from shrinkcov.reading.labels import is_id_heading
from shrinkcov.reading.spec import Spec, as_list
from shrinkcov.reading.tables.header import HeaderFinder, matrix_header, split_header, take_head
from shrinkcov.reading.tables.numerals import (
    is_failed_number,
    is_missing,
    is_number,
    likely_mark,
    parse_numbers,
    proven_mark,
)
from shrinkcov.reading.tables.symbol_column import may_hold_symbols
from shrinkcov.reading.tables.text_cells import Row, TextCells, check_size
from shrinkcov.reading.tables.workbooks import cell_text

BLOCK_CELLS = 50_000
_PLAIN_NUMBERS = re.compile(r"-?\d+(\.\d+)?(\0-?\d+(\.\d+)?)*")
# Columns that mark a few rows, and so may be empty as far as the first rows show.
_FLAG = re.compile(r"(?i)(reverse|decoy|contaminant|by.site)$")


@dataclass(frozen=True)
class Layout:
    """What is known of a table because a certain `tool` wrote it.

    `quantities` has the samples' columns for each thing measured, best first; if it is empty, they
    are chosen as in any table. `described` columns are no samples, and `unwanted` rows no genes.
    """

    tool: str
    ids: int
    quantities: dict[str, list[int]] = field(default_factory=dict)
    described: Set[int] = frozenset()
    unwanted: Set[int] = frozenset()


@dataclass
class NumberTable:
    """`numbers` has NaN for every cell that is not a number.

    `text` keeps the cells of the first column and of others that may be labels. `faults` has, for
    each column with cells that are neither numbers nor missing, their count and the first of them.
    `symbols` and `sheet` have what a file says of its genes and samples apart from the matrix.
    """

    name: str
    columns: list[str]
    lines: list[int]
    numbers: np.ndarray
    text: dict[int, list[str]]
    faults: dict[int, tuple[int, int, str]] = field(default_factory=dict)
    symbols: dict[str, str] = field(default_factory=dict)
    sheet: pd.DataFrame | None = None
    layout: Layout | None = None

    def is_blank(self, column: int) -> bool:
        """Whether a column has neither a heading nor cells."""
        return not self.columns[column] and not any(
            map(tidy, self.text.get(column) or self.labels(column))
        )

    def is_text(self, column: int) -> bool:
        """Whether a column holds labels, rather than numbers with some faulty cells."""
        if column not in self.faults or is_failed_number(self.faults[column][2]):
            return False
        return self.faults[column][0] > 4 * int((~np.isnan(self.numbers[:, column])).sum())

    def labels(self, column: int) -> list[str]:
        """A column's cells as text."""
        cells = self.text.get(column) or map(cell_text, self.numbers[:, column].tolist())
        return [tidy(cell) for cell in cells]

    def fill(self, first_row: int, columns: list[int], cells: list[str], mark: str) -> None:
        """Parse a block of cells, given row after row."""
        values, faulty = parse_numbers(cells, mark)
        block = values.reshape(-1, len(columns))
        self.numbers[first_row : first_row + len(block), columns] = block
        for position in faulty:
            row, index = divmod(position, len(columns))
            first = self.faults.get(columns[index], (0, first_row + row, cells[position].strip()))
            self.faults[columns[index]] = (first[0] + 1, first[1], first[2])


def parse_table(
    grid: TextCells,
    spec: Spec,
    notes: list[str],
    *,
    headless: bool = False,
    header: HeaderFinder = matrix_header,
) -> NumberTable:
    """Read a grid's numbers. If `headless`, a first row of numbers is data, not a header."""
    given = [tidy(name) for name in spec["columns"]] if spec.get("columns") else None
    columns, rows = split_header(grid, header, notes, given)
    if headless and lacks_header(columns[0], columns[-1:]):
        rows = chain([(1, columns)], rows)
        columns = ["", *map(str, range(2, len(columns) + 1))]
    head = take_head(rows)
    if not head:
        raise InputError(f"{grid.name} has no rows below its header. Save the whole table again.")
    text: dict[int, list[str]] = {index: [] for index in _label_columns(columns, head, spec)}
    plain = [index for index in range(len(columns)) if index not in text]
    lines: list[int] = []
    blocks = []
    for block in _blocks(chain(head, rows), len(columns)):
        lines += [line for line, _ in block]
        for index, kept in text.items():
            kept += [cells[index] for _, cells in block]
        # One string for a block takes a tenth of the memory of its cells.
        blocks.append("\0".join([cells[index] for _, cells in block for index in plain]))
        check_size(grid.name, len(lines), len(plain) + 4 * len(text) - 4)
    mark = spec.get("decimal") or _decimal_mark(blocks if plain else [], grid, spec)
    table = NumberTable(grid.name, columns, lines, np.empty((len(lines), len(columns))), text)
    for index, kept in text.items():
        table.fill(0, [index], kept, mark)
    row = 0
    while blocks and plain:
        cells = blocks.pop(0).split("\0")
        table.fill(row, plain, cells, mark)
        row += len(cells) // len(plain)
    return table


def lacks_header(corner: str, names: list[str]) -> bool:
    """Whether the headings of the ids and of the values look like a row of data instead."""
    return not is_id_heading(corner) and all(is_number(n) or is_missing(n) for n in names)


def frame_table(frame: pd.DataFrame, name: str) -> NumberTable:
    """The table of a typed frame, with its index as the first column."""
    numeric = np.array([pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes], dtype=bool)
    numbers = np.full((len(frame), frame.shape[1] + 1), np.nan)
    numbers[:, 1:][:, numeric] = frame.loc[:, numeric].to_numpy(dtype=float, na_value=np.nan)
    numbers[np.isnan(numbers)] = np.nan  # R's NA is a signalling NaN, which misleads np.nanmax
    lines = list(range(1, len(frame) + 1))
    table = NumberTable(
        name, ["", *map(tidy, frame.columns)], lines, numbers, {0: frame_text(frame.index)}
    )
    if pd.api.types.is_integer_dtype(frame.index):
        numbers[:, 0] = frame.index
    else:
        table.fill(0, [0], table.text[0], ".")
    headed = np.array([is_id_heading(name) for name in table.columns[1:5]], dtype=bool)
    numeric[: len(headed)] &= ~headed
    for index in np.flatnonzero(~numeric).tolist():
        table.text[index + 1] = frame_text(frame.iloc[:, index])
        table.fill(0, [index + 1], table.text[index + 1], ".")
    for row, column in np.argwhere(np.isinf(numbers)).tolist():
        table.faults.setdefault(column, (1, row, str(numbers[row, column])))
    return table


def frame_text(column: pd.Series | pd.Index) -> list[str]:
    """Typed cells as text, empty where they are missing."""
    return ["" if pd.isna(value) else tidy(cell_text(value)) for value in column.tolist()]


def _label_columns(columns: list[str], head: list[Row], spec: Spec) -> list[int]:
    """The columns whose text may be needed: the first, those named, and those that start so."""
    keys = ("ids", "group", "annotations", "symbol_column")
    named = {folded(name) for key in keys for name in as_list(spec.get(key))}
    found = [0]
    for index, name in enumerate(columns[1:], start=1):
        cells = [row[index] for _, row in head[:30]]
        is_named = (named and folded(name) in named) or (index < 4 and is_id_heading(name))
        if is_named or _starts_as_labels(name, cells):
            found.append(index)
    return found


def _starts_as_labels(heading: str, cells: list[str]) -> bool:
    if _PLAIN_NUMBERS.fullmatch("\0".join(cells)):  # quick, for a table with a column per gene
        return False
    cells = [cell for cell in cells if not is_missing(cell)]
    if not cells:
        return may_hold_symbols(heading) or _FLAG.search(heading) is not None
    return 2 * sum(map(is_number, cells)) < len(cells)


def _blocks(rows: Iterator[Row], width: int) -> Iterator[list[Row]]:
    while block := list(islice(rows, BLOCK_CELLS // (width + 50) + 1)):
        yield block


def _decimal_mark(blocks: list[str], grid: TextCells, spec: Spec) -> str:
    def cells(among: list[str]) -> Iterator[str]:
        return (cell for block in among for cell in dict.fromkeys(block.split("\0")))

    marked = [block for block in blocks if "." in block or "," in block]
    if not marked:
        return "."
    mark = proven_mark(cells(marked)) or likely_mark(
        cells(blocks),
        comma_separated=grid.separator in (",", None),
        counts=spec.get("values") == "counts",
    )
    if mark is None:
        example = next(c.strip() for c in cells(marked) if is_number(c) and {".", ","} & set(c))
        # Counts are whole, so their mark separates thousands.
        likelier = "," if ("," in example) != (spec.get("values") == "counts") else "."
        raise InputError(
            f"In {grid.name}, {example!r} could be a decimal or a number with a thousands mark. "
            'Say which the decimal mark is: `decimal: "."` or `decimal: ","`.',
            remedy={"decimal": likelier},
        )
    return mark
