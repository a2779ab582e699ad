"""What every estimator in the registry promises."""

import pickle
from copy import deepcopy
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import peers
import pytest
from scipy.stats import multivariate_normal
from sklearn.base import clone
from sklearn.covariance import EmpiricalCovariance
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import NotFittedError
from sklearn.utils.estimator_checks import check_estimator
from sklearn.utils.validation import check_is_fitted

import shrinkcov
from shrinkcov import InputError, make_estimator
from shrinkcov.covariance.fitting import Fitter
from shrinkcov.covariance.registry import ESTIMATORS, EstimatorSpec

MAY_BE_SINGULAR = {"sample", "adap", "msg", "msg_grid"}
# Fewer repetitions of the same code, for the tests that fit dozens of times.
QUICK = {"nercome": {"n_permutations": 2}, "pdsce": {"n_folds": 2}, "necm": {"n_folds": 2}}


@pytest.fixture(params=ESTIMATORS)
def name(request):
    return request.param


@pytest.fixture(params=[name for name in ESTIMATORS if name != "borrowed"])
def distinct_name(request):
    """For the slow tests: without a reference, `borrowed` only repeats `stacked`."""
    return request.param


def draw(n, p, seed=0):
    rng = np.random.default_rng(seed)
    return (rng.normal(size=(n, p)) + rng.normal(size=(n, 1))) * rng.uniform(0.5, 2, p)


def changed(shape, index, value):
    data = draw(*shape)
    data[index] = value(data)
    return data


def fit(name, data):
    return make_estimator(name, random_state=0).fit(data)


TALL, WIDE = (30, 8), (10, 24)


@cache
def plain_fit(name, shape):
    return fit(name, draw(*shape))


def assert_valid(estimate, p):
    assert estimate.shape == (p, p)
    assert estimate.dtype == np.float64
    assert np.isfinite(estimate).all()
    np.testing.assert_array_equal(estimate, estimate.T)
    assert (np.diag(estimate) >= 0).all()


@pytest.mark.parametrize("shape", [TALL, WIDE], ids=["tall", "wide"])
class TestOrdinaryData:
    def test_symmetric_finite_and_definite_where_promised(self, name, shape):
        estimate = plain_fit(name, shape).covariance_
        assert_valid(estimate, shape[1])
        assert name in MAY_BE_SINGULAR or np.linalg.eigvalsh(estimate)[0] > 1e-10

    def test_same_seed_same_result_and_input_untouched(self, name, shape):
        data = np.asfortranarray(draw(*shape))
        np.testing.assert_array_equal(
            fit(name, data).covariance_, plain_fit(name, shape).covariance_
        )
        np.testing.assert_array_equal(data, draw(*shape))

    def test_a_shift_moves_the_location_alone(self, name, shape):
        shift = np.linspace(-1000, 1000, shape[1])
        shifted = fit(name, draw(*shape) + shift)
        assert peers.distance(shifted.covariance_, plain_fit(name, shape).covariance_) < 1e-6
        np.testing.assert_allclose(shifted.location_, draw(*shape).mean(axis=0) + shift)

    @pytest.mark.parametrize("factor", [1e-9, -3, 1e9])
    def test_scaling_by_c_scales_by_c_squared(self, name, shape, factor):
        scaled = fit(name, factor * draw(*shape)).covariance_
        assert peers.distance(scaled / factor**2, plain_fit(name, shape).covariance_) < 1e-6


AWKWARD = {
    "constant gene": (np.s_[:, 2], lambda data: 0.1),
    "mostly constant genes": (np.s_[:, 2:], lambda data: 0.1),
    "only constant genes": (np.s_[:], lambda data: 0.1),
    "gene constant but for one sample": (np.s_[1:, 2], lambda data: 0.1),
    "all constant but for one sample": (np.s_[1:], lambda data: 0.1),
    "doubled gene": (np.s_[:, 1], lambda data: 2 * data[:, 0]),
    "copies of one gene": (np.s_[:], lambda data: data[:, :1].copy()),
    "duplicated sample": (np.s_[1], lambda data: data[0]),
    "huge gene": (np.s_[:, 0], lambda data: 1e6 * data[:, 0]),
    "tiny gene": (np.s_[:, 0], lambda data: 1e-6 * data[:, 0]),
    "rows that sum to zero": (np.s_[:], lambda data: data - data.mean(axis=1, keepdims=True)),
    "counts": (np.s_[:], lambda data: np.abs(data).round()),
}


@pytest.mark.parametrize("shape", [TALL, WIDE], ids=["tall", "wide"])
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_numbers_give_a_finite_estimate_of_the_right_size(distinct_name, case, shape):
    name = distinct_name
    data = changed(shape, *AWKWARD[case])
    fitted = make_estimator(name, random_state=0, **QUICK.get(name, {})).fit(data)
    assert_valid(fitted.covariance_, shape[1])
    assert np.abs(fitted.correlation_).max() <= 1
    assert np.isfinite(fitted.precision_).all()
    total = data.var(axis=0, ddof=1).sum()
    assert total / 100 - 1e-20 <= np.trace(fitted.covariance_) <= total * 10 + 1e-20


@pytest.mark.parametrize("shape", [TALL, WIDE, (3, 5)], ids=str)
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_numbers_leave_hadamard_and_poet_positive_definite(case, shape):
    data = changed(shape, *AWKWARD[case])
    for name, params in (("hadamard", {}), ("hadamard", {"loss": "frobenius"}), ("poet", {})):
        fitted = make_estimator(name, random_state=0, **params).fit(data)
        assert np.diag(fitted.covariance_).min() > 0
        assert np.linalg.eigvalsh(fitted.correlation_)[0] > 1e-7
        assert np.isfinite(fitted.score(data))


@pytest.mark.parametrize("name", ["qis", "nercome"])
@pytest.mark.parametrize("precision", [np.float64, np.float32])
@pytest.mark.parametrize("case", ["constant gene", "copies of one gene", "rows that sum to zero"])
def test_dependent_genes_leave_the_eigenvalue_shrinkers_positive_definite(name, precision, case):
    for shape in np.random.default_rng(0).integers([8, 3], [80, 20], size=(4, 2)):
        data = changed(shape, *AWKWARD[case]).astype(precision)
        values = np.linalg.eigvalsh(fit(name, data).covariance_)
        assert values[0] > 1e-6 * values[-1]


def test_a_constant_gene_keeps_its_place_and_has_no_edges(name):
    estimate = fit(name, changed(TALL, *AWKWARD["constant gene"])).covariance_
    assert np.abs(np.delete(estimate[2], 2)).max() < 1e-8
    assert np.diag(estimate).argmin() == 2 or estimate[2, 2] == pytest.approx(
        min(np.diag(estimate))
    )


@pytest.mark.parametrize(
    "shape", [(3, 1), (3, 2), (3, 12), (4, 4), (9, 8), (20, 1), (20, 2)], ids=str
)
def test_small_sizes(name, shape):
    estimate = fit(name, draw(*shape)).covariance_
    assert_valid(estimate, shape[1])
    assert (np.diag(estimate) > 0).all()


@pytest.mark.parametrize("n", [0, 1, 2])
def test_too_few_samples_are_refused_with_the_least_size(name, n):
    estimator = make_estimator(name, random_state=0)
    if n >= estimator._min_samples:
        assert_valid(estimator.fit(draw(n, 4)).covariance_, 4)
    else:
        with pytest.raises(InputError, match=r"at least [23] samples"):
            estimator.fit(draw(n, 4))


# The others differ from the sample covariance by a few times 1/n, or less.
LARGE_SAMPLE_ERROR = {
    "msg": 1e-4,  # an atom at each of the 15 pairs
    "msgcor": 1e-4,
    "corpcor": 2e-3,  # its variances shrink too
    "nercome": 5e-3,  # the noise of 50 splits
    "necm": 5e-3,  # the noise of a cross-validated penalty
    "hadamard": 0.01,  # it finds that these correlations are all equal
    "glasso": 0.011,  # its penalty
    "msg_grid": 0.03,  # correlations are rounded to multiples of 0.105
    "msgcor_grid": 0.03,
    "adap": 0.04,  # a threshold of 2 sqrt(log(p) / n) = 0.038
}


def test_5000_samples_give_nearly_the_sample_covariance(distinct_name):
    name, data = distinct_name, draw(5000, 6)
    params = {"penalty": 0.01} if name == "glasso" else {}
    estimate = make_estimator(name, random_state=0, **params).fit(data).covariance_
    assert_valid(estimate, 6)
    assert peers.distance(estimate, np.cov(data.T)) < LARGE_SAMPLE_ERROR.get(name, 1e-3)


def test_60000_genes_are_refused_with_the_memory_and_the_way_out(name, monkeypatch):
    monkeypatch.setattr("shrinkcov.covariance.linalg.memory.memory_limit", lambda: 32e9)
    with pytest.raises(InputError, match=r"60,000 genes needs about [\d,]+ GB.*--edges-only"):
        fit(name, draw(3, 60_000))


def frame(shape=TALL):
    return pd.DataFrame(draw(*shape)).add_prefix("g").rename(index="s{}".format)


def test_a_data_frame_keeps_its_names(name):
    fitted = fit(name, frame())
    assert list(fitted.feature_names_in_) == list(frame().columns)
    np.testing.assert_array_equal(fitted.covariance_, plain_fit(name, TALL).covariance_)
    with pytest.raises(ValueError, match="same order"):
        fitted.score(frame().iloc[:, ::-1])


@pytest.mark.parametrize(
    ("value", "cause"), [(np.nan, "missing.*corshrink"), (-np.inf, "infinite")]
)
def test_an_unusable_cell_is_named(name, value, cause):
    data = frame()
    data.loc["s4", "g2"] = value
    if name == "corshrink" and np.isnan(value):
        assert_valid(fit(name, data).covariance_, 8)
        return
    with pytest.raises(InputError, match=f"'g2' in sample 's4' is {cause}"):
        fit(name, data)


def test_clone_pickle_and_the_public_class(name):
    fitted = plain_fit(name, TALL)
    assert type(fitted) is getattr(shrinkcov, ESTIMATORS[name].class_name)
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(fitted)).covariance_, fitted.covariance_
    )
    fresh = clone(fitted)
    assert fresh.get_params() == fitted.get_params()
    with pytest.raises(NotFittedError):
        _ = fresh.precision_


def test_precision_is_lazy_and_like_the_correlation_follows_a_refit(name):
    estimator = make_estimator(name, random_state=0)
    for seed in (1, 2):
        covariance = estimator.fit(draw(*TALL, seed)).covariance_
        assert "precision_" not in vars(estimator)
        np.testing.assert_allclose(estimator.precision_ @ covariance, np.eye(8), atol=1e-6)
        deviations = np.sqrt(np.diag(covariance))
        np.testing.assert_allclose(
            estimator.correlation_ * np.outer(deviations, deviations), covariance
        )


def test_score_is_the_mean_gaussian_log_likelihood(name):
    fitted, held_out = plain_fit(name, TALL), draw(7, 8, seed=1)
    density = multivariate_normal(fitted.location_, fitted.covariance_)
    assert fitted.score(held_out) == pytest.approx(density.logpdf(held_out).mean())


def test_distances_and_errors_are_those_of_scikit_learn(name):
    ours, theirs = plain_fit(name, TALL), EmpiricalCovariance().fit(draw(*TALL))
    theirs._set_covariance(ours.covariance_)
    held_out = draw(7, 8, seed=1)
    np.testing.assert_allclose(ours.get_precision(), theirs.get_precision(), atol=1e-9)
    np.testing.assert_allclose(ours.mahalanobis(held_out), theirs.mahalanobis(held_out))
    for options in product(["frobenius", "spectral"], [True, False], [True, False]):
        arguments = np.cov(held_out.T), *options
        assert ours.error_norm(*arguments) == pytest.approx(theirs.error_norm(*arguments))
    with pytest.raises(InputError, match="shape"):
        ours.error_norm(np.ones(8))


@pytest.mark.filterwarnings("ignore:CorShrink's estimate is nearly singular")
def test_only_the_sample_covariance_has_no_score_with_more_genes_than_samples(name):
    score = plain_fit(name, WIDE).score(draw(7, 24, seed=1))
    assert score == -np.inf if name == "sample" else np.isfinite(score)


@pytest.mark.parametrize("method", ["fit", "fit_prior"])
def test_a_failed_fit_leaves_the_estimator_unfitted(name, method):
    estimator = deepcopy(plain_fit(name, TALL))
    with pytest.raises(InputError):
        getattr(estimator, method, estimator.fit)(changed(TALL, (0, 0), lambda data: np.inf))
    with pytest.raises(NotFittedError):
        check_is_fitted(estimator)


def test_no_flag_takes_the_text_false_for_true(name):
    params = make_estimator(name).get_params()
    for flag in (key for key, value in params.items() if isinstance(value, bool)):
        with pytest.raises(InputError, match=f"`{flag}` must be true or false"):
            make_estimator(name, **{flag: "false"}).fit(draw(*TALL))
        with pytest.raises(InputError, match=f"`{flag}` must be true or false"):
            shared_fitter().fit(EstimatorSpec(name, name, {flag: "false"}))


@pytest.mark.parametrize("seed", [np.random.default_rng, np.random.RandomState, lambda _: 2**40])
def test_every_kind_of_seed_serves_and_repeats(name, seed):
    params = {"init": "k-means++", "n_clusters": 3} if name == "msg" else QUICK.get(name, {})
    if "random_state" in make_estimator(name).get_params():
        first, second = (make_estimator(name, seed(1), **params).fit(draw(*TALL)) for _ in "ab")
        np.testing.assert_array_equal(first.covariance_, second.covariance_)


def test_a_correlation_matrix_in_place_of_samples_warns():
    with pytest.warns(UserWarning, match="square and symmetric"):
        fit("linear", np.corrcoef(draw(*TALL).T))


@pytest.mark.parametrize("p", [6, 60])
def test_serves_scikit_learns_discriminant_analysis(name, p):
    if name == "sample" and p > 40:
        pytest.skip("scikit-learn inverts the round-off of a singular matrix")
    labels = np.arange(80) % 2
    data = draw(80, p) + 6 * np.outer(labels, np.resize([1, -1, 0, 0, 0, 0], p))
    model = LinearDiscriminantAnalysis(
        solver="lsqr", covariance_estimator=make_estimator(name, random_state=0)
    )
    assert model.fit(data[:40], labels[:40]).score(data[40:], labels[40:]) > 0.9


def test_scikit_learns_own_checks(name):
    estimator = make_estimator(name, random_state=0, **QUICK.get(name, {}))
    results = check_estimator(estimator, on_skip=None, on_fail=None)
    assert len(results) > 30
    assert not {r["check_name"]: r["exception"] for r in results if r["status"] == "failed"}


@cache
def shared_fitter():
    return Fitter(draw(*WIDE), random_state=0)


def test_the_fitter_gives_the_bits_of_a_direct_fit(name):
    shared = shared_fitter().fit(EstimatorSpec.parse(name))
    np.testing.assert_array_equal(shared.covariance, plain_fit(name, WIDE).covariance_)
