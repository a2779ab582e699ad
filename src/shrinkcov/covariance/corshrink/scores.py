"""Fisher z-scores of correlations, one by one or gathered on a grid."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.linalg.matrices import bounded_z

LARGEST_CORRELATION = 0.99
MIN_SAMPLES = 3
UNINFORMATIVE = 1e8  # A standard error that leaves the posterior equal to the prior.

_LARGEST_Z = float(np.arctanh(LARGEST_CORRELATION))
_NODES_PER_ERROR = 48
_LEVEL_RATIO = 1.03


def clipped_z(correlations: Floats) -> Floats:
    """Fisher's transform, after the clipping of Dey and Stephens' code."""
    return bounded_z(correlations, LARGEST_CORRELATION)


def standard_error(sizes: Floats | Ints) -> Floats:
    """The standard error of a z-score from so many samples: Dey and Stephens' equation 4."""
    df = np.maximum(sizes, MIN_SAMPLES) - 1.0
    return np.where(sizes >= MIN_SAMPLES, np.sqrt(1 / df + 2 / df**2), UNINFORMATIVE)


class Scores(NamedTuple):
    """What a prior is fitted to: z-scores, their standard errors and how often each occurs.

    `extremes` are z-scores and standard errors as observed, among them the least and the greatest
    score for each error. They set the scales of the prior, which binning must not move.
    """

    z: Floats
    s: Floats
    counts: Floats
    extremes: tuple[Floats, Floats]

    @classmethod
    def exact(cls, z: Floats, s: Floats) -> Self:
        """Each informative score on its own."""
        z, s = z[s < UNINFORMATIVE], s[s < UNINFORMATIVE]
        return cls(z, s, np.ones(len(z)), (z, s))


class Tally(NamedTuple):
    """A count per node of a grid, and the range of the scores at each sample size."""

    counts: Floats
    least: Floats
    greatest: Floats


class ScoreGrid:
    """Nodes over z-scores and sample sizes, which stand in for the pairs of genes near them.

    A pair is shared among its neighbouring nodes in proportion to its closeness, and reads its
    posterior mean from them likewise, so both errors are of second order in the spacing. `sizes`
    are between `fewest` and `most`, or else zero, and may be one number for all scores.
    """

    def __init__(self, fewest: int, most: int) -> None:
        most = max(most, MIN_SAMPLES)
        levels = [0, max(fewest, MIN_SAMPLES)]
        while levels[-1] < most:
            levels.append(min(max(levels[-1] + 1, int(levels[-1] * _LEVEL_RATIO)), most))
        self._errors = standard_error(np.array(levels))
        self._intervals = np.ceil(2 * _LARGEST_Z * _NODES_PER_ERROR / self._errors).astype(int)
        # A spare node per level is the upper neighbour of the largest score.
        self._starts = np.append(0, np.cumsum(self._intervals + 2))
        sizes = np.arange(most + 1)
        place = np.interp(sizes, levels, np.arange(len(levels)))
        place[:MIN_SAMPLES] = 0
        self._level = place.astype(int)
        self._beyond = place - self._level
        self.size = int(self._starts[-1])

    def nodes(self) -> tuple[Floats, Floats]:
        """Each node's z-score and standard error."""
        z = [_LARGEST_Z * (2 * np.arange(count + 2) / count - 1) for count in self._intervals]
        return np.concatenate(z), np.repeat(self._errors, self._intervals + 2)

    def tally(self, z: Floats, sizes: Ints) -> Tally:
        """Count a vector of scores."""
        counts = np.zeros(self.size)
        for level, share in self._levels(sizes):
            node, beyond = self._locate(z, level)
            counts += np.bincount(node, share * (1 - beyond), self.size)
            counts += np.bincount(node + 1, share * beyond, self.size)
        least, greatest = np.full((2, len(self._level)), [[np.inf], [-np.inf]])
        if np.ndim(sizes):
            np.minimum.at(least, sizes, z)
            np.maximum.at(greatest, sizes, z)
        elif len(z):
            least[sizes], greatest[sizes] = z.min(), z.max()
        return Tally(counts, least, greatest)

    def scores(self, tallies: Iterable[Tally]) -> Scores:
        """The informative nodes that the tallies have touched."""
        counts, least, greatest = self.tally(np.empty(0), np.empty(0, dtype=int))
        for tally in tallies:
            counts += tally.counts
            least, greatest = np.minimum(least, tally.least), np.maximum(greatest, tally.greatest)
        seen = np.flatnonzero(np.isfinite(least))
        seen = seen[seen >= MIN_SAMPLES]
        extremes = np.append(least[seen], greatest[seen]), np.tile(standard_error(seen), 2)
        z, s = self.nodes()
        used = (counts > 0) & (s < UNINFORMATIVE)
        return Scores(z[used], s[used], counts[used], extremes)

    def interpolate(self, values: Floats, z: Floats, sizes: Ints) -> Floats:
        """Read a function, given by its `values` at the nodes, at the scores."""
        result = np.zeros(z.shape)
        for level, share in self._levels(sizes):
            node, beyond = self._locate(z, level)
            below = values.take(node)
            result += share * (below + beyond * (values[1:].take(node) - below))
        return result

    def _levels(self, sizes: Ints) -> list[tuple[Ints, Floats]]:
        level, beyond = self._level[sizes], self._beyond[sizes]
        if not beyond.any():
            return [(level, np.ones(()))]
        return [(level, 1 - beyond), (level + (beyond > 0), beyond)]

    def _locate(self, z: Floats, level: Ints) -> tuple[Ints, Floats]:
        place = (z + _LARGEST_Z) * (self._intervals[level] / (2 * _LARGEST_Z))
        node = place.astype(np.intp)
        place -= node
        node += self._starts[level]
        return node, place
