"""Likelihoods and posteriors under a prior on atoms (a, b, gamma): two sds and a correlation.

A pair's log-likelihood is linear in its two variances and its covariance, so a table over pairs
and atoms is one thin matrix product and an exponential. Factors that are the same for all atoms
are left out, and each row is scaled so that it cannot underflow.
"""

import numpy as np

from shrinkcov.arrays import Floats

FAINTEST = 1e-18  # Products of two such numbers are not yet subnormal in float32, which is slow.
_CACHE = 2**16  # entries of a table that are worked on at once
_MAX_GAMMA = 1 - 1e-6  # duplicated genes put atoms at gamma = 1, which has no density
_BITS = 1 / np.log(2)  # NumPy's exp is five times slower than exp2 where float64 underflows


def mirrored(atoms: Floats) -> Floats:
    """The atoms, followed by each with a and b exchanged."""
    return np.vstack([atoms, atoms[:, [1, 0, 2]]])


def gene_likelihoods(sd: Floats, a: Floats, df: int, weights: Floats | None = None) -> Floats:
    """Chi-squared likelihoods of sample sds (rows) at true sds `a`, times any `weights`."""
    offsets = df * np.log(a) - (0 if weights is None else np.log(weights))
    logs = -df / 2 * np.outer(sd**2, a**-2.0) - offsets
    return np.exp2(_BITS * (logs - logs.max(axis=1, keepdims=True)))


class PairLikelihood:
    """The Wishart likelihood of pairs' triples at fixed atoms, times any positive `weights`."""

    def __init__(self, atoms: Floats, df: int, weights: Floats | None = None) -> None:
        self.atoms = atoms
        a, b, gamma = atoms.T
        gamma = np.clip(gamma, -_MAX_GAMMA, _MAX_GAMMA)
        precision = df / 2 / (1 - gamma**2)
        constant = -df * np.log(a * b * np.sqrt(1 - gamma**2))
        if weights is not None:
            constant += np.log(weights)
        slopes = [-precision / a**2, -precision / b**2, 2 * precision * gamma / (a * b)]
        self._coefficients = np.array([*slopes, constant, np.full(len(a), df)])
        self.rows_at_once = max(_CACHE // len(a), 32)

    def table(self, triples: Floats) -> Floats:
        """Pairs by atoms, the largest entry of each row being 1."""
        logs = _features(triples) @ (_BITS * self._coefficients)
        logs -= logs.max(axis=1, keepdims=True)
        return np.exp2(logs, out=logs)

    def shares(self, triples: Floats) -> Floats:
        """Pairs by atoms, each row summing to 1: with weights, the posterior."""
        table = self.table(triples)
        return table / table.sum(axis=1, keepdims=True)

    def single_table(self, triples: Floats, rough: bool = False) -> Floats:
        """`table` in float32, which takes half the time, with entries of at least `FAINTEST`.

        `rough` takes the logarithms in float32 too, which leaves about four digits.
        """
        kind = np.float32 if rough else np.float64
        features = _features(triples).astype(kind, copy=False)
        logs = features @ self._coefficients.astype(kind, copy=False)
        logs -= logs.max(axis=1, keepdims=True)
        with np.errstate(over="ignore"):
            table = logs.astype(np.float32, copy=False)
        table.clip(np.float32(np.log(FAINTEST)), np.float32(0), out=table)  # faster than `maximum`
        return np.exp(table, out=table)

    def means(self, triples: Floats, values: Floats, single: bool = False) -> Floats:
        """`values @ shares(triples).T`, but faster. `single` takes exponentials in float32.

        Rows are scaled by the likelihood's known maximum, which saves three passes over the table.
        The few pairs for which that, or the precision, is not good enough are redone with care.
        """
        with np.errstate(all="ignore"):
            sums = self._rough_sums(_features(triples), np.atleast_2d(values), single)
            totals, means = sums[0], sums[1:] / sums[0]
        safe = (totals > (1e-30 if single else 1e-250)) & (totals < 1e10)
        safe &= np.isfinite(means).all(axis=0)
        redo = np.flatnonzero(~safe | (np.abs(triples[:, 2]) > 0.999))
        for first in range(0, len(redo), self.rows_at_once):
            rows = redo[first : first + self.rows_at_once]
            means[:, rows] = values @ self.shares(triples[rows]).T
        return means if values.ndim > 1 else means[0]

    def _rough_sums(self, features: Floats, values: Floats, single: bool) -> Floats:
        """The sum of each row of the table, and its products with the rows of `values`."""
        coefficients = self._coefficients if single else _BITS * self._coefficients
        factors = np.vstack([np.ones(len(self.atoms)), values])
        step = self.rows_at_once
        sums = np.empty((len(factors), len(features)))
        buffer = np.empty((step, len(self.atoms)))
        for first in range(0, len(features), step):
            rows = features[first : first + step]
            table = np.matmul(rows, coefficients, out=buffer[: len(rows)])
            if single:  # Sums stay in float64, lest a pair's place in the table change its digits.
                np.exp(table, out=table, dtype=np.float32)
            else:
                np.exp2(table, out=table)
            # Two matrix-vector products take half the time of one product with two columns.
            for factor, total in zip(factors, sums, strict=True):
                np.dot(table, factor, out=total[first : first + step])
        return sums


def _features(triples: Floats) -> Floats:
    """The sufficient statistics, a one, and minus the largest log-likelihood per sample."""
    first, second, correlation = triples.T
    product = first * second
    peak = 1 + np.log(product * np.sqrt(np.maximum(1 - correlation**2, 1 - _MAX_GAMMA**2)))
    return np.array([first**2, second**2, product * correlation, np.ones(len(peak)), peak]).T
