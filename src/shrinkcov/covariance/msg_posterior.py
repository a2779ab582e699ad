"""Posterior summaries of genes and pairs under a fitted MSG prior."""

from functools import cached_property
from typing import get_args

import numpy as np

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.msg_likelihood import PairLikelihood, gene_table
from shrinkcov.covariance.msg_pairs import Genes, Observations
from shrinkcov.covariance.msg_prior import Atoms, fit_atom_weights
from shrinkcov.covariance.pairwise import EdgePosterior, Scale
from shrinkcov.covariance.threads import thread_map
from shrinkcov.errors import InputError, suggest

_TILE = 2**14  # pairs that are worked on at once
_NEGLIGIBLE_PAIRS = 1e-3
_SINGLE_PRECISION_FROM = 3e7  # entries of the table of all pairs by atoms


class Posterior:
    """Answers in the data's own units and gene numbers. A constant gene's answers are zero."""

    def __init__(
        self,
        genes: Genes,
        varies: Ints,
        atoms: Atoms,
        weights: Floats,
        seen: Observations,
        exact: bool,
    ) -> None:
        self._genes, self._atoms, self._weights, self._seen = genes, atoms, weights, seen
        self._position = np.where(varies, np.cumsum(varies) - 1, -1)
        support, shares = atoms.expand(weights)
        n_pair_atoms = len(support) - len(atoms.genes)
        for_genes = slice(n_pair_atoms if len(atoms.genes) else 0, None)
        self._variances = _posterior_variances(genes, support[for_genes, 0], shares[for_genes])

        n_pairs = max(seen.pair_counts.sum(), 1)
        support, shares = support[:n_pair_atoms], np.maximum(shares[:n_pair_atoms], 1e-300)
        kept = shares >= (0 if exact else min(_NEGLIGIBLE_PAIRS / n_pairs, shares.max()))
        self._support = support[kept]
        self._likelihood = PairLikelihood(self._support, genes.df, shares[kept])
        large = n_pairs * kept.sum() > _SINGLE_PRECISION_FROM
        self._dtype = np.float32 if large and not exact and genes.df <= 1000 else np.float64

    def matrix(self) -> Floats:
        """All covariances."""
        live = np.flatnonzero(self._position >= 0)
        estimate = np.zeros((len(self._position),) * 2)
        estimate[live, live] = self._variances
        step = max(_TILE // max(len(live), 1), 8)

        def fill(first: int) -> None:
            last = min(first + step, len(live))
            rows, columns = np.arange(first, last), np.arange(last)
            i, j, means = self._tile(rows, columns, rows[:, None] > columns, "covariance")
            estimate[live[first + i], live[j]] = estimate[live[j], live[first + i]] = means

        with thread_map() as mapper:
            list(mapper(fill, range(0, len(live), step)[::-1]))
        return estimate

    def block(self, rows: slice, columns: slice, scale: Scale) -> Floats:
        """A block of the covariances or correlations."""
        _check_scale(scale)
        numbers = np.arange(len(self._position))
        left, top = self._position[rows], self._position[columns]
        block = np.zeros((len(left), len(top)))
        step = max(_TILE // max(len(top), 1), 8)
        for first in range(0, len(left), step):
            strip = left[first : first + step, None]
            wanted = (strip != top) & (strip >= 0) & (top >= 0)
            if wanted.any():
                i, j, means = self._tile(strip[:, 0], top, wanted, scale)
                block[first + i, j] = means
        _, i, j = np.intersect1d(numbers[rows], numbers[columns], True, return_indices=True)
        block[i, j] = np.append(self._variances, 0)[left[i]] if scale == "covariance" else 1
        return block

    def edges(self, rows: Ints, columns: Ints, scale: Scale) -> EdgePosterior:
        """Mean, standard deviation and local false sign rate of the listed pairs."""
        _check_scale(scale)
        rows, columns = np.asarray(rows, dtype=np.intp), np.asarray(columns, dtype=np.intp)
        if rows.ndim != 1 or rows.shape != columns.shape or (rows == columns).any():
            raise InputError("rows and columns must be equally long lists of distinct genes.")
        left, right = self._position[rows], self._position[columns]
        mean, sd, lfsr = np.zeros(len(rows)), np.zeros(len(rows)), np.ones(len(rows))
        live = np.flatnonzero((left >= 0) & (right >= 0))
        values, unit = self._values(scale)
        for first in range(0, len(live), self._likelihood.rows_at_once):
            i = live[first : first + self._likelihood.rows_at_once]
            triples = self._genes.triples(
                np.maximum(left[i], right[i]), np.minimum(left[i], right[i])
            )
            table = self._likelihood.table(triples)
            table /= table.sum(axis=1, keepdims=True)
            mean[i] = table @ values
            sd[i] = np.sqrt((table * (values - mean[i, None]) ** 2).sum(axis=1))
            lfsr[i] = 1 - np.maximum(table @ (values > 0), table @ (values < 0))
        return EdgePosterior(mean * unit, sd * unit, np.clip(lfsr, 0, 1))

    def _tile(
        self, rows: Ints, columns: Ints, wanted: Ints, scale: Scale
    ) -> tuple[Ints, Ints, Floats]:
        """The places in `rows` and `columns` of the wanted pairs, and their posterior means."""
        genes = self._genes
        i, j = np.nonzero(wanted)
        correlation = (genes.directions[rows] @ genes.directions[columns].T)[wanted]
        later, earlier = np.maximum(rows[i], columns[j]), np.minimum(rows[i], columns[j])
        triples = np.array([genes.sd[later], genes.sd[earlier], correlation]).T
        values, unit = self._values(scale)
        return i, j, unit * self._likelihood.expectations(triples, values[None], self._dtype)[0]

    def _values(self, scale: Scale) -> tuple[Floats, float]:
        """Each atom's covariance or correlation, and the unit of these numbers."""
        if scale == "correlation":
            return self._support[:, 2], 1.0
        return self._support.prod(axis=1), self._genes.unit**2


def _posterior_variances(genes: Genes, a: Floats, weights: Floats) -> Floats:
    variances = np.empty(len(genes.sd))
    for first in range(0, len(variances), 256):
        rows = slice(first, first + 256)
        table = gene_table(genes.sd[rows], a, genes.df, np.maximum(weights, 1e-300))
        variances[rows] = (table * a**2).sum(axis=1) / table.sum(axis=1)
    return variances * genes.unit**2


def _check_scale(scale: Scale) -> None:
    if scale not in get_args(Scale):
        raise InputError(f"Unknown scale {scale!r}. {suggest(scale, get_args(Scale))}")
