"""How much a column of the sample sheet explains, beyond the covariates."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.effects.least_squares import Model
from shrinkcov.preparing.covariates import design_columns, is_categorical


class Association(NamedTuple):
    """A linear model's F test of one column, for each of several responses.

    `effect` is the root of the share explained: the partial correlation, without its sign.
    """

    effect: Floats
    p_value: Floats
    n_terms: int
    df: int

    @property
    def chance(self) -> float:
        """The mean share that a column without any effect explains."""
        return self.n_terms / (self.n_terms + self.df)

    @property
    def beyond_chance(self) -> Floats:
        """The adjusted R²."""
        return (self.effect**2 - self.chance) / (1 - self.chance)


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
    n_terms, df = int(outline.n_terms[0]), int(outline.df[0])
    if n_terms < 1 or df < 1:
        return None
    fit = model.fit(responses[known])
    return Association(np.sqrt(fit.share), fit.p_value, n_terms, df)
