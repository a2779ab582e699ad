import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning

from shrinkcov.covariance.linalg.newton import mixture_weights


@pytest.mark.parametrize("seed", range(10))
def test_weights_meet_the_conditions_of_optimality(seed):
    rng = np.random.default_rng(seed)
    z = rng.standard_t(3, 300).clip(-8, 8)
    likelihood = np.exp(-0.5 * (z[:, None] - np.linspace(-8, 8, 60)) ** 2)
    counts = np.ceil(10.0**seed * np.exp(-(z**2)))
    weights = mixture_weights(likelihood, counts)
    ratios = counts / counts.sum() / (likelihood @ weights) @ likelihood
    assert weights.min() >= 0
    assert weights.sum() == pytest.approx(1)
    assert ratios.max() < 1 + 1e-4


def test_separate_components_get_their_shares_even_if_tiny():
    counts = np.array([1e8, 1, 30])
    np.testing.assert_allclose(mixture_weights(np.eye(3), counts), counts / counts.sum(), rtol=1e-5)


def test_stopping_early_warns():
    with pytest.warns(ConvergenceWarning):
        mixture_weights(np.eye(3), np.array([1e8, 1, 30]), max_iter=2)
