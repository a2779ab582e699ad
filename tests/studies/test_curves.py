import numpy as np
import pandas as pd
import pytest
from covariance_studies import grouped_data, holdout, numbers

from shrinkcov.errors import InputError
from shrinkcov.studies.summary import learning_curve


@pytest.mark.parametrize("seed", range(6))
def test_sizes_share_a_test_set_and_are_scored_on_the_listed_samples(seed):
    rng = np.random.default_rng(seed)
    groups = dict(zip("abc", rng.integers(12, 20, rng.integers(1, 4)), strict=False))
    data, sizes = grouped_data(groups, rng.integers(2, 12)), rng.permutation(range(2, 9))[:3]
    options = {"per_group": seed % 3 == 0, "estimators": ["sample"], "metrics": ["frobenius"]}
    options |= {"subject": "mouse"} if seed % 2 else {}
    study = holdout(data, train=sizes.tolist(), **options)
    study.count = 2
    scores = numbers(study, 2).set_index(["setting", "replicate"])["frobenius"]
    units = data.samples["mouse"] if seed % 2 else data.samples.index.to_series()
    earlier = {}
    for (setting, replicate), rows in study.details()["split_samples"].groupby(
        ["setting", "replicate"], sort=False
    ):
        train, test = (list(rows["sample"][rows["part"] == part]) for part in ("train", "test"))
        error = data.values.loc[train].cov() - data.values.loc[test].cov()
        assert scores[setting, replicate] == pytest.approx(np.linalg.norm(error))
        group, size = study.factors(setting).values()
        assert units[train].nunique() == size
        assert not set(units[train]) & set(units[test])
        smaller, same = earlier.get((group, replicate), ([], test))
        assert set(smaller) < set(train)
        assert same == test
        earlier[group, replicate] = train, test
    alone = numbers(holdout(data, train=int(sizes.max()), **options), 2)
    largest = [f"{group}, train={sizes.max()}" for group in alone["setting"].unique()]
    assert list(scores[largest]) == list(alone["frobenius"])


def test_a_small_training_part_keeps_the_groups_in_proportion():
    study = holdout(grouped_data({"a": 30, "b": 10}), per_group=False, train=[8, 32])
    study.count = 10
    rows = study.details()["split_samples"].query("part == 'train' and setting == 'all, train=8'")
    assert set(rows["sample"].str.startswith("b").groupby(rows["replicate"]).sum()) == {2}


def test_the_target_is_the_same_for_all_sizes_after_adjusting_and_choosing_genes():
    zero = {"method": "sklearn.covariance.ShrunkCovariance", "params": {"shrinkage": 1}}
    data = grouped_data({"a": 15, "b": 15})
    options = {"adjust": ["tissue"], "per_group": False, "select_on": "training"}
    study = holdout(data, train=[6, 20], genes={"top": 5}, estimators=[zero], **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sklearn.covariance._shrunk_covariance.shrunk_covariance", lambda S, _: 0 * S)
        found = numbers(study).set_index("setting")[["frobenius", "true_squared_error"]]
    np.testing.assert_array_equal(found.loc["all, train=6"], found.loc["all, train=20"])


def test_a_size_that_leaves_no_test_set_is_refused():
    with pytest.raises(InputError, match="asks for 19"):
        holdout(grouped_data({"a": 20}), train=[5, 19]).describe()


def test_the_samples_needed_are_interpolated_and_never_extrapolated():
    study = holdout(grouped_data({"a": 50}), train=[10, 20, 40], metrics=["frobenius"])
    # The sample covariance's error is 100 / (n - 1), so it needs 1 + 100 / error samples.
    means = {"sample": [100 / 9, 100 / 19, 100 / 39], "linear": [100 / 26.5, 100 / 40, 50]}
    summary = pd.DataFrame(means, list(study.settings)).rename_axis("setting").reset_index()
    summary = summary.melt("setting", var_name="estimator", value_name="mean")
    curve = learning_curve(summary.assign(metric="frobenius", n=5, se=0), study.describe())
    needs = curve.dropna(subset="sample_needs")
    assert needs[["estimator", "train", "sample_needs"]].to_numpy().tolist() == [["linear", 10, 28]]
