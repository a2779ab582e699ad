"""The columns of a sample sheet that a study names, and whether one can adjust for them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.errors import InputError, listing, suggest
from shrinkcov.names import find_name
from shrinkcov.preparing.column_types import (
    TYPES,
    describe_column,
    infer_type,
    is_categorical,
    sheet_decimal_mark,
    typed_column,
    typed_sheet,
    with_unknown_levels,
)
from shrinkcov.reading.labels import repeated

# The types of single columns, for those who import the rest from here.
__all__ = ["describe_column", "is_categorical", "typed_column", "typed_sheet"]


def covariate_table(
    sheet: pd.DataFrame, adjust: Iterable[Any], key: str = "adjust"
) -> pd.DataFrame:
    """The typed columns that `adjust` lists, as `name`, `name:type` or `{name: type}`.

    `key` is what messages call that list. A column whose type is unclear is an error, whose
    remedy is the whole list with a type for that column.
    """
    wanted = [pair for item in adjust for pair in _with_types(item, sheet.columns, key)]
    if wanted and sheet.columns.empty:
        raise InputError(f"`{key}` names columns of a sample sheet, but `samples` gives none.")
    names = [find_name(name, sheet.columns, key, "the sheet's columns") for name, _ in wanted]
    if twice := repeated(names):
        raise InputError(f"`{key}` names {listing(twice)} twice. Name each column once.")
    mark, columns = sheet_decimal_mark(sheet) if names else None, {}
    for name, (_, kind) in zip(names, wanted, strict=True):
        columns[name], question, answer = infer_type(sheet[name], kind, mark)
        if question:
            kinds = dict(zip(names, (kind for _, kind in wanted), strict=True)) | {name: answer}
            items = [f"{each}:{kind}" if kind else each for each, kind in kinds.items()]
            raise InputError(question, remedy={key: items} if answer else None)
        if key != "traits":  # one can adjust for an unknown batch, but should not test it
            columns[name] = with_unknown_levels(sheet[name], columns[name])
    return pd.DataFrame(columns, index=sheet.index)


def adjust_columns(
    sheet: pd.DataFrame, adjust: Iterable[Any] | None, group: str | None = None
) -> pd.DataFrame:
    """The typed columns of `adjust`, if one can adjust for them within each `group`."""
    covariates = covariate_table(sheet, adjust or [])
    check_covariates(covariates, None if group is None else sheet[group])
    return covariates


def typed_covariates(table: pd.DataFrame) -> pd.DataFrame:
    """All columns of `table` as floats or categories."""
    named = table.rename(columns=str)
    return covariate_table(named, named.columns, "covariates")


def _with_types(item: Any, columns: pd.Index, key: str) -> list[tuple[str, str | None]]:
    if isinstance(item, Mapping):
        return list(item.items())
    name, colon, kind = str(item).rpartition(":")
    if colon and item not in columns:
        if (kind := kind.strip().lower()) in TYPES:
            return [(name, kind)]
        if name in columns:
            raise InputError(f"`{key}` cannot take {name!r} as {kind!r}. {suggest(kind, TYPES)}")
    return [(str(item), None)]


def design_columns(column: pd.Series) -> Floats:
    """A typed column as centred regressors of length one; none if it is constant."""
    if column.nunique() < 2:
        return np.empty((len(column), 0))
    if is_categorical(column):
        codes = column.cat.codes.to_numpy()
        regressors = (codes[:, None] == np.unique(codes)[1:]).astype(float)
    else:
        regressors = column.to_numpy(dtype=float)[:, None]
    regressors = regressors - regressors.mean(axis=0)
    return regressors / np.linalg.norm(regressors, axis=0)


def design_of(*tables: pd.DataFrame) -> Floats:
    """The intercept, then the regressors of these tables' typed columns."""
    regressors = [design_columns(column) for table in tables for _, column in table.items()]
    return np.hstack([np.full((len(tables[0]), 1), len(tables[0]) ** -0.5), *regressors])


def check_covariates(covariates: pd.DataFrame, groups: pd.Series | None = None) -> None:
    """Refuse a typed column that has gaps, is constant, or only tells the `groups` apart."""
    for name, column in covariates.items():
        if column.isna().any():
            raise InputError(
                f"The covariate {name!r} has no value for {listing(column.index[column.isna()])}. "
                "Fill in the sheet, leave those samples out, or do not adjust for it."
            )
        if column.nunique() < 2:
            shown = repr(str(column.iloc[0])) if is_categorical(column) else f"{column.iloc[0]:g}"
            raise InputError(
                f"The covariate {name!r} is constant: it is {shown} in all "
                f"{len(column)} samples, so it has no effect to remove. Do not adjust for it."
            )
        if groups is None or name == groups.name:
            continue
        if (column.groupby(groups[column.index]).nunique() == 1).all():
            raise InputError(
                f"The covariate {name!r} is confounded with the groups ({groups.name!r}): it "
                "is the same throughout each group, so its effect cannot be separated from theirs. "
                "Do not adjust for it. It may be the cause of any difference between the groups."
            )
