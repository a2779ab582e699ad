"""The metrics of the inverse, against regressions and eigenvalues written out."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from shrinkcov.studies.losses import SplitScore, Target
from shrinkcov.studies.splits import SplitDesign

INVERSE = ["prediction_error", "stein", "log_likelihood"]


def drawn_covariances(seed):
    rng = np.random.default_rng(seed)
    p = rng.integers(2, 15)
    scales = np.exp(rng.normal(size=p))
    return rng, *(np.cov((rng.normal(size=(p + 5, p)) * scales).T) for _ in range(2))


def shares_left(estimate, test):
    for j in range(len(estimate)):
        others = np.arange(len(estimate)) != j
        slopes = np.linalg.solve(estimate[others][:, others], estimate[others, j])
        if np.ptp(test[:, j]):
            yield (test[:, j] - test[:, others] @ slopes).var() / test[:, j].var()


@pytest.mark.parametrize("seed", range(10))
def test_prediction_error_regresses_each_gene_on_the_others_whatever_the_scale(seed):
    rng, truth, estimate = drawn_covariances(seed)
    n = rng.integers(8, 30)
    data = rng.multivariate_normal(rng.normal(size=len(truth)), truth, n)
    data[4:, 0] = 0.1 if seed % 2 else data[4:, 0]  # a gene that is flat among the test samples
    score = SplitScore(data, np.arange(n) < 4, SplitDesign.of(pd.Series(range(n))))
    expected = np.mean(list(shares_left(estimate, data[4:])))
    assert score.prediction_error(estimate) == pytest.approx(expected)
    assert score.prediction_error(1e6 * estimate) == pytest.approx(expected)
    assert score.prediction_error(np.diag(np.diag(estimate))) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(10))
def test_against_a_truth_the_metrics_are_expectations(seed):
    _, truth, estimate = drawn_covariances(seed)
    # Samples whose mean is exactly zero, and whose mean outer product is exactly the truth.
    root = np.linalg.cholesky(truth).T * np.sqrt(len(truth))
    samples = np.vstack([root, -root])
    ratios = np.linalg.eigvals(estimate @ np.linalg.inv(truth)).real
    expected = {
        "prediction_error": np.mean(list(shares_left(estimate, samples))),
        "stein": (ratios - np.log(ratios) - 1).sum(),
        "log_likelihood": multivariate_normal(cov=estimate).logpdf(samples).mean(),
    }
    assert Target(truth)(estimate, INVERSE) == pytest.approx(expected)
    assert Target(truth).stein(truth) == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("seed", range(10))
def test_an_estimate_that_is_not_positive_definite_is_infinitely_bad(seed):
    rng, truth, estimate = drawn_covariances(seed)
    singular = np.cov(rng.normal(size=(len(truth), len(truth))).T)
    indefinite = estimate - np.linalg.eigvalsh(estimate)[:2].mean() * np.eye(len(truth))
    for matrix in (singular, indefinite, -estimate, 0 * estimate):
        assert list(Target(truth)(matrix, INVERSE).values()) == [np.inf, np.inf, -np.inf]
