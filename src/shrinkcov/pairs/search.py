"""Pairs of genes without the matrix of all: their sample correlations, and the strongest ones."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from tqdm import tqdm

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.covariance.linalg.tiles import upper_tiles

if TYPE_CHECKING:
    from shrinkcov.covariance.pairwise import Scale

Block = Callable[[slice, slice], Floats]

BLOCK_GENES = 512  # 2 MB of float64
_ABOVE_ZERO = float(np.finfo(float).smallest_subnormal)


class SampleStatistics:
    """Pearson correlations over the samples that two genes share; 0 if they share under three."""

    def __init__(self, values: pd.DataFrame) -> None:
        data = values.to_numpy(dtype=float)
        self.n_samples, self.n_genes = data.shape
        self._ids = values.columns
        self._observed = np.ascontiguousarray(np.isfinite(data).T)
        data = np.where(self._observed.T, data, np.nan)
        self._pairs = PairwiseCorrelations(data)
        self.varies = self._pairs.varies
        # A centred gene's length is its product with its own direction.
        centred = np.nan_to_num(data - np.fmin.reduce(data)).T
        lengths = np.einsum("ij,ij->i", centred, self._pairs.unit)
        self.deviations = lengths / np.sqrt(np.maximum(self._pairs.counts - 1, 1))

    @cached_property
    def id_ranks(self) -> Ints:
        """Each gene's place among the sorted ids, for choices that must not depend on row order."""
        return np.argsort(np.argsort(np.array(self._ids, dtype=str), kind="stable"))

    def standardised(self) -> pd.DataFrame:
        """Samples by genes with mean 0 and mean square 1, missing where the data are."""
        values = self._pairs.unit * np.sqrt(self._pairs.counts[:, None])
        return pd.DataFrame(np.where(self._observed, values, np.nan).T)

    def block(self, rows: slice, columns: slice, scale: "Scale" = "correlation") -> Floats:
        """That block of the sample correlation or covariance matrix."""
        correlations = self._defined(*self._pairs.block(rows, columns))
        if scale == "covariance":
            correlations *= self.deviations[rows, None]
            correlations *= self.deviations[columns]
        return correlations

    def shared_in_block(self, rows: slice, columns: slice) -> Floats:
        """How many samples each pair of the block shares; one number if none is missing."""
        if self._pairs.complete:
            return np.array(float(self.n_samples))
        return self._observed[rows].astype(float) @ self._observed[columns].T.astype(float)

    def correlations(self, rows: Ints, columns: Ints) -> Floats:
        """The correlations of the pairs `(rows[i], columns[i])`."""
        return self._defined(*self._pairs.pairs(rows, columns))

    def shared(self, rows: Ints, columns: Ints) -> Floats:
        """How many samples each of those pairs shares."""
        if self._pairs.complete:
            return np.full(len(rows), float(self.n_samples))
        return (self._observed[rows] & self._observed[columns]).sum(axis=1, dtype=float)

    def _defined(self, correlations: Floats, sizes: Ints) -> Floats:
        return correlations if self._pairs.complete else np.where(sizes > 2, correlations, 0)


class Pairs(NamedTuple):
    """Pairs of genes by position, with `rows < columns`."""

    rows: Ints
    columns: Ints

    @property
    def size(self) -> int:
        """The number of pairs."""
        return len(self.rows)

    def take(self, which: Ints | slice) -> "Pairs":
        """Some of the pairs."""
        return Pairs(self.rows[which], self.columns[which])

    def codes(self) -> Ints:
        """One integer per pair, for set operations."""
        return self.rows.astype(np.int64) << 32 | self.columns

    @classmethod
    def from_codes(cls, codes: Ints) -> "Pairs":
        """The inverse of `codes`."""
        return cls(codes >> 32, codes & (2**32 - 1))


def strongest_pairs(
    block: Block, sample: SampleStatistics, count: int, progress: str | None = None
) -> Pairs:
    """The `count` pairs with the largest non-zero absolute entries, strongest first.

    Ties go to the stronger sample correlation, then by gene id. That order is total, so the answer
    does not depend on threads. Constant genes have no pairs. `progress` labels a progress bar.
    """
    return _Leaders(sample, count).search(block, progress)[0]


def scored_pairs(
    block: Block, sample: SampleStatistics, count: int, signed: bool
) -> tuple[Pairs, Floats]:
    """As `strongest_pairs` with their entries, zeros included. If `signed`, negative ones trail."""
    return _Leaders(sample, count, signed, floor=-np.finfo(float).max).search(block)


class _Leaders:
    """The best pairs so far, as columns of row, column, strength, sample correlation and entry."""

    def __init__(
        self, sample: SampleStatistics, count: int, signed: bool = False, floor: float = _ABOVE_ZERO
    ) -> None:
        self.sample = sample
        self.count = count
        self.signed = signed
        self.parts: list[Floats] = [np.empty((5, 0))]
        # No weaker pair can win. It only rises, so a thread that reads it late just keeps more.
        self.floor = floor

    def search(self, block: Block, progress: str | None = None) -> tuple[Pairs, Floats]:
        tiles = upper_tiles(self.sample.n_genes, BLOCK_GENES) if self.count > 0 else []
        with thread_map() as mapper:
            found = mapper(lambda tile: self._candidates(block(*tile), *tile), tiles)
            for part in tqdm(found, progress, len(tiles), delay=2, disable=not progress):
                self._add(part)
        best = self._best(np.hstack(self.parts))
        return Pairs(*best[:2].astype(np.int64)), best[4]

    def _candidates(self, entries: Floats, rows: slice, columns: slice) -> Floats:
        strengths = entries.astype(float) if self.signed else np.abs(entries, dtype=float)
        if rows == columns:
            strengths[np.tri(len(strengths), dtype=bool)] = -np.inf
        strengths[~self.sample.varies[rows]] = -np.inf
        strengths[:, ~self.sample.varies[columns]] = -np.inf
        flat = strengths.ravel()
        kept = np.flatnonzero(flat >= self.floor)
        if len(kept) > self.count:
            kept = kept[flat[kept] >= np.partition(flat[kept], -self.count)[-self.count]]
        i, j = np.divmod(kept, strengths.shape[1])
        found = entries[i, j]
        i, j = i + rows.start, j + columns.start
        part = np.stack([i, j, flat[kept], np.abs(self.sample.correlations(i, j)), found])
        return self._best(part) if len(kept) > self.count else part

    def _add(self, part: Floats) -> None:
        self.parts.append(part)
        if sum(part.shape[1] for part in self.parts) >= 2 * self.count:
            found = np.hstack(self.parts)
            self.floor = np.partition(found[2], -self.count)[-self.count]
            found = found[:, found[2] >= self.floor]
            self.parts = [self._best(found) if found.shape[1] > self.count else found]

    def _best(self, part: Floats) -> Floats:
        ids = self.sample.id_ranks[part[:2].astype(np.int64)]
        order = np.lexsort((ids.max(axis=0), ids.min(axis=0), -part[3], -part[2]))
        return part[:, order[: self.count]]
