"""Likelihoods and posteriors under a prior on atoms (a, b, gamma): two sds and a correlation.

A pair's log-likelihood is linear in its two variances and its covariance, so a table over pairs
and atoms is one thin matrix product and an exponential. Factors that are the same for all atoms
are left out, and each row is scaled so that it cannot underflow.
"""

from typing import Any

import numpy as np

from shrinkcov.arrays import Floats

_CACHE = 2**16  # entries of a table that are worked on at once
_MOST_GAMMA = 1 - 1e-6  # duplicated genes put atoms at gamma = 1, which has no density
_BITS = 1 / np.log(2)  # NumPy's exp is five times slower than exp2 where float64 underflows


def mirrored(atoms: Floats) -> Floats:
    """The atoms, followed by each with a and b exchanged."""
    return np.vstack([atoms, atoms[:, [1, 0, 2]]])


def gene_table(sd: Floats, a: Floats, df: int, weights: Floats | None = None) -> Floats:
    """Chi-squared likelihoods of sample sds (rows) at true sds `a`, times any `weights`."""
    offsets = df * np.log(a) - (0 if weights is None else np.log(weights))
    logs = -df / 2 * np.outer(sd**2, a**-2.0) - offsets
    return np.exp2(_BITS * (logs - logs.max(axis=1, keepdims=True)))


class PairLikelihood:
    """The Wishart likelihood of pairs' triples at fixed atoms, times any positive `weights`."""

    def __init__(self, atoms: Floats, df: int, weights: Floats | None = None) -> None:
        a, b, gamma = atoms.T
        gamma = np.clip(gamma, -_MOST_GAMMA, _MOST_GAMMA)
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

    def expectations(self, triples: Floats, values: Floats, dtype: Any = np.float64) -> Floats:
        """Each pair's posterior means of the rows of `values`, which hold a number per atom.

        Rows are scaled by the likelihood's known maximum, which saves two passes over the table.
        The few pairs for which that or `dtype` is not good enough are redone with care.
        """
        values = np.vstack([np.ones(values.shape[1]), values])
        with np.errstate(all="ignore"):
            sums = self._rough_sums(_features(triples).astype(dtype), values.astype(dtype))
            safe = (sums[0] > 1e-25) & (sums[0] < 1e10) & (np.abs(triples[:, 2]) < 0.999)
        redo = np.flatnonzero(~(safe & np.isfinite(sums).all(axis=0)))
        for first in range(0, len(redo), self.rows_at_once):
            rows = redo[first : first + self.rows_at_once]
            sums[:, rows] = values @ self.table(triples[rows]).T
        return sums[1:] / sums[0]

    def _rough_sums(self, features: Floats, values: Floats) -> Floats:
        single = features.dtype == np.float32
        exp = np.exp if single else np.exp2
        coefficients = (self._coefficients * (1 if single else _BITS)).astype(features.dtype)
        step = self.rows_at_once * (2 if single else 1)
        sums = np.empty((len(values), len(features)), features.dtype)
        buffer = np.empty((step, values.shape[1]), features.dtype)
        for first in range(0, len(features), step):
            rows = features[first : first + step]
            table = np.matmul(rows, coefficients, out=buffer[: len(rows)])
            exp(table, out=table)
            # Matrix-vector products beat one product with so thin a matrix.
            for row, total in zip(values, sums, strict=True):
                np.dot(table, row, out=total[first : first + step])
        return sums.astype(np.float64)


def _features(triples: Floats) -> Floats:
    """The sufficient statistics, a one, and minus the largest log-likelihood per sample."""
    first, second, correlation = triples.T
    product = first * second
    peak = 1 + np.log(product * np.sqrt(np.maximum(1 - correlation**2, 1 - _MOST_GAMMA**2)))
    return np.column_stack([first**2, second**2, product * correlation, np.ones(len(peak)), peak])
