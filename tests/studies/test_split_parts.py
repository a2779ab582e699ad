from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import simulated_counts
from covariance_studies import grouped_data, holdout, numbers, open_study

from shrinkcov.errors import InputError
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.covariates import covariate_table
from shrinkcov.preparing.impute import impute
from shrinkcov.studies.splits import split_parts

PLAIN = grouped_data({"liver": 24})
SHEET = PLAIN.samples.assign(batch=list("xyz") * 8, age=[str(k**2 / 7) for k in range(24)])
DATA = replace(PLAIN, samples=SHEET)
COVARIATES = covariate_table(SHEET, ["batch", "age"])
TRAINING = np.arange(24) % 2 == 0


def with_gaps(share, values=DATA.values):
    gaps = np.random.default_rng(1).random(values.shape) < share
    imputed = pd.DataFrame(gaps, values.index, values.columns)
    return replace(DATA, values=impute(values.mask(imputed)), imputed=imputed)


def test_no_test_sample_touches_the_training_part():
    changed = DATA.values.copy()
    changed[~TRAINING] = changed[~TRAINING] ** 3
    first, second = (
        split_parts(Cohort(data, SHEET.index, COVARIATES), DATA.values.columns, TRAINING, True)[0]
        for data in (with_gaps(0.04), with_gaps(0.04, changed))
    )
    assert first.rotated.shape == (9, 12)
    assert first.rotated.equals(second.rotated)
    assert first.rotated_measured.equals(second.rotated_measured)


def test_held_out_rows_are_independent_of_each_other_and_of_the_training_residuals():
    units, adjustment = pd.DataFrame(np.eye(24), SHEET.index), Adjustment(COVARIATES)
    test = adjustment.held_out(units, TRAINING)
    training = Adjustment(COVARIATES[TRAINING]).residuals(units[TRAINING])
    np.testing.assert_allclose(test @ test.T, np.eye(12), atol=1e-12)
    np.testing.assert_allclose(test @ training.T, 0, atol=1e-12)
    np.testing.assert_allclose(test @ adjustment.basis, 0, atol=1e-12)


def test_an_adjusted_holdout_is_blind_to_the_covariates_effects():
    effect = np.outer(SHEET["batch"] == "x", np.arange(12)) + COVARIATES[["age"]].to_numpy()
    options = {"adjust": ["batch", "age"], "genes": {"top": 8}, "select_on": "training"}
    before, after = (
        numbers(holdout(replace(DATA, values=values), **options))
        for values in (DATA.values, DATA.values + effect)
    )
    assert before["frobenius"].notna().all()
    pd.testing.assert_frame_equal(before, after, rtol=1e-8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"adjust": ["batch", "age"], "train": 6}, "training part.*effective samples: 3 of 6"),
        ({"adjust": ["pair"], "subject": "pair"}, "holds every category of 'pair'"),
    ],
)
def test_covariates_that_a_training_part_cannot_fit_are_refused(options, message):
    data = replace(DATA, samples=SHEET.assign(pair=list("abcdefghijkl") * 2))
    with pytest.raises(InputError, match=message):
        holdout(data, **options).describe()


def test_a_few_gaps_cost_no_method_and_no_metric_and_many_no_method():
    few, many = (holdout(with_gaps(share), adjust=["batch"]) for share in (0.02, 0.2))
    assert few.metrics == holdout(DATA).metrics
    assert list(many.metrics) == ["frobenius", "spectral", "l1"]
    for study in (few, many):
        assert numbers(study)[list(study.metrics)].notna().all(axis=None)


def test_studies_of_errors_say_which_silent_genes_they_left_out():
    data = simulated_counts.dataset()
    genes = {"names": ["g1", "g2", "g3", "g4", "g36"]}
    notes = holdout(data, per_group=True, genes=genes).details()["splits"]["note"]
    assert ["'g36'" in note for note in notes] == [True, False]
    means = open_study(
        "m", data, kind="mean_holdout", dataset="srbct", genes=genes, train_sizes=[5]
    )
    assert "a: Left out 1 of 5 genes" in " ".join(means.details()["notes"]["note"])
