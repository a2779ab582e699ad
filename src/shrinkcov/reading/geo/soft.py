"""GEO's own formats: family SOFT files, series matrices and DataSet SOFT files."""

import csv
import logging
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path

import pandas as pd

from shrinkcov.names import folded, tidy
from shrinkcov.reading.geo.files import is_file
from shrinkcov.reading.integrity import Unusable, decode_bytes, open_unpacked, reading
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
    lines, filled = list[str](), set[str]()
    for owner, section in sections(path):
        if owner is None:
            # GEOparse passes over the lower-case `^sample` of old files.
            lines += [re.sub(r"^\^\w+", lambda name: name[0].upper(), line) for line in section]
        elif len(list(islice(filter(str.strip, section), 2))) == 2:  # more than a header
            filled.add(owner)
    with reading(path):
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


def _parse_family(lines: list[str]) -> tuple[Metadata, dict[str, Metadata]]:
    import GEOparse

    logging.getLogger("GEOparse").setLevel(logging.CRITICAL)
    wanted = filter(re.compile(r"(?i)[!^](?!platform)").match, lines)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "metadata.soft"
        copy.write_text("\n".join(wanted), encoding="utf-8")
        try:
            family = GEOparse.GEOparse.parse_GSE(str(copy), open_kwargs={"encoding": "utf-8"})
        except Exception as error:  # GEOparse raises bare Exception, and asserts
            raise Unusable(f"GEOparse cannot read it as a family SOFT file ({error!r})") from None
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
        targets = samples.values() if entity == "!Sample" else [about]
        for target, cell in zip(targets, cells, strict=False):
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
            samples[name]["characteristics_ch1"].append("{type}: {description}".format(**subset))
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


def sections(path: Path) -> Iterator[tuple[str | None, Iterator[str]]]:
    """The lines of each table with its owner, and those between the tables with None.

    The owner is a sample, `PLATFORM` and its id, or "" for one table of all samples. GEOparse's own
    tables would turn the gene `NA` into a missing value and `007` into 7.
    """
    for owner, lines in groupby(_owned_lines(path), itemgetter(0)):
        yield owner, map(itemgetter(1), lines)


def _owned_lines(path: Path) -> Iterator[tuple[str | None, str]]:
    entity, owner = "", None
    with reading(path), open_unpacked(path) as stream:
        blocks = iter(lambda: stream.read(_BLOCK_BYTES) + stream.readline(), b"")
        for written in (line for b in blocks for line in text_lines(decode_bytes(b, str(path)))):
            line = written.replace('"', "", 2) if written.startswith('"!') else written
            if edge := _TABLE_EDGE.match(line):
                owners = {"sample": entity, "series_matrix": "", "dataset": ""}
                kind, begins = edge[1].lower(), edge[2].lower() == "begin"
                owner = owners.get(kind, f"{kind} {entity}") if begins else None
                continue
            if owner is None and line.startswith("^"):
                entity = line.partition("=")[2].strip()
            yield owner, line.rstrip("\n")
        if owner is not None:
            raise Unusable("it is cut short inside a table; delete it and download it again")
