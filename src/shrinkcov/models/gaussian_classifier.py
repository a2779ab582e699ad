"""What the discriminants share: from each class's mean and covariance to predictions."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.base import all_or_nothing
from shrinkcov.covariance.linalg.memory import require_dense_memory
from shrinkcov.covariance.parameters import require_flag, require_number
from shrinkcov.errors import InputError, listing
from shrinkcov.mean.moments import sample_moments
from shrinkcov.models.spectra import definite_spectrum
from shrinkcov.models.validation import new_data, training_data


class Shape(NamedTuple):
    """A class's covariance, as the map that whitens residuals and the log-determinant."""

    whitening: Floats
    log_determinant: float


class GaussianClassifier(ClassifierMixin, BaseEstimator, ABC):
    """Assigns a sample to the class with the largest prior times Gaussian density.

    Attributes: `classes_`, `priors_` and `means_`. Columns that are constant over the training
    data are ignored, unless `keep_constant`.
    """

    priors: ArrayLike | None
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
    means, residuals = [], np.zeros_like(data)
    for label in range(labels.max() + 1):
        members = labels == label
        if members.sum() == 1:
            means.append(data[members][0])
        else:
            _, mean, _, residuals[members] = sample_moments(data[members])
            means.append(mean)
    return np.array(means), residuals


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
