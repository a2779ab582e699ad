"""Filling gaps by empirical Bayes matrix factorisation, fitted by variational coordinate ascent.

Wang and Stephens, "Empirical Bayes matrix factorization": the table is a sum of terms l f' plus
normal noise, and each l and each f has a point-normal prior of its own, learnt with the fit.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.parameters import (
    labelled_like,
    require_count,
    require_flag,
    table_with_gaps,
)

_PRIOR_STEPS = 3
_POWER_STEPS = 10
_GREEDY_STEPS = 100
_MIN_SHARE = 1e-6
_TINY = 1e-100
# The gains in the bound, per observed cell, at which a new term and the backfitting stop.
_TERM_TOL = 1e-5
_SWEEP_TOL = 1e-4
_MAX_SWEEPS = 100


class Side(NamedTuple):
    """The posterior of a term's l or f, under the prior (1 - share) δ + share N(0, variance)."""

    mean: Floats
    square: Floats  # the posterior mean of the square
    share: float
    variance: float
    divergence: float = 0.0  # Kullback-Leibler, of the posterior from the prior

    @classmethod
    def at(cls, values: Floats) -> "Side":
        """A start at `values`."""
        return cls(values, values**2, 0.5, 2 * float(np.mean(values**2)))

    def updated(self, pull: Floats, precision: Floats) -> "Side":
        """Solve the normal means problem for observations `pull / precision`, from this prior on.

        An entry without data has a precision of zero, and keeps the prior.
        """
        share, variance = self.share, self.variance
        for step in range(_PRIOR_STEPS + 1):
            spread = variance / (1 + variance * precision)
            centre = spread * pull
            log_ratio = (centre * pull - np.log1p(variance * precision)) / 2
            odds = log_ratio + np.log(share / (1 - share))
            present = expit(odds)
            square = present * (centre**2 + spread)
            if step < _PRIOR_STEPS:
                share = min(max(present.mean(), _MIN_SHARE), 1 - _MIN_SHARE)
                variance = square.sum() / max(present.sum(), _TINY)
        mean = present * centre
        evidence = np.logaddexp(0, odds).sum() + len(pull) * np.log1p(-share)
        return Side(mean, square, share, variance, pull @ mean - precision @ square / 2 - evidence)


class Term(NamedTuple):
    """One rank-one term."""

    rows: Side
    columns: Side

    @property
    def divergence(self) -> float:
        """What the term costs the lower bound."""
        return self.rows.divergence + self.columns.divergence


class Factorisation:
    """The fit to `data`, which is zero where not `observed`, and has values of about unit size.

    `bound` is the evidence lower bound, up to a constant. No step lowers it.
    """

    def __init__(self, data: Floats, observed: np.ndarray, by_column: bool) -> None:
        self.terms: list[Term] = []
        self._observed = observed.astype(float)
        self._counts = self._observed.sum(axis=0)
        self._by_column = by_column
        self._offsets = np.zeros(data.shape[1])
        self._residual = data.copy()
        # Each column's expected sum of squared residuals.
        self._squares = np.einsum("ij,ij->j", data, data)
        # One further residual of the data's own size keeps a term from fitting a column exactly.
        self._guard = self._pooled(self._squares) / self._pooled(self._counts)

    @property
    def bound(self) -> float:
        """The objective."""
        return self._fit(self._squares) - sum(term.divergence for term in self.terms)

    def fitted(self) -> Floats:
        """The posterior mean of the sum of the terms, in every cell."""
        n_rows, n_columns = self._residual.shape
        rows = np.reshape([term.rows.mean for term in self.terms], (-1, n_rows))
        columns = np.reshape([term.columns.mean for term in self.terms], (-1, n_columns))
        return self._offsets + rows.T @ columns

    def recentre(self) -> None:
        """Fit each column's intercept, which its observed mean misses when the gaps are uneven."""
        shifts = self._residual.sum(axis=0) / self._counts
        self._residual -= shifts * self._observed
        self._squares = self._squares - self._counts * shifts**2
        self._offsets += shifts

    def add_term(self, tol: float) -> bool:
        """Fit a further term to the residuals, and keep it if it raises the bound."""
        term, squares, gain = self._start(), self._squares, -np.inf
        for _ in range(_GREEDY_STEPS):
            term, squares = self._improved(term, squares)
            previous, gain = gain, self._gain(term, squares)
            if gain - previous < tol:
                break
        if gain > 0:
            self._put(term, squares)
        return gain > 0

    def backfit(self) -> None:
        """Refit each term once, given the others. One that the bound is better without goes."""
        for _ in range(len(self.terms)):
            term, squares = self._improved(*self._take_first())
            if self._gain(term, squares) > 0:
                self._put(term, squares)

    def _start(self) -> Term:
        """Near the leading singular pair of the residuals, in units of each column's noise."""
        precision = self._precision(self._squares)
        residual = self._residual
        rows = residual[:, (np.einsum("ij,ij->j", residual, residual) * precision).argmax()]
        for _ in range(_POWER_STEPS):
            rows = residual @ (precision * (rows @ residual))
            rows /= max(np.sqrt(np.mean(rows**2)), _TINY)
        columns = rows @ residual / np.maximum(rows**2 @ self._observed, 1)
        return Term(Side.at(rows), Side.at(columns))

    def _improved(self, term: Term, squares: Floats) -> tuple[Term, Floats]:
        """One round of updates for a term that the residuals lack, and the squares with it."""
        precision, columns = self._precision(squares), term.columns
        rows = term.rows.updated(
            self._residual @ (precision * columns.mean),
            self._observed @ (precision * columns.square),
        )
        products, sizes = rows.mean @ self._residual, rows.square @ self._observed
        columns = columns.updated(precision * products, precision * sizes)
        squares = self._squares - 2 * columns.mean * products + columns.square * sizes
        return Term(rows, columns), squares

    def _put(self, term: Term, squares: Floats) -> None:
        self._residual -= self._in_observed(term)
        self._squares = squares
        self.terms.append(term)

    def _take_first(self) -> tuple[Term, Floats]:
        rows, columns = term = self.terms.pop(0)
        squares = self._squares
        self._residual += self._in_observed(term)
        products, sizes = rows.mean @ self._residual, rows.square @ self._observed
        self._squares = squares + 2 * columns.mean * products - columns.square * sizes
        return term, squares

    def _in_observed(self, term: Term) -> Floats:
        cells = np.outer(term.rows.mean, term.columns.mean)
        cells *= self._observed
        return cells

    def _gain(self, term: Term, squares: Floats) -> float:
        return self._fit(squares) - self._fit(self._squares) - term.divergence

    def _fit(self, squares: Floats) -> float:
        """The expected log-likelihood, at the noise that maximises it."""
        counts = self._pooled(self._counts) + 1
        return float((counts * np.log(self._precision(squares))).sum()) / 2

    def _precision(self, squares: Floats) -> Floats:
        return (self._pooled(self._counts) + 1) / (self._pooled(squares) + self._guard)

    def _pooled(self, values: Floats) -> Floats:
        """Sums over the cells that share a noise variance."""
        return values if self._by_column else values.sum(keepdims=True)


def flash_impute(X: ArrayLike, *, rank: int = 50, standardise: bool = True) -> Any:
    """Fill each NaN from a low-rank fit that learns its own rank and shrinkage.

    Terms are added while they raise the evidence, then refitted in turn. Nothing is random.
    Cells are taken to be missing at random: values lost for being low are filled too high.

    Parameters
    ----------
    X : array or DataFrame
        Samples by genes. A gene without any value is filled with zeros.
    rank : int
        The most terms that the fit may have.
    standardise : bool
        Centre and scale each gene, give it a noise variance of its own, and keep its filled
        values within its observed range, which a term that rests on one odd sample can leave by
        far. False fits the values as they are, with one noise variance. A term must then carry
        the genes' means, and that biases the correlations of the filled table upward.

    Returns
    -------
    array or DataFrame
        `X` with its gaps filled.

    References
    ----------
    Wang and Stephens (2021), "Empirical Bayes matrix factorization".

    Examples
    --------
    >>> X = np.outer(np.arange(20.0), np.arange(1.0, 11.0))
    >>> X[5, 1] = np.nan
    >>> round(flash_impute(X)[5, 1])
    10
    """
    require_count("rank", rank)
    require_flag("standardise", standardise)
    data = table_with_gaps(X)
    observed = ~np.isnan(data)
    low = data.min(axis=0, where=observed, initial=np.inf)
    high = data.max(axis=0, where=observed, initial=-np.inf)
    filled = np.where(observed, data, np.where(low == high, low, 0))
    varies = low < high
    if not observed[:, varies].all():
        fit = _fit(filled[:, varies], observed[:, varies], rank, standardise)
        fit = fit.clip(low[varies], high[varies]) if standardise else fit
        filled[:, varies] = np.where(observed[:, varies], data[:, varies], fit)
    return labelled_like(X, filled)


def _fit(known: Floats, observed: np.ndarray, rank: int, standardise: bool) -> Floats:
    means = known.mean(axis=0, where=observed) if standardise else 0
    centred = (known - means) * observed
    units = np.sqrt(np.mean(centred**2, axis=0 if standardise else None, where=observed))
    model, cells = Factorisation(centred / units, observed, by_column=standardise), observed.sum()
    with thread_map():  # BLAS's round-off depends on its number of threads.
        for _ in range(rank):
            if not model.add_term(_TERM_TOL * cells):
                break
            if standardise:
                model.recentre()
        for _ in range(_MAX_SWEEPS):
            before = model.bound
            model.backfit()
            if standardise:
                model.recentre()
            if model.bound - before < _SWEEP_TOL * cells:
                break
        return means + units * model.fitted()
