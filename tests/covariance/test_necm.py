import numpy as np
import peers
import pytest
from scipy.stats import multivariate_normal

from shrinkcov import NECM
from shrinkcov.covariance.linalg.matrices import centred_folds
from shrinkcov.covariance.necm import default_alpha, shrink_eigenvalues

CASES = ["tall_n40_p12", "wide_n15_p30"]


def sample_eigenvalues(data):
    return np.linalg.eigvalsh(np.cov(data.T, bias=True))[::-1]


@pytest.mark.parametrize("case", CASES)
def test_eigenvalues_and_alpha_match_cernn(case):
    data = peers.data(case)
    eigenvalues = sample_eigenvalues(data)
    alpha = default_alpha(eigenvalues.mean())
    assert alpha == pytest.approx(peers.scalar(case, "cernn", "alpha"))
    assert NECM(penalty=1).fit(data).alpha_ == pytest.approx(alpha)
    ours = [shrink_eigenvalues(eigenvalues, len(data), size, alpha) for size in (0.1, 5, 100)]
    theirs = peers.table(case, "cernn_eigenvalues").to_numpy()[:, -3:]
    assert peers.distance(np.transpose(ours), theirs) < 1e-8


@pytest.mark.parametrize("alpha", [0.01, 0.5, 0.9])
def test_the_estimate_is_a_stationary_point_of_the_papers_objective(alpha):
    data = peers.data("wide_n15_p30")
    fitted = NECM(penalty=3, alpha=alpha).fit(data)
    inverse, identity = fitted.precision_, np.eye(30)
    scatter = 15 * np.cov(data.T, bias=True) + 3 * (1 - alpha) * identity
    gradient = 15 * inverse - inverse @ scatter @ inverse + 3 * alpha * identity
    assert np.abs(gradient).max() < 1e-9


def test_extreme_penalties_give_the_sample_and_the_prior_mode():
    data = peers.data("tall_n40_p12")
    sample = np.cov(data.T, bias=True)
    for penalty in (0, 1e-14):
        assert peers.distance(NECM(penalty=penalty).fit(data).covariance_, sample) < 1e-12
    mode = np.diag(sample).mean() * np.eye(12)
    assert peers.distance(NECM(penalty=1e12).fit(data).covariance_, mode) < 1e-8


@pytest.mark.parametrize("case", CASES)
def test_the_chosen_penalty_has_the_best_held_out_likelihood(case):
    data = peers.data(case)

    def likelihood(penalty):
        total = 0
        for train, held_out in centred_folds(data, 10, np.random.default_rng(0)):
            # The penalty in the fold's own units.
            size = [mean + 1 / mean for mean in (train.var(axis=0).mean(), data.var(axis=0).mean())]
            estimate = NECM(penalty=penalty * size[0] / size[1]).fit(train).covariance_
            total += multivariate_normal(cov=estimate).logpdf(held_out).sum()
        return total

    chosen = NECM(random_state=0).fit(data).penalty_
    rivals = [likelihood(chosen * 10**power) for power in (-1, -1 / 8, 1 / 8, 1)]
    assert likelihood(chosen) > max(rivals)
