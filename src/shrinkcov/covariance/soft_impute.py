"""Filling missing cells from a low-rank fit, the alternative that CorShrink is contrasted with.

Mazumder, Hastie and Tibshirani's softImpute, which minimises half the squared error on the observed
cells plus a penalty times the fit's nuclear norm.
"""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.exceptions import ConvergenceWarning

from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.matrices import observed_means
from shrinkcov.parameters import (
    labelled_like,
    random_generator,
    require_count,
    require_number,
    table_with_gaps,
)

_HELD_OUT = 0.1
_PATH = np.geomspace(1, 0.02, 12)  # In units of the least penalty that gives a fit of zero.


def soft_impute(
    X: ArrayLike,
    *,
    penalty: float | None = None,
    rank: int | None = None,
    max_iter: int = 2000,
    tol: float = 1e-5,
    random_state: Any = None,
) -> Any:
    """Replace each NaN by its column's mean plus a low-rank fit to the centred columns.

    Parameters
    ----------
    X : array-like of shape (n_samples, n_genes)
        The data. A column without any value is filled with zeros.
    penalty : float, optional
        On the fit's nuclear norm. By default, the one that best predicts a random tenth of the
        observed cells.
    rank : int, optional
        The most that the fit's rank may be.
    max_iter : int, default 2000
        The most steps. Reaching them warns.
    tol : float, default 1e-5
        Bounds the fit's last relative change.
    random_state : int, Generator or RandomState, optional
        The seed of the held-out cells.

    Returns
    -------
    ndarray or DataFrame
        `X`, filled in.

    References
    ----------
    Mazumder, Hastie and Tibshirani's softImpute.

    Examples
    --------
    >>> X = [[1, 2], [2, 4], [3, float("nan")], [4, 8], [5, 10]]
    >>> round(float(soft_impute(X, penalty=0.1)[2, 1]), 1)
    6.0
    """
    if penalty is not None:
        require_number("penalty", penalty)
    if rank is not None:
        require_count("rank", rank)
    require_count("max_iter", max_iter)
    require_number("tol", tol)
    data = table_with_gaps(X)
    observed, means = ~np.isnan(data), observed_means(data)
    centred = (np.nan_to_num(data) - means) * observed
    if penalty is None:
        held_out = observed & (random_generator(random_state).random(data.shape) < _HELD_OUT)
        penalty = _best_penalty(centred, observed & ~held_out, held_out, rank)
    fit, converged = _low_rank(
        centred, observed, np.zeros(data.shape), penalty, rank, max_iter, tol
    )
    if not converged:
        message = f"softImpute did not converge in {max_iter} steps. Raise `penalty` or `max_iter`."
        warnings.warn(message, ConvergenceWarning, stacklevel=2)
    # Round-off in a constant column's fit would look like variation.
    return labelled_like(X, np.where(observed, data, means + fit * centred.any(axis=0)))


def _best_penalty(
    centred: Floats, training: np.ndarray, held_out: np.ndarray, rank: int | None
) -> float:
    penalties = _PATH * np.linalg.norm(centred * training, 2)
    fit: Floats = np.zeros(centred.shape)
    errors = []
    for penalty in penalties:
        fit, _ = _low_rank(centred, training, fit, penalty, rank, max_iter=200, tol=1e-3)
        errors.append(((fit - centred)[held_out] ** 2).sum())
    return float(penalties[np.argmin(errors)])


def _low_rank(
    centred: Floats,
    observed: np.ndarray,
    fit: Floats,
    penalty: float,
    rank: int | None,
    max_iter: int,
    tol: float,
) -> tuple[Floats, bool]:
    """Alternate between filling the gaps from the fit and soft-thresholding singular values."""
    for _ in range(max_iter):
        left, values, right = np.linalg.svd(np.where(observed, centred, fit), full_matrices=False)
        previous = fit
        fit = (left[:, :rank] * np.maximum(values[:rank] - penalty, 0)) @ right[:rank]
        if np.linalg.norm(fit - previous) <= tol * np.linalg.norm(fit):
            return fit, True
    return fit, False
