"""The true covariance matrices of the papers and of users, and samples drawn from them."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.linalg.matrices import definite_factor, to_correlation
from shrinkcov.errors import InputError, suggest
from shrinkcov.reading.tables.formats import read_headless

Generator = np.random.Generator

__all__ = ["draw_samples", "true_covariance"]


def _halves(p: int, first: float, second: float) -> Floats:
    return np.where(np.arange(p) < p // 2, first, second)


def _scaled(correlation: Floats, deviations: Floats) -> Floats:
    return correlation * np.outer(deviations, deviations)


def _toeplitz(p: int) -> Floats:
    lags = np.abs(np.subtract.outer(np.arange(p), np.arange(p)))
    return np.maximum(1 - lags / 10, 0)


def _sparse(p: int) -> Floats:
    """Model 2 of Cai and Liu: a band among the first half, nothing among the second."""
    correlation = np.eye(p)
    correlation[: p // 2, : p // 2] = _toeplitz(p // 2)
    return correlation


def _compound(p: int, strength: float) -> Floats:
    return np.where(np.eye(p, dtype=bool), 1.0, strength)


def _hypercorrelated(p: int) -> Floats:
    """Correlations of 0.8, 0.4 and 0.2 at deviations of 1 and 2 make every covariance 0.8."""
    covariance = np.full((p, p), 0.8)
    np.fill_diagonal(covariance, _halves(p, 1.0, 4.0))
    return covariance


def _rotated(eigenvalues: Floats, rng: Generator) -> Floats:
    # The signs that would make this Q uniform on the orthogonal matrices cancel in Q L Q'.
    basis = np.linalg.qr(rng.standard_normal((len(eigenvalues),) * 2)).Q
    root = basis * np.sqrt(eigenvalues)
    return root @ root.T


def _hub(p: int) -> Floats:
    block = np.arange(p) // 10
    return np.where(np.equal.outer(block, block), _compound(p, 0.7), 0.0)


def _banded_precision(p: int) -> Floats:
    """The inverse of the tridiagonal (1, -0.5) matrix is 2 min(j, k) (1 - max(j, k) / (p + 1))."""
    index = np.arange(1.0, p + 1)
    inverse = np.minimum.outer(index, index) * (p + 1 - np.maximum.outer(index, index))
    return to_correlation(inverse)


MODELS: dict[str, Callable[[int, Generator], Floats]] = {
    # Xin and Zhao (2024), section 4.1
    "sparse": lambda p, rng: _scaled(_sparse(p), _halves(p, 1.0, 1.5)),
    "hypercorrelated": lambda p, rng: _hypercorrelated(p),
    "dense_07": lambda p, rng: _scaled(_compound(p, 0.7), _halves(p, 1.0, 1.5)),
    "dense_09": lambda p, rng: _scaled(_compound(p, 0.9), _halves(p, 1.0, 1.5)),
    "orthogonal": lambda p, rng: _rotated(rng.uniform(1, 4, p), rng),
    "spiked": lambda p, rng: _rotated(np.maximum(4.0 - np.arange(p), 1), rng),
    # Xin and Zhao (2021), section 3.2; their second model is `hypercorrelated`
    "sparse_2021": lambda p, rng: _scaled(_sparse(p), rng.uniform(1, 1.5, p)),
    "dense_07_2021": lambda p, rng: _scaled(_compound(p, 0.7), rng.uniform(1, 1.5, p)),
    "dense_09_2021": lambda p, rng: _scaled(_compound(p, 0.9), rng.uniform(1, 1.5, p)),
    "orthogonal_2021": lambda p, rng: _rotated(_halves(p, 1.0, 4.0), rng),
    # Dey and Stephens, section 3.2
    "hub": lambda p, rng: _hub(p),
    "toeplitz": lambda p, rng: _toeplitz(p),
    "banded_precision": lambda p, rng: _banded_precision(p),
}

# Independent draws with mean 0 and variance 1.
ERRORS: dict[str, Callable[[Generator, tuple[int, int]], Floats]] = {
    "normal": lambda rng, shape: rng.standard_normal(shape),
    "t": lambda rng, shape: rng.standard_t(5, shape) * np.sqrt(3 / 5),
    "uniform": lambda rng, shape: rng.uniform(-np.sqrt(3), np.sqrt(3), shape),
    # Size 10 and mean 4, hence variance 4 + 4² / 10.
    "negative_binomial": lambda rng, shape: (
        (rng.negative_binomial(10, 10 / 14, shape) - 4) / np.sqrt(5.6)
    ),
}


def true_covariance(model: str, p: int, rng: Generator) -> Floats:
    """The covariance matrix of one of the simulations' models.

    Parameters
    ----------
    model
        A name from the table of models in the manual, such as "sparse".
    p
        The number of genes.
    rng
        The source of the model's random parameters, if it has any.

    Examples
    --------
    >>> true_covariance("dense_07", 2, np.random.default_rng(0)).round(2).tolist()
    [[1.0, 1.05], [1.05, 2.25]]
    """
    if model not in MODELS:
        raise InputError(f"Unknown covariance model {model!r}. {suggest(model, MODELS)}")
    return MODELS[model](p, rng)


def read_covariance(path: str) -> Floats:
    """A user's true covariance: a square table, with or without the genes' names beside it."""
    table = read_headless(Path(path).expanduser(), {})
    columns = [c for c in range(len(table.columns)) if not (table.is_blank(c) or table.is_text(c))]
    matrix = table.numbers[:, columns]
    # The genes' names may be numbers.
    if len(matrix) == len(columns) + 1 and not (matrix[0] % 1).any():
        matrix = matrix[1:]
    elif len(columns) == len(matrix) + 1 and not (matrix[:, 0] % 1).any():
        matrix = matrix[:, 1:]
    if len(matrix) < 2 or matrix.shape != (len(matrix), len(matrix)):
        fault = f"square, with at least two genes: its shape is {matrix.shape}"
    elif not np.isfinite(matrix).all():
        fault = "complete: it holds NaN, infinity or text"
    elif np.abs(matrix - matrix.T).max() > 1e-6 * np.abs(matrix).max():
        fault = "symmetric"
    elif definite_factor(matrix) is None:
        fault = "positive definite. From few samples, take a shrunk estimate such as `linear`"
    else:
        return (matrix + matrix.T) / 2
    raise InputError(f"The covariance {path} must be {fault}.")


def draw_samples(covariance: Floats, n: int, rng: Generator, errors: str = "normal") -> Floats:
    """Samples with mean zero and this covariance: independent errors times its Cholesky factor.

    Parameters
    ----------
    covariance
        Genes by genes, positive definite.
    n
        The number of samples.
    rng
        The source of the errors.
    errors
        "normal", "t" (5 degrees of freedom), "uniform" or "negative_binomial" (size 10, mean 4),
        each scaled to mean 0 and variance 1.

    Examples
    --------
    >>> draw_samples(np.eye(3), 10, np.random.default_rng(0), errors="t").shape
    (10, 3)
    """
    if errors not in ERRORS:
        raise InputError(f"Unknown distribution of errors {errors!r}. {suggest(errors, ERRORS)}")
    return ERRORS[errors](rng, (n, len(covariance))) @ np.linalg.cholesky(covariance).T
