"""Parting the tables from the metadata in GEO's own formats, line by line."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

from shrinkcov.reading.integrity import Unusable, format_of, open_unpacked
from shrinkcov.reading.tables.decoding import decode_bytes
from shrinkcov.reading.tables.formats import reading
from shrinkcov.reading.tables.text_cells import text_lines

PLATFORM = "platform "  # before its id, as the owner of a table
_TABLE_EDGE = re.compile(r"(?i)!(\w+)_table_(begin|end)")
_BLOCK_BYTES = 50_000_000  # a family file can hold gigabytes


def read_tables(path: Path) -> Iterator[tuple[str, bytes]]:
    """Each table of values, with its sample's id, or with "" if it is one table for all.

    GEOparse's own tables would turn the gene `NA` into a missing value and `007` into 7.
    """
    rows: list[str] = []
    with reading(path):
        for owner, line in _walk(path, []):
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
        for owner, line in _walk(path, []):
            if owner in owners and not line:
                return
            if owner in owners:
                yield line.rstrip("\n").split("\t")


def _walk(path: Path, notes: list[str] | None) -> Iterator[tuple[str | None, str]]:
    """Lines with the owner of their table (None outside tables). An empty line ends a table."""
    entity, table = "", None
    for written in _lines(path, notes):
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


def _lines(path: Path, notes: list[str] | None) -> Iterator[str]:
    with open_unpacked(path) as stream:
        while block := stream.read(_BLOCK_BYTES) + stream.readline():
            if format_of(block) == "web page":
                raise Unusable("it is a web page, not the file; download the file itself")
            yield from text_lines(decode_bytes(block, str(path), notes))


def metadata_lines(path: Path) -> tuple[list[str], set[str]]:
    """The lines outside tables, and the owners of tables that have more than a header."""
    lines: list[str] = []
    started: set[str] = set()
    filled: set[str] = set()
    for owner, line in _walk(path, None):
        if owner is None:
            # GEOparse passes over the lower-case `^sample` of old files.
            lines.append(re.sub(r"^\^\w+", lambda name: name[0].upper(), line))
        elif owner not in filled and line.strip():
            (filled if owner in started else started).add(owner)
    return lines, filled
