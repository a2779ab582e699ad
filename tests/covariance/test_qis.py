import numpy as np
import pytest

from shrinkcov import QIS


def draw(n, p, seed=0):
    return np.random.default_rng(seed).normal(size=(n, p))


@pytest.mark.parametrize("p", [48, 49, 50, 51])
def test_improves_on_the_sample_where_genes_and_samples_nearly_match(p):
    for seed in range(10):
        data = draw(50, p, seed)
        estimate, sample = QIS().fit(data).covariance_, np.cov(data.T)
        assert np.linalg.eigvalsh(estimate)[0] > 0
        assert np.trace(estimate) == pytest.approx(np.trace(sample))
        assert np.linalg.norm(estimate - np.eye(p)) < 0.7 * np.linalg.norm(sample - np.eye(p))


@pytest.mark.parametrize("p", [10, 28, 29, 30, 100])
@pytest.mark.parametrize("flaw", ["duplicated sample", "constant gene", "doubled gene"])
def test_one_dependency_does_not_spoil_the_estimate(p, flaw):
    data = draw(30, p)
    if flaw == "duplicated sample":
        data[1] = data[0]
    else:
        data[:, 1] = 7 if flaw == "constant gene" else -data[:, 0]
    estimate, sample = QIS().fit(data).covariance_, np.cov(data.T)
    assert np.linalg.eigvalsh(estimate)[0] > 1e-3
    assert np.linalg.norm(estimate - np.eye(p)) < 0.8 * np.linalg.norm(sample - np.eye(p))


def test_doubling_every_sample_changes_the_divisor_alone():
    data = draw(10, 40)
    twice = QIS().fit(np.vstack([data, data])).covariance_
    np.testing.assert_allclose(twice * 19 / 18, QIS().fit(data).covariance_, atol=1e-12)


@pytest.mark.parametrize("seed", range(6))
def test_a_copy_of_a_gene_keeps_its_correlation_where_samples_far_outnumber_genes(seed):
    rng = np.random.default_rng(seed)
    data, factor = draw(rng.integers(250, 2000), rng.integers(3, 25), seed), rng.choice([1, -2])
    data[:, 1] = factor * data[:, 0]
    fitted = QIS().fit(data)
    assert np.sign(factor) * fitted.correlation_[0, 1] > 0.99
    assert np.trace(fitted.covariance_) == pytest.approx(np.trace(np.cov(data.T)))
    assert np.isfinite(fitted.score(data))
