"""Tables inside R, AnnData and Parquet files."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.names import find_name, matches
from shrinkcov.reading.integrity import Unusable, open_unpacked
from shrinkcov.reading.tables.layouts.proteomics import REPORT_COLUMNS, REPORT_MARKS
from shrinkcov.reading.tables.text_cells import check_size


class Stored(NamedTuple):
    """A table, and what its file says about the genes and the samples."""

    values: pd.DataFrame
    genes: pd.DataFrame | None = None
    samples: pd.DataFrame | None = None
    samples_in: str = "columns"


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
    values = _frame(tables[name])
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


def _frame(table: Any) -> pd.DataFrame:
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


def read_h5ad(path: Path, layer: str | int | None) -> Stored:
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
            check_size(
                str(path), *map(int, getattr(stored, "shape", None) or stored.attrs["shape"])
            )
            genes = read_elem(file["raw/var" if place == "raw/X" else "var"])
            values, obs = read_elem(stored), read_elem(file["obs"])
    except InputError:
        raise
    except Exception as error:  # h5py and anndata raise many kinds
        raise Unusable(f"it is not an h5ad file that can be read ({error})") from None
    dense = values.toarray() if hasattr(values, "toarray") else values
    return Stored(pd.DataFrame(dense, obs.index, genes.index, copy=False), genes, obs, "rows")


def read_parquet(path: Path, value_column: object) -> Stored:
    """The file's columns, but for those that hold lists or records."""
    import pyarrow as pa
    from pyarrow import parquet

    try:
        with open_unpacked(path) as stream:
            file = parquet.ParquetFile(stream)
            names = [f.name for f in file.schema_arrow if not pa.types.is_nested(f.type)]
            if set(names) >= REPORT_MARKS:  # all its columns would pass the limit on cells
                needed = {*REPORT_COLUMNS, *matches(value_column, names)}
                names = [name for name in names if name in needed]
            check_size(str(path), file.metadata.num_rows, len(names))
            table = file.read(names, use_threads=False, use_pandas_metadata=True)
            frame = table.to_pandas(use_threads=False)
    except pa.ArrowException as error:
        raise Unusable(f"it is cut short, or no Parquet file ({error})") from None
    return Stored(frame.reset_index() if frame.index.nlevels > 1 else frame)
