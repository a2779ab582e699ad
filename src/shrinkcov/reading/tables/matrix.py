"""A table whose columns have their roles, and the values that it then gives."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, listing, note
from shrinkcov.reading.labels import words
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.number_table import NumberTable
from shrinkcov.reading.tables.symbol_column import own_symbols


@dataclass
class Matrix:
    """A table with its row `ids`, and which of its other `columns` hold `measured` values.

    `reasons` tells why a column is left out, `warnings` what is odd about one that is kept, and
    `ambiguous` why one could be either. `quantities` has the sets of columns, such as counts and
    TPM, between which nothing decides.
    """

    table: NumberTable
    spec: Spec
    ids: list[str]
    measured: list[int]
    columns: list[int] = field(default_factory=list)
    reasons: dict[int, str] = field(default_factory=dict)
    warnings: dict[int, str] = field(default_factory=dict)
    ambiguous: dict[int, str] = field(default_factory=dict)
    quantities: dict[str, list[int]] = field(default_factory=dict)

    @property
    def headings(self) -> dict[int, str]:
        """The measured columns' headings, by position."""
        return {index: self.table.columns[index] for index in self.measured}

    @property
    def names(self) -> list[str]:
        """The measured columns' headings."""
        return list(self.headings.values())

    @property
    def described(self) -> list[int]:
        """The columns that describe the rows."""
        return sorted(set(self.columns) - set(self.measured))

    def leave_out(self, columns: Container[int]) -> None:
        """Take `columns` off the measured ones."""
        self.measured = [column for column in self.measured if column not in columns]

    def symbols(self) -> dict[str, str]:
        """The symbols of the genes in the rows, if the file has them."""
        table = self.table
        headings = {index: table.columns[index] for index in self.described}
        return table.symbols or own_symbols(self.ids, headings, table.labels, self.spec, table.name)

    def frame(
        self, rows: list[int] | None, columns: list[int], others: Iterable[int] = ()
    ) -> pd.DataFrame:
        """The numbers in some `rows` (None for all) and `columns`. `others` are samples too."""
        table = self.table
        table.require_numbers(columns, self.ids, others)
        unwanted = table.layout.unwanted if table.layout else ()
        chosen = [r for r in range(len(self.ids)) if r not in unwanted] if rows is None else rows
        index = pd.Index([self.ids[row] for row in chosen], dtype=object)
        names = pd.Index([table.columns[column] for column in columns], dtype=object)
        if "" in index:
            line = table.lines[chosen[index.tolist().index("")]]
            described = (index for index in self.described if index in table.label_columns)
            complete = [table.columns[index] for index in described if all(table.labels(index))]
            other = f", such as {complete[0]!r}" if complete else ""
            raise InputError(
                f"{table.name}, line {line}, has no id. Give it one, delete the line, or set `ids` "
                f"to a column without gaps{other}.",
                remedy={"ids": complete[0]} if complete else None,
            )
        if "" in names:
            number = columns[names.tolist().index("")] + 1
            raise InputError(f"Column {number} of {table.name} has no heading. Give it one.")
        values = table.numbers[np.ix_(chosen, columns)]
        if self.spec.get("zeros") == "missing":
            values[values == 0] = np.nan
        return pd.DataFrame(values, index, names, copy=False)

    def require_one_quantity(self, columns: Container[int]) -> None:
        """Refuse `columns` that have each sample more than once, such as raw and normalised."""
        found = {
            quantity: names
            for quantity, own in self.quantities.items()
            if (names := [self.table.columns[column] for column in own if column in columns])
        }
        if len(found) > 1 and self.spec.get("annotations") != []:
            sets = "; ".join(f"{name}: {listing(names, 2)}" for name, names in found.items())
            named = [quantity for quantity, names in found.items() if quantity in words(names[0])]
            raise InputError(
                f"{self.table.name} seems to have several columns for each sample ({sets}). Set "
                "`value_column` to what the right ones' headings share, or `values: counts` for "
                "the counts, or list the right ones in a sheet (`samples`). If all are samples, "
                "set `annotations: []`.",
                remedy={"value_column": named[0]} if named else None,
            )

    def require_samples(self, columns: list[int]) -> None:
        """Refuse `columns` that may not be samples, and point out those that are odd."""
        self.require_one_quantity(columns)
        ambiguous = {c: self.ambiguous[c] for c in columns if c in self.ambiguous}
        if ambiguous and "annotations" not in self.spec:
            names = [self.table.columns[column] for column in ambiguous]
            raise InputError(
                f"It is not clear which columns of {self.table.name} are samples: "
                f"{self.describe(ambiguous)}. Leave them out with "
                f"`annotations: [{', '.join(names[:12])}]`, or keep them with `annotations: []`. "
                "If the rows are the samples, set `samples_in: rows`.",
                remedy={"annotations": names},
            )
        if odd := ambiguous | {c: self.warnings[c] for c in columns if c in self.warnings}:
            note(
                f"Kept as samples, in {self.table.name}, although {self.describe(odd)}. "
                "`annotations` leaves columns out."
            )

    def describe(self, findings: dict[int, str]) -> str:
        """The first few findings about columns, as clauses."""
        clauses = [f"{self.table.columns[c]!r} {reason}" for c, reason in findings.items()]
        rest = f"; and so on for {len(clauses) - 5} more" if len(clauses) > 5 else ""
        return "; ".join(clauses[:5]) + rest
