"""From an accession to its series and the samples that the config chooses."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

import pandas as pd

from shrinkcov.errors import InputError, collecting_notes, listing, note
from shrinkcov.reading.download.cache import Unavailable
from shrinkcov.reading.geo.files import Store
from shrinkcov.reading.geo.soft import TECHNICAL, Series, read_series, stack_sheets
from shrinkcov.reading.selection import choose_samples
from shrinkcov.reading.spec import Spec, as_list
from shrinkcov.reading.tables.formats import read_sheet
from shrinkcov.reading.tables.sheets import align_sheet, join_sheets

_MATRIX = "_series_matrix.txt.gz"
_OTHER_ASSAY = re.compile(r"(?i)genomic DNA|ChIP|ATAC|Bisulfite|MeDIP|MBD|[DM]Nase|Hi-C|RIP-|CUT&")


@dataclass(frozen=True)
class Choice:
    """The chosen `samples` of a `series`, and all ids in the order of the user's sheet."""

    series: Series
    samples: pd.DataFrame
    sheet_order: list[str]


def choose(spec: Spec, store: Store) -> Choice:
    """Read the metadata and choose the samples. No values are downloaded yet."""
    if spec.get("soft"):
        series = read_series(spec["soft"])
        if series.accession not in ("", spec["geo"]):
            raise InputError(
                f"{spec['soft']} describes {series.accession}, but `geo` is {spec['geo']}."
            )
    else:
        series = _fetch_series(spec["geo"], spec, store)
    if series.subseries:
        parts = _subseries(series, spec, store)
        with _showing_sheet(_combine(series, parts), store):
            series = _combine(series, _choose_subseries(series, parts, spec))
    with _showing_sheet(series, store):
        return choose_in(series, spec)


@contextmanager
def _showing_sheet(series: Series, store: Store) -> Iterator[None]:
    """Write the sheet of all samples, and point to it if the choice fails."""
    path = store.show_sheet(series.sheet)
    try:
        yield
    except InputError as error:
        raise error.adding(f"\nThe whole sample sheet is in {path}." if path else "") from None


def _is_expression(sheet: pd.DataFrame) -> pd.Series:
    """An array measures expression if either channel does: the other may be a DNA reference."""
    assay = sheet.reindex(columns=["strategy", "molecule", "molecule ch2"], fill_value="")
    is_other = assay.map(_OTHER_ASSAY.search).astype(bool)
    is_dna = is_other["molecule"] & (is_other["molecule ch2"] | (assay["molecule ch2"] == ""))
    return ~(is_other["strategy"] | is_dna)


def _note_dye_swaps(samples: pd.DataFrame) -> None:
    """A common reference that is in the first channel of some arrays and the second of others."""
    for column in ("source", "molecule"):
        if f"{column} ch2" in samples:
            first, second = samples[column], samples[f"{column} ch2"]
            for shared in sorted(set(first) & set(second) - {""}):
                if ((first == shared) ^ (second == shared)).all():
                    note(
                        f"{shared!r} is in the first channel of {(first == shared).sum()} arrays "
                        f"and the second of {(second == shared).sum()}. Ratios are used as GEO has "
                        "them: check that the submitter reversed the ratios of dye swaps."
                    )
                    return


def choose_in(series: Series, spec: Spec) -> Choice:
    """The samples of a series that the config means."""
    sheet = series.sheet
    expression = _is_expression(sheet)
    if expression.any() and not expression.all():
        note(f"Left out samples of other assays: {listing(sheet.index[~expression], 4)}.")
        sheet = sheet.loc[expression]
    if spec.get("platform") and "platform" in sheet:
        if spec["platform"] not in (known := list(sheet["platform"].unique())):
            raise InputError(
                f"No sample is on `platform: {spec['platform']}`. Choose from {listing(known)}.",
                remedy={"platform": known[0]},
            )
        sheet = sheet.loc[sheet["platform"] == spec["platform"]]
    orders = []
    for path in spec["samples"]:
        # Here `match_by` names the column that has a merged table's headings.
        own = align_sheet(read_sheet(path, spec), path, list(sheet.index), spec["geo"], {})
        sheet = join_sheets([sheet, own])
        orders.append(own.index)
    searched = [c for c in sheet if c not in TECHNICAL and not c.startswith("description")]
    samples = choose_samples(sheet, spec, searched)
    _note_dye_swaps(samples)
    return Choice(series, samples, list(orders[0] if orders else sheet.index))


def _subseries(parent: Series, spec: Spec, store: Store) -> list[Series]:
    """The sub-series that `subseries` names, or else those that measure expression."""
    named = [name.strip().upper() for name in as_list(spec.get("subseries"))]
    if unknown := [name for name in named if name not in parent.subseries]:
        raise InputError(
            f"`subseries`: {listing(unknown)} is not part of {parent.accession}. "
            f"Choose from {listing(parent.subseries, 40)}.",
            remedy={"subseries": parent.subseries[0]},
        )
    parts = []
    for name in named or parent.subseries:
        inside = [name in cell.split("; ") for cell in parent.sheet.get("series", [])]
        known = parent.sheet.loc[inside] if inside else parent.sheet[:0]
        if len(known) and not named and not _is_expression(known).any():
            continue
        if len(known) and (spec.get("matrix") or set(known.index) <= set(parent.tables)):
            parts.append(replace(parent, accession=name, title="", sheet=known))
            continue
        part = _fetch_series(name, spec, store)
        if named or not part.types or any("expression" in kind.lower() for kind in part.types):
            parts.append(part)
    if not parts:
        raise InputError(
            f"No sub-series of {parent.accession} seems to measure expression. To use one anyway, "
            f"set `subseries` to one of {listing(parent.subseries, 40)}.",
            remedy={"subseries": parent.subseries[0]},
        )
    return parts


def _choose_subseries(parent: Series, parts: list[Series], spec: Spec) -> list[Series]:
    fitting = []
    for part in parts:
        with suppress(InputError), collecting_notes():
            choose_in(part, spec)
            fitting.append(part)
    chosen = parts if spec.get("subseries") or len(parts) == 1 else fitting
    if len(chosen) != 1 and not spec.get("subseries"):
        described = "".join(
            f"\n  {part.accession}: {len(part.sheet)} samples, such as "
            f"{listing(part.sheet['title'][:2])}. {part.title}"
            for part in parts
        )
        raise InputError(
            f"{parent.accession} has several expression sub-series, and the choice of samples fits "
            f"{len(fitting)} of them. Set `subseries` to one, or to a list:{described}",
            remedy={"subseries": fitting[0].accession} if fitting else None,
        )
    used = listing(part.accession for part in chosen)
    note(f"{parent.accession} is a super-series; used {used}. `subseries` chooses another.")
    return chosen


def fetch_series_matrix(accession: str, platform: str | None, store: Store) -> Series:
    """Read a series matrix. A series on several platforms has one for each."""
    stems = [f"{accession}-{platform}", accession] if platform else [accession]
    names = [stem + _MATRIX for stem in stems]
    *others, last = list(filter(store.holds, names))[:1] or names
    for name in others:
        with suppress(Unavailable):
            return read_series(*store.fetch(name))
    return read_series(*store.fetch(last))


def _fetch_series(accession: str, spec: Spec, store: Store) -> Series:
    """From the family SOFT file, unless only a series matrix is stored or asked for."""
    soft = f"{accession}.soft.gz" if accession.startswith("GDS") else f"{accession}_family.soft.gz"
    platform, is_asked = spec.get("platform"), spec.get("files") == "series_matrix"
    if is_asked or not store.holds(soft):
        name = f"{accession}-{platform or 'GPL*'}{_MATRIX}"
        names = [name] if platform else store.by_hand(name.removesuffix(".gz"))
        if placed := list(map(read_series, store.fetch(*filter(store.holds, names)))):
            return placed[0] if len(placed) == 1 else _combine(placed[0], placed)
        if is_asked or store.holds(accession + _MATRIX):
            return fetch_series_matrix(accession, platform, store)
    try:
        return read_series(*store.fetch(soft))
    except Unavailable as error:
        if not error.absent:
            raise
        if accession.startswith("GSE"):
            with suppress(Unavailable):
                return fetch_series_matrix(accession, platform, store)
        raise InputError(
            f"GEO has no {accession}: is it spelt right, and public? {error}"
        ) from None


def _combine(parent: Series, parts: list[Series]) -> Series:
    """Several series, or platforms of one, as a single series."""
    return Series(
        accession=parts[0].accession if len(parts) == 1 else parent.accession,
        title=parent.title,
        sheet=stack_sheets([part.sheet for part in parts]),
        files=list(dict.fromkeys(file for part in parts for file in part.files)) or parent.files,
        sample_files={name: files for part in parts for name, files in part.sample_files.items()},
        tables={name: path for part in parts for name, path in part.tables.items()},
        platform_tables={k: path for part in parts for k, path in part.platform_tables.items()},
    )
