"""Deciding which of a series' files hold the values, and fetching them."""

import re
import tarfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from shrinkcov.errors import InputError, collecting_notes, listing, note
from shrinkcov.reading.download.cache import Unavailable
from shrinkcov.reading.geo import files as geo_files
from shrinkcov.reading.geo.files import ARCHIVE, Store, file_name, name_score
from shrinkcov.reading.geo.merged import place_columns, read_merged
from shrinkcov.reading.geo.samples import Choice, choose, fetch_series_matrix
from shrinkcov.reading.spec import Spec, excluding

_UNFIT = -1.5


@dataclass(frozen=True)
class Location:
    """Where the values are: in GEO's own `tables`, a file `per_sample`, an `archive` of such
    files, or `merged` tables. Files per sample are in the samples' order."""

    kind: Literal["tables", "per_sample", "archive", "merged"]
    paths: list[Path]

    @classmethod
    def of(cls, path: Path) -> "Location":
        """A single file that the user names."""
        packed = ARCHIVE.search(path.name) or (path.stat().st_size and tarfile.is_tarfile(path))
        return cls("archive" if packed else "merged", [path])


def find_values(spec: Spec, store: Store) -> tuple[Choice, Location]:
    """Choose the samples and fetch their values.

    A `known_table` is tried first: its name is known, though not which series describes it.
    """
    path, missing = None, ""
    if (name := spec.get("known_table")) and not spec.get("files"):
        try:
            path = spec.get("matrix") or store.fetch(name)[0]
        except Unavailable as error:
            note(f"{name} could not be fetched, so the files of {spec['geo']} were used.")
            missing = f"\n\nThe values are expected in {name}, which may be enough. {error}"
    if path and (location := Location.of(path)).kind == "merged":
        return place_columns(path, spec, store), location
    try:
        choice = choose(spec, store)
        return choice, _locate(choice, spec, store)
    except InputError as error:
        raise error.adding(missing) from None


def value_files(files: Mapping[str, Sequence[str]], spec: Spec) -> dict[str, list[str]]:
    """Each sample's likeliest files.

    A word such as `Norm` in only some samples' names may describe those samples, so their files
    stay in if the others' do.
    """
    best = {sample: next(iter(geo_files.ranked(own, spec)), []) for sample, own in files.items()}
    fit = any(name_score(own[0], spec) > _UNFIT for own in best.values() if own)
    return best if fit else {sample: [] for sample in files}


def only_file(sample: str, candidates: list[str], among: Sequence[str]) -> str:
    """A sample's one file of values."""
    if len(candidates) != 1:
        raise InputError(
            f"{len(candidates)} files could hold the values of {sample}; it has "
            f"{listing(map(file_name, among))}. Set `files` to the part of the name that marks the "
            "right one, or drop the sample with `exclude`."
        )
    return candidates[0]


def _locate(choice: Choice, spec: Spec, store: Store) -> Location:
    """Find and fetch the values of the chosen samples."""
    series, ids = choice.series, list(choice.samples.index)
    if spec.get("matrix"):
        return Location.of(spec["matrix"])
    wanted = spec.get("files")
    if wanted in ("sample_tables", "series_matrix") or (not wanted and series.tables.keys() & ids):
        return _tables(choice, series.tables, spec)
    archives = [address for address in series.files if ARCHIVE.search(address)]
    asked = rf"(?i)([^_]*_)?{re.escape(str(wanted).strip())}"  # such as RAW.tar
    if named := [address for address in archives if re.fullmatch(asked, file_name(address))]:
        return Location("archive", store.fetch(named[0]))
    own = value_files({name: series.sample_files[name] for name in ids}, spec)
    generated = store.by_hand(f"{series.accession}_raw_counts_*_NCBI.tsv")
    merged = geo_files.ranked([*series.files, *generated], spec)
    merged = [same for same in merged if name_score(same[0], spec) > _UNFIT]
    if any(own.values()) and _prefer_per_sample(own, merged[0] if merged else [], spec):
        chosen = [only_file(name, own[name], series.sample_files[name]) for name in ids]
        return _per_sample(chosen, archives, store)
    is_unlisted = archives and not any(series.sample_files[name] for name in ids)
    if is_unlisted and (not merged or (not wanted and name_score(merged[0][0], spec) < 0)):
        return Location("archive", store.fetch(*archives))
    if merged:
        return _merged(merged, choice, spec, store)
    if not wanted:
        with suppress(Unavailable):
            platform = choice.samples["platform"].iloc[0] if "platform" in choice.samples else None
            if tables := fetch_series_matrix(series.accession, platform, store).tables:
                return _tables(choice, tables, spec)
    files = [*series.files, *series.sample_files[ids[0]]]
    hint, remedy = geo_files.normalised_hint(series.files, spec)
    raise InputError(
        f"No table of values was found for {series.accession}"
        f"{f' with `files: {wanted}`' if wanted else ''}. The files of the series and of {ids[0]} "
        f"are: {listing(map(file_name, files), 20)}.{hint} Name one "
        "in `files` (with `values: expression` unless it holds raw counts), or set `matrix` to a "
        "table of your own. For many RNA-seq series NCBI has counted the reads itself: that table, "
        f"from https://www.ncbi.nlm.nih.gov/geo/download/?acc={series.accession}, works too.",
        remedy=remedy,
    )


def _tables(choice: Choice, tables: dict[str, Path], spec: Spec) -> Location:
    if absent := [name for name in choice.samples.index if name not in tables]:
        raise InputError(
            f"GEO's own tables have no values for {listing(absent)}. Drop these samples with "
            "`exclude` or `platform`, or name a supplementary file in `files`.",
            remedy=excluding(absent, spec) if len(absent) < len(choice.samples) else None,
        )
    platforms = choice.samples["platform"].unique() if "platform" in choice.samples else []
    if len(platforms) > 1:
        raise InputError(
            f"The samples are on the platforms {listing(platforms)}, whose probes differ. "
            "Choose one with `platform`.",
            remedy={"platform": platforms[0]},
        )
    return Location("tables", list(dict.fromkeys(tables[name] for name in choice.samples.index)))


def _prefer_per_sample(own: dict[str, list[str]], merged: list[str], spec: Spec) -> bool:
    """Decide between files per sample and merged tables, if there is a reason to."""
    if not merged or not all(own.values()):
        return not merged
    example = max((files[0] for files in own.values()), key=lambda file: name_score(file, spec))
    tables = listing(map(file_name, merged), 20)
    lead = name_score(example, spec) - name_score(merged[0], spec)
    if lead < 0:
        return False
    if not lead and (spec.get("values") != "counts" or spec.get("files")):
        raise InputError(
            f"The values could be in a file per sample, such as {file_name(example)!r}, or in "
            f"{tables}. Set `files` to a part of the right name, with `*` for anything: `GSM*`.",
            remedy={"files": file_name(merged[0])},
        )
    note(f"Took the values from the samples' own files; `files` could choose {tables}.")
    return True


def _per_sample(addresses: list[str], archives: list[str], store: Store) -> Location:
    """Single files avoid the tracks and reads in RAW.tar; the archive is easier to get by hand."""
    reason = ""
    if not archives or store.holds(*addresses) or not store.holds(*archives):
        try:
            return Location("per_sample", store.fetch(*addresses))
        except Unavailable as error:
            if not archives:
                raise
            reason = f"\nThe samples' own files could not be fetched either: {error.reasons}"
    try:
        return Location("archive", store.fetch(*archives))
    except Unavailable as error:
        raise error.adding(reason) from None


def _merged(classes: list[list[str]], choice: Choice, spec: Spec, store: Store) -> Location:
    """The likeliest class of tables in which the samples have columns; else the first."""
    for index, addresses in enumerate(classes if len(classes) > 1 else []):
        held = [store.holds(*same) for same in classes[index:]]
        # Version 0.1.0 passed over `.xls`, and its downloads must go on giving the same values.
        if not held[0] and any(held) and all(geo_files.XLS.search(file_name(a)) for a in addresses):
            note(f"Skipped {listing(map(file_name, addresses))} for a stored table.")
            continue
        try:
            paths = _fetch_candidates(addresses, store)
        except Unavailable:
            if not any(held[1:]):
                raise
            note(f"Skipped {listing(map(file_name, addresses))}: the download failed.")
            continue
        with suppress(InputError), collecting_notes():
            tables = [table for table in read_merged(paths, choice, spec) if table.columns]
            # Only in a first choice may fractions be estimated counts.
            is_strict = index and spec.get("values") == "counts"
            if tables and not (is_strict and any(table.has_fractions() for table in tables)):
                return Location("merged", paths)
        note(f"Found no sample's values in {listing(map(file_name, addresses))}.")
    return Location("merged", _fetch_candidates(classes[0], store))


def _fetch_candidates(addresses: list[str], store: Store) -> list[Path]:
    """Every one, since only its columns show whether it holds samples."""
    try:
        return store.fetch(*addresses)
    except Unavailable as error:
        if len(addresses) == 1:
            raise
        raise error.adding(
            f"\nThe values could be in any of {listing(map(file_name, addresses), 20)}. If you set "
            "`files` to one, only that is needed."
        ) from None
