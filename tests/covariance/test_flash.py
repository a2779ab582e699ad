import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from shrinkcov import InputError, flash_impute, soft_impute
from shrinkcov.covariance.flash import Factorisation, Side


def low_rank(seed, n=60, p=80, rank=3, noise=0.5):
    """Sparse factors: the truth, the noisy table with gaps, and where the gaps are."""
    rng = np.random.default_rng(seed)
    factors = rng.normal(size=(rank, p)) * (rng.random((rank, p)) < 0.5)
    truth = rng.normal(size=(n, rank)) @ factors
    gaps = rng.random((n, p)) < 0.3
    return truth, np.where(gaps, np.nan, truth + noise * rng.normal(size=(n, p))), gaps


def greedy(X, by_column):
    model = Factorisation(np.nan_to_num(X), ~np.isnan(X), by_column)
    while model.add_term(1e-3):
        pass
    return model


def test_the_normal_means_posterior_matches_quadrature():
    x, s = np.array([-3, -0.2, 0.1, 1.5, 4]), np.array([1, 0.5, 2, 0.7, 1])
    side = Side.at(x).updated(x / s**2, 1 / s**2)
    grid, step = np.linspace(-15, 15, 6001, retstep=True)
    slab = side.share * norm.pdf(grid, 0, side.variance**0.5) * step
    joint = slab * norm.pdf(x[:, None], grid, s[:, None])
    spike = (1 - side.share) * norm.pdf(x, 0, s)
    total = joint.sum(axis=1) + spike
    np.testing.assert_allclose(side.mean, joint @ grid / total)
    np.testing.assert_allclose(side.square, joint @ grid**2 / total)
    ratios = norm.logpdf(x[:, None], grid, s[:, None]) - np.log(total)[:, None]
    at_zero = spike * np.log(norm.pdf(x, 0, s) / total)
    assert side.divergence == pytest.approx(
        (((joint * ratios).sum(axis=1) + at_zero) / total).sum()
    )


@pytest.mark.parametrize("by_column", [False, True])
@pytest.mark.parametrize("rank", [0, 1, 3])
def test_the_rank_is_found_and_the_bound_never_falls(rank, by_column):
    truth, X, gaps = low_rank(rank, rank=rank)
    model = greedy(X, by_column)
    bounds = [model.bound]
    for _ in range(30):
        model.backfit()
        bounds.append(model.bound)
    assert len(model.terms) == rank
    assert np.diff(bounds).min() > -1e-8
    told_the_rank = np.zeros(X.shape)
    for _ in range(40):
        left, values, right = np.linalg.svd(np.where(gaps, told_the_rank, X), full_matrices=False)
        told_the_rank = left[:, :rank] * values[:rank] @ right[:rank]
    # Least squares is also told that the noise is equal, which a fit by column has to learn.
    allowance = 1.1 if by_column else 1
    assert np.linalg.norm(model.fitted() - truth) <= allowance * np.linalg.norm(
        told_the_rank - truth
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_low_rank_truth_is_filled_better_than_by_soft_impute(seed):
    truth, X, gaps = low_rank(seed)
    ours, soft = (
        np.mean((filled - truth)[gaps] ** 2)
        for filled in (flash_impute(X), soft_impute(X, random_state=9))
    )
    assert ours < 0.7 * soft
    assert ours < 0.05 * truth.var()


def test_units_shifts_and_order_do_not_matter_and_values_stay():
    _, X, gaps = low_rank(0)
    filled, units = flash_impute(X), np.geomspace(1e-6, 1e6, 80)
    np.testing.assert_array_equal(filled[~gaps], X[~gaps])
    moved = flash_impute(((X + 100) * units)[::-1, ::-1])[::-1, ::-1]
    np.testing.assert_allclose(moved / units - 100, filled, atol=1e-6)
    assert (filled.max(axis=0) == np.nanmax(X, axis=0)).all()


def test_genes_and_samples_with_little_to_go_on():
    X = pd.DataFrame(low_rank(0)[1]).add_prefix("g")
    X = X.assign(empty=np.nan, constant=0.1, once=np.nan, copy=X["g0"])
    X.loc[3, "once"], X.loc[0] = 7, np.nan
    filled = flash_impute(X.astype("Float64"))
    assert (filled[["empty", "constant", "once"]] == [0, 0.1, 7]).all(axis=None)
    assert (filled.loc[0] - X.mean()).abs().mean() < 0.1 * X.std().mean()
    assert np.isfinite(flash_impute([[1, 2], [2, np.nan], [np.nan, 5]])).all()


@pytest.mark.parametrize(
    ("X", "options", "message"),
    [
        ([[1, np.inf]], {}, "finite numbers"),
        ([["a", 1]], {}, "finite numbers"),
        ([1, 2], {}, "a table"),
        ([[1, 2]], {"rank": 0}, "`rank` must be"),
        ([[1, 2]], {"standardise": "no"}, "true or false"),
    ],
)
def test_bad_input_is_explained(X, options, message):
    with pytest.raises(InputError, match=message):
        flash_impute(X, **options)
