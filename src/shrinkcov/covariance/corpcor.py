"""Shrinkage of correlations and of variances, as in the R package corpcor.

Schäfer and Strimmer, "A shrinkage approach to large-scale covariance matrix estimation and
implications for functional genomics"; Opgen-Rhein and Strimmer, "Accurate ranking of differentially
expressed genes by a distribution-free shrinkage approach".
"""

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.linalg.matrices import sample_correlation, standardise, to_covariance


def identity_intensity(centred: Floats) -> float:
    """How far the correlations move toward zero. No matrix of all pairs of many genes is formed."""
    n, p = centred.shape
    scores, deviations = standardise(centred)
    gram = scores @ scores.T if n < p else scores.T @ scores
    n_varying = np.count_nonzero(deviations)
    signal = float(np.vdot(gram, gram) / (n - 1) ** 2 - n_varying)
    if signal < 1e-12 * n_varying:  # the round-off of that difference
        return 1.0
    squares = scores**2
    squared_products = (squares.sum(axis=1) ** 2).sum() - np.vdot(squares, squares)
    return _intensity(n / (n - 1) ** 3 * squared_products - signal / (n - 1), signal)


def shrink_variances(centred: Floats) -> tuple[Floats, float]:
    """Variances moved toward their median, and the intensity."""
    n = len(centred)
    squares = centred**2
    variances = squares.sum(axis=0) / (n - 1)
    median = np.median(variances)
    noise = n**2 / (n - 1) ** 3 * squares.var(axis=0).sum()
    intensity = _intensity(noise, ((variances - median) ** 2).sum())
    return intensity * median + (1 - intensity) * variances, intensity


def corpcor(centred: Floats) -> tuple[Floats, float, float]:
    """The estimate, and the intensities for its correlations and for its variances."""
    intensity = identity_intensity(centred)
    correlation = sample_correlation(centred)[0]
    correlation *= 1 - intensity
    np.fill_diagonal(correlation, 1)
    variances, variance_intensity = shrink_variances(centred)
    return to_covariance(correlation, np.sqrt(variances)), intensity, variance_intensity


def _intensity(noise: float, signal: float) -> float:
    return float(np.clip(noise / signal, 0, 1)) if signal > 0 else 1.0


class Corpcor(CovarianceEstimator):
    """Schäfer and Strimmer's estimate: correlations toward zero, variances toward their median.

    Unlike `LinearShrinkage` it weighs all pairs alike, whatever their variances.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.
    shrinkage_, variance_shrinkage_ : float
        The two intensities: the estimated sampling variance over the squared distance from the
        target.

    References
    ----------
    Schäfer and Strimmer, "A shrinkage approach to large-scale covariance matrix estimation and
    implications for functional genomics". Tested against the R package corpcor.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(20, 50))
    >>> Corpcor().fit(X).shrinkage_ > 0.8  # independent genes are shrunk hard
    True
    """

    _min_samples = 3

    def _estimate(self, centred: Floats) -> Floats:
        covariance, self.shrinkage_, self.variance_shrinkage_ = corpcor(centred)
        return covariance
