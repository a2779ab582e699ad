"""Reading a series' values from wherever they were found, and the symbols of its probes."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, collecting_notes, listing, note
from shrinkcov.names import folded, tidy
from shrinkcov.reading.download.cache import Cache, Unavailable
from shrinkcov.reading.geo import files as geo_files
from shrinkcov.reading.geo.files import ARCHIVE, Store, file_name
from shrinkcov.reading.geo.locate import Location, find_values, only_file, value_files
from shrinkcov.reading.geo.merged import Merged, read_merged, require_one_column_each
from shrinkcov.reading.geo.samples import Choice, choose_in
from shrinkcov.reading.geo.soft import PLATFORM, sections
from shrinkcov.reading.integrity import open_tar, reading
from shrinkcov.reading.spec import SourceFile, Spec, excluding
from shrinkcov.reading.tables.columns.headings import SCALED_UNIT, is_counted, split_heading
from shrinkcov.reading.tables.formats import read_headless, stream_numbers
from shrinkcov.reading.tables.matrix import Matrix
from shrinkcov.reading.tables.number_table import NumberTable
from shrinkcov.reading.tables.per_sample import sample_columns, side_by_side

# The makers' headings, the surest first. IDENTIFIER is a curated DataSet's.
_HEADINGS = [
    r"(official |hgnc |mgi )?(gene.?)?symbols?",
    r"ilmn gene|gene assignment|identifier|mirna id",
    r".*symbol.*",
    r"gene.?(name)?|orf",
]
_SYMBOL = re.compile(r"(?=.*[^\W\d])\S{1,30}")
_NONE = ("", "---", "na", "n/a", "null", "none", "--control")


def fetch_geo(spec: Spec, files: Sequence[SourceFile], cache: Cache) -> list[SourceFile]:
    """Fetch the metadata, check the choice of samples, and only then fetch the values."""
    store = Store(spec, files, cache)
    with collecting_notes():  # reading the values repeats this search, and its notes
        choice, location = find_values(spec, store)
    _platform_file(choice, store, location)
    return store.files


def read_geo(
    spec: Spec, files: Sequence[SourceFile]
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, str]]:
    """The chosen samples by genes in GEO's order, their sheet, and the genes' symbols."""
    store = Store(spec, files)
    choice, location = find_values(spec, store)
    symbols: dict[str, str] = {}
    parts: Iterable[pd.DataFrame]
    if location.kind == "merged":
        choice, tables = _merged(location.paths, choice, spec)
        parts = [table.values() for table in tables]
        for table, part in zip(tables, parts, strict=True):
            _refuse_normalised(table.name, list(table.columns.values()), part.to_numpy(), spec)
            symbols |= table.matrix.symbols()
    elif location.kind == "tables":
        parts = _geo_tables(location.paths, list(choice.samples.index), spec)
    else:
        parts = _per_sample(location, choice, symbols, spec)
    values = side_by_side(parts, len(choice.samples), spec["geo"], spec)
    symbols |= _symbols_of(values.columns, choice, store, location)
    order = [sample for sample in choice.sheet_order if sample in choice.samples.index]
    sheet = choice.samples.loc[order].drop(columns="sample")
    return values.loc[choice.samples.index], sheet, symbols


def _per_sample(
    location: Location, choice: Choice, symbols: dict[str, str], spec: Spec
) -> Iterator[pd.DataFrame]:
    names: dict[str, str] = {}
    if location.kind == "archive":
        tables = _archived(location.paths, choice, names, spec)
    else:
        paths = dict(zip(choice.samples.index, location.paths, strict=True))
        names = {sample: path.name for sample, path in paths.items()}
        tables = ((sample, read_headless(path, spec)) for sample, path in paths.items())
    for part in sample_columns(tables, spec, symbols):
        _refuse_normalised(names[part.columns[0]], [], part.to_numpy(), spec)
        yield part


def _refuse_normalised(name: str, headings: list[str], values: np.ndarray, spec: Spec) -> None:
    """Fractions may be estimated counts, but not in columns or a file named as normalised."""
    if spec.get("values") != "counts":
        return
    is_chosen = spec.get("files") or spec.get("matrix")
    is_named = SCALED_UNIT.search(name) if is_chosen else geo_files.sounds_normalised(name)
    are_counted = headings and all(is_counted(split_heading(heading)[1]) for heading in headings)
    if headings and all(map(geo_files.sounds_normalised, headings)):
        name = f"The column {headings[0]!r} of {name}"
    elif not is_named or are_counted or spec.get("value_column"):
        return
    if not (values % 1 > 0).any():  # last, since it reads every value
        return
    is_logged = np.nanmax(values) < 50 or np.nanmin(values) < 0
    transform = {} if is_logged else {"transform": {"offset": 1, "log": 2}}
    raise InputError(
        f"{name} is named as normalised and its values are not whole, so they are not raw counts. "
        "Set `values: expression` to use them, with `transform: {offset: 1, log: 2}` if they are "
        "not logged, or name a file of counts in `files`.",
        remedy={"values": "expression", **transform},
    )


def _geo_tables(paths: list[Path], ids: list[str], spec: Spec) -> Iterator[pd.DataFrame]:
    plain = {"values": spec.get("values"), "decimal": ".", "ids": "ID_REF"}
    for path in paths:
        for owner, lines in sections(path):
            if owner not in ("", *ids):
                continue
            name = f"{owner} in {path}" if owner else str(path)
            table = stream_numbers(io.BytesIO("\n".join(lines).encode()), name, plain)
            if owner:
                with collecting_notes():
                    (part,) = sample_columns([(owner, table)], {**spec, **plain})
                yield part
            else:
                columns = [index for index, name in enumerate(table.columns) if name in ids]
                yield Matrix(table, spec, table.labels(0), columns).frame(None, columns)


def _archived(
    paths: list[Path], choice: Choice, used: dict[str, str], spec: Spec
) -> Iterator[tuple[str, NumberTable]]:
    """Each sample's member of the archives, whose name is noted in `used`."""
    with ExitStack() as stack:
        members: dict[str, IO[bytes]] = {}
        for path in paths:
            stack.enter_context(reading(path))
            members |= stack.enter_context(open_tar(path))
        wanted = {**spec, "files": None} if ARCHIVE.search(str(spec.get("files")).strip()) else spec
        own = {}
        for sample in choice.samples.index:
            listed = set(map(file_name, choice.series.sample_files[sample]))
            has_id = re.compile(rf"{sample}(?!\d)").search
            own[sample] = [name for name in members if file_name(name) in listed or has_id(name)]
        for sample, candidates in value_files(own, wanted).items():
            member = used[sample] = only_file(f"{sample} in {paths[0]}", candidates, own[sample])
            name = f"{member} in {paths[0].name}"
            yield sample, stream_numbers(members[member], name, spec, headless=True)


def _merged(paths: list[Path], choice: Choice, spec: Spec) -> tuple[Choice, list[Merged]]:
    """The tables that hold the samples, and the choice less those that NCBI did not count."""
    try:
        tables = list(read_merged(paths, choice, spec))
        if len(tables) == 1 and geo_files.NCBI_COUNTS.match(tables[0].name) and tables[0].columns:
            note(f"The counts in {tables[0].name} are NCBI's own, not the submitter's.")
            if absent := [name for name in choice.samples.index if name not in tables[0].columns]:
                note(f"Left out samples that NCBI has not counted: {listing(absent)}.")
                with collecting_notes():
                    choice = choose_in(choice.series, {**spec, **excluding(absent, spec)})
        require_one_column_each(tables, choice)
    except InputError as error:
        hint, remedy = geo_files.normalised_hint(choice.series.files, spec)
        raise InputError(f"{error}{hint}", remedy=error.remedy or remedy) from None
    return choice, [table for table in tables if table.columns]


def _platform_file(choice: Choice, store: Store, location: Location) -> Path | None:
    """The file with the table of the samples' one platform, if it can be had."""
    platforms = set(choice.samples.get("platform", []))
    if choice.series.accession.startswith("GDS"):
        return next(iter(choice.series.tables.values()), None)
    if len(platforms) != 1 or not re.fullmatch(r"GPL\d+", platform := platforms.pop()):
        return None
    if platform in choice.series.platform_tables:
        return choice.series.platform_tables[platform]
    names = [platform + ending for ending in (".annot.gz", "_family.soft.gz", ".soft.gz")]
    wanted = list(filter(store.holds, names))
    # A platform's family file holds all its samples, often gigabytes, and is never downloaded.
    if location.kind == "tables" and store.has_downloaded("series_matrix"):
        wanted.append(names[0])
    with suppress(Unavailable):
        return store.fetch(wanted[0])[0] if wanted else None
    return None


def _symbols_of(
    genes: pd.Index, choice: Choice, store: Store, location: Location
) -> dict[str, str]:
    """The symbols of those `genes` that are probes, as those of GEO's own tables are."""
    platform = next(iter(choice.samples.get("platform", [])), "")
    path = _platform_file(choice, store, location)
    symbols, heading = _probe_symbols(path, platform) if path else ({}, "")
    symbols = {gene: symbols[gene] for gene in genes if gene in symbols}
    # A submitter's numbers may be Entrez ids that merely look like the platform's row numbers.
    if location.kind != "tables" and all(gene.isdecimal() for gene in symbols):
        return {}
    if symbols:
        source = f"the column {heading!r} of {platform or choice.series.accession}"
        note(f"Named {len(symbols):,} of {len(genes):,} probes from {source}.")
    elif path:
        note(f"The table of {platform} has no gene symbols; `gene_names` can add them.")
    elif platform:
        note(
            f"The probes have no symbols. For those, put {platform}.annot.gz from GEO into the "
            "download folder, or set `gene_names`."
        )
    return symbols


def _probe_symbols(path: Path, platform: str) -> tuple[dict[str, str], str]:
    """Each probe's symbol, and the heading that it is under. Several are joined by ` /// `."""
    # An annotation file does not name its platform, and a DataSet has one table for everything.
    owners = [PLATFORM + platform, PLATFORM] if platform else [""]
    lines = next((lines for owner, lines in sections(path) if owner in owners), iter(()))
    rows = (line.split("\t") for line in lines)
    header = next(rows, [])
    headings = list(enumerate(map(folded, header)))[1:]
    fitting = [i for pattern in _HEADINGS for i, name in headings if re.fullmatch(pattern, name)]
    columns: dict[int, dict[str, list[str]]] = {index: {} for index in fitting}
    for row in rows if columns else ():
        for index, found in columns.items():
            if index < len(row) and (names := _names(row[index])):
                found[tidy(row[0])] = names
    for index, found in columns.items():
        # Under "Gene name" some makers give symbols, and others descriptions or numbers.
        if sum(bool(_SYMBOL.fullmatch(names[0])) for names in found.values()) > 0.8 * len(found):
            return {probe: " /// ".join(names) for probe, names in found.items()}, header[index]
    return {}, ""


def _names(cell: str) -> list[str]:
    """Affymetrix's `gene_assignment` is `transcript // symbol // ... /// transcript // ...`."""
    entries = [entry.split(" // ") for entry in cell.strip('"').split("///")]
    names = (tidy(entry[len(entry) > 1]) for entry in entries)
    return list(dict.fromkeys(name for name in names if name.lower() not in _NONE))
