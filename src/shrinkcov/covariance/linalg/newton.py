"""Newton's method for the non-negative weights of a mixture with fixed components.

Sequential quadratic programming after Kim, Carbonetto, Stephens and Anitescu, "A fast algorithm for
maximum likelihood estimation of mixture proportions using sequential quadratic programming".
Neighbouring components are so alike that EM would need thousands of updates; this takes about ten.
"""

import warnings

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import nnls
from sklearn.exceptions import ConvergenceWarning

from shrinkcov.arrays import Floats

_RIDGE = 1e-10  # Components can be alike, or coincide.
_LARGEST_DROP = 0.9


def newton_step(hessian: Floats, gradient: Floats, weights: Floats) -> Floats:
    """The step that minimises the quadratic model and leaves `weights` non-negative."""
    scale = np.sqrt(np.maximum(np.diag(hessian), 1e-6))
    scaled = hessian / np.outer(scale, scale) + _RIDGE * np.eye(len(scale))
    factor = cholesky(scaled, check_finite=False)
    pull = solve_triangular(factor, gradient / scale, trans="T", check_finite=False)
    solution, _ = nnls(factor, factor @ (weights * scale) - pull, maxiter=50 * len(weights))
    return solution / scale - weights


def mixture_weights(likelihood: Floats, counts: Floats, max_iter: int = 200) -> Floats:
    """The weights that maximise `counts @ log(likelihood @ weights)` on the simplex.

    `likelihood` is observations by components, and each row's largest entry is about one.
    """
    # With sum(weights) added to the loss, the minimum over weights >= 0 lies on the simplex.
    shares = counts / counts.sum()
    weights = np.full(likelihood.shape[1], 1 / likelihood.shape[1])
    tolerance = max(1e-9 / counts.sum(), 1e-15)
    for _ in range(max_iter):
        density = likelihood @ weights
        gradient = 1 - (shares / density) @ likelihood
        root = likelihood * (np.sqrt(shares) / density)[:, None]
        step = newton_step(root.T @ root, gradient, weights)
        change, slope = likelihood @ step / density, gradient @ step
        length = _step_length(shares, change, step.sum(), slope)
        weights = np.maximum(weights + length * step, 0)
        if -slope <= tolerance:
            break
    else:
        message = f"The weights of CorShrink's prior did not converge in {max_iter} steps."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    return weights / weights.sum()


def _step_length(shares: Floats, change: Floats, total: float, slope: float) -> float:
    """Backtrack until the loss falls. `change` is each density's relative change at a full step."""
    # The model underrates rare observations, and a density near zero only doubles per step.
    length = _LARGEST_DROP / max(-change.min(), _LARGEST_DROP)
    for _ in range(30):
        if length * total - shares @ np.log1p(length * change) <= 0.01 * length * slope + 1e-16:
            return length
        length /= 2
    return 0.0
