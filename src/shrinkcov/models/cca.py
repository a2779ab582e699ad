"""Canonical correlation analysis on regularised covariances (Chi and Lange, section 5.2)."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import Tags, check_array

from shrinkcov.arrays import Floats, centre
from shrinkcov.covariance.base import all_or_nothing
from shrinkcov.covariance.linalg.matrices import centred_folds, standardise
from shrinkcov.errors import InputError
from shrinkcov.models.spectra import penalty_grid, spectra
from shrinkcov.models.validation import new_data, training_data
from shrinkcov.parameters import (
    random_generator,
    require_count,
    require_flag,
    require_samples,
)

FAMILIES = ("necm", "ridge")


class Whitening(NamedTuple):
    """A map from a centred table to coordinates of unit regularised variance."""

    matrix: Floats
    coordinates: Floats  # the table in them
    factor: Floats  # the two tables' factors multiply to the cross-covariance in them


@dataclass(eq=False, repr=False)
class RegularisedCCA(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """Pairs of projections of two tables, on the same samples, that correlate most.

    It maximises a'Σxy b / √(a'Σxx a · b'Σyy b), with shrunk covariances.

    Parameters
    ----------
    covariance
        "necm" and "ridge" shrink each table alone and keep the sample Σxy. They form no matrix of
        genes by genes, so a transcriptome fits. Any other registry name, or an estimator, is fitted
        to both tables side by side, since shrinking only Σxx and Σyy would magnify Σxy's noise.
    n_components
        How many pairs to keep. By default all.
    x_penalty, y_penalty
        For "necm" and "ridge". Absent ones maximise the first pair's held-out correlation among 11
        values each; the paper gives no criterion.
    scale
        Standardise the columns. Without it, "ridge" equals `rcc` of the R package CCA.
    n_folds
        Folds of the cross-validation.
    random_state
        The seed of the folds and of the covariance estimator.

    Attributes
    ----------
    x_weights_, y_weights_, x_mean_, y_mean_
        Columns by pairs, and the columns' means, in the data's units.
    correlations_
        Of the training scores, so they are too high. Use `score` on new samples.
    regularised_correlations_
        The maximised criterion, which with "necm" can exceed 1.
    x_penalty_, y_penalty_
        The penalties that were used.

    References
    ----------
    Chi and Lange, "Stable estimation of a covariance matrix guided by nuclear norm penalties".

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(20, 30))
    >>> model = RegularisedCCA("ridge", n_components=2, random_state=0).fit(X[:, 5:], X[:, :5])
    >>> model.x_weights_.shape
    (25, 2)
    """

    covariance: Any = "necm"
    _: KW_ONLY
    n_components: int | None = None
    x_penalty: float | None = None
    y_penalty: float | None = None
    scale: bool = True
    n_folds: int = 5
    random_state: Any = None

    @all_or_nothing
    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to the tables `X` and `y`, whose rows are the same samples in the same order."""
        require_flag("scale", self.scale)
        first, second = training_data(self, X, y, least=3, multi_output=True, y_numeric=True)
        self.x_mean_, first = centre(first)
        self.y_mean_, second = centre(_as_table(second))
        for name, table in (("X", first), ("y", second)):
            if not table.any():
                raise InputError(f"Every column of {name} is constant, so nothing can correlate.")
        self.x_penalty_, self.y_penalty_ = self._choose_penalties(first, second)
        if self.x_penalty_ is None:
            left, right = self._joint_whitenings(first, second)
        else:
            (left,) = self._whitenings(first, [self.x_penalty_])
            (right,) = self._whitenings(second, [self.y_penalty_])
        criterion, x_weights, y_weights = _canonical_pairs(left, right)
        ranks = [np.linalg.matrix_rank(side.coordinates, rtol=1e-10) for side in (left, right)]
        if sum(ranks) >= len(first) and np.isclose(criterion[0], 1, rtol=1e-8, atol=0):
            raise InputError(
                f"Without shrinkage, these {len(first)} samples have columns enough to correlate "
                "perfectly whatever their values. Use a covariance such as 'necm' or 'ridge'."
            )
        kept = self._pairs_kept(min(*ranks, len(first) - 1))
        self.regularised_correlations_ = criterion[:kept]
        self.x_weights_, self.y_weights_ = x_weights[:, :kept], y_weights[:, :kept]
        self.correlations_ = column_correlations(first @ self.x_weights_, second @ self.y_weights_)
        self._n_features_out = kept
        return self

    def transform(self, X: ArrayLike, y: ArrayLike | None = None) -> Any:
        """The scores of `X`, samples by pairs; with `y`, a tuple of both tables' scores."""
        scores = (new_data(self, X) - self.x_mean_) @ self.x_weights_
        return scores if y is None else (scores, self._y_scores(y, len(scores)))

    def score(self, X: ArrayLike, y: ArrayLike) -> float:
        """The correlation of the first pair of scores."""
        scores = (new_data(self, X) - self.x_mean_) @ self.x_weights_
        return float(column_correlations(scores, self._y_scores(y, len(scores)))[0])

    def _y_scores(self, y: ArrayLike, n: int) -> Floats:
        table = _as_table(y)
        if table.shape != (n, len(self.y_mean_)):
            raise InputError(
                f"y must have {n} rows like X and {len(self.y_mean_)} columns as in `fit`, but its "
                f"shape is {table.shape}."
            )
        return (table - self.y_mean_) @ self.y_weights_

    def _pairs_kept(self, available: int) -> int:
        if self.n_components is None:
            return available
        if require_count("n_components", self.n_components) > available:
            raise InputError(
                f"`n_components` is {self.n_components}, but these tables have only {available} "
                "canonical pairs. Lower it."
            )
        return self.n_components

    def _choose_penalties(self, first: Floats, second: Floats) -> tuple[Any, Any]:
        x_grid, y_grid = (
            penalty_grid(self.covariance, FAMILIES, self._scaled(table)[0], name, given)
            for table, name, given in (
                (first, "x_penalty", self.x_penalty),
                (second, "y_penalty", self.y_penalty),
            )
        )
        pairs = list(product(x_grid, y_grid))
        if len(pairs) == 1:
            return pairs[0]
        n_folds = require_count("n_folds", self.n_folds, least=2)
        folds = centred_folds(
            np.hstack([first, second]), n_folds, random_generator(self.random_state)
        )
        scores = [self._held_out_scores(*fold, first.shape[1], x_grid, y_grid) for fold in folds]
        agreement = column_correlations(*np.concatenate(scores, axis=1))
        # Among equals take the strongest penalties.
        return pairs[::-1][agreement.round(12)[::-1].argmax()]

    def _held_out_scores(
        self, train: Floats, test: Floats, p: int, x_grid: list[Any], y_grid: list[Any]
    ) -> Floats:
        """The first pair's scores, by table, held-out sample and pair of penalties."""
        scores = np.zeros((2, len(test), len(x_grid) * len(y_grid)))
        tables = [slice(p), slice(p, None)]
        if not all(train[:, columns].any() for columns in tables):
            return scores
        sides = self._whitenings(train[:, :p], x_grid), self._whitenings(train[:, p:], y_grid)
        for index, (left, right) in enumerate(product(*sides)):
            _, *weights = _canonical_pairs(left, right, count=1)
            for side, columns in enumerate(tables):
                # Folds are pooled, so their scores need one scale.
                spread = np.linalg.norm(train[:, columns] @ weights[side])
                scores[side, :, index] = test[:, columns] @ weights[side][:, 0] / spread
        return scores

    def _whitenings(self, centred: Floats, penalties: list[Any]) -> list[Whitening]:
        scores, units = self._scaled(centred)
        matrices = (
            axes / np.sqrt(values) / units[:, None]
            for values, axes, _ in spectra(self.covariance, penalties, scores, self.random_state)
        )
        mapped = ((matrix, centred @ matrix) for matrix in matrices)
        return [Whitening(*pair, pair[1] / np.sqrt(len(centred) - 1)) for pair in mapped]

    def _joint_whitenings(self, *tables: Floats) -> Iterator[Whitening]:
        """Blocks shrunk entry by entry would magnify the noise in an unshrunk cross-covariance."""
        scores, units = self._scaled(np.hstack(tables))
        ((values, axes, _),) = spectra(self.covariance, [None], scores, self.random_state)
        parts = (np.split(part, [tables[0].shape[1]]) for part in (axes * np.sqrt(values), units))
        for table, root, own_units in zip(tables, *parts, strict=True):
            own_axes, deviations, factor = np.linalg.svd(root, full_matrices=False)
            kept = deviations > 1e-10 * deviations[0]
            matrix = own_axes[:, kept] / deviations[kept] / own_units[:, None]
            yield Whitening(matrix, table @ matrix, factor[kept].T)

    def _scaled(self, centred: Floats) -> tuple[Floats, Floats]:
        if not self.scale:
            return centred, np.ones(centred.shape[1])
        scores, deviations = standardise(centred)
        return scores, np.where(deviations > 0, deviations, np.inf)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.target_tags.multi_output = True
        return tags


def column_correlations(first: Floats, second: Floats) -> Floats:
    """The correlation of each column with its counterpart; 0 where one is constant."""
    require_samples("A correlation", len(first), 2)
    first, second = (standardise(centre(table)[1])[0] for table in (first, second))
    return (first * second).sum(axis=0) / (len(first) - 1)


def _canonical_pairs(
    left: Whitening, right: Whitening, count: int | None = None
) -> tuple[Floats, Floats, Floats]:
    cross = left.factor.T @ right.factor
    x_axes, criterion, y_axes = np.linalg.svd(cross, full_matrices=False)
    x_weights, y_weights = left.matrix @ x_axes[:, :count], right.matrix @ y_axes[:count].T
    # A pair's sign is arbitrary. Make the score of largest size positive, whatever the units.
    scores = left.coordinates @ x_axes[:, :count]
    signs = np.where(scores.max(axis=0) >= -scores.min(axis=0), 1, -1)
    return criterion[:count], x_weights * signs, y_weights * signs


def _as_table(y: Any) -> Floats:
    try:
        table = check_array(y, dtype=np.float64, ensure_2d=False, input_name="y")
    except ValueError as error:
        raise InputError(f"y must be a table of finite numbers: {error}") from None
    return table.reshape(len(table), -1)
