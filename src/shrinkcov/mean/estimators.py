"""The public functions, each of which checks its input and applies a rule."""

from numpy.typing import ArrayLike

from shrinkcov.errors import InputError
from shrinkcov.mean import rules
from shrinkcov.mean.inputs import (
    Mean,
    check_choice,
    checked_flag,
    checked_moments,
    labelled,
    loss_matrix,
)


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
    moments = checked_moments(X, "wang")
    return labelled(
        rules.wang_rule(moments, loss_matrix(Q, moments, X), checked_flag(positive_part)), X
    )


def james_stein(X: ArrayLike, *, positive_part: bool = False) -> Mean:
    """James and Stein's estimate of the mean: toward zero, for genes that share one variance.

    It is x̄ times 1 - (p - 2) mean(D) / (n x̄'x̄), where D holds the sample variances.

    Parameters
    ----------
    X
        Samples by genes, with no missing value.
    positive_part
        Stop at the target, which the published rule can overshoot.

    Returns
    -------
    array or Series
        One value per gene; a Series if `X` is a DataFrame.

    References
    ----------
    Wang, Tong, Cao and Miao (2014), "Non-parametric shrinkage mean estimation for quadratic loss
    functions with unknown covariance matrices",
    whose tables this form matches: it prints no formula.

    Examples
    --------
    The true means are zero, and the sample means' squared error is 18.0.

    >>> X = np.random.default_rng(0).normal(size=(6, 100))
    >>> print(round(np.square(james_stein(X)).sum(), 1))
    0.2
    """
    return labelled(
        rules.james_stein_rule(checked_moments(X, "james_stein"), checked_flag(positive_part)), X
    )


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
    X
        Samples by genes, with no missing value.
    Q
        As in `wang`, but diagonal.
    target
        "zero", or "grand_mean": the formula then acts on the distances from the average of x̄.
    positive_part
        Stop at the target, which the published rule can overshoot.
    precision
        "unbiased", or "plain", for which W is the sample variances over n.

    Returns
    -------
    array or Series
        One value per gene; a Series if `X` is a DataFrame.

    References
    ----------
    Wang, Tong, Cao and Miao (2014), "Non-parametric shrinkage mean estimation for quadratic loss
    functions with unknown covariance matrices",
    whose tables this form matches: it prints no formula, and they leave the constant open.

    Examples
    --------
    The true means are zero, and the sample means' squared error is 18.0.

    >>> X = np.random.default_rng(0).normal(size=(6, 100))
    >>> print(round(np.square(berger_bock(X)).sum(), 1))
    8.1
    """
    check_choice("target", target, rules.TARGETS)
    moments = checked_moments(X, "berger_bock")
    weights = loss_matrix(Q, moments, X)
    if weights.ndim == 2:
        raise InputError("berger_bock needs a diagonal Q. Use wang, which takes a full matrix.")
    check_choice("precision", precision, rules.PRECISIONS)
    return labelled(
        rules.berger_bock_rule(moments, weights, target, checked_flag(positive_part), precision), X
    )


def tong(X: ArrayLike, *, target: str = "grand_mean", positive_part: bool = False) -> Mean:
    """Tong et al.'s estimate of the mean, for independent genes of unequal variance.

    It is x̄ times 1 - (p - 2)(n - 1) / (n (n - 3) x̄'D⁻¹x̄), where D holds the sample variances, and
    needs four samples. The default equals `tong_mean_shrinkage` of the R package sparsediscrim with
    unbiased variances.

    Parameters
    ----------
    X
        Samples by genes, with no missing value.
    target
        "zero", or "grand_mean": the formula then acts on the distances from the average of x̄.
    positive_part
        Stop at the target, which the published rule can overshoot.

    Returns
    -------
    array or Series
        One value per gene; a Series if `X` is a DataFrame.

    References
    ----------
    Wang, Tong, Cao and Miao (2014), "Non-parametric shrinkage mean estimation for quadratic loss
    functions with unknown covariance matrices", whose equation 2.5 has the target "zero".

    Examples
    --------
    The true means are zero, and the sample means' squared error is 18.0.

    >>> X = np.random.default_rng(0).normal(size=(6, 100))
    >>> print(round(np.square(tong(X)).sum(), 1))
    0.1
    """
    check_choice("target", target, rules.TARGETS)
    return labelled(
        rules.tong_rule(checked_moments(X, "tong"), target, checked_flag(positive_part)), X
    )


def chetelat_wells(X: ArrayLike, *, positive_part: bool = False) -> Mean:
    """Chételat and Wells's estimate of the mean: toward zero, for any covariance.

    It is x̄ - a AA⁺x̄ / (n x̄'A⁺x̄), with A the centred scatter, m = n - 1 and
    a = (m - 2) / (p - m + 3). Where p <= m the two change places, and a lower rank of A replaces
    the smaller. It needs four samples.

    Parameters
    ----------
    X
        Samples by genes, with no missing value.
    positive_part
        Stop at the target, which the published rule can overshoot.

    Returns
    -------
    array or Series
        One value per gene; a Series if `X` is a DataFrame.

    References
    ----------
    Wang, Tong, Cao and Miao (2014), "Non-parametric shrinkage mean estimation for quadratic loss
    functions with unknown covariance matrices",
    whose tables this form matches: it prints no formula.

    Examples
    --------
    The true means are zero, and the sample means' squared error is 18.0.

    >>> X = np.random.default_rng(0).normal(size=(6, 100))
    >>> print(round(np.square(chetelat_wells(X)).sum(), 1))
    17.2
    """
    return labelled(
        rules.chetelat_wells_rule(
            checked_moments(X, "chetelat_wells"), checked_flag(positive_part)
        ),
        X,
    )
