"""How far edges can be trusted: false sign rates, and stability under resampling."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from tqdm import tqdm

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.pairwise import Scale
from shrinkcov.covariance.registry import EstimatorSpec
from shrinkcov.pairs.estimates import Estimate
from shrinkcov.pairs.sample import SampleStatistics
from shrinkcov.pairs.scrambling import MIN_SAMPLES, THRESHOLDS, fisher_z, q_values, z_cumulant
from shrinkcov.pairs.search import Block, Pairs, strongest_pairs
from shrinkcov.seeds import derive_random_state, derive_seed

_MIN_HALF = 5


def significant_score(sample: SampleStatistics, rate: float, seed: int) -> float:
    """The absolute `correlation_scores` from which the false discovery rate is at most `rate`.

    Giving each centred value a random sign removes all correlation, and keeps outliers in place.
    """
    values = sample.standardised()

    def blocks(data: SampleStatistics) -> Block:
        return lambda *at: correlation_scores(data.block(*at), data.shared_in_block(*at))

    def flipped(rng: np.random.Generator) -> Block:
        signs = rng.choice([-1, 1], values.shape)[:, sample.id_ranks]
        return blocks(SampleStatistics(values * signs))

    middles = (THRESHOLDS[:-1] + THRESHOLDS[1:]) / 2
    passing = q_values(middles, blocks(sample), flipped, sample.n_genes, seed) <= rate
    return THRESHOLDS[:-1][passing].min(initial=np.inf)


def correlation_scores(correlations: Floats, shared: Floats) -> Floats:
    """Sample correlations in standard errors of Fisher's z; 0 with too few `shared` samples."""
    return fisher_z(correlations) * ((shared >= MIN_SAMPLES) / np.sqrt(z_cumulant(2, shared)))


def within_false_sign_rate(
    candidates: Pairs, estimate: Estimate, sign_model: Estimate, rate: float
) -> Pairs:
    """The most `candidates` whose mean local false sign rate, by `sign_model`, is at most `rate`.

    That mean is the expected share of wrong signs (the s-value of Stephens, "False discovery rates:
    a new deal"). An estimate with its own rates gives up its least certain pairs first; any other
    its last candidates. The candidates keep their order.
    """
    posterior = sign_model.posterior(candidates, "correlation")
    opposed = posterior.mean * estimate.entries(candidates, "correlation") <= 0
    lfsr = np.where(opposed, 1, posterior.lfsr)
    order = np.argsort(lfsr, kind="stable") if estimate is sign_model else np.arange(len(lfsr))
    kept = longest_within(running_mean(lfsr[order]), rate)
    return candidates.take(np.sort(order[:kept]))


def running_mean(values: Floats) -> Floats:
    """The mean of the first value, of the first two, and so on."""
    return np.cumsum(values) / np.arange(1, len(values) + 1)


def longest_within(rates: ArrayLike, rate: float) -> int:
    """The length of the longest list within `rate`, given the `rates` down to each of its rows."""
    return int(np.flatnonzero(np.asarray(rates) <= rate).max(initial=-1)) + 1


def half_size(n_samples: int) -> int:
    """The size of a resample. Halves vary about as much as bootstrap samples, and repeat none."""
    return max((n_samples + 1) // 2, _MIN_HALF)


def random_subsets(n_samples: int, size: int, count: int, seed: int) -> Iterator[Ints]:
    """The positions of `size` samples, `count` times. Asking for more keeps the first ones."""
    for resample in range(count):
        rng = np.random.default_rng(derive_seed(seed, "half", resample))
        yield np.sort(rng.permutation(n_samples)[:size])


def stability(
    values: pd.DataFrame,
    pairs: Pairs,
    spec: EstimatorSpec | None,
    *,
    count: int,
    scale: Scale,
    resamples: int,
    seed: int,
    progress: bool = False,
) -> Floats:
    """The share of random halves of the samples in which each pair is among the `count` strongest.

    `spec` is refitted to each half; without one, the sample statistic ranks the pairs.
    """
    found = np.zeros(pairs.size)
    halves = random_subsets(len(values), half_size(len(values)), resamples, seed)
    bar = tqdm(halves, "Resampling", resamples, delay=2, mininterval=1, disable=not progress)
    for resample, samples in enumerate(bar):
        half = values.iloc[samples]
        sample = SampleStatistics(half)
        block: Block = partial(sample.block, scale=scale)
        if spec is not None:
            state = derive_random_state(seed, "half", resample)
            block = Estimate.of_prior(half, spec, state).blocks(scale)
        found += np.isin(pairs.codes(), strongest_pairs(block, sample, count).codes())
    return found / resamples
