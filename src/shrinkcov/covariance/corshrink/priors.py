"""CorShrink's families of priors, and choosing the member that fits a set of z-scores best."""

from dataclasses import replace
from numbers import Real

import numpy as np
from scipy.optimize import minimize_scalar

from shrinkcov.arrays import Floats
from shrinkcov.covariance.corshrink.mixtures import Mixture, NormalMixture, UniformMixture
from shrinkcov.covariance.corshrink.scores import Scores
from shrinkcov.covariance.linalg.newton import mixture_weights
from shrinkcov.errors import InputError
from shrinkcov.parameters import require_choice

# How far each kind of uniform component reaches below and above the mode, in units of its scale.
_REACH = {
    "halfuniform": [(-1, 0), (0, 1)],
    "uniform": [(-1, 1)],
    "plusuniform": [(0, 1)],
    "minusuniform": [(-1, 0)],
}
FAMILIES = ("normal", *_REACH, "nonparametric")

# The point mass is favoured as if so many further scores were known to come from it. Dey and
# Stephens' code enters each pair of a matrix twice, which halves ashr's 9.
VECTOR_PENALTY = 9.0
MATRIX_PENALTY = 4.5

_MAX_STEPS = 200
_CHUNK = 8192


def check_prior(family: object, mode: object) -> None:
    """Refuse an unknown family or an impossible mode."""
    require_choice("prior", family, FAMILIES)
    if mode == "estimate":
        if family == "nonparametric":
            raise InputError("The nonparametric prior has no mode to estimate. Leave `mode` out.")
    elif not (isinstance(mode, Real) and -1 < float(mode) < 1):
        raise InputError(
            f"`mode` must be a correlation strictly between -1 and 1, or 'estimate', not {mode!r}."
        )


def estimate_prior(scores: Scores, family: str, mode: float | str, penalty: float) -> Mixture:
    """The prior of greatest penalised likelihood. `mode` is a correlation or `"estimate"`."""
    centre = 0.0 if isinstance(mode, str) else float(np.arctanh(mode))
    if not len(scores.z):
        return _components(family, centre, np.empty(0))
    if mode == "estimate":
        centre = _estimate_mode(scores, family, penalty)
    return _fit(scores, family, centre, penalty)[0]


def _estimate_mode(scores: Scores, family: str, penalty: float) -> float:
    """Scan, then refine: the likelihood of the mode can have several peaks."""

    def loss(centre: float) -> float:
        return -_fit(scores, family, centre, penalty)[1]

    order = np.argsort(scores.z)
    precision = np.cumsum((scores.counts / scores.s**2)[order])
    levels = np.linspace(0, 1, 13) * precision[-1]
    candidates = np.unique(np.interp(levels, precision, scores.z[order]))
    losses = [loss(centre) for centre in candidates]
    best = int(np.argmin(losses))
    bounds = candidates[max(best - 1, 0)], candidates[min(best + 1, len(candidates) - 1)]
    refined = minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": 1e-4})
    return float(refined.x if refined.fun < losses[best] else candidates[best])


def _fit(scores: Scores, family: str, centre: float, penalty: float) -> tuple[Mixture, float]:
    """The best prior around `centre`, and its log-likelihood."""
    if family == "nonparametric":
        prior: Mixture = _steps(centre, *scores.extremes)
    else:
        prior = _components(family, centre, _scales(centre, *scores.extremes))
    size = len(scores.z)
    likelihood, offset = np.zeros((size + 1, len(prior.weights))), 0.0
    for start in range(0, size, _CHUNK):
        rows = slice(start, min(start + _CHUNK, size))
        logs = prior.log_likelihood(scores.z[rows], scores.s[rows])
        largest = logs.max(axis=1)
        # The floor keeps subnormal numbers, which are slow, out of the solver's products.
        likelihood[rows] = np.exp(np.maximum(logs - largest[:, None], -100))
        offset += scores.counts[rows] @ largest
    likelihood[size, 0] = 1
    weights = mixture_weights(likelihood, np.append(scores.counts, penalty))
    log_likelihood = offset + scores.counts @ np.log(likelihood[:size] @ weights)
    return replace(prior, weights=weights), float(log_likelihood)


def _scales(centre: float, z: Floats, s: Floats) -> Floats:
    """Stephens' grid: ratio sqrt(2), from below the least noise to beyond the largest signal."""
    excess, smallest = ((z - centre) ** 2 - s**2).max(), s.min() / 10
    largest = 2 * np.sqrt(excess) if excess > 0 else 8 * smallest
    steps = max(int(np.ceil(2 * np.log2(largest / smallest))), 0)
    return largest * np.sqrt(2) ** np.arange(-steps, 1)


def _components(family: str, centre: float, scales: Floats) -> Mixture:
    if family == "normal":
        sd = np.append(0, scales)
        return NormalMixture(np.full(len(sd), 1 / len(sd)), np.full(len(sd), centre), sd)
    ends = np.vstack([(0, 0), *(np.outer(scales, reach) for reach in _REACH.get(family, []))])
    lower, upper = centre + ends.T
    return UniformMixture(np.full(len(ends), 1 / len(ends)), lower, upper)


def _steps(centre: float, z: Floats, s: Floats) -> UniformMixture:
    """A histogram over the scores' range, with steps too fine for the data to resolve."""
    width = max(s.min() / 2, np.ptp(z) / _MAX_STEPS)
    first, last = np.floor((np.array([z.min(), z.max()]) - centre) / width)
    edges = centre + width * np.arange(first, last + 2)
    weights = np.full(len(edges), 1 / len(edges))
    return UniformMixture(weights, np.append(centre, edges[:-1]), np.append(centre, edges[1:]))
