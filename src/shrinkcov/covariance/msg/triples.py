"""What MSG needs to know of the data: a triple (sd, sd, correlation) for each pair of genes."""

from bisect import bisect_left
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.linalg.matrices import bounded_z
from shrinkcov.covariance.linalg.memory import require_table_memory
from shrinkcov.covariance.linalg.threads import Mapper

_MAX_GROUPS = 24
_SD_WIDTH = 0.3  # of a cell, in standard errors of a log standard deviation
_Z_WIDTH = 0.5  # in standard errors of Fisher's z
_COARSE_SD_WIDTH = 1.5
_MAX_Z = 4.0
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
        unit = float(np.median(sd)) if len(sd) else 1.0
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

    def coarse(self, df: int) -> "Observations":
        """The same pairs in cells that span a wider range of standard deviations.

        Means alone would lose the spread within cells. So along z, the cells take turns to lie
        one standard deviation of their contents above and below their means.
        """
        logs = np.log(self.triples[:, :2].T)
        sds = (logs - logs.min()) * np.sqrt(2 * df) / _COARSE_SD_WIDTH
        z = bounded_z(self.triples[:, 2], np.tanh(_MAX_Z)) + _MAX_Z
        places = np.array([*sds, z * np.sqrt(df) / _Z_WIDTH], dtype=np.intp)
        index = np.ravel_multi_index(tuple(places), places.max(axis=1) + 1)
        _, first, cell = np.unique(index, return_index=True, return_inverse=True)
        counts = np.bincount(cell, self.pair_counts).astype(float)

        def mean(rows: Floats) -> Floats:
            return np.array([np.bincount(cell, self.pair_counts * row) for row in rows]) / counts

        centres = mean(logs)
        spread = np.sqrt(mean((logs - centres[:, cell]) ** 2))
        signs = (-1) ** (places[2, first] // np.array([[1], [2]]))
        triples = np.vstack([np.exp(centres + signs * spread), mean(self.triples.T[2:])]).T
        return self._replace(triples=triples, pair_counts=counts)


class Triples:
    """The pairs one by one or as a histogram, each worked out when first asked for."""

    def __init__(self, genes: Genes, mapper: Mapper) -> None:
        self._genes, self._mapper = genes, mapper

    @cached_property
    def every(self) -> Observations:
        """Every pair once, the gene with the larger index first, and every gene."""
        directions, sd = self._genes.directions, self._genes.sd
        require_table_memory(len(sd) ** 2 // 2, 200)  # hardly any prior has fewer atoms
        rows, columns = np.tril_indices(len(sd), -1)
        correlation = (directions @ directions.T)[rows, columns]
        triples = np.column_stack([sd[rows], sd[columns], correlation])
        return Observations(triples, np.ones(len(rows)), sd, np.ones(len(sd)))

    @cached_property
    def binned(self) -> Observations:
        """The mean and the count of each occupied cell of a histogram of the triples.

        Unlike a subsample it adds no noise and misses no rare strong pair. Cells are narrower than
        the sampling error, unless that would take many more cells than a prior has atoms.
        """
        return _histogram(self._genes, self._mapper)


def _histogram(genes: Genes, mapper: Mapper) -> Observations:
    order = np.argsort(genes.sd, kind="stable")
    directions, sd = genes.directions[order], genes.sd[order]
    groups = _group_genes(np.log(sd), _SD_WIDTH / np.sqrt(2 * genes.df))
    width = _Z_WIDTH / np.sqrt(np.clip(genes.df, 25, 200))
    n_bins = 2 * int(_MAX_Z / width) + 2
    sizes = np.array([group.stop - group.start for group in groups])
    group_of = np.repeat(np.arange(len(groups)), sizes)

    def count(rows: slice) -> Floats:
        """Counts and summed correlations of these genes with earlier ones, by group and bin."""
        correlation = directions[rows] @ directions[: rows.stop].T
        z = bounded_z(correlation, np.tanh(_MAX_Z))
        # Zero, which designed data hit exactly, lies in the middle of a bin.
        cell = (z / width + (n_bins // 2 + 0.5)).astype(np.intp)
        cell += group_of[: rows.stop] * (n_bins + 1)
        size = len(groups) * (n_bins + 1)
        cell[:, rows][~np.tri(len(cell), k=-1, dtype=bool)] = size
        sums = [np.bincount(cell.ravel(), w, size + 1) for w in (None, correlation.ravel())]
        return np.array(sums, dtype=float)[:, :size].reshape(2, len(groups), -1)

    step = max(_TILE // len(sd), 16)
    strips = [
        slice(first, min(first + step, group.stop))
        for group in groups
        for first in range(group.start, group.stop, step)
    ]
    counts, sums = totals = np.zeros((2, len(groups), len(groups), n_bins + 1))
    for strip, part in zip(strips, mapper(count, strips), strict=True):
        totals[:, group_of[strip.start]] += part
    first, second, _ = occupied = np.nonzero(counts)
    group_sd = np.sqrt(np.bincount(group_of, sd**2) / sizes)
    triples = np.column_stack(
        [group_sd[first], group_sd[second], sums[occupied] / counts[occupied]]
    )
    return Observations(triples, counts[occupied], group_sd, sizes.astype(float))


def _group_genes(log_sd: Floats, width: float) -> list[slice]:
    """Cut sorted values into runs no wider than `width`, widened until there are few enough."""
    values = log_sd.tolist()
    while True:
        starts = [0]
        while starts[-1] < len(log_sd) and len(starts) <= _MAX_GROUPS:
            starts.append(bisect_left(values, values[starts[-1]] + width))
        if starts[-1] == len(log_sd):
            return [slice(*ends) for ends in pairwise(starts)]
        width *= 1.1
