"""Opening a matrix or a sample sheet, whatever its format: text, Excel, R, h5ad or Parquet."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.names import find_name, matches, tidy
from shrinkcov.reading import integrity
from shrinkcov.reading.integrity import Unusable, open_unpacked, read_limited, reading
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables import proteomics
from shrinkcov.reading.tables.header import sheet_header, split_header, take_head
from shrinkcov.reading.tables.long import from_long
from shrinkcov.reading.tables.number_table import Layout, NumberTable, parse_table
from shrinkcov.reading.tables.per_sample import refuse_one_sample
from shrinkcov.reading.tables.sample_files import KALLISTO_H5
from shrinkcov.reading.tables.symbol_column import own_symbols
from shrinkcov.reading.tables.text_cells import TextCells, cell_text, check_size, open_cells

_NO_VALUE = "-666"  # the Connectivity Map's mark in a GCT file's metadata


class Stored(NamedTuple):
    """A table, and what its file says about the genes and the samples."""

    values: pd.DataFrame
    genes: pd.DataFrame | None = None
    samples: pd.DataFrame | None = None
    samples_in: str = "columns"


def read_numbers(path: Path, spec: Spec) -> NumberTable:
    """A matrix, with what its format or the tool that wrote it says about its layout."""
    with reading(path), path.open("rb") as stream:
        stored, name = _read_binary(path, spec, "table"), str(path)
        table = _stored_table(stored, name, spec) if stored else stream_numbers(stream, name, spec)
    if table.layout or spec.get("samples_in") == "rows" or spec.get("ids") is False:
        return table
    for read_long in (proteomics.diann_report, proteomics.olink, from_long):
        if wide := read_long(table, spec):
            return wide
    refuse_one_sample(table)
    table.layout = proteomics.protein_layout(table)
    return table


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
        if head and head[0][1][0].strip() == "#1.3":
            return _read_gct(grid, spec)
        return parse_table(grid, spec, headless=headless)


def _read_gct(grid: TextCells, spec: Spec) -> NumberTable:
    """The Broad Institute's GCT 1.3, whose rows of metadata above the values become the sheet."""
    rows = (row for row in grid.rows if any(map(str.strip, row[1])))
    try:
        _, (_, sizes), header = islice(rows, 3)
        n_genes, n_samples, n_gene_fields, n_sample_fields = map(int, filter(str.strip, sizes))
        metadata = [list(map(tidy, cells)) for _, cells in islice(rows, n_sample_fields)]
    except ValueError:
        raise InputError(
            f"{grid.name} starts as GCT 1.3, but its second line does not give the numbers of "
            "genes, samples, gene fields and sample fields. Export it again."
        ) from None
    body = replace(grid, rows=chain([header], rows))
    table = parse_table(body, spec, header=lambda rows, width: 0)
    first, width = 1 + n_gene_fields, len(table.columns)
    if (len(table.lines), width - first) != (n_genes, n_samples):
        raise InputError(
            f"{grid.name} announces {n_genes:,} genes and {n_samples:,} samples, but has "
            f"{len(table.lines):,} and {width - first:,}. If it is whole, correct its second line."
        )
    table.layout = Layout(quantities={"": list(range(first, width))})
    if metadata:
        fields = [["", *table.columns[first:]]]
        fields += [[cells[0], *(cells + [""] * width)[first:width]] for cells in metadata]
        headings, *samples = zip(*fields, strict=True)
        table.sheet = pd.DataFrame(samples, columns=headings, dtype=object).replace(_NO_VALUE, "")
    return table


def read_sheet(path: Path, spec: Spec) -> pd.DataFrame:
    """A sample sheet's text cells. Its ids are still one of the columns."""
    with reading(path), path.open("rb") as stream:
        if stored := _read_binary(path, spec, "samples_table"):
            return _frame_sheet(stored.values if stored.samples is None else stored.samples)
        grid = open_cells(read_limited(stream), str(path), spec, numeric=False)
        named = spec.get("group"), spec.get("match_by")
        names, rows = split_header(grid, partial(sheet_header, named))
        cells = [[tidy(cell) for cell in row] for _, row in rows if not row[0].startswith("# ")]
    sheet = pd.DataFrame(cells, columns=names, dtype=object)
    return sheet.loc[:, (sheet.columns != "") | (sheet != "").any().to_numpy()]


def _stored_table(stored: Stored, name: str, spec: Spec) -> NumberTable:
    """The table of a typed frame, with its index as the first column."""
    frame = stored.values
    if frame.empty:
        raise InputError(f"{name} holds an empty table. Save the whole table again.")
    numeric = np.array([pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes], dtype=bool)
    numbers = np.full((len(frame), frame.shape[1] + 1), np.nan)
    numbers[:, 1:][:, numeric] = frame.loc[:, numeric].to_numpy(dtype=float, na_value=np.nan)
    numbers[np.isnan(numbers)] = np.nan  # R's NA is a signalling NaN, which misleads np.nanmax
    texts = {0: frame.index} | {i + 1: frame.iloc[:, i] for i in np.flatnonzero(~numeric).tolist()}
    written = {column: "\0".join(_frame_text(cells)) for column, cells in texts.items()}
    columns, lines = ["", *map(tidy, frame.columns)], list(range(1, len(frame) + 1))
    table = NumberTable(name, columns, lines, numbers, written)
    for column in written:
        table.parse(column, ".")
    for row, column in np.argwhere(np.isinf(numbers)).tolist():
        table.faults.setdefault(column, (1, row, str(numbers[row, column])))
    if stored.genes is not None:
        genes = _frame_sheet(stored.genes)
        cells = [list(column) for _, column in genes.items()]
        headings = dict(enumerate(genes.columns[1:], start=1))
        table.symbols = own_symbols(cells[0], headings, cells.__getitem__, spec, name)
    table.sheet = None if stored.samples is None else _frame_sheet(stored.samples)
    table.layout = Layout(samples_in="rows") if stored.samples_in == "rows" else None
    return table


def _frame_text(column: pd.Series | pd.Index) -> list[str]:
    """Typed cells as text, empty where they are missing."""
    return ["" if pd.isna(value) else tidy(cell_text(value)) for value in column.tolist()]


def _frame_sheet(frame: pd.DataFrame) -> pd.DataFrame:
    columns = [frame.index, *(column for _, column in frame.items())]
    rows = list(zip(*map(_frame_text, columns), strict=True))
    return pd.DataFrame(rows, columns=["", *map(tidy, frame.columns)], dtype=object)


def _read_binary(path: Path, spec: Spec, key: str) -> Stored | None:
    """The table of an R, h5ad or Parquet file, among whose tables the config's `key` chooses."""
    with open_unpacked(path) as stream:
        kind = integrity.format_of(stream.read(512))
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
        return _read_h5ad(path, spec.get(key))
    integrity.check_bytes(path.stat().st_size, integrity.MAX_UNPACKED_BYTES)
    if kind == "r":
        return read_r_table(path, spec.get(key), key)
    return _read_parquet(path, spec.get("value_column")) if kind == "parquet" else None


def read_r_table(path: Path, wanted: str | int | None, key: str) -> Stored:
    """A matrix or data frame in an R file. `wanted` is its path, such as `golub/x`."""
    import rdata

    try:
        with warnings.catch_warnings(action="ignore"):  # about classes that it reads as lists
            parsed = rdata.parser.parse_data(path.read_bytes())
            root = rdata.conversion.convert(parsed)
            tables = dict(_r_tables(root, ()))
    except Exception as error:  # rdata has no error class of its own
        raise Unusable(f"it is not an R file that can be read ({error}); save it as CSV") from None
    if wanted is None and len(tables) != 1:
        raise InputError(
            f"{path} holds the tables {listing(tables)}. Choose one with `{key}`.",
            remedy={key: next(iter(tables))} if tables else None,
        )
    name = next(iter(tables)) if wanted is None else find_name(wanted, tables, key, str(path))
    check_size(str(path), *tables[name].shape)
    values = _r_frame(tables[name])
    owner, is_assay, _ = f"/{name}".partition("/assays/")
    if not is_assay:
        return Stored(values)
    # A SummarizedExperiment has its row data in the ranges, if it has ranges.
    experiment = _slot(root, owner)
    genes = _s4_frame(_slot(experiment, "rowRanges/elementMetadata"), values.index)
    if genes is None:
        genes = _s4_frame(_slot(experiment, "elementMetadata"), values.index)
    return Stored(values, genes, _s4_frame(_slot(experiment, "colData"), values.columns))


def _slot(node: Any, path: str) -> Any:
    for name in filter(None, path.split("/")):
        node = node.get(name) if isinstance(node, Mapping) else getattr(node, name, None)
    return node


def _s4_frame(node: Any, index: pd.Index) -> pd.DataFrame | None:
    """The plain columns of one of Bioconductor's data frames."""
    columns = _slot(node, "listData")
    if not isinstance(columns, Mapping):
        return None
    plain = {str(k): v for k, v in columns.items() if getattr(v, "shape", ()) == index.shape}
    return pd.DataFrame(plain).set_axis(index) if plain else None


def _r_frame(table: Any) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        return table
    names = getattr(table, "coords", {})
    rows, columns = (
        np.asarray(names[axis]) if axis in names else np.arange(1, size + 1)
        for axis, size in zip(getattr(table, "dims", "rc"), table.shape, strict=True)
    )
    cells = getattr(table, "values", table)
    if np.ma.isMaskedArray(cells):
        cells = np.ma.filled(cells.astype(float), np.nan)
    return pd.DataFrame(cells, index=rows, columns=columns)


def _r_tables(node: Any, path: tuple[str, ...]) -> Iterator[tuple[str, Any]]:
    if isinstance(node, SimpleNamespace):
        node = vars(node)
    if getattr(node, "ndim", 0) == 2:
        yield "/".join(path), node
    elif isinstance(node, Mapping) and len(path) < 8:
        for name, child in node.items():
            yield from _r_tables(child, (*path, str(name)))


def _read_h5ad(path: Path, layer: str | int | None) -> Stored:
    """An AnnData file's values (`X`, `raw` or a layer), with samples in rows."""
    try:
        import h5py
        from anndata.io import read_elem
    except ImportError:
        raise Unusable("h5ad files need anndata: pip install anndata") from None
    try:
        with h5py.File(path) as file, warnings.catch_warnings(action="ignore"):
            places = {name: f"layers/{name}" for name in file.get("layers", [])}
            places |= {name: at for name, at in [("X", "X"), ("raw", "raw/X")] if at in file}
            place = places[find_name(layer or "X", places, "table", str(path))]
            stored = file[place]
            shape = getattr(stored, "shape", None) or stored.attrs["shape"]  # dense or sparse
            check_size(str(path), *map(int, shape))
            genes = read_elem(file["raw/var" if place == "raw/X" else "var"])
            values, obs = read_elem(stored), read_elem(file["obs"])
    except InputError:
        raise
    except Exception as error:  # h5py and anndata raise many kinds
        raise Unusable(f"it is not an h5ad file that can be read ({error})") from None
    dense = values.toarray() if hasattr(values, "toarray") else values
    return Stored(pd.DataFrame(dense, obs.index, genes.index, copy=False), genes, obs, "rows")


def _read_parquet(path: Path, value_column: object) -> Stored:
    """The file's columns, but for those that hold lists or records."""
    import pyarrow as pa
    from pyarrow import parquet

    try:
        with open_unpacked(path) as stream:
            file = parquet.ParquetFile(stream)
            names = [f.name for f in file.schema_arrow if not pa.types.is_nested(f.type)]
            if set(names) >= proteomics.REPORT_MARKS:  # all its columns would be too many
                needed = {*proteomics.REPORT_COLUMNS, *matches(value_column, names)}
                names = [name for name in names if name in needed]
            check_size(str(path), file.metadata.num_rows, len(names))
            table = file.read(names, use_threads=False, use_pandas_metadata=True)
            frame = table.to_pandas(use_threads=False)
    except pa.ArrowException as error:
        raise Unusable(f"it is cut short, or no Parquet file ({error})") from None
    return Stored(frame.reset_index() if frame.index.nlevels > 1 else frame)
