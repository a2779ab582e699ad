"""Maximum-likelihood weights of a mixture whose components are fixed."""

from typing import NamedTuple

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.threads import Mapper

_BLOCK = 2**17  # entries that stay in cache between the two products of an update


class MixtureFit(NamedTuple):
    """The weights, the number of updates made, and whether the tolerance was met."""

    weights: Floats
    n_iter: int
    converged: bool


def fit_weights(
    table: Floats, counts: Floats, start: Floats, max_iter: int, tol: float, mapper: Mapper = map
) -> MixtureFit:
    """Run EM on `table`, whose row i holds the components' densities at `counts[i]` observations.

    Each row may be scaled by any constant. EM stops after the update that raises the mean
    log-likelihood by at most `tol`, a rule that no such constant can change; 0 never stops it.
    """
    step = max(_BLOCK // table.shape[1], 1)
    blocks = [slice(first, first + step) for first in range(0, len(table), step)]
    shares = counts / counts.sum()
    weights, previous = start, -np.inf

    def expectation(block: slice) -> tuple[float, Floats]:
        density = np.maximum(table[block] @ weights, 1e-300)
        return shares[block] @ np.log(density), (shares[block] / density) @ table[block]

    for n_iter in range(max_iter):
        log_likelihood, gradient = map(sum, zip(*mapper(expectation, blocks), strict=True))
        if tol > 0 and log_likelihood - previous <= tol:
            return MixtureFit(weights, n_iter, True)
        weights, previous = weights * gradient, log_likelihood
        weights /= weights.sum()
    return MixtureFit(weights, max_iter, tol == 0 or max_iter == 0)
