"""Tables with a column for each of several samples."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.names import folded
from shrinkcov.reading.cleaning import merge_duplicates
from shrinkcov.reading.geo.columns import match_columns
from shrinkcov.reading.geo.samples import Choice
from shrinkcov.reading.geo.soft import stack_sheets
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.columns.headings import named_quantities
from shrinkcov.reading.tables.columns.roles import id_column, split_columns
from shrinkcov.reading.tables.formats import read_numbers
from shrinkcov.reading.tables.matrix import Matrix


@dataclass(frozen=True)
class Merged:
    """A table, the column of each chosen sample in it, and the sheet's column that says so."""

    name: str
    matrix: Matrix
    columns: dict[str, str]
    key: str

    @property
    def used(self) -> list[int]:
        """The positions of the samples' columns."""
        headings = self.matrix.table.columns
        return [i for i in self.matrix.measured if headings[i] in self.columns.values()]

    def has_fractions(self) -> bool:
        """Whether any of the samples' values is not whole."""
        return any((self.matrix.table.numbers[:, column] % 1 > 0).any() for column in self.used)

    def values(self, spec: Spec, notes: list[str]) -> pd.DataFrame:
        """Genes by samples."""
        matrix, (sample, column) = self.matrix, next(iter(self.columns.items()))
        if sample != column or self.key != "sample":
            notes.append(
                f"Matched the columns of {self.name} by {self.key}: {column!r} is {sample}, "
                "and so on."
            )
        used = self.used
        matrix.require_one_quantity(used, spec)
        if unused := sorted(set(matrix.columns) - set(used)):
            headings = listing(matrix.table.columns[index] for index in unused)
            notes.append(f"Left out these columns of {self.name}: {headings}.")
        values = merge_duplicates(matrix.frame(None, used).T, "sample", spec, self.name, notes)
        return values.loc[list(self.columns.values())].set_axis(list(self.columns)).T


def read_matrix(path: Path, spec: Spec, notes: list[str], listed: Container[str] = ()) -> Matrix:
    """A table of genes by columns. Those that are `listed` are samples, however odd they look."""
    table = read_numbers(path, spec, notes)[0]
    if named_quantities(dict(enumerate(table.columns))):
        listed = ()  # a sample's plain title may head its normalised values, beside its counts
    ids = id_column(table, spec, notes, listed)
    return split_columns(table, ids, spec, listed=listed)


def sample_names(matrix: Matrix, spec: Spec) -> list[str]:
    """The headings that may be samples."""
    return [name for name in matrix.names if folded(spec.get("value_column", "")) in folded(name)]


def match(name: str, matrix: Matrix, choice: Choice, spec: Spec) -> Merged:
    """Find the chosen samples in a table."""
    sheet = stack_sheets([choice.samples, choice.series.sheet])
    ids = list(choice.samples.index)
    return Merged(name, matrix, *match_columns(sample_names(matrix, spec), sheet, ids, spec, name))


def read_merged(
    paths: list[Path], choice: Choice, spec: Spec, notes: list[str]
) -> Iterator[Merged]:
    """Each of the candidates that can be read."""
    errors, listed = [], {*choice.series.sheet.index, *choice.series.sheet["title"]} - {""}
    for path in paths:
        try:
            matrix = read_matrix(path, spec, notes, listed)
        except InputError as error:
            errors.append(error)
            notes.append(f"Skipped a candidate file. {error}")
        else:
            yield match(path.name, matrix, choice, spec)
    if len(errors) == len(paths):
        raise InputError(" ".join(map(str, errors)), remedy=errors[0].remedy if errors else None)


def require_one_column_each(tables: list[Merged], choice: Choice) -> None:
    """Several tables may share out the samples, but each sample is in exactly one."""
    holders = {s: [t.name for t in tables if s in t.columns] for s in choice.samples.index}
    for sample, names in holders.items():
        if len(names) > 1:
            raise InputError(
                f"Each of {listing(names, 20)} has a column for {sample}. Set `files` to a part of "
                "the right file's name.",
                remedy={"files": names[0]},
            )
    if absent := [f"{s} {choice.samples.at[s, 'title']}" for s in holders if not holders[s]]:
        further = " ".join(
            f"{table.name} has the further columns "
            f"{listing(name for name in table.matrix.names if name not in table.columns.values())}."
            for table in tables
        )
        raise InputError(
            f"No single column matches the id, title or description of {listing(absent)}. "
            f"{further} Set `match_by` to the column of the sample sheet that has these "
            "names (`samples` adds columns of your own), or `value_column` if a sample has several "
            "columns, or drop samples with `exclude`."
        )
