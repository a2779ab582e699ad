"""The t and F tests of a fit, with variances that are moderated towards a trend.

Smyth, "Linear models and empirical Bayes methods for assessing differential expression in
microarray experiments"; the trend is that of Law, Chen, Shi and Smyth, "voom: precision weights
unlock linear model analysis tools for RNA-seq read counts".
"""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.special import digamma, fdtrc, polygamma, stdtr

from shrinkcov.arrays import Floats
from shrinkcov.effects.least_squares import LinearFit

_FLOOR = 1e-5  # of the median variance, so that a variance of zero has a logarithm
_INFINITE = 1e10  # degrees of freedom
_BALANCED = 0.1  # A standard error that is right to within 5% is that of the plain test.


class Inference(NamedTuple):
    """A fit with each response's variance between and within units, NaN if it is constant."""

    fit: LinearFit
    variance: Floats
    df: Floats
    within: Floats
    within_df: Floats

    @classmethod
    def plain(cls, fit: LinearFit) -> "Inference":
        """With each response's own variances."""
        variance = np.maximum(fit.unexplained, 1e-30 * fit.explained) / np.maximum(fit.df, 1)
        return cls(fit, np.where(fit.varies, variance, np.nan), fit.df, fit.within, fit.within_df)

    @classmethod
    def moderated(cls, fit: LinearFit) -> "Inference":
        """Constant genes say nothing about the variances of the others, so the prior omits them."""
        used, found = fit.varies, []
        between = fit.unexplained / np.maximum(fit.df, 1)
        for own, df in ((between, fit.df), (fit.within, fit.within_df)):
            variance = np.full(len(own), np.nan)
            variance[used], prior_df = moderate(own[used], df[used], fit.mean[used])
            found += [variance, df + prior_df]
        return cls(fit, *found)

    def error(self, term: int) -> Floats:
        """The standard error of a term or contrast."""
        return self.fit.unscaled[term] * np.sqrt(self._variance_of(term)[0])

    def test(self, term: int) -> tuple[Floats, Floats, Floats]:
        """A term's effect, t and p value. A constant response has 0, 0 and 1."""
        effect = self.fit.coefficients[term] * self.fit.varies + 0.0
        t = np.where(self.fit.varies, effect / self.error(term), effect)
        # All genes together have no more degrees of freedom than their residuals.
        df = np.minimum(self._variance_of(term)[1], self.fit.df.sum())
        return effect, t, 2 * stdtr(df, -np.abs(t))

    def test_all(self) -> tuple[Floats, Floats]:
        """The F of all terms, and its p value."""
        variance, df = self._variance_of(-1)
        n_terms = np.where(self.fit.n_terms > 0, self.fit.n_terms, np.nan)
        ratio = np.where(self.fit.varies, self.fit.explained / variance, 0) / n_terms
        return ratio, fdtrc(n_terms, df, ratio)

    def _variance_of(self, term: int) -> tuple[Floats, Floats]:
        """The variance that scales a term's error, and Satterthwaite's degrees of freedom.

        If visits were missed, a term has more or less of the variance within subjects than the
        residuals have: its means rest on other numbers of samples, and share the error of the
        visits' effects. The difference is added.
        """
        usual, weight = self.fit.within_in_residuals, self.fit.within_in_terms[term]
        excess, is_tested = weight - usual, (weight > 0) & (self.fit.df > 0) & (self.variance > 0)
        own = is_tested & (np.abs(excess) > _BALANCED * usual)
        between, excess, within = self.variance[own], excess[own], self.within[own]
        all_of_it = between / usual[own]  # as if subjects did not differ
        within = np.where(self.within_df[own] > 0, within, all_of_it * (excess > 0))
        added = excess * np.where(excess > 0, within, np.minimum(within, all_of_it))
        spread = between**2 / self.df[own] + added**2 / np.maximum(self.within_df[own], 1)
        variance, df = self.variance.copy(), self.df.copy()
        variance[own], df[own] = between + added, (between + added) ** 2 / spread
        return variance, df


def moderate(
    variances: Floats, df: Floats, covariate: Floats, most: float = _INFINITE
) -> tuple[Floats, float]:
    """The posterior variances, and the degrees of freedom that the prior adds, up to `most`.

    The prior is a scaled inverse chi-square, fitted by the moments of the log variances. A variance
    with no degrees of freedom takes no part in that, and becomes the prior's.
    """
    used = df > 0
    if used.sum() < 2:
        return np.where(used, variances, np.nan), 0.0
    half, own = df[used] / 2, variances[used]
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
    return (added * scale + df * variances) / (added + df), added


def _trend_basis(covariate: Floats, used: np.ndarray) -> Floats:
    """A natural cubic spline with up to four knots, at quantiles."""
    n_knots = min(1 + sum(used.sum() >= n for n in (3, 6, 30)), len(np.unique(covariate[used])))
    knots = np.unique(np.quantile(covariate[used], np.linspace(0, 1, n_knots)))
    if len(knots) < 2:
        return np.ones((len(covariate), 1))
    spline = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    inside = covariate.clip(knots[0], knots[-1])
    return spline(inside) + spline(inside, 1) * (covariate - inside)[:, None]
