"""Two groups of samples that share subjects, such as visits before and after a treatment."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations
from shrinkcov.pairs.chance import LEAST_SAMPLES

_MOST_ALIKE = 0.9  # A few subjects cannot show that the two estimates agree more closely.


class Pairing:
    """How alike a pair's two correlations are by chance, because the same subjects gave both.

    `a` and `b` are samples by genes, and each sample's subject is its index.
    """

    def __init__(self, a: pd.DataFrame, b: pd.DataFrame) -> None:
        both = a.index.intersection(b.index)
        self._share = 2 * len(both) / (len(a) + len(b)) * (len(both) >= LEAST_SAMPLES)
        if self._share:
            means = (part.loc[both].groupby(level=0).mean().to_numpy() for part in (a, b))
            first, second = (PairwiseCorrelations(part).unit.astype(np.float32) for part in means)
            self._visits, self._swapped = np.hstack([first, second]), np.hstack([second, first])
            self._own = (first * second).sum(axis=1)

    def block(self, rows: slice, columns: slice) -> Floats | float:
        """The standard errors of a block's differences, over those for independent groups."""
        return self._errors(rows, columns, lambda x, y: x @ y.T, (rows, None))

    def pairs(self, rows: Ints, columns: Ints) -> Floats | float:
        """The same for the pairs `(rows[i], columns[i])`."""
        return self._errors(rows, columns, lambda x, y: (x * y).sum(axis=1), rows)

    def _errors(self, rows: Any, columns: Any, product: Callable, down: Any) -> Floats | float:
        """Pearson and Filon's covariance of two correlations, if the visits are exchangeable."""
        if not self._share:
            return 1.0
        within = product(self._visits[rows] / 2, self._visits[columns])
        across = product(self._visits[rows] / 2, self._swapped[columns])
        i, j = self._own[down], self._own[columns]
        covariance = (across - within * i) * (across - within * j)
        covariance += (i - within * across) * (j - within * across)
        covariance += (within * (i - j)) ** 2 / 2
        alike = covariance / np.maximum((1 - within**2) ** 2, 1e-12)
        return np.sqrt(1 - self._share * alike.clip(-1, _MOST_ALIKE))


def shuffled_sides(subjects: pd.Index, in_b: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """New values of `in_b`. A subject of both groups may swap sides; others move as a whole."""
    codes = pd.factorize(subjects)[0]
    side = np.bincount(codes, in_b) / np.bincount(codes)
    moves, single = rng.random(len(side)) < 0.5, side % 1 == 0
    moves[single] = rng.permutation(side[single]) != side[single]
    return in_b ^ moves[codes]
