"""`shrinkcov.compare`. tests/test_docs.py holds it to the workflow's numbers on real data."""

import threading

import numpy as np
import pandas as pd
import pytest
from covariance_studies import grouped_data, holdout
from sklearn.covariance import ShrunkCovariance

from shrinkcov import NERCOME, AdaptiveThreshold, InputError, compare
from shrinkcov.studies.runner import run_replicates
from shrinkcov.studies.summary import tidy_losses

DATA = grouped_data({"a": 12, "b": 11}, n_genes=6)


def test_a_table_in_any_order_gives_the_numbers_of_the_study():
    keys = {"subject": "mouse", "per_group": False, "train": [4, 8]}
    expected = tidy_losses(run_replicates(holdout(DATA, **keys), range(3)))
    order = ["setting", "estimator", "replicate", "metric"]
    for X, more in ((DATA, {}), (DATA.values[::-1], {"samples": DATA.samples, "group": "tissue"})):
        keys |= {"train": np.array([8, 4]), **more}
        losses, summary, comparison = compare(X, ("sample", "Linear"), splits=3, **keys)
        pd.testing.assert_series_equal(
            *(table.set_index(order)["value"].sort_index() for table in (losses, expected)),
            check_exact=True,
        )
        assert len(summary) == len(comparison) == len(losses) / 3


def test_objects_equal_their_names_and_stay_unfitted():
    def plain(X, factor=2):
        return factor * np.cov(X.T)

    estimators = {
        "nercome": "nercome",
        "nercome object": NERCOME(),
        "adap": {"method": "adap", "tune": {"delta": (0.1, 1)}},
        "adap object": {"method": AdaptiveThreshold(), "tune": {"delta": np.array([0.1, 1])}},
        "shrunk": {"method": "sklearn.covariance.ShrunkCovariance", "params": {"shrinkage": 0.3}},
        "shrunk object": ShrunkCovariance(shrinkage=0.3),
        "sample": "sample",
        "sample object": {"method": plain, "params": {"factor": 1}},
        "broken": lambda X: 1 / 0,
    }
    with pytest.warns(UserWarning, match="broken failed in 3 of 3 fits: ZeroDivisionError"):
        result = compare(DATA.values.to_numpy(), estimators, splits=3, against="sample object")
    losses = result.losses.groupby("estimator")["value"].agg(list)
    for name in ("nercome", "adap", "shrunk", "sample"):
        assert losses[f"{name} object"] == pytest.approx(losses[name])
    assert not hasattr(estimators["shrunk object"], "covariance_")
    assert not hasattr(estimators["nercome object"], "covariance_")
    assert set(result.comparison["against"]) == {"sample object"}


def test_a_function_is_a_metric_for_scores_and_for_tuning():
    def distance(estimate, target):
        return np.sqrt(((estimate - target) ** 2).sum())

    adap = [{"method": "adap", "tune": {"delta": [0.1, 1, 3]}}]
    with pytest.warns(UserWarning, match="ZeroDivisionError"):
        own = compare(DATA, adap, splits=2, metrics=(distance, lambda A, S: 1 / 0))
    ours = compare(DATA, adap, splits=2, metrics="frobenius")
    assert set(own.losses["metric"]) == {"distance"}
    assert list(own.losses["value"]) == pytest.approx(list(ours.losses["value"]))
    pd.testing.assert_frame_equal(own.tuning, ours.tuning)


def status(estimate, target):
    return 0


def test_genes_are_not_left_out_in_silence():
    X = np.random.default_rng(0).normal(size=(8, 201))
    with pytest.warns(UserWarning, match="200"):
        compare(X, "linear", splits=1, metrics="frobenius")
    compare(X, "linear", splits=1, metrics="frobenius", genes={"rank": "order"})


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"split": 3}, "'splits'"),
        ({"group": "tisue", "samples": DATA.samples}, "'tissue'"),
        ({"subject": "mouse"}, "subject"),
        ({"reference": "srbct"}, "other_groups"),
        ({"kind": "simulation"}, "holdout"),
        ({"missing": "fill"}, "impute"),
        ({"metrics": status}, "'status' is taken"),
        ({"metrics": [status, status]}, "status"),
        ({"metrics": [lambda estimate: 0]}, "estimate, target"),
    ],
)
def test_a_wrong_key_is_named(keys, named):
    with pytest.raises(InputError, match=named):
        compare(DATA.values, ["linear"], **keys)


def test_an_own_estimator_gets_its_parameters_as_they_are(capsys):
    def shows(X, **params):
        print(params)
        return np.cov(X.T)

    params = {"centre": "no", "id": "010", "band": (1, 2)}
    compare(DATA, [{"method": shows, "params": params}], splits=1, per_group=False)
    assert capsys.readouterr().out == f"{params}\n"

    lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be copied"):
        compare(DATA, {"locks": lambda X: lock}, splits=1)
