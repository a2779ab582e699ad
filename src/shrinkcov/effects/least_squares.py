"""Least squares for many responses, each in the samples where it has a value."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from shrinkcov.arrays import Floats, Ints

_NEGLIGIBLE = 1e-8  # for regressors whose entries are about one
_CHUNK, _CHUNK_ENTRIES = 500, 2_000_000  # responses at a time, and entries of their matrices
_MAX_DECOMPOSED_BLOCKS = 20


class LinearFit(NamedTuple):
    """Responses lie along the last axis. A coefficient that the data do not determine is NaN.

    The coefficients of the tested terms are followed by their contrasts. `unscaled` are the
    standard errors at a residual variance of one. `explained` and `unexplained` are sums of
    squares, with `n_terms` and `df` degrees of freedom.

    Where samples were averaged, their variance within units is `within`, with `within_df`. It
    enters the residual variance with the weight `within_in_residuals`, and the squared standard
    errors with `within_in_terms`, whose last row is for `explained`.
    """

    coefficients: Floats
    unscaled: Floats
    residuals: Floats
    within_in_terms: Floats
    explained: Floats
    unexplained: Floats
    n_terms: Floats
    df: Floats
    mean: Floats
    within: Floats
    within_df: Floats
    within_in_residuals: Floats

    @property
    def varies(self) -> np.ndarray:
        """Whether more than rounding error is left of a response, given the covariates."""
        return self.explained + self.unexplained > 1e-22 * (1 + self.mean**2) * len(self.residuals)

    @property
    def share(self) -> Floats:
        """The squared partial correlation."""
        return self.explained / np.where(self.varies, self.explained + self.unexplained, np.inf)

    @property
    def null_share(self) -> Floats:
        """The mean `share` of terms that have no effect."""
        return self.n_terms / (self.n_terms + self.df)

    @property
    def adjusted_share(self) -> Floats:
        """The adjusted R²."""
        return (self.share - self.null_share) / (1 - self.null_share)

    @property
    def directions(self) -> Floats:
        """Each response's residuals at a length of one, or zeros if it has none."""
        left = self.varies & (self.unexplained > 1e-20 * self.explained) & (self.df > 0)
        return self.residuals / np.sqrt(np.where(left, self.unexplained, np.inf))

    @property
    def p_value(self) -> Floats:
        """That of the ordinary F test of all tested terms."""
        return betainc(self.df / 2, self.n_terms / 2, 1 - self.share)


@dataclass(frozen=True, eq=False)
class Model:
    """Regressors with a row per sample: `tested`, and `given`, which includes the intercept.

    Each row of `contrasts` weighs the tested terms. Samples with the same number in `units` are
    averaged, and count once. Before that, the terms in `removed` are estimated within units and
    subtracted, so that missing samples bias no average. `blocks` are columns of `given` that
    indicate the levels of one factor, such as the subject.
    """

    tested: Floats
    given: Floats
    contrasts: Floats | None = None
    units: Ints | None = None
    removed: Floats | None = None
    blocks: range = range(0)

    def fit(self, values: Floats) -> LinearFit:
        """Fit each column of `values`, which is samples by responses, with NaN for gaps."""
        seen = ~np.isnan(values)
        complete, gapped = np.flatnonzero(seen.all(axis=0)), np.flatnonzero(~seen.all(axis=0))
        parts = [self._solve(values[None, :, complete], np.ones((1, len(values), 1)), range(0))]
        # Each response with gaps needs its own decomposition, whose cost is cubic in the blocks.
        absorbed = self.blocks if len(self.blocks) > _MAX_DECOMPOSED_BLOCKS else range(0)
        size = _CHUNK if self.units is None else min(_CHUNK, _CHUNK_ENTRIES // len(values) ** 2 + 2)
        for chunk in (gapped[start : start + size] for start in range(0, len(gapped), size)):
            stack = np.nan_to_num(values.T[chunk, :, None])
            parts.append(self._solve(stack, seen.T[chunk, :, None], absorbed))
        order = np.argsort(np.append(complete, gapped))
        fields = [np.hstack(field)[:, order] for field in zip(*parts, strict=True)]
        return LinearFit(*fields[:4], *(field[0] for field in fields[4:]))

    def outline(self) -> LinearFit:
        """The fit of one response without gaps, which shows what the design can estimate."""
        return self.fit(np.zeros((len(self.given), 1)))

    def _solve(self, values: Floats, seen: Floats, absorbed: range) -> list[Floats]:
        """The fields of `LinearFit` for a stack of tables, each with its own samples `seen`.

        The `absorbed` blocks are fitted by subtracting their means.
        """
        scale = np.abs(self.tested).max(axis=0)[:, None]
        scale[scale == 0] = 1
        given: Floats = (np.delete(self.given, absorbed, 1) if absorbed else self.given) * seen
        tested, blocks, averages = self.tested / scale.T * seen, self.given[:, absorbed], None
        if self.units is not None:
            averages = _Averages(self.units, seen, self.removed)
            within = averages.variance_within(values, np.concatenate([tested, given], axis=2))
            values, given, tested = averages.of_values(values), *map(averages.of, (given, tested))
            seen, blocks = averages.seen, blocks[averages.first_samples]
        n_units = seen.sum(axis=1, keepdims=True)
        mean = values.sum(axis=1, keepdims=True) / np.where(n_units, n_units, np.nan)
        values, given, tested = (_centred(part, blocks, seen) for part in (values, given, tested))
        basis = _decompose(given)[0]
        values, tested = (part - basis @ (_transposed(basis) @ part) for part in (values, tested))
        axes, inverse = _decompose(tested)
        scores = _transposed(axes) @ values
        residuals = values - axes @ scores
        n_given, n_terms = _rank(basis) + _count(_sums(seen, blocks)), _rank(axes)
        df = n_units - n_given - n_terms
        estimators = self._estimators(inverse, tested, scale)
        coefficients = np.hstack([each @ values for each in estimators])
        unscaled = np.hstack([np.linalg.norm(each, axis=2, keepdims=True) for each in estimators])
        in_terms = np.zeros((len(values), coefficients.shape[1] + 1, 1))
        if averages is None:
            within, in_residuals = (0 * df, 0 * df), 0 * df
        else:
            in_axes = averages.error_of(axes).sum(axis=1, keepdims=True)
            in_each = averages.error_of(_transposed(np.hstack(estimators))) / unscaled**2
            in_terms = np.hstack([in_each, in_axes / np.maximum(n_terms, 1)])
            fitted = in_axes + averages.error_of(basis).sum(axis=1, keepdims=True)
            in_residuals = (averages.total_error(blocks) - fitted) / np.maximum(df, 1)
        fields = (
            *(coefficients, unscaled, residuals, in_terms, _squares(scores), _squares(residuals)),
            *(n_terms, df, mean, *within, in_residuals),
        )
        wide = (np.broadcast_to(field, (*field.shape[:2], values.shape[2])) for field in fields)
        return [field.swapaxes(0, 1).reshape(field.shape[1], -1) for field in wide]

    def _estimators(self, inverse: Floats, tested: Floats, scale: Floats) -> list[Floats]:
        """The weights of the values in each term, and in each contrast; NaN if it is undetermined.

        A contrast is determined if the projection on the regressors' rows keeps its length.
        """
        projection = inverse @ tested
        kept = np.diagonal(projection, axis1=1, axis2=2)[:, :, None]
        found = [np.where(kept > 1 - 1e-6, inverse / scale, np.nan)]
        if self.contrasts is not None:
            weights = self.contrasts / scale.T
            kept = (weights @ projection * weights).sum(axis=2) / np.square(weights).sum(axis=1)
            found.append(np.where(kept[:, :, None] > 1 - 1e-6, weights @ inverse, np.nan))
        return found


class _Averages:
    """The means of units in a stack of tables, and the error that they have from their samples.

    At a variance of one within units, the means have the covariance diag(1 / size) + S S'. The
    part S is shared by all units from which the same estimated terms were subtracted.
    """

    def __init__(self, units: Ints, seen: Floats, removed: Floats | None) -> None:
        labels, self.first_samples = np.unique(units, return_index=True)
        members = (labels[:, None] == units).astype(float)
        self._members, self._samples_seen, self._removed = members.T, seen, removed
        self._sizes = _sums(seen, members.T)
        self.seen = np.minimum(self._sizes, 1)
        self._own_error = self.seen / np.maximum(self._sizes, 1)
        self._averaging = members * _transposed(seen * self._own_error[:, units])
        self._shared_error = np.zeros((*self._sizes.shape[:2], 0))
        if removed is not None:
            means = self.of(removed)
            basis, self._estimator = _decompose((removed - np.take(means, units, axis=1)) * seen)
            self._shared_error = means @ (self._estimator @ basis)

    def of(self, stack: Floats) -> Floats:
        """Each unit's mean."""
        return self._averaging @ stack

    def of_values(self, values: Floats) -> Floats:
        """Each unit's mean, without the removed terms."""
        if self._removed is not None:
            values = values - self._removed @ (self._estimator @ values)
        return self.of(values)

    def variance_within(self, values: Floats, regressors: Floats) -> tuple[Floats, Floats]:
        """The residual variance within units, and its degrees of freedom."""
        terms = [regressors] if self._removed is None else [regressors, self._removed]
        terms = [
            _centred(term * self._samples_seen, self._members, self._samples_seen) for term in terms
        ]
        basis = _decompose(np.concatenate(terms, axis=2))[0]
        deviations = _centred(values, self._members, self._samples_seen)
        df = self._sizes.sum(axis=1, keepdims=True) - _count(self._sizes) - _rank(basis)
        residuals = deviations - basis @ (_transposed(basis) @ deviations)
        return _squares(residuals) / np.maximum(df, 1), df

    def error_of(self, weights: Floats) -> Floats:
        """The variance of each column's weighted sum of the means, as a row for each column."""
        own = (np.square(weights) * self._own_error).sum(axis=1, keepdims=True)
        return _transposed(own + _squares(_transposed(self._shared_error) @ weights))

    def total_error(self, blocks: Floats) -> Floats:
        """The summed variance of the means, once the means of the `blocks` are subtracted."""
        seen = self.seen
        own = self._own_error * (1 - blocks @ (1 / np.maximum(_sums(seen, blocks), 1)))
        shared = np.square(_centred(self._shared_error, blocks, seen)).sum(axis=2, keepdims=True)
        return (own + shared).sum(axis=1, keepdims=True)


def _centred(stack: Floats, blocks: Floats, seen: Floats) -> Floats:
    """Less the mean of each block, if there are any."""
    if not blocks.size:
        return stack
    means = _sums(stack, blocks) / np.maximum(_sums(seen, blocks), 1)
    return (stack - np.take(means, blocks.argmax(axis=1), axis=1)) * seen


def _sums(stack: Floats, members: Floats) -> Floats:
    """The sums of the rows that each column of `members` indicates, by one matrix product."""
    return np.tensordot(members, stack, axes=(0, 1)).swapaxes(0, 1)


def _decompose(stack: Floats) -> tuple[Floats, Floats]:
    """Each matrix's orthonormal basis, padded with columns of zeros, and its pseudo-inverse."""
    left, lengths, right = np.linalg.svd(stack, full_matrices=False)
    left *= lengths[:, None] > _NEGLIGIBLE
    return left, _transposed(left / np.maximum(lengths[:, None], _NEGLIGIBLE) @ right)


def _rank(basis: Floats) -> Floats:
    return np.rint(_squares(basis).sum(axis=2, keepdims=True))


def _count(sizes: Floats) -> Floats:
    return (sizes > 0).sum(axis=1, keepdims=True)


def _transposed(stack: Floats) -> Floats:
    return stack.swapaxes(1, 2)


def _squares(stack: Floats) -> Floats:
    return np.square(stack).sum(axis=1, keepdims=True)
