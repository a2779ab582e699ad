"""The public functions, each of which checks its input and applies a rule."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from shrinkcov.arrays import Floats
from shrinkcov.errors import InputError
from shrinkcov.mean import rules
from shrinkcov.parameters import (
    as_numbers,
    in_order,
    require_choice,
    require_finite,
    require_flag,
    require_samples,
)

Mean: TypeAlias = Floats | pd.Series


def wang(X: ArrayLike, Q: ArrayLike | str | None = None, *, positive_part: bool = False) -> Mean:
    """Wang et al.'s estimate of the mean, under the loss (estimate - mean)' Q (estimate - mean).

    It assumes neither normal data nor independent genes. With e a vector of ones, S the sample
    covariance, c = e'Qx̄ / e'Qe and d = x̄ - ce, it is ce + fd, where
    1 - f = tr(QS) / (n d'Qd + e'QSQe / e'Qe): the paper's U-statistics with their sums worked out.

    Parameters
    ----------
    X
        Samples by genes, with no missing value.
    Q
        None or "identity"; "estimated", one over each sample variance; a vector of positive
        weights; or a positive-definite matrix, such as a `precision_`. All but the last take O(np)
        time and memory. A labelled `Q` is matched to a labelled `X` by gene.
    positive_part
        Stop at the target, which the published rule can overshoot.

    Returns
    -------
    array or Series
        One value per gene; a Series if `X` is a DataFrame.

    References
    ----------
    Wang, Tong, Cao and Miao (2014), "Non-parametric shrinkage mean estimation for quadratic loss
    functions with unknown covariance matrices".

    Examples
    --------
    The true means are zero, and the sample means' squared error is 18.0.

    >>> X = np.random.default_rng(0).normal(size=(6, 100))
    >>> print(round(np.square(wang(X)).sum(), 1))
    0.2
    """
    moments = _checked_moments(X, "wang", positive_part)
    return _labelled(rules.wang_rule(moments, _loss_matrix(Q, moments, X), positive_part), X)


def james_stein(X: ArrayLike, *, positive_part: bool = False) -> Mean:
    """James and Stein's estimate of the mean: toward zero, for genes that share one variance.

    It is x̄ times 1 - (p - 2) mean(D) / (n x̄'x̄), where D holds the sample variances.

    Parameters
    ----------
    X, positive_part
        As in `wang`, as is the result.

    References
    ----------
    The paper cited in `wang`, whose tables this form matches: it prints no formula.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(6, 100))
    >>> print(round(np.square(james_stein(X)).sum(), 1))
    0.2
    """
    moments = _checked_moments(X, "james_stein", positive_part)
    return _labelled(rules.james_stein_rule(moments, positive_part), X)


def berger_bock(
    X: ArrayLike,
    Q: ArrayLike | str | None = None,
    *,
    target: str = "zero",
    positive_part: bool = False,
    precision: str = "unbiased",
) -> Mean:
    """Berger and Bock's estimate of the mean, with a factor for each of independent genes.

    Gene i's factor is 1 - (p - 2) / (q_i W_i sum_j x̄_j² / (q_j W_j²)), where q is the diagonal of
    Q and W the sample variances times (n - 1) / (n (n - 3)). It needs four samples.

    Parameters
    ----------
    X, positive_part
        As in `wang`, as is the result.
    Q
        As in `wang`, but diagonal.
    target
        "zero", or "grand_mean": the formula then acts on the distances from the average of x̄.
    precision
        "unbiased", or "plain", for which W is the sample variances over n.

    References
    ----------
    The paper cited in `wang`, whose tables this form matches: it prints no formula, and they leave
    the constant open.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(6, 100))
    >>> print(round(np.square(berger_bock(X)).sum(), 1))
    8.1
    """
    require_choice("target", target, rules.TARGETS)
    moments = _checked_moments(X, "berger_bock", positive_part)
    weights = _loss_matrix(Q, moments, X)
    if weights.ndim == 2:
        raise InputError("berger_bock needs a diagonal Q. Use wang, which takes a full matrix.")
    require_choice("precision", precision, rules.PRECISIONS)
    return _labelled(rules.berger_bock_rule(moments, weights, target, positive_part, precision), X)


def tong(X: ArrayLike, *, target: str = "grand_mean", positive_part: bool = False) -> Mean:
    """Tong et al.'s estimate of the mean, for independent genes of unequal variance.

    It is x̄ times 1 - (p - 2)(n - 1) / (n (n - 3) x̄'D⁻¹x̄), where D holds the sample variances, and
    needs four samples. The default equals `tong_mean_shrinkage` of the R package sparsediscrim with
    unbiased variances.

    Parameters
    ----------
    X, positive_part
        As in `wang`, as is the result.
    target
        "zero", or "grand_mean": the formula then acts on the distances from the average of x̄.

    References
    ----------
    The paper cited in `wang`, whose equation 2.5 has the target "zero".

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(6, 100))
    >>> print(round(np.square(tong(X)).sum(), 1))
    0.1
    """
    require_choice("target", target, rules.TARGETS)
    moments = _checked_moments(X, "tong", positive_part)
    return _labelled(rules.tong_rule(moments, target, positive_part), X)


def chetelat_wells(X: ArrayLike, *, positive_part: bool = False) -> Mean:
    """Chételat and Wells's estimate of the mean: toward zero, for any covariance.

    It is x̄ - a AA⁺x̄ / (n x̄'A⁺x̄), with A the centred scatter, m = n - 1 and
    a = (m - 2) / (p - m + 3). Where p <= m the two change places, and a lower rank of A replaces
    the smaller. It needs four samples.

    Parameters
    ----------
    X, positive_part
        As in `wang`, as is the result.

    References
    ----------
    The paper cited in `wang`, whose tables this form matches: it prints no formula.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(6, 100))
    >>> print(round(np.square(chetelat_wells(X)).sum(), 1))
    17.2
    """
    moments = _checked_moments(X, "chetelat_wells", positive_part)
    return _labelled(rules.chetelat_wells_rule(moments, positive_part), X)


def _checked_moments(X: Any, method: str, positive_part: bool) -> rules.Moments:
    require_flag("positive_part", positive_part or False)
    data = as_numbers(X, "X must be a table of numbers, samples by genes")
    if data.ndim != 2 or not data.shape[1]:
        raise InputError(f"X must be a table of samples by genes, but its shape is {data.shape}.")
    require_samples(method, len(data), rules.MIN_SAMPLES[method])
    require_finite(data, X, f"{method} needs complete data. Drop the gene or the sample.")
    return rules.sample_moments(data)


def _loss_matrix(Q: Any, moments: rules.Moments, X: Any) -> Floats:
    """Q's diagonal as a vector if that is all of it, else the matrix."""
    p = len(moments.mean)
    if Q is None or isinstance(Q, str):
        require_choice("Q", "identity" if Q is None else Q, ("identity", "estimated"))
        return rules.inverse_variances(moments) if Q == "estimated" else np.ones(p)
    if isinstance(X, pd.DataFrame) and isinstance(Q, pd.DataFrame | pd.Series):
        Q = in_order("Q", Q, [X.columns] * Q.ndim)
    matrix = as_numbers(Q, "Q must hold numbers")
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


def _labelled(estimate: Floats, X: Any) -> Mean:
    return pd.Series(estimate, index=X.columns) if isinstance(X, pd.DataFrame) else estimate
