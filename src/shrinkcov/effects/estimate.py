"""The effects of traits on genes, without the workflow."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.effects.design import Design
from shrinkcov.effects.genes import gene_effects
from shrinkcov.errors import InputError, listing
from shrinkcov.preparing.normalise import LARGEST_LOG


def estimate_effects(
    X: pd.DataFrame,
    sheet: pd.DataFrame,
    traits: str | Sequence[str] = (),
    *,
    adjust: str | Sequence[str] = (),
    group: str | None = None,
    subject: str | None = None,
    baseline: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Test every gene against each trait, and estimate the effects that new samples will show.

    Parameters
    ----------
    X : DataFrame
        Samples by genes, on a log scale, with NaN for missing values.
    sheet : DataFrame
        A row for each sample of `X`, under the same ids.
    traits : str or list of str
        Columns of `sheet`. `"a*b"` gives `a`, `b` and their interaction.
    adjust : str or list of str
        Columns that every test allows for.
    group : str, optional
        A column of labels that is tested, and that the traits' tests allow for.
    subject : str, optional
        The column that names the individual, where one gave several samples.
    baseline : dict, optional
        The reference level of a column. By default, the one that comes first in `sheet`.

    Returns
    -------
    DataFrame
        A row per `gene`, `trait` and `level`: the `effect`; the shrunk effect, `expected`, with
        its 90% interval from `low` to `high`; `p_value`, `q_value`, `t`, `F` and `mean`.
        `attrs["tests"]` describes each test, with its baseline.

    References
    ----------
    Smyth, "Linear models and empirical Bayes methods for assessing differential expression in
    microarray experiments". Stephens, "False discovery rates: a new deal".

    Examples
    --------
    >>> sheet = pd.DataFrame({"mouse": list("aabbccdd"), "visit": ["before", "after"] * 4})
    >>> X = pd.DataFrame(np.random.default_rng(0).normal(8, 0.2, (8, 500))).add_prefix("g")
    >>> X.loc[sheet["visit"] == "after", ["g0", "g1"]] += 2
    >>> effects = estimate_effects(X, sheet, "visit", subject="mouse")
    >>> effects.query("q_value < 0.01")[["gene", "level", "expected"]].round()
      gene  level  expected
    0   g0  after       2.0
    1   g1  after       2.0
    """
    values = _checked_values(X, sheet)
    traits, adjust = (
        [names] if isinstance(names, str) else names or () for names in (traits, adjust)
    )
    if not traits and group is None:
        raise InputError("There is nothing to test. Name a column of `sheet` in `traits`.")
    sheet = sheet[sheet.index.isin(values.index)].rename(columns=str)
    design = Design(sheet, traits, adjust, group, subject, baseline)
    for test in design.untested:
        given = f", given {listing(test['columns'])}" if test["columns"] else ""
        reason = test["reason"].replace("_", " ")
        warnings.warn(f"{test['trait']!r} cannot be tested{given}: {reason}.", stacklevel=2)
    table = gene_effects(values, design)
    table.attrs["tests"] = design.records
    return table


def _checked_values(X: pd.DataFrame, sheet: pd.DataFrame) -> pd.DataFrame:
    for name, table in (("X", X), ("sheet", sheet)):
        if not isinstance(table, pd.DataFrame) or table.empty:
            raise InputError(f"`{name}` must be a DataFrame with a row for each sample.")
        for ids in table.axes:
            if ids.has_duplicates:
                twice = listing(ids[ids.duplicated()].unique())
                raise InputError(f"`{name}` repeats the ids {twice}. Make them unique.")
    if len(absent := X.index.difference(sheet.index, sort=False)):
        raise InputError(
            f"`sheet` has no row for the samples {listing(absent, 4)} of X. Give both tables the "
            "same sample ids as their index. X has samples in rows."
        )
    try:
        values = X.astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"X must be a table of numbers, samples by genes: {error}") from None
    if len(infinite := values.columns[np.isinf(values).any()]):
        raise InputError(f"X has infinite values for {listing(infinite)}. Write NaN for a gap.")
    if (values > LARGEST_LOG).any(axis=None):
        warnings.warn("X seems not to be on a log scale. Pass log-CPM or the like.", stacklevel=3)
    return values
