"""Maximum-likelihood weights of a mixture with fixed components.

Sequential quadratic programming after Kim, Carbonetto, Stephens and Anitescu, "A fast algorithm for
maximum likelihood estimation of mixture proportions using sequential quadratic programming".
Neighbouring components are so alike that EM would need thousands of updates; this takes about ten.
"""

import warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.newton import newton_step

_LARGEST_DROP = 0.9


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
