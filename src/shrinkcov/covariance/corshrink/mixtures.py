"""Mixture priors for a Fisher z-score, and their posteriors after one normal observation.

The model is that of Stephens, "False discovery rates: a new deal". Throughout, `z` holds observed
scores and `s` their standard errors, and tables are observations by components.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.special import log_ndtr, ndtr, softmax

from shrinkcov.arrays import Floats

_LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)
_NARROW = 1e-3  # In standard errors. Below it, differences of the normal distribution cancel.
_CHUNK = 8192
_BISECTIONS = 20


class ZPosterior(NamedTuple):
    """Moments of the z-score and of the correlation, and the local false sign rate."""

    z_mean: Floats
    z_sd: Floats
    correlation_sd: Floats
    lfsr: Floats


@dataclass(frozen=True, eq=False)
class Mixture(ABC):
    """A prior on Fisher's z scale. Its first component is a point mass at the mode."""

    weights: Floats

    @property
    def null_weight(self) -> float:
        """The weight of the point mass."""
        return float(self.weights[0])

    @property
    @abstractmethod
    def mode(self) -> float:
        """Where the point mass lies, on the z scale."""

    @abstractmethod
    def cdf(self, z: Floats) -> Floats:
        """The prior's distribution function."""

    @abstractmethod
    def log_likelihood(self, z: Floats, s: Floats) -> Floats:
        """The log-density of each observation under each component."""

    @abstractmethod
    def _moments(self, z: Floats, s: Floats) -> tuple[Floats, Floats]:
        """The posterior mean and variance under each component."""

    @abstractmethod
    def _signs(self, z: Floats, s: Floats) -> tuple[Floats, Floats]:
        """The posterior probabilities of at most and of at least zero under each component."""

    def posterior_mean(self, z: Floats, s: Floats) -> Floats:
        """The posterior mean of the z-score."""
        prior = self._in_use()
        means = [
            (shares * prior._moments(*chunk)[0]).sum(axis=1)
            for shares, chunk in prior._responsibilities(z, s)
        ]
        return np.concatenate(means)

    def posterior(self, z: Floats, s: Floats) -> ZPosterior:
        """The posterior of each observation."""
        prior, parts = self._in_use(), []
        for shares, chunk in prior._responsibilities(z, s):
            means, variances = prior._moments(*chunk)
            mean, sd = _pool(shares, means, variances)
            _, correlation_sd = _pool(shares, *_tanh_moments(means, variances))
            below, above = ((shares * side).sum(axis=1) for side in prior._signs(*chunk))
            parts.append((mean, sd, correlation_sd, np.minimum(below, above).clip(0, 1)))
        return ZPosterior(*np.concatenate(parts, axis=1))

    def _in_use(self) -> Self:
        used = self.weights > 0
        return replace(self, **{key.name: getattr(self, key.name)[used] for key in fields(self)})

    def _responsibilities(
        self, z: Floats, s: Floats
    ) -> Iterator[tuple[Floats, tuple[Floats, Floats]]]:
        for start in range(0, max(len(z), 1), _CHUNK):
            chunk = z[start : start + _CHUNK], s[start : start + _CHUNK]
            yield softmax(self.log_likelihood(*chunk) + np.log(self.weights), axis=1), chunk


@dataclass(frozen=True, eq=False)
class NormalMixture(Mixture):
    """Normal components with means `mean` and standard deviations `sd`."""

    mean: Floats
    sd: Floats

    @property
    def mode(self) -> float:
        return float(self.mean[0])

    def cdf(self, z: Floats) -> Floats:
        return _normal_below(self.mean - np.asarray(z)[..., None], self.sd) @ self.weights

    def log_likelihood(self, z: Floats, s: Floats) -> Floats:
        variance = s[:, None] ** 2 + self.sd**2
        return -0.5 * ((z[:, None] - self.mean) ** 2 / variance + np.log(variance)) - _LOG_ROOT_2PI

    def posterior_quantile(self, z: Floats, s: Floats, level: float) -> Floats:
        """A quantile of each z-score's posterior, by bisection."""
        prior, parts = self._in_use(), []
        for shares, chunk in prior._responsibilities(z, s):
            means, variances = prior._moments(*chunk)
            sd = np.sqrt(variances)
            low, high = (means - 8 * sd).min(axis=1), (means + 8 * sd).max(axis=1)
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                above = (shares * _normal_below(means - middle[:, None], sd)).sum(axis=1) >= level
                low, high = np.where(above, low, middle), np.where(above, middle, high)
            parts.append((low + high) / 2)
        return np.concatenate(parts)

    def _moments(self, z: Floats, s: Floats) -> tuple[Floats, Floats]:
        noise = s[:, None] ** 2
        kept = self.sd**2 / (self.sd**2 + noise)
        return self.mean + kept * (z[:, None] - self.mean), kept * noise

    def _signs(self, z: Floats, s: Floats) -> tuple[Floats, Floats]:
        mean, variance = self._moments(z, s)
        sd = np.sqrt(variance)
        return _normal_below(mean, sd), _normal_below(-mean, sd)


@dataclass(frozen=True, eq=False)
class UniformMixture(Mixture):
    """Uniform components from `lower` to `upper`."""

    lower: Floats
    upper: Floats

    @property
    def mode(self) -> float:
        return float(self.lower[0])

    def cdf(self, z: Floats) -> Floats:
        past, width = np.asarray(z)[..., None] - self.lower, self.upper - self.lower
        share = np.divide(past, width, out=(past >= 0).astype(float), where=width > 0)
        return share.clip(0, 1) @ self.weights

    def log_likelihood(self, z: Floats, s: Floats) -> Floats:
        return _log_mean_density(*_standardise(self.lower, self.upper, z, s)) - np.log(s)[:, None]

    def _moments(self, z: Floats, s: Floats) -> tuple[Floats, Floats]:
        middle, width = _standardise(self.lower, self.upper, z, s)
        shift, variance = _truncated_moments(middle, width)
        mean = (self.lower + self.upper) / 2 + s[:, None] * shift
        return mean.clip(self.lower, self.upper), s[:, None] ** 2 * variance

    def _signs(self, z: Floats, s: Floats) -> tuple[Floats, Floats]:
        whole, width = self.log_likelihood(z, s), self.upper - self.lower
        zero = np.clip(0, self.lower, self.upper)

        def share(lower: Floats, upper: Floats, of_point: Floats) -> Floats:
            part = replace(self, lower=lower, upper=upper).log_likelihood(z, s)
            length = np.divide(upper - lower, width, out=of_point.astype(float), where=width > 0)
            return length * np.exp(np.where(length > 0, part - whole, 0))

        return share(self.lower, zero, zero <= 0), share(zero, self.upper, zero >= 0)


def _pool(shares: Floats, means: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """The mean and standard deviation of a mixture."""
    mean = (shares * means).sum(axis=1)
    return mean, np.sqrt((shares * (variances + (means - mean[:, None]) ** 2)).sum(axis=1))


def _tanh_moments(means: Floats, variances: Floats) -> tuple[Floats, Floats]:
    """The mean and variance after tanh, by three-point Gauss-Hermite quadrature."""
    reach = np.sqrt(3 * variances)
    low, middle, high = np.tanh(means - reach), np.tanh(means), np.tanh(means + reach)
    mean = (low + 4 * middle + high) / 6
    return mean, ((low - mean) ** 2 + 4 * (middle - mean) ** 2 + (high - mean) ** 2) / 6


def _normal_below(mean: Floats, sd: Floats) -> Floats:
    """The probability of at most zero, also for a point mass."""
    return ndtr(np.divide(-mean, sd, out=np.where(mean <= 0, np.inf, -np.inf), where=sd > 0))


def _standardise(lower: Floats, upper: Floats, z: Floats, s: Floats) -> tuple[Floats, Floats]:
    """The intervals' midpoints and widths, in standard errors from each observation."""
    return ((lower + upper) / 2 - z[:, None]) / s[:, None], (upper - lower) / s[:, None]


def _log_mean_density(middle: Floats, width: Floats) -> Floats:
    """The log of the standard normal density's mean over an interval."""
    wide = np.maximum(width, _NARROW)
    # Reflected into the lower tail, where log_ndtr keeps its digits.
    near, far = log_ndtr(wide / 2 - np.abs(middle)), log_ndtr(-wide / 2 - np.abs(middle))
    integrated = near + np.log(-np.expm1(far - near) / wide)
    return np.where(width < _NARROW, -0.5 * middle**2 - _LOG_ROOT_2PI, integrated)


def _truncated_moments(middle: Floats, width: Floats) -> tuple[Floats, Floats]:
    """The mean, less the midpoint, and the variance of a standard normal within an interval."""
    wide = np.maximum(width, _NARROW)
    log_mass = _log_mean_density(middle, wide) + np.log(wide) + _LOG_ROOT_2PI
    lower, upper = middle - wide / 2, middle + wide / 2
    at_lower, at_upper = np.exp(-0.5 * lower**2 - log_mass), np.exp(-0.5 * upper**2 - log_mass)
    mean = at_lower - at_upper
    variance = 1 + (lower - mean) * at_lower - (upper - mean) * at_upper
    narrow, flat = width < _NARROW, width**2 / 12
    shift = np.where(narrow, -middle * flat, mean - middle)
    return shift, np.where(narrow, flat, variance.clip(0, np.minimum(flat, 1)))
