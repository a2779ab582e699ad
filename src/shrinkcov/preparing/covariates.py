"""Columns of a sample sheet as numbers or categories, and whether one can adjust for them."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.errors import InputError, listing, suggest
from shrinkcov.names import find_name, tidy
from shrinkcov.reading.labels import is_unstated, repeated, unify_spelling

TYPES = ("categorical", "numeric")
_MOST_CODES = 10
# Numbers under these headings are labels, however many there are.
_LABEL_HEADING = re.compile(
    r"(?i)(?<![a-z])(batch|lane|plate|run|flow_?cell|chip|slide|site|cage|litter|donor|subject|"
    r"patient|id)(?![a-z])"
)


def typed_column(column: pd.Series, kind: str | None = None) -> pd.Series:
    """A column as floats or as categories, with NaN for gaps. `kind`, one of `TYPES`, decides.

    Otherwise a categorical or float column stays what it is, and so do integers unless they are
    headed like a batch. Text that holds only numbers is numeric, unless they are whole and either
    headed so or few and repeated, as codes are.
    """
    is_number = column.dtype.kind in "iuf"
    if kind is None and isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.remove_unused_categories()
    text = column.astype(object).map(tidy)
    text = text.mask(column.isna() | text.map(is_unstated).astype(bool))
    numbers = column.astype(float) if is_number else _numbers(text)
    words = text[text.notna() & ~np.isfinite(numbers)]
    if len(words) and (kind == "numeric" or is_number):
        raise InputError(
            f"The column {column.name!r} is to hold numbers, but has {words.iloc[0]!r} for sample "
            f"{str(words.index[0])!r}. Correct that cell."
        )
    if kind is None:
        codes = column.dtype.kind != "f" and _are_codes(numbers.dropna(), not is_number)
        kind = "categorical" if len(words) or codes else "numeric"
    if kind == "numeric":
        return numbers
    labels = unify_spelling(text.dropna(), [])
    return text.map(dict(zip(text.dropna(), labels, strict=True))).astype("category")


def _numbers(text: pd.Series) -> pd.Series:
    """A spreadsheet in much of Europe writes 1,5. Three digits after the comma may be thousands."""
    commas = text.fillna("").str.fullmatch(r"[-+]?\d+,\d+")
    if not text[commas].astype(str).str.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}").all():
        text = text.mask(commas, text.fillna("").str.replace(",", "."))
    return pd.to_numeric(text, errors="coerce").astype(float)


def _are_codes(numbers: pd.Series, by_values: bool) -> bool:
    if numbers.empty or (numbers % 1 != 0).any():
        return False
    few = numbers.nunique() <= min(_MOST_CODES, len(numbers) / 2)
    return bool(_LABEL_HEADING.search(str(numbers.name))) or (by_values and few)


def covariate_table(
    sheet: pd.DataFrame, adjust: Iterable[Any], key: str = "adjust"
) -> pd.DataFrame:
    """The typed columns that `adjust` lists, as `name`, `name:type` or `{name: type}`.

    `key` is what messages call that list.
    """
    wanted = [pair for item in adjust for pair in _with_types(item, sheet.columns, key)]
    if wanted and sheet.columns.empty:
        raise InputError(f"`{key}` names columns of a sample sheet, but there is no sheet.")
    names = [find_name(name, sheet.columns, key, "the sheet's columns") for name, _ in wanted]
    if twice := repeated(names):
        raise InputError(f"`{key}` names {listing(twice)} twice. Name each column once.")
    columns = {
        name: _covariate(sheet[name], kind) for name, (_, kind) in zip(names, wanted, strict=True)
    }
    return pd.DataFrame(columns, index=sheet.index)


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


def _covariate(column: pd.Series, kind: str | None) -> pd.Series:
    """One stray word must not turn a column of ages into a category per age."""
    typed = typed_column(column, kind)
    if kind is None and is_categorical(typed) and not is_categorical(column):
        labels = pd.Series(typed.cat.categories, name=column.name)
        numbers = _numbers(labels).notna()
        if numbers.sum() > 3 * (~numbers).sum() > 0:
            word = labels[~numbers].iloc[0]
            raise InputError(
                f"The column {column.name!r} holds numbers, but {word!r} for sample "
                f"{(typed == word).idxmax()!r}. Correct that cell, or write "
                f"{column.name}:categorical if the numbers are labels."
            )
    return typed


def is_categorical(column: pd.Series) -> bool:
    """Whether a typed column holds categories."""
    return isinstance(column.dtype, pd.CategoricalDtype)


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


def check_covariates(covariates: pd.DataFrame, groups: pd.Series | None = None) -> None:
    """Refuse a typed column that has gaps, is constant, or only tells the `groups` apart."""
    for name, column in covariates.items():
        if column.isna().any():
            raise InputError(
                f"The covariate {name!r} has no value for {listing(column.index[column.isna()])}. "
                "Fill in the sheet, leave those samples out, or do not adjust for it."
            )
        if column.nunique() < 2:
            raise InputError(
                f"The covariate {name!r} is constant: it is {_shown(column.iloc[0])} in all "
                f"{len(column)} samples, so it has no effect to remove. Do not adjust for it."
            )
        if groups is None or name == groups.name:
            continue
        if (column.groupby(groups[column.index]).nunique() == 1).all():
            raise InputError(
                f"The covariate {name!r} is confounded with the groups ({groups.name!r}): it "
                "is the same throughout each group, so its effect cannot be told from theirs. Do "
                "not adjust for it, and bear in mind that it may be behind any difference between "
                "the groups."
            )


def _shown(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else repr(str(value))
