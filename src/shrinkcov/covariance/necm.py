"""Chi and Lange, "Stable estimation of a covariance matrix guided by nuclear norm penalties"."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from shrinkcov.arrays import Floats
from shrinkcov.covariance.base import CovarianceEstimator
from shrinkcov.covariance.linalg.matrices import centred_folds
from shrinkcov.covariance.linalg.spectrum import from_spectrum, principal_axes
from shrinkcov.parameters import (
    random_generator,
    require_choice,
    require_count,
    require_number,
)

# Penalties per sample, for data in units in which the prior's mode is the identity.
_GRID = np.logspace(-5, 4, 73)


def shrink_eigenvalues(
    eigenvalues: Floats, n: float, penalty: float | Floats, alpha: float
) -> Floats:
    """Equation 2, for sample eigenvalues with divisor `n`, in a form that does not cancel."""
    total = n * eigenvalues + penalty * (1 - alpha)
    return 2 * total / (n + np.sqrt(n**2 + 4 * penalty * alpha * total))


def default_alpha(mean_eigenvalue: float) -> float:
    """The alpha that puts the prior's mode at `mean_eigenvalue` times the identity."""
    return 1 / (1 + mean_eigenvalue**2)


def necm(centred: Floats, penalty: float, alpha: float | None = None) -> Floats:
    """The estimate at a given penalty (the paper's lambda)."""
    n, p = centred.shape
    mode = _prior_mode(centred, alpha)
    if mode == 0:
        return np.zeros((p, p))
    scatter, axes = principal_axes(centred)
    shrunk = _shrink_toward(mode, np.append(scatter / n, 0), n, penalty / _penalty_unit(mode))
    return from_spectrum(axes, shrunk[:-1], shrunk[-1])


def cross_validated_penalty(
    centred: Floats, alpha: float | None, n_folds: int, rng: np.random.Generator
) -> float:
    """The penalty with the best held-out Gaussian likelihood, whatever the data's units."""
    mode = _prior_mode(centred, alpha)
    if mode == 0:
        return 0.0
    n, p = centred.shape
    penalties = n * _GRID
    scores = centred @ principal_axes(centred)[1] if p > n else centred
    deviance = np.zeros(len(penalties))
    for train, held_out in centred_folds(scores, n_folds, rng):
        deviance += _held_out_deviance(train, held_out, p, penalties, _prior_mode(train, alpha, p))
    # Among equals take the strongest penalty, which is the best conditioned.
    return float(penalties[::-1][deviance[::-1].argmin()] * _penalty_unit(mode))


def cernn_penalty(data: Floats, n_folds: int) -> float:
    """The penalty that the authors' package cernn chooses, which depends on the rows' order."""
    n, p = data.shape
    mode = _prior_mode(data - data.mean(axis=0), None)
    if mode == 0:
        return 0.0
    # The grid ends where every eigenvalue is within about 1% of the mode.
    spread = np.abs(np.linalg.svd(data, compute_uv=False) ** 2 / mode - 1).max()
    penalties = np.geomspace(0.1, 100 * n * spread * _penalty_unit(mode), 30)
    folds = np.maximum(np.ceil(np.arange(n) * n_folds / (n - 1)), 1)
    deviance = np.zeros(len(penalties))
    for fold in np.unique(folds):
        train, test = (x - x.mean(axis=0) for x in (data[folds != fold], data[folds == fold]))
        if (mode := _prior_mode(test, None)) > 0:  # A single row has no variance.
            scaled = penalties / _penalty_unit(mode)
            deviance += _held_out_deviance(train, test, p, scaled, mode) / len(test)
    return float(penalties[deviance.argmin()])


def _held_out_deviance(
    train: Floats, held_out: Floats, p: int, penalties: Floats, mode: float
) -> Floats:
    if mode == 0:
        return np.zeros(len(penalties))
    scatter, axes = principal_axes(train)
    projected = held_out @ axes
    # The last entry stands for the whole null space of the training rows.
    squares = np.append((projected**2).sum(axis=0), ((held_out - projected @ axes.T) ** 2).sum())
    multiplicity = np.append(np.ones(len(scatter)), p - len(scatter))
    eigenvalues = np.append(scatter / len(train), 0)
    shrunk = _shrink_toward(mode, eigenvalues, len(train), penalties[:, None])
    return len(held_out) * np.log(shrunk) @ multiplicity + (squares / shrunk).sum(axis=1)


def _prior_mode(centred: Floats, alpha: float | None, p: int | None = None) -> float:
    if alpha is None:
        return float(np.vdot(centred, centred) / len(centred) / (p or centred.shape[1]))
    return float(np.sqrt((1 - alpha) / alpha))


def _shrink_toward(mode: float, eigenvalues: Floats, n: int, penalty: float | Floats) -> Floats:
    """Equation 2 in units of the prior's mode. In the data's own, 1 - alpha can round to zero."""
    return mode * shrink_eigenvalues(eigenvalues / mode, n, penalty, alpha=0.5)


def _penalty_unit(mode: float) -> float:
    """The penalty that acts on the data as a penalty of 1 does in units of the prior's mode."""
    return (mode + 1 / mode) / 2


@dataclass(eq=False, repr=False, kw_only=True)
class NECM(CovarianceEstimator):
    """The posterior mode under nuclear-norm penalties on the covariance and on its inverse.

    Large eigenvalues are pulled in hardest. That gives a well-conditioned inverse, but a large
    Frobenius error where one factor dominates.

    Parameters
    ----------
    penalty : float, optional
        The paper's lambda. By default the one with the best held-out Gaussian likelihood, of 73
        that span nine orders of magnitude and follow the data's scale. The paper does not describe
        its own cross-validation, and unlike the authors' package ours takes alpha from the
        training samples.
    alpha : float, optional
        Divides the penalty between the two norms; between 0 and 1. The default, 1 / (1 + μ²),
        centres the prior on the mean variance μ.
    n_folds : int, default 10
        Random folds, or one sample each if there are fewer.
    tuning : {"likelihood", "cernn"}, default "likelihood"
        "cernn" chooses the penalty as the authors' package does: folds of consecutive samples, each
        centred on its own mean and with its own alpha. It is meant for comparing with the paper.
    random_state : int, Generator or RandomState, optional
        The seed of the folds.

    Attributes
    ----------
    covariance_, correlation_, precision_, location_ : ndarray
        The estimate, its correlations, its inverse or pseudo-inverse, and the genes' means.
    penalty_, alpha_ : float
        The values used.

    References
    ----------
    Chi and Lange, "Stable estimation of a covariance matrix guided by nuclear norm penalties".
    Tested against cernn at given penalties.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(10, 30))
    >>> int(np.linalg.matrix_rank(NECM(penalty=5).fit(X).covariance_))
    30
    """

    penalty: float | None = None
    alpha: float | None = None
    n_folds: int = 10
    tuning: str = "likelihood"
    random_state: Any = None

    def _estimate(self, centred: Floats) -> Floats:
        if self.alpha is None:
            self.alpha_ = default_alpha(_prior_mode(centred, None))
        else:
            self.alpha_ = require_number("alpha", self.alpha, 0, 1, strict=True)
        tuning = require_choice("tuning", self.tuning, ("likelihood", "cernn"))
        if self.penalty is None:
            n_folds = require_count("n_folds", self.n_folds, least=2)
            rng = random_generator(self.random_state)
            self.penalty_ = (
                cernn_penalty(centred + self.location_, n_folds)
                if tuning == "cernn"
                else cross_validated_penalty(centred, self.alpha, n_folds, rng)
            )
        else:
            self.penalty_ = require_number("penalty", self.penalty)
        return necm(centred, self.penalty_, self.alpha)
