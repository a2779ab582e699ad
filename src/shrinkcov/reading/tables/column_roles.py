"""Which columns of a table are ids, measurements and annotation."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.names import find_name, folded
from shrinkcov.reading.labels import words
from shrinkcov.reading.spec import Spec, as_list
from shrinkcov.reading.tables.column_headings import is_annotation
from shrinkcov.reading.tables.column_selection import Selection, by_headings, select_samples
from shrinkcov.reading.tables.gene_ids import id_column
from shrinkcov.reading.tables.number_table import Layout, NumberTable
from shrinkcov.reading.tables.quantities import asked_quantity, is_counted
from shrinkcov.reading.tables.symbol_column import chosen_symbols, symbol_map

__all__ = ["Matrix", "id_column", "split_columns"]


@dataclass(frozen=True)
class Matrix:
    """A table with its row `ids`, and the positions of the columns that hold `measured` values."""

    table: NumberTable
    ids: list[str]
    measured: list[int]
    described: list[int]
    selection: Selection = field(default_factory=lambda: Selection([]))

    @property
    def names(self) -> list[str]:
        """The headings of the measured columns."""
        return [self.table.columns[index] for index in self.measured]

    def symbols(self, spec: Spec) -> dict[str, str]:
        """The symbols of the genes in the rows, if a column has them."""
        table = self.table
        if table.symbols:
            return table.symbols
        headings = {index: table.columns[index] for index in self.described if index in table.text}
        column = chosen_symbols(headings, table.text.__getitem__, spec, table.name)
        return {} if column is None else symbol_map(self.ids, table.labels(column))

    def frame(
        self, rows: list[int] | None, columns: list[int], others: Iterable[int] = ()
    ) -> pd.DataFrame:
        """The numbers in some `rows` (None for all) and `columns`. `others` are samples too."""
        table = self.table
        table.settle_mark([*columns, *others])
        for column in columns:
            if column in table.faults:
                _, row, cell = table.faults[column]
                raise InputError(
                    f"{table.name}, line {table.lines[row]}: {cell[:40]!r} in row "
                    f"{self.ids[row]!r}, column {table.columns[column]!r}, is not a finite number "
                    "like the others. Correct the cell. A row that describes the samples belongs "
                    "in the sample sheet, and a column without measurements under `annotations`."
                )
        unwanted = table.layout.unwanted if table.layout else ()
        chosen = [r for r in range(len(self.ids)) if r not in unwanted] if rows is None else rows
        index = pd.Index([self.ids[row] for row in chosen], dtype=object)
        names = pd.Index([table.columns[column] for column in columns], dtype=object)
        if "" in index:
            line = table.lines[chosen[index.tolist().index("")]]
            complete = [i for i in self.described if i in table.text and all(table.labels(i))]
            other = f", such as {table.columns[complete[0]]!r}" if complete else ""
            raise InputError(
                f"{table.name}, line {line}, has no id. Give it one, delete the line, or set `ids` "
                f"to a column without gaps{other}.",
                remedy={"ids": table.columns[complete[0]]} if complete else None,
            )
        if "" in names:
            number = columns[names.tolist().index("")] + 1
            raise InputError(f"Column {number} of {table.name} has no heading. Give it one.")
        return pd.DataFrame(table.numbers[np.ix_(chosen, columns)], index, names, copy=False)

    def require_one_quantity(self, columns: Container[int], spec: Spec) -> None:
        """Refuse `columns` that have each sample more than once, such as raw and normalised."""
        table = self.table
        found = {
            quantity: names
            for quantity, own in self.selection.quantities.items()
            if (names := [table.columns[column] for column in own if column in columns])
        }
        if len(found) > 1 and spec.get("annotations") != []:
            sets = "; ".join(
                f"{quantity}: {listing(names, 2)}" for quantity, names in found.items()
            )
            raise InputError(
                f"{table.name} seems to have several columns for each sample ({sets}). Set "
                "`value_column` to what the right ones' headings share, or `values: counts` for "
                "the counts, or list the right ones in a sheet (`samples`). If all are samples, "
                "set `annotations: []`.",
                remedy=_one_quantity(found),
            )

    def require_samples(self, columns: list[int], spec: Spec, notes: list[str]) -> None:
        """Refuse `columns` that may not be samples, and point out those that are odd."""
        self.require_one_quantity(columns, spec)
        table, selection = self.table, self.selection
        ambiguous = {c: selection.ambiguous[c] for c in columns if c in selection.ambiguous}
        if ambiguous and "annotations" not in spec:
            names = [table.columns[column] for column in ambiguous]
            raise InputError(
                f"It is not clear which columns of {table.name} are samples: "
                f"{self.describe(ambiguous)}. Leave them out with "
                f"`annotations: [{', '.join(names[:12])}]`, or keep them with `annotations: []`. "
                "If the rows are the samples, set `samples_in: rows`.",
                remedy={"annotations": names},
            )
        odd = ambiguous | {c: selection.warnings[c] for c in columns if c in selection.warnings}
        if odd:
            notes.append(
                f"Kept as samples, in {table.name}, although {self.describe(odd)}. `annotations` "
                "leaves columns out."
            )

    def describe(self, findings: dict[int, str]) -> str:
        """The first few findings about columns, as clauses."""
        clauses = [
            f"{self.table.columns[column]!r} {reason}" for column, reason in findings.items()
        ]
        return "; ".join(clauses[:5]) + (
            f"; and so on for {len(clauses) - 5} more" * (len(clauses) > 5)
        )


def _one_quantity(found: dict[str, list[str]]) -> dict[str, str]:
    """The remedy that takes the first quantity whose name is in its columns' headings."""
    named = [name for name, columns in found.items() if name in words(columns[0])]
    return {"value_column": named[0]} if named else {}


def split_columns(
    table: NumberTable,
    ids: int | None,
    spec: Spec,
    *,
    genes_in_rows: bool,
    listed: Container[str] = (),
    by_values: bool = True,
) -> Matrix:
    """Set aside the columns that hold text, or that describe the rows.

    Columns that are `listed` in a sheet are samples, so text in them is a fault to report. Without
    `by_values`, columns are not compared with each other.
    """
    declared = {
        find_name(name, table.columns, "annotations", table.name)
        for name in as_list(spec.get("annotations"))
    }
    group = None if genes_in_rows or spec.get("group") is None else folded(spec["group"])
    layout = table.layout or Layout("", 0)
    columns = [
        index
        for index, name in enumerate(table.columns)
        if not (index == ids or table.is_blank(index) or (not name and index < (ids or 0)))
    ]

    def is_described(index: int, name: str) -> bool:
        if genes_in_rows and name in listed:
            return False
        is_known = index in layout.described or (genes_in_rows and is_annotation(name))
        return is_known or name in declared or folded(name) == group or table.is_text(index)

    numeric = [index for index in columns if not is_described(index, table.columns[index])]
    if genes_in_rows and layout.quantities:
        taken = _quantity(table, layout, spec, listed)
        selection = Selection([index for index in taken if table.columns[index] not in declared])
    elif not genes_in_rows or not numeric:
        selection = Selection(numeric)
    else:
        selection = (
            select_samples(table, numeric, spec, listed)
            if by_values
            else by_headings(table, numeric)
        )
    if not selection.samples:
        raise InputError(
            f"{table.name} has no column of numbers; its columns are {listing(table.columns)}. "
            "Check that it is the matrix, with cells separated by tabs, commas or semicolons."
        )
    described = sorted(set(columns) - set(selection.samples))
    names = [str(row + 1) for row in range(len(table.lines))] if ids is None else table.labels(ids)
    return Matrix(table, names, selection.samples, described, selection)


def _quantity(table: NumberTable, layout: Layout, spec: Spec, listed: Container[str]) -> list[int]:
    """The columns of the tool's quantity that the config asks for, or else of its best one."""
    quantities = layout.quantities
    if "" in quantities:
        return quantities[""]
    patterns = words(f"{spec.get('include', '')} {spec.get('groups', '')}")
    mentioned = sorted((name for name in quantities if name in patterns), key=len, reverse=True)
    counted = [name for name in quantities if is_counted(name) and spec.get("values") == "counts"]
    best = quantities[next(iter([*mentioned, *counted, *quantities]))]
    return asked_quantity(quantities, table.columns, spec, listed, table.name) or best
