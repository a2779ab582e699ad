import naive_msg
import numpy as np
import peers
import pytest

from shrinkcov.covariance.msg.grid import GridMSG
from shrinkcov.errors import InputError
from shrinkcov.studies.covariance_models import draw_samples, true_covariance

# Where the authors' rule stops on these inputs, found as the updates at which the estimates agree.
UPDATES = {"tall_n40_p12": 19, "wide_n15_p30": 28, "model1_n100_p30": 18, "srbct_n63_p20": 22}


@pytest.mark.parametrize("case", UPDATES)
def test_unmirrored_grid_matches_the_authors(case):
    fitted = GridMSG(mirror=False, max_iter=UPDATES[case], tol=0).fit(peers.data(case))
    assert len(fitted.support_) == 20 + 20 * 19 * 18 // 2
    assert peers.distance(fitted.covariance_, peers.matrix(case, "msg_grid_d20")) < 1e-10


def test_mirrored_grid_matches_plain_em_on_both_orders_of_each_pair():
    X = peers.data("tall_n40_p12")
    fitted = GridMSG(5, max_iter=7, tol=0).fit(X)
    atoms, deviations = fitted.support_[:-5], fitted.support_[-5:, 0]
    pairs, genes = naive_msg.log_tables(X, atoms, deviations)
    swapped, _ = naive_msg.log_tables(X, atoms[:, [1, 0, 2]], deviations)
    pair_weights, gene_weights = np.ones(len(atoms)), np.ones(5)
    for _ in range(7):
        pair_weights = naive_msg.posterior(np.vstack([pairs, swapped]), pair_weights).mean(axis=0)
        gene_weights = naive_msg.posterior(genes, gene_weights).mean(axis=0)
    covariances = naive_msg.posterior(pairs, pair_weights) @ atoms.prod(axis=1)
    variances = naive_msg.posterior(genes, gene_weights) @ deviations**2
    assert peers.distance(fitted.covariance_[np.tril_indices(12, -1)], covariances) < 1e-10
    assert peers.distance(np.diag(fitted.covariance_), variances) < 1e-10


def test_only_the_unmirrored_grid_depends_on_gene_order():
    X = peers.data("tall_n40_p12")

    def change(grid):
        forward = grid.fit(X).covariance_
        return peers.distance(grid.fit(X[:, ::-1]).covariance_[::-1, ::-1], forward)

    assert change(GridMSG(10)) < 1e-12
    assert change(GridMSG(10, mirror=False)) > 0.01


def test_histogram_loses_no_accuracy():
    rng = np.random.default_rng(0)
    truth = true_covariance("sparse_2021", 80, rng)
    X = draw_samples(truth, 50, rng)
    fast, exact = (
        np.linalg.norm(GridMSG(exact=e).fit(X).covariance_ - truth) for e in (None, True)
    )
    assert fast < 1.03 * exact < 0.6 * np.linalg.norm(np.cov(X.T) - truth)


@pytest.mark.parametrize("model", ["sparse", "dense_07"])
def test_the_coarse_start_changes_little_even_for_a_gene_of_its_own_scale(model, monkeypatch):
    rng = np.random.default_rng(0)
    X = draw_samples(true_covariance(model, 120, rng), 100, rng)
    X[:, 0] *= 3
    quick = GridMSG().fit(X).covariance_
    monkeypatch.setattr(GridMSG, "_starts_coarse", lambda self, genes: False)
    plain = GridMSG().fit(X).covariance_
    sampling_error = np.sqrt(np.outer(np.diag(plain), np.diag(plain)) / 100)
    errors = np.abs(quick - plain) / sampling_error
    assert 0 < errors.mean() < 0.02
    assert errors.max() < 0.25


@pytest.mark.parametrize("params", [{"n_points": 2}, {"mirror": False, "exact": False}])
def test_bad_parameters_are_named(params):
    with pytest.raises(InputError, match=next(iter(params))):
        GridMSG(**params).fit(peers.data("tall_n40_p12"))
