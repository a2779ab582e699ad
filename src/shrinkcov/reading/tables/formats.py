"""Opening a matrix or a sample sheet, whatever its format."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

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
)
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.binary import Stored, read_h5ad, read_parquet, read_r_table
from shrinkcov.reading.tables.header import sheet_header, split_header
from shrinkcov.reading.tables.layouts.gct import is_gct, read_gct
from shrinkcov.reading.tables.layouts.recognise import recognised
from shrinkcov.reading.tables.number_table import NumberTable, frame_table, frame_text, parse_table
from shrinkcov.reading.tables.sample_files import KALLISTO_H5
from shrinkcov.reading.tables.symbol_column import chosen_symbols, symbol_map
from shrinkcov.reading.tables.text_cells import open_cells


@contextmanager
def reading(name: object) -> Iterator[None]:
    """Turn a reason why a file cannot be read into a message that names the file."""
    try:
        yield
    except (Unusable, zipfile.BadZipFile, OSError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name} cannot be read: {reason}.") from None


def read_numbers(path: Path, spec: Spec) -> tuple[NumberTable, pd.DataFrame | None]:
    """A matrix, and the sample sheet of an h5ad file, which has its samples in rows."""
    with reading(path):
        kind = _format(path)
        if kind == "hdf5":
            table = _stored_table(read_h5ad(path, spec.get("table")), path, spec)
            return table, table.sheet
        if kind == "r":
            table = _stored_table(read_r_table(path, spec.get("table"), "table"), path, spec)
        elif kind == "parquet":
            table = frame_table(read_parquet(path, spec.get("value_column")), str(path))
        else:
            with path.open("rb") as stream:
                table = stream_numbers(stream, str(path), spec)
    return recognised(table, spec), None


def _stored_table(stored: Stored, path: Path, spec: Spec) -> NumberTable:
    table = frame_table(stored.values, str(path))
    if stored.genes is not None:
        genes = _frame_sheet(stored.genes)
        cells = [list(column) for _, column in genes.items()]
        column = chosen_symbols(
            dict(enumerate(genes.columns[1:], start=1)), cells.__getitem__, spec, str(path)
        )
        table.symbols = {} if column is None else symbol_map(cells[0], cells[column])
    table.sheet = None if stored.samples is None else _frame_sheet(stored.samples)
    return table


def stream_numbers(
    stream: IO[bytes], name: str, spec: Spec, *, headless: bool = False
) -> NumberTable:
    """The matrix in a text or xlsx stream, which may be compressed."""
    with reading(name):
        options = {"worksheet": spec.get("table"), "encoding": spec.get("encoding")}
        grid = open_cells(read_limited(stream), name, numeric=True, **options)
        marked, grid = is_gct(grid)
        if marked:
            return read_gct(grid, spec)
        return parse_table(grid, spec, headless=headless)


def read_sheet(path: Path, spec: Spec) -> pd.DataFrame:
    """A sample sheet's text cells. Its ids are still one of the columns."""
    with reading(path):
        kind = _format(path)
        if kind == "hdf5":
            return _frame_sheet(cast(pd.DataFrame, read_h5ad(path, None).samples))
        if kind == "r":
            stored = read_r_table(path, spec.get("samples_table"), "samples_table")
            return _frame_sheet(stored.values if stored.samples is None else stored.samples)
        if kind == "parquet":
            return _frame_sheet(read_parquet(path))
        options = {"worksheet": spec.get("samples_table"), "encoding": spec.get("encoding")}
        with path.open("rb") as stream:
            grid = open_cells(read_limited(stream), str(path), numeric=False, **options)
        names, rows = split_header(grid, sheet_header(spec.get("group"), spec.get("match_by")))
        cells = [[tidy(cell) for cell in row] for _, row in rows if not row[0].startswith("# ")]
    sheet = pd.DataFrame(cells, columns=names, dtype=object)
    return sheet.loc[:, (sheet.columns != "") | (sheet != "").any().to_numpy()]


def _frame_sheet(frame: pd.DataFrame) -> pd.DataFrame:
    columns = [frame.index, *(column for _, column in frame.items())]
    rows = list(zip(*map(frame_text, columns), strict=True))
    return pd.DataFrame(rows, columns=["", *map(tidy, frame.columns)], dtype=object)


def _format(path: Path) -> str:
    with open_unpacked(path) as stream:
        kind = format_of(stream.read(512))
    if kind == "matrix market":
        raise Unusable(
            "it is a Matrix Market file, which names neither genes nor samples; save it with their "
            "names as h5ad or CSV, after summing single cells by sample"
        )
    if kind == "tar":
        raise Unusable("it is a tar archive; unpack it, and give its table or the whole folder")
    if kind != "hdf5":  # of which only the parts that are needed are read
        check_bytes(path.stat().st_size, MAX_UNPACKED_BYTES)
    elif path.name.endswith("abundance.h5"):
        raise InputError(f"{path} is in {KALLISTO_H5}")
    return kind
