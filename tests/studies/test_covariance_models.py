import numpy as np
import peers
import pytest
from scipy.stats import kurtosis, skew

from shrinkcov.errors import InputError
from shrinkcov.studies.covariance_models import ERRORS, MODELS, draw_samples, true_covariance


def model(name, p):
    return true_covariance(name, p, np.random.default_rng(0))


@pytest.mark.parametrize("p", [2, 7, 40])
@pytest.mark.parametrize("name", MODELS)
def test_models_are_positive_definite(name, p):
    covariance = model(name, p)
    assert covariance.shape == (p, p)
    assert (covariance == covariance.T).all()
    assert np.linalg.eigvalsh(covariance)[0] > 0


@pytest.mark.parametrize(
    ("name", "p", "case"),
    [("sparse", 30, "model1_n100_p30"), ("hypercorrelated", 12, "tall_n40_p12")],
)
def test_models_equal_those_written_in_r(name, p, case):
    np.testing.assert_allclose(model(name, p), peers.data(f"{case}_true_cov"), atol=1e-14)


def test_rotated_models_have_the_papers_eigenvalues():
    np.testing.assert_allclose(np.linalg.eigvalsh(model("spiked", 6)), [1, 1, 1, 2, 3, 4])
    np.testing.assert_allclose(np.linalg.eigvalsh(model("orthogonal_2021", 4)), [1, 1, 4, 4])
    spread = np.linalg.eigvalsh(model("orthogonal", 200))
    np.testing.assert_allclose(spread[[0, 100, -1]], [1, 2.5, 4], atol=0.2)


def test_banded_precision_is_the_scaled_inverse_of_a_tridiagonal_matrix():
    inverse = np.linalg.inv(np.eye(9) - 0.5 * np.eye(9, k=1) - 0.5 * np.eye(9, k=-1))
    deviations = np.sqrt(np.diag(inverse))
    expected = inverse / np.outer(deviations, deviations)
    np.testing.assert_allclose(model("banded_precision", 9), expected)


@pytest.mark.parametrize(("name", "stored"), [("hub", 0.063), ("toeplitz", 0.0867)])
def test_identity_is_as_far_from_the_truth_as_in_dey_and_stephens_results(name, stored):
    # At a penalty of 1 their graphical lasso returns the identity.
    assert np.abs(model(name, 100) - np.eye(100)).mean() == pytest.approx(stored)


@pytest.mark.parametrize("errors", ERRORS)
def test_samples_have_the_covariance_and_the_shape_of_their_errors(errors):
    covariance = model("hypercorrelated", 4)
    samples = draw_samples(covariance, 200_000, np.random.default_rng(1), errors)
    np.testing.assert_allclose(samples.mean(axis=0), 0, atol=0.02)
    np.testing.assert_allclose(np.cov(samples.T), covariance, rtol=0.03)
    assert (abs(kurtosis(samples[:, 0])) > 0.3) == (errors != "normal")
    assert (skew(samples[:, 0]) > 0.5) == (errors == "negative_binomial")


def test_unknown_names_get_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'spiked'"):
        model("spike", 5)
    with pytest.raises(InputError, match="Did you mean 'uniform'"):
        draw_samples(np.eye(2), 5, np.random.default_rng(0), "unifrom")
