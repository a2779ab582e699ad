import tracemalloc
from itertools import permutations

import numpy as np
import pandas as pd
import peers
import pytest
from numpy.testing import assert_allclose

import shrinkcov.mean
from shrinkcov import InputError
from shrinkcov.mean import berger_bock, chetelat_wells, james_stein, tong, wang

METHODS = [wang, james_stein, berger_bock, tong, chetelat_wells]


def sample(n=8, p=12, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(1, 1, p) + rng.normal(size=(n, p)) * rng.uniform(0.5, 3, p)


def definite(p=12):
    root = np.random.default_rng(1).normal(size=(p, 2 * p))
    return root @ root.T


def wang_as_printed(X, Q):
    (n, p), e = X.shape, np.ones(X.shape[1])
    across = sum(a @ Q @ b for a, b in permutations(X, 2))
    y1 = across / (p * (n - 1))
    y2 = (sum(x @ Q @ x for x in X) - across / (n - 1)) / (n * p)
    y3 = sum((e @ Q @ a) * (b @ Q @ e) for a, b in permutations(X, 2)) / (p * (n - 1) * (e @ Q @ e))
    y4 = sum(e @ Q @ x for x in X) / (n * (e @ Q @ e))
    return ((y1 - y3) * X.mean(axis=0) + y2 * y4) / (y1 + y2 - y3)


@pytest.mark.parametrize("n", [2, 8, 30])
def test_wang_equals_the_printed_u_statistics_for_every_kind_of_q(n):
    X, weights = sample(n), np.arange(1.0, 13)
    for given, Q in [
        (None, np.eye(12)),
        ("identity", np.eye(12)),
        (weights, np.diag(weights)),
        (np.diag(weights), np.diag(weights)),
        (definite(), definite()),
        ("estimated", np.diag(1 / X.var(axis=0, ddof=1))),
    ]:
        assert_allclose(wang(X, given), wang_as_printed(X, Q), rtol=1e-9)


@pytest.mark.parametrize(
    "Q", [None, "estimated", definite()], ids=["identity", "estimated", "full"]
)
def test_wang_follows_a_shift_that_would_cancel_in_the_printed_sums(Q):
    assert_allclose(wang(sample() + 1e8, Q) - 1e8, wang(sample(), Q), atol=1e-6)


def test_wang_attains_the_optimal_risk_of_equation_2_7():
    rng = np.random.default_rng(0)
    n, p = 10, 20_000
    variances, truth = rng.uniform(1, 9, p), rng.normal(3, 0.7, p)
    Q = 1 / variances
    centred = truth - np.average(truth, weights=Q)
    optimal = Q @ centred**2 / (Q @ centred**2 + p / n)
    error = wang(truth + rng.normal(size=(n, p)) * np.sqrt(variances), Q) - truth
    assert n * Q @ error**2 / p == pytest.approx(optimal, abs=0.02)


@pytest.mark.parametrize("method", METHODS)
def test_memory_is_linear_in_the_genes(method):
    X = sample(5, 50_000)
    tracemalloc.start()
    method(X)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 5 * X.nbytes


@pytest.mark.parametrize("case", ["tall_n40_p12", "wide_n15_p30", "srbct_n63_p20"])
def test_tong_matches_sparsediscrim(case):
    theirs = peers.table(case, "means")["tong_unbiased_var"].to_numpy()
    assert peers.distance(tong(peers.data(case)), theirs) < 1e-12


@pytest.mark.parametrize(("n", "p"), [(8, 12), (12, 12), (13, 12), (30, 12)])
def test_the_competitors_equal_their_formulas(n, p):
    X, q = sample(n, p), np.arange(1.0, p + 1)
    mean, D, m = X.mean(axis=0), X.var(axis=0, ddof=1), n - 1
    assert_allclose(james_stein(X), (1 - (p - 2) * D.mean() / (n * mean @ mean)) * mean)
    factor = 1 - (p - 2) * m / (n * (n - 3) * (mean**2 / D).sum())
    assert_allclose(tong(X, target="zero"), factor * mean)
    W = D * m / ((m - 2) * n)
    factors = 1 - (p - 2) / (q * W * (mean**2 / (q * W**2)).sum())
    assert_allclose(berger_bock(X, q), factors * mean)
    around = berger_bock(X - mean.mean(), q) + mean.mean()
    assert_allclose(berger_bock(X, q, target="grand_mean"), around)
    scatter = m * np.cov(X.T)
    inverse = np.linalg.pinv(scatter, rtol=1e-12)
    a = (m - 2) / (p - m + 3) if p > m else (p - 2) / (m - p + 3)
    expected = mean - a * scatter @ inverse @ mean / (n * mean @ inverse @ mean)
    assert_allclose(chetelat_wells(X), expected)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [1e-30, -3.0, 1e30])
def test_estimates_follow_units_and_gene_order(method, scale):
    X = sample()
    assert_allclose(method(scale * X[::-1, ::-1])[::-1], scale * method(X))


@pytest.mark.parametrize("method", [wang, james_stein, berger_bock, tong])
def test_the_positive_part_stops_at_the_target(method):
    X = sample() - 0.999 * sample().mean(axis=0)
    target = X.mean() if method in (wang, tong) else 0
    assert np.abs(method(X) - target).min() > 1e-3
    assert_allclose(method(X, positive_part=True), target, atol=1e-12)


@pytest.mark.parametrize(
    "method", [tong, berger_bock, chetelat_wells, lambda X: wang(X, "estimated")]
)
def test_a_constant_gene_keeps_its_value_and_changes_no_other(method):
    X = sample(n=7)
    estimate = method(np.column_stack([X, np.full(7, 0.1)]))
    assert estimate[-1] == 0.1
    assert_allclose(estimate[:-1], method(X))


@pytest.mark.parametrize("method", [*METHODS, lambda X: wang(X, "estimated")])
def test_degenerate_data_give_the_sample_mean(method):
    for X in (np.zeros((5, 4)), np.tile([0.1, 7, 7, -2], (5, 1)), sample(p=1)):
        assert_allclose(method(X), X.mean(axis=0))


def test_labels_are_kept_and_align_q():
    genes = ["NA", "007", *"abcdefghij"]
    table = pd.DataFrame(sample(), columns=genes)
    Q = pd.DataFrame(definite(), genes, genes)
    estimate = wang(table, Q.iloc[::-1, ::-1])
    assert list(estimate.index) == genes
    assert_allclose(estimate, wang(sample(), definite()))
    weights = pd.Series(np.arange(1.0, 13), genes)
    assert_allclose(wang(table, weights[::-1]), wang(sample(), weights.to_numpy()))
    with pytest.raises(InputError, match=r"lacks labels.*'NA'"):
        wang(table, weights[1:])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wang(sample(n=1)), "at least 2 samples, but got 1"),
        (lambda: tong(sample(n=3)), "at least 4 samples, but got 3"),
        (lambda: wang([1, 2, 3]), "samples by genes"),
        (lambda: wang([["a", "b"], ["c", "d"]]), "table of numbers"),
        (lambda: wang(pd.DataFrame({"g": [1, None]}, ["s1", "s2"])), "'g' in sample 's2' is miss"),
        (lambda: wang([[1, 2], [-np.inf, 1]]), "infinite"),
        (lambda: wang(sample(), "estimate"), "Did you mean 'estimated'"),
        (lambda: wang(sample(), np.ones(5)), "vector of 12 weights"),
        (lambda: wang(sample(), -np.ones(12)), "must be positive"),
        (lambda: wang(sample(), np.full(12, np.inf)), "infinite entries"),
        (lambda: wang(sample(), np.triu(definite())), "symmetric"),
        (lambda: wang(sample(), 2 - np.eye(12)), "positive definite"),
        (lambda: berger_bock(sample(), definite()), "diagonal Q"),
        (lambda: tong(sample(), target="zeros"), "Did you mean 'zero'"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("name", shrinkcov.mean.__all__)
def test_text_is_no_flag(name):
    with pytest.raises(InputError, match="`positive_part` must be true or false"):
        getattr(shrinkcov.mean, name)(np.eye(5), positive_part="false")
