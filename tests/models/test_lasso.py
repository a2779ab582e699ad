import numpy as np
import peers
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import ElasticNet, Lasso

from shrinkcov import NECM, InputError, make_estimator
from shrinkcov.models import CovarianceLasso


def standardised(case):
    data = peers.data(case)
    scores = (data - data.mean(axis=0)) / data.std(axis=0, ddof=1)
    return scores[:, 1:], scores[:, 0]


@pytest.mark.parametrize("case", ["tall_n40_p12", "wide_n15_p30", "srbct_n63_p20"])
@pytest.mark.parametrize("power", [1, 2])
def test_scout_matches_the_r_package(case, power):
    data = peers.data(case)
    model = CovarianceLasso(f"scout{power}", penalty=0.05, covariance_penalty=0.1)
    model.fit(data[:, 1:], data[:, 0])
    theirs = peers.table(case, "scout")[f"scout_{power}_1"].to_numpy()
    assert peers.distance(np.append(model.intercept_, model.coef_), theirs) < 1e-2


@pytest.mark.parametrize("case", ["tall_n40_p12", "wide_n15_p30"])
def test_sample_gives_the_lasso_and_ridge_the_elastic_net(case):
    X, y = standardised(case)
    divisor = (len(X) - 1) / len(X)  # scikit-learn divides its squared error by n
    tight = {"tol": 1e-12, "max_iter": 100_000}
    ours = CovarianceLasso("sample", penalty=0.05, rescale=False).fit(X, y)
    assert_allclose(ours.coef_, Lasso(0.05 * divisor, **tight).fit(X, y).coef_, atol=1e-6)
    ours = CovarianceLasso("ridge", penalty=0.05, covariance_penalty=0.15, rescale=False).fit(X, y)
    theirs = ElasticNet(0.2 * divisor, l1_ratio=0.25, **tight).fit(X, y)
    assert_allclose(ours.coef_, theirs.coef_, atol=1e-6)


@pytest.mark.parametrize("name", ["necm", "linear", "qis", "msgcor"])
def test_the_solution_meets_the_optimality_conditions_of_equation_9(name):
    X, y = standardised("wide_n15_p30")
    estimator = make_estimator(name, random_state=0)
    b = CovarianceLasso(estimator, penalty=0.1, rescale=False).fit(X, y).coef_
    assert not hasattr(estimator, "covariance_")
    gradient = X.T @ y / (len(X) - 1) - estimator.fit(X).covariance_ @ b
    assert 0 < np.count_nonzero(b) < len(b)
    assert_allclose(gradient[b != 0], 0.1 * np.sign(b[b != 0]), atol=1e-6)
    assert np.abs(gradient).max() < 0.1 + 1e-6


def test_the_necm_penalty_is_that_of_the_estimator():
    X, y = standardised("wide_n15_p30")
    by_name = CovarianceLasso("necm", penalty=0.1, covariance_penalty=5).fit(X, y)
    by_instance = CovarianceLasso(NECM(penalty=5), penalty=0.1).fit(X, y)
    assert_allclose(by_name.coef_, by_instance.coef_, atol=1e-8)


def test_cross_validation_recovers_a_sparse_signal_in_any_units():
    rng = np.random.default_rng(0)
    X, truth = rng.normal(size=(60, 15)), np.append([3, -2], np.zeros(13))
    y = 5 + X @ truth + 0.3 * rng.normal(size=60)
    units = np.logspace(-6, 6, 15)
    plain, scaled = (CovarianceLasso(random_state=0).fit(data, y) for data in (X, X * units))
    assert_allclose(plain.coef_, truth, atol=0.2)
    assert plain.intercept_ == pytest.approx(5, abs=0.2)
    assert_allclose(scaled.coef_ * units, plain.coef_, atol=1e-6)


def test_a_constant_response_or_predictor_gets_no_coefficient():
    X, y = standardised("tall_n40_p12")
    model = CovarianceLasso("scout1", random_state=0).fit(X, np.full(40, 0.1))
    assert (model.predict(X) == 0.1).all()
    X[:, 0] = 0.1
    model = CovarianceLasso("scout1", penalty=0.01, covariance_penalty=0.1).fit(X, y)
    assert model.coef_[0] == 0
    assert model.coef_.any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariance": "linear", "covariance_penalty": 1}, "`covariance_penalty` applies to"),
        ({"penalty": -1}, "`penalty` must be a number above 0"),
        ({"n_folds": 1}, "`n_folds` must be"),
    ],
)
def test_bad_parameters_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        CovarianceLasso(**options).fit(*standardised("tall_n40_p12"))
