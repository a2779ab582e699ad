"""The shrinkage formulas, on checked input. `Q` is a vector of diagonal entries or a matrix.

Rules that divide by a variance leave constant genes at their value and out of all sums.
"""

from typing import Any, NamedTuple

import numpy as np

from shrinkcov.arrays import Floats, centre

TARGETS = ("grand_mean", "zero")
PRECISIONS = ("unbiased", "plain")
MIN_SAMPLES = {"wang": 2, "james_stein": 2, "berger_bock": 4, "tong": 4, "chetelat_wells": 4}


class Moments(NamedTuple):
    """Sample size, mean, unbiased variances and residuals. A constant gene has variance 0."""

    n: int
    mean: Floats
    variances: Floats
    residuals: Floats


def sample_moments(data: Floats) -> Moments:
    """The moments of finite data with at least two rows."""
    mean, residuals = centre(data)
    variances = np.einsum("ij,ij->j", residuals, residuals) / (len(data) - 1)
    return Moments(len(data), mean, variances, residuals)


def inverse_variances(moments: Moments) -> Floats:
    """One over each variance, and 0 for a constant gene."""
    variances = moments.variances
    return 1 / np.where(variances > 0, variances, np.inf)


def wang_rule(moments: Moments, Q: Floats, positive_part: bool = False) -> Floats:
    """Wang et al., section 3, with the sums over pairs of samples in closed form.

    With d = mean - Y4 e and S the sample covariance, p Y2 = tr(QS) and
    p (Y1 + Y2 - Y3) = n d'Qd + e'QSQe / e'Qe. Their ratio is 1 - alpha.
    """
    n, mean, variances, residuals = moments
    diagonal = Q.ndim == 1
    row_sums = Q if diagonal else Q.sum(axis=1)
    total = row_sums.sum()
    if total == 0:
        return mean
    deviation = mean - row_sums @ mean / total
    if diagonal:
        deviation[Q == 0] = 0
        noise, spread = Q @ variances, (Q * deviation) @ deviation
    else:
        noise, spread = np.vdot(residuals @ Q, residuals) / (n - 1), deviation @ Q @ deviation
    along_target = residuals @ row_sums
    signal = n * spread + along_target @ along_target / ((n - 1) * total)
    return _shrink(mean, deviation, noise, signal, positive_part)


def james_stein_rule(moments: Moments, positive_part: bool = False) -> Floats:
    """Shrink toward zero with one pooled variance."""
    n, mean, variances, _ = moments
    noise = (len(mean) - 2) * variances.sum() / len(mean)
    return _shrink(mean, mean, noise, n * (mean @ mean), positive_part)


def berger_bock_rule(
    moments: Moments,
    Q: Floats,
    target: str = "zero",
    positive_part: bool = False,
    precision: str = "unbiased",
) -> Floats:
    """Shrink each gene by its own factor. `Q` is diagonal."""
    n = moments.n
    deviation, p = _deviation(moments, target)
    precisions = inverse_variances(moments) * (n if precision == "plain" else n * (n - 3) / (n - 1))
    weights = precisions / np.where(Q > 0, Q, np.inf)
    signal = (weights * precisions) @ (deviation * deviation)
    if signal == 0 or p <= 2:
        return moments.mean
    fractions = weights * ((p - 2) / signal)
    return moments.mean - deviation * (np.minimum(fractions, 1) if positive_part else fractions)


def tong_rule(moments: Moments, target: str = "grand_mean", positive_part: bool = False) -> Floats:
    """Wang et al.'s equation 2.5, around the grand mean or around zero."""
    n = moments.n
    deviation, p = _deviation(moments, target)
    noise = (p - 2) * (n - 1) / (n * (n - 3))
    signal = inverse_variances(moments) @ (deviation * deviation)
    return _shrink(moments.mean, deviation, noise, signal, positive_part)


def chetelat_wells_rule(moments: Moments, positive_part: bool = False) -> Floats:
    """Shrink toward zero the part of the mean that lies in the span of the residuals."""
    n, mean, variances, residuals = moments
    wide = n <= len(mean)
    scatter, vectors = np.linalg.eigh(residuals @ residuals.T if wide else residuals.T @ residuals)
    kept = scatter > scatter[-1] * max(residuals.shape) * np.finfo(float).eps
    scatter, vectors = scatter[kept], vectors[:, kept]
    if wide:
        coordinates = (residuals @ mean) @ vectors / scatter
        projection, signal = (vectors @ coordinates) @ residuals, coordinates @ coordinates
    else:
        coordinates = mean @ vectors
        projection, signal = vectors @ coordinates, (coordinates / scatter) @ coordinates
    # (m - 2) / (p - m + 3) for p > m = n - 1; otherwise p and m change places.
    rank, larger = len(scatter), max(int(np.count_nonzero(variances)), n - 1)
    return _shrink(mean, projection, (rank - 2) / (larger - rank + 3), n * signal, positive_part)


def _deviation(moments: Moments, target: str) -> tuple[Floats, int]:
    """Each varying gene's distance from the target, and the number of such genes."""
    varies = moments.variances > 0
    p = int(np.count_nonzero(varies))
    origin = moments.mean @ varies / max(p, 1) if target == "grand_mean" else 0.0
    return (moments.mean - origin) * varies, p


def _shrink(mean: Floats, part: Floats, noise: Any, signal: Any, positive_part: bool) -> Floats:
    """Remove the fraction noise / signal of `part`. With two genes or fewer, noise may be <= 0."""
    if signal <= 0 or noise <= 0:
        return mean
    fraction = noise / signal
    return mean - (min(fraction, 1) if positive_part else fraction) * part
