import runpy
import tracemalloc
from argparse import Namespace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from gene_modules import modular_genes, pair_set, strongest_of
from threadpoolctl import threadpool_limits

from shrinkcov import InputError, make_estimator
from shrinkcov.networks import find_edges, to_graph
from shrinkcov.networks.estimates import stability, strongest_in_halves
from shrinkcov.pairs import search
from shrinkcov.pairs.search import Pairs


def positions(values, edges):
    return tuple(values.columns.get_indexer(edges[end]) for end in ("gene_a", "gene_b"))


@pytest.mark.parametrize("rank", ["covariance", "correlation"])
def test_edges_are_the_largest_entries_of_the_estimate(rank):
    values = modular_genes() * np.geomspace(1, 5, 24)
    edges = find_edges(values, "qis", edges=25, rank=rank, resamples=0)
    fitted = make_estimator("qis").fit(values)
    assert pair_set(edges) == strongest_of(getattr(fitted, f"{rank}_"), values.columns, 25)
    assert edges[rank].abs().is_monotonic_decreasing
    np.testing.assert_allclose(edges["covariance"], fitted.covariance_[positions(values, edges)])
    np.testing.assert_allclose(edges["correlation"], fitted.correlation_[positions(values, edges)])


def test_by_default_there_are_as_many_edges_as_adap_finds():
    values = modular_genes(n_samples=60)
    found = np.count_nonzero(np.triu(make_estimator("adap").fit(values).covariance_, 1))
    assert 0 < found != 24
    assert len(find_edges(values, "linear", resamples=0)) == found


@pytest.mark.parametrize(("method", "source"), [("msgcor", "msg"), ("linear", "corshrink")])
def test_the_posterior_is_the_methods_own_or_else_corshrinks(method, source):
    values = modular_genes()
    edges = find_edges(values, method, edges=40, resamples=0)
    fitted = make_estimator(source, random_state=0).fit(values)
    expected = fitted.edge_posterior(*positions(values, edges))
    np.testing.assert_allclose(edges[["posterior_mean", "sd", "lfsr"]].T, expected)


@pytest.mark.parametrize(("method", "params"), [("msg", {}), ("corshrink", {"repair": False})])
def test_edges_alone_equal_the_dense_ones_for_any_threads(method, params, monkeypatch):
    monkeypatch.setattr(search, "BLOCK_GENES", 50)
    values = modular_genes(n_genes=130)
    arguments = {"edges": 60, "resamples": 0, **params}
    dense = find_edges(values, method, **arguments)
    alone = find_edges(values, method, edges_only=True, **arguments)
    assert pair_set(alone) == pair_set(dense)
    np.testing.assert_allclose(alone["covariance"], dense["covariance"], rtol=1e-5)
    with threadpool_limits(2):
        threaded = find_edges(values, method, edges_only=True, **arguments)
    pd.testing.assert_frame_equal(threaded, alone, check_exact=True)


def test_edges_alone_never_hold_the_matrix():
    values = modular_genes(n_samples=20, n_genes=3000, correlation=0.97)
    find_edges(values.iloc[:, :20], "corshrink", edges_only=True, resamples=0)  # imports
    tracemalloc.start()
    try:
        edges = find_edges(
            values, "corshrink", edges=30, rank="correlation", edges_only=True, resamples=1
        )
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4 * 3000**2  # not even in single precision
    assert pair_set(edges) == strongest_of(np.corrcoef(values.T), values.columns, 30)


@pytest.mark.parametrize("method", ["corshrink", "msg", "linear"])
@pytest.mark.parametrize("noisy_samples", [False, True])
def test_the_false_sign_rate_holds_and_most_true_edges_are_found(method, noisy_samples):
    true = false = 0
    for seed in range(3):
        values = modular_genes(n_samples=40, n_genes=60, seed=seed, modules=4)
        if noisy_samples:
            values = values.div(np.sqrt(np.random.default_rng(seed).chisquare(5, 40)), axis=0)
        edges = find_edges(values, method, false_sign_rate=0.05, resamples=0)
        rows, columns = positions(values, edges)
        right = (rows // 6 == columns // 6) & (columns < 24) & (edges["covariance"] > 0)
        assert edges["lfsr"].mean() <= 0.05
        true, false = true + right.sum(), false + (~right).sum()
    assert true >= 0.8 * 3 * 4 * 15
    assert false / (true + false) < 0.1


def test_independent_genes_get_no_edges_at_a_false_sign_rate():
    edges = find_edges(modular_genes(10, 80, modules=0), "msg", false_sign_rate=0.05)
    assert edges.empty
    assert {"gene_a", "lfsr", "stability"} <= set(edges)


def test_a_number_of_edges_limits_a_false_sign_rate():
    assert len(find_edges(modular_genes(), "sample", edges=7, false_sign_rate=0.1)) == 7


def test_an_edge_made_by_one_sample_is_found_in_about_half_of_the_resamples():
    values = modular_genes(n_samples=40, modules=1, size=2, correlation=0.99)
    values.iloc[0, [10, 11]] = 100
    pairs = Pairs(np.array([0, 10, 15]), np.array([1, 11, 16]))
    halves = strongest_in_halves(values, None, count=2, scale="correlation", resamples=200, seed=0)
    shares = stability(pairs, halves)
    np.testing.assert_allclose(shares, [1, 0.5, 0], atol=0.1)


def test_true_edges_are_stable_and_chance_ones_are_not():
    edges = find_edges(modular_genes(40), "corshrink", edges=45, rank="correlation")
    assert edges["stability"][:30].mean() > 0.95
    assert edges["stability"][30:].mean() < 0.6


def test_missing_values_work_with_corshrink():
    values = modular_genes(50)
    holed = values.mask(np.random.default_rng(0).random(values.shape) < 0.1)
    edges = find_edges(holed, "corshrink", edges=30, rank="correlation", resamples=3)
    assert pair_set(edges) == strongest_of(values.corr(), values.columns, 30)
    assert edges.notna().all(axis=None)


@pytest.mark.parametrize(("n_samples", "n_genes", "expected"), [(3, 5, 5), (9, 2, 1), (9, 1, 0)])
def test_the_smallest_tables(n_samples, n_genes, expected):
    data = np.random.default_rng(0).standard_normal((n_samples, n_genes))
    assert len(find_edges(data, "sample", edges=5, resamples=2)) == expected


def test_a_graph_keeps_the_columns_that_have_values():
    edges = find_edges(modular_genes(), "sample", edges=3, resamples=0)
    first = edges.iloc[0]
    attributes = to_graph(edges)[first["gene_a"]][first["gene_b"]]
    assert attributes["covariance"] == first["covariance"]
    assert "stability" not in attributes
    assert to_graph(edges[["gene_a", "gene_b"]]).number_of_edges() == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "msgcorr"}, "Did you mean 'msgcor'"),
        ({"method": "msgcor", "edges_only": True}, "Use 'msg' or 'corshrink'"),
        ({"method": "msg", "edges_only": True, "positive_definite": True}, "whole matrix"),
        ({"edges": 0}, "edges must be"),
        ({"edges": 2.5}, "edges must be"),
        ({"false_sign_rate": 5}, "such as 0.05"),
        ({"rank": "corelation"}, "Did you mean 'correlation'"),
        ({"resamples": -1}, "resamples must be"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        find_edges(modular_genes(), **arguments)


def test_repeated_gene_ids_are_refused():
    with pytest.raises(InputError, match="several columns named 'g000'"):
        find_edges(modular_genes().rename(columns={"g001": "g000"}))


def test_the_benchmark_counts_zeros_and_wrong_signs_as_false():
    benchmark = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/false_sign.py"))
    given = Namespace(genes=40, rate=0.05, method="corshrink")
    row = benchmark["replicate"]("sparse", "normal", 100, 0, given)
    assert row["Edges"] > 80
    assert row["False signs, %"] < 10
    assert benchmark["false_share"](np.array([1, 1, -1, -1]), np.array([2, 0, 3, -1])) == 50
