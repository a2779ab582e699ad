import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import ConvergenceWarning

from shrinkcov import InputError, soft_impute

RNG = np.random.default_rng(0)
TRUTH = RNG.normal(size=(60, 2)) @ RNG.normal(size=(2, 15)) + np.arange(15)
GAPS = RNG.random(TRUTH.shape) < 0.3
X = np.where(GAPS, np.nan, TRUTH + RNG.normal(0, 0.1, TRUTH.shape))


def test_result_is_the_fixed_point_that_minimises_the_objective():
    centred = soft_impute(X, penalty=3, tol=1e-12) - np.nanmean(X, axis=0)
    left, values, right = np.linalg.svd(centred, full_matrices=False)
    fit = left * np.maximum(values - 3, 0) @ right
    np.testing.assert_allclose(centred[GAPS], fit[GAPS], atol=1e-9)


def test_validated_penalty_recovers_a_low_rank_table():
    table = pd.DataFrame(X).add_prefix("g")
    filled = soft_impute(table, random_state=0)
    assert filled.columns.equals(table.columns)
    assert np.array_equal(filled.to_numpy()[~GAPS], X[~GAPS])
    assert np.std((filled.to_numpy() - TRUTH)[GAPS]) < 0.25


def test_rank_is_capped():
    one, two = (soft_impute(X, penalty=1, rank=rank) - TRUTH for rank in (1, 2))
    assert np.std(one[GAPS]) > 2 * np.std(two[GAPS])


def test_empty_and_constant_columns_stay_constant():
    padded = np.column_stack([np.full(60, np.nan), np.where(GAPS[:, 0], np.nan, 0.1), X])
    assert (soft_impute(padded, penalty=1)[:, :2] == [0, 0.1]).all()


def test_problems_are_reported():
    with pytest.warns(ConvergenceWarning):
        soft_impute(X, penalty=1, max_iter=2)
    with pytest.raises(InputError, match="penalty"):
        soft_impute(X, penalty=-1)
    with pytest.raises(InputError, match="finite"):
        soft_impute([[1, np.inf], [2, 3]])
