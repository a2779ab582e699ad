"""The options behind the other readings of the papers, and the spread between random truths."""

import numpy as np
import peers
import pytest
from covariance_studies import grouped_data, holdout, numbers, open_study
from numpy.testing import assert_allclose
from scipy.special import softmax
from scipy.stats import multivariate_normal

from shrinkcov import NECM, InputError, make_estimator
from shrinkcov.mean import berger_bock
from shrinkcov.models import QuadraticDiscriminant
from shrinkcov.preparing.dataset import Dataset


def test_a_hard_threshold_keeps_the_entries_that_the_peers_soft_one_does():
    X, soft = peers.data("tall_n40_p12"), peers.matrix("tall_n40_p12", "adap_soft_delta05")
    hard = make_estimator("adap", delta=0.5, rule="hard").fit(X).covariance_
    assert 0 < (soft == 0).mean() < 0.5
    assert_allclose(hard, np.cov(X.T) * (soft != 0))
    with pytest.raises(InputError, match=r"`rule`.*'soft'"):
        make_estimator("adap", rule="firm").fit(X)


@pytest.mark.parametrize(("case", "folds"), [("tall_n40_p12", 10), ("wide_n15_p30", 5)])
def test_cernns_tuning_chooses_the_peers_penalty(case, folds):
    fitted = NECM(tuning="cernn", n_folds=folds).fit(peers.data(case))
    assert fitted.penalty_ == pytest.approx(peers.scalar(case, "cernn_cv", "lambda"), rel=1e-9)


def test_berger_bock_with_plain_variances_is_the_formula():
    X = peers.data("wide_n15_p30")
    (n, p), mean = X.shape, X.mean(axis=0)
    W = X.var(axis=0, ddof=1) / n
    expected = mean * (1 - (p - 2) / (W * np.sum(mean**2 / W**2)))
    assert_allclose(berger_bock(X, precision="plain"), expected)


@pytest.mark.parametrize("keep", [False, True])
def test_a_constant_column_reaches_the_covariance_only_if_kept(keep):
    X, y = np.column_stack([peers.data("tall_n40_p12")[:, :3], np.ones(40)]), np.arange(40) % 2
    seen, necm = X if keep else X[:, :3], NECM(penalty=5)
    densities = [
        multivariate_normal.logpdf(seen, own.mean(axis=0), necm.fit(own).covariance_)
        for own in (seen[y == 0], seen[y == 1])
    ]
    ours = QuadraticDiscriminant(necm, keep_constant=keep).fit(X, y).predict_proba(X)
    assert_allclose(ours, softmax(densities, axis=0).T)


def test_with_scaled_genes_their_units_do_not_matter():
    data = grouped_data({"a": 9, "b": 9})
    rescaled = Dataset(data.values * np.arange(1, 13), data.samples, data.group)
    options = {"kind": "mean_holdout", "dataset": "srbct", "train_sizes": [5]}
    for scale in (True, False):
        first, second = (
            numbers(open_study("mine", item, scale_genes=scale, **options))["epr"]
            for item in (data, rescaled)
        )
        assert np.allclose(first, second) == scale


def test_a_study_trains_on_the_counts_of_its_groups():
    data, train = grouped_data({"a": 12, "b": 10}), {"a": 3, "b": 6}
    for apart, sizes in [(True, [3, 6]), (False, [9])]:
        study = holdout(data, train=train, per_group=apart)
        assert study.details()["splits"]["training samples"].tolist() == sizes
        assert "true_squared_error" not in study.metrics


def test_a_seed_name_gives_another_studys_data():
    options = {"kind": "mean_simulation", "n": [5], "p": 8}
    first = numbers(open_study("first", **options))
    assert first.equals(numbers(open_study("second", seed_name="first", **options)))
    assert not first.equals(numbers(open_study("second", **options)))


def test_the_spread_between_true_means_is_that_of_the_james_stein_risk():
    """With s = n |mean|² / p the risk is about s / (1 + s), and s varies by √(2 / p) of itself."""
    options = {"kind": "mean_simulation", "n": [4], "tau": [0.5], "samples_per_truth": 40}
    study = open_study("mine", estimators=["sample", "james_stein"], **options)
    spread = numbers(study, 100).groupby("estimator")["risk"].std()
    assert spread["sample"] < 1e-12
    assert spread["james_stein"] == pytest.approx(np.sqrt(2 / 100) / 4, rel=0.2)


def test_the_spread_between_true_covariances_is_that_of_their_trace():
    """The sample covariance's error is about trace / √n, and eigenvalues are uniform on (1, 4)."""
    options = {"kind": "simulation", "n": [50], "p": [30], "metrics": ["frobenius"]}
    models = ["sparse", "orthogonal"]
    study = open_study("mine", models=models, estimators=["sample"], samples_per_truth=4, **options)
    errors = numbers(study, 60).groupby("setting", sort=False)["frobenius"]
    expected = [0, np.sqrt(0.75 / 30) / 2.5]
    assert_allclose(errors.std() / errors.mean(), expected, rtol=0.2, atol=1e-12)
