"""The Pearson correlation that a pair of genes can be expected to have in new samples.

This is CorShrink's posterior (Dey and Stephens), with a prior fitted to all analysed pairs and an
allowance for heavy tails. A posterior needs no correction for having picked the strongest pairs.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import rankdata

from shrinkcov.arrays import Floats, Ints
from shrinkcov.coexpression.damping import unit_rows
from shrinkcov.coexpression.profiles import Profiles
from shrinkcov.covariance.corshrink.priors import MATRIX_PENALTY, estimate_prior
from shrinkcov.covariance.corshrink.scores import (
    MIN_SAMPLES,
    ScoreGrid,
    Tally,
    clipped_z,
    standard_error,
)
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.covariance.linalg.tiles import Tile, distinct_pairs, upper_tiles
from shrinkcov.pairs.confidence import THRESHOLDS, fisher_z, null_p_value
from shrinkcov.pairs.search import BLOCK_GENES, Block, Pairs

COVERAGE = 0.9


class Posterior(NamedTuple):
    """Pairs' correlations in the data, and what is known of the true ones on Fisher's z scale.

    `false_sign_probability` is the chance that the sign of `pearson` is false.
    """

    pearson: Floats
    n_samples: Ints
    z_mean: Floats
    z_sd: Floats
    false_sign_probability: Floats

    def correlations(self) -> tuple[Floats, Floats, Floats]:
        """The expected correlations, and the ends of their intervals."""
        nodes, weights = np.polynomial.hermite_e.hermegauss(7)
        spread = np.tanh(self.z_mean[:, None] + self.z_sd[:, None] * nodes)
        reach = ndtri((1 + COVERAGE) / 2) * self.z_sd
        low, high = np.tanh(self.z_mean - reach), np.tanh(self.z_mean + reach)
        return ((spread * weights).sum(axis=1) / weights.sum()).clip(low, high), low, high


class Expectation:
    """A prior fitted to all pairs of the analysed genes, which then answers for any of them.

    `null_p_value` is for the hypothesis that no pair is correlated.
    """

    def __init__(self, profiles: Profiles, seed: int) -> None:
        self._pairs = PairwiseCorrelations(profiles.residuals[profiles.genes].to_numpy())
        self._lost = profiles.design.shape[1] - 1
        self._kurtosis = _kurtosis(self._pairs, self._lost)
        self._typical_kurtosis = max(float(self._kurtosis.mean()), 1.0)
        self._grid = grid = ScoreGrid(MIN_SAMPLES, profiles.df + 1)
        with thread_map() as mapper:
            tiles = upper_tiles(len(profiles.genes), BLOCK_GENES)
            tally = reduce(_add_tallies, mapper(self._tally, tiles))
            self._prior = estimate_prior(grid.scores([tally]), "normal", 0.0, MATRIX_PENALTY)
            used = tally.counts > 0
            self._false_signs = np.ones(grid.size)
            self._false_signs[used] = self._shrink(*(part[used] for part in grid.nodes()))[2]
        self.null_p_value = _null_p_value(self._pairs.unit, profiles.design, seed)

    def posterior(self, pairs: Pairs) -> Posterior:
        """All that is known of these pairs."""
        pearson, shared = self._pairs.pairs(*pairs)
        kurtosis = self._pair_kurtosis(self._kurtosis[pairs.rows], self._kurtosis[pairs.columns])
        z = clipped_z(pearson)
        with thread_map():
            mean, sd, false_sign_probability = self._shrink(
                z, standard_error(self._sizes(shared, kurtosis))
            )
        # Add back what the prior's grid clips off.
        mean += (fisher_z(pearson) - z) * (1 - false_sign_probability)
        # A strong pair's z is the log of how far its shared cause happened to vary. A few samples
        # miss that cause's rare extremes, so z errs by more than their own tails suggest.
        variance = sd**2 * (1 + np.tanh(mean) ** 2 * kurtosis)
        # With probability `null_p_value` the prior was fitted to noise, and the truth is zero.
        real = 1 - self.null_p_value
        variance = real * (variance + self.null_p_value * mean**2)
        return Posterior(
            pearson.clip(-1, 1), shared, real * mean, np.sqrt(variance), false_sign_probability
        )

    def trust(self, rows: slice, columns: slice) -> Floats:
        """A block of pairs' chances of a true sign, with the sign of Pearson's correlation."""
        z, sizes = self._scores(rows, columns)
        return np.sign(z) * (1 - self._grid.interpolate(self._false_signs, z, sizes))

    def _shrink(self, z: Floats, errors: Floats) -> tuple[Floats, Floats, Floats]:
        """The mean and standard deviation of the true z, and the chance of a false sign.

        The prior cannot tell correlations of zero from tiny ones, whose sign nobody could confirm.
        So a sign also counts as false if a repeat of the study would reverse it.
        """
        mean, sd, _, lfsr = self._prior.posterior(z, errors)
        return mean, sd, np.maximum(lfsr, ndtr(-np.abs(mean) / np.hypot(sd, errors)))

    def _tally(self, tile: Tile) -> Tally:
        return self._grid.tally(*(distinct_pairs(part, tile) for part in self._scores(*tile)))

    def _scores(self, rows: slice, columns: slice) -> tuple[Floats, Ints]:
        correlations, shared = self._pairs.block(rows, columns)
        kurtosis = self._pair_kurtosis(self._kurtosis[rows, None], self._kurtosis[columns])
        return clipped_z(correlations), self._sizes(shared, kurtosis)

    @staticmethod
    def _pair_kurtosis(first: Floats, second: Floats) -> Floats:
        return np.maximum(np.sqrt(first) * np.sqrt(second), 1)

    def _sizes(self, shared: Ints, kurtosis: Floats) -> Ints:
        """How many normal samples would tell as much.

        Heavy tails multiply the variance of z by their kurtosis over a normal's (Muirhead and
        Waternaux). A pair's own kurtosis is noisy, and is averaged with that of all genes.
        """
        spare = shared - self._lost - MIN_SAMPLES
        worth = np.rint(2 * spare / (kurtosis + self._typical_kurtosis)).astype(int)
        return (MIN_SAMPLES + worth) * (spare > 0)


def _kurtosis(pairs: PairwiseCorrelations, lost: int) -> Floats:
    """Each gene's kurtosis, over what normal residuals have on average."""
    df = pairs.counts - 1 - lost
    return (pairs.unit**4).sum(axis=1) * pairs.counts * (df + 2) / (3 * df)


def _add_tallies(first: Tally, second: Tally) -> Tally:
    least, greatest = np.fmin(first.least, second.least), np.fmax(first.greatest, second.greatest)
    return Tally(first.counts + second.counts, least, greatest)


def _null_p_value(plain: Floats, design: Floats, seed: int) -> float:
    """Compare the strongest pairs with those of scrambled data, which no normal theory enters.

    Shuffling each gene keeps its skew, and flipping signs keeps noisy samples noisy. Ranks keep
    outliers that happen to coincide from hiding everything else.
    """

    def adjust(rows: Floats) -> Floats:
        return rows - np.einsum("gk,sk->gs", np.einsum("gs,sk->gk", rows, design), design)

    def blocks(rows: Floats) -> Block:
        unit = unit_rows(adjust(rankdata(adjust(rows), axis=1))).astype(np.float32)
        stretched = unit * np.float32(THRESHOLDS[-1])
        return lambda rows, columns: stretched[rows] @ unit[columns].T

    uneven = plain * _sharpening(plain, design)
    scrambles = (
        lambda rng: blocks(rng.permuted(plain, axis=1)),
        lambda rng: blocks(uneven * rng.choice([-1, 1], plain.shape)),
    )
    return null_p_value(blocks(plain), scrambles, len(plain), seed)


def _sharpening(residuals: Floats, design: Floats) -> Floats:
    """Each sample's own spread over that of its residuals, into which others' noise has leaked.

    With M the projection on residuals, their variances are M², entry by entry, times the samples'
    own (Rao's MINQUE). Without this, flipped data are more even than the real ones once adjusted.
    """
    seen = (residuals**2).mean(axis=0)
    with thread_map():
        own = np.linalg.lstsq((np.eye(len(design)) - design @ design.T) ** 2, seen, rcond=1e-9)[0]
    return np.sqrt(own.clip(0) / np.maximum(seen, 1e-12))
