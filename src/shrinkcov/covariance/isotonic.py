"""Cross-validated eigenvalues: NERCOME's idea at a small part of its cost, for `stacked`."""

import numpy as np
from scipy.optimize import isotonic_regression

from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.folds import centred_folds
from shrinkcov.covariance.linalg.spectrum import from_spectrum, gram_axes

_FOLDS = 4


def isotonic_shrinkage(centred: Floats, axes: Floats, rng: np.random.Generator) -> Floats:
    """The sample's `axes` and trace, with eigenvalues that held-out rows support.

    The k-th eigenvalue follows the held-out variance along the training rows' k-th axis, made to
    fall with k by isotonic regression.
    """
    n, p = centred.shape
    rank = axes.shape[1]
    if rank == 0:
        return np.zeros((p, p))
    # An entry for each of the sample's axes, and one for its null space if it has one.
    multiplicity = np.append(np.ones(rank), p - rank)[:p]
    variances = np.zeros(len(multiplicity))
    for train, held_out in centred_folds(centred @ axes, _FOLDS, rng):
        fold_axes = gram_axes(train)
        projected, found = held_out @ fold_axes, fold_axes.shape[1]
        variances[:found] += (projected**2).sum(axis=0)
        if found < p:
            variances[found:] += ((held_out - projected @ fold_axes.T) ** 2).sum() / (p - found)
    variances = isotonic_regression(variances, weights=multiplicity, increasing=False).x
    variances *= np.vdot(centred, centred) / (n - 1) / (variances @ multiplicity)
    return from_spectrum(axes, variances[:rank], variances[-1])
