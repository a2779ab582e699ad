"""Friedman, Hastie and Tibshirani, "Sparse inverse covariance estimation with the graphical lasso".

The diagonal is penalised too, as in their R package.
"""

from dataclasses import dataclass

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.linalg.matrices import (
    invert,
    sample_correlation,
    sample_covariance,
    to_covariance,
)
from shrinkcov.covariance.linalg.splitting import DENSE_COPIES, douglas_rachford, log_barrier_step
from shrinkcov.parameters import require_count, require_flag, require_number


def graphical_lasso(
    correlation: Floats, penalty: float, tol: float = 1e-10, max_iter: int = 5000
) -> tuple[Floats, Floats]:
    """The covariance and the sparse precision P.

    P minimises tr(correlation P) - log det P + penalty * (sum of its absolute entries).
    """
    smallest = max(np.linalg.eigvalsh(correlation)[0], 0)
    # The step size changes only the speed. This rule did well on a range of 100-gene problems.
    curvature = 20 * penalty * np.sqrt(smallest + penalty)
    threshold = penalty / curvature
    # Start from the state that is the solution when the penalty removes every edge.
    start = np.clip(-correlation / curvature, -threshold, threshold)
    np.fill_diagonal(start, 1 / (np.diag(correlation) + penalty) + threshold)
    precision = douglas_rachford(
        lambda matrix: log_barrier_step(curvature * matrix - correlation, curvature, 1),
        threshold,
        start,
        tol,
        max_iter,
        "The graphical lasso",
    )
    return invert(precision), precision


@dataclass(eq=False, repr=False, kw_only=True)
class Glasso(CovarianceEstimator):
    """The graphical lasso on the correlation matrix, scaled by the sample standard deviations.

    The zeros of `precision_` are pairs that are independent given all other genes. The diagonal is
    penalised, as in R and unlike in scikit-learn, so the variances come out 1 + `penalty` times
    the sample's.

    Parameters
    ----------
    penalty : float, default 0.1
        Above zero. A larger one gives more zeros. It is not cross-validated.
    standardize : bool, default True
        False takes the sample covariance itself, and `penalty` in the units of that.
    tol : float, default 1e-10
        The solver's tolerance. 1e-5 is faster, and enough to compare losses. At 1e-3 the
        covariance can be far off.
    max_iter : int, default 5000
        Its most iterations, each an eigendecomposition. Reaching them warns.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.

    References
    ----------
    Friedman, Hastie and Tibshirani, "Sparse inverse covariance estimation with the graphical
    lasso". Tested against the R package glasso.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(100, 4))
    >>> X[:, 1] += X[:, 0]
    >>> np.argwhere(np.triu(Glasso(penalty=0.3).fit(X).precision_, 1)).tolist()
    [[0, 1]]
    """

    penalty: float = 0.1
    standardize: bool = True
    tol: float = 1e-10
    max_iter: int = 5000

    _dense_copies = DENSE_COPIES

    def _estimate(self, centred: Floats) -> Floats:
        penalty = require_number("penalty", self.penalty, strict=True)
        tol, max_iter = require_number("tol", self.tol), require_count("max_iter", self.max_iter)
        if require_flag("standardize", self.standardize):
            matrix, deviations = sample_correlation(centred)
        else:
            # The solver's step size suits variances near 1.
            matrix = sample_covariance(centred)
            unit = float(np.diag(matrix).mean()) or 1.0
            matrix, penalty = matrix / unit, penalty / unit
            deviations = np.full(len(matrix), np.sqrt(unit))
        covariance, precision = graphical_lasso(matrix, penalty, tol, max_iter)
        inverse = np.divide(1, deviations, out=np.zeros_like(deviations), where=deviations > 0)
        self._sparse_precision = to_covariance(precision, inverse)
        return to_covariance(covariance, deviations)

    def _precision(self) -> Floats:
        # Inverting the estimate again would lose the exact zeros.
        return self._sparse_precision
