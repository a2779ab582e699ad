"""Sample correlations of chosen pairs of genes, without the matrix of all pairs."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.pairwise import Scale
from shrinkcov.errors import InputError, listing

Product = Callable[[Floats, Floats], Floats]

_PAIRS_AT_ONCE = 8192


def gene_table(X: Any) -> pd.DataFrame:
    """`X` as numbers under distinct gene ids, which are text; an array's are its positions."""
    try:
        values = pd.DataFrame(X).astype(float).rename(columns=str)
    except (TypeError, ValueError) as error:
        raise InputError(f"X must be a table of numbers, samples by genes: {error}") from None
    if values.empty:
        raise InputError(f"X must hold samples by genes, but has the shape {values.shape}.")
    if values.columns.has_duplicates:
        repeated = listing(values.columns[values.columns.duplicated()].unique())
        raise InputError(f"X has several columns named {repeated}. Rename or merge them.")
    return values


class SampleStatistics:
    """Pearson correlations over the samples that two genes share; 0 if they share under three."""

    def __init__(self, values: pd.DataFrame) -> None:
        data = np.ascontiguousarray(values.to_numpy(dtype=float).T)  # genes by samples
        observed = np.isfinite(data)
        data = np.where(observed, data, 0)
        counts = np.maximum(observed.sum(axis=1), 1)
        first = data[np.arange(len(data)), observed.argmax(axis=1)]
        self.varies = ((data != first[:, None]) & observed).any(axis=1)
        centred = (data - (data.sum(axis=1) / counts)[:, None]) * observed * self.varies[:, None]
        lengths = np.linalg.norm(centred, axis=1)
        self.n_genes, self.n_samples = data.shape
        self.deviations = lengths / np.sqrt(np.maximum(counts - 1, 1))
        self._ids = values.columns
        self._unit = centred / np.where(lengths > 0, lengths, 1)[:, None]
        self._observed = None if observed.all() else observed.astype(float)

    @cached_property
    def id_ranks(self) -> Ints:
        """Each gene's place among the sorted ids, for choices that row order must not sway."""
        return np.argsort(np.argsort(np.array(self._ids, dtype=str), kind="stable"))

    def standardised(self) -> pd.DataFrame:
        """Samples by genes with mean 0 and mean square 1, missing where the data are."""
        if self._observed is None:
            return pd.DataFrame(self._unit.T * np.sqrt(self.n_samples))
        values = self._unit * np.sqrt(self._observed.sum(axis=1, keepdims=True))
        return pd.DataFrame(np.where(self._observed, values, np.nan).T)

    def block(self, rows: slice, columns: slice, scale: Scale = "correlation") -> Floats:
        """That block of the sample correlation or covariance matrix."""
        correlations = self._correlations(lambda a, b: a[rows] @ b[columns].T)
        if scale == "covariance":
            correlations *= self.deviations[rows, None]
            correlations *= self.deviations[columns]
        return correlations

    def shared_in_block(self, rows: slice, columns: slice) -> Floats:
        """How many samples each pair of the block shares; one number if none is missing."""
        if self._observed is None:
            return np.array(float(self.n_samples))
        return self._observed[rows] @ self._observed[columns].T

    def correlations(self, rows: Ints, columns: Ints) -> Floats:
        """The correlations of the pairs `(rows[i], columns[i])`."""
        return self._correlations(lambda a, b: _paired_products(a, b, rows, columns))

    def shared(self, rows: Ints, columns: Ints) -> Floats:
        """How many samples each of those pairs shares."""
        if self._observed is None:
            return np.full(len(rows), float(self.n_samples))
        return _paired_products(self._observed, self._observed, rows, columns)

    def _correlations(self, product: Product) -> Floats:
        unit, observed = self._unit, self._observed
        if observed is None:
            return product(unit, unit)
        shared = np.maximum(product(observed, observed), 1)
        sum_a, sum_b, squares = product(unit, observed), product(observed, unit), unit**2
        scatter = product(unit, unit) - sum_a * sum_b / shared
        spread_a = product(squares, observed) - sum_a**2 / shared
        spread_b = product(observed, squares) - sum_b**2 / shared
        defined = (shared > 2) & (spread_a > 1e-14) & (spread_b > 1e-14)
        return np.where(defined, scatter, 0) / np.sqrt(np.where(defined, spread_a * spread_b, 1))


def _paired_products(a: Floats, b: Floats, rows: Ints, columns: Ints) -> Floats:
    products = np.empty(len(rows))
    for start in range(0, len(rows), _PAIRS_AT_ONCE):
        part = slice(start, start + _PAIRS_AT_ONCE)
        products[part] = np.einsum("ij,ij->i", a[rows[part]], b[columns[part]])
    return products
