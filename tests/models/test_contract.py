"""What all models promise: scikit-learn's rules, any of our estimators, awkward data."""

import numpy as np
import pandas as pd
import pytest
from sklearn.covariance import LedoitWolf
from sklearn.exceptions import NotFittedError
from sklearn.utils.estimator_checks import parametrize_with_checks
from sklearn.utils.validation import check_is_fitted

from shrinkcov import InputError
from shrinkcov.covariance.registry import ESTIMATORS
from shrinkcov.models import (
    CovarianceLasso,
    FriedmanRDA,
    LinearDiscriminant,
    PenalisedMixture,
    QuadraticDiscriminant,
    RegularisedCCA,
)

ON_ANY_COVARIANCE = [CovarianceLasso, RegularisedCCA, LinearDiscriminant, QuadraticDiscriminant]
MODELS = [*ON_ANY_COVARIANCE, FriedmanRDA, PenalisedMixture]


@parametrize_with_checks(
    [
        CovarianceLasso(n_folds=2),
        RegularisedCCA(n_folds=2),
        LinearDiscriminant(),
        QuadraticDiscriminant(),
        FriedmanRDA(n_folds=2),
        PenalisedMixture(n_init=2),
    ]
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def problem(model, seed):
    """24 samples of 30 genes, of which 10 follow two classes, and the target that `model` takes."""
    rng = np.random.default_rng(seed)
    classes = np.arange(24) % 2
    X = rng.normal(size=(24, 30))
    X[:, :10] += 4 * classes[:, None]
    if model is RegularisedCCA:
        return X, 4 * classes[:, None] + rng.normal(size=(24, 4))
    return X, classes


@pytest.mark.parametrize(
    "covariance", [*(name for name in ESTIMATORS if name != "borrowed"), LedoitWolf()], ids=str
)
@pytest.mark.parametrize("model", ON_ANY_COVARIANCE)
def test_every_covariance_finds_a_strong_signal_in_new_samples(model, covariance):
    options = {"penalty": 0.2} if model is CovarianceLasso else {}
    unfitted = model(covariance, random_state=0, **options)
    if model is RegularisedCCA and covariance == "sample":
        with pytest.raises(InputError, match="correlate perfectly whatever their values"):
            unfitted.fit(*problem(model, 0))
    else:
        assert unfitted.fit(*problem(model, 0)).score(*problem(model, 1)) > 0.7


@pytest.mark.parametrize("model", MODELS)
def test_constant_and_duplicated_genes_and_samples_give_finite_results(model):
    X, y = problem(model, 0)
    X[:, 11], X[:, 12], X[:, 13] = 0.1, 2 * X[:, 0], np.arange(24) == 5
    X[2] = X[0]
    assert np.isfinite(model(random_state=0).fit(X, y).score(*problem(model, 1)))


@pytest.mark.parametrize("model", MODELS)
def test_a_missing_cell_is_named(model):
    X, y = problem(model, 0)
    table = pd.DataFrame(X).add_prefix("g").add_prefix("s", axis=0)
    table.loc["s3", "g7"] = np.nan
    with pytest.raises(InputError, match="'g7' in sample 's3' is missing"):
        model().fit(table, y)


@pytest.mark.parametrize("model", MODELS)
def test_a_failed_fit_leaves_the_model_unfitted(model):
    X, y = problem(model, 0)
    fitted = model(random_state=np.random.default_rng(0)).fit(X[:, :4], y)
    with pytest.raises(InputError):
        fitted.fit(X[:1], y[:1])
    with pytest.raises(NotFittedError):
        check_is_fitted(fitted)


@pytest.mark.parametrize(
    ("model", "flag"), [(CovarianceLasso, "rescale"), (RegularisedCCA, "scale")]
)
def test_no_flag_takes_the_text_false_for_true(model, flag):
    with pytest.raises(InputError, match=f"`{flag}` must be true or false"):
        model(**{flag: "false"}).fit(*problem(model, 0))


@pytest.mark.parametrize("model", ON_ANY_COVARIANCE)
@pytest.mark.parametrize(
    ("covariance", "message"), [("nemc", "Did you mean 'necm'"), (LedoitWolf, "such as NECM")]
)
def test_an_unusable_covariance_is_explained(model, covariance, message):
    with pytest.raises(InputError, match=message):
        model(covariance).fit(*problem(model, 0))
