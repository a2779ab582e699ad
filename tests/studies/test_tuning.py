import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from covariance_studies import grouped_data, holdout, numbers, open_study
from scipy.stats import multivariate_normal

from shrinkcov import make_estimator
from shrinkcov.covariance.fitting import Fitter
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.errors import InputError
from shrinkcov.studies import summary
from shrinkcov.studies.runner import run_replicates
from shrinkcov.studies.splits import SplitDesign
from shrinkcov.studies.tuning import Tuner

DELTAS = [0, 0.25, 0.5, 1, 2]
TUNED = {"name": "tuned", "method": "adap", "tune": {"delta": DELTAS}}
SHRUNK = {"method": "sklearn.covariance.ShrunkCovariance", "tune": {"shrinkage": [0, 0.1, 0.5, 1]}}


@pytest.fixture
def fits(monkeypatch):
    """The data of every fit."""
    seen, fit = [], Fitter.fit
    monkeypatch.setattr(Fitter, "fit", lambda self, spec: seen.append(self.data) or fit(self, spec))
    return seen


def tuner(X, metric):
    design = SplitDesign.of(pd.Series(range(len(X))))
    return Tuner(X, X.to_numpy(), design, metric, 0)


def naive_loss(metric, estimate, fitted, held_out):
    if metric == "frobenius":
        return np.linalg.norm(estimate - held_out.cov())
    if np.linalg.matrix_rank(estimate) < len(estimate):
        return np.inf
    return -multivariate_normal(fitted.mean(), estimate).logpdf(held_out).mean()


@pytest.mark.parametrize("seed", range(6))
def test_the_choice_is_that_of_cross_validation_written_out(seed, fits):
    rng, metric = np.random.default_rng(seed), ["frobenius", "log_likelihood", "stein"][seed % 3]
    X = grouped_data({"a": rng.integers(4, 25)}, rng.integers(25, 35)).values
    choice = tuner(X, metric).choose(EstimatorSpec.parse(SHRUNK))
    parts = list({tuple(part.index): part for part in fits}.values())
    assert sorted(sample for part in parts for sample in X.drop(part.index).index) == sorted(
        X.index
    )

    def risk(value):
        model = make_estimator(SHRUNK["method"], shrinkage=value)
        return sum(naive_loss(metric, model.fit(p).covariance_, p, X.drop(p.index)) for p in parts)

    assert choice.params == {"shrinkage": min(SHRUNK["tune"]["shrinkage"], key=risk)}


@pytest.mark.parametrize("seed", range(4))
def test_tuning_sees_no_test_sample_and_divides_no_subject(seed, fits):
    rng = np.random.default_rng(seed)
    data = grouped_data(dict(zip("abc", rng.integers(10, 16, 3), strict=True)), rng.integers(3, 9))
    options = {"subject": "mouse", "per_group": False, "select_on": "training", "train": 0.6}
    study = holdout(data, estimators=[TUNED], **options)
    study.count = 1
    listed = study.details()["split_samples"].set_index("sample")["part"]
    chosen = numbers(study, 1)["chosen"].item()
    mice = data.samples["mouse"]
    assert set(fits[-1].index) == set(listed.index[listed == "train"])
    for part in fits[:-1]:
        assert set(part.index) < set(fits[-1].index)
        assert set(part.index) == set(mice.index[mice.isin(mice[part.index])])
    values = data.values.copy()
    values.loc[listed.index[listed == "test"]] *= rng.normal(size=values.shape[1]) * 50
    spoilt = holdout(replace(data, values=values), estimators=[TUNED], **options)
    assert numbers(spoilt, 1)["chosen"].item() == chosen


def test_every_fold_has_every_group(fits):
    numbers(holdout(grouped_data({"a": 20, "b": 10}), estimators=[TUNED], per_group=False), 1)
    for part in fits[:-1]:
        assert part.index.str[0].value_counts().to_dict() == {"a": 8, "b": 4}


@pytest.mark.parametrize("kind", ["holdout", "simulation"])
def test_the_recorded_choice_is_the_one_that_was_scored(kind):
    fixed = [{"name": str(value), "method": "adap", "params": {"delta": value}} for value in DELTAS]
    options = {"estimators": [TUNED, *fixed], "metrics": ["frobenius"]}
    if kind == "holdout":
        study = holdout(grouped_data({"a": 12, "b": 12}), adjust=["tissue"], **options)
    else:
        study = open_study("s", kind=kind, models=["sparse", "spiked"], n=15, p=10, **options)
    tables = summary.tables([run_replicates(study, range(3))], study.describe())
    losses = tables["losses"].set_index(["setting", "estimator", "replicate"])["value"]
    assert len(tables["tuning"]) == 6
    for setting, name, replicate, parameter, value in tables["tuning"].to_numpy():
        assert parameter == "delta"
        assert losses[setting, name, replicate] == losses[setting, value, replicate]
    marked = tables["comparison"].groupby("estimator")["fixed"].first()
    assert (marked["tuned"], marked["0.25"]) == ("", "delta=0.25")


def test_averaged_replicates_list_every_choice():
    options = {"models": ["hub"], "n": 8, "p": 4, "samples_per_truth": 3, "estimators": [TUNED]}
    chosen = numbers(open_study("s", kind="simulation", **options), 1)["chosen"].item()
    assert len(json.loads(chosen)["delta"]) == 3


def test_what_cannot_be_tuned_is_said():
    X, adap = grouped_data({"a": 8}).values, EstimatorSpec.parse(TUNED)
    with pytest.warns(UserWarning, match="-1"):
        choice = tuner(X, "frobenius").choose(replace(adap, tune={"delta": [-1, 1]}))
    assert choice.params == {"delta": 1}
    with pytest.raises(InputError, match="every value"):
        tuner(X, "frobenius").choose(replace(adap, tune={"delta": [-1]}))
    with pytest.raises(InputError, match="finite prediction_error"):
        tuner(X, "prediction_error").choose(replace(adap, tune={"delta": [0]}))
    with pytest.raises(InputError, match="has 3"):
        tuner(X[:3], "frobenius").choose(adap)
