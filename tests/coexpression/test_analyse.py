"""What `analyse` promises of its table, whatever the order or form of its input."""

import numpy as np
import pandas as pd
import pytest
from gene_modules import AWKWARD_IDS, modular_genes, pair_set, with_awkward_ids
from pandas.testing import assert_frame_equal
from scipy import sparse
from threadpoolctl import threadpool_limits

from shrinkcov.coexpression import analyse
from shrinkcov.coexpression.profiles import make_profiles
from shrinkcov.errors import InputError

X = modular_genes(30, 120, modules=3, size=8)
SHEET = pd.DataFrame({"batch": list("abc") * 10, "age": np.linspace(20, 70, 30)}, X.index)


@pytest.fixture(scope="module")
def edges():
    return analyse(X).edges


def positions(edges):
    return (edges[end].str[1:].astype(int).to_numpy() for end in ("gene_a", "gene_b"))


def test_planted_pairs_come_first(edges):
    a, b = positions(edges)
    assert np.all(((a // 8 == b // 8) & (b < 24))[:84])
    assert edges["false_sign_rate"][83] < 0.005
    # A pair without any correlation has an even chance of either sign, so it counts as half false.
    assert (len(edges) - 84) / 2 / len(edges) == pytest.approx(0.04, abs=0.02)
    assert edges["pearson"].to_numpy() == pytest.approx(X.corr().to_numpy()[a, b])
    assert edges["score"].is_monotonic_decreasing
    assert (edges["flags"] == "").all()


def test_the_default_list_is_the_head_of_the_list_of_all_pairs(edges):
    every = analyse(X, edges=120 * 119 // 2).edges
    assert len(pair_set(every)) == 120 * 119 // 2
    assert_frame_equal(every[every["false_sign_rate"] <= 0.05], edges)
    assert every["false_sign_rate"].is_monotonic_increasing
    assert every.eval("-1 <= low <= expected <= high <= 1").all()


def test_order_and_threads_change_nothing():
    many = modular_genes(12, 600, modules=20, size=10)
    many.iloc[3, ::7] = np.nan
    first = analyse(many, 520, SHEET.iloc[:12], edges=300)
    shuffled = many.sample(frac=1, random_state=1).sample(frac=1, axis=1, random_state=2)
    with threadpool_limits(2):
        second = analyse(shuffled, 520, SHEET.iloc[::-1, ::-1], edges=300)
    assert_frame_equal(first.edges, second.edges, check_exact=True)


def test_gaps_and_covariates_give_the_correlation_of_residuals_on_shared_samples():
    gappy = X.iloc[:, :6].add(SHEET["age"] / 10, axis=0)
    gappy.iloc[:8, 0] = gappy.iloc[5:12, 1] = np.nan
    design = pd.get_dummies(SHEET).astype(float)
    residuals = gappy.apply(
        lambda gene: gene - design @ np.linalg.lstsq(design[gene.notna()], gene.dropna())[0]
    )
    found = analyse(gappy, covariates=SHEET, edges=15).edges
    a, b = positions(found)
    assert found["pearson"].to_numpy() == pytest.approx(residuals.corr().to_numpy()[a, b])
    assert dict(found["n_samples"].value_counts()) == {30: 6, 22: 4, 23: 4, 18: 1}


def test_an_anndata_names_its_covariates():
    anndata = pytest.importorskip("anndata")
    data = anndata.AnnData(sparse.csr_matrix(X), SHEET, pd.DataFrame(index=X.columns))
    ours, plain = make_profiles(data, 20, ["batch"]), make_profiles(X, 20, SHEET["batch"])
    assert_frame_equal(ours.values, plain.values)
    assert list(ours.sheet) == ["age"]
    with pytest.raises(InputError, match="Did you mean 'batch'"):
        analyse(data, covariates="btach")


def test_ids_stay_text_and_every_gene_and_sample_is_reported():
    result = analyse(with_awkward_ids(X).iloc[::-1], [*AWKWARD_IDS[:8], *X.columns[10:30]])
    assert set(AWKWARD_IDS[:8]) <= {*result.edges["gene_a"], *result.edges["gene_b"]}
    assert len(result.modules) == 28
    assert result.modules[AWKWARD_IDS[:8]].nunique() == 1
    assert result.samples.index.equals(X.index[::-1])
    assert result.eigengenes.index.equals(X.index[::-1])


def test_genes_that_cannot_be_correlated_are_named():
    floor = -20 - SHEET["age"] / 100
    odd = X.assign(flat=1.0, aged=SHEET["age"], rare=X["g000"][:5], mute=floor, dumb=floor)
    with pytest.warns(UserWarning, match="'flat' cannot be correlated"):
        profiles = make_profiles(odd, ["flat", "g000", "g001"], SHEET)
    assert profiles.given.columns.equals(X.columns)
    assert {step.name: step.dropped for step in profiles.steps[1:]} == {
        "at_floor": ("mute", "dumb"),
        "few_values": ("rare",),
        "constant": ("flat",),
        "explained": ("aged",),
    }
    assert "Left out 1 of 125 genes for having no variation: 'flat'." in profiles.notes


def test_unlogged_counts_get_a_warning():
    with pytest.warns(UserWarning, match="not to be on a log scale"):
        make_profiles(np.exp(X + 6))
    with pytest.warns(UserWarning, match="not to be on a log scale"):
        make_profiles((X * 20 + 100).round().mask(X > 3))


def test_a_few_genes_show_neither_missing_reads_nor_outliers():
    result = analyse(X[["g000", "g050"]].assign(low=X["g001"] - 50, copy=X["g001"] - 50), edges=1)
    assert result.edges[["gene_a", "gene_b", "flags"]].to_numpy().tolist() == [
        ["copy", "low", "near_copy"]
    ]
    assert result.samples["distance"].max() > 2
    assert not result.samples["outlier"].any()


def test_copies_of_a_sample_are_named():
    gappy = X.mask(X > 2.5)
    (note,) = make_profiles(pd.concat([gappy, gappy[3:4].set_axis(["again"])])).notes
    assert note.startswith("Kept 'again', 's03', although each has the same values")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"X": X[:4]}, "4 samples, but edges need at least 5"),
        ({"X": X[:7], "covariates": SHEET}, "4 effective samples"),
        ({"X": X * 0}, "only 0 can be analysed. Left out 120 of 120 genes for having no variation"),
        ({"X": X.assign(sex="male")}, "column 'sex' of X does not hold numbers"),
        ({"X": X.assign(g003=-np.inf)}, "infinite values for 'g003'"),
        ({"X": X.rename(index={"s01": "s00"})}, "several samples named 's00'"),
        ({"X": X.rename(columns={"g001": "g000"})}, "several columns named 'g000'"),
        ({"X": X.reindex([*X.index, "new"])}, "no value for the samples 'new'"),
        ({"covariates": SHEET.reset_index(drop=True)}, "no row for the samples"),
        ({"covariates": SHEET.assign(site="x")}, "'site' is constant"),
        ({"covariates": SHEET.assign(age=SHEET["age"][1:])}, "'age' has no value for 's00'"),
        ({"covariates": ["batch"]}, "no table to take them from"),
        ({"counts": X.iloc[:, 1:]}, "lacks the genes 'g000'"),
        ({"genes": ["g000", "G001"]}, "Did you mean 'g001'"),
        ({"counts": X}, "negative values for 'g000'"),
        ({"X": pd.concat({"liver": X}, axis=1)}, "2 levels of column names"),
        ({"genes": X.var() > 1}, "True and False"),
        ({"genes": "g000"}, "list of ids or a whole number"),
        ({"genes": 3, "edges": 4}, "only 3 pairs"),
        ({"edges": 2.5}, "whole number of pairs"),
        ({"false_sign_rate": 5}, "between 0 and 1"),
        ({"ranking": "dampened"}, "Did you mean 'damped'"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        analyse(**{"X": X, **arguments})


@pytest.mark.parametrize("ranking", ["pearson", "spearman"])
def test_a_doubtful_first_pair_does_not_end_the_list(ranking):
    data = X.assign(g118=X["g118"][:17], g119=X["g118"][14:])  # They share three samples.
    found, every = (analyse(data, edges=k, ranking=ranking).edges for k in (None, 1200))
    assert every["false_sign_rate"][0] > 0.05
    assert len(found) > 84
    assert_frame_equal(found, every[: len(found)])
    assert found["false_sign_rate"].iloc[-1] <= 0.05 < every["false_sign_rate"][len(found) :].min()
