"""A table that is known by name, though not which series describes its samples."""

import re
from pathlib import Path

import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.reading.download.cache import Unavailable
from shrinkcov.reading.geo.locate import Location, locate
from shrinkcov.reading.geo.merged import match, read_matrix, require_one_column_each, sample_names
from shrinkcov.reading.geo.samples import Choice, choose, choose_in
from shrinkcov.reading.geo.soft import Series
from shrinkcov.reading.geo.store import Store
from shrinkcov.reading.selection import choose_samples
from shrinkcov.reading.spec import Spec, as_list, path_of


def find_values(spec: Spec, store: Store, notes: list[str]) -> tuple[Choice, Location]:
    """Choose the samples and fetch their values, from `known_table` if that can be had."""
    name = spec.get("known_table")
    if not name or spec.get("files"):
        return _by_metadata(spec, store, notes)
    if spec.get("matrix"):
        path = path_of(spec["matrix"], store.files)
        if Location.of(path).kind == "archive":
            return _by_metadata(spec, store, notes)
        return _place_columns(path, spec, store, notes), Location.of(path)
    try:
        (path,) = store.fetch([store.supplement(name)])
    except Unavailable as missing:
        notes.append(f"{name} could not be fetched, so the files of {spec['geo']} were used.")
        try:
            return _by_metadata(spec, store, notes)
        except InputError as error:
            raise InputError(
                f"{error}\n\nThe values are expected in {name}, which may be enough. {missing}",
                remedy=error.remedy,
            ) from None
    return _place_columns(path, spec, store, notes), Location("merged", [path])


def _by_metadata(spec: Spec, store: Store, notes: list[str]) -> tuple[Choice, Location]:
    choice = choose(spec, store, notes)
    return choice, locate(choice, spec, store, notes)


def _place_columns(path: Path, spec: Spec, store: Store, notes: list[str]) -> Choice:
    """By the metadata of `geo`, else of the series that holds the table, else by their names."""
    matrix, failures = read_matrix(path, spec, []), []
    for accession in dict.fromkeys([spec["geo"], spec["known_table"].partition("_")[0]]):
        said: list[str] = []
        try:
            # With `matrix` set, sub-series are not fetched merely for their lists of files.
            choice = choose({**spec, "geo": accession, "matrix": path}, store, said)
            found = match(path.name, matrix, choice, spec)
            require_one_column_each([found], choice)
        except InputError as error:
            failures.append(f"By the metadata of {accession}: {error}")
        else:
            notes += [*said, f"The samples of {path.name} are described by {accession}."]
            return _excluding_headings(choice, found.columns, spec, notes)
    names = sample_names(matrix, spec)
    try:
        choice = _by_column_names(names, spec, store, notes)
        used = [i for i in matrix.measured if matrix.table.columns[i] in choice.samples.index]
        matrix.require_samples(used, spec, notes)
    except InputError as error:
        failures.append(f"By the columns' names, {listing(names, 200)}: {error}")
        reasons = "\n\n".join(failures)
        raise InputError(
            f"The columns of {path.name} cannot be matched to samples.\n\n{reasons}",
            remedy=error.remedy,
        ) from None
    notes.append(
        f"GEO's metadata were absent or did not fit the columns of {path.name}, so the samples "
        "were chosen and grouped by the columns' names alone. Check them in samples.tsv."
    )
    return choice


def _excluding_headings(
    choice: Choice, headings: dict[str, str], spec: Spec, notes: list[str]
) -> Choice:
    """`exclude` may name a sample as the table does, where its title is prose."""
    sheet = choice.samples.assign(heading=pd.Series(headings))
    bare = [selector for selector in as_list(spec.get("exclude")) if isinstance(selector, str)]
    kept = choose_samples(sheet, {"exclude": bare}, [], ["heading"]).index
    if dropped := [heading for sample, heading in headings.items() if sample not in kept]:
        notes.append(f"`exclude` matches the columns {listing(dropped)}, which were left out.")
    return Choice(
        choice.series, choice.samples.loc[kept], [s for s in choice.sheet_order if s in kept]
    )


def _by_column_names(names: list[str], spec: Spec, store: Store, notes: list[str]) -> Choice:
    if re.search(r"(?i)GSM\d", str([spec.get(key) for key in ("include", "exclude", "groups")])):
        raise InputError("they cannot say which samples the config's GSM ids are.")
    words = [re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name) for name in names]
    sheet = pd.DataFrame({"sample": names, "title": words}, index=names, dtype=object)
    return choose_in(Series(spec["geo"], "", sheet[~sheet.index.duplicated()]), spec, store, notes)
