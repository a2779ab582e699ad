"""Correlations of pairs of genes, each on the samples in which both were observed."""

import numpy as np

from shrinkcov.arrays import Floats, Ints
from shrinkcov.parameters import require_choice

CORRELATIONS = ("pearson", "spearman")

_CELLS = 2**18
_CANCELLED = 1e-4


class PairwiseCorrelations:
    """Answers for blocks or lists of pairs of the columns of `data`, in which NaN is missing.

    An answer is the correlations and their sample sizes. Both are zero where a correlation is
    undefined, because a gene does not vary among the shared samples.
    """

    def __init__(self, data: Floats, correlation: str = "pearson") -> None:
        genes = np.ascontiguousarray(data.T)
        self._ranked = is_ranked(correlation)
        self._observed = ~np.isnan(genes)
        self.counts = self._observed.sum(axis=1)
        self.complete = bool(self._observed.all())
        self._values = _ranks(genes, self._observed) if self._ranked else genes
        self._unit, self.varies = _unit_rows(self._values, self._observed)

    @property
    def unit(self) -> Floats:
        """Genes by samples: centred, of length one, and zero where not observed."""
        return self._unit

    def block(self, rows: slice, columns: slice) -> tuple[Floats, Ints]:
        """Rows by columns. The sizes are a single number if the data make them all equal."""
        left, right = self._unit[rows], self._unit[columns]
        products = left @ right.T
        if self.complete:
            size = np.array(self._unit.shape[1])
            if self.varies[rows].all() and self.varies[columns].all():
                return products, size
            return products, size * np.outer(self.varies[rows], self.varies[columns])
        in_left = self._observed[rows].astype(float)
        in_right = self._observed[columns].astype(float)
        shared = in_left @ in_right.T
        sums = left @ in_right.T, in_left @ right.T
        squares = left**2 @ in_right.T, in_left @ right.T**2
        divisor = np.maximum(shared, 1)
        spreads = [square - total**2 / divisor for square, total in zip(squares, sums, strict=True)]
        sound = (spreads[0] > _CANCELLED * squares[0]) & (spreads[1] > _CANCELLED * squares[1])
        if self._ranked:  # Ranks change when samples drop out.
            sound &= (shared == self.counts[rows, None]) & (shared == self.counts[columns])
        products -= sums[0] * sums[1] / divisor
        correlations = sound * products / np.sqrt(np.where(sound, spreads[0] * spreads[1], 1))
        sizes = (sound * shared).astype(int)
        j, k = np.nonzero(~sound & (shared > 1) & np.outer(self.varies[rows], self.varies[columns]))
        genes = np.arange(len(self._unit))
        correlations[j, k], sizes[j, k] = self.pairs(genes[rows][j], genes[columns][k])
        return correlations, sizes

    def pairs(self, rows: Ints, columns: Ints) -> tuple[Floats, Ints]:
        """The pairs `(rows[i], columns[i])`."""
        correlations, sizes = np.zeros(len(rows)), np.zeros(len(rows), dtype=int)
        step = max(_CELLS // self._unit.shape[1], 1)
        for start in range(0, len(rows), step):
            part = slice(start, start + step)
            correlations[part], sizes[part] = self._pairs(rows[part], columns[part])
        return correlations, sizes

    def _pairs(self, rows: Ints, columns: Ints) -> tuple[Floats, Ints]:
        if self.complete:
            sizes = self.counts[rows] * (self.varies[rows] & self.varies[columns])
            return np.einsum("ij,ij->i", self._unit[rows], self._unit[columns]), sizes
        shared = self._observed[rows] & self._observed[columns]
        return row_correlations(self._values[rows], self._values[columns], shared, self._ranked)


def is_ranked(correlation: str) -> bool:
    """Whether the named correlation is one of ranks."""
    return require_choice("correlation", correlation, CORRELATIONS) == "spearman"


def row_correlations(
    left: Floats, right: Floats, shared: np.ndarray, ranked: bool
) -> tuple[Floats, Ints]:
    """The correlation of each row of `left` with that of `right` on `shared`, and its size."""
    if ranked:
        left, right = _ranks(left, shared), _ranks(right, shared)
    (left, left_varies), (right, right_varies) = _unit_rows(left, shared), _unit_rows(right, shared)
    return np.einsum("ij,ij->i", left, right), shared.sum(axis=1) * (left_varies & right_varies)


def _ranks(values: Floats, observed: np.ndarray) -> Floats:
    from scipy.stats import rankdata  # slow to load

    return rankdata(np.where(observed, values, np.inf), axis=1)


def _unit_rows(values: Floats, observed: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Rows centred and of length one, zero where not observed, and whether each row varies."""
    # Taking one of its values off a constant row leaves exact zeros; taking its mean may not.
    first = np.take_along_axis(values, observed.argmax(axis=1)[:, None], axis=1)
    unit = np.subtract(values, first, out=np.zeros(values.shape), where=observed)
    largest = np.abs(unit).max(axis=1, keepdims=True)
    varies = largest > 0
    unit /= np.where(varies, largest, 1)
    mean = unit.sum(axis=1, keepdims=True) / np.maximum(observed.sum(axis=1, keepdims=True), 1)
    unit -= mean * observed
    unit /= np.where(varies, np.linalg.norm(unit, axis=1, keepdims=True), 1)
    return unit, varies[:, 0]
