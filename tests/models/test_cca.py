import numpy as np
import peers
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh, subspace_angles

from shrinkcov import NECM, InputError, make_estimator
from shrinkcov.models import RegularisedCCA


def blocks(case):
    data = peers.data(case)
    return np.split(data, [data.shape[1] // 3], axis=1)


@pytest.mark.parametrize("case", ["tall_n40_p12", "wide_n15_p30", "srbct_n63_p20"])
def test_ridge_matches_rcc(case):
    model = RegularisedCCA("ridge", x_penalty=0.1, y_penalty=0.2, scale=False).fit(*blocks(case))
    assert peers.distance(model.regularised_correlations_, peers.matrix(case, "rcc_cor")) < 1e-10
    for ours, output in ((model.x_weights_, "rcc_xcoef"), (model.y_weights_, "rcc_ycoef")):
        theirs = peers.matrix(case, output)
        assert peers.distance(ours * np.sign((ours * theirs).sum(axis=0)), theirs) < 1e-7


def test_sample_gives_the_cosines_of_the_principal_angles():
    X, Y = (table - table.mean(axis=0) for table in blocks("tall_n40_p12"))
    model = RegularisedCCA("sample").fit(X, Y)
    assert_allclose(model.correlations_, np.cos(subspace_angles(X, Y))[::-1])
    assert_allclose(np.cov(model.transform(X).T), np.eye(4), atol=1e-10)


def test_necm_solves_the_generalised_eigenproblem():
    X, Y = blocks("wide_n15_p30")
    model = RegularisedCCA(x_penalty=2, y_penalty=7, scale=False, n_components=3).fit(X, Y)
    cross = np.cov(X.T, Y.T)[:10, 10:]
    explained = cross @ NECM(penalty=7).fit(Y).precision_ @ cross.T
    values, vectors = eigh(explained, NECM(penalty=2).fit(X).covariance_)
    assert_allclose(model.regularised_correlations_**2, values[:-4:-1])
    assert_allclose(np.abs(model.x_weights_), np.abs(vectors[:, :-4:-1]), atol=1e-9)


def test_any_other_estimator_supplies_all_three_blocks():
    X, Y = blocks("wide_n15_p30")
    joint = make_estimator("linear").fit(np.hstack([X, Y])).covariance_
    explained = joint[:10, 10:] @ np.linalg.solve(joint[10:, 10:], joint[10:, :10])
    values, vectors = eigh(explained, joint[:10, :10])
    model = RegularisedCCA("linear", scale=False).fit(X, Y)
    assert_allclose(model.regularised_correlations_**2, values[::-1])
    assert_allclose(np.abs(model.x_weights_), np.abs(vectors[:, ::-1]), atol=1e-9)


def shared_factor(seed, p=40):
    rng = np.random.default_rng(seed)
    factor = rng.normal(size=(30, 1))
    return factor * 0.8 + rng.normal(size=(30, p)), factor * 0.8 + rng.normal(size=(30, 20))


@pytest.mark.parametrize("covariance", ["necm", "ridge"])
def test_cross_validated_penalties_generalise_where_weak_ones_overfit(covariance):
    tuned = RegularisedCCA(covariance, random_state=0).fit(*shared_factor(0))
    weak = RegularisedCCA(covariance, x_penalty=1e-6, y_penalty=1e-6).fit(*shared_factor(0))
    assert tuned.score(*shared_factor(1)) > max(0.85, weak.score(*shared_factor(1)))


def test_scores_do_not_depend_on_units():
    X, Y = shared_factor(0)
    moved = X * np.logspace(-6, 6, 40) + 1
    first, second = (RegularisedCCA(random_state=0).fit_transform(table, Y) for table in (X, moved))
    assert_allclose(first, second, atol=1e-6)


def test_a_transcriptome_needs_no_square_matrix():
    X, Y = shared_factor(0, p=60_000)
    model = RegularisedCCA(x_penalty=100, y_penalty=100, n_components=1).fit(X, Y)
    assert model.x_weights_.shape == (60_000, 1)
    assert model.correlations_[0] > 0.9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda X, Y: RegularisedCCA(n_components=5).fit(X, Y), "only 4 canonical pairs"),
        (lambda X, Y: RegularisedCCA().fit(X, Y[1:]), "inconsistent numbers of samples"),
        (lambda X, Y: RegularisedCCA().fit(X, 0 * Y), "Every column of y is constant"),
        (lambda X, Y: RegularisedCCA("linear", x_penalty=1).fit(X, Y), "`x_penalty` applies to"),
        (lambda X, Y: RegularisedCCA("linear").fit(X, Y).transform(X, X), "8 columns as in `fit`"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call(*blocks("tall_n40_p12"))
