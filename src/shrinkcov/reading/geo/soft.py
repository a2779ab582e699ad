"""GEO's own formats: family SOFT files, series matrices and DataSet SOFT files."""

import csv
import logging
import re
import tempfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from shrinkcov.names import folded, tidy
from shrinkcov.reading.geo.file_names import is_file
from shrinkcov.reading.integrity import Unusable, format_of, open_unpacked
from shrinkcov.reading.tables.decoding import decode_bytes
from shrinkcov.reading.tables.formats import reading
from shrinkcov.reading.tables.text_cells import text_lines

Metadata = dict[str, list[str]]

# The sheet's columns that are not characteristics, and the attributes that they come from.
TECHNICAL = {
    "organism": "organism_ch1",
    "molecule": "molecule_ch1",
    "molecule ch2": "molecule_ch2",
    "strategy": "library_strategy",
    "platform": "platform_id",
    "series": "series_id",
}
PLATFORM = "platform "  # before its id, as the owner of a table
_TABLE_EDGE = re.compile(r"(?i)!(\w+)_table_(begin|end)")
_BLOCK_BYTES = 50_000_000  # a family file can hold gigabytes


@dataclass(frozen=True)
class Series:
    """What GEO says about a series.

    `sheet` is indexed by GSM id. `files` are the addresses of the series' supplementary files, and
    `sample_files` those of each sample. `tables` says in which local file a sample has values,
    and `platform_tables` in which a platform describes its probes.
    """

    accession: str
    title: str
    sheet: pd.DataFrame
    types: list[str] = field(default_factory=list)
    subseries: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    sample_files: dict[str, list[str]] = field(default_factory=dict)
    tables: dict[str, Path] = field(default_factory=dict)
    platform_tables: dict[str, Path] = field(default_factory=dict)


def read_series(path: Path) -> Series:
    """Read the metadata in any of the three formats."""
    with reading(path):
        lines, filled = _metadata_lines(path)
        if any(line.startswith("!Sample_geo_accession\t") for line in lines):
            about, samples = _parse_series_matrix(lines)
        elif any(line.startswith("^DATASET") for line in lines):
            about, samples = _parse_dataset(lines)
        else:
            about, samples = _parse_family(lines)
        relations = " ".join(about.get("relation", []))
        subseries = re.findall(r"(?i)SuperSeries of:\s*(GSE\d+)", relations)
        if not samples and not subseries:
            raise Unusable(
                "it describes no samples, so it is not a whole SOFT file or series matrix; "
                "delete it and download it again"
            )
    rows = [{"sample": name, **_sheet_row(sample)} for name, sample in samples.items()]
    return Series(
        accession=" ".join(about.get("geo_accession", [])),
        title=" ".join(about.get("title", [])),
        sheet=stack_sheets([pd.DataFrame(rows, index=list(samples), dtype=object)]),
        types=about.get("type", []),
        subseries=subseries,
        files=_addresses(about),
        sample_files={name: _addresses(sample) for name, sample in samples.items()},
        tables={name: path for name in samples if {name, ""} & filled},
        platform_tables={name.removeprefix(PLATFORM): path for name in filled if PLATFORM in name},
    )


def stack_sheets(sheets: list[pd.DataFrame]) -> pd.DataFrame:
    """One sheet, empty where a sample lacks a column."""
    sheet = pd.concat(sheets).astype(object)
    return sheet.where(sheet.notna(), "").loc[~sheet.index.duplicated()]


def _geoparse(lines: list[str]) -> Any:
    import GEOparse

    logging.getLogger("GEOparse").setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "metadata.soft"
        copy.write_text("\n".join(lines), encoding="utf-8")
        try:
            return GEOparse.GEOparse.parse_GSE(str(copy), open_kwargs={"encoding": "utf-8"})
        except Exception as error:  # GEOparse raises bare Exception, and asserts
            raise Unusable(f"GEOparse cannot read it as a family SOFT file ({error!r})") from None


def _parse_family(lines: list[str]) -> tuple[Metadata, dict[str, Metadata]]:
    wanted = re.compile(r"(?i)[!^](?!platform)")
    family = _geoparse(list(filter(wanted.match, lines)))
    absent = set(family.metadata.get("sample_id", [])) - set(family.gsms)
    if absent and "SuperSeries of" not in " ".join(family.metadata.get("relation", [])):
        raise Unusable(
            f"it lists {len(absent)} samples that it does not describe, so it is cut short or is "
            "not the family file; delete it and download it again"
        )
    about = {"geo_accession": [family.name or ""], **family.metadata}
    return about, {name: sample.metadata for name, sample in family.gsms.items()}


def _parse_series_matrix(lines: list[str]) -> tuple[Metadata, dict[str, Metadata]]:
    rows = [next(csv.reader([line], delimiter="\t")) for line in lines if line.startswith("!")]
    names = next(row[1:] for row in rows if row[0] == "!Sample_geo_accession")
    about: Metadata = {}
    samples: dict[str, Metadata] = {name: {} for name in names if name}  # a spreadsheet pads rows
    for label, *cells in rows:
        entity, _, key = label.partition("_")
        for target, cell in zip(
            samples.values() if entity == "!Sample" else [about], cells, strict=False
        ):
            target.setdefault(key, []).append(cell)
    for sample in samples.values():
        sample["series_id"] = about.get("geo_accession", [])
    return about, samples


def _parse_dataset(lines: list[str]) -> tuple[Metadata, dict[str, Metadata]]:
    """A curated DataSet describes its samples in column notes, and groups them in subsets."""
    text = "\n".join(lines)
    samples: dict[str, Metadata] = {
        name: {"title": [title], "source_name_ch1": [source], "characteristics_ch1": []}
        for name, title, source in re.findall(
            r"(?m)^#(GSM\d+) = (?:Value for \1: )?(.*?)(?:; src: (.*))?$", text
        )
    }
    for block in text.split("^SUBSET")[1:]:
        subset = dict(re.findall(r"(?m)^!subset_(\w+) = (.*)$", block))
        for name in samples.keys() & subset.get("sample_id", "").split(","):
            samples[name]["characteristics_ch1"].append(
                f"{subset['type']}: {subset['description']}"
            )
    return {"geo_accession": re.findall(r"\^DATASET = (\w+)", text)[:1]}, samples


def _addresses(metadata: Metadata) -> list[str]:
    listed = (values for key, values in metadata.items() if key.startswith("supplementary_file"))
    return [address for values in listed for address in values if is_file(address)]


def _sheet_row(sample: Metadata) -> dict[str, str]:
    """Characteristics go by their key, since samples may lack some or order them differently."""
    cells = {"title": sample.get("title", []), "source": sample.get("source_name_ch1", [])}
    if "source_name_ch2" in sample:
        cells["source ch2"] = sample["source_name_ch2"]
    for channel, suffix in [("characteristics_ch1", ""), ("characteristics_ch2", " ch2")]:
        for entry in filter(str.strip, sample.get(channel, [])):
            key, colon, value = entry.partition(":")
            key = (folded(key) if colon else "") or "characteristics"
            if key in ("sample", "title", "source", *TECHNICAL) or key.startswith("description"):
                key = f"characteristic {key}"
            cells.setdefault(key + suffix, []).append(value if colon else entry)
    for number, line in enumerate(filter(str.strip, sample.get("description", [])), start=1):
        cells["description" if number == 1 else f"description {number}"] = [line]
    cells |= {column: sample[key] for column, key in TECHNICAL.items() if key in sample}
    return {column: "; ".join(map(tidy, values)) for column, values in cells.items()}


def read_tables(path: Path) -> Iterator[tuple[str, bytes]]:
    """Each table of values, with its sample's id, or with "" if it is one table for all.

    GEOparse's own tables would turn the gene `NA` into a missing value and `007` into 7.
    """
    rows: list[str] = []
    with reading(path):
        for owner, line in _walk(path):
            if owner is None or owner.startswith(PLATFORM):
                continue
            if line:
                rows.append(line)
            else:
                yield owner, "".join(rows).encode()
                rows = []


def table_rows(path: Path, owners: Collection[str]) -> Iterator[list[str]]:
    """The cells of the first table that belongs to one of `owners`."""
    with reading(path):
        for owner, line in _walk(path):
            if owner in owners and not line:
                return
            if owner in owners:
                yield line.rstrip("\n").split("\t")


def _walk(path: Path) -> Iterator[tuple[str | None, str]]:
    """Lines with the owner of their table (None outside tables). An empty line ends a table."""
    entity, table = "", None
    for written in _lines(path):
        line = written.replace('"', "", 2) if written.startswith('"!') else written
        edge = _TABLE_EDGE.match(line) if line.startswith("!") else None
        if edge and edge[2].lower() == "begin":
            table = edge[1].lower()
        elif table in ("sample", "series_matrix", "dataset"):
            yield (entity if table == "sample" else ""), ("" if edge else line)
        elif table == "platform":
            yield PLATFORM + entity, ("" if edge else line)
        elif table is None:
            if line.startswith("^"):
                entity = line.partition("=")[2].strip()
            yield None, line.rstrip("\n")
        if edge and edge[2].lower() == "end":
            table = None
    if table is not None:
        raise Unusable("it is cut short inside a table; delete it and download it again")


def _lines(path: Path) -> Iterator[str]:
    with open_unpacked(path) as stream:
        while block := stream.read(_BLOCK_BYTES) + stream.readline():
            if format_of(block) == "web page":
                raise Unusable("it is a web page, not the file; download the file itself")
            yield from text_lines(decode_bytes(block, str(path)))


def _metadata_lines(path: Path) -> tuple[list[str], set[str]]:
    """The lines outside tables, and the owners of tables that have more than a header."""
    lines: list[str] = []
    started: set[str] = set()
    filled: set[str] = set()
    for owner, line in _walk(path):
        if owner is None:
            # GEOparse passes over the lower-case `^sample` of old files.
            lines.append(re.sub(r"^\^\w+", lambda name: name[0].upper(), line))
        elif owner not in filled and line.strip():
            (filled if owner in started else started).add(owner)
    return lines, filled
