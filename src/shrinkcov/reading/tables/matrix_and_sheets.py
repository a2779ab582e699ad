"""A matrix, or a folder of samples, and its sample sheets, as samples by genes."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from shrinkcov.errors import InputError, listing, note
from shrinkcov.names import folded, matches
from shrinkcov.reading.cleaning import is_summary, merge_duplicates
from shrinkcov.reading.labels import is_sample_heading, words
from shrinkcov.reading.selection import choose_samples
from shrinkcov.reading.spec import Spec, as_list
from shrinkcov.reading.tables.columns.headings import is_annotation
from shrinkcov.reading.tables.columns.roles import id_column, split_columns
from shrinkcov.reading.tables.formats import read_headless, read_numbers, read_sheet
from shrinkcov.reading.tables.matrix import Matrix
from shrinkcov.reading.tables.number_table import NumberTable, lacks_header
from shrinkcov.reading.tables.per_sample import sample_columns, side_by_side
from shrinkcov.reading.tables.sample_files import is_folder, sample_files
from shrinkcov.reading.tables.sheets import align_sheets, join_sheets, listed_names, samples_axis

Sheets = list[tuple[Path, pd.DataFrame]]
_SAMPLE_ID = re.compile(
    r"(?i)GSM\d|[SED]R[RSX]\d{4}|SAM[NED]|TCGA|GTEX|ACH-\d|"
    r"(sample|patient|pt|subject|donor|mouse|control|ctrl|ctl|wt|s)[ ._-]?\d+$|"
    r"(ko|case|healthy|normal|tumou?r|treated|trt|participant|animal|rat)[ ._-]?(rep)?\d+$"
)
_GENE_ID = re.compile(
    r"ENS[A-Z]*\d{6}|[NX][MR]_\d|FBgn\d|ILMN_\d|AT\dG\d{5}|.*_at$|(?i:gene|g)_?\d+$"
)
_SYMBOL = re.compile(r"[A-Z]{2}[A-Z0-9]{1,6}$")
_TRAIT = re.compile(r"group|condition|treatment|diagnosis|sex|gender|age|batch|genotype|bmi")


def read_matrix_and_sheets(spec: Spec) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, str]]:
    """The chosen samples by genes, their sheet and the symbols. Each table keeps its own order."""
    sheets = [(path, read_sheet(path, spec)) for path in as_list(spec.get("samples"))]
    if is_folder(spec):
        return _read_folder(spec, sheets)
    table = read_numbers(spec["matrix"], spec)
    if table.layout or (table.sheet is not None and not sheets):
        usual = table.layout.samples_in if table.layout else "columns"
        spec = {"samples_in": usual, **spec}
        if table.sheet is not None and not sheets and spec["samples_in"] == usual:
            sheets = [(spec["matrix"], table.sheet)]
    matrix, in_rows = _orient(table, sheets[0] if sheets else None, spec)
    group = None if sheets or in_rows or spec.get("groups") else spec.get("group")
    if group is not None and matches(str(group), table.columns):
        raise InputError(
            f"`group` names a column of {table.name}, whose rows were read as genes. If they are "
            "the samples, set `samples_in: rows`. Otherwise set `samples` to a sample sheet.",
            remedy={"samples_in": "rows"},
        )
    names = matrix.ids if in_rows else matrix.names
    aligned = align_sheets(sheets, names, table.name, spec)
    own = _own_sheet(matrix, in_rows)
    if not sheets and in_rows and (tallies := list(filter(is_summary, own.index))):
        note(f"Dropped summary rows that are not samples: {listing(tallies)}.")
        own = own.drop(tallies)
    samples, sheet = _choose(aligned, own, spec)
    if in_rows:
        rows = [row for row, name in enumerate(names) if name in samples.index]
        values = matrix.frame(rows, matrix.measured)
    else:
        columns = [index for index in matrix.measured if table.columns[index] in samples.index]
        listed = [i for i in matrix.measured if sheets and table.columns[i] in aligned[0].index]
        values = matrix.frame(None, columns, listed).T
        if not sheets:
            matrix.require_samples(columns)
    _point_out(values, table, spec)
    values = merge_duplicates(values, "sample", spec, table.name)
    symbols = table.symbols if in_rows else matrix.symbols()
    return values.loc[samples.index].set_axis(list(samples)), sheet, symbols


def _choose(
    aligned: list[pd.DataFrame], own: pd.DataFrame, spec: Spec
) -> tuple[pd.Series, pd.DataFrame]:
    """The chosen samples' ids by their names in the matrix, and their sheet by id."""
    sheet = join_sheets([*aligned, own])
    chosen = choose_samples(sheet.loc[own.index[own.index.isin(sheet.index)]], spec)
    in_order = chosen.loc[sheet.index[sheet.index.isin(chosen.index)]]
    return chosen["sample"], in_order.set_index("sample").rename_axis(None)


def _read_folder(spec: Spec, sheets: Sheets) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, str]]:
    """Only the files of the chosen samples are opened."""
    paths, folder = sample_files(spec), str(spec["matrix"])
    names = list(paths)
    own = pd.DataFrame({"sample": names}, names, dtype=object)
    samples, sheet = _choose(align_sheets(sheets, names, folder, spec), own, spec)
    symbols: dict[str, str] = {}
    tables = ((sample, read_headless(paths[str(name)], spec)) for name, sample in samples.items())
    parts = sample_columns(tables, spec, symbols)
    return side_by_side(parts, len(samples), folder, spec), sheet, symbols


def _orient(
    table: NumberTable, sheet: tuple[Path, pd.DataFrame] | None, spec: Spec
) -> tuple[Matrix, bool]:
    """The matrix, and whether it has its samples in rows."""
    axis, listed = spec.get("samples_in"), set()
    if sheet is not None and axis != "rows":
        listed = listed_names(sheet[1], table.columns, spec, str(sheet[0]))
    ids = id_column(table, spec, listed)
    if sheet is not None and not listed and "ids" not in spec:
        ids = _shared_id_column(table, ids, sheet[1])
    if axis is None and sheet is not None:
        headings = [name for index, name in enumerate(table.columns) if index != ids]
        rows = [] if ids is None else table.labels(ids)
        axis = samples_axis(sheet[1], headings, rows, spec, table.name)
    may_be_transposed = axis is None and _looks_transposed(table, ids)
    # Genes need not be alike, so columns that may be genes are not compared.
    options = {"genes_in_rows": axis != "rows", "by_values": not may_be_transposed}
    matrix = split_columns(table, ids, spec, listed=listed, **options)
    if not listed and "columns" not in spec and not table.layout:
        _require_header(matrix, ids)
    if sheet is not None and not listed:
        matrix.require_one_quantity(matrix.measured)
    if may_be_transposed:
        note(
            f"{table.name} was read as {len(matrix.ids):,} genes in rows and "
            f"{len(matrix.measured):,} samples in columns. If its rows are the samples, set "
            "`samples_in: rows`."
        )
    return matrix, axis == "rows"


def _shared_id_column(table: NumberTable, ids: int | None, sheet: pd.DataFrame) -> int | None:
    """Instead of mere row numbers, a column that the sample sheet has too, if there is one."""
    if ids is not None and not table.numbers_rows(ids):
        return ids
    theirs = {folded(name): set(cells) for name, cells in sheet.items() if name}
    for index, name in enumerate(table.columns):
        if index != ids and folded(name) in theirs:
            labels = set(table.labels(index))
            if len(labels) == len(table.lines) < 2 * len(labels & theirs[folded(name)]):
                return index
    return ids


def _require_header(matrix: Matrix, ids: int | None) -> None:
    table = matrix.table
    described = [table.columns[index] for index in (ids or 0, *matrix.described)]
    if lacks_header(described[0], matrix.names) and not any(map(is_annotation, described)):
        raise InputError(
            f"{table.name} seems to have no header: its first line is {listing(table.columns, 4)}. "
            "Add a line of names, or list them under `columns`. If those numbers are the names, "
            "call the column of ids `id`. If it is one sample's file, give the folder of all."
        )


def _point_out(values: pd.DataFrame, table: NumberTable, spec: Spec) -> None:
    """Warn of values that are probably not what the user takes them for."""
    if shape := _shape_of_correlations(values):
        note(
            f"{table.name} {shape}, like a correlation or covariance matrix, but "
            "its columns are taken as samples. Give the measurements that it was computed from."
        )
    if traits := _whole_among_fractions(values):
        note(
            f"Unlike the other genes of {table.name}, {listing(traits)} has only whole numbers. "
            "Move whatever describes the samples to the sample sheet, or it is analysed as a gene."
        )
    is_intensity = table.layout and table.layout.tool and spec.get("values") != "counts"
    if is_intensity and "zeros" not in spec and (share := (values.to_numpy() == 0).mean()):
        note(
            f"{share:.0%} of the values in {table.name} are 0, which in proteomics means not "
            "measured. They are used as values unless you set `zeros: missing`."
        )


def _own_sheet(matrix: Matrix, in_rows: bool) -> pd.DataFrame:
    """What the matrix itself says about its samples."""
    table = matrix.table
    if table.layout and table.layout.tool and len(table.layout.quantities) > 1:
        note(
            f"{table.name} is {table.layout.tool}'s: took the columns like {matrix.names[0]!r}. "
            f"`value_column` chooses among {listing(table.layout.quantities, 12)}."
        )
    if matrix.described:
        names = listing((table.columns[index] for index in matrix.described), 30)
        reasons = f" ({matrix.describe(matrix.reasons)})" if matrix.reasons else ""
        role = "genes" if in_rows else "samples"
        note(f"Not {role}, in {table.name}: the columns {names}{reasons}.")
    ids = matrix.ids if in_rows else matrix.names
    described = matrix.described if in_rows else []
    rows = list(zip(ids, *map(table.labels, described), strict=True))
    headings = ["sample", *(table.columns[index] for index in described)]
    sheet = pd.DataFrame(rows, ids, headings, dtype=object)
    return sheet.loc[~sheet.index.duplicated()]


def _looks_transposed(table: NumberTable, ids: int | None) -> bool:
    """Whether the ids, the headings or the shape suggest that the rows are samples."""
    headings = [name for index, name in enumerate(table.columns) if index != ids]
    rows = [] if ids is None else table.labels(ids)[:200]
    n_rows, n_columns = table.numbers.shape
    if _mostly(_GENE_ID, rows) or _mostly(_SAMPLE_ID, headings[:200]):
        return False
    if _mostly(_SAMPLE_ID, rows) or _mostly(_GENE_ID, headings[:200]):
        return True
    # The corner of a long table of genes is often called `Sample` too, for what stands beside it.
    is_said = ids is not None and is_sample_heading(table.columns[ids])
    has_traits = any(_TRAIT.fullmatch(words(name)) for name in headings)
    # Samples are numbered in a few series, whereas each gene has a name of its own.
    is_panel = _in_series(rows) and len(headings) >= 6 and not _in_series(headings[:200])
    is_panel = is_panel and (n_columns > n_rows or _mostly(_SYMBOL, headings[:200]))
    return (n_rows < 1000 and (is_said or has_traits or is_panel)) or n_columns > max(n_rows, 100)


def _in_series(names: list[str]) -> bool:
    return 0 < len({re.sub(r"(?<!\d)\d{1,3}$", "", name) for name in names}) <= len(names) / 2


def _shape_of_correlations(values: pd.DataFrame) -> str | None:
    """How a table resembles one of correlations or distances, or half of one, if it does."""
    if not values.shape[0] == values.shape[1] >= 3:
        return None
    corner = values.to_numpy()[:200, :200]
    if (np.isclose(corner, corner.T, rtol=1e-3) | np.isnan(corner + corner.T)).all():
        return "is square and symmetric"
    if set(values.index) == set(values.columns) and not all(map(str.isdecimal, values.index)):
        return "has the same names for rows and columns"
    return None


def _whole_among_fractions(values: pd.DataFrame) -> list[str]:
    """The few genes that vary in whole numbers, as a batch or an age does, if the rest do not."""
    data = values.to_numpy()
    if len(data) < 6:
        return []
    maybe = np.flatnonzero(~(data[:6] % 1 > 0).any(axis=0) & (np.abs(data[:6]) > 0).any(axis=0))
    if len(maybe) > min(20, data.shape[1] / 10):
        return []
    found = pd.DataFrame(data[:, maybe], columns=values.columns[maybe])
    is_trait = ~(found % 1 > 0).any() & (found.nunique() > 1) & (found.count() >= 6)
    return [gene for gene in found.columns[is_trait.to_numpy()] if not is_summary(gene)]


def _mostly(pattern: re.Pattern[str], names: list[str]) -> bool:
    return sum(bool(pattern.match(name)) for name in names) > len(names) / 2
