"""Tables with a column for each of several samples, and which column is whose."""

import re
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from shrinkcov.errors import InputError, collecting_notes, listing, note
from shrinkcov.names import find_name, folded
from shrinkcov.reading.cleaning import merge_duplicates
from shrinkcov.reading.geo.files import Store
from shrinkcov.reading.geo.samples import Choice, choose, choose_in
from shrinkcov.reading.geo.soft import Series, stack_sheets
from shrinkcov.reading.selection import choose_samples
from shrinkcov.reading.spec import Spec, as_list
from shrinkcov.reading.tables.columns.headings import named_quantities, split_heading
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

    def values(self) -> pd.DataFrame:
        """Genes by samples."""
        matrix, (sample, column) = self.matrix, next(iter(self.columns.items()))
        if sample != column or self.key != "sample":
            note(
                f"Matched the columns of {self.name} by {self.key}: {column!r} is {sample}, "
                "and so on."
            )
        used = self.used
        matrix.require_one_quantity(used)
        if unused := sorted(set(matrix.columns) - set(used)):
            headings = listing(matrix.table.columns[index] for index in unused)
            note(f"Left out these columns of {self.name}: {headings}.")
        values = merge_duplicates(matrix.frame(None, used).T, "sample", matrix.spec, self.name)
        return values.loc[list(self.columns.values())].set_axis(list(self.columns)).T


def _read_matrix(path: Path, spec: Spec, listed: Container[str] = ()) -> Matrix:
    """A table of genes by columns. Those that are `listed` are samples, however odd they look."""
    table = read_numbers(path, spec)
    if named_quantities(dict(enumerate(table.columns))):
        listed = ()  # a sample's plain title may head its normalised values, beside its counts
    return split_columns(table, id_column(table, spec, listed), spec, listed=listed)


def _sample_names(matrix: Matrix) -> list[str]:
    """The headings that may be samples."""
    return [n for n in matrix.names if folded(matrix.spec.get("value_column", "")) in folded(n)]


def read_merged(paths: list[Path], choice: Choice, spec: Spec) -> Iterator[Merged]:
    """Each of the candidates that can be read."""
    errors, listed = [], {*choice.series.sheet.index, *choice.series.sheet["title"]} - {""}
    for path in paths:
        try:
            matrix = _read_matrix(path, spec, listed)
        except InputError as error:
            errors.append(error)
            note(f"Skipped a candidate file. {error}")
        else:
            yield _match(path.name, matrix, choice)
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


def _match(name: str, matrix: Matrix, choice: Choice) -> Merged:
    """Find the chosen samples in a table, by the column of their sheet that finds most."""
    # With all samples of the series, so that none gets the column of one that is not chosen.
    sheet = stack_sheets([choice.samples, choice.series.sheet])
    columns, wanted = _sample_names(matrix), list(choice.samples.index)
    if match_by := matrix.spec.get("match_by"):
        keys = [find_name(match_by, sheet, "match_by", "the sample sheet's columns")]
    else:
        keys = ["sample", "title", *(key for key in sheet if key.startswith("description"))]
    best = Merged(name, matrix, {}, keys[0])
    for level in range(4):
        found = {key: _pairs(columns, sheet[key], level) for key in keys}
        found = {key: {s: pairs[s] for s in wanted if s in pairs} for key, pairs in found.items()}
        key, pairs = max(found.items(), key=lambda item: len(item[1]))
        if len(pairs) > len(best.columns):
            rivals = [k for k in keys if len(found[k]) == len(pairs) and found[k] != pairs]
            if rivals and key != "sample":
                raise InputError(
                    f"The columns of {name} match the samples' {listing([key, *rivals])}, but "
                    "not in the same way. Set `match_by` to the right one.",
                    remedy={"match_by": key},
                )
            best = Merged(name, matrix, pairs, key)
        if len(best.columns) == len(wanted):
            break
    return best


def _pairs(columns: list[str], cells: pd.Series, level: int) -> dict[str, str]:
    """The samples that fit exactly one column which fits no other sample.

    Level 0 asks for equal names, 1 for the same words, and 2 for one name inside the other. Level 3
    is 2 without the columns' unit, as in `C1_raw` for `brain C1`.
    """
    form = _words if level else str
    named = [(c, form(split_heading(c)[0] if level == 3 else c)) for c in columns]
    found = [
        (sample, column)
        for sample, cell in cells[cells != ""].map(form).items()
        for column, name in named
        if (name == cell if level < 2 else _is_inside(name, cell) or _is_inside(cell, name))
    ]
    by_sample, by_column = Counter(s for s, _ in found), Counter(c for _, c in found)
    return {str(s): c for s, c in found if by_sample[s] == by_column[c] == 1}


def _words(name: str) -> str:
    """A name's runs of letters and of digits between spaces, less the X that R puts first."""
    signed = re.sub(r"^X(?=\d)", "", name).replace("+", " plus ")
    return " ".join(["", *re.findall(r"[^\W\d_]+|\d+", signed.casefold()), ""])


def _is_inside(part: str, whole: str) -> bool:
    return part in whole and any(map(str.isalpha, part))


def place_columns(path: Path, spec: Spec, store: Store) -> Choice:
    """A `known_table`'s samples: by the metadata of `geo` or its own series, else by headings."""
    with collecting_notes():
        matrix, failures = _read_matrix(path, spec), []
    for accession in dict.fromkeys([spec["geo"], spec["known_table"].partition("_")[0]]):
        try:
            # With `matrix` set, sub-series are not fetched merely for their lists of files.
            with collecting_notes() as said:
                choice = choose({**spec, "geo": accession, "matrix": path}, store)
            found = _match(path.name, matrix, choice)
            require_one_column_each([found], choice)
        except InputError as error:
            failures.append(f"By the metadata of {accession}: {error}")
        else:
            for text in [*said, f"The samples of {path.name} are described by {accession}."]:
                note(text)
            return _excluding_headings(choice, found.columns, spec)
    names = _sample_names(matrix)
    try:
        choice = _by_column_names(names, spec)
        used = [i for i in matrix.measured if matrix.table.columns[i] in choice.samples.index]
        matrix.require_samples(used)
    except InputError as error:
        failures.append(f"By the columns' names, {listing(names, 200)}: {error}")
        reasons = "\n\n".join(failures)
        raise InputError(
            f"The columns of {path.name} cannot be matched to samples.\n\n{reasons}",
            remedy=error.remedy,
        ) from None
    note(
        f"GEO's metadata were absent or did not fit the columns of {path.name}, so the samples "
        "were chosen and grouped by the columns' names alone. Check them in samples.tsv."
    )
    return choice


def _excluding_headings(choice: Choice, headings: dict[str, str], spec: Spec) -> Choice:
    """`exclude` may name a sample as the table does, where its title is prose."""
    sheet = choice.samples.assign(heading=pd.Series(headings))
    bare = [selector for selector in as_list(spec.get("exclude")) if isinstance(selector, str)]
    with collecting_notes():
        kept = choose_samples(sheet, {"exclude": bare}, ["heading"]).index
    if dropped := [heading for sample, heading in headings.items() if sample not in kept]:
        note(f"`exclude` matches the columns {listing(dropped)}, which were left out.")
    return replace(choice, samples=choice.samples.loc[kept])


def _by_column_names(names: list[str], spec: Spec) -> Choice:
    if re.search(r"(?i)GSM\d", str([spec.get(key) for key in ("include", "exclude", "groups")])):
        raise InputError("they cannot say which samples the config's GSM ids are.")
    words = [re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name) for name in names]
    sheet = pd.DataFrame({"sample": names, "title": words}, index=names, dtype=object)
    return choose_in(Series(spec["geo"], "", sheet[~sheet.index.duplicated()]), spec)
