"""The forecasts where the truth is known, and in real samples that the analysis has not seen."""

from importlib import import_module
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from gene_modules import modular_genes

from shrinkcov.coexpression import analyse
from shrinkcov.data.prepare import read_dataset


@pytest.fixture
def measures(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    return import_module("coexpression_measures")


def with_truth(n_covariates, seed):
    """The best edges of 200 genes, in what counts as 15 samples."""
    rng = np.random.default_rng(seed)
    loadings = rng.normal(size=(30, 200))
    loadings /= np.linalg.norm(loadings, axis=0)
    n = 15 + n_covariates
    X = pd.DataFrame(rng.normal(size=(n, 30)) @ loadings)
    edges = analyse(X, None, pd.DataFrame(rng.normal(size=(n, n_covariates))), edges=200).edges
    ends = edges["gene_a"].astype(int), edges["gene_b"].astype(int)
    return edges.assign(truth=(loadings.T @ loadings)[ends])


@pytest.mark.parametrize("n_covariates", [0, 15])
def test_the_best_edges_are_forecast_without_the_winners_curse(n_covariates):
    edges = pd.concat([with_truth(n_covariates, seed) for seed in range(3)])
    assert edges.eval("pearson - truth").mean() > 0.35
    assert abs(edges.eval("expected - truth").mean()) < 0.07
    assert 0.8 < edges.eval("low < truth < high").mean() < 0.98


def test_fewer_shared_samples_widen_the_interval():
    X = modular_genes(40, 12, correlation=0.7)
    X["gappy"] = X["g000"][:12]
    edges = analyse(X, edges=78).edges.query("pearson > 0.5 and pearson < 0.99")
    widths = (np.arctanh(edges["high"]) - np.arctanh(edges["low"])).groupby(edges["n_samples"])
    assert widths.mean()[12] / widths.mean()[40] == pytest.approx(np.sqrt(37 / 9), rel=0.25)


@pytest.mark.parametrize("adjusted", [False, True])
@pytest.mark.parametrize("noise", ["skewed", "one noisy sample"])
def test_independent_genes_have_no_edges(noise, adjusted):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(15, 150)))
    X = np.exp(X) if noise == "skewed" else X.mul([5] + [1] * 14, axis=0)
    result = analyse(X, covariates=pd.DataFrame({"batch": list("abc") * 5}) if adjusted else None)
    assert result.edges.empty
    assert list(result.edges)[-4:] == ["false_sign_rate", "n_samples", "flags", "flag_samples"]
    assert "no edge within a false sign rate of 5%" in result.notes[-1]


def test_the_benchmarks_coverage_is_nominal_for_exact_intervals(measures):
    rng = np.random.default_rng(0)
    truth = rng.normal(0.5, 0.2, 20_000)
    edges = pd.DataFrame(np.tanh([0.5 + np.array([-1.645, 1.645]) * 0.2]), columns=["low", "high"])
    found = np.tanh(truth + rng.normal(0, 0.2, 20_000))
    assert measures.covered(edges, found, 28).mean() == pytest.approx(0.9, abs=0.01)


def test_forecasts_hold_in_other_livers(measures, mirror):
    matrix = mirror / "expression/liver_female/matrix.tsv.gz"
    values = read_dataset(matrix, values="expression", missing="keep").values.dropna(axis=1)
    found = measures.replication(values, "random", range(3), "damped", 15)
    assert abs(found["gap"]) < 0.1 < 0.2 < found["gap_pearson"]
    assert found["coverage"] > 0.8
    assert found["edges"] >= 60
    assert found["wrong_signs"] < 0.08


def test_the_benchmark_takes_any_matrix_and_gene_sets(measures, tmp_path, monkeypatch, capsys):
    X = modular_genes(20, 120, modules=2, size=30)
    X.T.to_csv(tmp_path / "matrix.tsv", sep="\t", index_label="gene")
    sets = ["\t".join([f"set{i}", "", *X.columns[i : i + 30]]) for i in range(0, 120, 30)]
    (tmp_path / "sets.gmt").write_text("\n".join(sets))
    monkeypatch.chdir(tmp_path)
    words = "--matrix matrix.tsv --gene-sets sets.gmt --parts known --draws 1"
    monkeypatch.setattr("sys.argv", ["coexpression.py", *words.split()])
    import_module("coexpression").main()
    table = pd.read_csv(StringIO(capsys.readouterr().out), sep="\t", index_col="genes")
    assert list(table.index) == ["variable", "random"]
    assert (table[["known", "known_pearson"]] > 0.9).all(axis=None)
