"""The step that CorShrink's and Hadamard's mixture weights share."""

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls

from shrinkcov.arrays import Floats

_RIDGE = 1e-10  # Components can be alike, or coincide.


def newton_step(hessian: Floats, gradient: Floats, weights: Floats) -> Floats:
    """The step that minimises the quadratic model and leaves `weights` non-negative."""
    scale = np.sqrt(np.maximum(np.diag(hessian), 1e-6))
    scaled = hessian / np.outer(scale, scale) + _RIDGE * np.eye(len(scale))
    factor = cholesky(scaled, check_finite=False)
    pull = solve_triangular(factor, gradient / scale, trans="T", check_finite=False)
    solution, _ = nnls(factor, factor @ (weights * scale) - pull, maxiter=50 * len(weights))
    return solution / scale - weights
