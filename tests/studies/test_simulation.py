import numpy as np
import pandas as pd
import pytest
from covariance_studies import ROOT, numbers, open_study
from scipy.stats import wishart

from shrinkcov.covariance.linalg.matrices import to_correlation
from shrinkcov.errors import InputError
from shrinkcov.report.reproduction import check_agreement, read_published
from shrinkcov.studies.covariance_models import draw_samples, true_covariance
from shrinkcov.studies.kinds.simulation import Population, Setting
from shrinkcov.studies.oracles import Oracles


def simulation(**options):
    return open_study("mine", kind="simulation", **{"p": [10], "n": [20], **options})


def sample(model, n, p):
    rng = np.random.default_rng(0)
    truth = true_covariance(model, p, rng)
    return truth, draw_samples(truth, n, rng)


def test_the_sample_covariance_has_the_wishart_risk():
    truth, _ = sample("hypercorrelated", 20, 10)
    study = simulation(models=["hypercorrelated"], estimators=["sample"], metrics=["frobenius"])
    risk = (truth.trace() ** 2 + (truth**2).sum()) / 19
    assert (numbers(study, 600)["frobenius"] ** 2).mean() == pytest.approx(risk, rel=0.07)


def against_published(name, file, count, **options):
    scores = numbers(open_study(name, **options), count).drop(
        columns=["status", "message", "chosen"]
    )
    values = scores.melt(["setting", "estimator"], var_name="metric")
    groups = values.groupby(["setting", "estimator", "metric"])["value"]
    error = 1.2533 * groups.std() / np.sqrt(count)  # of a median
    ours = pd.DataFrame({"ours": groups.median(), "error": error, "replicates": count})
    return check_agreement(
        read_published([ROOT / "workflow/published" / file]).merge(ours.reset_index())
    )


def test_the_six_models_match_the_rerun_in_r():
    estimators = ["msgcor", "corshrink", "linear", "qis", "adap", "sample", "oracle_nonlinear"]
    options = {"p": [30], "estimators": estimators, "metrics": ["frobenius_over_p"]}
    rows = against_published("xin_zhao_2024", "xin_zhao_2024.tsv", 25, **options)
    assert len(rows) == 6 * 7
    # The rerun drew its own truth for two models, which Monte Carlo error does not cover.
    drawn = rows["setting"].str.match("orthogonal|spiked")
    assert set(rows.loc[~drawn, "verdict"]) == {"agrees"}
    # Much of a draw's effect is its scale, which cancels beside the sample covariance's error.
    for _, model in rows[drawn].groupby("setting"):
        ratios = (model["ours"] / model["published"]).set_axis(model["estimator"])
        np.testing.assert_allclose(ratios, ratios["sample"], rtol=0.06)


def test_hub_and_toeplitz_match_dey_and_stephens_stored_results():
    name, estimators = "dey_stephens_simulations", ["sample", "corpcor", "corshrink"]
    options = {"models": ["hub", "toeplitz"], "n": [50], "estimators": estimators}
    rows = against_published(name, f"{name}.tsv", 20, **options)
    assert len(rows) == 2 * 3 * 2
    assert set(rows["verdict"]) == {"agrees"}
    np.testing.assert_allclose(rows["ours"], rows["published"], rtol=0.15)


def test_correlation_metrics_follow_their_definitions():
    truth, data = sample("sparse", 30, 8)
    ours, true = np.corrcoef(data.T), to_correlation(truth)
    partials = [to_correlation(np.linalg.inv(matrix)) for matrix in (ours, true)]
    cosine = np.trace(ours @ true) / np.sqrt((ours**2).sum() * (true**2).sum())
    expected = {
        "correlation_frobenius_over_p": np.sqrt(((ours - true) ** 2).mean()),
        "correlation_distance": 1 - cosine,
        "correlation_absolute_error": np.abs(ours - true).mean(),
        "partial_absolute_error": np.abs(partials[0] - partials[1]).mean(),
    }
    population = Population(truth, Setting("sparse", "normal", 30, 8))
    assert population(np.cov(data.T), list(expected)) == pytest.approx(expected)
    singular = population(np.cov(data[:5].T), ["partial_absolute_error"])
    assert singular == {"partial_absolute_error": np.inf}


@pytest.mark.parametrize("n", [6, 10, 30])
def test_the_nonlinear_oracle_follows_its_formula(n):
    truth, data = sample("orthogonal", n, 10)
    axes = np.linalg.eigh(np.cov(data.T)).eigenvectors
    eigenvalues, n_null = np.diag(axes.T @ truth @ axes).copy(), max(10 - (n - 1), 1)
    eigenvalues[:n_null] = eigenvalues[:n_null].mean()
    expected = axes * eigenvalues @ axes.T
    np.testing.assert_allclose(Oracles(truth, n).oracle_nonlinear(data), expected, atol=1e-10)


@pytest.mark.parametrize(("model", "tolerance"), [("sparse", 1e-9), ("dense_07_2021", 5e-3)])
def test_the_true_prior_oracle_is_bayes_rule_over_all_true_pairs(model, tolerance):
    truth, data = sample(model, 25, 8)
    scatter = 24 * np.cov(data.T)
    blocks = [np.ix_([j, k], [j, k]) for j in range(8) for k in range(8) if j != k]
    observed = np.dstack([scatter[block] for block in blocks])
    weights = np.array([wishart.pdf(observed, 24, truth[block]) for block in blocks])
    expected = np.array([truth[block][0, 1] for block in blocks]) @ weights / weights.sum(axis=0)
    ours = Oracles(truth, 25).oracle_prior(data)[~np.eye(8, dtype=bool)]
    np.testing.assert_allclose(ours, expected, atol=tolerance)


def test_oracles_are_references_and_beat_their_classes():
    names = ["msg", "oracle_msg", "oracle_prior", "qis", "oracle_nonlinear"]
    study = simulation(models=["hypercorrelated"], n=[100], p=[20], estimators=names)
    errors = numbers(study, 5).groupby("estimator")["frobenius"].mean()
    assert study.describe()["references"] == [name for name in names if name.startswith("oracle")]
    assert max(errors["oracle_msg"], errors["oracle_prior"]) < 0.2 * errors["msg"]
    assert errors["oracle_nonlinear"] < errors["qis"]


def test_a_setting_does_not_depend_on_the_others():
    options = {"estimators": ["linear", "oracle_msg"]}
    alone = numbers(simulation(models=["orthogonal"], **options))
    among = simulation(
        models=["spiked", "orthogonal"], p=[6, 10], errors=["t", "normal"], **options
    )
    expected = numbers(among).query("setting == 'orthogonal, n=20, p=10'").reset_index(drop=True)
    pd.testing.assert_frame_equal(alone, expected, check_exact=True)


def test_eigenvalue_curves_skip_an_estimator_that_fails():
    broken = {"method": "glasso", "params": {"penalty": -1}}
    study = simulation(
        models=["hub"], n=[5000], p=[20], estimators=["sample", broken], eigenvalues=3
    )
    table = study.details()["eigenvalues"]
    assert list(table["estimator"]) == ["sample"] * 3
    np.testing.assert_allclose(table["true eigenvalue"], [7.3, 7.3, 0.3])
    np.testing.assert_allclose(table["eigenvalue"], [7.3, 7.3, 0.3], rtol=0.1)


def test_oracles_take_no_parameters():
    with pytest.raises(InputError, match="no parameter"):
        simulation(estimators=[{"method": "oracle_msg", "params": {"tol": 0}}]).describe()
