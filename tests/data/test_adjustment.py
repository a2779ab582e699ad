import numpy as np
import pandas as pd
import pytest
import simulated_counts
from simulated_counts import from_r

from shrinkcov.errors import InputError
from shrinkcov.preparing.adjustment import Adjustment
from shrinkcov.preparing.covariates import check_covariates, covariate_table, typed_column
from shrinkcov.preparing.inputs import given_covariates

SHEET = simulated_counts.dataset().samples
BATCH_AND_AGE = Adjustment(covariate_table(SHEET, ["batch", "age"]))


def test_residuals_agree_with_limma():
    residuals = BATCH_AND_AGE.residuals(from_r("log_cpm_tmm"))
    np.testing.assert_allclose(residuals, from_r("adjusted"), atol=1e-9)
    assert BATCH_AND_AGE.steps()[0].text == (
        "Adjusted for batch (3 categories), age (as a number), which leaves "
        "11 effective samples of 14"
    )


def test_rotation_keeps_the_residuals_scatter_in_fewer_rows():
    rotated, residuals = BATCH_AND_AGE.rotated(from_r("log_cpm_tmm")), from_r("adjusted")
    assert len(rotated) == 11
    np.testing.assert_allclose(rotated.cov(), residuals.T @ residuals / 10, atol=1e-9)


@pytest.mark.parametrize("gaps", [[], [0], [1, 4, 7, 10, 13], [2, 3, 5, 6]])
def test_rotated_rows_are_independent_whatever_the_gaps(gaps):
    units = pd.DataFrame(np.eye(14), SHEET.index)
    units.iloc[gaps] = np.nan
    linear_map = BATCH_AND_AGE.rotated(units).dropna().to_numpy()
    centred, n = linear_map - linear_map.mean(axis=0), len(linear_map)
    np.testing.assert_allclose(centred @ centred.T, np.eye(n) - 1 / n, atol=1e-12)
    np.testing.assert_allclose(centred @ BATCH_AND_AGE.basis, 0, atol=1e-12)
    assert n >= 11 - len(gaps)


def test_an_outlier_stays_in_its_row():
    rotated = BATCH_AND_AGE.rotated(pd.DataFrame(np.eye(14), SHEET.index, SHEET.index))
    assert all(rotated[sample].idxmax() == sample for sample in rotated.index)


def test_a_gene_that_is_explained_in_full_becomes_constant():
    values = pd.DataFrame({"flat": 0.1, "age": SHEET["age"].astype(float) / 7})
    assert (BATCH_AND_AGE.residuals(values) == 0).all(axis=None)
    assert (BATCH_AND_AGE.rotated(values).nunique() == 1).all()


def test_redundant_columns_and_units_cost_nothing():
    more = SHEET[["batch", "age"]].assign(again=SHEET["batch"], seconds=SHEET["age"] + "0000000")
    assert Adjustment(more).lost == 3


@pytest.mark.parametrize(
    ("name", "cells", "categorical"),
    [
        ("code", "1 2 3 1 2 3", True),
        ("age", "61 43 28 63 58 49", False),
        ("Batch ID", "61 43 28 63 58 49", True),
        ("rin", "7.5 7.5 8.0 8.0 9.5 9.5", False),
        ("rin", "7,5 7,1 8 8,2 9,5 NA", False),
        ("sex", "F M f M NA F", True),
    ],
)
def test_text_is_typed_by_its_values(name, cells, categorical):
    column = typed_column(pd.Series(cells.split(), name=name))
    assert (column.dtype == "category") == categorical
    assert column.isna().sum() == cells.count("NA")
    assert name != "sex" or column.nunique() == 2


def test_the_user_decides_the_type():
    sheet = pd.DataFrame({"dose": list("123123123"), "age:ch1": list("123456789")})
    assert Adjustment(covariate_table(sheet, ["dose"])).lost == 2
    for item in ("Dose:numeric", {"dose": "numeric"}, "age:ch1"):
        assert Adjustment(covariate_table(sheet, [item])).lost == 1
    assert Adjustment(sheet[["dose"]].astype(int)).lost == 1
    assert covariate_table(sheet, ["age:ch1:categorical"])["age:ch1"].dtype == "category"


@pytest.mark.parametrize(
    ("adjust", "message"),
    [
        (["bach"], "Did you mean 'batch'"),
        (["batch", "Batch"], "twice"),
        (["batch:factor"], "cannot take 'batch' as 'factor'"),
        (["batch:numeric"], "has 'x' for sample 's1'"),
        (["typo"], "holds numbers, but '4o' for sample 's3'"),
        (["gappy"], "no value for 's3'"),
        (["species"], "constant: it is 'mouse' in all 14 samples"),
        (["room"], "confounded with the groups"),
        (["age:categorical"], "takes 11 degrees of freedom"),
    ],
)
def test_unusable_covariates_are_named(adjust, message):
    age, room = SHEET["age"], SHEET["group"].str.upper()
    sheet = SHEET.assign(
        typo=age.replace("43", "4o"), gappy=age.replace("43", "NA"), species="mouse", room=room
    )

    def adjusted():
        covariates = covariate_table(sheet, adjust)
        check_covariates(covariates, sheet["group"])
        return Adjustment(covariates)

    with pytest.raises(InputError, match=message):
        adjusted()


def test_a_callers_covariates_are_matched_by_sample():
    covariates = SHEET[["batch", "age"]]
    shuffled = Adjustment(given_covariates(covariates[::-1], SHEET.index))
    np.testing.assert_array_equal(shuffled.basis, BATCH_AND_AGE.basis)
    assert Adjustment(given_covariates(covariates.to_numpy(), SHEET.index)).lost == 3
    with pytest.raises(InputError, match="no row for the samples 's1'"):
        given_covariates(covariates[1:], SHEET.index)
