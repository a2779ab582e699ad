"""POET against the paper's formulas, written naively."""

import numpy as np
import peers
import pytest

from shrinkcov import POET, InputError
from shrinkcov.covariance.linalg.matrices import centred_folds
from shrinkcov.covariance.poet import THRESHOLDS


def draw(rng, n, p, k):
    """k factors, and residuals that are correlated between neighbours."""
    noise = rng.normal(size=(n, p + 1))
    return rng.normal(size=(n, k)) @ rng.normal(size=(k, p)) + 0.4 * noise[:, 1:] + noise[:, :-1]


def split(X, k):
    """The covariance of k components, and the residuals."""
    values, vectors = np.linalg.eigh(np.cov(X.T))
    values, vectors = values[::-1][:k], vectors[:, ::-1][:, :k]
    residuals = (X - X.mean(axis=0)) @ (np.eye(len(vectors)) - vectors @ vectors.T)
    return vectors @ np.diag(values) @ vectors.T, residuals


def thresholded(residuals, constant):
    n, p = residuals.shape
    products, covariance = np.einsum("ij,ik->ijk", residuals, residuals), np.cov(residuals.T)
    cut = constant * (1 / np.sqrt(p) + np.sqrt(np.log(p) / n)) * products.std(axis=0, ddof=1)
    shrunk = np.sign(covariance) * np.maximum(np.abs(covariance) - cut, 0)
    return np.where(np.eye(p), covariance, shrunk)


@pytest.mark.parametrize("seed", range(8))
def test_given_parameters_give_the_formula(seed):
    rng = np.random.default_rng(seed)
    (n, p), k, constant = rng.integers(6, 50, 2), seed % 4, rng.uniform(0, 1)
    X = draw(rng, n, p, rng.integers(4))
    common, residuals = split(X, k)
    estimate = POET(n_factors=k, threshold=constant).fit(X).covariance_
    assert peers.distance(estimate, common + thresholded(residuals, constant)) < 1e-10


@pytest.mark.parametrize("seed", range(8))
def test_the_choices_follow_the_criteria(seed):
    rng = np.random.default_rng(seed)
    n, p = rng.integers(10, 50, 2)
    X = draw(rng, n, p, seed % 4)
    fitted = POET(random_state=seed).fit(X)

    penalty = (n + p) / (n * p) * np.log(n * p / (n + p))
    counts = range(min(10, min(n - 1, p) // 3) + 1)
    k = min(counts, key=lambda k: np.log(np.mean(split(X, k)[1] ** 2)) + k * penalty)
    assert fitted.n_factors_ == k

    common, residuals = split(X, k)
    folds = [
        (train, test.T @ test / len(test) / (1 + 1 / len(train)))
        for train, test in centred_folds(residuals, 5, np.random.default_rng(seed))
    ]
    best = min(
        THRESHOLDS, key=lambda c: sum(((thresholded(a, c) - b) ** 2).sum() for a, b in folds)
    )

    def definite(constant):
        return np.linalg.eigvalsh(common + thresholded(residuals, constant))[0] > 1e-9

    constant = next(c for c in THRESHOLDS if c >= best and definite(c) and definite(0.8 * c))
    assert fitted.threshold_ == constant
    assert peers.distance(fitted.covariance_, common + thresholded(residuals, constant)) < 1e-10


@pytest.mark.parametrize("k", [0, 1, 3, 6])
def test_finds_the_number_of_factors(k):
    assert POET(random_state=0).fit(draw(np.random.default_rng(k), 60, 80, k)).n_factors_ == k


def test_no_threshold_gives_the_sample_covariance():
    X = draw(np.random.default_rng(0), 12, 20, 2)
    assert peers.distance(POET(threshold=0).fit(X).covariance_, np.cov(X.T)) < 1e-12


@pytest.mark.parametrize("params", [{"n_factors": 5}, {"n_factors": 1.5}, {"threshold": -1}])
def test_a_bad_parameter_is_named(params):
    with pytest.raises(InputError, match=next(iter(params))):
        POET(**params).fit(draw(np.random.default_rng(0), 6, 20, 1))
