from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from covariance_studies import config, grouped_data, holdout, numbers, open_study

from shrinkcov.data.prepare import prepare_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.errors import InputError
from shrinkcov.studies.kinds import holdout as module

DATA = grouped_data({"liver": 12, "NA": 15})


@pytest.fixture
def training_sets(monkeypatch):
    """The data that the estimators are given, split by split."""
    seen, fitter = [], module.GroupFitter
    monkeypatch.setattr(
        module, "GroupFitter", lambda data, seed: seen.append(data.rotated) or fitter(data, seed)
    )
    return seen


def test_srbct_errors_match_the_reference_implementations(mirror, tmp_path):
    spec = config("srbct").dataset("srbct")
    data = prepare_dataset("srbct", spec, fetch_dataset("srbct", spec, tmp_path, mirror))
    expected = {"linear": 24.2, "qis": 24.2, "sample": 26.1, "adap": 32.5}
    study = open_study("srbct", data, estimators=list(expected), metrics=["frobenius"])
    means = numbers(study, 200).groupby("estimator")["frobenius"].mean()
    assert means.to_dict() == pytest.approx(expected, rel=0.04)


def test_an_error_is_the_distance_to_the_covariance_of_the_other_samples(training_sets):
    scores = numbers(holdout(DATA, groups=["NA"], train=10, estimators=["sample"]), 1)
    (training,) = training_sets
    test = DATA.values[DATA.groups == "NA"].drop(training.index)[training.columns]
    assert (len(training), len(test)) == (10, 5)
    assert scores["frobenius"].item() == pytest.approx(np.linalg.norm(training.cov() - test.cov()))


def test_groups_stand_alone_when_all_are_large_enough():
    study = holdout(DATA)
    assert list(study.settings) == ["NA", "liver"]
    assert [study.overlap(name) for name in study.settings] == [7 / 8, 1]
    assert {name: len(data.rotated) for name, data in study.network_data().items()} == {
        "NA": 15,
        "liver": 12,
    }


def test_small_groups_are_pooled_and_the_results_say_so(training_sets):
    study = holdout(grouped_data({"a": 4, "b": 4, "c": 10, "d": 1}))
    scores = numbers(study)
    assert set(scores["setting"]) == {"all"}
    assert set(scores["status"]) == {"ok"}
    assert all(data.index.str.startswith("a.").sum() in (2, 3) for data in training_sets)
    assert "'a', 'b', 'd'" in study.details()["splits"]["note"].item()


def test_data_without_groups_are_one_setting():
    assert list(holdout(replace(DATA, group=None)).settings) == ["all"]


def test_numbers_depend_neither_on_the_order_of_samples_nor_on_other_groups_or_estimators():
    shuffled = DATA.values.sample(frac=1, random_state=0)
    other = replace(DATA, values=shuffled, samples=DATA.samples.loc[shuffled.index])
    everything = numbers(holdout(DATA, estimators=["sample", "nercome"]))
    part = numbers(holdout(other, estimators=["nercome"], groups=[" Liver"]))
    expected = everything.query("setting == 'liver' and estimator == 'nercome'")
    pd.testing.assert_frame_equal(part, expected.reset_index(drop=True), check_exact=True)


def test_a_subjects_samples_stay_together(training_sets):
    numbers(holdout(DATA, per_group=False, subject="Mouse", train=5), 5)
    for training in training_sets:
        mice = DATA.samples.loc[training.index, "mouse"]
        assert mice.nunique() == 5
        assert DATA.samples["mouse"].isin(mice).sum() == len(training)


def test_selection_inside_a_split_never_sees_its_test_subjects(training_sets):
    options = {"genes": {"rank": "f", "top": 4}, "subject": "mouse", "groups": ["liver"]}
    numbers(holdout(DATA, select_on="training", **options), 1)
    test = DATA.samples.query("tissue == 'liver'").drop(training_sets[0].index)
    spoilt = DATA.values.copy()
    unused = spoilt.columns.difference(training_sets[0].columns)
    of_test_mice = DATA.samples["mouse"].isin(test["mouse"])
    spoilt.loc[of_test_mice & (DATA.groups == "NA"), unused] += 100
    spoilt.loc[of_test_mice & (DATA.groups == "liver"), unused] -= 100
    for select_on in ("training", "all"):
        numbers(holdout(replace(DATA, values=spoilt), select_on=select_on, **options), 1)
    pd.testing.assert_frame_equal(training_sets[1], training_sets[0])
    assert set(training_sets[2].columns) != set(training_sets[0].columns)


def test_a_test_set_of_three_loses_the_corrected_error_with_a_note():
    study = holdout(DATA, train=9)
    given = numbers(study).groupby("setting")["true_squared_error"].count()
    assert given.to_dict() == {"NA": 6, "liver": 0}
    assert "at least 4" in study.details()["splits"]["note"].iloc[1]


def with_gaps():
    gaps = np.random.default_rng(1).random(DATA.values.shape) < 0.3
    return replace(DATA, values=DATA.values.mask(gaps))


def test_corshrink_is_scored_on_the_pairs_that_the_test_samples_share():
    study = holdout(with_gaps(), estimators=["corshrink"], per_group=False)
    assert list(study.metrics) == ["frobenius", "spectral", "l1"]
    assert np.isfinite(numbers(study)["frobenius"]).all()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (DATA, {"groups": ["livre"]}, "Did you mean 'liver'"),
        (DATA, {"subject": "mose"}, "Did you mean 'mouse'"),
        (DATA, {"train": 11}, "'liver' has 12 samples.*count from 2 to 10"),
        (DATA, {"train": 1}, "train"),
        (DATA, {"train": 2.5}, "train"),
        (DATA, {"subject": "tissue", "per_group": False}, "has 2 subjects"),
        (DATA, {"groups": ["liver"], "train": 9, "metrics": ["true_squared_error"]}, "at least 4"),
        (grouped_data({"a": 3, "b": 12}), {"per_group": True}, "per_group: false"),
        (replace(DATA, group=None), {"per_group": True}, "Set `group`"),
        (replace(DATA, samples=DATA.samples.replace("m3", " ")), {"subject": "mouse"}, "liver.m3"),
        (with_gaps(), {}, r"gene 'g\d+' is missing in sample 'NA.m\d+'.*'corshrink'"),
    ],
)
def test_a_design_that_cannot_work_is_refused_before_any_fit(data, options, message):
    with pytest.raises(InputError, match=message):
        holdout(data, **options).describe()


def test_too_many_genes_are_refused_before_any_fit():
    values = pd.DataFrame(np.random.default_rng(0).random((4, 300_000)), DATA.values.index[:4])
    data = replace(DATA, values=values.rename(columns=str), samples=DATA.samples[:4])
    with pytest.raises(InputError, match="GB of memory"):
        holdout(data, genes={"rank": "order"}).describe()
