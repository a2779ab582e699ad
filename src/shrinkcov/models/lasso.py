"""The lasso on a regularised covariance of the predictors (Chi and Lange, section 5.1)."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.linear_model import lasso_path

from shrinkcov.arrays import Floats, centre
from shrinkcov.covariance.base import all_or_nothing
from shrinkcov.covariance.linalg.matrices import centred_folds, standardise
from shrinkcov.covariance.linalg.memory import require_dense_memory
from shrinkcov.covariance.linalg.spectrum import from_spectrum
from shrinkcov.models.spectra import Spectrum, penalty_grid, spectra
from shrinkcov.models.validation import new_data, training_data
from shrinkcov.parameters import (
    random_generator,
    require_count,
    require_flag,
    require_number,
)

FAMILIES = ("necm", "ridge", "scout1", "scout2")
# On standardised data a penalty of 1 sets every coefficient to zero.
PENALTIES = np.logspace(0, -3, 31)
SEARCH_TOL = 1e-5  # a duality gap small enough to rank penalties


@dataclass(eq=False, repr=False)
class CovarianceLasso(RegressorMixin, BaseEstimator):
    """The lasso on shrunk correlations, which is steadier among correlated predictors.

    On standardised data it minimises b'Wb / 2 - r'b + penalty |b|, where r holds the predictors'
    correlations with the response, and W is their own correlation matrix R, shrunk.

    Parameters
    ----------
    covariance
        What W is. With λ = `covariance_penalty`: "necm"; "ridge", R + λI, which is the elastic net;
        "scout1", the graphical lasso; "scout2", R with each eigenvalue d moved to
        (d + √(d² + 8λ)) / 2. Any other registry name, or an estimator, tunes itself.
    penalty, covariance_penalty
        Absent ones are cross-validated together: 31 lasso penalties from 1 to 0.001, and 8 or 11
        covariance penalties.
    rescale
        Multiply b by its least-squares factor, as Scout does, to undo the double shrinkage. The
        paper does not say whether its NECM fit does.
    n_folds
        Folds of the cross-validation.
    random_state
        The seed of the folds and of the covariance estimator.

    Attributes
    ----------
    coef_, intercept_
        In the data's units. A constant predictor gets 0.
    penalty_, covariance_penalty_
        The penalties that were used.

    References
    ----------
    Chi and Lange, "Stable estimation of a covariance matrix guided by nuclear norm penalties".
    The Scouts are Witten and Tibshirani's, and agree with their R package to 1% of the largest
    coefficient.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(30, 50))
    >>> model = CovarianceLasso("ridge", random_state=0).fit(X, 2 * X[:, 7])
    >>> int(model.coef_.argmax())
    7
    """

    covariance: Any = "necm"
    _: KW_ONLY
    penalty: float | None = None
    covariance_penalty: float | None = None
    rescale: bool = True
    n_folds: int = 5
    random_state: Any = None

    @all_or_nothing
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to `X`, samples by predictors, and the response `y`."""
        require_flag("rescale", self.rescale)
        data, response = training_data(self, X, y, least=3, y_numeric=True)
        mean, joint = centre(np.column_stack([data, response]).astype(float))
        grid = covariance_penalties(self.covariance, joint[:, :-1], self.covariance_penalty)
        penalties = PENALTIES
        if self.penalty is not None:
            penalties = np.array([require_number("penalty", self.penalty, strict=True)])
        errors = self._validation_errors(joint, grid, penalties)
        row, column = np.unravel_index(errors.argmin(), errors.shape)
        self.covariance_penalty_, self.penalty_ = grid[row], float(penalties[column])
        self.coef_ = self._coefficients(joint, [grid[row]], penalties[: column + 1], 1e-10)[0, -1]
        self.intercept_ = float(mean[-1] - mean[:-1] @ self.coef_)
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The predicted response of each row."""
        return new_data(self, X) @ self.coef_ + self.intercept_

    def _validation_errors(self, joint: Floats, grid: list[Any], penalties: Floats) -> Floats:
        errors = np.zeros((len(grid), len(penalties)))
        if errors.size > 1:
            n_folds = require_count("n_folds", self.n_folds, least=2)
            for train, test in centred_folds(joint, n_folds, random_generator(self.random_state)):
                predicted = self._coefficients(train, grid, penalties, SEARCH_TOL) @ test[:, :-1].T
                errors += ((predicted - test[:, -1]) ** 2).sum(axis=-1)
        return errors

    def _coefficients(
        self, joint: Floats, grid: list[Any], penalties: Floats, tol: float
    ) -> Floats:
        return coefficient_grid(
            joint, self.covariance, grid, penalties, self.rescale, self.random_state, tol
        )


def covariance_penalties(covariance: Any, centred: Floats, given: Any = None) -> list[Any]:
    """The covariance penalties to try on these predictors."""
    return penalty_grid(covariance, FAMILIES, standardise(centred)[0], "covariance_penalty", given)


def coefficient_grid(
    joint: Floats,
    covariance: Any,
    grid: Sequence[Any],
    penalties: Floats,
    rescale: bool,
    random_state: Any,
    tol: float = SEARCH_TOL,
) -> Floats:
    """Coefficients in the data's units, by covariance penalty, lasso penalty and predictor.

    `joint` is centred, with the response in its last column. `penalties` descend.
    """
    scores, deviations = standardise(joint)
    coefficients = np.zeros((len(grid), len(penalties), joint.shape[1] - 1))
    varying = np.flatnonzero(deviations[:-1])
    if not len(varying) or deviations[-1] == 0:
        return coefficients
    require_dense_memory(len(varying), copies=4)
    predictors, response = scores[:, varying], scores[:, -1]
    correlations = response @ predictors / (len(joint) - 1)
    for row, spectrum in enumerate(spectra(covariance, grid, predictors, random_state)):
        path = _solve(spectrum, correlations, penalties, tol)
        if rescale:
            fitted = path @ predictors.T
            squares = (fitted**2).sum(axis=1)
            path *= (fitted @ response / np.where(squares > 0, squares, 1))[:, None]
        coefficients[row][:, varying] = path * deviations[-1] / deviations[varying]
    return coefficients


def _solve(spectrum: Spectrum, correlations: Floats, penalties: Floats, tol: float) -> Floats:
    """The problem is an ordinary lasso of W^(-1/2) r on W^(1/2)."""
    values, axes, elsewhere = spectrum
    design = from_spectrum(axes, np.sqrt(values), np.sqrt(elsewhere))
    target = axes @ (correlations @ axes / np.sqrt(values))
    _, path, _ = lasso_path(
        np.asfortranarray(design),
        target,
        alphas=penalties / len(design),
        precompute=design @ design,
        Xy=design @ target,
        tol=tol,
        max_iter=1_000_000,
        check_input=False,
    )
    return path.T
