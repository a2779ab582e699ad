"""An atomic prior on (sd, sd, correlation), and fitting its weights by EM."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.linalg.memory import require_table_memory
from shrinkcov.covariance.linalg.threads import Mapper
from shrinkcov.covariance.msg.likelihood import FAINTEST, PairLikelihood, gene_likelihoods, mirrored
from shrinkcov.covariance.msg.triples import Observations

NEGLIGIBLE = 1e-2  # of an observation
_REFINE_AT = 0.2  # the share of the components that is left
_BLOCK = 2**19  # entries of the table: enough to be worth handing to a thread
_NULL_START = 0.9
_NULL_WIDTH = 1.5  # in standard errors of Fisher's z


class Schedule(NamedTuple):
    """How EM runs.

    It stops once an update is expected to raise the mean log-likelihood by at most `tol`, a rule
    that does not depend on the data's units. With `tol=0` it makes `max_iter` updates. `fast` adds
    momentum to the updates and gives up components that account for next to no observation.
    `coarse_start` makes the first updates on a coarser histogram, for speed with many components.
    """

    max_iter: int
    tol: float
    fast: bool
    coarse_start: bool = False


class MixtureFit(NamedTuple):
    """The weights, the number of updates made, and whether the tolerance was met."""

    weights: Floats
    n_iter: int
    converged: bool


def fit_weights(
    table: Floats,
    counts: Floats,
    start: Floats,
    schedule: Schedule,
    mapper: Mapper = map,
    refine: Callable[[Ints], tuple[Floats, Floats]] | None = None,
) -> MixtureFit:
    """Run EM on `table`, whose row i holds the components' densities at `counts[i]` observations.

    Each row may be scaled by any constant. With `refine`, `table` is a coarse one that serves until
    most components are given up; `refine` then gives the real table and counts for the rest. If
    that point never comes, the fit starts again on the real table.
    """
    shares, least = counts / counts.sum(), NEGLIGIBLE / counts.sum()
    weights, ahead, active = start, start, np.arange(len(start))
    n_iter, converged = 0, False
    while n_iter < schedule.max_iter and not converged:
        gradient = np.sum(list(mapper(partial(_gradient, table, shares, ahead), _blocks(table))), 0)
        # To first order, this is the update's gain in log-likelihood.
        converged = schedule.tol > 0 and ahead @ (gradient - 1) ** 2 <= schedule.tol
        previous, weights = weights, ahead * gradient / (ahead @ gradient)
        ahead = _extrapolate(previous, weights, n_iter) if schedule.fast else weights
        alive = (weights >= least) | (gradient >= 1)
        if refine and not converged and alive.sum() < _REFINE_AT * len(start):
            active, weights, ahead = active[alive], weights[alive], ahead[alive]
            (table, counts), refine = refine(active), None
            shares = counts / counts.sum()
        elif schedule.fast and alive.mean() < 0.6:  # Copying the table costs several updates.
            table = table.take(np.flatnonzero(alive), axis=1, mode="clip")
            active, weights, ahead = active[alive], weights[alive], ahead[alive]
        n_iter += 1
    if refine:
        table, counts = refine(np.arange(len(start)))
        return fit_weights(table, counts, start, schedule, mapper)
    fitted = np.zeros(len(start))
    fitted[active] = weights / weights.sum()
    return MixtureFit(fitted, n_iter, converged or schedule.tol == 0 or schedule.max_iter == 0)


def _extrapolate(previous: Floats, weights: Floats, n_iter: int) -> Floats:
    """Nesterov's step on the logarithms, bounded so that no weight overshoots by far."""
    growth = np.divide(weights, previous, out=np.ones(len(weights)), where=previous > 1e-300)
    ahead = weights * np.clip(growth, 0.5, 2) ** (n_iter / (n_iter + 3))
    return ahead / ahead.sum()


def _blocks(table: Floats) -> list[slice]:
    """An even number of equal runs of rows, or a single one."""
    count = max(2 * round(table.size / _BLOCK / 2), 1)
    step = -(-len(table) // count)
    return [slice(first, first + step) for first in range(0, len(table), step)]


def _gradient(table: Floats, shares: Floats, weights: Floats, rows: slice) -> Floats:
    """These rows' part of the gradient of the mean log-likelihood."""
    if table.dtype == np.float32:
        weights = np.where(weights > FAINTEST, weights, 0).astype(np.float32)
    least = FAINTEST**1.5 if table.dtype == np.float32 else 1e-100
    # With five float32 columns, OpenBLAS can raise this flag from stale memory. The sums are right.
    with np.errstate(invalid="ignore"):
        ratios = shares[rows] / np.maximum(np.dot(table[rows], weights), least)
    return np.dot(ratios.astype(table.dtype, copy=False), table[rows]).astype(float, copy=False)


class Prior(NamedTuple):
    """Atoms for pairs and for genes, with one weight per row of `pairs`, then per gene atom.

    With `mirror`, a row of `pairs` shares its weight with its mirror image. Without gene atoms, a
    gene's prior is the margin of the pairs'.
    """

    pairs: Floats
    genes: Floats
    mirror: bool
    weights: Floats

    @classmethod
    def uniform(cls, pairs: Floats, genes: Floats, mirror: bool) -> "Prior":
        """The same mass on every atom."""
        mass = np.append(np.full(len(pairs), 1 + mirror), np.ones(len(genes)))
        return cls(pairs, genes, mirror, mass / mass.sum())

    def of_pairs(self) -> tuple[Floats, Floats]:
        """The rows (a, b, gamma), mirror images included, and their weights."""
        weights = self.weights[: len(self.pairs)]
        if self.mirror:
            return mirrored(self.pairs), np.tile(weights / 2, 2)
        return self.pairs, weights

    def of_genes(self) -> tuple[Floats, Floats]:
        """The standard deviations and their weights."""
        if len(self.genes):
            return self.genes, self.weights[len(self.pairs) :]
        support, weights = self.of_pairs()
        return support[:, 0], weights

    def of_all(self) -> tuple[Floats, Floats]:
        """The pairs' atoms, then any gene atoms as (a, a, 1), and their weights."""
        support, weights = self.of_pairs()
        diagonal = np.column_stack([self.genes, self.genes, np.ones(len(self.genes))])
        return np.vstack([support, diagonal]), np.append(weights, self.weights[len(self.pairs) :])

    def with_nulls(self, df: int) -> "Prior":
        """A start for the prior behind sign rates, most of whose mass is at gamma = 0.

        The likelihood cannot tell zero from correlations within a standard error of it, and any
        mass left on those would count as a correct sign. So such atoms are taken out.
        """
        deviations = np.unique(self.pairs[:, :2], axis=0)
        nulls = np.column_stack([deviations, np.zeros(len(deviations))])
        others = self.pairs[np.abs(self.pairs[:, 2]) > np.tanh(_NULL_WIDTH / np.sqrt(df))]
        parts = (nulls, _NULL_START), (others, 1 - _NULL_START), (self.genes, 1.0)
        mass = np.concatenate([np.full(len(part), total) / len(part) for part, total in parts])
        return Prior(np.vstack([nulls, others]), self.genes, self.mirror, mass / mass.sum())

    def fit(self, seen: Observations, df: int, schedule: Schedule, mapper: Mapper) -> MixtureFit:
        """Raise the composite likelihood of pairs and genes (Xin and Zhao 2024, equation 12)."""
        if schedule.max_iter == 0 or not len(seen.sd):
            return MixtureFit(self.weights, 0, True)

        def tabulate(columns: Ints, rows: Observations = seen) -> tuple[Floats, Floats]:
            pairs, genes = np.split(columns, [np.searchsorted(columns, len(self.pairs))])
            atoms = self.pairs[pairs], self.genes[genes - len(self.pairs)]
            part = Prior(*atoms, self.mirror, self.weights[columns])
            rough = rows is not seen or len(columns) < len(self.weights)
            table = part._table(rows, df, schedule.fast, rough, mapper)
            return table, np.append(rows.pair_counts, rows.gene_counts)

        every = np.arange(len(self.weights))
        rows, refine = (seen.coarse(df), tabulate) if schedule.coarse_start else (seen, None)
        return fit_weights(*tabulate(every, rows), self.weights, schedule, mapper, refine)

    def _table(
        self, seen: Observations, df: int, single: bool, rough: bool, mapper: Mapper
    ) -> Floats:
        """Likelihoods, a column per weight: mirror images are added up beforehand."""
        n_pairs, half = len(seen.triples), len(self.pairs)
        shape = n_pairs + len(seen.sd), len(self.weights)
        require_table_memory(*shape)
        table = np.zeros(shape, np.float32 if single else np.float64)
        likelihood = PairLikelihood(self.of_pairs()[0], df)
        tabulate = partial(likelihood.single_table, rough=rough) if single else likelihood.table
        step = likelihood.rows_at_once * (2 if rough else 1)

        def fill(first: int) -> None:
            part = tabulate(seen.triples[first : first + step])
            mirrors = part[:, half:] if self.mirror else 0
            np.add(part[:, :half], mirrors, out=table[first : first + len(part), :half])

        list(mapper(fill, range(0, n_pairs, step)))
        genes = gene_likelihoods(seen.sd, self.of_genes()[0], df)
        genes = np.maximum(genes, FAINTEST) if single else genes
        if len(self.genes):
            table[n_pairs:, half:] = genes
        else:
            table[n_pairs:] = genes[:, :half] + genes[:, half:]
        return table
