"""Opening a matrix or a sample sheet, whatever its format."""

from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import IO

import pandas as pd

from shrinkcov.errors import InputError
from shrinkcov.names import tidy
from shrinkcov.reading.integrity import (
    MAX_UNPACKED_BYTES,
    Unusable,
    check_bytes,
    format_of,
    open_unpacked,
    read_limited,
    reading,
)
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.binary import Stored, read_h5ad, read_parquet, read_r_table
from shrinkcov.reading.tables.header import sheet_header, split_header, take_head
from shrinkcov.reading.tables.layouts import gct
from shrinkcov.reading.tables.layouts.recognise import recognised
from shrinkcov.reading.tables.number_table import (
    Layout,
    NumberTable,
    frame_table,
    frame_text,
    parse_table,
)
from shrinkcov.reading.tables.sample_files import KALLISTO_H5
from shrinkcov.reading.tables.symbol_column import chosen_symbols, symbol_map
from shrinkcov.reading.tables.text_cells import open_cells


def read_numbers(path: Path, spec: Spec) -> NumberTable:
    """A matrix, with what its format or the tool that wrote it says about its layout."""
    with reading(path), path.open("rb") as stream:
        if (stored := _read_binary(path, spec, "table")) is None:
            return recognised(stream_numbers(stream, str(path), spec), spec)
    table = frame_table(stored.values, str(path))
    if stored.genes is not None:
        genes = _frame_sheet(stored.genes)
        cells = [list(column) for _, column in genes.items()]
        headings = dict(enumerate(genes.columns[1:], start=1))
        if column := chosen_symbols(headings, cells.__getitem__, spec, str(path)):
            table.symbols = symbol_map(cells[0], cells[column])
    table.sheet = None if stored.samples is None else _frame_sheet(stored.samples)
    table.layout = Layout("", 0, samples_in="rows") if stored.samples_in == "rows" else None
    return recognised(table, spec)


def read_headless(path: Path, spec: Spec) -> NumberTable:
    """A table that may have no header, such as one sample's file."""
    with reading(path), path.open("rb") as stream:
        return stream_numbers(stream, str(path), spec, headless=True)


def stream_numbers(
    stream: IO[bytes], name: str, spec: Spec, *, headless: bool = False
) -> NumberTable:
    """The matrix in a text or xlsx stream, which may be compressed."""
    with reading(name):
        grid = open_cells(read_limited(stream), name, spec, numeric=True)
        head = take_head(grid.rows)
        grid = replace(grid, rows=chain(head, grid.rows))
        if head and head[0][1][0].strip() == gct.MARK:
            return gct.read_gct(grid, spec)
        return parse_table(grid, spec, headless=headless)


def read_sheet(path: Path, spec: Spec) -> pd.DataFrame:
    """A sample sheet's text cells. Its ids are still one of the columns."""
    with reading(path), path.open("rb") as stream:
        if stored := _read_binary(path, spec, "samples_table"):
            return _frame_sheet(stored.values if stored.samples is None else stored.samples)
        grid = open_cells(read_limited(stream), str(path), spec, numeric=False)
        names, rows = split_header(grid, sheet_header(spec.get("group"), spec.get("match_by")))
        cells = [[tidy(cell) for cell in row] for _, row in rows if not row[0].startswith("# ")]
    sheet = pd.DataFrame(cells, columns=names, dtype=object)
    return sheet.loc[:, (sheet.columns != "") | (sheet != "").any().to_numpy()]


def _frame_sheet(frame: pd.DataFrame) -> pd.DataFrame:
    columns = [frame.index, *(column for _, column in frame.items())]
    rows = list(zip(*map(frame_text, columns), strict=True))
    return pd.DataFrame(rows, columns=["", *map(tidy, frame.columns)], dtype=object)


def _read_binary(path: Path, spec: Spec, key: str) -> Stored | None:
    """The table of an R, h5ad or Parquet file, among whose tables the config's `key` chooses."""
    with open_unpacked(path) as stream:
        kind = format_of(stream.read(512))
    if kind == "matrix market":
        raise Unusable(
            "it is a Matrix Market file, which names neither genes nor samples; save it with their "
            "names as h5ad or CSV, after summing single cells by sample"
        )
    if kind == "tar":
        raise Unusable("it is a tar archive; unpack it, and give its table or the whole folder")
    if kind == "hdf5" and path.name.endswith("abundance.h5"):
        raise InputError(f"{path} is in {KALLISTO_H5}")
    if kind == "hdf5":  # of any size, since only the parts that are needed are read
        return read_h5ad(path, spec.get(key))
    check_bytes(path.stat().st_size, MAX_UNPACKED_BYTES)
    if kind == "r":
        return read_r_table(path, spec.get(key), key)
    return read_parquet(path, spec.get("value_column")) if kind == "parquet" else None
