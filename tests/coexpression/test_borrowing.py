import numpy as np
import pandas as pd
import pytest

from shrinkcov import InputError
from shrinkcov.coexpression import analyse

RNG = np.random.default_rng(0)
LOADINGS = RNG.normal(size=(8, 80)) * (RNG.random((8, 80)) < 0.25)
ALL = pd.DataFrame(RNG.normal(size=(135, 8)) @ LOADINGS + RNG.normal(size=(135, 80))).add_prefix(
    "g"
)
X, REFERENCE = ALL[:15], ALL[15:]
FORECAST = ["expected", "low", "high"]


def truth(edges):
    covariance = LOADINGS.T @ LOADINGS + np.eye(80)
    a, b = (ALL.columns.get_indexer(edges[end]) for end in ("gene_a", "gene_b"))
    return covariance[a, b] / np.sqrt(covariance[a, a] * covariance[b, b])


def test_a_reference_sharpens_the_forecast_and_changes_nothing_else():
    alone, result = analyse(X, edges=200).edges, analyse(X, edges=200, reference=REFERENCE)
    edges, true = result.edges, truth(alone)
    pd.testing.assert_frame_equal(edges.drop(columns=FORECAST), alone.drop(columns=FORECAST))
    assert ((edges["expected"] - true) ** 2).sum() < 0.6 * ((alone["expected"] - true) ** 2).sum()
    assert (edges["high"] - edges["low"]).mean() < (alone["high"] - alone["low"]).mean()
    assert ((edges["low"] < true) & (true < edges["high"])).mean() > 0.85
    assert "a reference of 120 samples and 80 of the 80 genes" in " ".join(result.notes)


def test_genes_that_the_reference_lacks_keep_their_forecast_even_with_gaps_and_covariates():
    options = {"edges": 200, "covariates": pd.DataFrame({"batch": list("abc") * 5})}
    data = X.mask(np.eye(15, 80, dtype=bool))
    alone = analyse(data, **options).edges
    result = analyse(data, reference=ALL.iloc[:, :40], **options)
    lent = alone[["gene_a", "gene_b"]].isin(list(ALL.columns[:40])).all(axis=1)
    moved = (result.edges[FORECAST] - alone[FORECAST]).abs().max(axis=1) > 1e-12
    assert lent.any()
    assert moved.equals(lent)
    assert "120 samples and 40 of" in " ".join(result.notes)


def test_a_reference_with_other_ids_is_refused():
    with pytest.raises(InputError, match="one kind of id"):
        analyse(X, reference=REFERENCE.add_prefix("x"))
