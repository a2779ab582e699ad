"""The estimators without a tuning search, against other people's implementations."""

import numpy as np
import peers
import pytest

from shrinkcov import make_estimator
from shrinkcov.covariance.nercome import nercome

CASES = ["tall_n40_p12", "wide_n15_p30", "srbct_n63_p20"]


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    ("name", "params", "output", "tolerance"),
    [
        ("linear", {}, "cov1para", 1e-12),
        ("oas", {}, "sklearn_oas", 1e-12),
        ("sklearn.covariance.LedoitWolf", {}, "sklearn_ledoit_wolf", 1e-12),
        ("qis", {}, "qis", 1e-9),
        ("adap", {}, "adap_soft", 1e-12),
        ("adap", {"delta": 0.5}, "adap_soft_delta05", 1e-12),
        ("necm", {"penalty": 5}, "cernn_lambda5", 1e-8),
        ("corpcor", {}, "corpcor_cov", 1e-10),
        ("pdsce", {"penalty": 0.2}, "pdsce", 1e-6),
    ],
)
def test_covariance(case, name, params, output, tolerance):
    estimate = make_estimator(name, **params).fit(peers.data(case)).covariance_
    assert peers.distance(estimate, peers.matrix(case, output)) < tolerance


@pytest.mark.parametrize(("name", "output"), [("qis", "qis"), ("adap", "adap_soft")])
def test_covariance_on_the_sparse_model(name, output):
    estimate = make_estimator(name).fit(peers.data("model1_n100_p30")).covariance_
    assert peers.distance(estimate, peers.matrix("model1_n100_p30", output)) < 1e-12


@pytest.mark.parametrize("case", CASES)
def test_sample(case):
    data = peers.data(case)
    assert peers.distance(make_estimator("sample").fit(data).covariance_, np.cov(data.T)) < 1e-14


@pytest.mark.parametrize("case", CASES)
def test_corpcor_correlation_and_intensities(case):
    fitted = make_estimator("corpcor").fit(peers.data(case))
    assert peers.distance(fitted.correlation_, peers.matrix(case, "corpcor_cor")) < 1e-10
    assert fitted.shrinkage_ == pytest.approx(peers.scalar(case, "corpcor_cov", "lambda"))
    expected = peers.scalar(case, "corpcor_cov", "lambda_var")
    assert fitted.variance_shrinkage_ == pytest.approx(expected)


@pytest.mark.parametrize("case", CASES)
def test_glasso(case):
    data = peers.data(case)
    deviations = data.std(axis=0, ddof=1)
    scale = np.outer(deviations, deviations)
    fitted = make_estimator("glasso", penalty=0.1).fit(data)
    assert peers.distance(fitted.covariance_ / scale, peers.matrix(case, "glasso_w")) < 1e-8
    if not case.startswith("wide"):
        precision = peers.matrix(case, "glasso_wi")
        assert peers.distance(fitted.precision_ * scale, precision) < 1e-8
        np.testing.assert_array_equal(fitted.precision_ == 0, precision == 0)


@pytest.mark.parametrize("case", ["tall_n40_p12", "model1_n100_p30", "srbct_n63_p20"])
def test_nercome_on_one_split(case):
    data = peers.data(case)
    n = len(data)
    estimate, _ = nercome(data - data.mean(axis=0), np.arange(n)[None], [round(0.6 * n)])
    assert peers.distance(estimate, peers.matrix(case, "nercome_one_split")) < 1e-10
