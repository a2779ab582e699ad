"""How much a column of the sample sheet explains, beyond the covariates."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.effects.least_squares import Model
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
    column = column[known]
    regressors = design_columns(column)
    model = Model(regressors / np.ptp(regressors, axis=0), design[known])
    outline = model.outline()
    n_terms, freedom = int(outline.n_terms[0]), int(outline.freedom[0])
    if n_terms < 1 or freedom < 1:
        return None
    fit = model.fit(responses[known])
    signs = np.sign(fit.coefficients[0]) if regressors.shape[1] == 1 else 1
    higher_in = [""] * responses.shape[1]
    if is_categorical(column):
        # Each level's coefficient against the first level's, which is zero.
        heights = np.vstack([np.zeros(len(higher_in)), np.nan_to_num(fit.coefficients)])
        higher_in = list(column.cat.remove_unused_categories().cat.categories[heights.argmax(0)])
    effect = signs * np.sqrt(fit.share)
    return Association(effect, fit.p_value, higher_in, len(column), n_terms, freedom)
