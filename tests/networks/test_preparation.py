"""Silent genes, covariates and gaps in networks, whichever way one asks for them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import simulated_counts
from click.testing import CliRunner
from covariance_studies import open_study
from gene_modules import modular_genes, pair_set
from scipy.sparse import csr_array
from simulated_counts import COUNTS, SHEET, SILENT_IN_A, from_r

from shrinkcov import InputError, make_estimator
from shrinkcov.cli import main
from shrinkcov.covariance.linalg.matrices import to_correlation
from shrinkcov.files import read_table
from shrinkcov.networks import compare_edges, find_edges
from shrinkcov.networks.analysis import write_networks

DATA = simulated_counts.dataset(normalise="tmm")
QUICK = {"rank": "correlation", "resamples": 0}


def at_edges(matrix, edges):
    return [matrix.loc[a, b] for a, b in zip(edges["gene_a"], edges["gene_b"], strict=True)]


def ends(edges):
    return {*edges["gene_a"], *edges["gene_b"]}


def network_study(data=DATA, **options):
    return open_study(
        "mine", data, kind="network", dataset="srbct", estimators=["sample"], **options
    )


def test_a_silent_gene_is_neither_correlated_nor_tested_in_its_group(tmp_path):
    study = network_study(replace(DATA, symbols={"g36": "Pcp2", "g1": "007"}), genes={"top": 40})
    write_networks(study.network_data(), study.estimators, QUICK | {"edges": 700}, 0, tmp_path)
    edges = read_table(tmp_path / "edges.tsv", ("symbol_a", "symbol_b"))
    assert ends(edges[edges["group"] == "a"]).isdisjoint(SILENT_IN_A)
    assert ends(edges[edges["group"] == "b"]) >= set(SILENT_IN_A)
    assert ends(pd.read_csv(tmp_path / "differences.tsv", sep="\t")).isdisjoint(SILENT_IN_A)
    assert list(edges.columns[-4:]) == ["pearson", "n_samples", "symbol_a", "symbol_b"]
    assert set(edges.loc[edges["gene_a"] == "g36", "symbol_a"]) == {"Pcp2"}
    notes = (tmp_path / "notes.txt").read_text(encoding="utf-8")
    assert all(text in notes for text in ("a: Left out", "'Pcp2'", "Not tested"))


def test_a_silent_gene_takes_no_place_among_the_chosen():
    study = network_study(groups=["a"], genes={"top": 20})
    assert set(study.chosen_genes()["gene"]).isdisjoint(SILENT_IN_A)
    assert study.network_data()["a"].values.shape == (7, 20)


def test_a_group_without_genes_gets_a_note_and_the_other_its_network(tmp_path):
    study = network_study(genes={"names": SILENT_IN_A})
    write_networks(study.network_data(), study.estimators, QUICK, 0, tmp_path)
    assert set(read_table(tmp_path / "edges.tsv", ("group",))["group"]) == {"b"}
    assert "a: No gene is left" in (tmp_path / "notes.txt").read_text(encoding="utf-8")


def test_genes_without_reads_are_recognised_in_log_cpm_made_elsewhere():
    with pytest.warns(UserWarning, match="Left out .* 'g36'"):
        edges = find_edges(from_r("log_cpm_tmm")[:7], "sample", edges=50, **QUICK)
    assert ends(edges).isdisjoint(SILENT_IN_A)


def test_variable_genes_are_chosen_after_adjusting():
    values = DATA.values.assign(g50=DATA.values["g50"] + 30 * (DATA.samples["batch"] == "x"))
    plain, adjusted = (
        network_study(replace(DATA, values=values), genes={"top": 3}, **more).chosen_genes()
        for more in ({}, {"adjust": ["batch"]})
    )
    assert "g50" in set(plain["gene"]) - set(adjusted["gene"])


def test_too_few_degrees_of_freedom_name_the_group():
    with pytest.raises(InputError, match=r"in group 'a'.*effective samples: 1 of 7"):
        network_study(adjust=["batch", "age:categorical"]).details()


@pytest.mark.filterwarnings("ignore:Left out")
def test_find_edges_normalises_and_adjusts_as_edger_and_limma_do():
    covariates = pd.read_csv(SHEET, index_col=0)[["batch", "age"]]
    edges = find_edges(
        from_r("counts"), "sample", edges=30, normalise="tmm", covariates=covariates, **QUICK
    )
    residuals = from_r("adjusted")
    np.testing.assert_allclose(edges["pearson"], at_edges(residuals.corr(), edges), rtol=1e-8)
    scatter = residuals.T @ residuals
    np.testing.assert_allclose(edges["covariance"], at_edges(scatter / 10, edges), rtol=1e-8)
    assert set(edges["n_samples"]) == {14}


def test_estimate_normalises_and_adjusts_as_edger_and_limma_do(tmp_path):
    options = "--counts --normalise tmm --adjust batch,age --top 25 --method sample --resamples 0"
    arguments = ["estimate", str(COUNTS), "--samples", str(SHEET), "--out", str(tmp_path)]
    result = CliRunner().invoke(main, [*arguments, *options.split()], catch_exceptions=False)
    assert "which leaves 11 effective samples of 14" in result.output
    correlation = pd.read_csv(tmp_path / "correlation.tsv", sep="\t", index_col=0)
    np.testing.assert_allclose(correlation, from_r("adjusted")[correlation.index].corr(), atol=1e-8)


def test_p_values_keep_their_level_after_adjusting():
    rng = np.random.default_rng(0)
    covariates = pd.DataFrame({"batch": np.arange(12) % 4, "age": rng.normal(size=12)})
    design = pd.get_dummies(covariates, columns=["batch"]).to_numpy(dtype=float)
    a, b = (design @ rng.normal(size=(5, 90)) + rng.normal(size=(12, 90)) for _ in range(2))
    pairs = pd.DataFrame(np.transpose(np.triu_indices(90, 1)), columns=["gene_a", "gene_b"])
    tests = compare_edges(a, b, pairs, pairs, covariates_a=covariates, covariates_b=covariates)
    # With the four lost degrees of freedom ignored, the share is 0.13.
    assert (tests["p_value"] < 0.05).mean() == pytest.approx(0.05, abs=0.012)
    assert tests["q_value"].min() > 0.05
    found = find_edges(a, "corshrink", false_sign_rate=0.05, covariates=covariates, resamples=0)
    assert found.empty


def test_imputed_cells_let_any_method_run_and_count_as_no_evidence():
    values = modular_genes(30)
    gappy = values.mask(np.random.default_rng(0).random(values.shape) < 0.1)
    edges = find_edges(gappy, "linear", edges=20, missing="impute", **QUICK)
    shared = gappy.notna().T.astype(int) @ gappy.notna().astype(int)
    assert edges["n_samples"].tolist() == at_edges(shared, edges)
    np.testing.assert_allclose(edges["pearson"], at_edges(gappy.corr(), edges))
    own = find_edges(gappy, "corshrink", edges=276, **QUICK).set_index(["gene_a", "gene_b"])
    np.testing.assert_allclose(edges["sd"], own["sd"][edges.set_index(own.index.names).index])


def test_msg_shows_the_same_true_correlations_with_and_without_a_matrix():
    rng = np.random.default_rng(0)
    module = rng.normal(size=(10, 1)) + 0.05 * rng.normal(size=(10, 6))
    values = np.hstack([module, rng.normal(size=(10, 14))]) * rng.lognormal(size=20)
    rescaled = to_correlation(make_estimator("msg", random_state=0).fit(values).covariance_)
    assert rescaled.max() > 1.05
    dense, blocks = (
        find_edges(values, "msg", edges=9, edges_only=only, **QUICK) for only in (0, 1)
    )
    assert dense["correlation"].abs().max() <= 1
    assert pair_set(dense) == pair_set(blocks)
    np.testing.assert_allclose(dense["correlation"], blocks["correlation"])


def test_sparse_matrices_and_repeated_sample_ids_are_taken():
    values = modular_genes(20).to_numpy()
    expected = find_edges(values, "sample", edges=5, **QUICK)
    for X in (csr_array(values), pd.DataFrame(values, index=["same"] * 20)):
        pd.testing.assert_frame_equal(find_edges(X, "sample", edges=5, **QUICK), expected)


def test_an_arrays_covariates_are_matched_by_position():
    values = modular_genes(20).to_numpy()
    ages = pd.DataFrame({"age": values[:, 0]}, index=range(19, -1, -1))
    edges = find_edges(values, "sample", edges=300, covariates=ages, **QUICK)
    assert ends(edges) == set(map(str, range(1, 24)))
    with pytest.raises(InputError, match="a table with one row per sample"):
        find_edges(values, covariates="age")
