"""Finding the strongest pairs of a symmetric matrix that is seen one block at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.covariance.linalg.tiles import upper_tiles
from shrinkcov.pairs.sample import SampleStatistics

Block = Callable[[slice, slice], Floats]

BLOCK_GENES = 512  # 2 MB of float64
_ABOVE_ZERO = float(np.finfo(float).smallest_subnormal)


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
    return _search(block, _Leaders(sample, count), progress)[0]


def scored_pairs(
    block: Block, sample: SampleStatistics, count: int, signed: bool
) -> tuple[Pairs, Floats]:
    """As `strongest_pairs` with their entries, zeros included. If `signed`, negative ones trail."""
    return _search(block, _Leaders(sample, count, signed, floor=-np.finfo(float).max), None)


def _search(block: Block, leaders: "_Leaders", progress: str | None) -> tuple[Pairs, Floats]:
    blocks = upper_tiles(leaders.sample.n_genes, BLOCK_GENES)
    if leaders.count > 0:
        with thread_map() as mapper:
            found = mapper(lambda where: leaders.challengers(block(*where), *where), blocks)
            for part in tqdm(
                found,
                progress,
                len(blocks),
                unit="block",
                delay=2,
                mininterval=1,
                disable=progress is None,
            ):
                leaders.add(part)
    return leaders.result()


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

    def challengers(self, entries: Floats, rows: slice, columns: slice) -> Floats:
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

    def add(self, part: Floats) -> None:
        self.parts.append(part)
        if sum(part.shape[1] for part in self.parts) >= 2 * self.count:
            found = np.hstack(self.parts)
            self.floor = np.partition(found[2], -self.count)[-self.count]
            found = found[:, found[2] >= self.floor]
            self.parts = [self._best(found) if found.shape[1] > self.count else found]

    def result(self) -> tuple[Pairs, Floats]:
        best = self._best(np.hstack(self.parts))
        return Pairs(*best[:2].astype(np.int64)), best[4]

    def _best(self, part: Floats) -> Floats:
        ids = self.sample.id_ranks[part[:2].astype(np.int64)]
        order = np.lexsort((ids.max(axis=0), ids.min(axis=0), -part[3], -part[2]))
        return part[:, order[: self.count]]
