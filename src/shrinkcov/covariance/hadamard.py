"""Hadamard shrinkage: a mixture of entrywise powers of the sample correlation matrix.

By Schur's product theorem, an entrywise power of a correlation matrix is one too. So a mixture
that includes the identity is positive definite, with no repair and no eigendecomposition.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import cholesky, lapack, solve_triangular
from scipy.special import polygamma

from shrinkcov.arrays import Floats
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.linalg.matrices import centred_folds, standardise, with_constant_genes
from shrinkcov.covariance.linalg.newton import newton_step
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.covariance.linalg.tiles import Tile, from_tiles
from shrinkcov.parameters import random_generator, require_choice

# A term is a correlation matrix and the variances that scale it. J is all ones, H is (J + R) / 2.
TERMS = (
    ("I", "moderated"),
    ("R^3", "moderated"),
    ("R^9", "moderated"),
    ("H^2", "moderated"),
    ("H^8", "moderated"),
    ("H^32", "moderated"),
    ("I", "equal"),
    ("R", "equal"),
    ("H^8", "equal"),
    ("J", "sample"),
    ("R", "sample"),
)
_FOLDS = 5
_FOLD_GENES = 200
_TILE = 96  # All terms of a tile fit in the processor's cache.
_T_DF = 6  # Under a normal density, one outlying sample would decide the weights.
_MAX_STEPS = 30
_TOL = 2.0  # A smaller gain in deviance is within its noise.
# The identity's least weight, times the samples. Squared error alone would often give it none.
_MIN_IDENTITY = {"likelihood": 0.1, "frobenius": 1.0}


class _Genes:
    """What the terms are made of, for centred genes that all vary."""

    def __init__(self, centred: Floats) -> None:
        df = len(centred) - 1
        scores, deviations = standardise(centred)
        self.profiles = scores / np.sqrt(df)
        if len(scores) > scores.shape[1]:  # the same correlations from fewer rows
            self.profiles = np.linalg.qr(self.profiles, mode="r")
        self.variances = _moderate(deviations**2, df)
        shapes = {
            "sample": deviations**2,
            "equal": np.ones_like(deviations),
            "moderated": self.variances * _leverages(self.profiles),
        }
        # All get the sample variances' total, in which no gene counts much, whatever its units.
        damping = 1 / (self.variances + np.median(self.variances))
        self.deviations = {
            name: np.sqrt(shape * (damping @ deviations**2 / (damping @ shape)))
            for name, shape in shapes.items()
        }

    def terms(self, tile: Tile) -> Floats:
        """That block of each of `TERMS`."""
        rows, columns = tile
        r = self.profiles[:, rows].T @ self.profiles[:, columns]
        powers = {"I": np.eye(len(r)) if rows == columns else 0, "J": 1, "R": r, "R^3": r * r * r}
        powers["R^9"] = powers["R^3"] ** 2 * powers["R^3"]
        powers["H^2"] = ((1 + r) / 2) ** 2
        powers["H^8"] = (powers["H^2"] ** 2) ** 2  # Squaring is many times as fast as a power.
        powers["H^32"] = (powers["H^8"] ** 2) ** 2
        scales = {name: np.outer(sd[rows], sd[columns]) for name, sd in self.deviations.items()}
        terms = np.empty((len(TERMS), *r.shape))
        for term, (power, variances) in zip(terms, TERMS, strict=True):
            np.multiply(powers[power], scales[variances], out=term)
        return terms

    def mixture(self, weights: Floats) -> Floats:
        """The weighted sum of the terms. It is the only matrix of all pairs that is formed."""
        return from_tiles(
            lambda tile: np.tensordot(weights, self.terms(tile), axes=1), len(self.variances), _TILE
        )


def _moderate(variances: Floats, df: int) -> Floats:
    """Shrink the log variances toward their mean, by the share of their spread that is noise."""
    logs, noise = np.log(variances), polygamma(1, df / 2)
    shrunk = np.exp(logs - (logs - logs.mean()) * noise / max(logs.var(), noise))
    return shrunk * np.mean(variances / shrunk)


def _leverages(profiles: Floats) -> Floats:
    """Each gene's ridge leverage.

    A gene that is unlike the others has more variance in directions that no sample has shown.
    """
    n, p = profiles.shape
    factor = cholesky(profiles @ profiles.T + p / (2 * n) * np.eye(n), lower=True)
    return (solve_triangular(factor, profiles, lower=True) ** 2).sum(axis=0)


class _Fold(NamedTuple):
    """The training rows' terms and the held-out rows, in units of the moderated deviations."""

    terms: Floats
    held_out: Floats


def _folds(centred: Floats, rng: np.random.Generator) -> list[_Fold]:
    """Each fold draws genes of its own, so that more of them have a say."""
    folds = []
    for train, held_out in centred_folds(centred, _FOLDS, rng):
        chosen = rng.permutation(np.flatnonzero(train.any(axis=0)))[:_FOLD_GENES]
        if chosen.size:
            genes = _Genes(train[:, chosen])
            unit = np.sqrt(genes.variances)
            genes.deviations = {name: sd / unit for name, sd in genes.deviations.items()}
            # Centring on the training mean added that mean's own variance to the held-out rows.
            rows = held_out[:, chosen] / unit * np.sqrt(len(train) / (len(train) + 1))
            folds.append(_Fold(genes.terms((slice(None), slice(None))), rows))
    return folds


def _frobenius_weights(folds: list[_Fold], floor: Floats) -> Floats:
    """From the convex weights, none below `floor`, that best match the held-out products."""
    curvature, slope = np.zeros((len(TERMS), len(TERMS))), np.zeros(len(TERMS))
    for terms, held_out in folds:
        flat = terms.reshape(len(terms), -1)
        curvature += len(held_out) * (flat @ flat.T)
        slope += flat @ (held_out.T @ held_out).ravel()
    # On the squared distance of the weights' sum from 1. An outlying sample can inflate the slope.
    penalty = 1e3 * max(curvature[-1, -1], slope[-1])
    curvature, slope = curvature + penalty, slope + penalty
    weights = floor + newton_step(curvature, curvature @ floor - slope, np.zeros(len(TERMS)))
    return _for_all_samples(weights / weights.sum(), folds)


def _for_all_samples(weights: Floats, folds: list[_Fold]) -> Floats:
    """Shrink less than the folds ask for, since each of them lacks a fifth of the samples.

    If the mixture keeps the share k of the sample's covariances, the odds k / (1 - k) grow with the
    samples. To first order, the sample covariance then gains the weight k / 5.
    """
    overlaps = np.sum([np.tensordot(terms, np.triu(terms[-1], 1)) for terms, _ in folds], axis=0)
    gain = np.clip(overlaps @ weights / (overlaps[-1] or 1), 0, 1) / _FOLDS
    return (1 - gain) * weights + gain * np.eye(len(TERMS))[-1]


def _likelihood_weights(folds: list[_Fold], floor: Floats) -> Floats:
    """The weights of least held-out deviance, by Newton's method. Their sum is free.

    `floor` holds each one's least share of that sum.
    """
    # Equal variances can be far from a gene's own, so their terms start without weight.
    start = np.array([variances != "equal" for _, variances in TERMS])
    weights = trial = start / start.sum()
    best = np.inf
    for _ in range(_MAX_STEPS):
        parts = [_deviance(fold, trial) for fold in folds]
        deviance, gradient, curvature = (np.sum(part, axis=0) for part in zip(*parts, strict=True))
        if deviance >= best:
            trial = (weights + trial) / 2
            continue
        weights, best = trial, deviance
        trial = weights + newton_step(curvature, gradient, weights - floor * weights.sum())
        if gradient @ (weights - trial) < _TOL:
            return trial
    return weights


def _deviance(fold: _Fold, weights: Floats) -> tuple[float, Floats, Floats]:
    """-2 log-likelihood of the held-out rows under a multivariate t, its gradient and curvature.

    The curvature is the average information, which needs no product of two large matrices
    (Gilmour, Thompson and Cullis, "Average information REML").
    """
    terms, held_out = fold
    (n, p), flat = held_out.shape, terms.reshape(len(terms), -1)
    factor = cholesky((weights @ flat).reshape(p, p).T, lower=True, check_finite=False)
    lower, _ = lapack.dpotri(factor, lower=True)
    precision = lower + lower.T - np.diag(np.diag(lower))
    solved = held_out @ precision
    distances = (solved * held_out).sum(axis=1)
    deviance = 2 * n * np.log(np.diag(factor)).sum()
    deviance += (_T_DF + p) * np.log1p(distances / _T_DF).sum()

    row_weights = (_T_DF + p) / (_T_DF + distances)
    images = solved @ terms  # terms by rows by genes
    declines = (images * solved).sum(axis=2) * row_weights  # of each row's part, by each weight
    gradient = n * (flat @ precision.ravel()) - declines.sum(axis=1)
    weighted = (images.reshape(-1, p) @ precision).reshape(images.shape) * row_weights[:, None]
    curvature = np.tensordot(weighted, images, axes=([1, 2], [1, 2]))
    return deviance, gradient, curvature - declines @ declines.T / (_T_DF + p)


@dataclass(eq=False, repr=False, kw_only=True)
class Hadamard(CovarianceEstimator):
    """A positive-definite mixture of entrywise powers of the sample correlations, made to invert.

    Powers keep strong correlations and damp weak ones. Unlike the sample correlation R they have
    full rank: similar genes also share variation that the samples have not shown yet. Five-fold
    cross-validation, on at most 200 genes a fold, chooses the weights. Samples are taken to be
    independent. A constant gene gets the smallest of the other genes' variances.

    Parameters
    ----------
    loss : {"likelihood", "frobenius"}, default "likelihood"
        What the weights optimise in held-out samples. "likelihood", that of a multivariate t with
        6 degrees of freedom, suits the inverse. "frobenius" suits the covariance, and is faster.
    random_state : int, Generator or RandomState, optional
        The seed of the folds and of their genes.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.
    terms_ : list of (str, str)
        Each term's correlation matrix, and the variances that scale it. Powers are entrywise, J is
        all ones, and H is (J + R) / 2. The variances are the "sample" ones, those shrunk on the log
        scale and multiplied by the gene's leverage ("moderated"), or "equal" for all genes.
    weights_ : ndarray of shape (11,)
        Each term's share. Similar terms trade weight, so do not interpret a single one.

    References
    ----------
    The method is this package's own. It rests on Schur's product theorem.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(12, 40))
    >>> fitted = Hadamard(random_state=0).fit(X)
    >>> round(float(fitted.weights_.sum()), 6), bool(np.linalg.eigvalsh(fitted.covariance_)[0] > 0)
    (1.0, True)
    """

    loss: str = "likelihood"
    random_state: Any = None

    _min_samples = 3
    _dense_copies = 2

    def _estimate(self, centred: Floats) -> Floats:
        loss = require_choice("loss", self.loss, tuple(_MIN_IDENTITY))
        rng = random_generator(self.random_state)
        identity = np.eye(len(TERMS))[0]
        self.terms_, self.weights_ = list(TERMS), identity  # if no gene varies

        def estimate(varying: Floats) -> Floats:
            choose = _likelihood_weights if loss == "likelihood" else _frobenius_weights
            weights = choose(_folds(varying, rng), identity * _MIN_IDENTITY[loss] / len(varying))
            self.weights_ = weights / weights.sum()
            return _Genes(varying).mixture(self.weights_)

        with thread_map():  # BLAS on one thread, as its threads would change the last digits
            return with_constant_genes(estimate, centred)
