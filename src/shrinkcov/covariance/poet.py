"""Fan, Liao and Mincheva, "Large covariance estimation by thresholding principal orthogonal
complements"."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.adap import product_variances
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.linalg.floors import floor_eigenvalues, is_positive_definite
from shrinkcov.covariance.linalg.matrices import (
    centred_folds,
    sample_covariance,
    soft_threshold,
    with_constant_genes,
)
from shrinkcov.covariance.linalg.spectrum import from_spectrum, principal_axes
from shrinkcov.errors import InputError
from shrinkcov.parameters import random_generator, require_count, require_number

THRESHOLDS = np.append(0, np.geomspace(0.02, 5, 25))
_FOLDS = 5
_MAX_FACTORS = 10
_MARGIN = 0.8  # Just above the least threshold that is positive definite, the inverse is useless.


def count_factors(scatter: Floats, n: int, p: int) -> int:
    """The number that minimises Bai and Ng's IC1, given the scatter's positive eigenvalues.

    The criterion falls without bound toward the rank, so it is searched up to a third of that.
    """
    counts = np.arange(min(_MAX_FACTORS, len(scatter) // 3) + 1)
    unexplained = np.cumsum(scatter[::-1])[::-1][counts]
    penalty = (n + p) / (n * p) * np.log(n * p / (n + p))
    return int(np.argmin(np.log(unexplained) + counts * penalty))


def _thresholder(residuals: Floats) -> Callable[[float], Floats]:
    """The residuals' soft-thresholded covariance, as a function of the paper's constant C."""
    n, p = residuals.shape
    covariance = sample_covariance(residuals)
    rate = 1 / np.sqrt(p) + np.sqrt(np.log(p) / n)
    unit = rate * np.sqrt(product_variances(residuals, covariance))
    np.fill_diagonal(unit, 0)
    return lambda threshold: soft_threshold(covariance, threshold * unit)


def _held_out_errors(residuals: Floats, rng: np.random.Generator) -> Floats:
    """For each of `THRESHOLDS`, the squared distance to the held-out residuals' covariance."""
    errors = np.zeros(len(THRESHOLDS))
    for train, held_out in centred_folds(residuals, _FOLDS, rng):
        # Centring on the training mean added that mean's own variance to the held-out rows.
        target = held_out.T @ held_out / len(held_out) * len(train) / (len(train) + 1)
        thresholded = _thresholder(train)
        errors += [np.square(thresholded(threshold) - target).sum() for threshold in THRESHOLDS]
    return errors


@dataclass(eq=False, repr=False, kw_only=True)
class POET(CovarianceEstimator):
    """The leading principal components, plus a sparse estimate of the covariance that they leave.

    Covariances have the divisor n - 1, where the paper has n. A constant gene gets the smallest of
    the other genes' variances.

    Parameters
    ----------
    n_factors : int, optional
        The components to keep. By default Bai and Ng's criterion IC1 chooses, up to 10 and up to
        a third of the data's rank.
    threshold : float, optional
        The paper's C. Each residual covariance moves toward zero by C (1/√p + √(log p / n))
        standard deviations of its products, and stops there. By default five-fold
        cross-validation on the residuals chooses it, and it is then raised until both C and 0.8 C
        give a positive-definite estimate. One that you give need not.
    random_state : int, Generator or RandomState, optional
        The seed of the folds.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.
    n_factors_ : int
    threshold_ : float
        The values used.

    References
    ----------
    Fan, Liao and Mincheva, "Large covariance estimation by thresholding principal orthogonal
    complements". Bai and Ng, "Determining the number of factors in approximate factor models".

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(40, 2)) @ rng.normal(size=(2, 60)) + rng.normal(size=(40, 60))
    >>> POET(random_state=0).fit(X).n_factors_
    2
    """

    n_factors: int | None = None
    threshold: float | None = None
    random_state: Any = None

    _min_samples = 3
    _entrywise = True
    _dense_copies = 8

    def _estimate(self, centred: Floats) -> Floats:
        self.n_factors_, self.threshold_ = 0, 0.0  # if no gene varies
        return with_constant_genes(self._estimate_varying, centred)

    def _estimate_varying(self, centred: Floats) -> Floats:
        scatter, axes = principal_axes(centred)
        if self.n_factors is None:
            self.n_factors_ = count_factors(scatter, *centred.shape)
        else:
            self.n_factors_ = require_count("n_factors", self.n_factors, least=0)
        if self.n_factors_ >= len(scatter):
            raise InputError(
                f"`n_factors` must be below the data's rank of {len(scatter)}, "
                f"but is {self.n_factors}."
            )
        scatter, axes = scatter[: self.n_factors_], axes[:, : self.n_factors_]
        common = from_spectrum(axes, scatter / (len(centred) - 1))
        residuals = centred - centred @ axes @ axes.T
        thresholded = _thresholder(residuals)
        if self.threshold is not None:
            self.threshold_ = require_number("threshold", self.threshold)
            return common + thresholded(self.threshold_)

        best = _held_out_errors(residuals, random_generator(self.random_state)).argmin()
        for threshold in THRESHOLDS[best:].tolist():
            self.threshold_ = threshold
            estimate = common + thresholded(threshold)
            with_margin = common + thresholded(_MARGIN * threshold)
            if is_positive_definite(with_margin) and is_positive_definite(estimate):
                return estimate
        # No threshold helps if the factors explain genes wholly, or their products never vary.
        return floor_eigenvalues(estimate)
