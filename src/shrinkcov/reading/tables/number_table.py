"""A table of numbers, read before it is known which columns are ids, samples or annotation."""

from collections import Counter
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError
from shrinkcov.names import find_name, tidy
from shrinkcov.reading.labels import is_id_heading, is_row_number_heading
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables import numerals
from shrinkcov.reading.tables.header import HeaderFinder, matrix_header, split_header
from shrinkcov.reading.tables.numerals import is_failed_number, is_missing, is_number
from shrinkcov.reading.tables.text_cells import TextCells, cell_text, check_size

_BLOCK_CELLS = 20_000


@dataclass(frozen=True)
class Layout:
    """What is known of a table because a certain `tool` wrote it.

    `quantities` has the samples' columns for each thing measured, best first; if it is empty, they
    are chosen as in any table. `described` columns are no samples, and `unwanted` rows no genes.
    """

    tool: str = ""
    ids: int = 0
    quantities: dict[str, list[int]] = field(default_factory=dict)
    described: Set[int] = frozenset()
    unwanted: Set[int] = frozenset()
    samples_in: str = "columns"


@dataclass
class NumberTable:
    """`numbers` has NaN for every cell that is not a number.

    `written` has columns' cells as the file spells them, between zero bytes, which takes a tenth of
    the memory of a list. `faults` has, for each column with cells that are neither numbers nor
    missing, their count and the row and text of the first.
    `symbols` and `sheet` have what a file says of its genes and samples apart from the matrix.
    `proofs` has each column with a point or a comma, and its decimal mark if a cell proves it.
    The others are read with the `usual_mark`, until `require_numbers` tells which are samples.
    """

    name: str
    columns: list[str]
    lines: list[int]
    numbers: np.ndarray
    written: dict[int, str]
    faults: dict[int, tuple[int, int, str]] = field(default_factory=dict)
    symbols: dict[str, str] = field(default_factory=dict)
    sheet: pd.DataFrame | None = None
    layout: Layout | None = None
    proofs: dict[int, str | None] = field(default_factory=dict)
    usual_mark: str = "."
    is_comma_separated: bool = False
    are_counts: bool = False

    @cached_property
    def label_columns(self) -> list[int]:
        """The first column, those mostly of text, and early ones that are headed as ids."""
        counts = {c: np.count_nonzero(~np.isnan(self.numbers[:, c])) for c in self.faults}
        of_text = {column for column, count in counts.items() if self.faults[column][0] > count}
        headed = {index for index, name in enumerate(self.columns[:4]) if is_id_heading(name)}
        return sorted({0, *of_text, *headed})

    def is_blank(self, column: int) -> bool:
        """Whether a column has neither a heading nor values."""
        return not self.columns[column] and all(map(is_missing, self.labels(column)))

    def is_text(self, column: int) -> bool:
        """Whether a column holds labels, rather than numbers with some faulty cells."""
        if column not in self.faults or is_failed_number(self.faults[column][2]):
            return False
        return self.faults[column][0] > 4 * int((~np.isnan(self.numbers[:, column])).sum())

    def labels(self, column: int) -> list[str]:
        """A column's cells as text."""
        if column in self.written:
            return list(map(tidy, self._cells(column)))
        return list(map(cell_text, self.numbers[:, column].tolist()))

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
        self._settle_mark({*columns, *others})
        for column in filter(self.faults.__contains__, columns):
            _, row, cell = self.faults[column]
            raise InputError(
                f"{self.name}, line {self.lines[row]}: {cell[:40]!r} in row {ids[row]!r}, column "
                f"{self.columns[column]!r}, is not a finite number like the others. Correct the "
                "cell. A row that describes the samples belongs in the sample sheet, and a column "
                "without measurements under `annotations`."
            )

    def parse(self, column: int, mark: str) -> None:
        """Read a written column's numbers with a decimal `mark`."""
        cells = self._cells(column)
        self.numbers[:, column], faulty = numerals.parse_numbers(cells, mark)
        self.faults.pop(column, None)
        if faulty:
            self.faults[column] = len(faulty), faulty[0], cells[faulty[0]].strip()

    def parse_provisionally(self) -> None:
        """Read each column with the decimal mark that it proves, or else with the usual one."""
        marked = (column for column, text in self.written.items() if "." in text or "," in text)
        self.proofs = {column: numerals.proven_mark(self._cells(column)) for column in marked}
        votes, _ = self._votes(self.proofs.keys() - {0})
        self.usual_mark = max(".,", key=votes.__getitem__)
        for column in self.written:
            self.parse(column, self.proofs.get(column) or self.usual_mark)

    def _settle_mark(self, columns: set[int]) -> None:
        votes, unclear = self._votes(columns)
        if unclear and len(votes) != 1:
            # Counts are whole, so their mark separates thousands.
            likelier = "," if ("," in unclear) != self.are_counts else "."
            raise InputError(
                f"In {self.name}, {unclear!r} could be a decimal or a number with a thousands "
                'mark. Say which the decimal mark is: `decimal: "."` or `decimal: ","`.',
                remedy={"decimal": likelier},
            )
        for mark, _ in votes.most_common(1):
            for column in columns & self.proofs.keys():
                if (self.proofs[column] or self.usual_mark) != mark:
                    self.parse(column, mark)

    def _votes(self, columns: set[int]) -> tuple[Counter[str], str]:
        """How many `columns` show each decimal mark, and a number that could have either."""
        votes = Counter(filter(None, map(self.proofs.get, columns)))
        unproven = {column for column in columns if not self.proofs.get(column)}
        if not (n_marked := len(unproven & self.proofs.keys())):
            return votes, ""
        cells = list(map(self._cells, unproven))
        mark, unclear = numerals.matrix_mark(cells, self.is_comma_separated, self.are_counts)
        return votes + Counter({mark: n_marked} if mark else {}), unclear

    def _cells(self, column: int) -> list[str]:
        return self.written[column].split("\0")


def parse_table(
    grid: TextCells, spec: Spec, *, headless: bool = False, header: HeaderFinder = matrix_header
) -> NumberTable:
    """Read a grid's numbers. If `headless`, a first row of numbers is data, not a header."""
    given = [tidy(name) for name in spec["columns"]] if spec.get("columns") else None
    columns, rows = split_header(grid, header, given)
    if headless and lacks_header(columns[0], columns[-1:]):
        rows = chain([(1, columns)], rows)
        columns = ["", *map(str, range(2, len(columns) + 1))]
    lines: list[int] = []
    pieces: list[list[str]] = [[] for _ in columns]
    while block := list(islice(rows, max(_BLOCK_CELLS // len(columns), 16))):
        for own, cells in zip(pieces, zip(*(row for _, row in block), strict=True), strict=True):
            own.append("\0".join(cells))
        lines += [line for line, _ in block]
        check_size(grid.name, len(lines), len(columns) - 1)
    if not lines:
        raise InputError(f"{grid.name} has no rows below its header. Save the whole table again.")
    written = dict(enumerate(map("\0".join, pieces)))
    del pieces
    numbers = np.empty((len(lines), len(columns)), order="F")
    table = NumberTable(grid.name, columns, lines, numbers, written)
    if spec.get("decimal"):
        for column in written:
            table.parse(column, spec["decimal"])
    else:
        table.is_comma_separated = grid.separator in (",", None)
        table.are_counts = spec.get("values") == "counts"
        table.parse_provisionally()
    return table


def lacks_header(corner: str, names: list[str]) -> bool:
    """Whether the headings of the ids and of the values look like a row of data instead."""
    return not is_id_heading(corner) and all(is_number(n) or is_missing(n) for n in names)
