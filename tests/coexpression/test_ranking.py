"""Each ranking against its formula or a peer, and damping against a confounder."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from gene_modules import modular_genes
from scipy.linalg import helmert

from shrinkcov.coexpression import analyse
from shrinkcov.coexpression.damping import damp, unit_rows, with_neighbours

REFERENCE = Path(__file__).parents[1] / "reference/coexpression"


def entries(matrix, edges):
    return [matrix.loc[pair] for pair in zip(edges["gene_a"], edges["gene_b"], strict=True)]


def test_damping_and_blending_follow_their_formulas():
    X = modular_genes(12, 150, modules=4, size=15).to_numpy()
    Z = helmert(12) @ X
    Z /= np.linalg.norm(Z, axis=0)
    sizes, axes = np.linalg.eigh(Z @ Z.T)
    products = Z.T @ (axes * np.minimum(1, np.median(sizes) / sizes)) @ axes.T @ Z
    cosines = products / np.sqrt(np.outer(np.diag(products), np.diag(products)))
    damped = damp(unit_rows((X - X.mean(axis=0)).T))
    assert damped @ damped.T == pytest.approx(cosines)

    nearest = np.argsort(-cosines[140])[1:11]
    blend = damped[140] + np.mean([cosines[140, j] * damped[j] for j in nearest], axis=0)
    assert with_neighbours(damped, np.arange(150))[140] == pytest.approx(
        blend / np.linalg.norm(blend)
    )


def test_damping_finds_modules_beneath_an_axis_that_moves_most_genes():
    rng = np.random.default_rng(0)
    X = modular_genes(20, 400, modules=4, size=6)
    X.iloc[:, 24:] += np.outer(rng.normal(size=20), rng.normal(0, 2, 376))
    planted = {
        ranking: (analyse(X, X.columns[:150], edges=60, ranking=ranking).edges["gene_b"] < "g024")
        for ranking in ("damped", "pearson")
    }
    assert planted["damped"].mean() > 0.8
    assert planted["pearson"].mean() < 0.2


def test_partial_correlations_match_corpcor():
    X = pd.read_csv(REFERENCE / "log_cpm_tmm.csv", index_col=0).T
    theirs = pd.read_csv(REFERENCE / "partial_correlations.csv", index_col=0)
    edges = analyse(X, theirs.index, edges=435, ranking="partial").edges
    assert edges["score"].to_numpy() == pytest.approx(entries(theirs, edges), abs=1e-10)


@pytest.mark.parametrize(("ranking", "negative"), [("pearson", False), ("spearman", True)])
def test_plain_rankings_match_pandas(ranking, negative):
    X = modular_genes(20, 12) * np.resize([1, -1], 12)
    X.iloc[:3, 0] = np.nan
    edges = analyse(X, edges=66, ranking=ranking, negative=negative).edges
    assert edges["score"].to_numpy() == pytest.approx(entries(X.corr(ranking), edges))
    assert (edges["score"].abs() if negative else edges["score"]).is_monotonic_decreasing


def test_a_small_panel_is_not_damped_away():
    result = analyse(modular_genes(20, 8, modules=1, size=8))
    assert len(result.edges) == 28
    assert "by Pearson's correlation" in result.notes[0]
