"""Typed columns as regressors, and how two columns relate to each other."""

import re
from itertools import product

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.effects.least_squares import LinearFit, Model
from shrinkcov.preparing.covariates import design_columns, is_categorical

ANY, SLOPE = "any", "slope"
_MAX_TABLE = 12  # rows or columns
_NUMBERED = re.compile(r"(\D*?)(-?\d+\.?\d*)(\D*)")
_CONTROL = re.compile(
    r"control|ctrl|ctl|untreated|mock|vehicle|dmso|placebo|sham|wt|wild.?type|healthy|normal"
    r"|(un|non.?)(infected|stimulated)|baseline|pre|before|\D*0+(\.0+)?[^\d.]*",
    re.IGNORECASE,
)


def regressors(*columns: pd.Series) -> Floats:
    """An indicator for every level, or standardised numbers; for two columns, their products.

    A missing value gives zeros.
    """
    parts = []
    for column in columns:
        if is_categorical(column):
            parts.append(pd.get_dummies(column).to_numpy(dtype=float))
        else:
            spread = column.std() if column.nunique() > 1 else np.inf
            parts.append(np.nan_to_num(((column - column.mean()) / spread).to_numpy())[:, None])
    return np.einsum("ni,nj->nij", *parts).reshape(len(parts[0]), -1) if parts[1:] else parts[0]


def treatment_coding(columns: list[pd.Series], baseline: dict[str, str]) -> dict[str, Floats]:
    """A named regressor per level but the baseline, or for a slope; for two, their products."""
    parts = []
    for column in columns:
        if is_categorical(column):
            others = other_levels(column, baseline[str(column.name)])
            parts.append([(level, (column == level).to_numpy(dtype=float)) for level in others])
        else:
            name = str(column.name) if columns[1:] else SLOPE
            parts.append([(name, (column - column.mean()).to_numpy())])
    named = (zip(*pair, strict=True) for pair in product(*parts))
    found = {":".join(names): np.prod(factors, axis=0) for names, factors in named}
    return {f"{name} (level)" if name == ANY else name: found[name] for name in found}


def associate(responses: Floats, column: pd.Series, design: Floats) -> LinearFit | None:
    """Fit `column` in the samples that have it, given `design`, which includes the intercept.

    None if it cannot be tested: it is constant, follows from the design or fits any response.
    """
    if column.nunique() < 2:
        return None
    known = column.notna().to_numpy()
    model = Model(design_columns(column[known]), design[known])
    outline = model.outline()
    return model.fit(responses[known]) if outline.n_terms[0] and outline.df[0] else None


def kind_of(column: pd.Series) -> str:
    """`numeric` or `categorical`, for a typed column."""
    return "categorical" if is_categorical(column) else "numeric"


def has_levels(column: pd.Series) -> bool:
    """Whether a typed column holds labels, or numbers that repeat as times and doses do."""
    return is_categorical(column) or column.nunique() <= len(column) / 2


def other_levels(column: pd.Series, baseline: str) -> list[str]:
    """The levels that are compared with the baseline, in the order in which they are reported."""
    return [level for level in by_number(levels_of(column)) if level != baseline]


def levels_of(column: pd.Series) -> list[str]:
    """The levels that occur, in the sheet's order."""
    return list(column.dropna().unique())


def by_number(levels: list[str]) -> list[str]:
    """Sorted if they differ only in a number, like day 3 and day 10; otherwise as they are."""
    parts = [part for level in levels if (part := _NUMBERED.fullmatch(level))]
    if len(parts) < len(levels) or len({(part[1], part[3]) for part in parts}) > 1:
        return levels
    return [part[0] for part in sorted(parts, key=lambda part: float(part[2]))]


def controls_of(column: pd.Series) -> list[str]:
    """The levels that are named like a control, or like a time or dose of zero."""
    return [level for level in levels_of(column) if _CONTROL.fullmatch(level)]


def cells_of(*columns: pd.Series) -> Ints:
    """A number for each combination of the columns' values."""
    codes = np.column_stack([pd.factorize(column)[0] for column in columns])
    return np.unique(codes, axis=0, return_inverse=True)[1].ravel()


def count_table(first: pd.Series, second: pd.Series) -> pd.DataFrame | None:
    """The samples in each combination of two columns; None if one has too many values to show."""
    if max(first.nunique(), second.nunique()) > _MAX_TABLE:
        return None
    return pd.crosstab(first.dropna().astype(str), second.dropna().astype(str))


def share_within(terms: Floats, units: Ints) -> float:
    """How much of the regressors' variance lies within units."""
    means = pd.DataFrame(terms).groupby(units).transform("mean").to_numpy()
    total = np.square(terms - terms.mean(axis=0)).sum()
    return float(np.square(terms - means).sum() / total) if total else 0.0


def determines(first: pd.Series, second: pd.Series) -> bool:
    """Whether `second` follows from `first`, in the samples that have both.

    Numbers that hardly repeat would determine anything by their values alone, so they must do it
    by a straight line, or by giving each level a range of its own.
    """
    known = first.notna() & second.notna()
    first, second = first[known], second[known]
    if second.nunique() < 2:
        return False
    follows = second.nunique() <= first.nunique() == cells_of(first, second).max() + 1
    if not follows or first.nunique() <= 0.75 * len(first):
        return follows
    if is_categorical(first):
        return False
    if is_categorical(second):
        codes = second.cat.codes.to_numpy()[np.argsort(first.to_numpy())]
        return np.count_nonzero(np.diff(codes)) + 1 == second.nunique() <= 0.75 * len(second)
    return bool(abs(first.corr(second)) > 1 - 1e-9)


def nested(first: pd.Series, second: pd.Series) -> bool:
    """Whether two typed columns are one under two names, or either is nested in the other."""
    return determines(first, second) or determines(second, first)
