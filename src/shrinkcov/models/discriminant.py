"""Gaussian discriminant analysis on regularised covariances (Chi and Lange, section 5.3)."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets

from shrinkcov.arrays import Floats, Ints, centre
from shrinkcov.covariance.base import all_or_nothing
from shrinkcov.covariance.linalg.memory import require_dense_memory
from shrinkcov.errors import InputError, listing
from shrinkcov.models.spectra import definite_spectrum, fit_covariance
from shrinkcov.models.validation import new_data, training_data
from shrinkcov.parameters import (
    random_generator,
    require_count,
    require_flag,
    require_number,
)


class Shape(NamedTuple):
    """A class's covariance, as the map that whitens residuals and the log-determinant."""

    whitening: Floats
    log_determinant: float


@dataclass(eq=False, repr=False, kw_only=True)
class GaussianClassifier(ClassifierMixin, BaseEstimator, ABC):
    """Assigns a sample to the class with the largest prior times Gaussian density.

    Attributes: `classes_`, `priors_` and `means_`. Columns that are constant over the training
    data are ignored, unless `keep_constant`.
    """

    priors: ArrayLike | None = None
    random_state: Any = None

    keep_constant = False
    _min_per_class: ClassVar[int] = 2

    @abstractmethod
    def _class_shapes(self, data: Floats, labels: Ints) -> list[Shape]:
        """Each class's covariance."""

    @all_or_nothing
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to `X`, samples by features, and their classes `y`."""
        data, classes = training_data(self, X, y, least=3)
        check_classification_targets(classes)
        self.classes_, labels, sizes = np.unique(classes, return_inverse=True, return_counts=True)
        self._check_sizes(sizes)
        self.priors_ = self._checked_priors(sizes)
        self.means_, residuals = class_moments(data, labels)
        if not residuals.any():
            raise InputError(
                "The samples do not vary within any class, so they have no covariance."
            )
        varies = (data != data[0]).any(axis=0)
        self._varying = varies | require_flag("keep_constant", self.keep_constant)
        self._units = np.where(varies[self._varying], data[:, self._varying].std(axis=0), 1)
        require_dense_memory(self._varying.sum(), copies=len(sizes) + 3)
        self._shapes = self._class_shapes(data[:, self._varying], labels)
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The most probable class of each row."""
        best = self.predict_log_proba(X).argmax(axis=1)
        return self.classes_[best]

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Posterior probabilities, samples by `classes_`."""
        return np.exp(self.predict_log_proba(X))

    def predict_log_proba(self, X: ArrayLike) -> Floats:
        """Their logarithms."""
        data = new_data(self, X)[:, self._varying]
        scores = discriminants(data, self.means_[:, self._varying], self._shapes, self.priors_)
        return log_softmax(scores, axis=1)

    def _check_sizes(self, sizes: Ints) -> None:
        if len(sizes) < 2:
            raise InputError(
                f"y must hold at least two classes, but has one class: {listing(self.classes_)}."
            )
        if (small := sizes < self._min_per_class).any():
            raise InputError(
                f"{type(self).__name__} needs 2 samples of each class, but has 1 sample of "
                f"{listing(self.classes_[small])}. Drop such classes, or use LinearDiscriminant."
            )

    def _checked_priors(self, sizes: Ints) -> Floats:
        if self.priors is None:
            return sizes / sizes.sum()
        priors = np.array(
            [require_number("priors", prior, strict=True) for prior in np.ravel(self.priors)]
        )
        if len(priors) != len(sizes):
            raise InputError(f"`priors` needs one number for each of {listing(self.classes_)}.")
        return priors / priors.sum()


def class_moments(data: Floats, labels: Ints) -> tuple[Floats, Floats]:
    """Each class's mean, and each sample's residual from the mean of its class."""
    means, residuals = np.empty((labels.max() + 1, data.shape[1])), np.empty_like(data)
    for label in range(len(means)):
        means[label], residuals[labels == label] = centre(data[labels == label])
    return means, residuals


def repaired_shape(covariance: Floats, units: Floats) -> Shape:
    """Repair on the correlation scale, where a feature's units cannot look like singularity.

    `units` stand in for the standard deviations that are zero.
    """
    deviations = np.sqrt(np.maximum(np.diag(covariance), 0))
    deviations = np.where(deviations > 1e-8 * units, deviations, units)
    values, axes, _ = definite_spectrum(covariance / np.outer(deviations, deviations))
    log_determinant = np.log(values).sum() + 2 * np.log(deviations).sum()
    return Shape(axes / np.sqrt(values) / deviations[:, None], log_determinant)


def discriminants(data: Floats, means: Floats, shapes: Sequence[Shape], priors: Floats) -> Floats:
    """Log prior plus log density, up to a constant: samples by classes."""
    deviances = [
        (((data - mean) @ whitening) ** 2).sum(axis=1) + log_determinant
        for mean, (whitening, log_determinant) in zip(means, shapes, strict=True)
    ]
    return np.log(priors) - np.column_stack(deviances) / 2


@dataclass(eq=False, repr=False)
class _OnAnyCovariance(GaussianClassifier):
    covariance: Any = "necm"
    _: KW_ONLY
    keep_constant: bool = False

    def _fit_shape(self, residuals: Floats) -> Shape:
        covariance = fit_covariance(self.covariance, residuals, self.random_state)
        return repaired_shape(covariance, self._units)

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
    priors, keep_constant, random_state
        As for `LinearDiscriminant`.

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
    priors, random_state
        As for `LinearDiscriminant`.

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
    n_folds: int = 5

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
