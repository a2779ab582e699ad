from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import invwishart, multivariate_normal

from shrinkcov import CorShrink, InputError, make_estimator
from shrinkcov.covariance.borrowed.prior import SHARES, STRENGTHS, ReferencePrior, log_evidence
from shrinkcov.covariance.linalg.matrices import to_correlation

P = 40
PAIRS = np.triu_indices(P, 1)
_RNG = np.random.default_rng(0)
_LOADINGS = _RNG.normal(size=(6, P)) * (_RNG.random((6, P)) < 0.4)
_LOADINGS[:, :2] = 0
TRUTH = to_correlation(_LOADINGS.T @ _LOADINGS + np.eye(P))


def draw(n, seed, truth=TRUTH):
    values = np.random.default_rng(seed).normal(size=(n, len(truth))) @ np.linalg.cholesky(truth).T
    return pd.DataFrame(values).add_prefix("g")


def linked(strength):
    truth = TRUTH.copy()
    truth[0, 1] = truth[1, 0] = strength
    return truth


X, REFERENCE = draw(15, 1), draw(100, 2)


def fit(reference=REFERENCE, data=X):
    return make_estimator("borrowed", random_state=0, reference=reference).fit(data)


def posterior(reference, data=X, scale="correlation"):
    estimator = make_estimator("borrowed", reference=reference).fit_prior(data)
    return estimator.edge_posterior(*PAIRS, scale)


plain = cache(fit)


@cache
def stacked():
    return make_estimator("stacked", random_state=0).fit(X)


def error(estimator):
    return ((estimator.correlation_ - TRUTH) ** 2).sum()


def test_the_evidence_is_likelihood_times_prior_over_posterior():
    data, reference = (table.iloc[:, 2:8].to_numpy() / 4 for table in (X[:4], REFERENCE))
    rows, ours, theirs = 2 * data, log_evidence(data, reference, 4), []
    places = [(0, 30), (20, 60), (49, 45), (35, 90)]
    for i, j in places:
        scale = STRENGTHS[j] * (SHARES[i] * reference.T @ reference + (1 - SHARES[i]) * np.eye(6))
        degrees, anywhere = STRENGTHS[j] + 7, np.eye(6)
        theirs.append(
            multivariate_normal(cov=anywhere).logpdf(rows).sum()
            + invwishart(degrees, scale).logpdf(anywhere)
            - invwishart(degrees + 4, scale + rows.T @ rows).logpdf(anywhere)
        )
    np.testing.assert_allclose(np.diff([ours[at] for at in places]), np.diff(theirs), atol=1e-7)


@pytest.mark.parametrize(("share", "strength"), [(0.3, 200), (0.8, 40)])
def test_the_prior_that_made_the_data_is_recovered(share, strength):
    reference = np.random.default_rng(3).normal(size=(30, 400))
    mean = share * np.corrcoef(reference.T) + (1 - share) * np.eye(400)
    truth = invwishart(strength + 401, strength * mean, seed=4).rvs()
    found = ReferencePrior(draw(40, 5, truth).to_numpy(), reference).agreement
    assert found.share == pytest.approx(share, abs=0.06)
    assert found.strength == pytest.approx(strength, rel=0.25)


def test_a_true_reference_more_than_halves_the_error_and_leaves_the_variances():
    assert error(plain()) < 0.45 * error(stacked())
    assert plain().reference_weight_ > 0.5
    assert np.linalg.eigvalsh(plain().covariance_)[0] > 0.01
    np.testing.assert_array_equal(plain().covariance_, plain().covariance_.T)
    np.testing.assert_allclose(np.diag(plain().covariance_), np.diag(stacked().covariance_))


@pytest.mark.parametrize(
    "reference",
    [
        REFERENCE.set_axis(_RNG.permutation(X.columns), axis=1),
        REFERENCE[:5],
        draw(30, 3, np.eye(P)),
    ],
    ids=["shuffled", "five samples", "noise"],
)
def test_a_useless_reference_does_no_harm(reference):
    fitted = fit(reference)
    assert fitted.reference_weight_ < 0.15
    assert error(fitted) < 1.03 * error(stacked())


def test_without_a_reference_it_is_stacked_and_corshrink():
    np.testing.assert_allclose(fit(None).covariance_, stacked().covariance_, atol=1e-10)
    own = CorShrink().fit_prior(X).edge_posterior(*PAIRS, "correlation")
    np.testing.assert_allclose(posterior(None), own, atol=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_a_strong_edge_that_the_reference_lacks_survives(seed):
    data = draw(20, seed, linked(0.93))
    fitted = fit(data=data)
    assert fitted.reference_weight_ > 0.5
    assert fitted.correlation_[0, 1] > max(fit(None, data).correlation_[0, 1] - 0.05, 0.6)
    assert fitted.edge_posterior([0], [1], "correlation").lfsr < 0.01


def test_a_strong_edge_of_the_reference_alone_is_not_imported():
    fitted = fit(draw(100, 2, linked(0.95)), draw(20, 0))
    assert fitted.reference_weight_ > 0.5
    assert abs(fitted.correlation_[0, 1]) < 0.3


def test_genes_match_by_id_and_the_references_units_do_not_matter():
    other = (REFERENCE * np.geomspace(1e-4, 1e4, P) + 7).iloc[:, ::-1].assign(note="text")
    np.testing.assert_allclose(fit(other).covariance_, plain().covariance_, atol=1e-8)
    expected = posterior(REFERENCE)
    numbered = [table.set_axis(range(P), axis=1) for table in (REFERENCE, X)]
    np.testing.assert_allclose(posterior(numbered[0].iloc[:, ::-1], numbered[1]), expected)
    np.testing.assert_allclose(posterior(REFERENCE.to_numpy(), X.to_numpy()), expected)


def test_genes_that_the_reference_lacks_get_ordinary_shrinkage():
    fitted = fit(REFERENCE.iloc[:, :-8].assign(g31=1.0, g30=np.nan))
    assert list(fitted.shared_genes_) == [True] * 30 + [False] * 10
    np.testing.assert_allclose(fitted.correlation_[30:], stacked().correlation_[30:], atol=0.05)
    assert np.linalg.eigvalsh(fitted.covariance_)[0] > 0
    at = slice(30, None), slice(None)
    own = CorShrink().fit_prior(X).posterior_block(*at)
    np.testing.assert_allclose(fitted.posterior_block(*at), own, atol=1e-10)


def test_a_reference_may_have_gaps():
    gaps = np.random.default_rng(0).random(REFERENCE.shape) < 0.1
    assert error(fit(REFERENCE.mask(gaps))) < 0.6 * error(stacked())


def test_constant_copied_and_tiny_genes_stay_definite():
    def awkward(table):
        return table.assign(g2=0.1, g3=table["g4"], g5=table["g5"] * 1e-9)

    for reference in (REFERENCE, awkward(REFERENCE)):
        fitted = fit(reference, awkward(X))
        assert np.linalg.eigvalsh(fitted.correlation_)[0] > 1e-4
        assert np.abs(np.delete(fitted.correlation_[2], 2)).max() < 1e-8
        assert np.isfinite(fitted.edge_posterior(*PAIRS)).all()


def test_the_datas_own_samples_are_left_out_of_the_reference():
    np.testing.assert_allclose(posterior(pd.concat([X, REFERENCE])), posterior(REFERENCE))


@pytest.mark.parametrize("scale", ["correlation", "covariance"])
def test_blocks_agree_with_pairs_and_intervals_hold(scale):
    block = plain().posterior_block(slice(None), slice(None), scale)
    np.testing.assert_allclose(block[PAIRS], plain().edge_posterior(*PAIRS, scale).mean)
    np.testing.assert_allclose(np.diag(block), X.var() if scale == "covariance" else 1)
    mean, sd, lfsr = np.stack([posterior(draw(40, s), draw(15, 9 + s), scale) for s in range(6)], 1)
    assert 0.87 < (np.abs(mean - TRUTH[PAIRS]) < 1.645 * sd).mean() < 0.98
    assert (lfsr < 0.05).sum() > 100
    assert (mean * TRUTH[PAIRS] <= 0)[lfsr < 0.05].mean() < 0.05


@pytest.mark.parametrize(
    ("reference", "data", "message"),
    [
        (REFERENCE.T, X, "genes are in rows: transpose"),
        (REFERENCE.add_prefix("x"), X, "it has 'xg0'.*data have 'g0'.*one kind of id"),
        (REFERENCE.rename(columns={"g1": "g2"}), X, "repeats the gene ids 'g2'"),
        (REFERENCE[:2], X, "at least 3 samples, but has 2"),
        (X, X, "has 0 beside 15 that repeat"),
        (REFERENCE.assign(g3=-np.inf), X, "'g3' in sample '0' of the reference is infinite"),
        (REFERENCE.assign(g3="high"), X, "must hold numbers"),
        ("liver.tsv", X, "must be a DataFrame"),
        (REFERENCE, X.to_numpy(), "X has no gene ids"),
        (np.ones((9, 3)), X.to_numpy(), "the same 40 genes"),
    ],
)
def test_an_unusable_reference_is_explained(reference, data, message):
    with pytest.raises(InputError, match=message):
        fit(reference, data)
