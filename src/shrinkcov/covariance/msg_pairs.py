"""What MSG needs to know of the data: a triple (sd, sd, correlation) for each pair of genes."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.threads import Mapper

_MOST_GROUPS = 32
_CELL_WIDTH = 0.5  # in standard errors of a log standard deviation or of Fisher's z
_MOST_Z = 4.0
_TILE = 2**17


class Genes(NamedTuple):
    """The genes that vary: unit vectors as rows, and standard deviations in units of `unit`.

    `position` says where each gene of the data is among them, and is -1 for a constant one.
    """

    directions: Floats
    sd: Floats
    unit: float
    df: int
    position: Ints

    @classmethod
    def of(cls, centred: Floats, df: int) -> "Genes":
        """Summarise centred data, samples by genes, with `df` degrees of freedom."""
        peak = np.abs(centred).max(axis=0)
        varies = peak > 0
        rows = np.ascontiguousarray(centred.T[varies]) / peak[varies, None]
        length = np.linalg.norm(rows, axis=1)
        sd = peak[varies] * length / np.sqrt(df)
        unit = float(np.exp(np.log(sd).mean())) if len(sd) else 1.0
        position = np.where(varies, np.cumsum(varies) - 1, -1)
        return cls(rows / length[:, None], sd / unit, unit, df, position)

    def triples(self, rows: Ints, columns: Ints) -> Floats:
        """The triples of the pairs `(rows[i], columns[i])`."""
        correlation = np.einsum("ij,ij->i", self.directions[rows], self.directions[columns])
        return np.column_stack([self.sd[rows], self.sd[columns], correlation])


class Observations(NamedTuple):
    """The rows of the likelihood table, and how many pairs or genes each stands for."""

    triples: Floats
    pair_counts: Floats
    sd: Floats
    gene_counts: Floats


def all_pairs(genes: Genes) -> Observations:
    """Every pair once, the gene with the larger index first, and every gene."""
    rows, columns = np.tril_indices(len(genes.sd), -1)
    correlation = (genes.directions @ genes.directions.T)[rows, columns]
    triples = np.column_stack([genes.sd[rows], genes.sd[columns], correlation])
    return Observations(triples, np.ones(len(rows)), genes.sd, np.ones(len(genes.sd)))


def binned_pairs(genes: Genes, mapper: Mapper) -> Observations:
    """A histogram of the triples: the mean and the count of each occupied cell.

    Unlike a subsample it adds no noise and misses no rare strong pair. Cells are narrower than
    the sampling error, unless that would take many more cells than a prior has atoms.
    """
    order = np.argsort(genes.sd, kind="stable")
    directions, sd = genes.directions[order], genes.sd[order]
    groups = _group_genes(np.log(sd), _CELL_WIDTH / np.sqrt(2 * genes.df))
    width = _CELL_WIDTH / np.sqrt(np.clip(genes.df, 25, 200))
    n_bins = 2 * int(_MOST_Z / width) + 2
    sizes = np.array([group.stop - group.start for group in groups])
    group_of = np.repeat(np.arange(len(groups)), sizes)

    def histogram(rows: slice) -> Floats:
        """Counts and summed correlations of these genes with earlier ones, by group and bin."""
        correlation = directions[rows] @ directions[: rows.stop].T
        z = np.arctanh(np.clip(correlation, -np.tanh(_MOST_Z), np.tanh(_MOST_Z)))
        # Zero, which designed data hit exactly, lies in the middle of a bin.
        cell = (z / width + (n_bins // 2 + 0.5)).astype(np.intp)
        cell += group_of[: rows.stop] * (n_bins + 1)
        size = len(groups) * (n_bins + 1)
        cell[:, rows][~np.tri(len(cell), k=-1, dtype=bool)] = size
        sums = [np.bincount(cell.ravel(), w, size + 1) for w in (None, correlation.ravel())]
        return np.array(sums)[:, :size].reshape(2, len(groups), -1)

    step = max(_TILE // len(sd), 16)
    strips = [
        slice(first, min(first + step, group.stop))
        for group in groups
        for first in range(group.start, group.stop, step)
    ]
    counts, sums = totals = np.zeros((2, len(groups), len(groups), n_bins + 1))
    for strip, part in zip(strips, mapper(histogram, strips), strict=True):
        totals[:, group_of[strip.start]] += part
    first, second, _ = occupied = np.nonzero(counts)
    group_sd = np.sqrt(np.bincount(group_of, sd**2) / sizes)
    triples = np.column_stack(
        [group_sd[first], group_sd[second], sums[occupied] / counts[occupied]]
    )
    return Observations(triples, counts[occupied], group_sd, sizes.astype(float))


def _group_genes(log_sd: Floats, width: float) -> list[slice]:
    """Cut sorted values into runs no wider than `width`, widened until there are few enough."""
    while True:
        starts = [0]
        while starts[-1] < len(log_sd) and len(starts) <= _MOST_GROUPS:
            starts.append(int(np.searchsorted(log_sd, log_sd[starts[-1]] + width)))
        if starts[-1] == len(log_sd):
            return [slice(*ends) for ends in pairwise(starts)]
        width *= 1.1
