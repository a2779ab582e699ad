"""Variances moderated towards a trend.

Smyth, "Linear models and empirical Bayes methods for assessing differential expression in
microarray experiments"; the trend is that of Law, Chen, Shi and Smyth, "voom: precision weights
unlock linear model analysis tools for RNA-seq read counts".
"""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.special import digamma, polygamma

from shrinkcov.arrays import Floats

_FLOOR = 1e-5  # of the median variance, so that a variance of zero has a logarithm
_INFINITE = 1e10  # degrees of freedom


def moderate(
    variances: Floats, freedom: Floats, covariate: Floats, most: float = _INFINITE
) -> tuple[Floats, float]:
    """The posterior variances, and the degrees of freedom that the prior adds, up to `most`.

    The prior is a scaled inverse chi-square, fitted by the moments of the log variances. A variance
    with no degrees of freedom takes no part in that, and becomes the prior's.
    """
    used = freedom > 0
    if used.sum() < 2:
        return np.where(used, variances, np.nan), 0.0
    half, own = freedom[used] / 2, variances[used]
    floor = _FLOOR * (np.median(own) or 1.0)
    logs = np.log(np.maximum(own, floor)) - digamma(half) + np.log(half)
    basis = _trend_basis(covariate, used)
    weights, _, rank, _ = np.linalg.lstsq(basis[used], logs, rcond=None)
    trend = basis @ weights
    excess = np.square(logs - trend[used]).sum() / (len(logs) - rank) - polygamma(1, half).mean()
    added, scale = _INFINITE, np.exp(trend)
    if excess > 2 / _INFINITE:
        added = 2 * brentq(lambda x: polygamma(1, x) - excess, 1e-6, _INFINITE, maxiter=200)
        scale *= np.exp(digamma(added / 2)) / (added / 2)
    added = min(added, most)
    return (added * scale + freedom * variances) / (added + freedom), added


def _trend_basis(covariate: Floats, used: np.ndarray) -> Floats:
    """A natural cubic spline with up to four knots, at quantiles."""
    n_knots = min(1 + sum(used.sum() >= n for n in (3, 6, 30)), len(np.unique(covariate[used])))
    knots = np.unique(np.quantile(covariate[used], np.linspace(0, 1, n_knots)))
    if len(knots) < 2:
        return np.ones((len(covariate), 1))
    spline = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    inside = covariate.clip(knots[0], knots[-1])
    return spline(inside) + spline(inside, 1) * (covariate - inside)[:, None]
