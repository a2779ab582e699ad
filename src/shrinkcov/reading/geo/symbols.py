"""The gene symbols of an array's probes, from its platform's table."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from shrinkcov.errors import note
from shrinkcov.names import folded, tidy
from shrinkcov.reading.download.cache import Unavailable
from shrinkcov.reading.geo.samples import Choice
from shrinkcov.reading.geo.soft import PLATFORM, sections
from shrinkcov.reading.geo.store import Store

# The makers' headings, the surest first. IDENTIFIER is a curated DataSet's.
_HEADINGS = [
    r"(official |hgnc |mgi )?(gene.?)?symbols?",
    r"ilmn gene|gene assignment|identifier|mirna id",
    r".*symbol.*",
    r"gene.?(name)?|orf",
]
_SYMBOL = re.compile(r"(?=.*[^\W\d])\S{1,30}")
_NONE = ("", "---", "na", "n/a", "null", "none", "--control")


def platform_file(choice: Choice, store: Store, *, is_array: bool) -> Path | None:
    """The file with the table of the samples' one platform, if it can be had."""
    platforms = set(choice.samples.get("platform", []))
    if choice.series.accession.startswith("GDS"):
        return next(iter(choice.series.tables.values()), None)
    if len(platforms) != 1 or not re.fullmatch(r"GPL\d+", platform := platforms.pop()):
        return None
    if platform in choice.series.platform_tables:
        return choice.series.platform_tables[platform]
    forms = [("annot", ".annot.gz"), ("soft", "_family.soft.gz"), ("soft", ".soft.gz")]
    remotes = [store.remote(platform, folder, platform + ending) for folder, ending in forms]
    wanted = [remote for remote in remotes if store.holds(remote)]
    # A platform's family file holds all its samples, often gigabytes, and is never downloaded.
    if is_array and store.has_downloaded("series_matrix"):
        wanted.append(remotes[0])
    with suppress(Unavailable):
        return store.fetch(wanted[:1])[0] if wanted else None
    return None


def symbols_of(
    genes: Iterable[str], choice: Choice, store: Store, *, is_array: bool
) -> dict[str, str]:
    """The symbols of those `genes` that are probes. `is_array` says that GEO's own tables are."""
    genes, platform = list(genes), next(iter(choice.samples.get("platform", [])), "")
    path = platform_file(choice, store, is_array=is_array)
    symbols, heading = _probe_symbols(path, platform) if path else ({}, "")
    symbols = {gene: symbols[gene] for gene in genes if gene in symbols}
    # A submitter's numbers may be Entrez ids that merely look like the platform's row numbers.
    if not is_array and all(gene.isdecimal() for gene in symbols):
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
    fitting = [
        index
        for pattern in _HEADINGS
        for index, heading in enumerate(header)
        if index and re.fullmatch(pattern, folded(heading))
    ]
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
