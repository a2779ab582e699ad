import numpy as np
import pandas as pd

from shrinkcov.preparing.covariates import typed_sheet
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.subjects import average_repeats, merge_repeats, subject_units

IDS = ["r1", "r2", "r3", "r4", "r5"]


def test_repeats_are_averaged_within_their_group_on_measured_values():
    sheet = {
        "mouse": ["007", "007", "007", "NB", "NB"],
        "tissue": ["a", "a", "b", "b", "b"],
        "age": ["1.5", "2.5", "4.5", "NA", "7.5"],
        "lane": ["x", "y", "x", "", ""],
    }
    values = pd.DataFrame({"g": [1.0, 3, 5, 7, 100], "h": [1.0, 2, 3, 4, 6]}, IDS)
    imputed = pd.DataFrame({"g": [0, 0, 0, 0, 1], "h": [0, 0, 0, 1, 1]}, IDS).astype(bool)
    dataset = Dataset(values, pd.DataFrame(sheet, IDS), "tissue", imputed=imputed)
    units = subject_units(dataset.samples["mouse"], dataset.samples[["tissue"]])
    assert units.tolist() == ["007 (a)", "007 (a)", "007 (b)", "NB", "NB"]
    averaged = average_repeats(dataset, units)
    np.testing.assert_array_equal(averaged.values, [[2, 1.5], [5, 3], [7, 5]])
    np.testing.assert_array_equal(averaged.measured, [[2, 1.5], [5, 3], [7, np.nan]])
    assert averaged.samples.index.equals(averaged.values.index)
    assert merge_repeats(typed_sheet(dataset.samples), units)["age"].tolist() == [2, 4.5, 7.5]
    assert averaged.samples["lane"].tolist() == ["x+y", "x", ""]


def test_averages_are_not_mixed_with_cells_in_another_spelling():
    sheet = {"mouse": list("aabcd"), "cells": ["907 k", "911 k", "1.363 k", "1.921 k", "NA"]}
    typed = typed_sheet(pd.DataFrame(sheet, IDS))
    merged = merge_repeats(typed, subject_units(typed["mouse"], typed[[]]))
    np.testing.assert_array_equal(merged["cells"], [909, 1363, 1921, np.nan])


def test_a_name_has_only_the_conditions_that_it_needs():
    mice = pd.Series(list("mmmnn"), IDS)
    sheet = pd.DataFrame({"tissue": list("aabab"), "weight": [1.5, 1.5, 2.5, 3.5, 4.5]}, IDS)
    assert subject_units(mice, sheet).tolist() == ["m (a)", "m (a)", "m (b)", "n (a)", "n (b)"]
    states = pd.DataFrame({"tissue": list("aabcb"), "state": list("xxyxy")}, IDS)
    assert subject_units(mice, states, "tissue").tolist()[2:] == ["m (b)", "n (c)", "n (b)"]
    sheet["tissue"] = list("aaaab")
    assert subject_units(mice, sheet).tolist()[:3] == ["m (1.5)", "m (1.5)", "m (2.5)"]
