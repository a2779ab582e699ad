"""How far pairs can be trusted: false discovery rates, false sign rates and resamples.

False discovery rates come from counting how many pairs look as strong in scrambled data.
Normal theory is far too trusting where some samples are noisier than others, or values are skewed.
Scrambled data keep those faults, and lose the effect that is being tested.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, polygamma

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.linalg.threads import thread_map
from shrinkcov.covariance.linalg.tiles import Tile, distinct_pairs, upper_tiles
from shrinkcov.pairs.search import BLOCK_GENES, Block, SampleStatistics
from shrinkcov.seeds import derive_seed

Scramble = Callable[[np.random.Generator], Block]

MIN_SAMPLES = 4

_STEP = 0.01
THRESHOLDS = np.arange(4001) * _STEP  # of absolute z scores
_SCRAMBLED_PAIRS = 20_000_000  # in all rounds together, within these limits on the rounds:
_ROUNDS = (4, 100)


def q_values(
    scores: Floats,
    observed: Block,
    scramble: Scramble,
    n_genes: int,
    seed: int,
    tail: Floats | float = 0.0,
) -> Floats:
    """The least false discovery rate among all pairs at which each of `scores` is a discovery.

    This is the plug-in estimate of Storey and Tibshirani with every pair taken as null. `tail`
    is a lower bound on the chance that a null pair reaches each of `THRESHOLDS`.
    """
    expected = np.maximum(_null_counts(scramble, n_genes, seed), _n_pairs(n_genes) * tail)
    rates = expected / np.maximum(_tail_counts(observed, n_genes), 1)
    curve = np.minimum.accumulate(rates).clip(max=1)
    return np.where(np.isnan(scores), np.nan, curve[_threshold_reached(np.nan_to_num(scores))])


def null_p_value(observed: Block, scrambles: Iterable[Scramble], n_genes: int, seed: int) -> float:
    """A p-value for there being no effect in any pair, under whichever scramble explains most.

    The least q-value is one (Simes), and sees a few strong pairs. Many modest ones show instead as
    a Poisson excess over what chance gives, which is doubled because no scramble is exact.
    """
    expected = np.max([_null_counts(scramble, n_genes, seed) for scramble in scrambles], axis=0)
    counts = _tail_counts(observed, n_genes)
    expected, counts = expected[counts > 0], counts[counts > 0]
    excess = len(counts) * gammainc(counts, 2 * expected)  # Bonferroni over the thresholds
    return float(np.minimum(expected / counts, excess).min(initial=1))


def fisher_z(correlations: Floats) -> Floats:
    """Finite even for a perfect correlation."""
    return np.arctanh(correlations.clip(-1 + 1e-12, 1 - 1e-12))


def z_cumulant(order: int, n_samples: Floats) -> Floats:
    """An even cumulant of Fisher's z, which without correlation is log(F(n - 2, n - 2)) / 2."""
    sizes = np.maximum(np.arange(int(n_samples.max(initial=0)) + 1), MIN_SAMPLES)
    return (2 ** (1 - order) * polygamma(order - 1, (sizes - 2) / 2))[n_samples.astype(int)]


def _n_pairs(n_genes: int) -> int:
    return max(n_genes * (n_genes - 1) // 2, 1)


def _null_counts(scramble: Scramble, n_genes: int, seed: int) -> Floats:
    """How many pairs of one scrambled data set are expected to reach each of `THRESHOLDS`."""
    rounds = int(np.clip(_SCRAMBLED_PAIRS // _n_pairs(n_genes), *_ROUNDS))
    generators = (np.random.default_rng(derive_seed(seed, "scramble", i)) for i in range(rounds))
    counts = reduce(np.add, (_tail_counts(scramble(rng), n_genes) for rng in generators))
    return (counts + 1) / rounds


def _tail_counts(block: Block, n_genes: int) -> Ints:
    """How many pairs reach each of `THRESHOLDS`."""

    def tally(tile: Tile) -> Ints:
        reached = _threshold_reached(distinct_pairs(block(*tile), tile))
        return np.bincount(reached, minlength=len(THRESHOLDS))

    with thread_map() as mapper:
        counts = reduce(np.add, mapper(tally, upper_tiles(n_genes, BLOCK_GENES)))
    return np.cumsum(counts[::-1])[::-1]


def _threshold_reached(scores: Floats) -> Ints:
    steps = np.abs(scores)
    steps /= _STEP
    return np.minimum(steps, len(THRESHOLDS) - 1, out=steps).astype(np.intp)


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


def running_mean(values: Floats) -> Floats:
    """The mean of the first value, of the first two, and so on."""
    return np.cumsum(values) / np.arange(1, len(values) + 1)


def longest_within(rates: ArrayLike, rate: float) -> int:
    """The length of the longest list within `rate`, given the `rates` down to each of its rows."""
    return int(np.flatnonzero(np.asarray(rates) <= rate).max(initial=-1)) + 1


def random_subsets(n_samples: int, size: int, count: int, seed: int) -> Iterator[Ints]:
    """The positions of `size` samples, `count` times. Asking for more keeps the first ones."""
    for resample in range(count):
        rng = np.random.default_rng(derive_seed(seed, "half", resample))
        yield np.sort(rng.permutation(n_samples)[:size])
