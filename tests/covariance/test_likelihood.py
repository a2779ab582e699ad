import numpy as np
import pytest
from scipy.stats import Covariance, multivariate_normal, norm
from sklearn.model_selection import GridSearchCV

from shrinkcov import MSG, AdaptiveThreshold, CorShrink
from shrinkcov.covariance.linalg.floors import floored_likelihood


def modules(n, p, missing=0.0):
    """Modules of ten genes that correlate at 0.8."""
    rng = np.random.default_rng(0)
    X = 2 * rng.normal(size=(n, p // 10)).repeat(10, axis=1) + rng.normal(size=(n, p))
    return np.where(rng.random(X.shape) < missing, np.nan, X)


@pytest.mark.parametrize(
    ("estimator", "key", "good", "bad", "X"),
    [
        (MSG(), "n_clusters", 30, 1, modules(24, 60)),
        (CorShrink(repair=False), "prior", "halfuniform", "minusuniform", modules(24, 60)),
        (CorShrink(), "prior", "halfuniform", "minusuniform", modules(30, 40, missing=0.2)),
        (AdaptiveThreshold(), "delta", 0.5, 10, modules(24, 60)),
    ],
    ids=["msg", "corshrink", "corshrink with gaps", "adap"],
)
def test_a_grid_search_finds_the_better_candidate_in_second_place(estimator, key, good, bad, X):
    X = np.column_stack([X, np.ones(len(X))])
    search = GridSearchCV(estimator, {key: [bad, good]}, cv=3, error_score="raise").fit(X)
    assert search.best_params_ == {key: good}
    assert (search.cv_results_["mean_test_score"] > -3 * X.shape[1]).all()


def test_a_nearly_singular_estimate_keeps_its_likelihood_but_points_to_the_floored_one():
    X = modules(24, 60)
    fitted = CorShrink().fit(X[:16])
    with pytest.warns(UserWarning, match=r"scoring=CorShrink\.floored_score"):
        score = fitted.score(X[16:])
    root = Covariance.from_cholesky(np.linalg.cholesky(fitted.covariance_))
    assert score == pytest.approx(multivariate_normal(fitted.location_, root).logpdf(X[16:]).mean())
    grid = {"prior": ["minusuniform", "halfuniform"]}
    search = GridSearchCV(CorShrink(), grid, cv=3, scoring=CorShrink.floored_score).fit(X)
    assert search.best_params_ == {"prior": "halfuniform"}


def test_a_row_with_gaps_has_the_density_of_its_observed_cells():
    covariance = np.array([[2, 1, 0.5], [1, 3, 0], [0.5, 0, 1]])
    rows = np.array([[1, 2, 3], [1, np.nan, -1], [np.nan, 2, np.nan], [np.nan] * 3])
    total = multivariate_normal(cov=covariance).logpdf(rows[0]) + norm(0, np.sqrt(3)).logpdf(2)
    total += multivariate_normal(cov=[[2, 0.5], [0.5, 1]]).logpdf([1, -1])
    assert floored_likelihood(covariance, rows) == pytest.approx(total / 4)


def test_an_indefinite_estimate_is_scored_with_its_eigenvalues_raised():
    # The eigenvalues are 2.2 and -0.2, and the second becomes 0.1.
    expected = multivariate_normal(cov=[[1.15, 1.05], [1.05, 1.15]]).logpdf([1, 0.5])
    score = floored_likelihood(np.array([[1, 1.2], [1.2, 1]]), np.array([[1, 0.5]]))
    assert score == pytest.approx(expected)
