"""PDSCE and the graphical lasso on hard inputs, by their conditions of optimality."""

import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning

from shrinkcov import PDSCE, make_estimator
from shrinkcov.covariance.glasso import graphical_lasso
from shrinkcov.covariance.pdsce import pdsce
from shrinkcov.studies.covariance_models import draw_samples, true_covariance

MODELS = ["hub", "toeplitz", "banded_precision"]


def draw(model, n, p=40):
    rng = np.random.default_rng(0)
    return draw_samples(true_covariance(model, p, rng), n, rng)


def assert_subgradient(gradient, solution, penalty, tolerance):
    assert (np.abs(gradient) <= penalty + tolerance).all()
    assert np.abs(gradient + penalty * np.sign(solution))[solution != 0].max() < tolerance


@pytest.mark.parametrize("penalty", [0.001, 0.01, 0.3, 2])
@pytest.mark.parametrize("model", MODELS)
def test_glasso_is_optimal_with_fewer_samples_than_genes(model, penalty):
    correlation = np.corrcoef(draw(model, 10).T)
    covariance, precision = graphical_lasso(correlation, penalty)
    assert_subgradient(correlation - covariance, precision, penalty, 1e-5)
    assert np.linalg.eigvalsh(covariance)[0] > 0


def test_glasso_without_standardising_is_optimal_for_the_covariance():
    data = draw("hub", 10) * np.linspace(5, 20, 40)
    fitted = make_estimator("glasso", penalty=15, standardize=False).fit(data)
    assert_subgradient(np.cov(data.T) - fitted.covariance_, fitted.precision_, 15, 1e-4)


@pytest.mark.parametrize("penalty", [0, 0.02, 0.3, 1])
@pytest.mark.parametrize("model", MODELS)
def test_pdsce_is_optimal_with_fewer_samples_than_genes(model, penalty):
    correlation = np.corrcoef(draw(model, 10).T)
    estimate = pdsce(correlation, penalty)
    gradient = estimate - correlation - 1e-4 * np.linalg.inv(estimate)
    assert_subgradient(gradient, estimate, penalty * (1 - np.eye(40)), 1e-5)
    assert np.linalg.eigvalsh(estimate)[0] > 0


@pytest.mark.parametrize("model", ["hub", "toeplitz", "dense_09"])
def test_cross_validation_comes_near_the_best_penalty(model):
    data, truth = draw(model, 50, p=60), true_covariance(model, 60, None)
    deviations = np.sqrt(np.diag(truth))

    def loss(**params):
        estimate = PDSCE(**params).fit(data).correlation_
        return np.linalg.norm(estimate - truth / np.outer(deviations, deviations))

    assert loss(random_state=0) < 1.15 * min(loss(penalty=size) for size in np.arange(8) / 20)


@pytest.mark.parametrize("name", ["glasso", "pdsce"])
def test_stopping_early_warns_and_stays_positive_definite(name):
    with pytest.warns(ConvergenceWarning, match="did not converge in 2 iterations"):
        fitted = make_estimator(name, penalty=0.05, max_iter=2).fit(draw("toeplitz", 10))
    assert np.linalg.eigvalsh(fitted.covariance_)[0] > 0
