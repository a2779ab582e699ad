"""Ledoit and Wolf, "Quadratic shrinkage for large covariance matrices"."""

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.linalg.floors import raise_null_space
from shrinkcov.covariance.linalg.spectrum import from_spectrum, principal_axes


def quadratic_inverse_shrinkage(centred: Floats) -> Floats:
    """The QIS estimate. It has the sample covariance's eigenvectors and trace."""
    df, p = len(centred) - 1, centred.shape[1]
    scatter, axes = principal_axes(centred)
    rank = len(scatter)
    if rank == 0:
        return np.zeros((p, p))
    # The formulas assume full rank, so dependent samples or genes do not count toward n or p.
    if rank < p and _limited_by_samples(centred, rank):
        shrunk, elsewhere = _shrink_wide(scatter / df, p)
    else:
        shrunk = _shrink_tall(scatter / df, df)
        has_dependent_genes = rank < centred.any(axis=0).sum()
        elsewhere = 0 if has_dependent_genes else shrunk.min()
        shrunk, elsewhere = raise_null_space(centred, axes, shrunk, elsewhere)
    to_trace = scatter.sum() / df / (shrunk.sum() + (p - rank) * elsewhere)
    return from_spectrum(axes, shrunk * to_trace, elsewhere * to_trace)


def _limited_by_samples(centred: Floats, rank: int) -> bool:
    """Whether a singular sample covariance comes from too few samples, not from dependent genes."""
    if rank == len(centred) - 1:
        return True
    distinct_samples = len({row.tobytes() for row in centred})
    return int(centred.any(axis=0).sum()) >= distinct_samples


def _shrink_tall(eigenvalues: Floats, df: int) -> Floats:
    p = len(eigenvalues)
    ratio = p / df
    shrinker, amplitude = _stein_shrinker(eigenvalues, ratio, p)
    return eigenvalues / (
        (1 - ratio) ** 2 + 2 * ratio * (1 - ratio) * shrinker + ratio**2 * amplitude
    )


def _shrink_wide(eigenvalues: Floats, p: int) -> tuple[Floats, float]:
    """The shrunk positive eigenvalues, and the one value of the null space."""
    ratio = p / len(eigenvalues)
    _, amplitude = _stein_shrinker(eigenvalues, ratio, p)
    return eigenvalues / amplitude, float(1 / ((ratio - 1) * np.mean(1 / eigenvalues)))


def _stein_shrinker(eigenvalues: Floats, ratio: float, p: int) -> tuple[Floats, Floats]:
    """The smoothed Stein shrinker at each eigenvalue, and its squared amplitude."""
    bandwidth = (min(ratio, 1 / ratio) ** 2 / p) ** 0.35
    gaps = 1 - eigenvalues / eigenvalues[:, None]
    kernel = 1 / (gaps**2 + bandwidth**2)
    shrinker = (gaps * kernel).mean(axis=1)
    conjugate = bandwidth * kernel.mean(axis=1)
    return shrinker, shrinker**2 + conjugate**2


class QIS(CovarianceEstimator):
    """Ledoit and Wolf's quadratic-inverse shrinkage of the sample eigenvalues.

    It keeps the sample's eigenvectors and trace. Its formulas assume full rank, so duplicated
    samples do not count toward n when genes outnumber samples. Otherwise constant or dependent
    genes do not count toward p, and their directions get the smallest shrunk eigenvalue. If some
    genes are dependent it is divided by n, so that copies of a gene keep a correlation near 1.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.

    References
    ----------
    Ledoit and Wolf, "Quadratic shrinkage for large covariance matrices". Tested against
    covShrinkage's `qis`.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(10, 30))
    >>> int(np.linalg.matrix_rank(QIS().fit(X).covariance_))
    30
    """

    def _estimate(self, centred: Floats) -> Floats:
        return quadratic_inverse_shrinkage(centred)
