import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import multivariate_normal
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture

from shrinkcov import NECM, InputError
from shrinkcov.models import PenalisedMixture


def blobs(sizes, distance, p=2, seed=0):
    labels = np.repeat(np.arange(len(sizes)), sizes)
    return distance * labels[:, None] + np.random.default_rng(seed).normal(
        size=(len(labels), p)
    ), labels


@pytest.mark.parametrize("seed", range(25))
def test_the_objective_never_decreases(seed):
    rng = np.random.default_rng(seed)
    X, _ = blobs([3, 8, 14], rng.uniform(0, 3), rng.choice([1, 2, 5, 30]), seed)
    X[1] = X[0]
    model = PenalisedMixture(
        int(rng.integers(2, 12)),
        penalty=10 ** rng.uniform(-3, 3),
        alpha=rng.uniform(0.05, 0.95),
        concentration=rng.choice([1, 2, 10]),
        n_init=1,
        max_iter=20_000,
        random_state=seed,
    ).fit(X * 10 ** rng.uniform(-1, 2))
    assert np.diff(model.objective_path_).min() > -1e-9 * abs(model.objective_)
    assert np.linalg.eigvalsh(model.covariances_).min() > 0


def test_the_objective_and_the_weights_are_those_of_the_paper():
    X, _ = blobs([5, 9, 16], 2)
    model = PenalisedMixture(3, penalty=3, alpha=0.3, concentration=4, tol=1e-13, random_state=0)
    model.fit(X)
    parts = zip(model.weights_, model.means_, model.covariances_, strict=True)
    density = sum(weight * multivariate_normal(mean, cov).pdf(X) for weight, mean, cov in parts)
    norms = sum(
        0.3 * np.linalg.norm(cov, "nuc") + 0.7 * np.linalg.norm(np.linalg.inv(cov), "nuc")
        for cov in model.covariances_
    )
    expected = np.log(density).sum() - 3 / 2 * norms + 3 * np.log(model.weights_).sum()
    assert model.objective_ == pytest.approx(expected)
    assert model.score(X) == pytest.approx(np.log(density).mean())
    assert_allclose(model.weights_, (model.predict_proba(X).sum(axis=0) + 3) / (30 + 9), atol=1e-6)


def test_separate_clusters_get_necm_even_with_more_features_than_points():
    X, truth = blobs([11, 6, 3], 20, p=8)
    model = PenalisedMixture(3, random_state=0).fit(X)
    assert list(model.labels_) == list(truth)
    for label, covariance in enumerate(model.covariances_):
        necm = NECM(penalty=10, alpha=0.5).fit(X[truth == label])
        assert_allclose(covariance, necm.covariance_, atol=1e-9)


def test_vanishing_priors_give_plain_em():
    X, _ = blobs([60, 40], 3)
    common = {"tol": 1e-12, "random_state": 0}
    ours = PenalisedMixture(2, penalty=1e-9, concentration=1, n_init=3, **common).fit(X)
    theirs = GaussianMixture(2, reg_covar=0, max_iter=1000, **common).fit(X)
    assert ours.score(X) == pytest.approx(theirs.score(X))
    assert adjusted_rand_score(ours.labels_, theirs.predict(X)) == 1


def test_restarts_keep_the_best_run():
    X, _ = blobs([4] * 8, 2)
    models = (PenalisedMixture(8, n_init=count, random_state=0).fit(X) for count in (1, 5, 25))
    one, few, many = (model.objective_ for model in models)
    assert one <= few <= many
    assert one < many


def test_more_clusters_than_distinct_points_leaves_some_empty():
    model = PenalisedMixture(4, concentration=1, random_state=0).fit([[0.0], [0], [50], [50], [50]])
    assert list(model.labels_) == [1, 1, 0, 0, 0]
    assert np.isfinite(model.covariances_).all()


def test_stopping_early_warns():
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        assert not PenalisedMixture(max_iter=1).fit(blobs([9, 9], 1)[0]).converged_


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_clusters": 7}, "at least 7 samples"),
        ({"penalty": 0}, "`penalty` must be"),
        ({"alpha": 1}, "`alpha` must be"),
        ({"concentration": 0.5}, "`concentration` must be"),
    ],
)
def test_bad_parameters_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        PenalisedMixture(**options).fit(blobs([3, 3], 1)[0])
