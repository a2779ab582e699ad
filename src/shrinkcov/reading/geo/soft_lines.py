"""Parting the tables from the metadata in GEO's own formats, line by line."""

import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import IO

from shrinkcov.reading.integrity import Unusable, is_web_page, open_unpacked, read_limited
from shrinkcov.reading.tables.decoding import decode_bytes
from shrinkcov.reading.tables.formats import reading

PLATFORM = "platform "  # before its id, as the owner of a table
_TABLE_EDGE = re.compile(rb"(?i)!(\w+)_table_(begin|end)")


def read_tables(path: Path) -> Iterator[tuple[str, bytes]]:
    """Each table of values, with its sample's id, or with "" if it is one table for all.

    GEOparse's own tables would turn the gene `NA` into a missing value and `007` into 7.
    """
    rows: list[bytes] = []
    with reading(path):
        for owner, line in _walk(path):
            if owner is None or owner.startswith(PLATFORM):
                continue
            if line:
                rows.append(line)
            else:
                yield owner, b"".join(rows)
                rows = []


def table_rows(path: Path, owners: Collection[str]) -> Iterator[list[str]]:
    """The cells of the first table that belongs to one of `owners`."""
    with reading(path):
        for owner, line in _walk(path):
            if owner in owners and not line:
                return
            if owner in owners:
                yield _decode(line).split("\t")


def _walk(path: Path) -> Iterator[tuple[str | None, bytes]]:
    """Lines with the owner of their table (None outside tables). An empty line ends a table."""
    entity, table = "", None
    with open_unpacked(path) as stream:
        for written in _lines(stream, path):
            line = written.replace(b'"', b"", 2) if written.startswith(b'"!') else written
            edge = _TABLE_EDGE.match(line) if line.startswith(b"!") else None
            if edge and edge[2].lower() == b"begin":
                table = edge[1].lower()
            elif table in (b"sample", b"series_matrix", b"dataset"):
                yield (entity if table == b"sample" else ""), (b"" if edge else line)
            elif table == b"platform":
                yield PLATFORM + entity, (b"" if edge else line)
            elif table is None:
                if line.startswith(b"^"):
                    entity = _decode(line).partition("=")[2].strip()
                yield None, line
            if edge and edge[2].lower() == b"end":
                table = None
    if table is not None:
        raise Unusable(
            "it ends inside a table, so it is cut short; delete it and download it again"
        )


def _lines(stream: IO[bytes], path: Path) -> Iterable[bytes]:
    """GEO's own files are streamed. One that an editor saved in another form is decoded whole."""
    start = stream.read(4096)
    stream.seek(0)
    if b"\0" not in start[:40] and (b"\n" in start or b"\r" not in start):
        return stream
    text = decode_bytes(read_limited(stream), str(path), [], remedy="save it as UTF-8")
    return text.encode().splitlines(keepends=True)


def _decode(line: bytes) -> str:
    try:
        return line.decode("utf-8-sig").rstrip("\r\n")
    except UnicodeDecodeError:
        return line.decode("latin-1").rstrip("\r\n")


def metadata_lines(path: Path) -> tuple[list[str], set[str]]:
    """The lines outside tables, and the owners of tables that have more than a header."""
    lines: list[str] = []
    started: set[str] = set()
    filled: set[str] = set()
    for owner, line in _walk(path):
        if owner is None:
            if not lines and is_web_page(line):
                raise Unusable("it is a web page, not the file; download the file itself")
            # GEOparse passes over the lower-case `^sample` of old files.
            lines.append(re.sub(r"^\^\w+", lambda name: name[0].upper(), _decode(line)))
        elif owner not in filled and line.strip():
            (filled if owner in started else started).add(owner)
    return lines, filled
