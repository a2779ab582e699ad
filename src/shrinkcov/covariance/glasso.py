"""Friedman, Hastie and Tibshirani, "Sparse inverse covariance estimation with the graphical lasso".

The diagonal is penalised too, as in their R package.
"""

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.matrices import invert, sample_correlation, to_covariance
from shrinkcov.covariance.parameters import require_count, require_number
from shrinkcov.covariance.splitting import DENSE_COPIES, douglas_rachford, log_barrier_step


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


class Glasso(CovarianceEstimator):
    """The graphical lasso on the correlation matrix, scaled by the sample standard deviations.

    A larger `penalty` gives `precision_` more zeros. The variances come out 1 + `penalty` times
    the sample's.
    """

    _dense_copies = DENSE_COPIES

    def __init__(self, *, penalty: float = 0.1, tol: float = 1e-10, max_iter: int = 5000) -> None:
        self.penalty = penalty
        self.tol = tol
        self.max_iter = max_iter

    def _estimate(self, centred: Floats) -> Floats:
        correlation, deviations = sample_correlation(centred)
        covariance, precision = graphical_lasso(
            correlation,
            require_number("penalty", self.penalty, strict=True),
            require_number("tol", self.tol),
            require_count("max_iter", self.max_iter),
        )
        inverse = np.divide(1, deviations, out=np.zeros_like(deviations), where=deviations > 0)
        self._sparse_precision = to_covariance(precision, inverse)
        return to_covariance(covariance, deviations)

    def _precision(self) -> Floats:
        # Inverting the estimate again would lose the exact zeros.
        return self._sparse_precision
