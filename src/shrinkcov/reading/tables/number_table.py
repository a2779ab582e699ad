"""A table of numbers, read before it is known which columns are ids, samples or annotation."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field
from itertools import chain, compress, cycle, islice

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError
from shrinkcov.names import find_name, folded, tidy
from shrinkcov.reading.labels import is_id_heading, is_row_number_heading
from shrinkcov.reading.spec import Spec, as_list
from shrinkcov.reading.tables.header import HeaderFinder, matrix_header, split_header, take_head
from shrinkcov.reading.tables.numerals import (
    decimal_mark,
    is_failed_number,
    is_missing,
    is_number,
    parse_numbers,
    proven_mark,
)
from shrinkcov.reading.tables.symbol_column import may_hold_symbols
from shrinkcov.reading.tables.text_cells import Row, TextCells, cell_text, check_size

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
class Spelling:
    """The cells of a table as they were written, for the decision on their decimal mark.

    Each of the `blocks` has its first row, its columns, and their cells row by row, between zero
    bytes: that takes a tenth of the memory. `proofs` has every column with a point or a comma, and
    its decimal mark if a cell proves it. The others are read with the `usual` one at first.
    """

    blocks: list[tuple[int, list[int], str]]
    is_comma_separated: bool
    values: str
    proofs: dict[int, str | None] = field(default_factory=dict)
    usual: str = "."

    def __post_init__(self) -> None:
        for _, columns, joined in self.blocks:
            if ("." in joined or "," in joined) and not all(map(self.proofs.get, columns)):
                cells = joined.split("\0")
                for place, column in enumerate(columns):
                    own = [] if self.proofs.get(column) else cells[place :: len(columns)]
                    if "." in (together := "".join(own)) or "," in together:
                        self.proofs[column] = proven_mark(own)

    def cells(self, wanted: Set[int]) -> Iterator[tuple[int, list[int], list[str]]]:
        """The blocks, with the cells of the `wanted` columns alone."""
        for row, columns, joined in self.blocks if wanted else ():
            is_wanted = [column in wanted for column in columns]
            if all(is_wanted):
                yield row, columns, joined.split("\0")
            elif any(is_wanted):
                cells = list(compress(joined.split("\0"), cycle(is_wanted)))
                yield row, list(compress(columns, is_wanted)), cells

    def votes(self, columns: Set[int]) -> tuple[Counter[str], str]:
        """How many `columns` show each decimal mark, and a number that could have either."""
        votes = Counter(filter(None, map(self.proofs.get, columns)))
        unproven = {column for column in columns if not self.proofs.get(column)}
        if not (n_marked := len(unproven & self.proofs.keys())):
            return votes, ""
        distinct = set(chain.from_iterable(cells for *_, cells in self.cells(unproven)))
        numbers = sorted(filter(is_number, distinct))
        marked = [cell.strip() for cell in numbers if "." in cell or "," in cell]
        has_points = self.values == "counts" or not any("," in cell for cell in marked)
        expected = "." if self.is_comma_separated and has_points else None
        if marked and (mark := decimal_mark(numbers, expected, self.values)):
            votes[mark] += n_marked
        return votes, "".join(marked[:1])


@dataclass
class NumberTable:
    """`numbers` has NaN for every cell that is not a number.

    `text` keeps the cells of the first column and of others that may be labels. `faults` has, for
    each column with cells that are neither numbers nor missing, their count and the first of them.
    `symbols` and `sheet` have what a file says of its genes and samples apart from the matrix.
    With a `spelling`, numbers such as 1,234 are provisional until `require_numbers` is called.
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
    spelling: Spelling | None = None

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

    def position(self, name: object, key: str) -> int:
        """The column that the config's `key` names."""
        return self.columns.index(find_name(name, self.columns, key, self.name))

    def numbers_rows(self, column: int) -> bool:
        """Whether a column has the rows' numbers, in any order, as R keeps them after sorting."""
        ordered = np.sort(self.numbers[:, column])
        counts_up = ordered[0] in (0, 1) and bool((np.diff(ordered) == 1).all())
        return counts_up and is_row_number_heading(self.columns[column])

    def require_numbers(
        self, columns: list[int], ids: Sequence[str], others: Iterable[int] = ()
    ) -> None:
        """Read `columns` with the decimal mark that they and `others` show, and refuse any text."""
        if self.spelling:
            self._settle_mark({*columns, *others}, self.spelling)
        for column in filter(self.faults.__contains__, columns):
            _, row, cell = self.faults[column]
            raise InputError(
                f"{self.name}, line {self.lines[row]}: {cell[:40]!r} in row {ids[row]!r}, column "
                f"{self.columns[column]!r}, is not a finite number like the others. Correct the "
                "cell. A row that describes the samples belongs in the sample sheet, and a column "
                "without measurements under `annotations`."
            )

    def _settle_mark(self, columns: set[int], spelling: Spelling) -> None:
        votes, unclear = spelling.votes(columns)
        if unclear and len(votes) != 1:
            # Counts are whole, so their mark separates thousands.
            likelier = "," if ("," in unclear) != (spelling.values == "counts") else "."
            raise InputError(
                f"In {self.name}, {unclear!r} could be a decimal or a number with a thousands "
                'mark. Say which the decimal mark is: `decimal: "."` or `decimal: ","`.',
                remedy={"decimal": likelier},
            )
        for mark, _ in votes.most_common(1):
            marked = columns & spelling.proofs.keys()
            others = {c for c in marked if (spelling.proofs[c] or spelling.usual) != mark}
            self.faults = {c: fault for c, fault in self.faults.items() if c not in others}
            for block in spelling.cells(others):
                self.fill(*block, mark)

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
    *,
    headless: bool = False,
    header: HeaderFinder = matrix_header,
) -> NumberTable:
    """Read a grid's numbers. If `headless`, a first row of numbers is data, not a header."""
    given = [tidy(name) for name in spec["columns"]] if spec.get("columns") else None
    columns, rows = split_header(grid, header, given)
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
        if plain:
            joined = "\0".join([cells[index] for _, cells in block for index in plain])
            blocks.append((len(lines), plain, joined))
        lines += [line for line, _ in block]
        for index, kept in text.items():
            kept += [cells[index] for _, cells in block]
        check_size(grid.name, len(lines), len(plain) + 4 * len(text) - 4)
    blocks += [(0, [index], "\0".join(kept)) for index, kept in text.items()]
    spelling = Spelling(blocks, grid.separator in (",", None), spec.get("values") or "expression")
    # The samples are not known yet. Each column takes the mark that it proves, or the usual one.
    votes, _ = spelling.votes(spelling.proofs.keys() - text.keys())
    spelling.usual = usual = max(".,", key=votes.__getitem__)
    marks = [spec.get("decimal") or spelling.proofs.get(i) or usual for i in range(len(columns))]
    table = NumberTable(grid.name, columns, lines, np.empty((len(lines), len(columns))), text)
    for mark in set(marks):
        for part in spelling.cells({index for index, own in enumerate(marks) if own == mark}):
            table.fill(*part, mark)
    table.spelling = spelling if spelling.proofs and not spec.get("decimal") else None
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
