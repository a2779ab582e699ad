import numpy as np
import pandas as pd

from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.subjects import average_subjects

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
    averaged, repeats = average_subjects(dataset, "mouse")
    assert repeats == {"007 (a)": ["r1", "r2"], "007 (b)": ["r3"], "NB": ["r4", "r5"]}
    np.testing.assert_array_equal(averaged.values, [[2, 1.5], [5, 3], [7, 5]])
    np.testing.assert_array_equal(averaged.measured, [[2, 1.5], [5, 3], [7, np.nan]])
    assert averaged.samples.index.equals(averaged.values.index)
    assert averaged.samples["age"].tolist() == ["2.0", "4.5", "7.5"]
    assert averaged.samples["lane"].tolist() == ["x+y", "x", ""]


def test_averages_are_not_mixed_with_cells_in_another_spelling():
    sheet = {"mouse": list("aabcd"), "cells": ["907 k", "911 k", "1.363 k", "1.921 k", "NA"]}
    dataset = Dataset(pd.DataFrame({"g": np.arange(5.0)}, IDS), pd.DataFrame(sheet, IDS))
    averaged, _ = average_subjects(dataset, "mouse")
    assert averaged.samples["cells"].tolist() == ["909.0", "1363.0", "1921.0", ""]
