from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import simulated_counts
from simulated_counts import SILENT_IN_A, from_r

from shrinkcov.data.prepare import read_dataset
from shrinkcov.errors import InputError
from shrinkcov.preparing.cohort import Cohort
from shrinkcov.preparing.covariates import covariate_table
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.preparing.impute import impute
from shrinkcov.preparing.tmm import tmm_factors


def test_tmm_agrees_with_edger():
    data = simulated_counts.dataset(normalise="tmm")
    factors = tmm_factors(from_r("counts").to_numpy(dtype=float))
    np.testing.assert_allclose(factors, from_r("tmm").loc["tmm"], rtol=1e-10)
    np.testing.assert_allclose(data.values, from_r("log_cpm_tmm")[data.values.columns], atol=1e-9)
    assert data.library_sizes.tolist() == from_r("tmm").loc["library"].tolist()
    np.testing.assert_array_equal(data.counts, from_r("counts")[data.values.columns])


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"transform": {"log2": True}}, "'log2'"),
        ({"transform": "log2"}, "'log2'"),
        ({"transform": {"log": True}}, "base"),
        ({"values": "counts", "filter": {"min_count": 10}}, "'min_count'"),
    ],
)
def test_a_setting_that_would_go_unused_is_refused(keys, named, tmp_path):
    (tmp_path / "x.csv").write_text("gene,a,b,c\ng1,5,60,7\ng2,90,8,30\n")
    with pytest.raises(InputError, match=named):
        read_dataset(tmp_path / "x.csv", **keys)


def test_counts_that_are_logged_again_get_a_note():
    data = simulated_counts.dataset(transform={"offset": 20, "log": 2})
    assert any("logged twice" in note for note in data.notes)


def test_tmm_leaves_proportional_samples_alone_and_needs_counts():
    counts = np.outer([1, 2, 7], np.arange(40.0))
    np.testing.assert_allclose(tmm_factors(counts), 1)
    np.testing.assert_allclose(tmm_factors(np.eye(3)), 1)
    with pytest.raises(InputError, match="`normalise` applies to counts"):
        simulated_counts.dataset(values="expression", normalise="tmm")


def test_a_stored_data_set_keeps_everything(tmp_path):
    data = simulated_counts.dataset(filter={"min_cpm": 0.5})
    data = replace(data, symbols={"g1": "007"}, imputed=data.values > 12)
    data.save(tmp_path / "data.npz")
    again = Dataset.open(tmp_path / "data.npz")
    assert (again.symbols, again.min_cpm) == ({"g1": "007"}, 0.5)
    for name in ("values", "samples", "counts", "library_sizes", "imputed", "measured"):
        assert getattr(again, name).equals(getattr(data, name))


def test_a_gene_without_reads_is_left_out_of_that_group_alone():
    data = replace(simulated_counts.dataset(), symbols={"g36": "Pcp2"})
    a, b = (Cohort(data, data.groups.index[data.groups == name]) for name in "ab")
    assert list(a.usable(["g1", *SILENT_IN_A])) == ["g1"]
    assert list(b.usable(SILENT_IN_A)) == SILENT_IN_A
    (note,) = a.notes(["g1", "g36"])
    assert "1 of 2 genes for having almost no reads" in note
    assert "'Pcp2'" in note
    pool = Cohort(data, data.values.index)
    adjusted = Cohort(data, data.values.index, covariate_table(data.samples, ["group"]))
    assert list(pool.usable(SILENT_IN_A)) == SILENT_IN_A
    assert adjusted.usable(SILENT_IN_A).empty


def test_almost_no_reads_means_few_reads_or_few_per_million():
    counts = pd.DataFrame({"stray": [1, 2, 1, 2, 0, 0], "twice": [90, 90, 0, 0, 0, 0], "low": 5})

    def kept(size, **filter):
        sizes = pd.Series(size, counts.index)
        data = Dataset(counts, counts[[]], library_sizes=sizes, counts=counts, **filter)
        return list(Cohort(data, counts.index).genes)

    assert (kept(100), kept(4e7), kept(4e7, min_cpm=0.1)) == (["low"], [], ["low"])


def two_factors(rng, n=20, p=400):
    signal = rng.normal(size=(n, 2)) @ rng.normal(size=(2, p))
    return pd.DataFrame(signal + rng.normal(8, 2, p) + 0.3 * rng.normal(size=(n, p)))


def test_imputation_comes_near_the_noise_and_changes_no_measured_value():
    rng = np.random.default_rng(0)
    truth = two_factors(rng)
    gaps = rng.random(truth.shape) < 0.1
    filled = impute(truth.mask(gaps))
    assert filled.mask(gaps).equals(truth.mask(gaps))
    # The noise is 0.3, and a gene's mean would miss by 1.4.
    assert np.sqrt(((filled - truth).to_numpy()[gaps] ** 2).mean()) < 0.37
    scales = rng.uniform(0.1, 10, truth.shape[1])
    np.testing.assert_allclose(impute(truth.mask(gaps) * scales + 5), filled * scales + 5)


def test_imputation_of_flat_lone_and_empty_genes():
    values = pd.DataFrame({"flat": [2, 2, np.nan], "lone": [np.nan, 5, np.nan], "none": np.nan})
    filled = impute(values)
    assert (filled["flat"].tolist(), filled["lone"].tolist()) == ([2] * 3, [5] * 3)
    assert filled["none"].isna().all()


def test_missing_impute_keeps_genes_and_marks_the_cells(tmp_path):
    values = two_factors(np.random.default_rng(1), p=30).add_prefix("g").rename(index="s{}".format)
    values.iloc[3, 4] = values.iloc[:11, 5] = np.nan
    values.T.to_csv(tmp_path / "x.csv", na_rep="NA", index_label="gene")
    data = read_dataset(tmp_path / "x.csv", missing="impute")
    assert data.values.notna().all(axis=None)
    np.testing.assert_allclose(data.measured, values)
    assert any("Imputed 12 values (2%), in 2 genes" in note for note in data.notes)
    assert list(Cohort(data, data.values.index).usable(["g4", "g5"])) == ["g4"]
