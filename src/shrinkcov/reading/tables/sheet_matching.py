"""Pairing the samples of a matrix with the rows of a sample sheet."""

from pathlib import Path

import pandas as pd

from shrinkcov.errors import InputError, listing
from shrinkcov.reading.labels import is_id_heading, is_row_number_heading
from shrinkcov.reading.spec import Spec
from shrinkcov.reading.tables.layouts.sheets import merge_lanes
from shrinkcov.reading.tables.sample_ids import id_position, pair


def align_sheets(
    sheets: list[tuple[Path, pd.DataFrame]],
    names: list[str],
    source: str,
    spec: Spec,
    notes: list[str],
) -> list[pd.DataFrame]:
    """Each sheet aligned. A later one may describe patients that the first assigns samples to."""
    aligned: list[pd.DataFrame] = []
    for path, sheet in sheets:
        key = sheet.columns[0]
        is_linked = bool(aligned) and list(aligned[0].columns[1:]).count(key) == 1
        by_position = spec.get("ids") is False
        if (
            is_linked
            and not by_position
            and not any(pair(names, list(c)) for _, c in sheet.items())
        ):
            aligned.append(_linked(sheet, aligned[0], str(path), spec, notes))
        else:
            aligned.append(align_sheet(sheet, path, names, source, spec, notes))
    return aligned


def _linked(
    sheet: pd.DataFrame, first: pd.DataFrame, source: str, spec: Spec, notes: list[str]
) -> pd.DataFrame:
    """For each sample of the `first` sheet, the row of `sheet` that it refers to."""
    key = sheet.columns[0]
    rows = merge_lanes(sheet.set_axis(list(sheet.iloc[:, 0])), source, spec, notes)
    if absent := [name for name in first[key].unique() if name not in rows.index]:
        raise InputError(f"{source} has no row for the {key} {listing(absent)}. Add the rows.")
    notes.append(f"Joined {source} to the samples by {key!r}.")
    return rows.loc[list(first[key])].set_axis(first.index)


def align_sheet(
    sheet: pd.DataFrame, path: Path, names: list[str], source: str, spec: Spec, notes: list[str]
) -> pd.DataFrame:
    """The sheet's rows that the matrix has, in the sheet's order, indexed by the matrix's `names`.

    The first column, `sample`, keeps the ids as the sheet spells them.
    """
    if spec.get("ids") is False and spec.get("samples_in") == "rows":
        if len(sheet) != len(names):
            raise InputError(
                f"With `ids: false`, {path} needs one row for each of the {len(names)} samples of "
                f"{source}, but it has {len(sheet)}."
            )
        return _with_ids(sheet, names).set_axis(names)
    position = id_position(sheet, names, spec, str(path))
    ids = list(sheet.iloc[:, position])
    if position and not spec.get("match_by"):
        notes.append(f"The sample ids of {path} are in its column {sheet.columns[position]!r}.")
    pairs = pair(names, ids)
    if not ids:
        raise InputError(f"{path} lists no samples. It needs a header, then a row for each sample.")
    if not pairs and len(pair(names, list(sheet.columns[1:]))) > 1:
        raise InputError(
            f"{path} has its samples in columns. Transpose it: a sample sheet needs a row for each "
            "sample, and a column for each trait."
        )
    if sheet.columns[position] in set(names) - set(pairs):
        raise InputError(f"{path} has no header. Add a first line such as `sample,group`.")
    others = [name for name in sheet.columns[1:] if name and is_id_heading(name)]
    if (
        pairs
        and others
        and is_row_number_heading(sheet.columns[position])
        and all(map(str.isdecimal, ids))
    ):
        notes.append(
            f"The samples were matched to the row numbers of {path}, since its column "
            f"{others[0]!r} does not name them. Check that both files have the same order."
        )
    _report_unpaired(pairs, names, list(dict.fromkeys(ids)), source, path, notes)
    sheet = sheet.set_axis(ids)
    sheet = merge_lanes(sheet.loc[sheet.index.isin(pairs.values())], str(path), spec, notes)
    kept = sorted(pairs, key=lambda name: ids.index(pairs[name]))
    rest = sheet.iloc[:, [index for index in range(sheet.shape[1]) if index != position]]
    paired = [pairs[name] for name in kept]
    return _with_ids(rest.loc[paired], paired).set_axis(kept)


def _with_ids(sheet: pd.DataFrame, ids: list[str]) -> pd.DataFrame:
    sheet = sheet.loc[:, sheet.columns != ""].copy()
    sheet.insert(0, "sample", ids, allow_duplicates=True)
    return sheet


def _report_unpaired(
    pairs: dict[str, str],
    names: list[str],
    ids: list[str],
    source: str,
    path: Path,
    notes: list[str],
) -> None:
    paired = set(pairs.values())
    only_matrix = [name for name in names if name not in pairs]
    only_sheet = [name for name in ids if name not in paired]
    if only_matrix and (only_sheet or not pairs):
        raise InputError(
            f"The sample ids differ. Only in {source}: {listing(only_matrix)}. Only in {path}: "
            f"{listing(only_sheet)}. Use the same ids in both files."
        )
    if only_matrix:
        notes.append(f"Left out, as {path} does not list them: {listing(only_matrix)}.")
    if only_sheet:
        notes.append(f"Listed in {path}, but not in {source}: {listing(only_sheet)}.")


def join_sheets(sheets: list[pd.DataFrame]) -> pd.DataFrame:
    """Put aligned sheets side by side, in the order of the first, with a name for each column."""
    joined = pd.concat([sheets[0], *(s.iloc[:, 1:] for s in sheets[1:])], axis=1, join="inner")
    seen: dict[str, int] = {}
    names = []
    for name in joined.columns:
        seen[name] = seen.get(name, 0) + 1
        names.append(name if seen[name] == 1 else f"{name}_{seen[name]}")
    return joined.set_axis(names, axis=1)
