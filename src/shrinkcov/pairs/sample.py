"""Sample correlations of chosen pairs of genes, without the matrix of all pairs."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations

if TYPE_CHECKING:
    from shrinkcov.covariance.pairwise import Scale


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
