"""Telling a table's ids, measurements and annotation apart."""

from collections.abc import Container
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.names import find_name, folded
from shrinkcov.reading.labels import words
from shrinkcov.reading.spec import Spec, as_list
from shrinkcov.reading.tables.column_headings import is_annotation
from shrinkcov.reading.tables.column_verdicts import Verdicts, by_headings, judge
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
    verdicts: Verdicts = field(default_factory=lambda: Verdicts([]))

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

    def frame(self, rows: list[int] | None, columns: list[int]) -> pd.DataFrame:
        """The numbers in some `rows` (None for all) and `columns` of the table."""
        table = self.table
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
                f"to a column without gaps{other}."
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
            for quantity, own in self.verdicts.quantities.items()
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
                "set `annotations: []`."
            )

    def require_samples(self, columns: list[int], spec: Spec, notes: list[str]) -> None:
        """Refuse `columns` that may not be samples, and point out those that are odd."""
        self.require_one_quantity(columns, spec)
        table, verdicts = self.table, self.verdicts
        doubts = {c: verdicts.doubts[c] for c in columns if c in verdicts.doubts}
        if doubts and "annotations" not in spec:
            names = ", ".join(table.columns[column] for column in list(doubts)[:12])
            raise InputError(
                f"It is not clear which columns of {table.name} are samples: {self.tell(doubts)}. "
                f"Leave them out with `annotations: [{names}]`, or keep them with "
                "`annotations: []`. If the rows are the samples, set `samples_in: rows`."
            )
        odd = doubts | {c: verdicts.remarks[c] for c in columns if c in verdicts.remarks}
        if odd:
            notes.append(
                f"Kept as samples, in {table.name}, although {self.tell(odd)}. `annotations` "
                "leaves columns out."
            )

    def tell(self, findings: dict[int, str]) -> str:
        """The first few findings about columns, as clauses."""
        told = [f"{self.table.columns[column]!r} {said}" for column, said in findings.items()]
        return "; ".join(told[:5]) + (f"; and so on for {len(told) - 5} more" * (len(told) > 5))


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
        verdicts = Verdicts([index for index in taken if table.columns[index] not in declared])
    elif not genes_in_rows or not numeric:
        verdicts = Verdicts(numeric)
    else:
        verdicts = judge(table, numeric, spec, listed) if by_values else by_headings(table, numeric)
    if not verdicts.samples:
        raise InputError(
            f"{table.name} has no column of numbers; its columns are {listing(table.columns)}. "
            "Check that it is the matrix, with cells separated by tabs, commas or semicolons."
        )
    described = sorted(set(columns) - set(verdicts.samples))
    names = [str(row + 1) for row in range(len(table.lines))] if ids is None else table.labels(ids)
    return Matrix(table, names, verdicts.samples, described, verdicts)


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
