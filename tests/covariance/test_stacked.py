from itertools import product

import numpy as np
import peers
import pytest
from threadpoolctl import threadpool_limits

from shrinkcov import Stacked, make_estimator
from shrinkcov.covariance.linalg.floors import raise_small_eigenvalues
from shrinkcov.covariance.linalg.matrices import to_correlation, to_covariance
from shrinkcov.covariance.linalg.spectrum import gram_axes
from shrinkcov.covariance.stacked import (
    Criterion,
    cautious_weights,
    fold_criterion,
    isotonic_shrinkage,
    representative_genes,
    restore_strong_correlations,
)
from shrinkcov.studies.covariance_models import draw_samples, true_covariance


def simulate(model, n, p, seed=0):
    rng = np.random.default_rng(seed)
    truth = true_covariance(model, p, rng)
    return draw_samples(truth, n, rng), truth


def test_the_criterion_is_the_held_out_error_with_the_leading_variance_halved():
    rng = np.random.default_rng(0)
    estimates = [np.cov(rng.normal(size=(4, 9))) for _ in range(3)]
    held_out, axis = rng.normal(size=(5, 4)), np.full(4, 0.5)

    def error(estimate, row):
        difference = estimate - np.outer(row, row)
        return np.sum((difference - np.outer(axis, axis) * (axis @ difference @ axis) / 2) ** 2)

    curvature, slopes = fold_criterion(estimates, held_out, axis)
    weights = np.array([0.3, 0.2])
    mixture = np.tensordot([0.5, *weights], estimates, axes=1)
    expected = [error(mixture, row) - error(estimates[0], row) for row in held_out]
    np.testing.assert_allclose(weights @ curvature @ weights - 2 * slopes @ weights, expected)


@pytest.mark.parametrize("seed", range(12))
def test_without_noise_no_convex_weights_do_better(seed):
    rng = np.random.default_rng(seed)
    steps, target = rng.normal(size=(3, 2 + seed % 4)), rng.normal(size=2 + seed % 4)
    weights = cautious_weights(Criterion(steps @ steps.T, np.tile(steps @ target, (5, 1))))
    assert weights.min() >= 0
    assert weights.sum() == pytest.approx(1)
    grid = np.array([point for point in product(range(21), repeat=3) if sum(point) <= 20]) / 20
    best = ((grid @ steps - target) ** 2).sum(axis=1).min()
    assert ((weights[1:] @ steps - target) ** 2).sum() <= best + 1e-4


@pytest.mark.parametrize(("noise", "expected"), [(0, 0.8), (0.8, 0.4), (2.4, 0.08)])
def test_an_uncertain_gain_moves_the_weights_toward_the_anchor(noise, expected):
    weights = cautious_weights(Criterion(np.eye(1), np.array([[0.8 - noise], [0.8 + noise]])))
    np.testing.assert_allclose(weights, [1 - expected, expected], atol=1e-5)


@pytest.mark.parametrize(
    ("model", "n", "winner", "loser"),
    [
        ("sparse", 100, "msgcor", "nercome"),
        ("hypercorrelated", 100, "msgcor", "linear"),
        ("dense_09", 100, "msgcor", "necm"),
        ("spiked", 100, "nercome", "linear"),
        ("spiked", 10, "nercome", "msgcor"),
    ],
)
def test_follows_whichever_method_wins(model, n, winner, loser):
    losses = dict.fromkeys(["stacked", winner, loser], 0)
    for seed in range(4):
        data, truth = simulate(model, n, 40, seed)
        for name in losses:
            losses[name] += np.linalg.norm(make_estimator(name, seed).fit(data).covariance_ - truth)
    assert losses["stacked"] < 1.1 * losses[winner]
    assert losses["stacked"] < losses[loser]


@pytest.mark.parametrize(("model", "heaviest"), [("sparse", "msgcor"), ("spiked", "isotonic")])
def test_the_weights_say_what_suits_the_data(model, heaviest):
    fitted = Stacked(random_state=0).fit(simulate(model, 150, 50)[0])
    weights = dict(zip(fitted.candidates_, fitted.weights_, strict=True))
    assert max(weights, key=weights.get) == heaviest
    assert min(weights.values()) >= 0
    assert sum(weights.values()) == pytest.approx(1)


def test_three_samples_leave_all_weight_on_the_anchor():
    fitted = Stacked().fit(simulate("sparse", 3, 10)[0])
    np.testing.assert_array_equal(fitted.weights_, [1, 0, 0, 0, 0])


def test_positive_definite_with_constant_and_doubled_genes():
    data, _ = simulate("sparse", 10, 30)
    data[:, 0], data[:, 1] = 5, 2 * data[:, 2]
    fitted = Stacked(random_state=0).fit(data)
    assert np.isfinite(fitted.score(data))


def test_the_inverse_is_usable_where_msgcors_is_not():
    data, _ = simulate("toeplitz", 130, 60)
    stacked, msgcor = (
        make_estimator(name, 0).fit(data[:30]).score(data[30:]) for name in ("stacked", "msgcor")
    )
    assert stacked > msgcor + 10


def test_the_floor_acts_on_the_scale_of_correlations():
    scale = np.outer([1, 1000], [1, 1000])
    raised = raise_small_eigenvalues(np.ones((2, 2)) * scale, 0.2)
    np.testing.assert_allclose(np.linalg.eigvalsh(raised / scale), [0.2, 2])
    np.testing.assert_array_equal(raise_small_eigenvalues(raised, 0.1), raised)


@pytest.mark.parametrize(("n", "p"), [(100, 30), (60, 60), (40, 100)])
def test_isotonic_eigenvalues_come_near_the_best_possible_for_the_samples_axes(n, p):
    data, truth = simulate("spiked", n, p)
    centred, sample = data - data.mean(axis=0), np.cov(data.T)
    estimate = isotonic_shrinkage(centred, gram_axes(centred), np.random.default_rng(0))
    assert np.trace(estimate) == pytest.approx(np.trace(sample))
    assert peers.distance(estimate @ sample, sample @ estimate) < 1e-10
    axes = np.linalg.eigh(sample)[1]
    oracle = (axes * np.diag(axes.T @ truth @ axes)) @ axes.T
    assert np.linalg.norm(estimate - truth) < 1.15 * np.linalg.norm(oracle - truth)


def tight_module(seed, n):
    """20 genes that correlate at 0.95 beside 40 independent ones, on log-normal scales."""
    rng = np.random.default_rng(seed)
    correlation = np.eye(60)
    correlation[:20, :20] = 0.95 + 0.05 * np.eye(20)
    deviations = rng.lognormal(0, 0.5, 60)
    truth = correlation * np.outer(deviations, deviations)
    return draw_samples(truth, n, rng), truth


def test_strong_correlations_return_at_little_cost_to_the_covariances():
    data, _ = tight_module(0, 15)
    mixture = make_estimator("corpcor").fit(data).covariance_
    pairwise = make_estimator("corshrink", repair=False).fit(data).correlation_
    restored = restore_strong_correlations(mixture, pairwise, floor=0.05)
    module = np.triu_indices(20, 1)
    assert to_correlation(mixture)[module].mean() < 0.7
    assert to_correlation(restored)[module].mean() > 0.85
    with_old_scales = to_covariance(to_correlation(restored), np.sqrt(np.diag(mixture)))
    moved, moved_more = (np.abs(C - mixture)[module].mean() for C in (restored, with_old_scales))
    assert moved < 0.3 * moved_more
    assert np.linalg.eigvalsh(to_correlation(restored))[0] > 0.04


def test_a_tight_module_keeps_its_correlations_and_variances():
    for seed in range(3):
        data, truth = tight_module(seed, 100)
        fitted = Stacked(random_state=0).fit(data)
        assert fitted.correlation_[np.triu_indices(20, 1)].mean() == pytest.approx(0.95, abs=0.05)
        assert (np.diag(fitted.covariance_) / np.diag(truth)).max() < 2


@pytest.mark.parametrize("spread", [0, 1, 3])
def test_weighted_genes_stand_for_the_whole_matrix(spread):
    variances = np.append(np.random.default_rng(0).lognormal(0, spread, 900), np.zeros(100))
    genes, entries = representative_genes(variances, 100)
    assert len(set(genes)) == 100
    assert variances[genes].min() > 0
    products = entries * np.outer(variances[genes], variances[genes])
    assert np.trace(products) == pytest.approx(variances @ variances, rel=0.02)
    assert products.sum() == pytest.approx(variances.sum() ** 2, rel=0.02)


@pytest.mark.parametrize("model", ["sparse", "spiked"])
def test_weights_from_half_of_the_genes_give_nearly_the_same_loss(model, monkeypatch):
    data, truth = simulate(model, 60, 90)
    every = Stacked(random_state=0).fit(data)
    monkeypatch.setattr("shrinkcov.covariance.stacked._FOLD_GENES", 23)
    some = Stacked(random_state=0).fit(data)
    assert model == "sparse" or not np.array_equal(some.weights_, every.weights_)
    losses = [np.linalg.norm(fitted.covariance_ - truth) for fitted in (some, every)]
    assert losses[0] / losses[1] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("name", ["msgcor", "corshrink", "stacked"])
def test_threads_change_no_digit_on_the_paths_for_many_genes(name):
    data, _ = simulate("sparse", 8, 320)
    estimates = []
    for threads in (1, 2):
        with threadpool_limits(threads):
            estimator = make_estimator(name, 0, **({"n_folds": 2} if name == "stacked" else {}))
            estimates.append(estimator.fit(data).covariance_)
    np.testing.assert_array_equal(*estimates)
