import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import softmax
from scipy.stats import multivariate_normal

from shrinkcov import NECM, InputError
from shrinkcov.models import FriedmanRDA, LinearDiscriminant, QuadraticDiscriminant


def three_classes(seed=0, sizes=(12, 20, 9), spreads=(1, 2, 0.5)):
    labels = np.repeat(np.arange(3), sizes)
    noise = np.random.default_rng(seed).normal(size=(len(labels), 4))
    return 0.7 * labels[:, None] + noise * np.array(spreads)[labels, None], labels


def bayes_rule(X, y, covariances, priors=None):
    priors = np.bincount(y) / len(y) if priors is None else priors
    densities = [
        multivariate_normal(X[y == k].mean(axis=0), covariance).logpdf(X)
        for k, covariance in enumerate(covariances)
    ]
    return softmax(np.transpose(densities) + np.log(priors), axis=1)


def test_each_rule_is_bayes_rule_on_its_covariances():
    X, y = three_classes()
    own = [np.cov(X[y == k].T) for k in range(3)]
    pooled = np.average(own, axis=0, weights=np.bincount(y) - 1)
    for model, covariances in [
        (LinearDiscriminant("sample"), [pooled] * 3),
        (QuadraticDiscriminant("sample"), own),
        (FriedmanRDA(alpha=0.3), [0.3 * matrix + 0.7 * pooled for matrix in own]),
        (
            QuadraticDiscriminant(NECM(penalty=4)),
            [NECM(penalty=4).fit(X[y == k]).covariance_ for k in range(3)],
        ),
    ]:
        assert_allclose(model.fit(X, y).predict_proba(X), bayes_rule(X, y, covariances), atol=1e-10)
        expected = bayes_rule(X, y, covariances, [0.1, 0.1, 0.8])
        model.set_params(priors=[1, 1, 8])
        assert_allclose(model.fit(X, y).predict_proba(X), expected, atol=1e-10)


def test_rda_separates_covariances_that_differ_and_pools_when_samples_are_scarce():
    unequal = three_classes(sizes=(60, 60, 60), spreads=(1, 6, 0.2))
    assert FriedmanRDA(random_state=0).fit(*unequal).alpha_ >= 0.9
    equal = (three_classes(seed, sizes=(7, 7, 7), spreads=(1, 1, 1)) for seed in range(9))
    assert np.median([FriedmanRDA(random_state=0).fit(*data).alpha_ for data in equal]) < 0.5


def test_rda_ignores_units_even_where_it_is_singular():
    X, y = three_classes(sizes=(3, 3, 3))
    units = np.array([1e-6, 1, 1e6, 1e9])
    plain, scaled = (FriedmanRDA(alpha=1).fit(data, y) for data in (X, X * units))
    new, _ = three_classes(1)
    assert_allclose(scaled.predict_proba(new * units), plain.predict_proba(new), atol=1e-6)


@pytest.mark.parametrize("model", [LinearDiscriminant, QuadraticDiscriminant, FriedmanRDA])
def test_a_constant_feature_changes_nothing(model):
    X, y = three_classes()
    wider = np.column_stack([X, np.full(len(X), 0.1)])
    with_it = model(random_state=0).fit(wider, y)
    wider[:, -1] = 99
    assert_allclose(with_it.predict_proba(wider), model(random_state=0).fit(X, y).predict_proba(X))


@pytest.mark.parametrize("model", [LinearDiscriminant, QuadraticDiscriminant, FriedmanRDA])
def test_a_class_of_two_identical_samples_is_found(model):
    X, y = three_classes(sizes=(10, 10, 2))
    X[-2:] = 20
    names = np.array(["NA", "007", "7"])[y]
    assert list(model(random_state=0).fit(X, names).predict(X[-1:] + 0.1)) == ["7"]


@pytest.mark.parametrize(
    ("model", "sizes", "message"),
    [
        (QuadraticDiscriminant(), (5, 5, 1), "1 sample of '2'"),
        (QuadraticDiscriminant("corshrink"), (5, 5, 2), "Class '2': CorShrink needs at least 3"),
        (LinearDiscriminant(), (5, 0, 0), "at least two classes"),
        (LinearDiscriminant(), (1, 1, 1), "do not vary within any class"),
        (LinearDiscriminant(priors=[1, 2]), (5, 5, 5), "one number for each"),
        (FriedmanRDA(alpha=2), (5, 5, 5), "`alpha` must be"),
    ],
)
def test_bad_input_is_explained(model, sizes, message):
    with pytest.raises(InputError, match=message):
        model.fit(*three_classes(sizes=sizes))
