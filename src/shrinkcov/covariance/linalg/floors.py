"""The floors under eigenvalues, which differ because their purposes do.

- `floor_eigenvalues` changes as little as it can. It is the correction of Huang et al., as Xin and
  Zhao (2024, section 3.4) use it for MSGCor. Its result is positive definite, but barely.
- `raise_small_eigenvalues` is for an estimate that will be inverted. It works on correlations, so
  that genes' units do not matter, and its floor is far from zero.
- `floored_likelihood` scores an estimate that has no ordinary likelihood.
- `raise_null_space` is for the directions in which dependent genes never vary.
- `raise_to_usable` lets a model invert any estimator's result without a constant of its own.
- `nearest_correlation`, in its own module, keeps a unit diagonal, and floors at 1e-8 of the largest
  eigenvalue because CorShrink's authors do.
"""

from contextlib import AbstractContextManager, nullcontext

import numpy as np
from scipy.linalg import eigh
from scipy.linalg.lapack import dpotrf

from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.matrices import (
    gaussian_log_likelihood,
    to_correlation,
    to_covariance,
)
from shrinkcov.covariance.linalg.spectrum import from_spectrum
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.errors import InputError

_EXPONENTS = np.linspace(0, 10, 20)
_THREADED_FROM = 1500  # LAPACK's threads change the last digits, so they have to be worth it
# A nearest correlation matrix holds its zeros at 1e-8 of the largest eigenvalue.
_SINGULAR = 1e-7
# About what `Stacked` takes for 20 samples. It is fixed, so a search's candidates share it.
_SCORE_FLOOR = 0.1


def floor_eigenvalues(matrix: Floats) -> Floats:
    """Raise the eigenvalues of a symmetric matrix to a positive floor; return a new matrix.

    The floor is the smallest positive eigenvalue times 10^-alpha, where alpha minimises itself
    plus the root mean square change of the eigenvalues in units of the mean variance. A positive
    definite matrix is left as it is, and so is one without any positive eigenvalue.
    """
    matrix = np.asarray_chkfinite(matrix, dtype=np.float64)
    with _lapack_threads(len(matrix)):
        if is_positive_definite(matrix):
            return matrix.copy()
        values, vectors = eigh(matrix, driver="evd")
        floor = _choose_floor(values, np.abs(np.diag(matrix)).mean())
        n_raised = np.searchsorted(values, floor)
        lift = vectors[:, :n_raised] * np.sqrt(floor - values[:n_raised])
        corrected = lift @ lift.T
    corrected += matrix
    return corrected


def _lapack_threads(size: int) -> AbstractContextManager[object]:
    return thread_map() if size < _THREADED_FROM else nullcontext()


def is_positive_definite(matrix: Floats) -> bool:
    """Whether the matrix is so by more than round-off, judged in each gene's own units."""
    shrunk = matrix.copy()
    np.fill_diagonal(shrunk, np.diag(matrix) * (1 - 1e-10))
    return bool(dpotrf(shrunk.T, lower=True, overwrite_a=True, clean=False)[1] == 0)


def _choose_floor(values: Floats, unit: float) -> float:
    round_off = max(len(values), 100) * np.finfo(float).eps * np.abs(values).max()
    positive = values[values > round_off]
    if not len(positive):
        return 0.0
    floors = np.maximum(positive[0] * 10**-_EXPONENTS, round_off)
    changes = np.maximum(floors[:, None] - values, 0) / (unit or positive[-1])
    return float(floors[np.argmin(np.sqrt((changes**2).mean(axis=1)) + _EXPONENTS)])


def raise_small_eigenvalues(covariance: Floats, floor: float, reflect: bool = False) -> Floats:
    """Raise the correlation matrix's eigenvalues to `floor`, and scale it back.

    Squared error hardly sees eigenvalues near zero, but they ruin the inverse. With `reflect`, a
    negative one rises to at least its size, which is how far the estimate errs along that axis.
    """
    with _lapack_threads(len(covariance)):
        values, axes = np.linalg.eigh(to_correlation(covariance))
        low = values < floor
        raised = np.maximum(-values[low], floor) if reflect else floor
        lift = from_spectrum(axes[:, low], raised - values[low])
    return covariance + to_covariance(lift, np.sqrt(np.diag(covariance)))


def raise_null_space(
    centred: Floats, axes: Floats, values: Floats, elsewhere: float
) -> tuple[Floats, float]:
    """The eigenvalues along `axes` and `elsewhere`, with those that are round-off made positive.

    They get what one more sample would add if it varied there as along the faintest other axis. So
    copies of a gene stay strongly correlated, and the estimate can be inverted.
    """
    usable = values > 1e-10 * (centred.var(axis=0) @ axes**2)  # in the units of each axis's genes
    least = float(values[usable].min()) / len(centred)
    return np.where(usable, values, least), elsewhere if elsewhere > 1e-10 * least else least


def raise_to_usable(values: Floats, usable: np.ndarray) -> Floats:
    """Raise ascending eigenvalues to the smallest of those marked `usable`."""
    if not usable.any():
        raise InputError("The covariance estimate has no positive eigenvalue. Use another one.")
    return np.maximum(values, values[usable][0])


def is_nearly_singular(covariance: Floats) -> bool:
    """Whether a repair's arbitrary floor, or round-off, would decide the likelihood."""
    values = np.linalg.eigvalsh(to_correlation(covariance))
    return bool(values[0] <= _SINGULAR * values[-1])


def floored_likelihood(covariance: Floats, residuals: Floats) -> float:
    """Mean Gaussian log-density of the observed cells of each row, finite for any estimate.

    Shrinking entry by entry seldom gives an invertible matrix, and a search over parameters cannot
    choose among scores of -inf. So genes without variance are left out, and the small
    eigenvalues of the correlation matrix are raised first.
    """
    varies = np.diag(covariance) > 0
    covariance, residuals = covariance[np.ix_(varies, varies)], residuals[:, varies]
    if not varies.any():
        return -np.inf
    observed = ~np.isnan(residuals)
    if not observed.any():
        raise InputError("X has no observed value of a gene that varied in the fit, so no score.")
    covariance = raise_small_eigenvalues(covariance, _SCORE_FLOOR)
    total = 0.0
    for seen in np.unique(observed[observed.any(axis=1)], axis=0):
        rows = residuals[np.ix_((observed == seen).all(axis=1), seen)]
        total += len(rows) * gaussian_log_likelihood(covariance[np.ix_(seen, seen)], rows)
    return total / len(residuals)
