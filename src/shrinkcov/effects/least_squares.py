"""Least squares for many responses, each in the samples where it has a value."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from shrinkcov.arrays import Floats, Ints

_NEGLIGIBLE = 1e-8  # for regressors whose entries are about one
_CHUNK = 500


class Fit(NamedTuple):
    """Responses lie along the last axis. A coefficient that the data do not determine is NaN.

    `unscaled` are the standard errors at a residual variance of one. `explained` and `unexplained`
    are sums of squares, with `n_terms` and `freedom` degrees of freedom.
    """

    coefficients: Floats
    unscaled: Floats
    residuals: Floats
    explained: Floats
    unexplained: Floats
    n_terms: Floats
    freedom: Floats
    mean: Floats

    @property
    def varies(self) -> np.ndarray:
        """Whether more than rounding error is left of a response, given the covariates."""
        return self.explained + self.unexplained > 1e-22 * (1 + self.mean**2) * len(self.residuals)

    @property
    def share(self) -> Floats:
        """The squared partial correlation."""
        return self.explained / np.where(self.varies, self.explained + self.unexplained, np.inf)

    @property
    def directions(self) -> Floats:
        """Each response's residuals at a length of one, or zeros if it has none."""
        left = self.varies & (self.unexplained > 1e-20 * self.explained) & (self.freedom > 0)
        return self.residuals / np.sqrt(np.where(left, self.unexplained, np.inf))

    @property
    def p_value(self) -> Floats:
        """That of the ordinary F test of all tested terms."""
        return betainc(self.freedom / 2, self.n_terms / 2, 1 - self.share)


@dataclass(frozen=True, eq=False)
class Model:
    """Regressors with a row per sample: `tested`, and `given`, which includes the intercept.

    Samples with the same number in `units` are averaged, and count once. Before that, the terms in
    `removed` are estimated within units and subtracted, so that missing samples bias no average.
    """

    tested: Floats
    given: Floats
    units: Ints | None = None
    removed: Floats | None = None

    def fit(self, values: Floats) -> Fit:
        """Fit each column of `values`, which is samples by responses, with NaN for gaps."""
        seen = ~np.isnan(values)
        complete, gapped = np.flatnonzero(seen.all(axis=0)), np.flatnonzero(~seen.all(axis=0))
        parts = [self._solve(values[None, :, complete], np.ones((1, len(values), 1)))]
        for start in range(0, len(gapped), _CHUNK):
            chunk = gapped[start : start + _CHUNK]
            parts.append(
                self._solve(np.nan_to_num(values.T[chunk, :, None]), seen.T[chunk, :, None])
            )
        order = np.argsort(np.append(complete, gapped))
        fields = [np.hstack(field)[:, order] for field in zip(*parts, strict=True)]
        return Fit(*fields[:3], *(field[0] for field in fields[3:]))

    def outline(self) -> Fit:
        """The fit of one response without gaps, which shows what the design can estimate."""
        return self.fit(np.zeros((len(self.given), 1)))

    def _solve(self, values: Floats, seen: Floats) -> list[Floats]:
        """The fields of `Fit` for a stack of tables, each with its own samples `seen`."""
        scale = np.abs(self.tested).max(axis=0)[:, None]
        scale[scale == 0] = 1
        given, tested = self.given * seen, self.tested / scale.T * seen
        if self.units is not None:
            members = (np.unique(self.units)[:, None] == self.units).astype(float)
            averaging = members * _transposed(seen) / np.maximum(members @ seen, 1)
            if self.removed is not None:
                within = (self.removed - members.T @ (averaging @ self.removed)) * seen
                values = values - self.removed @ (_decompose(within)[1] @ values)
            values, given, tested = averaging @ values, averaging @ given, averaging @ tested
            seen = members @ seen > 0
        n_units = seen.sum(axis=1, keepdims=True)
        mean = values.sum(axis=1, keepdims=True) / np.where(n_units, n_units, np.nan)
        basis = _decompose(given)[0]
        values, tested = (part - basis @ (_transposed(basis) @ part) for part in (values, tested))
        axes, inverse = _decompose(tested)
        scores = _transposed(axes) @ values
        residuals = values - axes @ scores
        determined = (inverse * _transposed(tested)).sum(axis=2, keepdims=True) > 1 - 1e-6
        inverse = np.where(determined, inverse / scale, np.nan)
        n_given, n_terms = (np.rint(_squares(part).sum(2, keepdims=True)) for part in (basis, axes))
        fields = (
            *(inverse @ values, np.linalg.norm(inverse, axis=2, keepdims=True), residuals),
            *(_squares(scores), _squares(residuals), n_terms, n_units - n_given - n_terms, mean),
        )
        wide = (np.broadcast_to(field, (*field.shape[:2], values.shape[2])) for field in fields)
        return [field.swapaxes(0, 1).reshape(field.shape[1], -1) for field in wide]


def _decompose(stack: Floats) -> tuple[Floats, Floats]:
    """Each matrix's orthonormal basis, padded with columns of zeros, and its pseudo-inverse."""
    left, lengths, right = np.linalg.svd(stack, full_matrices=False)
    left *= lengths[:, None] > _NEGLIGIBLE
    return left, _transposed(left / np.maximum(lengths[:, None], _NEGLIGIBLE) @ right)


def _transposed(stack: Floats) -> Floats:
    return stack.swapaxes(1, 2)


def _squares(stack: Floats) -> Floats:
    return np.square(stack).sum(axis=1, keepdims=True)
