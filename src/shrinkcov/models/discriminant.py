"""Gaussian discriminant analysis on regularised covariances (Chi and Lange, section 5.3)."""

from abc import ABC
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.parameters import random_generator, require_count, require_number
from shrinkcov.errors import InputError
from shrinkcov.models.gaussian_classifier import (
    GaussianClassifier,
    Shape,
    class_moments,
    discriminants,
    repaired_shape,
)
from shrinkcov.models.spectra import fit_covariance


@dataclass(eq=False, repr=False)
class _OnAnyCovariance(GaussianClassifier, ABC):
    covariance: Any = "necm"
    _: KW_ONLY
    priors: ArrayLike | None = None
    keep_constant: bool = False
    random_state: Any = None

    def _fit_shape(self, residuals: Floats) -> Shape:
        return repaired_shape(
            fit_covariance(self.covariance, residuals, self.random_state), self._units
        )

    def _pooled_shape(self, residuals: Floats, n_classes: int) -> Shape:
        # The estimator allows for one fitted mean, and there is one per class.
        n = len(residuals)
        return self._fit_shape(residuals * np.sqrt((n - 1) / (n - n_classes)))


class LinearDiscriminant(_OnAnyCovariance):
    """Classification with one covariance for all classes.

    A sample x goes to the class k with the largest log πₖ - (x - μₖ)'Σ⁻¹(x - μₖ) / 2.

    Parameters
    ----------
    covariance
        A registry name or an estimator. It is fitted to the residuals from the class means.
        NECM depends on the columns' units, so standardise mixed ones.
    priors
        The classes' probabilities. By default their shares of the training samples.
    keep_constant
        Keep the columns that are constant over the training samples. By default they are ignored.
    random_state
        The seed of any cross-validation.

    Attributes
    ----------
    classes_, priors_, means_
        The classes, and the probability and mean of each.

    References
    ----------
    Chi and Lange, "Stable estimation of a covariance matrix guided by nuclear norm penalties",
    whose formula lacks the factor 1/2.

    Examples
    --------
    >>> y = np.arange(20) % 2
    >>> X = np.random.default_rng(0).normal(size=(20, 5)) + 4 * y[:, None]
    >>> LinearDiscriminant(random_state=0).fit(X, y).predict([[4] * 5]).tolist()
    [1]
    """

    _min_per_class = 1

    def _class_shapes(self, data: Floats, labels: Ints) -> list[Shape]:
        means, residuals = class_moments(data, labels)
        return [self._pooled_shape(residuals, len(means))] * len(means)


class QuadraticDiscriminant(_OnAnyCovariance):
    """Classification with a covariance for each class.

    A sample x goes to the class k with the largest
    log πₖ - (x - μₖ)'Σₖ⁻¹(x - μₖ) / 2 - log det Σₖ / 2.

    Parameters
    ----------
    covariance
        A registry name or an estimator. It is fitted and tuned on each class alone. A class of
        identical samples takes the pooled covariance.
    priors
        The classes' probabilities. By default their shares of the training samples.
    keep_constant
        Keep the columns that are constant over the training samples. By default they are ignored.
    random_state
        The seed of any cross-validation.

    Attributes
    ----------
    classes_, priors_, means_
        The classes, and the probability and mean of each.

    References
    ----------
    Chi and Lange, "Stable estimation of a covariance matrix guided by nuclear norm penalties".

    Examples
    --------
    >>> y = np.arange(20) % 2
    >>> X = np.random.default_rng(0).normal(size=(20, 5)) + 4 * y[:, None]
    >>> QuadraticDiscriminant(random_state=0).fit(X, y).predict([[4] * 5]).tolist()
    [1]
    """

    def _class_shapes(self, data: Floats, labels: Ints) -> list[Shape]:
        means, residuals = class_moments(data, labels)
        shapes = []
        for label, name in enumerate(self.classes_):
            own = residuals[labels == label]
            try:
                shapes.append(
                    self._fit_shape(own) if own.any() else self._pooled_shape(residuals, len(means))
                )
            except InputError as error:
                raise InputError(f"Class {str(name)!r}: {error}") from None
        return shapes


@dataclass(eq=False, repr=False, kw_only=True)
class FriedmanRDA(GaussianClassifier):
    """Classification with each class's sample covariance blended with the pooled one.

    Singular blends are repaired on the correlation scale, so units do not matter.

    Parameters
    ----------
    alpha
        The share of a class's own covariance. When absent, the most accurate of 0, 0.1, ..., 1 in
        cross-validation; ties go to the smallest.
    n_folds
        Stratified folds of that cross-validation.
    priors
        The classes' probabilities. By default their shares of the training samples.
    random_state
        The seed of any cross-validation.

    Attributes
    ----------
    classes_, priors_, means_
        The classes, and the probability and mean of each.
    alpha_
        The share that was used.

    References
    ----------
    Chi and Lange, "Stable estimation of a covariance matrix guided by nuclear norm penalties",
    which describes this form of Friedman's method.

    Examples
    --------
    >>> y = np.arange(20) % 2
    >>> X = np.random.default_rng(0).normal(size=(20, 5)) + 4 * y[:, None]
    >>> FriedmanRDA(random_state=0).fit(X, y).predict([[4] * 5]).tolist()
    [1]
    """

    alpha: float | None = None
    priors: ArrayLike | None = None
    n_folds: int = 5
    random_state: Any = None

    def _class_shapes(self, data: Floats, labels: Ints) -> list[Shape]:
        if self.alpha is None:
            self.alpha_ = self._cross_validated_alpha(data, labels)
        else:
            self.alpha_ = require_number("alpha", self.alpha, 0, 1)
        return _blended(class_moments(data, labels)[1], labels, self.alpha_, self._units)

    def _cross_validated_alpha(self, data: Floats, labels: Ints) -> float:
        n_folds = require_count("n_folds", self.n_folds, least=2)
        shuffled = random_generator(self.random_state).permutation(len(labels))
        by_class = shuffled[np.argsort(labels[shuffled], kind="stable")]
        alphas = np.arange(11) / 10
        correct = np.zeros(len(alphas))
        for fold in range(min(n_folds, len(labels))):
            test = by_class[fold::n_folds]
            train = np.delete(np.arange(len(labels)), test)
            means, residuals = class_moments(data[train], labels[train])
            if not residuals.any():
                continue
            for index, alpha in enumerate(alphas):
                shapes = _blended(residuals, labels[train], alpha, self._units)
                scores = discriminants(data[test], means, shapes, self.priors_)
                correct[index] += (scores.argmax(axis=1) == labels[test]).sum()
        return float(alphas[correct.argmax()])  # among equals, the most pooled


def _blended(residuals: Floats, labels: Ints, alpha: float, units: Floats) -> list[Shape]:
    n_classes = labels.max() + 1
    pooled = residuals.T @ residuals / (len(labels) - n_classes)
    shapes = []
    for label in range(n_classes):
        own = residuals[labels == label]
        separate = own.T @ own / (len(own) - 1) if own.any() else pooled
        shapes.append(repaired_shape(alpha * separate + (1 - alpha) * pooled, units))
    return shapes
