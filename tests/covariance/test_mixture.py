import numpy as np
import pytest
from scipy.stats import norm

from shrinkcov.covariance.msg.prior import Schedule, fit_weights

RNG = np.random.default_rng(0)
TABLE = norm.pdf(RNG.normal(RNG.choice([0, 3], 500, p=[0.8, 0.2]))[:, None], np.arange(-8, 9))
ONES, START = np.ones(500), np.full(17, 1 / 17)


def test_counts_stand_for_repeated_rows_and_row_scales_do_not_matter():
    counts = np.arange(500) % 3 + 1
    schedule = Schedule(1000, 1e-5, fast=False)
    repeated = fit_weights(TABLE.repeat(counts, axis=0), np.ones(counts.sum()), START, schedule)
    counted = fit_weights(TABLE * counts[:, None] ** 9, counts, START, schedule)
    assert counted.n_iter == repeated.n_iter
    np.testing.assert_allclose(counted.weights, repeated.weights)


def test_momentum_reaches_the_same_optimum_in_fewer_updates():
    plain, fast = (fit_weights(TABLE, ONES, START, Schedule(10**4, 1e-9, f)) for f in (False, True))
    assert fast.converged
    assert fast.n_iter < plain.n_iter / 2
    np.testing.assert_allclose(fast.weights, plain.weights, atol=2e-3)
    # At the optimum no component's gradient exceeds 1 (Lindsay 1983).
    assert (TABLE / (TABLE @ fast.weights)[:, None]).mean(axis=0).max() < 1.001


@pytest.mark.parametrize(("tol", "converged"), [(0, True), (1e-12, False)])
def test_only_a_missed_tolerance_is_a_failure(tol, converged):
    assert fit_weights(TABLE, ONES, START, Schedule(3, tol, False))[1:] == (3, converged)
