from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from shrinkcov.studies.covariance_models import draw_samples, true_covariance
from shrinkcov.studies.losses import SplitScore, pairwise_covariance, sampling_noise
from shrinkcov.studies.splits import SplitDesign

TRUTH = true_covariance("sparse", 12, np.random.default_rng(0))
METRIC = "true_squared_error"


def simple(n):
    return SplitDesign.of(pd.Series(range(n)))


def test_metrics_follow_their_definitions():
    data = draw_samples(TRUTH, 20, np.random.default_rng(1)) + 5
    estimate, error = np.eye(12) / 10, np.eye(12) / 10 - np.cov(data[8:].T)
    expected = {
        "frobenius": np.sqrt((error**2).sum()),
        "frobenius_over_p": np.sqrt((error**2).mean()),
        "spectral": np.linalg.svd(error, compute_uv=False)[0],
        "l1": np.abs(error).sum(axis=0).max(),
        "true_squared_error": (error**2).sum() - sampling_noise(data[8:]),
        "log_likelihood": multivariate_normal(data[:8].mean(0), estimate).logpdf(data[8:]).mean(),
    }
    score = SplitScore(data, np.arange(20) < 8, simple(20))
    assert score(estimate, expected) == pytest.approx(expected)
    assert score(np.cov(data[:8].T), ["log_likelihood"]) == {"log_likelihood": -np.inf}


@pytest.mark.parametrize("shape", [(4, 9), (7, 3)])
def test_the_noise_is_the_u_statistic_written_naively(shape):
    data = np.random.default_rng(2).exponential(size=shape)
    true_square = np.mean([((a - b) @ (c - d)) ** 2 / 4 for a, b, c, d in permutations(data, 4)])
    assert sampling_noise(data) == pytest.approx((np.cov(data.T) ** 2).sum() - true_square)


def estimated_and_true_errors(draw, design, truth, count):
    """For a shrunk sample covariance: mean corrected and uncorrected errors, and the real one."""
    rng, rows = np.random.default_rng(3), []
    for _ in range(count):
        data, training = draw(rng), design.split(design.n_units // 2, rng)
        estimate = 0.7 * np.cov(data[training].T)
        values = SplitScore(data, training, design)(estimate, ["true_squared_error", "frobenius"])
        real = ((estimate - truth) ** 2).sum()
        rows.append((values["true_squared_error"], values["frobenius"] ** 2, real))
    return np.mean(rows, axis=0)


@pytest.mark.parametrize("errors", ["normal", "t", "uniform", "negative_binomial"])
def test_the_corrected_error_is_unbiased_where_the_truth_is_known(errors):
    corrected, plain, real = estimated_and_true_errors(
        lambda rng: draw_samples(TRUTH, 12, rng, errors) + 3, simple(12), TRUTH, 3000
    )
    assert corrected == pytest.approx(real, rel=0.04)
    assert plain > 2.5 * real


def test_the_corrected_error_allows_for_strata():
    groups = np.repeat([0, 1, 2], 20)
    means = 3 * np.random.default_rng(4).standard_normal((3, 12))[groups]
    design = SplitDesign.of(pd.Series(range(60)), pd.Series(groups))
    expected_test_covariance = TRUTH + np.cov(means[::2].T)

    def errors(design_of_score):
        rng, total = np.random.default_rng(5), 0
        for _ in range(600):
            data = means + draw_samples(TRUTH, 60, rng)
            score = SplitScore(data, design.split(30, rng), design_of_score)
            total += score(expected_test_covariance + np.eye(12) * 3, [METRIC])[METRIC]
        return total / 600

    assert errors(design) == pytest.approx(12 * 9, rel=0.1)
    assert errors(simple(60)) < 0


def test_the_corrected_error_allows_for_subjects():
    def draw(rng):
        shared = np.repeat(draw_samples(TRUTH, 30, rng), 3, axis=0)
        return np.sqrt(0.7) * shared + np.sqrt(0.3) * draw_samples(TRUTH, 90, rng)

    design = SplitDesign.of(pd.Series(np.arange(90) // 3))
    corrected, plain, real = estimated_and_true_errors(draw, design, TRUTH, 600)
    assert corrected == pytest.approx(real, rel=0.15)
    assert plain > 2 * real


def test_pairwise_covariance_equals_that_of_pandas():
    rng = np.random.default_rng(6)
    data = np.where(rng.random((9, 8)) < 0.5, np.nan, rng.normal(1e4, 1, (9, 8)))
    data[:, 0] = np.nan
    np.testing.assert_allclose(pairwise_covariance(data), pd.DataFrame(data).cov(), atol=1e-9)
