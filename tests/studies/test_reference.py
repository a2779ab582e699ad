from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from covariance_studies import config, grouped_data, holdout, numbers

from shrinkcov import InputError, make_estimator
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.networks.analysis import write_networks
from shrinkcov.pairs.reference import Reference
from shrinkcov.studies.base import make_study
from shrinkcov.studies.kinds import holdout as module

DATA = grouped_data({"liver": 14, "lung": 16, "skin": 18})
LIVER = {"groups": ["liver"], "train": 8}


@pytest.fixture
def splits(monkeypatch):
    """Draws a split, and returns what its estimators are given."""
    seen = []
    monkeypatch.setattr(module, "GroupFitter", lambda data, seed: seen.append(data))

    def draw(study):
        study.trial(next(iter(study.settings)), np.random.default_rng(len(seen)), 0)
        return seen[-1]

    return draw


def with_dataset(other, data=DATA, **options):
    entry = config("mine", kind="holdout", dataset="srbct", reference="wine", **LIVER, **options)
    return make_study("mine", entry.study("mine").options, 1, {"srbct": data, "wine": other})


def mice(ids):
    return set(DATA.samples.loc[ids, "mouse"])


def held_out(data):
    return DATA.values.index[DATA.groups == "liver"].difference(data.values.index)


@pytest.mark.parametrize("key", ["subject", "reference_subject"])
def test_other_groups_lack_the_test_mice_and_their_own_means(splits, key):
    study = holdout(DATA, reference="Other groups", **LIVER, **{key: "Mouse"})
    for _ in range(3):
        data = splits(study)
        lent = (DATA.groups != "liver") & ~DATA.samples["mouse"].isin(mice(held_out(data)))
        values = DATA.values.loc[lent, data.genes]
        expected = values - values.groupby(DATA.groups).transform("mean")
        assert len(expected) == 34 - 2 * 6
        pd.testing.assert_frame_equal(data.reference, expected, check_like=True, check_names=False)


def test_a_reference_changes_no_other_estimators_numbers_and_is_the_librarys_fit(
    splits, monkeypatch
):
    study = holdout(DATA, reference="other_groups", reference_subject="mouse", **LIVER)
    data = splits(study)
    monkeypatch.undo()
    loss = study.trial("liver", np.random.default_rng(0), 0)(study.estimators[-1])["frobenius"]
    fitted = make_estimator("borrowed", 0, reference=data.reference).fit(data.rotated)
    test = DATA.values.loc[held_out(data), data.genes]
    assert fitted.reference_weight_ > 0
    assert loss == pytest.approx(np.linalg.norm(fitted.covariance_ - test.cov()))
    others = numbers(study, 1).query("estimator != 'borrowed'")
    pd.testing.assert_frame_equal(others, numbers(holdout(DATA, **LIVER), 1))


@pytest.mark.parametrize("known_to", ["the study", "the reference"])
def test_a_data_set_that_shares_ids_lends_no_test_sample_or_subject(splits, known_to):
    renormalised = replace(DATA, values=DATA.values * 2 + 1)
    blind = {"samples": DATA.samples[["tissue"]]}
    if known_to == "the study":
        study = with_dataset(replace(renormalised, **blind), subject="mouse")
    else:
        study = with_dataset(renormalised, replace(DATA, **blind), reference_subject="mouse")
    data = splits(study)
    assert len(data.reference) == 22
    assert not data.reference.index.str.startswith("liver").any()
    assert not mice(data.reference.index) & mice(held_out(data))


def test_samples_under_other_ids_are_known_by_their_values_or_subjects(splits):
    sheet = DATA.samples.assign(mouse=DATA.samples["mouse"].str.upper()).rename(index="x{}".format)
    renamed = replace(DATA, values=DATA.values.rename(index="x{}".format), samples=sheet)
    assert len(splits(with_dataset(renamed)).reference) == 34
    data = splits(with_dataset(replace(renamed, values=renamed.values + 1), subject="mouse"))
    assert not mice(data.reference.index.str[1:]) & mice(held_out(data))


def test_the_reference_is_adjusted_for_the_covariates_that_it_has():
    sheet = DATA.samples.assign(batch=list("ab") * 24, age=np.arange(48.0).astype(str))
    other = replace(DATA, samples=sheet.drop(columns="age"), group=None)
    study = with_dataset(other, replace(DATA, samples=sheet), adjust=["batch", "age:numeric"])
    values = study.reference.values(DATA.values.index[:14])
    expected = DATA.values[14:] - DATA.values[14:].groupby(sheet["batch"]).transform("mean")
    pd.testing.assert_frame_equal(values, expected, check_like=True, check_names=False)


def test_with_nothing_to_borrow_the_row_stands_with_a_warning():
    study = holdout(DATA, reference="other_groups", per_group=False, estimators=["borrowed"])
    (row,) = numbers(study, 1).itertuples()
    assert (row.status, row.message[:20]) == ("warning", "Nothing was borrowed")
    assert "reference is 0 samples" in study.details()["splits"]["note"][0]


def test_wrong_ids_and_columns_are_explained():
    with pytest.raises(InputError, match="reference shares fewer than two gene ids"):
        with_dataset(replace(DATA, values=DATA.values.add_prefix("x"))).details()
    with pytest.raises(InputError, match=r"`reference_subject` names 'mice'.*'mouse'"):
        with_dataset(DATA, reference_subject="mice").details()


def test_networks_borrow_but_their_differences_do_not(tmp_path):
    options = {"edges": 10, "resamples": 0, "rank": "correlation"}
    for name, keys in {"alone": {}, "lent": {"reference": "other_groups"}}.items():
        study = holdout(DATA, groups=["liver", "lung"], estimators=["sample"], **keys)
        write_networks(study.network_data(), study.estimators, options, 0, tmp_path / name)
    alone, lent = (
        {
            file: pd.read_csv(tmp_path / name / f"{file}.tsv", sep="\t")
            for file in ("edges", "differences")
        }
        for name in ("alone", "lent")
    )
    assert (lent["edges"]["methods"] == "Borrowed").any()
    keys = ["gene_a", "gene_b"]
    pd.testing.assert_frame_equal(
        *(t["differences"].set_index(keys).sort_index() for t in (alone, lent))
    )
    assert (
        "liver: Borrowed from a reference of 34 samples"
        in (tmp_path / "lent/notes.txt").read_text()
    )


@pytest.mark.parametrize("name", ["gse80345", "gse96870"])
@pytest.mark.parametrize(
    ("options", "borrows", "published"),
    [
        ({}, True, True),
        ({"estimators": ["sample", "linear"]}, False, True),
        ({"estimators": ["sample", "borrowed"]}, True, True),
        ({"reference": None}, False, True),
        ({"reference": "srbct"}, True, True),
        ({"groups": ["one"]}, True, False),
        ({"dataset": "srbct"}, False, False),
    ],
)
def test_the_papers_protocols_take_every_override(name, options, borrows, published):
    made = config(name, **options)
    entry = made.study(name).entry
    assert any(EstimatorSpec.parse(item).borrows for item in entry["estimators"]) == borrows
    assert ("reference" in entry) == borrows
    assert made.follows_protocol(name) == published


def test_a_reference_data_set_is_prepared_with_its_gaps():
    made = config("mine", kind="holdout", dataset="srbct", reference="Wine")
    assert made.datasets_in_run == ["srbct", "wine"]
    assert made.dataset("wine")["missing"] == "keep"
    assert made.dataset("srbct").get("missing") != "keep"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimators": ["borrowed"]}, "'borrowed' needs samples to borrow from"),
        ({"reference": "wien"}, "reference: 'wien' is not among the datasets.*'wine'"),
    ],
)
def test_a_config_without_a_usable_reference_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        config("mine", kind="holdout", dataset="srbct", **options).validate()


def test_an_analysis_whose_subjects_take_several_columns_can_borrow():
    reference = Reference(DATA, DATA, {"subject": ["disease", "patient"]})
    own = DATA.values.index[:14]
    assert set(reference.samples(own)) == set(DATA.values.index[14:])
