"""From an accession to its series and the samples that the config chooses."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.files import write_table
from shrinkcov.reading.geo.metadata import combine, fetch_series
from shrinkcov.reading.geo.soft import TECHNICAL, Series, read_series
from shrinkcov.reading.geo.store import Store
from shrinkcov.reading.selection import choose_samples
from shrinkcov.reading.spec import Spec, as_list, path_of
from shrinkcov.reading.tables.formats import read_sheet
from shrinkcov.reading.tables.sheet_matching import align_sheet, join_sheets

_OTHER_ASSAY = re.compile(r"(?i)genomic DNA|ChIP|ATAC|Bisulfite|MeDIP|MBD|[DM]Nase|Hi-C|RIP-|CUT&")


@dataclass(frozen=True)
class Choice:
    """The chosen `samples` of a `series`, and their ids in the order of the user's sheet."""

    series: Series
    samples: pd.DataFrame
    sheet_order: list[str]


def choose(spec: Spec, store: Store, notes: list[str]) -> Choice:
    """Read the metadata and choose the samples. No values are downloaded yet."""
    if spec.get("soft"):
        series = read_series(path_of(spec["soft"], store.files))
        if series.accession not in ("", spec["geo"]):
            raise InputError(
                f"{spec['soft']} describes {series.accession}, but `geo` is {spec['geo']}."
            )
    else:
        series = fetch_series(spec["geo"], spec, store)
    if series.subseries:
        parts = _subseries(series, spec, store)
        with _showing_sheet(combine(series, parts), store):
            series = combine(series, _choose_subseries(series, parts, spec, store, notes))
    with _showing_sheet(series, store):
        return choose_in(series, spec, store, notes)


@contextmanager
def _showing_sheet(series: Series, store: Store) -> Iterator[None]:
    """Write the sheet of all samples, and point to it if the choice fails."""
    path = store.sheet_path()
    try:
        if path and store.cache:
            write_table(path, series.sheet)
    except OSError:
        path = None  # a read-only download folder is no reason to stop
    try:
        yield
    except InputError as error:
        where = f"\nThe whole sample sheet is in {path}." if path else ""
        raise InputError(f"{error}{where}", remedy=error.remedy) from None


def _is_expression(sheet: pd.DataFrame) -> pd.Series:
    """An array measures expression if either channel does: the other may be a DNA reference."""
    assay = sheet.reindex(columns=["strategy", "molecule", "molecule ch2"], fill_value="")
    found = [
        not _OTHER_ASSAY.search(strategy)
        and not all(map(_OTHER_ASSAY.search, [first, second or first]))
        for strategy, first, second in assay.to_numpy()
    ]
    return pd.Series(found, sheet.index, bool)


def _note_dye_swaps(samples: pd.DataFrame, notes: list[str]) -> None:
    """A common reference that is in the first channel of some arrays and the second of others."""
    for column in ("source", "molecule"):
        if f"{column} ch2" in samples:
            first, second = samples[column], samples[f"{column} ch2"]
            for shared in sorted(set(first) & set(second) - {""}):
                if ((first == shared) ^ (second == shared)).all():
                    notes.append(
                        f"{shared!r} is in the first channel of {(first == shared).sum()} arrays "
                        f"and the second of {(second == shared).sum()}. Ratios are used as GEO has "
                        "them: check that the submitter reversed the ratios of dye swaps."
                    )
                    return


def choose_in(series: Series, spec: Spec, store: Store, notes: list[str]) -> Choice:
    """The samples of a series that the config means."""
    sheet = series.sheet
    expression = _is_expression(sheet)
    if expression.any() and not expression.all():
        notes.append(f"Left out samples of other assays: {listing(sheet.index[~expression], 4)}.")
        sheet = sheet.loc[expression]
    if spec.get("platform") and "platform" in sheet:
        on_platform = sheet["platform"] == spec["platform"].strip().upper()
        if not on_platform.any():
            known = listing(sheet["platform"].unique())
            raise InputError(
                f"No sample is on `platform: {spec['platform']}`. Choose from {known}.",
                remedy={"platform": sheet["platform"].iloc[0]},
            )
        sheet = sheet.loc[on_platform]
    orders = []
    for entry in as_list(spec.get("samples")):
        path = path_of(entry, store.files)
        own = read_sheet(path, spec, notes)
        own = align_sheet(own, path, list(sheet.index), spec["geo"], spec, notes)
        sheet = join_sheets([sheet, own])
        orders.append(own.index)
    searched = [c for c in sheet if c not in TECHNICAL and not c.startswith("description")]
    samples = choose_samples(sheet, spec, notes, searched)
    _note_dye_swaps(samples, notes)
    order = orders[0] if orders else samples.index
    return Choice(series, samples, list(order[order.isin(samples.index)]))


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
        part = fetch_series(name, spec, store)
        if named or not part.types or any("expression" in kind.lower() for kind in part.types):
            parts.append(part)
    if not parts:
        raise InputError(
            f"No sub-series of {parent.accession} seems to measure expression. To use one anyway, "
            f"set `subseries` to one of {listing(parent.subseries, 40)}.",
            remedy={"subseries": parent.subseries[0]},
        )
    return parts


def _choose_subseries(
    parent: Series, parts: list[Series], spec: Spec, store: Store, notes: list[str]
) -> list[Series]:
    fitting = []
    for part in parts:
        with suppress(InputError):
            choose_in(part, spec, store, [])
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
    notes.append(f"{parent.accession} is a super-series; used {used}. `subseries` chooses another.")
    return chosen
