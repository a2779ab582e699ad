"""Posterior summaries of genes and pairs under a fitted MSG prior."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.covariance.msg.lattice import Lattice, make_lattice
from shrinkcov.covariance.msg.likelihood import PairLikelihood, gene_likelihoods
from shrinkcov.covariance.msg.prior import NEGLIGIBLE, Prior, Schedule
from shrinkcov.covariance.msg.triples import Genes, Observations
from shrinkcov.covariance.pairwise import EdgePosterior, Scale
from shrinkcov.errors import InputError

_TILE = 2**17  # pairs that are worked on at once; with fewer, threads wait for the interpreter
_SIGN_SCHEDULE = Schedule(max_iter=100, tol=0, fast=True)


class AtomPosterior:
    """Answers in the data's own units and gene numbers. A constant gene's answers are zero."""

    _lattice: Lattice | None = None

    def __init__(self, genes: Genes, seen: Observations, prior: Prior, schedule: Schedule) -> None:
        self._genes, self._seen, self._prior = genes, seen, prior
        self._prior_is_given = schedule.max_iter == 0
        self._variances = _posterior_variances(genes, *prior.of_genes())
        n_pairs = max(seen.pair_counts.sum(), 1)
        least = NEGLIGIBLE / n_pairs if schedule.fast else 0
        self._likelihood = _weighted_likelihood(prior, genes.df, least)
        self._single = schedule.fast

    def expect_all_pairs(self) -> None:
        """Do the work beforehand that saves time if every pair will be asked for."""
        if self._single and self._prior.mirror:
            with thread_map() as mapper:
                genes = self._genes
                self._lattice = make_lattice(self._likelihood, genes.sd, genes.df, mapper)

    def matrix(self, scale: Scale, n_genes: int | None = None) -> Floats:
        """The covariances or correlations of all genes, or of the first `n_genes`."""
        position = self._genes.position[:n_genes]
        variances = np.append(self._variances, 0)[position]
        estimate = np.diag(variances) if scale == "covariance" else np.eye(len(position))
        step = max(_TILE // len(position), 8)

        def fill(first: int) -> None:
            rows, columns = slice(first, first + step), slice(0, first + step)
            wanted = (position[rows, None] > position[columns]) & (position[columns] >= 0)
            means = self._means(position[rows], position[columns], wanted, scale)
            estimate[rows, columns][wanted] = estimate.T[rows, columns][wanted] = means

        with thread_map() as mapper:
            list(mapper(fill, range(0, len(position), step)[::-1]))
        return estimate

    def block(self, rows: slice, columns: slice, scale: Scale) -> Floats:
        """A block of the covariances or correlations."""
        position = self._genes.position
        left, top = position[rows], position[columns]
        block = np.zeros((len(left), len(top)))
        step = max(_TILE // max(len(top), 1), 8)
        for first in range(0, len(left), step):
            strip = left[first : first + step]
            wanted = (strip[:, None] != top) & (strip[:, None] >= 0) & (top >= 0)
            block[first : first + step][wanted] = self._means(strip, top, wanted, scale)
        numbers = np.arange(len(position))
        _, i, j = np.intersect1d(numbers[rows], numbers[columns], True, return_indices=True)
        block[i, j] = np.append(self._variances, 0)[left[i]] if scale == "covariance" else 1
        return block

    def edges(self, rows: Ints, columns: Ints, scale: Scale) -> EdgePosterior:
        """Mean, standard deviation and local false sign rate of the listed pairs."""
        earlier, later = np.sort(self._genes.position[self._checked_pairs(rows, columns)], axis=0)
        mean, sd, lfsr = np.zeros(len(later)), np.zeros(len(later)), np.ones(len(later))
        live = np.flatnonzero(earlier >= 0)
        values, unit = self._values(scale)
        blur = self._atom_variances(scale)
        for first in range(0, len(live), step := self._likelihood.rows_at_once):
            i = live[first : first + step]
            triples = self._genes.triples(later[i], earlier[i])
            shares = self._likelihood.shares(triples)
            mean[i] = self._pair_means(triples, scale) if self._single else shares @ values
            sd[i] = np.sqrt((shares * ((values - mean[i, None]) ** 2 + blur)).sum(axis=1))
            # The rate is that of the sign which is reported.
            wrong = np.outer(np.sign(mean[i]), self._sign_likelihood.atoms[:, 2]) <= 0
            lfsr[i] = (self._sign_likelihood.shares(triples) * wrong).sum(axis=1)
        return EdgePosterior(mean * unit, sd * unit, np.minimum(lfsr, 1))

    def _atom_variances(self, scale: Scale) -> Floats:
        """The uncertainty of fitted atoms, without which a dominant atom would leave none.

        Of a sample covariance's variance, (ab)² (1 + gamma²) / df, the part 2 (ab gamma)² / df
        comes from the size of what the genes share. All pairs with that source err together, so
        pooling them does not remove it. A correlation keeps the same share of its own variance.
        """
        a, b, gamma = self._likelihood.atoms.T
        if self._prior_is_given:
            return np.zeros(len(gamma))
        unit = (a * b) ** 2 if scale == "covariance" else (1 - gamma**2) ** 2 / (1 + gamma**2)
        return unit * 2 * gamma**2 / self._genes.df

    @cached_property
    def _sign_likelihood(self) -> PairLikelihood:
        prior, df = self._prior, self._genes.df
        if not self._prior_is_given:
            prior = prior.with_nulls(df)
            with thread_map() as mapper:
                weights = prior.fit(self._seen, df, _SIGN_SCHEDULE, mapper).weights
            prior = prior._replace(weights=weights)
        return _weighted_likelihood(prior, df, 0)

    def _checked_pairs(self, rows: Ints, columns: Ints) -> Ints:
        n_genes = len(self._genes.position)
        if np.ndim(rows) == 1 and np.shape(rows) == np.shape(columns):
            pairs = np.array([rows, columns])
            known = pairs.dtype.kind in "iu" and ((pairs >= 0) & (pairs < n_genes)).all()
            if not pairs.size or (known and (pairs[0] != pairs[1]).all()):
                return pairs.astype(np.intp)
        raise InputError(
            f"`rows` and `columns` must be equally long lists of gene numbers from 0 to "
            f"{n_genes - 1}, and the two genes of a pair must differ."
        )

    def _means(self, rows: Ints, columns: Ints, wanted: NDArray[np.bool_], scale: Scale) -> Floats:
        """The posterior means at the `wanted` places of a tile, given by genes' positions."""
        if not wanted.any():
            return np.empty(0)
        directions, sd = self._genes.directions, self._genes.sd
        row_sd, column_sd = np.broadcast_arrays(sd[rows, None], sd[columns])
        if not self._prior.mirror:
            swap = rows[:, None] < columns
            row_sd, column_sd = np.where(swap, [column_sd, row_sd], [row_sd, column_sd])
        correlation = directions[rows] @ directions[columns].T
        triples = np.array([row_sd[wanted], column_sd[wanted], correlation[wanted]]).T
        return self._values(scale)[1] * self._pair_means(triples, scale)

    def _pair_means(self, triples: Floats, scale: Scale) -> Floats:
        """In the unit of `_values`."""
        values, _ = self._values(scale)
        if self._lattice is None:
            means = self._likelihood.means(triples, values, self._single)
        else:
            means = self._lattice.read(triples, scale)
            unread = np.flatnonzero(np.isnan(means))
            means[unread] = self._likelihood.means(triples[unread], values, self._single)
        return means.clip(-1, 1) if scale == "correlation" else means

    def _values(self, scale: Scale) -> tuple[Floats, float]:
        """Each atom's covariance or correlation, and the unit of these numbers."""
        if scale == "correlation":
            return self._likelihood.atoms[:, 2], 1.0
        return self._likelihood.atoms.prod(axis=1), self._genes.unit**2


def _weighted_likelihood(prior: Prior, df: int, negligible: float) -> PairLikelihood:
    atoms, weights = prior.of_pairs()
    if not weights.any():  # a single gene leaves no weight for pairs
        return PairLikelihood(atoms, df)
    kept = weights > min(negligible, weights.max()) / 2
    return PairLikelihood(atoms[kept], df, weights[kept])


def _posterior_variances(genes: Genes, a: Floats, weights: Floats) -> Floats:
    a, weights = a[weights > 0], weights[weights > 0]
    variances = np.empty(len(genes.sd))
    for first in range(0, len(variances), 256):
        table = gene_likelihoods(genes.sd[first : first + 256], a, genes.df, weights)
        variances[first : first + 256] = (table * a**2).sum(axis=1) / table.sum(axis=1)
    return variances * genes.unit**2
