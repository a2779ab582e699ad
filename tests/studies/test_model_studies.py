import numpy as np
import pandas as pd
import pytest
from covariance_studies import config, grouped_data, numbers, open_study, stored_results

from shrinkcov import InputError
from shrinkcov.data.prepare import prepare_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.report.figures import cca
from shrinkcov.studies.base import make_study
from shrinkcov.studies.kinds.regression import SCENARIOS, draw_table


def on_real_data(name, mirror, cache, **options):
    loaded = config(name, **options)
    specs = {key: loaded.dataset(key) for key in loaded.study(name).datasets}
    datasets = {
        key: prepare_dataset(key, spec, fetch_dataset(key, spec, cache, mirror))
        for key, spec in specs.items()
    }
    return make_study(name, loaded.study(name).options, 1, datasets)


def test_sample_eigenvalues_have_the_wishart_moments_and_curves_solve_equation_2():
    details = open_study("eigenvalue_spread", n=[5, 50], trials=400).details()
    for n, table in details["eigenvalues"].groupby("n"):
        assert table["eigenvalue"].mean() == pytest.approx((n - 1) / n, rel=0.03)
        second = (n - 1) * (n + 10) / n**2
        assert (table["eigenvalue"] ** 2).mean() == pytest.approx(second, rel=0.08)
    ratio, sample, shrunk = details["curves"].to_numpy().T
    assert shrunk + ratio * shrunk**2 / 2 == pytest.approx(sample + ratio / 2)


# The variance of X b, worked out from the paper's description of each scenario.
@pytest.mark.parametrize(
    ("number", "signal"),
    [(1, 21.25), (2, 14.461), (3, 840), (4, 676.35), (5, 144), (6, 18.469)],
)
def test_the_scenarios_have_the_papers_signal(number, signal):
    scenario = SCENARIOS[number]
    b = scenario.coefficients
    assert b @ scenario.covariance @ b == pytest.approx(signal, rel=1e-4)
    response = draw_table(scenario, 10_000, np.random.default_rng(0))[:, -1]
    assert response.var() == pytest.approx(signal + scenario.noise**2, rel=0.05)


def test_every_regression_lies_between_the_noise_and_least_squares():
    estimators = ["necm", "elastic_net", "scout1", "scout2", "linear"]
    scores = numbers(open_study("regression_scenarios", scenarios=[2], estimators=estimators), 15)
    assert set(scores["status"]) == {"ok"}
    least_squares = 9 * (1 + 1 / 20) * (20 - 2) / (20 - 8 - 2)
    assert scores.groupby("estimator")["prediction_error"].mean().between(9, least_squares).all()


def paired(first, second, **options):
    options = {"kind": "cca", "dataset": ["wine", "seeds"], "estimators": ["linear"], **options}
    entry = config("mine", **options).study("mine")
    return make_study("mine", entry.options, 1, {"wine": first, "seeds": second})


def test_cca_matches_samples_by_id_and_reports_the_unmatched():
    first = grouped_data({"a": 12, "b": 12})
    noise = np.random.default_rng(1).normal(size=(24, 3))
    second = Dataset(first.values.iloc[:, :3] + 0.1 * noise, first.samples)
    reordered = Dataset(second.values[::-1], second.samples[::-1])
    assert numbers(paired(first, reordered)).equals(numbers(paired(first, second)))
    assert numbers(paired(first, second))["first_correlation"].min() > 0.7
    fewer = Dataset(second.values[1:], second.samples[1:])
    assert "'a.m0'" in paired(first, fewer).details()["notes"]["note"][0]
    with pytest.raises(InputError, match="share 0 sample ids"):
        paired(first, grouped_data({"c": 20}))
    with pytest.raises(InputError, match="Did you mean 'tissue'"):
        paired(first, second, marker="tisue")


def test_cca_survives_a_failing_method_and_a_single_pair(tmp_path):
    first = grouped_data({"NA": 6, "_b": 6}, n_genes=30)
    second = Dataset(first.values[["g0"]], first.samples)
    study = paired(first, second, estimators=["sample", "linear"])
    assert "correlate perfectly" in study.details()["notes"]["note"][0]
    figure = next(cca.draw(stored_results(study, tmp_path))).figure
    assert len(figure.axes) == 2
    assert [text.get_text() for text in figure.legends[0].texts] == ["NA", "_b"]


def test_genotype_drives_the_first_nutrimouse_pair_and_diet_the_second(mirror, tmp_path):
    pairs = on_real_data("nutrimouse", mirror, tmp_path).details()["pairs"].set_index("pair")
    assert len(pairs) == 6
    assert pairs.loc[1, "share of x score from genotype"].min() > 0.7
    assert pairs.loc[2, "share of x score from diet"].min() > 0.3


def classification(data, **options):
    return open_study("mine", data, kind="discriminant", dataset="wine", **options)


def test_genes_are_chosen_without_the_test_samples():
    sheet = pd.DataFrame({"class": ["a", "b"] * 15}).add_prefix("s", axis=0)
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 2000)), sheet.index)
    data = Dataset(noise.add_prefix("g"), sheet, "class")
    options = {"genes": {"rank": "f", "top": 20}, "estimators": ["linear"], "rules": ["linear"]}
    # Chosen on all samples, these genes would classify pure noise almost perfectly.
    assert numbers(classification(data, **options), 20)["accuracy"].mean() < 0.65


def test_scaling_removes_the_units_from_a_classification():
    data = grouped_data({"a": 8, "b": 8})
    stretched = Dataset(data.values * 4.0 ** np.arange(12), data.samples, data.group)
    plain, scaled = (numbers(classification(table, scale=True)) for table in (data, stretched))
    assert list(plain["estimator"].unique()) == ["necm_quadratic", "necm_linear", "rda"]
    assert plain.equals(scaled)


@pytest.mark.parametrize(
    ("sizes", "options", "message"),
    [
        ({"a": 9}, {}, "two or more classes"),
        ({"a": 9, "b": 2}, {}, "fewer of 'b'"),
        ({"a": 9, "b": 9}, {"estimators": [{"method": "rda", "params": {"x": 1}}]}, "alpha"),
    ],
)
def test_an_unusable_classification_is_explained(sizes, options, message):
    with pytest.raises(InputError, match=message):
        classification(grouped_data(sizes), **options)


def test_uci_splits_have_the_papers_sizes_and_seeds_its_accuracy(mirror, tmp_path):
    study = on_real_data("uci_discriminant", mirror, tmp_path)
    sizes = study.details()["classes"].groupby("data set")["training samples"].sum()
    assert dict(sizes) == pytest.approx({"wine": 36, "seeds": 42, "ecoli": 66}, abs=1)
    scores = numbers(study, 8)
    assert set(scores["status"]) == {"ok"}
    seeds = scores[scores["setting"] == "seeds"].groupby("estimator")["accuracy"].mean()
    assert [seeds["necm_quadratic"], seeds["rda"]] == pytest.approx([0.929, 0.935], abs=0.03)


def test_distant_clusters_are_recovered_and_drawn_from_the_papers_sizes():
    study = open_study("small_clusters", spread=500, restarts=5)
    scores = numbers(study, 2)
    assert (scores["adjusted_rand"] == 1).all()
    points = study.details()["example_points"].query("estimator == 'necm'")
    assert points["truth"].value_counts().agg(["size", "sum", "min", "max"]).tolist() == [
        10,
        60,
        3,
        11,
    ]
