"""Hadamard shrinkage against its formula, written naively, and a general-purpose optimiser."""

import numpy as np
import peers
import pytest
from scipy.optimize import minimize
from scipy.special import polygamma
from scipy.stats import multivariate_t
from threadpoolctl import threadpool_limits

from shrinkcov import Hadamard, InputError, LinearShrinkage
from shrinkcov.covariance.linalg.matrices import centred_folds

LOSSES = ["likelihood", "frobenius"]


def draw(rng, n, p):
    """Up to three factors, and so pure noise too, with heavy tails and unequal variances."""
    k = rng.integers(4)
    values = rng.normal(size=(n, k)) @ rng.normal(size=(k, p)) + rng.standard_t(5, size=(n, p))
    return values * rng.lognormal(0, rng.uniform(0, 1), p)


def naive_terms(X):
    """The terms, and the shrunk standard deviations."""
    n, p = X.shape
    R, sample = np.corrcoef(X.T), X.var(axis=0, ddof=1)
    logs = np.log(sample)
    kept = max(1 - polygamma(1, (n - 1) / 2) / logs.var(), 0)
    shrunk = sample**kept * np.mean(sample ** (1 - kept))
    leverages = np.diag(R @ np.linalg.inv(R + p / (2 * min(n, p)) * np.eye(p)))
    damping = shrunk + np.median(shrunk)

    def scaled(matrix, variances):
        variances = variances * (sample / damping).sum() / (variances / damping).sum()
        return np.diag(variances**0.5) @ matrix @ np.diag(variances**0.5)

    H = (1 + R) / 2
    terms = [scaled(M, shrunk * leverages) for M in (np.eye(p), R**3, R**9, H**2, H**8, H**32)]
    terms += [scaled(M, np.ones(p)) for M in (np.eye(p), R, H**8)]
    return np.array([*terms, scaled(np.ones((p, p)), sample), np.cov(X.T)]), np.sqrt(shrunk)


def naive_folds(X, seed):
    """Each fold's terms and held-out rows. `X` has fewer than 200 genes."""
    folds = []
    for train, held_out in centred_folds(X, 5, np.random.default_rng(seed)):
        terms, sd = naive_terms(train)
        rows = held_out / sd * np.sqrt(len(train) / (len(train) + 1))
        folds.append((terms / np.outer(sd, sd), rows))
    return folds


def naive_loss(X, loss, seed):
    """The held-out loss as a function of the weights."""
    folds = naive_folds(X, seed)

    def of_fold(matrix, rows):
        if loss == "likelihood":
            return -2 * np.sum(multivariate_t(shape=matrix, df=6).logpdf(rows))
        return sum(((matrix - np.outer(row, row)) ** 2).sum() for row in rows)

    return lambda weights: sum(of_fold(np.tensordot(weights, t, 1), rows) for t, rows in folds)


@pytest.mark.parametrize("seed", range(10))
def test_the_estimate_is_the_weighted_sum_of_the_terms(seed):
    rng = np.random.default_rng(seed)
    X = draw(rng, rng.integers(3, 50), rng.integers(2, 20) if seed % 3 else rng.integers(100, 300))
    fitted = Hadamard(loss=LOSSES[seed % 2], random_state=seed).fit(X)
    assert fitted.weights_.min() >= 0
    assert fitted.weights_.sum() == pytest.approx(1)
    expected = np.tensordot(fitted.weights_, naive_terms(X)[0], 1)
    assert peers.distance(fitted.covariance_, expected) < 1e-10
    np.testing.assert_array_equal(fitted.covariance_, fitted.covariance_.T)


@pytest.mark.parametrize("seed", range(4))
def test_no_other_weights_have_a_clearly_better_held_out_likelihood(seed):
    rng = np.random.default_rng(seed)
    X = draw(rng, rng.integers(8, 40), rng.integers(10, 30))
    deviance = naive_loss(X, "likelihood", seed)
    weights = Hadamard(random_state=seed).fit(X).weights_
    ours = minimize(lambda scale: deviance(np.exp(scale[0]) * weights), [0.0]).fun
    bounds = [(0.1 / len(X), None)] + [(0, None)] * 10
    best = minimize(deviance, np.full(11, 1 / 11), bounds=bounds, method="SLSQP", tol=1e-2).fun
    assert ours < best + 2  # the stopping rule


@pytest.mark.parametrize("seed", range(4))
def test_the_best_convex_weights_of_the_folds_move_toward_the_sample(seed):
    rng = np.random.default_rng(seed)
    X = draw(rng, rng.integers(8, 40), rng.integers(10, 30))
    error, even = naive_loss(X, "frobenius", seed), np.full(11, 1 / 11)
    best = minimize(
        lambda weights: error(weights) / error(even),
        even,
        bounds=[(1 / len(X), 1)] + [(0, 1)] * 10,
        constraints={"type": "eq", "fun": lambda weights: weights.sum() - 1},
        tol=1e-9,
    )
    pairs = np.hstack([t[:, *np.triu_indices(X.shape[1], 1)] for t, _ in naive_folds(X, seed)])
    gain = min(np.linalg.lstsq(pairs[-1:].T, best.x @ pairs)[0][0], 1) / 5
    weights = Hadamard(loss="frobenius", random_state=seed).fit(X).weights_
    of_folds = (weights - gain * np.eye(11)[-1]) / (1 - gain)
    assert error(of_folds) / error(even) == pytest.approx(best.fun, abs=1e-5)


@pytest.mark.parametrize("loss", LOSSES)
def test_pure_noise_gives_nearly_the_identity(loss):
    for seed, (n, p) in enumerate([(15, 100), (40, 30), (20, 400)]):
        X = np.random.default_rng(seed).normal(size=(n, p))
        estimate = Hadamard(loss=loss, random_state=0).fit(X).covariance_
        assert np.linalg.norm(estimate - np.eye(p)) < 0.2 * np.linalg.norm(np.cov(X.T) - np.eye(p))


@pytest.mark.parametrize("loss", LOSSES)
def test_many_samples_find_any_covariance(loss):
    rng = np.random.default_rng(0)
    root = rng.normal(size=(8, 8))
    fitted = Hadamard(loss=loss, random_state=0).fit(rng.normal(size=(20_000, 8)) @ root)
    assert peers.distance(fitted.covariance_, root.T @ root) < 0.03


def test_modules_of_genes_are_predicted_better_than_by_linear_shrinkage():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(215, 30)).repeat(5, axis=1) + 0.5 * rng.normal(size=(215, 150))
    ours, linear = (
        e.fit(X[:15]).score(X[15:]) for e in (Hadamard(random_state=0), LinearShrinkage())
    )
    assert (ours - linear) / 150 > 0.1


@pytest.mark.parametrize("loss", LOSSES)
@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_a_gene_in_other_units_leaves_the_other_variances_near_the_samples(loss, factor):
    X = draw(np.random.default_rng(1), 30, 40)
    X[:, 0] *= factor
    ratios = np.diag(Hadamard(loss=loss, random_state=0).fit(X).covariance_) / X.var(axis=0)
    assert 0.8 < np.median(ratios) < 1.25


@pytest.mark.parametrize("loss", LOSSES)
def test_a_sample_in_other_units_leaves_the_estimate_invertible(loss):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        X = draw(rng, rng.integers(3, 40), rng.integers(2, 30))
        X[0] *= 1e7
        assert np.linalg.eigvalsh(Hadamard(loss=loss, random_state=0).fit(X).correlation_)[0] > 1e-5


def test_threads_do_not_change_a_digit():
    X, estimates = draw(np.random.default_rng(0), 20, 250), []
    for threads in (1, 2):
        with threadpool_limits(threads):
            estimates.append(Hadamard(random_state=0).fit(X).covariance_)
    np.testing.assert_array_equal(*estimates)


def test_an_unknown_loss_is_refused():
    with pytest.raises(InputError, match="frobenius"):
        Hadamard(loss="stein").fit(np.eye(4, 5))
