"""What every covariance estimator shares: checking input, centring, precision and score."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, ClassVar, Self, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.floors import floored_likelihood, is_nearly_singular
from shrinkcov.covariance.linalg.matrices import (
    gaussian_log_likelihood,
    invert,
    observed_means,
    to_correlation,
)
from shrinkcov.covariance.linalg.memory import require_dense_memory
from shrinkcov.errors import InputError
from shrinkcov.parameters import require_choice, require_finite, require_samples

Method = TypeVar("Method", bound=Callable[..., Any])


def all_or_nothing(fit: Method) -> Method:
    """Make `fit` forget any earlier fit, and leave no fitted attribute behind if it fails.

    scikit-learn takes any attribute that ends in an underscore for proof of a finished fit.
    """

    @wraps(fit)
    def guarded(self: object, *args: Any, **kwargs: Any) -> Any:
        _forget(self)
        try:
            return fit(self, *args, **kwargs)
        except BaseException:
            _forget(self)
            raise

    return cast(Method, guarded)


def _forget(estimator: object) -> None:
    for name in [name for name in vars(estimator) if name.endswith("_") and name[0] != "_"]:
        delattr(estimator, name)


class CovarianceEstimator(BaseEstimator, ABC):
    """Base class. A subclass stores its parameters in `__init__` and implements `_estimate`.

    Ours are dataclasses that keep scikit-learn's `repr` and equality. A field's default also serves
    pickles from before that parameter.

    Attributes after `fit`: `covariance_`, `location_`, `n_features_in_`, `feature_names_in_` (for
    a DataFrame), and `correlation_` and `precision_`, which are computed when first asked for.
    """

    _min_samples: ClassVar[int] = 2
    _takes_missing: ClassVar[bool] = False
    _entrywise: ClassVar[bool] = False  # whether it shrinks each entry, not the spectrum
    _dense_copies: ClassVar[int] = 4  # p x p arrays of float64 alive at the peak of a fit
    _checks_score = False  # set by `fit`, so that released pickles answer without a warning

    @abstractmethod
    def _estimate(self, centred: Floats) -> Floats:
        """The symmetric estimate, from centred data in which constant genes are exactly zero."""

    @all_or_nothing
    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Estimate the covariance of `X`, samples by genes. `y` is ignored."""
        if getattr(X, "ndim", None) == 2:  # before work that may take minutes
            require_dense_memory(np.shape(X)[1], self._dense_copies)
        return self._fit_centred(self._centre(X))

    def _fit_centred(self, centred: Floats) -> Self:
        require_dense_memory(centred.shape[1], self._dense_copies)
        self.covariance_ = self._estimate(centred)
        self._checks_score = self._entrywise
        return self

    @cached_property
    def correlation_(self) -> Floats:
        """The estimated correlations, which never exceed 1 in size."""
        check_is_fitted(self, "covariance_")
        return self._correlation().clip(-1, 1)

    @cached_property
    def precision_(self) -> Floats:
        """The inverse of the estimate, or its pseudo-inverse if it is singular."""
        check_is_fitted(self, "covariance_")
        return self._precision()

    def score(self, X: ArrayLike, y: object = None) -> float:
        """Mean Gaussian log-likelihood of the rows of `X`; -inf for a singular estimate.

        MSG, CorShrink and adaptive thresholding often give singular or indefinite estimates, among
        which `GridSearchCV` could not choose. They return `floored_score` in place of -inf, and
        when `X` has missing values.
        """
        residuals = self._residuals(X)
        if np.isnan(residuals).any():
            return floored_likelihood(self.covariance_, residuals)
        score = gaussian_log_likelihood(self.covariance_, residuals)
        if self._entrywise and score == -np.inf:
            return floored_likelihood(self.covariance_, residuals)
        if self._checks_score and is_nearly_singular(self.covariance_):
            name = type(self).__name__
            warnings.warn(
                f"{name}'s estimate is nearly singular, so its likelihood says little. To compare "
                f"estimates use `floored_score`: in GridSearchCV, scoring={name}.floored_score.",
                stacklevel=2,
            )
        return score

    def floored_score(self, X: ArrayLike, y: object = None) -> float:
        """`score` with the eigenvalues of the estimate's correlation matrix raised to 0.1.

        Genes without variance are left out, and so are missing cells where `fit` takes them.
        """
        residuals = self._residuals(X)
        return floored_likelihood(self.covariance_, residuals)

    def get_precision(self) -> Floats:
        """`precision_`, under scikit-learn's name."""
        return self.precision_

    def mahalanobis(self, X: ArrayLike) -> Floats:
        """Each row's squared Mahalanobis distance from `location_`; NaN if a value is missing.

        It needs a good inverse: MSG's, CorShrink's and `adap`'s distances can be huge or negative.
        """
        residuals = self._residuals(X)
        return ((residuals @ self.precision_) * residuals).sum(axis=1)

    def error_norm(
        self,
        comp_cov: ArrayLike,
        norm: str = "frobenius",
        scaling: bool = True,
        squared: bool = True,
    ) -> float:
        """The squared "frobenius" or "spectral" distance to `comp_cov`, as in scikit-learn.

        `scaling` divides it by the number of genes. Without `squared`, the root of that is taken.
        """
        check_is_fitted(self, "covariance_")
        order = 2 if require_choice("norm", norm, ("frobenius", "spectral")) == "spectral" else None
        other, shape = np.asarray(comp_cov, dtype=float), self.covariance_.shape
        if other.shape != shape:
            raise InputError(f"`comp_cov` must have the shape {shape}, but has {other.shape}.")
        error = np.linalg.norm(other - self.covariance_, order) ** 2 / (shape[0] if scaling else 1)
        return float(error if squared else np.sqrt(error))

    def _residuals(self, X: ArrayLike) -> Floats:
        check_is_fitted(self, "covariance_")
        finite = "allow-nan" if self._takes_missing else True
        data = validate_data(self, X, dtype=np.float64, reset=False, ensure_all_finite=finite)
        return np.where(np.isnan(data), np.nan, data) - self.location_  # R's NA signals

    def _correlation(self) -> Floats:
        return to_correlation(self.covariance_)

    def _precision(self) -> Floats:
        return invert(self.covariance_)

    def _centre(self, X: ArrayLike) -> Floats:
        """Check `X`, set `location_` and return the centred data."""
        data = self._as_array(X)
        require_samples(type(self).__name__, len(data), self._min_samples)
        if _looks_like_a_covariance(data):
            warnings.warn(
                "X is square and symmetric, like a covariance or correlation matrix, but is fitted "
                "as samples by genes. Pass the samples, or use `shrink_correlations`.",
                stacklevel=4,
            )
        with np.errstate(invalid="ignore"):
            mean = data.mean(axis=0)
        if not np.isfinite(mean).all():
            remedy = (
                f"{type(self).__name__} needs complete data. Use 'corshrink', which takes missing "
                "values, or drop the gene."
            )
            require_finite(data, X, None if self._takes_missing else remedy)
            data = np.where(np.isnan(data), np.nan, data)  # R's NA is a signalling NaN.
            self.location_ = observed_means(data)
            return data - self.location_
        # The mean of equal numbers can be off by round-off, which would look like variance.
        suspects = np.flatnonzero(data[0] == data[-1])
        constant = suspects[(data[:, suspects] == data[0, suspects]).all(axis=0)]
        mean[constant] = data[0, constant]
        self.location_ = mean
        centred = data - mean
        centred -= centred.mean(axis=0)  # round-off from large means would look like an axis
        return centred

    def _as_array(self, X: Any) -> Floats:
        """Note the genes' number and names. scikit-learn's checks take longer than a small fit."""
        if type(X) is np.ndarray and X.ndim == 2 and X.size and X.dtype == np.float64:
            self.n_features_in_ = X.shape[1]
            return np.ascontiguousarray(X)
        try:
            if hasattr(X, "iloc") and X.ndim == 2 and X.size and (X.dtypes == np.float64).all():
                return np.ascontiguousarray(validate_data(self, X, skip_check_array=True))
            return validate_data(
                self, X, dtype=np.float64, order="C", ensure_all_finite=False, ensure_min_samples=0
            )
        except ValueError as error:
            raise InputError(f"X must be a table of numbers, samples by genes: {error}") from None

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self._takes_missing
        return tags


def _looks_like_a_covariance(data: Floats) -> bool:
    if not len(data) == data.shape[1] > 2 or not (np.diag(data) > 0).all():
        return False
    return bool(np.allclose(data, data.T, rtol=1e-6, atol=0, equal_nan=True))
