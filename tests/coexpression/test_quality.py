import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import pearsonr

from shrinkcov.coexpression import analyse
from shrinkcov.coexpression.quality import sample_quality, share_resting_on


def noise(n_samples=16):
    return pd.DataFrame(
        np.random.default_rng(0).normal(size=(n_samples, 300)) + np.arange(300) / 30
    )


def outliers(X, covariates=None):
    table = sample_quality(X, covariates)
    assert table.index.equals(X.index)
    assert ((table["reason"] != "") == table["outlier"]).all()
    return table.index[table["outlier"]].tolist()


def test_two_samples_that_failed_alike_do_not_hide_each_other():
    X = noise()
    assert outliers(X) == []
    X.iloc[[3, 8], :100] += 6
    assert outliers(X) == [3, 8]


def test_a_group_is_no_outlier_whether_declared_or_not():
    X, batch = (
        noise(),
        pd.DataFrame({"batch": ["a"] * 5 + ["b"] * 10 + ["alone"]}, dtype="category"),
    )
    X.iloc[:5, :100] += 6
    assert outliers(X) == outliers(X, batch) == []
    assert np.isnan(sample_quality(X, batch).loc[15, "distance"])


def shifted(X, rows, size=1.6, seed=1):
    X = X.copy()
    X.iloc[rows] += np.random.default_rng(seed).normal(0, size, X.shape[1])
    return X


def test_hidden_batches_are_found_and_told_apart():
    X = shifted(shifted(noise(20), [2, 9, 11]), [4, 5], seed=2)
    table = sample_quality(shifted(X, [17], 3, seed=3))
    found = table[table["outlier"]].groupby("hidden_batch").groups
    assert sorted(map(list, found.values())) == [[2, 9, 11], [4, 5], [17]]
    assert list(found[0]) == [17]
    assert (table.loc[[2, 9, 11], "distance"] < 2).all()


def test_a_treatment_is_no_hidden_batch_even_if_it_acts_in_one_group():
    design = pd.DataFrame({"cell": list("ab") * 6, "stage": list("112233") * 2}, dtype="category")
    X = shifted(noise(12), [0, 6], 5)
    assert outliers(X, design[["cell"]]) == [0, 6]
    assert outliers(X, design) == []


@pytest.mark.parametrize("visits", [2, 3])
def test_a_fault_does_not_spread_to_the_other_visits_of_its_subject(visits):
    design = pd.DataFrame({"subject": np.arange(24) // visits}, dtype="category")
    assert outliers(shifted(noise(24), [7], 8), design) == [7]
    assert outliers(shifted(noise(24), [7, 19], 3), design) == [7, 19]


def test_a_design_with_gaps_or_too_many_terms_still_serves():
    design = pd.DataFrame({"id": list("abcdefga"), "sex": [None, *"mfmfmfm"]}, dtype="category")
    design["age"] = [1, 2, np.nan, 4, 3, 2, 1, 3]
    assert outliers(shifted(noise(8), [5], 8), design) == [5]


def test_the_share_of_edges_that_rest_on_samples():
    X = shifted(noise(15), [0, 1], 3)
    X[1] = X[0] + X[1] / 9
    result = analyse(X, edges=200, ranking="pearson")
    pairs = result.edges[["gene_a", "gene_b"]].astype(int).to_numpy()
    tests = [pearsonr(X[a][2:], X[b][2:]) for a, b in pairs]
    lost = np.mean([r < 0 or p > 0.05 for r, p in tests])
    assert 0.3 < lost < 1
    assert share_resting_on(result.profiles, result.edges, [0, 1]) == pytest.approx(lost)
    assert share_resting_on(result.profiles, result.edges, []) == 0


@pytest.mark.parametrize("columns", [[], ["Class", "sex"], ["Class", "subject"]])
def test_the_two_odd_samples_after_yellow_fever_vaccination(mirror, columns):
    folder = mirror / "experiments/yellow_fever"
    X = pd.read_csv(folder / "matrix.tsv.gz", sep="\t", index_col=0).T
    sheet = pd.read_csv(folder / "samples.csv", index_col=0)
    table = sample_quality(X, sheet[columns].astype("category"))
    together = table["hidden_batch"] == table.loc["X1903_d0", "hidden_batch"]
    assert set(table.index[together & table["outlier"]]) == {"X1903_d0", "X1904_d0"}


def test_gaps_neither_hide_nor_make_an_outlier():
    X = noise()
    X.iloc[2] += np.random.default_rng(1).normal(0, 3, 300)
    X.iloc[[2, 5], 60:] = np.nan
    assert outliers(X) == [2]
    table = sample_quality(X)
    assert table.loc[5, "missing"] == pytest.approx(0.8)
    assert table.loc[0, "correlation"] == pytest.approx(X.iloc[0].corr(X.median()))


@pytest.mark.parametrize("genotype", ["WT", "Snf2"])
def test_the_bad_replicates_of_gierlinski_and_others(genotype):
    folder = Path(os.environ.get("SHRINKCOV_MIRROR", "absent")) / "expression/yeast48"
    if not folder.is_dir():
        pytest.skip("SHRINKCOV_MIRROR has no expression/yeast48")
    counts = pd.read_csv(folder / "matrix.tsv.gz", sep="\t", index_col=0).filter(like=genotype)
    X = np.log2((counts + 0.5) / (counts.sum() + 1) * 1e6)[counts.median(axis=1) >= 10].T
    sheet = pd.read_csv(folder / "samples.tsv", sep="\t", index_col=0).loc[X.index]
    found, bad = set(outliers(X)), set(sheet.index[sheet["bad_replicate"] == "yes"])
    assert len(found ^ bad) <= 1
