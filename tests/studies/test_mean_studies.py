import numpy as np
import pytest
from covariance_studies import ROOT, config, grouped_data, numbers, open_study, stored_results

from shrinkcov import InputError
from shrinkcov.data.prepare import prepare_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.mean import berger_bock, tong, wang
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.report.figures import curves
from shrinkcov.report.reproduction import check_agreement, read_published
from shrinkcov.studies.base import make_study
from shrinkcov.studies.kinds.means import MeanModel, draw_sample, gene_variances
from shrinkcov.studies.summary import summarise


def own_study(data, **options):
    return open_study("mine", data, kind="mean_holdout", dataset="srbct", **options)


@pytest.mark.parametrize(
    ("name", "options", "rows"),
    [
        ("mean_equal_variances", {"n": [10], "errors": ["normal", "t5"]}, 12),
        ("mean_unequal_variances", {"n": [10, 25], "means": ["two_level"], "tau": [0.5]}, 10),
    ],
)
def test_the_simulations_match_the_papers_tables(name, options, rows):
    published = read_published([ROOT / "workflow/published/wang.tsv"])
    ours = summarise(numbers(open_study(name, **options), 2000).assign(seconds=0))
    both = ours.merge(published[published["study"] == name])
    assert len(both) == rows
    judged = check_agreement(
        both.rename(columns={"mean": "ours", "se": "error", "n": "replicates"})
    )
    # With unequal variances, our Berger-Bock risks are up to 0.017 below the paper's.
    known = (judged["estimator"] == "berger_bock") & (name == "mean_unequal_variances")
    assert set(judged.loc[~known, "verdict"]) == {"agrees"}
    assert ((judged["published"] - judged["ours"])[known].between(0, 0.025)).all()


@pytest.mark.parametrize(
    ("structure", "expected"),
    [("autoregressive", [1, 0.6, 0.36, 0.216]), ("exchangeable", [1, 0.6, 0.6, 0.6])],
)
def test_simulated_data_have_the_stated_moments(structure, expected):
    variances = gene_variances("three_level", 10)
    assert list(variances) == [1] * 2 + [3] * 4 + [10] * 4
    design = MeanModel("two_level", 2, "t10", structure, 0.6, 40_000)
    truth, data = draw_sample(design, variances, np.random.default_rng(0))
    assert list(truth) == [2] * 5 + [-2] * 5
    assert data.mean(axis=0) == pytest.approx(truth, abs=0.06)
    assert data.var(axis=0) == pytest.approx(variances, rel=0.04)
    assert np.corrcoef(data.T)[0, :4] == pytest.approx(expected, abs=0.02)


def test_epr_is_equation_5_11_of_the_librarys_estimates():
    data = grouped_data({"a": 9, "b": 12})
    estimators = [
        "sample",
        {"method": "wang", "params": {"Q": "estimated"}},
        {"method": "tong", "params": {"target": "zero"}},
        "berger_bock",
    ]
    study = own_study(data, train_sizes=[5], gene_counts=[8], estimators=estimators)
    trial = study.trial("b, 8 genes, n=5", np.random.default_rng(3), 0)
    rows = data.values[data.groups == "b"].to_numpy()[np.random.default_rng(3).permutation(12), :8]
    train, test = rows[:5], rows[5:].mean(axis=0)
    estimates = [train.mean(axis=0), wang(train, "estimated"), tong(train, target="zero")]
    errors = np.sum(([*estimates, berger_bock(train)] - test) ** 2, axis=1)
    ours = [trial(spec)["epr"] for spec in study.estimators]
    assert ours == pytest.approx(1 - errors / errors[0])


def test_the_allowance_for_overlap_covers_the_spread_between_data_sets():
    data, rng = grouped_data({"a": 25}, n_genes=50), np.random.default_rng(0)
    truth, gains = 0.5 * rng.normal(size=50), []
    options = own_study(data, train_sizes=[5], estimators=["wang"]).options
    for _ in range(30):
        data.values[:] = truth + rng.normal(size=(25, 50))
        study = make_study("mine", options, 1, {"srbct": data})
        gains.append(numbers(study, 60)["epr"])
    allowed = (1 / 60 + study.overlap(next(iter(study.settings)))) * np.var(
        gains, axis=1, ddof=1
    ).mean()
    assert allowed / 10 < np.mean(gains, axis=1).var(ddof=1) < allowed


def test_small_groups_skip_sizes_and_say_so(tmp_path):
    study = own_study(grouped_data({"$x$": 11, "007": 10, "NA": 3}))
    assert list(study.settings) == [
        "$x$, 12 genes, n=5",
        "$x$, 12 genes, n=10",
        "007, 12 genes, n=5",
    ]
    sizes = study.details()["groups"]["training sizes"]
    assert list(sizes) == ["5, 10", "5", "none: too few samples"]
    figure = next(curves.draw_mean_holdout(stored_results(study, tmp_path))).figure
    assert [axes.get_title() for axes in figure.axes] == ["$x$, 12 genes", "007, 12 genes"]


def test_data_without_groups_are_one_group():
    data = grouped_data({"a": 8})
    assert list(own_study(Dataset(data.values, data.samples)).settings) == [
        "all samples, 12 genes, n=5"
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"train_sizes": [9]}, "leaves none to test"),
        ({"train_sizes": [3]}, "'tong' needs at least 4 samples"),
        ({"gene_counts": [13]}, "only 12 are selected"),
        ({"groups": ["livr"]}, "Did you mean 'liver'"),
        ({"estimators": [{"method": "wang", "params": {"q": "loss"}}]}, "Did you mean 'Q'"),
        ({"estimators": [{"method": "tong", "params": {"target": 1}}]}, "Choose from"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        own_study(grouped_data({"liver": 9}), **options)


def test_a_missing_value_is_named():
    data = grouped_data({"a": 9})
    data.values.loc["a.m2", "g3"] = np.nan
    with pytest.raises(InputError, match=r"'g3' is missing in sample 'a\.m2'"):
        own_study(data)


def test_leukemia(mirror, tmp_path):
    spec = config("leukemia").dataset("leukemia_scaled")
    files = fetch_dataset("leukemia_scaled", spec, tmp_path, mirror)
    data = prepare_dataset("leukemia_scaled", spec, files)
    assert len(open_study("leukemia", data).settings) == 2 * (6 + 4)
    options = {"groups": ["ALL"], "gene_counts": [100], "train_sizes": [5]}
    epr = numbers(open_study("leukemia", data, **options), 2000).groupby("estimator")["epr"].mean()
    assert abs(epr["wang"]) < 0.015
    assert epr["tong"] < -0.05
    # Dropping the controls is the same as starting the table after them.
    without = open_study("leukemia", data, genes={"exclude": "^(AFFX|hum_alu)"}, **options)
    after = Dataset(data.values.iloc[:, 59:], data.samples, data.group)
    assert numbers(without).equals(numbers(open_study("leukemia", after, **options)))
