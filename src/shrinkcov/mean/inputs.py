"""Checking what the public functions are given, and restoring the genes' names."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats
from shrinkcov.errors import InputError, listing, suggest
from shrinkcov.mean import rules
from shrinkcov.mean.moments import Moments, sample_moments

Mean: TypeAlias = Floats | pd.Series


def checked_flag(positive_part: bool) -> bool:
    if positive_part not in (True, False, None):  # The text "false" would count as true.
        raise InputError(f"`positive_part` must be true or false, but is {positive_part!r}.")
    return positive_part


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"Unknown {name} {value!r}. {suggest(value, choices)}")


def checked_moments(X: Any, method: str) -> Moments:
    data = _numbers(X, "X must be a table of numbers, samples by genes")
    if data.ndim != 2 or not data.shape[1]:
        raise InputError(f"X must be a table of samples by genes, but its shape is {data.shape}.")
    if len(data) < (least := rules.LEAST_SAMPLES[method]):
        raise InputError(f"{method} needs at least {least} samples, but got {len(data)}.")
    if not np.isfinite(data).all():
        row, column = np.argwhere(~np.isfinite(data))[0]
        cause = "missing (NaN)" if np.isnan(data[row, column]) else "infinite"
        if isinstance(X, pd.DataFrame):
            row, column = X.index[row], X.columns[column]
        raise InputError(
            f"Gene {str(column)!r} in sample {str(row)!r} is {cause}, and {method} needs complete, "
            "finite data. Drop the gene or the sample."
        )
    return sample_moments(data)


def _numbers(values: Any, requirement: str) -> Floats:
    try:
        if isinstance(values, pd.DataFrame | pd.Series):
            return values.to_numpy(dtype=float, na_value=np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{requirement}: {error}") from None


def loss_matrix(Q: Any, moments: Moments, X: Any) -> Floats:
    """Q's diagonal as a vector if that is all of it, else the matrix."""
    p = len(moments.mean)
    if Q is None or isinstance(Q, str):
        if Q not in (None, "identity", "estimated"):
            raise InputError(f"Unknown Q {Q!r}. {suggest(Q, ['identity', 'estimated'])}")
        return rules.inverse_variances(moments) if Q == "estimated" else np.ones(p)
    matrix = _numbers(_in_gene_order(Q, X), "Q must hold numbers")
    if matrix.shape not in ((p,), (p, p)):
        raise InputError(
            f"For {p} genes, Q must be a vector of {p} weights or a {p} x {p} matrix, but its "
            f"shape is {matrix.shape}."
        )
    if not np.isfinite(matrix).all():
        raise InputError("Q has missing or infinite entries. For constant genes use 'estimated'.")
    diagonal = matrix if matrix.ndim == 1 else np.diag(matrix)
    if (diagonal <= 0).any():
        raise InputError(f"Q's diagonal must be positive, but it holds {diagonal.min():g}.")
    if np.count_nonzero(matrix) == p:
        return diagonal
    # A computed inverse is symmetric only up to round-off.
    if (np.abs(matrix - matrix.T) > 1e-6 * np.sqrt(np.outer(diagonal, diagonal))).any():
        raise InputError("Q must be symmetric. (Q + Q.T) / 2 gives the same loss.")
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        raise InputError(
            "Q must be positive definite. For an inverse covariance, take the precision_ of a "
            "shrinkage estimator such as 'linear'."
        ) from None
    return (matrix + matrix.T) / 2


def _in_gene_order(Q: Any, X: Any) -> Any:
    """Match a labelled Q to a labelled X by name."""
    if not (isinstance(X, pd.DataFrame) and isinstance(Q, pd.DataFrame | pd.Series)):
        return Q
    for axis, labels in enumerate(Q.axes):
        if labels.equals(X.columns):
            continue
        if len(absent := X.columns.difference(labels)) or labels.has_duplicates:
            raise InputError(
                f"Q's labels must name each gene of X once; absent: {listing(absent)}. To match "
                "by position, pass Q.to_numpy()."
            )
        Q = Q.reindex(X.columns) if axis == 0 else Q.reindex(columns=X.columns)
    return Q


def labelled(estimate: Floats, X: Any) -> Mean:
    return pd.Series(estimate, index=X.columns) if isinstance(X, pd.DataFrame) else estimate
