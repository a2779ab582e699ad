"""How much a column of the sample sheet explains, beyond the covariates."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import orth
from scipy.special import betainc

from shrinkcov.arrays import Floats
from shrinkcov.preparing.covariates import design_columns, is_categorical


class Association(NamedTuple):
    """A linear model's F test of one column, for each of several responses.

    `effect` is the partial correlation. For two levels it is positive where the second is higher;
    for more it is the root of the share explained, and has no sign.
    """

    effect: Floats
    p_value: Floats
    higher_in: list[str]
    n_samples: int
    n_terms: int
    freedom: int

    @property
    def chance(self) -> float:
        """The mean share that a column without any effect explains."""
        return self.n_terms / (self.n_terms + self.freedom)


def kind_of(column: pd.Series) -> str:
    """`numeric` or `categorical`, for a typed column."""
    return "categorical" if is_categorical(column) else "numeric"


def associate(responses: Floats, column: pd.Series, design: Floats) -> Association | None:
    """Test `column` in the samples that have it, given `design`, which includes the intercept.

    None if it cannot be tested: it is constant, follows from the design or fits any response.
    """
    known = column.notna().to_numpy()
    if column.nunique() < 2:
        return None
    column, basis = column[known], orth(design[known], rcond=1e-9)
    regressors = design_columns(column)
    responses, rest = (part - basis @ (basis.T @ part) for part in (responses[known], regressors))
    axes, lengths, _ = np.linalg.svd(rest, full_matrices=False)
    axes = axes[:, lengths > 1e-8]
    n_terms = axes.shape[1]
    freedom = len(column) - basis.shape[1] - n_terms
    if n_terms < 1 or freedom < 1:
        return None
    totals = np.square(responses).sum(axis=0)
    share = np.square(axes.T @ responses).sum(axis=0) / np.where(totals > 1e-20, totals, np.inf)
    share = share.clip(0, 1)
    signs = np.sign(rest[:, 0] @ responses) if regressors.shape[1] == 1 else 1
    higher_in = [""] * len(share)
    if is_categorical(column):
        # Each level's coefficient against the first level's, which is zero.
        levels = (
            np.linalg.lstsq(rest, responses, rcond=1e-8)[0] * np.ptp(regressors, axis=0)[:, None]
        )
        highest = np.vstack([np.zeros(len(share)), levels]).argmax(axis=0)
        higher_in = list(column.cat.remove_unused_categories().cat.categories[highest])
    p_value = betainc(freedom / 2, n_terms / 2, 1 - share)
    return Association(signs * np.sqrt(share), p_value, higher_in, len(column), n_terms, freedom)
